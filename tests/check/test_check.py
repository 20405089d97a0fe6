"""`check`, `--against`, claims and stored rows."""

import json
from pathlib import Path

import pytest

import ilpc
from support import BUNDLED

PRODUCT = "var a, y in 0..10^30; var s binary; y = a*s"
BY_HAND = """
    param M
    var a, y in 0..10^30; var s binary
    off: y <= M*s; below: y <= a; on: y >= a - M*(1 - s)
"""


@pytest.mark.parametrize("spec", BUNDLED)
def test_every_bundled_spec_is_proved(spec):
    assert ilpc.compile_file(spec).check().status == "proved"


def test_the_appendix_as_listed_is_refuted_and_restored_is_proved():
    paper = ilpc.compile_file("bin_packing")
    report = paper.check(ilpc.compile_file("appendix_listed"))
    (refuted,) = (finding for finding in report.findings if finding.status == "refuted")
    assert refuted.accepted_by == "appendix_listed.ilpspec"
    assert refuted.breaks[0].startswith(("C9 ", "C10 "))
    values = refuted.counterexample
    assert (
        not any(values[f"chi[{k}]"] for k in (1, 2, 3, 4)) and values["alpha1"] + values["alpha2"]
    )
    restored = paper.check(ilpc.compile_file("appendix_restored"))
    assert {finding.status for finding in restored.findings} == {"proved"}


def test_a_big_m_of_thirty_digits_is_compared_exactly():
    spec = ilpc.compile_string(PRODUCT)
    assert spec.check(ilpc.compile_string(BY_HAND, {"M": 10**30})).status == "proved"
    finding = spec.check(ilpc.compile_string(BY_HAND, {"M": 10**30 - 1})).findings[0]
    assert (finding.status, finding.accepted_by) == ("refuted", "the spec")
    assert finding.counterexample["a"] == 10**30


@pytest.mark.parametrize("size", ["3", "10^20"])
@pytest.mark.parametrize(
    ("rows", "same", "unique"),
    [
        ("x - y <= -1 + 2*U*b; x - y >= 1 - 2*U*(1 - b); h = 0", "proved", "proved"),
        ("x - y <= -1 + 2*U*b; x - y >= 1 - 2*U*(1 - b)", "proved", "refuted"),
        ("x - y <= 2*U*b; x - y >= 1 - 2*U*(1 - b); h = 0", "refuted", "proved"),
        ("x - y <= -1 + U*b; x - y >= 1 - 2*U*(1 - b); h = 0", "refuted", "proved"),
    ],
)
def test_a_comparison_projects_out_the_other_sides_helpers(size, rows, same, unique):
    head = f"let U = {size}; var x, y in 0..U\n"
    report = ilpc.compile_string(head + "x != y").check(
        ilpc.compile_string(f"{head}var b, h binary; {rows}")
    )
    assert (report.status, report.findings[-1].status) == (same, unique)


@pytest.mark.parametrize("stage", ["linear", "equality"])
def test_a_model_with_many_helpers_equals_its_own_export(stage, tmp_path):
    model = ilpc.compile_file("job_shop")
    model.stage(stage).write(tmp_path / "model.lp")
    report = model.check(ilpc.compile_file(tmp_path / "model.lp"))
    assert [finding.status for finding in report.findings] == ["proved"] * 3


def test_a_shifted_export_is_compared_at_its_offsets(tmp_path):
    model = ilpc.compile_string("var x, y in 7..10^5; x + 2*y <= 10^5")
    model.equality.write(tmp_path / "model.lp")
    assert model.check(ilpc.compile_file(tmp_path / "model.lp")).status == "proved"


@pytest.mark.parametrize(("top", "status"), [("U", "proved"), ("U - 1", "refuted")])
def test_a_helper_is_held_to_its_bounds(top, status):
    head = "let U = 10^20; var x, y in 0..U\n"
    other = ilpc.compile_string(f"{head}var h in 0..{top}; x + y <= 2*h")
    assert ilpc.compile_string(head).check(other).status == status


def test_a_name_that_is_spelt_differently_is_pointed_out(cli):
    Path("mine.ilpspec").write_text("var x[1..1], s binary; x[1] <= s")
    result = cli("check", "mine", "--against", "-", input="var x_1, s binary; x_1 >= s")
    assert "is `x[1]` the `x_1` of <stdin>?" in result.stderr
    assert result.stdout.endswith(
        "compared: 1 variable of mine.ilpspec and 1 variable of <stdin>\n"
    )


def test_a_gadgets_own_variables_are_helpers():
    head = "gadget even(v) {\n var h in 0..2\n v = 2*h\n}\nvar y, z in 0..4\n"
    first, second = (
        ilpc.compile_string(f"{head}A: even({a}); B: even({b})") for a, b in ("yz", "zy")
    )
    assert first.check(second).status == "proved"


def test_columns_that_ilpc_numbered_are_never_shared(tmp_path):
    for name, sides in (("a.lp", "x != y"), ("b.lp", "y != x")):
        ilpc.compile_string(f"var x, y in 0..3; {sides}").equality.write(tmp_path / name)
    first, second = (ilpc.compile_file(tmp_path / name) for name in ("a.lp", "b.lp"))
    assert first.check(second).status == "proved"


@pytest.mark.parametrize(
    "text",
    [
        "var x, y in -10^6..10^6; var z in 0..10^13; z = x*y + 7",
        "var x in 0..10^9; var d in 1..1000; var q in 0..10^9; q = x div d",
        "var x in 0..200; var y in 0..3^200; y >= 3^x",
        "param T[i in 0..99] = i*i mod 37 - 9; var x in 0..99; var y in -10^9..10^9; y <= T[x]",
        "var y, a[1..3] in 0..10^9; var s[1..3], u binary\n"
        "y = sum(a[k]*s[k] for k in 1..3)\ns[1] + s[2] + u = 1; s[3] <= u",
        "var x[1..30] in -50..50; abs(x[i] - x[i+1]) >= 3 or min(x[i], 0) != -2 for i in 1..29",
    ],
)
def test_specs_with_too_many_solutions_to_list_are_still_decided(text):
    report = ilpc.compile_string(text).check()
    assert report.status == "proved"
    assert report.findings[0].how.startswith("z3, a piece at a time")


@pytest.mark.parametrize(
    ("claim", "status"),
    [
        ("10^30 + 1 solutions", "proved"),
        ("10^30 solutions", "refuted"),
        ("10^30 + 2 solutions", "refuted"),
        ("s -> x > 5", "proved"),
        ("x <= 10^30 - k for k in 0..1", "refuted"),
    ],
)
def test_claims_are_proved_or_refuted(claim, status):
    report = ilpc.compile_string(
        f"var x in 0..10^30; var s binary; s <-> x > 5; claim {claim}"
    ).check()
    assert (report.findings[-1].status, report.status) == (status, status)


def test_a_bad_claim_is_a_located_error():
    compiled = ilpc.compile_string("var t integer; 0 <= t <= 3; claim t >= 1\nclaim 6 div t >= 1")
    with pytest.raises(ilpc.IlpcError, match="2:13: error: this divisor"):
        compiled.check()


def test_a_check_that_runs_out_of_time_is_undecided_and_never_proved(cli):
    assert "result: undecided" in cli("check", "job_shop", "--timeout", "0", status=3).stdout


def test_a_sweep_reports_each_combination(cli):
    report = json.loads(
        cli("check", "bin_packing", "-D", "n=1,2", "-D", "m=2..3", "--format", "json").stdout
    )
    values = [each["parameters"] for each in report["checks"]]
    assert [(v["n"], v["m"], v["gamma"]) for v in values] == [
        (n, m, gamma) for n, gamma in ("15", "29") for m in "23"
    ]
    assert {each["status"] for each in report["checks"]} == {report["status"]} == {"proved"}
    assert "with n=3" in cli("check", "bin_packing", "-D", "n=2,3", status=2).stderr


@pytest.mark.parametrize("flags", [[], ["--factored"], ["--method", "paper", "--factored"]])
def test_a_stored_row_is_verified_from_the_file_alone(cli, flags):
    cli("compile", "block_search", "--aggregate", *flags, "-o", "row.json")
    assert "result: proved" in cli("check", "row.json").stdout
    row = json.loads(Path("row.json").read_text())
    row["digits"][3]["radix"] = "1000"
    assert "result: refuted" in cli("check", "-", input=json.dumps(row), status=1).stdout


def test_every_changed_number_of_a_stored_row_is_caught(cli):
    text = ilpc.compile_file("coins").knapsack.render("json")
    row = json.loads(text)
    for part, place in [("rows", 0), *(("digits", at) for at in range(len(row["digits"])))]:
        for name in ["rhs", *row[part][place]["terms"]]:
            changed = json.loads(text)
            numbers = changed[part][place] if name == "rhs" else changed[part][place]["terms"]
            numbers[name] = str(int(numbers[name]) + 1)
            cli("check", "-", input=json.dumps(changed), status=1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"knapsack",', '"linear",', "--aggregate"),
        ("ilpc/1", "ilpc/9", "which this version reads"),
        ('"rhs": "30"', '"rhs": "3.5"', "digits[0].rhs must be an integer"),
        ('"name": "coins[1]"', '"name": "other"', "`coins[1]` is not one"),
        ('"upper": null', '"upper": "3"', "`upper` null"),
        ('"digits"', "digits", "this is not JSON"),
    ],
)
def test_a_malformed_row_is_bad_input(cli, old, new, message):
    text = ilpc.compile_file("coins").knapsack.render("json").replace(old, new)
    assert message in cli("check", "-", input=text, status=2).stderr
