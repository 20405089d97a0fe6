"""`x[y]`: the first operand says which of the others, from 0, is the value."""

from collections.abc import Sequence

from ilpc.dsl.base import numbers
from ilpc.dsl.base.numbers import Exact, Extended, known_whole
from ilpc.engine.reading import Narrowed, Range, Reading, SmtOperands, Use, ends
from ilpc.engine.smt_parts import Scaled, by_cases


def _place(wanted: Extended, count: int) -> int:
    """Round the position `wanted` down, and clamp it to `0..count - 1`.

    The formula that suggests a helper's value may subscript an array outside its bounds.
    """
    return known_whole(numbers.floor(max(0, min(wanted, count - 1))))


def value(operands: Sequence[Exact], _: None) -> Exact:
    """The operand that the first one selects among the others, counted from 0."""
    return operands[1 + _place(operands[0], len(operands) - 1)]


def smt(operands: SmtOperands) -> Scaled:
    """The SMT-LIB expression for `x[y]`: a tree of `ite`s by which the first operand
    picks another."""
    texts, below = operands.alike(1)
    cases = by_cases("k", range(len(texts)), texts.__getitem__)
    return Scaled(f"(let ((k {operands.whole(0)})) {cases})", below)


def value_range(ranges: Sequence[Range], _: Use) -> Range:
    """Bounds on `x[y]`: the range that covers all elements which the subscript can select."""
    (low, high), *choices = ranges
    first, last = _place(low, len(choices)), _place(high, len(choices))
    return ends([end for each in choices[first : last + 1] for end in each])


def narrow(wanted: Range, ranges: Sequence[Range], _: Use) -> Narrowed:
    """Pass the range `wanted` of `x[y]` on to the selected element, as [(operand position, range)].

    The list is empty unless the subscript is fixed at a valid value.
    """
    low, high = ranges[0]
    is_known = low == high and 0 <= low < len(ranges) - 1
    return [(1 + known_whole(numbers.floor(low)), wanted)] if is_known else []


READINGS = [Reading("element", value, smt, value_range, narrow)]
