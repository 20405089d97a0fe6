"""Terms in x and y that use every rule and operator, each with its meaning."""

from fractions import Fraction
from itertools import cycle, islice, product

from ilpc.compiler.operators import SIGNATURES
from support.functions import MEANINGS

TABLE = [7, -3, 0, 7, 12, -8, 1]
# For each rule, and each operator with a syntax of its own: terms that use it, and what they mean.
BY_MODULE = {
    "bits": {"x*y": lambda x, y: x * y, "x^3 - x*y^2": lambda x, y: x**3 - x * y * y},
    "by_value": {"T[x] + (T[x] < 7)": lambda x, y: TABLE[x + 3] + (TABLE[x + 3] < 7)},
    "choice": {"if x < y then x/2 else y + 1": lambda x, y: Fraction(x, 2) if x < y else y + 1},
    "cliques": {"x + 2": lambda x, y: x + 2},
    "column": {
        "(x = y)": lambda x, y: x == y,
        "x div ((x - y)^2 + 1)": lambda x, y: x // ((x - y) ** 2 + 1),
    },
    "series": {"max(x*k - y for k in 1..3)": lambda x, y: max(x, 3 * x) - y},
    "comparison": {
        "(2*x <= y) + (x != y)": lambda x, y: (2 * x <= y) + (x != y),
        "(x/2 < y/3)": lambda x, y: 3 * x < 2 * y,
    },
    "conjunction": {
        "(x < 0 and y > 0 or x = 2)": lambda x, y: (x < 0 and y > 0) or x == 2,
        "(x < 0 <-> y < 0)": lambda x, y: (x < 0) == (y < 0),
        "(x < 0 xor y < 0 xor x = y)": lambda x, y: (x < 0) ^ (y < 0) ^ (x == y),
        "forall(exists(x + y = k*j for j in -1..1) for k in 1..2)": lambda x, y: x + y == 0,
    },
    "disequality": {"x - y": lambda x, y: x - y},
    "division": {
        "(if y = 0 then 9 else x div y + (x/2) mod y)": lambda x, y: (
            x // y + Fraction(x, 2) % y if y else 9
        ),
        "x div 2 + x mod -3": lambda x, y: x // 2 + x % -3,
        "x div (y + 3)": lambda x, y: x // (y + 3),
        "x mod (y - 3)": lambda x, y: x % (y - 3),
        "(x/2) mod 2": lambda x, y: Fraction(x, 2) % 2,
        "(x/2) mod (3/2)": lambda x, y: Fraction(x, 2) % Fraction(3, 2),
        "(x/2) div ((y - 3)/3)": lambda x, y: Fraction(x, 2) // Fraction(y - 3, 3),
        "x mod 3": lambda x, y: x % 3,
    },
    "exponential": {
        f"({base})^(x + 4)": lambda x, y, base=base: base ** (x + 4)
        for base in (3, -2, 0, -1, Fraction(2, 3), Fraction(3, 2))
    },
    "look_up": {"T[(x + y) div 2] - T[-x]": lambda x, y: TABLE[(x + y) // 2 + 3] - TABLE[3 - x]},
    "maximum": {"max(x, y, -x, 2*y, 1, x - y)": lambda x, y: max(x, y, -x, 2 * y, 1, x - y)},
    "membership": {
        "(x - y in {-4, -1..1, 3})": lambda x, y: x - y in (-4, -1, 0, 1, 3),
        "((x, y) in {(1, 2), (1, -2), (0, 9), (-3, 0)})": lambda x, y: (
            (x, y) in ((1, 2), (1, -2), (-3, 0))
        ),
    },
    "pairs": {"G[(x > 0), y]": lambda x, y: (x > 0) * 10 - y * y},
    "product": {"prod(x + k*y for k in 0..2)": lambda x, y: x * (x + y) * (x + 2 * y)},
    "table": {
        "y div (T[abs(y) + 1]^2 + G[1, y] + (x - 1)*(x - 1))": lambda x, y: (
            y // (TABLE[abs(y) + 4] ** 2 + 10 - y * y + (x - 1) ** 2)
        ),
        "F[y]": lambda x, y: Fraction(y, 3),
        "(if x*y in -3..3 then T[x*y] else 2^(abs(x) - 2))": lambda x, y: (
            TABLE[x * y + 3] if abs(x * y) <= 3 else 2 ** (abs(x) - 2)
        ),
        "T[x]": lambda x, y: TABLE[x + 3],
        "G[x mod 2, y]": lambda x, y: x % 2 * 10 - y * y,
    },
    "values": {"T[x]*x^2 - abs(x) mod 2": lambda x, y: TABLE[x + 3] * x * x - abs(x) % 2},
}
# These need an array of variables beside those of `HEAD`, which stands for x, y and x - y.
ARRAY = "var z[1..3] in -5..5"
ON_THE_ARRAY = {
    "z[x mod 3 + 1]": lambda x, y: (x, y, x - y)[x % 3],
    "z[abs(y) + 1] - z[3 - abs(y)]": lambda x, y: (y, 0, -y)[abs(y)],
    "(if z[3] in 1..3 then z[z[3]] else 7)": lambda x, y: (
        (x, y, x - y)[x - y - 1] if 1 <= x - y <= 3 else 7
    ),
}
HEAD = f"""
    param T[-3..3] = {TABLE}; param G[i in 0..1, j in -2..2] = 10*i - j*j
    param F[j in -2..2] = j/3; var x in -3..3; var y in -2..2; var p binary
"""
BOX = list(product(range(-3, 4), range(-2, 3), (0, 1)))
ON_VARIABLES = [
    name for name in MEANINGS if name in SIGNATURES and SIGNATURES[name].takes_variables
]
# Of both signs, with fractions, of one sign, from 0 up or down, and not linear.
_OPERANDS = {
    "x - y": lambda x, y: x - y,
    "x/2 + y/3": lambda x, y: Fraction(x, 2) + Fraction(y, 3),
    "-4 - x": lambda x, y: -4 - x,
    "y + 2": lambda x, y: y + 2,
    "(y - 2)/3": lambda x, y: Fraction(y - 2, 3),
    "x*y - 1": lambda x, y: x * y - 1,
}


def arity(name):
    return SIGNATURES[name].arguments or 3


def calls_of(name):
    for start in range(len(_OPERANDS)):
        texts = list(islice(cycle(_OPERANDS), start, start + arity(name)))

        def meaning(x, y, texts=texts):
            return MEANINGS[name](*(_OPERANDS[text](x, y) for text in texts))

        yield f"{name}({', '.join(texts)})", meaning


CALLS = {text: meaning for name in ON_VARIABLES for text, meaning in calls_of(name)}
TERMS = {text: meaning for terms in BY_MODULE.values() for text, meaning in terms.items()} | CALLS
