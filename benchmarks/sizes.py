"""Prints item types and capacity bits against n, for each construction of the reduction."""

import random

from measure import heading, row

import ilpc

CONSTRUCTIONS = {
    "The paper's appendix and lemma": ("appendix_restored", "paper"),
    "Its constraints, our big-Ms, its lemma": ("paper", "paper"),
    "Its constraints, tight": ("paper", "tight"),
    "Compact, tight": ("compact", "tight"),
}


def occurrences(n: int, m: int) -> list[list[int]]:
    """A seeded random well-structured formula in which every clause has two literals."""
    clauses = [place % m for place in range(3 * n)]
    random.Random(n).shuffle(clauses)
    return [clauses[3 * i : 3 * i + 3] for i in range(n)]


def size(spec: str, method: str, n: int) -> str:
    m = 3 * n // 2
    values = {"n": n, "m": m, "clause": occurrences(n, m)}
    system = ilpc.compile_file(spec, values, method=method).knapsack
    return f"{len(system.variables)} / {system.capacity_bits:,}"


if __name__ == "__main__":
    heading("Item types / bits of the capacity", "n", *CONSTRUCTIONS)
    for n in (4, 8, 16, 32, 64, 128, 256):
        row(n, *(size(spec, method, n) for spec, method in CONSTRUCTIONS.values()))
