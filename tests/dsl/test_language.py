"""What each part of the language means."""

from fractions import Fraction

import pytest
from lark import Lark

import ilpc
from ilpc.dsl.reading.parser import grammar_text
from support.brute import assert_one_to_one


def value_of(expression, head=""):
    return ilpc.compile_string(f"{head}\nminimize {expression}").linear.objective.constant


def test_the_grammar_has_no_conflict():
    assert Lark(grammar_text(), parser="lalr", start="statement", strict=True).rules


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("-2^2", -(2**2)),
        ("2^3^2", 2**3**2),
        ("2**-1", Fraction(1, 2)),
        ("-7 div 2", -7 // 2),
        ("7 mod -2", 7 % -2),
        ("2*7 div 4*3", 2 * 7 // 4 * 3),
        ("1 - 2 - 3", -4),
        ("12/2/3*2", 4),
        ("0.1 + 0.2", Fraction(3, 10)),
        ("1_000 + 1e3", 2000),
        ("7.5 mod 2", Fraction(3, 2)),
        ("floor(-7/2) + ceil(7/2)", 0),
        ("log2(2^5000) + log2(1/4)", 4998),
        ("ceil(log2(2^5000 + 1)) - floor(log2(2^5000 - 1))", 2),
        ("1 + if 1 < 2 then 3 else 4 + 5", 4),
        ("2*if 1 > 2 then 3 else 4 + 5", 18),
        ("(not 1 = 2 and 1 = 2)", 0),
        ("(1 = 1 or 1 = 1 and 1 = 2)", 1),
        ("(1 = 2 -> 1 = 2 -> 1 = 2)", 1),
        ("(1 = 2 -> 1 = 1 <-> 1 = 2)", 0),
        ("(1 < 2 < 2)", 0),
        ("sum(i*j for i in 1..3, j in 1..i where i != j)", 11),
        ("prod(i for i in 1..0) + sum(i for i in 5..1)", 1),
        ("max(i*(4 - i) for i in 0..4) + min(3)", 7),
        ("sum(if i > 0 then 6/i else 0 for i in 0..3)", 11),
    ],
)
def test_constant_expressions_have_the_expected_value(expression, value):
    assert value_of(expression) == value


def test_tables_of_every_shape_can_be_declared_and_read():
    head = """
        param n = 2
        param w[1..n] = [3, 5,]
        param T[1..2, 0..1] = [[1, 2], [n, w[2]]]
        let triangle[i in 1..2, j in 1..i] = [[10], [20, 30]]
        let square[i in -1..1] = i*i
    """
    assert value_of("T[2, 1] + triangle[2, 1] + square[-1]", head) == 26


def test_a_constant_condition_guards_an_index():
    text = "var x[1..3] binary; i > 1 -> x[i-1] < x[i] or i = 3 for i in 1..3"
    assert_one_to_one(text, [(0, 1, 0), (0, 1, 1)])


@pytest.mark.parametrize(
    "name",
    ["gamma", "lambda", "E", "I", "S", "N", "index", "format", "s1", "γ", "max", "sum", "end", "_x",
     "binary", "integer", "import", "gadget", "claim", "pack", "total", "tex", "slack", "inx"],
)  # fmt: skip
def test_any_name_but_a_keyword_can_name_a_variable(name):
    assert_one_to_one(
        f"var {name} in 0..3\n{name}*{name} >= 4\n{name} <= 2", [(2,)], methods=["tight"]
    )


CLEAN = """\
param n = 2
var x[1..n] in -1..2
var p, q binary
C1*: x[j]*x[1] - 1 <= 2*x[2] for j in 1..n
C2: not p and x[1] != 0 or q -> x[2] >= 1 <-> p
"""


def typeset(text):
    for plain, sign in [
        ("<->", "↔"), ("->", "→"), ("<=", "≤"), (">=", "≥"), ("!=", "≠"), ("C1*", "C1★"),
        ("]*", "]·"), ("2*", "2×"), ("-", "−"), (" in ", " ∈ "), ("for ", "∀"), ("and", "∧"),
        (" or", " ∨"), ("not ", "¬"),
    ]:  # fmt: skip
        text = text.replace(plain, sign)
    return text.encode()


FORMS = {
    "typeset signs": typeset(CLEAN),
    "non-breaking spaces": CLEAN.replace(" ", "\u00a0").encode(),
    "tabs": CLEAN.replace(" ", "\t").encode(),
    "CRLF": CLEAN.replace("\n", "\r\n").encode(),
    "CR": CLEAN.replace("\n", "\r").encode(),
    "no last newline": CLEAN.rstrip().encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "legacy comments": CLEAN.replace("\n", " # größer… ±\n").encode("cp1252"),
    "semicolons": CLEAN.replace("\n", ";\n").encode(),
    "other spellings": CLEAN.replace("x[j]*", " x[ j ] * ").replace(" for", ", for").encode(),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("format", ["text", "json"])
def test_encodings_and_typeset_signs_give_the_same_output(form, format, tmp_path):
    (tmp_path / "spec.ilpspec").write_bytes(FORMS[form])
    pasted = ilpc.compile_file(tmp_path / "spec").knapsack.render(format)
    assert pasted == ilpc.compile_string(CLEAN).knapsack.render(format)


@pytest.mark.parametrize(
    "broken",
    ["x + (y\n- 1) <= i", "x +\ny - 1 <= i", "x\n# why\n\n+ y - 1\n<= i\n", "x + y - 1 <=\ni"],
)
def test_a_statement_can_span_several_lines(broken):
    text = "var x,\n y in 0..3\nC:\n {} for i in 1..2,\n j in 1..1\n where i = j"
    rows = ilpc.compile_string(text.format(broken)).linear.rows
    assert [(row.label, row.terms, row.rhs) for row in rows] == [("C[1,1]", {"x": 1, "y": 1}, 2)]


def test_a_leading_minus_starts_a_new_statement():
    assert_one_to_one("var x in 0..3\nx <= 2\n-x <= -2", [(2,)])


def test_an_indented_leading_minus_brings_a_warning():
    (warning,) = ilpc.compile_string("var x, y in 0..3\nc: x <= 2\n   - y >= -2").warnings
    assert "starts a new statement" in warning.message


def test_a_starred_label_warns_only_on_a_linear_constraint():
    text = "var x, y in 0..3; A*: x + y <= 2; B*: x*y <= 2; C: x*y >= 1; D*: abs(x - y) <= 1"
    assert [each.message for each in ilpc.compile_string(text).warnings] == [
        "`A` has a star, but it is linear"
    ]


def test_parameters_override_data_files_and_data_files_override_defaults(tmp_path):
    (tmp_path / "s.ilpspec").write_text(
        "param a = 1; param b; param w[1..2]; minimize a + b + w[1] + w[2]"
    )
    (tmp_path / "d.json").write_text(
        f'{{"a": 5, "b": 0.1, "w": [{"9" * 5000}, "1"]}}', encoding="utf-16"
    )
    compiled = ilpc.compile_file(tmp_path / "s", {"a": "2^2"}, data=tmp_path / "d.json")
    assert compiled.linear.objective.constant == 10**5000 + Fraction(41, 10)
