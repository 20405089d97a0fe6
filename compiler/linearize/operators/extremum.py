"""`max` and `min`.

Mathematics: max(a, b) is `if a ≥ b then a else b`, so a tie goes to a. min(a, b) is −max(−a, −b).
Needs: nothing.
Adds: two columns for each operand after the first, unless the bounds decide.
"""

from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.operators.choice import choice
from ilpc.compiler.linearize.operators.comparison import comparison
from ilpc.compiler.polynomial import Poly
from ilpc.compiler.values import greatest


def maximum(builder: Builder, best: Poly, *others: Poly) -> Poly:
    for other in others:
        (best_low, best_high), (low, high) = builder.bounds(best), builder.bounds(other)
        known = greatest(best_low, low), greatest(best_high, high)
        stays = comparison(builder, builder.merged(best - other), ">=")
        best = choice(builder, stays, best, other, known)
    return best


def minimum(builder: Builder, *operands: Poly) -> Poly:
    return -maximum(builder, *(-operand for operand in operands))
