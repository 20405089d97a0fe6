"""Spaces whose instances are given by ranges with symbolic ends."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from typing import Any, cast

import sympy

from ilpc.compiler.families.num import NeedsValues, Num, Varying, largest_bits
from ilpc.compiler.families.questions import proved_for_all, proved_or_rerun, whole_or_rerun
from ilpc.compiler.families.space import Array, Complaint, Nest, Picker, Space
from ilpc.compiler.symbolic.algebra import normal_form as al
from ilpc.compiler.symbolic.algebra.normal_form import Clause, Expr
from ilpc.compiler.symbolic.algebra.sums import total
from ilpc.compiler.symbolic.algebra.trees import shown
from ilpc.compiler.symbolic.algebra.wholeness import Known
from ilpc.compiler.symbolic.symbolic_num import expression_of, number_of
from ilpc.dsl.base.errors import error
from ilpc.dsl.base.source import Span

_MOST_UNROLLED_STEPS = 1000
_MOST_NESTED_STEPS = 20_000
_LONGEST_NUMBER_BITS = 1024


class SymbolicSpace(Space):
    def __init__(
        self, known: Known, clauses: tuple[Clause, ...], indices: dict[str, Num], copies: int = 1
    ) -> None:
        self.known = known
        # How many like it the unrolled loops around it make.
        self.copies = copies
        self.clauses = clauses
        self.indices = indices
        self.symbols = [clause.symbol for clause in clauses if clause.symbol is not None]
        self.size = int(Clause(None, al.ZERO) not in clauses)
        # Indices named by their depth, so that equal loops compare equal.
        self._anonymous = {s: sympy.Symbol(f"#{at}") for at, s in enumerate(self.symbols)}
        self.signature = tuple(clause.substituted(self._anonymous) for clause in clauses)

    def number(self, expression: Expr) -> Num:
        return number_of(expression, self.known)

    def anonymous(self, value: Num) -> Num:
        return self.substitute(value, self._anonymous)

    def named(self, anonymous: Num) -> Num:
        return self.substitute(anonymous, {new: old for old, new in self._anonymous.items()})

    def substitute(self, value: Num, by: dict[Expr, Expr]) -> Num:
        if not isinstance(value, Varying):
            return value
        return self.number(al.substitute(expression_of(value), by))

    def _inside(self, clause: Clause, indices: dict[str, Num]) -> "SymbolicNest":
        return SymbolicNest(
            (clause,), SymbolicSpace(self.known, (*self.clauses, clause), indices, self.copies)
        )

    def itself(self) -> Nest:
        return SymbolicNest((), self)

    def range(self, index: str, low: Num, high: Num, admit: Callable[[int], None]) -> Nest:
        ends = expression_of(low), expression_of(high)
        symbol = self.known.index(index, *ends)
        nest = self._inside(Clause(symbol, *ends), {**self.indices, index: self.number(symbol)})
        return nest.then(nest.space.where(not proved_or_rerun(high < low)))

    def among(self, indices: Sequence[str], members: Expr) -> Nest:
        nest = self.itself()
        for place, index in enumerate(indices):
            low, high = (
                self.number(end(members, sympy.Integer(place))) for end in (al.First, al.Last)
            )
            nest = nest.then(nest.space.range(index, low, high, lambda _: None))
        parts = (expression_of(nest.space.indices[index]) for index in indices)
        return nest.then(nest.space.where(self.number(al.In(members, *parts))))

    def where(self, condition: Num) -> Nest:
        if proved_or_rerun(condition):
            return self.itself()
        if not self.symbols and isinstance(condition, Varying):
            # A condition needs a loop to stand in, and its helpers an index to be left out by.
            once = self.range("#", 1, 1, lambda _: None)
            return once.then(once.space.where(condition))
        return self._inside(Clause(None, expression_of(condition)), self.indices)

    def unless_proved(self, condition: Num) -> Nest:
        return self.where(not proved_or_rerun(condition))

    def groups(self, keys: Sequence[Hashable]) -> list[Nest]:
        raise AssertionError("a symbolic number never asks for a rerun")

    def with_indices(self, indices: dict[str, Num], steps: int = 1) -> Space:
        return SymbolicSpace(self.known, self.clauses, indices, self.copies * steps)

    def branch(
        self, condition: Num, then: Callable[[Space], Num], otherwise: Callable[[Space], Num]
    ) -> Num:
        if not isinstance(condition, Varying):
            return then(self) if condition else otherwise(self)
        parts = map(expression_of, (condition, then(self), otherwise(self)))
        return self.number(al.conditional(*parts))

    def require(self, condition: Num, complaint: Complaint) -> None:
        if not isinstance(condition, Varying) and not condition:
            raise complaint(lambda value: shown(expression_of(value), self.known))

    def array(self, elements: Num) -> Array:
        return SymbolicArray(self, elements)

    def separate_or_rerun(self, columns: Sequence[Num]) -> None:
        """References that only sometimes agree stay apart: every rule is valid either way."""

    def agreed_or_rerun(
        self, function: Callable[[Sequence[Any]], Any], values: Sequence[Num]
    ) -> Any:
        return function(values)


class SymbolicNest(Nest):
    space: SymbolicSpace

    def __init__(self, clauses: tuple[Clause, ...], space: SymbolicSpace) -> None:
        self.clauses = clauses
        self.space = space

    def lift(self, value: Num) -> Num:
        return value

    def fold(self, function: str, value: Num) -> Num:
        if not self.clauses:
            return value
        known, body = self.space.known, expression_of(value)
        if function == "sum":
            return self.space.number(total(known, self.clauses, body))
        if function == "lcm":
            return self.space.number(known.common_multiple([body], self.clauses))
        return self.space.number(al.folded(function, body, self.clauses))

    def then(self, inner: Nest) -> "SymbolicNest":
        assert isinstance(inner, SymbolicNest)
        return SymbolicNest(self.clauses + inner.clauses, inner.space)

    def within(self, part: Nest) -> tuple[Nest, Nest]:
        return self, self.space.itself()

    def steps_or_rerun(self) -> Iterator[Picker]:
        space = self.space
        found: list[dict[Expr, Expr]] = [{}]
        for group in al.grouped(self.clauses):
            inner: list[dict[Expr, Expr]] = []
            for step in found:
                length, at = self._steps([clause.substituted(step) for clause in group])
                steps = len(inner) + length
                if steps > _MOST_UNROLLED_STEPS or steps * space.copies > _MOST_NESTED_STEPS:
                    raise NeedsValues("the unrolling of a long range")
                inner += [step | at(place) for place in range(length)]
            found = inner
        return (partial(space.substitute, by=step) for step in found)

    def _steps(self, group: list[Clause]) -> tuple[int, Callable[[int], dict[Expr, Expr]]]:
        """How many there are, and the indices at each."""
        space, (index, low, high) = self.space, group[0]
        if index is None:
            return whole_or_rerun(space.number(low), "a `where`"), lambda _: {}
        if len(group) == 1:
            length = whole_or_rerun(space.number(high - low + 1), "the length of a range")
            return length, lambda place: {index: low + place}
        members, *indices = group[-1].low.args
        if members not in space.known.members:
            raise NeedsValues("the size of a set", cast(Varying, space.number(low)).parameters())
        known = space.known.members[members]

        def at(place: int) -> dict[Expr, Expr]:
            return dict(zip(indices, map(expression_of, known.at(place)), strict=True))

        return known.size, at


class SymbolicArray(Array):
    """An array whose element is an expression in its indices.

    A let that stays a name has its `value` too, which is taken where it comes to a short number.
    """

    def __init__(self, domain: SymbolicSpace, element: Num, value: "Num | None" = None) -> None:
        self.domain = domain
        self.element = element
        self.value = value

    def has(self, indices: Sequence[Num], space: Space) -> Num:
        number, domain = self.domain.number, self.domain
        by = dict(zip(domain.symbols, map(expression_of, indices), strict=True))
        return all(
            proved_for_all(number(low))
            if at is None
            else proved_for_all(number(at - low) >= 0) and proved_for_all(number(high - at) >= 0)
            for at, low, high in (clause.substituted(by) for clause in domain.clauses)
        )

    def at(self, indices: Sequence[Num], space: Space, name: str, span: Span) -> Num:
        domain = self.domain
        if not domain.size:
            raise error(f"`{name}` has no elements, whatever the parameters are", span)
        by = dict(zip(domain.symbols, map(expression_of, indices), strict=True))
        # Inside a loop, which may be empty, an index that is out of range need not be a fault.
        for clause in () if cast(SymbolicSpace, space).clauses else domain.clauses:
            at, low, high = clause.substituted(by)
            if at is not None and any(
                proved_or_rerun(domain.number(g) > 0) for g in (low - at, at - high)
            ):
                raise error(f"an index of `{name}` is out of range here", span)
        value = None if self.value is None else domain.substitute(self.value, by)
        if (
            value is None
            or isinstance(value, Varying)
            or largest_bits(value) > _LONGEST_NUMBER_BITS
        ):
            return domain.substitute(self.element, by)
        return value
