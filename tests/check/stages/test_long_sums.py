"""A long sum of logical terms is proved under the strong formulation, and a wrong one is not."""

from dataclasses import replace

import pytest

import ilpc
from ilpc.check import source_problem
from ilpc.check.stages import by_parts, long_sums
from ilpc.compiler import pipeline
from ilpc.compiler.model.polynomial import Poly
from support.brute import meaning

LONE_DAY = "(r[(d+1) mod n] = 1 and not (r[d] = 1 or r[(d+2) mod n] = 1))"
FIVE_DAYS = "(" + " or ".join(f"r[(d+{k}) mod n] = {k + 1}" for k in range(5)) + ")"


def roster(statement, summand=LONE_DAY, days=28, shifts=5):
    head = f"param n = {days}; var r[0..n-1] in 1..{shifts}; var lone in 0..n; var s binary; "
    return head + statement.format(f"sum({summand} for d in 0..n-1)")


@pytest.fixture(autouse=True)
def by_z3(monkeypatch):
    monkeypatch.setattr(source_problem, "MOST_LISTED", -1)


@pytest.mark.sweep(0)
@pytest.mark.parametrize(
    "text",
    [
        roster("lone = {}"),
        roster("r[0] >= 3 -> {}/3 < 2"),
        roster("maximize max(lone, {})"),
        roster("lone = {}", "((r[d] = 1) xor (r[(d+1) mod n] = 1))"),
        roster("s <-> {} >= 9", FIVE_DAYS),
    ],
    ids=["equation", "guarded", "objective", "xor", "too many cases to list"],
)
def test_a_long_sum_is_proved_a_piece_at_a_time(text):
    report = ilpc.compile_string(text, formulation="strong").check(timeout=60)
    (finding,) = (each for each in report.findings if each.step == "spec to linear")
    assert report.status == "proved" and finding.how.startswith("z3, a piece at a time")


def without_a_summand(block):
    (total,) = block.left.terms
    return replace(block, left=Poly(0, list(total.unrolled_or_rerun())[1:]))


@pytest.mark.parametrize("most_points", [2_000, 0], ids=["by tables", "by z3"])
@pytest.mark.parametrize(
    "edit",
    [
        lambda block: replace(block, right=block.right + 1),
        lambda block: replace(block, left=block.left * 2),
        lambda block: replace(block, left=-block.left),
        without_a_summand,
    ],
    ids=["shifted", "doubled", "negated", "a summand short"],
)
def test_a_wrong_row_is_refuted(edit, most_points, monkeypatch):
    text = roster("{} <= 1", days=5, shifts=3).replace("lone in 0..n", "lone in 0..0")
    truth, real = meaning(ilpc.compile_string(text), "linear"), pipeline.linear_stage

    def faulty(*arguments):
        system, warnings = real(*arguments)
        system.blocks[-1] = edit(system.blocks[-1])
        return system, warnings

    monkeypatch.setattr(long_sums, "_LONG", 5)
    monkeypatch.setattr(by_parts, "_MOST_POINTS", most_points)
    monkeypatch.setattr(pipeline, "linear_stage", faulty)
    compiled = ilpc.compile_string(text, formulation="strong")
    assert meaning(compiled, "linear") != truth
    assert compiled.check().status == "refuted"


def test_a_long_sum_is_proved_where_only_another_constraint_keeps_a_divisor_from_0(monkeypatch):
    monkeypatch.setattr(long_sums, "_LONG", 2)
    text = "var x[1..3] in 1..3; x[1] - x[3] >= 1; x[1] mod (x[3] - x[1]) > x[x[1]] - 3"
    assert ilpc.compile_string(text, formulation="strong").check().status == "proved"
