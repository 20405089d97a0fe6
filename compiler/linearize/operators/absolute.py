"""`abs`.

Mathematics: |e| is `if e ≥ 0 then e else −e`.
Needs: nothing.
Adds: two columns, unless the bounds give e one sign.
"""

from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.operators.choice import choice
from ilpc.compiler.linearize.operators.comparison import comparison
from ilpc.compiler.polynomial import Poly
from ilpc.compiler.values import greatest, surely


def absolute(builder: Builder, value: Poly) -> Poly:
    low, high = builder.bounds(value)
    if surely(high <= 0):
        return -value
    is_positive = comparison(builder, value, ">=")
    return choice(builder, is_positive, value, -value, (0, greatest(-low, high)))
