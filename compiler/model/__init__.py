"""Columns, polynomials and rows: the data that each pass takes and returns.

A pass puts in blocks of columns and rows, each block for a whole family. Out come the names, bounds
and coefficients of single columns and rows.

>>> from ilpc.compiler.model.columns import Origin
>>> from ilpc.compiler.model.listed_columns import ListedColumns
>>> from ilpc.compiler.model.polynomial import Poly
>>> columns = ListedColumns()
>>> x = columns.add("x", "source", columns.root(), (-1, 3), Origin(None, "declared"))
>>> columns.names, columns.bounds(Poly.column(x) * 2 + 5)
(['x'], (3, 11))
"""
