"""What the LP and MPS readers share: a file's columns and rows go in, and a `Spec` comes out.

>>> from ilpc.dsl.base.limits import Limits
>>> from ilpc.dsl.base.source import Source, Span
>>> from ilpc.formats.read.imported.model import ImportedModel
>>> model = ImportedModel(Source.from_text("x"), Limits())
>>> model.column("x", Span(model.source, 0, 1)).is_integer = True
>>> [(each.name, each.low.value, each.high) for each in model.spec().declarations]
[('x', 0, None)]
"""
