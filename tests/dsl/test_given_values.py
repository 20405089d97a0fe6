"""From a data file or a Python value to the model: each kind gives the same rows."""

import json

import pytest

import ilpc
from support import ROOT
from support.brute import error_of

SPEC = """
set Plants; set Markets; set Routes of (Plants, Markets)
param supply[Plants]; param miles[Routes]
var ship[Routes] in 0..9
out: sum(miles[q, m]*ship[q, m] for (q, m) in Routes where q = p) <= supply[p] for p in Plants
"""
SUPPLY = "plant,supply\nLeeds,5\nYork,4\n"
MILES = "from,to,miles\nLeeds,Hull,1.5\nLeeds,Bath,2\nYork,Hull,3\n"
NESTED = {"Leeds": {"Hull": "1.5", "Bath": 2}, "York": {"Hull": 3}}
ROWS = [
    ("out[Leeds]", {"ship[Leeds,Hull]": 3, "ship[Leeds,Bath]": 4}, 10),
    ("out[York]", {"ship[York,Hull]": 3}, 4),
]


@pytest.fixture
def compiled(tmp_path, monkeypatch):
    """Compiles a spec with its data files. A file's name may start with `NAME=`."""
    monkeypatch.chdir(tmp_path)

    def make(files, text=SPEC):
        for name, content in files.items():
            (tmp_path / name.rpartition("=")[2]).write_text(content, encoding="utf-8")
        return ilpc.compile_string(text, data=list(files))

    return make


def rows(compilation):
    return [(row.label, row.terms, row.rhs) for row in compilation.linear.rows]


@pytest.mark.parametrize(
    "files",
    [
        {"s.csv": SUPPLY, "m.csv": MILES},
        {"s.tsv": SUPPLY.replace(",", "\t"), "m.csv": MILES.replace(",", ";").replace(".", ",")},
        {"s.csv": SUPPLY, "miles=m.csv": ",Hull,Bath\nLeeds,1.5,2\nYork,3,\n"},
        {"d.json": json.dumps({"supply": {"Leeds": 5, "York": 4}, "miles": NESTED})},
        {
            "d.json": json.dumps(
                {
                    "Plants": ["Leeds", "York"],
                    "Routes": [["Leeds", "Hull"], ["Leeds", "Bath"], ["York", "Hull"]],
                    "supply": [5, 4],
                    "miles": [1.5, 2, 3],
                }
            )
        },
        {
            "d.dzn": "Plants = {Leeds, York}; supply = [5, 4]; miles = [1.5, 2, 3];"
            "Routes = [(Leeds, Hull), (Leeds, Bath), (York, Hull)];"
        },
    ],
)
def test_every_data_format_gives_the_same_rows(compiled, files):
    model = compiled(files)
    assert rows(model) == ROWS and model.check().status == "proved"
    assert rows(ilpc.compile_string(SPEC, model.parameters)) == ROWS


@pytest.mark.parametrize(
    "values",
    [
        {"miles": NESTED},
        {"miles": {("Leeds", "Hull"): "1.5", ("Leeds", "Bath"): 2, ("York", "Hull"): 3}},
        {"miles": '{(Leeds, Hull): 3/2, (Leeds, Bath): 2, ("York", Hull): 3}'},
        {"Plants": {"York", "Leeds"}, "Markets": ("Hull", "Bath"), "miles": NESTED},
    ],
)
def test_python_values_give_the_same_rows(values):
    assert rows(ilpc.compile_string(SPEC, {"supply": {"Leeds": 5, "York": 4}} | values)) == ROWS


@pytest.mark.parametrize(
    ("files", "place", "message"),
    [
        ({"s.csv": SUPPLY + "Leeds,6\n"}, "s.csv:4:1", '`supply` is given twice for "Leeds"'),
        ({"m.csv": MILES + "York,Hull,3\n"}, "m.csv:5:1", "the first is at m.csv:4:1"),
        ({"s.csv": "plant,supply\nLeeds,5\nYork,\n"}, "s.csv:3:6", 'no value for "York"'),
        ({"m.csv": MILES + "York,Bath,\n"}, "m.csv:5:11", 'no value for ("York", "Bath")'),
        ({"m.csv": MILES + "Yrok,Bath,1\n"}, "s.csv:1:7", '"Yrok" joins `Plants` at m.csv:5:1'),
        ({"p.json": '{"Plants": ["Leeds", "Yorks"]}'}, "s.csv:3:1", "did you mean `Yorks`?"),
        ({"p.json": '{"Markets": ["Hull"]}'}, "m.csv:3:7", '"Bath" is not in `Markets`'),
        ({"p.json": '{"supply": {"Leeds": 1,\n "York": {"x": 2}}}'}, "p.json:2:11", "has 1 part"),
        ({"p.json": '{"supply": {"Leeds": 1, "York": "many"}}'}, "p.json:1:33", "no number"),
    ],
)
def test_a_bad_key_is_an_error_at_its_place(compiled, files, place, message):
    with pytest.raises(ilpc.IlpcError) as failure:
        compiled({"s.csv": SUPPLY, "m.csv": MILES} | files)
    shown = [str(each) for each in failure.value.diagnostics]
    assert any(each.startswith(f"{place}: error") and message in each for each in shown), shown


@pytest.mark.parametrize(
    ("keys", "names", "total"),
    [("2 -1 10", "2 -1 10", "sum(k for k in S)"), ("007 7 A", "007 7 A", 'position("7", S) + 9')],
)
def test_keys_are_numbers_only_if_all_of_them_are(compiled, keys, names, total):
    table = "key,w\n" + "".join(f"{key},1\n" for key in keys.split())
    text = f"set S; param w[S]; var x[S] in 0..0; var t in {total}..{total}"
    *columns, last = compiled({"w.csv": table}, text).linear.variables
    assert [each.name for each in columns] == [f"x[{name}]" for name in names.split()]
    assert last.lower == 11


@pytest.mark.parametrize(
    ("declarations", "given", "lengths"),
    [
        ("param w[1..m, 1..n]", [[1, 2, 3], [4, 5, 6]], (2, 3)),
        ("param w[0..m-1, 2..n+1]", [[1, 2, 3], [4, 5, 6]], (2, 3)),
        ("param w[1..m, 1..n]", {(1, 2): 0, (1, 1): 0}, (1, 2)),
        ("param w[1..m, 1..n]", {2: [0], 1: [0]}, (2, 1)),
    ],
)
def test_a_missing_length_is_inferred_from_its_table(declarations, given, lengths):
    found = ilpc.compile_string(f"param m; param n; {declarations}", {"w": given}).parameters
    assert (int(found["m"]), int(found["n"])) == lengths


def test_a_list_must_match_a_given_length():
    assert "needs a list of 3 here" in error_of("param n; param w[1..n]", {"n": 3, "w": [1]})


def test_a_parameter_may_hold_members_and_a_set_may_be_indexed(compiled):
    text = """
        set Towns; set Regions; param region[Towns] in Regions; set Next[1..2]
        var x[r in Regions] in 0..sum(1 for t in Towns where region[t] = r)
        var y[k in 1..2, Next[k]] binary
    """
    files = {"r.csv": "town,region\nA,north\nB,south\nC,north\n", "n.dzn": "Next = [{5, 3}, {}];"}
    columns = compiled(files, text).linear.variables
    assert [(each.name, each.upper) for each in columns] == [
        ("x[north]", 2),
        ("x[south]", 1),
        ("y[1,3]", 1),
        ("y[1,5]", 1),
    ]


@pytest.mark.parametrize(
    ("edges", "count"), [("", 81), ("12 23", 36), ("12 21 23 31", 18), ("12 13 14 23 24 34", 0)]
)
def test_colouring_reads_a_graph(cli, saved, edges, count):
    lines = [f"e {u} {v}\n" for u, v in edges.split()]
    saved(f"p edge 4 {len(lines)}\n{''.join(lines)}", "g.col")
    assert cli("solve", "colouring", "--data", "g.col", "--count").stdout == f"{count}\n"


def test_an_empty_set_of_pairs_needs_no_of_clause():
    text = "set E; var x[E] binary; var y binary; y = 1 - sum(x[u, v] for (u, v) in E)"
    assert list(ilpc.compile_string(text, {"E": []}).solutions()) == [{"y": 1}]


def test_a_sweep_does_not_split_a_set_at_its_commas(cli):
    printed = cli("check", "colouring", "-D", "V={1..5},{5, 4, 3, 2, 1, 9}", "--format", "json")
    checks = json.loads(printed.stdout)["checks"]
    assert [each["parameters"]["V"] for each in checks] == ["{1..5}", "{5, 4, 3, 2, 1, 9}"]


def test_transport_reads_its_files():
    files = sorted((ROOT / "docs/transport").glob("*.csv"))
    # Hull and Liverpool from their nearest plants; what Leeds has left goes to Derby.
    miles = 325 * 38.5 + 275 * 74 + 75 * 76 + 225 * 89
    assert ilpc.compile_file("transport", data=files).solve().objective == miles / 4


@pytest.mark.parametrize(
    ("text", "files", "expected"),
    [
        ("set I; param w[I]", {"w=w.csv": "Leeds,3\nHull,5"}, '{"Leeds": 3, "Hull": 5}'),
        ("set I; param w[I]", {"w=w.csv": "Leeds,Hull\n3,5"}, '{"Leeds": 3, "Hull": 5}'),
        ("set I; param w[I]", {"w=w.csv": "town,kg\n1,30\n2,50"}, "{1: 30, 2: 50}"),
        ("set I; param w[I]", {"w.csv": 'a,b,w\n1,="7",5'}, '{(1, "7"): 5}'),
        (
            "set I; param w[I, I]",
            {"w=w.txt": "0 4\n5 0"},
            "{(1, 1): 0, (1, 2): 4, (2, 1): 5, (2, 2): 0}",
        ),
        ("set A; set B; param w[A, B]", {"w=w.csv": ",x\n# 1,4"}, '{("# 1", "x"): 4}'),
        ("param n; set I = 1..n; param w[I]", {"w=w.txt": "100 200"}, "{1: 100, 2: 200}"),
        ("set V; param w[V]", {"d.dzn": "V = {2, 1}; w = [10, 20];"}, "{1: 10, 2: 20}"),
        (
            "set V; set E of (V, V); param w[V]",
            {"d.json": '{"E": [[3, 1]], "w": [10, 20, 30]}'},
            "{1: 10, 2: 20, 3: 30}",
        ),
        ("set I; param w[I]", {"w.csv": "w,town\n1,a\n2,b"}, '{"a": 1, "b": 2}'),
        ("set w", {"w=w.csv": "Leeds,Hull"}, '{"Leeds", "Hull"}'),
        ("set w; set E of (w, w)", {"w=g.col": "p edge 3 0", "E=h.col": "p edge 3 0"}, "{1..3}"),
    ],
)
def test_the_specs_use_of_its_sets_decides_a_tables_layout(compiled, text, files, expected):
    assert compiled(files, text).parameters["w"] == expected


@pytest.mark.parametrize(
    ("text", "files", "message"),
    [
        ("set V; set R of (V, V); param w[R]", {"w=w.csv": "u,v,kg\n1,2,5\n2,3,6"}, "labels or"),
        ("set T; param w[T, 1..2]", {"w=w.csv": "Ann,1,2\nBob,7,8\nCy,1,1"}, "labels or values"),
        ("set I; param w[I]", {"w.csv": "i,w\na,1\nTotal,1\nAverage,1"}, "a row of totals"),
        ("set I; param w[I]", {"w.csv": "w,rank\n1,2\n2,1"}, "this column may be the key"),
        ("set I; param w[I, I]", {"w=w.csv": ",a,note\na,1,fine\nb,2,late"}, "column holds text"),
        ("set I; param cost[I] = 1; param w[I]", {"w.csv": "i,cots,w\na,1,2"}, "mean `cost`?"),
        ("set w", {"w=g.col": "p edge 2 0"}, "the vertices or the edges"),
    ],
)
def test_an_ambiguous_table_is_an_error_that_says_why(compiled, text, files, message):
    with pytest.raises(ilpc.IlpcError, match=message):
        compiled(files, text)
