"""The linearization lemma: where it applies it adds nothing, and it is never just assumed."""

from itertools import product

import pytest

import ilpc
from support.brute import added_columns, assert_one_to_one

HEAD = "var y in -2..4; var a, b in -1..1; var s, t, u binary\n"
EVERY = list(product(range(-2, 5), *[range(-1, 2)] * 2, *[(0, 1)] * 3))
APPLIES = {
    "y = a*s + b*(1 - s)": lambda y, a, b, s, t, u: y == (a if s else b),
    "y - b = (a - b)*s": lambda y, a, b, s, t, u: y == (a if s else b),
    "(2*a + 1)*s < y/2": lambda y, a, b, s, t, u: 2 * (2 * a + 1) * s < y,
    "y = a*s + b*t; s + t <= 1": lambda y, a, b, s, t, u: s + t <= 1 and y == a * s + b * t,
    "y >= a*s + b*t; s + t = 1": lambda y, a, b, s, t, u: s + t == 1 and y >= a * s + b * t,
    "y = a*s + b*t; not (s and t)": lambda y, a, b, s, t, u: s + t <= 1 and y == a * s + b * t,
    "y = a*s + b*t; s*t = 0": lambda y, a, b, s, t, u: s + t <= 1 and y == a * s + b * t,
    "y = a*s + b*t; s + u = 1; t <= u": (
        lambda y, a, b, s, t, u: s + u == 1 and t <= u and y == a * s + b * t
    ),
    "y = a*(1 - s) + b*t; t -> s": lambda y, a, b, s, t, u: t <= s and y == a * (1 - s) + b * t,
    "u -> y = a*s + b*t; s + t <= 1": (
        lambda y, a, b, s, t, u: s + t <= 1 and (not u or y == a * s + b * t)
    ),
    "y = s*sum(a + k*b for k in 1..2)": lambda y, a, b, s, t, u: y == s * (2 * a + 3 * b),
}
DOES_NOT_APPLY = {
    "y = a*s + b*t": lambda y, a, b, s, t, u: y == a * s + b * t,
    "y = a*s + b*t; s + t <= 1 + u": lambda y, a, b, s, t, u: s + t <= 1 + u and y == a * s + b * t,
    "y = a*s + b*t; u -> s + t <= 1": (
        lambda y, a, b, s, t, u: (not u or s + t <= 1) and y == a * s + b * t
    ),
    # Only the row itself keeps s and t apart.
    "(a + 2)*s + (b + 2)*t <= 1": lambda y, a, b, s, t, u: (a + 2) * s + (b + 2) * t <= 1,
}


@pytest.mark.parametrize("text", [*APPLIES, *DOES_NOT_APPLY])
def test_the_lemma_adds_no_column_exactly_where_exclusion_is_proved(text):
    holds = (APPLIES | DOES_NOT_APPLY)[text]
    assert_one_to_one(HEAD + text, [point for point in EVERY if holds(*point)], methods=["tight"])
    assert added_columns(HEAD + text) == (0 if text in APPLIES else 2)


def test_the_lemma_applies_to_a_sum_in_a_family_and_instance_by_instance():
    text = """
        var y[1..3], x[1..12] in 0..5; var chi[1..3, 1..12] binary
        y[i] = sum(x[j]*chi[i, j] for j in 1..12) for i in 1..3
        sum(chi[i, j] for j in 1..12) <= 1 for i in 1..{}
    """
    assert [added_columns(text.format(last)) for last in (3, 2, 0)] == [0, 12, 36]


def test_the_row_for_no_selector_is_left_out_only_if_one_is_always_set():
    def rules(tie):
        rows = ilpc.compile_string(f"{HEAD}y = a*s + b*t; {tie}").linear.rows
        return {row.rule for row in rows}

    assert "lemma, no selector set" in rules("s + t <= 1")
    assert "lemma, no selector set" not in rules("s + t = 1")


def test_each_big_m_is_the_least_and_implied_rows_are_dropped():
    rows = ilpc.compile_string("var y in 0..7; var a in 2..5; var s binary; y = a*s").linear.rows
    assert [(row.terms, row.sense, row.rhs) for row in rows] == [
        ({"y": 1, "a": -1, "s": 5}, "<=", 5),
        ({"y": 1, "a": -1, "s": -5}, ">=", -5),
        ({"y": 1, "s": -7}, "<=", 0),
    ]


def test_a_slack_has_exactly_the_room_that_the_bounds_leave():
    system = ilpc.compile_string("var x in -2..3; var y in 1..4; 2*x - 3*y <= 1").equality
    assert [(v.lower, v.upper, v.offset) for v in system.variables] == [
        (0, 5, -2),
        (0, 3, 1),
        (0, 17, 0),
    ]
