"""Each operator's value, range, narrowing and SMT-LIB text, against its meaning on a whole box."""

import random
from contextlib import suppress
from fractions import Fraction
from itertools import product

import pytest

from ilpc import Limits
from ilpc.compiler.operators import SIGNATURES
from ilpc.dsl.base.numbers import INFINITY, divide
from ilpc.dsl.base.source import Source
from ilpc.dsl.loader import load_spec, supplying
from ilpc.engine import smt
from ilpc.engine.evaluation import Ground
from ilpc.engine.narrowing import Infeasible, narrow, range_of
from ilpc.engine.operators import READINGS
from ilpc.engine.smt_text import Translator
from ilpc.engine.terms import GroundTerm, compare, operation, variable
from support import terms
from support.terms import ARRAY, CALLS, HEAD

LOWS, HIGHS = [-3, -2, 0], [3, 2, 1]
TERMS = terms.TERMS | terms.ON_THE_ARRAY


def read(text):
    source = Source.from_text(f"{HEAD}{ARRAY}; minimize {text}")
    goal = Ground(load_spec(source, supplying({}), Limits(), SIGNATURES), Limits()).problem().goal
    columns = [*map(variable, (0, 1, 2, 0, 1)), GroundTerm(0, {0: 1, 1: -1})]
    return goal.substituted(columns.__getitem__)


def values(text, lows, highs):
    points = product(*(range(low, high + 1) for low, high in zip(lows[:2], highs, strict=False)))
    exact = ((point, Fraction(TERMS[text](*point))) for point in points)
    return {point: divide(value.numerator, value.denominator) for point, value in exact}


def boxes():
    draw = random.Random(0)
    for _ in range(150):
        ends = [sorted(draw.randint(*own) for _ in "ab") for own in zip(LOWS, HIGHS, strict=True)]
        yield draw, [low for low, _ in ends], [high for _, high in ends]


def test_the_terms_use_every_reading_that_takes_variables():
    def names(term):
        for _, (name, operands, _) in term.operations:
            yield name
            yield from (inner for operand in operands for inner in names(operand))

    unused = READINGS.keys() - {name for text in TERMS for name in names(read(text))}
    assert not any(SIGNATURES[name.split()[0]].takes_variables for name in unused)


@pytest.mark.parametrize("text", TERMS)
def test_the_value_is_exact_and_lies_in_the_range(text):
    term = read(text)
    assert all(term.value(point) == value for point, value in values(text, LOWS, HIGHS).items())
    for _, lows, highs in boxes():
        low, high = range_of(term, lows, highs)
        assert all(low <= value <= high for value in values(text, lows, highs).values())


@pytest.mark.parametrize("text", CALLS)
def test_the_range_holds_the_values_when_a_bound_is_infinite(text):
    for lows, highs in (([-INFINITY] * 3, HIGHS), (LOWS, [INFINITY] * 3)):
        low, high = range_of(read(text), lows, highs)
        assert all(low <= value <= high for value in values(text, LOWS, HIGHS).values())


@pytest.mark.parametrize("text", TERMS)
def test_narrowing_loses_no_point(text):
    term = read(text)
    for draw, lows, highs in boxes():
        table = values(text, lows, highs)
        low, high = sorted(draw.choice([*table.values(), -INFINITY, INFINITY]) for _ in "ab")
        wanted = [point for point, value in table.items() if low <= value <= high]
        kept = []
        with suppress(Infeasible):
            if wanted:
                narrow(term, (low, high), lows, highs)
            kept = list(values(text, lows, highs))
        assert set(wanted) <= set(kept), (low, high)


@pytest.mark.sweep(every=3)
@pytest.mark.parametrize("text", TERMS)
@pytest.mark.parametrize("trust_bounds", [True, False])
def test_z3_finds_no_other_value(text, trust_bounds):
    term = read(text)

    def differs(point, value):
        at = (compare(variable(index), "=", GroundTerm(own)) for index, own in enumerate(point))
        return operation("and", *at, compare(term, "!=", GroundTerm(value)))

    table = values(text, LOWS, HIGHS)
    for wrong_at, is_found in ((None, False), ((1, 1), True)):
        cases = (differs(point, value + (point == wrong_at)) for point, value in table.items())
        translator = Translator(LOWS, HIGHS, trust_bounds)
        answer = smt.ask(translator, [translator.formula(operation("or", *cases))])
        assert (answer is not None) == is_found
