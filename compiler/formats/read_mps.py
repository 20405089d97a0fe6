"""Reads the MPS format exactly, free or fixed."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ilpc.compiler.formats.imported import ImportedModel, Linear
from ilpc.compiler.formats.solver_file import NEGATED_NOTE
from ilpc.dsl.errors import IlpcError, error, warning
from ilpc.dsl.limits import Limits
from ilpc.dsl.numbers import INFINITY
from ilpc.dsl.source import Source, Span
from ilpc.dsl.statements import Spec

_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_WITHOUT_VALUE = ("FR", "MI", "PL", "BV")
_UNSUPPORTED = re.compile(
    r"(SOS|SETS|QUADOBJ|QMATRIX|QSECTION|QCMATRIX|CSECTION|INDICATORS|GENCONS|PWLOBJ|PWLCON"
    r"|USERCUTS|LAZYCONS|REFROW|OBJNAME|BRANCH)"
)


class _Field(NamedTuple):
    text: str
    span: Span


def read_mps(source: Source, limits: Limits) -> Spec:
    """As free MPS, which most fixed files also are. By columns if names hold spaces."""
    try:
        model = _Reader(source, limits, _free_fields).read()
    except IlpcError as free_failure:
        try:
            model = _Reader(source, limits, _fixed_fields).read()
        except IlpcError as fixed_failure:
            raise max(free_failure, fixed_failure, key=_lines_read) from None
    return model.spec()


def _lines_read(failure: IlpcError) -> int:
    span = failure.diagnostics[0].span
    return span.line if span else 0


def _free_fields(line: Span) -> list[_Field]:
    fields: list[_Field] = []
    for match in re.finditer(r"\S+", line.text):
        if match[0] == "$" and len(fields) > 1:
            break
        start, end = match.span()
        fields.append(_Field(match[0], Span(line.source, line.start + start, line.start + end)))
    return fields


def _fixed_fields(line: Span) -> list[_Field]:
    text = line.text
    if any(text[end : end + 1].strip() for _, end in _FIXED_FIELDS):
        raise error("this line does not keep to the columns of fixed MPS", line)
    fields = []
    for start, end in _FIXED_FIELDS:
        word = text[start:end].strip()
        if word.startswith("$") and start in (14, 39):
            break
        if word:
            fields.append(_Field(word, Span(line.source, line.start + start, line.start + end)))
    return fields


class _Reader:
    def __init__(self, source: Source, limits: Limits, split: Callable[[Span], list[_Field]]):
        self.model = ImportedModel(source, limits)
        self.split = split
        self.sense = "minimize"
        self.rows: dict[str, tuple[str, Linear]] = {}
        self.values: dict[str, dict[str, int]] = {"RHS": {}, "RANGES": {}}
        self.sets: dict[str, str] = {}
        self.in_integers = False
        self.marked: set[str] = set()
        self.bounded: dict[str, dict[str, Span]] = {}
        self.section = ""

    def read(self) -> ImportedModel:
        source = self.model.source
        entries: dict[str, Callable[[list[_Field]], None]] = {
            "OBJSENSE": self.objective_sense, "ROWS": self.row, "COLUMNS": self.column,
            "RHS": self.row_values, "RANGES": self.row_values, "BOUNDS": self.bound,
        }  # fmt: skip
        for match in re.finditer(r"(?m)^(?![^\S\n]*(\*|$)).+", source.text):
            line = Span(source, *match.span())
            first, *others = match[0].upper().split()
            is_header = not match[0][0].isspace() or not others
            if is_header and first == "ENDATA":
                return self.finish()
            if first == "NAME" and not self.section:
                continue
            if is_header and first in entries and (not others or first == "OBJSENSE"):
                self.section = first
                if others:
                    self.objective_sense(_free_fields(line)[1:])
            elif is_header and _UNSUPPORTED.fullmatch(first):
                raise error(f"the section `{first}` is not supported", line)
            elif not self.section or (not others and self.section != "OBJSENSE"):
                raise error(f"`{first[:40]}` is not a section of an MPS file", line)
            else:
                entries[self.section](self.split(line) or _free_fields(line))
        end = len(source.text.rstrip())
        raise error("the file ends before `ENDATA`", Span(source, end, end + 1))

    def objective_sense(self, fields: list[_Field]) -> None:
        word = fields[0].text.upper()
        if word not in ("MAX", "MAXIMIZE", "MIN", "MINIMIZE"):
            raise error("expected `MAX` or `MIN`", fields[0].span)
        self.sense = "maximize" if word.startswith("MAX") else "minimize"

    def row(self, fields: list[_Field]) -> None:
        if len(fields) != 2 or fields[0].text.upper() not in ("N", "L", "G", "E"):
            raise error("expected a type (N, L, G or E) and a row's name", fields[0].span)
        kind, name = fields
        if name.text in self.rows:
            raise error(f"the row `{name.text}` is declared twice", name.span)
        self.rows[name.text] = kind.text.upper(), Linear(name.span)

    def pairs(self, fields: list[_Field], where: Span) -> list[tuple[_Field, _Field]]:
        if len(fields) not in (2, 4):
            raise error("expected one or two pairs of a row's name and a number", where)
        for name in fields[::2]:
            if name.text not in self.rows:
                raise error(f"the row `{name.text}` is not in ROWS", name.span)
        return list(zip(fields[::2], fields[1::2], strict=True))

    def column(self, fields: list[_Field]) -> None:
        words = [field.text.strip("'").upper() for field in fields]
        if "MARKER" in words[:2] and len(words) <= 3 and words[-1].isalpha():
            if words[-1] not in ("INTORG", "INTEND"):
                raise error(f"the marker `{words[-1]}` is not supported", fields[-1].span)
            self.in_integers = words[-1] == "INTORG"
            return
        name = fields[0]
        column = self.model.column(*name)
        if self.in_integers:
            column.is_integer = True
            self.marked.add(name.text)
        for row, value in self.pairs(fields[1:], name.span):
            terms = self.rows[row.text][1].terms
            if name.text in terms:
                raise error(f"`{name.text}` has two entries in the row `{row.text}`", row.span)
            terms[name.text] = self.model.number(*value)

    def one_set(self, name: _Field) -> None:
        if self.sets.setdefault(self.section, name.text) != name.text:
            raise error(f"a second {self.section} set, `{name.text}`, is not supported", name.span)

    def row_values(self, fields: list[_Field]) -> None:
        if len(fields) % 2:
            self.one_set(fields[0])
        for row, value in self.pairs(fields[len(fields) % 2 :], fields[0].span):
            if row.text in self.values[self.section]:
                raise error(f"the row `{row.text}` is in {self.section} twice", row.span)
            is_goal = self.rows[row.text][0] == "N"
            read = self.model.bound if self.section == "RHS" and not is_goal else self.model.number
            self.values[self.section][row.text] = read(*value)

    def bound(self, fields: list[_Field]) -> None:
        kind, rest = fields[0].text.upper(), fields[1:]
        if kind not in (*_WITHOUT_VALUE, "LO", "UP", "FX", "LI", "UI"):
            raise error(f"the bound type `{kind[:40]}` is not supported", fields[0].span)
        value = 0
        if kind not in _WITHOUT_VALUE and len(rest) > 1:
            value = self.model.bound(*rest.pop())
        elif kind not in _WITHOUT_VALUE or not rest:
            raise error("expected a column and its bound", fields[0].span)
        elif len(rest) == 3 or (len(rest) == 2 and rest[1].text not in self.model.columns):
            self.model.bound(*rest.pop())
        if len(rest) > 2 or rest[-1].text not in self.model.columns:
            raise error(f"the column `{rest[-1].text}` is not in COLUMNS", rest[-1].span)
        if len(rest) == 2:
            self.one_set(rest[0])
        name, span = rest[-1]
        column, given = self.model.columns[name], self.bounded.setdefault(name, {})
        lows = {"LO": value, "LI": value, "FX": value, "FR": -INFINITY, "MI": -INFINITY, "BV": 0}
        highs = {"UP": value, "UI": value, "FX": value, "FR": INFINITY, "PL": INFINITY, "BV": 1}
        if kind in lows:
            column.low, given["low"] = lows[kind], span
        if kind in highs:
            column.high, given["high"] = highs[kind], span
        column.is_integer |= kind in ("LI", "UI", "BV")

    def finish(self) -> ImportedModel:
        self.default_bounds()
        goals = [name for name, (kind, _) in self.rows.items() if kind == "N"]
        for name, (kind, left) in self.rows.items():
            rhs, width = self.values["RHS"].get(name, 0), self.values["RANGES"].get(name)
            if kind == "E":
                self.model.add_row(name, left, *sorted((rhs, rhs + (width or 0))))
            elif kind == "L":
                self.model.add_row(
                    name, left, -INFINITY if width is None else rhs - abs(width), rhs
                )
            elif kind == "G":
                self.model.add_row(name, left, rhs, INFINITY if width is None else rhs + abs(width))
            elif name == goals[0]:
                self.set_objective(Linear(left.span, left.terms, -rhs))
        return self.model

    def set_objective(self, goal: Linear) -> None:
        if self.sense == "minimize" and f"\n* {NEGATED_NOTE}\n" in self.model.source.text:
            terms = {name: -coefficient for name, coefficient in goal.terms.items()}
            self.sense, goal = "maximize", Linear(goal.span, terms, -goal.constant)
        self.model.set_objective(self.sense, goal)

    def default_bounds(self) -> None:
        for name, column in self.model.columns.items():
            given = self.bounded.get(name, {})
            if name in self.marked and not given:
                column.high = 1
            elif name in self.marked and "high" not in given:
                choice = f"the integer column `{name}` has only a lower bound: it gets no upper one"
                self.disputed(choice + ", though some readers give it 1", given["low"])
            elif column.high < 0 and "low" not in given:
                column.low = -INFINITY
                choice = f"`{name}` has only a negative upper bound: it gets no lower one"
                self.disputed(choice + ", though some readers keep 0", given["high"])

    def disputed(self, choice: str, span: Span) -> None:
        self.model.warnings.append(warning(choice, span, "write both bounds"))
