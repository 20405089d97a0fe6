"""Text that could be read in two ways is read as the docs say, or brings a warning."""

import pytest

import ilpc
from support.brute import error_of

HEAD = "var a, b, c in 0..3\n"


def warnings_of(text):
    return [each.message for each in ilpc.compile_string(text).warnings]


@pytest.mark.parametrize("ends", ["0.0..10.0", "0..10.00", "-1.0..3"])
def test_a_bound_with_a_decimal_point_brings_a_warning(ends):
    assert warnings_of(f"var x in {ends}") == [
        "`x` takes only whole values: every variable is an integer"
    ]


def test_a_decimal_point_in_an_exponent_form_or_a_product_brings_no_warning():
    assert warnings_of("var x in 0..1.5e3; var y in 0..2*0.5") == []


@pytest.mark.parametrize(
    ("operator", "value"), [("/", 3), ("^", 36), ("**", 36), ("mod", 0), ("div", 3), ("·", 12)]
)
def test_a_line_that_starts_with_an_operator_continues_the_statement(operator, value):
    assert ilpc.compile_string(f"minimize 6\n{operator} 2").linear.objective.constant == value


@pytest.mark.parametrize(
    ("lines", "look"),
    [
        ("a <= b + 1\n-c <= 2", "it follows a sum"),
        ("a = sum(b for i in 1..2)\n\n-c <= 2", "it follows a sum"),
        ("a <= b\n- c <= 2", "its `-` reads like a subtraction"),
        ("a <= b\n  -c <= 2", "it is indented"),
        ("a + b <= 3\n-a + c <= 2", None),
        ("a <= -b\n-c <= 2", None),
        ("a <= b + 1;\n-c <= 2", None),
        ("a <= b + 1\nnext: -c <= 2", None),
        ("a <= i for i in 1..1 + 1\n-c <= 2", None),
        ("minimize a + b\n-a + c <= 2", None),
    ],
)
def test_a_leading_minus_warns_only_if_it_looks_like_a_continuation(lines, look):
    expected = [f"this line starts a new statement, although {look}"] if look else []
    assert warnings_of(HEAD + lines) == expected


@pytest.mark.parametrize(
    ("claim", "status"),
    [
        ("-a <= 0", "proved"),
        ("-a < 0", "refuted"),
        ("+a <= 3", "proved"),
        ("-1 + 65 solutions", "proved"),
    ],
)
def test_a_claim_may_start_with_a_sign(claim, status):
    report = ilpc.compile_string(f"{HEAD}claim {claim}").check()
    assert (report.findings[-1].step[:5], report.status) == ("claim", status)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("var a in 0..2; claim -a <= 0; var claim in 0..2", 6),
        ("var a in 0..2; claim -a <= 0 for claim in 1..1", 2),
    ],
)
def test_a_name_that_is_called_claim_is_still_a_name(text, count):
    assert ilpc.compile_string(text).count() == count


@pytest.mark.parametrize("value", ["4;-1", "4\n-1", "[1;2]"])
def test_text_after_a_given_value_is_an_error(value):
    assert "-D n:" in error_of("param n", {"n": value})


def test_a_given_value_may_end_in_a_semicolon_or_span_lines():
    assert ilpc.compile_string("param n", {"n": "4 -\n1;"}).parameters == {"n": "3"}
