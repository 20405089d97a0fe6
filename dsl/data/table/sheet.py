"""A file's rows of cells, with its separator, its title and its comments recognized."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from itertools import islice, pairwise

from ilpc.dsl.base.errors import Diagnostic, IlpcError, counted, error, warning
from ilpc.dsl.base.meter import Meter, paced
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.data.table.cells import CellRow, extent, filled, is_comment, split
from ilpc.dsl.data.table.headings import LOOKED_AT, DeclaredNames, assumed_keys, counts_from
from ilpc.dsl.data.table.numerals import is_numeral
from ilpc.dsl.tree.statements import Wanted

# The rarer a mark is inside a cell, the earlier it stands.
_SEPARATORS = "\t;|,"


class Sheet:
    """The rows of a table that are not empty, with the spec's names and the warnings so far."""

    def __init__(
        self, source: Source, wanted: Mapping[str, Wanted], meter: Meter, name: str | None
    ) -> None:
        """Split a CSV file into rows of cells, by its `sep=` line or a guessed separator.

        Empty rows are dropped. `wanted` has the shapes of the spec's parameters and sets, and
        `name` is the one that the whole file is given for, if any. Both help to guess the
        separator.
        """
        self.names, self.meter = DeclaredNames(wanted), meter
        self.warnings: list[Diagnostic] = []
        stated = re.match(r'(?i)\s*+"?sep=([^\w"\n])"?[,;\t ]*+(?:\n|\Z)', source.text)
        start = stated.end() if stated else 0
        separator = stated[1] if stated else _guess_separator(source, self.names)
        if not separator:
            keys = 0 if name is None or wanted[name].is_set else assumed_keys(wanted[name])
            is_a_row = keys == 1 and re.fullmatch(r"[-+\d. ]+", source.text.strip())
            separator = " " if keys == 2 or is_a_row else ","
        rows = list(split(source, separator, start))
        # In a lone column, `""` is a missing value and not an empty line.
        is_column = all(len(row) == 1 for row in rows)
        rows = [row for row in paced(rows) if extent(row) or (is_column and row[0].span.text)]
        if not any(extent(row) and not is_comment(row) for row in rows):
            raise error("this file holds no data", Span(source, 0, 0))
        self.rows, self.separator = rows, separator

    def warn(self, message: str, span: Span, fix: str | None = None) -> None:
        self.warnings.append(warning(message, span, fix))

    def warn_of_numbered_row(self, rows: list[CellRow]) -> None:
        """Warn if the first row is 0, 1, …, and so may be the column numbers that pandas writes.

        That is only if no other row starts with a number. The row is still read as data.
        """
        top, *body = rows
        if body and counts_from(0, top) and not any(is_numeral(row[0].text) for row in paced(body)):
            self.warn_of_pandas("row", top[0].span, "header=False")

    def warn_of_pandas(self, side: str, span: Span, option: str) -> None:
        """Warn that the first row or column is read as data, but may be labels that pandas wrote.

        `side` is "row" or "column". `option`, such as `header=False`, is what makes pandas omit
        them.
        """
        message = f"this first {side} is read as data, but may be labels as pandas writes them"
        self.warn(message, span, f"if it holds labels, delete it or write the file with `{option}`")

    def below(self, heading: int) -> list[CellRow]:
        """The row `heading` and the rows after it, without comments and empty columns."""
        top, *rest = self.rows[heading:]
        width = max(2, len(filled(top)))
        body = [row for row in paced(rest) if not is_comment(row) or len(filled(row)) >= width]
        return _without_empty_columns([top, *body])

    def without_title(self) -> list[CellRow]:
        """The table's rows without any title lines at the top, comments and empty columns.

        It is for a table with no row of headings to show where it starts. Dropping a title gives a
        warning.
        """
        # `# 1` is a label, if numbers fill the rest of its row.
        rows = [
            row
            for row in paced(self.rows)
            if not is_comment(row) or (row[1:] and all(is_numeral(c.text) for c in row[1:]))
        ]
        start = _title_length(rows)
        if start:
            message = f"the table is taken to start after {counted(start, 'line')} of title"
            self.warn(message, rows[0][0].span, "start each such line with `# `")
        return _without_empty_columns(rows[start:])

    def check_widths(self, rows: list[CellRow], least: int, most: int) -> None:
        """Raise an error if a row has fewer than `least` cells, or a filled one past `most`."""
        for row in paced(rows):
            if len(row) < least:
                message = f"this row has {counted(len(row), 'cell')}, and the table {most:,}"
                raise error(message, row[0].span, "add the cells that it lacks, or delete the row")
            if len(row) > most and extent(row) > most:
                mark = "a tab" if self.separator == "\t" else f"`{self.separator}`"
                fix = f"put quotes around any cell that holds {mark}, or delete this one"
                message = f"this cell is past the table's {counted(most, 'column')}"
                raise error(message, filled(row[most:])[0].span, fix)


def _guess_separator(source: Source, names: DeclaredNames) -> str | None:
    """The separator that the file seems to use, or None if none splits a row.

    The one that reveals the most declared names as headings wins. Among equals it is the first
    whose rows are nearly the most even in width.
    """
    headings, evenness = {}, {}
    for separator in _SEPARATORS:
        rows: list[CellRow] = []
        with suppress(IlpcError):
            for row in islice(filter(extent, split(source, separator)), LOOKED_AT):
                if not is_comment(row):
                    rows.append(row)
        if widths := Counter(len(row) for row in rows if len(row) > 1):
            evenness[separator] = max(widths.values())
            named = (sum(bool(names.name_for(c.text)) for c in row) for row in rows if len(row) > 1)
            headings[separator] = max(named)
    best = [each for each in headings if headings[each] == max(headings.values())]
    most_even = max((evenness[each] for each in best), default=0)
    return next((each for each in best if 4 * evenness[each] >= 3 * most_even), None)


def _title_length(rows: list[CellRow]) -> int:
    """How many rows at the top are a title.

    A title is text that is narrower than the table: single cells, or lines that stand apart.
    """
    widest = 0
    for length, (row, following) in enumerate(pairwise(rows[:LOOKED_AT]), 1):
        if not extent(row) or is_numeral(filled(row)[0].text):
            break
        widest = max(widest, extent(row))
        if widest < extent(following):
            stands_apart = following[0].span.line > row[-1].span.line + 1
            # `Leeds,` above `York,3` is a key with no value.
            is_single = widest == 1 and (len(row) == 1 or extent(following) > 2)
            return length if stands_apart or is_single else 0
    return 0


def _without_empty_columns(rows: list[CellRow]) -> list[CellRow]:
    """The rows without the columns in which every cell is empty."""
    used = {column for row in paced(rows) for column, cell in enumerate(row) if cell.text}
    if len(used) == max(map(len, rows)):
        return rows
    return [[cell for column, cell in enumerate(row) if column in used] for row in paced(rows)]
