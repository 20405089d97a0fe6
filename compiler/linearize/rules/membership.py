"""Whether a value lies in one of some ranges, which are ascending and apart.

Mathematics: the truth value is Σ ([e ≥ low] − [e > high]). As a constraint, e is within the outer
ends, and for each gap a < b between two ranges, e > a → e ≥ b. In the strong formulation the
binaries of the gaps together move both ends, and a narrow e has a binary for each value instead.
Needs: e is whole.
Adds: two binaries a range for the truth value; one binary a gap for the constraint.
"""

from collections.abc import Sequence
from itertools import pairwise

from ilpc.compiler.families.num import Num
from ilpc.compiler.families.questions import proved_or_rerun
from ilpc.compiler.linearize.builder import Builder, switched
from ilpc.compiler.linearize.rules.comparison import comparison, step_function
from ilpc.compiler.linearize.rules.values import cases_or_rerun, encode, terms_of
from ilpc.compiler.model.polynomial import Poly

Runs = Sequence[tuple[Num, Num]]
_RULE = "membership"


def _encode_if_worthwhile(builder: Builder, value: Poly, runs: Runs) -> bool:
    """One-hot encode `value` for a test against several ranges, if it has few values and the
    formulation is strong.

    Returns whether there are several `runs` and the value now has such an encoding.
    """
    if len(runs) < 2:
        return False
    builder.shop.has_chosen = True
    if builder.is_strong:
        encode(builder, terms_of(builder, value), uses=len(runs))
    return cases_or_rerun(builder, value) is not None


def lies_in(builder: Builder, value: Poly, runs: Runs) -> Poly:
    """The truth value of the value lying in one of the ranges."""
    _encode_if_worthwhile(builder, value, runs)
    edges = [edge for low, high in runs for edge in (low, high + 1)]
    return step_function(builder, value, edges, lambda passed: passed % 2)


def keep_in(builder: Builder, value: Poly, runs: Runs, off: Poly | None) -> None:
    """State that the value lies in one of the ranges, wherever `off` is 0."""
    if not runs:
        builder.row(Poly(-1), ">=", _RULE, off)
    elif _encode_if_worthwhile(builder, value, runs):
        builder.row(lies_in(builder, value, runs) - 1, ">=", _RULE, off)
    elif builder.is_strong:
        reached = [comparison(builder, value - low, ">=") for low, _ in runs[1:]]
        for end, sense in enumerate((">=", "<=")):
            steps = (after[end] - before[end] for before, after in pairwise(runs))
            moved = Poly.sum(has * step for has, step in zip(reached, steps, strict=True))
            builder.row(value - moved - runs[0][end], sense, _RULE, off)
        for earlier, later in pairwise(reached):
            builder.row(later - earlier, "<=", _RULE)
    else:
        builder.row(value - runs[0][0], ">=", _RULE, off)
        builder.row(value - runs[-1][1], "<=", _RULE, off)
        gaps = [(before[1] + 1, after[0] - 1) for before, after in pairwise(runs)]
        keep_out(builder, value, gaps, off)


def keep_out(builder: Builder, value: Poly, runs: Runs, off: Poly | None) -> None:
    """State that the value lies in none of the ranges, wherever `off` is 0."""
    if _encode_if_worthwhile(builder, value, runs):
        builder.row(lies_in(builder, value, runs), "<=", _RULE, off)
        return
    least, most = builder.bounds(value)
    for low, high in runs:
        if proved_or_rerun(high >= most):
            builder.row(value - low, "<", _RULE, off)
        elif not proved_or_rerun(high < least):
            has_reached = comparison(builder, value - low, ">=")
            builder.row(value - high, ">", _RULE, switched(off, has_reached))
