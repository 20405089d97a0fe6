"""Faults in sets, text and look-ups that random specs have found."""

from itertools import product

import pytest

import ilpc
from support.brute import assert_one_to_one
from support.symbolic import assert_same_solutions


def test_a_look_up_of_a_text_keeps_it_text_in_the_checker():
    text = 'set S = {"a", "b"}; var x[k in S where k = "b"] binary; x["b"] = 1'
    compiled = ilpc.compile_string(text)
    assert list(compiled.solutions()) == [{"x[b]": 1}]
    assert compiled.check().status == "proved"


def test_a_quotient_by_a_guarded_entry_has_bounds():
    text = "param W[1..2] = [3, 0]; var x in 1..2; var t integer\n"
    assert_one_to_one(text + "t = if W[x] != 0 then 7 div W[x] else 1", [(1, 2), (2, 1)])


@pytest.mark.parametrize(
    ("declaration", "given"),
    [("param W[Names]", {"W": {"b": 2}}), ("param W[1..1] in Names", {"W": ["b"]})],
)
def test_given_texts_beside_a_set_that_stays_a_symbol(saved, declaration, given):
    path = saved(
        f'set Names = {{"b"}}; {declaration}; var x[Names] binary; x[k] <= 0 for k in Names'
    )
    assert "for k in Names" in ilpc.symbolic(path, given)


@pytest.mark.parametrize(
    "text",
    [
        "set S = {2, 0}; param W[s in S] = s; var x in 2..3; x in S -> W[x] = 2",
        "param n = 2; param W[i in 1..n] = i; var x in 2..3; x <= n; minimize W[x]",
    ],
)
def test_symbolic_output_never_names_an_entry_that_a_guard_hides(saved, text):
    assert_same_solutions(path := saved(text), ilpc.symbolic(path), {})


def test_a_made_up_entry_inside_an_index_loses_no_solution():
    text = """set S = {3, 0, 1}; param W[S] = [-1, -1, 1]; var y in 1..2; var z[0..1] binary
    y in S -> z[W[y]] = 0"""
    points = product((1, 2), (0, 1), (0, 1))
    assert_one_to_one(text, [(y, a, b) for y, a, b in points if y == 2 or b == 0])
