"""The classes of the syntax tree, and the printer that turns a tree back into text.

`syntax.py` has expressions and formulas, `statements.py` has statements and the whole `Spec`, and
`tables.py` has the rows of an LP or MPS file. A tree goes into `printing.py`, and text comes out.

>>> from ilpc.dsl.base.source import Source, Span
>>> from ilpc.dsl.tree import printing, syntax as sx
>>> span = Span(Source("demo", ""), 0, 0)
>>> total = sx.Add(span, (sx.Variable(span, "x"), sx.Negate(span, sx.Number(span, 1))))
>>> printing.show(sx.Multiply(span, (sx.Number(span, 2), total)))
'2*(x - 1)'
"""
