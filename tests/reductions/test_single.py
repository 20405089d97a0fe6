"""The encoding `single`: one instance, which packs exactly if the formula is satisfiable."""

import json
import random
from xml.etree import ElementTree

import pytest

import ilpc
from ilpc.reductions.sources import by_slots
from ilpc.reductions.targets import target_names
from support import ROOT, public_file
from support.packings import (
    UNUSUAL_FORMULAS,
    choose,
    dimacs,
    full_bins,
    is_satisfiable,
    random_formula,
)

FORMULA = ROOT / "docs/example.cnf"
SINGLE = "--encoding", "single"


def reduced(tmp_path, formula, **options):
    (tmp_path / "formula.cnf").write_text(dimacs(*formula))
    return ilpc.reduce_file(tmp_path / "formula.cnf", encoding="single", **options)


def assert_decided(packed, formula):
    assert (packed is not None) == is_satisfiable(*formula), formula
    for clause in formula[1] if packed else ():
        assert any(packed.assignment[abs(literal)] == (literal > 0) for literal in clause)


@pytest.mark.sweep(2)
@pytest.mark.parametrize("batch", range(5))
def test_random_formulas_are_decided_from_the_instances_numbers_alone(batch, tmp_path):
    formulas = [random_formula(seed) for seed in range(40 * batch, 40 * batch + 40)]
    for formula in formulas:
        reduction = reduced(tmp_path, formula)
        assert_decided(reduction.solve(from_numbers=True), formula)
        assert_decided(reduction.solve(), formula)
    assert 10 <= sum(not is_satisfiable(*formula) for formula in formulas) <= 30


@pytest.mark.parametrize("formula", UNUSUAL_FORMULAS)
def test_unusual_formulas_are_decided_by_an_independent_search(formula, tmp_path):
    reduction = reduced(tmp_path, formula)
    written = json.loads("".join(reduction.write(reduction.family.instance({}))))
    found = choose(full_bins(written["knapsack"]), written["bins"], written["counts"], [])
    assert (written["guesses"], bool(found)) == ([], is_satisfiable(*formula))
    assert_decided(reduction.solve(), formula)


def test_a_formula_with_a_long_clause_is_reduced(tmp_path):
    for free in (None, 1, 4, 7):
        formula = 7, [list(range(1, 8)), *([-v] for v in range(1, 8) if v != free)]
        assert_decided(reduced(tmp_path, formula).solve(from_numbers=True), formula)


def test_the_item_types_grow_with_the_logarithm(tmp_path):
    draw, counts = random.Random(0), []
    for clauses in (5, 20, 80):
        formula = (
            9,
            [[draw.choice((v, -v)) for v in draw.sample(range(1, 10), 3)] for _ in range(clauses)],
        )
        counts.append(len(reduced(tmp_path, formula).family.names))
    assert counts[2] - counts[1] <= counts[1] - counts[0] + 10 <= 70


def test_a_public_formula_is_as_small_as_promised():
    family = ilpc.reduce_file(public_file("cnf/uf20-02.cnf"), encoding="single").family
    assert len(family.names) <= 250 and family.instance({}).capacity.bit_length() <= 35_000


@pytest.mark.sweep(every=3)
@pytest.mark.parametrize("target", target_names())
def test_the_instance_goes_to_every_target_and_back_with_no_guess(target, cli):
    written = json.loads(cli("reduce", FORMULA, *SINGLE, "--to", target, "--format", "json").stdout)
    assert (written["problem"], written["guesses"]) == (target, [])
    solved = cli("reduce", FORMULA, *SINGLE, "--to", target, "--solve", "-o", "saved.json").stdout
    assert solved.startswith("satisfiable") and "verified exactly" in solved
    again = cli("reduce", FORMULA, "--packing", "saved.json").stdout
    assert again.splitlines()[:2] == solved.splitlines()[:2]


def test_bpplib_needs_no_guess(cli):
    result = cli("reduce", FORMULA, *SINGLE, "--format", "bpplib")
    _, (capacity,), *types = (list(map(int, line.split())) for line in result.stdout.splitlines())
    bins = int(result.stderr.removeprefix("bins: "))
    assert sum(size * demand for size, demand in types) == bins * capacity


def test_the_picture_in_the_readme_is_what_is_drawn(cli, monkeypatch):
    # The formula has two solutions, and z3 may give either.
    monkeypatch.setattr(by_slots, "satisfy", lambda _: [False, False, True, True])
    drawn = cli("reduce", FORMULA, *SINGLE, "--solve", "--format", "svg").stdout
    texts = [element.text or "" for element in ElementTree.fromstring(drawn).iter()]
    assert [text for text in texts if text.startswith("pays")] == [f"pays C{j}" for j in range(5)]
    assert drawn == (ROOT / "docs/single.svg").read_text(encoding="utf-8")
