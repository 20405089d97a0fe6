"""Each form that needs a family of helpers, against its meaning in Python."""

import math
from collections import Counter
from fractions import Fraction
from itertools import product

import pytest

import ilpc
from support.symbolic import assert_same_solutions, solved, stated_size, with_the_originals

pytestmark = pytest.mark.usefixtures("unguarded")
HEAD = """
param n; param c; param T[0..n-1]; assert n >= 1
var x in 0..n-1; var y in -1..2; var v[0..n-1] binary
"""
# Powers of two, and values between them.
SIZES = [1, 2, 3, 4, 5]
TERMS = {
    "c^x": lambda at: at.c**at.x,
    "(c/2)^(x + 1)": lambda at: Fraction(at.c, 2) ** (at.x + 1),
    "T[x]": lambda at: at.T[at.x],
    "2^(abs(T[x]))": lambda at: 2 ** abs(at.T[at.x]),
    "v[x]": lambda at: at.v[at.x],
    "(if 0 <= y < n then T[y] else 7)": lambda at: at.T[at.y] if 0 <= at.y < at.n else 7,
    "x*y": lambda at: at.x * at.y,
    "x*x": lambda at: at.x * at.x,
    "y^n": lambda at: at.y**at.n,
    "y div (x + 1)": lambda at: at.y // (at.x + 1),
    "(c*x) mod (y + 2)": lambda at: at.c * at.x % (at.y + 2),
    "max(T[i]*v[i] for i in 0..n-1)": lambda at: max(map(int.__mul__, at.T, at.v)),
    "min(y - i*v[i] for i in 0..n-1)": lambda at: min(at.y - i * b for i, b in enumerate(at.v)),
    "prod(v[i] + y for i in 0..n-1)": lambda at: math.prod(b + at.y for b in at.v),
    "(if n mod 2 = 0 then x else x*y)": lambda at: at.x * at.y if at.n % 2 else at.x,
    "sum(if T[i] > 0 then v[i] else y for i in 0..n-1)": lambda at: sum(
        b if entry > 0 else at.y for entry, b in zip(at.T, at.v, strict=True)
    ),
}


class Point(dict):
    __getattr__ = dict.__getitem__


def values_at(n):
    return {"n": n, "c": [3, -2, 0, 2, 1][n % 5], "T": [(5 * i + n) % 7 - 2 for i in range(n)]}


@pytest.mark.sweep(every=3)
@pytest.mark.parametrize("term", TERMS)
def test_each_point_has_one_solution_with_the_right_value(saved, term):
    text = with_the_originals(ilpc.symbolic(saved(f"{HEAD}minimize {term}")))
    # Most terms do not read v, and with it fixed there are few points.
    is_read = "v[" in term
    fixed = "" if is_read else "\nv[i] = 0 for i in 0..n-1"
    for n in SIZES[: 4 if is_read else None]:
        points = product(range(n), range(-1, 3), product(range(1 + is_read), repeat=n))
        expected = Counter(
            ((x, y, *v), TERMS[term](Point(values_at(n), x=x, y=y, v=v))) for x, y, v in points
        )
        system = ilpc.compile_string(text + fixed, values_at(n)).linear
        assert solved(system, ["x", "y", *(f"v[{i}]" for i in range(n))]) == expected, n


@pytest.mark.parametrize("term", ["c^x", "T[x]", "x*x", "x div (x + 1)"])
def test_the_number_of_rows_is_logarithmic_in_the_range(saved, term):
    head = "param n; param c; param T[0..n-1]; assert n >= 1; var x in 0..n-1"
    text = ilpc.symbolic(saved(f"{head}\nminimize {term}"), stage="linear")
    assert text.endswith("# growth: O(log(n))\n")
    rows = [stated_size(text, "rows", values_at(2**k)) for k in (3, 4, 5)]
    assert rows[2] - rows[1] == rows[1] - rows[0] > 0


def test_an_if_on_open_parameters_gives_two_families_of_rows(saved):
    path = saved(
        "param n; param w[1..n]; var x[1..n] in 0..9\n"
        "C: x[i] = (if w[i] > 0 then 1 else x[1]) for i in 1..n"
    )
    rows = [line for line in ilpc.symbolic(path, stage="linear").splitlines() if line[:2] == "C:"]
    assert rows == [
        "C: x[i] = 1 for i in 1..n where w[i] > 0",
        "C: x[i] - x[1] = 0 for i in 1..n where w[i] <= 0",
    ]


def test_an_integer_variable_gets_a_formula_for_its_range(saved):
    path = saved("param n; assert n >= 1; var x in 0..n; var t integer; t = 2*x + n")
    assert "var t in n..3*n\n" in ilpc.symbolic(path, stage="linear")


def test_a_needs_values_error_names_the_parameters_to_give(saved):
    path = saved("param n = 3; var t integer; t*t <= n")
    with pytest.raises(ilpc.IlpcError, match="the bound of `t` depends on n\n"):
        ilpc.symbolic(path)
    assert ilpc.compile_string(ilpc.symbolic(path, {"n": 4})).count() == 5


def test_a_list_of_fractions_may_read_its_index(saved):
    path = saved("param n; let h[i in 1..2] = [i/n, 7/(i + n)]; var x in 0..3; h[1] < x < h[2]")
    for n in (1, 2, -1):
        assert_same_solutions(path, ilpc.symbolic(path), {"n": n})


def test_the_specs_lets_keep_their_names():
    text = ilpc.symbolic("paper", stage="linear")
    assert "C5: z[j + 1] - q[j] + (H[j] - 1)*x[j + 1] <= H[j] - 1 for j in 0..L - 1" in text
    assert "C9: alpha1 - c_pos1 + (G - 1)*chi[1] <= G - 1" in text


@pytest.mark.sweep(0)
@pytest.mark.parametrize("spec", ["paper", "compact", "single", "job_shop"])
def test_no_row_begins_with_a_minus(spec):
    rows = [line for line in ilpc.symbolic(spec).splitlines() if ": " in line and line[0] != "#"]
    assert rows and not [row for row in rows if row.split(": ")[1].startswith("-")]
