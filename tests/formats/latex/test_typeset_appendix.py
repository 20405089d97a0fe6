"""The typeset appendix: its length, its tags, its letters and its line breaks."""

import pickle
import re
from functools import cache

import pytest

import ilpc
from ilpc.formats.latex.breaking import broken
from ilpc.formats.latex.widths import width
from support import typeset


@cache
def appendix(spec):
    return ilpc.symbolic(spec, stage="knapsack", format="latex", document=True)


@pytest.mark.sweep()
def test_the_papers_reduction_has_at_most_seven_pages(tmp_path):
    text = ilpc.symbolic("paper", format="latex", document=True)
    log = typeset(text, tmp_path)
    assert int(re.search(r"\((\d+) pages", log)[1]) <= 7 and "Overfull" not in log
    for piece in (
        "Bin packing instance",
        "$K = 2 n$ bins",
        "g_{2} = \\#\\chi_{2} \\in [0, 2 n]",
        "Theorem",
    ):
        assert piece in text
    assert "compil" not in text


@pytest.mark.sweep(0)
@pytest.mark.parametrize(("method", "factor", "rest"), [("tight", 4, 5), ("paper", 8, 9)])
def test_fewest_has_at_most_three_pages(tmp_path, method, factor, rest):
    text = ilpc.symbolic("fewest", format="latex", document=True, method=method)
    log = typeset(text, tmp_path)
    assert int(re.search(r"\((\d+) pages", log)[1]) <= 3 and "Overfull" not in log
    assert f"\\text{{item types}} = {factor} \\lceil \\log_2 (n + 1) \\rceil + {rest} " in text
    assert ("We adapt" in text) == ("partner" not in text) == (method == "tight")
    assert re.search(r"Conversely, the sums .* and \$\\#\{r'\}_\{k\}\$ are as in the table", text)
    assert "\\bmod 1" not in text and "\\text{instances}" not in text
    # The equations are not shown twice, and can still be cited by either label.
    assert text.count("\\tag{fork.1") == 1
    assert "\\newlabel{fewest:fork.1:eq}{{fork.1}" in (tmp_path / "out.aux").read_text()


@pytest.mark.parametrize(
    ("declaration", "is_shown"),
    [("param h = 4", False), ("param h = 5/2*2^(-k)", True), ("let h = k/2", True)],
)
def test_an_assertion_of_wholeness_is_left_out_only_for_an_integer(saved, declaration, is_shown):
    path = saved(f"param k = -2; {declaration}; assert h mod 1 = 0; var x in 0..9; x <= h")
    assert ("\\bmod 1" in ilpc.symbolic(path, format="latex")) == is_shown


@pytest.mark.sweep(0)
@pytest.mark.parametrize(
    "spec", ["compact", "single", "colouring_bins", "multiple_knapsack", "appendix_restored"]
)
def test_no_line_is_overfull_and_each_row_has_a_tag_and_a_label_of_its_own(spec, tmp_path):
    assert "Overfull" not in typeset(appendix(spec), tmp_path)
    tags = re.findall(r"\\tag\{(?:.*?\\,)?(.*)\} \\label\{(.*?)\}", appendix(spec))
    assert len(tags) == appendix(spec).count("\\tag{") > 5
    assert len({tag for tag, _ in tags}) == len({label for _, label in tags}) == len(tags)


def test_equal_labels_get_different_tags(saved):
    long = "_very_long_label_"
    path = saved(f"param n; var x, y in 0..n\n{long}1{long}: x <= y\n{long}2{long}: y <= 2*x")
    tags = re.findall(r"\\tag\{(.*)\} \\label", ilpc.symbolic(path, format="latex"))
    assert len(set(tags)) == len(tags) == 6 and "/2" in tags[1]


@pytest.mark.sweep()
def test_a_reference_has_the_tag_without_its_star(tmp_path):
    typeset(appendix("paper"), tmp_path)
    labels = (tmp_path / "out.aux").read_text()
    assert "\\newlabel{paper:C10.3}{{{C10.3}}" in labels
    assert "\\newlabel{paper:C10.3:eq}{{{C10.3$'$}}" in labels


@pytest.mark.parametrize(
    ("spec", "symbol", "introduction"),
    [
        ("paper", r"Z\b", r"Z \in \mathbb{Z}"),
        ("paper", r"H_\{j\}", "H_{j} = "),
        ("paper", r"q_\{c\}", r"q_{c} \in [0, "),
        ("paper", r"s_\{25\}", r"s_{25} \in [0, 1]"),
        ("paper", r"y_\{38\}", "y_{38} = 1"),
        ("paper", r"\\tilde r'", r"\tilde r'_{l} = \tilde r_{l} - 1"),
        ("compact", r"L_\{2\}", r"L_{2} = \lceil \log_2 m \rceil"),
        ("compact", r"Z_\{k\}", r"Z_{k} = \sum"),
    ],
)
def test_a_symbol_is_defined_where_it_first_occurs(spec, symbol, introduction):
    text = appendix(spec).replace("\\mathbb{Z}", "\\mathbb{Q}")
    first = re.search(symbol, text).start()
    assert appendix(spec)[first:].startswith(introduction)


def test_generated_letters_differ_from_the_specs_names(saved):
    names = "U, M, D, K, C, R, O, Delta, s, y, v, u, p, g"
    path = saved(
        f"param n; assert n >= 1; var {names} in 0..n; U + s <= y\npack n {{ guess {names} }}"
    )
    text = ilpc.symbolic(path, format="latex")
    ours = re.findall(
        r"let \$(.*?)\$ be the sum|power of \$(.*?)\$|There are \$(.*?) =|capacity \$(.*?)\$", text
    )
    letters = {letter for own in ours for letter in own if letter}
    assert len(letters) == 4 and letters.isdisjoint(names.split(", "))
    assert "\\mathcal{O}(" in text and " O(" not in text and "s_{1}" not in text


def test_a_shifted_variable_has_more_primes_than_the_spec(saved):
    path = saved('param n; var x in 1..n; var y in 0..n; tex y = "x\'"; x <= y')
    assert "x'' = x - 1" in ilpc.symbolic(path, format="latex")


def test_an_accent_with_a_script_takes_more_scripts(saved, tmp_path):
    path = saved(
        'param n; var c[1..n] in 1..n^2; tex c = "\\hat{c}_a^{(1)}"; tex n = "\\hat{n}^*"; c[1] > 1'
    )
    assert "Overfull" not in typeset(ilpc.symbolic(path, format="latex", document=True), tmp_path)


def test_a_condition_on_parameters_shows_no_loop(saved):
    path = saved("param f; var x, y in 0..3; A: x = if f > 0 then y else abs(y - 1)")
    text = ilpc.symbolic(path, stage="knapsack", format="latex")
    assert (
        "x - y &= 0 && \\text{if } f > 0" in text and "once" not in text and "\\forall" not in text
    )


def test_a_label_may_have_any_letters(saved):
    text = ilpc.symbolic(saved("var x, y in 0..3; größe: x <= y; α: x + y = 2"), format="latex")
    assert 'gr\\"{o}{\\ss}e} \\label{spec:grosse}' in text and "\\label{spec:alpha.1}" in text


@pytest.mark.parametrize(
    ("tex", "whole"),
    [
        ("a + b + c + d + e + f + g + h + i \\ge 1 - 2 x + y", "\\ge 1 - 2 x + y"),
        (
            "a + b + c + d + e + f + g \\quad \\forall\\, (p, m) \\in R,\\ p = m",
            "\\forall\\, (p, m) \\in R,\\ p = m",
        ),
        (
            "\\sum_{i} \\sum_{j} \\sum_{k} \\sum_{l} [a + b + c + d + e = f + g + h]",
            "[a + b + c + d + e = f + g + h]",
        ),
    ],
)
def test_a_side_or_a_quantifier_that_fits_stays_whole(tex, whole):
    assert [text for _, text in broken(tex, 18, "\\quad ")][1:] == ["{} " + whole]


@pytest.mark.parametrize("room", range(16, 40, 3))
def test_no_line_ends_inside_a_bracket_that_fits(room):
    tex = " + ".join(["a (b + c + d - 1) (e - f + g)", "[l \\le L - 1]\\, (p + q + r + s)"] * 4)
    lines = [text for _, text in broken(tex, room, "\\qquad ")]
    assert len(lines) > 2 and all(width(line) <= room for line in lines)
    for opening, closing in ("()", "[]"):
        assert all(line.count(opening) == line.count(closing) for line in lines)
    assert re.sub(r"\{\} |\\cdot | ", "", "".join(lines)) == tex.replace(" ", "")


def test_symbolic_output_is_a_string_that_a_notebook_typesets():
    text = ilpc.symbolic("subset_sum_bins")
    shown = text._repr_latex_()
    assert text.startswith("# The equality stage") and type(pickle.loads(pickle.dumps(text))) is str
    assert "\\begin{aligned}" in shown and "\\begin{array}" in shown and "(☆ gain.1)" in shown
    assert not re.search(r"\\(ilpc|label|tag|par\b|emph|ensuremath|noindent)", shown)
    assert all("$" not in formula for formula in shown.split("$$")[1::2])


def test_a_notebook_has_no_macro_inside_a_text(saved):
    path = saved('set T = {"a\\\\b é"}; var x[T], y in 0..3; α_1: x["a\\\\b é"] <= y; y >= 1')
    shown = ilpc.symbolic(path)._repr_latex_()
    assert "\\text{(☆ α}\\_\\text{1.1)}" in shown and "\\text{b é}" in shown
    assert not [
        text for text in re.findall(r"\\text\{(.*?)\}", shown) if re.search(r"[\\_#{]", text)
    ]
