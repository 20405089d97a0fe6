"""Reads the entries that nearly all of an LP file is made of, without a token for each word.

A section's plain entries, up to the first that is not plain, are one token. If anything is then
amiss, the file is read again word by word, so every message comes from the full reader.
"""

import re

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.base.numbers import INFINITY, Extended
from ilpc.dsl.base.source import Span
from ilpc.formats.read.imported.model import ImportedModel
from ilpc.formats.read.imported.parts import Ends, Expression, ImportedRow, ends_of

_NAME = r"[A-Za-z_~][\w.#~,()]*+(?:\[[\w.#~,]*+\])?"
_NUMBER = r"(?>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)"
_VALUE = rf"[+-]?(?:{_NUMBER}|(?i:inf(?:inity)?))"
_PRODUCT = rf"(?:{_NUMBER}\s++)?{_NAME}(?=\s)"
_SUM = rf"(?>(?:[+-]\s*+)?{_PRODUCT}(?:\s++[+-]\s*+{_PRODUCT})*)"
_LINE_END = r"(?=[ \t]*+\n)"
# A comment that starts with a star may hold a constant, or need a warning.
_NEW_LINE = rf"{_LINE_END}\s++(?>(?:\\(?!\*).*+\s++)*)"
_GOAL = re.compile(rf"{_NEW_LINE}(?:{_NAME}:\s++)?({_SUM})(?=\s*+[\\sS])", re.ASCII)
_ROW = re.compile(
    rf"{_NEW_LINE}(?:({_NAME}):\s++)?({_SUM})\s++([<>]?=)\s*+({_VALUE}){_LINE_END}", re.ASCII
)
_BOUND = re.compile(
    rf"{_NEW_LINE}(?:({_VALUE}) ++<= ++)?({_NAME})"
    rf"(?: ++([<>]?=) *+({_VALUE})| ++((?i:free))|(?(1)|(?!))){_LINE_END}",
    re.ASCII,
)
_LISTED = re.compile(rf"\s++({_NAME})(?=\s)", re.ASCII)
_TERM = re.compile(r"([+-]?)\s*+(?:([\d.]\S*+)\s++)?(\S++)\s*+")
_FIRST_WORD = re.compile(r"[+-]|\S+")
_ENTRIES = {"rows": _ROW, "bounds": _BOUND, "general": _LISTED, "binary": _LISTED}
# The full reader takes these for more than a name in some places.
_SPECIAL_NAME = re.compile(r"(?im)^(?:inf|infinity|free)$")


def plain_entries(section: str, text: str, start: int, end: int) -> list[re.Match[str]]:
    """Match the simply written entries that open an LP section, such as `c: 2 x + y <= 4`.

    Returns a regex match for each objective, row, bound or listed name in `text` from `start` on.
    It stops at the first entry that needs the full, slower reader.
    """
    if section in ("minimize", "maximize"):
        return list(filter(None, [_GOAL.match(text, start)]))
    found = []
    while section in _ENTRIES and (entry := _ENTRIES[section].match(text, start, end)):
        tick()
        found.append(entry)
        start = entry.end()
    return found


def has_a_special_name(lines: str) -> bool:
    """Whether one of the names, given one to a line, is `inf`, `infinity` or `free`."""
    return bool(_SPECIAL_NAME.search(lines))


def read_sum(model: ImportedModel, entry: re.Match[str], group: int) -> Expression:
    """Parse the linear sum, such as `2 x + y`, in group number `group` of the regex match `entry`.

    Its new columns are added to `model`.
    """
    source, columns, numbers = model.source, model.columns, model.numbers
    start, end = entry.span(group)
    first = _FIRST_WORD.match(source.text, start)
    assert first
    result = Expression(Span(source, start, first.end()))
    terms = result.terms
    for term in paced(_TERM.finditer(source.text, start, end)):
        sign, digits, name = term.groups()
        size = numbers.get(digits) if digits else 1
        if size is None:
            size = model.number(digits, Span(source, *term.span(2)))
        if name not in columns:
            model.column(name, Span(source, *term.span(3)))
        size = -size if sign == "-" else size
        terms[name] = terms[name] + size if name in terms else size
    return result


def read_row(model: ImportedModel, entry: re.Match[str]) -> ImportedRow:
    """Build a row from the regex match of an LP constraint such as `c: 2 x + y <= 4`."""
    left, sense, rhs = read_sum(model, entry, 2), entry[3], _value(model, entry, 4)
    low, high = -INFINITY if sense == "<=" else rhs, INFINITY if sense == ">=" else rhs
    return ImportedRow(entry[1], left, low, high)


def read_bound(model: ImportedModel, entry: re.Match[str]) -> tuple[str, Span, Ends, str | None]:
    """Parse the regex match of an LP bound such as `0 <= x <= 3` or `x free`.

    Returns the column's name, its place in the file, its (lower, upper) bounds with None for one
    not given, and the word `free` as written, or None.
    """
    low = _value(model, entry, 1) if entry[1] else None
    name, span = entry[2], Span(model.source, *entry.span(2))
    model.column(name, span)
    after = ends_of(entry[3], _value(model, entry, 4)) if entry[3] else (None, None)
    if low is not None and after[0] is not None:
        raise error("the two comparisons must point the same way", span)
    return name, span, (after[0] if low is None else low, after[1]), entry[5]


def _value(model: ImportedModel, entry: re.Match[str], group: int) -> Extended:
    """The signed bound or right-hand side in a group of the match `entry`."""
    text, end = entry[group].lstrip("+-"), entry.end(group)
    value = model.bound(text, Span(model.source, end - len(text), end))
    return -value if entry[group][0] == "-" else value
