"""One contract for every rule: on the whole box, each helper has exactly one value."""

import math
import pkgutil
from importlib import import_module
from itertools import product

import pytest

import ilpc
from ilpc.check import source_problem
from ilpc.compiler import operators
from ilpc.compiler.linearize import rules
from support import FORMULATIONS
from support.brute import added_columns, assert_one_to_one
from support.terms import ARRAY, BOX, BY_MODULE, HEAD, ON_THE_ARRAY, TERMS


def assert_both_are_proved(text):
    for formulation in FORMULATIONS:
        assert ilpc.compile_string(text, formulation=formulation).check().status == "proved"


def test_every_rule_has_a_case_and_the_usual_docstring():
    modules = {
        each.name: import_module(f"{package.__name__}.{each.name}")
        for package in (operators, rules)
        for each in pkgutil.iter_modules(package.__path__)
    }
    for name, module in modules.items():
        assert all(f"\n{part}: " in module.__doc__ for part in ("Mathematics", "Needs", "Adds")), (
            name
        )
        # The cases of a function are made from its meaning.
        own = getattr(module, "OPERATORS", ())
        assert (name in (*BY_MODULE, "element")) != bool(
            own and all(each.is_called for each in own)
        ), name


@pytest.mark.sweep(every=3)
@pytest.mark.parametrize("term", TERMS)
def test_an_operators_helpers_have_exactly_one_value(term):
    meaning = TERMS[term]
    assert_one_to_one(
        f"{HEAD}minimize {term}", BOX, methods=["tight"], goal=lambda at: meaning(*at[:2])
    )
    guarded = [(x, y, p) for x, y, p in BOX if not p or meaning(x, y) != 1]
    assert_one_to_one(f"{HEAD}p -> ({term}) != 1", guarded, methods=["tight"])
    apart = [(x, y, p) for x, y, p in BOX if meaning(x, y) != y and x != y]
    assert_one_to_one(f"{HEAD}({term}) != y; x != y", apart, methods=["tight"])


@pytest.mark.parametrize("term", ON_THE_ARRAY)
def test_an_elements_helpers_have_exactly_one_value(term, monkeypatch):
    text = f"{HEAD}{ARRAY}; z[1] = x; z[2] = y; z[3] = x - y; var t integer; t = {term}"
    expected = [(x, y, p, x, y, x - y, ON_THE_ARRAY[term](x, y)) for x, y, p in BOX]
    assert_one_to_one(text, expected, methods=["tight"])
    monkeypatch.setattr(source_problem, "MOST_LISTED", -1)
    assert_both_are_proved(text)


@pytest.mark.sweep(every=5)
@pytest.mark.parametrize("term", TERMS)
def test_an_operators_interval_loses_no_value_and_the_checker_agrees(term, monkeypatch):
    values = ((at, 6 * TERMS[term](*at[:2])) for at in BOX)
    expected = [(*at, value) for at, value in values if value == int(value)]
    text = f"{HEAD}var t integer; t = 6*({term})"
    assert_one_to_one(text, expected, methods=["tight"])
    assert_both_are_proved(text)
    monkeypatch.setattr(source_problem, "MOST_LISTED", -1)
    assert_both_are_proved(text)


@pytest.mark.sweep(every=3)
@pytest.mark.parametrize("term", TERMS)
@pytest.mark.parametrize("sign", [1, -1])
def test_an_operators_interval_does_not_take_a_fraction_for_whole(term, sign):
    """A strict comparison of whole numbers gains a unit. Each point's box has its own interval."""
    for x, y in product(range(-3, 4), (-1, 2)):
        fixed = HEAD.replace("x in -3..3", f"x in {x}..{x}").replace("y in -2..2", f"y in {y}..{y}")
        text = f"{fixed}var t integer; -9999 <= t < {sign}*({term})"
        t = ilpc.compile_string(text).linear.variables[3]
        assert t.upper >= math.ceil(sign * TERMS[term](x, y)) - 1, (x, y)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("var s binary; var x, y in 0..4; s -> x + y <= 3", 0),
        ("var x, y in 0..4; x != y", 1),
        ("var s binary; var x, y in 0..4; s -> x != y", 1),
        ("var x in -3..3; var y in 0..4; y = abs(x)", 1),
        ("var x, y, z in 0..4; z = max(x, y)", 1),
        ("var x, y in 0..4; x <= 2 or y <= 2", 1),
        ("var x, y in 0..12; x*y = 12", 8),
        ("var x, y in -4..4; abs(x - y) <= 2", 0),
        ("var s binary; var x, y, z in 0..4; z = if s then x else y", 0),
        ("var s binary; var x in 0..4; s <-> x <= 2", 0),
    ],
)
def test_how_many_columns_are_added(text, columns):
    assert added_columns(text) == columns


def test_common_subexpressions_are_shared_between_families_and_instances():
    head = "var x[1..3], z in 0..4\n"
    once = added_columns(head + "x[i]*x[j] <= 9 for i in 1..3, j in i..3")
    again = "x[i]*x[j] <= 9 for i in 1..3, j in 1..3\nz + x[2]*x[1] >= 1"
    assert added_columns(head + again) == once


@pytest.mark.parametrize("term", ["3^x", "T[x]"])
def test_the_gadgets_grow_with_the_logarithm_of_the_range(term):
    text = f"param n; param T[i in 0..n] = (i*i) mod 17 - 8; var x in 0..n; minimize {term}"
    small, large = (ilpc.compile_string(text, {"n": n}).linear for n in (20, 20 * 32))
    assert len(large.variables) - len(small.variables) <= 4 * 5
    assert len(large.rows) - len(small.rows) <= 5 * 5


def test_terms_with_one_index_share_its_bits():
    text = "param T[i in 1..11] = i*i; var x in 1..11; minimize T[x] + 2^x + 3^(x + 1)"
    names = [variable.name for variable in ilpc.compile_string(text).linear.variables]
    assert sum(name.startswith("bit#") for name in names) == 4
