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
    def __init__(self, wanted: Mapping[str, Wanted]) -> None:
        self.wanted = wanted
        self.parameters = [name for name in wanted if not wanted[name].is_set]
        self.sets = [name for name in wanted if wanted[name].is_set]
        self._loosely: dict[str, list[str]] = {}
        for name in wanted:
            self._loosely.setdefault(_loose(name), []).append(name)

    def meant(self, heading: str) -> str | None:
        """`Unit Cost` is `unit_cost`, if it can be no other name."""
        if heading in self.wanted:
            return heading
        names = self._loosely.get(_loose(heading), [])
        return names[0] if len(names) == 1 else None

    def is_like_a_set(self, heading: str) -> bool:
        """Whether it is a set's name, in the singular or the plural."""
        singular = heading.casefold().removesuffix("s")
        return any(len(s) > 2 and s.casefold().removesuffix("s") == singular for s in self.sets)

    def in_row(self, row: CellRow, among: Iterable[str]) -> dict[int, str]:
        """By column. Beside a name's exact spelling, another spelling is another heading."""
        written, chosen = {cell.text for cell in row}, set(among)
        return {
            column: name
            for column, cell in enumerate(row)
            if (name := self.meant(cell.text)) in chosen
            and name
            and (name == cell.text or name not in written)
        }

    def heading_row(self, rows: list[CellRow], among: Iterable[str]) -> int | None:
        """A title or a member may spell a name too, so the row that is most like a heading wins."""

        def likeness(index: int) -> tuple[bool, bool, int]:
            row = rows[index]
            return not any(is_numeral(cell.text) for cell in row), not is_comment(row), extent(row)

        named = [index for index, row in enumerate(rows[:LOOKED_AT]) if self.in_row(row, among)]
        return max(named, key=likeness, default=None)


def keys_by_name(wanted: Wanted) -> int:
    """With `NAME=FILE` and no heading, nothing shows that a set holds tuples."""
    return wanted.fewest_keys if wanted.keys is None else wanted.keys


def is_usual_heading(cell: Cell) -> bool:
    """Whether it is a word that heads keys far more often than it is one."""
    return bool(re.fullmatch(_USUAL_KEYS, cell.text))


def in_words(headings: CellRow) -> str:
    """Several columns, each by its heading or else by its number."""
    *first, last = (
        f"`{cell.text[:40]}`" if cell.text else str(place) for place, cell in enumerate(headings, 1)
    )
    return f"{', '.join(first)} and {last}"


def counts_from(start: int, cells: CellRow) -> bool:
    """Whether the cells are 0, 1, 2, … or 1, 2, 3, …, as pandas and R number rows and columns."""
    return all(cell.text == str(place) for place, cell in enumerate(cells, start))


def suggestion(heading: str, names: Iterable[str]) -> str | None:
    """Stricter than elsewhere, since a table may have any other columns. A unit may follow."""
    written = _loose(re.split(r"[(\[]", heading)[0].strip())
    name = max(names, key=lambda name: _likeness(written, name), default="")
    is_close = name and _likeness(written, name) >= _LIKE_A_MISSPELLING
    return f"did you mean `{name}`?" if is_close else None


def _likeness(written: str, name: str) -> float:
    if len(name) > 2 and written.startswith(_loose(name) + "_"):
        return _LIKE_A_MISSPELLING
    return SequenceMatcher(None, written, _loose(name)).ratio()


def _loose(heading: str) -> str:
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", heading[:200]).casefold())
