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
    """The truth value of `e sense 0`, as a sum of the binaries of e's `cases`.

    It is None if big-Ms are far shorter, as for many `y <= i`.
    """
    holds = COMPARISONS[sense]
    truths = [stretches_of(each, (0,), lambda value: int(holds(value, 0))) for each in paced(cases)]
    if are_too_long(truths, sum(len(each.added) + 1 for each in cases)):
        return None
    return by_stretches(builder, truths)


def stated_by_value(builder: Builder, linear: Poly, sense: str, off: Poly | None) -> bool:
    """State `linear sense 0` on the binaries of its values, if it is on one or two encodings.

    Otherwise it returns False, and adds nothing.
    """
    # A linear constraint keeps its row, on which other rules rest.
    if not builder.shop.encodings.of_forms or builder.statement not in builder.shop.nonlinear:
        return False

    def sides(split: Split) -> int:
        """On how many encodings this rule would state the expression: 1, 2, or 0 for not at all."""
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
                """Write the rows of one part of the values."""
                own = steps.then(part)
                builder.inside(own).row(
                    left.restricted(part), relation, _RULE, off and off.restricted(own)
                )

            builder.each(steps.space, state)
    return count > 0


def _rows_for_equal(first: CaseValues, second: CaseValues, is_guarded: bool) -> Iterator[Terms]:
    """The rows of `first + second = 0`."""
    ones, others = binaries_by_value(first), binaries_by_value(second, -1)
    for value in ones | others:
        one, other = ones.get(value, []), others.get(value, [])
        row = dict.fromkeys(one, 1) | dict.fromkeys(other, -1)
        yield dict.fromkeys(other, 1) if is_guarded and not one else row


def _rows_for_unequal(first: CaseValues, second: CaseValues) -> Iterator[Terms]:
    """The rows of `first + second != 0`. Only the shorter encoding is gone through."""
    is_shorter = len(first.binaries) <= len(second.binaries)
    values = binaries_by_value(first) if is_shorter else binaries_by_value(second, -1)
    clashes = sorted((first.binaries_at(value), second.binaries_at(-value)) for value in values)
    return (dict.fromkeys(one + other, 1) for one, other in clashes if one and other)


def binaries_by_value(cases: CaseValues, scale: int = 1) -> dict[Exact, list[int]]:
    """The binaries of the cases, grouped by their value times `scale`."""
    found: dict[Exact, list[int]] = {}
    for binary, value in zip(cases.binaries, cases.listed(), strict=True):
        found.setdefault(value * scale, []).append(binary)
    return found
