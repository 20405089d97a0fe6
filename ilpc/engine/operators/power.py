"""A term to a constant power. `data` is the degree."""

from collections.abc import Sequence

from ilpc.dsl.base import numbers
from ilpc.dsl.base.numbers import Exact
from ilpc.engine.reading import ANYTHING, Range, Reading, SmtOperands, Use, ends, short_power
from ilpc.engine.smt_parts import MOST_CASES, Scaled, Unknown


def value(operands: Sequence[Exact], degree: int) -> Exact:
    """The operand to the power `degree`."""
    return numbers.power(operands[0], degree)


def smt(operands: SmtOperands) -> Scaled:
    """The SMT-LIB expression for `e ^ degree`, as a product. Raises `Unknown` if that
    is too long."""
    (text, below), degree = operands.number(0), operands.data
    if degree > MOST_CASES:
        raise Unknown("a power is too high to write out")
    return Scaled(f"(let ((a {text})) (* 1{' a' * degree}))", numbers.whole_power(below, degree))


def value_range(ranges: Sequence[Range], use: Use) -> Range:
    """Bounds on `e ^ degree` from the range of `e`, or no bounds if they would be huge."""
    low, high = ranges[0]
    first, last = short_power(low, use.data), short_power(high, use.data)
    if first is None or last is None:
        return ANYTHING
    return ends([first, last, 0] if low < 0 < high else [first, last])


READINGS = [Reading("power", value, smt, value_range)]
