"""Warns of the numbers in a solver's file that floating point may get wrong, at their lines."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ilpc.compiler.families.num import Num, extent
from ilpc.compiler.model.columns import Origin
from ilpc.compiler.model.system import TRUSTED_BELOW, Model
from ilpc.dsl.base.errors import Diagnostic, counted
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact, Extended, brief, floor, is_finite, magnitude
from ilpc.dsl.tree.statements import Statement

_MOST_LINES_NAMED = 3
_EXACTLY = "use `ilpc solve`, or --format smt2"
_SMALLER_UNITS = "state it in larger units, or with fewer decimals"
_NARROWER = "narrow the ranges of its variables, or give it smaller numbers and fewer fractions"


class _Large(NamedTuple):
    size: Extended
    what: str
    advice: str


def large_number_warnings(model: Model, goal_scale: Exact) -> Iterator[Diagnostic]:
    """For the statements with the largest. The objective is written `goal_scale`-fold."""
    largest: dict[Statement | None, _Large] = {}
    for statement, found in _numbers(model, goal_scale):
        if found.size >= TRUSTED_BELOW:
            largest[statement] = max(largest.get(statement, found), found, key=lambda e: e.size)
    ordered = sorted(largest.items(), key=lambda each: -each[1].size)
    for place, (statement, (size, what, advice)) in enumerate(ordered[:_MOST_LINES_NAMED], 1):
        message = (
            f"this file holds {brief(floor(size), 20)}, {what}; every digit is written, but "
            "floating-point solvers can answer wrongly from 10^6 up"
        )
        if model.stage == "knapsack" and statement is None:
            advice = "write an earlier --stage"
        elif model.formulation == "small" and advice == _NARROWER:
            advice = f"try --formulation strong, or {advice}"
        more = len(ordered) - _MOST_LINES_NAMED
        notes = [f"and so on, in {counted(more, 'more statement')}"] * (more > 0 and place == 1)
        span = statement.span if statement else None
        yield Diagnostic(message, span, f"{advice}; or {_EXACTLY}", tuple(notes), "warning")


def _numbers(model: Model, goal_scale: Exact) -> Iterator[tuple[Statement | None, _Large]]:
    for block in paced(model.blocks):
        size = _largest([block.right, *(term.coefficient for term in block.left.terms)])
        if block.big_m is not None and _largest([block.big_m]) >= TRUSTED_BELOW:
            yield block.origin.statement, _Large(size, "for a big-M of this line", _NARROWER)
        else:
            yield block.origin.statement, _of_a_row(size, block.origin, model)
    columns = model.columns
    for own, start in zip(paced(columns.blocks), columns.starts, strict=True):
        ends = (side[start : start + own.space.size] for side in (columns.lowers, columns.uppers))
        size = _largest(end for side in ends for end in set(side) if is_finite(end))
        if own.role == "source":
            yield (
                own.origin.statement,
                _Large(size, f"as a bound of `{own.name}`", "narrow its range"),
            )
        else:
            advice = "write --stage linear" if own.role == "slack" else _NARROWER
            what = f"as the bound of a `{own.name}` column"
            yield own.origin.statement, _Large(size, what, advice)
    if model.objective and model.goal:
        size = _largest({*model.goal.terms.values(), model.goal.constant}) * goal_scale
        statement = model.objective.statement
        advice = _NARROWER if statement in model.nonlinear else _SMALLER_UNITS
        yield statement, _Large(size, "in the objective", advice)


def _of_a_row(size: Extended, origin: Origin, model: Model) -> _Large:
    if origin.statement is None:
        return _Large(size, "in the knapsack row", "")
    if origin.statement in model.nonlinear:
        return _Large(size, f"in a row that this line needs ({origin.rule})", _NARROWER)
    return _Large(size, "in a row of this line", _SMALLER_UNITS)


def _largest(numbers: Iterable[Num]) -> Extended:
    return max((magnitude(end) for number in numbers for end in extent(number)), default=0)
