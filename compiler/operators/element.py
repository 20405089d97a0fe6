"""`x[y]` for an array of variables.

Mathematics: with the bits b of y, h = x[k] wherever b are the bits of k.
Needs: y is whole, and within 0..(number of elements − 1).
Adds: the bits of y, one column, and two rows for each element.
"""

import operator
from functools import partial

from ilpc.compiler.bounds.intervals import Image, Quantity, Sum, hull
from ilpc.compiler.declare.operator import Operator, only_on_constants
from ilpc.compiler.families.num import Num, pointwise
from ilpc.compiler.families.questions import count_or_rerun
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.rules.bits import series_of_bits, two_to
from ilpc.compiler.linearize.rules.series import Series, Unrolled
from ilpc.compiler.model.polynomial import Poly
from ilpc.dsl.base.numbers import floor_divide


def interval(*elements: Quantity) -> Quantity:
    """`x[y]` for interval arithmetic: the hull of the elements that it may be."""
    return Image(hull, elements, whole=True) if elements else Sum(0)


def rows(builder: Builder, elements: Series, position: Poly) -> Poly:
    """The element at a variable position, counted from 0, as a helper column."""
    # Indices that partly cancel, as in x[y, 1 - y], reach only a run of the elements.
    first, last = map(count_or_rerun, builder.bounds(position))
    reached = elements.run(first, last - first + 1)
    if isinstance(reached, Unrolled) and first == last:
        return reached.items[0]
    operands = [position - first, *reached.as_operands()]
    return builder.shared("element", operands, partial(_define, reached))[0]


def _define(elements: Series, builder: Builder, position: Poly, *operands: Poly) -> list[Poly]:
    """Add a helper column for `x[y]`, and for each element big-M rows that equate the two where the
    bits of `position` select that element."""
    _, digits = series_of_bits(builder, position)
    elements = elements.of_operands(operands)
    operation, read, over = elements.item_at(position)
    result = builder.helper("element", elements.hull(builder), operation, *read, over=over)
    for step, number, element in elements.steps(builder):
        differing = digits.total(step, partial(_differs_from, number))
        step.row(result - element, "=", "the element at an index", off=differing)
    return [result]


def _differs_from(number: Num, _: Builder, place: Num, digit: Poly) -> Poly:
    """1 if the position's bit `digit` differs from the bit of `number` at that place, else 0."""
    # This runs for each bit of each element, so plain numbers take the short way.
    if isinstance(number, int) and isinstance(place, int):
        return digit.complement() if number >> place & 1 else digit
    own = pointwise(operator.mod, pointwise(floor_divide, number, two_to(place)), 2)
    return digit * (1 - 2 * own) + own


OPERATORS = [Operator("element", only_on_constants, interval, rows, None, is_called=False)]
