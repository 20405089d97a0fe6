"""Spaces whose instances are given by ranges with symbolic ends."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any, cast

import sympy

from ilpc.compiler.families.num import NeedsValues, Num, Rerun, Varying, largest_bits, negated
from ilpc.compiler.families.questions import proved_or_rerun, whole_or_rerun
from ilpc.compiler.families.space import Array, Complaint, Nest, Picker, Space
from ilpc.compiler.symbolic.algebra import normal_form as al
from ilpc.compiler.symbolic.algebra.abbreviations import is_step
from ilpc.compiler.symbolic.algebra.extremes import bound_over
from ilpc.compiler.symbolic.algebra.normal_form import Clause, Expr
from ilpc.compiler.symbolic.algebra.signs import name_of
from ilpc.compiler.symbolic.algebra.sums import rank, total
from ilpc.compiler.symbolic.algebra.trees import ONCE, shown
from ilpc.compiler.symbolic.algebra.wholeness import KnownTraits, Named
from ilpc.compiler.symbolic.symbolic_num import expression_of, number_of, parameters_in
from ilpc.dsl.base.errors import error
from ilpc.dsl.base.source import Span

_FEW = 24
_MOST_CASES = 64
_MOST_UNROLLED_STEPS = 1000
_MOST_NESTED_STEPS = 20_000
_LONGEST_NUMBER_BITS = 1024


class SymbolicSpace(Space):
    """A family whose instances are described by a loop's `clauses`, and are never listed."""

    signature: tuple[Clause, ...]

    def __init__(
        self,
        known: KnownTraits,
        clauses: tuple[Clause, ...],
        indices: dict[str, Num],
        copies: int = 1,
    ) -> None:
        """Make the space whose instances are the steps of the loop `clauses`.

        `indices` has each index's value by name, and `known` has the facts about the parameters.
        `copies` is how many copies of this space the unrolled loops around it make.
        """
        self.known = known
        # How many copies of this space the unrolled loops around it make.
        self.copies = copies
        self.clauses = clauses
        # The conditions that have split this space, or the spaces that it was split from.
        self._splits: list[Expr] = []
        self.indices = indices
        self.symbols = [clause.symbol for clause in clauses if clause.symbol is not None]
        self.size = int(Clause(None, al.ZERO) not in clauses)
        # Indices named by their depth, so that equal loops compare equal.
        self._anonymous = {s: sympy.Symbol(f"#{at}") for at, s in enumerate(self.symbols)}
        self.signature = tuple(clause.substituted(self._anonymous) for clause in clauses)

    def number(self, expression: Expr) -> Num:
        """Wrap a SymPy expression as a `Num`: a plain number if it is constant."""
        return number_of(expression, self.known)

    def anonymous(self, value: Num) -> Num:
        """The value with this space's indices renamed `#0`, `#1`, …, to compare across loops."""
        return self.substitute(value, self._anonymous)

    def named(self, anonymous: Num) -> Num:
        """Replace the placeholders `#0`, `#1`, … in a formula by this space's loop indices.

        This undoes the method `anonymous`.
        """
        return self.substitute(anonymous, {new: old for old, new in self._anonymous.items()})

    def substitute(self, value: Num, by: dict[Expr, Expr]) -> Num:
        """The value with each key of `by` replaced by its expression."""
        if not isinstance(value, Varying):
            return value
        return self.number(al.substitute(expression_of(value), by))

    def inside(self, clauses: Sequence[Clause], indices: dict[str, Num]) -> "SymbolicNest":
        """Nest more ranges and conditions in this space. The inner space has these `indices`."""
        inner = SymbolicSpace(self.known, (*self.clauses, *clauses), indices, self.copies)
        return SymbolicNest(tuple(clauses), inner)

    def itself(self) -> Nest:
        """The nest that adds no loop: its inner space is this space."""
        return SymbolicNest((), self)

    def from_the_root(self) -> "SymbolicNest":
        """This space's whole loop as one nest, so that `fold` can sum over all its instances."""
        return SymbolicNest(self.clauses, self)

    def range(self, index: str, low: Num, high: Num, admit: Callable[[int], None]) -> Nest:
        """Nest the loop `for index in low..high`. Nothing is listed, so `admit` is not called."""
        ends = expression_of(low), expression_of(high)
        symbol = self.known.index(index, *ends)
        nest = self.inside([Clause(symbol, *ends)], {**self.indices, index: self.number(symbol)})
        return nest.then(nest.space.where(not proved_or_rerun(high < low)))

    def among(self, indices: Sequence[str], members: Expr) -> Nest:
        """Nest a loop over the symbolic set `members`, with an index for each part of a member."""
        nest = self.itself()
        for place, index in enumerate(indices):
            ends = (end(members, sympy.Integer(place)) for end in (al.First, al.Last))
            low, high = map(self.number, ends)
            nest = nest.then(nest.space.range(index, low, high, lambda _: None))
        is_member = al.In(members, *(expression_of(nest.space.indices[at]) for at in indices))
        self.known.memberships.add(is_member)
        return nest.then(nest.space.where(self.number(is_member)))

    def where(self, condition: Num) -> Nest:
        """The part of this space in which `condition` holds, as a nest.

        Unless the condition is proved, it is added to the loop as a `where` clause.
        """
        condition = self._as_decided(condition)
        if proved_or_rerun(condition):
            return self.itself()
        if not self.symbols and isinstance(condition, Varying):
            # A condition needs a loop to stand in, and its helpers an index to be left out by.
            once = self.range(ONCE, 1, 1, lambda _: None)
            return once.then(once.space.where(condition))
        return self.inside([Clause(None, expression_of(condition))], self.indices)

    def unless_proved(self, condition: Num) -> Nest:
        """An empty nest if the condition is proved to hold, and else this whole space."""
        return self.where(not proved_or_rerun(condition))

    def groups(self, keys: Sequence[Hashable]) -> list[Nest]:
        """Split the space in two: the part where a condition holds, and the part where it does not.

        `keys` comes from a `Rerun` exception, and carries the condition that a rule could not
        decide. Raises `NeedsValues` after too many splits.
        """
        ((clauses, asked),) = cast(Sequence[tuple[tuple[Clause, ...], Expr]], keys)
        # A condition may have a value only under the ones around it, so those go first.
        around = (each.low for each in clauses[len(self.clauses) :] if each.symbol is None)
        condition = self.number(next(around, asked))
        self._splits.append(expression_of(condition))
        if len(self._splits) >= _MOST_CASES:
            names = {name for each in self._splits for name in parameters_in(self.known, each)}
            raise NeedsValues(f"the choice among more than {_MOST_CASES} cases", sorted(names))
        parts = [self.where(condition), self.where(negated(condition))]
        for part in parts:
            cast(SymbolicSpace, part.space)._splits = self._splits
        return parts

    def _as_decided(self, condition: Num) -> Num:
        """Simplify a condition to 1 or 0 if a `where` of this space states it or its opposite.

        Otherwise the condition is returned unchanged.
        """
        if isinstance(condition, Varying):
            own = expression_of(condition)
            for value, stated in enumerate((al.applied(al.Not, own), own)):
                if Clause(None, stated) in self.clauses:
                    return value
        return condition

    def decided_or_rerun(self, condition: Num) -> bool:
        """Whether the condition holds throughout this space.

        If that is not known, it raises `Rerun`: the family is split by the condition, and the rule
        starts again on both parts.
        """
        condition = self._as_decided(condition)
        if isinstance(condition, Varying):
            raise Rerun([(self.clauses, expression_of(condition))])
        return bool(condition)

    def around(self, expressions: Iterable[Expr]) -> "SymbolicSpace":
        """This space without those of its innermost loops whose indices `expressions` do not use.

        A loop is dropped only if it is a range that is proved not to be empty.
        """
        clauses, used = list(self.clauses), sympy.Tuple(*expressions)
        while clauses:
            index, low, high = clauses[-1]
            if index is None or used.has(index) or not self.known.not_negative(high - low):
                break
            clauses.pop()
        if len(clauses) == len(self.clauses):
            return self
        return SymbolicSpace(self.known, tuple(clauses), self.indices, self.copies)

    def subscripted(self, name: str) -> Num:
        """The symbol `name`, with the space's indices as its subscripts."""
        if not self.symbols:
            return self.number(sympy.Symbol(name))
        return self.number(sympy.IndexedBase(name)[tuple(self.symbols)])

    def let(self, name: str, value: Num, at_least: int | None = None) -> Num:
        """Define a let that abbreviates the formula `value`, and return the let's symbol.

        A number or a name is returned as it is, and so is a short formula if there is no
        `at_least`. `name` says what sort of number it is, such as `bits`, which decides its letter
        in the output. The calling rule vouches that the value is whole, and no less than
        `at_least`.
        """
        known, expression = self.known, expression_of(value)
        if not expression.args or expression.is_Indexed:
            return value
        is_free = not expression.has(*self.symbols) and known.is_always_defined(expression)
        space = SymbolicSpace(known, (), {}) if is_free else self.around([expression])
        # A base stays a name, or its powers would come apart into those of its factors.
        is_plain = al.is_short(expression) and known.is_whole(expression)
        is_kept = at_least is not None or not is_plain
        key = is_kept, space.signature, space.anonymous(value)
        if key not in known.own_lets:
            typical = expression_of(space.subscripted(f"#{name}#{len(known.own_lets)}"))
            known.own_lets[key] = named = Named(typical, expression, space.clauses)
            if is_kept:
                known.lets[name_of(typical)] = typical, expression
            else:
                known.short_lets.append(named)
        symbol = space.subscripted(name_of(known.own_lets[key].typical).name)
        if at_least is not None:
            known.lower[name_of(expression_of(symbol))] = sympy.Integer(at_least)
        return symbol if is_kept else value

    def denominator(self, value: Num) -> Num:
        """A positive number whose product with `value` is whole, under this space's conditions."""
        if not isinstance(value, Varying):
            return super().denominator(value)
        conditions = al.conditions_of(self.clauses)
        return self.number(self.known.denominator(expression_of(value), conditions))

    def with_indices(self, indices: dict[str, Num], steps: int = 1) -> Space:
        """The same instances with other `indices`, as at one step of an unrolled loop.

        `steps` is the length of that loop.
        """
        return SymbolicSpace(self.known, self.clauses, indices, self.copies * steps)

    def branch(
        self, condition: Num, then: Callable[[Space], Num], otherwise: Callable[[Space], Num]
    ) -> Num:
        """The formula `if condition then … else …`, or only one side if the condition is known."""
        if not isinstance(condition, Varying):
            return then(self) if condition else otherwise(self)
        parts = map(expression_of, (condition, then(self), otherwise(self)))
        return self.number(al.conditional(*parts))

    def require(self, condition: Num, complaint: Complaint) -> None:
        """Raise the error that the callback `complaint` builds, if `condition` is proved false."""
        if not isinstance(condition, Varying) and not condition:
            raise complaint(lambda value: shown(expression_of(value), self.known))

    def array(self, elements: Num) -> Array:
        """An array over this space's indices, whose element is the formula `elements` in them."""
        return SymbolicArray(self, elements)

    def separate_or_rerun(self, columns: Sequence[Num]) -> None:
        """Do nothing: a symbolic family is not split where two of `columns` may be the same column.

        They are treated as different columns, and every rule allows that.
        """

    def agreed_or_rerun(
        self, function: Callable[[Sequence[Any]], Any], values: Sequence[Num]
    ) -> Any:
        """Return `function(values)`.

        Formulas stand for all instances at once, so the family never has to be split.
        """
        return function(values)


class SymbolicNest(Nest):
    """The `clauses` of a loop that lead from an outer symbolic space to the inner `space`."""

    space: SymbolicSpace

    def __init__(self, clauses: tuple[Clause, ...], space: SymbolicSpace) -> None:
        """Make the nest that adds the loop `clauses` to an outer space, giving `space`."""
        self.clauses = clauses
        self.space = space

    def lift(self, value: Num) -> Num:
        """Return `value` unchanged: a formula of the outer space is valid in the loop too."""
        return value

    def fold(self, function: str, value: Num) -> Num:
        """The formula for the sum, prod, min, max or a common multiple of `value` over the loop."""
        if not self.clauses:
            return value
        known, body = self.space.known, expression_of(value)
        if function == "sum":
            return self.space.number(total(known, self.clauses, body))
        if function == "lcm":
            return self.space.number(known.common_multiple([body], self.clauses))
        return self.space.number(al.folded(function, body, self.clauses))

    def then(self, inner: Nest) -> "SymbolicNest":
        """Compose two nested loops into one nest: this one's clauses, then those of `inner`."""
        assert isinstance(inner, SymbolicNest)
        return SymbolicNest(self.clauses + inner.clauses, inner.space)

    def within(self, part: Nest) -> tuple[Nest, Nest]:
        """Restrict this inner loop to the outer instances that `part` selects.

        Returns the restricted loop, and a nest whose `lift` carries numbers into it. With symbols,
        that one changes nothing.
        """
        assert isinstance(part, SymbolicNest)
        own, clauses = self.space, part.space.clauses + self.clauses
        if clauses != own.clauses:
            own = SymbolicSpace(own.known, clauses, own.indices, own.copies)
        return SymbolicNest(self.clauses, own), own.itself()

    def few_steps(self) -> list[Picker] | None:
        """Unroll the loop: for each step, a function that puts its index values into a formula.

        None if the steps are many, or depend on a symbolic parameter.
        """
        try:
            steps = list(islice(self.steps_or_rerun(), _FEW + 1))
        except NeedsValues:
            return None
        return steps if len(steps) * self.space.copies <= _FEW else None

    def rank(self) -> Num:
        """The position of the loop's current step, counted from 0: `i - 1` for `i in 1..n`."""
        return self.space.number(rank(self.space.known, self.clauses))

    def hull(self, low: Num, high: Num) -> tuple[Num, Num]:
        """A lower bound on `low` and an upper bound on `high` over all steps of the loop."""
        space = self.space
        outer = SymbolicSpace(space.known, space.clauses[: -len(self.clauses) or None], {})

        def bound(value: Num, upward: bool) -> Num:
            """An upper or lower bound on `value` over all steps, as a let if complicated."""
            found = bound_over(space.known, expression_of(value), self.clauses, upward)
            if not found.has(al.If, *al.FOLD_NAME):
                return space.number(found)
            return outer.let("greatest" if upward else "least", space.number(found))

        return bound(low, False), bound(high, True)

    def steps_or_rerun(self) -> Iterator[Picker]:
        """Unroll the loop: for each step, a function that puts its index values into a formula.

        Raises `NeedsValues` if the steps are too many, or depend on a symbolic parameter.
        """
        space = self.space
        found: list[dict[Expr, Expr]] = [{}]
        for group in al.grouped(self.clauses):
            inner: list[dict[Expr, Expr]] = []
            for step in found:
                length, at = self._unrolled([clause.substituted(step) for clause in group])
                steps = len(inner) + length
                if steps > _MOST_UNROLLED_STEPS or steps * space.copies > _MOST_NESTED_STEPS:
                    raise NeedsValues("the unrolling of a long range")
                inner += [step | at(place) for place in range(length)]
            found = inner
        return (partial(space.substitute, by=step) for step in found)

    def _unrolled(self, group: list[Clause]) -> tuple[int, Callable[[int], dict[Expr, Expr]]]:
        """Unroll one level of a loop: the clauses of a range, a `where` or a loop over a set.

        Returns the number of steps, and a function from a step's position to the values of its
        indices. Raises `NeedsValues` if that number is not known.
        """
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

        def indices_at(place: int) -> dict[Expr, Expr]:
            """The value of each index at the set's member with this position."""
            return dict(zip(indices, map(expression_of, known.at(place)), strict=True))

        return known.size, indices_at


class SymbolicArray(Array):
    """An array whose `element` is an expression in the indices of its `domain`.

    A let that stays a name has its `value` too, which is taken where it comes to a short number.
    """

    def __init__(self, domain: SymbolicSpace, element: Num, value: "Num | None" = None) -> None:
        """Make an array with the formula `element` at each instance of `domain`.

        For a let that stays a symbol, `value` is its definition. It is used where it comes to a
        short number.
        """
        self.domain = domain
        self.element = element
        self.value = value

    def has(self, indices: Sequence[Num], space: Space) -> Num:
        """Whether it is proved that there is an element at `indices`."""
        domain = self.domain
        by = dict(zip(domain.symbols, map(expression_of, indices), strict=True))
        return is_step(domain.known, [clause.substituted(by) for clause in domain.clauses])

    def box(self) -> Sequence[tuple[Num, Num]] | None:
        """The (low, high) of each of the array's indices, or None if it is not rectangular.

        It is not if one range depends on another index, or there is a `where`.
        """
        domain, clauses = self.domain, self.domain.clauses
        if any(at is None or sympy.Tuple(*ends).has(*domain.symbols) for at, *ends in clauses):
            return None
        return [(domain.number(low), domain.number(high)) for _, low, high in clauses]

    def keys(self, space: Space) -> tuple[Nest, Sequence[Num]]:
        """A loop nested in `space` over all elements of the array, and its index symbols."""
        assert isinstance(space, SymbolicSpace)
        by, clauses = space.known.with_new_indices(self.domain.clauses)
        return space.inside(clauses, space.indices), list(map(space.number, by.values()))

    def at(self, indices: Sequence[Num], space: Space, name: str, span: Span) -> Num:
        """The formula for `name[indices]`. An index that is proved out of range is an error."""
        domain = self.domain
        if not domain.size:
            raise error(f"`{name}` has no elements, whatever the parameters are", span)
        by = dict(zip(domain.symbols, map(expression_of, indices), strict=True))
        # Inside a loop, which may be empty, an index that is out of range need not be a fault.
        if not clauses_in(space):
            for at, low, high in (clause.substituted(by) for clause in domain.clauses):
                excesses = () if at is None else (low - at, at - high)
                if any(proved_or_rerun(domain.number(excess) > 0) for excess in excesses):
                    raise error(f"an index of `{name}` is out of range here", span)
        if self.value is not None:
            value = domain.substitute(self.value, by)
            if not isinstance(value, Varying) and largest_bits(value) <= _LONGEST_NUMBER_BITS:
                return value
        return domain.substitute(self.element, by)


def clauses_in(steps: Space | Nest | None) -> tuple[Clause, ...]:
    """The ranges and conditions of a symbolic space or nest. None stands for no loop."""
    return cast(SymbolicSpace | SymbolicNest, steps).clauses if steps else ()


def count(space: Space, each: Num = 1) -> Num:
    """The formula for the number of instances of `space`, or for the sum of `each` over them."""
    return cast(SymbolicSpace, space).from_the_root().fold("sum", each)


def run_of(column: Num, space: SymbolicSpace) -> tuple[Num, Num] | None:
    """The first and last subscript that `column` has in `space`, if it has one that counts up.

    `x[i + 1]` for `i in 1..n` gives (2, n + 1), and `x[3]` with no loop gives (3, 3).
    """
    subscripts = al.subscripts(expression_of(column))
    if len(subscripts) != 1 or len(space.clauses) > 1:
        return None
    if not space.clauses:
        return space.number(*subscripts), space.number(*subscripts)
    index, low, high = space.clauses[0]
    if index is None or (shift := subscripts[0] - index).has(index):
        return None
    return space.number(low + shift), space.number(high + shift)
