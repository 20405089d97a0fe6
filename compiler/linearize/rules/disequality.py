"""The constraint e ≠ 0, under a guard.

Mathematics: a binary b says "the guard is on and e < 0": b → guard, b → e ≤ −1, and
(guard ∧ ¬b) → e ≥ 1. So b is 0 whenever the guard is off.
Needs: e is whole.
Adds: one binary, and two rows, or three under a guard. None if the bounds give e one sign.
"""

from ilpc.compiler.families.questions import proved_or_rerun
from ilpc.compiler.linearize.builder import Builder, below_zero
from ilpc.compiler.linearize.rules.by_value import stated_by_value
from ilpc.compiler.linearize.rules.comparison import two_literals
from ilpc.compiler.linearize.rules.values import encode, terms_of
from ilpc.compiler.model.polynomial import Poly

_RULE = "not equal"


def differ(builder: Builder, value: Poly, off: Poly | None) -> None:
    """State `value != 0`, wherever the guard `off` is 0."""
    builder.shop.has_chosen = True
    low, high = builder.reach(value)
    if proved_or_rerun(low >= 0):
        builder.row(value, ">", _RULE, off)
    elif proved_or_rerun(high <= 0):
        builder.row(value, "<", _RULE, off)
    elif builder.is_strong and (literals := two_literals(builder, value)):
        builder.row(Poly.sum(literals) - 1, "=", _RULE, off)
    else:
        if builder.is_strong and value.is_flat and len(value.terms) == 1:
            encode(builder, terms_of(builder, value))
            if stated_by_value(builder, value, "!=", off):
                return
        guards = [] if off is None else [builder.merged(off)]
        conditions = [below_zero(value), *guards]
        below = builder.helper("below", (0, 1), "all", *conditions)
        for condition in conditions:
            builder.row(condition, "<=", _RULE, off=below.complement())
        builder.row(value, ">", _RULE, off=Poly.sum([below, *guards]))
