"""Spaces whose instances are given by ranges with symbolic ends."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cache, partial
from typing import Any, NamedTuple, cast

import sympy

from ilpc.compiler.space import Array, Complaint, Nest, Picker, Space
from ilpc.compiler.symbolic.algebra import Expr, denominator_factors
from ilpc.compiler.symbolic.number import condition_of, expression_of, is_condition, number_of
from ilpc.compiler.symbolic.signs import Signs
from ilpc.compiler.values import NeedsValues, Num, Varying, greatest, settle, surely
from ilpc.dsl.errors import error
from ilpc.dsl.source import Span

_MOST_UNROLLED_STEPS = 1000


class Clause(NamedTuple):
    """`symbol in low..high`, or with no symbol the condition in `low`."""

    symbol: Expr | None
    low: Expr
    high: Expr = None


class Family(Space):
    def __init__(self, signs: Signs, clauses: tuple[Clause, ...], indices: dict[str, Num]) -> None:
        self.signs = signs
        self.clauses = clauses
        self.indices = indices
        self.symbols = [clause.symbol for clause in clauses if clause.symbol is not None]
        self.size = int(Clause(None, sympy.false) not in clauses)
        # Indices named by their depth, so that equal loops compare equal.
        self._anonymous = {
            s: sympy.Symbol(f"#{at}", integer=True) for at, s in enumerate(self.symbols)
        }
        self.signature = tuple(
            tuple(part.xreplace(self._anonymous) for part in clause if part is not None)
            for clause in clauses
        )

    def number(self, expression: Expr) -> Num:
        return number_of(expression, self.signs)

    def anonymous(self, value: Num) -> Num:
        return self.substitute(value, self._anonymous)

    def named(self, anonymous: Num) -> Num:
        return self.substitute(anonymous, {new: old for old, new in self._anonymous.items()})

    def substitute(self, value: Num, by: dict[Expr, Expr]) -> Num:
        return (
            self.number(expression_of(value).xreplace(by)) if isinstance(value, Varying) else value
        )

    def _inside(self, clause: Clause, indices: dict[str, Num]) -> "Steps":
        return Steps((clause,), Family(self.signs, (*self.clauses, clause), indices))

    def itself(self) -> Nest:
        return Steps((), self)

    def range(self, index: str, low: Num, high: Num, admit: Callable[[int], None]) -> Nest:
        symbol = sympy.Dummy(index, integer=True)
        clause = Clause(symbol, expression_of(low), expression_of(high))
        self.signs.lower[symbol], self.signs.upper[symbol] = clause.low, clause.high
        nest = self._inside(clause, {**self.indices, index: self.number(symbol)})
        return nest.then(nest.space.where(not surely(high < low)))

    def where(self, condition: Num) -> Nest:
        if surely(condition):
            return self.itself()
        if not self.symbols and isinstance(condition, Varying):
            # A condition needs a loop to stand in, and its helpers an index to be left out by.
            once = self.range("#", 1, 1, lambda _: None)
            return once.then(once.space.where(condition))
        return self._inside(Clause(None, condition_of(condition)), self.indices)

    def unless(self, condition: Num) -> Nest:
        return self.where(not surely(condition))

    def groups(self, keys: Sequence[Hashable]) -> list[Nest]:
        raise AssertionError("a symbolic number never asks for a split")

    def with_indices(self, indices: dict[str, Num]) -> Space:
        return Family(self.signs, self.clauses, indices)

    def branch(
        self, condition: Num, then: Callable[[Space], Num], otherwise: Callable[[Space], Num]
    ) -> Num:
        if not isinstance(condition, Varying):
            return then(self) if condition else otherwise(self)
        holds, sides = condition_of(condition), (then(self), otherwise(self))
        if any(type(side) is bool or is_condition(expression_of(side)) for side in sides):
            yes, no = map(condition_of, sides)
            if no == sympy.true or yes == sympy.true:
                return self.number(
                    sympy.Or(sympy.Not(holds), yes) if no == sympy.true else holds | no
                )
            return self.number((holds & yes) | (sympy.Not(holds) & no))
        yes, no = map(expression_of, sides)
        return self.number(sympy.Piecewise((yes, holds), (no, True), evaluate=False))

    def require(self, condition: Num, complaint: Complaint) -> None:
        if not isinstance(condition, Varying) and not condition:
            raise complaint(lambda value: str(expression_of(value)))

    def array(self, elements: Num) -> Array:
        return Formula(self, elements)

    def separate(self, columns: Sequence[Num]) -> None:
        """References that only sometimes agree stay apart: every rule is valid either way."""

    def each_instance(self, function: Callable[[Sequence[Any]], Any], values: Sequence[Num]) -> Any:
        return function(values)


class Steps(Nest):
    space: Family

    def __init__(self, clauses: tuple[Clause, ...], space: Family) -> None:
        self.clauses = clauses
        self.space = space

    def lift(self, value: Num) -> Num:
        return value

    def fold(self, function: str, value: Num) -> Num:
        if not self.clauses:
            return value
        if function == "sum":
            return total(self.space, self.clauses, value)
        symbols = [clause.symbol for clause in self.clauses if clause.symbol is not None]
        if function == "lcm" and not expression_of(value).has(*symbols):
            return value
        if function == "prod" and len(symbols) == len(self.clauses):
            return self.space.number(sympy.Product(expression_of(value), *reversed(self.clauses)))
        name = "common denominator" if function == "lcm" else function
        raise NeedsValues(f"the {name} over a range")

    def then(self, inner: Nest) -> "Steps":
        assert isinstance(inner, Steps)
        return Steps(self.clauses + inner.clauses, inner.space)

    def within(self, part: Nest) -> tuple[Nest, Nest]:
        return self, self.space.itself()

    def steps(self) -> Iterator[Picker]:
        space = self.space
        found: list[dict[Expr, Expr]] = [{}]
        for index, low, high in self.clauses:
            if index is None:
                kept = (space.number(sympy.simplify(low.xreplace(known))) for known in found)
                found = [
                    k for k, holds in zip(found, kept, strict=True) if settle(holds, "a `where`")
                ]
                continue
            inner: list[dict[Expr, Expr]] = []
            for known in found:
                length = settle(
                    space.number((high - low + 1).xreplace(known)), "the length of a range"
                )
                if len(inner) + length > _MOST_UNROLLED_STEPS:
                    raise NeedsValues("the unrolling of a long range")
                inner += [known | {index: low.xreplace(known) + step} for step in range(length)]
            found = inner
        return (partial(space.substitute, by=known) for known in found)


def total(space: Family, clauses: Sequence[Clause], value: Num) -> Num:
    """The sum of a number over the clauses, in closed form where that is plain."""
    for index, low, high in reversed(clauses):
        body = expression_of(value)
        if index is None:
            value = (
                space.number(sympy.Piecewise((body, low), (0, True), evaluate=False)) if body else 0
            )
            continue
        fixed, varying = body.as_independent(index, as_Add=True)
        length = space.number(high - low + 1)
        # A divisor may be 0 just where the range is empty.
        if not surely(length > 0) and any(f.free_symbols for f in denominator_factors(fixed)):
            value = _written_sum(space, body, Clause(index, low, high))
            continue
        value = space.number(fixed) * greatest(length, 0)
        if varying == 0:
            continue
        if varying.is_polynomial(index) and not varying.has(sympy.Indexed) and surely(length >= 0):
            value += space.number(sympy.summation(varying, (index, low, high)))
        else:
            sign = -1 if varying.could_extract_minus_sign() else 1
            value += _written_sum(space, sign * varying, Clause(index, low, high)) * sign
    return value


def _written_sum(space: Family, body: Expr, clause: Clause) -> Num:
    """Over a symbol that all equal sums have, so that they add up and cancel."""
    index, low, high = cast(tuple[Expr, ...], clause)
    bound = _bound_symbol(index.name, sum(len(s.limits) for s in body.atoms(sympy.Sum)))
    written = sympy.Sum(body.xreplace({index: bound}), (bound, low, high))
    if space.signs.not_negative(body):
        space.signs.lower[written] = sympy.Integer(0)
    return space.number(written)


@cache
def _bound_symbol(name: str, depth: int) -> Expr:
    return sympy.Dummy(name, integer=True)


class Formula(Array):
    """An array whose element is an expression in its indices."""

    def __init__(self, domain: Family, element: Num) -> None:
        self.domain = domain
        self.element = element

    def at(self, indices: Sequence[Num], space: Space, name: str, span: Span) -> Num:
        by = dict(zip(self.domain.symbols, map(expression_of, indices), strict=False))
        number = self.domain.number
        # Inside a loop, which may be empty, an index that is out of range need not be a fault.
        for index, low, high in () if cast(Family, space).clauses else self.domain.clauses:
            at = by.get(index)
            if at is not None and any(
                surely(number(gap) > 0) for gap in (low.xreplace(by) - at, at - high.xreplace(by))
            ):
                raise error(f"the index {at} of `{name}` is out of range", span)
        return self.domain.substitute(self.element, by)
