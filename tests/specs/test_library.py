"""The library's gadgets against their meaning in Python: whole solution sets, counts included."""

from itertools import combinations, product
from typing import NamedTuple

import pytest

import ilpc
from support.brute import assert_one_to_one, error_of, on_source, solutions_of

CITIES = 'set City = {"York", "New York", "Hull"}\n'


class Case(NamedTuple):
    """A call of a gadget, and what it means in Python.

    `box` has each variable's values, and `holds` takes a value for each variable. A text stands as
    its number.
    """

    declarations: str
    call: str
    box: list
    holds: object

    def text(self, constraint):
        return f"import {self.call.partition('(')[0]}\n{self.declarations}\n{constraint}"

    def solutions(self):
        return [point for point in product(*self.box) if self.holds(*point)]


def is_a_circuit(following):
    node, seen = next(iter(following), None), []
    while node in following and node not in seen:
        seen.append(node)
        node = following[node]
    return len(seen) == len(following) and (not seen or node == seen[0])


def circuit_on(*nodes):
    return lambda *values: is_a_circuit(dict(zip(nodes, values, strict=True)))


def fits(starts, durations, uses, capacity):
    tasks = list(zip(starts, durations, uses, strict=True))
    loads = (sum(use for s, d, use in tasks if s <= time < s + d) for time in range(-5, 15))
    return min([*durations, *uses, 0]) >= 0 and max(loads) <= capacity


def are_apart(starts, durations):
    return fits(starts, durations, [1] * len(starts), 1)


def accepts(word, delta, state, accepting):
    states = {own for own, _ in delta}
    for symbol in word:
        state = delta.get((state, symbol))
    return state in states and state in accepting


def are_inverse(f, g):
    return set(f.items()) == {(a, b) for b, a in g.items()}


def are_different(*values):
    return all(a != b for a, b in combinations(values, 2))


def is_hot(value, flags):
    return value in flags and all(flag == (k == value) for k, flag in flags.items())


def by(keys, values):
    return dict(zip(keys, values, strict=True))


def ints(low, high, count=1):
    return [range(low, high + 1)] * count


# State 2 follows one symbol 1, and a second one in a row rejects.
NO_TWO_ONES = {(1, 0): 1, (1, 1): 2, (2, 0): 1, (2, 1): 0}
AUTOMATON = "param delta[1..2, 0..1] = [[1, 2], [1, 0]]\n"

WITH_VARIABLES = {
    "circuit": Case("var x[1..4] in 1..4", "circuit(x)", ints(1, 4, 4), circuit_on(1, 2, 3, 4)),
    "circuit from 0, with room to leave": Case(
        "var x[0..2] in -1..3", "circuit(x)", ints(-1, 3, 3), circuit_on(0, 1, 2)
    ),
    "circuit of two": Case("var x[1..2] in 0..3", "circuit(x)", ints(0, 3, 2), circuit_on(1, 2)),
    "circuit of one": Case("var x[1..1] in 0..2", "circuit(x)", ints(0, 2), circuit_on(1)),
    "circuit of none": Case(
        "var x[1..0] in 1..2; var s binary", "circuit(x)", ints(0, 1), lambda _: True
    ),
    "circuit on a set with holes": Case(
        "set V = {7, 2, 40}; var x[V] in V", "circuit(x)", [(7, 2, 40)] * 3, circuit_on(7, 2, 40)
    ),
    "circuit on text": Case(
        CITIES + "var x[City] in City", "circuit(x)", ints(1, 3, 3), circuit_on(1, 2, 3)
    ),
    "circuit of a list with a constant": Case(
        "var a, b, c in 0..4",
        "circuit([3, a, b + 1, c])",
        ints(0, 4, 3),
        lambda a, b, c: circuit_on(1, 2, 3, 4)(3, a, b + 1, c),
    ),
    "circuit of constants": Case("var s binary", "circuit([2, 3, 1])", ints(0, 1), lambda _: True),
    "circuit of two rounds": Case(
        "var s binary", "circuit([2, 1, 4, 3])", ints(0, 1), lambda _: False
    ),
    "regular": Case(
        AUTOMATON + "var x[1..4] binary",
        "regular(x, delta, 1, 1..2)",
        ints(0, 1, 4),
        lambda *x: accepts(x, NO_TWO_ONES, 1, {1, 2}),
    ),
    "regular with symbols that it lacks": Case(
        AUTOMATON + "var x[0..2] in -1..2",
        "regular(x, delta, 2, {1})",
        ints(-1, 2, 3),
        lambda *x: accepts(x, NO_TWO_ONES, 2, {1}),
    ),
    "regular from a variable state": Case(
        AUTOMATON + "var x[1..1] binary; var start in 0..3",
        "regular(x, delta, start, {2})",
        ints(0, 1) + ints(0, 3),
        lambda x, start: accepts([x], NO_TWO_ONES, start, {2}),
    ),
    "regular on the empty word": Case(
        AUTOMATON + "var x[3..0] binary; var start in 0..3",
        "regular(x, delta, start, {2, 3})",
        ints(0, 3),
        lambda start: accepts([], NO_TWO_ONES, start, {2, 3}),
    ),
    "regular that accepts nothing": Case(
        AUTOMATON + "var x[1..2] binary",
        "regular(x, delta, 1, {})",
        ints(0, 1, 2),
        lambda *_: False,
    ),
    "regular on lists": Case(
        "var a, b in 0..3",
        "regular([a, 2, b], [[1, 2], [2, 1]], 1, {1})",
        ints(0, 3, 2),
        lambda a, b: accepts([a, 2, b], {(1, 1): 1, (1, 2): 2, (2, 1): 2, (2, 2): 1}, 1, {1}),
    ),
    "regular with a variable automaton": Case(
        "var x[1..2] binary; var delta[1..2, 0..1] in 1..2",
        "regular(x, delta, 1, {2})",
        ints(0, 1, 2) + ints(1, 2, 4),
        lambda a, b, *delta: accepts([a, b], by(NO_TWO_ONES, delta), 1, {2}),
    ),
    "regular on text": Case(
        CITIES + 'set State = {"fresh", "tired"}; set Shift = {"work", "rest"}\n'
        'param delta[State, Shift] in State = [["tired", "fresh"], ["tired", "fresh"]]\n'
        "var x[City] in Shift",
        'regular(x, delta, "fresh", {"tired"})',
        ints(6, 7, 3),
        lambda *x: x[-1] == 6,
    ),
}

FORMULAS = {
    "cumulative": Case(
        "var s[1..3] in 0..2",
        "cumulative(s, [2, 1, 2], [1, 2, 2], 3)",
        ints(0, 2, 3),
        lambda *s: fits(s, [2, 1, 2], [1, 2, 2], 3),
    ),
    "cumulative with no time and no use": Case(
        "var s[1..4] in 0..1",
        "cumulative(s, [0, 2, 2, 1], [5, 0, 2, 1], 2)",
        ints(0, 1, 4),
        lambda *s: fits(s, [0, 2, 2, 1], [5, 0, 2, 1], 2),
    ),
    "cumulative of variables": Case(
        "var s in -1..1; var d, u, c in -1..2",
        "cumulative([s, 0], [d, 1], [u, 1], c)",
        ints(-1, 1) + ints(-1, 2, 3),
        lambda s, d, u, c: fits([s, 0], [d, 1], [u, 1], c),
    ),
    "cumulative of one": Case(
        "var d, u in 0..2",
        "cumulative([0], [d], [u], 1)",
        ints(0, 2, 2),
        lambda d, u: fits([0], [d], [u], 1),
    ),
    "cumulative of none": Case(
        "var s[1..0] binary; var c in -1..1",
        "cumulative(s, s, s, c)",
        ints(-1, 1),
        lambda c: fits([], [], [], c),
    ),
    "cumulative on text": Case(
        CITIES + 'param d[City] = {"Hull": 1, "York": 2, "New York": 2}; var s[City] in 0..2',
        "cumulative(s, d, [d[c] for c in City], 3)",
        ints(0, 2, 3),
        lambda *s: fits(s, [2, 2, 1], [2, 2, 1], 3),
    ),
    "disjunctive": Case(
        "var s[1..3] in 0..3",
        "disjunctive(s, [2, 1, 1])",
        ints(0, 3, 3),
        lambda *s: are_apart(s, [2, 1, 1]),
    ),
    "disjunctive with no time": Case(
        "var s[1..3] in 0..2",
        "disjunctive(s, [2, 0, 1])",
        ints(0, 2, 3),
        lambda *s: are_apart(s, [2, 0, 1]),
    ),
    "disjunctive of variables": Case(
        "var s[1..2] in 0..1; var d[1..2] in -1..2",
        "disjunctive(s, d)",
        ints(0, 1, 2) + ints(-1, 2, 2),
        lambda *values: are_apart(values[:2], values[2:]),
    ),
    "disjunctive of one": Case(
        "var d in -1..1", "disjunctive([4], [d])", ints(-1, 1), lambda d: d >= 0
    ),
    "disjunctive of none": Case(
        "var s[1..0] binary; var a binary", "disjunctive(s, s)", ints(0, 1), lambda _: True
    ),
    "disjunctive on some texts": Case(
        CITIES + "param d[City] = [2, 1, 1]; var s[City] in 0..2\n"
        'set Near = {c for c in City where c != "Hull"}',
        "disjunctive([s[c] for c in Near], d[c] for c in Near)",
        ints(0, 2, 3),
        lambda *s: are_apart(s[:2], [2, 1]),
    ),
    "disjunctive with durations in another order": Case(
        "var s[{4, 1}] in 0..2; param d[{1, 4}] = [1, 2]",
        "disjunctive(s, d)",
        ints(0, 2, 2),
        lambda *s: are_apart(s, [2, 1]),
    ),
    "disjunctive on tuples": Case(
        "set Step = {(2, 1), (1, 1), (1, 2)}; param d[Step] = [2, 1, 1]; var s[Step] in 0..3",
        "disjunctive(s, d)",
        ints(0, 3, 3),
        lambda *s: are_apart(s, [2, 1, 1]),
    ),
    "table": Case(
        "param rows[1..3, 0..1] = [[1, 2], [2, 0], [1, 2]]; var x[1..2] in 0..2",
        "table(x, rows)",
        ints(0, 2, 2),
        lambda *x: x in [(1, 2), (2, 0)],
    ),
    "table of tuples": Case(
        "set R = {(1, 2, 0), (0, 0, 0), (2, 1, 9)}; var a, b in 0..2",
        "table([a, b, 0], R)",
        ints(0, 2, 2),
        lambda *x: x in [(1, 2), (0, 0)],
    ),
    "table of variables": Case(
        "var a, b, c in 0..2",
        "table([a, b], [[c, 1], [b, c]])",
        ints(0, 2, 3),
        lambda a, b, c: (a, b) in [(c, 1), (b, c)],
    ),
    "table of one column": Case(
        "var a in 0..3", "table([a], [[1], [3]])", ints(0, 3), lambda a: a in (1, 3)
    ),
    "table with no row": Case(
        "param rows[1..0, 1..1] = 0; var a binary", "table([a], rows)", ints(0, 1), lambda _: False
    ),
    "table with no column": Case(
        "param rows[1..2, 1..0] = 0; var x[1..0] binary; var a binary",
        "table(x, rows)",
        ints(0, 1),
        lambda _: True,
    ),
    "table of text": Case(
        CITIES + 'set Road = {("York", "Hull"), ("Hull", "New York")}; var x[1..2] in City',
        "table(x, Road)",
        ints(1, 3, 2),
        lambda *x: x in [(1, 3), (3, 2)],
    ),
    "table with rows and columns by text": Case(
        CITIES + 'set Two = {"Hull", "York"}; param rows[Two, City] = [[1, 0, 1], [0, 0, 1]]\n'
        "var x[City] binary",
        "table(x, rows)",
        ints(0, 1, 3),
        lambda *x: x in [(1, 0, 1), (0, 0, 1)],
    ),
    "inverse": Case(
        "var f[1..3], g[1..3] in 1..3",
        "inverse(f, g)",
        ints(1, 3, 6),
        lambda *v: are_inverse(by((1, 2, 3), v[:3]), by((1, 2, 3), v[3:])),
    ),
    "inverse with room to leave": Case(
        "var f[0..1] in 1..3; var g[2..3] in 0..2",
        "inverse(f, g)",
        ints(1, 3, 2) + ints(0, 2, 2),
        lambda *v: are_inverse(by((0, 1), v[:2]), by((2, 3), v[2:])),
    ),
    "inverse of itself": Case(
        "var f[1..3] in 1..3",
        "inverse(f, f)",
        ints(1, 3, 3),
        lambda *f: are_inverse(by((1, 2, 3), f), by((1, 2, 3), f)),
    ),
    "inverse of constants": Case(
        "var g[1..3] in 1..3", "inverse([2, 3, 1], g)", ints(1, 3, 3), lambda *g: g == (3, 1, 2)
    ),
    "inverse of unlike sizes": Case(
        "var a, b, c in 1..2", "inverse([a], [b, c])", ints(1, 2, 3), lambda *_: False
    ),
    "inverse of one": Case(
        "var a, b in 0..2", "inverse([a], [b])", ints(0, 2, 2), lambda *v: v == (1, 1)
    ),
    "inverse of none": Case(
        "var f[1..0] binary; var a binary", "inverse(f, f)", ints(0, 1), lambda _: True
    ),
    "inverse from text to numbers": Case(
        'set Two = {"b", "a"}; set S = {9, 4}; var f[Two] in S; var g[S] in Two',
        "inverse(f, g)",
        [(9, 4)] * 2 + ints(1, 2, 2),
        lambda *v: are_inverse(by((1, 2), v[:2]), by((9, 4), v[2:])),
    ),
    "one_hot over a set": Case(
        "var a in -1..5; var flag[{5, -1, 2}] in -1..1",
        "one_hot(a, flag)",
        ints(-1, 5) + ints(-1, 1, 3),
        lambda a, *flags: is_hot(a, by((5, -1, 2), flags)),
    ),
    "one_hot of a constant": Case(
        "var a, b in 0..2", "one_hot(2, [a, b])", ints(0, 2, 2), lambda *v: v == (0, 1)
    ),
    "one_hot of none": Case(
        "var flag[1..0] binary; var a binary", "one_hot(a, flag)", ints(0, 1), lambda _: False
    ),
    "all_different on a triangle": Case(
        "var x[1..3] in 0..3",
        "all_different(x[j] - x[i] for i in 1..3, j in i+1..3)",
        ints(0, 3, 3),
        lambda *x: are_different(*(b - a for a, b in combinations(x, 2))),
    ),
    "all_different of text": Case(
        CITIES + "var a, b in City",
        'all_different([a, "Hull", b])',
        ints(1, 3, 2),
        lambda a, b: are_different(a, 3, b),
    ),
}
CASES = WITH_VARIABLES | FORMULAS


@pytest.mark.parametrize("name", CASES)
def test_a_gadgets_solutions_match_its_python_meaning_one_to_one(name):
    case = CASES[name]
    compiled = ilpc.compile_string(case.text(case.call))
    found = source_solutions(compiled)
    # The gadget's own variables come last.
    assert [solution[: len(case.box)] for solution in found] == sorted(case.solutions())
    assert_one_to_one(case.text(case.call), found, methods=["tight"])
    assert compiled.count() == len(found)


def source_solutions(compiled):
    return on_source(compiled.linear, solutions_of(compiled.linear))


@pytest.mark.parametrize("name", FORMULAS)
@pytest.mark.parametrize(
    ("use", "meaning"),
    [("not {}", lambda _, holds: not holds), ("on -> {}", lambda on, holds: holds or not on)],
    ids=["negated", "guarded"],
)
def test_a_gadget_without_local_variables_can_be_used_as_a_formula(name, use, meaning):
    case = FORMULAS[name]
    compiled = ilpc.compile_string(case.text(f"var on binary\n{use.format(case.call)}"))
    points = product(*case.box, (0, 1))
    expected = [point for point in points if meaning(point[-1], case.holds(*point[:-1]))]
    assert source_solutions(compiled) == sorted(expected)


@pytest.mark.parametrize("name", ["circuit", "regular"])
def test_a_gadget_with_local_variables_cannot_be_used_as_a_formula(name):
    case = WITH_VARIABLES[name]
    assert "variables" in error_of(case.text(f"not {case.call}")).splitlines()[0]


@pytest.mark.parametrize(
    "call",
    ["cumulative(x, [1], [1, 1], 1)", "disjunctive(x, [1, 1, 1])", "table(x, [[1, 1, 1]])"],
)
def test_arrays_of_unlike_lengths_are_refused(call):
    text = f"import {call.partition('(')[0]}\nvar x[1..2] binary\n{call}"
    assert "needs one" in error_of(text)


@pytest.mark.parametrize("call", ["cumulative(x, [1, 1], [1, 1], 1)", "disjunctive(x, [1, 1])"])
def test_the_arrays_of_tasks_are_matched_by_index_and_not_by_position(call):
    text = f"import {call.partition('(')[0]}\nvar x[0..1] binary\n{call}"
    assert "this index is 0, but `duration` has only 1..2" in error_of(text)
