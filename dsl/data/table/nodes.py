"""Turns cells into the nodes of keys and values."""

import re
from collections.abc import Mapping, Sequence

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.meter import paced
from ilpc.dsl.data.scalars import Receiver, word
from ilpc.dsl.data.table.cells import Cell, CellRow, filled
from ilpc.dsl.data.table.numerals import decimal_mark, is_numeral, read_number
from ilpc.dsl.data.table.sheet import Sheet
from ilpc.dsl.tree.syntax import Blank, Entry, Keyed, Node, Word

_TOTAL = r"(?i)(?:(?:grand |sub-?)?tot(?:als?|ale|aal)|sum|summe|gesamt|somme|итого|合计|合計)\s*:?"
# An average or a count may follow the totals.
_LAST_ROWS = 3


def key(cell: Cell) -> Word:
    """The node for a cell that is a key or a member. An empty cell is an error."""
    if not cell.text:
        raise error("this key is empty", cell.span, "fill it in, or delete its row or column")
    is_negative = cell.text[0] == "−" and cell.text[1:].isdigit()
    is_marked = cell.span.text.startswith(('="', '"=""')) and is_numeral(cell.text)
    return word("-" + cell.text[1:] if is_negative else cell.text, cell.span, is_marked)


def keys_of(rows: list[CellRow], count: int) -> list[tuple[Node, ...]]:
    """The key of each row, from its first `count` cells. A last row of totals is an error."""
    refuse_totals([row[:count] for row in rows[-_LAST_ROWS - 1 :]], "row")
    return [tuple(map(key, row[:count])) for row in paced(rows)]


def keyed(heading: Cell, keys: list[tuple[Node, ...]], values: list[Node]) -> Keyed:
    """The node for a table that maps each of `keys` to its value. It is located at `heading`."""
    pairs = paced(zip(keys, values, strict=True))
    entries = (Entry(parts[0].span.to(parts[-1].span), (*parts, value)) for parts, value in pairs)
    return Keyed(heading.span, tuple(entries))


def refuse_totals(labels: list[CellRow], what: str) -> None:
    """Raise an error if one of a table's last rows or columns has a label such as `Total`.

    A spreadsheet's totals would pass for one more member. `labels` has the label cells of each row
    or column, and `what` is "row" or "column", for the message.
    """
    for cell in (first for row in labels[1:][-_LAST_ROWS:] for first in filled(row)[:1]):
        if re.fullmatch(_TOTAL, cell.text) and "=" not in cell.span.text:
            fix = f'delete the {what}, or if this is a member, write it as ="{cell.text}"'
            raise error(f"this looks like a {what} of totals", cell.span, fix)


def values_of(
    sheet: Sheet, cells: Mapping[str, Sequence[Cell]], are_optional: bool = False
) -> dict[str, list[Node]]:
    """Convert the `cells` of each parameter to nodes: numbers, texts, or `Blank` if empty.

    All of a file's values are read at once, since any of them may show what its decimal mark is.
    With `are_optional`, as in a matrix, a blank adds no tuple to a set that is inferred from the
    table.
    """
    receivers = [Receiver(name, sheet.names.wanted.get(name), sheet.meter) for name in cells]
    numeric = (cell for each in receivers if not each.takes_text for cell in cells[each.name])
    mark = decimal_mark(numeric, sheet.separator, sheet.warnings)

    def value(cell: Cell, receiver: Receiver) -> Node:
        """The node for one cell: a blank, a text or a number."""
        if not cell.text:
            return Blank(cell.span, are_optional)
        return key(cell) if receiver.takes_text else read_number(cell, mark, receiver)

    return {
        each.name: [value(cell, each) for cell in paced(cells[each.name])] for each in receivers
    }
