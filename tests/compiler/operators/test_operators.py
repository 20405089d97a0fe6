"""One contract for every rule: on the whole box, each helper has exactly one value."""

import pkgutil
from fractions import Fraction
from importlib import import_module
from itertools import product

import pytest

import ilpc
from ilpc.compiler import operators
from support.brute import added_columns, assert_one_to_one

TABLE = [7, -3, 0, 7, 12, -8, 1]
# For each rule's module, terms that use it and what they mean.
TERMS = {
    "absolute": {"abs(x - y)": lambda x, y: abs(x - y)},
    "bits": {"x*y": lambda x, y: x * y, "x^3 - x*y^2": lambda x, y: x**3 - x * y * y},
    "choice": {"if x < y then x/2 else y + 1": lambda x, y: Fraction(x, 2) if x < y else y + 1},
    "column": {
        "(x = y)": lambda x, y: x == y,
        "x div ((x - y)^2 + 1)": lambda x, y: x // ((x - y) ** 2 + 1),
    },
    "comparison": {"(2*x <= y) + (x != y)": lambda x, y: (2 * x <= y) + (x != y)},
    "conjunction": {
        "(x < 0 and y > 0 or x = 2)": lambda x, y: (x < 0 and y > 0) or x == 2,
        "(x < 0 <-> y < 0)": lambda x, y: (x < 0) == (y < 0),
    },
    "disequality": {"x - y": lambda x, y: x - y},
    "division": {
        "x div 2 + x mod -3": lambda x, y: x // 2 + x % -3,
        "x div (y + 3)": lambda x, y: x // (y + 3),
        "x mod (y - 3)": lambda x, y: x % (y - 3),
    },
    "exponential": {
        f"({base})^(x + 4)": lambda x, y, base=base: base ** (x + 4)
        for base in (3, -2, 0, -1, Fraction(2, 3))
    },
    "extremum": {"max(x, y, 1) - min(x, y)": lambda x, y: max(x, y, 1) - min(x, y)},
    "product": {"prod(x + k*y for k in 0..2)": lambda x, y: x * (x + y) * (x + 2 * y)},
    "table": {
        "y div (T[abs(y) + 1]^2 + G[1, y] + (x - 1)*(x - 1))": lambda x, y: (
            y // (TABLE[abs(y) + 4] ** 2 + 10 - y * y + (x - 1) ** 2)
        ),
        "T[x]": lambda x, y: TABLE[x + 3],
        "G[x mod 2, y]": lambda x, y: x % 2 * 10 - y * y,
    },
}
HEAD = f"""
    param T[-3..3] = {TABLE}; param G[i in 0..1, j in -2..2] = 10*i - j*j
    var x in -3..3; var y in -2..2; var p binary
"""
BOX = list(product(range(-3, 4), range(-2, 3), (0, 1)))


def test_every_rule_has_a_case_and_the_usual_docstring():
    modules = [module.name for module in pkgutil.iter_modules(operators.__path__)]
    assert sorted(TERMS) == modules
    for name in modules:
        text = import_module(f"{operators.__name__}.{name}").__doc__
        assert all(f"\n{part}: " in text for part in ("Mathematics", "Needs", "Adds")), name


@pytest.mark.parametrize("term", [term for terms in TERMS.values() for term in terms])
def test_the_contract(term):
    (meaning,) = (terms[term] for terms in TERMS.values() if term in terms)
    assert_one_to_one(
        f"{HEAD}minimize {term}", BOX, methods=["tight"], goal=lambda at: meaning(*at[:2])
    )
    guarded = [(x, y, p) for x, y, p in BOX if not p or meaning(x, y) != 1]
    assert_one_to_one(f"{HEAD}p -> ({term}) != 1", guarded, methods=["tight"])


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
