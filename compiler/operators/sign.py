"""`sign`.

Mathematics: sign(e) is [e > 0] − [e < 0].
Needs: nothing.
Adds: a column for each of the two comparisons that the bounds leave open.
"""

from ilpc.compiler.bounds.intervals import Image, Quantity
from ilpc.compiler.declare.constants import Call
from ilpc.compiler.declare.operator import Operator
from ilpc.compiler.families.num import Num, pointwise
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.rules.comparison import comparison
from ilpc.compiler.model.polynomial import Poly
from ilpc.dsl.base.numbers import Extended


def value(call: Call) -> Num:
    """The sign of a constant."""
    # Comparisons work with symbols, where `pointwise` of a function of ours would need values.
    (operand,) = call.operands
    return pointwise(int, operand > 0) - pointwise(int, operand < 0)


def _ends(ends: tuple[Extended, Extended]) -> tuple[Extended, Extended]:
    """The interval of the sign, from that of its operand."""
    # The sign never falls as its operand rises, so the ends map to the ends.
    low, high = ends
    return (low > 0) - (low < 0), (high > 0) - (high < 0)


def interval(operand: Quantity) -> Quantity:
    """The sign, for interval arithmetic."""
    return Image(_ends, [operand], whole=True)


def rows(builder: Builder, operand: Poly) -> Poly:
    """The sign as a linear polynomial in the truth values of two comparisons."""
    return comparison(builder, operand, ">") - comparison(builder, operand, "<")


OPERATORS = [Operator("sign", value, interval, rows)]
