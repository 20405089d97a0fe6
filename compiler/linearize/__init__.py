"""The `linearize` pass: in go constraints and an objective, and out come linear rows.

They have the same solutions, and each helper column has one value in each. Start at `lowering.py`.

>>> import ilpc
>>> (row,) = ilpc.compile_string("var s binary; var x in 0..9; s -> x <= 2").linear.rows
>>> row.terms, row.sense, row.rhs
({'x': 1, 's': 7}, '<=', 9)
"""
