"""Decides emitted instances from their JSON, with no SAT solver and none of ilpc's search."""

import math
import random
from itertools import product
from types import SimpleNamespace

from support.brute import solutions_of

# With no variable, no clause, an empty clause, a tautology, or a repeated literal.
UNUSUAL_FORMULAS = [
    (0, []),
    (3, []),
    (0, [[]]),
    (2, [[1, 2], []]),
    (1, [[1, -1]]),
    (1, [[1], [-1]]),
    (2, [[-2], [2, 1, 1, 1, 1]]),
    (2, [[1, 2], [-1], [-2]]),
]


def random_formula(seed):
    """A random CNF formula so small that about half are unsatisfiable: its size and clauses."""
    draw = random.Random(seed)
    variables = draw.choice([2, 2, 3])
    literals = [sign * v for v in range(1, variables + 1) for sign in (1, -1)]
    lengths = draw.choices([1, 2, 3, 4], [8, 6, 2, 1], k=draw.randint(3, 5))
    return variables, [draw.choices(literals, k=length) for length in lengths]


def dimacs(variables, clauses):
    lines = (" ".join(map(str, [*clause, 0])) for clause in clauses)
    return "\n".join([f"p cnf {variables} {len(clauses)}", *lines, ""])


def is_satisfiable(variables, clauses):
    return any(
        all(any(values[abs(k) - 1] == (k > 0) for k in clause) for clause in clauses)
        for values in product((False, True), repeat=variables)
    )


def _row(terms, rhs):
    return SimpleNamespace(
        terms={n: int(a) for n, a in terms.items() if int(a)}, sense="=", rhs=int(rhs)
    )


def full_bins(knapsack):
    """Every way to fill a bin exactly."""
    digits = [_row(digit["terms"], digit["rhs"]) for digit in knapsack["digits"]]
    return list(solutions_of(SimpleNamespace(digits=digits)))


def count_at(count, guess):
    """The value at `guess` of a multiplicity that the JSON gives as a linear formula."""
    return int(count["const"]) + sum(int(a) * guess[name] for name, a in count["terms"].items())


def choose(columns, bins, counts, guesses):
    """Find how often to use each full bin in `columns`, and a guess, to meet the counts.

    None if no `bins` of them add up to the counts.
    """
    names = [f"use {at}" for at in range(len(columns))]
    variables = [
        SimpleNamespace(name=g["name"], lower=int(g["lower"]), upper=int(g["upper"]))
        for g in guesses
    ]
    variables += [SimpleNamespace(name=name, lower=0, upper=int(bins)) for name in names]
    rows = [_row(dict.fromkeys(names, 1), bins)]
    for item, count in counts.items():
        uses = {name: column.get(item, 0) for name, column in zip(names, columns, strict=True)}
        rows.append(_row(uses | {g: -int(a) for g, a in count["terms"].items()}, count["const"]))
    point = next(solutions_of(SimpleNamespace(digits=[], rows=rows, variables=variables)), None)
    return point and (
        [point[name] for name in names],
        {g["name"]: point[g["name"]] for g in guesses},
    )


def subsets_that_make(weights, goal, told_apart, most_states=200_000):
    """Subsets that add up to the goal, as lists of 0 and 1, from these numbers alone.

    There is one for each way to choose among the positions `told_apart`. None if the dynamic
    program has more than `most_states`.
    """
    order = sorted(range(len(weights)), key=lambda at: -weights[at])
    states = {(goal, frozenset()): frozenset()}
    for done, at in enumerate(order, 1):
        later = [weights[other] for other in order[done:]]
        reach, divisor = sum(later), math.gcd(*later) or 1
        with_it = {
            (rest - weights[at], own | ({at} & told_apart)): taken | {at}
            for (rest, own), taken in states.items()
        }
        states = {
            (rest, own): taken
            for (rest, own), taken in (with_it | states).items()
            if 0 <= rest <= reach and rest % divisor == 0
        }
        if len(states) > most_states:
            return None
    found = (taken for (rest, _), taken in states.items() if rest == 0)
    return [[int(at in taken) for at in range(len(weights))] for taken in found]
