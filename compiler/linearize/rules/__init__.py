"""The constructions that operators and the pass are built from.

A rule takes a builder and linear operands, and returns a linear polynomial. Its helpers have
exactly one value wherever the operands are within their bounds, whatever guard the term stands
under. Each file says the mathematics, what the rule needs, and what it adds.

>>> import ilpc
>>> system = ilpc.compile_string("var a, b binary; maximize a*b").linear
>>> [(row.rule, row.terms) for row in system.rows][0]
('Fortet', {'all#1': 1, 'a': -1})
"""
