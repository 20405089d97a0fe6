"""Linear values in a row: the bits of a number, the entries of a table, the steps of a loop.

A rule that goes through a `Series` is written once. It is unrolled where the length is a number,
and gives families with one more index where that is a formula.

Mathematics: a chain's first state is given, and each step determines the next from the one before.
Needs: every state is whole, and within the chain's bounds.
Adds: for each step what its link adds. A family has a column for every state, and a row that
gives the first.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import ClassVar, NamedTuple, TypeAlias, cast

from ilpc.compiler.families.num import Num, Varying, greatest, least
from ilpc.compiler.families.questions import whole_or_rerun
from ilpc.compiler.families.space import Nest
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.rules.choice import Choice, choice, pin
from ilpc.compiler.model.columns import Bounds, Definition
from ilpc.compiler.model.polynomial import Poly, PolyTerm, common_denominator

_RULE = "a link of a chain"
# From a builder for a step, the number of steps before it, and its item.
AtAStep: TypeAlias = Callable[[Builder, Num, Poly], Poly]


class Chain(NamedTuple):
    """A recurrence over a series: whole states s_0..s_count, each step linking two neighbours.

    `link` takes what `AtAStep` does and the state that is known, and gives the other. `given` holds
    whatever else it reads. `bounds` are those of the state at a place. With the place as its last
    operand, `closed_form` is its value.
    """

    name: str
    start: Poly
    link: Callable[[Builder, Num, Poly, Poly], "Choice | Poly"]
    bounds: Callable[[Num], Bounds]
    given: Sequence[Num] = ()
    is_downward: bool = False
    closed_form: Definition | None = None


class Series(ABC):
    """A sequence of linear polynomials, whose length is a number or a formula."""

    # Whether rules go through it as one family of rows, and not item by item.
    is_family: ClassVar[bool] = False

    @property
    @abstractmethod
    def count(self) -> Num: ...

    @abstractmethod
    def steps(self, builder: Builder) -> Iterator[tuple[Builder, Num, Poly]]:
        """Yield a builder, the position and the item, for each item of the series.

        A series of symbolic length yields just once, with its loop index as the position.
        """

    @abstractmethod
    def total(self, builder: Builder, term: AtAStep) -> Poly:
        """The sum of `term(builder, position, item)` over the items of the series."""

    @abstractmethod
    def hull(self, builder: Builder) -> Bounds:
        """Bounds that hold for all the items, which must be whole."""

    @abstractmethod
    def denominator(self) -> Num:
        """A common denominator of all the items."""

    @abstractmethod
    def mapped(self, function: Callable[[Poly], Poly]) -> "Series":
        """The series with `function` applied to each item."""

    @abstractmethod
    def run(self, first: Num, length: Num) -> "Series":
        """The slice of `length` items from position `first` on. A symbolic series may keep more."""

    @abstractmethod
    def as_operands(self) -> Sequence[Poly]:
        """Polynomials that identify this series, as a part of the key under which `Builder.shared`
        caches helpers."""

    @abstractmethod
    def of_operands(self, operands: Sequence[Poly]) -> "Series":
        """Rebuild the series from the polynomials of `as_operands`, as `Builder.shared` passes them
        to its `define` function."""

    @abstractmethod
    def item_at(self, position: Poly) -> Definition:
        """The definition of a helper that equals the item at a variable position."""

    @abstractmethod
    def followed(self, builder: Builder, chain: Chain) -> Poly:
        """Write the rows of the recurrence `chain`, which folds the items into a state one by one,
        as a running product does. Returns the final state."""

    def cleared(self) -> tuple["Series", Num]:
        """The series with whole items, and the number that they were multiplied by."""
        scale = self.denominator()
        return self.mapped(lambda item: item.cleared(scale)), scale


@dataclass(frozen=True)
class Unrolled(Series):
    """A series of known length, as a list."""

    items: Sequence[Poly]

    @property
    def count(self) -> int:
        return len(self.items)

    def steps(self, builder: Builder) -> Iterator[tuple[Builder, Num, Poly]]:
        """Yield the builder, the position and the item, for each item of the list."""
        return ((builder, place, item) for place, item in enumerate(self.items))

    def total(self, builder: Builder, term: AtAStep) -> Poly:
        """The sum of `term(builder, position, item)` over the items."""
        return Poly.sum(term(*step) for step in self.steps(builder))

    def hull(self, builder: Builder) -> Bounds:
        """The least lower and the greatest upper bound of the items."""
        lows, highs = zip(*map(builder.bounds, self.items), strict=True)
        return reduce(least, lows), reduce(greatest, highs)

    def denominator(self) -> Num:
        return common_denominator(self.items)

    def mapped(self, function: Callable[[Poly], Poly]) -> Series:
        return Unrolled(list(map(function, self.items)))

    def run(self, first: Num, length: Num) -> Series:
        """At most `length` items, from place `first` on."""
        start, most = (whole_or_rerun(each, "an index") for each in (first, length))
        return Unrolled(self.items[start : start + most])

    def as_operands(self) -> Sequence[Poly]:
        """The items, which identify this series in the cache of `Builder.shared`."""
        return self.items

    def of_operands(self, operands: Sequence[Poly]) -> Series:
        """The series whose items are these operands."""
        return Unrolled(operands)

    def item_at(self, position: Poly) -> Definition:
        """The definition of a helper that equals the listed item at a variable position."""
        return Definition("element", (position, *self.items))

    def followed(self, builder: Builder, chain: Chain) -> Poly:
        """Fold the items into a state by the recurrence `chain`, with rows for each step in turn.
        Returns the final state as a linear polynomial."""
        state, steps = chain.start, list(enumerate(self.items))
        for place, item in reversed(steps) if chain.is_downward else steps:
            link = chain.link(builder, place, item, state)
            known = chain.bounds(place + (not chain.is_downward))
            state = choice(builder, *link, known) if isinstance(link, Choice) else link
        return state


@dataclass(frozen=True)
class SymbolicSeries(Series):
    """A series whose length is a formula: one typical item, in the indices of a loop."""

    loop: Nest
    item: Poly
    is_family = True

    @property
    def count(self) -> Num:
        return self.loop.fold("sum", 1)

    def _loop_inside(self, builder: Builder) -> Nest:
        """The series' loop as a nest directly inside the builder's space, which may lack outer
        loops that the series does not depend on."""
        return self.loop.within(builder.space.itself())[0]

    def steps(self, builder: Builder) -> Iterator[tuple[Builder, Num, Poly]]:
        """Yield once: a builder inside the series' loop, the symbolic position, and the item there.
        An empty loop yields nothing."""
        if (loop := self._loop_inside(builder)).space.size:
            yield replace(builder, space=loop.space), loop.rank(), self.item

    def total(self, builder: Builder, term: AtAStep) -> Poly:
        """The symbolic sum of `term(builder, position, item)` over the series' loop."""
        return Poly.sum(
            term(*step).summed(self._loop_inside(builder)) for step in self.steps(builder)
        )

    def hull(self, builder: Builder) -> Bounds:
        """Bounds that hold for the item at every step of the loop."""
        return self._loop_inside(builder).hull(*builder.bounds(self.item))

    def denominator(self) -> Num:
        return self.loop.fold("lcm", self.item.denominator())

    def mapped(self, function: Callable[[Poly], Poly]) -> Series:
        return SymbolicSeries(self.loop, function(self.item))

    def run(self, first: Num, length: Num) -> Series:
        """The series itself, not sliced: with symbols, a variable position can reach every item.
        `first` must be 0."""
        assert first == 0, "with symbols, the terms of a position are not merged"
        return self

    def as_operands(self) -> Sequence[Poly]:
        """One polynomial that identifies the series, for `Builder.shared`."""
        # Its sum alone would not tell the constants of the steps apart.
        constants = PolyTerm(self.item.constant, (), self.loop)
        return [Poly(0, [constants, *Poly(0, self.item.terms).summed(self.loop).terms])]

    def of_operands(self, operands: Sequence[Poly]) -> Series:
        """Return this series unchanged, and ignore `operands`: unlike a list, a symbolic series
        need not be rebuilt inside `Builder.shared`."""
        return self

    def item_at(self, position: Poly) -> Definition:
        """The definition of a helper that equals the item at a variable step of the loop."""
        return Definition("pick", (position, self.item), self.loop)

    def followed(self, builder: Builder, chain: Chain) -> Poly:
        """Fold the items into a state by the recurrence `chain`, with one family of rows for all
        steps. Returns the final state.

        Equal uses share their helpers and rows.
        """

        def define(outer: Builder, *operands: Poly) -> list[Poly]:
            """Add an indexed helper for the states of the recurrence, a row that fixes the first,
            and rows that tie each to the next. Returns the final state."""
            places, at = places_up_to(outer, self.count)
            inner = replace(outer, space=places.space)
            operation, read, over = chain.closed_form or Definition("chain", operands)
            if operation == "largest":
                over = self._loop_inside(outer)
                read = (*read, self.item, Poly(over.rank()))
            states = inner.helper(
                chain.name, chain.bounds(at), operation, *read, Poly(at), over=over
            )
            first, last = (self.count, 0) if chain.is_downward else (0, self.count)
            outer.row(element_of(states, first) - chain.start, "=", _RULE)
            for step, place, item in self.steps(outer):
                known, other = (element_of(states, place + k) for k in (0, 1))
                if chain.is_downward:
                    known, other = other, known
                link = chain.link(step, place, item, known)
                if isinstance(link, Choice):
                    pin(step, other, link)
                else:
                    step.row(other - link, "=", _RULE)
            return [element_of(states, last)]

        operands = [*self.as_operands(), chain.start, *map(Poly, chain.given)]
        return builder.shared(chain.name, operands, define)[0]


def places_up_to(builder: Builder, last: Num) -> tuple[Nest, Num]:
    """A symbolic loop from 0 to `last`, and its index."""
    loop = builder.space.range("k#", 0, last, lambda _: None)
    return loop, loop.space.indices["k#"]


def element_of(helpers: Poly, place: Num) -> Poly:
    """The element `h[place]` of an indexed helper column `h[k]`: the same column with its last
    index replaced."""
    return Poly.column(cast(Varying, helpers.single_column).with_last_index(place))
