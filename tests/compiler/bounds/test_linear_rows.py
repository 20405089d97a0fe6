"""Bound tightening on one linear row, for whole columns and for others."""

from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ilpc.compiler.bounds.domain import Contradiction, Domain, non_strict
from ilpc.compiler.bounds.linear_rows import narrow_by_row
from ilpc.dsl.base.numbers import INFINITY, NEGATIVE_INFINITY

TERM = st.tuples(
    st.integers(-3, 3).filter(bool), st.integers(-2, 1), st.integers(0, 3), st.booleans()
)


@given(st.lists(TERM, min_size=1, max_size=3), st.integers(-6, 6))
def test_the_new_bounds_are_those_of_the_rows_solutions(drawn, most):
    terms = {column: a for column, (a, *_) in enumerate(drawn)}
    box = {at: Domain(low, low + width, whole) for at, (_, low, width, whole) in enumerate(drawn)}
    # With these coefficients, every bound on a column that is not whole is a multiple of 1/6.
    values = [range(6 * low, 6 * high + 1, 6 if whole else 1) for low, high, whole in box.values()]
    solutions = [p for p in product(*values) if sum(a * p[c] for c, a in terms.items()) <= 6 * most]
    if not solutions:
        with pytest.raises(Contradiction):
            narrow_by_row([(terms, most)], box)
        return
    narrow_by_row([(terms, most)], box)
    for domain, sixths in zip(box.values(), zip(*solutions, strict=True), strict=True):
        assert domain[:2] == (Fraction(min(sixths), 6), Fraction(max(sixths), 6))


def test_a_column_with_no_least_value_is_the_only_one_limited():
    box = {"x": Domain(NEGATIVE_INFINITY, INFINITY), "y": Domain(1, 99)}
    narrow_by_row([({"x": 2, "y": 1}, 8)], box)
    assert box == {"x": Domain(NEGATIVE_INFINITY, 3), "y": Domain(1, 99)}


def test_only_a_whole_difference_gets_a_gap():
    assert [non_strict(0, sense, whole=True) for sense in "<>="] == [
        (1, "<="),
        (-1, ">="),
        (0, "="),
    ]
    assert [non_strict(0, sense, whole=False) for sense in "<>"] == [(0, "<="), (0, ">=")]
