"""The Python API."""

import pickle
from fractions import Fraction

import pytest
import sympy

import ilpc

SPEC = "param k = 1; var x in -1..2; var s binary; cap: x*s <= k; maximize x/2"


def test_the_public_names_are_as_listed():
    assert all(getattr(ilpc, name).__name__ == name for name in ilpc.__all__)
    assert not hasattr(ilpc, "Pipeline")


def test_everything_comes_out_as_plain_python():
    compiled = ilpc.compile_string("var x in 0..10^30; x <= 10^29; maximize x/2")
    system = compiled.knapsack
    numbers = [*system.rows[0].terms.values(), system.digits[0].radix, compiled.count()]
    numbers += [
        compiled.equality.variables[0].upper,
        *compiled.extend({"x": 1}, "knapsack").values(),
    ]
    assert set(map(type, numbers)) == {int}
    assert system.objective == ilpc.Objective("maximize", {"x": Fraction(1, 2)}, Fraction(0))


def test_a_row_knows_its_line_and_rule():
    (row,) = ilpc.compile_string("\n" + SPEC).linear.rows
    assert row == ilpc.Row("cap", {"x": 1, "s": 1}, "<=", 2, "lemma, one selector set", 2)


def test_solutions_map_both_ways_and_only_solutions_do():
    compiled = ilpc.compile_string(SPEC)
    image = compiled.extend({"x": -1, "s": 1})
    assert image == {"x": 0, "s": 1, "slack#1": 2}
    assert compiled.project(image) == {"x": -1, "s": 1}
    for wrong, message in [
        ({"x": 2, "s": 1}, "breaks cap"),
        ({"x": 3, "s": 0}, "breaks the range of x"),
        ({"x": 0}, "no value for `s`"),
        ({"x": 0, "s": 0, "t": 0}, "no variable `t`"),
    ]:
        with pytest.raises(ilpc.IlpcError, match=message):
            compiled.extend(wrong)
    with pytest.raises(ilpc.IlpcError, match="breaks cap"):
        compiled.project(image | {"slack#1": 0})


def test_matrices_hold_the_rows_as_lists_and_for_sympy():
    system = ilpc.compile_string(SPEC).equality
    assert system.matrices() == ([[1, 1, 1]], [3], [3, 1, 3])
    a, b, u = system.sympy_matrices()
    assert (a * sympy.Matrix([0, 1, 2]), u.shape) == (b, (3, 1))


def test_a_notebook_gets_typeset_rows():
    assert "x + s &\\le 2" in ilpc.compile_string(SPEC)._repr_latex_()


def test_a_compilation_can_be_sent_to_another_process():
    compiled = ilpc.compile_string("var x in -3..3; abs(x) mod 2 = 1")
    assert compiled.knapsack.rows and compiled.check().status == "proved"
    copy = pickle.loads(pickle.dumps(compiled))
    assert copy.count() == 4 and copy.knapsack.rows == compiled.knapsack.rows
