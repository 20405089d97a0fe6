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
        """A builder, the place and the item, for each step or for the typical one."""

    @abstractmethod
    def total(self, builder: Builder, term: AtAStep) -> Poly:
        """The sum of `term` over all the steps."""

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
        """The items from place `first` on. Those past `length` may be dropped."""

    @abstractmethod
    def as_operands(self) -> Sequence[Poly]:
        """The series as operands for `Builder.shared`, which tells two series apart by them."""

    @abstractmethod
    def of_operands(self, operands: Sequence[Poly]) -> "Series":
        """The series again, inside a definition that was handed its `as_operands`."""

    @abstractmethod
    def item_at(self, position: Poly) -> Definition:
        """The definition of a helper that equals the item at a variable position."""

    @abstractmethod
    def followed(self, builder: Builder, chain: Chain) -> Poly:
        """Write the rows of a chain along the series, and return its last state."""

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
        """The builder, the place and the item, for each item."""
        return ((builder, place, item) for place, item in enumerate(self.items))

    def total(self, builder: Builder, term: AtAStep) -> Poly:
        """The sum of `term` over the items."""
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
        return self.items

    def of_operands(self, operands: Sequence[Poly]) -> Series:
        """The series whose items are these operands."""
        return Unrolled(operands)

    def item_at(self, position: Poly) -> Definition:
        """The definition of a helper that equals the listed item at a variable position."""
        return Definition("element", (position, *self.items))

    def followed(self, builder: Builder, chain: Chain) -> Poly:
        """Write the rows of each link of a chain in turn, and return its last state."""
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
        """The series' loop, seen from the builder, which may stand outside loops that
        it ignores."""
        return self.loop.within(builder.space.itself())[0]

    def steps(self, builder: Builder) -> Iterator[tuple[Builder, Num, Poly]]:
        """A builder inside the loop, the place and the typical item, unless the loop is empty."""
        if (loop := self._loop_inside(builder)).space.size:
            yield replace(builder, space=loop.space), loop.rank(), self.item

    def total(self, builder: Builder, term: AtAStep) -> Poly:
        """The sum of `term` over the loop."""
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
        """The whole series, since with symbols a position can reach every item."""
        assert first == 0, "with symbols, the terms of a position are not merged"
        return self

    def as_operands(self) -> Sequence[Poly]:
        """One polynomial that identifies the series, for `Builder.shared`."""
        # Its sum alone would not tell the constants of the steps apart.
        constants = PolyTerm(self.item.constant, (), self.loop)
        return [Poly(0, [constants, *Poly(0, self.item.terms).summed(self.loop).terms])]

    def of_operands(self, operands: Sequence[Poly]) -> Series:
        """The series itself, which a symbolic definition can read directly."""
        return self

    def item_at(self, position: Poly) -> Definition:
        """The definition of a helper that equals the item at a variable step of the loop."""
        return Definition("pick", (position, self.item), self.loop)

    def followed(self, builder: Builder, chain: Chain) -> Poly:
        """Write a chain as one family of rows, shared between uses, and return its last state."""

        def define(outer: Builder, *operands: Poly) -> list[Poly]:
            """Add one indexed helper for all states of the chain, and its rows. Returns the last
            state."""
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
    """An indexed helper of a symbolic loop, at another place of that loop."""
    return Poly.column(cast(Varying, helpers.single_column).with_last_index(place))
