"""A number that is a SymPy expression in the parameters and the indices."""

import operator
from collections.abc import Callable
from typing import Any

import sympy

from ilpc.compiler.symbolic import algebra
from ilpc.compiler.symbolic.algebra import Expr, canonical
from ilpc.compiler.symbolic.signs import Signs
from ilpc.compiler.values import NeedsValues, Num, Varying
from ilpc.dsl import numbers

_OPERATIONS: dict[Callable[..., Any], Callable[..., Expr]] = {
    **{function: function for function in (operator.add, operator.sub, operator.mul, operator.neg)},
    operator.mod: algebra.Mod,
    abs: sympy.Abs,
    numbers.divide: lambda first, second: first * algebra.power(second, sympy.Integer(-1)),
    numbers.floor_divide: lambda first, second: sympy.floor(first / second),
    numbers.floor: sympy.floor,
    numbers.ceil: sympy.ceiling,
    numbers.power: algebra.power,
    numbers.exact_log2: algebra.Log2,
    numbers.floor_log2: algebra.FloorLog2,
    numbers.ceil_log2: algebra.CeilLog2,
    # The spec compiles only with values for which these two hold.
    numbers.is_whole: lambda _: sympy.true,
    numbers.is_power_of_two: lambda _: sympy.true,
    numbers.fast: lambda whole: whole,
    numbers.power_bits: lambda *_: sympy.Integer(0),
    numbers.bit_length: lambda value: algebra.CeilLog2(value + 1),
    numbers.lcm: lambda first, second: first if first == second else first * second,
    int: lambda holds: sympy.Piecewise((1, holds), (0, True)),
}
_CONNECTIVES = {operator.and_: sympy.And, operator.or_: sympy.Or, operator.not_: sympy.Not}
_RELATIONS = {
    operator.le: sympy.Le,
    operator.lt: sympy.Lt,
    operator.ge: sympy.Ge,
    operator.gt: sympy.Gt,
    operator.eq: sympy.Eq,
    operator.ne: sympy.Ne,
}


def is_condition(expression: Expr) -> bool:
    return not isinstance(expression, sympy.Expr)


def expression_of(value: Num) -> Expr:
    if isinstance(value, Symbolic):
        return value.expression
    assert not isinstance(value, Varying)
    if not numbers.is_finite(value):
        raise NeedsValues("the inferred bound of an `integer` variable")
    return sympy.Rational(int(value.numerator), int(value.denominator))


def condition_of(value: Num) -> Expr:
    return value.expression if isinstance(value, Symbolic) else sympy.true if value else sympy.false


def number_of(expression: Expr, signs: Signs) -> Num:
    """A plain number or truth value if the expression is one."""
    if expression in (sympy.true, sympy.false):
        return bool(expression)
    if is_condition(expression):
        return Symbolic(expression, signs)
    expression = canonical(expression)
    if expression.is_Rational:
        return numbers.divide(int(expression.p), int(expression.q))
    return Symbolic(expression, signs)


class Symbolic(Varying):
    def __init__(self, expression: Expr, signs: Signs) -> None:
        self.expression = expression
        self.signs = signs

    def combine(self, function: Callable[..., int], operands: tuple[Num, ...]) -> Num:
        if function in _CONNECTIVES or (function is operator.eq and is_condition(self.expression)):
            connective = _CONNECTIVES.get(function, sympy.Equivalent)
            return number_of(connective(*map(condition_of, operands)), self.signs)
        parts = list(map(expression_of, operands))
        if function in _RELATIONS:
            return self._compare(function, *parts)
        if function in (min, max):
            for larger, smaller in (parts, parts[::-1]):
                if self.signs.not_negative(larger - smaller):
                    return number_of(larger if function is max else smaller, self.signs)
            extreme = sympy.Max if function is max else sympy.Min
            flat = [
                arg for part in parts for arg in (part.args if part.func is extreme else [part])
            ]
            return number_of(extreme(*flat, evaluate=False), self.signs)
        if function is numbers.denominator:
            factors = algebra.denominator_factors(parts[0]).elements()
            return number_of(sympy.Mul(*map(self._made_positive, factors)), self.signs)
        return number_of(_OPERATIONS[function](*parts), self.signs)

    def _made_positive(self, factor: Expr) -> Expr:
        """A divisor may be 0 where it is never used, as in an empty sum. A scale may not."""
        if self.signs.not_negative(factor - 1):
            return factor
        return sympy.Max(1, sympy.Abs(factor), evaluate=False)

    def _compare(self, function: Callable[..., Any], first: Expr, second: Expr) -> Num:
        difference = canonical(first - second)
        if difference.is_Number:
            return bool(function(difference, 0))
        # The signs that the difference may still have.
        possible = {-1, 0, 1}
        for sign in (1, -1):
            if self.signs.not_negative(sign * difference):
                possible.discard(-sign)
                if self.signs.not_negative(sign * difference - 1):
                    possible.discard(0)
        outcomes = {function(sign, 0) for sign in possible}
        if len(outcomes) == 1:
            return bool(outcomes.pop())
        return Symbolic(_RELATIONS[function](first, second, evaluate=False), self.signs)

    def surely(self) -> bool:
        """A condition that could be proved would be a plain truth value by now."""
        return False

    everywhere = surely

    def settle(self, what: str) -> int:
        raise NeedsValues(
            what, sorted(str(s) for s in self.expression.free_symbols if not s.is_Dummy)
        )

    def has_fractions(self) -> bool:
        return bool(algebra.denominator_factors(self.expression))

    def largest_bits(self) -> int:
        return 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Symbolic) and bool(self.expression == other.expression)

    def __hash__(self) -> int:
        return hash(self.expression)
