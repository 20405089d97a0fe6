"""A column for a linear expression.

Mathematics: h = e.
Needs: any bounds that are given hold wherever the columns of e are within theirs.
Adds: one column and one row.
"""

from ilpc.compiler.families.num import Num, greatest, has_fractions, least, pointwise
from ilpc.compiler.families.questions import proved_for_all
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.model.columns import Bounds
from ilpc.compiler.model.polynomial import Poly
from ilpc.dsl.base import numbers


def as_column(builder: Builder, value: Poly, known: Bounds | None = None) -> Poly:
    """A linear expression as a multiple of one helper column, within any `known` bounds."""
    scale = value.denominator()
    whole = value.cleared(scale)
    low, high = narrowed(builder.bounds(whole), known, scale)
    (column,) = builder.shared("value", [whole, Poly(low), Poly(high)], _define)
    return column.over(scale)


def as_bit(builder: Builder, literal: Poly) -> Poly:
    """The 0/1 polynomial `literal` itself if its bounds are within 0..1, and else a binary helper
    column equal to it."""
    low, high = builder.bounds(literal)
    if not literal.terms or (proved_for_all(low >= 0) and proved_for_all(high <= 1)):
        return literal
    return as_column(builder, literal, (0, 1))


def narrowed(bounds: Bounds, known: Bounds | None, scale: Num) -> Bounds:
    """Bounds on a whole value, cut down to `scale` times the `known` ones and rounded inward."""
    if known is None:
        return bounds
    low, high = known[0] * scale, known[1] * scale
    if has_fractions(low) or has_fractions(high):
        low, high = pointwise(numbers.ceil, low), pointwise(numbers.floor, high)
    return greatest(bounds[0], low), least(bounds[1], high)


def _define(builder: Builder, value: Poly, low: Poly, high: Poly) -> list[Poly]:
    """Add a helper within `low..high`, and the row that makes it equal to the value."""
    column = builder.helper("value", (low.constant, high.constant), "value", value)
    builder.row(column - value, "=", "a column for an expression")
    return [column]
