"""`max` and `min`.

Mathematics: max(a, b) is `if a ≥ b then a else b`, so a tie goes to a. min(a, b) is −max(−a, −b).
Needs: nothing.
Adds: two columns for each operand after the first, unless the bounds decide.
"""

from functools import reduce

from ilpc.compiler.declare.intervals import Maximum, Quantity, Sum, negative
from ilpc.compiler.declare.operator import Operator
from ilpc.compiler.families.num import greatest, least
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.rules.choice import choice
from ilpc.compiler.linearize.rules.comparison import comparison
from ilpc.compiler.linearize.rules.maximum import greatest_of
from ilpc.compiler.model.polynomial import Poly


def maximum(builder: Builder, best: Poly, *others: Poly) -> Poly:
    if builder.is_strong:
        return greatest_of(builder, [best, *others])
    for other in others:
        (best_low, best_high), (low, high) = builder.bounds(best), builder.bounds(other)
        known = greatest(best_low, low), greatest(best_high, high)
        stays = comparison(builder, builder.merged(best - other), ">=")
        best = choice(builder, stays, best, other, known)
    return best


def minimum(builder: Builder, *operands: Poly) -> Poly:
    return -maximum(builder, *(-operand for operand in operands))


def _interval_of_max(*operands: Quantity) -> Quantity:
    # A loop with no steps is refused when its rows are made.
    return Maximum(operands or [Sum(0)])


OPERATORS = [
    Operator(
        "max",
        value=lambda call: reduce(greatest, call.operands),
        interval=_interval_of_max,
        rows=maximum,
        arguments=None,
        pieces=lambda *operands: (1, list(operands)),
        tex=("\\max(", ")"),
    ),
    Operator(
        "min",
        value=lambda call: reduce(least, call.operands),
        interval=lambda *operands: negative(_interval_of_max(*map(negative, operands))),
        rows=minimum,
        arguments=None,
        pieces=lambda *operands: (-1, [-operand for operand in operands]),
        tex=("\\min(", ")"),
    ),
]
