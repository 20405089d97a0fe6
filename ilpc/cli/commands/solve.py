"""Find a solution or the optimum exactly, and check it against the spec.

\b
Examples:
  ilpc solve factoring -D N=10403
  ilpc solve bin_packing -D n=16 --stage knapsack --count
"""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext, suppress

import click

from ilpc.cli.console import note, progress, report
from ilpc.cli.options import (
    chosen_stage,
    default_formulation,
    format_option,
    formulation_option,
    nonzero_option,
    stage_options,
    timeout_option,
    with_request,
)
from ilpc.cli.request import Request
from ilpc.cli.status import DONE, UNDECIDED
from ilpc.compiler.model.system import Formulation, Stage
from ilpc.dsl.base.errors import counted, error, warning
from ilpc.dsl.base.meter import OutOfTime, time_limit, within_time
from ilpc.dsl.base.numbers import decimal
from ilpc.formats.common.json_stream import FORMAT_VERSION, Json, dump
from ilpc.formats.common.shortening import NumberWriter
from ilpc.solve.coverage import (
    coverage_line,
    objective_entries,
    parameter_values,
    stage_in_words,
    unread,
)
from ilpc.solve.solver import MOST_THREADS, Solver

_FORMATS = ("text", "json")


@click.command("solve", help=__doc__)
@with_request
@stage_options("solve")
@click.option("--all", "every", is_flag=True, help="List every solution, whatever the objective.")
@click.option("--count", is_flag=True, help="Print only the number of solutions.")
@formulation_option("strong, but small at the knapsack stage")
@click.option(
    "--threads",
    type=click.IntRange(1, MOST_THREADS),
    metavar="N",
    help="How many CP-SAT uses.  [default: 8]",
)
@nonzero_option
@format_option(*_FORMATS)
@timeout_option(None)
def command(
    request: Request,
    stage: Stage | None,
    aggregate: bool,
    every: bool,
    count: bool,
    formulation: Formulation | None,
    threads: int | None,
    nonzero: bool,
    format: str | None,
    timeout: float | None,
) -> int:
    if every and count:
        raise error("--all and --count cannot go together")
    as_json = request.format(format, _FORMATS) == "json"
    stage = chosen_stage(stage, aggregate)
    pipeline = request.pipeline(formulation or default_formulation(stage, is_for_a_solver=True))
    if any(offset for _, offset in pipeline.spec.aliases.values()):
        message = "the values are those of the file's columns, some of which are shifted"
        report(warning(message, fix="add the offsets in its first lines, or export --stage linear"))
    with progress("compiling"):
        solver = Solver(pipeline, stage, nonzero)
    if every:
        # A spinner would tear the lines that are printed meanwhile, and a file has its own.
        is_live = not as_json and (request.is_on_terminal or request.output)
        with nullcontext(None) if is_live else progress("listing solutions") as say:
            return _list_all(request, solver, within_time(solver.every, timeout, say), as_json)
    if count:
        return _count(request, solver, timeout, as_json)
    with progress("solving") as say, time_limit(timeout, say):
        status, point, engine = solver.best(threads)
    objective = None if point is None or status == "unbounded" else solver.objective(point)
    left = unread(pipeline.spec, "objective")
    points = [] if point is None else [point]
    if as_json:
        document = _document(solver, status, engine, points, left)
        request.emit(dump(document | objective_entries(objective)))
    else:
        number = NumberWriter(request.is_on_terminal)
        value = "" if objective is None else f", objective {number.in_both_ways(objective)}"
        values = [f"{line}\n" for each in points for line in _values(solver, each, number)]
        footer = _footer(solver, engine, bool(points), left)
        request.emit([f"{status}{value}\n", *values, footer, number.closing_note()])
    is_open = status == "unknown" or (status == "feasible" and objective is not None)
    return UNDECIDED if is_open else DONE


def _count(request: Request, solver: Solver, timeout: float | None, as_json: bool) -> int:
    """Write the number of solutions for `--count`, and return the exit status."""
    total = None
    with progress("solving") as say, time_limit(timeout, say), suppress(OutOfTime):
        total = solver.count()
    left = unread(solver.pipeline.spec)
    if as_json:
        status = "unknown" if total is None else "feasible" if total else "infeasible"
        document = _document(solver, status, solver.listing_engine, [], left)
        request.emit(dump(document | {"count": total}))
    elif total is None:
        raise OutOfTime
    else:
        request.emit([decimal(total) + "\n"])
        for line in _footer(solver, solver.listing_engine, False, left).splitlines():
            note(line)
    return UNDECIDED if total is None else DONE


def _list_all(
    request: Request, solver: Solver, solutions: Iterator[list[int]], as_json: bool
) -> int:
    """Write every solution for `--all`, and return the exit status."""
    found, is_complete, left = 0, False, unread(solver.pipeline.spec)

    def points() -> Iterator[list[int]]:
        """Yield the solutions until the time runs out, count them, and record if all came."""
        nonlocal found, is_complete
        with suppress(OutOfTime):
            for point in solutions:
                found += 1
                yield point
            is_complete = True

    def lines() -> Iterator[str]:
        """Yield a line for each solution, then their number and the footer."""
        number = NumberWriter(request.is_on_terminal)
        yield from (", ".join(_values(solver, point, number)) + "\n" for point in points())
        yield counted(found, "solution") + ("\n" if is_complete else " before the time ran out\n")
        yield _footer(solver, solver.listing_engine, found > 0, left) + number.closing_note()

    if as_json:
        listed = list(points())
        status = "unknown" if not is_complete else "feasible" if listed else "infeasible"
        request.emit(dump(_document(solver, status, solver.listing_engine, listed, left)))
    else:
        request.emit(lines())
    return DONE if is_complete else UNDECIDED


def _values(solver: Solver, point: Sequence[int], number: NumberWriter) -> list[str]:
    """A solution as `name = value` texts."""
    shown = number.assignments(solver.values(point))
    return ["every variable is 0"] if solver.nonzero and not shown else shown


def _footer(solver: Solver, engine: str, was_checked: bool, left: Sequence[str]) -> str:
    """The closing lines of `ilpc solve`'s text: the engine, the stage and the parameters' values.

    `left` names the parts of the spec that solving ignores, such as its claims. `was_checked` adds
    that the result was checked against the spec.
    """
    checked = "; checked exactly against the spec" if was_checked else ""
    covered = coverage_line(parameter_values(solver.pipeline), left)
    rows = stage_in_words(solver.stage, solver.pipeline.linear.model.formulation)
    return f"engine: {engine}, at {rows}{checked}\n{covered}"


def _document(
    solver: Solver, status: str, engine: str, points: list[list[int]], left: Sequence[str]
) -> dict[str, Json]:
    """The JSON result of `ilpc solve`, with the solutions `points`.

    `left` names the parts of the spec that solving ignores, such as its claims.
    """
    return {
        "format": FORMAT_VERSION,
        "status": status,
        "engine": engine,
        "stage": solver.stage,
        "formulation": solver.pipeline.formulation,
        "parameters": parameter_values(solver.pipeline),
        "unread": left,
        "objective": None,
        "solutions": map(solver.values, points),
    }
