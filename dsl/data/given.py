"""Values that are given one by one: by `-D`, or through the Python API."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import TypeAlias

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import Meter, tick
from ilpc.dsl.base.numbers import (
    bit_length,
    divide,
    is_whole,
    parse_decimal,
    power_bits,
    whole_power,
)
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.reading.parser import parse_value
from ilpc.dsl.tree.syntax import Items, Node, Number

Value: TypeAlias = "int | numbers.Rational | Decimal | str | Sequence[Value]"


def from_python(values: Mapping[str, Value], limits: Limits) -> dict[str, Node]:
    """A string is read as an expression, as after `-D name=`."""
    nodes, meter = {}, Meter(limits)
    for name, value in values.items():
        if isinstance(value, str):
            nodes[name] = parse_value(Source.from_text(value, f"-D {name}"), limits)
        else:
            span = Span(Source("<parameters>", name), 0, len(name))
            nodes[name] = as_node(value, name, span, meter)
    return nodes


def whole_number(text: str, flag: str) -> int:
    """The value of a flag, such as `12`, `-3`, `1e9` or `10^9`."""
    digits, _, exponent = text.strip().replace("_", "").replace("**", "^").partition("^")
    try:
        base, degree = (parse_decimal(part, Limits.bits) for part in (digits, exponent or "1"))
        is_plain = (
            is_whole(base) and is_whole(degree) and degree >= 0 and (base >= 0 or not exponent)
        )
        if is_plain and power_bits(base, degree.numerator) <= Limits.bits:
            return whole_power(base.numerator, degree.numerator)
    except (ValueError, OverflowError):
        pass
    raise error(f"{flag} takes a whole number, not `{text[:40]}`")


def as_node(value: object, name: str, span: Span, meter: Meter, depth: int = 1) -> Node:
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
        return Items(span, tuple(as_node(item, name, span, meter, depth + 1) for item in value))
    fix = 'a float is not exact: pass a Fraction, or "0.1"' if isinstance(value, float) else None
    raise error(f"`{name}` must be an exact number, or a list of them", span, fix)
