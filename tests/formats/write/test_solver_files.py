"""Other programs read what we write, and we read it back."""

import json
import re
import subprocess
import sys
from fractions import Fraction

import pytest
import z3

import ilpc
from support import tool

pytestmark = pytest.mark.filterwarnings("ignore:ilpc. warning")
NAMES = f"""
    var x[-1..1], x_1, end, st, max, e1, inf, free, γ, gamma, RHS, abs, true in -1..2
    var {"n" * 300}, {"n" * 301} in -1..2
    st: x[-1] + x_1 + end + st + max + e1 + inf >= 1
    end: γ + gamma + free >= 2
    RHS + abs + true + {"n" * 300} + {"n" * 301} >= 0
    minimize x[-1] + 2*x_1 + 3*end + γ + 2*gamma + 7
"""
SPECS = {
    "names": NAMES,
    "decimals": "var x, y in -3..4; x + 2*y <= 3; x != y; maximize x/4 + 0.1*y - 2",
    "no objective": "var x in 0..2; sum(x for i in 1..0) <= 4",
    "no variables": "",
    "infeasible": "var x in 0..2; sum(x for i in 1..0) >= 1",
    "row names": "gadget choice(a) {\n a >= 1\n}\nvar x, y in 0..3; choice(x)\n"
    "minimize max(x, y) + min(x, y + 1)",
    "rounding": "var x in 7..7; minimize x div -2",
}
# OR-Tools carries its own HiGHS, which cannot share a process with this one.
HIGHS = """
import highspy, sys
h = highspy.Highs(); h.silent()
assert h.readModel(sys.argv[1]) != highspy.HighsStatus.kError
h.run()
print(h.getObjectiveValue() if h.getModelStatus() == highspy.HighsModelStatus.kOptimal else None)
"""


def compiled(name):
    return ilpc.compile_string(SPECS[name]) if name in SPECS else ilpc.compile_file(name)


def by_highs(path):
    printed = subprocess.run(
        [sys.executable, "-c", HIGHS, path], capture_output=True, text=True, check=True
    )
    return None if printed.stdout.strip() == "None" else float(printed.stdout)


def by_glpk(path):
    flag = "--lp" if path.suffix == ".lp" else "--freemps"
    subprocess.run(
        [tool("glpsol"), flag, path, "-o", f"{path}.out"], check=True, capture_output=True
    )
    report = path.with_name(path.name + ".out").read_text()
    return (
        float(re.search(r"Objective: .* = (\S+)", report)[1])
        if "INTEGER OPTIMAL" in report
        else None
    )


@pytest.mark.parametrize("format", ["lp", "mps"])
@pytest.mark.parametrize("name", [*SPECS, "coins", "job_shop", "multiple_knapsack", "queens"])
def test_highs_glpk_and_our_reader_reach_our_optimum(name, format, tmp_path):
    model, path = compiled(name), tmp_path / f"model.{format}"
    answer = model.solve()
    optimum = None if answer.values is None else answer.objective or Fraction(0)
    for system in (model.linear, model.equality):
        system.write(path)
        is_negated = format == "mps" and system.objective and system.objective.sense == "maximize"
        theirs = optimum and pytest.approx(float(-optimum if is_negated else optimum))
        assert by_glpk(path) == theirs
    assert by_highs(path) == theirs
    assert (ilpc.compile_file(path).solve().objective or 0) == (optimum or 0)


def test_cbc_reads_an_mps_file_with_short_names(tmp_path):
    model = ilpc.compile_string("var x in 0..4; c: x >= 3; minimize 2*x")
    model.linear.write(tmp_path / "short.mps")
    command = [tool("cbc"), tmp_path / "short.mps", "solve"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "read with 0 errors" in printed
    assert float(re.search(r"Objective value: +(\S+)", printed)[1]) == 6


@pytest.mark.parametrize("name", [*SPECS, "bin_packing"])
def test_z3_and_cvc5_read_our_smt_lib(name, tmp_path):
    model, path = compiled(name), tmp_path / "model.smt2"
    model.equality.write(path)
    expected = "unsat" if name == "infeasible" else "sat"
    solver = z3.Solver()
    solver.from_file(str(path))
    assert str(solver.check()) == expected
    assert (
        subprocess.run([tool("cvc5"), path], capture_output=True, text=True).stdout
        == expected + "\n"
    )


def test_smt_lib_writes_a_negative_number_as_a_negation():
    text = ilpc.compile_string("var x in -2..1; var y binary; 3*y - 2*x = -2").linear.render("smt2")
    assert "(assert (= (+ (* 3 y) (* (- 2) x)) (- 2)))" in text


@pytest.mark.parametrize("suffix", ["lp", "mps", "lp.gz", "mps.gz"])
def test_five_thousand_digits_survive_writing_and_reading(suffix, tmp_path):
    model = ilpc.compile_string("var x, y binary; (10^5000+1)*x + 10^5000*y = 10^5000")
    model.linear.write(tmp_path / f"model.{suffix}")
    (row,) = ilpc.compile_file(tmp_path / f"model.{suffix}").linear.rows
    assert (row.terms, row.rhs) == ({"x": 10**5000 + 1, "y": 10**5000}, 10**5000)


@pytest.mark.parametrize("format", ["text", "json", "lp", "mps", "smt2"])
def test_every_writer_keeps_every_digit(format):
    model = ilpc.compile_string("var x, y binary; (10^5000+1)*x + 10^5000*y = 10^5000")
    assert "1" + "0" * 4999 + "1" in model.knapsack.render(format, factored=True)


@pytest.mark.parametrize("format", ["lp", "mps"])
@pytest.mark.parametrize("stage", ["linear", "equality", "knapsack"])
def test_an_export_is_matched_to_its_spec_by_the_names_in_its_comments(format, stage, tmp_path):
    model = ilpc.compile_string("var x[-1..0], end, γ in -1..1; x[-1]*end != γ + x[0]")
    model.stage(stage).write(tmp_path / f"model.{format}", factored=True)
    report = model.check(ilpc.compile_file(tmp_path / f"model.{format}"))
    assert {finding.status for finding in report.findings} == {"proved"}
    assert "4 shared variables" in report.findings[-2].how


def test_names_stay_distinct():
    model = compiled("names")
    names = model.linear.render("lp").split("General\n")[1].split()[:-1]
    assert len(set(names)) == len(names) == len(model.linear.variables) + 1
    assert max(map(len, names)) <= 255


@pytest.mark.parametrize(
    ("line", "flags", "what", "fix"),
    [
        ("10^6*x - (10^6 - 1)*y = 1", [], "1000000, in a row of this line", "larger units"),
        ("var z in 0..10^7", [], "as a bound of `z`", "narrow its range"),
        ("y = 1 -> 900000*x <= 1", [], "for a big-M", "narrow the ranges"),
        ("900000*x + y >= 2", [], "bound of a `slack` column", "--stage linear"),
        ("minimize 9^(3*x)", [], "387420489, in the objective", "narrow the ranges"),
        ("T[x] >= y", ["--formulation", "small"], "", "try --formulation strong"),
    ],
)
def test_a_large_number_brings_a_warning_at_its_line(line, flags, what, fix, cli, saved):
    spec = saved(f"param T[i in 0..3] = 999*i^2\nvar x, y in 0..3\n{line}\nx + y <= 5")
    said = cli("compile", spec, "-o", "model.lp", *flags).stderr
    assert said.count("floating-point") == 1 and "spec.ilpspec:3:" in said
    assert what in said and fix in said


def test_the_warning_of_a_knapsack_row_and_of_many_lines():
    with pytest.warns(UserWarning, match="(?s)in the knapsack row.*an earlier --stage"):
        ilpc.compile_file("queens").knapsack.render("lp")
    lines = "".join(f"; x + {k}*10^6*y >= 1" for k in range(1, 8))
    with pytest.warns(UserWarning) as found:
        ilpc.compile_string(f"var x, y binary{lines}").linear.render("lp")
    assert len(found) == 3 and "in 4 more statements" in str(found[0].message)


def test_json_has_the_documented_shape():
    model = ilpc.compile_string(
        "var x[1..1] in -1..2; var idle binary; C3: 3*x[i] <= 5 for i in 1..1"
    )
    assert json.loads(model.equality.render("json")) == {
        "format": "ilpc/1",
        "stage": "equality",
        "variables": [
            {"name": "x[1]", "role": "source", "lower": "0", "upper": "3", "offset": "-1"},
            {"name": "idle", "role": "source", "lower": "0", "upper": "1", "offset": "0"},
            {"name": "slack#1", "role": "slack", "lower": "0", "upper": "8", "offset": "0"},
        ],
        "rows": [
            {"label": "C3[1]", "terms": {"x[1]": "3", "slack#1": "1"}, "sense": "=", "rhs": "8"}
        ],
        "objective": None,
    }
    whole, factored = (json.loads(model.knapsack.render("json", factored=f)) for f in (False, True))
    assert factored == whole | {"rows": []}
    assert {(v["lower"], v["upper"]) for v in whole["variables"]} == {("0", None)}
    assert list(whole["rows"][0]["terms"]) == [v["name"] for v in whole["variables"]]
    assert whole["digits"][-1]["radix"] is None
