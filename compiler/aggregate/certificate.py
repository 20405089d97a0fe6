"""The no-carry certificate, and the expansion of digits into the row.

With sizes s and capacity B, the row is equivalent to its digits if every s_j > 0, B ≥ 0, and
|B·a_ij − b_i·s_j| < R_i·s_j for every digit i but the last and every column j.
"""

import operator
from collections.abc import Iterator, Sequence
from itertools import accumulate

import gmpy2

from ilpc.compiler.aggregate.families import DigitFamily, with_radices
from ilpc.compiler.families.num import (
    Num,
    absolute,
    gather,
    largest_bits,
    largest_size,
    pointwise,
    whole_entries,
    whole_extent,
)
from ilpc.compiler.families.questions import proved_for_all
from ilpc.dsl.base.meter import paced, paced_list
from ilpc.dsl.base.numbers import times

_SHORT_BITS = 512
_MANY_DIGITS = 64


def carries(digits: Sequence[DigitFamily], radices: Sequence[int], columns: int) -> bool:
    """Whether the knapsack row might have solutions that its equations `digits` do not have.

    False is a proof that nothing can carry from one equation into the next. `columns` is the number
    of columns, and the last family is the top equation alone. Only the leading equations are
    expanded, as few as will do.
    """
    lower = list(with_radices(digits[:-1], radices))
    # Digits that are smaller than their radices add up to less than one unit of the next.
    if not all(_is_below_its_radix(family, radix) for family, radix in lower):
        return True
    leading = 2
    while True:
        start = max(0, len(radices) + 1 - leading)
        error = int(start > 0)
        sizes = expand(list(_top_digits(digits, leading))[::-1], radices[start:], columns)
        capacity = sizes.pop()
        is_positive = capacity >= error and min(sizes) > error
        if is_positive and all(_has_room(*each, sizes, capacity, error) for each in lower):
            return False
        if not error:
            return True
        leading *= 2


def _top_digits(digits: Sequence[DigitFamily], count: int) -> Iterator[DigitFamily]:
    """Yield the knapsack row's `count` most significant equations, in families from the top."""
    for family in reversed(digits):
        if count > 0:
            yield family.last(count)
        count -= family.space.size


def _is_below_its_radix(family: DigitFamily, radix: Num) -> bool:
    """Whether each equation's coefficients and right-hand side are smaller than its radix."""
    least = whole_extent(radix)[0]
    numbers = [(family.right, family.space.itself()), *((a, at) for a, _, at in family.terms())]
    return all(
        largest_size(number) < least or proved_for_all(absolute(number) < nest.lift(radix))
        for number, nest in numbers
    )


def _has_room(family: DigitFamily, radix: Num, sizes: list[int], capacity: int, error: int) -> bool:
    """Whether these equations of the knapsack row are proved not to carry into the next one.

    Each coefficient a, with its right-hand side b and its column's size s, must meet |a|·capacity <
    (radix - |b|)·s. That must hold for all sizes and capacities within `error` of the given ones.
    The extremes of a family often decide it at once.
    """
    room, most = radix - absolute(family.right), capacity + error
    for a, column, nest in family.terms():
        own = gather(sizes, column)
        if not _product_is_less(
            largest_size(a), most, whole_extent(room)[0], whole_extent(own)[0] - error
        ):
            each = pointwise(_product_is_less, absolute(a), most, nest.lift(room), own - error)
            if not proved_for_all(each):
                return False
    return True


def _product_is_less(a: int, b: int, c: int, d: int) -> bool:
    """Whether a·b < c·d. The leading bits decide it where they can."""
    if b.bit_length() > 4096:
        cuts = [max(0, factor.bit_length() - 256) for factor in (a, b, c, d)]
        above = ((a >> cuts[0]) + (cuts[0] > 0)) * ((b >> cuts[1]) + 1) << (cuts[0] + cuts[1])
        if above < (c >> cuts[2]) * (d >> cuts[3]) << (cuts[2] + cuts[3]):
            return True
    return a * b < c * d


def expand(digits: Sequence[DigitFamily], radices: Sequence[int], columns: int) -> list[int]:
    """Add the equations `digits` up to the knapsack row, each weighted by the radices below it.

    Returns the coefficient of each of the `columns` columns, followed by the right-hand side.
    """
    weights = paced_list(accumulate(radices, _next_weight, initial=1))
    sizes, capacity, start = [0] * columns, 0, 0
    for family in digits:
        own = weights[start : start + family.space.size]
        start += family.space.size
        capacity += sum(map(operator.mul, whole_entries(family.right, len(own)), own))
        for coefficient, column, nest in family.terms():
            parts = (whole_entries(part, nest.space.size) for part in (column, coefficient))
            is_long = largest_bits(coefficient) > _SHORT_BITS
            for place, each, a in zip(paced(nest.owners), *parts, strict=True):
                sizes[each] += times(a)(own[place]) if is_long else a * own[place]
    sizes.append(capacity)
    return sizes


def _next_weight(weight: int, radix: int) -> int:
    """`weight * radix`, in GMP's integers once the weight is long."""
    product: int = (gmpy2.mpz(weight) if weight.bit_length() > _SHORT_BITS else weight) * radix
    return product


def _in_pairs(rhs: Sequence[int], radices: Sequence[int]) -> tuple[list[int], list[int]]:
    """Halve the length of a mixed-radix number by merging neighbouring digits, keeping its value.

    `rhs` has the digits, lowest first. Returns the new digits and the new radices.
    """
    paired = len(radices) // 2 * 2
    lows, highs = radices[:paired:2], radices[1:paired:2]
    joined = map(operator.add, rhs[:paired:2], map(operator.mul, rhs[1:paired:2], lows))
    return [*joined, *rhs[paired:]], [*map(operator.mul, lows, highs), *radices[paired:]]


def capacity_bits(rhs: Sequence[int], radices: Sequence[int]) -> int:
    """The exact length in bits of the number that has the digits `rhs` in these radices.

    The leading bits decide it where they can.
    """
    while len(rhs) > _MANY_DIGITS and max(radices).bit_length() < _SHORT_BITS:
        rhs, radices = _in_pairs(rhs, radices)
    precision = 128
    while True:
        low = high = gmpy2.mpz(rhs[-1])
        dropped = 0
        for digit, radix in paced(zip(reversed(rhs[:-1]), reversed(radices), strict=True)):
            low, high = low * radix + (digit >> dropped), high * radix - (-digit >> dropped)
            excess = high.bit_length() - precision
            if excess > 0:
                low, high, dropped = low >> excess, -(-high >> excess), dropped + excess
        if low.bit_length() == high.bit_length():
            return int(high.bit_length() + dropped)
        precision *= 16
