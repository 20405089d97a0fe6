"""An objective with a huge common denominator is rounded in LP and MPS files. Rows never are."""

import random
import warnings
from fractions import Fraction

import pytest

import ilpc
from ilpc.formats.common.written_objective import written_objective
from support.solvers import answer_to, cbc, glpk, highs

SIZES = [101, 103, 107, 109, 113, 127, 131, 137, 139, 149, 151, 157]
HEAD = f"param size[1..12] = {SIZES}; var x[1..12] in 1..10; sum(x[i] for i in 1..12) >= 25; "
COST = "sum(500/size[i]*x[i] for i in 1..12)"
# The two largest sizes take what the lower bounds leave.
LEAST = sum(Fraction(500, size) for size in SIZES) + Fraction(9 * 500, 157) + Fraction(4 * 500, 151)
RATE = Fraction(97, 100)
GOALS = {
    f"minimize {COST}": LEAST,
    f"maximize 1000/7 - {COST}": Fraction(1000, 7) - LEAST,
    f"minimize {COST}/10^12": LEAST / 10**12,
    "minimize sum(0.97^(20*i)*x[i] for i in 1..12)": sum(RATE ** (20 * i) for i in range(1, 13))
    + 9 * RATE**240
    + 4 * RATE**220,
}


def written(system, path):
    """Write the system to `path`, and return the text of the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        system.write(path)
    return "\n".join(str(each.message) for each in caught)


@pytest.mark.sweep(0)
@pytest.mark.parametrize("goal", GOALS, ids=["slopes", "maximum", "tiny", "long decimals"])
def test_solvers_find_the_optimum_and_their_answers_bring_no_warning(goal, cli, saved, tmp_path):
    spec, paths = saved(HEAD + goal), []
    model = ilpc.compile_file(spec)
    assert model.solve().objective == GOALS[goal]
    for stage in ("linear", "equality"):
        for extension in ("lp", "mps"):
            paths.append(path := tmp_path / f"{stage}.{extension}")
            assert "rounded to 17 digits" in written(model.stage(stage), path)
            assert "rounded to 17 digits" in path.read_text()
    for solve in (highs, cbc, glpk):
        for each in [paths] if solve is highs else zip(paths):
            solve(*each)
        for path in paths:
            assert model.check_solution(answer_to(path)).objective == GOALS[goal], (solve, path)
            assert "warning" not in cli("check", spec, "--solution", answer_to(path)).output


def test_the_command_warns_and_so_does_reading_the_file_back(cli, saved):
    spec = saved(HEAD + f"minimize {COST}")
    assert "is rounded" in cli("compile", spec, "--stage", "linear", "-o", "s.lp").stderr
    result = cli("solve", "s.lp")
    assert "this objective is the spec's, rounded to 17 digits" in result.stderr
    assert f"= {float(LEAST):.12f}"[:12] in result.stdout


def test_rows_with_the_same_fractions_stay_exact(tmp_path):
    model = ilpc.compile_string(HEAD + f"{COST} <= 100; minimize {COST}")
    written(model.linear, path := tmp_path / "rows.lp")
    read = ilpc.compile_file(path)
    for ours, theirs in zip(model.linear.rows, read.linear.rows, strict=True):
        assert (list(ours.terms.values()), ours.rhs) == (list(theirs.terms.values()), theirs.rhs)


@pytest.mark.parametrize(
    ("goal", "line", "warning"),
    [
        ("x/4 + y/10", "+ 0.25 x + 0.1 y", ""),
        ("x/3 + y/7", "+ 7 x + 3 y", "written 21-fold"),
        ("2000000*x/3 + y", "+ 2000000 x + 3 y", "written 3-fold"),
        ("x/1000003 + 2*y/1000003", "+ 1 x + 2 y", "written 1000003-fold"),
        ("x/10^9 + y", "+ 0.000000001 x + 1 y", "may take for 0"),
        ("1000*x/1009 - y/1013", "+ 0.9910802775024777 x - 0.000987", "is rounded"),
        ("x/1000003 + y/1000033", "+ 9.9999700000899997 x + 9.99967001", "10^7-fold and rounded"),
        ("x/10^400 + y/3", "+ 0 x + 333333.33333333333 y", "may take for 0"),
    ],
)
def test_which_objectives_are_exact(goal, line, warning, tmp_path):
    model = ilpc.compile_string(f"var x, y in 0..5; minimize {goal}")
    said = written(model.linear, path := tmp_path / "goal.lp")
    assert f"objective: {line}" in path.read_text()
    assert warning in said and bool(said) == bool(warning)


def test_each_rounded_number_is_right_to_17_digits():
    draw = random.Random(4)
    for _ in range(200):
        below = 3 * draw.randrange(10**6, 10 ** draw.randint(7, 60))
        sizes = (draw.randrange(1, 10 ** draw.randint(1, 70)) for _ in range(4))
        numerators = {10**7, 10**20 * below - 1, *(size * draw.choice([1, -1]) for size in sizes)}
        found = written_objective(numerators, below)
        for numerator, text in found.texts.items():
            exact = numerator * Fraction(int(found.scale.numerator), int(found.scale.denominator))
            assert abs(Fraction(text) - exact) <= abs(exact) * Fraction(5, 10**17)
            assert len(text.partition(".")[2].partition("e")[0]) <= 23
