"""The paper's theorem and its aggregation lemma, worked out here without the passes."""

import math

import pytest

import ilpc
from support import STAGES
from support.brute import on_source, solutions_of


def theorem(n, m, clause):
    """The 5n solutions, in the order in which the spec declares its variables."""
    gamma, levels = 4 * n + 1, n.bit_length() - 1
    block = gamma**m
    whole = sum(block ** (3 * i + k) * gamma ** clause[i][k] for i in range(n) for k in range(3))
    for i in range(n):
        bits = [i >> (levels - 1 - place) & 1 for place in range(levels)]
        powers = [gamma ** (i >> (levels - done) << (levels - done)) for done in range(levels + 1)]
        z, q, r = [whole], [], []
        for level, bit in enumerate(bits):
            upper, lower = divmod(z[-1], block ** (3 * n >> (level + 1)))
            q.append(upper), r.append(lower), z.append(upper if bit else lower)
        c = [gamma**number for number in clause[i]]
        shared = (*bits, *powers, *z, *q, *r, z[-1] // block, *c)
        yield (*shared, c[0], gamma**i, 0, 1, 0, 0, 0)
        yield (*shared, c[1], gamma**i, 0, 0, 1, 0, 0)
        yield (*shared, c[2], 2 * gamma**i, 0, 0, 0, 1, 0)
        yield (*shared, 0, gamma**i, 1, 0, 0, 0, 1)
        yield (*shared, 0, 0, 1, 0, 0, 0, 0)


@pytest.mark.parametrize("method", ["tight", "paper"])
@pytest.mark.parametrize("n", [1, 2, 4, 8])
def test_every_stage_has_the_solutions_of_the_theorem(n, method):
    m = n + 1
    clause = [[(i * i + 2 * k + i * k) % m for k in range(3)] for i in range(n)]
    compiled = ilpc.compile_file("bin_packing", {"n": n, "m": m, "clause": clause}, method=method)
    assert {variable.role for variable in compiled.linear.variables} == {"source"}
    expected = sorted(theorem(n, m, clause))
    assert len(set(expected)) == 5 * n
    for stage in STAGES:
        points = list(solutions_of(compiled.stage(stage)))
        assert on_source(compiled.stage(stage), points) == expected
    (row,) = compiled.knapsack.rows
    assert all(sum(size * p[name] for name, size in row.terms.items()) == row.rhs for p in points)


@pytest.mark.parametrize("spec", ["bin_packing", "select", "coins"])
def test_the_paper_method_is_the_lemma_digit_for_digit(spec):
    compiled = ilpc.compile_file(spec, method="paper")
    a, b, u = compiled.equality.matrices()
    k, d, total = len(b), len(u), sum(u)
    delta = max(abs(entry) for row in a for entry in row)
    base = delta * total + max(*map(abs, b), *u) + delta + 2
    fillers = [base ** (k + j) + base ** (k + d) for j in range(d)]
    sizes = [sum(base**i * a[i][j] for i in range(k)) + fillers[j] for j in range(d)]
    capacity = sum(base**i * digit for i, digit in enumerate([*b, *u, total]))
    assert compiled.knapsack.matrices()[:2] == ([[*sizes, *fillers, base ** (k + d)]], [capacity])


@pytest.mark.parametrize("spec", ["bin_packing", "select", "job_shop"])
def test_the_tight_radices_follow_the_formula(spec):
    *digits, top = ilpc.compile_file(spec).knapsack.digits
    for digit in digits:
        reaches = (-(-abs(a) * (2 * top.rhs + 4) // top.terms[j]) for j, a in digit.terms.items())
        assert digit.radix == abs(digit.rhs) + max(reaches) + 2
    assert all(math.log2(weight).is_integer() for weight in top.terms.values())
    assert not any(
        name.startswith("slack") for d in digits if "bound" in d.label for name in d.terms
    )


def test_the_papers_example_has_the_expected_size_at_n_64():
    system = ilpc.compile_file("bin_packing", {"n": 64, "m": 96}).knapsack
    assert len(system.variables) <= 160
    assert system.rows[0].rhs.bit_length() <= 2_000_000
    assert f"a capacity of {system.rows[0].rhs.bit_length():,} bits" in repr(system)
