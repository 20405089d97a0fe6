"""`max` and `min`.

Mathematics: max(a, b) is `if a ≥ b then a else b`, so a tie goes to a. min(a, b) is −max(−a, −b).
Needs: nothing.
Adds: two columns for each operand after the first, unless the bounds decide.
"""

from collections.abc import Callable, Sequence
from functools import partial, reduce

from ilpc.compiler.bounds.intervals import Maximum, Quantity, Sum, negative
from ilpc.compiler.declare.operator import Operator
from ilpc.compiler.families.num import Num, greatest, least
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.rules.choice import Choice, choice
from ilpc.compiler.linearize.rules.comparison import comparison
from ilpc.compiler.linearize.rules.maximum import greatest_of
from ilpc.compiler.linearize.rules.series import Chain, Series
from ilpc.compiler.model.columns import Definition
from ilpc.compiler.model.polynomial import Poly

_BATCH = 256


def maximum(builder: Builder, best: Poly, *others: Poly) -> Poly:
    """The maximum of the operands, as a linear polynomial."""
    if builder.is_strong:
        return greatest_of(builder, [best, *others])
    for other in others:
        (best_low, best_high), (low, high) = builder.bounds(best), builder.bounds(other)
        known = greatest(best_low, low), greatest(best_high, high)
        best = choice(builder, *_larger(builder, best, other), known)
    return best


def _larger(builder: Builder, best: Poly, other: Poly) -> Choice:
    """The choice of the larger of two values, in which a tie goes to `best`."""
    return Choice(comparison(builder, builder.merged(best - other), ">="), best, other)


def _over_a_loop(sign: int, builder: Builder, operands: Series) -> Poly:
    """The maximum (sign 1) or minimum (-1) of a series of symbolic length, as a linear polynomial.

    It is written as a running maximum of `sign` times each operand, which starts from a lower bound
    on them all.
    """
    whole, scale = operands.mapped(lambda operand: operand * sign).cleared()
    low, high = whole.hull(builder)

    def link(step: Builder, _: Num, operand: Poly, best: Poly) -> Choice:
        """One step of a running maximum: the choice of the larger of `operand` and the `best` so
        far."""
        return _larger(step, best, operand)

    so_far = Definition("largest", (Poly(low),))
    chain = Chain("largest", Poly(low), link, lambda _: (low, high), closed_form=so_far)
    return whole.followed(builder, chain).over(scale) * sign


def minimum(builder: Builder, *operands: Poly) -> Poly:
    """The minimum of the operands, as a linear polynomial."""
    return -maximum(builder, *(-operand for operand in operands))


def _of_all(extreme: Callable[[Num, Num], Num], operands: Sequence[Num]) -> Num:
    """The greatest or least of many constants, by `extreme` on two at a time.

    It works in batches, since with symbols each step reads all that it has been given so far.
    """
    batches = (operands[at : at + _BATCH] for at in range(0, len(operands), _BATCH))
    return reduce(extreme, (reduce(extreme, batch) for batch in batches))


def _interval_of_max(*operands: Quantity) -> Quantity:
    # A loop with no steps is refused when its rows are made.
    return Maximum(operands or [Sum(0)])


OPERATORS = [
    Operator(
        "max",
        value=lambda call: _of_all(greatest, call.operands),
        interval=_interval_of_max,
        rows=maximum,
        over_a_loop=partial(_over_a_loop, 1),
        arguments=None,
        pieces=lambda *operands: (1, list(operands)),
        tex=("\\max(", ")"),
    ),
    Operator(
        "min",
        value=lambda call: _of_all(least, call.operands),
        interval=lambda *operands: negative(_interval_of_max(*map(negative, operands))),
        rows=minimum,
        over_a_loop=partial(_over_a_loop, -1),
        arguments=None,
        pieces=lambda *operands: (-1, [-operand for operand in operands]),
        tex=("\\min(", ")"),
    ),
]
