"""A constant to a variable power. `data` is the base."""

from collections.abc import Sequence

from ilpc.dsl.base import numbers
from ilpc.dsl.base.numbers import Exact, is_finite
from ilpc.engine.reading import ANYTHING, Range, Reading, SmtOperands, Undefined, Use, short_power
from ilpc.engine.smt_parts import MOST_CASES, Scaled, Unknown, by_cases, numeral


def value(operands: Sequence[Exact], base: Exact) -> Exact:
    """`base` to the power of the operand, which must be whole."""
    if not numbers.is_whole(operands[0]):
        raise Undefined(f"an exponent must be whole, but this is {numbers.brief(operands[0])}")
    return numbers.power(base, operands[0].numerator)


def smt(operands: SmtOperands) -> Scaled:
    """The SMT-LIB expression for the power, which lists its value at each possible exponent."""
    base, (low, high) = operands.data, operands.range(0)
    low = max(low, 0)
    if not (is_finite(low) and is_finite(high)) or high - low > MOST_CASES:
        raise Unknown("an exponent has too many values to list")
    first = numbers.ceil(low)
    last = max(first, numbers.floor(high))
    below = numbers.whole_power(base.denominator, last)
    cases = by_cases("a", range(first, last + 1), lambda k: numeral(numbers.power(base, k) * below))
    if not operands.trusts_bounds:
        anything = f"(wild {numeral(base * below)} a)"
        beyond = numeral(numbers.power(base, last) * below)
        above = f"(+ {beyond} 1 (abs {anything}))" if base > 1 and base == int(base) else anything
        cases = f"(ite (< a {first}) {anything} (ite (> a {last}) {above} {cases}))"
    return Scaled(f"(let ((a {operands.whole(0)})) {cases})", below)


def value_range(ranges: Sequence[Range], use: Use) -> Range:
    """Bounds on `base ^ e` from the range of `e`. No bounds if the base is below 1 or they are
    huge."""
    base, (low, high) = use.data, ranges[0]
    if base < 1 or (most := short_power(base, numbers.ceil(high))) is None:
        return ANYTHING
    return short_power(base, numbers.floor(max(low, 0))) or 1, most


READINGS = [Reading("exponential", value, smt, value_range)]
