"""Tables that are given as `name=FILE`."""

import pytest

LABELLED = {("a", "x"): 1, ("a", "y"): 2, ("b", "x"): ..., ("b", "y"): 4}
NUMBERED = {("1", "1"): ..., ("1", "2"): 5, ("2", "1"): 5, ("2", "2"): ...}


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("cost", ",x,y\na,1,2\nb,,4", LABELLED),
        ("cost", "# a title, in full\nplant;x;y;\na;1;2;\n;;\nb;;4;", LABELLED),
        ("cost", '"x","y"\n"a",1,2\n"b",,4', LABELLED),
        ("cost", ",1,2\n1,,5\n2,5,", NUMBERED),
        ("cost", "job,1,2\n1,,5\n2,5,", NUMBERED),
        ("cost", "cost,30,10\na,1,2", {("a", "30"): 1, ("a", "10"): 2}),
        ("cost", ",30,10\n7,1,2", {("7", "30"): 1, ("7", "10"): 2}),
        ("cost", "0,1\n2,3", [[0, 1], [2, 3]]),
        ("cost", " 0   1\n20   3 \n", [[0, 1], [20, 3]]),
        ("cost", "i,j,miles,cost\n1,2,3,4", {("1", "2"): 4}),
        ("cost", "a,x,1\nb,y,2", {("a", "x"): 1, ("b", "y"): 2}),
        ("load", "1,2,3,4", {("1", "2", "3"): 4}),
        ("supply", "3,5,7", [3, 5, 7]),
        ("supply", "supply,5,7", [5, 7]),
        ("supply", "supply\n3\n5", [3, 5]),
        ("supply", "a,3\nb,5", {"a": 3, "b": 5}),
        ("supply", "a,\nb,5", {"a": None, "b": 5}),
        ("supply", "a,b\n3,5", {"a": 3, "b": 5}),
        ("supply", "a,b,c\n3,5,7", {"a": 3, "b": 5, "c": 7}),
        ("supply", "key,supply\n1,3\n2,5", {"1": 3, "2": 5}),
        ("n", "7", 7),
        ("Plants", "New York\nHull", ("set", "New York", "Hull")),
        ("Plants", "Plant\nLeeds", ("set", "Leeds")),
        ("Plants", "Leeds,Hull", ("set", "Leeds", "Hull")),
        ("V", "U\nV\nW", ("set", "U", "V", "W")),
        ("Routes", "From,To\nLeeds,Hull", ("set", ("Leeds", "Hull"))),
        ("E", "u,v\n1,2", ("set", ("1", "2"))),
        ("E", "E\na,b", ("set", ("a", "b"))),
    ],
)
def test_each_layout_gives_the_expected_value(read, name, text, expected):
    assert read.quietly(text, "a.csv", name) == {name: expected}


def test_a_matrixs_labels_and_cells_keep_their_line_and_column(read):
    assert read(",x\na, 1", name="cost").places("cost") == ["1:1", "2:4", "2:1", "1:2", "2:4"]


@pytest.mark.parametrize(
    ("name", "text", "expected", "warning"),
    [
        ("cost", "Costs\n,x,y\na,1,2\nb,,4", LABELLED, "1:1 the table is taken to start after"),
        ("supply", "plant,tons\na,1\nb,2", {"a": 1, "b": 2}, "1:7 `tons` is taken for a heading"),
        ("cost", "from,to,km\n1,2,5", {("1", "2"): 5}, "1:9 `km` is taken for a heading"),
        ("V", "Sites\n\nHull", ("set", "Sites", "Hull"), "1:1 this row may be a heading"),
        ("V", "node\n1", ("set", "1"), "1:1 this is taken for a heading"),
        ("V", "city\nHull", ("set", "city", "Hull"), "1:1 this row may be a heading"),
    ],
)
def test_a_guessed_layout_brings_a_warning(read, name, text, expected, warning):
    found = read(text, "a.csv", name)
    assert found.values == {name: expected} and found.warnings[0].startswith(warning)


@pytest.mark.parametrize(
    ("name", "text", "complaint"),
    [
        ("cost", ",3,7\n3,,5\n7,5,", "1:1 the first row and the first column"),
        ("cost", "a,5,2\nb,3,4", "1:1 the first row and the first column"),
        ("cost", "a,b,c\n0,1,2\n1,0,3\n2,3,0", "1:1 the first row and the first column"),
        ("cost", ",markets,\n,x,y\na,1,2", "1:2 this row is narrower"),
        ("cost", ",x,Total\na,1,1", "1:4 this looks like a column of totals"),
        ("cost", "1,2\n3", "2:1 this row has 1 cell"),
        ("supply", "1,10\n2,20", "1:1 the keys may be the first row or the first column"),
        ("supply", "1,2,3\n4,5,6\n7,8,9", "1:1 `supply` has 1 key, so its table has 2 columns"),
        ("Routes", "a,b\nc,d,e", "2:1 a member of `Routes` has 2 parts"),
        ("cots", "1", "- the spec has no parameter or set `cots` to take a.csv; did you mean"),
    ],
)
def test_a_bad_table_gets_a_located_error(read, name, text, complaint):
    assert read.error(text, "a.csv", name).startswith(complaint)
