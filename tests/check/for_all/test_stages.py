"""`check --symbolic` on ilpc's own rows, on rows with a planted fault, and on claims."""

import json
import os
import re
from pathlib import Path

import pytest

import ilpc
from support.for_all import judge, printing, replacing

EXAMPLES = int(os.environ.get("ILPC_EXAMPLES", "0"))
PRODUCT = "param U = 3; assert U >= 1; var a, y in 0..U; var s binary\npick: y = a*s\n"
POWER = "param n = 3; assert n >= 1; var i in 0..n-1; var y in 1..3^(n-1)\npower: y = 3^i\n"


def checked(tmp_path, text, **options):
    (tmp_path / "spec.ilpspec").write_text(text)
    return ilpc.check_symbolic(tmp_path / "spec.ilpspec", **options)


def statuses(report):
    return {each.step: each.status for each in report.findings}


@pytest.mark.sweep(1)
@pytest.mark.parametrize(
    "name",
    [
        "bin_packing",
        "block_search",
        "select",
        "compact",
        "single",
        "job_shop",
        "transport",
        "slots",
    ],
)
def test_bundled_rows_are_proved(name, monkeypatch):
    monkeypatch.setattr("ilpc.check.for_all.small_values._SECONDS", 1)
    found = statuses(ilpc.check_symbolic(name))
    rows = {step: status for step, status in found.items() if not step.startswith("claim")}
    assert set(rows.values()) == {"proved"} and len(rows) >= 4
    assert "refuted" not in found.values()


@pytest.mark.sweep(every=4)
@pytest.mark.parametrize(
    "text",
    [
        "param n; var a, b in 0..n; var y in 0..n^2; y = a*b",
        "var x, y in -3..12; x*y = 12",
        "param n; param d; assert d >= 1; var a, q in 0..n; q = a div d",
        "param n; param T[1..n]; var i in 1..n; var y in -9..9; y = T[i]",
        "param n; param k; var x[1..n] in 0..k; var y in 0..k; y = max(x[i] for i in 1..n)",
        "param n; param k; var x[0..n] in -k..k; var y in 0..n; x[y] + y <= 2",
        "param k; var x, y in -3..3; x/k + abs(y) <= 1",
        "param n; var x[1..n] in 0..n; x[i] != x[j] for i in 1..n, j in i+1..n",
        "set S; var x in 0..9; x in S",
        "param k; param h = k/2; var x in 0..5; var s binary; s -> x <= h",
        "param n; var x integer; 1 <= x <= n; minimize abs(x - 2)",
        "param n; var x[1..n] in -3..3; sum(sign(x[i]) for i in 1..n) = 1",
        "param n; var x[1..n] in -3..3; sum(min(abs(x[i]), 2) for i in 1..n) = 1",
    ],
)
def test_each_kind_of_rule_is_proved(tmp_path, text):
    assert set(statuses(checked(tmp_path, text)).values()) == {"proved"}


@pytest.mark.sweep(0, 1, 2)
@pytest.mark.parametrize(
    ("spec", "stage", "old", "new"),
    [
        (PRODUCT, "linear", "y - U*s <= 0", "y - (U - 1)*s <= 0"),
        (PRODUCT, "linear", "pick: y - U*s <= 0", ""),
        (PRODUCT, "equality", "t1 in 0..2*U", "t1 in 0..U - 1"),
        (PRODUCT, "linear", "var a in 0..U", "var a in 0..U - 1"),
        (PRODUCT + "minimize y", "linear", "minimize y", "maximize y"),
        (PRODUCT + "minimize y", "linear", "minimize y", "minimize y + 1"),
        # Only the helper's value is left open by this one.
        (
            "param n = 2; var x, y in 0..n; var s binary; c: s -> x != y",
            "linear",
            "c: s - h1 >= 0",
            "",
        ),
        (POWER, "linear", "power: e1[0] = 1", ""),
        (POWER, "linear", "let L = ceil(log2(n))", "let L = floor(log2(n))"),
        (POWER, "linear", "var b1[k in 0..L - 1]", "var b1[k in 0..L]"),
        (POWER, "equality", "var e1_shifted[k in 0..L]", "var e1_shifted[k in 0..L + 1]"),
        (POWER, "linear", "power: e1[0] = 1", "power: e1[0] = (n - 2)/(n - 2)"),
    ],
)
def test_a_wrong_row_is_refuted_with_values(tmp_path, spec, stage, old, new):
    with printing(replacing(stage, old, new)):
        report = checked(tmp_path, spec)
    assert report.status == "refuted" and report.fails_for
    assert any(f"the {stage} stage is wrong" in each.how for each in report.findings)


def test_a_row_that_is_wrong_only_past_every_sample_is_not_proved(tmp_path):
    rare = "y - (if U mod 1009 = 733 then U - 1 else U)*s <= 0"
    with printing(replacing("linear", "y - U*s <= 0", rare)):
        assert statuses(checked(tmp_path, PRODUCT))["spec <-> linear: pick"] != "proved"


@pytest.mark.sweep(0)
@pytest.mark.parametrize("row", ["C9", "C10"])
def test_the_papers_constraints_need_their_last_rows(cli, row):
    text = ilpc.symbolic("bin_packing", stage="linear")
    last = re.findall(rf"(?m)^{row}: .*\n", text)[-1]
    Path("short.ilpspec").write_text(text.replace(last, ""))
    said = cli("check", "bin_packing", "--symbolic", "--against", "short", status=1).stdout
    assert re.findall(r"(?m)^(refuted|undecided) .*: (\w+)$", said) == [("refuted", row)]


@pytest.mark.parametrize(
    ("claim", "status", "says"),
    [
        ("claim x <= n", "proved", "z3"),
        ("claim x*x <= n*n", "proved", "z3"),
        ("claim x <= 10", "refuted", "for n = 11"),
        ("claim 2*x != 7*19*22", "refuted", "it fails in this solution"),
        ("claim max(0, min(n, 40) + 1) solutions", "refuted", "for n = 41: counted 42, not 41"),
        ("claim max(0, n + 1) solutions", "undecided", "no counterexample at"),
    ],
)
def test_each_claim_gets_its_verdict(tmp_path, claim, status, says):
    report = checked(tmp_path, f"param n = 4; var x in 0..n; {claim}")
    assert (report.status, report.findings[-1].status) == (status, status)
    assert says in report.findings[-1].how


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ('param n = 1; let T = {"a", "b"}; var x in 0..n; claim "b" < "a"', 1),
        ("param n = 2; assert n >= 2; set N[i in 1..n] of 1..i = [{1}, {1, 2}]; var x binary;"
         "claim j <= i for i in 1..n, j in N[n]", 1),
        ("param n = 2; set N[i in 1..n] of 1..i = [{1}, {1, 2}]; var x binary;"
         "claim j <= k for k in 1..n, j in N[k]", 0),
        ("param n = 2; let w[1..2] = [1, 2]; var x in 0..n; claim w[7] = 2", 2),
        ("param n = 2; let w[0..2] = [1, 2, 3]; var x in 0..n; claim w[x] >= 1", 3),
    ],
)  # fmt: skip
def test_claims_on_texts_sets_and_missing_elements(cli, text, status):
    Path("s.ilpspec").write_text(text)
    cli("check", "s", "--symbolic", status=status)


def test_the_values_of_a_refutation_fail_on_numbers(cli):
    Path("s.ilpspec").write_text("param n = 4; param k = 1; var x in 0..n; claim x <= 10 + k")
    said = cli("check", "s", "--symbolic", "-D", "k=5", "--format", "json", status=1).stdout
    (check,) = json.loads(said)["checks"]
    assert check["for_all"] == ["n"]
    cli("check", "s", *check["flags"].split(), status=1)


def test_the_result_distinguishes_an_open_claim_from_open_rows(cli):
    Path("s.ilpspec").write_text("param n = 2; assert n >= 0; var x in 0..n; claim n + 1 solutions")
    said = cli("check", "s", "--symbolic", status=3).stdout
    assert said.endswith("proved for all n that meet the assertions, but a claim is not\n")


def test_assertions_that_nothing_meets_prove_nothing(cli):
    Path("s.ilpspec").write_text("param n; assert n*n = 2; var x in 0..n; claim x < 0")
    assert "what follows may be empty" in cli("check", "s", "--symbolic", status=3).stdout
    Path("s.ilpspec").write_text("param n = 1; assert n > n; var x in 0..n")
    assert "s.ilpspec:1:" in cli("check", "s", "--symbolic", status=2).stderr


def test_a_timeout_is_not_reported_as_proved(cli):
    assert (
        "result: undecided"
        in cli("check", "compact", "--symbolic", "--timeout", "0.001", status=3).stdout
    )


@pytest.mark.parametrize(
    "flags", ["--sample 3", "--formulation strong", "--solution a.sol", "--method paper"]
)
def test_flags_that_need_numbers_are_refused(cli, flags):
    assert (
        "--symbolic takes" in cli("check", "select", "--symbolic", *flags.split(), status=2).stderr
    )


# These seeds are quick. ILPC_EXAMPLES runs so many others.
@pytest.mark.sweep(1, 13)
@pytest.mark.filterwarnings("ignore:.*warning")
@pytest.mark.parametrize("seed", range(EXAMPLES) or [3, 4, 5, 8, 13, 18, 19, 26, 30, 36, 39, 52])
@pytest.mark.parametrize("has_a_fault", [False, True], ids=["as printed", "with a fault"])
def test_no_verdict_on_a_random_spec_disagrees_with_brute_force(tmp_path, seed, has_a_fault):
    stage = ("linear", "equality")[seed // 4 % 2] if has_a_fault else None
    verdict, *_ = judge(seed, tmp_path / "random.ilpspec", stage)
    assert has_a_fault or verdict == "proved" or (EXAMPLES and verdict == "undecided")
