"""Counts rows and columns as formulas, and says how they grow."""

from collections.abc import Iterable

import sympy

from ilpc.compiler.space import Space
from ilpc.compiler.symbolic import algebra
from ilpc.compiler.symbolic.algebra import Expr, canonical, powers_of
from ilpc.compiler.symbolic.families import Clause, Family, total
from ilpc.compiler.symbolic.number import expression_of
from ilpc.compiler.values import Num


def count(space: Space, each: Num = 1) -> Num:
    """The number of instances, or the sum of `each` over them."""
    assert isinstance(space, Family)
    return total(space, space.clauses, each)


def rank(space: Space) -> Num:
    """How many instances come before the current one."""
    assert isinstance(space, Family)
    before: Num = 0
    for depth, (index, low, _) in enumerate(space.clauses):
        if index is not None:
            fresh = {
                s: sympy.Dummy(s.name, integer=True)
                for s in space.symbols[space.symbols.index(index) :]
            }
            inner = [
                Clause(*(part if part is None else part.xreplace(fresh) for part in clause))
                for clause in space.clauses[depth + 1 :]
            ]
            before += total(space, [Clause(fresh[index], low, index - 1), *inner], 1)
    return before


def growth(spaces: Iterable[Space]) -> Expr:
    """The leading terms of a bound on the number of instances, as every parameter grows."""
    terms: set[Expr] = set()
    for space in spaces:
        assert isinstance(space, Family)
        bound = sympy.Integer(1)
        for index, low, high in reversed(space.clauses):
            if index is not None:
                bound = sympy.summation(bound, (index, low, high))
        bound = canonical(bound.replace(sympy.floor, _itself).replace(sympy.ceiling, _itself))
        for rounded in (algebra.FloorLog2, algebra.CeilLog2):
            bound = bound.replace(rounded, algebra.Log2)
        terms |= {
            rest for c, rest in (t.as_coeff_Mul() for t in sympy.Add.make_args(bound)) if c > 0
        }
    leading = [t for t in terms if not any(other != t and _outgrows(other, t) for other in terms)]
    return sympy.Add(*leading) if leading else expression_of(1)


def _itself(expression: Expr) -> Expr:
    return expression


def _outgrows(larger: Expr, smaller: Expr) -> bool:
    _, excess = powers_of(canonical(larger / smaller))
    return all(
        exponent.is_positive
        or not (exponent.is_Number or algebra.is_negative_power(exponent))
        or (base.func is algebra.Log2 and excess.get(base.args[0], sympy.Integer(0)).is_positive)
        for base, exponent in excess.items()
    )
