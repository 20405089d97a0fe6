"""Values for parameters that come from outside a spec: `-D`, `--data` and the Python API."""

import json
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import TypeAlias

from ilpc.dsl.errors import error
from ilpc.dsl.limits import Limits
from ilpc.dsl.numbers import divide, parse_decimal
from ilpc.dsl.parser import parse_value
from ilpc.dsl.source import Source, Span
from ilpc.dsl.syntax import Items, Node, Number

Value: TypeAlias = "int | numbers.Rational | Decimal | str | Sequence[Value]"


def from_python(values: Mapping[str, Value], limits: Limits) -> dict[str, Node]:
    """A string is read as an expression, as after `-D name=`."""
    nodes = {}
    for name, value in values.items():
        if isinstance(value, str):
            nodes[name] = parse_value(Source.from_text(value, f"-D {name}"), limits)
        else:
            span = Span(Source("<parameters>", name), 0, len(name))
            nodes[name] = _node(value, name, span, limits)
    return nodes


def from_json(source: Source, limits: Limits) -> dict[str, Node]:
    def key_span(key: str) -> Span:
        found = re.search(f'"{re.escape(key)}"\\s*:', source.text)
        return Span(source, found.start(), found.start() + len(key) + 2) if found else start

    def without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
        entries: dict[str, object] = {}
        for key, value in pairs:
            if key in entries:
                raise error(f"`{key}` is given twice", key_span(key))
            entries[key] = value
        return entries

    start = Span(source, 0, 1)
    # Numbers stay text here: Python would round them, or refuse their length.
    try:
        document = json.loads(
            source.text,
            parse_int=str,
            parse_float=str,
            parse_constant=str,
            object_pairs_hook=without_repeats,
        )
    except json.JSONDecodeError as failure:
        place = Span(source, failure.pos, failure.pos + 1)
        raise error(f"this is not JSON: {failure.msg.lower()}", place) from None
    except RecursionError:
        raise error("this data is nested too deeply", start) from None
    if not isinstance(document, dict):
        fix = 'write it as {"n": 4, "w": [3, 5, 7, 9]}'
        raise error("a data file holds one object, from parameter names to values", start, fix)
    return {key: _node(value, key, key_span(key), limits) for key, value in document.items()}


def _node(value: object, name: str, span: Span, limits: Limits, depth: int = 1) -> Node:
    limits.check("nesting", depth, f"the value of `{name}`", span)
    if isinstance(value, numbers.Rational):
        return Number(span, divide(int(value.numerator), int(value.denominator)))
    if isinstance(value, str | Decimal):
        try:
            return Number(span, parse_decimal(str(value).strip(), limits.bits))
        except OverflowError:
            message = f"a number in `{name}` needs more bits than the limit of {limits.bits:,}"
            raise error(message, span, "raise the limit with --limit bits=N") from None
        except ValueError:
            raise error(f"`{name}` holds `{str(value)[:40]}`, which is no number", span) from None
    if isinstance(value, Iterable) and not isinstance(value, Mapping | bytes | set | frozenset):
        return Items(span, tuple(_node(item, name, span, limits, depth + 1) for item in value))
    fix = 'a float is not exact: pass a Fraction, or "0.1"' if isinstance(value, float) else None
    raise error(f"`{name}` must be an exact number, or a list of them", span, fix)
