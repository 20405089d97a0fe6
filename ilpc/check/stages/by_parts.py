"""Shows that a long sum is 0 everywhere, where each summand depends on few values.

A function on a box is, in exactly one way, a sum of *parts*: terms c·[x = a]·[y = b]·…, in which no
value is its variable's lower bound. So a sum is 0 exactly if, over all the summands, each part
cancels.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import TypeAlias

from ilpc.check.stages.one_pass import OnePass
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact, known_whole
from ilpc.engine.search import points_of
from ilpc.engine.terms import GroundTerm, combination

_MOST_POINTS = 2_000
# The size of each part, by the variables and the values at which it counts.
Parts: TypeAlias = dict[tuple[tuple[int, int], ...], Exact]


def is_zero_by_parts(total: GroundTerm, one_pass: OnePass) -> bool:
    """Whether the sum `total` is 0 at all values of the spec's variables, tested summand by
    summand.

    Each helper takes the value that the compiler's formula gives it. False also if a summand has
    too many cases to list, or divides by 0.
    """
    summands = summands_by_variables(total, one_pass)
    if not all(has_few_points(variables, one_pass) for variables in summands):
        return False
    try:
        parts = parts_of(summands, one_pass)
    except ZeroDivisionError:
        return False
    parts[()] += total.constant
    return not any(parts.values())


def summands_by_variables(total: GroundTerm, one_pass: OnePass) -> dict[frozenset[int], GroundTerm]:
    """Split a sum into partial sums, keyed by the set of the spec's variables that each depends on.

    A helper depends on the variables that it is computed from. The constant is left out.
    """
    summands = [GroundTerm(0, {column: scale}) for column, scale in total.variables.items()]
    summands += (GroundTerm(0, {}, (each,)) for each in total.operations)
    alike: dict[frozenset[int], list[tuple[Exact, GroundTerm]]] = defaultdict(list)
    for summand in paced(summands):
        under = (one_pass.variables_under[column] for column in summand.mentioned())
        alike[frozenset().union(*under)].append((1, summand))
    return {variables: combination(own) for variables, own in alike.items()}


def has_few_points(variables: Iterable[int], one_pass: OnePass) -> bool:
    """Whether these variables have few enough joint values to try them all."""
    after = one_pass.after
    return math.prod(after.uppers[at] - after.lowers[at] + 1 for at in variables) <= _MOST_POINTS


def parts_of(summands: Mapping[frozenset[int], GroundTerm], one_pass: OnePass) -> Parts:
    """Expand a sum into its unique form Σ c·[x = a]·[y = b]·…, and return the coefficients c.

    Each key is the (variable, value) pairs of one product, and no value is its variable's lower
    bound. Helpers take the values that the compiler's formulas give them. Raises
    `ZeroDivisionError` if a divisor is 0 at a point that only other constraints rule out.
    """
    parts: Parts = defaultdict(int, {(): 0})
    for variables, summand in summands.items():
        ordered = sorted(variables)
        lows = [known_whole(one_pass.after.lowers[at]) for at in ordered]
        value_at, points = one_pass.at_witnesses(summand), points_of(one_pass.after, ordered)
        table = {tuple(point): value_at(dict(zip(ordered, point, strict=True))) for point in points}
        for place, low in enumerate(lows):
            for point in table:
                if point[place] != low:
                    table[point] -= table[*point[:place], low, *point[place + 1 :]]
        for point, value in table.items():
            moved = zip(ordered, point, lows, strict=True)
            parts[tuple((at, own) for at, own, low in moved if own != low)] += value
    return parts
