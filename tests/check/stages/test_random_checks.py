"""The checker's own reading of random specs, against brute force, by each of its methods."""

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from ilpc.check import source_problem
from support import FORMULATIONS
from support.random_specs import compiled_unless_undefined, random_specs, seeded

FEWER = settings(max_examples=settings().max_examples // 3)


@seeded
@FEWER
@given(random_specs(), st.sampled_from(FORMULATIONS))
def test_solve_and_check_agree_with_brute_force(spec, formulation):
    assume(compiled := compiled_unless_undefined(spec, formulation=formulation))
    found = sorted(tuple(solution.values()) for solution in compiled.solutions("knapsack"))
    assert found == sorted(map(spec.spelt, spec.solutions))
    assert compiled.count("linear") == len(spec.solutions)
    assert compiled.check().status == "proved"


@seeded
@FEWER
@given(random_specs(depth=1), st.sampled_from(FORMULATIONS))
def test_z3_proves_random_specs_a_piece_at_a_time(monkeypatch, spec, formulation):
    monkeypatch.setattr(source_problem, "MOST_LISTED", -1)
    assume(compiled := compiled_unless_undefined(spec, formulation=formulation))
    report = compiled.check()
    (linear,) = (finding for finding in report.findings if finding.step == "spec to linear")
    assert (report.status, linear.how.split(":")[0]) == ("proved", "z3, a piece at a time")
