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
from ilpc.dsl.tree.syntax import Node
from ilpc.dsl.tree.tables import ColumnTable, LinearRow, RowTable, Stretch, linear_goal


class _Row(NamedTuple):
    """`terms <= right` for direction 1, `>=` for -1 and `=` for 0, from row `entry` of a table."""

    entry: int
    terms: Mapping[str, Exact]
    direction: int
    right: Exact


def state_rows(shop: Workshop, stretch: Stretch, columns: ColumnTable) -> None:
    """Add a run of linear rows from an LP or MPS file to the output, as one block.

    Inequalities that the columns' bounds imply are left out.
    """
    entries, terms, directions, rights = zip(*_one_sided_rows(stretch), strict=True)
    left, right, direction = _as_poly(terms, columns), vector(rights), vector(directions)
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
    space = ListedSpace(size, {ENTRY: needed.space.indices[ENTRY], HALF: _half_numbers(kept)})
    direction = needed.lift(direction)
    sense = "" if isinstance(direction, Vector) else SENSES[cast(int, direction)]
    left, origin = left.restricted(needed), TableOrigin(stretch, "linear")
    shop.blocks.append(
        RowBlock(left, sense, needed.lift(right), space, origin, "", directions=direction)
    )


def linear_objective(
    objective: st.Objective, goal: LinearRow, columns: ColumnTable
) -> LinearObjective:
    """The objective of an LP or MPS file, from its numbers."""
    value = _as_poly([_without_zeros(goal.terms)], columns) + goal.constant
    return LinearObjective(objective.sense, value.cleared(), value.denominator(), objective)


def expressions_of(statement: st.Statement) -> Sequence[Node]:
    """The expressions of a statement, or none for the linear objective of an LP or MPS file, whose
    syntax tree then need not be built."""
    return () if linear_goal(statement) else st.expressions(statement)


def _one_sided_rows(stretch: Stretch) -> Iterator[_Row]:
    """A run of rows from an LP or MPS file, each as one equation or inequality with integer
    coefficients. A range `low <= e <= high` gives two."""
    rows = cast(list[LinearRow], cast(RowTable, stretch.table).rows)
    for entry in paced(stretch.positions):
        terms, constant, low, high = rows[entry]
        terms = _without_zeros(terms)
        if is_finite(low) and is_finite(high) and low != high:
            yield _without_fractions(
                entry, {name: -a for name, a in terms.items()}, 1, constant - low
            )
        if is_finite(high):
            yield _without_fractions(entry, terms, int(low != high), high - constant)
        else:
            yield _without_fractions(entry, terms, -1, cast(Exact, low) - constant)


def _without_zeros(terms: Mapping[str, Exact]) -> Mapping[str, Exact]:
    return terms if all(terms.values()) else {name: a for name, a in terms.items() if a}


def _without_fractions(
    entry: int, terms: Mapping[str, Exact], direction: int, right: Exact
) -> _Row:
    """Row number `entry` of a table, multiplied by the common denominator of its numbers.

    The row is `terms <= right` if `direction` is 1, `>=` if it is -1, and `=` if it is 0.
    """
    if type(right) is Ratio or Ratio in map(type, terms.values()):
        common = reduce(lcm, {a.denominator for a in terms.values()}, right.denominator)
        terms, right = {name: fast(a * common) for name, a in terms.items()}, fast(right * common)
    return _Row(entry, terms, direction, right)


def _as_poly(rows: Sequence[Mapping[str, Exact]], columns: ColumnTable) -> Poly:
    """One polynomial whose instances are these sums of named columns."""
    nest = ListedSpace(len(rows), {}).extended(list(map(len, rows)), {})
    coefficients = paced_list(chain.from_iterable(row.values() for row in rows))
    positions = paced_list(map(columns.positions.__getitem__, chain.from_iterable(rows)))
    return Poly(0, [PolyTerm(vector(coefficients), (vector(positions),), nest)])


def _is_needed(shop: Workshop, difference: Poly, direction: Num) -> Num:
    """Whether each row `difference sense 0` is needed: an equation, or not implied by
    the bounds."""
    if direction == 0:
        return True
    can_fail = shop.columns.extreme(difference * direction, upward=True) > 0
    return pointwise(operator.or_, can_fail, negated(direction))


def _half_numbers(entries: Sequence[int]) -> Num:
    """For each row, 1 or 2 if it is the first or second inequality of a range `low <= e <= high`,
    else 0.

    `entries` has each row's position in the LP or MPS file, which the two halves of a range share.
    """
    if len(set(entries)) == len(entries):
        return 0
    counts = Counter(entries)
    before = chain([-1], entries)
    return vector([2 if a == b else counts[b] - 1 for a, b in zip(before, entries, strict=False)])
