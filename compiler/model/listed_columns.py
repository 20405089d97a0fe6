"""Columns of known number, with their bounds in lists."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, pairwise, repeat
from typing import Self, cast

from ilpc.compiler.families.listed_space import ListedNest, ListedSpace, may_overlap
from ilpc.compiler.families.num import Num, Vector, entries, extent, gather, vector, whole_entries
from ilpc.compiler.families.questions import Proof, proved_or_rerun
from ilpc.compiler.families.space import Array, Nest, Space
from ilpc.compiler.model.columns import Bounds, ColumnBlock, Columns, Definer, Helpers
from ilpc.compiler.model.polynomial import Poly, PolyTerm
from ilpc.dsl.base.errors import error
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Bound, Extended, known_finite
from ilpc.dsl.tree.statements import Let, Parameter, Variables
from ilpc.dsl.tree.syntax import Node


@dataclass(eq=False)
class ListedColumns(Columns):
    """The columns of a model with numbers, each known by its position.

    A column's value in the spec is its own plus its offset. `starts` has each block's first
    position.
    """

    lowers: list[Bound] = field(default_factory=list)
    uppers: list[Bound] = field(default_factory=list)
    offsets: list[int] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    source_count: int = 0
    # For a binary of an encoding, all those among which exactly one is set.
    choices: dict[int, range] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.lowers)

    def root(self) -> Space:
        """The space of a statement with no `for`, which has one instance."""
        return ListedSpace.single()

    def _allocate(self, block: ColumnBlock, bounds: Bounds) -> None:
        """Give a new block the next positions and its `number`, and append its bounds."""
        start, size = len(self), block.space.size
        block.columns = vector(range(start, start + size))
        block.number = self.counts[block.name] + 1
        self.starts.append(start)
        self.lowers += cast(Sequence[Bound], entries(bounds[0], size))
        self.uppers += cast(Sequence[Bound], entries(bounds[1], size))
        self.offsets += repeat(0, size)
        if block.role == "source":
            self.source_count += size
        else:
            self.counts[block.name] += size

    def truncate(self, blocks: int) -> None:
        """Remove every block of columns after the first `blocks`."""
        if blocks < len(self.blocks):
            for block in self.blocks[blocks:]:
                self.counts[block.name] -= block.space.size
            start = self.starts[blocks]
            del self.lowers[start:], self.uppers[start:], self.offsets[start:]
            del self.blocks[blocks:], self.starts[blocks:]
            while self.choices and next(reversed(self.choices)) >= start:
                self.choices.popitem()

    def lower(self, column: Num) -> Num:
        """The lower bound of `column`, in each instance."""
        return gather(self.lowers, column)

    def upper(self, column: Num) -> Num:
        """The upper bound of `column`, in each instance."""
        return gather(self.uppers, column)

    def has_choices(self, linear: Poly) -> bool:
        """Whether `linear` mentions any binary of a one-hot encoding."""
        return bool(self.choices) and any(
            not self.choices.keys().isdisjoint(whole_entries(term.factors[0], 1))
            for term in linear.terms
        )

    def extreme(self, linear: Poly, upward: bool) -> Num:
        """The greatest (if `upward`) or least value of `linear` within its columns' bounds.

        It takes into account that exactly one binary of each one-hot encoding is 1.
        """
        if not self.has_choices(linear):
            return super().extreme(linear, upward)
        pick = max if upward else min
        totals = []
        for terms in term_tables(linear, _instance_count(linear)):
            total: Extended = 0
            among: dict[range, list[Extended]] = {}
            for column, scale in terms.items():
                if column in self.choices:
                    among.setdefault(self.choices[column], []).append(scale)
                else:
                    total += scale * (self.uppers if (scale > 0) == upward else self.lowers)[column]
            for binaries, scales in among.items():
                total += pick([*scales, 0] if len(scales) < len(binaries) else scales)
            totals.append(total)
        return linear.constant + vector(totals)

    def with_bounds(self, lowers: list[Bound], uppers: list[Bound], offsets: list[int]) -> Self:
        """A copy of these columns with other bounds and offsets."""
        blocks, starts, counts = list(self.blocks), list(self.starts), self.counts.copy()
        return replace(
            self, blocks=blocks, lowers=lowers, uppers=uppers, offsets=offsets,
            starts=starts, counts=counts,
        )  # fmt: skip

    def shifted(self) -> Self:
        """A copy in which every column counts up from 0, with its old lower bound as its offset."""
        widths = [upper - lower for lower, upper in zip(self.lowers, self.uppers, strict=True)]
        return self.with_bounds([0] * len(self), widths, list(known_finite(self.lowers)))

    def is_source(self, column: Num) -> bool:
        """Whether `column` is one of the spec's own variables in every instance, and no helper."""
        return extent(column)[1] < self.source_count

    def precedes_or_rerun(self, first: Num, second: Num) -> Proof:
        """Whether `first` is at an earlier position than `second`.

        If the instances disagree, the family is split and compiled again.
        """
        return proved_or_rerun(first < second)

    def distinct(self, linear: Poly, space: Space) -> Poly:
        """The same polynomial, with the terms merged that share a column in some instance."""
        assert isinstance(space, ListedSpace)
        repeats = may_overlap(term.factors[0] for term in linear.terms) or any(
            _repeats_a_column(column, over) for _, (column,), over in linear.terms if over
        )
        if not repeats:
            return linear
        return as_a_sum(term_tables(linear, space.size), space) + linear.constant

    def share(
        self, known: Helpers, rule: str, operands: Sequence[Poly], space: Space, define: Definer
    ) -> Sequence[Num]:
        """The helper columns of `rule` for these operands, made only once for equal operands.

        They are looked up in the cache `known`, instance by instance. `define` makes the helpers
        that are not there, and they are added to it.
        """
        assert isinstance(space, ListedSpace)
        keys = list(
            zip(repeat(rule), *(_sharing_keys(operand, space.size) for operand in operands))
        )
        first_seen: dict[Hashable, int] = {}
        for position, key in enumerate(keys):
            if key not in known:
                first_seen.setdefault(key, position)
        if first_seen:
            all_new = len(first_seen) == space.size
            new = space.itself() if all_new else space.inside(list(first_seen.values()))
            for part, helpers in define(new):
                assert isinstance(part, ListedNest)
                part_keys = map(keys.__getitem__, part.owners)
                known.update(zip(part_keys, part.space.tuples(helpers), strict=True))
        found = map(known.__getitem__, keys)
        return [vector(cast(list[int], list(helper))) for helper in zip(*found, strict=True)]

    def plain_terms(
        self, linear: Poly, space: Space, asking: Space
    ) -> Iterator[tuple[dict[int, int], int]]:
        """For each instance of `space`, the coefficients of `linear` by column, and its constant.

        `asking` matters only with symbols.
        """
        constants = whole_entries(linear.constant, space.size)
        return zip(whole_terms(linear, space.size), constants, strict=True)

    def constant(
        self, declaration: Let | Parameter, space: Space, value: Callable[[Node], Num]
    ) -> Array:
        """Evaluate a parameter or a let with the callback `value`, and return its array.

        A parameter that has no value is an error.
        """
        if not space.size:
            return space.array(0)
        if declaration.value is None:
            how = "--data FILE" if declaration.loop else f"-D {declaration.name}=VALUE"
            message = f"the parameter `{declaration.name}` has no value"
            raise error(message, declaration.span, f"give it one with {how}, or add a default")
        return space.array(value(declaration.value))

    def assume(self, assertion: Num, space: Space) -> None:
        """Ignore an assertion: the parameters have their values, so it tells nothing new."""

    def block_of(self, column: int) -> tuple[ColumnBlock, int]:
        """The block of a column, and the column's place in that block.

        A column of an LP or MPS file has a declaration of its own, so it is a block by itself.
        """
        position = bisect_right(self.starts, column) - 1
        block, place = self.blocks[position], column - self.starts[position]
        if block.role != "source" or (own := block.origin.at(block.space, place)) is block.origin:
            return block, place
        name = cast(Variables, own.statement).name
        return ColumnBlock(name, "source", self.root(), own, columns=column), 0

    def source_stems(self) -> Iterator[str]:
        """The names of the spec's own variables, without indices."""
        for block in self.blocks:
            if block.role == "source":
                yield from block.origin.stems(block.name, block.space)

    @cached_property
    def marker(self) -> str:
        """The separator in the names of added columns, as in `slack#3`: usually `#`.

        It is repeated until no declared name can clash. Only a name in an LP or MPS file can hold a
        `#`.
        """
        taken = (name for name in self.source_stems() if "#" in name)
        runs = [run for name in taken for run in re.findall(r"#+(?=\d+$)", name)]
        return max(runs, key=len, default="") + "#"

    @cached_property
    def names(self) -> list[str]:
        """The name of every column, by position."""
        return list(chain.from_iterable(map(self.names_of, self.blocks)))

    def names_of(self, block: ColumnBlock) -> list[str]:
        """The names of a block's columns: `x[1,2]` if declared, and `slack#3` if added."""
        if block.role == "source":
            return block.origin.names(block.name, block.space)
        return numbered(block.name + self.marker, block)


def numbered(prefix: str, block: ColumnBlock) -> list[str]:
    """The names of a block of added columns: `prefix` and each column's running number."""
    numbers = range(block.number, block.number + block.space.size)
    return [f"{prefix}{number}" for number in paced(numbers)]


def whole_terms(linear: Poly, size: int) -> list[dict[int, int]]:
    """For each of `size` instances of `linear`, a dict from column to its nonzero coefficient.

    The caller must know that the coefficients are integers.
    """
    return cast(list[dict[int, int]], term_tables(linear, size))


def term_tables(linear: Poly, size: int) -> list[dict[int, Extended]]:
    """For each of `size` instances of `linear`, a dict from column to its nonzero coefficient."""
    rows: list[dict[int, Extended]] = [{} for _ in paced(range(size))]
    has_zero = False
    for coefficient, (column,), over in linear.terms:
        owners = cast(ListedNest, over).owners if over else range(size)
        count = len(owners)
        found = whole_entries(column, count), entries(coefficient, count)
        for owner, key, value in zip(paced(owners), *found, strict=True):
            row = rows[owner]
            if key in row:
                value += row[key]
            row[key] = value
            if not value:
                has_zero = True
    if has_zero:
        return [{key: value for key, value in row.items() if value} for row in rows]
    return rows


def as_a_sum(rows: Sequence[Mapping[int, Extended]], space: ListedSpace) -> Poly:
    """The polynomial whose instances have these coefficients: the inverse of `term_tables`."""
    owners = [owner for owner, row in enumerate(rows) for _ in row]
    if not owners:
        return Poly()
    coefficients = vector([coefficient for row in rows for coefficient in row.values()])
    columns = vector([column for row in rows for column in row])
    return Poly(0, [PolyTerm(coefficients, (columns,), space.inside(owners))])


def _instance_count(linear: Poly) -> int:
    """How many instances the terms of `linear` have, or 1 if they are alike in all."""
    for coefficient, (column,), over in linear.terms:
        if over:
            return cast(ListedNest, over).outer_size
        for number in (coefficient, column):
            if isinstance(number, Vector):
                return len(number.items)
    return 1


def _repeats_a_column(column: Num, over: Nest) -> bool:
    """Whether a sum of `column` over the loop `over` reads some column twice in one instance."""
    assert isinstance(over, ListedNest)
    items = entries(column, over.space.size)
    return not isinstance(items, range) and any(
        len(set(items[start:stop])) < stop - start for start, stop in pairwise(over.starts)
    )


def _sharing_keys(operand: Poly, size: int) -> Sequence[Hashable]:
    """A cache key for each of `size` instances of `operand`, equal just for equal polynomials."""
    column = operand.single_column
    if column is not None:
        return entries(column, size)
    rows = zip(entries(operand.constant, size), term_tables(operand, size), strict=True)
    return [
        next(iter(row))
        if not constant and len(row) == 1 and 1 in row.values()
        else (constant, *sorted(row.items()))
        for constant, row in rows
    ]
