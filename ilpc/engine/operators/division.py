"""`div` and `mod`, which round down."""

import operator
from collections.abc import Callable, Sequence

from ilpc.dsl.base.numbers import Exact, is_finite
from ilpc.engine.reading import ANYTHING, Range, Reading, SmtOperands, Use, ends
from ilpc.engine.smt_parts import Scaled


def _division(
    name: str, divide: Callable[..., Exact], flipped: str, value_range: Callable[..., Range]
) -> Reading:
    """Build the engine's definition of `div` or `mod`: its value, its SMT-LIB text and its bounds.

    `flipped` is the text for a negative divisor, since SMT-LIB's own operations are Python's only
    for a positive one.
    """

    def smt(operands: SmtOperands) -> Scaled:
        """The SMT-LIB expression for `a div b` or `a mod b`, rounding down for either
        sign of `b`."""
        (dividend, divisor), below = operands.alike()
        text = f"(let ((a {dividend}) (b {divisor})) (ite (> b 0) ({name} a b) {flipped}))"
        return Scaled(text, 1 if name == "div" else below)

    return Reading(name, lambda operands, _: divide(*operands), smt, value_range, divides=True)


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
    _division("div", operator.floordiv, "(div (- a) (- b))", _quotients),
    _division("mod", operator.mod, "(- (mod (- a) (- b)))", _remainders),
]
