"""Finds which of our files an answer is to, since no solver's file says."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ilpc.compiler.model.system import FORMULATIONS, STAGES, Affine, Model, Stage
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

    The `doubts` hold whether or not the answer is right: it lacks helpers, states another
    objective, or breaks the rows that define the helpers.
    """

    model: Model
    given: list[Given]
    doubts: tuple[bool, bool, bool]
    meets_the_rows: bool

    @property
    def point(self) -> list[int]:
        offsets = self.model.columns.offsets
        return [nearest(value.number) + by for value, by in zip(self.given, offsets, strict=False)]


def nearest(value: Exact) -> int:
    return floor(value + divide(1, 2))


def best_readings(pipeline: Pipeline, answer: Answer, stage: Stage | None) -> list[Reading]:
    """Those with the least doubts, the likeliest first."""
    readings: list[Reading] = []
    failures: list[IlpcError] = []
    for compiled in _formulations(pipeline):
        stages = STAGES[: STAGES.index(compiled.last_stage) + 1]
        for own in [stage] if stage else stages:
            try:
                if own != "knapsack" or not readings:
                    readings += _readings(compiled, own, answer)
            except IlpcError as failure:
                failures.append(failure)
        if any(reading.meets_the_rows and not any(reading.doubts) for reading in readings):
            break
    if not readings:
        # The file that knows most of the names complains last in the answer.
        spans = [failure.diagnostics[0].span for failure in failures]
        starts = [span.start if span else 0 for span in spans]
        (latest, *_) = failures[starts.index(max(starts))].diagnostics
        raise IlpcError(
            replace(latest, notes=(f"it was read as one to the {stage} stage",) * bool(stage))
        )
    if answer.solver is None and readings[0].model.stage == "linear" and answer.objective is None:
        return readings[:1]  # Plain names and values mean what they say.
    least = min(reading.doubts for reading in readings)
    return sorted(
        (each for each in readings if each.doubts == least), key=lambda e: not e.meets_the_rows
    )


def _formulations(pipeline: Pipeline) -> Iterator[Pipeline]:
    yield pipeline
    if pipeline.linear.model.formulation:
        (other,) = set(FORMULATIONS) - {pipeline.formulation}
        try:
            yield pipeline.in_formulation(other)
        except LimitError:
            return  # Then no such file was written.


def _readings(pipeline: Pipeline, stage: Stage, answer: Answer) -> Iterator[Reading]:
    model = pipeline.model(stage)
    file, columns = SolverFile(model, Options(factored=True, limits=pipeline.limits)), model.columns
    for place in _places(file, answer):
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
        broken = [
            row
            for row in model.rows()
            if not RELATIONS[row.sense](Affine(row.terms, 0).at(whole), row.rhs)
        ]
        stated = None if model.goal is None or missing else answer.objective
        doubts = (
            bool(missing),
            model.goal is not None
            and stated is not None
            and not is_as_stated(stated, model.goal.at(whole) * file.goal.scale, file.goal.sense),
            any(row.block.defines is not None for row in broken),
        )
        ends = zip(columns.lowers, whole, columns.uppers, strict=True)
        meets_the_rows = not broken and all(low <= value <= high for low, value, high in ends)
        yield Reading(model, values[: columns.source_count], doubts, meets_the_rows)


def _places(file: SolverFile, answer: Answer) -> Iterator[dict[str, int]]:
    """Each way in which the answer may name the file's columns."""
    columns = file.model.columns
    if not answer.numbered_as:
        own = columns.names[: columns.source_count] if file.model.stage == "linear" else []
        yield {name: at for names in (own, file.columns) for at, name in enumerate(names)}
    elif len(answer.values) != len(file.columns):
        message = f"this answer has {len(answer.values):,} columns, which no stage of the spec has"
        raise error(message, fix=_SAME_SPEC)
    for format in answer.numbered_as:
        order = file.order_of_an_lp_reader() if format == "lp" else range(len(file.columns))
        yield {str(number): at for number, at in enumerate(order, 1)}


def is_as_stated(stated: Exact, value: Exact, sense: str) -> bool:
    """An MPS file holds the negation of a maximum."""
    gap = min(magnitude(stated - own) for own in (value, -value if sense == "maximize" else value))
    return gap <= _OBJECTIVES_AGREE_TO * max(1, magnitude(value))
