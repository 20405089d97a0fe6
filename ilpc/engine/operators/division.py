"""`div` and `mod`, which round down."""

from collections.abc import Sequence
from functools import partial

from ilpc.dsl.base.numbers import is_finite
from ilpc.engine.reading import ANYTHING, Range, Reading, SmtOperands, Use, ends
from ilpc.engine.smt_parts import Scaled


def _by_the_sign(name: str, flipped: str, operands: SmtOperands) -> Scaled:
    """The SMT-LIB for `div` or `mod`, with the text `flipped` for a negative divisor.

    SMT-LIB's own operations are Python's only for a positive divisor.
    """
    (dividend, divisor), below = operands.alike()
    text = f"(let ((a {dividend}) (b {divisor})) (ite (> b 0) ({name} a b) {flipped}))"
    return Scaled(text, 1 if name == "div" else below)


def _quotients(ranges: Sequence[Range], _: Use) -> Range:
    """Bounds on `a div b` from the operands' ranges, if those are finite and b cannot be 0."""
    dividends, divisors = ([end for end in each if is_finite(end)] for each in ranges)
    if len(dividends + divisors) < 4 or divisors[0] * divisors[1] <= 0:
        return ANYTHING
    return ends([a // b for a in dividends for b in divisors])


def _remainders(ranges: Sequence[Range], use: Use) -> Range:
    """Bounds on `a mod b`, from the divisor's range."""
    (low, high), step = ranges[1], int(use.has_whole_operands)
    return min(0, low + step), max(0, high - step)


READINGS = [
    Reading(
        "div",
        lambda operands, _: operands[0] // operands[1],
        partial(_by_the_sign, "div", "(div (- a) (- b))"),
        _quotients,
        divides=True,
    ),
    Reading(
        "mod",
        lambda operands, _: operands[0] % operands[1],
        partial(_by_the_sign, "mod", "(- (mod (- a) (- b)))"),
        _remainders,
        divides=True,
    ),
]
