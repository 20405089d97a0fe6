"""Cuts text into rows of cells. The `csv` module would, but it does not say where a cell is."""

import re
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.source import Source, Span

_TYPESET_SPACES = "".join(map(chr, range(0x2000, 0x200B)))
_PADDING = " \t\v\f\0\xa0\u200b\u202f\u205f\u2060\u3000\ufeff" + _TYPESET_SPACES


class Cell(NamedTuple):
    """One cell of a table. Its `text` is without quotes, and without the spaces around it."""

    text: str
    span: Span


CellRow: TypeAlias = list[Cell]


def split(source: Source, separator: str, start: int = 0) -> Iterator[CellRow]:
    """Split CSV text into rows of cells at `separator`, and yield the rows from offset `start` on.

    If the separator is a space, a run of spaces counts as one.
    """
    padding = f"[{_PADDING.replace(separator, '') if separator != ' ' else _PADDING}]*+"
    mark = re.escape(separator)
    after = padding if separator != " " else ""
    cells = re.compile(
        rf'{padding}("(?:[^"]++|"")*+"(?={after}(?:[{mark}\n]|\Z))|[^{mark}\n]*+){after}(?:({mark})|\n|\Z)'
    )
    row: CellRow = []
    for found in paced(cells.finditer(source.text, start)):
        written = found[1].rstrip(_PADDING)
        span = Span(source, found.start(1), found.start(1) + len(written))
        row.append(Cell(_unquoted(written, span) if '"' in written else written, span))
        if not found[2]:
            yield row
            row = []


def _unquoted(text: str, span: Span) -> str:
    """A cell's text without its CSV quotes, and without a spreadsheet's `="…"` around it."""
    if text[0] == '"':
        if not re.fullmatch(r'"(?:[^"]++|"")*+"', text):
            fix = 'end the cell with `"`, and write a quote inside it as `""`'
            raise error("this cell starts with a quote, and does not end with it", span, fix)
        text = text[1:-1].replace('""', '"').strip(_PADDING + "\n")
    # A formula that keeps a spreadsheet from taking text for a number.
    return text[2:-1] if re.fullmatch(r'="[^"]*"', text) else text


def filled(row: CellRow) -> list[Cell]:
    """The cells of the row that are not empty."""
    return [cell for cell in row if cell.text]


def extent(row: CellRow) -> int:
    """How many cells the row has, without the empty ones at its end."""
    count = len(row)
    while count and not row[count - 1].text:
        count -= 1
    return count


def is_comment(row: CellRow) -> bool:
    """Whether the row starts with `# `, or with the fence of a Markdown code block."""
    return row[0].span.text.startswith(("# ", "```"))


def no_parameter(heading: Cell) -> str:
    """The message that the spec has no parameter of the name in this cell."""
    return f"the spec has no parameter `{heading.text[:40]}`"
