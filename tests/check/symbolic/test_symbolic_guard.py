"""Faults are planted in symbolic output, and the comparison before writing must find them."""

from pathlib import Path

import pytest

import ilpc
from ilpc.check.symbolic import guard, read_back
from ilpc.compiler.symbolic import digits
from ilpc.compiler.symbolic.algebra.bit_bounds import LogBounds
from ilpc.compiler.symbolic.pack.determined import Determined
from ilpc.compiler.symbolic.pack.encoded import SymbolicEncode
from ilpc.dsl.tree import syntax as sx

SPEC = """
param n = 2
assert n >= 1
var x[1..n] in -1..1
var s binary
tie: s -> x[1] != x[n]
cap: sum(x[i] for i in 1..n) <= 1
maximize x[1] + s
"""
WIDE = "param U = 10^9; assert U >= 10^6; var a, y in 0..U; var s binary; gate: y = a*s"


@pytest.fixture(autouse=True)
def with_time_enough(monkeypatch):
    monkeypatch.setattr(guard, "_ROUNDS", [(600, 6)])


def plant(monkeypatch, stage, old, new):
    real = read_back.as_a_spec

    def faulty(appendix, section):
        text = "".join(real(appendix, section))
        assert section.stage != stage or old in text, text
        return [text.replace(old, new) if section.stage == stage else text]

    monkeypatch.setattr(read_back, "as_a_spec", faulty)


@pytest.mark.parametrize(
    ("stage", "old", "new", "message"),
    [
        ("linear", "1..n) <= 1 ", "1..n) <= 2 ", "for n = 2: it has 1 solutions, and the spec 0"),
        ("linear", "1..n) <= 1 ", "1..n) <= 0 ", "it has 0 solutions, and the spec 1"),
        ("linear", "1..n) <= 1 ", "1..n) <= n - 1 ", "for n = 3"),
        ("linear", "1..n) <= 1 ", "1..n) <= 3/2 ", "whole coefficients"),
        ("linear", "1..n) <= 1 ", "1..n) <= 1 + s*s - s ", "not linear"),
        ("linear", "1..n) <= 1 ", "1..n + 1) <= 1 ", "does not compile"),
        ("linear", "1..n) <= 1 ", "1..n) <= ) ", "cannot be read"),
        ("linear", "tie: s - h1 >= 0", "tie: 0*h1 >= 0", "it has 2 solutions, and the spec 1"),
        ("linear", "1..n) <= 1 ", "1..n) <= 1 for j in 1..2 ", "rows: it has 5, and says 4"),
        ("linear", "maximize x[1] + s", "maximize x[1] - s", "objective is another"),
        ("linear", "maximize", "minimize", "objective is another"),
        ("equality", "in 0..2  #", "in 0..1  #", "it has 0 solutions"),
        ("knapsack", "let M = ", "let M = 3 # ", "can carry"),
        ("knapsack", "knapsack: ", "knapsack: s + ", "not the weighted sum"),
        ("knapsack", "let U = ", "let U = -1 + ", "not the lemma's"),
        ("knapsack", "maximize ", "maximize s + ", "not that of the equations"),
    ],
)
def test_a_difference_is_an_internal_fault_and_nothing_is_written(
    cli, monkeypatch, stage, old, new, message
):
    plant(monkeypatch, stage, old, new)
    flags = "--symbolic", "--stage", stage, "-o", "out.ilpspec"
    complaint = cli("compile", "-", *flags, input=SPEC, status=1).stderr
    assert f"internal fault: the symbolic {stage} stage" in complaint and message in complaint
    assert not Path("out.ilpspec").exists()


def test_latex_output_is_compared_at_every_stage_that_it_shows(cli, monkeypatch):
    plant(monkeypatch, "linear", "1..n) <= 1 ", "1..n) <= 2 ")
    assert not cli("compile", "-", "--symbolic", "--format", "latex", input=SPEC, status=1).stdout


@pytest.mark.parametrize(("old", "new"), [("y - U*s <= 0", "y - (U - 1)*s <= 0"), ("<= 0", "<= 1")])
def test_a_fault_at_an_edge_is_found_among_too_many_solutions_to_list(cli, monkeypatch, old, new):
    plant(monkeypatch, "linear", old, new)
    cli("compile", "-", "--symbolic", "--stage", "linear", input=WIDE, status=1)


def test_a_fault_is_found_where_parameters_have_no_default(cli, monkeypatch):
    text = "param n; param w[1..n]; assert n >= 20; var x in 0..9; cap: x <= w[n]"
    plant(monkeypatch, "linear", "cap: x <= w[n]", "cap: x <= w[n - 1]")
    cli("compile", "-", "--symbolic", "--stage", "linear", input=text, status=1)


def test_correct_rows_give_no_warning(cli):
    assert cli("compile", "-", "--symbolic", "--aggregate", input=SPEC).stderr == ""


def test_rows_that_could_not_be_compared_bring_a_warning(cli):
    text = "param n; assert n >= 10^6; var x[1..n] binary"
    assert "were not compared with the spec" in cli("compile", "-", "--symbolic", input=text).stderr


@pytest.mark.parametrize("flags", [[], ["-D", "n=40"]])
@pytest.mark.parametrize("columns", [39, 41])
def test_values_too_large_for_the_guard_are_no_fault(cli, monkeypatch, flags, columns):
    monkeypatch.setattr(guard, "SMALL", ilpc.Limits(columns=columns))
    text = "param n = 40; assert n >= 40; var x[1..n] binary; x[i] <= x[i+1] for i in 1..n-1"
    assert "were not compared" in cli("compile", "-", "--symbolic", *flags, input=text).stderr


def test_a_spec_that_never_compiles_is_refused(cli):
    text = "param n = 2; assert n >= 1; var x[1..n] binary; x[i] <= x[i + n] for i in 0..n"
    assert "does not exist" in cli("compile", "-", "--symbolic", input=text, status=2).stderr


PACKED = """
param n = 2; assert n >= 1
var i in 1..n; var mark in 2..2^n; var taken binary; var gain in 0..n
mark = 2^i; gain = i*taken
pack n { each i used 1 times; guess taken in 0..n; total gain = n }
"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("taken = (g)", "taken = (gain)", "reads one that comes after it"),
        ("gain = (n)", "gain = (n + 1)", "break a `total`"),
        ("var g in 0..n", "var g in n + 1..2*n + 1", "or the range of a `guess`"),
        ("y1 = (M^", "y1 = (2*M^", "sizes are not the row's coefficients"),
        ("= (0)", "= (1)", "do not add up to the bins"),
        ("var g in 0..n", "var g in 0..n + 1", "instances: it has 4, and says at most 3"),
    ],
)
def test_a_wrong_bin_packing_instance_is_an_internal_fault(cli, monkeypatch, old, new, message):
    real = read_back._as_statements

    def faulty(instance):
        lines = real(instance)
        assert any(old in line for line in lines), lines
        return [line.replace(old, new).replace("(gain)", "(y1)") for line in lines]

    monkeypatch.setattr(read_back, "_as_statements", faulty)
    assert (
        message in cli("compile", "-", "--symbolic", "--aggregate", input=PACKED, status=1).stderr
    )


def test_a_variable_wrongly_taken_as_determined_is_an_internal_fault(cli, monkeypatch):
    monkeypatch.setattr(Determined, "__contains__", lambda *_: True)
    spec = PACKED.replace("; total gain = n", "")
    result = cli("compile", "-", "--symbolic", "--aggregate", input=spec, status=1)
    assert "`each` does not determine taken" in result.stderr


def test_a_partner_that_is_wrongly_left_out_is_an_internal_fault(cli, monkeypatch):
    monkeypatch.setattr(digits, "in_need_of_partners", lambda _: [])
    flags = "--symbolic", "--aggregate", "--method", "tight"
    result = cli("compile", "-", *flags, input="param n = 2; var x, y in 0..n; x = y", status=1)
    assert "nothing enforces the upper bound of x" in result.stderr


ENCODED = """
param n = 2; assert n >= 1
var i in 1..n; var taken binary
pack t in 1..n for "subset_sum" { encode i = t; encode taken = take[t]; LINE }
"""


def test_a_total_that_is_not_that_of_encode_is_an_internal_fault(cli, monkeypatch):
    real = read_back._as_statements
    monkeypatch.setattr(
        read_back,
        "_as_statements",
        lambda own: [line.replace("n^2/2", "n^2") for line in real(own)],
    )
    spec = ENCODED.replace("LINE", "guess taken")
    result = cli("compile", "-", "--symbolic", "--aggregate", input=spec, status=1)
    assert "the total of i_shifted is not that of `encode`" in result.stderr


@pytest.mark.parametrize(
    ("owner", "name", "faulty"),
    [
        (Determined, "__contains__", lambda *_: True),
        (
            SymbolicEncode,
            "_branch_taken",
            lambda _, node, space: sx.Number(node.span, 1) if node.has_variables else node,
        ),
    ],
)
def test_a_total_wrongly_taken_as_encoded_is_an_internal_fault(
    cli, monkeypatch, owner, name, faulty
):
    monkeypatch.setattr(owner, name, faulty)
    spec = ENCODED.replace("LINE", "total i = n*(n + 1)/2")
    result = cli("compile", "-", "--symbolic", "--aggregate", input=spec, status=1)
    assert "`encode` does not determine taken" in result.stderr


@pytest.mark.parametrize("stage", ["linear", "knapsack"])
def test_a_false_bound_on_bits_is_an_internal_fault(cli, monkeypatch, stage):
    monkeypatch.setattr(LogBounds, "short", lambda _, bound: 0 * bound)
    result = cli("compile", "-", "--symbolic", "--stage", stage, input=WIDE, status=1)
    assert "bits of the largest coefficient: it has" in result.stderr


@pytest.mark.parametrize(
    ("spec", "remark"),
    [
        ("paper", "39 rows. With these numbers put in first, 36 would do: a variable in C1 has"),
        (
            "param n = 3; var x in 0..n; C: x <= 5",
            "For n = 3 the system has 1 row. With",
        ),
        ("param n = 4; var x in 0..n-1; C: 2^x != 4", "C can do with fewer added variables"),
        (
            "param n = 1; param w[1..n] = [1]; var x binary; w[n]*x <= 1",
            "n = 1 and the default data",
        ),
        (
            'set T = {"a"}; param t in T = "a"; param c = 1; var x[T] binary; x[t] <= c',
            "For c = 1 and",
        ),
    ],
)
def test_a_remark_explains_more_rows_than_a_numeric_compile_has(saved, spec, remark):
    assert remark in ilpc.symbolic(spec if spec == "paper" else saved(spec), stage="linear")


def test_no_remark_is_made_if_a_numeric_compile_has_as_many_rows(saved):
    assert "would do" not in ilpc.symbolic(saved("param n = 9; var x in 0..n; C: x <= 5"))


def test_a_condition_that_the_pack_block_lacks_is_an_internal_fault(cli, monkeypatch):
    real = read_back._as_statements
    monkeypatch.setattr(read_back, "_as_statements", lambda own: [*real(own)[:-1], "gain = n + 1"])
    spec = PACKED.replace("total gain = n", "total gain = n; guess gain in 0..n")
    result = cli("compile", "-", "--symbolic", "--aggregate", input=spec, status=1)
    assert "rules out totals that the block allows" in result.stderr


def test_an_each_line_that_never_fits_the_bin_count_gives_a_warning(cli):
    spec = "param n = 3; assert n >= 1; var a in 0..n\npack n { each a used 1 times }"
    result = cli("compile", "-", "--symbolic", "--aggregate", input=spec)
    assert "2:10: warning: at every value that was tried" in result.stderr


def test_an_empty_range_is_no_fault_of_the_instance(cli):
    spec = "param n = 2; var x in n..1\npack 2 { total x = 3 }"
    assert "item type" in cli("compile", "-", "--symbolic", "--aggregate", input=spec).stdout


def test_an_each_line_that_misfits_only_made_up_data_gives_no_warning(cli):
    spec = "param w[1..2]; var a in 1..2; w[a] >= 100\npack 2 { each a used 1 times }"
    assert cli("compile", "-", "--symbolic", "--aggregate", input=spec).stderr == ""


def test_an_undefined_range_of_an_empty_guess_is_no_error(cli):
    spec = "param n = 0; param k = 0; var x[1..n] in 0..ceil(log2(k))\npack 2 { guess x }"
    assert "instances" in cli("compile", "-", "--symbolic", "--aggregate", input=spec).stdout
