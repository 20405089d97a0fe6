"""Interval arithmetic on one instance of an expression, forward and backward."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import gmpy2

from ilpc.compiler.bounds.domain import Box, Contradiction, Domain, narrow_column
from ilpc.compiler.bounds.linear_rows import limits_of_row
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
EVERYTHING: Interval = (NEGATIVE_INFINITY, INFINITY)
_LONGEST_POWER_BITS = 2**27


class Quantity:
    """One instance of an expression, whose range can be worked out and narrowed.

    `whole` says that every value is an integer.
    """

    whole = False

    def interval(self, box: Box) -> Interval:
        """Bounds on the value, wherever the columns are within the box."""
        raise NotImplementedError

    def narrow(self, box: Box, low: Extended, high: Extended) -> None:
        """Shrink the box, given that the value lies in `low..high`."""


@dataclass(unsafe_hash=True)
class ColumnValue(Quantity):
    """The value of the column at a position."""

    position: int
    whole: bool = True

    def interval(self, box: Box) -> Interval:
        return box[self.position][:2]

    def narrow(self, box: Box, low: Extended, high: Extended) -> None:
        """Cut the column's domain in the box down to `low..high`."""
        narrow_column(box, self.position, low, high)


class Sum(Quantity):
    """A constant plus multiples of quantities. Inner sums are flattened, and like terms merged."""

    def __init__(self, constant: Exact, terms: Sequence[tuple[Exact, Quantity]] = ()) -> None:
        """Build `constant + Σ scale·quantity` from `terms`, with inner sums flattened and like
        terms merged."""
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

    def interval(self, box: Box) -> Interval:
        parts = [times((scale, scale), part.interval(box)) for scale, part in self.terms]
        return self.constant + sum(p[0] for p in parts), self.constant + sum(p[1] for p in parts)

    def narrow(self, box: Box, low: Extended, high: Extended) -> None:
        """Shrink the box, given that the sum lies in `low..high`: each term is bounded by what the
        other terms' intervals leave for it."""
        if not self.terms and not low <= self.constant <= high:
            raise Contradiction
        # This is a row whose columns are the parts. Each part rounds its own limits, and may learn
        # something even from limits that its interval meets.
        domains = [Domain(*part.interval(box), whole=False) for _, part in self.terms]
        lows: list[Extended] = [NEGATIVE_INFINITY] * len(domains)
        highs: list[Extended] = [INFINITY] * len(domains)
        for sign, most in ((1, high - self.constant), (-1, self.constant - low)):
            if is_finite(most):
                row = {place: scale * sign for place, (scale, _) in enumerate(self.terms)}
                for place, limit in limits_of_row(row, domains, most, only_cuts=False):
                    if row[place] > 0:
                        highs[place] = limit.high
                    else:
                        lows[place] = limit.low
        for (_, part), at_least, at_most in zip(self.terms, lows, highs, strict=True):
            part.narrow(box, at_least, at_most)


@dataclass
class Product(Quantity):
    first: Quantity
    second: Quantity

    def __post_init__(self) -> None:
        self.whole = self.first.whole and self.second.whole

    def interval(self, box: Box) -> Interval:
        return times(self.first.interval(box), self.second.interval(box))

    def narrow(self, box: Box, low: Extended, high: Extended) -> None:
        """Narrow each factor, given that the product lies in `low..high`."""
        for factor, other in ((self.first, self.second), (self.second, self.first)):
            divisor = other.interval(box)
            if divisor[0] > 0 or divisor[1] < 0:
                factor.narrow(box, *times((low, high), reciprocals(divisor)))
            elif other.whole and (low > 0 or high < 0):
                size = max(magnitude(low), magnitude(high))
                factor.narrow(box, -size, size)


@dataclass
class IntegerPower(Quantity):
    """A quantity to a constant, positive power."""

    base: Quantity
    exponent: int

    def __post_init__(self) -> None:
        self.whole = self.base.whole

    def interval(self, box: Box) -> Interval:
        ends = self.base.interval(box)
        low, high = ends if self.exponent % 2 else magnitudes(ends)
        return bounded_power(low, self.exponent, -1), bounded_power(high, self.exponent, 1)

    def narrow(self, box: Box, low: Extended, high: Extended) -> None:
        """Narrow the base, given that the power lies in `low..high`."""

        def root_above(value: Extended) -> Bound:
            """An upper bound on a base whose power is at most `value`."""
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
        """Shrink the box, given that the maximum lies in `low..high`: every operand is at most
        `high`. `low` says nothing of a single operand."""
        for part in self.parts:
            part.narrow(box, NEGATIVE_INFINITY, high)


@dataclass
class Image(Quantity):
    """Any other operation. `image` maps the operands' intervals to the result's.

    `preimage`, if there is one, maps the result's interval and theirs to the first operand's.
    """

    image: Callable[..., Interval]
    operands: Sequence[Quantity]
    whole: bool
    preimage: Callable[..., Interval] | None = None

    def interval(self, box: Box) -> Interval:
        return self.image(*(operand.interval(box) for operand in self.operands))

    def narrow(self, box: Box, low: Extended, high: Extended) -> None:
        """Narrow the first operand by `preimage`, given that the result lies in `low..high`."""
        if self.preimage:
            intervals = (operand.interval(box) for operand in self.operands)
            self.operands[0].narrow(box, *self.preimage((low, high), *intervals))


def negative(quantity: Quantity) -> Quantity:
    """The quantity times −1."""
    return Sum(0, [(-1, quantity)])


def times(first: Interval, second: Interval) -> Interval:
    """The interval of the products of two values, one from each interval."""
    corners = [a * b for a in first for b in second]
    return min(corners), max(corners)


def hull(*intervals: Interval) -> Interval:
    """The least interval that contains all of these."""
    return min(low for low, _ in intervals), max(high for _, high in intervals)


def intersection(*intervals: Interval) -> Interval:
    return max(low for low, _ in intervals), min(high for _, high in intervals)


def magnitudes(interval: Interval) -> Interval:
    """The interval of the absolute values of an interval."""
    low, high = interval
    return max(low, -high, 0), max(-low, high)


def bounded_power(base: Extended, exponent: int, direction: int) -> Extended:
    """`base` to the `exponent`, or if that is too long to compute, infinity in `direction`."""
    if not is_finite(base):
        return base
    if numbers.power_bits(base, exponent) > _LONGEST_POWER_BITS:
        return INFINITY * direction
    return numbers.power(base, exponent)


def reciprocals(interval: Interval) -> Interval:
    """The interval of 1/x, for an interval that does not contain 0."""
    low, high = (numbers.divide(1, end) if is_finite(end) else 0 for end in interval)
    return high, low
