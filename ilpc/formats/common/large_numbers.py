"""Warns of the numbers in a solver's file that floating point may get wrong, at their lines."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

from ilpc.compiler.families.num import Num, extent, whole_entries
from ilpc.compiler.families.space import Space
from ilpc.compiler.model.columns import ENTRY, ColumnBlock, Origin
from ilpc.compiler.model.listed_columns import whole_terms
from ilpc.compiler.model.system import TRUSTED_BELOW, Model, RowBlock
from ilpc.dsl.base.errors import Diagnostic, counted, warning
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact, Extended, brief, floor, is_finite, magnitude
from ilpc.dsl.tree.statements import Statement
from ilpc.dsl.tree.tables import Stretch, Table

_MOST_LINES_NAMED = 3
_EXACTLY = "use `ilpc solve`, or --format smt2"
_SMALLER_UNITS = "state it in larger units, or with fewer decimals"
_NARROWER = "narrow the ranges of its variables, or give it smaller numbers and fewer fractions"


# A statement, or an entry of a table. The aggregator's rows have neither.
_Line: TypeAlias = Statement | tuple[Table[Any], int] | None


class _Large(NamedTuple):
    size: Extended
    what: str
    advice: str


def large_number_warnings(model: Model, goal_scale: Exact) -> Iterator[Diagnostic]:
    """For the statements with the largest. The objective is written `goal_scale`-fold."""
    largest: dict[_Line, _Large] = {}
    for line, found in _numbers(model, goal_scale):
        if found.size >= TRUSTED_BELOW:
            largest[line] = max(largest.get(line, found), found, key=lambda e: e.size)
    ordered = sorted(largest.items(), key=lambda each: -each[1].size)
    yield from _small_in_the_objective(model, goal_scale)
    for place, (line, (size, what, advice)) in enumerate(ordered[:_MOST_LINES_NAMED], 1):
        message = (
            f"this file holds {brief(floor(size), 20)}, {what}; every digit is written, but "
            "floating-point solvers can answer wrongly from 10^6 up"
        )
        if model.stage == "knapsack" and line is None:
            advice = "write an earlier --stage"
        elif model.formulation == "small" and advice == _NARROWER:
            advice = f"try --formulation strong, or {advice}"
        more = len(ordered) - _MOST_LINES_NAMED
        notes = [f"and so on, in {counted(more, 'more statement')}"] * (more > 0 and place == 1)
        span = line[0].spans[line[1]] if isinstance(line, tuple) else line.span if line else None
        yield Diagnostic(message, span, f"{advice}; or {_EXACTLY}", tuple(notes), "warning")


def _small_in_the_objective(model: Model, goal_scale: Exact) -> Iterator[Diagnostic]:
    if model.objective and model.goal and model.goal.terms:
        smallest = min(map(abs, model.goal.terms.values())) * goal_scale
        if smallest * TRUSTED_BELOW < 1:
            message = (
                "this file's objective has a coefficient below 10^-6, which floating-point "
                "solvers may take for 0"
            )
            fix = f"state it in smaller units; or {_EXACTLY}"
            yield warning(message, model.objective.statement.span, fix)


def _numbers(model: Model, goal_scale: Exact) -> Iterator[tuple[_Line, _Large]]:
    for block in paced(model.blocks):
        yield from _in_rows(block, model)
    columns = model.columns
    for own, start in zip(paced(columns.blocks), columns.starts, strict=True):
        sides = [side[start : start + own.space.size] for side in (columns.lowers, columns.uppers)]
        size = _largest(end for side in sides for end in set(side) if is_finite(end))
        if not isinstance(stretch := own.origin.statement, Stretch):
            yield own.origin.statement, _of_a_column(size, own, own.name)
        elif size >= TRUSTED_BELOW:
            for line, *ends in zip(_entries(stretch, own.space), *sides, strict=True):
                size = _largest(filter(is_finite, ends))
                yield line, _of_a_column(size, own, stretch.table.names[line[1]])
    if model.objective and model.goal:
        size = _largest({*model.goal.terms.values(), model.goal.constant}) * goal_scale
        statement = model.objective.statement
        advice = _NARROWER if statement in model.nonlinear else _SMALLER_UNITS
        yield statement, _Large(size, "in the objective", advice)


def _in_rows(block: RowBlock, model: Model) -> Iterator[tuple[_Line, _Large]]:
    size = _largest([block.right, *(term.coefficient for term in block.left.terms)])
    if block.big_m is not None and _largest([block.big_m]) >= TRUSTED_BELOW:
        yield block.origin.statement, _Large(size, "for a big-M of this line", _NARROWER)
    elif not isinstance(stretch := block.origin.statement, Stretch):
        yield block.origin.statement, _of_a_row(size, block.origin, model)
    elif size >= TRUSTED_BELOW:
        count = block.space.size
        rows = whole_terms(block.left, count), whole_entries(block.right, count)
        for line, terms, rhs in zip(_entries(stretch, block.space), *rows, strict=True):
            yield line, _of_a_row(max(map(abs, [rhs, *terms.values()])), block.origin, model)


def _entries(stretch: Stretch, space: Space) -> Iterator[tuple[Table[Any], int]]:
    return ((stretch.table, at) for at in paced(whole_entries(space.indices[ENTRY], space.size)))


def _of_a_column(size: Extended, block: ColumnBlock, name: str) -> _Large:
    if block.role == "source":
        return _Large(size, f"as a bound of `{name}`", "narrow its range")
    advice = "write --stage linear" if block.role == "slack" else _NARROWER
    return _Large(size, f"as the bound of a `{block.name}` column", advice)


def _of_a_row(size: Extended, origin: Origin, model: Model) -> _Large:
    if origin.statement is None:
        return _Large(size, "in the knapsack row", "")
    if origin.statement in model.nonlinear:
        return _Large(size, f"in a row that this line needs ({origin.rule})", _NARROWER)
    return _Large(size, "in a row of this line", _SMALLER_UNITS)


def _largest(numbers: Iterable[Num]) -> Extended:
    return max((magnitude(end) for number in numbers for end in extent(number)), default=0)
