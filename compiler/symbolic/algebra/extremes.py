"""Bounds a number over all steps of a loop: by a plain formula if one is found, else by a fold."""

from collections.abc import Sequence

import sympy

from ilpc.compiler.symbolic.algebra import normal_form as al
from ilpc.compiler.symbolic.algebra.normal_form import Clause, Expr, canonical, substitute
from ilpc.compiler.symbolic.algebra.sums import total
from ilpc.compiler.symbolic.algebra.wholeness import KnownTraits

_RISING = (al.Floor, al.Ceil, al.FloorLog2, al.CeilLog2, al.Max, al.Min)


def bound_over(
    known: KnownTraits, value: Expr, clauses: Sequence[Clause], upward: bool, whole: bool = True
) -> Expr:
    """An upper (if `upward`) or lower bound on `value` over all steps of the loop `clauses`.

    The bound is defined even if the loop is empty. With `whole`, the caller says that `value` is an
    integer, and the bound is one too.
    """
    if not clauses:
        return value
    ranges = [clause for clause in clauses if clause.symbol is not None]
    found = _BoundSearch(known, ranges).bound(value, upward)
    if found is not None and whole and not known.is_whole(found):
        found = None
    if found is not None and known.is_always_defined(found):
        return found
    # Only in a box is each end of a range a step, so that the value there is defined.
    indices = [clause.symbol for clause in ranges]
    is_a_box = len(ranges) == len(clauses) and not any(
        end.has(*indices) for clause in ranges for end in clause[1:]
    )
    if found is None or not (is_a_box or found == value):
        found = al.folded("max" if upward else "min", value, clauses)
    steps = total(known, clauses, al.ONE)
    if known.not_negative(steps - 1):
        return found
    return al.conditional(al.applied(al.RELATIONS[">"], steps, al.ZERO), found, al.ZERO)


class _BoundSearch:
    """Looks for a bound on an expression that does not read the indices of `ranges`."""

    def __init__(self, known: KnownTraits, ranges: Sequence[Clause]) -> None:
        """Prepare to bound expressions over all values of the loop indices of `ranges`."""
        self.known = known
        self.ranges = ranges
        self.indices = [clause.symbol for clause in ranges]

    def bound(self, value: Expr, upward: bool) -> Expr | None:
        """An upper (if `upward`) or lower bound on `value` that is free of the loop's indices.

        None if no such bound is found.
        """
        if not value.has(*self.indices):
            return value
        found = None if value.has(sympy.Indexed) else self._at_an_end(value, upward)
        return self._by_parts(value, upward) if found is None else found

    def _at_an_end(self, value: Expr, upward: bool) -> Expr | None:
        """Bound `value` over a loop by evaluating it at the first or last value of an index.

        The innermost index that it reads goes first. The bound is an upper one if `upward`. None
        unless `value` is proved to be greatest (or least) at that end.
        """
        index, *ends = next(each for each in reversed(self.ranges) if value.has(each.symbol))
        if ends[0].func is al.First:
            return None  # The ends of a loop over a set cannot be written as formulas.
        for end in ends:
            there = substitute(value, {index: end})
            if self.known.not_negative(there - value if upward else value - there):
                return self.bound(there, upward)
        return None

    def _by_parts(self, value: Expr, upward: bool) -> Expr | None:
        """An upper (if `upward`) or lower bound on `value` over a loop, from its operands' bounds.

        None if no rule applies.
        """
        known, kind = self.known, value.func
        if value.is_Add or kind in _RISING or kind is al.If:
            parts = [self.bound(part, upward) for part in al.numeric_operands(value)]
            if None in parts:
                return None
            if value.is_Add:
                return canonical(sympy.Add(*parts))
            if kind is not al.If:
                return al.applied(kind, *parts)
            is_safe = all(map(known.is_always_defined, parts))
            return al.applied(al.Max if upward else al.Min, *parts) if is_safe else None
        if value.is_Mul:
            return self._of_a_product(value, upward)
        has_a_fixed_base = value.is_Pow and not value.base.has(*self.indices)
        if has_a_fixed_base and known.not_negative(value.base - 1):
            exponent = self.bound(value.exp, upward)
            is_whole = exponent is not None and known.is_whole(exponent)
            return al.power(value.base, exponent) if is_whole else None
        if al.is_condition(value):
            return sympy.Integer(upward)
        if kind is al.Mod and known.not_negative(value.args[1]):
            divisor = value.args[1]
            return self.bound(divisor - int(known.is_whole(value)), True) if upward else al.ZERO
        limits = (self.bound(limit, upward) for limit in known.limits_of(value, upward))
        return next((limit for limit in limits if limit is not None), None)

    def _of_a_product(self, value: Expr, upward: bool) -> Expr | None:
        """Bound a product from the bounds of its factors, or None if their signs are unproved."""
        fixed = sympy.Mul(*(factor for factor in value.args if not factor.has(*self.indices)))
        varying = [factor for factor in value.args if factor.has(*self.indices)]
        if not self.known.not_negative(fixed):
            if not self.known.not_negative(-fixed):
                return None
            upward = not upward
        parts = [self.bound(factor, upward) for factor in varying]
        factors = varying if upward else parts
        if None in parts or (len(parts) > 1 and not all(map(self.known.not_negative, factors))):
            return None
        return canonical(sympy.Mul(fixed, *parts))
