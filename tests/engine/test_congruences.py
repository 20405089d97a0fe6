"""Propagation by divisibility, against brute force."""

import random
from itertools import product

from ilpc.engine.propagation import SearchPropagator
from ilpc.engine.search import Search
from ilpc.engine.terms import GroundTerm, Problem, Requirement, compare


def equation(scales, rhs, lows, highs):
    formula = compare(GroundTerm(0, dict(enumerate(scales))), "=", GroundTerm(rhs))
    return Problem([f"x{at}" for at in range(len(scales))], lows, highs, [Requirement("", formula)])


def test_equations_with_few_coefficients_keep_all_their_solutions():
    chance, solvable = random.Random(27), 0
    for _ in range(600):
        few = [chance.choice([-1, 1]) * chance.randint(2, 12) for _ in range(chance.randint(2, 4))]
        scales = [chance.choice(few) for _ in range(chance.randint(2, 4))]
        lows = [chance.randint(-4, 2) for _ in scales]
        highs = [low + chance.randint(0, 6) for low in lows]
        box = list(product(*(range(low, high + 1) for low, high in zip(lows, highs, strict=True))))
        sums = [sum(a * x for a, x in zip(scales, point, strict=True)) for point in box]
        rhs = chance.choice(sums) + chance.choice([0, 0, 1])
        right = [list(point) for point, total in zip(box, sums, strict=True) if total == rhs]
        assert sorted(Search(equation(scales, rhs, lows, highs)).solutions()) == right
        solvable += bool(right)
    assert 300 < solvable < 600


def test_one_side_of_a_fork_empties_the_other_with_no_search():
    u = 10**40
    fork = equation([u + 1, u + 1, u, u], u * (u + 1), [7, 0, 0, 0], [7, u, u + 1, u + 1])
    root = SearchPropagator(fork).root
    assert root.lows == root.highs == [7, u - 7, 0, 0]
