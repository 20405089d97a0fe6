"""Rounds an answer's values, and evaluates the spec at them exactly."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ilpc.check.answers.matching import (
    MatchedAnswer,
    best_matches,
    is_as_stated,
    matches_of_our_own,
    nearest,
)
from ilpc.check.answers.words import Words
from ilpc.check.report import Verdict
from ilpc.compiler.model.system import Formulation, Stage
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import Diagnostic, error, warning
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact, as_a_fraction, brief, magnitude, with_a_point
from ilpc.dsl.base.source import Span, printable
from ilpc.dsl.tree.printing import show_statement
from ilpc.engine.evaluation import Ground
from ilpc.engine.partial_terms import is_defined
from ilpc.engine.terms import GroundTerm, Problem, conjuncts
from ilpc.formats.common.format import Options
from ilpc.formats.common.solver_file import SolverFile
from ilpc.formats.common.text_values import with_texts
from ilpc.formats.read.answers.answer import Answer
from ilpc.solve.coverage import in_short, parameter_values
from ilpc.solve.problems import named

# That of GLPK and Gurobi. The other three solvers are stricter.
TOLERANCE = Fraction(1, 100_000)


@dataclass(frozen=True)
class Breach:
    """What an answer breaks: its `label`, what that `says` on its `line`, and its `variables`."""

    label: str
    says: str
    line: int | None
    variables: tuple[str, ...]


@dataclass(frozen=True)
class AnswerReport:
    """The verdict on a solver's answer.

    `proved` means that the rounded `values` solve the spec, and not that none is better. If the
    file has several `solutions`, it means that all do. The report then shows the first, or the
    first that is refuted, and `position` counts to that one from 1.
    """

    status: Verdict
    values: dict[str, Any]
    objective: Fraction | None
    breaks: tuple[Breach, ...]
    solver: str | None
    stage: Stage
    formulation: Formulation | None
    warnings: tuple[Diagnostic, ...]
    solutions: int = 1
    position: int = 1


def check_answers(
    pipeline: Pipeline,
    answers: Sequence[Answer],
    stage: Stage | None = None,
    tolerance: Exact = TOLERANCE,
) -> AnswerReport:
    """Check that the solutions read from one solver's file, once rounded, satisfy the spec.

    Only `ilpc solve` writes more than one. `stage` is the stage that was solved, and is worked out
    if None. `tolerance` is how far a value may be from an integer.
    """
    if not 0 <= 2 * tolerance < 1:
        raise error("the tolerance must be at least 0, and below 0.5")
    linear = pipeline.linear.model
    if answers[0].solver in (None, "ilpc") or answers[0].words:
        answers = list(map(Words(linear).as_numbers, paced(answers)))
    answer, others = answers[0], list[MatchedAnswer]()
    if answer.is_from_ilpc:
        readings = list(matches_of_our_own(linear, answers))
    else:
        best, *others = best_matches(pipeline, answer, stage)
        readings = [best]
    problem = Ground(pipeline.spec, pipeline.limits).problem()

    def breaches(reading: MatchedAnswer) -> tuple[Breach, ...]:
        """The answer's values that are not whole, or else the ranges and constraints it breaks."""
        fractions = tuple(_not_whole(reading, tolerance))
        return fractions or tuple(_broken(pipeline, problem, reading.point))

    judged = map(breaches, paced(readings))
    at, breaks = next(((at, found) for at, found in enumerate(judged) if found), (0, ()))
    reading, point = readings[at], readings[at].point
    objective = problem.goal.value(point) if problem.goal and not breaks else None
    warnings = [*_parameter_warnings(pipeline, answer), *_file_warnings(answer, reading, objective)]
    if other := next((each for each in others if each.point != point), None):
        warnings.append(_ambiguity_warning(other))
    return AnswerReport(
        "refuted" if breaks else "proved",
        with_texts(pipeline.spec, named(problem.names, point)),
        None if objective is None else as_a_fraction(objective),
        breaks,
        answer.solver,
        reading.model.stage,
        None if answer.is_from_ilpc else reading.model.formulation,
        tuple(warnings),
        len(readings),
        at + 1,
    )


def _ambiguity_warning(other: MatchedAnswer) -> Diagnostic:
    """The warning that a solver's answer may also be for the stage of the match `other`.

    Read that way, it gives the spec's variables different values.
    """
    outcome = "it fits as well, with other values" if other.meets_the_rows else "it would be wrong"
    message = f"nothing shows that the answer is not to the {other.model.stage} stage"
    return warning(f"{message}, where {outcome}", fix="name the stage with --stage")


def _parameter_warnings(pipeline: Pipeline, answer: Answer) -> Iterator[Diagnostic]:
    """Yield a warning if the answer's file says that it was solved for other parameters."""
    if not (stated := answer.parameters):
        return
    own = parameter_values(pipeline)
    if stated != (printable(in_short(own, "=")) if isinstance(stated, str) else own):
        if not isinstance(stated, str):
            stated = in_short({n: str(v) for n, v in stated.items() if own.get(n) != v}, "=")
        message = f"the file was solved for other values of the parameters: {stated[:200]}"
        yield warning(message, fix="give the same -D and --data, unless you mean to try others")


def _not_whole(reading: MatchedAnswer, tolerance: Exact) -> Iterator[Breach]:
    """Yield a breach for each variable that is further than `tolerance` from an integer."""
    columns = reading.model.columns
    for column, (number, _) in enumerate(reading.given):
        if magnitude(number - nearest(number)) > tolerance:
            name, value = columns.names[column], with_a_point(number + columns.offsets[column], 400)
            says = f"{name} is {value}, more than {with_a_point(tolerance, 400)} from an integer"
            yield Breach(f"that {name} is whole", says, None, ())


def _broken(pipeline: Pipeline, problem: Problem, point: list[int]) -> Iterator[Breach]:
    """Yield the variable ranges or the constraints of the spec that `point` breaks.

    Only the first kind that it breaks is yielded: declared ranges, then constraints, then the
    ranges that the constraints imply, and last a constraint that has no value at `point`. Declared
    ranges come first since outside one a term may have no value, or one too long to compute.
    """
    columns = pipeline.linear.model.columns
    ranges = zip(columns.lowers, point, columns.uppers, strict=False)
    outside = [at for at, (low, value, high) in enumerate(ranges) if not low <= value <= high]
    declared = [at for at in outside if not problem.lowers[at] <= point[at] <= problem.uppers[at]]
    if not declared and (found := list(_broken_constraints(pipeline, problem, point, outside))):
        yield from found
        return
    for column in declared or outside:
        name, statement = problem.names[column], columns.block_of(column)[0].origin.statement
        ends = f"{brief(columns.lowers[column])}..{brief(columns.uppers[column])}"
        says = f"{name} in {ends}" if declared else f"{name} in {ends}, as the constraints imply"
        line = _line_in_the_spec(statement.span) if statement else None
        yield Breach(f"the range of {name}", says, line, (name,))
    if not outside and (broken := problem.broken_by(point)):
        yield Breach(broken.label, "it has no value here", None, ())


def _broken_constraints(
    pipeline: Pipeline, problem: Problem, point: list[int], outside: list[int]
) -> Iterator[Breach]:
    """Yield each constraint that `point` breaks, but no nonlinear one on a column in `outside`."""
    statements = {constraint.span: constraint for constraint in pipeline.spec.constraints}
    for label, formula, span in paced(problem.requirements):
        is_safe = not outside or set(outside).isdisjoint(formula.mentioned()) or _is_linear(formula)
        if is_safe and is_defined(formula).value(point) and not formula.value(point):
            assert span
            names = tuple(problem.names[at] for at in sorted(set(formula.mentioned())))
            yield Breach(label, show_statement(statements[span]), _line_in_the_spec(span), names)


def _is_linear(formula: GroundTerm) -> bool:
    """Whether the formula is a conjunction of linear comparisons."""
    parts = (part.only_operation for part in conjuncts(formula))
    return all(p and p.name == "compare" and not p.operands[0].operations for p in parts)


def _line_in_the_spec(span: Span) -> int:
    """The line of `span`, or for a span inside a gadget the line of the spec that calls it."""
    return _line_in_the_spec(span.call) if span.call else span.line


def _file_warnings(
    answer: Answer, reading: MatchedAnswer, objective: Exact | None
) -> Iterator[Diagnostic]:
    """Yield warnings of a relaxation, rounded digits, a cut file or a misstated objective."""
    if answer.is_relaxed:
        message = "this is an answer to the LP relaxation, in which no column need be whole"
        yield warning(message, fix="solve the file again, without --nomip")
    if answer.digits:
        long = (value for value in reading.given if magnitude(value.number) >= 10**answer.digits)
        if value := next(long, None):
            message = f"{answer.solver} printed only {answer.digits} digits of this value"
            fix = "use `glpsol -w`, or HiGHS's default style, which keep them all"
            yield warning(message, value.span, fix)
    if answer.omits_zeros and objective is None and any(reading.doubts):
        yield warning("the file contradicts itself, and may be cut short: what it leaves out is 0")
    if objective is None or answer.objective is None:
        return
    if answer.is_from_ilpc:
        in_the_file, agrees = objective, objective == answer.objective
    else:
        goal = SolverFile(reading.model, Options(factored=True)).goal
        in_the_file = objective * reading.model.goal_denominator * goal.scale
        agrees = is_as_stated(answer.objective, in_the_file, goal.sense)
    if not agrees:
        stated, own = with_a_point(answer.objective), with_a_point(in_the_file)
        yield warning(f"the file states the objective {stated}, but its values give {own}")
