"""Every function of the language against its meaning, wherever it can stand."""

from fractions import Fraction
from itertools import product

import pytest

import ilpc
from ilpc.compiler.operators import OPERATORS, SIGNATURES
from ilpc.dsl.resolving.functions import RESERVED
from ilpc.engine.operators import READINGS
from support import ROOT
from support.brute import assert_one_to_one, error_of
from support.functions import MEANINGS
from support.symbolic import assert_same_solutions
from support.terms import BOX, HEAD, ON_VARIABLES, arity

CONSTANTS = [-(10**30), -3, Fraction(-1, 2), 0, Fraction(1, 4), 1, Fraction(5, 3), 2**100]


def call(name, *operands):
    """With the operands repeated, or cut off, to fit."""
    return f"{name}({', '.join(fitted(name, *operands))})"


def fitted(name, *operands):
    return (operands * arity(name))[: arity(name)]


def meaning(name, *operands):
    return MEANINGS[name](*fitted(name, *operands))


def test_the_compiler_the_engine_the_tests_and_the_manual_have_the_same_functions():
    assert sorted(MEANINGS) == sorted(SIGNATURES)
    assert OPERATORS.keys() <= READINGS.keys()
    manual = (ROOT / "docs/language.md").read_text(encoding="utf-8")
    assert [name for name in SIGNATURES if f"`{name}" not in manual] == []


@pytest.mark.parametrize("name", MEANINGS)
def test_a_function_has_the_right_value_on_constants_alone_and_in_a_family(name):
    defined = []
    for operands in product(CONSTANTS, repeat=min(arity(name), 2)):
        if meaning(name, *operands) is None:
            assert error_of(f"\nminimize {call(name, *map(str, operands))}").startswith(
                "<string>:2"
            )
        else:
            defined.append(operands)
    firsts, lasts = ([operands[at] for operands in defined] for at in (0, -1))
    text = f"""
        param n; param a[1..n]; param b[1..n]; var x[1..n] in 1..1
        param c[1..n]; assert {call(name, "a[i]", "b[i]")} = c[i] for i in 1..n
        minimize sum({call(name, "a[i]", "b[i]")}*x[i] for i in 1..n) + {call(name, "a[n]", "b[n]")}
    """
    values = [meaning(name, *each) for each in defined]
    model = ilpc.compile_string(text, {"n": len(defined), "a": firsts, "b": lasts, "c": values})
    goal = model.linear.objective
    assert [goal.terms.get(f"x[{i}]", 0) for i in range(1, len(values) + 1)] == values
    assert goal.constant == values[-1]
    assert model.check().status == "proved"


@pytest.mark.parametrize("name", sorted(MEANINGS.keys() - ON_VARIABLES))
def test_a_function_of_constants_refuses_a_variable(name):
    assert "must be constant" in error_of(f"var x in 1..2; minimize {call(name, 'x')}")


@pytest.mark.parametrize("name", ON_VARIABLES)
def test_a_function_is_one_to_one_in_a_sum_whose_instances_have_different_bounds(name):
    ranges = [(-2, -1), (-1, 0), (-1, 1), (0, 0), (0, 1), (1, 2)]
    text = f"""
        param low[1..6]; param high[1..6]; var x[i in 1..6] in low[i]..high[i]
        minimize sum(i*{call(name, "x[i]", "1 - x[i]")} for i in 1..6)
    """
    assert_one_to_one(
        text,
        list(product(*(range(low, high + 1) for low, high in ranges))),
        dict(zip(("low", "high"), zip(*ranges, strict=True), strict=True)),
        methods=["tight"],
        goal=lambda at: sum(i * meaning(name, x, 1 - x) for i, x in enumerate(at, 1)),
    )


@pytest.mark.parametrize("name", ON_VARIABLES)
@pytest.mark.parametrize(("sign", "outcomes"), [("<=", {-1, 0}), ("=", {0}), (">", {1})])
def test_a_function_is_one_to_one_alone_on_one_side_of_a_comparison(name, sign, outcomes):
    def holds(x, y):
        gap = meaning(name, x, 1 - y) - y
        return (gap > 0) - (gap < 0) in outcomes

    expected = [(x, y, p) for x, y, p in BOX if not p or holds(x, y)]
    text = f"{HEAD}p -> {call(name, 'x', '1 - y')} {sign} y"
    assert_one_to_one(text, expected, methods=["tight"])


@pytest.mark.parametrize("name", ON_VARIABLES)
@pytest.mark.parametrize("bound", [-1, 0, 1, 2])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_functions_interval_loses_no_value_of_an_operand(name, bound, sign):
    term = f"{sign}*{call(name, 't/2', '1')}"
    expected = [(t,) for t in range(-9, 10) if sign * meaning(name, Fraction(t, 2), 1) <= bound]
    assert_one_to_one(
        f"var t integer; {term} <= {bound}; -9 <= t <= 9", expected, methods=["tight"]
    )


@pytest.mark.parametrize("name", ON_VARIABLES)
def test_with_symbols_a_function_is_right_or_asks_for_values(name, saved):
    term = f"{call(name, 'x - n', 'y')} + {call(name, 'n - 1', '1')}*y"
    spec = saved(f"param n; assert n >= 0; var x in -n..2*n; var y in -1..1; minimize {term}")
    for stage in ("linear", "equality"):
        try:
            text = ilpc.symbolic(spec, stage=stage)
        except ilpc.IlpcError as failure:
            assert "needs values" in str(failure)
        else:
            for n in range(3):
                assert_same_solutions(spec, text, {"n": n})


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_new_function_takes_no_name_from_a_spec(name):
    assert ilpc.compile_string(f"var {name} in 0..2; {name} >= 1").count() == 2
    own = f"var x in 0..9; gadget {name}(a) = a + 7; x = {name}(1)"
    if name in RESERVED:
        assert "built-in" in error_of(own)
    else:
        assert list(ilpc.compile_string(own).solutions()) == [{"x": 8}]
        assert "before it has a value" in error_of(f"let k = {name}(1); {own}")
