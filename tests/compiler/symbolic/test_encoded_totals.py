"""The totals that `encode` lines settle, and families whose totals come in pieces."""

import re
from collections import Counter

import pytest

import ilpc
from ilpc.check.symbolic import guard
from support.symbolic import stated_multiplicities

HEAD = "param n = 3; param weight[j in 1..n] = j; param goal = 3; assert n >= 1\n"


@pytest.fixture(autouse=True)
def with_time_for_two_samples(monkeypatch):
    monkeypatch.setattr(guard, "_ROUNDS", [(600, 2)])


@pytest.fixture
def instance(saved):
    def symbolic(rows, lines, bins="t in 1..n", **options):
        path = saved(f'{HEAD}{rows}\npack {bins} for "subset_sum" {{\n{lines}\n}}')
        return ilpc.symbolic(path, stage="knapsack", **options)

    return symbolic


def family(*totals):
    return {f"x[{k}]": total for k, total in enumerate(totals)}


FAMILY = "var x[0..n] in 0..9*n"
# With n = 3, the bins' names add up to 6.
DIRECT = [
    ("var x in 0..n", "encode x = t", {"x": 6}),
    ("var x in 1..n", "encode x = t", {"x_shifted": 3}),
    ("var x in 1..2^n", "encode x = 2^t", {"x_shifted": 11}),
    ("var x, y in 0..n; x + y = n", "encode x = t; encode y = take[t]", {"x": 6, "y": 3}),
    ("var x[0..1] in 0..n", "encode x[0] = t; encode x[1] = t > 1", family(6, 2)),
    (FAMILY, "encode x[n - k] = k*t for k in 0..n", family(18, 12, 6, 0)),
    (FAMILY, "encode x[0] = 1; encode x[k + 1] = k + t for k in 0..n-1", family(3, 6, 9, 12)),
    (FAMILY, "encode x[n] = 1; encode x[k] = t for k in 0..n where k < n", family(6, 6, 6, 3)),
    (
        FAMILY,
        "encode x[k] = if k = 0 then take[t] else k*t for k in 0..n; total x[0] = 2",
        family(2, 6, 12, 18),
    ),
    (FAMILY + "; x[k + 1] = x[k] + k for k in 0..n-1", "total x[0] = 5", family(5, 5, 8, 14)),
]


@pytest.mark.parametrize(("rows", "lines", "totals"), DIRECT)
def test_encode_settles_the_totals_that_do_not_read_the_source(instance, rows, lines, totals):
    stated = stated_multiplicities(instance(rows, lines), {})
    assert {name: stated[name] for name in totals} == totals


@pytest.mark.parametrize(
    ("rows", "lines", "condition"),
    [
        ("var x in 0..n", "total x = goal; encode x = t", "count(x) = goal"),
        ("var x, y in 0..n; x = y", "total y = goal; encode x = t", "count(y) = goal"),
        (FAMILY, "total x[0] = goal; encode x[k] = t for k in 0..n", "count(x[0]) = goal"),
    ],
)
def test_a_total_that_other_lines_give_too_is_a_condition(instance, rows, lines, condition):
    text = instance(rows, lines)
    assert f"# only if: {condition}\n" in text


@pytest.mark.parametrize(
    ("rows", "lines"),
    [
        ("var x binary", "encode x = take[t]"),
        ("var x binary", "encode x = if t = 1 then take[t] else 0"),
        ("var x binary", "encode x = if take[t] = 1 then 1 else 0"),
        ("var x, i in 0..n", "encode i = t; encode x = i"),
        (FAMILY, "encode x[t] = 1"),
        (FAMILY, "encode x[k] = 1 for k in 0..t"),
        (FAMILY, "encode x[k] = 1 for k in 1..n"),
        (FAMILY, "encode x[k] = 1 for k in 0..n where k != 2"),
        (FAMILY, "encode x[k] = if k = 1 then take[t] else 0 for k in 0..n"),
        (FAMILY + "; x[k + 1] = x[k] for k in 1..n-1", "total x[0] = 5"),
    ],
)
def test_a_total_that_stays_open_is_named_in_a_warning(instance, rows, lines):
    with pytest.warns(UserWarning, match="instance is left out: the total of `x`"):
        assert "item type" not in instance(rows, lines)


MARKED = "var i in 1..n; var mark in 2..2^n; var taken binary; mark = 2^i"


def test_encode_settles_the_columns_that_its_values_determine(instance):
    lines = "encode i = t; encode taken = take[t]; guess taken"
    text = instance(MARKED, lines)
    assert "# total: count(mark_shifted) = sum_over_bins(mark_shifted)\n" in text
    assert "#   i = t for t in 1..n\n" in text and "# guess: g in 0..n" in text
    typeset = instance(MARKED, lines, format="latex")
    assert "Suppose that each bin has a solution of its own" in typeset
    assert re.search(r"Conversely.*\\#i'.*\\#\\mathit\{mark\}'.* are as in the table", typeset)


def test_encode_saves_guessing_a_part_of_a_family(instance):
    text = instance(FAMILY, "encode x[k] = if k = n then take[t] else t for k in 0..n; guess x")
    assert re.findall("# guess: .*the total of (.*)", text) == ["x[n]"]


def test_the_rest_of_a_family_can_be_guessed(instance):
    text = instance(
        FAMILY + "; var y[0..n] in 0..n",
        "total x[0] = 1; guess x in 0..n; encode y[0] = 0; encode y[k] = t for k in 1..n",
    )
    assert "# guess: g[i] in 0..n for i in 1..n" in text
    assert "# only if: 0 <= count(x[0]) <= n\n" in text


@pytest.mark.parametrize("format", ["text", "latex"])
def test_lines_that_settle_nothing_change_nothing(instance, format):
    lines = "each i used 1 times; guess taken"
    encoded = lines + "; encode i = s + 1; encode taken = exists(take[y] = 1 for y in 1..s)"
    plain = instance(MARKED, lines, bins="n", format=format)
    assert instance(MARKED, encoded, bins="s in 0..n-1", format=format) == plain


def test_no_symbolic_command_reads_the_sources_variables(cli):
    spec = HEAD + 'var x in 0..n; x >= 1\npack t in 1..n for "subset_sum" { encode x = take[x] }'
    assert "left out" in cli("compile", "-", "--symbolic", "-o", "a.tex", input=spec).stderr
    assert "result: proved" in cli("check", "-", "--symbolic", "-o", "a.v", input=spec).stdout


def test_a_fault_in_an_encode_line_is_the_specs(cli):
    spec = HEAD + 'var x in 0..9\npack t in 1..n for "subset_sum" { encode x = weight[t + n] }'
    complaint = cli("compile", "-", "--symbolic", "--aggregate", input=spec, status=2).stderr
    assert "3:46: error: `weight[4]` does not exist" in complaint


def test_two_values_for_one_variable_are_the_specs_fault_too(cli):
    spec = HEAD + 'var x in 0..9\npack t in 1..n for "subset_sum" { encode x = t; encode x = 0 }'
    complaint = cli("compile", "-", "--symbolic", "--aggregate", input=spec, status=2).stderr
    assert "`x` has another value already" in complaint


@pytest.mark.usefixtures("unguarded")
@pytest.mark.sweep(0)
@pytest.mark.parametrize("method", ["tight", "paper"])
def test_the_multiplicities_of_fewest_are_those_of_a_real_packing(method):
    """The packing comes from `reduce`, which makes the instance with numbers, by other code."""
    text = ilpc.symbolic("fewest", stage="knapsack", method=method)
    for values in ({}, {"n": 3, "weight": [4, -1, 0], "goal": 3}):
        sums = Counter()
        for times, held in ilpc.reduce_file("fewest", values).solve().packing:
            sums.update({name: times * held[name] for name in held if "#" not in name})
        stated = stated_multiplicities(text, values)
        assert len(sums) > 8 and {name: stated[name] for name in sums} == sums
