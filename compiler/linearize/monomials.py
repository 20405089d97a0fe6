"""Multiplies polynomials, and gives each product of columns a column of its own."""

from functools import cmp_to_key
from itertools import chain, groupby, islice

from ilpc.compiler.families.num import NeedsValues, Num, equal, greatest, largest_bits
from ilpc.compiler.families.questions import proved_or_rerun, proved_to_be
from ilpc.compiler.families.space import Nest
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.rules.column import as_column
from ilpc.compiler.linearize.rules.conjunction import conjunction
from ilpc.compiler.linearize.rules.product import product, product_bounds, proved_binary
from ilpc.compiler.linearize.rules.values import encode, tabulated, terms_of
from ilpc.compiler.model.columns import Bounds
from ilpc.compiler.model.polynomial import Poly, PolyTerm

# Each factor of a power takes about this many rows and columns, all as long as the power.
_NUMBERS_PER_FACTOR = 16
_MOST_DISTRIBUTED_TERMS = 24
# By bits a power has a weak relaxation, which is worth as many binaries as several uses.
_USES_OF_A_POWER = 14


def multiplied(builder: Builder, factors: list[tuple[Poly, int]]) -> Poly:
    """The product of polynomials, each to its power. They are the lowered atoms of a monomial."""
    if len(factors) == 1 and factors[0][1] == 1:
        return factors[0][0]
    builder.shop.nonlinear.add(builder.statement)
    builder.shop.has_chosen |= len(factors) == 1
    if builder.is_strong and (by_value := _product_by_cases(builder, factors)):
        return by_value
    constants, space, span = builder.constants, builder.space, builder.span
    sums = [factor for factor in factors if _is_sum(factor[0])]
    others = [factor for factor in factors if not _is_sum(factor[0])]
    distributed = _distributed(sums)
    if distributed is None:
        others += [(as_column(builder, with_product_columns(builder, f)), d) for f, d in sums]
    scale: Num = 1
    columns: list[Num] = []
    for factor, degree in others:
        coefficient, own, _ = factor.terms[0] if factor.terms else PolyTerm(factor.constant, ())
        if not proved_to_be(coefficient, 1):
            own_scale = constants.power(coefficient, degree, space, span)
            scale = constants.multiply(scale, own_scale, space, span)
        if degree > 1 and all(proved_binary(builder, Poly.column(column)) for column in own):
            degree = 1
        constants.limits.check("terms", len(own) * degree, "multiplying this out", span)
        columns += own * degree
    monomial = Poly(0, [PolyTerm(scale, tuple(columns))]) if columns else Poly(scale)
    return distributed.times(monomial) if sums and distributed is not None else monomial


def _product_by_cases(builder: Builder, factors: list[tuple[Poly, int]]) -> Poly | None:
    """The product of the factors, each to its power, as a weighted sum of one-hot binaries.

    None unless all factors depend on the same one-hot encoding alone. The base of a lone power is
    first given such an encoding, if it has few values.
    """

    def multiply(inner: Builder, *values: Poly) -> Poly:
        """The product of `values`, each raised to the power of the factor that it replaces."""
        degrees = (degree for _, degree in factors)
        return multiplied(inner, list(zip(values, degrees, strict=True)))

    if len(factors) == 1 and (base := factors[0][0]).is_linear:
        is_fixed = proved_or_rerun(equal(*builder.bounds(base)))
        if not (is_fixed or proved_binary(builder, base)):
            encode(builder, terms_of(builder, base), uses=_USES_OF_A_POWER)
    return tabulated(builder, [factor for factor, _ in factors], multiply)


def _is_sum(polynomial: Poly) -> bool:
    """Whether a polynomial has more than one term, counting its constant and the steps of a sum."""
    return (
        len(polynomial.terms) + (not proved_to_be(polynomial.constant, 0)) > 1
        or not polynomial.is_flat
    )


def _distributed(sums: list[tuple[Poly, int]]) -> Poly | None:
    """The product of these sums, each to its power, multiplied out.

    None if that gives too many terms, or a sum's length is symbolic. The caller then gives each sum
    a column.
    """
    if len(sums) == 1 and sums[0][1] == 1:
        return sums[0][0]
    result = Poly(1)
    for factor, degree in sums:
        try:
            steps = chain.from_iterable(term.unrolled_or_rerun() for term in factor.terms)
            flat = Poly(factor.constant, islice(steps, _MOST_DISTRIBUTED_TERMS + 1))
        except NeedsValues:
            return None
        for _ in range(min(degree, _MOST_DISTRIBUTED_TERMS + 1)):
            result = result.times(flat)
            if max(len(result.terms), len(flat.terms), degree) > _MOST_DISTRIBUTED_TERMS:
                return None
    return result


def simplified(builder: Builder, term: PolyTerm) -> Poly:
    """Simplify a product of columns: fixed columns go into the coefficient, the others are sorted,
    and b·b becomes b for a binary b."""
    coefficient, columns = term.coefficient, builder.columns
    if proved_or_rerun(equal(coefficient, 0)):
        return Poly()

    def order(first: Num, second: Num) -> int:
        """Compare two columns for sorting: -1, 0 or 1."""
        return 0 if first == second else -1 if columns.precedes_or_rerun(first, second) else 1

    builder.space.separate_or_rerun(list(dict.fromkeys(term.factors)))
    factors: list[Num] = []
    for column, repeats in groupby(sorted(term.factors, key=cmp_to_key(order))):
        degree, low = len(list(repeats)), columns.lower(column)
        if proved_or_rerun(equal(low, columns.upper(column))):
            coefficient *= builder.constants.power(low, degree, builder.space, builder.span)
        else:
            factors += [column] * (1 if proved_binary(builder, Poly.column(column)) else degree)
    return Poly(0, [PolyTerm(coefficient, tuple(factors))]) if factors else Poly(coefficient)


def with_product_columns(builder: Builder, polynomial: Poly) -> Poly:
    """A linear polynomial of the same value, with a helper column for each product."""
    if polynomial.is_linear:
        return builder.merged(polynomial)
    builder.shop.nonlinear.add(builder.statement)
    linear, products = split_products(builder, polynomial)
    parts = [linear]
    for term in products:
        parts.append(
            _summed_products(builder, term, term.over)
            if term.over
            else _term_as_column(builder, term)
        )
    return builder.merged(Poly.sum(parts))


def split_products(builder: Builder, polynomial: Poly) -> tuple[Poly, list[PolyTerm]]:
    """Split a polynomial into its linear part and its products, simplified if not in a sum."""
    parts = [
        Poly(0, [term]) if term.over or len(term.factors) == 1 else simplified(builder, term)
        for term in polynomial.terms
    ]
    merged = builder.merged(Poly.sum(parts) + polynomial.constant)
    linear = Poly(merged.constant, (term for term in merged.terms if len(term.factors) == 1))
    return linear, [term for term in merged.terms if len(term.factors) > 1]


def _summed_products(builder: Builder, term: PolyTerm, over: Nest) -> Poly:
    """A sum of products over the steps of a loop, with a column for each product."""

    def lower_part(inner: Builder, part: Nest) -> Poly:
        """Linearize the summed product for one group of the loop's steps, with a helper column for
        each product."""
        return with_product_columns(inner, Poly(0, [term._replace(over=None)]).restricted(part))

    return builder.summed(over, lower_part)


def _term_as_column(builder: Builder, term: PolyTerm) -> Poly:
    """A product of columns, as a multiple of one column."""
    return product_column(builder, term.factors) * term.coefficient


def product_column(builder: Builder, factors: tuple[Num, ...]) -> Poly:
    """A column for the product of simplified factors.

    The binaries are multiplied in one step, and the others one at a time.
    """
    if len(factors) == 1:
        return Poly.column(factors[0])
    binaries, result = [], None
    for column, repeats in groupby(factors):
        factor = Poly.column(column)
        if proved_binary(builder, factor):
            binaries.append(factor)
            continue
        degree = len(list(repeats))
        before = (1, 1) if result is None else builder.bounds(result)
        bits = max(map(largest_bits, builder.bounds(factor))) * degree
        count = degree * _NUMBERS_PER_FACTOR * builder.space.size
        builder.constants.meter.bits(bits, count, builder.span)
        for power in range(1, degree + 1):
            bounds = product_bounds(before, _power_bounds(builder, factor, power))
            result = factor if result is None else product(builder, result, factor, bounds)
    switch = conjunction(builder, binaries)
    return switch if result is None else product(builder, switch, result) if binaries else result


def _power_bounds(builder: Builder, base: Poly, degree: int) -> Bounds:
    low, high = builder.bounds(base)
    if degree % 2 == 0:
        low, high = greatest(greatest(low, -high), 0), greatest(-low, high)
    low, high = (
        builder.constants.power(end, degree, builder.space, builder.span) for end in (low, high)
    )
    return low, high
