"""Reads a table of single values, with a name and its value on each row."""

from ilpc.dsl.base.errors import did_you_mean, error
from ilpc.dsl.data.table.cells import Cell, filled, is_comment
from ilpc.dsl.data.table.columns import only_value
from ilpc.dsl.data.table.headings import LOOKED_AT
from ilpc.dsl.data.table.nodes import values_of
from ilpc.dsl.data.table.numerals import is_numeral
from ilpc.dsl.data.table.sheet import Sheet
from ilpc.dsl.tree.syntax import Node


def from_settings(sheet: Sheet) -> dict[str, Node]:
    """Read rows of `name, value` as single parameters. Empty if the table has another layout."""
    names = sheet.names
    singles = [name for name in names.parameters if names.wanted[name].keys == 0]
    pairs = [k for k, row in enumerate(sheet.rows[:LOOKED_AT]) if len(filled(row)) > 1]
    pairs = [k for k in pairs if not is_comment(sheet.rows[k])]
    if not singles or not pairs or any(len(filled(sheet.rows[k])) > 2 for k in pairs):
        return {}
    above = sheet.rows[: pairs[0]]
    named = (k for k, row in enumerate(above) if row[1:] and names.name_for(row[0].text) in singles)
    rows = sheet.below(next(named, pairs[0]))
    are_named = [bool(row) and names.name_for(row[0].text) in singles for row in rows]
    if len(rows[0]) < 2:
        return {}
    second = rows[0][1]
    starts_with_one = are_named[0] and (is_numeral(second.text) or len(rows) == 1)
    if not starts_with_one and not any(are_named[1:]):
        return {}
    if (table := names.name_for(second.text)) in names.parameters:
        if are_named[0] or not all(are_named[1:]):
            return {}
        message = f"these rows may give the parameters that they name, or the table `{table}`"
        raise error(message, second.span, f"delete this row, or give the table as {table}=FILE")
    if not are_named[0] and not is_numeral(second.text):
        rows = rows[1:]
    sheet.check_widths(rows, 2, 2)
    cells: dict[str, list[Cell]] = {}
    for label, value, *_ in rows:
        name = names.name_for(label.text)
        if name is None or name not in singles:
            message = f"the spec has no parameter `{label.text[:40]}` that is one value"
            raise error(message, label.span, did_you_mean(label.text, singles))
        if name in cells:
            raise error(f"`{name}` is given twice", label.span)
        cells[name] = [value]
    values = values_of(sheet, cells)
    return {name: only_value(name, cells[name][0], values[name]) for name in cells}
