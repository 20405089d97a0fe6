"""`abs`.

Mathematics: |e| is `if e ≥ 0 then e else −e`.
Needs: nothing.
Adds: two columns, unless the bounds give e one sign.
"""

from ilpc.compiler.bounds.intervals import Maximum, Quantity, Sum, negative
from ilpc.compiler.declare.constants import Call
from ilpc.compiler.declare.operator import Operator
from ilpc.compiler.families.num import Num, greatest, pointwise
from ilpc.compiler.families.questions import proved_or_rerun
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.rules.choice import choice
from ilpc.compiler.linearize.rules.comparison import comparison
from ilpc.compiler.linearize.rules.maximum import greatest_of
from ilpc.compiler.model.polynomial import Poly


def value(call: Call) -> Num:
    """|e| for a constant e."""
    return pointwise(abs, *call.operands)


def interval(operand: Quantity) -> Quantity:
    """|e| for interval arithmetic, as the largest of e, −e and 0."""
    return Maximum([operand, negative(operand), Sum(0)])


def rows(builder: Builder, operand: Poly) -> Poly:
    """|e| as a linear polynomial, with the helpers and rows that it needs."""
    low, high = builder.bounds(operand)
    if proved_or_rerun(high <= 0):
        return -operand
    known = 0, greatest(-low, high)
    if builder.is_strong:
        return greatest_of(builder, [operand, -operand], known)
    is_positive = comparison(builder, operand, ">=")
    return choice(builder, is_positive, operand, -operand, known)


def pieces(operand: Poly) -> tuple[int, list[Poly]]:
    """|e| as 1·max(e, −e)."""
    return 1, [operand, -operand]


OPERATORS = [Operator("abs", value, interval, rows, pieces=pieces, tex=("|", "|"))]
