"""Bound tightening on one linear inequality, Σ a·x ≤ most.

With every term at its least, the inequality has some room left. No term can rise by more than that.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from ilpc.compiler.bounds.domain import Box, Domain, narrow_column
from ilpc.dsl.base.numbers import (
    INFINITY,
    NEGATIVE_INFINITY,
    Exact,
    Extended,
    Infinity,
    divide,
    magnitude,
)

# Each a by its column x.
Coefficients: TypeAlias = Mapping[Any, Exact]
# A column, with the least and the greatest value that it may have.
Limit: TypeAlias = tuple[Any, Extended, Extended]


def narrow_by_row(sides: Sequence[tuple[Coefficients, Exact]], box: Box) -> None:
    """Narrow the box by an inequality `(terms, most)`, or by the two that make an equation."""
    domains = list(map(box.__getitem__, sides[0][0]))
    for terms, most in sides:
        for limit in limits_of_row(terms, domains, most):
            narrow_column(box, *limit)


def limits_of_row(
    terms: Coefficients, domains: Sequence[Domain], most: Exact, only_cuts: bool = True
) -> Iterable[Limit]:
    """The limits that Σ a·x ≤ most puts on its columns, whose `domains` are in the terms' order."""
    room, unbounded = most, []
    for (column, a), (low, high, whole) in zip(terms.items(), domains, strict=True):
        nearest = low if a > 0 else high
        if isinstance(nearest, Infinity):
            unbounded.append((column, a, whole))
        else:
            room -= a * nearest
    if not unbounded:
        return limits_from_room(terms, domains, room, only_cuts)
    if len(unbounded) > 1:
        return ()
    # A term that has no least value makes room for any other. Only its own column is limited.
    column, a, whole = unbounded[0]
    return [_limit(column, a, 0, room, whole)]


def limits_from_room(
    terms: Coefficients, domains: Sequence[Domain], room: Exact, only_cuts: bool = True
) -> Iterator[Limit]:
    """The limits under which no term exceeds its least value by more than `room`.

    With `only_cuts`, a limit that its column's domain already meets is left out.
    """
    for (column, a), (low, high, whole) in zip(terms.items(), domains, strict=True):
        if magnitude(a) * (high - low) > room or not only_cuts:
            yield _limit(column, a, low if a > 0 else high, room, whole)


def _limit(column: Any, a: Exact, start: Extended, room: Exact, whole: bool) -> Limit:
    """The values x of a column for which a·(x − start) is at most `room`."""
    # The domain would round the quotient too. Floor division spares the fraction.
    steps = room // magnitude(a) if whole else divide(room, magnitude(a))
    if a > 0:
        return column, NEGATIVE_INFINITY, start + steps
    return column, start - steps, INFINITY
