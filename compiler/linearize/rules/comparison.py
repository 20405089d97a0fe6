"""The truth value of a comparison.

Mathematics: b = [e ≤ 0] is (b → e ≤ 0) and (¬b → e ≥ 1). [e = 0] is [e ≤ 0] + [e ≥ 0] − 1.
Needs: nothing.
Adds: one binary and two rows for an inequality; twice that for = and ≠. The strong formulation adds
none on an encoded expression, and encodes a narrow one for = and ≠.
"""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import partial
from itertools import repeat
from typing import cast

from ilpc.compiler.families.num import Num, Vector, equal
from ilpc.compiler.families.questions import UNPROVED, Proof, proved_for_all, proved_or_rerun
from ilpc.compiler.linearize.builder import Builder, below_zero, without_strictness
from ilpc.compiler.linearize.rules.by_value import holds_by_cases
from ilpc.compiler.linearize.rules.conjunction import equivalence
from ilpc.compiler.linearize.rules.values import (
    are_too_long,
    by_stretches,
    cases_or_rerun,
    encode,
    space_of,
    stretches_of,
    terms_of,
)
from ilpc.compiler.model.polynomial import Poly
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact

_RULE = "truth of a comparison"
_MOST_TERMS_ORIENTED = 4
# Past so many values or thresholds, comparisons with one encoding are not added up one by one.
_MOST_ADDED_UP = 64


def comparison(builder: Builder, difference: Poly, sense: str) -> Poly:
    """The truth value of `difference sense 0`: a linear polynomial that is 1 or 0."""
    difference, sense = without_strictness(difference.cleared(), sense)
    builder.shop.has_chosen = True
    if builder.is_strong and (holds := _without_big_m(builder, difference, sense)):
        return holds
    if sense in ("<=", ">="):
        return _at_most_zero(builder, difference if sense == "<=" else -difference)
    sides = _at_most_zero(builder, difference) + _at_most_zero(builder, -difference)
    is_zero = builder.merged(sides - 1)
    return is_zero if sense == "=" else is_zero.complement()


def step_function(
    builder: Builder, value: Poly, thresholds: Sequence[Num], level: Callable[[int], int]
) -> Poly:
    """A linear polynomial that equals `level(k)`, where k is the number of `thresholds` that are at
    most the integer `value`.

    The thresholds ascend, and `level(0)` must be 0.
    """
    cases = cases_or_rerun(builder, value) if thresholds else None
    if cases and max(len(thresholds), *(len(each.binaries) for each in cases)) > _MOST_ADDED_UP:
        # Each comparison would have a term for up to half of the values, and most would cancel.
        def level_at(own: Sequence[int], at: Exact) -> int:
            """`level(k)`, where k is the number of one instance's thresholds, `own`, that are at
            most `at`."""
            return level(bisect_right(own, at))

        varies = any(isinstance(each, Vector) for each in thresholds)
        lists = (
            space_of(builder).tuples(thresholds)
            if varies
            else repeat(cast(Sequence[int], thresholds), len(cases))
        )
        functions = [
            stretches_of(each, own, partial(level_at, own))
            for each, own in zip(paced(cases), lists, strict=True)
        ]
        if not are_too_long(functions, sum(len(each.added) + len(thresholds) for each in cases)):
            return by_stretches(builder, functions)
    rises = (
        comparison(builder, value - threshold, ">=") * (level(passed + 1) - level(passed))
        for passed, threshold in enumerate(thresholds)
    )
    return builder.merged(Poly.sum(rises))


def two_literals(builder: Builder, difference: Poly) -> tuple[Poly, Poly] | None:
    """Two polynomials a and b, each 0 or 1, such that the difference is a − b, if there
    are such."""
    if not difference.is_flat or len(difference.terms) != 2:
        return None
    first, second = (Poly(0, [term]) for term in difference.terms)
    (low, high), (other_low, other_high) = builder.bounds(first), builder.bounds(second)
    tests = (high - low, other_high - other_low, -(low + other_low + difference.constant))
    if not all(proved_or_rerun(equal(each, 1)) for each in tests):
        return None
    return first - low, -second + other_high


def _without_big_m(builder: Builder, difference: Poly, sense: str) -> Poly | None:
    """The truth value of `difference sense 0` without big-M rows, or None if that cannot be had
    cheaply.

    It is an equivalence of two binaries, or a sum of one-hot binaries. For `=` and `!=`, a
    difference with few values is one-hot encoded first.
    """
    if sense in ("=", "!="):
        if literals := two_literals(builder, difference):
            same = equivalence(builder, *literals)
            return same if sense == "=" else same.complement()
        low, high = builder.bounds(difference)
        if not any(map(proved_for_all, (high - low < 2, low > 0, high < 0))):
            encode(builder, terms_of(builder, difference))
    cases = cases_or_rerun(builder, difference)
    return holds_by_cases(builder, cases, sense) if cases else None


def _at_most_zero(builder: Builder, value: Poly) -> Poly:
    """The truth value of `value <= 0`, with a shared binary unless the bounds decide."""
    low, high = builder.reach(value)
    if proved_or_rerun(high <= 0):
        return Poly(1)
    if proved_or_rerun(low > 0):
        return Poly(0)
    if proved_or_rerun(equal(low, 0)) and proved_or_rerun(equal(high, 1)):
        return value.complement()
    if _leads_with_minus(builder, value):
        # So that `x <= y` and `x > y` share one binary.
        return builder.shared("compare", [below_zero(-value)], _define)[0].complement()
    return builder.shared("compare", [value], _define)[0]


def _leads_with_minus(builder: Builder, value: Poly) -> Proof:
    """Whether the first column of a short polynomial has a negative coefficient."""
    if not value.is_flat or not 0 < len(value.terms) <= _MOST_TERMS_ORIENTED:
        return UNPROVED
    leader = value.terms[0]
    for term in value.terms[1:]:
        if builder.columns.precedes_or_rerun(term.factors[0], leader.factors[0]):
            leader = term
    return proved_or_rerun(leader.coefficient < 0)


def _define(builder: Builder, value: Poly) -> list[Poly]:
    """Add the binary that says whether `value <= 0`, and its two rows."""
    holds = builder.helper("holds", (0, 1), "all", value)
    builder.row(value, "<=", _RULE, off=holds.complement())
    builder.row(value, ">", _RULE, off=holds)
    return [holds]
