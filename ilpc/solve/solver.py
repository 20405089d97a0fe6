"""Solves a compiled stage, and checks every answer against the spec itself."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, islice

from ilpc.compiler.model.system import Stage
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.errors import InternalFault, error
from ilpc.dsl.base.meter import OutOfTime
from ilpc.dsl.base.numbers import Exact
from ilpc.engine.evaluation import Ground
from ilpc.engine.optimize import SearchResult, Status, optimize
from ilpc.engine.search import GaveUp, Search, points, volume
from ilpc.engine.terms import Problem
from ilpc.formats.common.text_values import with_texts
from ilpc.solve.problems import named, problem_of, without_zeros

MOST_THREADS = 1024
_NODES_BEFORE_A_SOLVER = 5_000
_MOST_COLUMNS_SEARCHED = 2_000
_POINTS_CHECKED_A_BOX = 64


class Solver:
    """Solves one stage of a pipeline. Its points are values of the spec's own variables.

    With `nonzero`, `values` leaves out zeros.
    """

    def __init__(self, pipeline: Pipeline, stage: Stage | None, nonzero: bool = False) -> None:
        """Compile `stage`, which by default is the equality stage where there is one."""
        self.pipeline = pipeline
        self.nonzero = nonzero
        # A free column of an LP or MPS file has no equality stage.
        self.stage = stage or ("linear" if pipeline.last_stage == "linear" else "equality")
        self._model = pipeline.model(self.stage)
        self.names = self._model.columns.names[: self._model.columns.source_count]
        self._search: Search | None = None

    @made_once
    def problem(self) -> Problem:
        """The compiled stage, as a problem of the engine."""
        return problem_of(self._model)

    @made_once
    def source(self) -> Problem:
        """The spec itself as a problem of the engine, against which answers are checked."""
        return Ground(self.pipeline.spec, self.pipeline.limits).problem()

    def _listing(self) -> Search:
        """Start a search for all solutions of the stage. An unbounded variable is an error."""
        self._search = search = Search(self.problem)
        if search.unbounded:
            raise error(f"`{search.unbounded}` has no finite range, so solutions cannot be listed")
        return search

    @property
    def listing_engine(self) -> str:
        """The name of what listed or counted the solutions, for the report."""
        return "propagation and z3" if self._search and self._search.used_z3 else "propagation"

    def best(self, threads: int | None = None) -> SearchResult:
        """The optimum, or with no objective one solution, checked against the spec."""
        try:
            # Made first, since the best answer so far is checked after the time is up.
            source = self.source
            answer = self._best(threads)
        except OutOfTime:
            return SearchResult("unknown", None, "none")
        if answer.point is None:
            return answer
        return answer._replace(point=self._checked(source, answer.point))

    def values(self, point: Sequence[int]) -> dict[str, int | str]:
        """A point as a map from the spec's variable names to their values, numbers or texts."""
        values = with_texts(self.pipeline.spec, named(self.names, point))
        return without_zeros(values) if self.nonzero else values

    def objective(self, point: Sequence[int]) -> Exact | None:
        """The value of the spec's objective at a point, or None if the spec has none."""
        return self.source.goal.value(point) if self.source.goal else None

    def _best(self, threads: int | None) -> SearchResult:
        """Solve the stage, unchecked: by a short search if it has no goal, else by a solver."""
        if not self.problem.goal and len(self.problem.names) <= _MOST_COLUMNS_SEARCHED:
            with suppress(GaveUp):
                point = next(Search(self.problem, _NODES_BEFORE_A_SOLVER).solutions(), None)
                status: Status = "infeasible" if point is None else "feasible"
                return SearchResult(status, point, "propagation")
        return optimize(self.problem, threads)

    def every(self) -> Iterator[list[int]]:
        """Iterate over all solutions, each checked against the spec."""
        return map(partial(self._checked, self.source), self._listing().solutions())

    def count(self) -> int:
        """The number of solutions. A box of them counts at once, and a sample of it is checked."""
        total, search = 0, self._listing()
        for box in search.boxes():
            size = volume(box)
            total += size
            sample = islice(points(*box.corners), _POINTS_CHECKED_A_BOX)
            for point in chain(sample, [box.corners[1]] if size > _POINTS_CHECKED_A_BOX else []):
                self._checked(self.source, search.propagator.complete(point))
        return total

    def _checked(self, source: Problem, stage_point: Sequence[int]) -> list[int]:
        """Map a solution of the stage to the spec's variables, and verify it and its objective."""
        point = self.pipeline.project(stage_point, self.stage)
        if broken := source.broken_by(point):
            raise InternalFault(f"a solution of the {self.stage} stage breaks {broken.label}")
        goals = source.goal, self.problem.goal
        if goals[0] and goals[1] and goals[0].value(point) != goals[1].value(stage_point):
            raise InternalFault(f"the objective of the {self.stage} stage is not the spec's")
        return point
