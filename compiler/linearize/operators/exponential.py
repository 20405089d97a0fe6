"""`c^x` for a constant c: constraint C1 of Jansen, Ohnesorge and Pirotton, for any range.

Mathematics: with x = min x + Σ 2^k·b_k, start from r = 1 and let each bit choose between
r·c^(2^k) and r. The result is c^(min x)·r. A fraction p/q chooses between p^(2^k) and q^(2^k).
Needs: x is whole and not negative.
Adds: the bits of x, and one column and four rows for each bit but the first.
"""

from functools import partial

from ilpc.compiler import values
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.operators.bits import bits
from ilpc.compiler.linearize.operators.choice import choice
from ilpc.compiler.polynomial import Poly
from ilpc.compiler.values import Num, equal, greatest, pointwise, surely


def exponential(builder: Builder, base: Num, exponent: Poly) -> Poly:
    if surely(equal(base, 1)):
        return Poly(1)
    power = partial(builder.constants.power, space=builder.space, span=builder.span)
    low, high = builder.bounds(exponent)
    below = values.denominator(base)
    above = values.as_whole(base * below)
    largest = power(greatest(pointwise(abs, above), below), high - low)
    known = (-largest, largest) if below == 1 else None
    _, digits = bits(builder, exponent)
    result = Poly(1)
    for place, digit in enumerate(digits):
        if_set, if_clear = (result * power(part, 2**place) for part in (above, below))
        result = choice(builder, digit, if_set, if_clear, known)
    return (result * power(base, low)).over(power(below, 2 ** len(digits) - 1))
