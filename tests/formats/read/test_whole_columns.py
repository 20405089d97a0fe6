"""A continuous column is taken if the rows force it to be whole, and only then."""

from fractions import Fraction

import pytest

import ilpc


def lp(rows, bounds="", more="", goal="t"):
    return (
        f"Maximize\n obj: {goal}\nSubject To\n {rows}\nBounds\n x <= 3\n y <= 2\n {bounds}\n"
        f"General\n x y\nBinary\n a b\n{more}\nEnd\n"
    )


LARGER = "t - x >= 0\n t - y >= 0\n a + b = 1\n a = 1 -> t - x <= 0\n b = 1 -> t - y <= 0\n t <= 9"
BIG_M = "t - x + 3 b <= 3\n t - x - 3 b >= -3\n t - 3 b <= 0"


@pytest.mark.parametrize(
    ("text", "most", "count"),
    [
        (lp("t - 2 x - 3 y = 0"), 12, 48),
        (lp("0.5 t - x = 1.5"), 9, 48),
        (lp("t - x = 0", "t <= 2.5"), 2, 36),
        (lp("t - u - v = 0\n v - 2 u = 1\n u - x = 0"), 10, 48),
        (lp("t - x - y >= 0\n 2 x + 2 y - 2 t >= 0"), 5, 48),
        (lp("t >= 4", "t <= 4"), 4, 48),
        (lp("t + u - 2 x = 0\n t - u - 2 y = 0", "u free"), 5, 48),
        (lp("u - x - y = 0\n 2 t - u - x - y = 0"), 5, 48),
        (lp("2 t - k - 2 x = 0", "k = 4"), 5, 48),
        (lp("t - [ x * y ] = 0"), 6, 48),
        (lp("t - a <= 0\n t - b <= 0\n t - a - b >= -1"), 1, 48),
        (lp(BIG_M), 3, 48),
        (lp(BIG_M + "\n u - t - y = 0", goal="u"), 5, 48),
        (lp("b = 1 -> t - x = 0\n b = 0 -> t = 7", "t <= 9"), 7, 48),
        (lp(LARGER), 3, 15),
        (lp("t - u - x + y = 0", "t <= 9\n u <= 9", "SOS\n s: S1:: t:1 u:2"), 3, 48),
        (lp("", more="General Constraints\n t = MAX ( x , y , 1 )"), 3, 48),
        (lp("t - x = 0", "2 <= t <= 3", "Semi-continuous\n t"), 3, 36),
    ],
)
def test_continuous_columns_forced_to_be_whole_are_accepted(text, most, count):
    model = ilpc.compile_string(text)
    assert (model.solve().objective, model.count()) == (most, count)
    assert model.check().status == "proved"


@pytest.mark.parametrize(
    "text",
    [
        lp("t - x <= 0"),
        lp("2 t - x = 0"),
        lp("t - x = 0.5"),
        lp("t - 0.5 x = 0"),
        lp("0 <= t - x <= 1"),
        lp("t + u - x = 0"),
        lp("t - u = 0\n u - t = 0"),
        lp("t + u - x = 0\n t - u - y = 0"),
        lp("t - t + x = 1"),
        lp("[ t * x ] = 2", "t <= 2"),
        lp("t + [ t * x ] = 2", "t <= 2"),
        lp("b = 1 -> t - x = 0", "t <= 9"),
        lp("b = 1 <- t - x = 0\n b = 0 <- t - y = 0", "t <= 9"),
        lp("b = 1 -> t - x = 0\n b = 0 -> t = 0.5", "t <= 9"),
        lp("t - a <= 0\n t - b <= 0"),
        lp(BIG_M, "t free"),
        lp("x <= 3\nUser Cuts\n t - x = 0"),
        lp("t <= 2", "2 <= t <= 3\n t >= 1.5", "Semi\n t"),
        lp("2 t - k = 0", "k = 1"),
        lp("t + u + v = 1", more="SOS\n s: S2:: t:1 u:2 v:3"),
        lp("", more="General Constraints\n t = MAX ( x , 0.5 )"),
        lp("", "t <= 3", "General Constraints\n x = MAX ( t , y )"),
        lp("", "t = 0.5"),
    ],
)
def test_continuous_columns_not_forced_to_be_whole_are_refused(text):
    with pytest.raises(ilpc.IlpcError, match="2:7: error: the column `t` is continuous"):
        ilpc.compile_string(text)


def test_wholeness_follows_along_a_long_chain_of_equations_in_any_order():
    rows = "\n ".join(f"t{k} - t{k - 1} = 1" for k in range(1500, 0, -1))
    model = ilpc.compile_string(lp(rows + "\n t0 - x = 0", goal="t1500"))
    assert model.linear.variables[0].upper == 1503


def test_pyomos_constant_column_is_whole_since_a_row_fixes_it():
    text = (
        "NAME\nROWS\n N o\n E fix\nCOLUMNS\n x o 1\n ONE o 7 fix 1\nRHS\n R fix 1\n"
        "BOUNDS\n LI B x 1\nENDATA\n"
    )
    assert ilpc.compile_string(text).solve().objective == 8


@pytest.mark.parametrize("size", [Fraction(1), Fraction(1, 2)])
@pytest.mark.parametrize(
    ("end", "bounds"),
    [("- ~r_2 = 1", "0 <= ~r_2 <= 2"), ("- Rgr = 3", "-2 <= Rgr <= 0"), ("+ Rgr = 3", "Rgr <= 2")],
    ids=["GLPK", "DOcplex", "Gurobi"],
)
def test_a_range_column_is_folded_into_its_row(size, end, bounds):
    model = ilpc.compile_string(lp(f"r: {float(size)} x + y {end}", bounds, goal="x"))
    expected = {(x, y) for x in range(4) for y in range(3) if 1 <= size * x + y <= 3}
    assert {(each["x"], each["y"]) for each in model.solutions()} == expected
    assert model.count() == 4 * len(expected)


def test_a_range_column_that_is_used_elsewhere_is_continuous():
    with pytest.raises(ilpc.IlpcError, match="`Rgr` is continuous"):
        ilpc.compile_string(lp("r: 0.5 x + Rgr = 3", goal="Rgr"))
