"""Gauss-Jordan elimination, judged by SymPy's reduced row echelon form."""

import random
from fractions import Fraction

import pytest
import sympy

from ilpc.dsl.base.elimination import Elimination
from ilpc.dsl.base.numbers import divide


def random_rows(rng, width):
    """Sparse rows with fractions and long numbers, and one that is the sum of two others."""
    entries = [1, -1, 2, -3, divide(2, 3), 10**30 + 1]
    rows = [
        {key: rng.choice(entries) for key in rng.sample(range(width), rng.randint(1, 3))}
        for _ in range(rng.randint(2, 6))
    ]
    sums = {key: rows[0].get(key, 0) + rows[1].get(key, 0) for key in range(width)}
    return [*rows, {key: value for key, value in sums.items() if value}]


def dense(rows, keys):
    values = [[row.get(key, 0) for key in keys] for row in rows]
    return sympy.Matrix(
        [[Fraction(int(a.numerator), int(a.denominator)) for a in row] for row in values]
    )


@pytest.mark.parametrize("keep_order", [False, True])
@pytest.mark.parametrize("row_by_row", [False, True])
def test_the_pivot_rows_are_the_reduced_row_echelon_form(keep_order, row_by_row):
    rng = random.Random(1)
    for _ in range(40):
        rows = random_rows(rng, 6)
        system = Elimination([] if row_by_row else rows, keep_order)
        for number, row in enumerate(rows):
            if row_by_row:
                assert system.add_row(row) == number
            if system.rows[number]:
                system.pivot(number, rng.choice(list(system.rows[number])))
        pivots = system.pivot_rows
        keys = [*pivots, *(key for key in range(6) if key not in pivots)]
        scaled = [{k: divide(a, row[key]) for k, a in row.items()} for key, row in pivots.items()]
        dependent = [row for row in system.rows if not row]
        assert dense(scaled + dependent, keys) == dense(rows, keys).rref()[0]
        for key in keys:
            holding = {number for number, row in enumerate(system.rows) if row.get(key)}
            assert system.rows_with[key] == holding


@pytest.mark.parametrize(("keep_order", "keys"), [(False, "acy"), (True, "ayc")])
def test_keep_order_puts_the_new_terms_where_the_pivot_stood(keep_order, keys):
    system = Elimination([{"a": 1, "x": 1, "c": 1}, {"x": 1, "y": 1}], keep_order)
    system.pivot(1, "x")
    later = system.add_row({"a": 1, "x": 1, "c": 1})
    assert "".join(system.rows[0]) == "".join(system.rows[later]) == keys
