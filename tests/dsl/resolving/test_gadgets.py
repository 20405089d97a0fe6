"""Gadgets, imports and the library."""

from itertools import permutations

import pytest

import ilpc
from support.brute import assert_one_to_one


def test_each_call_gets_its_own_local_variables():
    text = """
        gadget even(value) {
          let most[1..1] = [2]
          var half in 0..most[1]
          value = 2*half
        }
        var x[1..2] in 0..3
        E: even(x[i] + i) for i in 1..2
    """
    compiled = assert_one_to_one(
        text, [(a, b, (a + 1) // 2, b // 2 + 1) for a in (1, 3) for b in (0, 2)]
    )
    assert [variable.name for variable in compiled.linear.variables][2:] == [
        "E.half[1]",
        "E.half[2]",
    ]
    assert compiled.check().status == "proved"


def test_a_gadget_captures_no_name_of_its_caller():
    text = """
        gadget spread(value) = sum(value*i for i in 1..2)
        gadget total(a[first..last]) = sum(a[j] for j in first..last)
        minimize sum(spread(i) for i in 1..3) + total(sum(j*k for j in 1..2) for k in 1..3)
    """
    assert ilpc.compile_string(text).linear.objective.constant == 18 + 18


@pytest.mark.parametrize(
    ("text", "solutions"),
    [
        (
            "import bits; var v in 4..6; var b[0..2] in 0..2; bits(v, b)",
            [(4, 0, 0, 1), (5, 1, 0, 1), (6, 0, 1, 1)],
        ),
        (
            "import division; var d in 2..3; var q, r in -9..9; divide(-7, d, q, r)",
            [(2, -4, 1), (3, -3, 2)],
        ),
        (
            "import one_hot; var v in 0..9; var f[2..3] in -1..2; one_hot(v, f)",
            [(2, 1, 0), (3, 0, 1)],
        ),
        (
            "import all_different; var x[1..3] in 1..3; all_different(x)",
            list(permutations((1, 2, 3))),
        ),
        (
            "import block_selection; var y in 0..9; var x[1..1] binary; select_block(73, 10, y, x)",
            [(3, 0, 73, 3, 7, 3), (7, 1, 73, 7, 7, 3)],
        ),
    ],
)
def test_library_gadgets_have_the_expected_solutions(text, solutions):
    assert_one_to_one(text, solutions)


def test_a_loop_over_several_ranges_is_passed_as_one_flat_array():
    text = """
        gadget digits(a[first..last]) = sum(10^(last - k)*a[k] for k in first..last)
        minimize digits(3*i + j for i in 0..1, j in 1..3) + digits(1 for i in 1..0, j in 1..0)
    """
    assert ilpc.compile_string(text).linear.objective.constant == 123456


def test_imports_are_relative_and_read_once(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/base.ilpspec").write_text("param n = 2\nvar x in 0..n")
    (tmp_path / "parts/more.ilpspec").write_text('import "base"\nx >= 1')
    (tmp_path / "main.ilpspec").write_text('import "parts/more.ilpspec"\nimport "parts/base"')
    assert ilpc.compile_file(tmp_path / "main", {"n": 5}).count() == 5


def test_an_import_cycle_is_an_error(tmp_path):
    (tmp_path / "a.ilpspec").write_text('import "b"')
    (tmp_path / "b.ilpspec").write_text('import "a"\nunknown <= 1')
    with pytest.raises(ilpc.IlpcError) as failure:
        ilpc.compile_file(tmp_path / "a")
    (only,) = failure.value.diagnostics
    assert only.message == "import cycle: a.ilpspec -> b.ilpspec -> a.ilpspec"
