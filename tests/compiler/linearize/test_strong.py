"""What the strong rows are like. That they are one to one is tested wherever the small ones are."""

import json
import random
import warnings
from itertools import permutations, product

import pytest

import ilpc
from support import BUNDLED
from support.brute import assert_one_to_one, error_of
from support.solvers import answer_to, glpk, highs, relaxed_bound

LOOK_UP = "param T[1..5] = [31, 76, 70, 17, 48]; var x in 1..5; minimize T[x]"


def strong(text, **values):
    return ilpc.compile_string(text, values, formulation="strong")


def helpers(text, name):
    return sum(each.name.startswith(f"{name}#") for each in strong(text).linear.variables)


def rows_by(text, rule):
    return [row for row in strong(text).linear.rows if row.rule == rule]


def test_solvers_reach_the_optimum_of_random_tables(tmp_path):
    draw, cases = random.Random(13), []
    for number in range(12):
        entries = [draw.randint(-99_999, 999_999) for _ in range(draw.randint(3, 100))]
        sense, best = draw.choice([("minimize", min), ("maximize", max)])
        model = strong(f"param n; param T[1..n]; var x in 1..n; {sense} T[x]", T=entries)
        model.stage(draw.choice(["linear", "equality"])).write(path := tmp_path / f"{number}.lp")
        cases.append((model, path, best(entries)))
    highs(*(path for _, path, _ in cases))
    for model, path, optimum in cases:
        assert model.check_solution(answer_to(path)).objective == optimum
        glpk(path)
        assert model.check_solution(answer_to(path)).objective == optimum


def test_a_power_that_needs_no_helper_under_small():
    fixed = "var x in 0..3; var y in -1..-1; x <= y^2"
    assert helpers(fixed, "is") == 0
    assert_one_to_one(fixed, [(0, -1), (1, -1)])
    assert_one_to_one("var x in 0..3; (x + 1)^2 - x*x <= 3", [(0,), (1,)])
    assert_one_to_one("var x in 0..3; x <= prod(x for k in 1..0)", [(0,), (1,)])


@pytest.mark.parametrize("top", [4, 14])
@pytest.mark.parametrize(
    ("term", "value"),
    [
        ("T[x - y]", lambda x, y: [5, 3, 8][x - y - 1]),
        ("2^(x - y)", lambda x, y: 2 ** (x - y)),
        ("7 div (x - y)", lambda x, y: 7 // (x - y)),
        ("x mod (y - x)", lambda x, y: x % (y - x)),
    ],
)
def test_a_term_that_only_a_bound_on_a_difference_defines(term, value, top):
    text = f"""
        param T[1..3] = [5, 3, 8]; var x, y in 0..{top}; var t in -9..9
        1 <= x - y <= 3; t = {term}
    """
    box = product(range(top + 1), repeat=2)
    assert_one_to_one(
        text, [(x, y, value(x, y)) for x, y in box if 1 <= x - y <= 3], methods=["tight"]
    )
    assert strong(text).check().status == "proved"


def test_an_index_that_an_equation_fixes():
    text = "var x in -1..1; var y in -2..1; param T[-1..-1] = [4]; x - y = -1; T[x - y] > y + 3"
    assert_one_to_one(text, [(-1, 0)])


def test_one_encoding_serves_every_function_of_a_variable():
    text = """
        param T[i in 1..40] = i*i mod 7; var x in 1..40; var s binary
        x = 3 or x in {5, 9, 30..33} or s; x <= 20 -> s; x != 7
        minimize T[x] + T[41 - x] + x^2 + abs(x - 4) + x mod 3 + (T[x] > 2)
    """
    system = strong(text).linear
    assert len(system.variables) == 2 + 40 == 2 + helpers(text, "is")


@pytest.mark.parametrize(
    "constraints",
    [
        "import all_different; all_different(x)",
        "x[i] != x[j] for i in 1..4, j in 1..i-1",
        "forall(not x[i] - x[j] = 0 for i in 1..4, j in i+1..4)",
        "x[1] != x[2]; x[1] != x[3]; x[4] != x[1]; x[2] != x[3]; x[2] != x[4]; x[3] != x[4]",
    ],
)
def test_a_clique_has_assignment_rows_however_it_is_written(constraints):
    for top, sense in ((4, "="), (5, "<=")):
        text = f"var x[1..4] in 1..{top}; {constraints}"
        found = rows_by(text, "values that all differ")
        assert [(row.sense, len(row.terms)) for row in found] == [(sense, 4)] * top
        assert_one_to_one(text, list(permutations(range(1, top + 1), 4)), methods=["tight"])


def test_a_guard_whose_binary_is_in_a_row_that_it_guards():
    text = """
        param low[1..2] = [5, 0]; var x[1..2] in 1..3; var y[i in 1..2] in low[i]..low[i] + 2
        x[i] != y[i] + 1 and (x[i] = 1 -> x[i] != y[i]) for i in 1..2
    """
    box = product((1, 2, 3), (1, 2, 3), (5, 6, 7), (0, 1, 2))
    assert_one_to_one(text, [at for at in box if at[1] != at[3] + 1 and (at[1], at[3]) != (1, 1)])
    text = "var x, y in 1..3; x != y + 1; x = 1 -> x != y"
    assert_one_to_one(text, [(1, 2), (1, 3), (2, 2), (2, 3), (3, 1), (3, 3)])


def test_a_diagonal_of_the_queens_is_a_clique():
    text = "var q[1..5] in 1..5; q[i] - q[j] != i - j for i in 1..5, j in i+1..5"
    lengths = [len(row.terms) for row in rows_by(text, "values that all differ")]
    assert lengths == [2, 3, 4, 5, 4, 3, 2]


def test_a_pair_that_is_forbidden_has_no_binary(tmp_path):
    text = (
        "param D[i in 1..4, j in 1..4] = abs(i - j); var a, b in 1..4; minimize D[a, b] + D[b, a]"
    )
    assert (helpers(text, "pair"), helpers(f"{text}; a != b", "pair")) == (16, 12)
    assert relaxed_bound(strong(f"{text}; a != b").linear, tmp_path) == 2


@pytest.mark.parametrize(
    ("text", "bound"),
    [
        ("var x, y in 0..99; x + y >= 60; minimize max(x, y)", 30),
        ("var x, y in 0..99; x + y <= 60; minimize -min(x, y, 50)", -30),
        ("var x, y in -99..99; x >= y + 8; minimize abs(x) + abs(y)", 8),
        ("var x[1..9] in 0..9; sum(x[i] for i in 1..9) = 45; minimize max(x[i] for i in 1..9)", 5),
        ("var x in 0..6; var y in 0..6; x + y = 6; minimize 2^x + y^2", 17),
        ("var a, b binary; a != b; minimize a + b", 1),
        ("var y in 1..3; var on[1..3] binary; on[y]; minimize on[1] + on[2] + on[3]", 1),
        ("var x in {0, 500..600, 900}; var y in 0..2000; y >= x; x >= 1; minimize y", 1),
        (
            "import all_different; var m[1..4] in 0..16; m[i] < m[i+1] for i in 1..3\n"
            "all_different(m[j] - m[i] for i in 1..4, j in i+1..4); minimize m[4]",
            6,
        ),
    ],
)
def test_the_lp_relaxation_reaches_the_expected_bound(text, bound, tmp_path):
    model = strong(text)
    assert bound - 1e-6 <= relaxed_bound(model.linear, tmp_path) <= model.solve().objective


@pytest.mark.parametrize(
    ("facts", "big_m"),
    [
        ("", 997),
        ("x + y <= 50", 47),
        ("x <= z; z + y <= 20", 17),
        ("x <= 10 + 990*s", 7),
        ("x <= 1000 - 990*s", 997),
    ],
)
def test_a_big_m_comes_from_the_bounds_where_its_guard_is_off(facts, big_m):
    model = strong(f"var x, y, z in 0..1000; var s binary; cap: s -> x <= 3; {facts}")
    assert model.linear.rows[0].terms == {"x": 1, "s": big_m}
    assert [(each.lower, each.upper) for each in model.linear.variables[:3]] == [(0, 1000)] * 3
    assert model.check().status == "proved"


def test_a_chain_of_differences_decides_a_comparison():
    text = (
        "var t[1..3] in 0..999; t[i] + 5 <= t[i+1] for i in 1..2; t[1] + 9 <= t[3] or t[3] <= t[1]"
    )
    assert len(strong(text).linear.rows) == 2
    assert strong(text).check().status == "proved"


def test_a_point_outside_the_propagated_bounds_is_no_solution():
    model = strong("var x, y in 0..40; var z[0..40] binary; top: x + y <= 1; z[x] + x*y >= 1")
    with pytest.raises(ilpc.IlpcError, match="it breaks top"):
        model.extend({"x": 30, "y": 0} | {f"z[{i}]": 1 for i in range(41)})


def test_propagation_defines_no_term_that_the_small_formulation_refuses():
    text = "param T[1..3] = [1, 2, 3]; var x, y in 1..9; x <= y; y <= 3; minimize T[x]"
    assert error_of(text, formulation="strong") == error_of(text)


@pytest.mark.parametrize(
    "text",
    [
        "param T[i in 1..3000] = i*i mod 999983; var x in 1..3000; var y in 0..999999; y <= T[x]",
        "param T[i in 1..40, j in 1..40] = i*j*600; var x, y in 1..40; T[x, y] >= 9; x != y",
        "param T[i in 1..9] = 1234.567*i; var x in 1..9; minimize T[x]",
        "var x, y in 0..5000; x*y = 10403",
        "var x in 0..19; minimize 2^x",
        "var x in 0..900000; var y in 1..9; x div 7 + x mod 1000 = y; x != 5",
    ],
)
def test_the_strong_rules_add_no_large_number_of_their_own(text):
    with warnings.catch_warnings(action="error"):
        strong(text).equality.render("lp")


def test_a_wide_variable_gets_no_binary_for_each_value():
    text = (
        "var x, y in 0..10^5; x = 7 or x != y; x != y + 1; x in {3, 900..9000}; minimize max(x, y)"
    )
    assert len(strong(text).linear.variables) < 12


def test_the_select_spec_has_the_same_rows_in_both_formulations():
    text = """
        param N; var a[1..N], b[1..N], y[1..N] in 0..100; var s[1..N] binary
        y[i] = a[i]*s[i] + b[i]*(1 - s[i]) for i in 1..N
        y[i] + a[i+1] <= 150 for i in 1..N-1
    """
    system = strong(text, N=30).linear
    assert (len(system.rows), system.formulation) == (5 * 30 - 1, None)
    assert system.render("lp") == ilpc.compile_string(text, {"N": 30}).linear.render("lp")


@pytest.mark.parametrize(
    ("arguments", "is_strong"),
    [
        (["compile", "-o", "m.lp"], True),
        (["compile", "--format", "mps", "--stage", "linear"], True),
        (["compile", "--format", "lp", "--formulation", "small"], False),
        (["compile", "--format", "lp", "--aggregate"], False),
        (["solve"], True),
        (["solve", "--aggregate"], False),
        (["solve", "--aggregate", "--formulation", "strong"], True),
    ],
)
def test_solver_files_and_solve_name_their_formulation(arguments, is_strong, cli, saved, tmp_path):
    said = cli(*arguments, saved(LOOK_UP)).stdout or (tmp_path / "m.lp").read_text()
    assert ("strong" in said, "small" in said) == (is_strong, not is_strong)


@pytest.mark.parametrize("format", ["text", "json", "latex", "smt2"])
def test_other_outputs_are_in_the_small_formulation_unless_they_say_strong(format, cli, saved):
    arguments = "compile", saved(LOOK_UP), "--format", format
    default, asked = cli(*arguments).stdout, cli(*arguments, "--formulation", "strong").stdout
    assert default == ilpc.compile_string(LOOK_UP).equality.render(format)
    assert "strong" in asked and "strong" not in default


def test_a_strong_row_is_verified_from_its_file(cli, saved):
    cli("compile", saved(LOOK_UP), "--aggregate", "--formulation", "strong", "-o", "row.json")
    cli("check", "row.json")


def test_an_unknown_formulation_and_symbols_are_refused(cli):
    assert "`small` or `strong`" in error_of("", formulation="tight")
    refusal = cli("compile", "select", "--symbolic", "--formulation", "strong", status=2)
    assert "needs values" in refusal.stderr


@pytest.mark.sweep(every=3)
@pytest.mark.parametrize("spec", BUNDLED)
def test_check_proves_both_formulations_of_a_bundled_spec(spec, cli):
    (report,) = json.loads(cli("check", spec, "--format", "json").stdout)["checks"]
    steps = [each["step"] for each in report["steps"]]
    small, other = (ilpc.compile_file(spec, formulation=f).linear for f in ("small", "strong"))
    assert ("spec to linear, in the strong formulation" in steps) == (small.rows != other.rows)


def test_check_of_one_formulation_says_that_the_other_is_unchecked(cli, saved):
    said = cli("check", saved(LOOK_UP), "--formulation", "strong").stdout
    assert "not checked: the small formulation" in said
