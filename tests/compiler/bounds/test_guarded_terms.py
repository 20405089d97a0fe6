"""A divisor, an exponent or an index may be undefined only where that does not count."""

import re
from itertools import product

import pytest

import ilpc
from ilpc.check import source_problem
from ilpc.compiler.bounds.guarded_terms import GuardedTerms
from support.brute import assert_one_to_one, error_of

HEAD = """
import all_different
param T[1..3] = [0, 3, 1]; param Far[{-2, 3, 900}] = [4, 1, 2]
param Up[i in -1..3, j in -1..3 where i < j] = i*j
var x, y in -2..3; var s binary
"""
T, FAR = {1: 0, 2: 3, 3: 1}, {-2: 4, 3: 1}
PROTECTED = {
    "y != 0 -> x div y = 1": lambda x, y, s: y == 0 or x // y == 1,
    "x mod y = 1 or y = 0": lambda x, y, s: y == 0 or x % y == 1,
    "x div y = 1 and y < 0": lambda x, y, s: y < 0 and x // y == 1,
    "x mod y = -1; y != 0": lambda x, y, s: y != 0 and x % y == -1,
    "all_different([x, y]); 2 div (y - x) = s": lambda x, y, s: x != y and 2 // (y - x) == s,
    "x*y != 0 -> 3 div (x*y) = s": lambda x, y, s: x * y == 0 or 3 // (x * y) == s,
    "y mod 2 = 1 -> x div y = s": lambda x, y, s: y % 2 == 0 or x // y == s,
    "y = if x >= 0 then 2^x else s": lambda x, y, s: y == (2**x if x >= 0 else s),
    "1 <= x <= T[x] + 1": lambda x, y, s: x >= 1 and x <= T[x] + 1,
    "x > 0 and T[x] > 0 -> T[T[x]] = s": lambda x, y, s: x <= 0 or not T[x] or T[T[x]] == s,
    "s -> T[x] = y; s -> x >= 1": lambda x, y, s: not s or (x >= 1 and T[x] == y),
    "(if x > 0 then T[x] else 0) > 0 -> T[T[x]] = s": lambda x, y, s: not T.get(x) or T[T[x]] == s,
    "s = (x > 0 and T[x] = y)": lambda x, y, s: s == (x > 0 and T[x] == y),
    "x in {-2, 3}; Far[x] > y": lambda x, y, s: x in FAR and FAR[x] > y,
    "-1 <= x < y -> Up[x, y] = s": lambda x, y, s: not -1 <= x < y or x * y == s,
    "forall(x + k in 1..3 -> T[x + k] != y for k in 0..1)": lambda x, y, s: all(
        T.get(x + k) != y for k in (0, 1)
    ),
    "(x > 0 xor s) and not s -> T[x] = y": lambda x, y, s: s or x <= 0 or T[x] == y,
}
UNPROTECTED = [
    "x div y = 1",
    "s -> x div y = 1",
    "x != 0 -> x div y = 1",
    "y != 0 <-> x div y = 1",
    "y != 0 xor x div y = 1",
    "y = 0 -> x div y = 1",
    "(x > 0)*T[x] = 1",
    "T[x] + 1 = T[x]",
    "(T[x] > 1) >= 2",
    "x >= 0 -> T[x] = 1",
    "T[x] > 5 and T[x] < -5",
    "T[x] > 5; T[x] < -5",
    "x > 0 -> T[T[x]] = 1",
    "y != 0 -> x div y = 1; x div y <= 2",
    "y = if x >= 0 then 1 else 2^x",
    "y >= 1 -> T[y] = 1 or s; minimize T[y]",
    "x >= k -> T[x] = y for k in 0..1",
    "exists(T[x] = 1 and x >= k for k in 0..1)",
    "x != 0; Far[x] = 1",
    "-1 <= x <= y -> Up[x, y] = s",
]


@pytest.mark.sweep(every=3)
@pytest.mark.parametrize("lines", PROTECTED)
def test_a_protected_term_keeps_the_solutions(lines, monkeypatch):
    box = product(range(-2, 4), range(-2, 4), (0, 1))
    model = assert_one_to_one(HEAD + lines, [at for at in box if PROTECTED[lines](*at)])
    assert model.check().status == "proved"
    monkeypatch.setattr(source_problem, "MOST_LISTED", -1)
    assert {each.step: each.status for each in model.check().findings}[
        "guarded terms have values"
    ] == "proved"
    assert model.check().status == "proved"


@pytest.mark.parametrize("lines", UNPROTECTED)
def test_an_unprotected_term_is_an_error_that_names_a_point(lines):
    assert re.search(r"(?s)<string>:6:\d+: error: this .*nothing rules out", error_of(HEAD + lines))


@pytest.mark.parametrize("lines", UNPROTECTED)
def test_the_checker_finds_an_unprotected_term_without_the_compiler(lines, monkeypatch):
    monkeypatch.setattr(GuardedTerms, "require", lambda *_: None)
    finding = ilpc.compile_string(HEAD + lines).check().findings[0]
    assert (finding.step, finding.status) == ("guarded terms have values", "refuted")


@pytest.mark.parametrize("line", ["x div y = 1", "minimize T[x]", "2^(x - y) >= 2", "T[x + y] = 0"])
def test_following_the_errors_fix_makes_the_spec_compile(line):
    (condition,) = re.findall(r"state `(.*)` as", error_of(HEAD + line))
    assert ilpc.compile_string(f"{HEAD}{line}; {condition}").count() > 0


@pytest.mark.parametrize(
    ("lines", "count"),
    [
        ("x != y -> 1 div (x - y) = 1; x = 0; abs(y) <= 2", 2),
        ("x < y <= x + 3 and T[y - x] = 3; abs(x) <= 1", 3),
        ("x >= 1 and y >= 0 and x + y <= 3 and T[x + y] = 1", 3),
    ],
)
def test_wide_ranges_need_no_search(lines, count):
    text = f"param T[1..3] = [0, 3, 1]; var x, y in -10^12..10^12; {lines}"
    assert ilpc.compile_string(text).count() == count


def test_a_constraint_protects_the_objective_and_a_guarded_quotient_gives_a_bound():
    text = "var d in -2..2; var q integer; d != 0; q = 5 div d; minimize 6 div d"
    expected = [(d, 5 // d) for d in (-2, -1, 1, 2)]
    assert assert_one_to_one(text, expected, goal=lambda at: 6 // at[0]).check().status == "proved"


def test_a_sparse_array_costs_its_elements_and_not_every_pair():
    arcs = {(i, i * k % 23) for i in range(1, 23) for k in (2, 3)}
    text = """
        set E; param cost[(u, v) in E] = u*v mod 5; var same[(u, v) in E] in v..v
        var a, b in 0..22; (a, b) in E; cost[a, b] + same[a, b] <= 4
    """
    model = ilpc.compile_string(text, {"E": arcs})
    found = sorted((each["a"], each["b"]) for each in model.solutions())
    assert found == sorted((u, v) for u, v in arcs if u * v % 5 + v <= 4)
    assert len(model.linear.rows) < 22 * 22 and model.check().status == "proved"
