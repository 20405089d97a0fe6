"""Faults that users of other modelling tools have met, each at every stage."""

import pytest

import ilpc
from support import STAGES
from support.brute import assert_one_to_one

BIG = 2**40
CASES = {
    "negative weights": ("var x, y in 0..3; abs(3*x - 3*y) = 9", [(0, 3), (3, 0)]),
    "even power": ("var x in -3..2; x^2 <= 1", [(-1,), (0,), (1,)]),
    "signed product": ("var x in -3..2; var y in -2..3; x*y <= -6", [(-3, 2), (-3, 3), (-2, 3)]),
    "large coefficient under a guard": (
        "var p binary; var x in 0..3; p -> 10^30*x <= 10^30",
        [(0, 0), (0, 1), (0, 2), (0, 3), (1, 0), (1, 1)],
    ),
    "impossible branch": (
        "var p binary; var x in 0..3; p -> abs(x) <= -1",
        [(0, x) for x in range(4)],
    ),
    "sign of mod": ("var x in -4..4; x mod 3 = 2", [(-4,), (-1,), (2,)]),
    "div folded": ("var x in -9..9; x = 7 div -2", [(-4,)]),
    "div lowered": ("var x in -9..9; var a in 6..7; x = a div -2", [(-4, 7), (-3, 6)]),
    "constant left operand": ("var y in 1..4; 7 mod y = 1", [(2,), (3,)]),
    "narrow and far": ("var x, y in 2^40..2^40+1; x*x - y*y = 2^41 + 1", [(BIG + 1, BIG)]),
    "past 4,300 digits": ("var x, y binary; (10^5000+1)*x + 10^5000*y = 10^5000", [(0, 1)]),
    "free helpers": (
        "var p binary; var x, y in 0..2; p -> max(x, y) != 1",
        [(p, x, y) for p in (0, 1) for x in range(3) for y in range(3) if not p or max(x, y) != 1],
    ),
    "cancelling": ("var x in 1..4; var y binary; x - x + y = 1", [(x, 1) for x in range(1, 5)]),
    "constant and true": ("var x in 0..2; sum(x for i in 1..0) <= 4", [(0,), (1,), (2,)]),
    "constant and false": ("var x in 0..2; sum(x for i in 1..0) >= 1", []),
    "empty model": ("", [()]),
    "empty and false": ("0 = 1", []),
    "fixed and false": ("var x in 2..2; x = 1", []),
    "empty range": ("var x in 3..2; var y binary", []),
    "keyword prefixes": ("var notx, index, format binary; notx + index + format = 3", [(1, 1, 1)]),
    "solvers err early": ("var x, y in 0..3; 10^15*x - (10^15 - 1)*y = 1", [(1, 1)]),
    "one selector twice": (
        "var s[1..2], y[1..1] binary; var a in 2..2; var b in 1..2; s[1] + s[2] <= 1\n"
        "s[i]*b + s[j]*b + sum(y[k] for k in 1..1) <= a for i in 1..2, j in 1..2",
        [(0, 0, y, 2, b) for y in (0, 1) for b in (1, 2)] + [(0, 1, 0, 2, 1), (1, 0, 0, 2, 1)],
    ),
    "indices that cancel": (
        "param T[i in 0..11, j in 0..11] = 3*i + j\n"
        "var x in 0..11; var y in 0..99; y = T[x, 11 - x]",
        [(x, 2 * x + 11) for x in range(12)],
    ),
    "zero to the zero": ("var x in 0..3; var y binary; y = 0^x", [(0, 1), (1, 0), (2, 0), (3, 0)]),
    "empty range under an inferred one": ("var x in 1..0; var t integer; t = 6 div x", []),
    "one column twice": (
        "var x[1..2] in 0..2; x[i] + x[j] <= 2 for i in 1..2, j in 1..2",
        [(0, 0), (0, 1), (1, 0), (1, 1)],
    ),
    "one column in two sums": (
        "var x[1..2] in -1..1; x[1] + x[2] - sum(2*x[i] for i in 1..k) = 0 for k in 1..2",
        [(0, 0)],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_each_known_pitfall_has_the_right_solutions_at_every_stage(name):
    text, solutions = CASES[name]
    compiled = assert_one_to_one(text, solutions)
    assert [compiled.count(stage) for stage in STAGES] == [len(solutions)] * 3
    assert compiled.check().status == "proved"


def test_a_long_sum_written_out():
    terms = " + ".join(f"{i}*x[{i}]" for i in range(1, 5001))
    compiled = ilpc.compile_string(f"var x[1..5000] binary; var s binary; ({terms})*s <= 7")
    first = compiled.linear.rows[0]
    assert first.terms["x[5000]"] == 5000
    assert len(compiled.knapsack.digits) > 5000
