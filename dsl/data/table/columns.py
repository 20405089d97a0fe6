"""Reads a long table: columns of keys, and then a column of values for each parameter."""

from collections.abc import Sequence

from ilpc.dsl.base.errors import IlpcError, counted, error
from ilpc.dsl.base.meter import paced
from ilpc.dsl.data.table.cells import Cell, CellRow, extent, filled, no_parameter
from ilpc.dsl.data.table.headings import assumed_keys, is_usual_heading, list_columns, suggestion
from ilpc.dsl.data.table.nodes import keyed, keys_of, values_of
from ilpc.dsl.data.table.numerals import is_numeral
from ilpc.dsl.data.table.sheet import Sheet
from ilpc.dsl.tree.syntax import Blank, Items, Node


def from_columns(sheet: Sheet, heading: int, asked: Sequence[str]) -> dict[str, Node]:
    """Read the parameters named in `asked` from a table that has a column for each parameter.

    Row number `heading` has their names. The columns left of the first parameter hold the keys.
    Returns the value of each parameter that was found, by name.
    """
    names = sheet.names
    top, *body = _with_the_key_first(sheet, sheet.below(heading))
    found = names.find_in_row(top, names.parameters)
    key_count = min(found)
    sheet.check_widths(body, max(found) + 1, extent(top))
    columns: dict[str, int] = {}
    for column, name in found.items():
        if columns.setdefault(name, column) != column:
            raise error(f"two columns are headed `{name}`", top[column].span, "delete one of them")
    absent = [name for name in asked if name not in columns]
    columns = {name: column for name, column in columns.items() if name in asked}
    for name, column in columns.items():
        keys = names.wanted[name].keys
        if keys not in (None, key_count) and (keys, key_count) != (1, 0):
            raise _key_count_error(name, keys or 0, top, column, found, absent)
    if any(names.wanted[name].keys is None for name in columns):
        for cell in top[1:key_count]:
            if not names.name_for(cell.text) and (guess := suggestion(cell.text, absent)):
                raise error(no_parameter(cell), cell.span, f"{guess} If it is a key, rename it")
    _report_unread(sheet, heading, top, found, absent)
    _report_guessed_keys(sheet, top[:key_count], list(columns))
    if not body:
        sheet.warn("this table has headings and no rows", top[key_count].span)
    keys_by_row = keys_of(body, key_count) if key_count else []
    cells = {name: [row[column] for row in body] for name, column in columns.items()}
    nodes: dict[str, Node] = {}
    for name, values in values_of(sheet, cells).items():
        title = top[columns[name]]
        if key_count:
            nodes[name] = keyed(title, keys_by_row, values)
        elif names.wanted[name].keys == 0:
            nodes[name] = only_value(name, title, values)
        else:
            nodes[name] = Items(title.span, tuple(values))
    return nodes


def _with_the_key_first(sheet: Sheet, rows: list[CellRow]) -> list[CellRow]:
    """The table's rows, with the column of keys moved to the front if it stands elsewhere.

    A column is taken for the keys if it is the only one that no parameter heads, it holds only
    names, and each parameter has one index. `rows` starts with the headings.
    """
    names, top = sheet.names, rows[0]
    found = names.find_in_row(top, names.parameters)
    others = [column for column in range(extent(top)) if column not in found]
    if 0 not in found or len(others) != 1 or any(len(row) <= others[0] for row in rows):
        return rows
    (key,) = others
    is_named = all(row[key].text and not is_numeral(row[key].text) for row in paced(rows))
    if not is_named or any(assumed_keys(names.wanted[name]) != 1 for name in found.values()):
        return rows
    if not is_usual_heading(top[key]) and not names.is_like_a_set(top[key].text):
        message = f"the column `{top[key].text[:40]}` is taken as the key"
        sheet.warn(message, top[key].span, "make it the first column if it is, or else delete it")
    return [[row[key], *row[:key], *row[key + 1 :]] for row in rows]


def _report_guessed_keys(sheet: Sheet, keys: CellRow, parameters: list[str]) -> None:
    """Warn if a table has more key columns than a parameter has indices, and all form its key.

    That takes one of its index sets to hold tuples, which the spec does not say. `keys` are the
    headings of the key columns.
    """
    for name in parameters:
        wanted = sheet.names.wanted[name]
        if wanted.keys is None and len(keys) > wanted.fewest_keys:
            fix = (
                f"move each column that is no key to the right of `{name}`, "
                "or declare the set of tuples with `of`"
            )
            message = f"the columns {list_columns(keys)} are all taken as the key of `{name}`"
            sheet.warn(message, keys[wanted.fewest_keys].span, fix)
            return


def only_value(name: str, heading: Cell, values: list[Node]) -> Node:
    """The one value among `values` that is not blank. Having none or several is an error."""
    given = [value for value in values if not isinstance(value, Blank)]
    if not given:
        raise error(f"no value is given for `{name}`", (values[0] if values else heading).span)
    if len(given) > 1:
        raise error(f"`{name}` is one value, and this is a second", given[1].span)
    return given[0]


def _report_unread(
    sheet: Sheet, heading: int, top: CellRow, found: dict[int, str], absent: list[str]
) -> None:
    """Warn of what is skipped in a table: unknown columns, and values above the headings.

    A column that may be a misspelt parameter, or the key, is an error. `top` is row number
    `heading`, `found` has its parameters by column, and `absent` those that have no column.
    """
    for row in sheet.rows[:heading]:
        if len(filled(row)) > 1 and sheet.names.name_for(filled(row)[0].text) in absent:
            fix = "give it in a file of its own, or with -D"
            sheet.warn("this is above the headings, and is not read", filled(row)[0].span, fix)
    for column in range(min(found), extent(top)):
        cell = top[column]
        if column in found:
            continue
        if guess := suggestion(cell.text, absent):
            raise error(no_parameter(cell), cell.span, f"{guess} If not, delete the column")
        cause = no_parameter(cell) if cell.text else "it has no heading"
        if not min(found) and any(sheet.names.wanted[n].keys != 0 for n in found.values()):
            fix = (
                "make it the first column, delete it if the rows are in order, "
                f"or give a matrix as {found[0]}=FILE"
            )
            raise error(f"this column may be the key, since {cause}", cell.span, fix)
        sheet.warn(f"this column is not read, since {cause}", cell.span)


def _key_count_error(
    name: str, keys: int, top: CellRow, column: int, found: dict[int, str], absent: list[str]
) -> IlpcError:
    """The error that a table has the wrong number of key columns for the parameter `name`.

    `name` needs `keys` of them, and heads `column` of the row `top`. `found` has the parameters by
    column, and `absent` those that have no column.
    """
    key_count, first = min(found), found[min(found)]
    has = counted(keys, "key") if keys else "no key"
    stand = "stands" if key_count == 1 else "stand"
    message = f"`{name}` has {has}, and {counted(key_count, 'column')} {stand} left of `{first}`"
    span = top[column].span
    if column != key_count:
        return error(message, span, f"give `{name}` in a file of its own")
    if key_count < keys:
        if len(found) + key_count < extent(top):
            fix = f"move the key columns left of `{name}`, or give a matrix as {name}=FILE"
        else:
            fix = f"add a column for each part of the key, left of `{name}`"
        return error(message, span, fix)
    for cell in top[keys:key_count]:
        if guess := suggestion(cell.text, absent):
            return error(f"{message}, since `{cell.text[:40]}` is no parameter", cell.span, guess)
    if not top[0].text:
        return error(message, top[0].span, "delete this column, if it only numbers the rows")
    return error(message, span, f"move each column that is no key to the right of `{name}`")
