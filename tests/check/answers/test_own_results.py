"""`check --solution` reads what `solve` writes."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import ilpc
from support import ROOT

TEXTS = ["New York", "a,b", 'q"r', "x = 1, y = 2", "5", "0", " pad ", "", "a]b", "#h", "O'Hare"]
TEXTS += ["2 solutions", "t\tab", '"a"', "a", "Zürich", "a - objective value", "back\\slash"]
AWKWARD = """set T
var x[T, -1..0] in -1..1; var home[t in T] in T; var big in 10^50..10^50 + 1
x[t, i] = i for t in T, i in -1..0
home[t] = t for t in T
maximize (big - 10^50)/3
"""
SMALL = "param n = 2; var x[1..n] in -1..2; cap: sum(x[i] for i in 1..n) <= 1; maximize x[1]/4"
FORMATS = pytest.mark.parametrize("name", ["answer.txt", "answer.json"])


@FORMATS
@pytest.mark.parametrize("flags", ["", "--nonzero", "--all", "--all --nonzero", "--aggregate"])
def test_awkward_texts_are_read_back_as_indices_and_as_values(cli, saved, name, flags):
    spec, data = saved(AWKWARD), saved(json.dumps({"T": TEXTS}), "data.json")
    cli("solve", spec, "--data", data, "-o", name, *flags.split())
    report = ilpc.compile_file(spec, data=data).check_solution(name)
    assert (report.status, report.solver, report.warnings) == ("proved", "ilpc", ())
    assert list(report.values.values())[:-1] == [-1, 0] * len(TEXTS) + TEXTS
    if "--all" in flags:
        assert report.solutions == 2
    else:
        assert (report.values["big"], report.objective) == (10**50 + 1, Fraction(1, 3))


@pytest.mark.parametrize("name", ["towns_solved.txt", "towns_solved.json"])
def test_a_result_file_from_the_last_release_is_read(name):
    files = ROOT / "tests" / "released" / "files"
    report = ilpc.compile_file(files / "towns").check_solution(files / name)
    assert (report.status, report.objective, report.warnings) == ("proved", Fraction(49, 2), ())


def test_a_no_break_space_in_an_answer_is_a_space_as_in_the_data(saved):
    odd = "New\xa0York"
    model = ilpc.compile_string("set T; var x[T] binary; var home in T", {"T": [odd]})
    typed = saved(f"x[{odd}] = 1\nhome = {odd}", "answer.txt")
    for answer in (typed, {f"x[{odd}]": 1, "home": odd}):
        assert model.check_solution(answer).values == {"x[New York]": 1, "home": "New York"}


def test_values_from_solve_in_python_are_accepted_as_an_answer():
    model = ilpc.compile_string(AWKWARD, {"T": set(TEXTS)})
    values = model.solve().values
    report = model.check_solution(values)
    assert (report.status, report.values) == ("proved", values)


@FORMATS
def test_every_listed_solution_is_judged(cli, saved, name):
    cli("solve", saved(SMALL), "--all", "--nonzero", "-o", name)
    said = cli("check", "spec", "--solution", name).stdout
    assert "it has 10 solutions; each is judged" in said
    assert "not checked: that the solutions differ, and that none is missing" in said
    listed = list(ilpc.compile_string(SMALL).solutions())
    for excluded in listed:
        text = f"{SMALL}; other: x[1] != {excluded['x[1]']} or x[2] != {excluded['x[2]']}"
        report = ilpc.compile_string(text).check_solution(name)
        assert (report.status, report.values, report.solutions) == ("refuted", excluded, 10)
    result = cli("check", saved(text), "--solution", name, "--format", "json", status=1)
    assert json.loads(result.stdout)["position"] == str(report.position) != "1"


@FORMATS
@pytest.mark.parametrize("text", ["var x, y in 0..0", "param n = 1"])
@pytest.mark.parametrize("flags", ["--nonzero", "--all --nonzero", "--all"])
def test_a_solution_that_lists_no_values_is_read(cli, saved, name, text, flags):
    cli("solve", saved(text), "-o", name, *flags.split())
    assert cli("check", "spec", "--solution", name).stderr == ""


@FORMATS
@pytest.mark.parametrize("flags", ["", "--all"])
def test_an_infeasible_result_holds_no_solution(cli, saved, name, flags):
    cli("solve", saved("var x in 0..3; 2*x = 3"), "-o", name, *flags.split())
    assert "holds no solution" in cli("check", "spec", "--solution", name, status=2).stderr


@FORMATS
def test_the_output_of_solve_count_is_refused_as_an_answer(cli, saved, name):
    cli("solve", saved(SMALL), "--count", "-o", name)
    assert "only counts" in cli("check", "spec", "--solution", name, status=2).stderr


@FORMATS
def test_an_answer_for_other_parameters_brings_a_warning(cli, saved, name):
    spec = saved("param n = 2; param k = 1; var x[1..n] in 0..k; x[1] = 0; maximize x[2]")
    cli("solve", spec, "-o", name)
    assert "solved for other values" in cli("check", spec, "--solution", name, "-D", "k=2").stderr
    said = cli("check", spec, "--solution", name, "-D", "n=3", status=2).stderr
    assert "no value for `x[3]`" in said


def test_a_result_is_read_from_standard_input(cli, saved):
    text = cli("solve", saved(SMALL)).stdout
    assert (
        "objective 1/2 = 0.5\nx[1] = 2\n"
        in cli("check", "spec", "--solution", "-", input=text).stdout
    )
    first = cli("solve", "spec", "--all").stdout.splitlines()[0]
    cli("check", "spec", "--solution", "-", input=first)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ("feasible\nx[1] = 2\n", "no value for `x[2]`"),
        ("feasible\nx[1] 2\n", "a.sol:2:1: error: this line should be `name = value`"),
        ("feasible\nx[1] = 2\nx[1] = 1", "a.sol:3:1: error: `x[1]` has two values"),
        (
            "feasible\nx[1] = 1234…5678 (50 digits)",
            "a.sol:2:8: error: `1234…5678 (50 digits)` is no",
        ),
        ("x[1] = 1, x[2] = 0\n2 solutions", "announces 2 solutions, but the file has 1"),
        ("unknown\nengine: none, at the equality stage", "ilpc says `unknown`"),
        (
            '{"solutions": [{"x[1]": "1"},\n{"z": "1"}]}',
            "a.sol:2:2: error: the spec's files have no",
        ),
        ('{"solutions": [{"x[1]": null}]}', "a list of objects"),
        ('{"solutions": 3}', "a list of objects"),
    ],
)
def test_a_faulty_result_is_refused(answer, words, cli, saved):
    result = cli("check", saved(SMALL), "--solution", saved(answer, "a.sol"), status=2)
    assert words in result.stderr


def test_the_stated_objective_is_compared_exactly(cli, saved):
    cli("solve", saved("var x in 0..10^9; maximize x"), "-o", "a.sol")
    text = Path("a.sol").read_text().replace("x = 1000000000", "x = 999999999")
    said = cli("check", "spec", "--solution", "-", input=text).stderr
    assert "states the objective 1000000000, but its values give 999999999" in said
