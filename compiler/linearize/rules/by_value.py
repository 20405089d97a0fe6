"""A constraint on one or two encoded expressions, a value at a time. Strong formulation only.

Mathematics: a constraint on one forbids the binaries of the values that break it. With a and c for
the binaries of two sides at the same value, `=` is a = c and `!=` is a + c ≤ 1. A guard adds 1.
Needs: nothing.
Adds: no column; one row, or a row for each value.
"""

from collections.abc import Iterator

from ilpc.compiler.declare.constants import COMPARISONS
from ilpc.compiler.families.space import Nest
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.case_values import CaseValues
from ilpc.compiler.linearize.rules.values import (
    Split,
    Terms,
    agreed_or_rerun,
    are_too_long,
    as_poly,
    by_stretches,
    goes_through_too_often,
    numbered_steps,
    space_of,
    splits,
    stretches_of,
)
from ilpc.compiler.model.polynomial import Poly
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact

_RULE = "by value"
# A guard is repeated in each row.
_MOST_VALUES_GUARDED = 12


def holds_by_cases(builder: Builder, cases: list[CaseValues], sense: str) -> Poly | None:
    """The truth value of `e sense 0`, as the sum of the one-hot binaries at which it holds.

    `cases` has e's value at each binary, for each instance. Returns None if big-M rows would be far
    shorter, as for many `y <= i`.
    """
    holds = COMPARISONS[sense]
    truths = [stretches_of(each, (0,), lambda value: int(holds(value, 0))) for each in paced(cases)]
    if are_too_long(truths, sum(len(each.added) + 1 for each in cases)):
        return None
    return by_stretches(builder, truths)


def stated_by_value(builder: Builder, linear: Poly, sense: str, off: Poly | None) -> bool:
    """Try to write the constraint `linear sense 0` as rows on existing one-hot binaries. Returns
    whether it did.

    If `linear` depends on one one-hot encoding, a row forbids the values that break the constraint.
    If it depends on two, `=` and `!=` get a row for each value. Otherwise, or if the rows would be
    too long, or the statement is linear, nothing is added.
    """
    # A linear constraint keeps its row, on which other rules rest.
    if not builder.shop.encodings.of_forms or builder.statement not in builder.shop.nonlinear:
        return False

    def sides(split: Split) -> int:
        """How many one-hot encodings the split expression consists of, 1 or 2, or 0 if it cannot be
        written value by value.

        It is 0 if some term is on no encoding, or if there are more than two. Two need `=` or `!=`,
        and under a guard, one of them must have few values.
        """
        if split.rest or len(split.parts) != 2:
            return int(len(split.parts) == 1 and not split.rest)
        if sense not in ("=", "!="):
            return 0
        is_long = off and all(p.has_more_values_than(_MOST_VALUES_GUARDED) for p in split.parts)
        return 0 if is_long else 2

    found = splits(builder, linear)
    count = agreed_or_rerun(list(map(sides, found)))
    if count == 1:
        holds = holds_by_cases(builder, [parts[0] for parts, _ in found], sense)
        if holds is None:
            return False
        builder.row(holds - 1, ">=", _RULE, off)
    elif count == 2:
        encodings = [part.binaries for parts, _ in found for part in parts]
        if sense == "=" and goes_through_too_often(encodings):
            return False
        rows = [
            list(
                _rows_for_equal(one, other, off is not None)
                if sense == "="
                else _rows_for_unequal(one, other)
            )
            for (one, other), _ in paced(found)
        ]
        steps = numbered_steps(space_of(builder), list(map(len, rows)))
        if steps.space.size:
            left = as_poly(steps.space, [row for own in rows for row in own]) - int(sense == "!=")
            relation = "=" if sense == "=" and off is None else "<="

            def state(_: Builder, part: Nest) -> None:
                """Write one group of the rows, one for each value, that make two one-hot encoded
                expressions equal or unequal."""
                own = steps.then(part)
                builder.inside(own).row(
                    left.restricted(part), relation, _RULE, off and off.restricted(own)
                )

            builder.each(steps.space, state)
    return count > 0


def _rows_for_equal(first: CaseValues, second: CaseValues, is_guarded: bool) -> Iterator[Terms]:
    """The left sides of the rows for `first + second = 0`, where both are one-hot encoded.

    For each value v, it is the binaries of `first = v` minus those of `second = -v`. Each is to be
    0, or at most 0 if `is_guarded`, so that binaries with no counterpart then get a plus sign.
    """
    ones, others = binaries_by_value(first), binaries_by_value(second, -1)
    for value in ones | others:
        one, other = ones.get(value, []), others.get(value, [])
        row = dict.fromkeys(one, 1) | dict.fromkeys(other, -1)
        yield dict.fromkeys(other, 1) if is_guarded and not one else row


def _rows_for_unequal(first: CaseValues, second: CaseValues) -> Iterator[Terms]:
    """The left sides of the rows for `first + second != 0`, where both are one-hot encoded.

    For each value v, the binaries of `first = v` and of `second = -v` are to sum to at most 1. Only
    the values of the shorter encoding are listed.
    """
    is_shorter = len(first.binaries) <= len(second.binaries)
    values = binaries_by_value(first) if is_shorter else binaries_by_value(second, -1)
    clashes = sorted((first.binaries_at(value), second.binaries_at(-value)) for value in values)
    return (dict.fromkeys(one + other, 1) for one, other in clashes if one and other)


def binaries_by_value(cases: CaseValues, scale: int = 1) -> dict[Exact, list[int]]:
    """Map each value of a one-hot encoded expression, times `scale`, to the binaries at which it
    has that value."""
    found: dict[Exact, list[int]] = {}
    for binary, value in zip(cases.binaries, cases.listed(), strict=True):
        found.setdefault(value * scale, []).append(binary)
    return found
