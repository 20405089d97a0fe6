r"""What every other package builds on: exact numbers, errors, input files, and limits.

A file's bytes go in and come out as a `Source`. Digits come out as exact numbers. A message and a
`Span` of the source come out as an error that shows its place.

>>> from ilpc.dsl.base.errors import error
>>> from ilpc.dsl.base.source import Source, Span
>>> source = Source.from_bytes(b"var x binary\r\nx + y <= 1", "demo.ilpspec")
>>> print(error("unknown name `y`", Span(source, 17, 18), "declare it"))
demo.ilpspec:2:5: error: unknown name `y`
   2 | x + y <= 1
     |     ^
  fix: declare it
"""
