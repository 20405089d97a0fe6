"""`check --against`: compares two specs on the variables that they share.

Two compiled specs go in. A `Report` comes out, with an assignment that only one accepts, if any.

>>> from ilpc import compile_string
>>> first, second = compile_string("var x in 0..3; x != 2"), compile_string("var x in 0..1")
>>> report = first.check(second)
>>> report.status, report.findings[0].counterexample
('refuted', {'x': 3})
"""
