"""Whole solution sets, counts included, against brute force.

ILPC_EXAMPLES sets how many and ILPC_SEED which. `--hypothesis-show-statistics` counts each form.
"""

from itertools import product

from hypothesis import assume, given, settings
from hypothesis import strategies as st

import ilpc
from support.brute import assert_one_to_one, assert_solutions, on_source, solutions_of_the_row
from support.random_pieces import RELATIONS
from support.random_specs import compiled_unless_undefined, random_specs, seeded


@seeded
@given(random_specs(), st.sampled_from(["tight", "paper"]))
def test_every_stage_is_one_to_one(spec, method):
    if compiled_unless_undefined(spec):
        assert_one_to_one(spec.text, spec.solutions, spec.parameters, [method], spec.goal)
    elif strong := compiled_unless_undefined(spec, formulation="strong"):
        # A function of one variable has exact bounds there, which may show a term to be defined.
        assert_solutions(strong, "linear", spec.solutions, spec.goal, [spec.text])


@settings(max_examples=60)
@given(
    st.integers(-2, 1),
    st.lists(st.integers(-3, 3), min_size=4, max_size=4),
    st.sampled_from(list(RELATIONS)),
    st.sampled_from(["tight", "paper"]),
)
def test_the_expanded_row_itself_is_one_to_one(low, numbers, relation, method):
    a, b, c, d = numbers
    c *= relation == "<="
    text = f"var x in {low}..{low + 1}; var s binary; ({a})*x + ({b})*s + ({c})*x*s {relation} {d}"
    compiled = ilpc.compile_string(text, method=method)
    system = compiled.knapsack
    expected = [
        (x, s)
        for x, s in product((low, low + 1), (0, 1))
        if RELATIONS[relation](a * x + b * s + c * x * s, d)
    ]
    (row,) = system.rows
    assume(len(row.terms) <= 9)
    assert on_source(system, solutions_of_the_row(row)) == expected
