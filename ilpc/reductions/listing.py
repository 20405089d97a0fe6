"""Lists the solutions of a spec, which are what one bin can stand for."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from math import prod

from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.source import Span
from ilpc.engine.evaluation import Ground
from ilpc.engine.propagation import simplified
from ilpc.engine.search import GaveUp, Search, points_of
from ilpc.engine.terms import Problem
from ilpc.solve.problems import problem_of, within_inferred_bounds

_VALUES_A_BIN = 8
_MOST_NODES = 2_000


class Listing:
    """Lists a spec's solutions once and keeps them. Each has the spec's own variables only."""

    def __init__(self, pipeline: Pipeline, ground: Ground, bins: int) -> None:
        """Prepare to list a spec's solutions. The number of `bins` only steers the search."""
        self._pipeline = pipeline
        self._ground = ground
        self._bins = bins
        self._found: list[list[int]] | None = None

    def solutions(self, span: Span, first: Sequence[int] = ()) -> list[list[int]]:
        """All solutions of the spec. A limit on their number is reported at `span`.

        The variables in `first` are likely to decide most of the others, and are tried first.
        """
        if self._found is None:
            linear, limits = self._pipeline.linear.model, self._pipeline.limits

            def listed(found: Iterable[list[int]]) -> Iterator[list[int]]:
                """Yield the solutions without their helpers, within the limit on steps."""
                for count, solution in enumerate(found, 1):
                    steps = count * len(linear.columns)
                    limits.check("steps", steps, "listing the solutions", span)
                    yield solution[: linear.columns.source_count]

            # The spec reads a table or a power at once, but its rows prune a wide product better.
            try:
                stated = within_inferred_bounds(self._ground.problem(), linear)
                self._found = list(listed(self._value_by_value(stated, first)))
            except GaveUp:
                self._found = list(listed(Search(problem_of(linear), first=first).solutions()))
        return self._found

    def _value_by_value(self, problem: Problem, first: Sequence[int]) -> Iterator[list[int]]:
        """Yield the solutions by one short search for each value of the variables in `first`.

        Raises `GaveUp` if they have far more values than there are bins, or a search is long.
        """
        values = prod(problem.uppers[at] - problem.lowers[at] + 1 for at in first)
        if values > _VALUES_A_BIN * self._bins:
            raise GaveUp
        for point in points_of(problem, first):
            if rest := simplified(problem.with_fixed(dict(zip(first, point, strict=True)))):
                yield from Search(rest, _MOST_NODES).solutions()

    def grouped(self, chosen: Sequence[int], span: Span) -> list[list[list[int]]]:
        """The solutions, grouped by the values of the `chosen` variables in ascending order."""

        def values(solution: list[int]) -> list[int]:
            return [solution[column] for column in chosen]

        ordered = sorted(self.solutions(span, chosen), key=values)
        return [list(group) for _, group in groupby(ordered, values)]
