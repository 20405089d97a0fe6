"""The checker can fail on strong rows too. Brute force says which planted faults matter."""

from dataclasses import replace

import pytest

import ilpc
from ilpc.check import source_problem
from ilpc.compiler import pipeline
from ilpc.compiler.bounds import known
from ilpc.compiler.linearize.rules import cliques, pairs
from support.brute import meaning

SPEC = """
    param D[i in 1..3, j in 1..3] = (2*i + j*j) mod 4
    var x[1..3] in 1..3; var w, v in 0..4; var s binary
    apart: x[1] != x[2] and x[2] != x[3] and x[3] != x[1]
    near: w + 1 <= v
    tied: v <= 2 + 2*s
    gate: s -> v + x[1] <= 4
    some: D[x[1], x[2]] + x[x[3]] >= 3 or w >= v - 1
    minimize D[x[2], x[3]] + max(w, x[1])
"""
TRUTH = meaning(ilpc.compile_string(SPEC), "linear")
BLOCKS = len(ilpc.compile_string(SPEC, formulation="strong")._pipeline.linear.model.blocks)


@pytest.fixture(autouse=True)
def by_z3(monkeypatch):
    monkeypatch.setattr(source_problem, "MOST_LISTED", -1)


def verdict(text=SPEC):
    compiled = ilpc.compile_string(text, formulation="strong")
    truth = TRUTH if text == SPEC else meaning(ilpc.compile_string(text), "linear")
    status = compiled.check().status
    assert status == ("proved" if meaning(compiled, "linear") == truth else "refuted")
    return status


@pytest.mark.sweep(0)
@pytest.mark.parametrize(
    "edit",
    [
        lambda block: [],
        lambda block: [replace(block, right=block.right - 1)],
        lambda block: [replace(block, right=block.right + 1)],
    ],
    ids=["dropped", "lower", "higher"],
)
def test_a_fault_in_any_block_of_strong_rows_is_refuted_where_it_matters(edit, monkeypatch):
    real, found = pipeline.linear_stage, []
    for place in range(BLOCKS):

        def faulty(*arguments, place=place):
            system, warnings = real(*arguments)
            system.blocks[place : place + 1] = edit(system.blocks[place])
            return system, warnings

        monkeypatch.setattr(pipeline, "linear_stage", faulty)
        found.append(verdict())
    assert found.count("refuted") > BLOCKS // 2


@pytest.mark.parametrize("size", [2, 4])
def test_a_clique_with_a_member_too_few_or_too_many_is_refuted(size, monkeypatch):
    members = [(side, 0) for side in range(size)]
    monkeypatch.setattr(
        cliques, "_cover", lambda found: [(e.statement, members) for e in found[:1]]
    )
    assert verdict("var x[1..4] in 1..4; x[i] != x[i+1] for i in 1..3; x[1] != x[3]") == "refuted"


def test_equations_for_a_clique_that_is_no_permutation_are_refuted(monkeypatch):
    real = pipeline.linear_stage

    def faulty(*arguments):
        system, warnings = real(*arguments)
        for block in system.blocks:
            block.sense = "=" if block.of_the_spec else block.sense
        return system, warnings

    monkeypatch.setattr(pipeline, "linear_stage", faulty)
    assert verdict("import all_different; var x[1..3] in 1..4; all_different(x)") == "refuted"


def test_leaving_out_an_allowed_pair_of_values_is_refuted(monkeypatch):
    real = pairs._allowed
    monkeypatch.setattr(pairs, "_allowed", lambda *given: (own[1:] for own in real(*given)))
    assert verdict() == "refuted"


def test_a_wrongly_derived_difference_is_refuted(monkeypatch):
    real = known.KnownBounds._distance
    monkeypatch.setattr(known.KnownBounds, "_distance", lambda *given: real(*given) - 1)
    assert verdict("var w, v in 0..9; var s binary; w + 1 <= v; s -> w + 2 <= v") == "refuted"


@pytest.mark.parametrize("is_probe", [False, True])
def test_a_wrongly_derived_bound_is_refuted(is_probe, monkeypatch):
    real = known.Prober.narrowed_by

    def faulty(self, literals, budget):
        found = real(self, literals, budget)
        return (
            found | {0: found[0]._replace(low=0, high=found[0].high - 1)}
            if bool(literals) == is_probe and 0 in found
            else found
        )

    monkeypatch.setattr(known.Prober, "narrowed_by", faulty)
    text = "var x in 0..9; var s, t binary; x <= 5 + 2*s; t -> x <= 2" + "; s -> x <= 3" * is_probe
    assert verdict(text) == "refuted"
