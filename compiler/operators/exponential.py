"""`c^x` for a constant c: constraint C1 of Jansen, Ohnesorge and Pirotton, for any range.

Mathematics: with x = min x + Σ 2^k·b_k, start from r = 1 and let each bit choose between
r·c^(2^k) and r. The result is c^(min x)·r. A fraction p/q chooses between p^(2^k) and q^(2^k).
Needs: x is whole and not negative.
Adds: the bits of x, and one column and four rows for each bit but the first. In the strong
formulation, an x of up to 64 values has a binary for each instead.
"""

from functools import partial

from ilpc.compiler.bounds.intervals import EVERYTHING, Image, Interval, Quantity, bounded_power
from ilpc.compiler.declare.constants import Call
from ilpc.compiler.declare.operator import Operator
from ilpc.compiler.families import num
from ilpc.compiler.families.num import Num, equal, greatest, pointwise
from ilpc.compiler.families.questions import proved_for_all, proved_or_rerun, proved_to_be
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.rules.bits import series_of_bits, two_to
from ilpc.compiler.linearize.rules.choice import Choice
from ilpc.compiler.linearize.rules.series import Chain
from ilpc.compiler.linearize.rules.values import encode, tabulated, terms_of
from ilpc.compiler.model.columns import Definition
from ilpc.compiler.model.polynomial import Poly
from ilpc.dsl.base import numbers
from ilpc.dsl.base.numbers import (
    INFINITY,
    NEGATIVE_INFINITY,
    Exact,
    is_finite,
    known_whole,
    magnitude,
)
from ilpc.dsl.tree import syntax as sx

_MOST_VALUES = 64


def value(call: Call) -> Num:
    """A constant to a constant, whole power."""
    constants, node, space = call
    assert isinstance(node, sx.Power)
    exponent = constants.whole(node.exponent, space, "an exponent")
    return constants.power(constants.value(node.base, space), exponent, space, node.span)


def interval(base: Exact, exponent: Quantity) -> Quantity:
    """`base^exponent` for interval arithmetic."""
    return Image(
        partial(_powers, base), [exponent], base.denominator == 1, partial(_exponents, base)
    )


def _powers(base: Exact, exponent: Interval) -> Interval:
    """The interval of `base` to an exponent in this interval."""
    if magnitude(base) <= 1:
        return (-1 if base < 0 else 0), 1
    low, high = (numbers.ceil(max(end, 0)) for end in exponent)
    top = bounded_power(magnitude(base), high, 1) if is_finite(high) else INFINITY
    return (max(1, bounded_power(base, known_whole(low), -1)) if base > 0 else -top), top


def _exponents(base: Exact, result: Interval, _: Interval) -> Interval:
    """The interval of the exponents at which a power of `base` can lie in `result`."""
    size = max(0, result[1]) if base > 0 else max(map(magnitude, result))
    if magnitude(base) < 2 or not is_finite(size):
        return EVERYTHING
    return NEGATIVE_INFINITY, numbers.ceil(size).bit_length() // numbers.floor_log2(magnitude(base))


def rows(builder: Builder, base: Num, exponent: Poly) -> Poly:
    """A constant `base` to a variable exponent, as a linear polynomial."""
    if proved_or_rerun(equal(base, 1)):
        return Poly(1)
    power = partial(builder.constants.power, space=builder.space, span=builder.span)
    low, high = builder.bounds(exponent)
    below = num.denominator(base)
    above = num.as_whole(base * below)
    size = greatest(pointwise(abs, above), below)
    largest = power(size, greatest(high - low, 0))
    if builder.is_strong and not proved_or_rerun(high - low < 2):
        encode(builder, terms_of(builder, exponent), most_values=_MOST_VALUES)
        if by_value := tabulated(builder, [Poly(base), exponent], _at_one_value):
            return by_value
    _, digits = series_of_bits(builder, exponent)
    every_bit = two_to(digits.count) - 1
    if not proved_to_be(below, 1):
        largest = power(size, every_bit)
    smallest = next((end for end in (1, 0) if proved_for_all(above >= end)), -largest)

    def link(_: Builder, place: Num, digit: Poly, so_far: Poly) -> Choice:
        """One step of exponentiation by bits: multiply `so_far` by base^(2^place) if the exponent's
        bit `digit` is 1.

        For a base p/q, the bit chooses between p^(2^place) and q^(2^place).
        """
        return Choice(digit, *(so_far * power(part, two_to(place)) for part in (above, below)))

    chain = Chain("power", Poly(1), link, lambda _: (smallest, largest), (above, below))
    if proved_to_be(below, 1):
        chain = chain._replace(closed_form=Definition("raised", (Poly(above), exponent - low)))
    return (digits.followed(builder, chain) * power(base, low)).over(power(below, every_bit))


def _at_one_value(builder: Builder, base: Poly, exponent: Poly) -> Poly:
    """Lower `base^exponent` by `rows`, for a base that is given as a constant polynomial.
    `tabulated` calls it with each value of the exponent."""
    return rows(builder, base.constant, exponent)


OPERATORS = [Operator("exponential", value, interval, rows, arguments=2, is_called=False)]
