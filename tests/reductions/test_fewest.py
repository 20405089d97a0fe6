"""The bundled spec `fewest`: its size, its answers from its numbers alone, and planted faults."""

import random
import re
import shlex
from fractions import Fraction
from itertools import combinations

import pytest

import ilpc
from support import ROOT

FEWEST = (ROOT / "specs/fewest.ilpspec").read_text()


def has_a_subset(weights, goal):
    sizes = range(len(weights) + 1)
    return any(sum(some) == goal for size in sizes for some in combinations(weights, size))


def reduced(weights, goal):
    return ilpc.reduce_file("fewest", {"n": len(weights), "weight": weights, "goal": goal})


@pytest.mark.sweep(1)
@pytest.mark.parametrize("batch", range(5))
def test_instances_are_decided_from_their_numbers_alone(batch):
    draw, yes = random.Random(batch), 0
    for _ in range(20):
        weights = [draw.randint(-4, 5) for _ in range(draw.randint(1, 4))]
        goal = draw.randint(-5, 8)
        reduction = reduced(weights, goal)
        assert min(reduction.family.instance({}).numbers) >= 0
        for packed in (reduction.solve(from_numbers=True), reduction.solve()):
            assert (packed is not None) == has_a_subset(weights, goal), (weights, goal)
            if packed:
                assert sum(map(int.__mul__, weights, packed.solution.values())) == goal
        yes += packed is not None
    assert 3 <= yes <= 17


@pytest.mark.parametrize("goal", [-1, 0, 1])
@pytest.mark.parametrize("weights", [[0], [0, 0], [0, 1]])
def test_weights_of_zero_give_an_instance_too(weights, goal):
    packed = reduced(weights, goal).solve(from_numbers=True)
    assert (packed is not None) == has_a_subset(weights, goal)


@pytest.mark.parametrize("n", [1, 2, 3, 4, 7, 8, 9, 31, 32, 33])
def test_the_number_of_item_types(n):
    family = reduced([n % 3] * n, 1).family
    assert (len(family.names), family.bins, family.guesses) == (4 * n.bit_length() + 5, 2 * n, [])
    assert len(family.names) <= 4 * (n - 1).bit_length() + 9


def test_fractions_are_refused_and_not_rounded():
    for weights, goal in (([Fraction(1, 2)] * 2, 1), ([1], Fraction(1, 2))):
        with pytest.raises(ilpc.IlpcError, match="must be whole"):
            reduced(weights, goal)


def test_it_holds_on_samples(cli):
    said = cli("check", "fewest", "--sample", "12").stdout
    assert "both say yes in" in said and "both say no in" in said
    assert "`encode` gives a packing for each solution" in said


def test_a_target_that_lists_the_full_bins_refuses_too_many_at_once(cli):
    values = "-D", "n=2", "-D", "weight=[10^9, 1]"
    said = cli("reduce", "fewest", *values, "--to", "configuration-ilp", "-o", "a.json", status=2)
    assert "8000000016 ways to fill a bin" in said.stderr and "subset_sum_bins" in said.stderr


def test_a_users_own_claim_never_stops_the_listing(cli, saved):
    spec = saved("var x in 0..2; claim 10^9 solutions; pack 2 { total x = 2 }")
    assert cli("reduce", spec, "--from-numbers").stdout.startswith("feasible")
    cli("check", spec, "--to", "configuration-ilp", status=1)


def test_with_too_small_a_base_an_instance_packs_that_should_not(cli, saved):
    spec = saved(FEWEST.replace("B = 2*n*W + 1", "B = W"))
    said = cli("check", spec, "-D", "n=3", "-D", "weight=[2, 2, 2]", "-D", "goal=3", status=1)
    assert NO_SUBSET in said.stdout


NO_SUBSET = "it has none, but these bins are a packing"
FAULTS = {
    "the sums of a fork share a factor": ("U[k] + 1", "2*U[k]", NO_SUBSET),
    "the sums of the choice share a factor": ("W + 1", "2*W", NO_SUBSET),
    "the base lets the numbers carry": ("B = 2*n*W + 1", "B = 2", "packing decodes to a solution"),
    "a bin holds 0": ("W = 1 + max(a[j]", "W = max(max(1, a[j])", NO_SUBSET),
    "no total for the goal": ("total yes = n*W - aim", "", "undetermined totals"),
    "no total for the number taken": ("total yes + yes_room = n*(W + 1)", "", "undetermined"),
    "the goal is guessed": ("total yes = n*W - aim", "guess yes", NO_SUBSET),
    "a spare bin goes with its weight": ("1 - chosen(t - n)", "chosen(t - n)", "items of type"),
    "encode forgets the sign": ("take[j] xor (weight[j] < 0)", "take[j]", "items of type"),
    "encode moves too far": ("p[t] mod 2^k)", "p[t] mod 2^(k + 1))", "contradicts what else"),
}


@pytest.mark.sweep(every=4)
@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_is_refuted_by_a_small_case(fault, cli, saved):
    old, new, words = FAULTS[fault]
    assert old in FEWEST
    spec = saved(FEWEST.replace(old, new))
    said = cli("check", spec, "--sample", "40", status=1).stdout
    (flags,) = re.findall(r"counterexample: (.*)", said)
    assert words in " ".join(re.findall(r"(?m)^refuted.*\n.*", said))
    cli("check", "fewest", *shlex.split(flags))
