"""Coq judges the files of `check --symbolic -o FILE.v`. `.ci/run` has it check a long one too."""

import os
import re
import subprocess
from pathlib import Path

import pytest

import ilpc
from support import tool
from support.for_all import printing, replacing
from support.random_folds import spec_with_nests

EXAMPLES = int(os.environ.get("ILPC_EXAMPLES", "0"))
CLOSED = "Closed under the global context"
PRODUCT = "param U = 3; assert U >= 1; var a, y in 0..U; var s binary\npick: y = a*s\n"
GADGETS = """param n = 3; param T[0..n-1] = [4, -1, 2]; assert n >= 1
var i in 0..n-1; var y in 1..2^(n-1); var t in -9..9
power: y = 2^i; look_up: t = T[i]"""
ODD_TEXT = """param Z = 2; param γ = 3; param fun[1..Z, 0..1] = [[1, 2], [3, 4]]
assert Z >= 1 and γ >= 0, "no *) way (* out"
assert fun[i, j] >= 0 for i in 1..Z, j in 0..1
let total = sum(fun[Z, j] for j in 0..1)
var this[1..Z], that[1..Z] in 1..γ + 1; var point, S binary
end*: this[γ]*S <= total + that[γ] for γ in 1..Z
point + S <= (if γ > 1 then 1 else 2)
"""
CONDITIONS = """param n = 2; param Inline = 2; param h0 = 1; param h1 = 1; param on_premise = 1
assert n >= 1 and Inline >= 1
var x[1..n, 1..Inline] binary; var y in 0..n
sum(x[i, j] for j in 1..Inline) = 1 for i in 1..n
n > 4 -> y >= 1"""
NUMBERS = "let T[0..2] = [3, 1, 4]; var x in 0..2; var y in 0..5; y = T[x]; minimize y/3"
INDICES = """param n = 3; assert n >= 1; var x[1..n], y[1..n] binary; var s binary
two_sums: sum(x[i] + y[j] for i in 1..n, j in 1..n) <= sum(x[j] for i in 1..n, j in 1..n)
cancels: sum(i for i in 1..n where i > i) >= s
long: s <= 10^70
guarded: s <= (if x[1] < x[n] then x[n] else 1)"""
NEGATIVE_QUOTIENT = "param U = 3; assert U >= 1; var x in -U..U; x mod 2 = 1"


def coqc(text):
    Path("Proof.v").write_text(text, encoding="utf-8")
    return subprocess.run([tool("coqc"), "Proof.v"], capture_output=True, encoding="utf-8")


def written(cli, spec, status=0):
    Path("spec.ilpspec").write_text(spec, encoding="utf-8")
    said = cli("check", "spec", "--symbolic", "-o", "proof.v", status=status).stdout
    return Path("proof.v").read_text(encoding="utf-8"), said


@pytest.mark.sweep(0)
@pytest.mark.parametrize(
    "spec",
    [PRODUCT, GADGETS, ODD_TEXT, CONDITIONS, NUMBERS, INDICES, NEGATIVE_QUOTIENT],
    ids=["product", "gadgets", "odd text", "conditions", "numbers", "indices", "negative quotient"],
)
def test_coq_accepts_the_proof_with_nothing_assumed(cli, spec):
    text, _ = written(cli, spec)
    assert re.findall(r"\b(?:Admitted|admit|Axiom|Hypothesis \w+)\b", text) == [
        "Hypothesis assumed"
    ]
    assert text.endswith("Print Assumptions spec_and_knapsack_row.\n")
    result = coqc(text)
    assert result.returncode == 0, result.stderr
    assert result.stdout.count(CLOSED) == 2 and "assertions_can_be_met" in text


@pytest.mark.sweep()
def test_the_bundled_multiple_knapsack_is_proved_wherever_it_compiles(cli):
    said = cli("check", "multiple_knapsack", "--symbolic", "-o", "proof.v").stdout
    assert "it needs that `put[conflict[p, 1], k]` in the spec has a value" in said
    text = Path("proof.v").read_text(encoding="utf-8")
    premise = text.partition("Definition assertions")[2].partition("Definition spec")[0]
    assert re.findall(r"1 <= conflict p (\d) <= items", premise) == ["1", "2"]
    result = coqc(text)
    assert result.returncode == 0 and result.stdout.count(CLOSED) == 2, result.stderr


def test_a_condition_that_the_assertions_imply_is_no_premise(cli):
    spec = "param n = 2; param k = 1; assert n >= 1; var x[1..n] binary; x[1] <= x[k]"
    text, said = written(cli, spec)
    assert "`x[k]`" in said and "`x[1]`" not in said
    assert text.count("The spec compiles only if") == 1


# These seeds give status 0. ILPC_EXAMPLES runs so many others, of which about a third do.
@pytest.mark.sweep()
@pytest.mark.parametrize("seed", range(EXAMPLES) or [0, 21])
def test_coq_accepts_the_proof_of_random_nested_folds(cli, seed):
    Path("spec.ilpspec").write_text(spec_with_nests(seed))
    report = ilpc.check_symbolic("spec.ilpspec", coq="proof.v")
    if EXAMPLES and report.status == "undecided":
        pytest.skip("a step is open")
    assert report.status == "proved"
    result = coqc(Path("proof.v").read_text(encoding="utf-8"))
    assert result.returncode == 0 and result.stdout.count(CLOSED) == 2, result.stderr


@pytest.mark.sweep(0)
@pytest.mark.parametrize(
    ("system", "old", "new"),
    [
        ("linear", "y - U * s <= 0", "y - (U - 1) * s <= 0"),
        ("linear", "y - U * s <= 0", "True"),
        ("equality", "0 <= t1 <= 2 * U", "0 <= t1 <= 2 * U - 1"),
        ("knapsack", "y - a + U * s", "y - a + (U - 1) * s"),
        ("spec", "y = a * s", "y <= a * s"),
    ],
)
def test_coq_refuses_a_definition_that_is_changed(cli, system, old, new):
    head, name, rest = written(cli, PRODUCT)[0].partition(f"Definition {system} (")
    assert old in rest
    result = coqc(head + name + rest.replace(old, new, 1))
    assert result.returncode != 0 and "Syntax" not in result.stderr


@pytest.mark.parametrize(
    ("limit", "value", "says"),
    [
        ("_MOST_FAMILIES", 5, "families of rows and columns"),
        ("_MOST_MEGABYTES", 0.05, "MB"),
        ("_MOST_BITS", 1, "bits"),
    ],
)
def test_a_file_that_coq_may_not_finish_is_written_with_status_3(
    cli, monkeypatch, limit, value, says
):
    monkeypatch.setattr(f"ilpc.check.for_all.in_coq.{limit}", value)
    text, said = written(cli, PRODUCT, status=3)
    assert "ends in reasonable time" in said and says in said and "NOT PROVED:" not in text


def test_wrong_rows_get_no_file(cli):
    Path("spec.ilpspec").write_text(PRODUCT)
    with printing(replacing("equality", "t1 in 0..2*U", "t1 in 0..U - 1")):
        result = cli("check", "spec", "--symbolic", "-o", "proof.v", status=1)
    assert not Path("proof.v").exists() and "proof.v is not written" in result.stderr


def test_a_base_that_is_too_small_is_an_open_step(cli):
    with printing(replacing("knapsack", "let M = ", "let M = -Delta + ")):
        assert "M is large enough" in written(cli, PRODUCT, status=3)[1]


@pytest.mark.sweep()
@pytest.mark.parametrize(
    ("spec", "says"),
    [
        ("param n = 2; assert n >= 0; var x in 0..n/2", "`n/2` in the spec is a whole number"),
        (
            "param n = 2; assert n >= 1; var x[1..n] in 1..2; prod(x[i] for i in 1..n) <= n",
            "no known value",
        ),
    ],
)
def test_an_open_step_is_a_named_hypothesis_of_the_theorem(cli, spec, says):
    text, said = written(cli, spec, status=3)
    names = re.findall(r"the hypothesis (\S+)", said)
    assert says in said and all(f"Hypothesis {name} :" in text for name in names)
    result = coqc(text)
    assert result.returncode == 0 and result.stdout.count(CLOSED) == 2, result.stderr
    stated = result.stdout.partition("spec_and_knapsack_row")[2].partition("well_formed")[0]
    assert stated.count("->") > 1


@pytest.mark.parametrize(
    ("spec", "arguments", "says"),
    [
        (
            "set S = {1}; var x[S] binary",
            "--symbolic -o proof.v",
            "cannot state a set that is left open",
        ),
        ("param n = 1; var x in 0..3; x <= 4*2^(-1) + n", "--symbolic -o proof.v", "a fraction"),
        ("param n = 1; var x[1..n] binary", "--symbolic -o proof.v -D n=0", "has no variable"),
        ("var x in 0..3; x/2 <= 1", "--symbolic -o proof.v", "cannot state a fraction"),
        (PRODUCT, "--symbolic -o my-proof.v", "call it my_proof.v"),
        (PRODUCT, "-o proof.v", "add --symbolic"),
    ],
)
def test_what_coq_cannot_take_is_refused(cli, spec, arguments, says):
    Path("spec.ilpspec").write_text(spec)
    assert says in cli("check", "spec", *arguments.split(), status=2).stderr
    assert not list(Path().glob("*.v"))


def test_a_hypothesis_that_is_false_for_some_values_says_so(cli):
    _, said = written(cli, "param n = 2; assert n >= 0; var x in 0..3; x <= n/2", status=3)
    assert "whole number. It is false for n = 1, and there the theorem says nothing" in said


def test_a_default_that_is_a_fraction_is_not_covered(cli):
    _, said = written(cli, "param c = 0.5; assert c >= 0; var x, y in 0..3; c*x <= y")
    assert "not checked: values of c that are fractions" in said


def test_python_writes_the_same_file(cli):
    text, _ = written(cli, PRODUCT)
    for _ in range(3):
        assert ilpc.check_symbolic("spec.ilpspec", coq="again.v").status == "proved"
        assert Path("again.v").read_text(encoding="utf-8") == text
