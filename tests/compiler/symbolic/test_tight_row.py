"""The symbolic knapsack row without the partners that the equations make needless."""

import os
import random
import re

import pytest

import ilpc
from support.symbolic import assert_the_row_has_the_solutions, stated_size

EXAMPLES = int(os.environ.get("ILPC_EXAMPLES", "8"))
HEAD = "param n = 2; assert n >= 1\n"
CHAIN = "var x[0..n] in 0..1; "


def tight(spec):
    return ilpc.symbolic(spec, stage="knapsack", method="tight")


def without_partners(text):
    names = re.search("imply the upper bounds of (.*), so", text)
    return " ".join(re.split(", | and ", names[1])) if names else ""


@pytest.mark.usefixtures("unguarded")
@pytest.mark.parametrize(
    ("rows", "implied"),
    [
        ("var x, y in 0..n; x + y = n", "x y"),
        ("var x, y in 0..n; x + y = n + 1", ""),
        ("var x in 0..n; var y in 0..2; x + y = n", "x"),
        ("var x in 0..n; var y in 0..2*n + 1; 2*x + y = 2*n + 1", "x y"),
        ("var x in 0..n; var y in 0..2*n + 2; 2*x + y = 2*n + 2", "y"),
        ("var x, y in 0..n; x <= y", "s1"),
        # Each bound follows from the other, and so one must be enforced.
        ("var x, y in 0..n; x = y", "y"),
        ("var x, y, z in 0..n; x = y; y = z; z = x", "y z"),
        ("var x[1..n] in 0..1; x[i] = x[n + 1 - i] for i in 1..n", ""),
        ("var x, y in 0..n; x + (n - 2)*y = n", ""),
        ("var x, y in 0..n; x + (n - 1)*y = n", "x"),
        ("var x[1..n, 1..2] binary; sum(x[i, j] for i in 1..n) = 1 for j in 1..2", "x"),
        ("var x[1..n] binary; sum(x[i] for i in 2..n) = min(1, n - 1)", ""),
        ("var x[1..n] binary; x[i] = 1 for i in 1..n where i != 2", ""),
        (CHAIN + "x[0] = 1; x[i + 1] = x[i] for i in 0..n-1", "x"),
        (CHAIN + "x[n] = 1; x[i + 1] = x[i] for i in 0..n-1", "x"),
        (CHAIN + "x[i + 1] = x[i] for i in 0..n-1", ""),
        (CHAIN + "x[0] = 1; x[i + 1] = x[i] for i in 1..n-1", ""),
        (CHAIN + "x[0] = 1; x[i + 1] = x[i] for i in 0..n-2", ""),
        # A term of a sum rests on all the others, and not only on the one at its own index.
        (
            "var x[1..n+1] in 0..n; var y[1..n+1] in 0..1; y[1] = 0; y[n + 1] = 0; x[n + 1] = 0\n"
            "sum(x[i] - y[i] for i in 1..n) = 0; (n + 1)*y[i + 1] = x[i] for i in 1..n",
            "y",
        ),
    ],
)
def test_a_family_keeps_its_partners_unless_its_bounds_are_implied(saved, rows, implied):
    path = saved(HEAD + rows)
    text = tight(path)
    assert without_partners(text) == implied
    for n in (1, 2, 3):
        assert_the_row_has_the_solutions(path, text, {"n": n})


def random_equations(draw):
    """A spec whose bounds are often just implied by its rows, and often just not."""

    def number():
        return draw.choice(["1", "1", "1", "2", "n", "n", "n + 1", "n - 1", "k"])

    def row():
        loop, own = draw.choice(
            [
                ("", ["x[0]", "x[n]", "y[1]", "sum(y[j] for j in 1..n)"]),
                (" for i in 1..n", ["x[i]", "x[i - 1]", "y[i]", "y[n + 1 - i]"]),
                (" for i in 0..n", ["x[i]", "sum(y[j] for j in 1..i)"]),
            ]
        )
        terms = draw.sample([*own, "u", "v"], draw.randint(1, 3))
        left = " ".join(f"{draw.choice('++-')} ({number()})*{term}" for term in terms)
        return f"0 {left} {draw.choice(['=', '=', '<='])} {draw.choice(['0', number()])}{loop}"

    tops = (draw.choice(["1", "2", "n", "n + 1"]) for _ in range(4))
    columns = map("var {} in 0..{}".format, ("x[0..n]", "y[1..n]", "u", "v"), tops)
    return "\n".join([HEAD, "param k = 1", *columns, *(row() for _ in range(draw.randint(2, 4)))])


@pytest.mark.sweep(every=4)
@pytest.mark.usefixtures("unguarded")
@pytest.mark.filterwarnings("ignore:.*warning")
@pytest.mark.parametrize("seed", range(EXAMPLES))
def test_a_random_tight_row_has_the_solutions_of_its_spec(saved, seed):
    draw, text = random.Random(seed), ""
    while not re.search("[xyuv]", without_partners(text)):
        text = tight(path := saved(random_equations(draw)))
    for values in ({"n": 1, "k": -1}, {"n": 2, "k": 0}, {"n": 2, "k": 2}):
        assert_the_row_has_the_solutions(path, text, values)


@pytest.mark.usefixtures("unguarded")
def test_fewest_has_as_many_item_types_with_symbols_as_with_numbers():
    text = tight("fewest")
    assert "# item types: 4*ceil(log2(n + 1)) + 5, which is O(log(n))\n" in text
    for n in (1, 2, 3, 4, 7, 8, 20):
        values = {"n": n, "weight": [(-2) ** (i % 4) for i in range(n)]}
        columns = ilpc.compile_file("fewest", values).knapsack.variables
        assert stated_size(text, "item types", values) == len(columns)
    assert_the_row_has_the_solutions("fewest", text, {"n": 2, "weight": [0, -1]})


def test_a_bound_is_proved_positive_through_lets_and_conditions(saved):
    path = saved(
        HEAD + "param w[1..n] = [2, -1]; let low = 1 - min(0, min(w[j] for j in 1..n))\n"
        "let top = max(low + (if j <= n then w[j] else 0) for j in 1..2*n)\n"
        "let U[k in 0..n] = if k = 0 then top else top*(top + 1)^(2^(k - 1) - 1)\n"
        "var x[k in 0..n] in 0..U[k]; var y[k in 0..n] in 0..U[k] + 1\n"
        "fork: (U[k] + 1)*x[k] + U[k]*y[k] = U[k]*(U[k] + 1) for k in 0..n"
    )
    assert without_partners(tight(path)) == "x y"


@pytest.mark.sweep(0)
@pytest.mark.parametrize("spec", ["coins", "block_search", "factoring"])
def test_a_bundled_spec_has_a_shorter_row_with_the_same_solutions(spec):
    text, values = tight(spec), {"N": 15} if spec == "factoring" else {}
    longer = ilpc.symbolic(spec, stage="knapsack")
    assert stated_size(text, "columns", values) < stated_size(longer, "columns", values)
    assert_the_row_has_the_solutions(spec, text, values)


def test_the_papers_row_is_the_default_and_stays_where_no_bound_is_implied(cli):
    def row(rows, *flags):
        return cli("compile", "-", "--symbolic", "--aggregate", *flags, input=HEAD + rows).stdout

    implied, loose = "var x, y in 0..n; x + y = n", "var x, y in 0..n; x + y = n + 1"
    assert row(implied) == row(implied, "--method", "paper") != row(implied, "--method", "tight")
    assert row(loose) == row(loose, "--method", "tight")


def test_an_unknown_method_is_refused():
    with pytest.raises(ilpc.IlpcError, match="unknown method `loose`"):
        ilpc.symbolic("coins", method="loose")


def test_the_proof_for_all_parameters_is_not_offered_for_the_tight_row(cli):
    result = cli("check", "coins", "--symbolic", "--method", "tight", status=2)
    assert "proves the paper's knapsack row, and not that of --method tight" in result.stderr
