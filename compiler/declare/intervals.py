"""Interval arithmetic on one instance of an expression, forward and backward."""

from collections.abc import Callable, MutableMapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import gmpy2

from ilpc.dsl.base import numbers
from ilpc.dsl.base.numbers import (
    INFINITY,
    NEGATIVE_INFINITY,
    Bound,
    Exact,
    Extended,
    is_finite,
    known_whole,
    magnitude,
)

Interval: TypeAlias = tuple[Extended, Extended]
Ends: TypeAlias = tuple[Bound, Bound]
Box: TypeAlias = MutableMapping[int, Ends]
EVERYTHING: Interval = (NEGATIVE_INFINITY, INFINITY)
_LONGEST_POWER_BITS = 2**27


class Contradiction(Exception):
    """No value is left."""


class Quantity:
    """`whole` says that every value is an integer."""

    whole = False

    def interval(self, box: Box) -> Interval:
        raise NotImplementedError

    def narrow(self, box: Box, low: Extended, high: Extended) -> None:
        """Shrink the box, given that the value lies in `low..high`."""


@dataclass
class ColumnValue(Quantity):
    position: int
    whole = True

    def interval(self, box: Box) -> Interval:
        return box[self.position]

    def narrow(self, box: Box, low: Extended, high: Extended) -> None:
        old_low, old_high = box[self.position]
        low, high = max(old_low, numbers.ceil(low)), min(old_high, numbers.floor(high))
        if low > high:
            raise Contradiction
        if (low, high) != (old_low, old_high):
            box[self.position] = low, high


class Sum(Quantity):
    def __init__(self, constant: Exact, terms: Sequence[tuple[Exact, Quantity]] = ()) -> None:
        merged: dict[int, tuple[Exact, Quantity]] = {}
        for scale, part in terms:
            inner = part.terms if isinstance(part, Sum) else [(1, part)]
            constant += scale * part.constant if isinstance(part, Sum) else 0
            for factor, leaf in inner:
                key = ~leaf.position if isinstance(leaf, ColumnValue) else id(leaf)
                merged[key] = (merged.get(key, (0,))[0] + scale * factor, leaf)
        self.constant: Exact = constant
        self.terms: list[tuple[Exact, Quantity]] = [term for term in merged.values() if term[0]]
        self.whole = constant.denominator == 1 and all(
            scale.denominator == 1 and part.whole for scale, part in self.terms
        )

    def _parts(self, box: Box) -> list[Interval]:
        return [times((scale, scale), part.interval(box)) for scale, part in self.terms]

    def interval(self, box: Box) -> Interval:
        parts = self._parts(box)
        return self.constant + sum(p[0] for p in parts), self.constant + sum(p[1] for p in parts)

    def narrow(self, box: Box, low: Extended, high: Extended) -> None:
        parts = self._parts(box)
        least, most = (_sums_of_others([part[end] for part in parts]) for end in (0, 1))
        if not parts and not low <= self.constant <= high:
            raise Contradiction
        for (scale, part), others_least, others_most in zip(self.terms, least, most, strict=True):
            room = (low - self.constant - others_most, high - self.constant - others_least)
            part.narrow(box, *times(room, (numbers.divide(1, scale),) * 2))


@dataclass
class Product(Quantity):
    first: Quantity
    second: Quantity

    def __post_init__(self) -> None:
        self.whole = self.first.whole and self.second.whole

    def interval(self, box: Box) -> Interval:
        return times(self.first.interval(box), self.second.interval(box))

    def narrow(self, box: Box, low: Extended, high: Extended) -> None:
        for factor, other in ((self.first, self.second), (self.second, self.first)):
            divisor = other.interval(box)
            if divisor[0] > 0 or divisor[1] < 0:
                factor.narrow(box, *times((low, high), reciprocals(divisor)))
            elif other.whole and (low > 0 or high < 0):
                size = max(magnitude(low), magnitude(high))
                factor.narrow(box, -size, size)


@dataclass
class IntegerPower(Quantity):
    base: Quantity
    exponent: int

    def __post_init__(self) -> None:
        self.whole = self.base.whole

    def interval(self, box: Box) -> Interval:
        ends = self.base.interval(box)
        low, high = ends if self.exponent % 2 else magnitudes(ends)
        return bounded_power(low, self.exponent, -1), bounded_power(high, self.exponent, 1)

    def narrow(self, box: Box, low: Extended, high: Extended) -> None:
        def root_above(value: Extended) -> Bound:
            if not is_finite(value):
                return INFINITY
            root, exact = gmpy2.iroot(max(0, numbers.ceil(value)), min(self.exponent, 2**31))
            return known_whole(root) + (not exact and not self.whole)

        self.base.narrow(box, -root_above(-low if self.exponent % 2 else high), root_above(high))


@dataclass
class Maximum(Quantity):
    parts: Sequence[Quantity]

    def __post_init__(self) -> None:
        self.whole = all(part.whole for part in self.parts)

    def interval(self, box: Box) -> Interval:
        lows, highs = zip(*(part.interval(box) for part in self.parts), strict=True)
        return max(lows), max(highs)

    def narrow(self, box: Box, low: Extended, high: Extended) -> None:
        for part in self.parts:
            part.narrow(box, NEGATIVE_INFINITY, high)


@dataclass
class Image(Quantity):
    """Any other operation: `image` maps the operands' intervals to the result's.

    `preimage`, if there is one, maps the result's interval and theirs to the first operand's.
    """

    image: Callable[..., Interval]
    operands: Sequence[Quantity]
    whole: bool
    preimage: Callable[..., Interval] | None = None

    def interval(self, box: Box) -> Interval:
        return self.image(*(operand.interval(box) for operand in self.operands))

    def narrow(self, box: Box, low: Extended, high: Extended) -> None:
        if self.preimage:
            intervals = (operand.interval(box) for operand in self.operands)
            self.operands[0].narrow(box, *self.preimage((low, high), *intervals))


def negative(quantity: Quantity) -> Quantity:
    return Sum(0, [(-1, quantity)])


def times(first: Interval, second: Interval) -> Interval:
    corners = [a * b for a in first for b in second]
    return min(corners), max(corners)


def hull(*intervals: Interval) -> Interval:
    return min(low for low, _ in intervals), max(high for _, high in intervals)


def shared_part(intervals: Sequence[Interval]) -> Interval:
    return max(low for low, _ in intervals), min(high for _, high in intervals)


def magnitudes(interval: Interval) -> Interval:
    low, high = interval
    return max(low, -high, 0), max(-low, high)


def bounded_power(base: Extended, exponent: int, direction: int) -> Extended:
    """The power, or if that is too long to compute, a bound on it in the given direction."""
    if not is_finite(base):
        return base
    if numbers.power_bits(base, exponent) > _LONGEST_POWER_BITS:
        return INFINITY * direction
    return numbers.power(base, exponent)


def reciprocals(interval: Interval) -> Interval:
    low, high = (numbers.divide(1, end) if is_finite(end) else 0 for end in interval)
    return high, low


def _sums_of_others(ends: list[Extended]) -> list[Extended]:
    infinite = [end for end in ends if not is_finite(end)]
    total = sum(end for end in ends if is_finite(end))
    if not infinite:
        return [total - end for end in ends]
    return [total if len(infinite) == 1 and end is infinite[0] else infinite[0] for end in ends]
