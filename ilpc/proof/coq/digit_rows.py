"""The digits of the knapsack row as a system of their own, between it and the equations."""

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

from ilpc.proof import terms as tm
from ilpc.proof.coq.loops import added_up, total
from ilpc.proof.correspondence import Hints
from ilpc.proof.reading.system import LogicalSpec, SpecLine
from ilpc.proof.terms import ZERO, IndexedValue, Proposition, Term, relate


class LemmaNumbers(NamedTuple):
    """The aggregation lemma's U, Delta and M."""

    capacity: Term
    delta: Term
    base: Term


class DigitLayout(NamedTuple):
    """The compiler's hints on the knapsack row: the lemma's numbers, and each digit's place.

    The `places` are those of each equation, of each column's bound, and of the top.
    """

    numbers: LemmaNumbers
    places: Sequence[IndexedValue]


def digit_rows(
    equality: LogicalSpec, knapsack: LogicalSpec, layout: DigitLayout
) -> tuple[LogicalSpec, Hints]:
    """Build the system of the separate equations that the knapsack row adds up.

    They are the rows of `equality`, `column + partner = bound` for each column, and one for the
    total of all columns. The second result defines the values of the columns that aggregation adds.
    """
    *partners, filler = (name for name in knapsack.variables if name not in equality.variables)
    rows, values, columns = list(equality.constraints), {}, list[Term]()
    for (name, family), partner in zip(equality.variables.items(), partners, strict=True):
        elements, high = family.elements, family.high or ZERO
        own, other = elements.body, tm.call(partner, *elements.body.args)
        bound = elements.saying(relate(own + other, "=", high))
        rows.append(SpecLine(bound, family.written, f"the bound of {name}"))
        values[partner] = IndexedValue(elements.indices, high - own)
        columns += (total(elements.steps, each) for each in (own, other))
    capacity = layout.numbers.capacity
    top = Proposition((), (), relate(added_up([*columns, tm.call(filler)]), "=", capacity))
    rows.append(SpecLine(top, knapsack.variables[filler].written, "the top digit"))
    values[filler] = IndexedValue((), capacity - added_up(columns))
    digits = copy(knapsack)
    digits.constraints = rows
    return digits, Hints(values, {})
