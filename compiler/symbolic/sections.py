"""The parts of an `Appendix`: sections, sizes and items, as syntax trees ready to print."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, NamedTuple

from ilpc.compiler.model.system import Stage
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree.syntax import Apply, Compare, Loop, Node

# In a multiplicity, these are applied to a variable: its own multiplicity, and the sum of its
# values over the choices of an `each` line. The latter is followed by the line's number, from 1.
COUNT, OVER_EACH = "count", "sum_over_each"
# The sum of a variable over the bins, each of which has the values that `encode` lines give it.
OVER_BINS = "sum_over_bins"


class ColumnFamily(NamedTuple):
    """A family of variables. If it is `shifted`, that equation gives the original's value.

    `kind` is `source`, `slack`, `bound`, or the name that a rule gave its helper.
    """

    declaration: st.Variables
    shifted: st.Constraint | None
    kind: str
    source: st.Statement | None


class Size(NamedTuple):
    """One size of a stage, such as its number of rows: a formula, and what stands in its O().

    `at_defaults` is the growth where some parameters have their defaults, if that differs.
    """

    exact: Node
    growth: Node
    at_defaults: Node | None = None
    is_a_bound: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Digit(st.Quantified):
    """A family of equations, each weighted by the base to the power of its `place`."""

    place: Node


@dataclass(frozen=True, eq=False, repr=False)
class Item(st.Statement):
    """A family of item types, one for each element of a column.

    If it `is_a_part`, the loop runs over only some elements. If it `is_encoded`, the multiplicity
    is the total that `encode` lines settle.
    """

    loop: Loop
    column: Node
    size: Node
    multiplicity: Node
    is_a_partner: bool = False
    is_a_part: bool = False
    is_encoded: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class GuessedTotal(st.Statement):
    """A guessed total: its `symbol` and range, and its variable `column` before any shift."""

    loop: Loop
    column: Node
    symbol: Node
    low: Node
    high: Node


@dataclass(frozen=True)
class SymbolicInstance:
    """The bin packing instances of a `pack` block: one for each choice of the guesses that meets
    the conditions, and gives every item type a whole multiplicity from 0 up.

    `uses` and `totals` are the block's own lines, and `encodings` are its `encode` lines that a sum
    over the bins rests on. A multiplicity may read those before it.
    """

    bins: st.Let
    uses: list[st.Each]
    totals: list[st.Total]
    encodings: list[st.Constraint]
    guesses: list[GuessedTotal]
    items: list[Item]
    conditions: list[st.Constraint]

    def mapped(self, function: Callable[[Any], Any]) -> "SymbolicInstance":
        """A copy with `function` applied to each statement."""
        bins, *lists = vars(self).values()
        return SymbolicInstance(function(bins), *(list(map(function, each)) for each in lists))

    def encoded_totals(self) -> Iterator[st.Total]:
        """Yield `count(column) = multiplicity` for each total that `encode` lines settle."""
        for item in self.items:
            if item.is_encoded:
                sides = Apply(item.span, (item.column,), COUNT), item.multiplicity
                yield st.Total(item.span, Compare(item.span, sides, ("=",)), item.loop)


@dataclass(frozen=True)
class Section:
    """One stage. Each row stands with the statement it came from; the knapsack row with None.

    The fields from `lets` on are for the knapsack stage: the lemma's three numbers, and the row by
    its digits. The digits are the equations, the bounds, and the one at the place `top`.
    `unpaired` has the positions in `columns` of the families whose bounds need no digit.
    """

    stage: Stage
    columns: list[ColumnFamily]
    rows: list[tuple[st.Statement | None, st.Constraint]]
    objective: st.Objective | None
    sizes: dict[str, Size]
    lets: tuple[st.Let, ...] = ()
    digits: list[Digit] = field(default_factory=list)
    top: st.Let | None = None
    instance: SymbolicInstance | None = None
    unpaired: list[int] = field(default_factory=list)

    def parts(self) -> Iterator[st.Statement | Node]:
        """Every statement and formula that the section states."""
        for column in self.columns:
            yield from filter(None, (column.declaration, column.shifted))
        yield from (row for _, row in self.rows)
        yield from filter(None, (self.objective, self.top, *self.lets))
        yield from (each for size in self.sizes.values() for each in size if isinstance(each, Node))
        if self.instance:
            yield from (self.instance.bins, *self.instance.encodings, *self.instance.guesses)
            yield from (*self.instance.items, *self.instance.conditions)


class Reason(Enum):
    """Why numbers give some constraints fewer rows."""

    FIXED = "a variable in {} has only one value"
    IMPLIED = "some rows of {} follow from the ranges of the variables"
    HELPERS = "{} can do with fewer added variables"
    OTHER = "a shorter rule applies to {}"


class Remark(NamedTuple):
    """A note that at `values` the symbolic linear stage has more `rows` than `with_numbers`."""

    values: dict[str, int]
    has_other_defaults: bool
    rows: int
    with_numbers: int
    reasons: dict[Reason, list[st.Statement]]


def sums_over_solutions(node: Node) -> bool:
    """Whether the node adds a variable up over the choices of an `each` line, or over the bins."""
    return isinstance(node, Apply) and node.function.startswith((OVER_EACH, OVER_BINS))


def line_summed_over(node: Node) -> int | None:
    """Which `each` line of the `pack` block the node `sum_over_each<k>(x)` sums over: k - 1.

    None for any other node.
    """
    if isinstance(node, Apply) and node.function.startswith(OVER_EACH):
        return int(node.function.removeprefix(OVER_EACH)) - 1
    return None
