"""Indicators, quadratic terms, sets, semi-integers and general constraints, against brute force."""

from fractions import Fraction
from itertools import product

import pytest

import ilpc
from ilpc.formats.write import FORMATS
from support.brute import on_source, solutions_of

BOX = {"x": range(-2, 3), "y": range(4), "z": range(-2, 1), "b": range(2), "c": range(2)}


def lp(rows="", more="", goal="", bounds=""):
    return (
        f"Minimize\n obj: 0 x + 0 y + 0 z + 0 b + 0 c {goal}\nSubject To\n {rows}\nBounds\n"
        f" -2 <= x <= 2\n y <= 3\n -2 <= z <= 0\n {bounds}\nGeneral\n x y z\nBinary\n b c\n"
        f"{more}\nEnd\n"
    )


def mps(more, kind="N", bounds=" UI B y 3"):
    """The row `r` is x + y against 2."""
    return (
        f"NAME\nROWS\n N obj\n {kind} r\nCOLUMNS\n x r 1\n y r 1\n z obj 0\n b obj 0\n c obj 0\n"
        "RHS\n R r 2\nBOUNDS\n LI B x -2\n UI B x 2\n LI B z -2\n UI B z 0\n BV B b\n BV B c\n"
        f"{bounds}\n{more}\nENDATA\n"
    )


def sos(size, *values):
    used = [place for place, value in enumerate(values) if value]
    return not used or used[-1] - used[0] < size


MARKED_SET = (
    mps("")
    .replace(" x r", " S2 s 'MARKER' 'SOSORG'\n x r")
    .replace(" b obj", " e 'MARKER' 'SOSEND'\n b obj")
)
FUNCTIONS = "General Constraints\n "
SETS = {
    lp("i: b = 1 -> x + y <= 2"): "not b or x + y <= 2",
    lp("i: b=0 -> 0.5 x - y = -1"): "b or x - 2 * y == -2",
    lp("b = 1 -> 1 <= x + y <= 2"): "not b or 1 <= x + y <= 2",
    lp("b = 0 <-> x + y =< 2"): "(not b) == (x + y <= 2)",
    lp("b = 1 <-> 0.5 x - y = -1"): "b == (x - 2 * y == -2)",
    lp("b = 1 <- -1 <= x <= 1"): "b or abs(x) > 1",
    lp("b = 1 <-> x >= -inf"): "b",
    lp("b = 1\n x <-1"): "b and x <= -1",
    lp("b = 1 -> [ x * y ] + b >= 2"): "not b or x * y >= 1",
    lp("x + [ 2 x * y - z ^ 2 ] <= 1"): "x + 2 * x * y - z * z <= 1",
    lp("- [ x^2 + y*x - x*y ] + [b * y] >= -1"): "b * y - x * x >= -1",
    lp("1 <= [ 2 x ^2 + 3 y * y ]/2 <= 4"): "2 <= 2 * x * x + 3 * y * y <= 8",
    lp(more="SOS\n s: S1:: x:1 y:2 z:3 b:4"): "sos(1, x, y, z, b)",
    lp(more="SOS\n s: S2 :: x : 3 y : -1 z : 2.5\n b : 4"): "sos(2, y, z, x, b)",
    lp(more="SOS\nS1:: \n x: 1\n b: 2\nS2:: \n y: 1\n c: 2\n z: 3"): "not x*b and sos(2, y, c, z)",
    lp(more="sos2\n s: x:1 y:2 z:3\n t: b:1 c:2"): "sos(2, x, y, z)",
    lp("s: 3 x + y + 2.5 z = S2"): "sos(2, y, z, x)",
    lp(bounds="y >= 2", more="Semi-Continuous\n y"): "y != 1",
    lp(bounds="y >= 1.5\n z <= -2", more="semi\n y z"): "y != 1 and z != -1",
    lp(bounds="y = 3", more="Semis\n y x"): "y in (0, 3)",
    lp(bounds="y >= 5", more="Semis\n y"): "y == 0",
    lp(more="Semi Integers\n y > 3"): "y in (0, 3)",
    lp(bounds="y >= 1", more="Semi Continuous\n y >= 2"): "y >= 2",
    lp(more=FUNCTIONS + "g: y = MAX ( x , z , 1 )"): "y == max(x, z, 1)",
    lp(more=FUNCTIONS + "x = MIN(y,\n b,-1)"): "x == -1",
    lp(more=FUNCTIONS + "x = MIN ( y , 1e100 )\n y = ABS ( z )"): "x == y == -z",
    lp(more=FUNCTIONS + "y = AND ( b , c )\n h: x = OR ( b , c )"): "(y, x) == (b & c, b | c)",
    mps("INDICATORS\n IF r b 1", "L"): "not b or x + y <= 2",
    mps("INDICATORS\n OI r b 1", "G"): "b or x + y < 2",
    mps("INDICATORS\n FF r b 0", "E"): "b == (x + y != 2)",
    mps("RANGES\n R r 1\nINDICATORS\n IF r b 0", "L"): "b or 1 <= x + y <= 2",
    mps("QCMATRIX r\n x y 0.5\n y x 0.5\n z z 1", "L"): "x + y + x * y + z * z <= 2",
    mps("QSECTION r\n x y 1\n z z 2", "L"): "x + y + x * y + z * z <= 2",
    mps("SOS\n S2 s\n    x 3\n    y 1\n    z 2\n S1\n    b 1\n    c 2"): "sos(2, y, z, x) > b * c",
    mps("SOS\n S2 SOS s 9\n    s x 3\n    s y 1\n    s z 2"): "sos(2, y, z, x)",
    mps("SOS\n S1 SOS\n    x:1\n    y:2"): "sos(1, x, y)",
    mps("SOS\n S2 s\n    z\n    x\n    y"): "sos(2, z, x, y)",
    mps("SETS\n S1 S2\n S1 t\n    S2 x 1 y 2\n    t b 1\n    t c 2"): "x * y == b * c == 0",
    MARKED_SET: "sos(2, x, y, z)",
    mps("", bounds=" SI B y 3\n LO B y 2"): "y != 1",
    mps("", bounds=" LI B y 3\n SC B y 3"): "y in (0, 3)",
    mps("GENCONS\n MAX g\n    y\n    x\n    1\n AND\n    b\n    c"): "(y, b) == (max(x, 1), c)",
}  # fmt: skip


def points(condition):
    """The points of `BOX` that meet `condition`, which is Python text from this file."""
    rule = eval(f"lambda {', '.join(BOX)}: {condition}")
    return [point for point in product(*BOX.values()) if rule(*point)]


@pytest.mark.parametrize("text", SETS, ids=SETS.values())
def test_each_construct_has_exactly_the_expected_solutions(text):
    model = ilpc.compile_string(text)
    for system in (model.linear, model.knapsack):
        assert on_source(system, solutions_of(system)) == points(SETS[text])
    assert model.check().status == "proved"


@pytest.mark.parametrize(
    ("text", "is_disputed"),
    [
        (lp(goal="+ [ 3 x ^ 2 - 4 x * y ] / 2"), False),
        (lp(goal="- [ -3 x * x + 2 x*y + 2 y * x ]/2"), False),
        (lp(goal="+ [ 1.5 x ^2 - 2 x * y ]"), True),
        (mps("QUADOBJ\n x x 3\n x y -2"), False),
        (mps("QUADOBJ\n x x 3\n y x -2\n x y -2"), True),
        (mps("QMATRIX\n x x 3\n x y -2\n y x -2"), False),
        (mps("QSECTION obj\n x x 3\n y x -2"), False),
        (mps("QCMATRIX obj\n x x 3\n x y -2\n y x -2"), False),
    ],
)
def test_quadratic_objectives(text, is_disputed):
    model = ilpc.compile_string(text)
    goal = model.linear.objective
    for point in solutions_of(model.linear):
        x, y = point["x"], point["y"]
        value = goal.constant + sum(size * point[name] for name, size in goal.terms.items())
        assert value == Fraction(3, 2) * x * x - 2 * x * y
    assert (model.solve().objective, bool(model.warnings)) == (-6, is_disputed)


def test_pyomo_leaves_a_column_with_no_linear_term_out_of_columns():
    text = mps("QUADOBJ\n w w -2", bounds=" UI B y 3\n LI B w 0\n UI B w 4")
    assert ilpc.compile_string(text).solve().objective == -16


def test_columns_named_like_a_section_and_a_comment():
    text = mps("QUADOBJ\n x y -1").replace(" x ", " SOS ").replace(" y ", " $y ")
    assert ilpc.compile_string(text).solve().objective == -6


def test_xpress_writes_a_set_as_a_row_even_if_a_column_is_called_s1():
    text = lp("s: S1 + 2 y = S1", more="Binary\n S1")
    assert ilpc.compile_string("\\FICO Xpress\n" + text).count() == 5 * 60
    with pytest.raises(ilpc.IlpcError, match="expected a number, not `S1`"):
        ilpc.compile_string(text)


EVERYTHING = lp(
    "b = 1 -> x + y >= 2\n [ x * y ] <= 2",
    "Semi\n y\nSOS\n s: S2:: x:1 y:2 z:3\n" + FUNCTIONS + "c = AND ( b , b )",
    "+ [ 2 x * z ] / 2",
    "y >= 2",
)
SAME_SPEC = """
    var x in -2..2; var y in 0..3; var z in -2..0; var b, c binary
    b -> x + y >= 2; x*y <= 2; y != 1; x*z = 0; c = b
"""


def test_every_command_works_on_a_file_with_nonlinear_constructs(cli, tmp_path):
    (tmp_path / "all.lp").write_text(EVERYTHING)
    (tmp_path / "same.ilpspec").write_text(SAME_SPEC)
    (tmp_path / "other.ilpspec").write_text(SAME_SPEC.replace("y != 1;", ""))
    cli("check", "same.ilpspec", "--against", "all.lp")
    cli("check", "other.ilpspec", "--against", "all.lp", status=1)
    for format in FORMATS:
        cli("compile", "all.lp", "--format", format, "-o", f"out.{format}")
    for written in ("out.lp", "out.mps"):
        cli("check", "all.lp", "--against", written)


def unbounded(rows, more=""):
    return f"Min\n t\nst\n {rows}\nBounds\n x <= 3\nGeneral\n t u x\nBinary\n b\n{more}\nEnd"


@pytest.mark.parametrize(
    ("text", "least"),
    [
        (unbounded("b = 1 -> t >= 3\n b = 0 -> t + u >= 5\n u - t <= 0"), 3),
        (unbounded("t - [ b * x ] >= 1\n b + x >= 4"), 4),
        (unbounded("t - u - [ x ^ 2 ] >= 0\n x >= 2"), 4),
        (unbounded("t + u = 7\n u <= 5", "SOS\n s: S1:: t:1 u:2"), 7),
    ],
)
def test_only_bounds_needed_for_linearizing_are_required(text, least):
    model = ilpc.compile_string(text)
    assert (model.solve().objective, model.check().status) == (least, "proved")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (unbounded("b = 1 -> t <= 3"), "4:11: error: `t` has no upper bound, and an indicator"),
        (unbounded("b = 1 <-> t >= 3"), "`t` has no upper bound, and an indicator"),
        (unbounded("[ t * x ] >= 3"), "`t` has no upper bound, and a quadratic term"),
        (unbounded("t - u + [ b * x ] >= 3"), "`u` has no upper bound, and a row with a product"),
        (unbounded("", "SOS\n s: S1:: t:1 x:2"), "`t` has no upper bound, and a special ordered"),
        (unbounded("", "Semi\n t > 3"), "`t` has no upper bound, and a semi-integer"),
        (unbounded("", FUNCTIONS + "t = MAX ( u , x )"), "`u` has no upper bound, and MAX"),
        (lp("y = 1 -> x <= 0"), "4:2: error: `y` must be binary"),
        (lp("b = 2 -> x <= 0"), "compared with 0 or 1"),
        (lp("x * y <= 2"), "stands in brackets"),
        (lp("[ x ^ 3 ] <= 2"), "the only power"),
        (lp("[ x * y * z ] <= 2"), "two factors"),
        (lp("[ x * y + z ] <= 2"), "expected `*` or `^`"),
        (lp("[ x * y ] / 3 <= 2"), "only be divided by 2"),
        (lp(more="SOS\n s: S2:: x:1 y:1 z:2"), "the same weight"),
        (lp(more="SOS\n s: S1:: x:1 x:2"), "in this set twice"),
        (lp(more="SOS\n s: S3:: x:1"), "`S3` is not supported"),
        (lp(more="SOS\n s: S1:: x y"), "a colon and a weight"),
        (lp(more=FUNCTIONS + "y = PWL ( x ) : (0, 0) (1, 2)"), "`PWL` is not supported"),
        (lp(more=FUNCTIONS + "b = OR ( x , c )"), "`x` must be binary"),
        (lp(more=FUNCTIONS + "y = ABS ( x , z )"), "one argument"),
        (lp(more=FUNCTIONS + "y = MAX ( x , z"), "in brackets"),
        (mps("QMATRIX\n x y 1"), "differ in QMATRIX"),
        (mps("QUADOBJ\n x y 1\n y x 2"), "differ in QUADOBJ"),
        (mps("QUADOBJ\n x w 1"), "the column `w` is not in COLUMNS"),
        (mps("QCMATRIX\n x x 1"), "expected a row's name"),
        (mps("INDICATORS\n IF r b 1\n IF r c 1", "L"), "has an indicator already"),
        (mps("", bounds=" UI B y 9\n SC B y 3"), "two upper bounds"),
    ],
)
def test_unsupported_constructs_get_a_located_error(text, message):
    with pytest.raises(ilpc.IlpcError) as failure:
        ilpc.compile_string(text)
    assert message in str(failure.value)
    assert failure.value.diagnostics[0].span
