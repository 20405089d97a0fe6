"""Tells a table's layout, and hands it to the reader of that layout."""

from collections.abc import Mapping

from ilpc.dsl.base.errors import IlpcError, did_you_mean, error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import Meter
from ilpc.dsl.base.source import Source
from ilpc.dsl.data.table.cells import extent, filled, no_parameter
from ilpc.dsl.data.table.columns import from_columns
from ilpc.dsl.data.table.headings import LOOKED_AT, suggestion
from ilpc.dsl.data.table.one_parameter import one_parameter
from ilpc.dsl.data.table.one_set import headed_set, one_set
from ilpc.dsl.data.table.settings import from_settings
from ilpc.dsl.data.table.sheet import Sheet
from ilpc.dsl.tree.statements import Given, Wanted
from ilpc.dsl.tree.syntax import Node


def from_table(
    source: Source, limits: Limits, wanted: Mapping[str, Wanted], name: str | None
) -> Given:
    """Read a CSV or TSV file into values: by its headings, or all of it as the value of `name`."""
    if name is not None and name not in wanted:
        message = f"the spec has no parameter or set `{name}` to take {source.name}"
        raise error(message, fix=did_you_mean(name, wanted))
    sheet = Sheet(source, wanted, Meter(limits), name)
    if name is None:
        values = _read_by_headings(sheet)
    else:
        values = {name: (one_set if wanted[name].is_set else one_parameter)(sheet, name)}
    return Given(values, tuple(sheet.warnings))


def _read_by_headings(sheet: Sheet) -> dict[str, Node]:
    """Read the parameters or the set that the sheet itself names, in its headings or its rows."""
    names = sheet.names
    if settings := from_settings(sheet):
        return settings
    heading = names.heading_row(sheet.rows, names.parameters)
    of_set = names.heading_row(sheet.rows, names.sets)
    # Under a set's lone heading, a name is a member.
    is_list = of_set == 0 and heading != 0 and max(len(filled(row)) for row in sheet.rows) == 1
    if heading is not None and not is_list:
        return from_columns(sheet, heading, names.parameters)
    if of_set is not None:
        return headed_set(sheet, of_set)
    raise _no_heading_error(sheet)


def _no_heading_error(sheet: Sheet) -> IlpcError:
    """The error that no heading names a parameter or a set, with a guess at a misspelt one."""
    names = sheet.names
    top = max(sheet.rows[:LOOKED_AT], key=extent)
    notes = [f"the spec takes {', '.join(list(names.wanted)[:20]) or 'no data'}"]
    for cell in reversed(filled(top)[:LOOKED_AT]):
        if fix := suggestion(cell.text, names.parameters if len(top) > 1 else names.wanted):
            return error(no_parameter(cell), cell.span, fix, notes)
    fix = "head each column of values with its parameter, or give one matrix or set as NAME=FILE"
    return error("no heading here is the name of a parameter or a set", top[0].span, fix, notes)
