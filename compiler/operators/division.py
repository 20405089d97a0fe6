"""`div` and `mod`, rounding down as Python does.

Mathematics: a = q·d + r with 0 ≤ r < d, for d > 0. A negative d negates both a and d, and r.
Needs: nothing. Where d is 0, which the pass proves not to count, it is taken to be positive.
Adds: two columns and one row; for a variable d, one more row and the product q·d; and if its bounds
include 0, the columns of its sign and its size.
"""

import operator
from collections.abc import Callable
from functools import partial

from ilpc.compiler.bounds.intervals import (
    EVERYTHING,
    Image,
    Interval,
    Quantity,
    magnitudes,
    reciprocals,
    times,
)
from ilpc.compiler.declare.constants import Call
from ilpc.compiler.declare.operator import Operator
from ilpc.compiler.families.num import Num, equal, greatest, least, pointwise
from ilpc.compiler.families.questions import proved_or_rerun, proved_to_be
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.rules.choice import choice
from ilpc.compiler.linearize.rules.comparison import comparison
from ilpc.compiler.linearize.rules.product import product
from ilpc.compiler.model.columns import Bounds
from ilpc.compiler.model.polynomial import Poly, common_denominator
from ilpc.dsl.base import numbers
from ilpc.dsl.base.numbers import Exact, floor_divide

_RULE = "Euclidean division"


def _value(function: Callable[..., Exact], call: Call) -> Num:
    """The quotient or remainder of two constants, by `function`. A divisor of 0 is refused."""
    constants, node, space = call
    dividend, divisor = node.children()
    return pointwise(function, constants.value(dividend, space), constants.divisor(divisor, space))


def _interval_of_mod(dividend: Quantity, divisor: Quantity) -> Quantity:
    whole = dividend.whole and divisor.whole
    return Image(partial(_remainders, int(whole)), [dividend, divisor], whole)


def _interval_of_div(dividend: Quantity, divisor: Quantity) -> Quantity:
    return Image(partial(_quotients, divisor.whole), [dividend, divisor], True, _dividends)


def _quotients(is_whole: bool, dividend: Interval, divisor: Interval) -> Interval:
    """The interval of `dividend div divisor`. `is_whole` says that the divisor is an integer, which
    bounds the quotient even if the divisor's interval has 0."""
    if divisor[0] <= 0 <= divisor[1]:
        size = numbers.ceil(magnitudes(dividend)[1])
        return (-size, size) if is_whole else EVERYTHING
    low, high = times(dividend, reciprocals(divisor))
    return numbers.floor(low), numbers.floor(high)


def _dividends(quotient: Interval, _: Interval, divisor: Interval) -> Interval:
    """The interval of the dividends that can give such a quotient with such a divisor."""
    return times((quotient[0], quotient[1] + 1), divisor)


def _remainders(step: int, _: Interval, divisor: Interval) -> Interval:
    """The interval of `a mod divisor`, for any a.

    `step` is 1 if both are integers, as the remainder then stays at least 1 short of the divisor,
    and else 0.
    """
    return min(0, divisor[0] + step), max(0, divisor[1] - step)


def divided(builder: Builder, dividend: Poly, divisor: Poly) -> tuple[Poly, Poly]:
    """The quotient and the remainder, as linear polynomials, for a divisor of any sign."""
    low, high = builder.bounds(divisor)
    if proved_or_rerun(low > 0):
        return by_a_positive(builder, dividend, divisor)
    if not proved_or_rerun(high < 0):
        if divisor.terms or proved_to_be(low, 0):
            return _by_either_sign(builder, dividend, divisor)
        if builder.space.decided_or_rerun(low > 0):
            return by_a_positive(builder, dividend, divisor)
    whole_part, rest = by_a_positive(builder, -dividend, -divisor)
    return whole_part, -rest


def by_a_positive(builder: Builder, dividend: Poly, divisor: Poly) -> tuple[Poly, Poly]:
    """The quotient and the remainder, for a divisor whose bounds show it to be positive."""
    scale = common_denominator([dividend, divisor])
    dividend, divisor = dividend.cleared(scale), divisor.cleared(scale)
    if not divisor.terms and proved_or_rerun(equal(divisor.constant, 1)):
        return dividend, Poly(0)
    low, high = _quotient_bounds(builder, dividend, divisor)
    if proved_or_rerun(equal(low, high)):
        return Poly(low), builder.merged(dividend - divisor * low).over(scale)
    whole_part, rest = builder.shared("divide", [dividend, divisor], _define)
    return whole_part, rest.over(scale)


def _by_either_sign(builder: Builder, dividend: Poly, divisor: Poly) -> tuple[Poly, Poly]:
    """The quotient and the remainder, for a divisor whose bounds leave its sign open."""
    is_negative = comparison(builder, divisor, "<")
    scale = divisor.denominator()
    size = builder.applied("max", builder.applied("abs", divisor.cleared(scale)), Poly(1))
    flipped = choice(builder, is_negative, -dividend, dividend)
    whole_part, rest = by_a_positive(builder, flipped, size.over(scale))
    return whole_part, choice(builder, is_negative, -rest, rest)


def _quotient_bounds(builder: Builder, dividend: Poly, divisor: Poly) -> Bounds:
    """Bounds on the quotient by a positive divisor."""
    low, high = builder.bounds(divisor)
    # With symbols a range may yet be empty, and its upper end 0.
    divisors = greatest(low, 1), greatest(high, 1)
    lows, highs = (
        [pointwise(floor_divide, end, by) for by in divisors] for end in builder.bounds(dividend)
    )
    return least(*lows), greatest(*highs)


def _define(builder: Builder, dividend: Poly, divisor: Poly) -> list[Poly]:
    """Add the helpers q and r, and the rows dividend = q·divisor + r and r < divisor."""
    bounds = _quotient_bounds(builder, dividend, divisor)
    largest_rest = builder.bounds(divisor)[1] - 1
    whole_part = builder.helper("quotient", bounds, "div", dividend, divisor)
    rest = builder.helper("remainder", (0, largest_rest), "mod", dividend, divisor)
    builder.row(product(builder, whole_part, divisor) + rest - dividend, "=", _RULE)
    builder.row(rest - divisor, "<", _RULE)
    return [whole_part, rest]


_between_two = partial(Operator, arguments=2, is_called=False, divides=True)
OPERATORS = [
    _between_two(
        "div",
        value=partial(_value, floor_divide),
        interval=_interval_of_div,
        rows=lambda *arguments: divided(*arguments)[0],
    ),
    _between_two(
        "mod",
        value=partial(_value, operator.mod),
        interval=_interval_of_mod,
        rows=lambda *arguments: divided(*arguments)[1],
    ),
]
