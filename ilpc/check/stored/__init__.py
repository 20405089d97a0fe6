"""Checks a knapsack row or a family of instances, as a JSON file holds it.

The file's equations go in, with no spec, and what is wrong with them comes out. Here the row 3x + y
= 4 has the solution x = 0, y = 4, which its digits y = 1 and x = 1 do not have.

>>> from ilpc.check.stored.row_certificate import StoredEquation, row_fault
>>> digits = [StoredEquation("low", {"y": 1}, 1, radix=3), StoredEquation("high", {"x": 1}, 1)]
>>> row_fault(["x", "y"], digits, None)
'digit low can carry: its radix is too small for y'
"""
