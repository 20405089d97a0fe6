"""A number that is a SymPy expression in the parameters and the indices."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import sympy

from ilpc.compiler.declare.constants import COMPARISONS
from ilpc.compiler.families.num import NeedsValues, Num, Varying
from ilpc.compiler.symbolic.algebra import normal_form as al
from ilpc.compiler.symbolic.algebra.normal_form import Expr, applied, canonical
from ilpc.compiler.symbolic.algebra.signs import name_of
from ilpc.compiler.symbolic.algebra.wholeness import KnownTraits
from ilpc.dsl.base import numbers
from ilpc.dsl.base.members import Text
from ilpc.dsl.base.numbers import Extended, Infinity
from ilpc.dsl.tree.syntax import Reference

_OPERATIONS: dict[Callable[..., Any], Callable[..., Expr]] = {
    **{function: function for function in (operator.add, operator.sub, operator.mul, operator.neg)},
    operator.mod: partial(applied, al.Mod),
    operator.and_: partial(applied, al.And),
    operator.or_: partial(applied, al.Or),
    operator.not_: partial(applied, al.Not),
    numbers.divide: lambda first, second: canonical(first * al.power(second, -al.ONE)),
    numbers.power: al.power,
    numbers.exact_log2: partial(applied, al.Log2),
    numbers.floor_log2: partial(applied, al.FloorLog2),
    numbers.ceil_log2: partial(applied, al.CeilLog2),
    # These two are only ever required, and the spec compiles only with values for which they hold.
    numbers.is_whole: lambda _: al.ONE,
    numbers.is_power_of_two: lambda _: al.ONE,
    numbers.power_bits: lambda *_: al.ZERO,
    numbers.fast: lambda whole: whole,
    int: lambda holds: holds,
}
_SIGNS = {function: sign for sign, function in COMPARISONS.items()}


def expression_of(value: Num) -> Expr:
    """Convert a plain or symbolic `Num` to SymPy. An infinite bound raises `NeedsValues`."""
    if isinstance(value, Symbolic):
        return value.expression
    assert not isinstance(value, Varying)
    if isinstance(value, Infinity):
        raise NeedsValues("the inferred bound of an `integer` variable")
    return sympy.Symbol(al.QUOTE + value.text) if isinstance(value, Text) else al.rational(value)


def subscripts_of(column: Num) -> tuple[Expr, ...]:
    """The subscripts of a symbolic column: `(i, j)` for `x[i, j]`, and `()` for `x`."""
    return al.subscripts(expression_of(column))


def number_of(expression: Expr, known: KnownTraits) -> Num:
    """Convert a SymPy expression to a `Num` in normal form: a plain number if it is constant."""
    expression = canonical(expression)
    if al.length(expression) > known.longest:
        raise NeedsValues(f"a formula of more than {known.longest:,} terms")
    return al.plain(expression) if expression.is_Rational else Symbolic(expression, known)


def parameters_in(known: KnownTraits, *expressions: Expr) -> list[str]:
    """The sorted names that the expressions read, also through the lets that rules made."""
    ours = {name_of(each.typical): each.value for each in known.own_lets.values()}
    for name, value in reversed(ours.items()):
        if any(each.has(name) for each in expressions):
            expressions += (value,)
    symbols = (symbol for each in expressions for symbol in each.atoms(sympy.Symbol))
    names = {str(symbol) for symbol in symbols if not symbol.is_Dummy}
    for members in (each for expression in expressions for each in expression.atoms(al.Set)):
        written = list(known.sets)[members.args[0]]
        names |= {part.name for part in written.walk() if isinstance(part, Reference)}
    return sorted(name for name in names if not name.startswith(al.QUOTE))


class Symbolic(Varying):
    """A `Num` that is a formula. Its comparisons are decided by `known` where they can be."""

    def __init__(self, expression: Expr, known: KnownTraits) -> None:
        """Wrap a SymPy expression as a `Num`. `known` has the facts that decide its comparisons."""
        self.expression = expression
        self.known = known

    def combine(self, function: Callable[..., Extended], operands: tuple[Num, ...]) -> Num:
        """The formula for `function(*operands)`, for a numeric function such as `max`."""
        return number_of(self._apply(function, *map(expression_of, operands)), self.known)

    def _apply(self, function: Callable[..., Any], *parts: Expr) -> Expr:
        """The SymPy counterpart of a function of plain numbers, applied to `parts`."""
        known = self.known
        if function in _SIGNS:
            return self._compare(function, *parts)
        if function in (min, max):
            return known.extreme(al.Max if function is max else al.Min, *parts)
        if function is abs:
            sizes = (size for size in (parts[0], -parts[0]) if known.not_negative(size))
            return next(sizes, applied(al.Abs, *parts))
        if function is numbers.floor_divide:
            return self._rounded(al.Floor, _OPERATIONS[numbers.divide](*parts))
        if function in (numbers.floor, numbers.ceil):
            return self._rounded(al.Floor if function is numbers.floor else al.Ceil, *parts)
        if function is numbers.bit_length:
            return known.bit_length(*parts)
        if function is numbers.denominator:
            return known.denominator(*parts)
        if function is numbers.lcm:
            return known.common_multiple(parts)
        if function not in _OPERATIONS:
            raise NeedsValues("the value of a function", parameters_in(known, *parts))
        return _OPERATIONS[function](*parts)

    def _rounded(self, rounding: Expr, value: Expr) -> Expr:
        """The `Floor` or `Ceil` of `value`, with its whole terms taken outside."""
        whole = sympy.Add(*filter(self.known.is_whole, sympy.Add.make_args(value)))
        rest = value - whole
        if rest.as_coeff_Mul()[0] == -1 and self.known.not_negative(al.power(-rest, -al.ONE) - 1):
            return whole + (applied(rounding, rest) if rounding is al.Ceil else -1)
        return whole + applied(rounding, rest)

    def _compare(self, function: Callable[..., Any], first: Expr, second: Expr) -> Expr:
        """The condition `function(first, second)`, such as `<=`. It is 1 or 0 if that is proved."""
        difference = canonical(first - second)
        if difference.is_Number:
            return sympy.Integer(bool(function(difference, 0)))
        if function is operator.eq and al.is_condition(first) and second == 1:
            return first
        # The signs that the difference may still have.
        possible = {-1, 0, 1}
        for sign in (1, -1):
            if self.known.not_negative(sign * difference):
                possible.discard(-sign)
                if self.known.not_negative(sign * difference - 1):
                    possible.discard(0)
        outcomes = {function(sign, 0) for sign in possible}
        if len(outcomes) == 1:
            return sympy.Integer(outcomes.pop())
        return applied(al.RELATIONS[_SIGNS[function]], first, second)

    def parameters(self) -> list[str]:
        """The sorted names of the parameters and other constants that this formula reads."""
        return parameters_in(self.known, self.expression)

    def with_last_index(self, index: Num) -> Num:
        """This column with its last subscript replaced: `x[i, j]` gives `x[i, index]`."""
        entry = self.expression
        return Symbolic(entry.base[(*entry.indices[:-1], expression_of(index))], self.known)

    def has_fractions(self) -> bool:
        """Whether the formula could not be proved whole."""
        return not self.known.is_whole(self.expression)

    def largest_bits(self) -> int:
        """The bit length of the longest numeric coefficient among the formula's terms."""
        scales = (term.as_coeff_Mul()[0] for term in sympy.Add.make_args(self.expression))
        return max(numbers.bit_length(al.plain(scale)) for scale in scales)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Symbolic) and bool(self.expression == other.expression)

    def __hash__(self) -> int:
        return hash(self.expression)
