"""The symbolic output of the bundled specs, and of every operator."""

import re

import pytest
from hypothesis import assume, given, reject, settings

import ilpc
from support import BUNDLED
from support.random_specs import compiled_unless_undefined, random_specs
from support.symbolic import (
    assert_same_solutions,
    assert_the_row_has_the_solutions,
    solved,
    source_names,
    with_the_originals,
)

# Their solutions are too many to list, or take the brute force too long. See test_reductions.py.
TOO_LARGE = {"appendix_listed", "job_shop", "colouring_bins", "compact", "single"}
# Values at which the solutions can be listed.
VALUES = {
    "bin_packing": [{"n": 1}, {"n": 2, "m": 5}, {"n": 8}],
    "block_search": [{}, {"n": 8, "G": 10, "Z": 31415926}],
    "factoring": [{"N": 15}, {"N": 16}, {"N": 13}],
    "fewest": [{"n": 2, "weight": [1, -2]}, {"n": 1, "weight": [0]}],
    "queens": [{"n": 1}, {"n": 5}],
    "appendix_restored": [{"n": 2}],
}


@pytest.mark.sweep(0, 1, 2, 3)
@pytest.mark.parametrize("spec", sorted(set(BUNDLED) - TOO_LARGE))
@pytest.mark.parametrize("stage", ["linear", "equality"])
def test_numbers_put_in_give_the_solutions_of_the_spec(spec, stage):
    text = ilpc.symbolic(spec, stage=stage)
    for values in VALUES.get(spec, [{}]):
        assert_same_solutions(spec, text, values)


@pytest.mark.sweep()
def test_symbolic_appendix_listed_is_proved_equal_to_the_spec():
    symbolic = ilpc.compile_string(ilpc.symbolic("appendix_listed"), {"n": 2})
    assert ilpc.compile_file("appendix_listed", {"n": 2}).check(symbolic).status == "proved"


@pytest.mark.sweep(2)
@pytest.mark.parametrize("spec", sorted(set(BUNDLED) - TOO_LARGE))
def test_the_aggregated_row_is_certified_and_has_the_specs_solutions(spec):
    values = {"n": 2} if spec in ("paper", "bin_packing", "appendix_restored") else {}
    values = VALUES[spec][0] if spec in ("factoring", "fewest") else values
    assert_the_row_has_the_solutions(spec, ilpc.symbolic(spec, stage="knapsack"), values)


# With symbols, an index that is out of range for all values is refused though a guard protects it.
REFUSALS = r"needs numbers|is out of range here"


@pytest.mark.sweep()
@pytest.mark.filterwarnings("ignore:.*warning")
@settings(max_examples=settings().max_examples // 4)
@given(random_specs(depth=1))
def test_random_specs_keep_their_solutions_with_symbolic_ranges(tmp_path, spec):
    first, rest = spec.text.split("\n", 1)
    low, high = first.removeprefix("var x in ").split("..")
    path = tmp_path / "random.ilpspec"
    assume(compiled := compiled_unless_undefined(spec))
    path.write_text(f"param low = {low}\nparam high = {high}\nvar x in low..high\n{rest}")
    try:
        text = ilpc.symbolic(path, spec.parameters)
    except ilpc.IlpcError as failure:
        assert all(
            re.search(REFUSALS, f"{each.message} {each.fix}") for each in failure.diagnostics
        )
        reject()
    output = ilpc.compile_string(with_the_originals(text)).linear
    found = solved(output, source_names(compiled.linear))
    assert sorted(point for point, _ in found.elements()) == sorted(spec.solutions)


@pytest.mark.parametrize(
    "constraints",
    [
        "var w[1..n] binary; i > 1 <-> w[i] < x for i in 1..n",
        "(n > 0) <-> x <= 1",
        "n > 0 -> x != y",
        "x <= (2*(n mod 3)) mod 5",
        "let a = n/2; let S = sum(a for i in 1..3); y < S",
        "var w[1..n] binary; sum(w[i]/n for i in 1..n) + y <= 1",
        "(if n != 0 then 1/n else 1)*y <= 1",
        "x/(n/2 + 2) < y",
        "x < max(n/2, 1)*max((n + 2)/2, 1)",
        "2^(-n)*x < 3",
        "n*x*(y > 1) + abs(x - n) != n div 2",
    ],
)
def test_rows_are_right_for_negative_zero_and_positive_parameters(tmp_path, constraints):
    path = tmp_path / "signs.ilpspec"
    path.write_text(f"param n; var x, y in 0..3; {constraints}")
    text = ilpc.symbolic(path)
    for n in (-1, 0, 1, 2, 3):
        assert_same_solutions(path, text, {"n": n})


def test_symbolic_output_needs_no_defaults_and_ends_with_its_sizes(tmp_path):
    path = tmp_path / "spec.ilpspec"
    path.write_text(
        "param n; param U; assert n >= 1 and U >= 0\nvar x[1..n, 1..n], y in 0..U; var s binary\n"
        "C*: y = s*x[i, j] for i in 1..n, j in 1..i"
    )
    text = ilpc.symbolic(path, stage="linear")
    assert "C: y - x[i, j] + U*s <= U for i in 1..n, j in 1..i  # ☆" in text
    assert text.endswith("# columns: n^2 + 2\n# growth: O(n^2)\n")
    assert ilpc.symbolic("bin_packing").endswith(
        "# columns: 13*log2(n) + 30\n# growth: O(log(n))\n"
    )
