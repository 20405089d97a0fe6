"""The greatest of several values, with its convex side. Strong formulation only.

Mathematics: a binary u_j says that none of e_1..e_j is the greatest, with u_0 = 1 and u_k = 0.
Then h ≥ e_j + u_j and u_j ≤ u_(j−1), and h ≤ e_j wherever u_(j−1) − u_j is 1.
Needs: any bounds that are given hold for the result.
Adds: a column for each operand, and three rows.
"""

from collections.abc import Sequence
from functools import reduce

from ilpc.compiler.families.num import Num, greatest, least
from ilpc.compiler.families.questions import proved_for_all, proved_or_rerun
from ilpc.compiler.linearize.builder import Builder, below_zero
from ilpc.compiler.linearize.rules.column import as_column, narrowed
from ilpc.compiler.model.columns import Bounds
from ilpc.compiler.model.polynomial import Poly, common_denominator

_RULE = "maximum"
# Up to this many operands, each is compared with each.
_MOST_COMPARED = 4


def greatest_of(builder: Builder, operands: Sequence[Poly], known: Bounds | None = None) -> Poly:
    """The maximum of the operands, within any `known` bounds."""
    if not any(operand.terms for operand in operands):
        return Poly(reduce(greatest, (operand.constant for operand in operands)))
    floor = reduce(greatest, (builder.bounds(operand)[0] for operand in operands))
    operands = _contenders(builder, operands, floor)
    if len(operands) == 1:
        # A bound on a difference may have decided. Callers go by the result's own bounds.
        low, high = builder.bounds(only := operands[0])
        return only if proved_for_all(low >= floor) else as_column(builder, only, (floor, high))
    scale = common_denominator(operands)
    whole = [operand.cleared(scale) for operand in operands]
    lows, highs = zip(*map(builder.reach, whole), strict=True)
    low, high = narrowed((reduce(greatest, lows), reduce(greatest, highs)), known, scale)
    return builder.shared("max", [Poly(low), Poly(high), *whole], _define)[0].over(scale)


def _contenders(builder: Builder, operands: Sequence[Poly], floor: Num) -> list[Poly]:
    """The operands that may be the greatest, given that the maximum is at least `floor`."""
    if len(operands) > _MOST_COMPARED:
        return [e for e in operands if not proved_for_all(builder.bounds(e)[1] < floor)]
    kept = list(operands)
    for operand in reversed(operands):
        others = kept[: kept.index(operand)] + kept[kept.index(operand) + 1 :]
        if any(proved_or_rerun(builder.most(builder.merged(operand - e)) <= 0) for e in others):
            kept = others
    return kept


def _define(builder: Builder, low: Poly, high: Poly, *operands: Poly) -> list[Poly]:
    """Add the helper for the maximum, the binaries that tell which operand it is, and
    their rows."""
    result = builder.helper("largest", (low.constant, high.constant), "max", *operands)
    before = Poly(1)
    for place, operand in enumerate(operands, 1):
        later = Poly()
        if place < len(operands):
            is_beaten = below_zero(operand - result)
            later = builder.helper("later", (0, 1), "all", before.complement(), is_beaten)
            builder.row(later - before, "<=", _RULE)
        builder.row(result - operand - later, ">=", "the convex side of a maximum")
        lead = builder.most(builder.merged(result - operand))
        if len(operands) <= _MOST_COMPARED:
            leads = (builder.most(builder.merged(other - operand)) for other in operands)
            lead = least(lead, reduce(greatest, leads))
        builder.row(result - operand - (before - later).complement() * lead, "<=", _RULE)
        before = later
    return [result]
