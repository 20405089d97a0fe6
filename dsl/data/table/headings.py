"""Finds a spec's names among a table's cells."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from difflib import SequenceMatcher

from ilpc.dsl.data.table.cells import Cell, CellRow, extent, is_comment
from ilpc.dsl.data.table.numerals import is_numeral
from ilpc.dsl.tree.statements import Wanted

# The rows at the top in which a heading is looked for.
LOOKED_AT = 100
_LIKE_A_MISSPELLING = 0.7
_USUAL_KEYS = r"(?i)id|name|member|from|to|source|target|origin|destination|tail|head|row|col(umn)?"


class DeclaredNames:
    """The names of a spec's parameters and sets, for matching against a table's headings."""

    def __init__(self, wanted: Mapping[str, Wanted]) -> None:
        """Sort the spec's `wanted` names into parameters and sets, for matching against headings.

        They are also indexed by a spelling that ignores case, and treats spaces and `-` as `_`.
        """
        self.wanted = wanted
        self.parameters = [name for name in wanted if not wanted[name].is_set]
        self.sets = [name for name in wanted if wanted[name].is_set]
        self._by_normalized: dict[str, list[str]] = {}
        for name in wanted:
            self._by_normalized.setdefault(_normalized(name), []).append(name)

    def name_for(self, heading: str) -> str | None:
        """The declared name that a heading means, or None. `Unit Cost` can mean `unit_cost`.

        A spelling that could mean two names means neither.
        """
        if heading in self.wanted:
            return heading
        names = self._by_normalized.get(_normalized(heading), [])
        return names[0] if len(names) == 1 else None

    def is_like_a_set(self, heading: str) -> bool:
        """Whether `heading` is the name of a declared set, ignoring case and a final `s`.

        Sets with names of one or two letters never match.
        """
        singular = heading.casefold().removesuffix("s")
        return any(len(s) > 2 and s.casefold().removesuffix("s") == singular for s in self.sets)

    def find_in_row(self, row: CellRow, among: Iterable[str]) -> dict[int, str]:
        """The names in `among` that the cells of `row` spell, by column number.

        `Unit Cost` counts as a spelling of `unit_cost`, unless the row has the exact spelling too.
        """
        written, chosen = {cell.text for cell in row}, set(among)
        found = {}
        for column, cell in enumerate(row):
            name = self.name_for(cell.text)
            if name and name in chosen and (name == cell.text or name not in written):
                found[column] = name
        return found

    def heading_row(self, rows: list[CellRow], among: Iterable[str]) -> int | None:
        """The index of the table's row of headings, in which a cell spells a name in `among`.

        Only the first 100 rows (`LOOKED_AT`) are searched, and the result is None if none of them
        has such a name. A title or a member may spell a name too, so the row that is most like
        headings wins: one with no numbers, then one that is no comment, then the widest.
        """

        def likeness(index: int) -> tuple[bool, bool, int]:
            """How much a row looks like headings: it has no numbers, is no comment, and is wide."""
            row = rows[index]
            return not any(is_numeral(cell.text) for cell in row), not is_comment(row), extent(row)

        named = [at for at, row in enumerate(rows[:LOOKED_AT]) if self.find_in_row(row, among)]
        return max(named, key=likeness, default=None)


def assumed_keys(wanted: Wanted) -> int:
    """How many key columns to expect for a parameter of the shape `wanted`.

    If it is not known whether its index sets hold tuples, they are assumed not to: with `NAME=FILE`
    and no heading, nothing would show it.
    """
    return wanted.fewest_keys if wanted.keys is None else wanted.keys


def is_usual_heading(cell: Cell) -> bool:
    """Whether the cell is a word such as `id` or `from`, which mostly heads a column of keys."""
    return bool(re.fullmatch(_USUAL_KEYS, cell.text))


def list_columns(headings: CellRow) -> str:
    """Several columns for a message, each by its heading or else by its number: `a, b and 3`."""
    *first, last = (
        f"`{cell.text[:40]}`" if cell.text else str(place) for place, cell in enumerate(headings, 1)
    )
    return f"{', '.join(first)} and {last}"


def counts_from(start: int, cells: CellRow) -> bool:
    """Whether the cells read `start`, `start + 1`, …, as pandas and R number rows and columns."""
    return all(cell.text == str(place) for place, cell in enumerate(cells, start))


def suggestion(heading: str, names: Iterable[str]) -> str | None:
    """A "did you mean" hint with the name that `heading` may be a misspelling of, or None.

    A unit in brackets, as in `cost (EUR)`, is ignored. It is stricter than `did_you_mean`, since a
    table may have any other columns.
    """
    written = _normalized(re.split(r"[(\[]", heading)[0].strip())
    name = max(names, key=lambda name: _likeness(written, name), default="")
    is_close = name and _likeness(written, name) >= _LIKE_A_MISSPELLING
    return f"did you mean `{name}`?" if is_close else None


def _likeness(written: str, name: str) -> float:
    """How alike a normalized heading and a name are, from 0 to 1."""
    if len(name) > 2 and written.startswith(_normalized(name) + "_"):
        return _LIKE_A_MISSPELLING
    return SequenceMatcher(None, written, _normalized(name)).ratio()


def _normalized(heading: str) -> str:
    """The heading in lower case, with `_` for each run of spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", heading[:200]).casefold())
