"""Verifies a stored knapsack row from its file alone.

The file gives equations a_i·x = b_i, the digits, with radices R_i. With w_i the product of the
radices before digit i, the row is s·x = B, where s = Σ w_i·a_i and B = Σ w_i·b_i.

If every s_j > 0, B ≥ 0, and |B·a_ij − b_i·s_j| < R_i·s_j for every digit i but the last and every
column j, then row and digits have the same solutions x ≥ 0. For B > 0, a solution of the row is a
convex combination of the points (B/s_j)·e_j, at each of which |a_i·x − b_i| < R_i. So it is less
there too, and reading the row modulo R_1, then R_2, and so on gives each digit in turn. For B = 0,
x is 0, and the inequality says |b_i| < R_i. With no column at all, that is asked outright.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import gmpy2

from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import paced


class StoredEquation(NamedTuple):
    """Σ terms = rhs, over columns by name. Every digit but the last has a `radix`."""

    label: str
    terms: Mapping[str, int]
    rhs: int
    radix: int | None = None


def row_fault(
    columns: Sequence[str],
    digits: Sequence[StoredEquation],
    row: StoredEquation | None,
    limits: Limits | None = None,
) -> str | None:
    """Why the row is not certified to have the solutions of its digits, or None if it is.

    A factored file has no `row`.
    """
    *lower, top = digits
    limits = limits or Limits()
    if top.radix is not None or not all(digit.radix and digit.radix > 0 for digit in lower):
        return "every digit but the last needs a positive radix, and the last has none"
    # Digits whose numbers are all below their radices add up to less than the next digit's weight.
    # A few leading digits then give s and B to within one unit, and often that is enough.
    are_below = (abs(n) < (d.radix or 0) for d in lower for n in (d.rhs, *d.terms.values()))
    if row is None and all(are_below):
        leading = 2
        while leading < len(digits):
            estimate = _weighted_sum(columns, digits[-leading:], limits)
            if _carry_fault(lower, *estimate, error=1) is None:
                return None
            leading *= 2
    sizes, capacity = _weighted_sum(columns, digits, limits)
    if row is not None:
        for name in columns:
            if row.terms.get(name, 0) != sizes[name]:
                return f"the size of {name} is not the weighted sum of its digits"
        if row.rhs != capacity:
            return "the capacity is not the weighted sum of its digits"
    return _carry_fault(lower, sizes, capacity, error=0)


def _weighted_sum(
    columns: Sequence[str], digits: Sequence[StoredEquation], limits: Limits
) -> tuple[dict[str, int], int]:
    """The sizes and the capacity of the row that these digits make in mixed radix."""
    # A decimal digit holds fewer than 4 bits, so whatever ilpc could expand is admitted.
    length = sum((digit.radix or 0).bit_length() for digit in digits) // 4
    limits.check("row_bytes", length * (len(columns) + 1), "expanding this row", None)
    sizes, capacity, weight = dict.fromkeys(columns, 0), 0, gmpy2.mpz(1)
    for digit in paced(digits):
        for name, coefficient in digit.terms.items():
            sizes[name] += weight * coefficient
        capacity += weight * digit.rhs
        weight *= digit.radix or 1
    return sizes, capacity


def _carry_fault(
    lower: Sequence[StoredEquation], sizes: dict[str, int], capacity: int, error: int
) -> str | None:
    """Why one of the `lower` digits may carry, or None if the no-carry inequalities hold.

    They are tested for all sizes and capacities within `error` of those given.
    """
    for name, size in sizes.items():
        if size - error <= 0:
            return f"the size of {name} is not positive"
    if capacity - error < 0:
        return "the capacity is negative"
    for label, terms, rhs, radix in paced(lower):
        assert radix is not None
        # For a column that the digit leaves out, and for x = 0 with no column, it is |b| < R.
        if len(terms) < max(len(sizes), 1) and abs(rhs) >= radix:
            return f"digit {label} can carry: its radix is not above its right-hand side"
        for name, coefficient in terms.items():
            gap = abs(capacity * coefficient - rhs * sizes[name])
            gap += error * (abs(coefficient) + abs(rhs))
            if gap >= radix * (sizes[name] - error):
                return f"digit {label} can carry: its radix is too small for {name}"
    return None
