"""A term to a constant power. `data` is the degree."""

from collections.abc import Sequence

from ilpc.dsl.base import numbers
from ilpc.dsl.base.numbers import Exact
from ilpc.engine.reading import ANYTHING, Range, Reading, SmtOperands, Use, ends, short_power
from ilpc.engine.smt_parts import MOST_CASES, Scaled, Unknown


def value(operands: Sequence[Exact], degree: int) -> Exact:
    return numbers.power(operands[0], degree)


def smt(operands: SmtOperands) -> Scaled:
    (text, below), degree = operands.number(0), operands.data
    if degree > MOST_CASES:
        raise Unknown("a power is too high to write out")
    return Scaled(f"(let ((a {text})) (* 1{' a' * degree}))", numbers.whole_power(below, degree))


def value_range(ranges: Sequence[Range], use: Use) -> Range:
    low, high = ranges[0]
    first, last = short_power(low, use.data), short_power(high, use.data)
    if first is None or last is None:
        return ANYTHING
    return ends([first, last, 0] if low < 0 < high else [first, last])


READINGS = [Reading("power", value, smt, value_range)]
