"""Lays out a table of formulas. Each row is a `tabular` of its own, so a page can end anywhere."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from ilpc.formats.latex.layout import NEW_LINE, broken, width

# In ems of the small type, in which the text of LaTeX's plain `article` is 37.3 wide.
_PAGE = 37.0
_GAP = 1.0
_INDENT = "\\quad "
_MOST_LINES_A_CELL = 20


class Table(NamedTuple):
    """The heads are text and the cells are formulas. `shares` are the columns' parts of the page.

    Without them the columns are as wide as they need, and stand several times side by side.
    """

    heads: Sequence[str]
    rows: Sequence[Sequence[str]]
    shares: Sequence[float] = ()


def typeset_table(table: Table) -> Iterator[str]:
    heads, rows, shares = table if table.shares else _side_by_side(table)
    yield "\\par\\medskip\\begingroup\\small\\hrule\\nopagebreak\n"
    yield _row([[head] for head in heads], shares).replace("\\par", "\\par\\nopagebreak\\hrule\\nopagebreak")
    for cells in rows:
        lines = [_lines(cell, share) for cell, share in zip(cells, shares, strict=True)]
        if all(map(_fit, lines, shares)):
            yield _row(lines, shares)
        else:
            yield from _stacked(heads, cells)
    yield "\\nopagebreak\\hrule\\endgroup\\medskip\n"


def _side_by_side(table: Table) -> Table:
    heads, rows, _ = table
    widths = [
        max(width(line) for cell in column for line in cell.split(NEW_LINE)) + _GAP
        for column in zip([f"\\text{{{head}}}" for head in heads], *rows, strict=True)
    ]
    copies = max(1, min(len(rows), int(_PAGE / sum(widths))))
    if sum(widths) > _PAGE:
        widths = [min(each, _PAGE / 2) for each in widths]
    # Down the first copy of the columns, and then down the next.
    height = -(-len(rows) // copies)
    parts = [rows[start : start + height] for start in range(0, len(rows), height)]
    joined = zip_longest(*parts, fillvalue=[""] * len(heads))
    shares = [each / sum(widths) / len(parts) for each in widths] * len(parts)
    return Table([*heads] * len(parts), [[c for row in own for c in row] for own in joined], shares)


def _lines(cell: str, share: float) -> list[str]:
    lines = broken(cell, share * _PAGE - _GAP, _INDENT)
    return [f"${{{_INDENT * is_indented}{text}}}$" for is_indented, text in lines if text]


def _fit(lines: Sequence[str], share: float) -> bool:
    return len(lines) <= _MOST_LINES_A_CELL and all(width(line) <= share * _PAGE for line in lines)


def _stacked(heads: Sequence[str], cells: Sequence[str]) -> Iterator[str]:
    """A row with a cell that its column cannot hold."""
    for head, cell in zip(heads, cells, strict=True):
        for line in _lines(f"\\text{{{head}:}} \\quad {cell}", 1) if cell else ():
            yield _row([[line]], [1])


def _row(cells: Sequence[Sequence[str]], shares: Sequence[float]) -> str:
    columns = "".join(f"p{{{int(share * 1000) / 1000}\\linewidth}}@{{}}" for share in shares)
    body = " &\n".join(" \\newline ".join(lines) for lines in cells)
    return f"\\noindent\\begin{{tabular}}{{@{{}}{columns}}}\n{body}\n\\end{{tabular}}\\par\n"
