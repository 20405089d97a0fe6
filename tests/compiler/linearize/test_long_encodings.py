"""The ways that the strong rules take only in large models give exactly the spec's solutions."""

import random
from itertools import product

import pytest

import ilpc
from ilpc.check import source_problem
from ilpc.compiler.bounds import probing
from ilpc.compiler.bounds.domain import Domain
from ilpc.compiler.linearize.case_values import CaseValues
from support.brute import assert_solutions
from support.random_models import AS_IF_LARGE

TABLE = [4, 0, 2, 2, 5, 1, 0]
HEAD = f"param T[0..6] = {TABLE}; var y in 0..6; var x[0..2] in 0..2; T[y] <= 4; "
EACH = " for i in 0..2"


def for_each(holds):
    return lambda y, x: all(holds(y, x, i) for i in range(3))


FORMS = {
    "y not in {0, 2, 3, 9}": lambda y, x: y not in (0, 2, 3),
    "8 - 2*y in {-4, 1, 2, 6, 7, 8}": lambda y, x: 8 - 2 * y in (-4, 2, 6, 8),
    "T[y] + y in {1, 4, 5}": lambda y, x: TABLE[y] + y in (1, 4, 5),
    "x[i] = 1 <-> y in {i, 2*i + 2}" + EACH:
        for_each(lambda y, x, i: (x[i] == 1) == (y in (i, 2 * i + 2))),
    "x[i] = 1 <-> y <= 2*i" + EACH: for_each(lambda y, x, i: (x[i] == 1) == (y <= 2 * i)),
    "x[i] >= T[y] - i" + EACH: for_each(lambda y, x, i: x[i] >= TABLE[y] - i),
    "y != x[i] + 2*i" + EACH: for_each(lambda y, x, i: y != x[i] + 2 * i),
    "x[0] != x[1]; x[2] >= 1 -> T[y] != 2*x[1]":
        lambda y, x: x[0] != x[1] and (x[2] < 1 or TABLE[y] != 2 * x[1]),
    "x[y mod 3] + T[y mod 3] <= 3": lambda y, x: x[y % 3] + TABLE[y % 3] <= 3,
    "x[x[i]] + i <= T[x[i] + i]" + EACH: for_each(lambda y, x, i: x[x[i]] + i <= TABLE[x[i] + i]),
    "x[i] <= x[y mod 3]" + EACH: for_each(lambda y, x, i: x[i] <= x[y % 3]),
    "x[i] = 1 -> y not in {0, 2, 3, 6}" + EACH:
        for_each(lambda y, x, i: x[i] != 1 or y not in (0, 2, 3, 6)),
    "x[x[0]] <= T[y] - x[1]": lambda y, x: x[x[0]] <= TABLE[y] - x[1],
    "x[i] + 1 >= abs(y - 2*i) - i" + EACH:
        for_each(lambda y, x, i: x[i] + 1 >= abs(y - 2 * i) - i),
    "x[0] != x[1]; x[1] != x[2]; x[i] >= 1 -> y = x[i] + i" + EACH:
        for_each(lambda y, x, i: x[0] != x[1] != x[2] and (x[i] < 1 or y == x[i] + i)),
    "x[i+1] = T[x[i] + 1] for i in 0..1":
        lambda y, x: all(x[i + 1] == TABLE[x[i] + 1] for i in (0, 1)),
    "sum(T[x[j] + i]*(x[2 - j] >= j) for j in 0..1) <= 4" + EACH:
        for_each(lambda y, x, i: sum(TABLE[x[j] + i] * (x[2 - j] >= j) for j in (0, 1)) <= 4),
}  # fmt: skip


@pytest.mark.parametrize("sizes", [[], AS_IF_LARGE], ids=["as it is", "as if large"])
@pytest.mark.parametrize("form", FORMS)
def test_rows_are_one_to_one_and_proved(form, sizes, monkeypatch):
    monkeypatch.setattr(source_problem, "MOST_LISTED", -1)
    for size in sizes:
        monkeypatch.setattr(*size)
    box = product(range(7), *[range(3)] * 3)
    expected = [(y, *x) for y, *x in box if TABLE[y] <= 4 and FORMS[form](y, x)]
    compiled = ilpc.compile_string(HEAD + form, formulation="strong")
    assert expected
    assert_solutions(compiled, "linear", expected, None, [form])
    assert compiled.check().status == "proved"


def test_a_long_table_over_a_set_with_gaps():
    members = sorted(random.Random(1).sample(range(200), 70))
    text = f"set S = {set(members)}; let T[i in S] = i*i mod 11; var z in S; T[z] <= 4"
    expected = [(z,) for z in members if z * z % 11 <= 4]
    assert_solutions(ilpc.compile_string(text, formulation="strong"), "linear", expected, None, [])


def test_small_rows_name_their_formulation_if_the_strong_lemma_would_differ():
    text = (
        "var b[1..70] binary; var x[1..70] in 0..3; sum(b[i] for i in 1..70) = 1; "
        "sum(b[i]*x[i] + i*b[i] for i in 1..70) <= 40"
    )
    small, strong = (ilpc.compile_string(text, formulation=f).linear for f in ("small", "strong"))
    assert (small.formulation, strong.formulation) == ("small", "strong")


def test_case_values_agree_with_their_list():
    draw = random.Random(2)
    for _ in range(500):
        count = draw.randint(1, 25)
        cases = draw.sample(range(count), min(count, draw.choice([0, 1, 3, 25])))
        added = {case: draw.choice([-7, -1, 1, 2]) for case in cases}
        first, step = draw.randint(-9, 9), draw.randint(-3, 3)
        values = CaseValues(range(10, 10 + count), first, step, added)
        listed = [first + step * case + added.get(case, 0) for case in range(count)]
        assert values.listed() == listed
        for most in (0, 1, 2, 12):
            assert values.has_more_values_than(most) == (len(set(listed)) > most)
        thresholds = sorted(draw.sample(range(-30, 30), 4))
        for value in (*thresholds, listed[0], listed[-1]):
            assert values.binaries_at(value) == [10 + k for k, v in enumerate(listed) if v == value]
        signs = [[(value > each) - (value < each) for each in thresholds] for value in listed]
        changes = {case for case in range(1, count) if signs[case] != signs[case - 1]}
        cuts = list(values.cuts(thresholds))
        assert cuts == sorted({0, count, *changes, *cuts}) and (cuts[0], cuts[-1]) == (0, count)


def test_a_probe_past_its_ration_loses_no_solution(monkeypatch):
    monkeypatch.setattr(probing, "_TERMS_FOR_ALL_PROBES", -(10**9))
    monkeypatch.setattr(probing, "_TERMS_NEARBY", 2)
    draw, tops, refuted = random.Random(3), [1, 1, 1, 3, 3], 0
    points = list(product(*(range(top + 1) for top in tops)))
    for _ in range(300):
        rows = [
            (
                {c: draw.choice([-2, -1, 1, 2]) for c in draw.sample(range(5), 2)},
                -draw.randint(0, 2),
            )
            for _ in range(10)
        ]
        literals = [(column, draw.randint(0, 1)) for column in draw.sample(range(3), 2)]
        prober = probing.Prober(rows, lambda column: Domain(0, tops[column]), is_rationed=True)
        narrowed = prober.narrowed_by(literals, 100)
        refuted += narrowed is None
        for point in (p for p in points if all(p[c] == value for c, value in literals)):
            if all(sum(a * point[c] for c, a in terms.items()) + k <= 0 for terms, k in rows):
                assert all(low <= point[c] <= high for c, (low, high, _) in narrowed.items())
    assert refuted > 30
