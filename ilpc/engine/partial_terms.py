"""Terms that have no value at some points, and the formula that says where one has.

Such a term stands under `if defined`, which gives it some value everywhere. `is_defined` says
whether that made-up value counts: it does not where a defined part of `and`, `or` or `if` decides.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import groupby

from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Bound, Exact, is_finite
from ilpc.engine.narrowing import range_of
from ilpc.engine.terms import GroundTerm, Operation, compare, negation, operation

_Key = tuple[int, ...]
_ALWAYS = GroundTerm(1)


def between(value: GroundTerm, low: int, high: int) -> GroundTerm:
    """The formula `low <= value <= high`."""
    if low == high:
        return compare(value, "=", GroundTerm(low))
    sides = compare(value, ">=", GroundTerm(low)), compare(value, "<=", GroundTerm(high))
    return operation("and", *sides)


def is_among(parts: Sequence[GroundTerm], members: Collection[_Key]) -> GroundTerm:
    """The formula that the tuple `parts` is one of `members`. Runs of members become ranges."""
    first, *rest = parts
    ordered = sorted(m for m in paced(members) if not first.is_constant or m[0] == first.constant)
    if rest:
        cases = [
            operation("and", between(first, own, own), is_among(rest, [m[1:] for m in group]))
            for own, group in groupby(ordered, lambda member: member[0])
        ]
    else:
        runs = (list(run) for _, run in groupby(enumerate(ordered), lambda e: e[1][0] - e[0]))
        cases = [between(first, run[0][1][0], run[-1][1][0]) for run in runs]
    return operation("or", *cases)


def _defined_where(condition: GroundTerm, value: GroundTerm, otherwise: Exact) -> GroundTerm:
    """A term that equals `value` where `condition` holds, and is marked as undefined elsewhere.

    There it evaluates to the dummy value `otherwise`, so that evaluation never fails.
    """
    # Never folded into a constant, or the point would seem to have a value.
    if condition == _ALWAYS:
        return value
    choice = Operation("if defined", (condition, value, GroundTerm(otherwise)))
    return GroundTerm(0, {}, ((1, choice),))


def divisor(term: GroundTerm, lows: Sequence[Bound], highs: Sequence[Bound]) -> GroundTerm:
    """`term` as a divisor: marked as undefined where it is 0, unless its bounds exclude 0."""
    low, high = range_of(term, lows, highs)
    is_safe = low > 0 or high < 0
    return term if is_safe else _defined_where(compare(term, "!=", GroundTerm()), term, 1)


def exponent(term: GroundTerm, lows: Sequence[Bound], highs: Sequence[Bound]) -> GroundTerm:
    """`term` as an exponent: marked as undefined where it is negative, if its bounds allow that."""
    is_safe = range_of(term, lows, highs)[0] >= 0
    return term if is_safe else _defined_where(compare(term, ">=", GroundTerm()), term, 0)


def entry(
    entries: Mapping[_Key, Exact],
    indices: Sequence[GroundTerm],
    lows: Sequence[Bound],
    highs: Sequence[Bound],
) -> GroundTerm:
    """The term for a table's entry at variable `indices`, undefined where the table has none."""
    if not entries:
        return _defined_where(GroundTerm(), GroundTerm(), 0)
    found = operation("table", *indices, data=entries)
    ranges = [range_of(index, lows, highs) for index in indices]
    sizes = [high - low + 1 for low, high in ranges]
    inside = sum(
        all(low <= part <= high for part, (low, high) in zip(key, ranges, strict=True))
        for key in paced(entries)
    )
    if all(map(is_finite, sizes)) and inside == math.prod(sizes):
        return found
    return _defined_where(is_among(indices, entries), found, next(iter(entries.values())))


def is_defined(term: GroundTerm) -> GroundTerm:
    """The formula that holds exactly where `term` has a value."""
    return operation("and", *(_has_a_value(inner) for _, inner in term.operations))


def _has_a_value(inner: Operation) -> GroundTerm:
    """The formula that one operation has a value. A branch or part that is skipped needs none."""
    name, operands, _ = inner
    parts = list(map(is_defined, operands))
    if name == "if defined":
        return operation("and", parts[0], operands[0], parts[1])
    if all(part == _ALWAYS for part in parts):
        return _ALWAYS
    if name == "if":
        return operation("and", parts[0], operation("if", operands[0], *parts[1:]))
    every = operation("and", *parts)
    if name not in ("and", "or"):
        return every
    deciding = (each if name == "or" else negation(each) for each in operands)
    cases = (operation("and", *pair) for pair in zip(parts, deciding, strict=True))
    return operation("or", every, *cases)
