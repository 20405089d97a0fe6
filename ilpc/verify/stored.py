"""Reads the JSON files that ilpc writes, and checks a stored row."""

import re
from collections.abc import Container
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

from ilpc.compiler.formats.json_stream import FORMAT_VERSION
from ilpc.dsl.data import parse_json
from ilpc.dsl.errors import IlpcError, counted, error
from ilpc.dsl.limits import Limits
from ilpc.dsl.meter import Meter, paced, tick
from ilpc.dsl.numbers import parse_decimal
from ilpc.dsl.source import Source, Span
from ilpc.verify.report import Finding
from ilpc.verify.row_certificate import Equation, row_fault

_SHORT_BITS = 256
T = TypeVar("T")
_KINDS: dict[type, str] = {dict: "an object", list: "a list", str: "a string"}


@dataclass(frozen=True)
class Field:
    """A value in a JSON file, with the path that leads to it."""

    value: Any
    path: str
    source: Source
    meter: Meter

    @classmethod
    def document(cls, source: Source, limits: Limits) -> "Field":
        root = cls(parse_json(source), "", source, Meter(limits))
        if root.entry("format").value != FORMAT_VERSION:
            raise root.entry("format").wrong(f'"{FORMAT_VERSION}", which this version reads')
        return root

    @property
    def _name(self) -> str:
        return self.path.lstrip(".") or "the file"

    @property
    def _span(self) -> Span:
        """Found by following the path through the text, which is close enough for a message."""
        text, start, skipped = self.source.text, 0, 0
        for key, place in re.findall(r"\.(\w+)(?:\[(\d+)\])?", self.path):
            for _ in range(skipped + 1):
                start = max(start, text.find(f'"{key}"', start + 1))
            skipped = int(place or 0)
        return Span(self.source, start, start + 1)

    def wrong(self, wanted: str) -> IlpcError:
        return error(f"{self._name} must be {wanted}", self._span)

    def of(self, kind: type[T]) -> T:
        if not isinstance(self.value, kind):
            raise self.wrong(_KINDS[kind])
        return self.value

    def entry(self, key: str) -> "Field":
        return Field(self.of(dict).get(key), f"{self.path}.{key}", self.source, self.meter)

    def items(self) -> list["Field"]:
        return [
            replace(self, value=v, path=f"{self.path}[{at}]")
            for at, v in paced(enumerate(self.of(list)))
        ]

    def integer(self) -> int:
        tick()
        text = self.value if isinstance(self.value, str) else ""
        try:
            # An expanded row may pass the limit on bits, and its digits are all in the file.
            value = parse_decimal(text, 4 * len(text) + _SHORT_BITS)
        except OverflowError:
            value = self.meter.number(text, self._span, self._name)
        except ValueError:
            raise self.wrong("an integer") from None
        if value.denominator != 1:
            raise self.wrong("an integer")
        return value

    def integers(self, names: Container[str]) -> dict[str, int]:
        """An object of integers, whose keys must be among `names`."""
        for key in self.of(dict):
            if key not in names:
                raise self.wrong(f"over declared names, and `{key}` is not one")
        return {key: self.entry(key).integer() for key in self.of(dict)}


class StoredRow(NamedTuple):
    """`offsets` holds every column, in order."""

    offsets: dict[str, int]
    roles: dict[str, str]
    digits: list[Equation]
    row: Equation | None


def read_row(stored: Field) -> StoredRow:
    if stored.entry("stage").value != "knapsack":
        raise stored.entry("stage").wrong('"knapsack": write the file with --aggregate')
    offsets, roles = {}, {}
    limits = stored.meter.limits
    for key, limit in (("variables", "columns"), ("digits", "rows")):
        limits.check(limit, len(stored.entry(key).of(list)), "this file", None)
    for column in stored.entry("variables").items():
        name = column.entry("name").of(str)
        if name in offsets:
            raise column.entry("name").wrong("a name that no other column has")
        if column.entry("lower").integer() != 0 or column.entry("upper").value is not None:
            raise column.wrong("a column with `lower` 0 and `upper` null")
        offsets[name], roles[name] = column.entry("offset").integer(), column.entry("role").of(str)

    def equation(field: Field) -> Equation:
        if field.entry("sense").value not in (None, "="):
            raise field.entry("sense").wrong('"="')
        radix = field.entry("radix")
        terms, rhs = field.entry("terms").integers(offsets), field.entry("rhs").integer()
        return Equation(
            field.entry("label").of(str),
            terms,
            rhs,
            None if radix.value is None else radix.integer(),
        )

    digits, rows = (list(map(equation, stored.entry(key).items())) for key in ("digits", "rows"))
    if not digits:
        raise stored.entry("digits").wrong("a list of at least one digit")
    if len(rows) > 1:
        raise stored.entry("rows").wrong("one row, or none")
    return StoredRow(offsets, roles, digits, rows[0] if rows else None)


def check_row(stored: StoredRow, limits: Limits) -> Finding:
    step = "the row is its digits"
    if fault := row_fault(list(stored.offsets), stored.digits, stored.row, limits):
        return Finding(step, "refuted", fault)
    form = "expanded and compared" if stored.row else "kept factored"
    return Finding(
        step, "proved", f"no-carry certificate on {counted(len(stored.digits), 'digit')}, {form}"
    )
