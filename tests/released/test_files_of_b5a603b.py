"""ilpc wrote these files in files/ at commit b5a603b. They are never rewritten.

GLPK and CBC wrote towns_glpk.sol and towns_cbc.sol, from towns.lp.
"""

import json
import shutil
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

import ilpc
from support.symbolic import assert_same_solutions

FILES = Path(__file__).parent / "files"
# What towns.ilpspec means: what each town ships, and the hub.
SOLUTIONS = [
    (ship, hub)
    for ship in product(range(-1, 4), repeat=3)
    for hub in range(3)
    if sum(ship) <= 4 and ship[hub] <= 0
]
OPTIMUM = max(3 * a + 7 * b + Fraction(5, 2) * c for (a, b, c), _ in SOLUTIONS)
BEST = {"ship[Leeds]": 2, "ship[New York]": 3, "ship[Zürich]": -1, "hub": "Zürich"}


@pytest.fixture(autouse=True)
def beside_the_files(cli):
    shutil.copytree(FILES, ".", dirs_exist_ok=True)


def stored(name):
    return Path(name).read_text(encoding="utf-8")


def test_a_packing_of_the_single_encoding_decodes(cli):
    answer = cli("reduce", "two.cnf", "--packing", "packing_single.json").stdout
    assert answer.startswith("satisfiable\nv 1 2 0\n")


@pytest.mark.parametrize("name", ["packing_source.json", "packing_source_vectors.json"])
def test_a_packing_decodes_to_a_solution_of_its_named_source(cli, name):
    answer = cli("reduce", "pick_bins", "--packing", name).stdout
    assert answer.startswith("feasible\ntake[1] = 1\ntake[2] = 0\ntake[3] = 1\n")
    assert "the values were decoded from the packing, and solve pick" in answer


@pytest.mark.parametrize(
    ("spec", "name", "values"),
    [
        ("depots", "symbolic_sets.ilpspec", {}),
        ("depots", "symbolic_sets.ilpspec", {"Depots": {"Hull"}, "room": {"Hull": 3}}),
        ("pick_bins", "symbolic_reduction.ilpspec", {"n": 2, "weight": [1, 2], "goal": 2}),
    ],
)
def test_symbolic_text_has_the_solutions_of_its_spec(spec, name, values):
    assert_same_solutions(spec, stored(name), values)


def test_a_symbolic_knapsack_row_is_its_spec(cli):
    said = cli("check", "gate", "--against", "symbolic_knapsack", "-D", "U=3").stdout
    assert "listed in full, on 3 shared variables: 8 solutions" in said


def test_a_solvers_file_with_texts_is_the_spec():
    file = ilpc.compile_file("towns.lp")
    assert (file.count(), file.warnings) == (len(SOLUTIONS), [])
    report = ilpc.compile_file("towns").check(file)
    assert report.status == "proved" and "on 4 shared variables" in report.findings[0].how


@pytest.mark.parametrize(("name", "solver"), [("towns_glpk.sol", "GLPK"), ("towns_cbc.sol", "CBC")])
def test_an_answer_to_that_file_is_read(name, solver):
    report = ilpc.compile_file("towns").check_solution(name)
    assert (report.status, report.values, report.objective) == ("proved", BEST, OPTIMUM)
    assert (report.solver, report.stage, report.warnings) == (solver, "equality", ())


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("towns_judged.json", "check towns --solution towns_cbc.sol"),
        ("towns_solved.json", "solve towns"),
    ],
)
def test_a_result_has_the_fields_that_it_had(cli, name, command):
    written, before = (
        json.loads(cli(*command.split(), "--format", "json").stdout),
        json.loads(stored(name)),
    )
    # It depends on whether OR-Tools is installed.
    before.pop("engine", None)
    assert written.items() >= before.items()
