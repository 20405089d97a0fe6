"""Which totals are guessed, and how many instances that makes."""

import json
import re
from itertools import product

import pytest

import ilpc


def test_a_guess_on_an_array_leaves_out_what_follows(cli):
    text = "var s[1..3] binary; s[1] + s[2] + s[3] = 1\npack 4 {{ {} }}"
    for line in ("guess s", "guess s in 0..4", "guess s[k] for k in 1..3"):
        said = cli("reduce", "-", input=text.format(line)).stdout
        assert "guesses: s[1] in 0..4, s[2] in 0..4\nthe family has 15 instances" in said


def test_a_family_with_far_too_many_instances_brings_a_warning(cli):
    result = cli("reduce", "-", input="var x, y in 0..10^9\npack 2 { guess x, y }")
    assert (
        "far too many" in result.stderr and "4,000,000,004,000,000,001 instances" in result.stdout
    )


def test_item_types_are_counted_alike_with_and_without_solving(cli):
    values = "-D", "goal=0"
    counts = [
        re.findall(r"\d+ item types", cli("reduce", "subset_sum_bins", *values, *more).stdout)
        for more in ([], ["--solve"])
    ]
    assert counts[0] == counts[1] != []


@pytest.mark.parametrize("size", [1, 2, 3])
def test_a_total_that_follows_keeps_to_its_range(size, cli, saved):
    for low, high in product(range(5), repeat=2):
        spec = saved(
            f"var s[1..{size}] binary; sum(2*s[i] for i in 1..{size}) = 2\n"
            f"pack 4 {{ guess s in {low}..{high} }}"
        )
        totals = product(range(low, high + 1), repeat=size)
        expected = [each[:-1] for each in totals if sum(each) == 4]
        try:
            reduction = ilpc.reduce_file(spec)
        except ilpc.IlpcError as refusal:
            assert not expected and "cannot lie in this range" in str(refusal)
            continue
        assert sorted(tuple(e.guess.values()) for e in reduction.family.instances()) == expected
        packed = reduction.solve()
        assert tuple(packed.instance.guess.values()) in expected if expected else not packed


def test_a_range_that_ties_two_guesses_is_written_as_a_condition(cli, saved):
    spec = saved("var s[1..3] binary; s[1] + s[2] + s[3] = 1\npack 4 { guess s in 1..2 }")
    (condition,) = json.loads(cli("reduce", spec, "--format", "json").stdout)["conditions"]
    assert condition == {"const": "3", "terms": {"s[1]": "-1", "s[2]": "-1"}}
    assert "with 3 - s[1] - s[2] >= 0" in cli("reduce", spec).stdout
    said = cli("reduce", spec, "--guess", "s[1]=2", "--guess", "s[2]=2", status=2).stderr
    assert "leaves its range" in said


def test_a_guess_in_a_range_states_an_inequality(cli, saved):
    parameters = "param n = 3; param w[1..n] = [4, 4, 4]; param low = 5; param high = 8\n"
    source = "var x[1..n] binary; low <= sum(w[i]*x[i] for i in 1..n) <= high"
    saved(parameters + source, "between.ilpspec")
    spec = saved(
        parameters
        + """var i in 1..n; var s binary; var mark, own, load integer
        mark = 2^i; own = w[i]; load = own*s
        pack n for "between" {
          each i used 1 times; guess s; guess load in low..high; decode x[i] = s
          sample n in 1..3; sample w in 3..4; sample low, high in 0..12
        }"""
    )
    assert "guess: s = 2\n" in cli("reduce", spec, "--from-numbers").stdout
    assert cli("reduce", spec, "-D", "high=7", "--from-numbers").stdout.startswith("infeasible")
    assert "both say yes in" in cli("check", spec, "--sample", "40").stdout
