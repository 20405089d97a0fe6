"""Judges the compiler's output with the engine. `spec.py` is the whole check of one spec.

A compiled spec goes in. A `Report` comes out, with a verdict for each step and any counterexample.

>>> from ilpc import compile_string
>>> report = compile_string("var x in 0..3; claim x <= 2").check()
>>> report.findings[0].step, report.findings[0].status
('spec to linear', 'proved')
>>> report.status, report.findings[-1].counterexample
('refuted', {'x': 3})
"""
