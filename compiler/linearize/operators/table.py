"""`T[x]` for a constant table: constraints C2 to C5 of Jansen, Ohnesorge and Pirotton.

Mathematics: the entries, less the least of them, are the digits of one integer Z. Each bit of x,
most significant first, keeps the upper or the lower half of the digits, by Euclidean division.
Needs: x is whole, and within 0..(number of entries − 1).
Adds: the bits of x, and three columns and five rows for each bit but the first.
"""

from collections.abc import Callable, Sequence
from functools import partial, reduce

from ilpc.compiler import values
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.operators.bits import bits
from ilpc.compiler.linearize.operators.choice import choice
from ilpc.compiler.linearize.operators.division import divided
from ilpc.compiler.polynomial import Poly, common_denominator
from ilpc.compiler.values import Num, equal, greatest, least, surely


def table(builder: Builder, entries: Sequence[Num], position: Poly) -> Poly:
    scale = common_denominator(map(Poly, entries))
    whole = [values.as_whole(entry * scale) for entry in entries]
    smallest = reduce(least, whole)
    base = reduce(greatest, whole) - smallest + 1
    if surely(equal(base, 1)):
        return Poly(entries[0])
    if not values.everywhere(base >= 1):
        raise values.NeedsValues("the spread of a table's entries")
    power = partial(builder.constants.power, base, space=builder.space, span=builder.span)
    offset, digits = bits(builder, position)
    # Indices that partly cancel, as in T[x, 1 - x], reach only a run of the entries.
    whole = whole[values.settle(offset, "the first entry") :][: 2 ** len(digits)]
    power(len(whole))  # Refuses a Z past the limit before it is built.
    rest = Poly(_joined([entry - smallest for entry in whole], power))
    for place, digit in reversed(list(enumerate(digits))):
        half = power(2**place)
        upper, lower = divided(builder, rest, Poly(half))
        rest = choice(builder, digit, upper, lower, (0, half - 1))
    return (rest + smallest).over(scale)


def _joined(digits: Sequence[Num], power: Callable[[int], Num]) -> Num:
    """The number with these digits, least significant first. By halves, to stay fast."""
    if len(digits) == 1:
        return digits[0]
    middle = len(digits) // 2
    return _joined(digits[:middle], power) + _joined(digits[middle:], power) * power(middle)
