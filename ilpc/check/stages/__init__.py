"""Proves each stage one to one with the one before it.

A compiled spec goes in, and a finding for each pass comes out. `chain.py` chooses the method:
listing, exact arithmetic, or z3 on a piece at a time.

>>> from ilpc import compile_string
>>> for finding in compile_string("var x in 0..3; x != 2").check().findings:
...     print(finding.status, finding.step)
proved spec to linear
proved linear to equality
proved equality to knapsack
proved the row is its digits
"""
