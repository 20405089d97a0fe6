"""One normal form for symbolic numbers, so that equal ones are written and compared alike."""

from functools import lru_cache
from typing import Any, TypeAlias

import sympy

from ilpc.compiler.values import NeedsValues

Expr: TypeAlias = Any
# The exact logarithm of a power of two, and the rounded ones of any positive number.
Log2: Expr = sympy.Function("log2", integer=True)
FloorLog2: Expr = sympy.Function("floor_log2", integer=True)
CeilLog2: Expr = sympy.Function("ceil_log2", integer=True)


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


def denominator(expression: Expr) -> Expr:
    """A multiple of the least denominator, if symbols and other powers are integers."""
    number, below = sympy.Integer(1), []
    for term in sympy.Add.make_args(expression):
        scale, exponents = powers_of(term)
        number = sympy.lcm(number, scale.q)
        for base, exponent in exponents.items():
            if is_negative_power(exponent):
                below.append(power(base, -exponent))
            elif (own := _inner_denominator(base)) != 1:
                below.append(power(own, exponent))
    return canonical(sympy.Mul(number, *dict.fromkeys(below)))


def _inner_denominator(base: Expr) -> Expr:
    if base.is_Add or base.is_Rational:
        return denominator(base)
    if isinstance(base, sympy.Max | sympy.Min | sympy.Abs | sympy.Mod):
        return sympy.Mul(*dict.fromkeys(map(denominator, base.args)))
    if isinstance(base, sympy.Piecewise):
        return sympy.Mul(*dict.fromkeys(denominator(value) for value, _ in base.args))
    if isinstance(base, sympy.Sum | sympy.Product):
        own = denominator(base.function)
        if own != 1 and (isinstance(base, sympy.Product) or own.has(*base.variables)):
            raise NeedsValues("the common denominator of a sum")
        return own
    return 1
