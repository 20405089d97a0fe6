"""The `Origin` of a block from an LP or MPS file, whose instances are statements of their own."""

import operator
from collections.abc import Iterable, Iterator
from itertools import repeat
from typing import Any, TypeVar, cast

from ilpc.compiler.families.num import Vector, whole_entries
from ilpc.compiler.families.space import Space
from ilpc.compiler.model.columns import ENTRY, Origin
from ilpc.compiler.model.names import AS_IN_A_SPEC, NameStyle
from ilpc.compiler.model.system import HALF
from ilpc.dsl.base.meter import paced
from ilpc.dsl.tree.tables import Stretch, Table, TableEntry

T = TypeVar("T")
_HALF_SUFFIXES = ("", ".1", ".2")


class TableOrigin(Origin):
    """An origin whose `statement` is a `Stretch` of a table.

    The index `ENTRY` says which entry of the table each instance is. The instance takes that
    entry's name and line, so the block's own name is not used. Only `at` makes a syntax tree.
    """

    __slots__ = ()

    @property
    def _table(self) -> Table[Any]:
        """The table of the LP or MPS file's rows or variables that this block comes from."""
        return cast(Stretch, self.statement).table

    def at(self, space: Space, place: int) -> Origin:
        """The origin of a block's row or column number `place`: its entry in the LP or MPS file."""
        entry = space.indices[ENTRY]
        position = entry.items[place] if isinstance(entry, Vector) else entry
        return Origin(self._table[cast(int, position)], self.rule)

    def by_line(self, space: Space, whole: T, each: Iterable[T]) -> Iterator[tuple[TableEntry, T]]:
        """Yield (entry of the LP or MPS file, item of `each`) for each row or column of the block.

        `each` has one value for each instance of `space`. `whole` is ignored.
        """
        positions = whole_entries(space.indices[ENTRY], space.size)
        return paced(zip(map(TableEntry, repeat(self._table), positions), each, strict=True))

    def stems(self, name: str, space: Space) -> list[str]:
        """The name that the LP or MPS file gives each row or column. `name` is ignored."""
        entries = whole_entries(space.indices[ENTRY], space.size)
        return list(map(self._table.names.__getitem__, entries))

    def names(
        self, name: str, space: Space, suffix: str = "", style: NameStyle = AS_IN_A_SPEC
    ) -> list[str]:
        """The name that the LP or MPS file gives each row or column of the block, spelt in `style`.

        The two rows made from a ranged row end in `.1` and `.2`. `name` and `suffix` are ignored.
        """
        names = map(style.stem, self.stems(name, space))
        halves = whole_entries(space.indices.get(HALF, 0), space.size)
        return list(map(operator.add, names, map(_HALF_SUFFIXES.__getitem__, halves)))

    def elements(self, name: str, space: Space) -> Iterator[tuple[str, tuple[int, ...]]]:
        """Yield (name in the LP or MPS file, empty tuple of indices) for each row or column."""
        return zip(self.stems(name, space), repeat(()))

    def constraint_labels(self, space: Space) -> list[str]:
        """For each instance, the label of the file's row that the instance comes from."""
        return self.stems("", space)
