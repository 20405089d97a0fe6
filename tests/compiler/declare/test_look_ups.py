"""A loop with an equation costs the steps that it meets, in the compiler and in the engine."""

import pytest

import ilpc
from ilpc.engine.evaluation import Ground
from support.brute import error_of

N = 400
HEAD = f"""
param n = {N}
param to[a in 1..n] = (7*a) mod n + 1
set E = {{(a, to[a]) for a in 1..n}}
var x[1..n] binary
"""
TO = {a: 7 * a % N + 1 for a in range(1, N + 1)}
LOOPS = {
    "a in 1..n where to[a] = v": lambda v: [a for a in TO if TO[a] == v],
    "a in 1..n where v - 1 = to[a] - 1 and a > 3": lambda v: [
        a for a in TO if TO[a] == v and a > 3
    ],
    "(a, b) in E where b = v": lambda v: [a for a in TO if TO[a] == v],
    "(a, b) in E where a = v or b = v": lambda v: [a for a in TO if v in (a, TO[a])],
    "(a, b) in E, k in 1..1 where b = v": lambda v: [a for a in TO if TO[a] == v],
    "a in 1..n where a - v = 1": lambda v: [v + 1] * (v < N),
    "a in v..n where to[a] = v": lambda v: [a for a in TO if TO[a] == v <= a],
    "a in 1..n where a > 1 and to[a - 1] = v": lambda v: [a for a in TO if TO.get(a - 1) == v],
    "(b, c) in E, (a, d) in E where b = v and d = c": lambda v: [v],
    "a in 1..10^15 where a = v": lambda v: [v],
}
FEW_STEPS = ilpc.Limits(steps=3 * N)


@pytest.mark.parametrize("loop", LOOPS)
def test_a_look_up_counts_only_the_members_that_match(loop, monkeypatch):
    text = f"{HEAD}c: sum(x[a] for a in {{}}) = 0\nrow: sum(x[a] for {loop}) = 1 for v in 1..n"
    compiled = ilpc.compile_string(text, limits=FEW_STEPS)
    expected = [[f"x[{a}]" for a in LOOPS[loop](v)] for v in range(1, N + 1)]
    assert [list(row.terms) for row in compiled.linear.rows] == expected

    reads = []
    monkeypatch.setattr(
        Ground, "number", lambda *own, read=Ground.number: reads.append(0) or read(*own)
    )
    problem = Ground(compiled._pipeline.spec, FEW_STEPS).problem()
    found = [
        [problem.names[at] for at in each.formula.mentioned()] for each in problem.requirements
    ]
    assert found[1:] == expected and len(reads) < 60 * N


@pytest.mark.parametrize("loop", ["a in 1..n where to[a] <= v", "a in 1..n where 0*a = 0*v"])
def test_a_scan_and_a_look_up_with_many_matches_are_held_to_the_step_limit(loop):
    text = f"{HEAD}sum(x[a] for {loop}) = 1 for v in 1..n"
    assert f"needs {N * N:,} loop steps" in error_of(text, limits=FEW_STEPS)


def test_an_equation_with_no_value_is_still_an_error():
    text = f"{HEAD}sum(x[a] for a in 1..n where to[a + 1] = v) = 1 for v in 1..n"
    assert f"`to[{N + 1}]` does not exist" in error_of(text)


@pytest.mark.parametrize(
    ("line", "count"),
    [
        ("y[k] = 1 for k in 1..3, i in 1..2 where T[i] = T[k] and i = k + 1", 4),
        ("y[i] = 1 for i in 1..3, j in 1..T[i] where i <= 2 and T[i] = 1", 2),
    ],
)
def test_the_engine_skips_an_undefined_step_that_the_compiler_never_meets(line, count):
    model = ilpc.compile_string(f"param T[1..2] = [1, 1]; var y[1..3] binary; {line}")
    assert (model.count(), model.check().status) == (count, "proved")
