"""Values that are given one by one: by `-D`, or through the Python API."""

import numbers
import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import partial
from itertools import islice
from typing import Any, TypeAlias

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import Meter, paced_list, tick
from ilpc.dsl.base.numbers import (
    bit_length,
    divide,
    is_whole,
    parse_decimal,
    power_bits,
    whole_power,
)
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.data import frames
from ilpc.dsl.data.known import Pending
from ilpc.dsl.data.scalars import Receiver, word
from ilpc.dsl.reading.parser import parse_value
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.statements import Wanted
from ilpc.dsl.tree.syntax import Node

Value: TypeAlias = "int | numbers.Rational | Decimal | str | Mapping[Any, Value] | Iterable[Value]"
# Digits after a leading zero are text, as in a file.
_QUOTED_OR_NUMBER = r'(?s)".*"|“.*”|[+-]?(?!0[0-9])[0-9][0-9_]*(\.[0-9]+)?([eE][+-]?[0-9]+)?|'


def from_python(
    values: Mapping[str, Value], limits: Limits, wanted: Mapping[str, Wanted] = {}
) -> dict[str, Node]:
    """Convert the values from `-D` or the Python API to syntax trees, by name.

    A string is read as an expression, as after `-D name=`, unless the parameter takes a bare text.
    """
    limits.reserve_stack()
    nodes, meter = {}, Meter(limits)
    for name, value in values.items():
        if not isinstance(name, str):
            raise error(f"the name of a parameter is a string, not {name!r:.40}")
        receiver = Receiver(name, wanted.get(name), meter)
        if isinstance(value, str):
            nodes[name] = _parse_typed(Source.from_text(value, f"-D {name}"), receiver)
        else:
            nodes[name] = _top_node(value, receiver)
    return nodes


def whole_number(text: str, flag: str) -> int:
    """Parse the value of a flag as an integer: `12`, `-3`, `1e9` or `10^9`."""
    digits, _, exponent = text.strip().replace("_", "").replace("**", "^").partition("^")
    with suppress(ValueError, OverflowError):
        base, degree = (parse_decimal(part, Limits.bits) for part in (digits, exponent or "1"))
        is_plain = is_whole(base) and is_whole(degree) and (base >= 0 or not exponent)
        if is_plain and degree >= 0 and power_bits(base, degree.numerator) <= Limits.bits:
            return whole_power(base.numerator, degree.numerator)
    raise error(f"{flag} takes a whole number, not `{text[:40]}`")


def _parse_typed(source: Source, receiver: Receiver) -> Node:
    """Parse the string after `-D name=` into the syntax tree of a value.

    If the parameter takes a single text, the string needs no quotes, as in `-D city=Leeds`.
    """
    wanted, text = receiver.wanted, source.text.strip()
    is_one_text = wanted and wanted.may_be_text and not wanted.is_set and wanted.keys == 0
    if is_one_text and not re.fullmatch(_QUOTED_OR_NUMBER, text):
        return word(text, Span(source, 0, len(source.text)), is_quoted=True)
    if more := re.fullmatch(r"[\d.^+-]+(,\s*\w+=.*)", source.text):
        span, fix = Span(source, *more.span(1)), "give each parameter a -D of its own"
        raise error("the value has ended before this", span, fix)
    return parse_value(source, receiver.meter.limits)


def _top_node(value: object, receiver: Receiver) -> Node:
    """The tree for the whole Python value of one parameter or set. A range stays a range."""
    span = Span(Source("<parameters>", receiver.name), 0, len(receiver.name))
    if isinstance(value, range) and value.step == 1 and receiver.is_set:
        ends = (value.start, value.stop - 1)
        return sx.Interval(span, tuple(_to_node(end, receiver, span, 1) for end in ends))
    if isinstance(value, set | frozenset) and receiver.wanted and not receiver.is_set:
        raise receiver.no_value(span, "a set has no order: pass a list or a dict")
    node = _to_node(value, receiver, span, 1)
    if "pandas" in sys.modules and any(type(e) is frames.DefaultIndexed for e in node.walk()):
        return Pending(span, partial(frames.read_default_indices, receiver.name, node))
    return node


def _to_node(value: object, receiver: Receiver, span: Span, depth: int) -> Node:
    """The tree for a Python number, string, list, dict, set or pandas table.

    `depth` is one more than the number of keys that lead to the value.
    """
    tick()
    receiver.check_nesting(depth, span)
    if isinstance(value, numbers.Rational):
        exact = divide(int(value.numerator), int(value.denominator))
        receiver.meter.bits(bit_length(exact), 1, span)
        return sx.Number(span, exact)
    if isinstance(value, str):
        return receiver.string(str(value), span)
    if isinstance(value, Decimal):
        return receiver.number(str(value), span)
    if frames.is_pandas(value):
        value = frames.as_plain(value, receiver, span, depth - 1)
    elif hasattr(value, "columns") or hasattr(value, "coords"):
        message = f"the labels of a {type(value).__name__} are not read"
        raise error(message, span, "convert it to pandas, or to a dict")
    if isinstance(value, frames.Labelled):
        return _labelled_node(value, receiver, span, depth)
    if isinstance(value, Mapping):
        entries = (_to_entry(key, item, receiver, span, depth) for key, item in value.items())
        return sx.Keyed(span, tuple(entries))
    if isinstance(value, set | frozenset):
        members = (_to_member(item, receiver, span, depth + 1) for item in value)
        return sx.Members(span, tuple(sorted(members, key=_sort_key)))
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        items = _within_steps(value, receiver, span)
        return sx.Items(span, tuple(_to_node(item, receiver, span, depth + 1) for item in items))
    fix = 'a float is not exact: pass a Fraction, or "0.1"' if isinstance(value, float) else None
    raise receiver.no_value(span, fix)


def _labelled_node(table: frames.Labelled, receiver: Receiver, span: Span, depth: int) -> Node:
    """The tree for a table that was read from pandas. A missing value becomes a `Blank`."""
    # As in a CSV file, an empty cell of a matrix puts no tuple into a set.
    blank = sx.Blank(span, is_optional=depth > 1)
    if table.keys is None:
        values = table.values
        items = (blank if e is None else _to_node(e, receiver, span, depth + 1) for e in values)
        return frames.DefaultIndexed(span, tuple(items))
    pairs = zip(table.keys, table.values, strict=True)
    entries = (_to_entry(key, blank if e is None else e, receiver, span, depth) for key, e in pairs)
    return sx.Keyed(span, tuple(entries))


def _within_steps(items: Iterable[object], receiver: Receiver, span: Span) -> Iterable[object]:
    """Return the items, or raise if there are more than the limit on steps allows.

    A long range is short to write, and an iterator may never end.
    """
    limits = receiver.meter.limits
    if isinstance(items, range):
        receiver.meter.steps(-((items.start - items.stop) // items.step), span)
    elif not isinstance(items, list | tuple):
        items = paced_list(islice(items, min(limits.steps + 1, sys.maxsize)))
        limits.check("steps", len(items), f"the value of `{receiver.name}`", span)
    return items


def _to_entry(key: object, value: object, receiver: Receiver, span: Span, depth: int) -> sx.Entry:
    """The entry of a keyed table for a Python key and value. None becomes a `Blank`."""
    parts: list[Node] = []
    for part in key if isinstance(key, tuple) and key else (key,):
        if isinstance(part, str):
            parts.append(word(str(part), span))
        elif isinstance(part, numbers.Integral):
            parts.append(_to_node(part, receiver, span, depth))
        else:
            raise error(f"a key of `{receiver.name}` is an int, a str or a tuple of them", span)
    if isinstance(value, sx.Blank | None):
        return sx.Entry(span, (*parts, value or sx.Blank(span)))
    return sx.Entry(span, (*parts, _to_node(value, receiver, span, depth + len(parts))))


def _to_member(value: object, receiver: Receiver, span: Span, depth: int) -> Node:
    """The tree for one member of a Python set: a number, a string or a tuple."""
    receiver.check_nesting(depth, span)
    if isinstance(value, tuple):
        return sx.Tuple(span, tuple(_to_member(part, receiver, span, depth + 1) for part in value))
    if isinstance(value, str):
        return word(str(value), span, is_quoted=True)
    if isinstance(value, numbers.Rational | Decimal):
        return _to_node(value, receiver, span, depth)
    raise error(f"a member of `{receiver.name}` is an int, a str or a tuple of them", span)


def _sort_key(member: Node) -> tuple[int, Any]:
    """A key that sorts members, since Python walks a set of strings differently on every run."""
    if isinstance(member, sx.Number):
        return 0, member.value
    if isinstance(member, sx.Word):
        return 1, member.text
    return 2, [_sort_key(part) for part in member.children()]
