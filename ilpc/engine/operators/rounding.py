"""`floor`, `ceil` and `log2`, which take only constants."""

from collections.abc import Callable, Sequence
from functools import partial

from ilpc.dsl.base import numbers
from ilpc.dsl.base.numbers import Exact
from ilpc.engine.reading import Reading, Undefined


def _logarithm(rounded: Callable[[Exact], int] | None, operands: Sequence[Exact], _: None) -> int:
    """`log2` of the one operand, as the function `rounded` computes it, rounding up or down.

    If `rounded` is None, the operand must be a power of two. Raises `Undefined` if it is not, or if
    it is not positive.
    """
    (number,) = operands
    if number <= 0 or not (rounded or numbers.is_power_of_two(number)):
        raise Undefined(f"log2({numbers.brief(number)}) is not a whole number")
    return (rounded or numbers.floor_log2)(number)


READINGS = [
    Reading("floor", lambda operands, _: numbers.floor(operands[0])),
    Reading("ceil", lambda operands, _: numbers.ceil(operands[0])),
    Reading("log2", partial(_logarithm, None)),
    Reading("floor of log2", partial(_logarithm, numbers.floor_log2)),
    Reading("ceil of log2", partial(_logarithm, numbers.ceil_log2)),
]
