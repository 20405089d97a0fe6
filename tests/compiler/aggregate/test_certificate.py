"""The compiler's no-carry test and the checker's, each against the inequality as it is stated."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ilpc
from ilpc.check.stored.row_certificate import StoredEquation, row_fault
from ilpc.compiler.aggregate import certificate, digits
from ilpc.compiler.aggregate.families import DigitFamily
from ilpc.compiler.families.listed_space import ListedSpace
from ilpc.compiler.families.num import vector
from ilpc.compiler.model.listed_columns import as_a_sum
from ilpc.dsl.base.errors import InternalFault

SMALL = st.integers(-4, 4)
DIGIT = st.tuples(st.tuples(SMALL, SMALL), SMALL, st.integers(1, 60))


def family(equations):
    lefts, rights = zip(*equations, strict=True)
    space = ListedSpace(len(lefts), {})
    return DigitFamily(as_a_sum(lefts, space), vector(rights), space)


@given(
    st.lists(DIGIT, max_size=6), st.tuples(st.integers(0, 3), st.integers(1, 3)), st.integers(0, 6)
)
def test_neither_no_carry_test_accepts_a_row_that_fails_the_inequality(lower, top, top_rhs):
    digits = [*lower, (top, top_rhs, None)]
    radices = [radix for *_, radix in lower]
    weights = [math.prod(radices[:place]) for place in range(len(digits))]
    sizes = [sum(w * a[j] for w, (a, _, _) in zip(weights, digits, strict=True)) for j in (0, 1)]
    capacity = sum(w * b for w, (_, b, _) in zip(weights, digits, strict=True))
    holds = min(sizes) > 0 and capacity >= 0
    holds &= all(
        abs(capacity * a[j] - b * sizes[j]) < radix * sizes[j]
        for a, b, radix in lower
        for j in (0, 1)
    )
    sparse = [({j: a[j] for j in (0, 1) if a[j]}, b) for a, b, _ in digits]
    equations = [
        StoredEquation("d", *digit, radix)
        for digit, radix in zip(sparse, [*radices, None], strict=True)
    ]
    assert (row_fault([0, 1], equations, None) is None) == holds
    cut = max(0, len(lower) - 3)
    for parts in ([sparse[:cut], sparse[cut:-1]], [[each] for each in sparse[:-1]]):
        families = [family(part) for part in (*parts, sparse[-1:]) if part]
        assert holds or certificate.carries(families, radices, 2)
        assert certificate.expand(families, radices, 2) == [*sizes, capacity]
    if holds:
        assert certificate.capacity_bits([b for _, b in sparse], radices) == capacity.bit_length()


@pytest.mark.parametrize("capacity", [2**900 - 1, 2**900])
def test_the_capacitys_bit_length_is_exact_near_a_power_of_two(capacity):
    digits = [capacity // 7**place % 7 for place in range(400)]
    assert certificate.capacity_bits(digits, [7] * 399) == capacity.bit_length()


def test_a_row_that_fails_its_certificate_is_never_returned(monkeypatch):
    monkeypatch.setattr(digits, "_common_base", lambda rows, uppers: 50)
    with pytest.raises(InternalFault):
        ilpc.compile_file("select", method="paper").knapsack.render()
