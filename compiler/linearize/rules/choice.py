"""`if c then a else b`.

Mathematics: (c → h = a) and (¬c → h = b). If a − b is constant, h is b + (a − b)·c.
Needs: c is 0 or 1, and any bounds that are given hold for the result.
Adds: one column and four rows.
"""

from typing import NamedTuple

from ilpc.compiler.families.num import Varying, greatest, least
from ilpc.compiler.families.questions import count_or_rerun
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.rules.column import as_bit, narrowed
from ilpc.compiler.model.columns import Bounds
from ilpc.compiler.model.polynomial import Poly, common_denominator

_RULE = "choice"


class Choice(NamedTuple):
    """The three lowered parts of `if condition then … else …`."""

    condition: Poly
    then: Poly
    otherwise: Poly


def choice(
    builder: Builder, condition: Poly, then: Poly, otherwise: Poly, known: Bounds | None = None
) -> Poly:
    """The value of `if condition then … else …`. `known` are bounds on it, if the
    caller has any."""
    if not condition.terms and not isinstance(count_or_rerun(condition.constant), Varying):
        return then if condition.constant else otherwise
    step = builder.merged(then - otherwise)
    if not step.terms:
        return builder.merged(otherwise + as_bit(builder, condition) * step.constant)
    scale = common_denominator([then, otherwise])
    then, otherwise = then.cleared(scale), otherwise.cleared(scale)
    (then_low, then_high), (else_low, else_high) = builder.bounds(then), builder.bounds(otherwise)
    low, high = narrowed((least(then_low, else_low), greatest(then_high, else_high)), known, scale)
    operands = [condition, then, otherwise, Poly(low), Poly(high)]
    return builder.shared("if", operands, _define)[0].over(scale)


def _define(
    builder: Builder, condition: Poly, then: Poly, otherwise: Poly, low: Poly, high: Poly
) -> list[Poly]:
    """Add a helper column within `low..high`, and rows that make it `then` where the condition is
    1, and else `otherwise`."""
    bounds = low.constant, high.constant
    result = builder.helper("choice", bounds, "if", condition, then, otherwise)
    pin(builder, result, Choice(condition, then, otherwise))
    return [result]


def pin(builder: Builder, result: Poly, of: Choice) -> None:
    """Write the rows that make `result` equal to the branch that the condition chooses."""
    builder.row(result - of.then, "=", _RULE, off=of.condition.complement())
    builder.row(result - of.otherwise, "=", _RULE, off=of.condition)
