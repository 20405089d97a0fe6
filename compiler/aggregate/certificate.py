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
    """Whether the certificate fails. Only the leading digits are expanded, as few as will do.

    The last family is the top digit alone.
    """
    lower = list(with_radices(digits[:-1], radices))
    # Digits that are smaller than their radices add up to less than one unit of the next.
    if not all(_is_below(family, radix) for family, radix in lower):
        return True
    leading = 2
    while True:
        start = max(0, len(radices) + 1 - leading)
        error = int(start > 0)
        sizes = expand(list(_last(digits, leading))[::-1], radices[start:], columns)
        capacity = sizes.pop()
        is_positive = capacity >= error and min(sizes) > error
        if is_positive and all(_has_room(*each, sizes, capacity, error) for each in lower):
            return False
        if not error:
            return True
        leading *= 2


def _last(digits: Sequence[DigitFamily], count: int) -> Iterator[DigitFamily]:
    """So many digits, in families from the top down."""
    for family in reversed(digits):
        if count > 0:
            yield family.last(count)
        count -= family.space.size


def _is_below(family: DigitFamily, radix: Num) -> bool:
    least = whole_extent(radix)[0]
    numbers = [(family.right, family.space.itself()), *((a, at) for a, _, at in family.terms())]
    return all(
        largest_size(number) < least or proved_for_all(absolute(number) < nest.lift(radix))
        for number, nest in numbers
    )


def _has_room(family: DigitFamily, radix: Num, sizes: list[int], capacity: int, error: int) -> bool:
    """For all sizes and capacities within `error` of these. A family's extremes often tell."""
    room, most = radix - absolute(family.right), capacity + error
    for a, column, nest in family.terms():
        own = gather(sizes, column)
        if not _is_less(largest_size(a), most, whole_extent(room)[0], whole_extent(own)[0] - error):
            each = pointwise(_is_less, absolute(a), most, nest.lift(room), own - error)
            if not proved_for_all(each):
                return False
    return True


def _is_less(a: int, b: int, c: int, d: int) -> bool:
    """a·b < c·d, from the leading bits where those tell."""
    if b.bit_length() > 4096:
        cuts = [max(0, factor.bit_length() - 256) for factor in (a, b, c, d)]
        above = ((a >> cuts[0]) + (cuts[0] > 0)) * ((b >> cuts[1]) + 1) << (cuts[0] + cuts[1])
        if above < (c >> cuts[2]) * (d >> cuts[3]) << (cuts[2] + cuts[3]):
            return True
    return a * b < c * d


def expand(digits: Sequence[DigitFamily], radices: Sequence[int], columns: int) -> list[int]:
    """The size of each column, and then the capacity."""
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
    product: int = (gmpy2.mpz(weight) if weight.bit_length() > _SHORT_BITS else weight) * radix
    return product


def _in_pairs(rhs: Sequence[int], radices: Sequence[int]) -> tuple[list[int], list[int]]:
    """The same number in half as many digits."""
    paired = len(radices) // 2 * 2
    lows, highs = radices[:paired:2], radices[1:paired:2]
    joined = map(operator.add, rhs[:paired:2], map(operator.mul, rhs[1:paired:2], lows))
    return [*joined, *rhs[paired:]], [*map(operator.mul, lows, highs), *radices[paired:]]


def capacity_bits(rhs: Sequence[int], radices: Sequence[int]) -> int:
    """The exact length of the capacity, from its leading bits where those tell."""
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
