"""Looks quickly for a point at which a system is not one to one with its source problem."""

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from ilpc.dsl.base.numbers import Exact, brief, is_finite
from ilpc.engine.search import GaveUp, Search, listed
from ilpc.engine.terms import Problem

_MOST_LISTED = 150
_POINTS_OF_EACH_KIND = 6
_NODES_A_TRY = 500


def difference(source: Problem, system: Problem, names: Sequence[str]) -> str | None:
    """Describe a point at which `system` is not one to one with `source`, if one is found.

    `names` are those of the source's variables in the system. None is no proof of anything.
    """
    places = {name: place for place, name in enumerate(system.names)}
    if missing := [name for name in names if name not in places]:
        return f"it lacks {missing[0]}"
    kept = [places[name] for name in names]
    for point, images in _images(source, system, kept):
        wanted = int(source.broken_by(point) is None)
        shown = ", ".join(f"{n} = {brief(v)}" for n, v in zip(names[:12], point, strict=False))
        if len(images) != wanted:
            return f"it has {len(images)} solutions, and the spec {wanted}, with {shown}"
        for image in images:
            if _objective_at(source, point) != _objective_at(system, image):
                return f"its objective is another with {shown}"
    return None


def _objective_at(problem: Problem, point: Sequence[int]) -> tuple[bool, Exact | None]:
    """Whether the problem maximizes, and its objective's value at the point if it has one."""
    return problem.maximize, problem.goal.value(point) if problem.goal else None


def _images(
    source: Problem, system: Problem, kept: Sequence[int]
) -> Iterator[tuple[tuple[int, ...], list[list[int]]]]:
    """Yield values of the source's variables, each with the solutions of `system` that extend them.

    `kept` are the numbers of those variables in `system`. If the solutions of both problems can be
    listed, every point that solves either is yielded, with all its extensions. Otherwise only a few
    points are, each with at most two.
    """
    solutions = listed(source, _MOST_LISTED)
    images = None if solutions is None else listed(system, 2 * _MOST_LISTED)
    if solutions is not None and images is not None:
        over: dict[tuple[int, ...], list[list[int]]] = {tuple(point): [] for point in solutions}
        for image in images:
            over.setdefault(tuple(image[place] for place in kept), []).append(image)
        yield from over.items()
        return
    points = list(map(tuple, _some_solutions(source)))
    points += (tuple(image[at] for at in kept) for image in _some_solutions(system))
    for point in dict.fromkeys([*points, *_random_points(source)]):
        with suppress(GaveUp):
            search = Search(system.with_fixed(dict(zip(kept, point, strict=True))), _NODES_A_TRY)
            yield point, list(islice(search.solutions(), 2))


def _some_solutions(problem: Problem) -> Iterator[list[int]]:
    """Yield a few solutions of the problem: two opposite corners of the first boxes of solutions.

    Corners are taken since a fault tends to show at the edge of a range.
    """
    search = Search(problem, _NODES_A_TRY)
    with suppress(GaveUp):
        for box in islice(search.boxes(), _POINTS_OF_EACH_KIND // 2):
            yield from map(search.propagator.complete, box.corners)


def _random_points(problem: Problem) -> Iterator[tuple[int, ...]]:
    """Yield a few random points within the bounds, or nothing if a range is empty or infinite."""
    ends = zip(problem.lowers, problem.uppers, strict=True)
    ranges = [(a, b) for a, b in ends if is_finite(a) and is_finite(b) and a <= b]
    draw = random.Random(0)
    if len(ranges) == len(problem.names):
        for _ in range(_POINTS_OF_EACH_KIND):
            yield tuple(draw.choice((a, b, draw.randint(int(a), int(b)))) for a, b in ranges)
