"""Each target judges a solution by what it wrote, and the two with short numbers are equivalent."""

import json
from dataclasses import replace
from importlib import import_module
from itertools import product
from operator import mul

import pytest

import ilpc
from ilpc.reductions.targets import target_names

WRONG = {
    "bin-packing": lambda written, by: written.update(bins=written["bins"] + by),
    "multiple-knapsack": lambda written, by: written.update(capacity=written["capacity"] + by),
    "scheduling": lambda written, by: written.update(makespan=written["makespan"] + by),
    "cone-polytope": lambda written, by: _shift(written["P"][0], "rhs", by),
    "n-fold": lambda written, by: _shift(written["local"][0], "rhs", by),
    "configuration-ilp": lambda written, by: _shift(written["rows"][1], "rhs", by),
    "multidim-knapsack": lambda written, by: _shift(written["capacities"], "mark", by),
    "vector-bin-packing": lambda written, by: _shift(written["capacities"], 2, by),
    "two-stage": lambda written, by: _shift(written["scenarios"][-1], "rhs", by),
}


def _shift(holder, key, by):
    holder[key] += by


def plant(monkeypatch, name, **changes):
    module = import_module(f"ilpc.reductions.targets.{name.replace('-', '_')}")
    monkeypatch.setattr(module, "TARGET", replace(module.TARGET, **changes))
    return module


@pytest.mark.parametrize("by", [1, -1])
@pytest.mark.parametrize("name", target_names())
def test_a_target_that_writes_a_wrong_number_is_refuted(name, by, cli, monkeypatch):
    assert "judge accepts it" in cli("check", "subset_sum_bins", "--to", name).stdout

    def build(instance):
        WRONG[name](written := module.build(instance), by)
        return written

    module = plant(monkeypatch, name, build=build)
    said = cli("check", "subset_sum_bins", "--to", name, status=1).stdout
    assert f"in the instance that {name} writes" in said and "counterexample: -D n=4" in said
    solved = cli("reduce", "subset_sum_bins", "--to", name, "--solve", status=1)
    assert "the reduction is wrong" in solved.stderr and not solved.stdout


@pytest.mark.parametrize("flags", [[], ["--factored"]])
def test_a_wrong_capacity_in_the_written_row_is_refuted(flags, cli, monkeypatch):
    def build(instance):
        written = module.build(instance)
        key = "digits" if flags else "rows"
        first, *rest = written["knapsack"][key]
        written["knapsack"][key] = [first | {"rhs": first["rhs"] + 1}, *rest]
        return written

    cli("reduce", "subset_sum_bins", "--solve", *flags)
    module = plant(monkeypatch, "bin-packing", build=build)
    assert "not full" in cli("reduce", "subset_sum_bins", "--solve", *flags, status=1).stderr


def test_a_target_with_no_judge_is_not_called_verified(cli, monkeypatch):
    plant(monkeypatch, "scheduling", build=lambda _: {"machines": 0, "makespan": 1}, judge=None)
    arguments = "subset_sum_bins", "--to", "scheduling"
    for said in (cli("reduce", *arguments, "--solve").stdout, cli("check", *arguments).stdout):
        assert "not checked: the instance that scheduling writes" in said
        assert "verified" not in said and "judge accepts" not in said
    saved = json.loads(cli("reduce", *arguments, "--solve", "--format", "json").stdout)
    assert "no `judge`" in saved["not_judged"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"judge": lambda *_: False}, "must return None or a text"),
        ({"judge": lambda _, written, __: written["absent"]}, "KeyError: 'absent'"),
        ({"to_packing": lambda *_: [(1, [2])]}, "fails on a solution of its own"),
    ],
)
def test_a_broken_target_is_reported(changes, words, cli, monkeypatch):
    plant(monkeypatch, "scheduling", **changes)
    for command in (["check"], ["reduce", "--solve"]):
        assert words in cli(*command, "subset_sum_bins", "--to", "scheduling", status=2).stderr


def test_sizes_that_were_not_worked_out_are_not_judged(cli):
    said = cli("reduce", "subset_sum_bins", "--to", "n-fold", "--factored", "--solve").stdout
    assert "not checked: the instance that n-fold writes" in said


def instances(target):
    """Small instances, each with whether it packs: of 2, 3 and 7, only the last two make 10."""
    for goal, taken in product((10, 8), (1, 2)):
        values = {"n": 3, "weight": [2, 3, 7], "goal": goal}
        reduction = ilpc.reduce_file("subset_sum_bins", values, to=target)
        if taken in (each.guess["taken"] for each in reduction.family.instances()):
            instance = reduction.family.instance({"taken": taken})
            yield instance, reduction.target.build(instance), (goal, taken) == (10, 2)


def test_the_equations_of_an_instance_are_those_of_a_full_bin():
    instance, *_ = next(instances("bin-packing"))
    for items, (_, terms, rhs) in product(instance.configurations, instance.equations):
        assert sum(a * items.get(name, 0) for name, a in terms.items()) == rhs
    assert all(each.terms.keys() <= instance.sizes.keys() for each in instance.equations)


def test_vector_bin_packing_is_decided_from_its_own_numbers():
    answers = []
    for instance, written, packs in instances("vector-bin-packing"):
        sizes, counts = ([item[key] for item in written["items"]] for key in ("sizes", "count"))
        capacities, bins = written["capacities"], range(written["bins"])
        assert min(map(min, sizes)) >= 0 and max(capacities) ** 4 < instance.capacity
        loads = [sum(map(mul, counts, dimension)) for dimension in zip(*sizes, strict=True)]
        assert loads == [len(bins) * capacity for capacity in capacities]
        # So every bin is full in every dimension.
        model = ilpc.compile_string(
            """param n; param d; param size[1..n, 1..d]; param room[1..d]; param most[1..n]
            var x[i in 1..n] in 0..most[i]
            sum(size[i, k]*x[i] for i in 1..n) = room[k] for k in 1..d
            sum((size[i, k] - lift[k]*size[i, d])*x[i] for i in 1..n)
              = room[k] - lift[k]*room[d] for k in 1..d       # these follow, and help the search
            let lift[k in 1..d] = (2*size[n, k] + size[n, d]) div (2*size[n, d])""",
            {"size": sizes, "room": capacities, "most": counts},
        )
        full = [list(each.values()) for each in model.solutions()]
        sums = (
            list(map(sum, zip(*chosen, strict=True))) for chosen in product(full, repeat=len(bins))
        )
        assert (counts in sums) == packs
        answers.append(packs)
    assert set(answers) == {True, False}


def test_two_stage_is_decided_from_its_own_numbers():
    answers = []
    for _, written, packs in instances("two-stage"):
        scenarios = written["scenarios"]
        assert max(max(-each["second"], *each["first"], each["rhs"]) for each in scenarios) < 30

        def completes(first, each):
            own, rest = divmod(each["rhs"] - sum(map(mul, each["first"], first)), each["second"])
            return not rest and each["lower"] <= own <= each["upper"]

        box = product(range(written["upper"] + 1), repeat=len(written["variables"]))
        assert any(all(completes(first, each) for each in scenarios) for first in box) == packs
        answers.append(packs)
    assert set(answers) == {True, False}


def test_two_stage_for_a_whole_family_has_each_instances_answer():
    reduction = ilpc.reduce_file(
        "subset_sum_bins", {"n": 3, "weight": [2, 3, 7], "goal": 10}, to="two-stage"
    )
    written = reduction.target.build(reduction.family.instance({}))

    def completes(first, each, taken):
        right = each["rhs"]["const"] + each["rhs"]["terms"]["taken"] * taken
        own, rest = divmod(right - sum(map(mul, each["first"], first)), each["second"])
        return not rest and each["lower"] <= own <= each["upper"]

    box = product(product(range(4), repeat=6), range(4))
    found = [
        t for first, t in box if all(completes(first, each, t) for each in written["scenarios"])
    ]
    assert found == [2]
