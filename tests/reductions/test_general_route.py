"""Any spec, LP or MPS file or formula, through subset sum to one bin packing instance and back."""

import json
import os
import random
import re
from fractions import Fraction
from itertools import combinations, count
from unittest.mock import patch
from xml.etree import ElementTree

import pytest
from gmpy2 import mpz

import ilpc
from ilpc.reductions.sources import coins
from ilpc.reductions.targets import target_names
from support import ROOT, public_file
from support.packings import (
    UNUSUAL_FORMULAS,
    dimacs,
    is_satisfiable,
    random_formula,
    subsets_that_make,
)
from support.random_specs import random_spec

MOST_SOLUTIONS, MOST_WEIGHTS = 12, 63
FORMULA = ROOT / "docs/example.cnf"
PETERSEN = [(v, v % 5 + 1) for v in range(1, 6)] + [(v, v + 5) for v in range(1, 6)]
PETERSEN += [(v + 5, (v + 1) % 5 + 6) for v in range(1, 6)]
BEST = "var x, y in -2..4; x + y <= 4; x + y >= 1; {} x/2 + y"
# Its three weights are short enough for any target, and for a search of the instance itself.
TINY = "param goal = 3; var x in 0..1; var y in -1..1; 3*x - 2*y = goal"


def graph(edges):
    lines = (f"e {u} {v}" for u, v in edges)
    return "\n".join([f"p edge {max(map(max, edges))} {len(edges)}", *lines])


def written(reduction):
    return json.loads("".join(reduction.write(reduction.family.instance({}))))


def assert_fills_its_bins(reduction, packed):
    """Weigh the packing by the numbers that are written, with none of ilpc's code."""
    instance = written(reduction)
    (row,) = instance["knapsack"]["rows"]
    sizes = {name: mpz(size) for name, size in row["terms"].items()}
    assert instance["guesses"] == [] and min(sizes.values()) > 0
    assert sum(times for times, _ in packed.packing) == int(instance["bins"])
    for _, items in packed.packing:
        assert sum(sizes[name] * n for name, n in items.items()) == mpz(row["rhs"])
    for name, wanted in instance["counts"].items():
        packed_in_all = sum(times * items.get(name, 0) for times, items in packed.packing)
        assert packed_in_all == mpz(wanted["const"])


def random_question(draw, saved):
    """A random spec that compiles: its path, values and options, and its solutions."""
    while True:
        spec = random_spec(draw, 1)
        if spec.may_be_refused:
            continue
        solutions, options = spec.solutions, {}
        if spec.goal and solutions and draw.random() < 0.8:
            bound = Fraction(spec.goal(draw.choice(solutions))) + Fraction(draw.randint(-3, 3), 2)
            sign = 1 if "\nmaximize " in spec.text else -1
            solutions = [each for each in solutions if sign * spec.goal(each) >= sign * bound]
            options = {"bound": bound}
        return saved(spec.text), spec.parameters, options, sorted(map(spec.spelt, solutions))


@pytest.mark.sweep(0)
@pytest.mark.parametrize("batch", range(int(os.environ.get("ILPC_EXAMPLES", 30)) // 6))
def test_random_specs_keep_their_solutions_as_subsets_and_as_packings(batch, saved):
    draw = random.Random(batch)
    for is_feasible in (True, True, False) * 2:
        for _ in count():
            path, values, options, solutions = random_question(draw, saved)
            if bool(solutions) != is_feasible or len(solutions) > MOST_SOLUTIONS:
                continue
            halfway = ilpc.reduce_file(path, values, to="subset-sum", **options)
            if len(halfway.weights) > MOST_WEIGHTS:
                continue
            own = sum(v.role == "source" for v in ilpc.compile_file(path, values).linear.variables)
            of_the_spec = {at for at, coin in enumerate(halfway.coins.coins) if coin.column < own}
            subsets = subsets_that_make(halfway.weights, halfway.goal, of_the_spec)
            if subsets is not None:
                break
        assert min(halfway.weights, default=0) >= 0
        decoded = {tuple(halfway.decode(take).solution.values()): take for take in subsets}
        assert sorted(decoded) == solutions, path.read_text()
        reduction = ilpc.reduce_file(path, values, **options)
        for solution, take in decoded.items():
            instance, packing = reduction.packing_of_a_subset(take)
            packed = reduction.decode(instance, reduction.target.from_packing(instance, packing))
            assert tuple(packed.solution.values()) == solution
        assert min(reduction.family.instance({}).numbers) >= 0
        if packed := reduction.solve():
            assert_fills_its_bins(reduction, packed)
        assert (packed is not None) == is_feasible


@pytest.mark.parametrize("upper", range(18))
def test_coins_make_every_value_of_a_column_and_no_other(upper):
    made = coins.Coins(coins.Program(["x"], [upper], []))
    sums = {0}
    for coin in made.coins:
        sums |= {each + coin.worth for each in sums}
    assert (sorted(sums), len(made.coins)) == (list(range(upper + 1)), upper.bit_length())
    assert [made.values(made.subset([x])) for x in sorted(sums)] == [[x] for x in sorted(sums)]


def test_a_colouring_is_printed_and_k4_has_none(cli, saved):
    said = cli("reduce", "colouring", "--solve", "--data", saved(graph(PETERSEN), "g.col")).stdout
    colour = dict(re.findall(r"(?m)^colour\[(\d+)\] = ([123])$", said))
    assert all(colour[str(u)] != colour[str(v)] for u, v in PETERSEN)
    assert "the family has 1 instance" in said and "decoded from the packing" in said
    complete = saved(graph(list(combinations(range(1, 5), 2))), "g.col")
    assert cli("reduce", "colouring", "--solve", "--data", complete).stdout.startswith("infeasible")


@pytest.mark.parametrize(
    ("sense", "best", "better"),
    [("maximize", "4", "4.01"), ("minimize", "-1/2", "-2/3"), ("maximize", "-10", "1e3")],
)
def test_a_bound_admits_the_solutions_that_are_as_good(sense, best, better, cli, saved):
    spec = saved(BEST.format(sense))
    found = json.loads(cli("reduce", spec, "--bound", best, "--solve", "--format", "json").stdout)
    x, y = map(int, found["solution"].values())
    value, sign = Fraction(x, 2) + y, 1 if sense == "maximize" else -1
    assert Fraction(found["objective"]) == value and sign * value >= sign * Fraction(best)
    assert (found["bound"], found["unread"]) == (best, [])
    assert cli("reduce", spec, "--bound", better, "--solve").stdout.startswith("infeasible")


def test_without_a_bound_every_result_says_that_the_objective_is_not_read(cli, saved):
    spec = saved(BEST.format("maximize"))
    for flags in ([], ["--solve"], ["--to", "subset-sum"], ["--to", "subset-sum", "--solve"]):
        assert "not read: the objective" in cli("reduce", spec, *flags).stdout
        said = cli("reduce", spec, *flags, "--format", "json").stdout
        assert json.loads(said)["unread"] == ["the objective"]
    assert "not read: the objective" in cli("reduce", spec, "--format", "bpplib").stderr


@pytest.mark.sweep()
def test_a_public_mps_file_packs_at_its_optimum_and_not_below(cli):
    arguments = "reduce", public_file("mip/p0033.mps"), "--solve", "--bound"
    assert "\nobjective 3089\n" in cli(*arguments, 3089).stdout
    assert cli(*arguments, 3088).stdout.startswith("infeasible")


def test_an_lp_file_goes_there_and_back_and_needs_bounds(cli, saved):
    text = (
        "Minimize\n obj: 2 x + y + 5\nSubject To\n c: x + y >= 3\nBounds\n{}Generals\n x y\nEnd\n"
    )
    bounded = saved(text.format(" x <= 4\n -1 <= y <= 2\n"), "model.lp")
    assert "x = 1\ny = 2\nobjective 9\n" in cli("reduce", bounded, "--bound", 9, "--solve").stdout
    said = cli("reduce", saved(text.format(""), "model.lp"), status=2).stderr
    assert "`x` has no upper bound, and a reduction needs one" in said


@pytest.mark.parametrize("target", target_names())
@pytest.mark.parametrize(("goal", "solution"), [(5, {"x": 1, "y": -1}), (4, None), (99, None)])
def test_every_target_gets_one_instance_that_decides_the_spec(target, goal, solution, saved):
    reduction = ilpc.reduce_file(saved(TINY), {"goal": goal}, to=target)
    assert written(reduction)["guesses"] == [] and reduction.family.size == (1, True)
    for packed in (reduction.solve(), reduction.solve(from_numbers=True)):
        assert (packed and packed.solution) == solution
        assert not (packed and packed.not_judged)


@pytest.mark.parametrize("target", ["bin-packing", "configuration-ilp", "subset-sum"])
@pytest.mark.parametrize(
    ("text", "solution"),
    [("var x in 3..3", {"x": 3}), ("var x in 3..3; x = 4", None), ("var x in 1..0", None)],
)
def test_a_spec_with_nothing_to_choose_has_an_instance(target, text, solution, saved):
    for from_numbers in (False, True):
        found = ilpc.reduce_file(saved(text), to=target).solve(from_numbers=from_numbers)
        assert (found and found.solution) == solution


@pytest.mark.parametrize("target", ["scheduling", "multidim-knapsack", "subset-sum"])
def test_a_saved_answer_keeps_its_bound_and_is_for_that_question_only(target, cli, saved):
    spec, packing = saved(BEST.format("maximize")), ("--packing", "saved.json")
    cli("reduce", spec, "--bound", "7/2", "--to", target, "--solve", "-o", "saved.json")
    assert "objective of at least 7/2" in cli("reduce", spec, *packing).stdout
    cli("reduce", spec, *packing, "--bound", "3.5")
    assert "the bound 7/2, not 3" in cli("reduce", spec, *packing, "--bound", 3, status=2).stderr
    other = saved(BEST.format("maximize").replace("<= 4", "<= 5"))
    assert "another formula or spec" in cli("reduce", other, *packing, status=2).stderr


def test_a_subset_from_outside_is_verified(cli, saved, tmp_path):
    spec = saved(TINY)
    cli("reduce", spec, "--to", "subset-sum", "--solve", "-o", "saved.json")
    answer = json.loads((tmp_path / "saved.json").read_text())
    for take, status, words in (
        ([1, 1, 0], 0, "x = 1\ny = 0\n"),
        ([1, 1, 1], 1, "do not add up to the goal"),
        ([1, 2, -1], 1, "neither 0 nor 1"),
        ([1, 1], 2, "a list of 3 numbers"),
        ([1, 1, None], 2, "a list of 3 numbers"),
    ):
        changed = saved(json.dumps(answer | {"packing": take}), "changed.json")
        assert words in cli("reduce", spec, "--packing", changed, status=status).output


@pytest.mark.parametrize(
    "formula",
    [
        *UNUSUAL_FORMULAS,
        (9, [list(range(1, 10)), *([-v] for v in range(1, 9))]),
        *map(random_formula, range(12)),
    ],
)
def test_a_formula_of_any_shape_takes_the_same_route(formula, saved):
    path = saved(dimacs(*formula), "formula.cnf")
    halfway = ilpc.reduce_file(path, to="subset-sum")
    assert bool(subsets_that_make(halfway.weights, halfway.goal, set())) == is_satisfiable(*formula)
    reduction = ilpc.reduce_file(path, encoding="fewest")
    packed = reduction.solve()
    assert (packed is not None) == is_satisfiable(*formula)
    for clause in formula[1] if packed else ():
        assert any(packed.assignment[abs(literal)] == (literal > 0) for literal in clause)
    size = formula[0] + sum(max(len(clause) - 1, 0).bit_length() for clause in formula[1])
    assert len(halfway.weights) == size
    assert len(reduction.family.names) == 4 * max(size, 1).bit_length() + 5


@pytest.mark.sweep()
def test_a_public_formula_has_37_item_types():
    reduction = ilpc.reduce_file(public_file("cnf/uf20-02.cnf"), encoding="fewest")
    assert len(reduction.family.names) == 37
    assert_fills_its_bins(reduction, reduction.solve())


@pytest.mark.parametrize("target", ["bin-packing", "two-stage", "subset-sum"])
def test_long_numbers_are_refused_before_any_is_made(target, cli, saved):
    spec = saved("var x[1..9000] in 0..99; x[i] + x[i + 1] <= 150 for i in 1..8999")
    with patch.object(coins.Coins, "_one_equation", None):
        said = cli("reduce", spec, "--to", target, status=2).stderr
    assert "134,992 weights" in said and "bits" in said and "fix: " in said


@pytest.mark.parametrize("method", ["tight", "paper"])
def test_the_size_in_a_refusal_is_near_the_true_one(method, cli, saved):
    formula = saved(dimacs(20, [[v, -v - 1, v + 2] for v in range(1, 19)]), "formula.cnf")
    arguments = "reduce", formula, "--encoding", "fewest", "--method", method
    said = cli(*arguments, "--limit", "row_bytes=1000", status=2).stderr
    types, bits = re.search(
        r"(\d+) item types and a capacity of about ([\d,]+) bits", said
    ).groups()
    real = re.search(rf"{types} item types, .* of ([\d,]+) bits", cli(*arguments).stdout)[1]
    assert 0.8 < int(bits.replace(",", "")) / int(real.replace(",", "")) < 1.25
    assert "--encoding single" in said
    cli(*arguments, "--limit", "row_bytes=1000", "--factored")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["colouring", "--bound", "3"], "has no objective"),
        (["job_shop", "--bound", "1/0"], "--bound takes a number"),
        (["job_shop", "--bound", ""], "--bound takes a number"),
        (["fewest", "--bound", "3"], "with no `pack` block"),
        (["fewest", "--to", "subset-sum"], "with no `pack` block"),
        ([FORMULA, "--bound", "3"], "a formula has no objective"),
        ([FORMULA, "--to", "subset-sum", "--encoding", "single"], "does not go through subset sum"),
        (["colouring", "--to", "subset-sum", "--factored"], "no guesses and no row"),
        (["colouring", "--to", "subset-sum", "--solve", "--format", "svg"], "use text, json"),
        (["colouring", "--to", "subsetsum"], "subset-sum"),
        (["colouring", "--from-numbers"], "leave out --from-numbers"),
        (["colouring", "--guess", "x=1", "--solve"], "`x` is not guessed"),
    ],
)
def test_options_that_do_not_fit_are_errors(arguments, words, cli):
    assert words in cli("reduce", *arguments, status=2).stderr


def test_an_encoding_for_a_spec_gets_a_warning(cli):
    assert "--encoding has no effect" in cli("reduce", "coins", "--encoding", "single").stderr
    assert not cli("reduce", "coins", "--encoding", "fewest").stderr


def test_the_picture_names_each_weight_and_keeps_text_as_text(cli, saved):
    spec = saved('set S = {"<a&", "b"}; var x[S] binary; x["<a&"] - x["b"] = 1')
    picture = ElementTree.fromstring(cli("reduce", spec, "--solve", "--format", "svg").stdout)
    texts = [each.text for each in picture.iter() if each.tag.endswith("text")]
    assert {"x[<a&]", "¬x[b]"} <= set(texts)
    assert (texts.count("spare"), texts.count("yes"), texts.count("no")) == (2, 2, 2)
