"""The sections that solvers add to MPS: quadratic terms, sets and general constraints."""

from dataclasses import dataclass, field

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.numbers import Exact, divide
from ilpc.dsl.base.source import Span
from ilpc.formats.read.imported.model import ImportedModel, is_number
from ilpc.formats.read.imported.parts import (
    FUNCTIONS,
    SET_TYPE,
    Expression,
    GeneralConstraint,
    OrderedSet,
)
from ilpc.formats.read.mps.fields import Field, is_in_type_field

QUADRATIC_SECTIONS = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX")


@dataclass
class Matrix:
    """The entries of one quadratic section, for the row called `row`, or None for the objective."""

    section: str
    row: str | None
    entries: dict[tuple[str, str], tuple[Exact, Span]] = field(default_factory=dict)

    def add_to(self, target: Expression, model: ImportedModel) -> None:
        """Add the matrix's products to `target`. A matrix that is not symmetric is an error.

        Each section states x'Qx/2, except that QCMATRIX states x'Qx in a constraint.
        """
        is_triangle = self.section in ("QUADOBJ", "QSECTION")
        is_halved = self.section != "QCMATRIX" or target is model.goal
        for (first, second), (value, span) in self.entries.items():
            mirror = self.entries.get((second, first))
            if mirror is None and is_triangle:
                value *= 2
            elif value != (mirror[0] if mirror else 0):
                message = f"`{first} {second}` and `{second} {first}` differ in {self.section}"
                fix = "list each pair once" if is_triangle else "list each pair in both orders"
                raise error(message, span, fix)
            elif is_triangle and first < second:
                message = f"{self.section} lists this pair in both orders, and it is counted once"
                model.warn("such pairs", message, span, "list each pair once")
            target.add_product(first, second, divide(value, 2) if is_halved else value)


class Extensions:
    """Reads the quadratic, SOS and GENCONS sections. `used` holds the columns they mention."""

    def __init__(self, model: ImportedModel) -> None:
        """Set up the reader of an MPS file's quadratic, SOS and GENCONS sections, for `model`."""
        self.model = model
        self.matrices: list[Matrix] = []
        self.sets: list[OrderedSet] = []
        self.functions: list[GeneralConstraint] = []
        self.used: set[str] = set()
        self._named_sets: dict[str, OrderedSet] = {}

    def known_column(self, name: Field) -> str:
        """Return the column name in this field, and add it to `used`.

        It is an error if the COLUMNS section has no such column.
        """
        if name.text not in self.model.columns:
            raise error(f"the column `{name.text}` is not in COLUMNS", name.span)
        self.used.add(name.text)
        return name.text

    def read_matrix_line(self, fields: list[Field]) -> None:
        """Read a line of a quadratic section: a column, and one or two columns with numbers."""
        if len(fields) not in (3, 5):
            raise error("expected two columns and a number", fields[0].span)
        entries = self.matrices[-1].entries
        for second, value in zip(fields[1::2], fields[2::2], strict=True):
            pair = self.known_column(fields[0]), self.known_column(second)
            if pair in entries:
                raise error(f"`{pair[0]} {pair[1]}` is listed twice", fields[0].span)
            entries[pair] = self.model.number(*value), fields[0].span

    def start_set(self, label: str | None, kind: Field) -> OrderedSet:
        """Begin a new special ordered set of the type `kind`, and return it."""
        self.sets.append(OrderedSet.of_type(label, *kind))
        self._named_sets[label or ""] = self.sets[-1]
        return self.sets[-1]

    def read_set_line(self, fields: list[Field]) -> None:
        """Read a line of SOS: `S1 name` starts a set, and `column weight` adds a member.

        Xpress and CBC put the set's name before each member.
        """
        columns, first = self.model.columns, fields[0]
        words = [each.text for each in fields]
        is_named = len(words) > 1 and words[0] in self._named_sets and words[1] in columns
        is_member = words[0] in columns and len(words) <= 2 and all(map(is_number, words[1:]))
        if is_member and len(words) == 1 and is_in_type_field(first):
            is_member = False
        if SET_TYPE.fullmatch(words[0]) and not (is_member or is_named):
            # `S1 SOS name priority` is how CBC and lp_solve start a set.
            names = words[2:3] if len(words) > 2 and words[1] == "SOS" else words[1:2]
            self.start_set(next(iter(names), None), first)
            return
        if not self.sets:
            raise error("expected `S1` or `S2`", first.span)
        members = self.sets[-1]
        if is_named and not is_member:
            members, fields = self._named_sets[words[0]], fields[1:]
        elif len(words) == 3 and words[1] in columns:
            fields = fields[1:]
        if len(fields) == 1 and fields[0].text not in columns and ":" in fields[0].text:
            fields = [Field(part, fields[0].span) for part in fields[0].text.rsplit(":", 1)]
        if len(fields) not in (1, 2, 4):
            raise error("expected a column and its weight", first.span)
        for at in range(0, len(fields), 2):
            weight = self.model.number(*fields[at + 1]) if len(fields) > 1 else None
            members.add(self.known_column(fields[at]), weight, fields[at].span)

    def read_function_line(self, fields: list[Field]) -> None:
        """Read a line of GENCONS: `MAX name`, or that function's result or next argument."""
        first = fields[0]
        is_column = first.text in self.model.columns
        is_type = first.text.upper() in FUNCTIONS and (is_in_type_field(first) or not is_column)
        if len(fields) > 1 or is_type or not self.functions:
            label = fields[1].text if len(fields) > 1 else None
            self.functions.append(GeneralConstraint(label, first.span, first.text.upper()))
        elif not is_column and is_number(first.text) and self.functions[-1].columns:
            self.functions[-1].constants.append(self.model.bound(*first))
        else:
            self.functions[-1].columns.append(self.known_column(first))
