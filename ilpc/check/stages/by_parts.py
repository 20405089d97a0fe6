"""Shows that a long sum is 0 everywhere, where each summand depends on few values.

A function on a box is one sum of parts, each of which is 0 unless some variables leave their lower
bounds for given values. So it is 0 exactly if, over all the summands, each such part cancels.
"""

import math
from collections import defaultdict

from ilpc.check.stages.one_pass import OnePass, witness
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact, known_whole
from ilpc.engine.search import points_of
from ilpc.engine.terms import Term, combination

_MOST_POINTS = 2_000


def is_zero_by_parts(total: Term, one_pass: OnePass) -> bool:
    """With each helper at its witness value. False also where it cannot be told this way."""
    after, under = one_pass.after, one_pass.variables_under
    summands = [Term(0, {column: scale}) for column, scale in total.variables.items()]
    summands += (Term(0, {}, (each,)) for each in total.operations)
    alike: dict[frozenset[int], list[tuple[Exact, Term]]] = defaultdict(list)
    for summand in paced(summands):
        alike[frozenset().union(*map(under, summand.mentioned()))].append((1, summand))
    sizes = (math.prod(after.uppers[at] - after.lowers[at] + 1 for at in each) for each in alike)
    if max(sizes, default=0) > _MOST_POINTS:
        return False
    parts: dict[tuple[tuple[int, int], ...], Exact] = defaultdict(int, {(): total.constant})
    for variables, own in alike.items():
        ordered = sorted(variables)
        lows = [known_whole(after.lowers[at]) for at in ordered]
        table = _table(combination(own), ordered, one_pass)
        for place, low in enumerate(lows):
            for point in table:
                if point[place] != low:
                    table[point] -= table[*point[:place], low, *point[place + 1 :]]
        for point, value in table.items():
            moved = zip(ordered, point, lows, strict=True)
            parts[tuple((at, own) for at, own, low in moved if own != low)] += value
    return not any(parts.values())


def _table(term: Term, variables: list[int], one_pass: OnePass) -> dict[tuple[int, ...], Exact]:
    hints: dict[int, Term] = {}
    pending = list(term.mentioned())
    while pending:
        if (column := pending.pop()) >= one_pass.kept and column not in hints:
            hints[column] = witness(one_pass.recipes[column])
            pending += hints[column].mentioned()
    table = {}
    for point in points_of(one_pass.after, variables):
        values = dict(zip(variables, point, strict=True))
        for column in sorted(hints):
            values[column] = known_whole(hints[column].value(values))
        table[tuple(point)] = term.value(values)
    return table
