"""Binary expansion.

Mathematics: e − min e = Σ 2^k·b_k.
Needs: e is whole.
Adds: one binary for each bit of e's range, and one row. Nothing if e takes only two values.
"""

from dataclasses import replace
from functools import partial
from typing import cast

from ilpc.compiler.families.num import NeedsValues, Num, Varying, greatest, pointwise
from ilpc.compiler.families.questions import count_or_rerun
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.rules.series import (
    Series,
    SymbolicSeries,
    Unrolled,
    element_of,
    places_up_to,
)
from ilpc.compiler.model.polynomial import Poly
from ilpc.dsl.base import numbers
from ilpc.dsl.base.numbers import known_whole

# Each bit brings about this many numbers, all about as long as the expanded one.
_NUMBERS_PER_BIT = 16
_RULE = "binary expansion"


def bits(builder: Builder, value: Poly) -> tuple[Num, list[Poly]]:
    """Write `value` as low + Σ 2^k·b_k with binaries b_k. Returns its lower bound `low`, and the
    bits, lowest first.

    Raises `NeedsValues` if the number of bits depends on a symbolic parameter.
    """
    low, digits = series_of_bits(builder, value)
    if not isinstance(digits, Unrolled):
        raise NeedsValues("the number of bits of a range", cast(Varying, digits.count).parameters())
    return low, list(digits.items)


def series_of_bits(builder: Builder, value: Poly, as_a_family: bool = False) -> tuple[Num, Series]:
    """Write `value` as low + Σ 2^k·b_k with binaries b_k. Returns its lower bound `low`, and the
    bits as a `Series`.

    Their number may be symbolic, and they are then one indexed helper. With symbols, `as_a_family`
    asks for that form even if their number is known.
    """
    low, high = builder.bounds(value)
    count = count_or_rerun(pointwise(numbers.bit_length, greatest(high - low, 0)))
    if isinstance(count, Varying) or (as_a_family and count > 1):
        count = builder.space.let("bits", count)
        (digits,) = builder.shared("bits", [value - low, Poly(count)], _define_a_family)
        places, place = places_up_to(builder, count - 1)
        return low, SymbolicSeries(places, element_of(digits, place))
    count = known_whole(count)
    if count < 2:
        return low, Unrolled([value - low] * count)
    builder.constants.meter.bits(count, count * _NUMBERS_PER_BIT * builder.space.size, builder.span)
    return low, Unrolled(builder.shared("bits", [value - low], partial(_define_unrolled, count)))


def two_to(place: Num) -> Num:
    """2 to the power of `place`."""
    return pointwise(numbers.power, 2, place)


def _define_unrolled(count: int, builder: Builder, value: Poly) -> list[Poly]:
    """Add `count` binaries for the bits of the value, and the row that ties them to it."""
    digits = [_bit(builder, value, place) for place in range(count)]
    _state_expansion(builder, Unrolled(digits), value)
    return digits


def _define_a_family(builder: Builder, value: Poly, count: Poly) -> list[Poly]:
    """Add the bits b[k] of `value` as one indexed binary, since their `count` may be symbolic, and
    the row Σ 2^k·b[k] = value."""
    places, place = places_up_to(builder, count.constant - 1)
    digit = _bit(replace(builder, space=places.space), value, place)
    _state_expansion(builder, SymbolicSeries(places, digit), value)
    return [digit]


def _bit(builder: Builder, value: Poly, place: Num) -> Poly:
    """Add the helper for the bit of the value at a place."""
    return builder.helper("bit", (0, 1), "bit", value, Poly(place))


def _state_expansion(builder: Builder, digits: Series, value: Poly) -> None:
    """Write the row Σ 2^k·b_k = value."""
    total = digits.total(builder, lambda _, place, digit: digit * two_to(place))
    builder.row(total - value, "=", _RULE)
