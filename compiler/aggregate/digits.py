"""The `aggregate` pass: the equations become the digits of one knapsack equation."""

import operator
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal

import gmpy2

from ilpc.compiler.aggregate.certificate import carries
from ilpc.compiler.aggregate.families import DigitFamily, digits_of, weighted_sum
from ilpc.compiler.aggregate.implied_bounds import unimplied_bounds
from ilpc.compiler.families.listed_space import ListedSpace
from ilpc.compiler.families.num import (
    Num,
    absolute,
    gather,
    greatest,
    largest_size,
    pointwise,
    vector,
    whole_entries,
)
from ilpc.compiler.model.columns import Definition, Origin
from ilpc.compiler.model.listed_columns import ListedColumns
from ilpc.compiler.model.polynomial import Poly
from ilpc.compiler.model.system import Model, RowBlock
from ilpc.compiler.slack import require_finite
from ilpc.dsl.base.errors import InternalFault, error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.numbers import INFINITY, fast

Method = Literal["tight", "paper"]
METHODS: tuple[Method, ...] = ("tight", "paper")


def require_a_method(method: str) -> None:
    """Raise an error unless `method` names a way to aggregate."""
    if method not in METHODS:
        raise error(f"unknown method `{method}`", fix="use `tight` or `paper`")


def aggregate(equality: Model, method: Method, limits: Limits) -> Model:
    """Combine the equations of the equality stage into one knapsack equation.

    The result holds that row as digits and radices. The row itself is never built here.
    """
    require_a_method(method)
    uppers = require_finite(
        equality.columns, equality.columns.uppers, "upper", "aggregation", "an earlier --stage"
    )
    blocks = list(equality.blocks)
    if not any(uppers):
        # With no room in the top digit, a negative right-hand side would be a negative capacity.
        blocks = list(map(_with_positive_rhs, blocks))
    digits = digits_of(blocks)
    count = len(uppers)
    slacks = count - equality.columns.counts["slack"]
    bounded = range(count) if method == "paper" else unimplied_bounds(digits, uppers, slacks)
    limits.check("columns", count + len(bounded) + 1, "the knapsack stage", None)
    columns = equality.columns.with_bounds(
        [0] * count, [INFINITY] * count, list(equality.columns.offsets)
    )
    if bounded:
        blocks.append(_bound_rows(columns, bounded, uppers))
    bound_digits = digits_of(blocks[len(equality.blocks) :])
    if method == "paper":
        weights, capacity = [1] * len(columns), sum(uppers)
        radices = [_common_base(digits, uppers)] * (equality.row_count + len(bounded))
    else:
        uppers = [*uppers, *map(uppers.__getitem__, bounded)]
        weights, capacity, radices = _tight_digits(digits + bound_digits, uppers)
    blocks.append(_top_digit(columns, weights, capacity))
    if carries(digits + bound_digits + digits_of(blocks[-1:]), radices, len(columns)):
        raise InternalFault(f"the {method} aggregation failed its no-carry certificate")
    return replace(
        equality, stage="knapsack", columns=columns, blocks=blocks, radices=radices, method=method
    )


def _with_positive_rhs(block: RowBlock) -> RowBlock:
    """The same equations, each negated if its right-hand side is negative."""
    sign = vector([-1 if rhs < 0 else 1 for rhs in whole_entries(block.right, block.space.size)])
    return replace(block, left=block.left * sign, right=block.right * sign)


def _bound_rows(columns: ListedColumns, bounded: Sequence[int], uppers: Sequence[int]) -> RowBlock:
    """The rows x + x' = u that enforce the upper bounds of the `bounded` columns. Adds each x'."""
    first, last = bounded[0], bounded[-1]
    column = vector(range(first, last + 1) if last - first < len(bounded) else bounded)
    space = ListedSpace(len(bounded), {})
    return _row_with_filler(columns, "bound", space, Poly.column(column), gather(uppers, column))


def _top_digit(columns: ListedColumns, weights: list[int], capacity: int) -> RowBlock:
    """Build the knapsack row's most significant equation, Σ weights[j]·x[j] + t = capacity.

    The sum is over every column. The filler t is added to `columns`.
    """
    return _row_with_filler(columns, "top", ListedSpace.single(), weighted_sum(weights), capacity)


def _row_with_filler(
    columns: ListedColumns, name: str, space: ListedSpace, left: Poly, right: Num
) -> RowBlock:
    """The row `left + filler = right`, with a new column called `name` as the filler."""
    origin = Origin(None, "upper bound" if name == "bound" else "weighted total")
    definition = Definition("value", (Poly(right) - left,))
    filler = columns.add(name, "bound", space, (0, INFINITY), origin, definition)
    return RowBlock(left + Poly.column(filler), "=", right, space, origin, "", defines=filler)


def _common_base(digits: Sequence[DigitFamily], uppers: Sequence[int]) -> int:
    """The one radix that the `paper` method uses for all equations: M = Δ·Σ uppers + L + Δ + 2.

    Δ is the largest absolute coefficient, and at least 1. L is the largest upper bound or absolute
    right-hand side.
    """
    coefficients = (term.coefficient for family in digits for term in family.terms())
    delta = max([1, *map(largest_size, coefficients)])
    largest = max([0, *uppers, *(largest_size(each.right) for each in digits)])
    return fast(fast(delta) * sum(uppers) + largest + delta + 2)


def _tight_digits(
    digits: Sequence[DigitFamily], uppers: Sequence[int]
) -> tuple[list[int], int, list[int]]:
    """Choose the numbers with which the `tight` method aggregates the equations `digits`.

    Returns each column's coefficient in the top equation, that equation's right-hand side, and a
    radix for each of the given equations.
    """
    counts = Counter(uppers)
    longest = max([1, *counts]).bit_length()
    shift_of = {upper: longest - max(upper, 1).bit_length() for upper in counts}
    shifts = list(map(shift_of.__getitem__, uppers))
    # Python shifts its own long integers slowly.
    lift: Callable[[int], int] = gmpy2.mpz if longest > 30 else int
    weight_of = {shift: lift(1) << shift for shift in set(shift_of.values())}
    capacity = sum(lift(upper) * count << shift_of[upper] for upper, count in counts.items())
    reach = -(2 * capacity + 4)
    radices: list[int] = []
    for family in digits:
        most: Num = 0
        for a, column, nest in family.terms():
            own = -pointwise(operator.rshift, absolute(a) * reach, gather(shifts, column))
            most = greatest(most, nest.fold("max or 0", own))
        radices += whole_entries(absolute(family.right) + (most + 2), family.space.size)
    return list(map(weight_of.__getitem__, shifts)), capacity, radices
