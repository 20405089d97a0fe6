"""The no-carry certificate, and the expansion of digits into the row.

With sizes s and capacity B, the row is equivalent to its digits if every s_j > 0, B ≥ 0, and
|B·a_ij − b_i·s_j| < R_i·s_j for every digit i but the last and every column j.
"""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import gmpy2

from ilpc.dsl.base.meter import paced

Digit: TypeAlias = tuple[dict[int, int], int]


def carries(digits: Sequence[Digit], radices: Sequence[int], columns: int) -> bool:
    """Whether the certificate fails. Only the leading digits are expanded, as few as will do."""
    lower = list(zip(digits, radices, strict=False))
    # Digits that are smaller than their radices add up to less than one unit of the next.
    if not all(
        max(abs(rhs), *map(abs, terms.values()), 0) < radix for (terms, rhs), radix in paced(lower)
    ):
        return True
    leading = 2
    while True:
        start = max(0, len(digits) - leading)
        error = int(start > 0)
        *sizes, capacity = expand(digits[start:], radices[start:], columns)
        if error:
            sizes = [size - error for size in sizes]
        if capacity >= error and min(sizes) > 0 and _has_room(lower, sizes, capacity + error):
            return False
        if not error:
            return True
        leading *= 2


def _has_room(lower: list[tuple[Digit, int]], least_sizes: list[int], capacity: int) -> bool:
    for (terms, rhs), radix in paced(lower):
        room = radix - abs(rhs)
        for column, coefficient in terms.items():
            if not _is_less(abs(coefficient), capacity, room, least_sizes[column]):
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


def expand(digits: Sequence[Digit], radices: Sequence[int], columns: int) -> Iterator[int]:
    """The size of each column, and then the capacity."""
    weights = [1]
    for radix in paced(radices):
        weight = weights[-1]
        weights.append((gmpy2.mpz(weight) if weight.bit_length() > 512 else weight) * radix)
    *lower, (top, _) = digits
    places: dict[int, list[int]] = {}
    for place, (terms, _) in paced(enumerate(lower)):
        for column in terms:
            places.setdefault(column, []).append(place)
    for column in paced(range(columns)):
        size = top.get(column, 0) * weights[-1]
        for place in places.get(column, ()):
            size += lower[place][0][column] * weights[place]
        yield size
    yield sum(rhs * weight for (_, rhs), weight in zip(digits, weights, strict=True))


def capacity_bits(rhs: Sequence[int], radices: Sequence[int]) -> int:
    """The exact length of the capacity, from its leading bits where those tell."""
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
