"""`sign`."""

from collections.abc import Sequence

from ilpc.dsl.base.numbers import Exact
from ilpc.engine.reading import Narrowed, Range, Reading, SmtOperands, Use
from ilpc.engine.smt_parts import Scaled


def value(operands: Sequence[Exact], _: None) -> Exact:
    """The sign of the operand: -1, 0 or 1."""
    return (operands[0] > 0) - (operands[0] < 0)


def smt(operands: SmtOperands) -> Scaled:
    """The SMT-LIB expression for `sign(e)`."""
    # The denominator is positive, so the numerator has the sign. `let` writes it only once.
    text, _ = operands.number(0)
    return Scaled(f"(let ((e {text})) (ite (> e 0) 1 (ite (< e 0) (- 1) 0)))")


def value_range(ranges: Sequence[Range], _: Use) -> Range:
    """Bounds on `sign(e)`, from its operands' ranges."""
    low, high = ranges[0]
    return (low > 0) - (low < 0), (high > 0) - (high < 0)


def narrow(wanted: Range, ranges: Sequence[Range], use: Use) -> Narrowed:
    """Ranges for the operands, by place, given that `sign(e)` lies in `wanted`."""
    # A range includes its ends, so only a whole operand can be kept away from 0.
    gap = 1 if use.has_whole_operands else 0
    low, high = ranges[0]
    if wanted[0] > -1:
        low = gap if wanted[0] > 0 else 0
    if wanted[1] < 1:
        high = -gap if wanted[1] < 0 else 0
    return [(0, (low, high))]


READINGS = [Reading("sign", value, smt, value_range, narrow)]
