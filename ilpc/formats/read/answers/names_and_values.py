"""Answers with a name and a value on each line: typed by hand, CSV, Gurobi's or MIPLIB's."""

import re
from collections.abc import Callable
from functools import partial

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.source import Source, Span
from ilpc.formats.read.answers.answer import (
    A_PAIR,
    BRACKETS,
    Answer,
    NumberOrText,
    as_a_number,
    find,
    stated_objective,
    unexpected,
)

_CELL = r'"(?:[^"]|"")*+"'
# An unquoted name may hold any sign, as PuLP's `x_(1,_2)` does, and spaces only in brackets.
_NAME = rf"(?P<name>{_CELL}|(?>{BRACKETS}|\([^()]*+\)|\S)+?)"
# In this order: `x = New York`, a solver's `x 1`, a line of CSV, and `x Leeds`.
_FORMS = [
    re.compile(rf"{_NAME}{separator}(?P<value>{value})")
    for separator, value in (
        (r"\s++(?P<mark>=)\s++", r".+"),
        (r"(?<![,;])(?P<mark>)\s++", r"[-+.\d][^\s,;]*+(?<![^\d.])"),
        (r"\s*+(?P<mark>[,;\t=])\s*+", rf'{_CELL}|[^,;\t="]++'),
        (r"(?P<mark>)\s++", rf"{_CELL}|\S++"),
    )
]
_NAME_HEADINGS = ("name", "variable", "var", "varname", "column")
_VALUE_HEADINGS = ("value", "solution", "val", "level", "primal", "activity")
_MOST_TITLE_LINES = 5
# A name, its value, and whether only spaces part them.
_Parts = tuple[Span, Span, bool]


def names_and_values(source: Source) -> Answer:
    """Read an answer that has a column's name and its value on each line.

    MIPLIB's form starts with `=obj=`, and has no zeros.
    """
    answer = Answer(omits_zeros=bool(find(source, "^(=obj=)")))
    answer.objective = stated_objective(source, r"(?:# Objective value =|^=obj=)")
    if find(source, r"^(# (?:Solution for|Objective value|MIP start))"):
        answer.solver = "Gurobi"
    elif find(source, r"(?i)\A\W*(name)\W+solution\W*$"):
        answer.solver, answer.digits = "CBC", 8
    # A spreadsheet fills a line up with empty cells.
    filled = re.finditer(r"(?m)^ *+(.*[^\s,;])", source.text)
    every = (Span(source, *found.span(1)) for found in paced(filled))
    lines = [line for line in every if not line.text.lstrip().startswith(("#", "=obj="))]
    start, split = _layout(lines)
    for line in paced(lines[start:]):
        if (parts := split(line)) is not None:
            _add_value(answer, *parts)
        elif start or answer.values or answer.words:
            raise unexpected([line], A_PAIR)
        else:
            message = "this is not an answer of HiGHS, GLPK, CBC, SCIP, Gurobi or `ilpc solve`"
            raise error(message, line, f"give each line {A_PAIR}")
    return answer


def _layout(lines: list[Span]) -> tuple[int, Callable[[Span], _Parts | None]]:
    """Detect how an answer file lists its values, from a table heading if it has one.

    Returns the index of the first line of values, and a function that splits such a line into a
    name and a value.
    """
    for at, line in enumerate(lines[: _MOST_TITLE_LINES + 1]):
        for mark in ",;\t":
            titles = [_unquoted(cell.text).lower() for cell in _cells(line, mark)]
            if titles == ["", "0"]:
                return at + 1, _split_pair  # As pandas heads a Series.
            names = [k for k, title in enumerate(titles) if title in _NAME_HEADINGS]
            values = [k for k, title in enumerate(titles) if title in _VALUE_HEADINGS]
            if len(names) == len(values) == 1:
                # With only two columns, a name may hold commas and no quotes, as CBC's do.
                if len(titles) == 2 and names == [0]:
                    return at + 1, _split_pair
                return at + 1, partial(_split_table_row, mark, len(titles), names[0], values[0])
    return 0, _split_pair


def _cells(line: Span, mark: str) -> list[Span]:
    """Split a line at the separator `mark`, except within quotes and brackets."""
    unquoted = rf"(?: *+(?>{BRACKETS}|\([^()]*+\)|[^ {mark}]))*+"
    cell = re.compile(rf" *+({_CELL}|{unquoted}) *+(?:{mark}|$)")
    cells, text, start = [], line.text, 0
    while start < len(text) and (found := cell.match(text, start)):
        cells.append(Span(line.source, line.start + found.start(1), line.start + found.end(1)))
        start = found.end()
    return cells


def _split_table_row(mark: str, width: int, name: int, value: int, line: Span) -> _Parts | None:
    """Pick a variable's name and value from a table's line, whose cells `mark` separates.

    `name` and `value` are cell positions. Returns those two cells and False, for "not separated by
    spaces alone". None if the line lacks either, or has more than `width` cells.
    """
    cells = _cells(line, mark)
    return (cells[name], cells[value], False) if max(name, value) < len(cells) <= width else None


def _split_pair(line: Span) -> _Parts | None:
    """Split a line such as `x = 3` or `x 3` into a name and a value, or return None if it fails.

    The result's third item says whether spaces alone separate the two.
    """
    start = line.end - len(line.text.lstrip())
    matches = (form.fullmatch(line.source.text, start, line.end) for form in _FORMS)
    if (found := next(filter(None, matches), None)) is None:
        return None
    name, value = (Span(line.source, *found.span(part)) for part in ("name", "value"))
    return name, value, not found["mark"]


def _add_value(answer: Answer, name: Span, value: Span, is_spaced: bool) -> None:
    """Record a variable's value from one line of an answer file in `answer`.

    `is_spaced` says that spaces alone separate name and value, as solvers write them. A number is
    then taken as a number. Any other value is kept as a word that may be a number or a text.
    """
    if is_spaced and name.text[0] != '"' and as_a_number(value.text) is not None:
        answer.add(name, value)  # As a solver writes it, so a text is known by its number.
        return
    text = _unquoted(value.text)
    if not (answer.values or answer.words) and as_a_number(text) is None:
        answer.heading = _unquoted(name.text)
    answer.add_word(_unquoted(name.text), NumberOrText(text, value, name))


def _unquoted(cell: str) -> str:
    """A CSV cell without its quotes, if it has any."""
    return cell[1:-1].replace('""', '"') if re.fullmatch(_CELL, cell) else cell
