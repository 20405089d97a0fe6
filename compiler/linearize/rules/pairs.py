"""A binary for each joint value of several encoded expressions. Strong formulation only.

Mathematics: Σ_w p_uw = b_u for each u, and Σ_u p_uw = c_w for each w; likewise for more than two.
A pair that a constraint `!=` forbids gets no binary.
Needs: each expression has a binary for each value.
Adds: a binary for each pair, a row for each value, and one more.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from math import prod
from typing import TypeAlias

from ilpc.compiler.families.listed_space import ListedSpace
from ilpc.compiler.families.num import vector
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.encodings import Pairs
from ilpc.compiler.linearize.rules.values import (
    MOST_BINARIES,
    agreed_or_rerun,
    as_poly,
    exactly_one,
    numbered_steps,
)
from ilpc.compiler.model.polynomial import Poly
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact

# Different encodings, in the order of their columns.
Joined: TypeAlias = tuple[range, ...]


def joined(*encodings: range) -> Joined:
    """These one-hot encodings, each given as its range of columns, sorted and without repeats."""
    return tuple(sorted(set(encodings), key=lambda binaries: binaries.start))


def pairs_or_rerun(builder: Builder, wanted: Sequence[Joined]) -> list[Pairs] | None:
    """For each instance, one-hot binaries for the combinations of values of its `wanted` one-hot
    encodings.

    They are added if they are new. Returns None if they would be too many. If the instances want
    different numbers of encodings, the family is split and the rule starts again.
    """
    if agreed_or_rerun(list(map(len, wanted))) == 1:
        return [Pairs(binaries, list(zip(binaries))) for (binaries,) in wanted]
    known = builder.shop.encodings.of_pairs
    new = [each for each in dict.fromkeys(wanted) if each not in known]
    if sum(prod(map(len, each)) for each in new) > MOST_BINARIES:
        return None
    if new:
        _define(builder, new)
    return [known[each] for each in wanted]


def _define(outer: Builder, wanted: Sequence[Joined]) -> None:
    """For each group of one-hot encodings, add a binary for each combination of their values, and
    the rows that tie those to the encodings' own binaries."""
    allowed = list(_allowed(outer, wanted))
    space = ListedSpace(len(wanted), {})
    steps = numbered_steps(space, list(map(len, allowed)))
    by_place = zip(*(parts for own in allowed for parts in own), strict=True)
    missing = (Poly.column(vector(binaries)).complement() for binaries in by_place)
    builder, _, each = exactly_one(outer, "pair", steps, *missing)
    rows: list[dict[int, Exact]] = []
    for encodings, own, binaries in zip(paced(wanted), allowed, each, strict=True):
        sums: dict[int, dict[int, Exact]] = {b: {b: -1} for encoding in encodings for b in encoding}
        for pair, parts in zip(binaries, own, strict=True):
            for part in parts:
                sums[part][pair] = 1
        rows += sums.values()
    values = numbered_steps(space, [sum(map(len, encodings)) for encodings in wanted])
    builder.inside(values).row(as_poly(values.space, rows), "=", "a binary for each pair")
    builder.finish("")
    outer.shop.encodings.of_pairs.update(zip(wanted, map(Pairs, each, allowed), strict=True))


def _allowed(builder: Builder, wanted: Sequence[Joined]) -> Iterator[list[tuple[int, ...]]]:
    """For each group of one-hot encodings, the combinations of one binary from each that no
    recorded `!=` forbids. If all are forbidden, all are kept."""
    known = builder.shop.encodings
    for encodings in paced(wanted):
        forbidden = {
            (min(one, other), max(one, other))
            for two in combinations(encodings, 2)
            for first, second, gap, _ in known.between(*two)
            for case, one in enumerate(known.sides[first].binaries)
            for other in known.sides[second].binaries_at(known.sides[first].at(case) - gap)
        }
        every = list(product(*encodings))
        yield [parts for parts in every if forbidden.isdisjoint(combinations(parts, 2))] or every
