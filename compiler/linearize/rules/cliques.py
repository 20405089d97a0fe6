"""Values that all differ, however the constraints were written. Strong formulation only.

Mathematics: for a clique of `!=`, Σ_i b_iv ≤ 1 for each value v, and = 1 if there are just as many
values as members.
Needs: the constraints have no guard.
Adds: the binaries of each side, and a row for each value of each clique.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, groupby
from typing import NamedTuple, TypeAlias, cast

from ilpc.compiler.families.listed_space import ListedSpace
from ilpc.compiler.families.num import entries, vector
from ilpc.compiler.linearize.builder import Builder, Workshop
from ilpc.compiler.linearize.encodings import Apart
from ilpc.compiler.linearize.rules.by_value import binaries_by_value
from ilpc.compiler.linearize.rules.values import (
    Terms,
    agreed_or_rerun,
    as_poly,
    encode,
    split,
    terms_of,
)
from ilpc.compiler.model.polynomial import Poly
from ilpc.compiler.model.system import STEP
from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.base.numbers import Exact
from ilpc.dsl.tree.statements import Constraint, Statement

# A side's place in `Encodings.sides`, and a constant that is added to it.
_Member: TypeAlias = tuple[int, Exact]


class _Side(NamedTuple):
    """The binaries of a side by their values, and those values in ascending order."""

    binaries: dict[Exact, list[int]]
    values: list[Exact]


def noted_apart(builder: Builder, left: Poly, right: Poly) -> bool:
    """One-hot encode both sides of `left != right`, and record the constraint for `state_cliques`
    to write later.

    Returns False, and adds nothing, unless the sides get two different encodings. A side may have
    too many values, or be a constant.
    """
    pairs = list(map(_sides, terms_of(builder, left), terms_of(builder, right)))
    if not agreed_or_rerun([bool(first and second) for first, second in pairs]):
        return False
    undo = builder.shop.savepoint()
    encode(builder, [side for pair in pairs for side in pair])
    encodings = builder.shop.encodings

    def place_of(side: Terms) -> int | None:
        """The position in `encodings.sides` of one side of a `!=`, which is appended if it is new.

        None unless that side depends on exactly one one-hot encoding, and on nothing else.
        """
        key = tuple(sorted(side.items()))
        if key not in encodings.places:
            parts, rest = split(builder, side)
            if rest or len(parts) != 1:
                return None
            encodings.places[key] = len(encodings.sides)
            encodings.sides.append(parts[0])
        return encodings.places[key]

    def is_between_two(first: int | None, second: int | None) -> bool:
        """Whether the two sides of a `!=` are on two different one-hot encodings. Each is given by
        its position in `encodings.sides`, or None if it has no encoding."""
        if first is None or second is None:
            return False
        return encodings.sides[first].binaries != encodings.sides[second].binaries

    places = [(place_of(first), place_of(second)) for first, second in paced(pairs)]
    if not agreed_or_rerun([is_between_two(*pair) for pair in places]):
        undo()
        return False
    gaps = cast(Sequence[Exact], entries(right.constant - left.constant, len(places)))
    for (first, second), gap in zip(cast(list[tuple[int, int]], places), gaps, strict=True):
        encodings.note(Apart(first, second, gap, builder.statement))
    return True


def _sides(left: Terms, right: Terms) -> tuple[Terms, Terms]:
    """The terms of the two sides of a `!=`. A difference that is compared with a constant is split,
    so that `x - y != 1` gives x and y."""
    if len(left) == 2 and not right:
        return {c: a for c, a in left.items() if a > 0}, {c: -a for c, a in left.items() if a < 0}
    return _sides(right, left)[::-1] if len(right) == 2 and not left else (left, right)


def state_cliques(shop: Workshop) -> None:
    """Cover the recorded `!=` constraints with cliques, and write a row for each value of each."""

    @cache
    def side_at(place: int) -> _Side:
        """The one-hot binaries of the `!=` operand `encodings.sides[place]`, grouped by its values,
        and those values in ascending order."""
        binaries = binaries_by_value(shop.encodings.sides[place])
        return _Side(binaries, sorted(binaries))

    for statement, cliques in groupby(_cover(shop.encodings.apart), lambda found: found[0]):
        assert isinstance(statement, Constraint)
        rows: dict[str, list[tuple[int, int, Terms]]] = {"=": [], "<=": []}
        for number, (_, members) in enumerate(cliques, 1):
            sense, own = _clique_rows([(side_at(place), shift) for place, shift in members])
            rows[sense] += ((number, step, terms) for step, terms in own)
        for sense, found in rows.items():
            if found:
                numbers, steps, terms = zip(*found, strict=True)
                space = ListedSpace(len(found), {"#clique": vector(numbers), STEP: vector(steps)})
                builder = Builder(shop, statement, space)
                builder.row(as_poly(space, terms) - 1, sense, "values that all differ")
                for block in builder.rows:
                    block.of_the_spec = True
                builder.finish(f"{statement.label}#clique")


def _clique_rows(members: Sequence[tuple[_Side, Exact]]) -> tuple[str, list[tuple[int, Terms]]]:
    """The all-different rows of a clique: for each value, the sum of the members' one-hot binaries
    for it, to compare with 1.

    A member is an encoded expression and a constant added to it. Returns the sense, and each row
    with the rank of its value among all values. The sense is `=` if there are three or more members
    and just as many values, and else `<=`.

    A value that only the widest member has needs no row `<=`. Those values are not listed, since
    that member may be in very many cliques.
    """
    hub = max(range(len(members)), key=lambda place: len(members[place][0].values))
    widest, offset = members[hub]
    may_be_full = len(widest.values) <= len(members)
    at_value: dict[Exact, dict[int, Exact]] = {
        value + shift: {}
        for place, (side, shift) in enumerate(members)
        if may_be_full or place != hub
        for value in side.values
    }
    for place, (side, shift) in enumerate(paced(members)):
        for value in (each - shift for each in at_value) if place == hub else side.values:
            row = at_value[value + shift]
            row.update({binary: row.get(binary, 0) + 1 for binary in side.binaries.get(value, ())})
    rows: list[tuple[int, Terms]] = []
    of_others_alone = 0
    for value in sorted(at_value):
        rank = bisect_left(widest.values, value - offset) + of_others_alone + 1
        rows.append((rank, at_value[value]))
        of_others_alone += value - offset not in widest.binaries
    return "=" if may_be_full and len(rows) == len(members) > 2 else "<=", rows


def _cover(constraints: Sequence[Apart]) -> Iterator[tuple[Statement, list[_Member]]]:
    """Greedily cover the graph of `!=` constraints with cliques, which are sets of expressions that
    must all differ.

    Yields each clique's members, with the statement of the constraint that it grew from. Members
    that this same statement keeps apart are added first.
    """
    # For each side, the members that it differs from: when that was first said, and by which
    # statements.
    beside: dict[int, dict[_Member, tuple[int, set[Statement]]]] = {}
    for number, (first, second, gap, statement) in enumerate(paced(constraints)):
        for side, member in ((first, (second, gap)), (second, (first, -gap))):
            beside.setdefault(side, {}).setdefault(member, (number, set()))[1].add(statement)
    covered: set[tuple[int, int, Exact]] = set()
    for first, second, gap, statement in paced(constraints):
        if (first, second, gap) in covered:
            continue
        members: list[_Member] = [(first, 0)]
        near = beside[first]
        if len(beside[second]) < len(near):
            # Only common neighbours can join, so look for them from the end that has fewer.
            theirs = ((side, shift + gap) for side, shift in beside[second])
            common = sorted((near[each][0], each) for each in theirs if each in near)
            near = {each: near[each] for _, each in common}
        # Each with the number of members from which only another statement keeps it apart.
        candidates = {each: int(statement not in by) for each, (_, by) in near.items()}
        newest = second, gap
        while True:
            tick()
            members.append(newest)
            candidates = {
                (side, shift): strangers + (statement not in said[1])
                for (side, shift), strangers in candidates.items()
                if (said := beside[newest[0]].get((side, shift - newest[1])))
            }
            if not candidates:
                break
            newest = min(candidates, key=candidates.__getitem__)
        for (one, its), (other, others) in combinations(members, 2):
            covered |= {(one, other, others - its), (other, one, its - others)}
        yield statement, members
