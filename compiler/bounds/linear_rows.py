"""Bound tightening on one linear inequality, Σ a·x ≤ most.

With every term at its least, the inequality has some room left. No term can rise by more than that.
"""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from ilpc.compiler.bounds.domain import Box, Domain, narrow_column
from ilpc.dsl.base.numbers import (
    INFINITY,
    NEGATIVE_INFINITY,
    Exact,
    Infinity,
    divide,
    magnitude,
)

# Each a by its column x.
Coefficients: TypeAlias = Mapping[Any, Exact]
# A column, and its domain with the end at which its term is greatest set by the inequality.
Limit: TypeAlias = tuple[Any, Domain]


def narrow_by_row(sides: Sequence[tuple[Coefficients, Exact]], box: Box) -> None:
    """Narrow the box by an inequality `(terms, most)`, or by the two that make an equation."""
    domains = list(map(box.__getitem__, sides[0][0]))
    for terms, most in sides:
        for column, limit in limits_of_row(terms, domains, most):
            narrow_column(box, column, limit.low, limit.high)


def limits_of_row(
    terms: Coefficients, domains: Sequence[Domain], most: Exact, only_cuts: bool = True
) -> list[Limit]:
    """The bounds that Σ a·x ≤ most implies for its columns, as pairs of a column and a domain.

    `domains` are the current ones, in the terms' order. With `only_cuts`, bounds that tighten
    nothing may be left out.
    """
    room, unbounded = most, []
    for (column, a), (low, high, whole) in zip(terms.items(), domains, strict=True):
        nearest = low if a > 0 else high
        if isinstance(nearest, Infinity):
            unbounded.append((column, whole))
        else:
            room -= a * nearest
    if len(unbounded) > 1:
        return []
    if not unbounded:
        return limits_from_room(terms, domains, room, only_cuts)
    # A term that has no least value makes room for any other. It alone is limited.
    column, whole = unbounded[0]
    end = divide(room, terms[column])
    low, high = (NEGATIVE_INFINITY, end) if terms[column] > 0 else (end, INFINITY)
    return [(column, Domain(low, high, whole))]


def limits_from_room(
    terms: Coefficients, domains: Sequence[Domain], room: Exact, only_cuts: bool = True
) -> list[Limit]:
    """For each column of Σ a·x, the domain in which its term exceeds its least value by at most
    `room`, the row's slack.

    With `only_cuts`, a column whose domain already meets that is left out.
    """
    limits = []
    for place, (column, a) in enumerate(terms.items()):
        (low, high, whole), size = domains[place], magnitude(a)
        if size * (high - low) > room or not only_cuts:
            steps = room // size if whole else divide(room, size)
            low, high = (low, low + steps) if a > 0 else (high - steps, high)
            limits.append((column, Domain(low, high, whole)))
    return limits
