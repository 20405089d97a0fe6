"""Keeps track of the columns whose totals over the bins have no formula yet."""

from collections.abc import Iterator
from typing import NamedTuple, cast

from ilpc.compiler.families.num import Num, Varying
from ilpc.compiler.families.questions import proved_for_all
from ilpc.compiler.model.columns import ColumnBlock
from ilpc.compiler.symbolic.symbolic_columns import SymbolicColumns, stem
from ilpc.compiler.symbolic.symbolic_num import subscripts_of
from ilpc.compiler.symbolic.symbolic_space import SymbolicSpace, run_of


class FamilyPart(NamedTuple):
    """Some columns of one family: `column`, at each instance of `space`."""

    column: Num
    space: SymbolicSpace


class OpenTotals:
    """The columns with unknown totals. A family is closed at once, or a small one by elements.

    With `in_runs`, a family over one range may also be closed a piece at a time, from either end.
    """

    def __init__(self, columns: SymbolicColumns, in_runs: bool) -> None:
        """Start with every column open."""
        self._columns, self._root = columns, columns.root()
        # For each open family: a list of its open columns, or None if they are not listed.
        self._listed = {stem(block.columns): columns.elements(block) for block in columns.blocks}
        # For each of the latter that may be closed in pieces, the ends of its open indices.
        self._runs: dict[str, tuple[Num, Num]] = {}
        for block in columns.blocks if in_runs else ():
            run = run_of(block.columns, cast(SymbolicSpace, block.space))
            if run and self._listed[stem(block.columns)] is None:
                self._runs[stem(block.columns)] = run
        self._begun: set[str] = set()

    def families(self) -> list[ColumnBlock]:
        """The families that have an open column, in their order."""
        return [self._columns.ranges[name][0] for name in self._listed]

    def __contains__(self, column: Num) -> bool:
        """Whether the total of `column` may still be open, at some value of its indices."""
        name = stem(column)
        if name not in self._listed:
            return False
        if name in self._runs and name in self._begun:
            (low, high), index = self._runs[name], self._root.number(*subscripts_of(column))
            return not (proved_for_all(index < low) or proved_for_all(index > high))
        if column in (self._listed[name] or ()):
            return True
        return column not in (self._columns.elements(self._columns.ranges[name][0]) or ())

    def is_by_element(self, column: Num) -> bool:
        """Whether `column` is of a small open family, whose totals are found one by one."""
        return bool(self._listed.get(stem(column)))

    def is_untouched(self, column: Num) -> bool:
        """Whether all totals of the family of `column` are open."""
        return stem(column) in self._listed and stem(column) not in self._begun

    def parts(self, block: ColumnBlock) -> list[FamilyPart]:
        """The open columns of a family, in the largest parts that can be closed."""
        name = stem(block.columns)
        if (elements := self._listed.get(name, [])) is not None:
            return [FamilyPart(column, self._root) for column in elements]
        if name in self._begun:
            return [self.run(block, *self._runs[name])]
        return [FamilyPart(block.columns, cast(SymbolicSpace, block.space))]

    def ends_and_rests(self, block: ColumnBlock) -> Iterator[FamilyPart]:
        """Yield a family's open run without its first or last column, and then those columns."""
        if run := self._runs.get(stem(block.columns)):
            low, high = run
            for ends in ((low + 1, high), (low, high - 1), (low, low), (high, high)):
                yield self.run(block, *ends)

    def run(self, block: ColumnBlock, low: Num, high: Num) -> FamilyPart:
        """The elements `low..high` of a family with one index."""
        at = cast(Varying, block.columns).with_last_index
        if low == high:
            return FamilyPart(at(low), self._root)
        name = cast(SymbolicSpace, block.space).symbols[0].name
        space = self._root.range(name, low, high, lambda _: None).space
        return FamilyPart(at(space.indices[name]), cast(SymbolicSpace, space))

    def can_close(self, part: FamilyPart) -> bool:
        """Whether the part is proved to be open, and leaves a rest that can be kept track of."""
        column, space = part
        if stem(column) not in self._listed:
            return False
        if (elements := self._listed[stem(column)]) is not None:
            return column in elements and not space.clauses
        is_whole = self.is_untouched(column) and self._columns.is_every_element(column, space)
        return is_whole or self._rest_without(part) is not None

    def comes_next(self, part: FamilyPart) -> bool:
        """Whether the part starts at the lowest open index of a family that is closed in pieces."""
        own, run = run_of(*part), self._runs.get(stem(part.column))
        return bool(own and run and own[0] == run[0])

    def _rest_without(self, part: FamilyPart) -> tuple[Num, Num] | None:
        """What is left of an open run without `part`. None unless that is a piece at its end."""
        own, run = run_of(*part), self._runs.get(stem(part.column))
        if not own or not run or not part.space.size:
            return None
        (first, last), (low, high) = own, run
        if own == run:
            return 1, 0
        if not proved_for_all(first <= last + 1) or first == last + 1:
            return None
        if first == low and proved_for_all(last <= high):
            return last + 1, high
        return (low, first - 1) if last == high and proved_for_all(first >= low) else None

    def close(self, part: FamilyPart) -> None:
        """Note that the totals of `part` are known. It is a whole family, or `can_close` holds."""
        name, rest = stem(part.column), self._rest_without(part)
        if name not in self._listed:
            return  # A slack, which was never waited for.
        self._begun.add(name)
        if rest and not proved_for_all(rest[0] > rest[1]):
            self._runs[name] = rest
        elif part.column in (elements := self._listed[name] or []) and len(elements) > 1:
            elements.remove(part.column)
        else:
            del self._listed[name]
            self._runs.pop(name, None)
