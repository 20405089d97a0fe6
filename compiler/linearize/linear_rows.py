"""Lowers the linear rows of an LP or MPS file as one family, to the rows that their trees give."""

import operator
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from itertools import chain
from typing import NamedTuple, cast

from ilpc.compiler.families.listed_space import ListedSpace
from ilpc.compiler.families.num import Num, Vector, negated, pointwise, vector, whole_entries
from ilpc.compiler.linearize.builder import Workshop
from ilpc.compiler.model.columns import ENTRY
from ilpc.compiler.model.polynomial import Poly, PolyTerm
from ilpc.compiler.model.system import HALF, SENSES, LinearObjective, RowBlock
from ilpc.compiler.model.table_origin import TableOrigin
from ilpc.dsl.base.meter import paced, paced_list
from ilpc.dsl.base.numbers import Exact, Ratio, fast, is_finite, lcm
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree.tables import ColumnTable, LinearRow, RowTable, Stretch


class _Row(NamedTuple):
    entry: int
    terms: Mapping[str, Exact]
    direction: int
    right: Exact


def state_rows(shop: Workshop, stretch: Stretch, columns: ColumnTable) -> None:
    entries, terms, directions, rights = zip(*_rows(stretch), strict=True)
    left, right, direction = _sums(terms, columns), vector(rights), vector(directions)
    space = ListedSpace(len(entries), {ENTRY: vector(entries)})
    needed = space.where(_is_needed(shop, left - right, direction))
    if not (size := needed.space.size):
        return
    kept = whole_entries(needed.space.indices[ENTRY], size)
    room = shop.constants.limits.rows - shop.row_count
    shop.row_count += size
    if size > room:
        last = stretch.table.spans[kept[max(room, 0)]]
        shop.constants.limits.check("rows", shop.row_count, "the model", last)
    space = ListedSpace(size, {ENTRY: needed.space.indices[ENTRY], HALF: _halves(kept)})
    direction = needed.lift(direction)
    sense = "" if isinstance(direction, Vector) else SENSES[cast(int, direction)]
    left, origin = left.restricted(needed), TableOrigin(stretch, "linear")
    shop.blocks.append(
        RowBlock(left, sense, needed.lift(right), space, origin, "", directions=direction)
    )


def linear_objective(
    objective: st.Objective, goal: LinearRow, columns: ColumnTable
) -> LinearObjective:
    value = _sums([_without_zeros(goal.terms)], columns) + goal.constant
    return LinearObjective(objective.sense, value.cleared(), value.denominator(), objective)


def _rows(stretch: Stretch) -> Iterator[_Row]:
    rows = cast(list[LinearRow], cast(RowTable, stretch.table).rows)
    for entry in paced(stretch.positions):
        terms, constant, low, high = rows[entry]
        terms = _without_zeros(terms)
        if is_finite(low) and is_finite(high) and low != high:
            yield _cleared(entry, {name: -a for name, a in terms.items()}, 1, constant - low)
        if is_finite(high):
            yield _cleared(entry, terms, int(low != high), high - constant)
        else:
            yield _cleared(entry, terms, -1, cast(Exact, low) - constant)


def _without_zeros(terms: Mapping[str, Exact]) -> Mapping[str, Exact]:
    return terms if all(terms.values()) else {name: a for name, a in terms.items() if a}


def _cleared(entry: int, terms: Mapping[str, Exact], direction: int, right: Exact) -> _Row:
    if type(right) is Ratio or Ratio in map(type, terms.values()):
        common = reduce(lcm, {a.denominator for a in terms.values()}, right.denominator)
        terms, right = {name: fast(a * common) for name, a in terms.items()}, fast(right * common)
    return _Row(entry, terms, direction, right)


def _sums(rows: Sequence[Mapping[str, Exact]], columns: ColumnTable) -> Poly:
    nest = ListedSpace(len(rows), {}).extended(list(map(len, rows)), {})
    coefficients = paced_list(chain.from_iterable(row.values() for row in rows))
    positions = paced_list(map(columns.positions.__getitem__, chain.from_iterable(rows)))
    return Poly(0, [PolyTerm(vector(coefficients), (vector(positions),), nest)])


def _is_needed(shop: Workshop, difference: Poly, direction: Num) -> Num:
    """An inequality that the bounds imply is left out."""
    if direction == 0:
        return True
    can_fail = shop.columns.extreme(difference * direction, upward=True) > 0
    return pointwise(operator.or_, can_fail, negated(direction))


def _halves(entries: Sequence[int]) -> Num:
    """1 and 2 for the two rows of a range, and 0 for a row that is alone."""
    if len(set(entries)) == len(entries):
        return 0
    counts = Counter(entries)
    before = chain([-1], entries)
    return vector([2 if a == b else counts[b] - 1 for a, b in zip(before, entries, strict=False)])
