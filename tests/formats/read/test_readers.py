"""The LP and MPS readers."""

from fractions import Fraction

import pytest

import ilpc
from support import public_file

OPTIMA = {
    "mip/p0033.mps": 3089, "mip/stein27.mps": 18, "mip/gt2.mps": 21166, "mip/block_milp.lp": -88,
    "mip/baroque-tower.lp": 6, "cases/big53.lp": 0, "cases/ranges.mps": 2323, "cases/twoN.mps": 2,
    "cases/objsense.mps": 22, "cases/objconst.mps": -22, "cases/intdefault.mps": -1,
    "cases/intdefault_lo.mps": -7, "cases/negup.mps": -5, "cases/lhsconst.lp": 2,
    "cases/emptyrow.lp": None,
}  # fmt: skip
FIXED_MPS = """\
NAME          SPACES
OBJSENSE MAX
ROWS
 N  TOTAL
 L  ROW ONE
 E  ROW TWO
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    COL A     TOTAL               .5   ROW ONE            1.5
    COL A     ROW TWO              1
    COL B     TOTAL                1   ROW ONE           25E-2
    MARKER    'MARKER'                 'INTEND'
RHS
              ROW ONE              5   ROW TWO              3
RANGES
    R         ROW TWO             -2
BOUNDS
 UP           COL A                9
 UP           COL B              7.9
ENDATA
""".replace(" 25E-2", "25E-2")


@pytest.mark.parametrize("name", OPTIMA)
def test_public_files_are_read(name, cli):
    model = ilpc.compile_file(public_file(name))
    assert model.solve().objective == OPTIMA[name]
    assert bool(model.warnings) == (name in ("cases/intdefault_lo.mps", "cases/negup.mps"))
    if "baroque" in name:
        assert (
            "`x1` has no upper bound"
            in cli("compile", public_file(name), "--aggregate", status=2).stderr
        )
    else:
        cli("compile", public_file(name), "--aggregate", "-o", "row.json")
        cli("check", "row.json")


def test_ranged_rows_give_the_right_number_of_solutions():
    assert ilpc.compile_file(public_file("cases/ranges.mps")).count() == 81


def test_fixed_mps_with_spaces_in_names(read):
    answer = read("fixed.mps", FIXED_MPS).solve()
    assert (answer.values, answer.objective) == ({"COL A": 2, "COL B": 7}, 8)


def test_informal_lp_syntax_is_read(read):
    model = read(
        "people.LP",
        """\
        \\* a comment *\\
        MAXIMISE profit: 0.1x + 2e0 y.1
           - z[3] + 1.5
        such that
         1 <= x + y.1 <= 4.5
         c: - x - - z[3] > -2.5 \\ more
         c: x + x =< 6
         bin: 0 >= -1
        Bound
         -inf <= z[3] <= 1e30
         2 >= y.1
         b free
         c <= 1
        INTEGERS x y.1
         z[3]
        bin c
        gen b
        semi-continuous
        end
    """,
    )
    answer = model.solve()
    assert answer.objective == Fraction(15, 2)
    assert [(v.name, v.lower, v.upper) for v in model.linear.variables][2:] == [
        ("z[3]", -2, None),
        ("b", None, None),
        ("c", 0, 1),
    ]


def test_wrapped_ranges_and_columns_named_like_keywords(read):
    text = "Max\n x +\nbin\nst\n c: 1 <= x\n + bin <= 9\nGeneral\n bin\n x\nEnd\n"
    assert read("wrapped.lp", text).solve().objective == 9


def test_bounds_win_over_binary_with_a_warning(read):
    model = read("both.lp", "Max\n x\nst\n x <= 4\nBounds\n x <= 3\nBinary\n x\nEnd")
    assert (model.solve().objective, len(model.warnings)) == (3, 1)


def test_an_unbounded_objective_is_reported(read):
    text = "Maximize\n x\nSubject To\n x - y <= 1\nBounds\n y free\nGeneral\n x y\nEnd\n"
    assert read("open.lp", text).solve().status == "unbounded"


def test_added_columns_never_take_a_name_of_the_file(read):
    text = "Min\n slack#1\nst\n slack#1 + top#1 <= 1\nBinary\n slack#1 top#1\nEnd\n"
    names = [variable.name for variable in read("names.lp", text).knapsack.variables]
    assert len(set(names)) == len(names) > 3


LP = "Minimize\n obj: x\nSubject To\n c: x + y >= 1\nGeneral\n x y\nEnd\n"
MPS = "NAME\nROWS\n N obj\n G c\nCOLUMNS\n x obj 1 c 1\nRHS\n r c 1\nBOUNDS\n UI b x 4\nENDATA\n"


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (LP, " x y\n", " x\n", "4:9: error: the column `y` is continuous"),
        (LP, "x + y", "3*x + y", "takes no `*`"),
        (LP, " x y\n", " x, y\n", "only spaces separate"),
        (LP, "Minimize\n obj", "min", "lp_solve's format"),
        (LP, "x + y", "x y", "4:7: error: expected `<=`"),
        (LP, ">= 1", ">= 1 + y", "expected a new line"),
        (LP, ">= 1", ">= 1,5", "expected a new line"),
        (LP, ">= 1", ">= 1e999999999999", "more bits than the limit"),
        (LP, ">= 1\nGeneral\n x y\nEnd\n", ">=", "not the end of the file"),
        (LP, ">= 1", ">= 1e30", "no value can reach"),
        (LP, "Minimize", "Minimize multi-objectives", "several objectives"),
        (LP, "End", "Partial Integers\n x > 2\nEnd", "`Partial Integers` is not supported"),
        (LP, "End", "PWL\n p: y = x 0 (0,0) 1\nEnd", "`PWL` is not supported"),
        (MPS, " N obj", " N obj 2 1 1e-06 0", "several objectives"),
        (MPS, "UI", "PI", "the bound type `PI` is not supported"),
        (MPS, "ENDATA", "CSECTION k 0.0 QUAD\n x\nENDATA", "`CSECTION` is not supported"),
        (MPS, "ENDATA", " UP b z 4\nENDATA", "11:7: error: the column `z` is not in COLUMNS"),
        (MPS, "ROWS", "OBJNAME c\nROWS", "must be a row of type N"),
        (MPS, "ROWS", "OBJNAME cost\nROWS", "the row `cost` is not in ROWS"),
        (MPS, "r c 1", "*RHS* d 1", "the row `d` is not in ROWS"),
        (MPS, "obj 1 c 1", "obj 1\n c 1", "7:2: error: expected one or two pairs"),
        (MPS, "UI", "UP", "6:2: error: the column `x` is continuous"),
        (MPS, "ENDATA\n", "", "ends before `ENDATA`"),
        (MPS, "r c 1", "r d 1", "8:4: error: the row `d` is not in ROWS"),
        (MPS, "r c 1", "r c 1,5", "`1,5` is not a number"),
        (MPS, "obj 1 c 1", "c 1 c 2", "two entries"),
    ],
)
def test_a_refused_file_gets_a_message_that_names_the_cause(read, text, old, new, message):
    with pytest.raises(ilpc.IlpcError) as failure:
        read("bad.lp" if text is LP else "bad.mps", text.replace(old, new))
    assert message in str(failure.value)


@pytest.mark.parametrize(
    ("text", "limit", "place"),
    [
        (LP.replace("General", " x <= 3\nGeneral"), {"rows": 1}, "5:2"),
        (LP.replace("End", "SOS\n s: S1:: x:1 y:2\nEnd"), {"rows": 1}, "8:2"),
        (LP, {"columns": 1}, "4:9"),
        (LP.replace("obj: x", "obj: [ 1e99 x ^ 2 ] / 2"), {"bits": 64}, "2:9"),
        (MPS.replace(" G c", " G c\n G d"), {"rows": 1}, "5:4"),
        (MPS.replace("RHS", " y c 1\nRHS"), {"columns": 1}, "7:2"),
        (MPS.replace("r c 1", "r c 1D99"), {"bits": 64}, "8:6"),
    ],
)
def test_limits_hold_while_reading(text, limit, place):
    with pytest.raises(ilpc.IlpcError, match=f"(?s):{place}: error: .*--limit {next(iter(limit))}"):
        ilpc.compile_string(text, limits=ilpc.Limits(**limit))
