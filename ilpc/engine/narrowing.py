"""Interval reasoning on terms, for the search. A box is a list of lower and one of upper bounds."""

from collections.abc import Sequence

from ilpc.dsl.base import numbers
from ilpc.dsl.base.numbers import Bound, Exact, Extended, is_finite, magnitude
from ilpc.engine.operators import READINGS
from ilpc.engine.reading import Range
from ilpc.engine.terms import GroundTerm, Operation


class Infeasible(Exception):
    """The box holds no solution."""


def range_of(term: GroundTerm, lows: Sequence[Bound], highs: Sequence[Bound]) -> Range:
    """Bounds on the term in the box. Exact, if the box is one point."""
    least: Extended = term.constant
    most = least
    ranges: list[tuple[Exact, Extended, Extended]] = [
        (scale, lows[index], highs[index]) for index, scale in term.variables.items()
    ]
    ranges += ((scale, *_operation_range(inner, lows, highs)) for scale, inner in term.operations)
    for scale, low, high in ranges:
        least += scale * (low if scale > 0 else high)
        most += scale * (high if scale > 0 else low)
    return least, most


def _operation_range(operation: Operation, lows: Sequence[Bound], highs: Sequence[Bound]) -> Range:
    """Bounds on one operation in the box, which are exact if its operands are fixed there."""
    name, operands, data = operation
    ranges = [range_of(operand, lows, highs) for operand in operands]
    bottoms, tops = zip(*ranges, strict=True)
    if bottoms == tops:
        value = READINGS[name].value(bottoms, data)
        return value, value
    return READINGS[name].range(ranges, operation)


def narrow(term: GroundTerm, wanted: Range, lows: list[Bound], highs: list[Bound]) -> list[int]:
    """Shrink the box in place, towards the points at which the term lies in `wanted`.

    Returns the variables that changed. Raises `Infeasible` if it finds that there is no such point.
    """
    inner = [_operation_range(operation, lows, highs) for _, operation in term.operations]
    least, most = range_of(term._replace(operations=()), lows, highs)
    for (scale, _), (low, high) in zip(term.operations, inner, strict=True):
        least += scale * (high if scale < 0 else low)
        most += scale * (high if scale > 0 else low)
    up, down = wanted[1] - least, most - wanted[0]
    if up < 0 or down < 0:
        raise Infeasible
    changed = []
    for index, scale in term.variables.items():
        old = lows[index], highs[index]
        new_low, new_high = _summand_range(old, scale, up, down)
        new = numbers.ceil(new_low), numbers.floor(new_high)
        if new[0] > new[1]:
            raise Infeasible
        if new != old:
            lows[index], highs[index] = new
            changed.append(index)
    for (scale, operation), ends in zip(term.operations, inner, strict=True):
        if (narrower := _summand_range(ends, scale, up, down)) != ends:
            ranges = [range_of(operand, lows, highs) for operand in operation.operands]
            for place, needed in READINGS[operation.name].narrow(narrower, ranges, operation):
                changed += narrow(operation.operands[place], needed, lows, highs)
    return changed


def _summand_range(ends: Range, scale: Exact, up: Extended, down: Extended) -> Range:
    """Tighten the range `ends` of `x`, where `scale * x` is a term of a sum with required bounds.

    `up` is how far the sum may rise above its least possible value, and `down` how far it may fall
    below its greatest.
    """
    low, high = ends
    rise, fall = (up, down) if scale > 0 else (down, up)
    size = magnitude(scale)
    new_low = max(low, high - numbers.divide(fall, size)) if is_finite(fall) else low
    return new_low, min(high, low + numbers.divide(rise, size)) if is_finite(rise) else high
