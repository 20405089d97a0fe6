"""The product of two terms."""

from collections.abc import Sequence

from ilpc.dsl.base import numbers
from ilpc.dsl.base.numbers import Exact, is_finite
from ilpc.engine.reading import Narrowed, Range, Reading, SmtOperands, Use, ends
from ilpc.engine.smt_parts import Scaled


def value(operands: Sequence[Exact], _: None) -> Exact:
    """The product of the two operands."""
    return numbers.fast(operands[0] * operands[1])


def smt(operands: SmtOperands) -> Scaled:
    """The SMT-LIB for a product. A factor that is 0 or 1 makes it an `ite`, which is linear."""
    first, second = operands.number(0), operands.number(1)
    for place, (own, other) in enumerate([(first, second), (second, first)]):
        if operands.trusts_bounds and own.below == 1 and operands.range(place) == (0, 1):
            return Scaled(f"(ite (> {own.text} 0) {other.text} 0)", other.below)
    return Scaled(f"(* {first.text} {second.text})", first.below * second.below)


def value_range(ranges: Sequence[Range], _: Use) -> Range:
    """Bounds on a product: the least and the greatest product of the ends of its
    factors' ranges."""
    return ends([a * b for a in ranges[0] for b in ranges[1]])


def narrow(wanted: Range, ranges: Sequence[Range], _: Use) -> Narrowed:
    """A range for one factor if the other is fixed, given that the product lies in `wanted`."""
    for place, (other, other_high) in enumerate(reversed(ranges)):
        if other == other_high != 0 and is_finite(other):
            yield place, ends([end * numbers.divide(1, other) for end in wanted])


READINGS = [Reading("times", value, smt, value_range, narrow)]
