"""Narrows a box by a linear row of an LP or MPS file, just as its tree would, and far faster."""

from collections.abc import Iterator, Mapping
from functools import partial

from ilpc.compiler.declare.intervals import Box, ColumnValue, Ends
from ilpc.compiler.declare.narrowings import Narrowing, all_of
from ilpc.dsl.base.numbers import (
    INFINITY,
    NEGATIVE_INFINITY,
    Bound,
    Exact,
    Infinity,
    is_finite,
    magnitude,
)
from ilpc.dsl.tree.tables import LinearRow

# Σ a·x ≤ most, with each a by the position of its x.
_AtMost = tuple[dict[int, Exact], Exact]


def narrowing_of(row: LinearRow, positions: Mapping[str, int]) -> Narrowing:
    terms = {positions[name]: a for name, a in row.terms.items() if a}
    sides: list[_AtMost] = []
    if is_finite(row.low):
        sides.append(({column: -a for column, a in terms.items()}, row.constant - row.low))
    if is_finite(row.high):
        sides.append((terms, row.high - row.constant))
    if len(sides) == 1 or row.low == row.high:
        return partial(_narrow, sides)
    return partial(all_of, [partial(_narrow, [side]) for side in sides])


def _narrow(sides: list[_AtMost], box: Box) -> None:
    """Both sides of an equation start from the same box."""
    ends = list(map(box.__getitem__, sides[0][0]))
    for terms, most in sides:
        for column, low, high in _tighter(terms, most, ends):
            ColumnValue(column).narrow(box, low, high)


def _tighter(
    terms: dict[int, Exact], most: Exact, ends: list[Ends]
) -> Iterator[tuple[int, Bound, Bound]]:
    room, unbounded = most, []
    for (column, a), (low, high) in zip(terms.items(), ends, strict=True):
        nearest = low if a > 0 else high
        if isinstance(nearest, Infinity):
            unbounded.append(column)
        else:
            room -= a * nearest
    for column in unbounded if len(unbounded) == 1 else ():
        yield _from(column, 0, terms[column], room)
    for (column, a), (low, high) in () if unbounded else zip(terms.items(), ends, strict=True):
        if magnitude(a) * (high - low) > room:
            yield _from(column, low if a > 0 else high, a, room)


def _from(column: int, start: Bound, a: Exact, room: Exact) -> tuple[int, Bound, Bound]:
    """The range of x in which a·(x − start) fits into the room."""
    steps = room // magnitude(a)
    return (
        (column, NEGATIVE_INFINITY, start + steps) if a > 0 else (column, start - steps, INFINITY)
    )
