"""A spec or a CNF formula as a bounded integer program, with which the general route starts."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any, NamedTuple

from ilpc.compiler.model.system import Affine
from ilpc.compiler.pipeline import Pipeline
from ilpc.compiler.slack import require_finite
from ilpc.dsl.base import numbers
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.errors import Diagnostic, InternalFault, error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import OutOfTime, paced
from ilpc.dsl.base.numbers import Exact
from ilpc.dsl.tree.statements import Spec
from ilpc.engine.evaluation import Ground
from ilpc.engine.terms import GroundTerm, Problem, Requirement, compare
from ilpc.formats.common.text_values import with_texts
from ilpc.reductions.sources.coins import Program
from ilpc.reductions.sources.dimacs import Formula
from ilpc.reductions.sources.sat import BY_ASSIGNMENT, satisfy
from ilpc.reductions.sources.spec import BY_THE_SOURCE
from ilpc.solve.coverage import parameter_values, unread
from ilpc.solve.problems import named, problem_of
from ilpc.solve.solver import Solver


class Decoded(NamedTuple):
    """A verified answer: a formula's `assignment`, or a spec's `solution` and its `objective`."""

    assignment: Mapping[int, bool] | None = None
    solution: Mapping[str, Any] | None = None
    objective: Exact | None = None


class AsAProgram(ABC):
    """A question of yes or no, whose answer is whether `program` has a solution.

    `described` says in words what is asked, and `how` what decides it. `instead` starts the advice
    for an input that is too large.
    """

    program: Program
    described: str
    how: str
    instead: str
    warnings: Sequence[Diagnostic]
    is_a_formula = False
    bound: Exact | None = None
    parameters: Mapping[str, str] = {}
    unread: tuple[str, ...] = ()

    @abstractmethod
    def solve(self) -> list[int] | None:
        """Answer the question itself, and return a solution of the program, or None for no."""

    @abstractmethod
    def decoded(self, values: Sequence[int]) -> Decoded:
        """Read a solution of the program as an answer, and verify that against the input."""


class FormulaAsAProgram(AsAProgram):
    """A CNF formula, with an equation for each clause: its true literals less a slack are 1."""

    is_a_formula = True
    how = BY_ASSIGNMENT
    instead = "use --encoding single, whose numbers are far shorter, or "

    def __init__(self, formula: Formula) -> None:
        self._formula, self.warnings = formula, formula.warnings
        variables, clauses = formula.variables, formula.clauses
        self.described = formula.in_words
        rows = []
        for slack, clause in paced(enumerate(clauses, variables)):
            terms = Counter({slack: -1})
            for literal in clause:
                terms[abs(literal) - 1] += 1 if literal > 0 else -1
            rows.append(Affine(terms, sum(literal < 0 for literal in clause) - 1))
        names = [f"x{v}" for v in range(1, variables + 1)]
        names += (f"C{number}" for number in range(1, len(clauses) + 1))
        uppers = [1] * variables + [max(len(clause) - 1, 0) for clause in clauses]
        self.program = Program(names, uppers, rows)

    def solve(self) -> list[int] | None:
        if (assignment := satisfy(self._formula)) is None:
            return None
        clauses = self._formula.clauses
        true = (sum(assignment[abs(k) - 1] == (k > 0) for k in clause) for clause in clauses)
        return [*map(int, assignment), *(count - 1 for count in true)]

    def decoded(self, values: Sequence[int]) -> Decoded:
        assignment = {v: bool(values[v - 1]) for v in range(1, self._formula.variables + 1)}
        self._formula.verify_decoded(assignment)
        return Decoded(assignment)


class SpecAsAProgram(AsAProgram):
    """A spec, or an LP or MPS file, by its equality stage.

    With a `bound`, one more equation says that the objective is so good or better. Without one the
    objective is not compiled.
    """

    how = BY_THE_SOURCE
    instead = "write a `pack` block for this problem, stop --to subset-sum, or "

    def __init__(self, spec: Spec, limits: Limits, bound: Exact | None) -> None:
        if bound is not None and not spec.objective and not spec.errors:
            raise error(f"{spec.source.name} has no objective", fix="leave out --bound")
        self.bound = bound
        self.unread = unread(spec) if bound is None else unread(spec, "objective")
        asked = replace(spec, objective=None) if bound is None else spec
        self._pipeline = pipeline = Pipeline(asked, limits=limits)
        self.parameters, self.warnings = parameter_values(pipeline), pipeline.warnings
        self.described = f"input: {PurePath(spec.source.name).name}"
        own = pipeline.linear.model.columns
        for side, ends in (("lower", own.lowers), ("upper", own.uppers)):
            require_finite(own, ends, side, "a reduction", "`ilpc solve`")
        model = pipeline.equality.model
        names, uppers = list(model.columns.names), list(numbers.known_finite(model.columns.uppers))
        rows = [Affine(row.terms, -row.rhs) for row in model.rows()]
        self._room: Affine | None = None
        if bound is not None and model.objective and model.goal:
            sign = 1 if model.objective.sense == "maximize" else -1
            self.described += f", with an objective of at {'least' if sign > 0 else 'most'} "
            self.described += numbers.brief(bound)
            # By how much the objective's numerator is better than it must be.
            terms = {column: sign * scale for column, scale in model.goal.terms.items()}
            least = numbers.ceil(sign * bound * model.goal_denominator)
            self._room = room = Affine(terms, sign * model.goal.constant - least)
            most = room.constant + sum(a * uppers[column] for column, a in terms.items() if a > 0)
            rows.append(Affine({**terms, len(names): -1}, room.constant))
            names.append("objective")
            uppers.append(max(most, 0))
        self.program = Program(names, uppers, rows)

    def solve(self) -> list[int] | None:
        solver = _WithinABound(self._pipeline.in_formulation("strong"), self.bound)
        status, point, _ = solver.best()
        if status == "unknown":
            raise OutOfTime
        if point is None:
            return None
        values = self._pipeline.extend(point, "equality")
        return [*values, self._room.at(values)] if self._room else values

    @made_once
    def _stated(self) -> Problem:
        """The spec as the engine reads it, which judges what is decoded."""
        return Ground(self._pipeline.spec, self._pipeline.limits).problem()

    def decoded(self, values: Sequence[int]) -> Decoded:
        pipeline, stated = self._pipeline, self._stated
        point = pipeline.project(values[: len(pipeline.equality.model.columns)], "equality")
        if broken := _held_to(self.bound, stated).broken_by(point):
            raise InternalFault(f"the decoded solution breaks {broken.label}")
        solution = with_texts(pipeline.spec, named(stated.names, point))
        return Decoded(None, solution, stated.goal.value(point) if stated.goal else None)


class _WithinABound(Solver):
    """Looks for any solution whose objective is as good as `bound`, and not for the best."""

    def __init__(self, pipeline: Pipeline, bound: Exact | None) -> None:
        super().__init__(pipeline, "linear")
        self._bound = bound

    @made_once
    def problem(self) -> Problem:
        return _held_to(self._bound, problem_of(self._model))


def _held_to(bound: Exact | None, problem: Problem) -> Problem:
    """The problem with the requirement that its goal is `bound` or better, in place of the goal."""
    if bound is None or problem.goal is None:
        return problem
    formula = compare(problem.goal, ">=" if problem.maximize else "<=", GroundTerm(bound))
    required = [*problem.requirements, Requirement("the bound on the objective", formula)]
    return replace(problem, requirements=required, goal=None)
