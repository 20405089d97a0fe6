"""`abs`."""

from collections.abc import Sequence

from ilpc.dsl.base import numbers
from ilpc.dsl.base.numbers import Exact
from ilpc.engine.reading import Narrowed, Range, Reading, SmtOperands, Use
from ilpc.engine.smt_parts import Scaled


def value(operands: Sequence[Exact], _: None) -> Exact:
    """The exact value of `abs(e)`."""
    return numbers.magnitude(operands[0])


def smt(operands: SmtOperands) -> Scaled:
    """The SMT-LIB expression for `abs(e)`."""
    text, below = operands.number(0)
    return Scaled(f"(abs {text})", below)


def value_range(ranges: Sequence[Range], _: Use) -> Range:
    """Bounds on `abs(e)`, from its operands' ranges."""
    low, high = ranges[0]
    return max(0, low, -high), max(-low, high)


def narrow(wanted: Range, _: Sequence[Range], __: Use) -> Narrowed:
    """Ranges for the operands, by place, given that `abs(e)` lies in `wanted`."""
    return [(0, (-wanted[1], wanted[1]))]


READINGS = [Reading("abs", value, smt, value_range, narrow)]
