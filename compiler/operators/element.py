"""`x[y]` for an array of variables.

Mathematics: with the bits b of y, h = x[k] wherever b are the bits of k.
Needs: y is whole, and within 0..(number of elements − 1).
Adds: the bits of y, one column, and two rows for each element.
"""

from collections.abc import Sequence
from functools import reduce

from ilpc.compiler.declare.intervals import Image, Quantity, Sum, hull
from ilpc.compiler.declare.operator import Operator, only_on_constants
from ilpc.compiler.families.num import greatest, least
from ilpc.compiler.families.questions import whole_or_rerun
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.rules.bits import bits
from ilpc.compiler.model.polynomial import Poly


def interval(*elements: Quantity) -> Quantity:
    return Image(hull, elements, whole=True) if elements else Sum(0)


def rows(builder: Builder, elements: Sequence[Poly], position: Poly) -> Poly:
    # Indices that partly cancel, as in x[y, 1 - y], reach only a run of the elements.
    first, last = (whole_or_rerun(end, "an index") for end in builder.bounds(position))
    if first == last:
        return elements[first]
    return builder.shared("element", [position - first, *elements[first : last + 1]], _define)[0]


def _define(builder: Builder, position: Poly, *elements: Poly) -> list[Poly]:
    _, digits = bits(builder, position)
    lows, highs = zip(*map(builder.bounds, elements), strict=True)
    bounds = reduce(least, lows), reduce(greatest, highs)
    result = builder.helper("element", bounds, "element", position, *elements)
    for number, element in enumerate(elements):
        differing = (bit.complement() if number >> k & 1 else bit for k, bit in enumerate(digits))
        builder.row(result - element, "=", "the element at an index", off=Poly.sum(differing))
    return [result]


OPERATORS = [Operator("element", only_on_constants, interval, rows, None, is_called=False)]
