"""Establishes which column each value is for, in an answer that has no names.

A solver numbers the columns as its input first mentions them, so an LP and an MPS file differ.
The answer shows which it is for by its counts, its heading, its objective and its rows' values.
Whether the values solve the spec is no evidence, since that is the question.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from ilpc.compiler.model.system import STAGES, Model, Stage
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import LimitError, counted, error
from ilpc.dsl.base.numbers import Exact, divide, magnitude
from ilpc.dsl.tree.tables import rows_as_read
from ilpc.formats.common.format import Options
from ilpc.formats.common.solver_file import SolverFile
from ilpc.formats.read import input_format
from ilpc.formats.read.answers.answer import Answer, GivenNumber, Positions

SAME_SPEC = "check it with the spec, -D and --data that the solver's file was compiled from"
_WITH_NAMES = "have the solver write names, as `glpsol -o` and HiGHS's default style do"
# GLPK rounds a column by up to 10^-5 after it has added the rows up.
_ROUNDING = divide(2, 10**5)
_PRINTED_DIGITS = divide(1, 10**9)


class ApproximateSum(NamedTuple):
    """A linear form at a solver's values, and how far the solver's own figure may be from it."""

    value: Exact
    margin: Exact

    @classmethod
    def of(
        cls, terms: Mapping[int, Exact], values: Sequence[Exact], constant: int = 0
    ) -> "ApproximateSum":
        """Evaluate `constant` plus `terms` at `values`, with a margin for the solver's rounding."""
        products = [a * values[column] for column, a in terms.items()]
        weight = sum(map(magnitude, terms.values()))
        size = sum(map(magnitude, [constant, *products]))
        return cls(constant + sum(products), _ROUNDING * (1 + weight) + _PRINTED_DIGITS * size)

    def times(self, factor: Exact) -> "ApproximateSum":
        """This sum and its margin, scaled by `factor`."""
        return ApproximateSum(self.value * factor, self.margin * magnitude(factor))

    def is_near(self, stated: Exact) -> bool:
        """Whether the solver's figure `stated` is within the margin of this sum."""
        return magnitude(stated - self.value) <= self.margin


class PlacedAnswer(NamedTuple):
    """The answer's values by column of `model`, if the solver read its `file` in this `format`.

    The format `given` stands for the LP or MPS file that is the spec.
    """

    model: Model
    file: SolverFile
    format: str
    values: dict[int, GivenNumber]

    def of_the_spec(self) -> list[Exact]:
        """The values of the spec's own variables, in order."""
        return [self.values[column].number for column in range(self.model.columns.source_count)]


def fitting_files(
    pipelines: Iterable[Pipeline], answer: Answer, stage: Stage | None
) -> list[PlacedAnswer]:
    """Find which of the spec's LP and MPS files a solver's answer without names may be for.

    For each file that fits, the answer's values are assigned to columns in that file's order. It is
    an error if none fits, or if two give the spec's variables different values.
    """
    positions = answer.positions
    assert positions
    candidates = [each for own in pipelines for each in _candidates(own, positions, stage)]
    if not candidates:
        which = f"the {stage} stage does not have" if stage else "no stage of the spec has"
        message = f"this answer has {counted(len(positions.values), 'column')}, which {which}"
        raise error(message, positions.span, SAME_SPEC)
    unknown = "this answer gives its values by position, and their order is not known"
    if not (fitting := [each for each in candidates if _fits(each, positions, answer.objective)]):
        why = "its rows and its objective are not those of any LP or MPS file of the spec"
        raise error(unknown, positions.span, f"{SAME_SPEC}, or {_WITH_NAMES}", [why])
    first = fitting[0].of_the_spec()
    if other := next((each for each in fitting if each.of_the_spec() != first), None):
        why = f"it fits both {_in_words(fitting[0])} and {_in_words(other)}, with other values"
        raise error(unknown, positions.span, _WITH_NAMES, [why])
    return fitting


def _in_words(placed: PlacedAnswer) -> str:
    """Words for the LP or MPS file that a solver's answer is taken to be for, for a message."""
    if placed.format == "given":
        return placed.model.spec.source.name
    return f"the {placed.format.upper()} file of the {placed.model.stage} stage"


def _candidates(
    pipeline: Pipeline, positions: Positions, stage: Stage | None
) -> Iterator[PlacedAnswer]:
    """Yield each way to assign a solver's unnamed values to the columns of the spec's files.

    There is one for each LP or MPS file that has as many columns as there are values.
    """
    count = len(positions.values)
    for model, file in _files(pipeline, positions, stage):
        orders: dict[str, Sequence[int]] = {}
        if count == len(file.columns):
            orders = {"lp": file.order_of_an_lp_reader(), "mps": range(count)}
        is_as_imported = model.stage == "linear" and rows_as_read(model.spec) is not None
        if is_as_imported and count == model.columns.source_count == len(model.columns):
            orders["given"] = range(count)
        for format, order in orders.items():
            yield PlacedAnswer(model, file, format, dict(zip(order, positions.values, strict=True)))


def _files(
    pipeline: Pipeline, positions: Positions, stage: Stage | None
) -> Iterator[tuple[Model, SolverFile]]:
    """Yield the model and the solver file of each stage, or of `stage` if that is given.

    A stage with more columns than the solver's answer has values is left out.
    """
    # No file was written of a stage that is past a limit.
    with suppress(LimitError):
        for own in [stage] if stage else STAGES[: STAGES.index(pipeline.last_stage) + 1]:
            model = pipeline.model(own)
            if len(model.columns) > len(positions.values):
                return  # A later stage has no fewer.
            yield model, SolverFile(model, Options(factored=True, limits=pipeline.limits))
            if own == "knapsack" and (positions.row_count or 0) <= 2:
                yield model, SolverFile(model, Options(limits=pipeline.limits))


def _fits(placed: PlacedAnswer, positions: Positions, objective: Exact | None) -> bool:
    """Whether the answer's objective, sense, name and row values are those of the file."""
    model, file, format, given = placed
    values = [given[column].number for column in range(len(model.columns))]
    # Our MPS file minimizes the negation of a maximum.
    is_negated = format == "mps" and file.goal.sense == "maximize"
    goal_terms, constant = model.goal or ({}, 0)
    goal = ApproximateSum.of(goal_terms, values, constant)
    scale = divide(1, model.goal_denominator) if format == "given" else file.goal.scale
    goal = goal.times(-scale if is_negated else scale)
    if objective is not None and not goal.is_near(objective):
        return False
    rows = [ApproximateSum.of(terms, values) for terms in _rows(placed)]
    # Another tool's MPS file has any name, and a sense that not every solver reads.
    if format != "given" or input_format(model.spec.source) == "lp":
        if positions.sense not in (None, "minimize" if is_negated else file.goal.sense):
            return False
        if not _may_be_named_so(placed, positions.problem, positions.row_count == len(rows)):
            return False
    listings = [rows, [goal, *rows], [*rows, goal]] if positions.may_be_a_row else [rows]
    return any(
        positions.row_count in (None, len(each))
        and all(map(ApproximateSum.is_near, each, positions.activities))
        for each in listings
    )


def _rows(placed: PlacedAnswer) -> Sequence[Mapping[int, Exact]]:
    """The coefficients by column of each row, in the file that a solver's answer may be for."""
    if placed.format == "given":
        return list(rows_as_read(placed.model.spec) or ())
    rows = [row.terms for row in placed.file.model.rows()]
    # An LP file needs a row.
    return [{}] if placed.format == "lp" and not rows else rows


def _may_be_named_so(placed: PlacedAnswer, problem: str | None, lacks_the_objective: bool) -> bool:
    """Whether a solver that read the file of `placed` could report the problem name `problem`.

    GLPK repeats the name in our MPS file, and has none for an LP file. HiGHS writes the stem of the
    file's name, which may be anything, but unlike GLPK it counts an objective among the rows.
    `lacks_the_objective` says that the answer's count of rows includes no objective.
    """
    if problem is None:
        return True
    if not problem:
        return placed.format != "mps"
    if not lacks_the_objective:
        return True
    return placed.format == "mps" if problem == "ilpc" else placed.model.goal is None
