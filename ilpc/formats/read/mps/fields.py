"""Cuts a line of an MPS file into fields, by spaces or by columns."""

import re
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.source import Span

_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_WORD = re.compile(r"\S+")


class Field(NamedTuple):
    """One field of a line of an MPS file, with its place."""

    text: str
    span: Span


Splitter: TypeAlias = Callable[[Span], list[Field]]


def free_fields(line: Span) -> list[Field]:
    """Cut a line into fields at its spaces, as in free MPS."""
    source = line.source
    words = _WORD.finditer(source.text, line.start, line.end)
    return [Field(word[0], Span(source, *word.span())) for word in words]


def fixed_fields(line: Span) -> list[Field]:
    """Cut a line into fields by the character columns of fixed MPS, leaving out empty ones."""
    text = line.text
    fields = []
    for start, end in _FIXED_FIELDS:
        word = text[start:end].strip()
        if word:
            fields.append(Field(word, Span(line.source, line.start + start, line.start + end)))
        if word.startswith("$") and start in (14, 39) and text[end : end + 1].strip():
            return fields
        if text[end : end + 1].strip():
            raise error("this line does not keep to the columns of fixed MPS", line)
    return fields or free_fields(line)


def as_one_field(fields: list[Field]) -> Field:
    """Neighbouring fields as one, for a name that holds spaces."""
    span = fields[0].span.to(fields[-1].span)
    return Field(span.text.strip(), span)


def has_blank_name(first: Field) -> bool:
    """Whether a line leaves the column's name blank, as the indent of its `first` field shows."""
    span = first.span
    indent = span.source.text[span.start - span.column + 1 : span.start]
    return len(indent.expandtabs()) >= _FIXED_FIELDS[1][1]


def is_in_type_field(first: Field) -> bool:
    """Whether a line's first field starts where fixed MPS has a type, such as `S1` or `UP`."""
    return first.span.column <= _FIXED_FIELDS[0][1]
