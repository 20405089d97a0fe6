"""An array at variable indices, by the binaries of their values. Strong formulation only.

Mathematics: T[x] is Σ T[v]·b_v, and x[y] is Σ b_v·x[v]. Several indices have their pairs.
Needs: each index is whole, and within its axis.
Adds: the binaries of the indices. Outside a comparison, x[y] also has its products and a column.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple, cast

from ilpc.compiler.families.num import Num, Vector, greatest, least, vector
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.case_values import CaseValues
from ilpc.compiler.linearize.encodings import Cases
from ilpc.compiler.linearize.rules.column import as_column
from ilpc.compiler.linearize.rules.pairs import joined, pairs_or_rerun
from ilpc.compiler.linearize.rules.values import (
    LONGEST_FORM,
    agreed_or_rerun,
    cases_or_rerun,
    encode,
    space_of,
    terms_of,
)
from ilpc.compiler.model.columns import Bounds
from ilpc.compiler.model.listed_columns import ListedColumns
from ilpc.compiler.model.polynomial import Poly, PolyTerm
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact


class Axis(NamedTuple):
    """An index that runs from 0 to below `length`."""

    place: Poly
    length: int


def position_on(builder: Builder, axes: Sequence[Axis]) -> Poly:
    """The place of an entry in a table with these axes, of which the last runs fastest."""
    position = Poly()
    for index, length in axes:
        position = position * length + index
    return builder.merged(position)


def entries_by_cases(
    builder: Builder, entries: Sequence[Num], axes: Sequence[Axis]
) -> list[Cases] | None:
    """Prepare a look-up at variable indices: for each instance, one-hot binaries for the
    combinations of index values, with the entry that each selects.

    The binaries are added if they are new. Returns None if they would be too many, or the array is
    too small to need them. The caller then uses the rule of the small formulation.
    """
    if len(entries) <= 2 and cases_or_rerun(builder, position_on(builder, axes)) is None:
        return None
    strides, indices, stride = [], [], len(entries)
    for index, length in axes:
        stride //= length
        if length > 1:
            if (cases := _encoded(builder, index, length)) is None:
                return None
            strides.append(stride)
            indices.append(cases)
    if not indices:
        return None
    by_instance = list(zip(*indices, strict=True))
    wanted = [joined(*(index.binaries for index in own)) for own in by_instance]
    if (pairs := pairs_or_rerun(builder, wanted)) is None:
        return None
    found = []
    for place, (own, (binaries, joint)) in enumerate(zip(paced(by_instance), pairs, strict=True)):
        offsets = dict.fromkeys((b for index in own for b in index.binaries), 0)
        for index, stride in zip(own, strides, strict=True):
            for binary, value in zip(index.binaries, index.listed(), strict=True):
                offsets[binary] += stride * int(value)
        reached = (entries[sum(map(offsets.__getitem__, parts))] for parts in joint)
        values = [entry.items[place] if isinstance(entry, Vector) else entry for entry in reached]
        found.append(Cases(binaries, cast(list[Exact], values)))
    return found


def _encoded(builder: Builder, index: Poly, length: int) -> list[CaseValues] | None:
    """One-hot encode an index that has up to `length` values, unless it is already.

    Returns its value at each binary, for each instance, or None if that takes too many binaries.
    """
    if (cases := cases_or_rerun(builder, index)) is not None:
        return cases
    rows, choices = terms_of(builder, index), cast(ListedColumns, builder.columns).choices
    is_plain = [0 < len(row) <= LONGEST_FORM and choices.keys().isdisjoint(row) for row in rows]
    if not agreed_or_rerun(is_plain):
        index = as_column(builder, index)
    encode(builder, terms_of(builder, index), most_values=length)
    return cases_or_rerun(builder, index)


def selected(builder: Builder, columns: Sequence[Cases]) -> Poly:
    """The value of `x[y]` as Σ b_v·x[v], over the one-hot binaries b_v of `y`.

    `columns` has, for each instance, those binaries and the column x[v] that each selects.
    """
    steps = space_of(builder).extended([len(each.binaries) for each in columns], {})
    factors = (vector([at for each in columns for at in each[side]]) for side in (0, 1))
    return Poly(0, [PolyTerm(1, tuple(factors), steps)])


def hull(builder: Builder, columns: Sequence[Num]) -> Bounds:
    """The least lower and the greatest upper bound of these columns."""
    lows, highs = map(builder.columns.lower, columns), map(builder.columns.upper, columns)
    return reduce(least, lows), reduce(greatest, highs)
