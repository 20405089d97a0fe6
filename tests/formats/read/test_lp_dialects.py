"""Names, comments and numbers in LP files, as other programs write them."""

import pytest

import ilpc


def lp(goal="x", rows="x <= 4", bounds="", lists="General\n x"):
    return f"Maximize\n obj: {goal}\nSubject To\n {rows}\nBounds\n {bounds}\n{lists}\nEnd\n"


def optimum(text):
    answer = ilpc.compile_string(text).solve()
    return answer.objective if answer.status == "optimal" else answer.status


def warnings_of(text):
    return [str(warning) for warning in ilpc.compile_string(text).warnings]


def as_pulp_writes(name):
    return (
        f"\\* m *\\\nMaximize\nOBJ: 2 {name} + 3 x + z\nSubject To\n_C1: {name} + x + z <= 7\n"
        f"Bounds\n 0 <= {name} <= 5\n 0 <= x <= 3\nGenerals\n{name}\nx\nBinaries\nz\nEnd\n"
    )


KEYWORDS = ["bin", "end", "End", "st", "max", "min", "gen", "int", "bounds", "sos", "bins", "pwl"]
ODD_NAMES = [
    "r_('a*b',_'50%')", "r_('c:d',_('e^f',_2))", "r_('a\\b',_')')", "x(1)", "y[a,b]", "é", "free",
    "inf", "e1", "a*b", "a:b", "a=b", "a-b+c", "1st", "2x", "S1",
]  # fmt: skip


@pytest.mark.parametrize("name", KEYWORDS + ODD_NAMES)
def test_names_in_lists_that_are_not_indented(name):
    answer = ilpc.compile_string(as_pulp_writes(name)).solve()
    assert (answer.objective, answer.values) == (17, {name: 4, "x": 3, "z": 0})


@pytest.mark.parametrize("name", [*KEYWORDS, "free", "inf"])
def test_keywords_as_names_at_the_start_of_indented_lines(name):
    text = (
        f"max\n obj: x + 2 {name}\nst\n {name} + x <= 9\nbounds\n 0 <= x\n {name} <= 5\n"
        f"bin\ngen\n x\n {name}\nsemi\nend\n"
    )
    assert optimum(text) == 14


@pytest.mark.parametrize("name", KEYWORDS)
@pytest.mark.parametrize("rest", ["", " + 0 x"])
def test_a_keyword_as_the_first_term_of_an_objective_with_no_label(name, rest):
    assert optimum(f"Maximize\n  {name}{rest}\nSubject To\nBinaries\n x {name}\nEnd\n") == 1


def test_a_word_that_may_be_keyword_or_column_is_refused_or_warned_of():
    start = "max\nobj: bin + x\nst\nbin + x <= 4\n"
    with pytest.raises(ilpc.IlpcError, match="7:1: error: `bin` may be the column or a section"):
        ilpc.compile_string(start + "gen\nx\nbin\nbin\nend")
    assert "`bin` is read as the column" in warnings_of(start + "gen\nbin\nx\nend")[0]
    assert optimum(start + "gen\nx\nbin\ny bin\nend") == 4
    assert warnings_of(as_pulp_writes("bin")) == []


def test_bins_is_a_section_only_in_the_first_column():
    assert optimum(lp(lists="General\n bins x")) == 4
    assert optimum(lp(lists="bins\n x")) == 1


def test_a_name_that_looks_like_a_sum_brings_a_warning():
    assert "`a-b+c` is read as one name" in warnings_of(as_pulp_writes("a-b+c"))[0]
    assert optimum(lp("x+y", "x+y<=4\n x-y<-2", "y<=3", "General\n x y")) == 4


def test_labels_may_hold_anything_and_rows_may_be_empty():
    model = ilpc.compile_string(lp(rows="c-1: x <= 4\n a*b:c: x >= 1\n none: <= 2"))
    assert (model.count(), optimum(lp(rows="x <= 4\n none: >= 2"))) == (4, "infeasible")


def test_a_backslash_comments_out_the_rest_of_its_line():
    text = lp(rows="\\* was *\\ old: x <= 2\n new: x \\ <= 1\n \\ End\n <= 4 \\* a *\\ \\ b")
    assert optimum(text) == 4
    (warning,) = warnings_of(text)
    assert ":4:12: warning: this is not read" in warning


def test_the_objective_constant_is_read_from_glpks_comment():
    assert optimum(lp(goal="x\n\\* constant term = -7.5 *\\")) == -3.5
    assert optimum(lp(rows="x <= 4\n\\* constant term = 7 *\\")) == 4


def test_a_file_with_no_end_brings_a_warning():
    text = lp().removesuffix("End\n")
    assert optimum(text) == 4
    assert "may be cut short" in warnings_of(text)[0]


INFINITIES = [
    "inf", "+Infinity", "1e20", "1E+30", "10E20", "0.1e31", "1.000000000000e+30", "1e+100",
    "1.7976931348623157e+308", "1e25",
]  # fmt: skip


@pytest.mark.parametrize("word", INFINITIES)
def test_every_spelling_of_infinity(word):
    below = "-" + word.lstrip("+")
    for text in (
        lp(rows="x >= 1", bounds=f"x <= {word}"),
        lp(rows=f"x <= {word}"),
        lp("-x", f"{below} <= x <= 3", f"x >= {below}"),
    ):
        assert optimum(text) == "unbounded"
        assert bool(warnings_of(text)) == (word == "1e25")


def test_large_numbers_that_are_meant_are_not_read_as_infinity():
    assert optimum(lp(rows=f"x <= {10**30}")) == 10**30
    assert optimum(lp(rows="x = 2e25")) == 2 * 10**25
    assert optimum(lp(rows="1e25 x <= 3e25")) == 3
    assert optimum(lp(rows="x >= 0", bounds="1e25 <= x <= 2e25")) == 2 * 10**25


@pytest.mark.parametrize("format", ["lp", "mps"])
@pytest.mark.filterwarnings("ignore:ilpc. warning")
def test_large_numbers_in_a_file_by_ilpc_are_read_as_written(format):
    spec = ilpc.compile_string("var x in -10^30..10^20; maximize 0.10000000000000001*x")
    model = ilpc.compile_string(spec.linear.render(format))
    assert (model.solve().objective, model.warnings) == (10**19 + 1000, [])


@pytest.mark.parametrize(
    ("number", "meant"),
    [
        ("0.10000000000000001", "is the double for 0.1;"),
        ("6.9999999999999996e-01", "is the double for 0.7;"),
        ("0.30000000000000004", "is 0.3, rounded"),
        ("0.333333333333", "is 1/3, rounded"),
        ("0.66666666666666663", "is 2/3, rounded"),
        ("1.000000000000e-01", None),
        ("0.0009765625", None),
        ("3.14159265358979", None),
        ("9007199254740993", None),
    ],
)
def test_rounded_numbers_bring_a_warning(number, meant):
    found = warnings_of(lp(rows=f"{number} x <= 1"))
    assert [meant in warning for warning in found] == [True] * bool(meant)


def test_a_column_declared_free_after_it_got_an_upper_bound():
    cbc, other = (lp(rows="x <= 9", bounds=f"x <= 3\n x {word}") for word in ("Free", "free"))
    assert (optimum(cbc), optimum(other)) == (3, 9)
    assert "keeps its upper" in warnings_of(cbc)[0] and "loses its upper" in warnings_of(other)[0]


@pytest.mark.parametrize("heading", ["Lazy Constraints", "Lazy Constraints 3", "Delayed rows"])
def test_lazy_constraints_hold(heading):
    assert optimum(lp(rows=f"x <= 4\n{heading}\n lazy: x <= 2")) == 2


@pytest.mark.parametrize("heading", ["User Cuts", "Model cuts"])
def test_user_cuts_are_left_out_with_one_warning(heading):
    text = lp(rows=f"x <= 4\n{heading}\n a: x <= 2\n b: x <= 3")
    assert optimum(text) == 4
    (warning,) = warnings_of(text)
    assert "2 user cuts in all" in warning
