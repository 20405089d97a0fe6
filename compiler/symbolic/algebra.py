"""One normal form for symbolic numbers, so that equal ones are written and compared alike."""

import operator
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache, reduce
from typing import Any, TypeAlias

import sympy

from ilpc.compiler.values import NeedsValues

Expr: TypeAlias = Any
# The exact logarithm of a power of two, and the rounded ones of any positive number.
Log2: Expr = sympy.Function("log2", integer=True)
FloorLog2: Expr = sympy.Function("floor_log2", integer=True)
CeilLog2: Expr = sympy.Function("ceil_log2", integer=True)
# SymPy's own Mod rewrites (2·(n mod 3)) mod 5 to something else.
Mod: Expr = sympy.Function("mod")


@lru_cache(maxsize=65536)
def canonical(expression: Expr) -> Expr:
    """Multiplied out, with one power for each base, and with 2^log2(n) as n."""
    if not expression.args or isinstance(expression, sympy.Indexed | sympy.IndexedBase):
        if isinstance(expression, sympy.Indexed):
            return expression.base[tuple(map(canonical, expression.indices))]
        return expression
    if isinstance(expression, sympy.Sum | sympy.Product | sympy.Piecewise):
        return expression
    parts = [canonical(part) for part in expression.args]
    if expression.is_Pow:
        return power(*parts)
    if expression.is_Mul:
        product = sympy.expand_mul(sympy.Mul(*parts), deep=False)
        return sympy.Add(*map(_one_power_a_base, sympy.Add.make_args(product)))
    if expression.func in (Log2, FloorLog2, CeilLog2) and parts[0].is_Integer and parts[0] > 0:
        size = int(parts[0])
        return sympy.Integer(
            (size - 1).bit_length() if expression.func is CeilLog2 else size.bit_length() - 1
        )
    if expression.func is Mod and all(part.is_Rational for part in parts) and parts[1]:
        return parts[0] % parts[1]
    if isinstance(expression, sympy.Max | sympy.Min):
        return expression.func(*parts, evaluate=all(part.is_Number for part in parts))
    return expression.func(*parts)


def power(base: Expr, exponent: Expr) -> Expr:
    """Every exponent in a spec is whole, so the exponents of a tower multiply."""
    if base.is_Mul:
        return canonical(sympy.Mul(*(power(factor, exponent) for factor in base.args)))
    if base.is_Pow:
        return power(base.base, canonical(base.exp * exponent))
    if base.is_Add and exponent.is_Integer and 1 < exponent <= 4:
        return canonical(sympy.expand_multinomial(base**exponent, deep=False))
    if not base.is_Number or exponent.is_Number:
        return base**exponent
    factors = []
    for term in sympy.Add.make_args(exponent):
        scale, rest = term.as_coeff_Mul()
        if base == 2 and rest.func is Log2 and scale.is_Integer:
            factors.append(rest.args[0] ** scale)
            exponent -= term
        elif term.is_Integer and base != 0 and abs(term) <= 64:
            factors.append(base**term)
            exponent -= term
    return sympy.Mul(*factors, base**exponent)


def powers_of(term: Expr) -> tuple[Expr, dict[Expr, Expr]]:
    """A product's number, and the exponent of each of its bases."""
    scale, rest = term.as_coeff_Mul()
    exponents: dict[Expr, Expr] = {}
    for factor in sympy.Mul.make_args(rest):
        base, exponent = (factor.base, factor.exp) if factor.is_Pow else (factor, sympy.Integer(1))
        if base != 1:
            exponents[base] = exponents.get(base, 0) + exponent
    return scale, exponents


def _one_power_a_base(term: Expr) -> Expr:
    scale, exponents = powers_of(term)
    return sympy.Mul(scale, *(power(base, exponent) for base, exponent in exponents.items()))


def is_negative_power(exponent: Expr) -> bool:
    """Whether it reads as a denominator, as the -j of n·2^(-j) does."""
    return all(term.as_coeff_Mul()[0] < 0 for term in sympy.Add.make_args(exponent))


def denominator_factors(expression: Expr) -> Counter[Expr]:
    """Factors whose product makes the expression whole, if symbols and other powers are whole."""
    common: Counter[Expr] = Counter()
    for term in sympy.Add.make_args(expression):
        scale, exponents = powers_of(term)
        own: Counter[Expr] = Counter(
            {sympy.Integer(p): k for p, k in sympy.factorint(scale.q, limit=100).items()}
        )
        for base, exponent in exponents.items():
            inner = _inner_factors(base)
            if is_negative_power(exponent):
                base, exponent = canonical(sympy.Mul(base, *inner.elements())), -exponent
                inner = Counter([base])
            for factor, count in inner.items():
                own[canonical(power(factor, exponent))] += count
        common |= own
    return common


def _inner_factors(base: Expr) -> Counter[Expr]:
    parts: Iterable[Expr] = ()
    if base.is_Add or base.is_Rational:
        parts = [base]
    elif isinstance(base, sympy.Max | sympy.Min | sympy.Abs) or base.func is Mod:
        parts = base.args
    elif isinstance(base, sympy.Piecewise):
        parts = [value for value, _ in base.args]
    elif isinstance(base, sympy.Sum | sympy.Product):
        factors = denominator_factors(base.function)
        is_product = isinstance(base, sympy.Product)
        if any(is_product or factor.has(*base.variables) for factor in factors):
            raise NeedsValues("the common denominator of a sum")
        return factors
    return reduce(operator.or_, map(denominator_factors, parts), Counter())
