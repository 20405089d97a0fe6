"""`T[x]` for a constant table: constraints C2 to C5 of Jansen, Ohnesorge and Pirotton.

Mathematics: the entries, less the least of them, are the digits of one integer Z. Each bit of x,
most significant first, keeps the upper or the lower half of the digits, by Euclidean division.
Needs: x is whole, and within 0..(number of entries − 1).
Adds: the bits of x, and three columns and five rows for each bit but the first.
"""

from collections.abc import Callable, Sequence
from functools import partial

from ilpc.compiler.bounds.intervals import Image, Interval, Quantity
from ilpc.compiler.declare.constants import Call
from ilpc.compiler.declare.operator import Operator
from ilpc.compiler.families.listed_space import ListedArray
from ilpc.compiler.families.num import Num, equal, greatest
from ilpc.compiler.families.questions import proved_or_rerun
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.rules.bits import series_of_bits, two_to
from ilpc.compiler.linearize.rules.choice import Choice
from ilpc.compiler.linearize.rules.series import Chain, Series, Unrolled
from ilpc.compiler.model.columns import Bounds, Definition
from ilpc.compiler.model.polynomial import Poly
from ilpc.compiler.operators.division import by_a_positive
from ilpc.dsl.base.numbers import Exact
from ilpc.dsl.tree import syntax as sx

_LONGEST_TABLE_SEARCHED = 256


def value(call: Call) -> Num:
    """A table's entry at constant indices."""
    assert isinstance(call.node, sx.Constant)
    return call.constants.element(call.node, call.space)


def interval(table: ListedArray, *indices: Quantity) -> Quantity:
    """A table at variable indices, for interval arithmetic."""
    return Image(partial(_reachable, table), indices, False)


def _reachable(table: ListedArray, *indices: Interval) -> Interval:
    """The least and the greatest entry of a constant table at indices within these intervals.

    For a long table, or if no entry is within them, it is the range of the whole table.
    """
    found: list[Exact] = []
    if 0 < len(table.items) <= _LONGEST_TABLE_SEARCHED:
        keys = table.domain.tuples(table.domain.indices.values())
        found = [
            entry
            for key, entry in zip(keys, table.items, strict=True)
            if all(low <= at <= high for at, (low, high) in zip(key, indices, strict=True))
        ]
    return (min(found), max(found)) if found else table.extent


def rows(builder: Builder, entries: Series, position: Poly) -> Poly:
    """The entry at a variable position, counted from 0, as a linear polynomial."""
    whole, scale = entries.cleared()
    if entries.is_family:
        scale = builder.space.let("denominator", scale, at_least=1)
        whole = entries.mapped(lambda entry: entry * scale)
    smallest, largest = whole.hull(builder)
    base = builder.space.let("base", greatest(largest - smallest + 1, 1), at_least=1)
    if proved_or_rerun(equal(base, 1)):
        return Poly(smallest).over(scale)
    power = partial(builder.constants.power, base, space=builder.space, span=builder.span)
    offset, digits = series_of_bits(builder, position, as_a_family=entries.is_family)
    # Indices that partly cancel, as in T[x, 1 - x], reach only a run of the entries.
    reached = whole.run(offset, two_to(digits.count)).mapped(lambda entry: entry - smallest)
    power(reached.count)  # Refuses a Z past the limit before it is built.
    if isinstance(reached, Unrolled):
        joined = _number_from_digits([entry.constant for entry in reached.items], power)
    else:
        joined = reached.total(builder, lambda _, place, entry: entry * power(place)).constant

    def link(step: Builder, place: Num, digit: Poly, rest: Poly) -> Choice:
        """One step of a look-up in a table whose entries are the digits of the number `rest`: keep
        the upper half of them if the index's bit `digit` is 1, else the lower half."""
        return Choice(digit, *by_a_positive(step, rest, Poly(power(two_to(place)))))

    def bounds(place: Num) -> Bounds:
        """Bounds on a number of 2^place digits."""
        return 0, power(two_to(place)) - 1

    start = Poly(builder.space.let("table", joined))
    block = Definition("block", (start, Poly(base), position - offset))
    chain = Chain("digits", start, link, bounds, (base,), is_downward=True, closed_form=block)
    return (digits.followed(builder, chain) + smallest).over(scale)


def _number_from_digits(digits: Sequence[Num], power: Callable[[int], Num]) -> Num:
    """The number Σ digits[k]·power(k), where `power(k)` is the base to the k. It is computed by
    halves, to stay fast."""
    if len(digits) == 1:
        return digits[0]
    middle = len(digits) // 2
    return _number_from_digits(digits[:middle], power) + _number_from_digits(
        digits[middle:], power
    ) * power(middle)


OPERATORS = [Operator("table", value, interval, rows, arguments=None, is_called=False)]
