"""Finds which of our files an answer is to, since no solver's file says."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ilpc.check.answers.positions import SAME_SPEC, ApproximateSum, fitting_files
from ilpc.compiler.model.system import FORMULATIONS, STAGES, Affine, Model, ModelRow, Stage
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import IlpcError, LimitError, did_you_mean, error
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact, divide, floor, is_whole, magnitude
from ilpc.engine.operators.comparison import RELATIONS
from ilpc.formats.common.format import Options
from ilpc.formats.common.solver_file import SolverFile
from ilpc.formats.read.answers.answer import Answer, GivenNumber

# GLPK prints an objective with ten digits, and some of HiGHS's styles with six.
_OBJECTIVES_AGREE_TO = divide(1, 10**5)


class MatchedAnswer(NamedTuple):
    """An answer, read as a solution of `model`. `given` has its value for each spec variable.

    `doubts` are three signs that it is for another model: it lacks helpers, states another
    objective, or breaks the rows that define the helpers. None depends on whether the answer is
    right.
    """

    model: Model
    given: list[GivenNumber]
    doubts: tuple[bool, bool, bool]
    meets_the_rows: bool

    @property
    def point(self) -> list[int]:
        """The values of the spec's variables: rounded, and with the stage's offsets added."""
        offsets = self.model.columns.offsets
        return [nearest(value.number) + by for value, by in zip(self.given, offsets, strict=False)]


def nearest(value: Exact) -> int:
    """The nearest integer, with a half rounded up."""
    return floor(value + divide(1, 2))


def best_matches(pipeline: Pipeline, answer: Answer, stage: Stage | None) -> list[MatchedAnswer]:
    """Work out which stage and formulation a solver's answer is for: the best fits, best first.

    A fit is worse if the answer lacks helpers, states another objective value, or breaks the rows
    that define helpers. A given `stage` is the only one tried.
    """
    if answer.positions and not _has_the_specs_names(pipeline.linear.model, answer):
        fitting = fitting_files(_formulations(pipeline), answer, stage)
        matches = [_match(each.model, each.file, each.values, answer) for each in fitting]
    else:
        matches = _matches_by_name(pipeline, answer, stage)
    if answer.solver is None and matches[0].model.stage == "linear" and answer.objective is None:
        return matches[:1]  # Plain names and values mean what they say.
    least = min(each.doubts for each in matches)
    best = (each for each in matches if each.doubts == least)
    return sorted(best, key=lambda each: not each.meets_the_rows)


def matches_of_our_own(linear: Model, answers: Sequence[Answer]) -> Iterator[MatchedAnswer]:
    """Read the results of `ilpc solve`, which are in the spec's variables whatever the stage."""
    names = linear.columns.names[: linear.columns.source_count]
    places = {name: column for column, name in enumerate(names)}
    for answer in paced(answers):
        given = _values_by_column(answer, places, names)
        # With `--nonzero` it would list no zero.
        if not answer.omits_zeros or any(value.number == 0 for value in given.values()):
            _require_values(given, names)
        values = [given.get(column, GivenNumber(0, None)) for column in range(len(names))]
        yield MatchedAnswer(linear, values, (False, False, False), True)


def _has_the_specs_names(linear: Model, answer: Answer) -> bool:
    """Whether the answer has names, and each is a column of the linear stage.

    HiGHS calls nameless columns c0, c1 and so on, as a spec may call its variables.
    """
    return bool(answer.values) and answer.values.keys() <= set(linear.columns.names)


def _matches_by_name(
    pipeline: Pipeline, answer: Answer, stage: Stage | None
) -> list[MatchedAnswer]:
    """Match an answer's names to each stage and formulation. Raises if none has them all."""
    matches: list[MatchedAnswer] = []
    failures: list[IlpcError] = []
    for compiled in _formulations(pipeline):
        stages = STAGES[: STAGES.index(compiled.last_stage) + 1]
        for own in [stage] if stage else stages:
            try:
                if own != "knapsack" or not matches:
                    matches.append(_match_by_name(compiled, own, answer))
            except IlpcError as failure:
                failures.append(failure)
        if any(each.meets_the_rows and not any(each.doubts) for each in matches):
            break
    if not matches:
        # The file that knows most of the names complains last in the answer.
        spans = [failure.diagnostics[0].span for failure in failures]
        starts = [span.start if span else 0 for span in spans]
        (latest, *_) = failures[starts.index(max(starts))].diagnostics
        notes = (f"it was read as one to the {stage} stage",) if stage else ()
        raise IlpcError(replace(latest, notes=notes))
    return matches


def _formulations(pipeline: Pipeline) -> Iterator[Pipeline]:
    """Yield the pipeline, and then the other formulation's if its rows may differ."""
    yield pipeline
    if pipeline.linear.model.formulation:
        (other,) = set(FORMULATIONS) - {pipeline.formulation}
        # Past a limit, no such file was written.
        with suppress(LimitError):
            yield pipeline.in_formulation(other)


def _match_by_name(pipeline: Pipeline, stage: Stage, answer: Answer) -> MatchedAnswer:
    """Match an answer's names to the columns of the file of `stage`. Raises if they do not fit."""
    model = pipeline.model(stage)
    file, columns = SolverFile(model, Options(factored=True, limits=pipeline.limits)), model.columns
    own = columns.names[: columns.source_count] if stage == "linear" else []
    places = {name: at for names in (own, file.columns) for at, name in enumerate(names)}
    given = _values_by_column(answer, places, file.columns[: columns.source_count])
    if not answer.omits_zeros:
        _require_values(given, file.columns[: columns.source_count])
    return _match(model, file, given, answer)


def _values_by_column(
    answer: Answer, places: Mapping[str, int], names: Sequence[str]
) -> dict[int, GivenNumber]:
    """The answer's values by column number. An unknown name, or a second value, is an error."""
    given: dict[int, GivenNumber] = {}
    for name, value in paced(answer.values.items()):
        if name not in places:
            fix = did_you_mean(name, names) or SAME_SPEC
            raise error(f"the spec's files have no column `{name[:60]}`", value.span, fix)
        if given.setdefault(places[name], value) is not value:
            raise error(f"`{name[:60]}` has two values", value.span)
    return given


def _require_values(given: Mapping[int, GivenNumber], names: Sequence[str]) -> None:
    """Raise an error unless `given` has a value for the column of each of the `names`."""
    for column, name in enumerate(names):
        if column not in given:
            raise error(f"the answer has no value for `{name}`", fix=SAME_SPEC)


def _match(
    model: Model, file: SolverFile, given: Mapping[int, GivenNumber], answer: Answer
) -> MatchedAnswer:
    """Read a solver's `given` values as a solution of `model`, and record how well they fit it.

    The result says whether they meet its rows and bounds, and has three signs that they are for
    another model: missing values, another objective value, and broken definitions of helpers. A
    solver works with its values as they are, so a fraction alone is no such sign.
    """
    columns = model.columns
    values = [given.get(column, GivenNumber(0, None)) for column in range(len(columns))]
    exact = [value.number for value in values]
    whole = list(map(nearest, exact))
    broken = [row for row in model.rows() if not _holds(row, whole, exact)]
    is_partial = not answer.omits_zeros and any(c not in given for c in range(len(columns)))
    is_misstated = False
    if model.goal and answer.objective is not None and not is_partial:
        unrounded = ApproximateSum.of(model.goal.terms, exact, model.goal.constant).value
        own = (each * file.goal.scale for each in (unrounded, model.goal.at(whole)))
        is_misstated = not any(is_as_stated(answer.objective, v, file.goal.sense) for v in own)
    doubts = is_partial, is_misstated, any(row.block.defines is not None for row in broken)
    ends = zip(columns.lowers, whole, columns.uppers, strict=True)
    meets_the_rows = not broken and all(low <= value <= high for low, value, high in ends)
    return MatchedAnswer(model, values[: columns.source_count], doubts, meets_the_rows)


def _holds(row: ModelRow, whole: Sequence[int], exact: Sequence[Exact]) -> bool:
    """Whether the row holds at the rounded values, or nearly at the solver's own fractions."""
    holds = RELATIONS[row.sense]
    if holds(Affine(row.terms, 0).at(whole), row.rhs):
        return True
    if all(is_whole(exact[column]) for column in row.terms):
        return False
    left = ApproximateSum.of(row.terms, exact)
    return left.is_near(row.rhs) or bool(holds(left.value, row.rhs))


def is_as_stated(stated: Exact, value: Exact, sense: str) -> bool:
    """Whether the objective that a solver `stated` is `value`, to the digits that it prints.

    An MPS file holds the negation of a maximum, so that counts too.
    """
    gap = min(magnitude(stated - own) for own in (value, -value if sense == "maximize" else value))
    return gap <= _OBJECTIVES_AGREE_TO * max(1, magnitude(value))
