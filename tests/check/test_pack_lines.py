"""`check` reads a `pack` block's lines itself, so it sees when the reduction misreads them."""

import random

import pytest

import ilpc
from ilpc.check.pack_lines import STEP
from ilpc.engine.evaluation import Ground
from ilpc.reductions import totals

SPEC = "var i in 1..2; var x[1..2] in 0..3; var s[1..3] binary; s[1] + s[2] + s[3] = 1\n"
BLOCK = """pack 4 {
  each i used 2 times
  total x[k] = k for k in 1..2
  guess s in 1..2
}"""


def finding_of(text):
    return next(each for each in ilpc.compile_string(text).check().findings if each.step == STEP)


def misread(monkeypatch, **methods):
    """Give the reduction, and not the check, a grounding in which these methods are replaced."""
    monkeypatch.setattr(totals, "Ground", type("Faulty", (Ground,), methods))


def test_the_lines_as_they_are_written_are_proved():
    finding = finding_of(SPEC + BLOCK)
    assert finding.status == "proved" and "2 totals and 2 guesses" in finding.how


def test_a_total_that_is_grounded_wrongly_fails_the_check(monkeypatch, cli):
    def element(self, node, at):
        return Ground.element(self, node, {name: 3 - value for name, value in at.items()})

    misread(monkeypatch, element=element)
    assert (
        "they break the total at <stdin>:4"
        in cli("check", "-", input=SPEC + BLOCK, status=1).stdout
    )


@pytest.mark.parametrize(
    ("block", "line", "text", "value", "message"),
    [
        (BLOCK.replace("each i used 2 times", "total i = 6"), 2, "4", 5, "for 5 bins, not 4"),
        (BLOCK, 5, "1", 0, "not held to the range"),
        (BLOCK, 5, "2", 3, "not held to the range"),
        (BLOCK.replace("s in 1..2", "s[1], s[2] in 0..3"), 5, "3", 2, "no line states"),
        (BLOCK.replace("s in 1..2", "s[1], s[2] in 0..3"), 5, "0", 1, "no line states"),
        (BLOCK.replace("2 times", "3 times"), 3, "3", 2, "they break the `each` at"),
    ],
)
def test_a_number_that_is_grounded_wrongly_is_refuted(
    monkeypatch, block, line, text, value, message
):
    def whole(self, node, at):
        is_meant = (node.span.line, node.span.text) == (line, text)
        return value if is_meant else Ground.whole(self, node, at)

    misread(monkeypatch, whole=whole)
    finding = finding_of(SPEC + block)
    assert finding.status == "refuted" and message in finding.how


def test_an_each_line_whose_totals_are_wrong_is_refuted(monkeypatch):
    real = totals.Totals._equations_of_each

    def faulty(self, line):
        return (each._replace(constant=each.constant - 1) for each in real(self, line))

    monkeypatch.setattr(totals.Totals, "_equations_of_each", faulty)
    assert "they break the `each` at" in finding_of(SPEC + BLOCK).how


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda _: [], "not held to the range"),
        (lambda own: [*own, own[0]._replace(constant=2)], "no line states"),
    ],
)
def test_a_condition_that_is_lost_or_made_up_is_refuted(monkeypatch, change, message):
    real = totals.Totals._apply_ranges
    monkeypatch.setattr(totals.Totals, "_apply_ranges", lambda self: change(list(real(self))))
    assert message in finding_of(SPEC + BLOCK).how


def test_right_counts_are_never_refuted_whatever_the_ranges():
    rng, proved = random.Random(1), 0
    for _ in range(40):
        scales = [rng.choice([1, 1, -1, 2, -3]) for _ in range(2)]
        ranges = [rng.choice(["", f" in {rng.randint(-6, 2)}..{rng.randint(0, 8)}"]) for _ in "abc"]
        text = f"""var x[1..3] in -1..2; var s binary; var y integer; y = s*x[1]
        x[3] = {scales[0]}*x[1] + {rng.choice([0, scales[1]])}*x[2]
        pack 3 {{ guess x{ranges[0]}; guess x[k]{ranges[1]} for k in 2..3; guess s, y{ranges[2]}
          guess helpers in 0..2; guess helpers in 1..1 }}"""
        finding = finding_of(text)
        assert finding.status == "proved" or "cannot lie in this range" in finding.how, text
        proved += finding.status == "proved"
    assert proved > 20
