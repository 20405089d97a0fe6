"""Where the reading of some data is a guess, a warning says so."""

import pytest

import ilpc

COSTS = "set Items; param cost[Items]"
MATRIX = "param n; param m; param d[1..n, 1..m]"
GRAPH = "set V; set E of (V, V)"
TASKS = "import disjunctive; set J = {}; var s[J] in 0..9; disjunctive(s, [5, 1])"


@pytest.mark.parametrize(
    ("spec", "files", "doubt"),
    [
        (
            COSTS,
            {"a.csv": "item,stock,cost\npen,40,3\npen,12,3"},
            "1:6: warning: the columns `item` and `stock` are all taken as the key",
        ),
        (COSTS, {"cost=a.csv": "item,stock,cost\npen,40,3"}, "`item` and `stock`"),
        (COSTS, {"a.csv": ",item,cost\n0,pen,3"}, "the columns 1 and `item`"),
        (COSTS, {"a.csv": "cost,note\n3,cheap\n5,dear"}, "the column `note` is taken as the key"),
        ("set Items", {"Items=a.csv": "pen,40\nink,15"}, "1:5: warning: each member of `Items`"),
        (COSTS, {"a.csv": "item,cost\n"}, "1:6: warning: this table has headings and no rows"),
        ("set Items", {"a.csv": "Items\n"}, "1:1: warning: this table has headings and no rows"),
        (MATRIX, {"d=a.csv": "0,1,2\n0,7,4\n7,0,2\n4,2,0"}, "first row is read as data"),
        (MATRIX, {"d=a.csv": "1,2\n0,7\n7,0"}, "first row is read as data"),
        (MATRIX, {"d=a.csv": "0,5,7\n1,7,5"}, "first column is read as data"),
        ("param n; param d[1..n]", {"d=a.csv": "0\n7\n4"}, "first row is read as data"),
        (COSTS, {"cost=a.csv": "0,1\npen,3\nink,5"}, "first row is read as data"),
        ("set Items", {"Items=a.csv": "0\npen\nink"}, "first row is read as data"),
        (GRAPH, {"a.col": "p edge 4 4\ne 1 2\ne 2 3"}, "the file has 2, so edges may be missing"),
        (
            TASKS.format("{2, 1}"),
            {},
            "this list has the indices 1, 2, …, whatever the order of `J`",
        ),
        (TASKS.format("{3 - i for i in 1..2}"), {}, "whatever the order of `J`"),
        (TASKS.format("1..2"), {"a.json": '{"J": [2, 1]}'}, "whatever the order of `J`"),
    ],
)
def test_a_guess_brings_a_warning(compiled, spec, files, doubt):
    (found,) = compiled(spec, files).warnings
    assert doubt in str(found)


@pytest.mark.parametrize(
    ("spec", "files"),
    [
        (COSTS, {"a.csv": "item,cost\npen,3"}),
        (COSTS, {"a.csv": "cost,item\n3,pen"}),
        ("set A; set R of (A, A); param cost[R]", {"a.csv": "u,v,cost\na,b,3"}),
        ("set A; set B; param cost[A, B]", {"a.csv": "u,v,cost\na,b,3"}),
        (MATRIX, {"d=a.csv": "1,2,3\n4,5,6"}),
        ("param n; param d[1..n, 1..n]", {"d=a.csv": "0,1,2\n1,0,1\n2,1,0"}),
        ("set V; param d[V, V]", {"d=a.csv": "0,1\n1,0"}),
        ("param d[1..2, 1..2]", {"d=a.csv": "0,1\n1,0"}),
        (GRAPH, {"E=a.csv": "0,1\n1,2"}),
        (TASKS.format("{1, 2}"), {}),
        (TASKS.format("{i for i in 1..3 where i < 3}"), {}),
    ],
)
def test_unambiguous_data_bring_no_warning(compiled, spec, files):
    assert compiled(spec, files).warnings == []


@pytest.mark.parametrize(
    "rest", ['var x[Tasks] binary; x[t] = 0 for t in Tasks where t = "B"', "assert size(Tasks) = 1"]
)
def test_an_error_comes_with_the_warning_that_explains_it(compiled, rest):
    with pytest.raises(ilpc.IlpcError, match="the columns `task` and `description`"):
        compiled(
            f"set Tasks; param days[Tasks]; {rest}",
            {"a.csv": "task,description,days\nA,dig,4\nA,pour,6"},
        )


@pytest.mark.parametrize("odd", ["New\xa0York", "New\u202fYork", "New York\xa0", "New \u200bYork"])
def test_a_no_break_space_is_a_space(compiled, odd):
    spec = 'set S = {"New York"}; param w[S]; var x[S] in w["New York"]..9'
    models = [
        compiled(spec, {"a.csv": f"town,w\n{odd},3"}),
        compiled(spec, {"a.json": f'{{"w": {{"{odd}": 3}}}}'}),
        compiled(spec, {"a.dzn": f"w = ['{odd}': 3];"}),
        compiled(spec, {}, {"w": {odd: 3}}),
        compiled(spec.replace("New York", odd, 1), {}, {"w": f'{{"{odd}": 3}}'}),
    ]
    for model in models:
        assert [(x.name, x.lower) for x in model.linear.variables] == [("x[New York]", 3)]
