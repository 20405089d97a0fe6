"""The product of two integers.

Mathematics: for a binary s and y in L..U, p = s·y is L·s ≤ p ≤ U·s and
y − U·(1 − s) ≤ p ≤ y − L·(1 − s), the rows of Glover and McCormick. Otherwise the narrower factor
is expanded, and x·y = (min x)·y + Σ 2^k·b_k·y, with the last of these stated by its two cases.
A family of bits has a column for the last too. So has the strong formulation, which has none for a
result from 10^6 up.
Needs: whole factors, and any bounds that are given hold for the product.
Adds: one column and four rows with a binary; otherwise two columns for each bit.
"""

from functools import partial, reduce

from ilpc.compiler.families.num import Num, Varying, greatest, least, pointwise
from ilpc.compiler.families.questions import Proof, proved_for_all, proved_or_rerun
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.rules.bits import series_of_bits, two_to
from ilpc.compiler.linearize.rules.series import Chain, Series, Unrolled
from ilpc.compiler.model.columns import Bounds
from ilpc.compiler.model.polynomial import Poly
from ilpc.compiler.model.system import TRUSTED_BELOW


def proved_binary(builder: Builder, value: Poly) -> Proof:
    """Whether the bounds show that the value lies in 0..1."""
    low, high = builder.bounds(value)
    return proved_or_rerun(low >= 0) and proved_or_rerun(high <= 1)


def product_bounds(first: Bounds, second: Bounds) -> Bounds:
    if proved_for_all(first[0] >= 0) and proved_for_all(second[0] >= 0):
        return first[0] * second[0], first[1] * second[1]
    corners = [a * b for a in first for b in second]
    return reduce(least, corners), reduce(greatest, corners)


def product(builder: Builder, first: Poly, second: Poly, known: Bounds | None = None) -> Poly:
    """The product of two whole linear polynomials, as a linear one, within any `known` bounds."""
    if not first.terms or not second.terms:
        return second * first.constant if second.terms else first * second.constant
    if _is_narrower(builder, second, first):
        first, second = second, first
    low, high = known or product_bounds(builder.bounds(first), builder.bounds(second))
    if builder.is_strong and not proved_binary(builder, first):
        is_large = proved_or_rerun(greatest(-low, high) >= TRUSTED_BELOW)
        largest = reduce(greatest, (pointwise(abs, end) for end in builder.bounds(second)))
        if is_large and proved_or_rerun(largest < TRUSTED_BELOW):
            return _by_bits(builder, *series_of_bits(builder, first), second)
    return builder.shared("product", [first, second, Poly(low), Poly(high)], _define)[0]


def _is_narrower(builder: Builder, candidate: Poly, other: Poly) -> bool:
    """Whether `candidate` is the better factor to expand: binary, or with the smaller range."""
    if proved_binary(builder, other) or proved_binary(builder, candidate):
        return not proved_binary(builder, other)
    mine, theirs = (high - low for low, high in map(builder.bounds, (candidate, other)))
    if proved_or_rerun(mine >= theirs):
        return False
    # Of two ranges that cannot be compared, one that is a number needs no family of bits.
    return bool(proved_or_rerun(mine < theirs)) or not isinstance(mine, Varying)


def _by_bits(builder: Builder, offset: Num, digits: Series, wide: Poly) -> Poly:
    """The product `(offset + Σ 2^k·b_k)·wide` as a linear polynomial, where the b_k are the
    binaries `digits`."""
    return builder.merged(wide * offset + _bits_times(builder, digits, wide))


def _bits_times(builder: Builder, digits: Series, wide: Poly) -> Poly:
    """The sum of 2^k·b_k·wide over the bits b_k, with a column for each product."""
    return digits.total(builder, lambda at, place, digit: product(at, digit, wide) * two_to(place))


def product_of(builder: Builder, factors: Series) -> Poly:
    """The product of a series of factors, taken one factor after another."""
    whole, scale = factors.cleared()
    low, high = whole.hull(builder)
    power = partial(builder.constants.power, space=builder.space, span=builder.span)
    size = builder.space.let("base", greatest(greatest(high, -low), 1), at_least=1)

    def bounds(place: Num) -> Bounds:
        """Bounds on the product of the first `place` factors."""
        largest = power(size, place)
        return least(low, 1) if proved_for_all(low >= 0) else -largest, largest

    chain = Chain("partial", Poly(1), lambda at, _, item, rest: product(at, item, rest), bounds)
    return whole.followed(builder, chain).over(power(scale, whole.count))


def _define(builder: Builder, narrow: Poly, wide: Poly, low: Poly, high: Poly) -> list[Poly]:
    """Add the helper for `narrow · wide`, within `low..high`, and its rows."""
    result = builder.helper("product", (low.constant, high.constant), "product", narrow, wide)
    if proved_binary(builder, narrow):
        rule, (least_value, greatest_value) = "Glover-McCormick", builder.bounds(wide)
        builder.row(result - narrow * greatest_value, "<=", rule)
        builder.row(result - narrow * least_value, ">=", rule)
        builder.row(result - wide + narrow.complement() * least_value, "<=", rule)
        builder.row(result - wide + narrow.complement() * greatest_value, ">=", rule)
        return [result]
    offset, digits = series_of_bits(builder, narrow)
    if builder.is_strong or not isinstance(digits, Unrolled):
        builder.row(result - _by_bits(builder, offset, digits, wide), "=", "product by bits")
        return [result]
    *lower, top = digits.items or [Poly(0)]
    rest = result - (wide * offset + _bits_times(builder, Unrolled(lower), wide))
    builder.row(rest - wide * two_to(len(lower)), "=", "product by bits", off=top.complement())
    builder.row(rest, "=", "product by bits", off=top)
    return [result]
