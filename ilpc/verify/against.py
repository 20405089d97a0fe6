"""Are two specs the same on the variables that they share?"""

import re
from bisect import bisect_left
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from itertools import islice
from pathlib import PurePath

from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.errors import counted, error
from ilpc.dsl.numbers import brief, is_finite
from ilpc.verify import smt
from ilpc.verify.budget import Budget
from ilpc.verify.report import Finding, Report, attempt
from ilpc.verify.search import GaveUp, Search
from ilpc.verify.smt_text import Translator, joined
from ilpc.verify.source import SourceProblem
from ilpc.verify.terms import Problem, Requirement, Term, compare, operation, variable

_SOLUTIONS_TRIED = 30
_NODES_A_TRY = 2_000
_SECONDS_A_STRATEGY = 20.0


class _Side:
    """`places` gives each variable's number and offset, by its name in the spec's spelling."""

    def __init__(self, pipeline: Pipeline, title: str, budget: Budget) -> None:
        self.title = title
        self.source = SourceProblem(pipeline, budget)
        self.problem = self.source.problem
        self.places: dict[str, tuple[int, int]] = {}
        for index, name in enumerate(self.problem.names):
            name, offset = pipeline.spec.aliases.get(name, (_with_square_brackets(name), 0))
            self.places.setdefault(name, (index, offset))
        self.shared: list[str] = []

    @cached_property
    def helpers(self) -> list[int]:
        taken = {self.places[name][0] for name in self.shared}
        return [index for index in range(len(self.problem.names)) if index not in taken]

    def on_shared(self, point: list[int] | dict[int, int]) -> tuple[int, ...]:
        return tuple(
            point[index] + offset for index, offset in map(self.places.__getitem__, self.shared)
        )

    def fixed(self, values: tuple[int, ...]) -> dict[int, int]:
        places = map(self.places.__getitem__, self.shared)
        return {
            index: value - offset for (index, offset), value in zip(places, values, strict=True)
        }

    def accepts(self, values: tuple[int, ...], problem: Problem | None = None) -> bool:
        problem = (problem or self.problem).with_fixed(self.fixed(values))
        try:
            return next(Search(problem, self.source.budget, _NODES_A_TRY).boxes(), None) is not None
        except GaveUp:
            return smt.solve(problem, self.source.budget) is not None

    def objection(self, values: tuple[int, ...]) -> tuple[str, ...]:
        """The constraint that the values break, or the first that leaves the helpers no value."""
        problem, fixed = self.problem, self.fixed(values)
        for index, value in fixed.items():
            low, high = problem.lowers[index], problem.uppers[index]
            if not low <= value <= high:
                return (f"the range {brief(low)}..{brief(high)} of {problem.names[index]}",)
        for each in problem.requirements:
            if fixed.keys() >= set(each.formula.mentioned()) and not each.formula.value(fixed):
                return (_described(each),)

        def rejects(count: int) -> bool:
            return not self.accepts(
                values, replace(problem, requirements=problem.requirements[:count])
            )

        count = bisect_left(range(len(problem.requirements)), True, key=rejects)
        if not count:
            return ("the range of a helper",)
        return (_described(problem.requirements[count - 1]) + ", whatever the helpers are",)


def against(mine: Pipeline, theirs: Pipeline, budget: Budget) -> Report:
    titles = [PurePath(pipeline.spec.source.name).name for pipeline in (mine, theirs)]
    if titles[0] == titles[1]:
        titles = ["the spec", "the other"]
    first, second = _Side(mine, titles[0], budget), _Side(theirs, titles[1], budget)
    first.shared = second.shared = [name for name in first.places if name in second.places]
    if not first.shared:
        raise error(
            f"{first.title} and {second.title} share no variable", fix="give them the same names"
        )
    findings = []
    for side, other in ((first, second), (second, first)):
        findings += side.source.bounds_findings(f"inferred bounds of {side.title}")
        step = f"every solution of {side.title} is one of {other.title}"
        findings.append(attempt(step, partial(_included, side, other)))
    for side in (first, second):
        if side.helpers or side is second:
            unique = attempt(f"the helpers of {side.title} are unique", partial(_unique, side))
            findings.append(replace(unique, decisive=False))
    return Report(tuple(findings))


def _included(side: _Side, other: _Side, step: str) -> Finding:
    listed, shared = side.source.solutions, f"on {counted(len(side.shared), 'shared variable')}"
    if listed is not None:
        known = {other.on_shared(point) for point in other.source.solutions or ()}
        candidates = (values for values in map(side.on_shared, listed) if values not in known)
        missing = next((values for values in candidates if not other.accepts(values)), None)
        how = f"listed in full, {shared}: {counted(len(listed), 'solution')}"
    else:
        missing, how = (
            _a_difference_nearby(side, other) or _a_difference(side, other),
            f"z3, {shared}",
        )
    if missing is None:
        return Finding(step, "proved", how)
    assignment = dict(zip(side.shared, map(int, missing), strict=True))
    how = f"{side.title} accepts this assignment, and {other.title} does not"
    return Finding(step, "refuted", how, assignment, side.title, other.objection(missing))


def _a_difference_nearby(side: _Side, other: _Side) -> tuple[int, ...] | None:
    """A few solutions may show a difference at once. If they do not, that proves nothing."""
    with suppress(GaveUp):
        search = Search(side.problem, side.source.budget, _NODES_A_TRY)
        for values in map(side.on_shared, islice(search.solutions(), _SOLUTIONS_TRIED)):
            if not other.accepts(values):
                return values
    return None


def _a_difference(side: _Side, other: _Side) -> tuple[int, ...] | None:
    """A solution of `side` that no value of the helpers of `other` completes."""
    mine, theirs, budget = side.problem, other.problem, side.source.budget
    size = len(mine.names)
    images = {index: variable(size + index) for index in other.helpers}
    for name in side.shared:
        (own, own_offset), (index, offset) = side.places[name], other.places[name]
        images[index] = Term(own_offset - offset, {own: 1})
    translator = Translator([*mine.lowers, *theirs.lowers], [*mine.uppers, *theirs.uppers])
    question = smt.assertions(mine, translator)
    formulas = (each.substituted(images.__getitem__) for each in _formulas_and_bounds(theirs))
    rejected = f"(not {joined('and', map(translator.formula, formulas))})"
    if other.helpers:
        bound = " ".join(f"({translator.symbol(size + index)} Int)" for index in other.helpers)
        rejected = f"(forall ({bound}) {rejected})"
    budget.tick(f"asking z3 for a solution that only {side.title} has")
    try:
        logic = "LIA" if other.helpers else None
        answer = smt.ask(translator, [*question, rejected], budget, _SECONDS_A_STRATEGY, logic)
    except smt.Unknown:
        answer = smt.ask(translator, [*question, rejected], budget)
    if answer is not None and other.accepts(side.on_shared(answer)):
        raise smt.Unknown("z3's counterexample does not hold up")
    return None if answer is None else side.on_shared(answer)


def _unique(side: _Side, step: str) -> Finding:
    if not side.helpers:
        return Finding(step, "proved", "it has none")
    problem, listed, pair = side.problem, side.source.solutions, None
    if listed is not None:
        seen: dict[tuple[int, ...], list[int]] = {}
        pairs = ((seen.setdefault(side.on_shared(point), point), point) for point in listed)
        pair = next(((one, other) for one, other in pairs if one is not other), None)
    else:
        size, helpers = len(problem.names), set(side.helpers)
        twins = [variable(index + size * (index in helpers)) for index in range(size)]
        formulas = [each.formula.substituted(twins.__getitem__) for each in problem.requirements]
        formulas.append(
            operation("or", *(compare(variable(h), "!=", twins[h]) for h in side.helpers))
        )
        requirements = [*problem.requirements, *(Requirement("", formula) for formula in formulas)]
        doubled = Problem(
            [*problem.names] * 2, [*problem.lowers] * 2, [*problem.uppers] * 2, requirements
        )
        if (point := smt.solve(doubled, side.source.budget)) is not None:
            pair = point[:size], [twin.value(point) for twin in twins]
    if pair is None:
        return Finding(
            step,
            "proved",
            f"{counted(len(side.helpers), 'helper')}, "
            + ("z3" if listed is None else "listed in full"),
        )
    index = next(index for index in side.helpers if pair[0][index] != pair[1][index])
    how = f"here {problem.names[index]} can be {brief(pair[0][index])} or {brief(pair[1][index])}"
    return Finding(
        step, "refuted", how, dict(zip(side.shared, map(int, side.on_shared(pair[0])), strict=True))
    )


def _formulas_and_bounds(problem: Problem) -> list[Term]:
    formulas = [each.formula for each in problem.requirements]
    for index, ends in enumerate(zip(problem.lowers, problem.uppers, strict=True)):
        limits = zip((">=", "<="), ends, strict=True)
        formulas += (
            compare(variable(index), sign, Term(end)) for sign, end in limits if is_finite(end)
        )
    return formulas


def _described(requirement: Requirement) -> str:
    return requirement.label + (f" ({requirement.span.place})" if requirement.span else "")


def _with_square_brackets(name: str) -> str:
    """LP files write x[1,-2] as x(1,~2)."""
    element = re.fullmatch(r"(.+)\(([~\d,]+)\)", name)
    return f"{element[1]}[{element[2].replace('~', '-')}]" if element else name
