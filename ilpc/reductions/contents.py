"""What is in a bin, and what that weighs. A packing of long numbers is too large to hold whole."""

from collections.abc import ItemsView, Iterator, Mapping, Sequence
from itertools import compress, repeat

from ilpc.compiler.model.prepared_sum import PreparedSum
from ilpc.compiler.model.solution_maps import Walk, changed
from ilpc.compiler.model.system import Model
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.meter import tick


class Filler:
    """Works out the items of one bin after another, and keeps only the last one's."""

    def __init__(self, model: Model, walk: Walk) -> None:
        """Prepare to turn solutions of the spec into the items of a bin.

        `walk` extends a solution to all columns of `model`.
        """
        self.names = model.columns.names
        self._walk = walk
        self._last: tuple[Sequence[int] | None, dict[str, int]] = None, {}

    def items(self, solution: Sequence[int]) -> dict[str, int]:
        """The items of the bin that stands for `solution`, as counts other than 0 by type."""
        known, items = self._last
        if known is not solution:
            counts = self._walk.to(solution)
            items = dict(compress(zip(self.names, counts, strict=True), counts))
            self._last = solution, items
        return items


class Contents(Mapping[str, int]):
    """The items of the bin that stands for a solution of the spec. No count is 0."""

    def __init__(self, filler: Filler, solution: Sequence[int]) -> None:
        """A lazy map from item type to count, for the bin that holds the spec's `solution`."""
        self._filler = filler
        self.solution = solution

    def __getitem__(self, name: str) -> int:
        return self._filler.items(self.solution)[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._filler.items(self.solution))

    def __len__(self) -> int:
        return len(self._filler.items(self.solution))

    def items(self) -> ItemsView[str, int]:
        return self._filler.items(self.solution).items()

    def __repr__(self) -> str:
        return repr(dict(self.items()))


class Scales:
    """Weighs bins by the row's digits, redoing only those that differ from the last bin's."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._last: tuple[list[int], list[int]] | None = None

    @made_once
    def _digits(self) -> list[PreparedSum]:
        """Each digit of the knapsack row as its left side less its right side."""
        return [PreparedSum(row.terms, -row.rhs) for row in self._model.rows()]

    def excess(self, items: Mapping[str, int]) -> int:
        """The load of a bin with these counts of items, less the capacity."""
        tick()
        counts, last = list(map(items.get, self._model.columns.names, repeat(0))), self._last
        if last is None:
            gaps = [digit.at(counts) for digit in self._digits]
        else:
            others = changed(counts, last[0])
            gaps = [
                gap if others.isdisjoint(digit.columns) else digit.at(counts)
                for digit, gap in zip(self._digits, last[1], strict=True)
            ]
        self._last = counts, gaps
        excess, radices = 0, [*self._model.radices, 1]
        if any(gaps):
            for gap, radix in zip(reversed(gaps), reversed(radices), strict=True):
                excess = excess * radix + gap
        return excess
