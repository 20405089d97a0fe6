"""Lists and counts solutions exactly, by propagation and branching on the smallest range."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.base.numbers import INFINITY, Bound, is_finite, known_whole
from ilpc.engine import smt
from ilpc.engine.narrowing import Infeasible
from ilpc.engine.propagation import Box, SearchPropagator
from ilpc.engine.terms import Problem

# After this many visits to rules with no solution, z3 is asked which boxes are worth going on with.
_PATIENCE = 200_000
_VISITS_A_NODE = 20
_SECONDS_A_QUESTION = 3.0
_NODES_BEFORE_Z3 = 1_000


class GaveUp(Exception):
    """The search is past its number of nodes, or a variable has no finite range."""


class Search:
    """A branch-and-propagate search for all solutions of a problem.

    `most_nodes` makes it an attempt, which raises `GaveUp` and never turns to z3. The variables in
    `first` are branched on before any other.
    """

    def __init__(
        self, problem: Problem, most_nodes: int | None = None, first: Sequence[int] = ()
    ) -> None:
        """Propagate the problem's bounds once, in preparation for listing its solutions.

        With `most_nodes`, the search raises `GaveUp` after that many nodes and never asks z3. It
        branches on the variables in `first` before any other.
        """
        self.propagator = SearchPropagator(problem, keep=first)
        self.first = first
        self.most_nodes = most_nodes
        self.used_z3 = False

    @property
    def unbounded(self) -> str | None:
        """The name of a variable that has no finite range, if there is one."""
        root, names = self.propagator.root, self.propagator.problem.names
        if not root:
            return None
        ranges = zip(names, root.lows, root.highs, strict=True)
        return next((name for name, *ends in ranges if not all(map(is_finite, ends))), None)

    def solutions(self) -> Iterator[list[int]]:
        """Yield every solution, as a list with a value for each variable."""
        for box in self.boxes():
            for point in points(*box.corners):
                yield self.propagator.complete(point)

    def boxes(self) -> Iterator[Box]:
        """Yield disjoint boxes whose points are exactly the solutions, by branch and propagate.

        Eliminated slack variables are 0 in them, and `propagator.complete` gives their values.
        Raises `GaveUp` if a variable is unbounded or the limit on nodes is passed.
        """
        if self.unbounded:
            raise GaveUp
        root = self.propagator.root
        every_rule = range(len(self.propagator.rules))
        stack: list[tuple[Box, Sequence[int]]] = [(root.copy(), ())] if root else []
        nodes = last_progress = 0
        patience = _PATIENCE + _VISITS_A_NODE * len(every_rule)
        while stack:
            nodes += 1
            work = self.propagator.visits + nodes
            tick("" if nodes % 32 else f"searching: {nodes:,} nodes")
            if self.most_nodes is not None:
                if nodes > self.most_nodes or work > _PATIENCE + _VISITS_A_NODE * self.most_nodes:
                    raise GaveUp
            elif work - last_progress > patience:
                boxes, was_useful = self._consult_z3([box for box, _ in stack])
                stack = [(box, every_rule) for box in boxes]
                last_progress = work
                patience = max(_PATIENCE // 50, patience // 4) if was_useful else patience * 4
                continue
            box, woken = stack.pop()
            try:
                self.propagator.propagate(box, woken)
            except Infeasible:
                continue
            if all(box.settled):
                last_progress = self.propagator.visits + nodes
                yield box
            elif (index := self._branching_variable(box)) is None:
                stack.append((box, every_rule))
            else:
                upper = box.copy()
                lows, highs = box.corners
                box.highs[index] = (lows[index] + highs[index]) // 2
                upper.lows[index] = box.highs[index] + 1
                stack += ((half, self.propagator.watchers[index]) for half in (upper, box))

    def _branching_variable(self, box: Box) -> int | None:
        """The number of the variable to branch on next in `box`, or None if there is none.

        It is the first unfixed one of `self.first`, or else the unfixed one with the smallest range
        among the constraints that may still fail.
        """
        for index in self.first:
            if box.lows[index] != box.highs[index]:
                return index
        best = None
        narrowest: Bound = INFINITY
        is_settled, watchers = box.settled.__getitem__, self.propagator.watchers
        for index, (low, high) in enumerate(zip(box.lows, box.highs, strict=True)):
            if low != high and high - low < narrowest and not all(map(is_settled, watchers[index])):
                best, narrowest = index, high - low
                if narrowest == 1:
                    break
        return best

    def _consult_z3(self, boxes: list[Box]) -> tuple[list[Box], bool]:
        """Drop the boxes that z3 finds empty, and cut the others around a solution that it finds.

        The second result says whether z3 answered for all of them.
        """
        self.used_z3 = True
        kept: list[Box] = []
        for place, box in enumerate(boxes):
            try:
                point = smt.solve(self.propagator.remaining(box), _SECONDS_A_QUESTION)
            except smt.Unknown:
                return kept + boxes[place:], False
            if point is not None:
                kept += _around(box, point)
        return kept, True


def _around(box: Box, point: Sequence[int]) -> Iterator[Box]:
    """Cut the box into disjoint boxes, of which the last is `point` alone."""
    for index, value in paced(enumerate(point)):
        for low, high in ((box.lows[index], value - 1), (value + 1, box.highs[index])):
            if low <= high:
                part = box.copy()
                part.lows[index], part.highs[index] = low, high
                yield part
        box.lows[index] = box.highs[index] = value
    yield box


def volume(box: Box) -> int:
    """The number of integer points in a finite box."""
    return math.prod(high - low + 1 for low, high in paced(zip(*box.corners, strict=True)))


def points(lows: Sequence[int], highs: Sequence[int]) -> Iterator[list[int]]:
    """Yield each integer point within the bounds. `itertools.product` would store each range."""
    point = list(lows)
    free = [index for index in reversed(range(len(point))) if lows[index] < highs[index]]
    while True:
        tick()
        yield point[:]
        for index in free:
            point[index] += 1
            if point[index] <= highs[index]:
                break
            point[index] = lows[index]
        else:
            return


def points_of(problem: Problem, variables: Sequence[int]) -> Iterator[list[int]]:
    """Yield every joint value of some of a problem's variables, whose ranges must be finite."""
    sides = problem.lowers, problem.uppers
    return points(*([known_whole(side[at]) for at in variables] for side in sides))


def some_solution(problem: Problem) -> list[int] | None:
    """One solution, or None if there is none: by a short search, and else by z3."""
    try:
        return next(Search(problem, _NODES_BEFORE_Z3 + 2 * len(problem.names)).solutions(), None)
    except GaveUp:
        return smt.solve(problem)


def listed(problem: Problem, most: int) -> list[list[int]] | None:
    """Every solution, or None if there are more than `most` or they are too hard to find."""
    # A node of a large problem costs more, so fewer are tried.
    nodes = min(8 * most, 4_000_000 // (len(problem.names) + 1))
    if nodes < len(problem.names):
        return None
    try:
        found = list(islice(Search(problem, nodes).solutions(), most + 1))
    except GaveUp:
        return None
    return found if len(found) <= most else None
