"""Binary expansion.

Mathematics: e − min e = Σ 2^k·b_k.
Needs: e is whole.
Adds: one binary for each bit of e's range, and one row. Nothing if e takes only two values.
"""

from functools import partial

from ilpc.compiler.families.num import Num, pointwise
from ilpc.compiler.families.questions import whole_or_rerun
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.model.polynomial import Poly
from ilpc.dsl.base import numbers

# Each bit brings about this many numbers, all about as long as the expanded one.
_NUMBERS_PER_BIT = 16


def bits(builder: Builder, value: Poly) -> tuple[Num, list[Poly]]:
    """The least value, and the bits of the rest, least significant first."""
    low, high = builder.bounds(value)
    count = whole_or_rerun(
        pointwise(numbers.bit_length, high - low), "the number of bits of a range"
    )
    if count < 2:
        return low, [value - low] * count
    builder.constants.meter.bits(count, count * _NUMBERS_PER_BIT * builder.space.size, builder.span)
    return low, builder.shared("bits", [value - low], partial(_define, count))


def _define(count: int, builder: Builder, value: Poly) -> list[Poly]:
    digits = [builder.helper("bit", (0, 1), "bit", value, Poly(place)) for place in range(count)]
    total = Poly.sum(digit * numbers.power(2, place) for place, digit in enumerate(digits))
    builder.row(total - value, "=", "binary expansion")
    return digits
