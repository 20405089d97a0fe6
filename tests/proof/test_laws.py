"""z3 is told nothing but laws. Coq proves those on whole numbers; all are tried on fractions."""

import random
import re
from fractions import Fraction

import pytest

from ilpc.proof import terms as tm
from ilpc.proof.search.laws import ON_FRACTIONS, laws, library
from support.term_values import value_of

WHOLE = [-3, -2, -1, 0, 0, 1, 1, 1, 2, 2, 3, 4]
ANY = [*WHOLE, Fraction(1, 2), Fraction(3, 2), Fraction(-2, 3), Fraction(9, 4)]


def premises_hold(formula, values):
    while formula.op == "implies":
        if not value_of(formula.args[0], values):
            return False
        formula = formula.args[1]
    return True


def test_every_lemma_of_the_file_is_read():
    stated = re.findall(r"(?m)^Lemma (\w+)", library("laws") + ON_FRACTIONS)
    assert list(laws()) == stated


@pytest.mark.sweep(every=4)
@pytest.mark.parametrize("name", laws())
def test_a_law_holds_where_its_variables_may_be_fractions(name):
    variables, formula = laws()[name]
    formula = tm.substituted(formula, {"P": tm.relate(tm.index("P"), "<", 1)})
    draw, used = random.Random(0), 0
    for _ in range(1500):
        values = {each: draw.choice(WHOLE if each >= "i" else ANY) for each in variables}
        try:
            assert value_of(formula, values), values
            used += premises_hold(formula, values)
        except ZeroDivisionError:
            # These two hold whatever value is given to a power of 0 or to a quotient by it.
            assert name in ("power_over", "any_power_sign"), values
    assert used >= 3
