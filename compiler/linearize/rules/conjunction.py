"""The conjunction, or product, of truth values: Fortet's rows.

Mathematics: h ≤ l_i for each i, and h ≥ Σ l_i − (k − 1). [a ↔ b] is 1 − a − b + 2·[a ∧ b].
Needs: each l_i is 0 or 1.
Adds: one binary and k + 1 rows.
"""

from collections.abc import Sequence

from ilpc.compiler.families.questions import proved_for_all, proved_to_be
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.model.polynomial import Poly

_RULE = "Fortet"


def conjunction(builder: Builder, literals: Sequence[Poly]) -> Poly:
    """The truth value of all the literals being 1."""
    if any(not literal.terms and proved_for_all(literal.constant <= 0) for literal in literals):
        return Poly(0)
    open_ones = [
        literal for literal in literals if literal.terms or not proved_to_be(literal.constant, 1)
    ]
    if len(open_ones) < 2:
        return open_ones[0] if open_ones else Poly(1)
    return builder.shared("all", open_ones, _define)[0]


def equivalence(builder: Builder, first: Poly, second: Poly) -> Poly:
    """The truth value of two literals being equal."""
    both = conjunction(builder, [first, second])
    return builder.merged(both * 2 - first - second + 1)


def _define(builder: Builder, *literals: Poly) -> list[Poly]:
    """Add the binary that is the product of the literals, and Fortet's rows for it."""
    missing = [literal.complement() for literal in literals]
    every = builder.helper("all", (0, 1), "all", *missing)
    for literal in literals:
        builder.row(every - literal, "<=", _RULE)
    builder.row(Poly.sum([every, *missing]) - 1, ">=", _RULE)
    return [every]
