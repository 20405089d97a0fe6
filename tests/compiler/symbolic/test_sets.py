"""Sets stay symbols, or the error says what needs values."""

import pytest

import ilpc
from support import typeset
from support.brute import on_source, solutions_of
from support.symbolic import assert_same_solutions

HEAD = """
import all_different
set V; set E of (V, V); param w[V]
set Heavy = {v for v in V where w[v] > 1}
set Next[u in V] = {b for (a, b) in E where a = u}
var x[V] in 0..2; var y[E] binary; var z in 0..3
"""
DATA = [
    {"E": [(4, 1), (1, 2), (4, 2)], "w": {4: 2, 1: -1, 2: 3}},
    {"E": [(7, 7)], "w": {7: 0}},
    {"V": [], "E": [], "w": {}},
]


def solutions(text, values):
    system = ilpc.compile_string(text, values).linear
    return system, on_source(system, solutions_of(system))


@pytest.mark.sweep(*range(5))
@pytest.mark.parametrize(
    "line",
    [
        "x[u] != x[v] for (u, v) in E",
        "sum(y[a, b] for (a, b) in E where a = v) <= x[v] for v in Heavy",
        "y[u, v] = 1 -> x[v] >= w[u] for u in V, v in Next[u]",
        "z = size(Heavy) + sum(w[v]*x[v]/2 for v in V)",
        "z > 1 -> forall(x[v] >= 1 for v in V); z = 0 or exists(y[e] for e in E)",
        "z in V; x[v] in {0, 2} for v in V",
        "(z, x[v]) not in E for v in V",
        "x[v] >= ((v, v) in E) + (position(v, V) = 2) for v in V",
        "z != k for k in {size(V), 1}",
        "z = 1 -> all_different(x) xor z = size(V)",
        "all_different(x[a] - x[b] for (a, b) in E where a != b)",
        "z in V -> x[z] = 1",
        "z in V -> w[z] > 0",
        "size(V) > 0 -> max(x[v] for v in V) = 1",
        "z = prod(x[v] for v in Heavy)",
        "z != 0 -> 1 div z = 1",
    ],
)
def test_the_rows_hold_for_every_set(saved, line):
    path = saved(HEAD + line)
    rows = ilpc.symbolic(path, stage="linear")
    for values in DATA:
        source, expected = solutions(HEAD + line, values)
        kept = sum(each.role == "source" for each in source.variables)
        assert [point[:kept] for point in solutions(rows, values)[1]] == expected
    assert "# rows: 1\n" in ilpc.symbolic(path, stage="knapsack")


@pytest.mark.parametrize("line", ["var c in V", "var c in Heavy", "var t integer; t = z + size(V)"])
def test_a_range_may_come_from_a_set(saved, line):
    assert_same_solutions(path := saved(HEAD + line), ilpc.symbolic(path), DATA[0])


def test_a_variable_of_texts_is_refused(saved):
    with pytest.raises(ilpc.IlpcError, match="a row cannot hold a text"):
        ilpc.symbolic(saved(HEAD + 'var c in {"a"}'))


@pytest.mark.parametrize(
    "line", ["var c in V", "x[v] in V for v in V", "max(x[v] for v in V) = 1", "var c in Heavy"]
)
def test_given_sets_give_the_same_count_as_a_numeric_compile(saved, line):
    rows = ilpc.symbolic(saved(HEAD + line), DATA[0], stage="linear")
    assert ilpc.compile_string(rows).count() == ilpc.compile_string(HEAD + line, DATA[0]).count()


def test_a_given_set_cannot_be_given_anew_in_the_output(saved):
    rows = ilpc.symbolic(saved("set S; var x in S"), {"S": [1, 5]})
    with pytest.raises(ilpc.IlpcError, match="cannot be given"):
        ilpc.compile_string(rows, {"S": [2]})


@pytest.mark.parametrize("spec", ["transport", "colouring"])
def test_symbolic_sets_are_typeset_without_overfull_lines(spec, tmp_path):
    text = ilpc.symbolic(spec, stage="knapsack", format="latex", document=True)
    typeset(text, tmp_path)
    assert "\\subseteq" in text and "Overfull" not in (tmp_path / "out.log").read_text()


@pytest.mark.parametrize(
    ("text", "given", "later"),
    [
        ("param n; var z in 0..30; var b binary; b = (z in n..20)", {}, {"n": 25}),
        ("param n; var z in 0..5; var b binary; b <-> z not in 4..n", {}, {"n": 1}),
        ('set T = {"a", "b"}; var x binary; "b" > "a" -> x = 1', {}, {"T": ["b", "a"]}),
        ('var x[{"a", "b"}] binary; var y[{1, 2}] in 0..2', {}, {}),
        ("set V = {1}; set E of (V, V); var x[V], y[E] binary", {"E": []}, {"V": [4, 5]}),
        ("set N[1..2]; var x[i in 1..2, N[i]] binary", {"N": [[3], [1, 2]]}, {}),
        ("set A; set B = A; var x[B] binary", {}, {"A": [4, 5]}),
        ('set T = {"a", "b"}; param w[T]; var x[t in T] in 0..w[t]', {"w": {"a": 2, "b": 0}}, {}),
        ('set T = {"a", "b"}; param c in T; var x[T] binary; x[c] = 1', {"c": "b"}, {}),
    ],
)
def test_values_given_to_the_symbolic_output_give_the_same_count(saved, text, given, later):
    rows = ilpc.symbolic(saved(text), given, stage="linear")
    assert (
        ilpc.compile_string(rows, later).count() == ilpc.compile_string(text, given | later).count()
    )
