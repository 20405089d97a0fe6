"""Reads a stored knapsack row, and checks it."""

from typing import NamedTuple

from ilpc.check.report import Finding
from ilpc.check.stored.row_certificate import StoredEquation, row_fault
from ilpc.compiler.model.system import Model
from ilpc.dsl.base.errors import counted
from ilpc.dsl.base.limits import Limits
from ilpc.formats.read.stored_json import JsonField


class StoredRow(NamedTuple):
    """A knapsack row as a file holds it: its digits and, unless it is factored, the `row`."""

    columns: list[str]
    digits: list[StoredEquation]
    row: StoredEquation | None


def read_row(stored: JsonField) -> StoredRow:
    """Read a knapsack row from its JSON. A malformed field is an error."""
    if stored.entry("stage").value != "knapsack":
        raise stored.entry("stage").wrong('"knapsack": write the file with --aggregate')
    names: dict[str, None] = {}
    limits = stored.meter.limits
    for key, limit in (("variables", "columns"), ("digits", "rows")):
        limits.check(limit, len(stored.entry(key).of(list)), "this file", None)
    for column in stored.entry("variables").items():
        name = column.entry("name").of(str)
        if name in names:
            raise column.entry("name").wrong("a name that no other column has")
        if column.entry("lower").integer() != 0 or column.entry("upper").value is not None:
            raise column.wrong("a column with `lower` 0 and `upper` null")
        # Only their types are checked.
        column.entry("offset").integer()
        column.entry("role").of(str)
        names[name] = None

    def equation(field: JsonField) -> StoredEquation:
        """Read one equation from its JSON: its label, terms, right-hand side and radix."""
        if field.entry("sense").value not in (None, "="):
            raise field.entry("sense").wrong('"="')
        radix = field.entry("radix")
        terms, rhs = field.entry("terms").integers(names), field.entry("rhs").integer()
        label = field.entry("label").of(str)
        return StoredEquation(label, terms, rhs, None if radix.value is None else radix.integer())

    digits, rows = (list(map(equation, stored.entry(key).items())) for key in ("digits", "rows"))
    if not digits:
        raise stored.entry("digits").wrong("a list of at least one digit")
    if len(rows) > 1:
        raise stored.entry("rows").wrong("one row, or none")
    return StoredRow(list(names), digits, rows[0] if rows else None)


def check_row(stored: StoredRow, limits: Limits) -> Finding:
    """Check by the no-carry certificate that the row has exactly the solutions of its digits."""
    step = "the row is its digits"
    if fault := row_fault(stored.columns, stored.digits, stored.row, limits):
        return Finding(step, "refuted", fault)
    form = "expanded and compared" if stored.row else "kept factored"
    how = f"no-carry certificate on {counted(len(stored.digits), 'equation')}, {form}"
    return Finding(step, "proved", how)


def digits_of(model: Model) -> list[StoredEquation]:
    """The equations of the knapsack stage with their radices, as a file holds them."""
    names = model.columns.names
    return [
        StoredEquation(row.label, {names[at]: a for at, a in row.terms.items()}, row.rhs, radix)
        for row, radix in zip(model.rows(), [*model.radices, None], strict=True)
    ]
