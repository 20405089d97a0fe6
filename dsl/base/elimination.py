"""Exact Gauss-Jordan elimination on sparse rows. The caller chooses the pivots."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import Generic, TypeVar

from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact, divide

_Key = TypeVar("_Key", bound=Hashable)


class Elimination(Generic[_Key]):
    """Linear equations under Gauss-Jordan elimination.

    A row maps keys to coefficients, and its terms add up to 0. A constant term goes under a key
    that is never a pivot. Rows are not rescaled, and a term that cancels is dropped. The terms that
    replace a pivot come last in a row; `keep_order` moves them to where the pivot stood, which
    costs a pass over the row.
    """

    def __init__(self, rows: Iterable[Mapping[_Key, Exact]] = (), keep_order: bool = False) -> None:
        """Start a Gauss-Jordan elimination on copies of the sparse `rows`, with no pivot yet.

        Eliminating a pivot from a row brings in terms of the pivot's row. With `keep_order` they
        are put where the pivot stood in the row's dict, and otherwise new terms go at its end.
        """
        self._keep_order = keep_order
        self.rows: list[dict[_Key, Exact]] = []
        # The numbers of the rows in which each key occurs.
        self.rows_with: dict[_Key, set[int]] = defaultdict(set)
        # For each pivot, the only row in which it is left.
        self.pivot_rows: dict[_Key, dict[_Key, Exact]] = {}
        for row in paced(rows):
            self.add_row(row)

    def add_row(self, row: Mapping[_Key, Exact]) -> int:
        """Add a copy of `row` with the earlier pivots eliminated from it, and return its number."""
        number = len(self.rows)
        self.rows.append(dict(row))
        for key in row:
            self.rows_with[key].add(number)
        if self.pivot_rows:
            self._eliminate(number, {k: self.pivot_rows[k] for k in row if k in self.pivot_rows})
        return number

    def pivot(self, number: int, key: _Key) -> None:
        """Use the row with this number to eliminate `key` from all other rows, later ones too."""
        newest = {key: self.rows[number]}
        self.pivot_rows |= newest
        for other in paced(self.rows_with[key] - {number}):
            self._eliminate(other, newest)

    def _eliminate(self, number: int, pivot_rows: Mapping[_Key, Mapping[_Key, Exact]]) -> None:
        """From row `number`, subtract the multiple of each pivot's row that cancels the pivot."""
        row = self.rows[number]
        order = [k for key in row for k in pivot_rows.get(key, (key,))] if self._keep_order else ()
        for pivot, pivot_row in pivot_rows.items():
            scale = pivot_row[pivot]
            factor = row[pivot] * scale if scale in (1, -1) else divide(row[pivot], scale)
            for key, coefficient in pivot_row.items():
                if rest := row.get(key, 0) - factor * coefficient:
                    row[key] = rest
                    self.rows_with[key].add(number)
                else:
                    row.pop(key, None)
                    self.rows_with[key].discard(number)
        if order:
            for key in filter(row.__contains__, dict.fromkeys(order)):
                row[key] = row.pop(key)
