"""Reads a table that gives one set, with a member on each row."""

from ilpc.dsl.base.errors import counted, error
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.source import Span
from ilpc.dsl.data.table.cells import CellRow, extent, filled, no_parameter
from ilpc.dsl.data.table.headings import is_usual_heading, suggestion
from ilpc.dsl.data.table.nodes import key
from ilpc.dsl.data.table.numerals import is_numeral
from ilpc.dsl.data.table.sheet import Sheet
from ilpc.dsl.tree.syntax import Members, Node, as_one


def headed_set(sheet: Sheet, heading: int) -> dict[str, Node]:
    """Read a table of one set, whose name is in row `heading` and whose members are below it.

    Returns `{name: set}`. It is for a table in which no heading names a parameter. A second heading
    is an error.
    """
    names = sheet.names
    top, *body = sheet.below(heading)
    found = names.find_in_row(top, names.sets)
    for cell in (cell for column, cell in enumerate(top) if column not in found):
        if guess := suggestion(cell.text, names.parameters):
            raise error(no_parameter(cell), cell.span, guess)
    column, name = next(iter(found.items()))
    if len(filled(top)) > 1:
        message = "no heading is a parameter's, and a set's heading stands alone"
        fix = "give each set a file of its own, or give one matrix or set of tuples as NAME=FILE"
        raise error(message, top[column].span, fix)
    return {name: _rows_as_set(sheet, name, top[column].span, body)}


def one_set(sheet: Sheet, name: str) -> Node:
    """Read the whole sheet as the set `name`. It may have a row of headings."""
    heading = sheet.names.heading_row(sheet.rows, [name])
    if heading is not None and _is_own_heading(sheet, heading, name):
        top, *rows = sheet.below(heading)
        return _rows_as_set(sheet, name, filled(top)[0].span, rows)
    rows = sheet.without_title()
    span = rows[0][0].span
    if len(rows) == 1 and sheet.names.wanted[name].parts in (1, None):
        rows = [[cell] for cell in rows[0]]
    return _rows_as_set(sheet, name, span, rows[1:] if _has_headings(sheet, name, rows) else rows)


def _is_own_heading(sheet: Sheet, heading: int, name: str) -> bool:
    """Whether row `heading` is just the set's name as a heading, and not a member.

    A short name such as `V` counts only in the first row and in its exact spelling.
    """
    cells = filled(sheet.rows[heading])
    return len(cells) == 1 and (len(name) > 2 or (heading == 0 and cells[0].text == name))


def _has_headings(sheet: Sheet, name: str, rows: list[CellRow]) -> bool:
    """Whether the first row holds headings and not a member. A guess is warned of."""
    top, *body = rows
    sheet.warn_of_numbered_row(rows)
    if any(is_numeral(cell.text) for cell in top):
        return False
    if all(sheet.names.is_like_a_set(cell.text) for cell in top):
        return True
    if len(top) > 1 and body and all(map(is_usual_heading, top)):
        return True
    are_numeric = [
        all(len(row) > column and is_numeral(row[column].text) for row in paced(body))
        for column in range(len(top))
    ]
    heads_numbers = bool(body) and any(are_numeric)
    fix = f"head the file with a row that holds only `{name}`"
    if heads_numbers and (len(top) == 1 or not all(are_numeric)):
        sheet.warn("this is taken for a heading, since numbers follow it", top[0].span, fix)
    elif not heads_numbers and body and _looks_like_heading(top, body):
        fix = f"put `{name}` alone in its place if it is a heading, and above it if it is not"
        sheet.warn("this row may be a heading, and is read as a member", top[0].span, fix)
    return heads_numbers


def _looks_like_heading(top: CellRow, body: list[CellRow]) -> bool:
    """Whether `top` differs from the `body` as headings do: by its words, a gap or its case."""
    if any(map(is_usual_heading, top)):
        return True
    if body[0][0].span.line > top[-1].span.line + 1:
        return True
    rest = (cell.text for row in paced(body) for cell in row)
    return all(cell.text.islower() for cell in top) and not any(map(str.islower, rest))


def _rows_as_set(sheet: Sheet, name: str, span: Span, rows: list[CellRow]) -> Node:
    """The set `name` with a member for each row, and a part of it in each cell."""
    parts = sheet.names.wanted[name].parts or (extent(rows[0]) if rows else 0) or 1
    if parts > 1 and sheet.names.wanted[name].parts is None:
        fix = f"delete the columns that are no part of a member, or declare `{name}` with `of`"
        message = f"each member of `{name}` is taken to be a tuple, with this column as a part"
        sheet.warn(message, rows[0][1].span, fix)
    if not rows:
        sheet.warn("this table has headings and no rows", span)
    members = []
    for row in paced(rows):
        if len(row) < parts or extent(row) > parts:
            cells = counted(extent(row), "cell")
            message = f"a member of `{name}` has {counted(parts, 'part')}, and this row {cells}"
            fix = "give each part a column, and put quotes around a cell that holds the separator"
            raise error(message, row[0].span, fix)
        whole = row[0].span.to(row[parts - 1].span)
        members.append(as_one(whole, [key(cell) for cell in row[:parts]]))
    return Members(span, tuple(members))
