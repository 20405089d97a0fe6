"""Solves a compiled stage, and checks every answer against the spec itself."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

from ilpc.compiler.model import Stage
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.errors import InternalFault, error
from ilpc.verify.budget import Budget, OutOfTime
from ilpc.verify.ground import Ground
from ilpc.verify.optimize import Answer, optimize
from ilpc.verify.search import GaveUp, Search, points, volume
from ilpc.verify.stages import problem_of
from ilpc.verify.terms import Problem

_NODES_BEFORE_A_SOLVER = 5_000
_MOST_COLUMNS_SEARCHED = 2_000
_POINTS_CHECKED_A_BOX = 64


class Solver:
    """Points are values of the spec's own variables."""

    def __init__(self, pipeline: Pipeline, stage: Stage | None, budget: Budget) -> None:
        self.pipeline = pipeline
        # A free column of an LP or MPS file has no equality stage.
        self.stage = stage or ("linear" if pipeline.last_stage == "linear" else "equality")
        self.budget = budget
        self.problem = problem_of(pipeline.model(self.stage))
        self.source: Problem = Ground(pipeline.spec, pipeline.limits).problem()

    @cached_property
    def _search(self) -> Search:
        search = Search(self.problem, self.budget)
        if search.unbounded:
            raise error(f"`{search.unbounded}` has no finite range, so solutions cannot be listed")
        return search

    @property
    def listing_engine(self) -> str:
        return "propagation and z3" if self._search.used_z3 else "propagation"

    def best(self) -> Answer:
        """The optimum, or with no objective one solution."""
        answer = None
        if not self.problem.goal and len(self.problem.names) <= _MOST_COLUMNS_SEARCHED:
            try:
                search = Search(self.problem, self.budget, _NODES_BEFORE_A_SOLVER)
                point = next(search.solutions(), None)
                answer = Answer("infeasible" if point is None else "feasible", point, "propagation")
            except GaveUp:
                pass
            except OutOfTime:
                return Answer("unknown", None, "propagation")
        answer = answer or optimize(self.problem, self.budget)
        return (
            answer if answer.point is None else answer._replace(point=self._checked(answer.point))
        )

    def every(self) -> Iterator[list[int]]:
        return map(self._checked, self._search.solutions())

    def count(self) -> int:
        """Where a whole box of points is known to solve every row, it counts at once."""
        total = 0
        for box in self._search.boxes():
            size = volume(box)
            total += size
            sample = islice(points(box.lows, box.highs), _POINTS_CHECKED_A_BOX)
            for point in [*sample, *[box.highs] * (size > _POINTS_CHECKED_A_BOX)]:
                self._checked(self._search.propagator.complete(point))
        return total

    def _checked(self, stage_point: Sequence[int]) -> list[int]:
        point = self.pipeline.project(stage_point, self.stage)
        if broken := self.source.broken_by(point):
            raise InternalFault(f"a solution of the {self.stage} stage breaks {broken.label}")
        goals = self.source.goal, self.problem.goal
        if goals[0] and goals[1] and goals[0].value(point) != goals[1].value(stage_point):
            raise InternalFault(f"the objective of the {self.stage} stage is not the spec's")
        return point
