"""A reduction that names its source: the way back, and the check from end to end."""

import json
import re
import shlex
from itertools import combinations

import pytest

import ilpc
from support import ROOT

# Without their `encode` lines, so that a packing is found by a search.
SUBSET_SUM, COLOURING = (
    re.sub(r"(?m)^  encode .*\n", "", (ROOT / f"specs/{name}_bins.ilpspec").read_text())
    for name in ("subset_sum", "colouring")
)
SOURCE = "param n = 2; var take[1..n] binary; sum(take[i] for i in 1..n) = 1"
BINS = """param n = 2; var i in 1..n; var mark integer; var taken binary; mark = 2^i
pack n for "one" {{
  each i used 1 times; total taken = 1
  {}
}}"""


def edited(text, old, new):
    assert text.count(old) == 1
    return text.replace(old, new)


def graph(edges):
    vertices = max(map(max, edges))
    return "\n".join([f"p edge {vertices} {len(edges)}", *(f"e {u} {v}" for u, v in edges)])


def test_a_colouring_is_printed_and_k4_has_none(cli, saved):
    wheel = [(v, v % 6 + 1) for v in range(1, 7)] + [(v, 7) for v in range(1, 7)]
    for flag, how in (
        ("--solve", "source problem was solved first"),
        ("--from-numbers", "numbers alone"),
    ):
        arguments = "reduce", "colouring_bins", flag, "--data"
        said = cli(*arguments, saved(graph(wheel), "g.col")).stdout
        colour = dict(re.findall(r"(?m)^colour\[(\d)\] = ([123])$", said))
        assert all(colour[str(u)] != colour[str(v)] for u, v in wheel) and how in said
        said = cli(*arguments, saved(graph(list(combinations(range(1, 5), 2))), "g.col")).stdout
        assert said.startswith("infeasible") and how in said


def test_vertices_may_be_text_or_alone_and_an_edge_a_loop():
    values = {"V": ["z", "a b", "alone"], "E": [("a b", "z"), ("z", "a b")]}
    solution = ilpc.reduce_file("colouring_bins", values).solve(from_numbers=True).solution
    assert list(solution) == ["colour[z]", "colour[a b]", "colour[alone]"]
    assert solution["colour[z]"] != solution["colour[a b]"]
    assert (
        ilpc.reduce_file("colouring_bins", {"V": [4], "E": [(4, 4)]}).solve(from_numbers=True)
        is None
    )


def test_a_saved_packing_decodes_to_the_sources_variables(cli):
    cli("reduce", "subset_sum_bins", "--solve", "--to", "multiple-knapsack", "-o", "saved.json")
    again = json.loads(
        cli("reduce", "subset_sum_bins", "--packing", "saved.json", "--format", "json").stdout
    )
    assert (
        sum(w * int(again["solution"][f"take[{i}]"]) for i, w in enumerate([3, 5, 9, 14], 1)) == 17
    )


def test_the_two_specs_number_their_texts_apart(cli, saved):
    saved(
        'set Hues = {"red", "blue"}; set V = {"x"}; var hue[V] in Hues; hue["x"] != "red"',
        "hue.ilpspec",
    )
    text = 'set V = {"x"}; var own in {"blue"}\npack 1 for "hue" { decode hue[v] = own for v in V }'
    assert "hue[x] = blue" in cli("reduce", saved(text), "--solve").stdout


def test_a_solution_that_has_no_packing_leads_to_a_search(cli, saved):
    saved(SOURCE, "one.ilpspec")
    for only in (1, 2):
        text = BINS.format("decode take[i] = taken").replace("2^i", f"2^i; taken -> i = {only}")
        assert f"take[{only}] = 1" in cli("reduce", saved(text), "--solve").stdout
        cli("check", saved(text))


@pytest.mark.parametrize("weights", ["[5]", "[0]", "[4, 4]"])
def test_parameters_that_make_a_total_redundant_or_impossible_are_handled(weights, cli):
    for goal, answer in ((3, "infeasible"), (json.loads(weights)[0], "feasible")):
        values = (
            "-D",
            f"n={weights.count(',') + 1}",
            "-D",
            f"weight={weights}",
            "-D",
            f"goal={goal}",
        )
        assert cli("reduce", "subset_sum_bins", *values, "--solve").stdout.startswith(answer)
        cli("check", "subset_sum_bins", *values)


@pytest.mark.sweep(0)
@pytest.mark.parametrize("spec", ["single", "subset_sum_bins", "colouring_bins"])
def test_the_bundled_reductions_hold_on_samples(spec, cli):
    said = cli("check", spec, "--sample", "12").stdout
    assert "both say yes in" in said and "both say no in" in said
    assert said.endswith("result: proved, on 12 random samples only\n")


@pytest.mark.sweep(every=3)
@pytest.mark.parametrize(
    ("text", "old", "new", "words"),
    [
        (COLOURING, "base = 2 + max(degree[v] for v in V)", "base = 2", "packing"),
        (SUBSET_SUM, "mark = 2^i", "mark = 1^i", "packing|decode"),
        (SUBSET_SUM, "total gain = goal", "", "undetermined totals|it has none, but these"),
        (SUBSET_SUM, "total gain = goal", "guess gain", "it has none, but these bins|decodes"),
        (SUBSET_SUM, "gain = goal", "gain = goal + 1", "but this is a solution|it has none"),
        (SUBSET_SUM, "take[i] = taken", "take[i] = 1 - taken", "which breaks exact of subset_sum"),
        (SUBSET_SUM, "take[i] = taken", "take[n + 1 - i] = taken", "which breaks exact"),
        (COLOURING, "sum(c*paint", "sum(d*paint", "which breaks differ"),
    ],
    ids=["base", "mark", "no total", "guessed", "off by one", "flipped", "reversed", "other end"],
)
def test_a_planted_fault_is_refuted_by_a_small_case(text, old, new, words, cli, saved):
    spec = saved(edited(text, old, new))
    said = cli("check", spec, "--sample", "60", status=1).stdout
    (flags,) = re.findall(r"counterexample: (.*)", said)
    assert re.search(words, said) and len(flags) < 90
    cli("check", spec, *shlex.split(flags), status=1)
    cli("check", saved(text), *shlex.split(flags))


def test_a_sweep_and_the_api_refute_too(cli, saved):
    spec = saved(edited(SUBSET_SUM, "gain = goal", "gain = goal + (goal = 8)*2"))
    said = cli("check", spec, "-D", "goal=7..9", status=1).stdout
    assert re.findall("counterexample: .*(goal=.)", said) == ["goal=8"]
    report = ilpc.compile_file(spec, {"goal": 8}).check()
    assert (report.status, report.fails_for["goal"]) == ("refuted", "8")
    assert (
        "has a solution, but no instance packs"
        in cli("reduce", spec, "-D", "goal=8", "--solve", status=1).stderr
    )


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("decode take[1] = taken", "its bins decode both take[1] = "),
        ("decode take[i + 1] = taken", "take[3], which one does not have"),
        ("decode take[i] = 2*taken", "= 2, outside its range"),
        ("decode take[i] = taken/2", "gives a fraction"),
        ("decode take[i] = 1 div taken", "has no value in a bin"),
        ("decode take[k] = 0 for k in 1..n where taken", "which breaks #1 of one"),
    ],
)
def test_each_kind_of_decoding_failure_is_reported(line, words, cli, saved):
    saved(SOURCE, "one.ilpspec")
    assert words in cli("check", saved(BINS.format(line)), status=1).stdout
    assert words in cli("reduce", saved(BINS.format(line)), "--solve", status=1).stderr


@pytest.mark.parametrize("place", [1, 2])
@pytest.mark.parametrize(("value", "words"), [(1, "decode both"), (2, "outside its range")])
def test_one_packing_can_fail_though_any_values_solve_the_source(place, value, words, cli, saved):
    saved("var take binary", "one.ilpspec")
    line = f"decode take = {value}*(taken and i = {place})"
    assert words in cli("check", saved(BINS.format(line)), status=1).stdout


def test_undecoded_variables_are_completed_and_reported(cli, saved):
    saved(SOURCE, "one.ilpspec")
    said = cli("check", saved(BINS.format("decode take[i] = 1 where taken"))).stdout
    assert "not checked: a way back for the variables that no bin decodes" in said
    assert "no `decode` line" in cli("check", saved(BINS.format(""))).stdout
    saved(SOURCE + "; take[1] = 1", "one.ilpspec")
    assert (
        "which no solution has"
        in cli("check", saved(BINS.format("decode take[i] = 1 where taken")), status=1).stdout
    )


def test_solving_says_which_values_no_bin_decodes(cli, saved):
    saved(SOURCE, "one.ilpspec")
    arguments = "reduce", saved(BINS.format("decode take[i] = taken where i = 1")), "--from-numbers"
    said = cli(*arguments).stdout
    assert "no bin decodes take[2]:" in said and "were decoded" not in said
    assert json.loads(cli(*arguments, "--format", "json").stdout)["completed"] == ["take[2]"]


def test_the_one_packing_that_cannot_be_completed_is_found(cli, saved):
    spec = saved(BINS.format("decode take[i] = 1 where taken").replace("n = 2", "n = 6"))
    saved(SOURCE, "one.ilpspec")
    cli("check", spec)
    for barred in range(1, 7):
        saved(f"{SOURCE}; take[{barred}] = 0", "one.ilpspec")
        assert f"take[{barred}] = 1, which no solution has" in cli("check", spec, status=1).stdout


def test_the_source_keeps_its_own_formula(cli, saved):
    saved("param n; param k = n - 1; var take[1..n] binary; take[1] + take[n] = k", "one.ilpspec")
    bins = edited(BINS.format("decode take[i] = taken"), "taken = 1", "taken = k")
    bins = edited(bins, "param n = 2;", "param half = 1; param n = 2*half; param k = FORMULA;")
    cli("check", saved(bins.replace("FORMULA", "n - 1")))
    wrong = saved(bins.replace("FORMULA", "n"))
    assert "which breaks" in cli("check", wrong, status=1).stdout
    cli("check", wrong, "-D", "k=2")


@pytest.mark.parametrize("own", ["set V", "set V = {7}", "param n; set V = 1..n"])
def test_a_derived_set_reaches_the_source(own, cli, saved):
    saved(f"{own}; var take[V] binary; sum(take[v] for v in V) = 1", "one.ilpspec")
    spec = saved(edited(BINS.format("decode take[i] = taken"), "var i", "set V = 1..n; var i"))
    assert "not checked" not in cli("check", spec, "-D", "n=3").stdout
    solved = cli("reduce", spec, "-D", "n=3", "--solve")
    assert solved.stdout.count("take[") == 3 and not solved.stderr


@pytest.mark.parametrize(
    ("theirs", "ours"), [("set k = 1..n", "set k = 1..2"), ("let k = n", "param k = 2")]
)
def test_a_value_that_the_source_works_out_for_itself_is_named(theirs, ours, cli, saved):
    saved(f"{SOURCE}; {theirs}", "one.ilpspec")
    spec = saved(f"{ours}; {BINS.format('decode take[i] = taken')}")
    assert "not checked: whether `k` is the same in one" in cli("check", spec).stdout
    assert "one works out its own `k`" in cli("reduce", spec, "--solve").stderr


def test_a_source_with_an_empty_range_has_no_decoding(cli, saved):
    saved(f"{SOURCE}; var z in 1..0", "one.ilpspec")
    said = cli("check", saved(BINS.format("decode take[i] = taken")), status=1).stdout
    assert "refuted    every packing decodes" in said


@pytest.mark.parametrize("barred", range(1, 8))
def test_an_undecoded_variable_that_depends_on_decoded_ones_is_completed(barred, cli, saved):
    where = f"var z in 1..9; z = sum(i*take[i] for i in 1..n); z != {barred}"
    saved(f"{SOURCE}; {where}", "one.ilpspec")
    spec = saved(BINS.format("decode take[i] = taken"))
    cli("check", spec, "-D", "n=6", status=int(barred <= 6))


def test_weights_must_be_whole(cli):
    said = cli("reduce", "subset_sum_bins", "-D", "weight=[1/2, 3, 1, 1]", status=2).stderr
    assert "must be whole" in said


def test_a_parameter_that_is_not_passed_on_is_named(cli, saved):
    saved(f"param k = 1; {SOURCE}; take[1] <= k", "one.ilpspec")
    spec = saved(BINS.format("decode take[i] = taken"))
    assert "not checked: one with any `k` but its default" in cli("check", spec).stdout
    solved = cli("reduce", spec, "--solve")
    assert "`k` keeps its default in one" in solved.stderr and "any `k` but" in solved.stdout


@pytest.mark.parametrize("flaw", ["taken binary; i < n", "taken in 0..0"])
def test_a_reduction_with_no_instance_is_right_only_if_the_source_is_infeasible(flaw, cli, saved):
    spec = saved(edited(BINS.format("decode take[i] = taken"), "taken binary", flaw))
    saved(SOURCE, "one.ilpspec")
    assert "but this is a solution" in cli("check", spec, status=1).stdout
    assert "one has a solution, but" in cli("reduce", spec, "--solve", status=1).stderr
    assert "there is no instance" in cli("reduce", spec, "--from-numbers").stdout
    saved(f"{SOURCE}; take[1] = take[2]", "one.ilpspec")
    assert "both say no" in cli("check", spec).stdout
    answer = json.loads(cli("reduce", spec, "--solve", "--format", "json").stdout)
    assert (answer["status"], answer["parameters"]) == ("infeasible", {"n": "2"})


def test_an_unforced_each_line_is_reported_without_changing_the_verdict(cli, saved):
    text = "var i in 0..2; var s binary; s <= i <= 2 - s\npack 3 { each i used 1 times; guess s }"
    (report,) = json.loads(cli("check", saved(text), "--format", "json").stdout)["checks"]
    (step,) = (each for each in report["steps"] if "force" in each["step"])
    assert (step["status"], step["decisive"], report["status"]) == ("refuted", False, "proved")
    forced = edited(text, "s <= i <= 2 - s", "s <-> i = 1").replace("; guess s", "")
    assert "proved     the totals force" in cli("check", saved(forced)).stdout


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (BINS.format("decode takes[i] = taken"), "`takes` is no variable of one"),
        (BINS.format("decode take = taken"), "`take` has 1 index in one"),
        (BINS.format("decode take[j] = taken"), "unknown name `j`"),
        (BINS.format('decode take[i] = "yes"'), "is a number"),
        (BINS.format("decode take[i] = 2^(2^(100*i))"), "and the limit is"),
        (BINS.format("sample taken in 0..1"), "whole parameters and sets"),
        (BINS.format("decode take[i] = taken").replace(' for "one"', ""), "needs a source problem"),
        (BINS.format("").replace('"one"', '"absent"'), "spec.ilpspec:2:12: error: no file"),
    ],
)
def test_a_faulty_block_gets_a_located_error(text, words, cli, saved):
    saved(SOURCE, "one.ilpspec")
    for command in (["check"], ["reduce", "--solve"]):
        said = cli(*command, saved(text), status=2).stderr
        assert words in said and "spec.ilpspec:" in said


def test_the_source_is_not_overwritten_and_no_word_is_reserved(cli, saved):
    saved(SOURCE, "one.ilpspec")
    cli("reduce", saved(BINS.format("")), "-o", "one.ilpspec", status=2)
    text = "var decode, sample binary; decode = sample\npack 2 { total decode = 1 }"
    assert cli("reduce", saved(text), "--solve").stdout.startswith("feasible")


@pytest.mark.parametrize(
    "command", ["check", "check --sample 2", "reduce", "reduce --solve", "reduce --format bpplib"]
)
def test_the_pack_block_of_a_source_is_named_as_not_read(cli, saved, command):
    spec = saved(
        "param n in 1..3 = 2; var i in 1..n; var mark integer; mark = 2^i\n"
        'pack n for "packs" { each i used 1 times }'
    )
    source = "param n = 2; var x in 0..n; claim x >= 0\n"
    saved(source + "pack 2 { total x = 5*n }", "packs.ilpspec")
    assert "the source's own `pack` block" in cli(*command.split(), spec).output
    saved(source, "packs.ilpspec")
    said = cli(*command.split(), spec).output
    assert "own `pack` block" not in said
    assert "the source's claims" in said or "bpplib" in command
