"""Infers the bounds of `integer` variables from the constraints, by interval propagation."""

import operator
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import compress
from typing import cast

from ilpc.compiler.bounds.domain import Box, Contradiction, Domain, Overlay, box_of
from ilpc.compiler.bounds.intervals import Interval
from ilpc.compiler.bounds.linear_rows import narrow_by_row
from ilpc.compiler.bounds.narrowings import Grounder, Narrowing, all_of, loop_steps
from ilpc.compiler.bounds.propagator import Propagator
from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.families.listed_space import ListedSpace, singles
from ilpc.compiler.families.space import Space
from ilpc.compiler.model.columns import ColumnBlock
from ilpc.compiler.model.listed_columns import ListedColumns
from ilpc.dsl.base.errors import Diagnostic, IlpcError
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import INFINITY, NEGATIVE_INFINITY, Bound, bit_length, is_finite
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node
from ilpc.dsl.tree.tables import ColumnTable, LinearRow, RowTable, Stretch, in_stretches

# After so many changes to a column, further ones wake no constraint.
_MOST_TIGHTENINGS = 12


def infer_bounds(spec: st.Spec, constants: Constants, columns: ListedColumns) -> list[Diagnostic]:
    """Infer from the constraints the bounds that the variables' declarations leave open, and set
    them in `columns`.

    Returns an error for each variable that still lacks a bound.
    """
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
        if declared.may_be_unbounded:
            continue
        for place, column in enumerate(own):
            low, high = columns.lowers[column], columns.uppers[column]
            if not (is_finite(low) and is_finite(high)):
                errors.append(_no_bound_error(declared, columns.names_of(block)[place], low, high))
                _forget_names({block.name}, constants)
                break
    return errors


def _fill_in(
    missing: list[int], names: set[str], spec: st.Spec, constants: Constants, columns: ListedColumns
) -> list[Diagnostic]:
    """Propagate the constraints on the variables `names`, and set the `missing` columns' bounds."""
    if not missing:
        return []
    box = dict(enumerate(map(Domain, columns.lowers, columns.uppers)))
    try:
        inference = _Inference(list(_narrowings(spec, names, constants, box)), box, constants)
        inference.run()
    except IlpcError as failure:
        _forget_names(names, constants)
        return list(failure.diagnostics)
    for column in missing:
        low, high = cast(tuple[Bound, Bound], box[column][:2])
        if not inference.is_feasible:
            # No solution is lost, whatever the bounds are.
            low = low if is_finite(low) else min(high, 1)
            high = high if is_finite(high) else low
        if not is_finite(columns.lowers[column]):
            columns.lowers[column] = low
        if not is_finite(columns.uppers[column]):
            columns.uppers[column] = high
    return []


def close_empty_ranges(columns: ListedColumns) -> list[tuple[ColumnBlock, str]]:
    """Fix each column whose lower bound is above its upper one at the lower, so that the compile
    can go on.

    Returns each block that had such a column, with the name of the first.
    """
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
    box = box_of(columns)
    return [Grounder(constants, box).quantity(node, each).interval(box) for each in singles(space)]


def _forget_names(names: set[str], constants: Constants) -> None:
    """Remove declared names, so that the statements that use them are skipped from here on."""
    for name in names:
        constants.arrays.pop(name, None)


def _no_bound_error(declared: st.Variables, name: str, low: Bound, high: Bound) -> Diagnostic:
    missing = " or ".join(
        side for side, end in (("lower", low), ("upper", high)) if not is_finite(end)
    )
    message = f"no {missing} bound for `{name}` follows from the constraints"
    return Diagnostic(message, declared.span, "declare it with `in low..high`")


def _narrowings(
    spec: st.Spec, names: set[str], constants: Constants, box: Box
) -> Iterator[tuple[Narrowing, set[int]]]:
    """For each instance of a constraint that mentions one of the variables `names`: a function that
    shrinks a box of domains by it, and its columns."""
    for each in in_stretches(spec):
        if isinstance(each, Stretch):
            rows = cast(list[LinearRow], cast(RowTable, each.table).rows)
            positions = cast(ColumnTable, spec.declarations).positions
            for row in map(rows.__getitem__, paced(each.positions)):
                if not names.isdisjoint(row.terms):
                    yield (
                        _narrowing_of_row(row, positions),
                        set(map(positions.__getitem__, row.terms)),
                    )
        elif any(isinstance(p, sx.Variable) and p.name in names for p in each.formula.walk()):
            for instance in loop_steps(each.loop, constants, ListedSpace.single()):
                grounder = Grounder(constants, box)
                yield grounder.narrowing(each.formula, True, instance), grounder.columns


def _narrowing_of_row(row: LinearRow, positions: Mapping[str, int]) -> Narrowing:
    """A function that shrinks a box of domains by one row of an LP or MPS file. It does what the
    row's syntax tree would give, far faster."""
    terms = {positions[name]: a for name, a in row.terms.items() if a}
    sides = []
    if is_finite(row.low):
        sides.append(({column: -a for column, a in terms.items()}, row.constant - row.low))
    if is_finite(row.high):
        sides.append((terms, row.high - row.constant))
    if len(sides) == 1 or row.low == row.high:
        return partial(narrow_by_row, sides)
    return partial(all_of, [partial(narrow_by_row, [side]) for side in sides])


class _Inference(Propagator):
    """Narrows `box` by all the constraints. One that cannot hold clears `is_feasible`."""

    def __init__(
        self, constraints: list[tuple[Narrowing, set[int]]], box: Box, constants: Constants
    ) -> None:
        """Queue all constraints for bound propagation on `box`. Each is a function that shrinks a
        box, with the columns that it reads."""
        super().__init__(range(len(constraints)))
        self._constraints, self._box, self._most_bits = constraints, box, constants.limits.bits
        self._watchers: dict[int, list[int]] = {}
        for number, (_, mentioned) in enumerate(constraints):
            for column in mentioned:
                self._watchers.setdefault(column, []).append(number)
        self._waiting = set(self.pending)
        self._tightenings: Counter[int] = Counter()
        self.is_feasible = True

    def implied_by(self, constraint: int) -> Iterable[tuple[int, Domain]]:
        """The columns whose domains the constraint with this number shrinks, with their new
        domains.

        If it cannot hold, there are none, and `is_feasible` becomes False.
        """
        self._waiting.remove(constraint)
        changes = Overlay(self._box.__getitem__)
        try:
            self._constraints[constraint][0](changes)
        except Contradiction:
            self.is_feasible = False
            return ()
        return changes.items()

    def narrow(self, column: int, domain: Domain) -> None:
        """Store a column's smaller domain, and queue its constraints again unless it has changed
        too often.

        A domain whose ends are past the limit on bits is ignored.
        """
        finite_ends = list(filter(is_finite, domain[:2]))
        if any(bit_length(end) > self._most_bits for end in finite_ends):
            return
        became_finite = len(finite_ends) > sum(map(is_finite, self._box[column][:2]))
        self._box[column] = domain
        self._tightenings[column] += 1
        if became_finite or self._tightenings[column] <= _MOST_TIGHTENINGS:
            woken = [other for other in self._watchers[column] if other not in self._waiting]
            self.pending += woken
            self._waiting.update(woken)
