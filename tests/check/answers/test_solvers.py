"""`check --solution`, on what real solvers write and on answers that are wrong."""

import json
import subprocess
from fractions import Fraction
from functools import partial

import pytest

import ilpc
from support import FORMULATIONS, tool
from support.solvers import answer_to, cbc, glpk, highs

pytestmark = pytest.mark.filterwarnings("ignore:ilpc. warning")
SPEC = """param T[1..4] = [3, 1, 4, 2]
set Towns = {"Leeds", "New York"}
var x in 1..4; var end[-1..0] in -3..5; var a_name_that_is_long[Towns] in 0..2; var home in Towns
low: end[-1] + end[0] >= x - 4
differ: end[-1] != end[0]
a_name_that_is_long[t] = 2*(home = t) for t in Towns
maximize T[x]/4 - 2*end[-1] - end[0] + a_name_that_is_long["New York"] + 7
"""
BEST = {
    "x": 1,
    "end[-1]": -3,
    "end[0]": 0,
    "a_name_that_is_long[Leeds]": 0,
    "a_name_that_is_long[New York]": 2,
    "home": "New York",
}
SOLVERS = {
    "HiGHS": highs,
    "HiGHS pretty": partial(highs, style=1),
    "HiGHS sparse": partial(highs, style=4),
    "GLPK": glpk,
    "GLPK printed": partial(glpk, flag="-o"),
    "CBC": cbc,
    "CBC all": partial(cbc, printing="all"),
    "CBC csv": partial(cbc, printing="csv"),
}
SMALL = "var x in 1..4; var y[1..2] in 0..3\ncap: x + y[i] <= 4 for i in 1..2\nminimize x/4 - y[2]"


@pytest.mark.parametrize("flag", ["-w", "-o"])
@pytest.mark.parametrize("relaxed", [[], ["--nomip"]])
def test_an_answer_to_the_lp_relaxation_is_reported_as_such(cli, saved, flag, relaxed):
    cli("compile", saved(SMALL), "--stage", "linear", "-o", "model.lp")
    command = [tool("glpsol"), "--lp", "model.lp", *relaxed, flag, "answer"]
    subprocess.run(command, check=True, capture_output=True)
    said = cli("check", "spec", "--solution", "answer").stderr
    assert ("LP relaxation" in said) == bool(relaxed)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("formulation", "stage", "format"),
    [
        ("strong", "linear", "lp"),
        ("strong", "equality", "mps"),
        ("small", "linear", "mps"),
        ("small", "equality", "lp"),
    ],
)
def test_answers_that_real_solvers_write_are_read_and_judged(
    solver, formulation, stage, format, tmp_path
):
    path = tmp_path / f"model.{format}"
    ilpc.compile_string(SPEC, formulation=formulation).stage(stage).write(path)
    SOLVERS[solver](path)
    for own in FORMULATIONS:
        report = ilpc.compile_string(SPEC, formulation=own).check_solution(answer_to(path))
        assert (report.status, report.values, report.objective) == ("proved", BEST, Fraction(63, 4))
        assert (report.solver, report.stage) == (solver.split()[0], stage)
        assert (report.formulation, report.warnings) == (formulation, ())


@pytest.mark.parametrize("solver", sorted(SOLVERS.keys() - {"CBC csv"}))
def test_a_solver_file_without_a_solution_is_refused(solver, tmp_path):
    model = ilpc.compile_string("var x, y in 0..9; 2*x + 2*y = 7; minimize x")
    model.linear.write(path := tmp_path / "model.lp")
    SOLVERS[solver](path)
    with pytest.raises(ilpc.IlpcError, match="holds no solution"):
        model.check_solution(answer_to(path))


@pytest.mark.parametrize(
    ("solver", "text"),
    [
        ("SCIP", "solution status: optimal solution found\nobjective value:  -2.75\n"
            "x  1 \t(obj:0.25)\ny(2)  3 \t(obj:-1)\n"),
        ("SCIP", "objective value:  -11/4\nx  2/2 \t(obj:25/100)\ny(2)  3 \t(obj:-1)\n"),
        ("Gurobi", "# Solution for model objective\n# Objective value = -2.75\n"
            "x 1\ny(1) -0\ny(2) 3.0000000000000004e+00\n"),
        ("Gurobi", '{ "SolutionInfo": { "Status": 2, "ObjVal": -2.75, "SolCount": 1}, '
            '"Vars": [ { "VarName": "x", "X": 1}, { "VarName": "y(2)", "X": 3}]}'),
        ("CBC", 'Name;Solution\n"x";1\n"y(1)"; 0\ny(2);3\n'),
        (None, "name,value\nx,1\ny(1),0\ny(2),3\n"),
        (None, "x\t1\ny[ 1 ]\t0\ny[2]\t3\t\t\n"),
        (None, '"Variable";"Level";;\n"x";"1";;\n"y[1]";"0";;\n"y[2]";"3";;\n;;;\n'),
        (None, ",0\nx,1.0\ny[1],0.0\ny[2],3.0\n"),
        (None, ",name,value\n0,x,1\n1,y(1),0\n2,y(2),3\n"),
        (None, "The best plan\n\nValue;Name;Note\n1;x;a, b\n0;y[1];\n3;y[2];\n"),
        (None, "Spalte;Wert\nx;1\ny[1];0\ny[2];3\n"),
        (None, "x=1\ny[1]=0\ny[2]=3"),
        (None, "=obj= -2.75\nx 1\ny(2) 3"),
        (None, "x = 1\ny[1] = 0\ny[2] = 2.999999\n"),
    ],
)  # fmt: skip
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_answer_formats_of_other_solvers_are_read(solver, text, encoding, tmp_path):
    (path := tmp_path / "answer").write_text(text, encoding, newline="\r\n")
    report = ilpc.compile_string(SMALL).check_solution(path)
    assert (report.solver, report.status, report.warnings) == (solver, "proved", ())
    assert (report.values, report.objective) == ({"x": 1, "y[1]": 0, "y[2]": 3}, Fraction(-11, 4))


@pytest.mark.parametrize(
    "text",
    [
        "x[New York,1] = 1\nx[Leeds,1] = 0\nhome = New York",
        'x["New York", 1] 1\nx["Leeds", 1] 0\nhome "New York"',
        "name,value\nx(New_York,1),1\nx(Leeds,1),0\nhome,1",
        'home,New York\n"x[New York,1]",1\n"x[""Leeds"",1]",0',
    ],
)
def test_texts_are_read_in_an_answers_names_and_values(text, saved):
    model = ilpc.compile_string(
        'set T = {"New York", "Leeds"}; var x[T, 1..1] binary; var home in T'
    )
    report = model.check_solution(saved(text, "a.sol"))
    assert report.values == {"x[New York,1]": 1, "x[Leeds,1]": 0, "home": "New York"}
    assert (report.status, report.warnings) == ("proved", ())


def test_a_value_that_is_ambiguous_between_text_and_number_is_refused(saved):
    model = ilpc.compile_string('var room in {"2", "1"}')
    assert model.check_solution(saved("room 1", "a.sol")).values == {"room": "2"}
    assert model.check_solution({"room": "1"}).values == {"room": "1"}
    with pytest.raises(ilpc.IlpcError, match="may be the text, or the number of another"):
        model.check_solution(saved("room = 1", "a.sol"))


def test_the_exact_objective_of_scip_is_a_fraction(saved):
    model = ilpc.compile_string("var x in -5..7; maximize 49 - x")
    answer = "objective value:  {}\nx  -5 \t(obj:-1)\nconstant_one  1 \t(obj:49)\n"
    report = model.check_solution(saved(answer.format("270/5"), "a.sol"))
    assert (report.objective, report.stage, report.warnings) == (54, "linear", ())
    report = model.check_solution(saved(answer.format("54/5"), "a.sol"))
    assert "states the objective 10.8," in report.warnings[0].message


@pytest.mark.parametrize("stage", ["linear", "equality"])
@pytest.mark.parametrize("more", ["", "; a != b"])
def test_a_cbc_answer_to_the_relaxation_is_reported_as_fractional(stage, more, tmp_path):
    text = f"var a in 0..2; var b in -1..3; 3*a + 2*b <= 7; maximize 5*a + b{more}"
    model = ilpc.compile_string(text, formulation="strong")
    model.stage(stage).write(path := tmp_path / "model.lp")
    command = [tool("cbc"), path, "initialSolve", "solution", answer_to(path)]
    subprocess.run(command, check=True, capture_output=True)
    report = model.check_solution(answer_to(path))
    assert (report.status, report.stage, report.warnings) == ("refuted", stage, ())
    assert [each.says.split(",")[0] for each in report.breaks] == ["b is 0.5"]


def test_the_command_shows_the_specs_variables(cli, saved):
    arguments = "check", saved(SMALL), "--solution", saved("x 1\ny(1) 0\ny(2) 3", "answer.sol")
    said = cli(*arguments).stdout
    assert "objective -11/4 = -2.75\nx = 1\ny[1] = 0\ny[2] = 3\n" in said
    assert "not checked: that no solution is better" in said
    document = json.loads(cli(*arguments, "--nonzero", "--format", "json").stdout)
    assert (document["objective"], document["solution"]) == ("-11/4", {"x": "1", "y[2]": "3"})
    cli(*arguments, "-o", "answer.sol", status=2)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ("x 2\ny(1) 0\ny(2) 3", "it breaks cap[2], on line 2\n"),
        ("x 2\ny(1) 0\ny(2) 3", "with x = 2, y[2] = 3\n"),
        ("x 5\ny(1) 0\ny(2) 0", "it breaks the range of x, on line 1\n"),
        ("x 1\ny(1) 0.5\ny(2) 0", "y[1] is 0.5, more than 0.00001 from an integer"),
        ("x 1\ny(1) 0\ny(2) 3.0001", "y[2] is 3.0001"),
        ("x 3\ny(1) 1\ny(2) 0\nslack#1 0\nslack#2 0", "with x = 4, y[1] = 1\n"),
    ],
)
def test_a_wrong_answer_is_refuted(answer, words, cli, saved):
    assert (
        words in cli("check", saved(SMALL), "--solution", saved(answer, "a.sol"), status=1).stdout
    )


def test_the_tolerance_decides_which_values_count_as_whole(cli, saved):
    arguments = "check", saved(SMALL), "--solution", saved("x 1\ny(1) 0\ny(2) 3.0001", "a.sol")
    cli(*arguments, "--tolerance", "1e-3")
    for wrong in ("0.5", "-1", "nan", ""):
        assert "tolerance" in cli(*arguments, "--tolerance", wrong, status=2).stderr


def test_an_answer_that_is_feasible_only_in_floating_point_is_refuted():
    model = ilpc.compile_string("var s binary; var y in 0..10^7; gate: y <= 10^7*s")
    report = model.check_solution({"s": 1e-6, "y": 10.0})
    assert (report.status, [each.label for each in report.breaks]) == ("refuted", ["gate"])


def test_a_value_outside_an_inferred_bound_is_not_raised_to_a_power():
    model = ilpc.compile_string("var x integer; ends: 0 <= x <= 9; 2^x >= 4")
    assert [each.label for each in model.check_solution({"x": 1e18}).breaks] == ["ends"]


def test_a_constraint_with_an_undefined_term_is_not_reported_as_broken():
    model = ilpc.compile_string("var x in 0..3; some: x >= 1; 6 div x <= 3")
    assert [each.label for each in model.check_solution({"x": 0}).breaks] == ["some"]


def test_the_objective_tells_two_stages_apart_or_else_a_warning_does(cli, saved):
    for objective, value in ((3, 3), (4, 4)):
        answer = saved(f"# Objective value = {objective}\nx 3", "a.sol")
        report = ilpc.compile_string("var x in 1..9; minimize x").check_solution(answer)
        assert (report.values, report.warnings) == ({"x": value}, ())
    spec = saved("var a, b in 1..9; a + b = 10")
    arguments = "check", spec, "--solution", saved("# Solution for model m\na 3\nb 5", "a.sol")
    assert "not to the linear stage, where it would be wrong" in cli(*arguments).stderr
    cli(*arguments, "--stage", "linear", status=1)
    cli("check", spec, "--solution", saved("a 3\nb 5", "a.sol"), status=1)


@pytest.mark.parametrize("solver", ["HiGHS", "GLPK", "CBC"])
def test_answers_with_awkward_names_are_read_at_the_knapsack_stage_too(solver, tmp_path):
    long = "w" * 70
    text = f'var sparse binary; var {long}[{{"{long}"}}] binary; maximize sparse - {long}["{long}"]'
    model = ilpc.compile_string(text)
    for system in (model.linear, model.knapsack):
        system.write(path := tmp_path / "model.lp")
        SOLVERS[solver](path)
        report = model.check_solution(answer_to(path))
        assert (report.stage, list(report.values.values())) == (system.stage, [1, 0])


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (
            "# Objective value = 7\nx 1\ny(1) 0\ny(2) 3",
            "states the objective 7, but its values give",
        ),
        ("objective value: 5\ny(2) 3", "may be cut short"),
        ("Optimal - objective value 0\n 0 x 1.2345679e+08 0\n", "printed only 8 digits"),
    ],
)
def test_a_doubtful_answer_file_brings_a_warning(answer, words, saved):
    report = ilpc.compile_string(SMALL).check_solution(saved(answer, "a.sol"))
    assert any(words in each.message for each in report.warnings)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ("", "no value for `x`"),
        ("x 1\ny(1) 0", "no value for `y(2)`"),
        ("x 1\ny(1) 0\ny(3) 0", "a.sol:3:1: error: the spec's files have no column `y(3)`"),
        ("x 1\nx 2", "a.sol:2:1: error: `x` has two values"),
        ("x 1\ny(1) 0\ny[1] 1", "`y[1]` has two values"),
        ("x nan", "a.sol:1:3: error: `nan` is no value"),
        ("x 1/0", "`1/0` is no value"),
        ("x;0,5\ny(1);0\ny(2);3", "a.sol:1:1: error: the spec's files have no column `x;0`"),
        ("name,value\nx,one", "a.sol:2:3: error: `one` is no value"),
        ("1\n0\n3\n", "not an answer of HiGHS"),
        ("x 1e999999999", "is no value"),
        ("x 1\ny(1) 0 0", "a.sol:2:1: error: this line should be"),
        ("Minimize the sum", "not an answer of HiGHS"),
        ("[1]\n", "not an answer of HiGHS"),
        ('{"x": 1}', "not an answer of Gurobi's"),
        ('{"SolutionInfo": {"Status": 3, "SolCount": 0}}', "holds no solution"),
        ("solution status: infeasible\nno solution available", "SCIP says `infeasible`"),
        ("s mip 2 3 o 0\nj 1 1\n", "announces 3 columns, but the file has 1"),
        ("s mip 2 1 o 0\nj 1 1\n", "which no stage of the spec has"),
        ("Model status\nOptimal\n# Primal solution values\nFeasible\n" + "x 1\n" * 99, "cut short"),
        ("Columns\n  Index Status  Lower  Upper  Primal  Name\n", "cut short"),
        ("Problem: m\nNon-zeros:  3\nStatus:     INTEGER EMPTY\n", "GLPK says `INTEGER EMPTY`"),
        ("# Primal solution values\nFeasible\n# Columns 3\nx 1\n", "cut short"),
    ],
)
def test_a_faulty_file_is_refused(answer, words, cli, saved):
    assert (
        words in cli("check", saved(SMALL), "--solution", saved(answer, "a.sol"), status=2).stderr
    )


def test_conflicting_flags_are_refused(cli):
    assert "go with --solution" in cli("check", "coins", "--nonzero", status=2).stderr
    cli("check", "coins", "--solution", "a.sol", "--against", "coins", status=2)
