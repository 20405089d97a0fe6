"""The strong rules against brute force, with the sizes that they choose by moved at random."""

import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st

import ilpc
from ilpc.check import source_problem
from ilpc.compiler.linearize.rules import by_value, maximum, pairs, product, values
from support.brute import assert_solutions
from support.random_models import AS_IF_LARGE, random_models
from support.random_specs import seeded

# As if the domains were wide, or the model large.
SIZES = [
    [],
    [],
    [(values, "_VALUES_FOR_FREE", 0), (values, "_VALUES_A_USE", 0)],
    [(values, "_VALUES_FOR_FREE", 0), (values, "_VALUES_A_USE", 2), (product, "TRUSTED_BELOW", 6)],
    [(values, "MOST_BINARIES", 4), (pairs, "MOST_BINARIES", 9)],
    [(by_value, "_MOST_VALUES_GUARDED", 2), (maximum, "_MOST_COMPARED", 1)],
    AS_IF_LARGE,
]


def strong(model, sizes):
    with pytest.MonkeyPatch.context() as patch:
        for size in sizes:
            patch.setattr(*size)
        return ilpc.compile_string(model.text, formulation="strong")


@seeded
@given(random_models(), st.sampled_from(SIZES))
def test_strong_rows_are_one_to_one(model, sizes):
    compiled = strong(model, sizes)
    event("with solutions" if model.solutions else "with none")
    for rule in {row.rule for row in compiled.linear.rows}:
        event(rule)
    for stage in ("linear", "equality"):
        assert_solutions(compiled, stage, model.solutions, model.goal, [model.text])


@seeded
@settings(max_examples=settings().max_examples // 3)
@given(random_models(), st.sampled_from(SIZES))
def test_the_checker_proves_strong_rows_a_piece_at_a_time(monkeypatch, model, sizes):
    monkeypatch.setattr(source_problem, "MOST_LISTED", -1)
    report = strong(model, sizes).check()
    methods = {finding.step: finding.how.split(":")[0] for finding in report.findings}
    assert report.status == "proved", model.text
    # A term that another constraint defines may need the whole system.
    if not any(step.startswith("guarded terms") for step in methods):
        assert methods["spec to linear"] == "z3, a piece at a time", model.text
    assert methods["linear to equality"].startswith("exact arithmetic"), model.text
