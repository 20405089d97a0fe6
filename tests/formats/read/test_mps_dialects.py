"""Headings, comments and numbers in MPS files, as other programs write them."""

import pytest

import ilpc

PLAIN = """\
NAME          plain
ROWS
 N  cost
 G  need
COLUMNS
    M1        'MARKER'                 'INTORG'
    x         cost                 3   need                 1
    M2        'MARKER'                 'INTEND'
RHS
    RHS       need                 2
BOUNDS
 UP BND       x                    5
ENDATA
"""
ENTRY = "    x         cost                 3   need                 1\n"


def changed(*pairs):
    text = PLAIN
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return ilpc.compile_string(text)


@pytest.mark.parametrize(
    "change",
    [
        ("    RHS   ", "    *RHS* "),
        (" x ", " *x* "),
        ("cost ", "*C*  ", "cost\n", "*C*\n"),
        ("need ", "$need", "need\n", "$need\n"),
        (" x ", " $x "),
        (" x ", " RHS "),
        ("\n", "\n* x cost 9\n"),
        ("\n", "\n   * see row 3\n\n"),
        ("\n", "\n  * x cost 9\n $ x cost 9\n"),
        ("\n", " $ a note\n"),
        ("ROWS", "ROWS * all of them", "\nRHS", "\nRHS rhs"),
        (ENTRY, " x cost 3 $note\n x need 1 $ need 7\n"),
        (ENTRY, "    x         cost      3\n              need      1\n"),
        ("   3 ", " .3D+01 ", "  2\n", "2.0d0\n"),
        ("NAME", "*SENSE:Minimize\nNAME"),
        ("NAME", "*SENSE:Maximize\nOBJSENSE MIN\nNAME"),
        (" G  need", "LAZYCONS\n G  need"),
        (" G  need", "LAZYCONS 2\n G  need"),
        (" G  need", "DELAYEDROWS\n G  need"),
        ("ROWS\n", "OBJNAME\n cost\nROWS\n N  other\n"),
        ("ROWS\n", "OBJNAME cost\nROWS\n N  other\n"),
        ("\n    ", "\n", "\n ", "\n"),
    ],
    ids=repr,
)
def test_variants_of_mps_syntax_give_the_same_model(change):
    model = changed(*change)
    assert (model.solve().objective, model.count(), model.warnings) == (6, 4, [])


@pytest.mark.parametrize(
    "start",
    [
        "*SENSE:Maximize\nNAME",
        "OBJSENSE\n MAX\nNAME",
        "NAME\nOBJSENSE  MAXIMIZE\n*",
        "NAME\nOBJSENSE\nMAX\nOBJNAME\n cost\n*",
    ],
)
def test_each_way_to_state_maximization_is_read(start):
    assert changed("NAME", start).solve().objective == 15


def test_an_indented_star_that_starts_data_brings_a_warning():
    model = changed(ENTRY, ENTRY + "   *y need 1\n")
    assert model.solve().objective == 3
    assert "`*y` is read as a name" in model.warnings[0].message


@pytest.mark.parametrize("word", ["1e30", "10E20", "1e+20", "Inf", "+infinity", "1.0D+30", "1e308"])
def test_every_spelling_of_infinity(word):
    rising, no_bound = ("   3 ", "  -3 "), (" UP ", " PL ")
    ranged = "BOUNDS", f"RANGES\n R need {word}\nBOUNDS"
    for model in (
        changed(*rising, "   5\n", f" {word}\n"),
        changed(*rising, *no_bound, " G ", " L ", "   2\n", f" {word}\n"),
        changed(*rising, *no_bound, *ranged),
        changed(*rising, *no_bound, *ranged, " G ", " E "),
        changed(*rising, *no_bound, *ranged, " G ", " L ", "   2\n", f" {word}\n"),
    ):
        assert (model.solve().status, model.warnings) == ("unbounded", [])


def test_an_infinite_range_below_an_equation():
    assert changed(" G ", " E ", "BOUNDS", "RANGES\n R need -1e30\nBOUNDS").count() == 3


def test_a_double_is_read_exactly_with_a_warning():
    model = changed(" G ", " L ", "   1\n", " 0.40000000000000002\n")
    assert model.count() == 5
    assert "0.40000000000000002 is the double for 0.4" in model.warnings[0].message


@pytest.mark.parametrize("heading", ["USERCUTS", "MODELCUTS"])
def test_user_cuts_are_left_out(heading):
    model = changed(" G  need", f"{heading}\n G  need")
    assert (model.count(), len(model.warnings)) == (6, 1)


def test_what_follows_endata_brings_a_warning():
    (warning,) = changed("ENDATA\n", "ENDATA\n* done\nQMATRIX\n x x 2\nENDATA\n").warnings
    assert (warning.span.line, warning.message) == (15, "this follows `ENDATA`, and is not read")


def test_one_warning_for_each_kind_with_a_count():
    names = [f"y{number}" for number in range(200)]
    columns = "".join(f" {name} cost 1\n" for name in [*names, "a", "b"])
    bounds = "".join(f" LO BND {name} 1\n" for name in names) + " UP BND a -1\n UP BND b -1\n"
    model = changed(ENTRY, ENTRY + columns, "ENDATA", bounds + "ENDATA")
    assert [warning.notes for warning in model.warnings] == [
        ("200 integer columns with only a lower bound in all",),
        ("2 columns with only a negative upper bound in all",),
    ]
