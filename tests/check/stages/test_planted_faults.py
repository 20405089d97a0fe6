"""The checker can fail. A fault is planted in a pass, and brute force says if it matters."""

from dataclasses import replace

import pytest

import ilpc
from ilpc.check import source_problem
from ilpc.compiler import pipeline
from ilpc.compiler.aggregate import certificate, digits
from ilpc.compiler.bounds import exclusion, intervals
from ilpc.compiler.bounds.domain import Domain
from ilpc.compiler.linearize import builder
from support import STAGES
from support.brute import meaning

SPEC = """
    var x, y in -1..2; var s, t binary
    A: y = x*s + t
    B: s -> x != 1
    C: max(x, t) + abs(y) >= 1
    minimize x*y
"""


@pytest.fixture(params=["listing", "z3"])
def method(request, monkeypatch):
    if request.param == "z3":
        monkeypatch.setattr(source_problem, "MOST_LISTED", -1)


def verdicts(plant, count, stage="linear"):
    """Plants each of `count` faults in turn. The check must refute exactly those that matter."""
    truth = meaning(ilpc.compile_string(SPEC), "linear")
    found = []
    for number in range(count):
        with pytest.MonkeyPatch.context() as patch:
            plant(patch, number)
            compiled = ilpc.compile_string(SPEC)
            matters = meaning(compiled, stage) != truth
            found.append(compiled.check().status)
        assert found[-1] == ("refuted" if matters else "proved"), number
    return found


def editing(stage, edit):
    """A planter that edits the result of a stage's pass."""
    name = {"linear": "linear_stage", "equality": "add_slacks", "knapsack": "aggregate"}[stage]
    real = getattr(pipeline, name)

    def plant(patch, number):
        def faulty(*arguments):
            result = real(*arguments)
            edit(result[0] if stage == "linear" else result, number)
            return result

        patch.setattr(pipeline, name, faulty)

    return plant


def size(stage, part):
    return len(getattr(ilpc.compile_string(SPEC).stage(stage), part))


@pytest.mark.sweep(0)
def test_a_dropped_row_is_refuted_where_it_matters(method):
    found = verdicts(
        editing("linear", lambda system, at: system.blocks.pop(at)), size("linear", "rows")
    )
    assert found.count("refuted") > 10


def test_a_helper_that_is_not_unique_is_named(method):
    def unpin(system, _):
        system.blocks[:] = [
            block for block in system.blocks if (block.label, block.suffix) != ("B", ".2")
        ]

    with pytest.MonkeyPatch.context() as patch:
        editing("linear", unpin)(patch, 0)
        finding = ilpc.compile_string(SPEC).check().findings[0]
    assert finding.how.startswith("below#1 is not unique") and finding.counterexample["s"] == 0


def test_a_big_m_that_is_one_too_small_is_refuted(method):
    def plant(patch, number):
        calls = iter(range(1000))
        patch.setattr(
            builder, "greatest", lambda excess, zero: max(excess, zero) - (next(calls) == number)
        )

    assert verdicts(plant, 12).count("refuted") > 4


def test_a_wrong_bound_on_any_column_is_refuted_where_it_matters(method):
    def narrow(system, column):
        system.columns.uppers[column] -= 1

    found = verdicts(editing("linear", narrow), size("linear", "variables"))
    assert found.count("refuted") > 4


@pytest.mark.parametrize("stage", STAGES)
def test_a_changed_objective_is_refuted(method, stage):
    def add_one(system, _):
        goal = system.objective
        object.__setattr__(system, "objective", replace(goal, numerator=goal.numerator + 1))

    assert verdicts(editing(stage, add_one), 1, stage) == ["refuted"]


def test_a_bound_that_the_digits_miss_by_one_is_refuted(monkeypatch):
    monkeypatch.setattr(digits, "unimplied_bounds", lambda *_: [])
    report = ilpc.compile_string("var x in 0..2; var y in 0..3; x + y = 3").check()
    assert (report.findings[2].status, report.findings[2].counterexample["x"]) == ("refuted", 3)


def test_a_wrong_slack_bound_is_refuted_where_it_matters():
    first = size("linear", "variables")

    def narrow(system, slack):
        system.columns.uppers[first + slack] //= 2

    found = verdicts(editing("equality", narrow), size("equality", "variables") - first, "equality")
    assert "refuted" in found and "proved" in found


def test_a_changed_digit_is_refuted_where_it_matters():
    def change(model, at):
        model.blocks[at] = replace(model.blocks[at], right=model.blocks[at].right + 1)

    assert set(verdicts(editing("knapsack", change), size("linear", "rows"), "knapsack")) == {
        "refuted"
    }


def test_a_bound_that_is_wrongly_taken_as_implied_is_refuted():
    real = digits.unimplied_bounds

    def plant(patch, number):
        patch.setattr(digits, "unimplied_bounds", lambda *a: [c for c in real(*a) if c != number])

    assert "refuted" in verdicts(plant, 4, "knapsack")


def test_an_exclusion_that_is_only_assumed_is_refuted(method, monkeypatch):
    monkeypatch.setattr(exclusion.Exclusions, "_excludes", lambda *_: True)
    report = ilpc.compile_string("var y, a, b in 0..2; var s, t binary; y = a*s + b*t").check()
    assert report.status == "refuted"
    assert (report.findings[0].counterexample["s"], report.findings[0].counterexample["t"]) == (
        1,
        1,
    )


def test_an_inferred_bound_that_is_too_tight_is_refuted(monkeypatch):
    monkeypatch.setattr(intervals.IntegerPower, "interval", lambda self, box: (0, 8))
    finding = ilpc.compile_string("var t integer; var x in -3..2; t = x^2").check().findings[0]
    assert (finding.status, finding.counterexample) == ("refuted", {"t": 9, "x": -3})


def test_a_wrong_inferred_bound_on_a_table_index_is_not_proved(monkeypatch):
    monkeypatch.setattr(
        intervals.ColumnValue, "narrow", lambda self, box, *_: box.update({0: Domain(1, 2)})
    )
    text = "param T[1..3] = [5, 1, 7]; var t integer; 1 <= t <= 3; T[t] >= 5"
    assert ilpc.compile_string(text).check().findings[0].counterexample == {"t": 3}


def test_a_radix_that_lets_a_digit_carry_is_refuted(monkeypatch):
    monkeypatch.setattr(digits, "_common_base", lambda *_: 40)
    monkeypatch.setattr(digits, "carries", lambda *_: False)
    finding = ilpc.compile_string(SPEC, method="paper").check().findings[-1]
    assert finding.status == "refuted" and "can carry" in finding.how


def test_a_row_that_is_expanded_wrongly_is_refuted(monkeypatch):
    compiled, real = ilpc.compile_string(SPEC), certificate.expand
    assert [compiled.stage(stage).stage for stage in STAGES] == list(STAGES)
    monkeypatch.setattr(
        certificate, "expand", lambda *a: (n + (at == 2) for at, n in enumerate(real(*a)))
    )
    assert (
        compiled.check().findings[-1].how == "the size of s is not the weighted sum of its digits"
    )
