"""Some instance has a solution exactly if the formula is satisfiable."""

import json
import sys
from functools import cache

import pytest

import ilpc
from ilpc.reductions.targets import target_names
from support.packings import choose, count_at, dimacs, full_bins, is_satisfiable, random_formula

BATCHES, BATCH = 10, 20


@pytest.fixture(autouse=True)
def long_integers():
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    yield
    sys.set_int_max_str_digits(before)


def emitted(tmp_path, formula, **options):
    (tmp_path / "formula.cnf").write_text(dimacs(*formula))
    reduction = ilpc.reduce_file(tmp_path / "formula.cnf", **options)
    return reduction, json.loads("".join(reduction.write(reduction.family.instance({}))))


def assert_fills_the_bins(sizes, capacity, bins, counts):
    """Assert that the items fill the bins at any guess, so that only full bins need be tried."""
    assert sum(int(sizes[name]) * int(count["const"]) for name, count in counts.items()) == int(
        bins
    ) * int(capacity)
    for guess in next(iter(counts.values()))["terms"]:
        assert (
            sum(int(sizes[name]) * int(count["terms"][guess]) for name, count in counts.items())
            == 0
        )


@pytest.mark.sweep(2, 3)
@pytest.mark.parametrize("encoding", ["compact", "paper"])
@pytest.mark.parametrize("batch", range(BATCHES))
def test_some_bin_packing_instance_packs_exactly_if_the_formula_is_satisfiable(
    tmp_path, encoding, batch
):
    answers = set()
    for seed in range(batch * BATCH, (batch + 1) * BATCH):
        formula = random_formula(seed)
        _, family = emitted(tmp_path, formula, encoding=encoding)
        (row,) = family["knapsack"]["rows"]
        assert_fills_the_bins(row["terms"], row["rhs"], family["bins"], family["counts"])
        found = choose(
            full_bins(family["knapsack"]), family["bins"], family["counts"], family["guesses"]
        )
        assert bool(found) == is_satisfiable(*formula), formula
        answers.add(bool(found))
    assert answers == {True, False}


def read_target(name, document):
    """Sizes, capacity, bins and counts as the target's own fields give them; or its columns."""
    match name:
        case "multiple-knapsack":
            items = document["items"]
            assert all(item["profit"] == item["weight"] for item in items)
            assert int(document["goal"]) == int(document["knapsacks"]) * int(document["capacity"])
            sizes, counts = ({i["name"]: i[key] for i in items} for key in ("weight", "copies"))
            return sizes, document["capacity"], document["knapsacks"], counts
        case "scheduling":
            sizes, counts = (
                {j["name"]: j[key] for j in document["jobs"]} for key in ("time", "count")
            )
            return sizes, document["makespan"], document["machines"], counts
        case "cone-polytope":
            (row, one, *signs), (*fixed, _, most) = document["P"], document["Q"]
            assert (row["sense"], one["rhs"], len(signs)) == ("<=", "1", len(row["terms"]))
            return (
                row["terms"],
                row["rhs"],
                most["rhs"],
                {next(iter(q["terms"])): q["rhs"] for q in fixed},
            )
        case "n-fold":
            (row,) = document["local"]
            counts = {next(iter(link["terms"])): link["rhs"] for link in document["linking"]}
            return row["terms"], row["rhs"], document["bricks"], counts
        case "configuration-ilp":
            bins, *rows = document["rows"]
            columns = [
                {r["label"]: int(r["terms"].get(use, 0)) for r in rows}
                for use in document["variables"]
            ]
            return columns, None, bins["rhs"], {row["label"]: row["rhs"] for row in rows}
    assert name == "multidim-knapsack"
    assert {(item["profit"], item["copies"]) for item in document["items"]} == {
        ("1", document["goal"])
    }
    columns = [{k: int(v) for k, v in item["weights"].items()} for item in document["items"]]
    return columns, None, document["goal"], document["capacities"]


@cache
def chosen(arguments):
    """`choose` on arguments in JSON. Most targets restate a formula as the very same problem."""
    return choose(*json.loads(arguments))


@pytest.mark.sweep(1)
@pytest.mark.parametrize(
    "name", sorted(set(target_names()) - {"bin-packing", "vector-bin-packing", "two-stage"})
)
def test_every_other_target_is_equivalent_and_maps_solutions_back(tmp_path, name):
    answers = set()
    by_answer = sorted(map(random_formula, range(30)), key=lambda each: is_satisfiable(*each))
    for formula in by_answer[:3] + by_answer[-3:]:
        knapsack = emitted(tmp_path, formula)[1]["knapsack"]
        reduction, document = emitted(tmp_path, formula, to=name)
        given, capacity, bins, counts = read_target(name, document)
        (row,) = knapsack["rows"]
        assert_fills_the_bins(row["terms"], row["rhs"], bins, counts)
        assert capacity is None or (given, capacity) == (row["terms"], row["rhs"])
        columns = given if capacity is None else full_bins(knapsack)
        found = chosen(json.dumps([columns, bins, counts, document["guesses"]]))
        assert bool(found) == is_satisfiable(*formula), formula
        answers.add(bool(found))
        if found:
            uses, guess = found
            assert min(count_at(count, guess) for count in counts.values()) >= 0
            instance = reduction.family.instance(guess)
            packing = [
                ilpc.reductions.Bin(*used) for used in zip(uses, columns, strict=True) if used[0]
            ]
            packed = reduction.decode(instance, reduction.target.from_packing(instance, packing))
            assert all(
                any(packed.assignment[abs(k)] == (k > 0) for k in clause) for clause in formula[1]
            )
    assert answers == {True, False}


@pytest.mark.parametrize("from_numbers", [False, True])
def test_solving_by_assignment_and_from_the_numbers_agree(tmp_path, from_numbers):
    for seed in range(1000, 1015):
        formula = random_formula(seed)
        packed = emitted(tmp_path, formula, factored=True)[0].solve(from_numbers=from_numbers)
        assert (packed is not None) == is_satisfiable(*formula)


@pytest.mark.parametrize(
    ("formula", "answer"),
    [((0, []), True), ((2, [[1, -1]]), True), ((0, [[]]), False), ((1, [[1], [-1]]), False)],
)
def test_trivial_formulas_give_small_instances(tmp_path, formula, answer):
    _, family = emitted(tmp_path, formula)
    found = choose(
        full_bins(family["knapsack"]), family["bins"], family["counts"], family["guesses"]
    )
    assert (bool(found), int(family["bins"]) <= 4) == (answer, True)
