"""Answers with a name and a value on each line: typed by hand, CSV, Gurobi's or MIPLIB's."""

import re

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.source import Source, Span
from ilpc.formats.read.answers.answer import (
    A_PAIR,
    BRACKETS,
    Answer,
    Word,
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


def names_and_values(source: Source) -> Answer:
    """MIPLIB's form starts with `=obj=`, and has no zeros."""
    answer = Answer(omits_zeros=bool(find(source, "^(=obj=)")))
    answer.objective = stated_objective(source, r"(?:# Objective value =|^=obj=)")
    if find(source, r"^(# (?:Solution for|Objective value|MIP start))"):
        answer.solver = "Gurobi"
    elif find(source, r"(?i)\A\W*(name)\W+solution\W*$"):
        answer.solver, answer.digits = "CBC", 8
    # pandas heads a Series `,0`, and starts each line of a DataFrame with its number.
    unnamed = find(source, r'\A\s*(?:"")?([,;].*)')
    skipped = r"(?:\d+[,;])?" if unnamed and re.search(r".[,;].", unnamed.text) else ""
    # A spreadsheet fills a line up with empty cells.
    pattern = re.compile(rf"(?m)^[^\S\n]*+{skipped}(.*[^\s,;])")
    for found in paced(pattern.finditer(source.text, unnamed.end if unnamed else 0)):
        if not found[1].startswith(("#", "=obj=")):
            _add(answer, Span(source, *found.span(1)))
    return answer


def _add(answer: Answer, line: Span) -> None:
    is_first = not (answer.values or answer.words)
    matches = (form.fullmatch(line.source.text, line.start, line.end) for form in _FORMS)
    if (found := next(filter(None, matches), None)) is None:
        if is_first:
            message = "this is not an answer of HiGHS, GLPK, CBC, SCIP, Gurobi or `ilpc solve`"
            raise error(message, line, f"give each line {A_PAIR}")
        raise unexpected([line], A_PAIR)
    name, value = (Span(line.source, *found.span(part)) for part in ("name", "value"))
    text = _unquoted(value.text)
    is_a_number = as_a_number(text) is not None
    if is_a_number and not found["mark"] and name.text[0] != '"' and text == value.text:
        answer.add(name, value)  # As a solver writes it, so a text is known by its number.
        return
    answer.add_word(_unquoted(name.text), Word(text, value, name))
    if is_first and not is_a_number:
        answer.heading = _unquoted(name.text)


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if re.fullmatch(_CELL, cell) else cell
