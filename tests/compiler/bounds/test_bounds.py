"""Bounds that are inferred for `integer` variables."""

import pytest

import ilpc
from support.brute import assert_one_to_one, error_of


@pytest.mark.parametrize(
    ("constraints", "bounds"),
    [
        ("t = x + 1", (-1, 4)),
        ("t + t = 2*x", (-2, 3)),
        ("0 < t < 5", (1, 4)),
        ("t = x*x", (0, 9)),
        ("t = x^3 - 1", (-9, 26)),
        ("abs(t - 1) <= 2", (-1, 3)),
        ("t^2 <= 10", (-3, 3)),
        ("t = max(x, 0)", (0, 3)),
        ("t = 2^(x + 2)", (1, 32)),
        ("t >= 0 and 2^t <= 100", (0, 7)),
        ("t = 1 or t = 5", (1, 5)),
        ("t*(x + 3) = 12", (2, 12)),
        ("t div 3 = x", (-6, 12)),
        ("var u integer; t = 2*u; u = x", (-4, 6)),
    ],
)
def test_inferred_bounds_are_as_expected_and_check_proves_them(constraints, bounds):
    compiled = ilpc.compile_string(f"var t integer; var x in -2..3; {constraints}")
    t = compiled.linear.variables[0]
    assert (t.lower, t.upper) == bounds
    assert [finding.status for finding in compiled.check().findings] == ["proved"] * 5


def test_a_long_chain_is_followed_to_its_end():
    text = "var t[0..500] integer; t[i] = t[i-1] + 2 for i in 1..500; t[500] = 0"
    assert ilpc.compile_string(text).linear.variables[0].lower == -1000


@pytest.mark.parametrize("constraints", ["t >= 0", "", "s -> t = 1", "t != 3"])
def test_a_missing_bound_names_the_variable(constraints):
    assert "bound for `t`" in error_of(f"var t integer; var s binary; {constraints}")


def test_propagation_stops_when_bounds_creep():
    text = "var t, u integer; t < u; u < t; 0 <= t <= 10^30; 0 <= u <= 10^30"
    assert ilpc.compile_string(text).count() == 0


def test_contradictory_constraints_compile_to_no_solution():
    assert_one_to_one("var t, u integer; t >= 1; t <= 0; u >= t", [])
