"""Reads a matrix, with labels for its rows and its columns or without."""

from itertools import pairwise

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.meter import paced
from ilpc.dsl.data.table.cells import Cell, CellRow, extent, filled
from ilpc.dsl.data.table.headings import counts_from
from ilpc.dsl.data.table.nodes import key, keys_of, refuse_totals, values_of
from ilpc.dsl.data.table.numerals import is_numeral
from ilpc.dsl.data.table.sheet import Sheet
from ilpc.dsl.tree.syntax import Entry, Items, Keyed, Node


def matrix(sheet: Sheet, name: str, rows: list[CellRow]) -> Node:
    """Read `rows` as the matrix `name`: keyed if it has labels, and otherwise as nested lists."""
    top, *body = rows
    if _lacks_its_corner(top, body):
        top = [Cell("", top[0].span), *top]
    is_narrow = body and 0 < extent(top) < extent(body[0])
    if is_narrow and not any(is_numeral(cell.text) for cell in top + body[0]):
        fix = "delete this row, so that one row labels the columns"
        raise error("this row is narrower than the labels below it", filled(top)[0].span, fix)
    if body and _has_labels(sheet, name, top, body):
        return _labelled_matrix(sheet, name, top, body)
    width = len(top)
    sheet.check_widths(rows, width, width)
    wanted = sheet.names.wanted[name]
    # Without one row or one column of labels, a square would not be left.
    if wanted.sets_its_size and not (wanted.is_square and len(rows) == width):
        _warn_of_numbering(sheet, rows)
    cells = [cell for row in rows for cell in row[:width]]
    values = values_of(sheet, {name: cells}, are_optional=True)[name]
    starts = paced(range(0, len(values), width))
    lists = (Items(values[start].span, tuple(values[start : start + width])) for start in starts)
    return Items(top[0].span, tuple(lists))


def _warn_of_numbering(sheet: Sheet, rows: list[CellRow]) -> None:
    """Warn if the first row or column counts up, and so may only number the others."""
    across, down = rows[0], [row[0] for row in rows]
    for side, cells, others, option in (
        ("row", across, down, "header=False"),
        ("column", down, across, "index=False"),
    ):
        # Values such as 1, 2, 3 are common, so those must also leave a square.
        leaves_a_square = len(others) - 1 == len(cells) > 1 and counts_from(1, cells)
        if len(others) > 1 and (counts_from(0, cells) or leaves_a_square):
            sheet.warn_of_pandas(side, cells[0].span, option)
            return


def _labelled_matrix(sheet: Sheet, name: str, top: CellRow, body: list[CellRow]) -> Node:
    """Read a matrix whose `top` row and first column are labels, as a keyed table."""
    width = extent(top)
    sheet.check_widths(body, width, width)
    refuse_totals([[cell] for cell in top[1:width]], "column")
    if not sheet.names.wanted[name].may_be_text:
        for column in range(1, width):
            texts = [row[column].text for row in body if row[column].text]
            if len(texts) > 1 and all(text[0].isalpha() and not is_numeral(text) for text in texts):
                fix = "delete it, or if it labels the rows, make it the first column"
                raise error("this column holds text, and a matrix numbers", top[column].span, fix)
    columns = [key(cell) for cell in top[1:width]]
    keys = [(row, column) for (row,) in keys_of(body, 1) for column in columns]
    cells = [cell for row in body for cell in row[1:width]]
    pairs = zip(keys, paced(values_of(sheet, {name: cells}, are_optional=True)[name]), strict=True)
    return Keyed(top[0].span, tuple(Entry(value.span, (*parts, value)) for parts, value in pairs))


def _lacks_its_corner(top: CellRow, body: list[CellRow]) -> bool:
    """Whether a matrix's `top` row of labels lacks the top left cell, as when R writes a matrix.

    It is then one cell shorter than each row of the `body`, whose first cells are labels.
    """
    if not body or not top[0].text or any(len(row) != len(top) + 1 for row in body):
        return False
    return not any(is_numeral(cell.text) for cell in top) and not is_numeral(body[0][0].text)


def _has_labels(sheet: Sheet, name: str, top: CellRow, body: list[CellRow]) -> bool:
    """Whether the first row and column are labels and not values. A doubtful case is an error.

    Labels that are numbers look like values, so the corner and their order must decide.
    """
    corner = top[0].text
    if sheet.names.name_for(corner) == name:
        return True
    across, down = [cell.text for cell in top[1:]], [row[0].text for row in body]
    numeric = [side for side in (across, down) if all(is_numeral(text) for text in side if text)]
    count_up = all(map(_counts_up, numeric))
    if is_numeral(corner):
        return False
    if not corner:
        is_full = all(cell.text for row in paced(body) for cell in row)
        is_sure = len(numeric) < 2 or is_full or count_up
    else:
        # With numbers on one side only, that side may as well be the first values.
        is_sure = len(numeric) != 1 and count_up and not sheet.names.wanted[name].may_be_text
    if is_sure:
        return True
    fix = (
        f"if both hold labels, write `{name}` in this corner; "
        f"if not, add the labels that are missing, or head the one column of values `{name}`"
    )
    raise error("the first row and the first column may hold labels or values", top[0].span, fix)


def _counts_up(labels: list[str]) -> bool:
    """Whether the labels are consecutive integers, such as 3, 4, 5."""
    if not all(label.isascii() and label.isdigit() and len(label) < 19 for label in labels):
        return False
    return all(int(second) == int(first) + 1 for first, second in pairwise(labels))
