"""The checker's own reading of random specs, against brute force, by each of its methods."""

from hypothesis import given, settings

import ilpc
from ilpc.check import source_problem
from support.random_specs import random_specs

FEWER = settings(max_examples=settings().max_examples // 3)


@FEWER
@given(random_specs())
def test_solve_and_check_agree_with_brute_force(spec):
    compiled = ilpc.compile_string(spec.text)
    found = sorted(tuple(solution.values()) for solution in compiled.solutions("knapsack"))
    assert found == sorted(spec.solutions)
    assert compiled.count("linear") == len(spec.solutions)
    assert compiled.check().status == "proved"


@FEWER
@given(random_specs(depth=1))
def test_z3_proves_them_a_piece_at_a_time(monkeypatch, spec):
    monkeypatch.setattr(source_problem, "MOST_LISTED", -1)
    report = ilpc.compile_string(spec.text).check()
    (linear,) = (finding for finding in report.findings if finding.step == "spec to linear")
    assert (report.status, linear.how.split(":")[0]) == ("proved", "z3, a piece at a time")
