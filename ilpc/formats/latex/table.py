"""Lays out a table of formulas. Each row is a `tabular` of its own, so a page can end anywhere."""

from collections.abc import Iterator, Sequence
from itertools import chain, zip_longest
from typing import NamedTuple

from ilpc.formats.latex.breaking import broken
from ilpc.formats.latex.widths import width

# In ems of `\footnotesize`, in which the text of LaTeX's plain `article` is 40.6 wide.
_PAGE = 39.2
_GAP = 0.8
_INDENT = "\\quad "
_MOST_LINES_A_CELL = 20
_MOST_LINES_KEPT = 3
_FEWEST_ROWS = 3
_STEPS = 32
_MOST_ROWS_TRIED = 50


class TexTable(NamedTuple):
    """A table to typeset. The heads are text, and the cells are formulas.

    In one that `stays_together`, a page ends only after a tall row.
    """

    heads: Sequence[str]
    rows: Sequence[Sequence[str]]
    stays_together: bool = False


def typeset_table(table: TexTable) -> Iterator[str]:
    """The LaTeX of a table that fits the page's width, piece by piece."""
    heads, rows, stays_together = table = _side_by_side(table)
    shares = _shares(table)
    yield "\\par\\medskip\\begingroup\\footnotesize\\hrule\\nopagebreak\n"
    yield _row([[head] for head in heads], shares)
    yield "\\nopagebreak\\hrule\\nopagebreak\\smallskip\n"
    for cells in rows:
        lines = list(map(_lines, cells, shares))
        fits = all(map(_fit, lines, shares))
        yield from [_row(lines, shares)] if fits else _stacked(heads, cells)
        if stays_together and fits and max(map(len, lines)) <= _MOST_LINES_KEPT:
            yield "\\nopagebreak\n"
    yield "\\nopagebreak\\hrule\\endgroup\\medskip\n"


def _widths(table: TexTable) -> list[float]:
    """The width in ems that each column needs with no cell broken."""
    columns = zip([f"\\text{{{head}}}" for head in table.heads], *table.rows, strict=True)
    return [max(map(width, column)) + _GAP for column in columns]


def _side_by_side(table: TexTable) -> TexTable:
    """Repeat a narrow table's columns across the page, to be read one copy after the other."""
    heads, rows, stays_together = table
    copies = max(1, min(len(rows) // _FEWEST_ROWS, int(_PAGE / sum(_widths(table)))))
    height = -(-len(rows) // copies)
    parts = [rows[start : start + height] for start in range(0, len(rows), height)]
    joined = zip_longest(*parts, fillvalue=[""] * len(heads))
    return TexTable([*heads] * len(parts), [list(chain(*own)) for own in joined], stays_together)


def _shares(table: TexTable) -> Sequence[float]:
    """Each column's share of the page's width.

    If not all fits, the two widest columns divide what is left so as to need the fewest lines.
    """
    widths = _widths(table)
    if sum(widths) <= _PAGE:
        return [each / sum(widths) for each in widths]
    *narrow, first, second = sorted(range(len(widths)), key=widths.__getitem__)
    fixed = {at: min(widths[at] / _PAGE, 1 / len(widths)) for at in narrow}
    rest = 1 - sum(fixed.values())
    splits = (
        fixed | {first: rest * k / _STEPS, second: rest * (1 - k / _STEPS)}
        for k in range(6, _STEPS - 5)
    )

    def height(shares: Sequence[float]) -> int:
        """An estimate of how many lines the table takes with these shares for its columns."""
        rows = (list(map(_lines, cells, shares)) for cells in table.rows[:_MOST_ROWS_TRIED])
        return sum(
            max(map(len, own)) if all(map(_fit, own, shares)) else 3 * sum(map(len, own))
            for own in rows
        )

    return min(([own[at] for at in range(len(widths))] for own in splits), key=height)


def _lines(cell: str, share: float) -> list[str]:
    """Break a cell's formula into lines for a column with this share of the page."""
    lines = broken(cell, share * _PAGE - _GAP, _INDENT)
    return [f"${{{_INDENT if indented else ''}{text}}}$" for indented, text in lines if text]


def _fit(lines: Sequence[str], share: float) -> bool:
    """Whether a cell's lines are few, and fit a column with this share of the page."""
    return len(lines) <= _MOST_LINES_A_CELL and all(width(line) <= share * _PAGE for line in lines)


def _stacked(heads: Sequence[str], cells: Sequence[str]) -> Iterator[str]:
    """The LaTeX of a table row that is too wide, with each cell on full-width lines of its own.

    Each cell is preceded by its column's heading, from `heads`.
    """
    for head, cell in zip(heads, cells, strict=True):
        if cell:
            lines = _lines(f"\\text{{{head}:}} \\quad {cell}", 1)
            yield from (_row([[line]], [1]) for line in lines)


def _row(cells: Sequence[Sequence[str]], shares: Sequence[float]) -> str:
    """The `tabular` of one row, from the lines of each cell and the columns' shares of the page."""
    columns = "".join(f"p{{{int(share * 1000) / 1000}\\linewidth}}@{{}}" for share in shares)
    body = " &\n".join(" \\newline ".join(lines) for lines in cells)
    return f"\\noindent\\begin{{tabular}}{{@{{}}{columns}}}\n{body}\n\\end{{tabular}}\\par\n"
