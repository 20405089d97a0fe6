"""The `declare` pass: in go a spec's declarations, and out come constants' values and columns.

The later passes use its `Constants` to evaluate loops, sets and all else that holds no variable.

>>> import ilpc
>>> columns = ilpc.compile_string("let n = 1 + 1; var x[i in 1..n] in 0..10^i").linear.variables
>>> [(column.name, column.upper) for column in columns]
[('x[1]', 10), ('x[2]', 100)]
"""
