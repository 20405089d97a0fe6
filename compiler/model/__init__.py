"""Columns, polynomials and rows: what each pass takes and returns."""
