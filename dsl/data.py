"""Values for parameters that come from outside a spec: `-D`, `--data` and the Python API."""

import json
import numbers
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

from ilpc.dsl.errors import error
from ilpc.dsl.limits import Limits
from ilpc.dsl.meter import Meter, tick
from ilpc.dsl.numbers import bit_length, divide, is_whole, parse_decimal, power, power_bits
from ilpc.dsl.parser import parse_value
from ilpc.dsl.source import Source, Span
from ilpc.dsl.syntax import Items, Node, Number

Value: TypeAlias = "int | numbers.Rational | Decimal | str | Sequence[Value]"


def from_python(values: Mapping[str, Value], limits: Limits) -> dict[str, Node]:
    """A string is read as an expression, as after `-D name=`."""
    nodes, meter = {}, Meter(limits)
    for name, value in values.items():
        if isinstance(value, str):
            nodes[name] = parse_value(Source.from_text(value, f"-D {name}"), limits)
        else:
            span = Span(Source("<parameters>", name), 0, len(name))
            nodes[name] = _node(value, name, span, meter)
    return nodes


def whole_number(text: str, flag: str) -> int:
    """The value of a flag, such as `12`, `-3`, `1e9` or `10^9`."""
    digits, _, exponent = text.strip().replace("_", "").replace("**", "^").partition("^")
    try:
        base, degree = (parse_decimal(part, Limits.bits) for part in (digits, exponent or "1"))
        is_plain = (
            is_whole(base) and is_whole(degree) and degree >= 0 and (base >= 0 or not exponent)
        )
        if is_plain and power_bits(base, degree) <= Limits.bits:
            return power(base, degree)
    except (ValueError, OverflowError):
        pass
    raise error(f"{flag} takes a whole number, not `{text[:40]}`")


def parse_json(source: Source) -> Any:
    """Numbers stay text, since Python would round them or refuse their length."""

    def without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
        entries = dict(pairs)
        if len(entries) < len(pairs):
            ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise error(f"`{key}` is given twice", _key_span(source, key))
        return entries

    try:
        return json.loads(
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
        raise error("this data is nested too deeply", Span(source, 0, 1)) from None


def from_json(source: Source, limits: Limits) -> dict[str, Node]:
    document = parse_json(source)
    if not isinstance(document, dict):
        message = "a data file holds one object, from parameter names to values"
        raise error(message, Span(source, 0, 1), 'write it as {"n": 4, "w": [3, 5, 7, 9]}')
    meter = Meter(limits)
    return {key: _node(item, key, _key_span(source, key), meter) for key, item in document.items()}


def _key_span(source: Source, key: str) -> Span:
    found = re.search(f'"{re.escape(key)}"(?=\\s*:)', source.text)
    return Span(source, *(found.span() if found else (0, 1)))


def _node(value: object, name: str, span: Span, meter: Meter, depth: int = 1) -> Node:
    tick()
    meter.limits.check("nesting", depth, f"the value of `{name}`", span)
    if isinstance(value, numbers.Rational):
        exact = divide(int(value.numerator), int(value.denominator))
        meter.bits(bit_length(exact), 1, span)
        return Number(span, exact)
    if isinstance(value, str | Decimal):
        try:
            return Number(span, meter.number(str(value).strip(), span, f"a number in `{name}`"))
        except ValueError:
            raise error(f"`{name}` holds `{str(value)[:40]}`, which is no number", span) from None
    if isinstance(value, Iterable) and not isinstance(value, Mapping | bytes | set | frozenset):
        return Items(span, tuple(_node(item, name, span, meter, depth + 1) for item in value))
    fix = 'a float is not exact: pass a Fraction, or "0.1"' if isinstance(value, float) else None
    raise error(f"`{name}` must be an exact number, or a list of them", span, fix)
