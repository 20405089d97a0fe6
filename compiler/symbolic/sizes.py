"""Counts rows and columns as formulas, and says how they grow."""

from itertools import product

import sympy

from ilpc.compiler.space import Space
from ilpc.compiler.symbolic import algebra as al
from ilpc.compiler.symbolic.algebra import Clause, Expr, canonical, powers_of
from ilpc.compiler.symbolic.families import Family, Steps
from ilpc.compiler.symbolic.number import expression_of
from ilpc.compiler.values import Num

_MOST_TERMS = 64


def count(space: Space, each: Num = 1) -> Num:
    """The number of instances, or the sum of `each` over them."""
    assert isinstance(space, Family)
    return Steps(space.clauses, space).fold("sum", each)


def rank(space: Space) -> Num:
    """How many instances come before the current one."""
    assert isinstance(space, Family)
    before: Num = 0
    for depth, (index, low, _) in enumerate(space.clauses):
        if index is not None:
            fresh = {s: sympy.Dummy(s.name) for s in space.symbols[space.symbols.index(index) :]}
            inner = [clause.substituted(fresh) for clause in space.clauses[depth + 1 :]]
            before += Steps((Clause(fresh[index], low, index - 1), *inner), space).fold("sum", 1)
    return before


def growth(size: Num) -> Expr:
    """The leading terms of a bound on a count, as every parameter grows."""
    terms = _bound(expression_of(size), upward=True)
    return sympy.Add(*(term for term in terms if term != 1 or len(terms) == 1))


def _bound(value: Expr, upward: bool = False) -> list[Expr]:
    """Terms whose sum, times a constant, is above the value's size, or if `upward` the value."""
    found = [al.ONE]
    for term in sympy.Add.make_args(value):
        scale, exponents = powers_of(term)
        if not (upward and scale < 0 and all(map(_grows, exponents))):
            is_alone = upward and scale > 0 and list(exponents.values()) == [1]
            factors = [_factor_bound(base, e, is_alone) for base, e in exponents.items()]
            found += (canonical(sympy.Mul(*each)).as_coeff_Mul()[1] for each in product(*factors))
    found = list(dict.fromkeys(found))
    leading = [t for t in found if not any(other != t and _outgrows(other, t) for other in found)]
    return leading if len(leading) <= _MOST_TERMS else [al.applied(al.Abs, value)]


def _grows(base: Expr) -> bool:
    """Whether it is at least 1 once the parameters are large."""
    if base.func in (*al.LOGS, al.Log):
        return bool(base.args[0].is_Symbol) and _grows(base.args[0])
    is_parameter = base.is_Symbol and not base.is_Dummy
    return bool(is_parameter or isinstance(base, sympy.Indexed) or (base.is_Number and base >= 1))


def _factor_bound(base: Expr, exponent: Expr, upward: bool) -> list[Expr]:
    kind, parts = base.func, base.args
    if not (exponent.is_Integer and exponent > 0):
        return [al.power(base if _grows(base) else al.applied(al.Abs, base), exponent)]
    if kind in (al.Max, al.If) or (kind is al.Min and not upward):
        found = [term for part in parts[kind is al.If :] for term in _bound(part, upward)]
    elif kind is al.Min:
        found = _bound(parts[0], upward)
    elif kind in (al.Floor, al.Ceil, al.Abs, al.Mod):
        found = _bound(parts[-1], upward and kind is not al.Abs)
    elif kind is al.FOLDS["sum"]:
        found = _sum_bound(base, upward)
    elif kind in al.LOGS:
        found = [al.Log(*parts)]
    else:
        found = _bound(base) if base.is_Add else [al.ONE if al.is_condition(base) else base]
    return [al.power(term, exponent) for term in found]


def _sum_bound(fold: Expr, upward: bool) -> list[Expr]:
    """The number of steps times the largest term, where that is one of the two at the ends."""
    ((index, low, high),) = al.clauses_of(fold)
    assert index is not None
    ends = _bound(low) + _bound(high)
    largest: list[Expr] = []
    for term in _bound(fold.args[0], upward):
        degree = powers_of(term)[1].get(index, al.ZERO)
        rest = term / index**degree
        if rest.has(index) or not (degree.is_Integer and degree >= 0):
            return [fold]
        largest += (rest * al.power(end, degree) for end in ends)
    return [steps * term for steps in _bound(canonical(high - low), True) for term in largest]


def _outgrows(larger: Expr, smaller: Expr) -> bool:
    _, excess = powers_of(canonical(larger / smaller))

    def is_positive(exponent: Expr) -> bool:
        terms = map(powers_of, sympy.Add.make_args(exponent))
        return all(scale > 0 and all(map(_grows, bases)) for scale, bases in terms)

    return all(
        (_grows(base) and is_positive(exponent))
        or (
            base.func is al.Log
            and exponent.is_Number
            and is_positive(excess.get(base.args[0], al.ZERO))
        )
        for base, exponent in excess.items()
    )
