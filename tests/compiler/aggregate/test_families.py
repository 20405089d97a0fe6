"""What is done a family at a time, against the same done a row at a time."""

import random

import pytest

import ilpc
from ilpc.compiler.aggregate import families
from ilpc.formats.common import text_columns
from ilpc.formats.common.format import Options
from ilpc.formats.common.json_stream import dump
from ilpc.formats.write.json import document
from support import FORMULATIONS, STAGES


def random_families(seed):
    """Chains, sums that may be empty, coefficients that may be 0, and names that need escapes."""
    draw = random.Random(seed)

    def number():
        return f"(i mod {draw.randint(1, 4)} - {draw.randint(0, 2)})"

    lefts = [
        f"{number()}*x[i] + {number()}*é[i]",
        f"x[i+1] - x[i] + {number()}*é[i]",
        f"sum({number()}*x[j] for j in 1..i mod 4) - é[i]",
        f"x[i]*s[i] + {number()}*é[i]",
    ]
    lines = ["var x[i in 1..12], é[i in 1..12] in i mod 2..1 + i mod 3", "var s[1..12] binary"]
    for left in draw.sample(lefts, draw.randint(1, 3)):
        lines.append(f"{left} {draw.choice(['<=', '=', '>='])} {number()} for i in 1..11")
    return ilpc.compile_string("\n".join(lines), formulation=FORMULATIONS[seed % 2])


def bounds_that_need_a_row(equality):
    """The columns, in order, that no equation bounds by columns that are bounded already."""
    uppers = {each.name: each.upper for each in equality.variables}
    sides = [
        ({name: sign * a for name, a in row.terms.items()}, sign * row.rhs)
        for row in equality.rows
        for sign in (1, -1)
    ]
    bounded, needed = set(), []

    def implied():
        for terms, rhs in sides:
            if all(name in bounded for name, a in terms.items() if a < 0):
                room = rhs - sum(a * uppers[name] for name, a in terms.items() if a < 0)
                yield from (x for x, a in terms.items() if a > 0 and room // a <= uppers[x])

    for name in uppers:
        while new := set(implied()) - bounded:
            bounded |= new
        needed += [name] * (name not in bounded)
        bounded.add(name)
    return needed


@pytest.mark.parametrize("seed", range(30))
def test_aggregating_by_family_and_by_row_gives_the_same_digits(monkeypatch, seed):
    compiled = random_families(seed)
    digits = compiled.knapsack.digits
    with_a_row = [next(iter(each.terms)) for each in digits if each.rule == "upper bound"]
    assert with_a_row == bounds_that_need_a_row(compiled.equality)
    monkeypatch.setattr(families, "_FEW_ENTRIES", 10**9)
    joined = random_families(seed).knapsack
    assert (joined.digits, joined.rows) == (digits, compiled.knapsack.rows)


@pytest.mark.parametrize("seed", range(18))
def test_json_written_by_family_equals_json_written_object_by_object(monkeypatch, seed):
    monkeypatch.setattr(text_columns, "_PARTS_A_PIECE", 40)
    system, factored = random_families(seed).stage(STAGES[seed % 3]), seed % 2 == 0
    one_by_one = "".join(dump(document(system._model, Options(factored))))
    assert system.render("json", factored=factored) == one_by_one
