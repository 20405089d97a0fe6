"""Reads what each line of an MPS file says about its rows and columns."""

from dataclasses import dataclass, field
from typing import cast

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.numbers import INFINITY, Exact, Extended, is_finite, magnitude
from ilpc.dsl.base.source import Span
from ilpc.formats.read.imported.model import ImportedModel
from ilpc.formats.read.imported.parts import (
    SET_TYPE,
    Expression,
    ImportedRow,
    Indicator,
    OrderedSet,
)
from ilpc.formats.read.mps.bounds import Bounds
from ilpc.formats.read.mps.extensions import Extensions
from ilpc.formats.read.mps.fields import Field, has_blank_name

ROW_TYPES = ("N", "L", "G", "E")
_ARROWS = {"IF": "->", "OI": "<-", "FF": "<->"}


@dataclass(slots=True)
class DeclaredRow:
    """A row that ROWS declares, as read so far. `values` holds what RHS and RANGES give it."""

    kind: str
    left: Expression
    is_cut: bool
    values: dict[str, Extended] = field(default_factory=dict)
    indicator: Indicator | None = None


class Sections:
    """Reads the data lines of an MPS file, and at the end puts their rows into the model."""

    def __init__(self, model: ImportedModel) -> None:
        """Set up the readers of an MPS file's sections, which collect its contents for `model`."""
        self.model = model
        self.rows: dict[str, DeclaredRow] = {}
        # Each row's terms by the row's name, so that a line of COLUMNS finds them in one step.
        self.terms: dict[str, dict[str, Exact]] = {}
        self.bounds = Bounds(model)
        self.extensions = Extensions(model)
        # The rows that OBJNAME and REFROW name.
        self.chosen: dict[str, Field] = {}
        self._row_count = 0
        self.vectors: dict[str, str] = {}
        self._in_integers = False
        self._last_column: tuple[str, Span] | None = None
        self._open_set: OrderedSet | None = None
        self._marked_sets: list[OrderedSet] = []

    def known_row(self, name: Field) -> DeclaredRow:
        """The row that this field names. It is an error if ROWS has none of that name."""
        if name.text not in self.rows:
            raise error(f"the row `{name.text}` is not in ROWS", name.span)
        return self.rows[name.text]

    def read_row(self, fields: list[Field], is_cut: bool = False) -> None:
        """Read a line of ROWS: a type and a name."""
        kind = fields[0].text.upper()
        if kind == "N" and len(fields) == 6:
            raise error("several objectives are not supported", fields[2].span, "keep one")
        if len(fields) != 2 or kind not in ROW_TYPES:
            raise error("expected a type (N, L, G or E) and a row's name", fields[0].span)
        self.declare_row(kind, *fields[1], is_cut)

    def declare_row(self, kind: str, name: str, span: Span, is_cut: bool = False) -> None:
        """Add an empty row of the type `kind`. A name that is taken is an error."""
        if name in self.rows:
            raise error(f"the row `{name}` is declared twice", span)
        if kind != "N":
            self._row_count += 1
        self.model.limits.check("rows", self._row_count, "the model", span)
        self.rows[name] = row = DeclaredRow(kind, Expression(span), is_cut)
        self.terms[name] = row.left.terms

    def _pairs(self, fields: list[Field], start: int) -> list[tuple[Field, Field]]:
        """The one or two pairs of a row's name and a number in the fields from `start` on."""
        if len(fields) - start not in (2, 4):
            raise error("expected one or two pairs of a row's name and a number", fields[0].span)
        return list(zip(fields[start::2], fields[start + 1 :: 2], strict=True))

    def read_column(self, fields: list[Field]) -> None:
        """Read a line of COLUMNS: a column with its coefficient in one or two rows, or a marker."""
        if fields[-1].text.strip("'").isalpha() and self._read_marker(fields):
            return
        if len(fields) % 2 == 0 and self._last_column and has_blank_name(fields[0]):
            fields = [Field(*self._last_column), *fields]
        name, span = fields[0]
        self.start_column(name, span)
        for row, value in self._pairs(fields, 1):
            terms = self.known_row(row).left.terms
            if name in terms:
                raise error(f"`{name}` has two entries in the row `{row.text}`", row.span)
            terms[name] = self.model.number(*value)

    def start_column(self, name: str, span: Span) -> None:
        """Make `name` the current column of the COLUMNS section, and add it to the model if new.

        Between MARKER lines, it becomes an integer or a member of a special ordered set.
        """
        self._last_column = name, span
        column = self.model.column(name, span)
        if self._in_integers:
            column.is_integer = True
            self.bounds.marked.add(name)
        if self._open_set and name not in self._open_set.weights:
            self._open_set.add(name, None, span)

    def _read_marker(self, fields: list[Field]) -> bool:
        """If this is a MARKER line, start or end a run of integer columns or an ordered set.

        Returns whether it was a MARKER line.
        """
        words = [each.text.strip("'").upper() for each in fields]
        if "MARKER" not in words[-3:-1] or len(words) > 4:
            return False
        if words[-1] in ("INTORG", "INTEND"):
            self._in_integers = words[-1] == "INTORG"
        elif words[-1] in ("SOSORG", "SETORG"):
            has_type = len(words) == 4 or SET_TYPE.fullmatch(words[0])
            kind = fields[0] if has_type else Field("S1", fields[0].span)
            label = fields[1 if len(words) == 4 else 0].text
            self._open_set = self.extensions.start_set(label, kind)
            self._marked_sets.append(self._open_set)
        elif words[-1] in ("SOSEND", "SETEND"):
            self._open_set = None
        else:
            raise error(f"the marker `{words[-1]}` is not supported", fields[-1].span)
        return True

    def _require_one_vector(self, section: str, name: Field) -> None:
        """Raise an error if the file has a second named set of RHS, RANGES or BOUNDS values.

        `name` is the set's name on this line, which must be that on the earlier lines of `section`.
        """
        if self.vectors.setdefault(section, name.text) != name.text:
            raise error(f"a second {section} set, `{name.text}`, is not supported", name.span)

    def read_row_values(self, section: str, fields: list[Field]) -> None:
        """Read a line of RHS or RANGES, which gives one or two rows a value."""
        if len(fields) % 2:
            self._require_one_vector(section, fields[0])
        for name, value in self._pairs(fields, len(fields) % 2):
            row = self.known_row(name)
            if section in row.values:
                raise error(f"the row `{name.text}` is in {section} twice", name.span)
            read = self.model.number if row.kind == "N" else self.model.bound
            row.values[section] = read(*value)

    def read_bound(self, fields: list[Field]) -> None:
        """Read a line of BOUNDS, which must belong to the same set of bounds as the others."""
        if vector := self.bounds.read(fields):
            self._require_one_vector("BOUNDS", vector)

    def read_indicator(self, fields: list[Field]) -> None:
        """Read a line of INDICATORS, `IF row column value`, and attach the condition to the row."""
        if len(fields) != 4 or fields[0].text.upper() not in _ARROWS:
            raise error("expected `IF`, a row, a binary column, and 0 or 1", fields[0].span)
        kind, name, switch, value = fields
        row = self.known_row(name)
        if row.indicator or row.kind == "N":
            reason = "has an indicator already" if row.indicator else "is no constraint"
            raise error(f"the row `{name.text}` {reason}", name.span)
        column, arrow = self.extensions.known_column(switch), _ARROWS[kind.text.upper()]
        row.indicator = Indicator(column, self.model.number(*value), arrow, switch.span)

    def finish(self) -> None:
        """After the last line, put the bounds, the objective and all constraints in the model."""
        model, extensions = self.model, self.extensions
        # Pyomo leaves a column out of COLUMNS if it has no linear term.
        for name, span in self.bounds.strangers.items():
            if name not in extensions.used:
                raise error(f"the column `{name}` is not in COLUMNS", span)
        self.bounds.apply_defaults()
        self._set_goal()
        for matrix in extensions.matrices:
            target = self.rows[matrix.row].left if matrix.row else model.goal
            assert target
            matrix.add_to(target, model)
        for name, row in self.rows.items():
            if row.is_cut:
                model.skip_cut(row.left.span)
            elif row.kind != "N":
                model.add_row(ImportedRow(name, row.left, *self._ends(row), row.indicator))
        if "REFROW" in self.chosen:
            weights = self.known_row(self.chosen["REFROW"]).left.terms
            for members in self._marked_sets:
                members.weights = {name: weights.get(name, 0) for name in members.weights}
        for restriction in extensions.sets + extensions.functions:
            model.add(restriction)

    def _set_goal(self) -> None:
        """Make the model's objective the row that OBJNAME names, or else the first of type N."""
        goal = next((row for row in self.rows.values() if row.kind == "N"), None)
        if name := self.chosen.get("OBJNAME"):
            goal = self.known_row(name)
            if goal.kind != "N":
                raise error(f"the objective `{name.text}` must be a row of type N", name.span)
        if goal:
            goal.left.constant = -cast(Exact, goal.values.get("RHS", 0))
        self.model.goal = goal.left if goal else Expression(Span(self.model.source, 0, 1))

    def _ends(self, row: DeclaredRow) -> tuple[Extended, Extended]:
        """The lower and upper end of a row, from its type, its right-hand side and its range."""
        rhs = row.values.get("RHS", 0)
        width = row.values.get("RANGES", 0 if row.kind == "E" else INFINITY)
        reach = self.model.open_ends(0, magnitude(width), row.left.terms.values())[1]
        if row.kind == "G" or (row.kind == "E" and width >= 0):
            return rhs, rhs + reach if is_finite(reach) else INFINITY
        return rhs - reach if is_finite(reach) else -INFINITY, rhs
