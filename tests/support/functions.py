"""What each function of the language means, in plain Python. Its tests are all made from this."""

import math
from fractions import Fraction

_LOGARITHMS = {Fraction(2) ** k: k for k in range(-200, 200)}

# A meaning takes integers and `Fraction`s, and gives None where the function has no value.
MEANINGS = {
    "abs": abs,
    "ceil": math.ceil,
    "floor": math.floor,
    "log2": _LOGARITHMS.get,
    "max": lambda *operands: max(operands),
    "min": lambda *operands: min(operands),
    "sign": lambda operand: (operand > 0) - (operand < 0),
}
