"""Warns of the numbers in a solver's file that floating point may get wrong, at their lines."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ilpc.compiler.families.num import Num, extent, whole_entries
from ilpc.compiler.model.columns import ColumnBlock, Origin
from ilpc.compiler.model.listed_columns import whole_terms
from ilpc.compiler.model.system import TRUSTED_BELOW, Model, RowBlock
from ilpc.dsl.base.errors import Diagnostic, counted, warning
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact, Extended, brief, floor, is_finite, magnitude
from ilpc.dsl.tree.tables import SourceLine

_MOST_LINES_NAMED = 3
_EXACTLY = "use `ilpc solve`, or --format smt2"
_SMALLER_UNITS = "state it in larger units, or with fewer decimals"
_NARROWER = "narrow the ranges of its variables, or give it smaller numbers and fewer fractions"


class _Large(NamedTuple):
    """A large number's magnitude, with the words for where it stands and how to avoid it."""

    size: Extended
    what: str
    advice: str


def large_number_warnings(model: Model, goal_scale: Exact) -> Iterator[Diagnostic]:
    """Warn of the few statements that give the file its largest numbers, from 10^6 up.

    A tiny coefficient in the objective gets a warning too. The file holds the objective's numerator
    times `goal_scale`.
    """
    largest: dict[SourceLine, _Large] = {}
    for line, found in _large_numbers(model, goal_scale):
        if found.size >= TRUSTED_BELOW:
            largest[line] = max(largest.get(line, found), found, key=lambda e: e.size)
    ordered = sorted(largest.items(), key=lambda each: -each[1].size)
    yield from _tiny_objective_warnings(model, goal_scale)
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
        is_noted = more > 0 and place == 1
        notes = [f"and so on, in {counted(more, 'more statement')}"] if is_noted else []
        span = line.span if line else None
        yield Diagnostic(message, span, f"{advice}; or {_EXACTLY}", tuple(notes), "warning")


def _tiny_objective_warnings(model: Model, goal_scale: Exact) -> Iterator[Diagnostic]:
    """Warn if the written objective has a coefficient below 10^-6."""
    if model.objective and model.goal and model.goal.terms:
        smallest = min(map(abs, model.goal.terms.values())) * goal_scale
        if smallest * TRUSTED_BELOW < 1:
            message = (
                "this file's objective has a coefficient below 10^-6, which floating-point "
                "solvers may take for 0"
            )
            fix = f"state it in smaller units; or {_EXACTLY}"
            yield warning(message, model.objective.statement.span, fix)


def _large_numbers(model: Model, goal_scale: Exact) -> Iterator[tuple[SourceLine, _Large]]:
    """Yield the numbers that a floating-point solver may get wrong, each with its spec line.

    They are looked for in the rows and the bounds. The objective's largest number, times
    `goal_scale`, is yielded whatever its size.
    """
    for block in paced(model.blocks):
        yield from _large_in_rows(block, model)
    columns = model.columns
    for own, start in zip(paced(columns.blocks), columns.starts, strict=True):
        sides = [side[start : start + own.space.size] for side in (columns.lowers, columns.uppers)]
        size = _largest_magnitude(end for side in sides for end in set(side) if is_finite(end))
        if size >= TRUSTED_BELOW:
            sizes = (
                _largest_magnitude(filter(is_finite, ends)) for ends in zip(*sides, strict=True)
            )
            lines = own.origin.by_line(own.space, size, sizes)
            names = own.origin.stems(own.name, own.space)
            for (line, most), name in zip(lines, names, strict=True):
                yield line, _large_bound(most, own, name)
    if model.objective and model.goal:
        size = _largest_magnitude({*model.goal.terms.values(), model.goal.constant}) * goal_scale
        statement = model.objective.statement
        advice = _NARROWER if statement in model.nonlinear else _SMALLER_UNITS
        yield statement, _Large(size, "in the objective", advice)


def _large_in_rows(block: RowBlock, model: Model) -> Iterator[tuple[SourceLine, _Large]]:
    """For each spec line behind these rows, yield the line and the largest number in its rows.

    Yields nothing if all the block's numbers are below 10^6, and so safe for solvers.
    """
    size = _largest_magnitude(block.numbers)
    if block.big_m is not None and _largest_magnitude([block.big_m]) >= TRUSTED_BELOW:
        yield block.origin.statement, _Large(size, "for a big-M of this line", _NARROWER)
    elif size >= TRUSTED_BELOW:
        for line, most in block.origin.by_line(block.space, size, _largest_of_each_row(block)):
            yield line, _large_coefficient(most, block.origin, model)


def _largest_of_each_row(block: RowBlock) -> Iterator[Extended]:
    """For each row, the largest magnitude among its coefficients and right-hand side."""
    count = block.space.size
    rows = whole_terms(block.left, count), whole_entries(block.right, count)
    for terms, rhs in zip(*rows, strict=True):
        yield max(map(abs, [rhs, *terms.values()]))


def _large_bound(size: Extended, block: ColumnBlock, name: str) -> _Large:
    """The wording for a warning that the column `name` has a bound as large as `size`.

    The advice differs for a variable of the spec, a slack and any other added column.
    """
    if block.role == "source":
        return _Large(size, f"as a bound of `{name}`", "narrow its range")
    advice = "write --stage linear" if block.role == "slack" else _NARROWER
    return _Large(size, f"as the bound of a `{block.name}` column", advice)


def _large_coefficient(size: Extended, origin: Origin, model: Model) -> _Large:
    """The wording for a warning that a row holds a number as large as `size`.

    The advice depends on whether the row comes from a linear statement or a nonlinear one.
    """
    if origin.statement is None:
        return _Large(size, "in the knapsack row", "")
    if origin.statement in model.nonlinear:
        return _Large(size, f"in a row that this line needs ({origin.rule})", _NARROWER)
    return _Large(size, "in a row of this line", _SMALLER_UNITS)


def _largest_magnitude(numbers: Iterable[Num]) -> Extended:
    return max((magnitude(end) for number in numbers for end in extent(number)), default=0)
