"""Finds which of our files an answer is to, since no solver's file says."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ilpc.compiler.model.system import FORMULATIONS, Model, Stage
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import IlpcError, LimitError, did_you_mean, error
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact, divide, floor, magnitude
from ilpc.engine.operators.comparison import RELATIONS
from ilpc.formats.common.format import Options
from ilpc.formats.common.solver_file import SolverFile
from ilpc.formats.read.answers.answer import Answer, Given

# GLPK prints an objective with ten digits, and some of HiGHS's styles with six.
_OBJECTIVES_AGREE_TO = divide(1, 10**5)
_SAME_SPEC = "check it with the spec, -D and --data that the solver's file was compiled from"


class Reading(NamedTuple):
    """The answer as one to `model`. `given` is what it says of each of the spec's variables.

    `misfit` counts the helpers that it lacks, and the rows and bounds that it breaks.
    """

    model: Model
    given: list[Given]
    misfit: int
    has_its_objective: bool

    @property
    def point(self) -> list[int]:
        offsets = self.model.columns.offsets
        return [nearest(value.number) + by for value, by in zip(self.given, offsets, strict=False)]

    @property
    def rank(self) -> int:
        return self.misfit + (not self.has_its_objective)


def nearest(value: Exact) -> int:
    return floor(value + divide(1, 2))


def best_readings(pipeline: Pipeline, answer: Answer, stage: Stage | None) -> list[Reading]:
    """Those that fit best, the likeliest first."""
    readings: list[Reading] = []
    failures: list[IlpcError] = []
    for compiled in _formulations(pipeline):
        for own in [stage] if stage else _stages(compiled, answer):
            try:
                readings += _readings(compiled.model(own), answer, compiled)
            except IlpcError as failure:
                failures.append(failure)
        if any(not reading.rank for reading in readings):
            break
    if not readings:
        # The file that knows most of the names complains last in the answer.
        raise max(
            failures, key=lambda each: ((span := each.diagnostics[0].span) and span.start) or 0
        )
    best = min(reading.rank for reading in readings)
    return [reading for reading in readings if reading.rank == best]


def _formulations(pipeline: Pipeline) -> Iterator[Pipeline]:
    yield pipeline
    if pipeline.linear.model.formulation:
        (other,) = set(FORMULATIONS) - {pipeline.formulation}
        try:
            yield pipeline.in_formulation(other)
        except LimitError:
            return  # Then no such file was written.


def _stages(pipeline: Pipeline, answer: Answer) -> list[Stage]:
    if pipeline.last_stage == "linear":
        return ["linear"]
    is_aggregated = any(name.startswith(("top#", "bound#")) for name in answer.values)
    return ["knapsack"] if is_aggregated else ["linear", "equality"]


def _readings(model: Model, answer: Answer, pipeline: Pipeline) -> Iterator[Reading]:
    file = SolverFile(model, Options(factored=True, limits=pipeline.limits))
    columns = model.columns
    places: list[dict[str, int]] = [{name: at for at, name in enumerate(file.columns)}]
    if answer.is_numbered:
        if len(answer.values) != len(file.columns):
            message = (
                f"this answer has {len(answer.values):,} columns, which no stage of the spec has"
            )
            raise error(message, fix=_SAME_SPEC)
        orders = file.order_of_an_lp_reader(), range(len(file.columns))
        places = [{str(number): at for number, at in enumerate(order, 1)} for order in orders]
    elif model.stage == "linear":
        places[0] = {n: at for at, n in enumerate(columns.names[: columns.source_count])} | places[
            0
        ]
    for place in places:
        given: dict[int, Given] = {}
        for name, value in paced(answer.values.items()):
            if name not in place:
                fix = did_you_mean(name, file.columns[: columns.source_count]) or _SAME_SPEC
                raise error(f"the spec's files have no column `{name[:60]}`", value.span, fix)
            if given.setdefault(place[name], value) is not value:
                raise error(f"`{name[:60]}` has two values", value.span)
        missing = [] if answer.omits_zeros else [c for c in range(len(columns)) if c not in given]
        if missing and missing[0] < columns.source_count:
            raise error(f"the answer has no value for `{file.columns[missing[0]]}`", fix=_SAME_SPEC)
        values = [given.get(column, Given(0, None)) for column in range(len(columns))]
        whole = [nearest(value.number) for value in values]
        agrees = bool(missing) or _has_the_objective(answer.objective, file, whole)
        misfit = len(missing) + (0 if missing else _broken(model, whole))
        yield Reading(model, values[: columns.source_count], misfit, agrees)


def _broken(model: Model, values: Sequence[int]) -> int:
    ends = zip(model.columns.lowers, values, model.columns.uppers, strict=True)
    sums = ((row, sum(a * values[c] for c, a in row.terms.items())) for row in model.rows())
    outside = sum(not low <= value <= high for low, value, high in ends)
    return outside + sum(not RELATIONS[row.sense](total, row.rhs) for row, total in sums)


def _has_the_objective(stated: Exact | None, file: SolverFile, values: Sequence[int]) -> bool:
    if stated is None or file.model.goal is None:
        return True
    return is_as_stated(stated, file.model.goal.at(values) * file.goal.scale, file.goal.sense)


def is_as_stated(stated: Exact, value: Exact, sense: str) -> bool:
    """An MPS file holds the negation of a maximum."""
    gap = min(magnitude(stated - own) for own in (value, -value if sense == "maximize" else value))
    return gap <= _OBJECTIVES_AGREE_TO * max(1, magnitude(value))
