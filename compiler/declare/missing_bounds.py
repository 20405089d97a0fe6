"""Infers the bounds of `integer` variables from the constraints, by interval propagation."""

import operator
from collections import Counter, deque
from collections.abc import Iterator
from itertools import compress
from typing import cast

from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.declare.intervals import Contradiction, Ends, Interval
from ilpc.compiler.declare.linear_narrowing import narrowing_of
from ilpc.compiler.declare.narrowings import Grounder, Narrowing, loop_steps
from ilpc.compiler.families.listed_space import ListedSpace, singles
from ilpc.compiler.families.space import Space
from ilpc.compiler.model.columns import ColumnBlock
from ilpc.compiler.model.listed_columns import ListedColumns
from ilpc.dsl.base.errors import Diagnostic, IlpcError
from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.base.numbers import INFINITY, NEGATIVE_INFINITY, Bound, bit_length, is_finite
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node
from ilpc.dsl.tree.tables import ColumnTable, LinearRow, RowTable, Stretch, in_stretches

# Bounds can creep one unit at a time, as on `x < y, y < x`.
_MOST_TIGHTENINGS = 12


def infer_bounds(spec: st.Spec, constants: Constants, columns: ListedColumns) -> list[Diagnostic]:
    """Fill in the missing bounds. Returns an error for each array that is left without."""
    if isinstance(spec.declarations, ColumnTable):
        table = spec.declarations
        ends = enumerate(zip(table.lows, table.highs, strict=True))
        missing = [at for at, (low, high) in ends if low is NEGATIVE_INFINITY or high is INFINITY]
        return _fill_in(missing, {table.names[at] for at in missing}, spec, constants, columns)
    open_blocks = [
        (declared, block, range(start, start + block.space.size))
        for block, start in zip(columns.blocks, columns.starts, strict=True)
        if isinstance(declared := block.origin.statement, st.Variables)
        and (declared.low is None or declared.high is None)
    ]
    missing = [column for _, _, own in open_blocks for column in own]
    names = {block.name for _, block, _ in open_blocks}
    if errors := _fill_in(missing, names, spec, constants, columns):
        return errors
    for declared, block, own in open_blocks:
        for place, column in enumerate(() if declared.may_be_unbounded else own):
            low, high = columns.lowers[column], columns.uppers[column]
            if not (is_finite(low) and is_finite(high)):
                errors.append(_unbounded(declared, columns.names_of(block)[place], low, high))
                _forget({block.name}, constants)
                break
    return errors


def _fill_in(
    missing: list[int], names: set[str], spec: st.Spec, constants: Constants, columns: ListedColumns
) -> list[Diagnostic]:
    """The bounds of these columns, which have these names."""
    if not missing:
        return []
    box: dict[int, Ends] = dict(enumerate(zip(columns.lowers, columns.uppers, strict=True)))
    try:
        feasible = _propagate(list(_narrowings(spec, names, constants)), box, constants.limits.bits)
    except IlpcError as failure:
        _forget(names, constants)
        return list(failure.diagnostics)
    for column in missing:
        low, high = box[column]
        if not feasible:
            # No solution is lost, whatever the bounds are.
            low = low if is_finite(low) else min(high, 1)
            high = high if is_finite(high) else low
        if not is_finite(columns.lowers[column]):
            columns.lowers[column] = low
        if not is_finite(columns.uppers[column]):
            columns.uppers[column] = high
    return []


def close_empty_ranges(columns: ListedColumns) -> list[tuple[ColumnBlock, str]]:
    """Give each column with an empty range one value. Returns their blocks, with a name each."""
    empty: dict[ColumnBlock, str] = {}
    is_empty = map(operator.gt, columns.lowers, columns.uppers)
    for column in compress(range(len(columns)), is_empty):
        columns.uppers[column] = columns.lowers[column]
        block, place = columns.block_of(column)
        if block not in empty:
            empty[block] = columns.names_of(block)[place]
    return list(empty.items())


def interval_of(
    node: Node, constants: Constants, columns: ListedColumns, space: Space
) -> list[Interval]:
    """For each instance, the bounds of the expression as it is written, not multiplied out."""
    assert isinstance(space, ListedSpace)
    found = []
    for instance in singles(space):
        grounder = Grounder(constants)
        quantity = grounder.quantity(node, instance)
        box = {at: (columns.lowers[at], columns.uppers[at]) for at in grounder.columns}
        found.append(quantity.interval(box))
    return found


def _forget(names: set[str], constants: Constants) -> None:
    """Statements that use these names are skipped from here on."""
    for name in names:
        constants.arrays.pop(name, None)


def _unbounded(declared: st.Variables, name: str, low: Bound, high: Bound) -> Diagnostic:
    missing = " or ".join(
        side for side, end in (("lower", low), ("upper", high)) if not is_finite(end)
    )
    message = f"no {missing} bound for `{name}` follows from the constraints"
    return Diagnostic(message, declared.span, "declare it with `in low..high`")


def _narrowings(
    spec: st.Spec, names: set[str], constants: Constants
) -> Iterator[tuple[Narrowing, set[int]]]:
    """One for each instance of a constraint that is tied to the named variables."""
    for each in in_stretches(spec):
        if isinstance(each, Stretch):
            rows = cast(list[LinearRow], cast(RowTable, each.table).rows)
            positions = cast(ColumnTable, spec.declarations).positions
            for row in map(rows.__getitem__, paced(each.positions)):
                if not names.isdisjoint(row.terms):
                    yield narrowing_of(row, positions), set(map(positions.__getitem__, row.terms))
        elif any(isinstance(p, sx.Variable) and p.name in names for p in each.formula.walk()):
            for instance in loop_steps(each.loop, constants, ListedSpace.single()):
                grounder = Grounder(constants)
                yield grounder.narrowing(each.formula, True, instance), grounder.columns


class _Changes(dict[int, Ends]):
    """What is written stays apart from the box that is read."""

    def __init__(self, box: dict[int, Ends]) -> None:
        self._box = box

    def __missing__(self, column: int) -> Ends:
        return self._box[column]


def _propagate(
    narrowings: list[tuple[Narrowing, set[int]]], box: dict[int, Ends], most_bits: int
) -> bool:
    """Shrink the box. False if the constraints turn out to have no solution."""
    watchers: dict[int, list[int]] = {}
    for number, (_, mentioned) in enumerate(narrowings):
        for column in mentioned:
            watchers.setdefault(column, []).append(number)
    pending = deque(range(len(narrowings)))
    waiting = set(pending)
    tightenings: Counter[int] = Counter()
    feasible = True
    while pending:
        tick()
        number = pending.popleft()
        waiting.remove(number)
        changes = _Changes(box)
        try:
            narrowings[number][0](changes)
        except Contradiction:
            feasible = False
            continue
        for column, new in changes.items():
            if any(is_finite(end) and bit_length(end) > most_bits for end in new):
                continue
            became_finite = sum(map(is_finite, new)) > sum(map(is_finite, box[column]))
            box[column] = new
            tightenings[column] += 1
            if became_finite or tightenings[column] <= _MOST_TIGHTENINGS:
                woken = [other for other in watchers[column] if other not in waiting]
                pending += woken
                waiting.update(woken)
    return feasible
