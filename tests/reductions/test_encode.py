"""`encode` in a `pack` block: the packing that it gives, and the totals that it settles."""

import re
from unittest.mock import patch

import pytest

import ilpc
from ilpc.reductions import reduction
from support import ROOT

# Each weight has two bins, of which one is taken. No line states the totals of `i` or `taken`.
PAIRS = """param n = 3; param weight[1..n] = [3, 5, 9]; param goal = 12
let own[t in 1..2*n] = if t <= n then weight[t] else 0
var i in 1..2*n; var mark, held, gain integer; var taken binary
mark = 2^i; held = own[i]; gain = held*taken
pack t in 1..2*n for "subset_sum" {
  encode i = t
  encode taken = if t <= n then take[t] else 1 - take[t - n]
  total gain = goal
  decode take[i] = taken where i <= n
  sample n in 1..3
  sample weight, goal in -2..5
}"""
ONE_OF = "param n = 3; var take[1..n] binary; one: sum(take[j] for j in 1..n) = 1"
BINS = """param n = 3; var i in 1..n; var mark integer; var taken binary; mark = 2^i
pack t in 1..n for "one" {{
  encode i = t; total taken = 1; decode take[i] = taken
  {}
}}"""
HUES = 'set V = {"b", "a"}; set Hues = {"red", "blue"}; var hue[V] in Hues; hue["a"] != "red"'
PAINT = """let other = "unused"; set V = {{"b", "a"}}; set Hues = {{"red", "blue"}}
var own in Hues; var at in V; at = "a" -> own != "red"
pack v in V for "hues" {{
  each at used 1 times; guess helpers; encode at = v; decode hue[at] = own
  {}
}}"""


@pytest.fixture
def one_of(saved):
    """Saves a reduction from `ONE_OF` with one more line in its block."""
    saved(ONE_OF, "one.ilpspec")
    return lambda line: saved(BINS.format(line))


def test_settled_totals_are_those_that_an_author_would_write(cli, saved):
    written = PAIRS.replace("  total", "  each i used 1 times; total taken = n; total")
    written = re.sub(r"  encode.*\n", "", written)
    counts = [
        ilpc.reduce_file(saved(text)).family.instance({}).numbers for text in (PAIRS, written)
    ]
    assert counts[0] == counts[1]
    said = cli("check", saved(PAIRS), "--sample", "25").stdout
    assert "both say yes in" in said and "both say no in" in said


def test_a_total_that_depends_on_the_source_is_not_settled(cli, saved):
    spec = saved(PAIRS.replace("1 - take[t - n]", "0"))
    assert "undetermined totals: `taken`" in cli("reduce", spec, status=2).stderr


def test_nor_is_that_of_a_helper_which_reads_such_a_variable(cli, saved):
    text = PAIRS.replace("mark = 2^i;", "mark = 2^i; (i + taken) mod 3 != 3 - n;")
    assert "is a helper for" in cli("reduce", saved(text), status=2).stderr
    cli(
        "check", saved(text.replace("3 - n", "3 + n*taken - taken").replace("}", "guess helpers }"))
    )


def test_totals_that_are_only_related_stay_guessed(saved):
    saved("var take[1..3] binary", "source.ilpspec")
    text = 'var x in 0..2; var y in 0..3\npack t in 1..3 for "source" { guess x, y\n'
    family = ilpc.reduce_file(saved(text + "encode x = 2*take[t]; encode y = 3*take[t] }")).family
    assert [guess.name for guess in family.guesses] == ["x", "y"]


def test_a_misspelt_name_is_not_reported_as_an_open_total(cli, saved):
    spec = saved(PAIRS.replace("encode i = t", "encode i = tt"))
    for command in ("reduce", "check"):
        assert "`tt` is no variable of subset_sum" in cli(command, spec, status=2).stderr


def test_a_settled_total_counts_where_the_rows_give_another(cli, saved):
    """The rows and the stated total make that of `x` 2. Only `encode` says that it must be 1."""
    saved("param goal = 1; var s binary; s = goal; goal = 1", "source.ilpspec")
    text = 'param goal = 1; var x, y in 0..2; x = y\npack t in 1..1 for "source" {\n'
    spec = saved(text + "encode x = 1; total y = goal }")
    assert "both say no; there is no instance" in cli("check", spec, "-D", "goal=2").stdout


@pytest.mark.parametrize("spec", ["fewest", "single", "subset_sum_bins", "colouring_bins"])
def test_the_bundled_reductions_are_solved_with_no_search_for_a_packing(spec):
    with patch.object(reduction, "find_packing", None), patch("ilpc.reductions.uses.Uses._problem"):
        assert ilpc.reduce_file(spec).solve().solution


def test_the_room_of_a_fork_is_completed_and_its_total_settled(saved):
    text = (ROOT / "specs/fewest.ilpspec").read_text()
    values = {"weight": [10**30, 5, -9, 14], "goal": 10**30 - 4}
    shorter = ilpc.reduce_file(saved(re.sub(r"  encode \w+_room.*\n", "", text)), values)
    whole = ilpc.reduce_file("fewest", values)
    assert shorter.family.instance({}).numbers == whole.family.instance({}).numbers
    assert list(shorter.solve().solution.values()) == [1, 1, 1, 0]


def test_lines_may_share_the_bins_out_by_where(cli, one_of):
    spec = one_of("encode taken = take[1] where t = 1; encode taken = take[t] where t > 1")
    assert "3 packings" in cli("check", spec).stdout


def test_a_variable_that_is_left_free_is_completed_to_meet_the_totals(cli, one_of):
    spec = one_of("")
    assert len(re.findall(r"take\[\d\] = 1", cli("reduce", spec, "--solve").stdout)) == 1
    assert "3 packings" in cli("check", spec).stdout


def test_too_many_completions_are_an_error_and_no_verdict(cli, saved):
    saved(ONE_OF, "one.ilpspec")
    text = BINS.format("total free = 1234").replace("var mark", "var free in 0..999; var mark")
    assert "too many completions" in cli("reduce", saved(text), "--solve", status=2).stderr
    with patch("ilpc.reductions.sources.encoder._MOST_COMPLETIONS", 3):
        narrow = saved(text.replace("999", "3").replace("1234", "4"))
        assert "too many completions" in cli("check", narrow, status=3).stdout


@pytest.mark.parametrize("relation", ["<", "!=", "> -1 -"])
def test_two_look_ups_are_not_taken_for_the_same(relation, cli, saved):
    head = "param val[1..3] = [4, 1, 5]; var a, b in 1..3\n"
    saved(f"{head} val[a] {relation} val[b]", "source.ilpspec")
    lines = f"""var holds binary; holds = (val[a] {relation} val[b])
    pack t in 1..1 for "source" {{
      encode a = a; encode b = b; encode holds = val[a] {relation} val[b]
      total holds = 1; guess a, b; guess helpers; decode a = a; decode b = b
    }}"""
    assert "both say yes" in cli("check", saved(head + lines)).stdout


@pytest.mark.parametrize("value", ["x[t] and t > 0", "not x[t]", "if x[t] then 1 else 0"])
def test_only_a_binary_of_the_source_is_a_formula(value, cli, saved):
    saved("var x[1..2] in 0..2", "source.ilpspec")
    spec = saved(f'var y binary\npack t in 1..2 for "source" {{ encode y = {value}; total y = 1 }}')
    assert "`x` ranges over 0..2, but a formula" in cli("reduce", spec, status=2).stderr


def test_a_gadget_gets_an_array_of_the_source_by_its_elements(cli, saved):
    saved("var x[1..2] in 0..2; x[1] = 0; x[2] = 2", "source.ilpspec")
    text = """var x[1..1] in 0..2; gadget all_of(a[low..high]) = sum(a[i] for i in low..high)
    pack t in 1..1 for "source" {{ encode x[1] = all_of({}); total x[1] = 2 }}"""
    assert "pass its elements" in cli("reduce", saved(text.format("x")), status=2).stderr
    cli("check", saved(text.format("[x[k] for k in 1..2]")))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("encode taken = take[t]*take[1]", "packs 0 items of type `taken`, not 1"),
        ("encode taken = 2*take[t]*take[t]", "gives taken = 2, outside its range"),
        ("encode taken = take[t]*take[t]/2", "gives taken = 1/2, which is not whole"),
        ("encode taken = take[t]^2; encode taken = take[1]^2", "another value already"),
        ("encode taken = take[t + take[t]]", "has no value: `take[4]` does not exist"),
        ("encode taken = take[t]^2; encode mark = 2 + take[t]^2", "the values of the bin t = "),
        ("encode taken = 0", "the total that `encode` gives `taken` contradicts"),
        ("encode mark = 2", "no solution has the values that `encode` gives the bin t = 2"),
    ],
)
def test_a_wrong_encode_is_refuted(line, words, cli, one_of):
    assert words in cli("check", one_of(line), status=1).stdout


def test_solve_reports_a_wrong_encode(cli, one_of):
    said = cli("reduce", one_of("encode taken = take[t]^2 - 1"), "--solve", status=1).stderr
    assert "the reduction is wrong: `encode` gives no packing for a solution of one" in said


def test_of_very_many_solutions_only_those_tried_are_vouched_for(cli, one_of):
    with patch("ilpc.check.reduction._MOST_BINS_ENCODED", 6):
        said = cli("check", one_of("encode taken = take[t]")).stdout
    assert "each solution that was tried" in said and "`encode` on all but the first" in said


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("encode taken = tak[t]", "`tak` is no variable of one"),
        ("encode taken = mark", "the variables of one are meant here"),
        ("encode taken = take", "`take` has 1 index in one"),
        ('encode taken = take[t] = "a"', "a value of `take` is a number"),
        ('encode taken = take["a"]', "this index of `take` is a number"),
        ("encode taken = 0; encode taken = 1", "`taken` has another value already"),
        ("encode n = 1", "`n` is not a variable"),
        ("encode taken[t] = 1", "`taken` takes no index"),
        ("encode taken = 1 where take[t] = 1", "only on the right of `=`"),
        ("encode taken = sum(1 for j in 1..10^12)", "loop steps"),
        ("encode taken = 10^(10^12*take[t])", "bits"),
        ("total i = t", "unknown name `t`"),
    ],
)
def test_a_line_that_cannot_be_read_is_a_located_error(line, words, cli, one_of):
    said = cli("reduce", one_of(line), "--solve", status=2).stderr
    assert words in said and "spec.ilpspec:4:" in said


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("t in 1..n for", "n for", "`encode` needs a name for the bin"),
        (' for "one"', "", "`encode` needs a source problem"),
        ("var i ", "let take[1..n] = 0; var i ", "a constant here, and a variable of one"),
        ("t in 1..n for", "t in 1..0 for", "at least one bin"),
    ],
)
def test_a_block_that_does_not_fit_is_an_error(old, new, words, cli, saved):
    saved(ONE_OF, "one.ilpspec")
    text = BINS.format("encode taken = take[t]").replace(old, new)
    assert words in cli("reduce", saved(text), status=2).stderr


def test_bins_may_be_named_by_several_indices_and_like_a_variable(cli, saved):
    saved(ONE_OF, "one.ilpspec")
    text = BINS.format("encode taken = take[i + j]").replace("= t;", "= i + j;")
    header = "(i, j) in {(0, 1), (1, 1), (1, 2), (9, 9)}, k in 1..1 where i < 9"
    assert "3 packings" in cli("check", saved(text.replace("t in 1..n", header))).stdout


def test_texts_pass_between_the_two_specs_by_their_spelling(cli, saved):
    saved(HUES, "hues.ilpspec")
    text = PAINT.replace("guess helpers", "guess own; guess helpers")
    for value in ("hue[v]", 'if hue[v] = "red" then "red" else "blue"'):
        spec = saved(text.format(f"encode own = {value}"))
        assert "hue[a] = blue" in cli("reduce", spec, "--solve").stdout
        assert "2 packings" in cli("check", spec).stdout
    spec = saved(text.format('encode own = if hue[v] + 1 = 2 then "red" else "blue"'))
    assert "a value of `hue` is text" in cli("reduce", spec, status=2).stderr


def test_encode_is_no_reserved_word():
    text = "var encode, b binary\nencode xor\n  b\nencode <= b\npack 1 { total encode = 0 }"
    assert list(ilpc.compile_string(text).solutions()) == [{"encode": 0, "b": 1}]
