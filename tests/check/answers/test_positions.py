"""Answers with no names: the order of the columns is established, or the file is refused."""

from itertools import product

import pytest

import ilpc
from support.solvers import answer_to, glpk, highs

pytestmark = pytest.mark.filterwarnings("ignore:ilpc. warning")
# Each has one optimum, and an LP file that mentions y before x.
OPTIMA = {
    "var x, y in 0..9; x - y >= 3; maximize y": {"x": 9, "y": 6},
    "var x, y in 0..9; x + y <= 7; maximize y": {"x": 0, "y": 7},
    "var x, y in 0..9; x + y >= 12; minimize y": {"x": 9, "y": 3},
    "var x in 1..4; var y in -2..2; x != y + 2; minimize 1 - 3*y - x/2": {"x": 3, "y": 2},
    "var x in 0..2; var y in 0..5; maximize 2*y + x": {"x": 2, "y": 5},
}
SYMMETRIC = "var x in 0..1; var y in 2..5; y + x >= 6; minimize y + x"


def glpk_style(problem, values, rows=(), objective=0, sense="MIN"):
    lines = [f"c Problem: {problem}", f"c Objective: objective = {objective} ({sense}imum)"]
    lines.append(f"s mip {len(rows)} {len(values)} o {objective}")
    for letter, numbers in (("i", rows), ("j", values)):
        lines += [f"{letter} {at} {number}" for at, number in enumerate(numbers, 1)]
    return "\n".join([*lines, "e o f"])


@pytest.mark.parametrize("solver", ["GLPK", "HiGHS 2", "HiGHS -1"])
def test_nameless_answers_to_each_exported_file_are_read_whatever_its_name(solver, tmp_path):
    cases = []
    stages = ("linear", False), ("equality", False), ("knapsack", True)
    for text, formulation in product(OPTIMA, ("small", "strong")):
        model = ilpc.compile_string(text, formulation=formulation)
        if formulation == "strong" and not model.linear.formulation:
            continue
        for (stage, factored), name in product(stages, ("ilpc.lp", "ilpc.mps", "a b.mps", "m.lp")):
            (folder := tmp_path / str(len(cases))).mkdir()
            model.stage(stage).write(folder / name, factored=factored)
            cases.append((text, folder / name))
    if solver == "GLPK":
        for _, path in cases:
            glpk(path)
    else:
        highs(*(path for _, path in cases), style=solver.split()[1])
    models = {text: ilpc.compile_string(text) for text in OPTIMA}
    for text, path in cases:
        if solver == "HiGHS -1" and text.endswith(("7; maximize y", "12; minimize y", "y + x")):
            continue  # This style has no objective, which alone tells their orders apart.
        report = models[text].check_solution(answer_to(path))
        assert (report.status, report.values) == ("proved", OPTIMA[text]), (text, path)


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_the_expanded_knapsack_row_has_an_order_of_its_own(format, tmp_path):
    model = ilpc.compile_string("var x, y, z binary; z + y = 2; z - x = 1; maximize y")
    model.knapsack.write(path := tmp_path / f"model.{format}")
    glpk(path)
    assert model.check_solution(answer_to(path)).values == {"x": 0, "y": 1, "z": 1}


@pytest.mark.parametrize(
    ("text", "stem", "answer", "values"),
    [
        ("x - y >= 3", "ord", ([9, 6], [-6, 3], -6), {"x": 9, "y": 6}),
        ("x + y <= 7", "two", ([0, 7], [-7, 7], -7), {"x": 0, "y": 7}),
    ],
)
def test_highs_answers_are_read_though_named_after_the_input_file(
    text, stem, answer, values, saved
):
    model = ilpc.compile_string(f"var x, y in 0..9; {text}; maximize y")
    report = model.check_solution(saved(glpk_style(stem, *answer), "a.sol"))
    assert (report.status, report.values, report.warnings) == ("proved", values, ())


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_only_the_heading_of_glpk_tells_symmetric_columns_apart(format, tmp_path):
    model = ilpc.compile_string(SYMMETRIC)
    model.linear.write(path := tmp_path / f"ilpc.{format}")
    glpk(path)
    assert model.check_solution(answer_to(path)).values == {"x": 1, "y": 5}
    # One order breaks the ranges. To choose the other would take for granted what is to be checked.
    highs(path, style=2)
    with pytest.raises(ilpc.IlpcError, match=r"(?s)order is not known.*fits both the LP file"):
        model.check_solution(answer_to(path))


def test_a_wrong_answer_is_not_read_in_the_order_that_makes_it_right(saved):
    model = ilpc.compile_string("var x, y in 0..9; x - y >= 3; maximize y")
    report = model.check_solution(saved(glpk_style("m", [6, 9], [-9, -3], -9), "a.sol"))
    assert (report.status, report.values) == ("refuted", {"x": 6, "y": 9})


def test_an_order_that_is_in_none_of_our_files_is_refused(saved):
    model = ilpc.compile_string("var a, b, c in 0..9; a + 2*b + 4*c = 17")
    assert model.check_solution(saved(glpk_style("", [1, 2, 3], [17]), "a.sol")).status == "proved"
    with pytest.raises(ilpc.IlpcError, match="not those of any LP or MPS file"):
        model.check_solution(saved(glpk_style("", [3, 1, 2], [17]), "a.sol"))


def test_the_columns_of_an_lp_file_are_not_read_in_the_order_of_an_mps_file(saved):
    model = ilpc.compile_string("var a, b, c in 0..9; c >= 5; b <= 2")
    answer = saved("c Problem:  \ns mip 2 3 o 0\nj 1 0\nj 2 0\nj 3 5\ne o f", "a.sol")
    assert model.check_solution(answer).values == {"a": 0, "b": 5, "c": 0}


@pytest.mark.parametrize("name", ["", "NoName ", "c{} "])
def test_a_highs_answer_without_names_is_read_by_position(name, saved):
    def answer(values, rows):
        head = "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 0\n"
        columns = "".join(f"{name.format(at)}{value}\n" for at, value in enumerate(values))
        rest = f"# Rows {len(rows)}\n" + "".join(f"{name.format(0)}{row}\n" for row in rows)
        return saved(f"{head}# Columns {len(values)}\n{columns}{rest}", "a.sol")

    towns = ilpc.compile_string('set T = {"New York", "Leeds"}; var x[T] binary')
    report = towns.check_solution(answer([1, 0], []))
    assert (report.status, report.values) == ("proved", {"x[New York]": 1, "x[Leeds]": 0})
    model = ilpc.compile_string("var a, b, c in 0..9; 2*c + b >= 5")
    for values in ([0, 1, 2], [0, 2, 1]):
        assert model.check_solution(answer(values, [5])).values == {"a": 0, "b": 1, "c": 2}
    with pytest.raises(ilpc.IlpcError, match="fits both"):
        ilpc.compile_string("var a, b, c in 0..9; c + b >= 3").check_solution(
            answer([0, 1, 2], [3])
        )


@pytest.mark.parametrize("solve", [glpk, lambda path: highs(path, style=2)])
def test_a_nameless_answer_is_read_when_the_spec_is_itself_an_mps_file(solve, saved):
    path = saved(
        "NAME theirs\nROWS\n N cost\n L needless\n G need\nCOLUMNS\n M 'MARKER' 'INTORG'\n"
        " x need 1 needless 1\n y cost 1 need 1\n M 'MARKER' 'INTEND'\n"
        "RHS\n R need 12 needless 99\nBOUNDS\n UP B x 9\n UP B y 9\nENDATA\n",
        "theirs.mps",
    )
    solve(path)
    assert ilpc.compile_file(path).check_solution(answer_to(path)).values == {"x": 9, "y": 3}


def test_an_answer_to_a_reordered_copy_of_the_spec_is_refused(saved):
    """Only the row shows it, and the compiler drops that row as needless."""
    text = (
        "Minimize\n 0 x\nSubject To\n x + 2 y <= 99\nBounds\n x <= 9\n y <= 9\nGeneral\n x y\nEnd"
    )
    model = ilpc.compile_string(text)
    assert model.check_solution(saved(glpk_style("", [1, 4], [9]))).values == {"x": 1, "y": 4}
    with pytest.raises(ilpc.IlpcError, match="order is not known"):
        model.check_solution(saved(glpk_style("copy", [4, 1], [9])))


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ("s mip 1 2 o 0\nj 1 1\nj 1 5", "a.sol:3:1: error: this line should be `j`"),
        ("s mip 1 2 o 0\nj 1 1\nj 3 5", "a.sol:3:1: error: this line should be `j`"),
        ("s mip 1 2 o 0\nj 1 1\nj", "a.sol:3:1: error: this line should be `j`"),
        ("s mip 2 2 o 0\ni 1 6\nj 1 1\nj 2 5", "announces 2 rows"),
        ("s mip 1 2", "this line should be `s mip"),
        ("2 1 : Number of columns and rows\nT Primal solution\nColumns\n1\n", "cut short"),
        ("2 1 : Number of columns and rows\nF Primal solution\n", "holds no solution"),
    ],
)
def test_a_faulty_file_is_refused(answer, words, saved):
    with pytest.raises(ilpc.IlpcError) as failure:
        ilpc.compile_string(SYMMETRIC).check_solution(saved(answer, "a.sol"))
    assert words in str(failure.value)
