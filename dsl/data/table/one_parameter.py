"""Reads `name=FILE` for a parameter: a value, a row, a column, keys with values, or a matrix."""

from ilpc.dsl.base.errors import counted, error
from ilpc.dsl.data.table.cells import Cell, CellRow, extent, filled
from ilpc.dsl.data.table.columns import from_columns, only_value
from ilpc.dsl.data.table.headings import assumed_keys, is_usual_heading
from ilpc.dsl.data.table.matrix import matrix
from ilpc.dsl.data.table.nodes import keyed, keys_of, refuse_totals, values_of
from ilpc.dsl.data.table.numerals import is_numeral
from ilpc.dsl.data.table.sheet import Sheet
from ilpc.dsl.tree.syntax import Items, Node


def one_parameter(sheet: Sheet, name: str) -> Node:
    """Read the whole sheet as the value of the parameter `name`, in whichever layout fits."""
    keys = assumed_keys(sheet.names.wanted[name])
    heading = sheet.names.heading_row(sheet.rows, [name])
    if heading is not None and _heads_a_column(sheet, heading, name):
        return from_columns(sheet, heading, [name])[name]
    rows = sheet.without_title()
    width = max(map(len, rows))
    if keys == 0 or (keys == 1 and 1 in (width, len(rows))):
        cells = [cell for row in rows for cell in row]
        if len(cells) > 1 and _is_heading(sheet, name, cells[0]):
            del cells[0]
        if keys == 0:
            return only_value(name, rows[0][0], values_of(sheet, {name: cells})[name])
        is_bare_column = width == 1 and len(cells) == len(rows) > 1
        if is_bare_column and cells[0].text == "0" and sheet.names.wanted[name].sets_its_size:
            sheet.warn_of_pandas("row", cells[0].span, "header=False")
        return Items(rows[0][0].span, tuple(values_of(sheet, {name: cells})[name]))
    if keys == 1:
        return _keys_and_values(sheet, name, _as_two_columns(sheet, name, rows), 1)
    if keys == 2:
        is_long = width == 3 and _has_two_key_columns(sheet, name, rows)
        return _keys_and_values(sheet, name, rows, 2) if is_long else matrix(sheet, name, rows)
    return _keys_and_values(sheet, name, rows, keys)


def _heads_a_column(sheet: Sheet, heading: int, name: str) -> bool:
    """Whether `name`, which stands in row `heading`, is the heading of a column of values.

    It may instead be a title, a matrix's corner, a row's label or a member.
    """
    names, row = sheet.names, sheet.rows[heading]
    cells = filled(row)
    if any(is_numeral(cell.text) for cell in cells):
        return False
    if len(cells) == 1 and cells[0] is row[0]:
        return all(len(filled(below)) <= 1 for below in sheet.rows[heading:])
    found = names.find_in_row(sheet.below(heading)[0], names.parameters)
    keys = names.wanted[name].keys
    if min(found) == 0:
        return len(found) > 1 and keys in (0, 1)
    return keys in (None, min(found)) or bool(row[0].text and len(name) > 1)


def _is_heading(sheet: Sheet, name: str, cell: Cell) -> bool:
    """Whether `cell`, the first of the values for the parameter `name`, is a heading and no value.

    It is if it spells `name`. Any other word is too, with a warning, if the values must be numbers.
    """
    if sheet.names.name_for(cell.text) == name:
        return True
    is_word = cell.text[:1].isalpha() and not any(map(str.isdigit, cell.text))
    if not is_word or is_numeral(cell.text) or sheet.names.wanted[name].may_be_text:
        return False
    fix = f"write `{name}` in its place, or a number if it is a value"
    sheet.warn(f"`{cell.text[:40]}` is taken for a heading", cell.span, fix)
    return True


def _as_two_columns(sheet: Sheet, name: str, rows: list[CellRow]) -> list[CellRow]:
    """Transpose a row of keys above a row of values into two columns. Other rows are kept."""
    if len(rows) != 2:
        return rows
    top, bottom = rows
    if len(top) == 2:
        is_text = sheet.names.wanted[name].may_be_text
        if not is_text and not is_numeral(bottom[0].text):
            return rows
        if is_text or is_numeral(top[1].text):
            fix = f"put the keys in the first column, under the headings `key` and `{name}`"
            raise error("the keys may be the first row or the first column", top[0].span, fix)
    sheet.check_widths([bottom], len(top), len(top))
    columns = [list(pair) for pair in zip(top, bottom, strict=False)]
    refuse_totals([column[:1] for column in columns], "column")
    return columns


def _has_two_key_columns(sheet: Sheet, name: str, rows: list[CellRow]) -> bool:
    """Guess whether a table of three columns is (key, key, value), and not a matrix.

    It is if the second column is all text, which the parameter `name` cannot be. It also is if no
    heading is a number, and the first column repeats or the second has a usual heading.
    """
    top, *body = rows
    if not body or not top[0].text or min(map(len, rows)) < 3:
        return False
    seconds = [row[1].text for row in body]
    is_text = all(seconds) and not any(map(is_numeral, seconds))
    if is_text and not sheet.names.wanted[name].may_be_text:
        return True
    is_headed = not any(is_numeral(cell.text) for cell in top)
    do_repeat = len({row[0].text for row in body}) < len(body)
    return is_headed and (do_repeat or is_usual_heading(top[1]))


def _keys_and_values(sheet: Sheet, name: str, rows: list[CellRow], keys: int) -> Node:
    """Read rows that each have `keys` cells of key and then a value, as a keyed table."""
    top = rows[0]
    if len(top) < keys + 1 or extent(top) > keys + 1:
        columns = f"{keys + 1} columns and not {extent(top):,}"
        message = f"`{name}` has {counted(keys, 'key')}, so its table has {columns}"
        raise error(message, top[0].span, f"put the keys first, and head the values `{name}`")
    sheet.check_widths(rows, keys + 1, keys + 1)
    sheet.warn_of_numbered_row(rows)
    body = rows[1:] if _is_heading(sheet, name, top[keys]) else rows
    by_row = keys_of(body, keys)
    return keyed(top[keys], by_row, values_of(sheet, {name: [row[keys] for row in body]})[name])
