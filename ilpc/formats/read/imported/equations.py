"""The equations that follow from the rows of an LP or MPS file."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import NamedTuple, TypeAlias

from ilpc.dsl.base.elimination import Elimination
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import INFINITY, Exact, Extended, bit_length, divide, is_finite
from ilpc.formats.read.imported.parts import Expression, ImportedColumn, ImportedRow

# Coefficients by product of columns, with a sum of 0. The constant's product is the empty one.
Equation: TypeAlias = dict[tuple[str, ...], Exact]
_MOST_ELIMINATION_STEPS = 500_000
_MOST_ELIMINATION_BITS = 4_096


class Consequences(NamedTuple):
    """The equations that some rows imply, and whether the rows contradict each other."""

    equations: list[Equation]
    is_contradictory: bool


def consequences(
    rows: Iterable[ImportedRow],
    columns: Mapping[str, ImportedColumn],
    bounded: Iterable[str],
    values: Mapping[str, int],
) -> Consequences:
    """The equations that the rows imply once the columns in `values` are fixed.

    An equation comes of a row whose lower and upper limits are equal, or of inequalities on
    proportional left sides that leave one value, as `x + y <= 2` and `2x + 2y >= 4` do. The bounds
    of the columns in `bounded` count as such inequalities. The result also says whether a
    contradiction was found.
    """
    ends: dict[frozenset[tuple[tuple[str, ...], Exact]], tuple[Extended, Extended]] = {
        frozenset({((name,), 1)}): (columns[name].low, columns[name].high)
        for name in bounded
        if not columns[name].semi
    }
    is_contradictory = False
    for row in paced(rows):
        switch = row.indicator
        if switch and (switch.arrow == "<-" or values.get(switch.column) != switch.value):
            continue
        terms = _substituted(row.left, columns, values)
        constant = terms.pop((), 0)
        if not terms:
            is_contradictory |= not row.low <= constant <= row.high
            continue
        unit = divide(1, terms[min(terms)])
        low, high = ((end - constant) * unit for end in (row.low, row.high))
        low, high = (low, high) if unit > 0 else (high, low)
        shape = frozenset((key, size * unit) for key, size in terms.items())
        known = ends.get(shape, (-INFINITY, INFINITY))
        ends[shape] = max(low, known[0]), min(high, known[1])
    fixed = ((shape, low) for shape, (low, high) in ends.items() if low == high and is_finite(low))
    equations = [dict(sorted(shape)) | {(): -value} for shape, value in fixed]
    is_contradictory = is_contradictory or any(low > high for low, high in ends.values())
    return Consequences(equations, is_contradictory)


def _substituted(
    left: Expression, columns: Mapping[str, ImportedColumn], values: Mapping[str, int]
) -> Equation:
    """The terms of `left` with `values`, and the values of fixed columns, put in."""
    terms: Equation = defaultdict(int, {(): left.constant})
    linear = (((name,), size) for name, size in left.terms.items())
    for names, size in chain(linear, left.products.items()):
        varying = []
        for name in names:
            column = columns[name]
            if name in values:
                size *= values[name]
            elif column.low == column.high and is_finite(column.low) and not column.semi:
                size *= column.low
            else:
                varying.append(name)
        terms[tuple(varying)] += size
    return {key: size for key, size in terms.items() if size}


def eliminated(equations: list[Equation], unknowns: set[str]) -> list[Equation]:
    """The equations after Gauss-Jordan elimination of `unknowns`, for as long as that is cheap."""
    system, steps = Elimination(equations), 0
    for number, row in paced(enumerate(system.rows)):
        keys = [key for key in row if len(key) == 1 and key[0] in unknowns]
        if not keys:
            continue
        pivot = min(keys, key=lambda key: len(system.rows_with[key]))
        steps += len(row) * len(system.rows_with[pivot])
        is_long = max(map(bit_length, row.values())) > _MOST_ELIMINATION_BITS
        if steps > _MOST_ELIMINATION_STEPS or is_long:
            break
        system.pivot(number, pivot)
    return system.rows
