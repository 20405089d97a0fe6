"""`div` and `mod`, rounding down as Python does.

Mathematics: a = q·d + r with 0 ≤ r < d, for d > 0. A negative d negates both a and d, and r.
Needs: the bounds of d exclude 0.
Adds: two columns and one row; for a variable d, one more row and the product q·d.
"""

from ilpc.compiler.columns import Bounds
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.operators.product import product
from ilpc.compiler.polynomial import Poly, common_denominator
from ilpc.compiler.values import NeedsValues, equal, greatest, least, pointwise, surely
from ilpc.dsl.numbers import floor_divide

_RULE = "Euclidean division"


def quotient(builder: Builder, dividend: Poly, divisor: Poly) -> Poly:
    return divided(builder, dividend, divisor)[0]


def remainder(builder: Builder, dividend: Poly, divisor: Poly) -> Poly:
    return divided(builder, dividend, divisor)[1]


def divided(builder: Builder, dividend: Poly, divisor: Poly) -> tuple[Poly, Poly]:
    scale = common_denominator([dividend, divisor])
    low, high = builder.bounds(divisor)
    if not surely(low > 0):
        if not surely(high < 0):
            raise NeedsValues("the sign of a divisor")
        scale = -scale
    dividend, divisor = dividend.cleared(scale), divisor.cleared(scale)
    if not divisor.terms and surely(equal(divisor.constant, 1)):
        return dividend, Poly(0)
    low, high = _quotient_bounds(builder, dividend, divisor)
    if surely(equal(low, high)):
        return Poly(low), builder.merged(dividend - divisor * low).over(scale)
    whole_part, rest = builder.shared("divide", [dividend, divisor], _define)
    return whole_part, rest.over(scale)


def _quotient_bounds(builder: Builder, dividend: Poly, divisor: Poly) -> Bounds:
    low, high = builder.bounds(divisor)
    # With symbols a range may yet be empty, and its upper end 0.
    divisors = greatest(low, 1), greatest(high, 1)
    lows, highs = (
        [pointwise(floor_divide, end, by) for by in divisors] for end in builder.bounds(dividend)
    )
    return least(*lows), greatest(*highs)


def _define(builder: Builder, dividend: Poly, divisor: Poly) -> list[Poly]:
    bounds = _quotient_bounds(builder, dividend, divisor)
    largest_rest = builder.bounds(divisor)[1] - 1
    whole_part = builder.helper("quotient", bounds, "div", dividend, divisor)
    rest = builder.helper("remainder", (0, largest_rest), "mod", dividend, divisor)
    builder.row(product(builder, whole_part, divisor) + rest - dividend, "=", _RULE)
    builder.row(rest - divisor + 1, "<=", _RULE)
    return [whole_part, rest]
