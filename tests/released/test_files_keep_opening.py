"""ilpc wrote the files in files/ at commit dd1cc0f, in format ilpc/1. They are never rewritten."""

import json
import shutil
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

import ilpc
from support.brute import on_source, solutions_of
from support.symbolic import assert_same_solutions

FILES = Path(__file__).parent / "files"
# What shop.ilpspec means: x[1], x[2], x[3] and s.
SOLUTIONS = [
    (a, b, c, s)
    for a, b, c, s in product(*[range(-1, 3)] * 3, (0, 1))
    if 4 * a + b + 3 * c <= 5 and not (s and a == c) and a * s + abs(b) >= 1
]
OPTIMUM = max(Fraction(a + 2 * b + 3 * c, 2) - s + 7 for a, b, c, s in SOLUTIONS)


@pytest.fixture(autouse=True)
def beside_the_files(cli):
    shutil.copytree(FILES, ".", dirs_exist_ok=True)


def test_the_spec():
    system = ilpc.compile_file("shop").linear
    assert on_source(system, solutions_of(system)) == SOLUTIONS


@pytest.mark.parametrize(
    ("name", "flags"), [("row.json", []), ("digits.json", ["--factored", "--method", "paper"])]
)
def test_a_row_is_verified_and_is_still_what_is_written(cli, name, flags):
    assert cli("check", name).stdout.endswith("result: proved\n")
    written = cli("compile", "shop", "--aggregate", "--format", "json", *flags).stdout
    assert json.loads(written) == json.loads(Path(name).read_text())


def test_a_family_is_verified_and_is_still_what_is_written(cli):
    assert "proved     the items fill the bins" in cli("check", "family.json").stdout
    written = json.loads(cli("reduce", "two.cnf", "--format", "json").stdout)
    assert written.items() >= json.loads(Path("family.json").read_text()).items()


@pytest.mark.parametrize("encoding", ["compact", "paper"])
def test_a_packing_of_a_formula_decodes(cli, encoding):
    answer = cli("reduce", "two.cnf", "--packing", f"packing_{encoding}.json").stdout
    assert answer.startswith("satisfiable\nv 1 2 0\n")


def test_a_packing_of_a_spec_decodes(cli):
    answer = cli("reduce", "three_partition", "--packing", "packing_spec.json").stdout
    assert answer.startswith("feasible\n  1 × take[1] = 0, take[2] = 1, take[3] = 0, take[4] = 1")


@pytest.mark.parametrize(
    ("spec", "name", "values"),
    [
        ("shop", "symbolic_linear.ilpspec", {}),
        ("shop", "symbolic_linear.ilpspec", {"n": 2, "cost": [-1, 5]}),
        ("bin_packing", "symbolic_paper.ilpspec", {"n": 2}),
    ],
)
def test_symbolic_text_has_the_solutions_of_its_spec(spec, name, values):
    assert_same_solutions(spec, Path(name).read_text(encoding="utf-8"), values)


@pytest.mark.parametrize("name", ["linear.lp", "equality.mps"])
def test_a_solvers_file_is_the_spec(name):
    stored = ilpc.compile_file(name)
    assert (stored.count(), stored.solve().objective) == (len(SOLUTIONS), OPTIMUM)
    assert ilpc.compile_file("shop").check(stored).status == "proved"
    assert stored.warnings == []
