"""Interval reasoning on terms, for the search. A box is a list of lower and one of upper bounds."""

from collections.abc import Sequence
from typing import TypeAlias

from ilpc.dsl import numbers
from ilpc.dsl.numbers import INFINITY, is_finite
from ilpc.verify.terms import RELATIONS, Operation, Term, apply

Range: TypeAlias = tuple[int, int]
OPPOSITE = {"=": "!=", "!=": "=", "<=": ">", ">": "<=", ">=": "<", "<": ">="}
_UNKNOWN: Range = (-INFINITY, INFINITY)
_LONGEST_POWER_BITS = 2**24


class Infeasible(Exception):
    """The box holds no solution."""


def range_of(term: Term, lows: Sequence[int], highs: Sequence[int]) -> Range:
    """Bounds on the term in the box. Exact, if the box is one point."""
    least = most = term.constant
    ranges = [(scale, lows[index], highs[index]) for index, scale in term.variables.items()]
    ranges += ((scale, *_operation_range(inner, lows, highs)) for scale, inner in term.operations)
    for scale, low, high in ranges:
        least += scale * (low if scale > 0 else high)
        most += scale * (high if scale > 0 else low)
    return least, most


def _operation_range(operation: Operation, lows: Sequence[int], highs: Sequence[int]) -> Range:
    name, operands, data = operation
    ranges = [range_of(operand, lows, highs) for operand in operands]
    bottoms, tops = zip(*ranges, strict=True)
    if bottoms == tops:
        value = apply(name, bottoms, data)
        return value, value
    low, high = ranges[0]
    match name:
        case "times":
            return _ends([a * b for a in ranges[0] for b in ranges[1]])
        case "abs":
            return max(0, low, -high), max(-low, high)
        case "power" if _is_short(max(-low, high), data):
            inside = [0] if low < 0 < high else []
            return _ends([numbers.power(end, data) for end in (low, high)] + inside)
        case "exponential" if data >= 1 and _is_short(data, high):
            return numbers.power(data, numbers.floor(max(low, 0))), numbers.power(
                data, numbers.ceil(high)
            )
        case "div" if all(map(is_finite, bottoms + tops)) and bottoms[1] * tops[1] > 0:
            return _ends([a // b for a in ranges[0] for b in ranges[1]])
        case "mod":
            step = int(all(map(_is_whole, operands)))
            return min(0, bottoms[1] + step), max(0, tops[1] - step)
        case "max" | "min":
            return apply(name, bottoms, None), apply(name, tops, None)
        case "and" | "or":
            return apply(name, [b > 0 for b in bottoms], None), apply(
                name, [t > 0 for t in tops], None
            )
        case "if":
            return (
                ranges[2 - (low > 0)] if low > 0 or high < 1 else (min(bottoms[1:]), max(tops[1:]))
            )
        case "compare":
            samples = [low, high, *([0] if low < 0 < high else [])]
            return _ends([int(RELATIONS[data](sample, 0)) for sample in samples])
    return _UNKNOWN


def _ends(values: Sequence[int]) -> Range:
    return min(values), max(values)


def _is_short(base: int, exponent: int) -> bool:
    is_known = is_finite(base) and is_finite(exponent)
    return is_known and numbers.power_bits(base, exponent) <= _LONGEST_POWER_BITS


class Narrower:
    """Shrinks a box in place, and lists the variables that it changed."""

    def __init__(self, lows: list[int], highs: list[int]) -> None:
        self.lows = lows
        self.highs = highs
        self.changed: list[int] = []

    def narrow(self, term: Term, low: int, high: int) -> None:
        """Keep the points at which the term can lie in `low..high`."""
        lows, highs = self.lows, self.highs
        inner = [_operation_range(operation, lows, highs) for _, operation in term.operations]
        least, most = range_of(term._replace(operations=()), lows, highs)
        for (scale, _), ends in zip(term.operations, inner, strict=True):
            least, most = least + scale * ends[scale < 0], most + scale * ends[scale > 0]
        up, down = high - least, most - low
        if up < 0 or down < 0:
            raise Infeasible
        for index, scale in term.variables.items():
            old = lows[index], highs[index]
            new_low, new_high = _reach(old, scale, up, down)
            new = numbers.ceil(new_low), numbers.floor(new_high)
            if new[0] > new[1]:
                raise Infeasible
            if new != old:
                lows[index], highs[index] = new
                self.changed.append(index)
        for (scale, operation), ends in zip(term.operations, inner, strict=True):
            if (wanted := _reach(ends, scale, up, down)) != ends:
                self._narrow_operation(operation, *wanted)

    def _narrow_operation(self, operation: Operation, low: int, high: int) -> None:
        name, operands, data = operation
        ranges = [range_of(operand, self.lows, self.highs) for operand in operands]
        if name == "compare":
            relation = data if low > 0 else OPPOSITE[data]
            gap = int(relation in ("<", ">") and _is_whole(operands[0]))
            bottom = gap if relation in ("=", ">=", ">") else -INFINITY
            self.narrow(operands[0], bottom, -gap if relation in ("=", "<=", "<") else INFINITY)
        elif name in ("and", "or"):
            wanted = int(low > 0)
            able = [
                o for o, ends in zip(operands, ranges, strict=True) if ends[0] <= wanted <= ends[1]
            ]
            for operand in able if wanted == (name == "and") or len(able) == 1 else ():
                self.narrow(operand, wanted, wanted)
        elif name == "times":
            for factor, (other, other_high) in zip(operands, reversed(ranges), strict=True):
                if other == other_high != 0:
                    self.narrow(
                        factor, *_ends([end * numbers.divide(1, other) for end in (low, high)])
                    )
        elif name == "if" and ranges[0][0] == ranges[0][1]:
            self.narrow(operands[1 if ranges[0][0] else 2], low, high)
        elif name in ("abs", "max", "min"):
            ends = {"abs": (-high, high), "max": (-INFINITY, high), "min": (low, INFINITY)}[name]
            for operand in operands:
                self.narrow(operand, *ends)


def _reach(ends: Range, scale: int, up: int, down: int) -> Range:
    """A summand's range, given how far the sum may rise from its least and fall from its most."""
    low, high = ends
    rise, fall = (up, down) if scale > 0 else (down, up)
    size = abs(scale)
    new_low = max(low, high - numbers.divide(fall, size)) if is_finite(fall) else low
    return new_low, min(high, low + numbers.divide(rise, size)) if is_finite(rise) else high


def _is_whole(term: Term) -> bool:
    scales = (term.constant, *term.variables.values())
    return not term.operations and all(scale.denominator == 1 for scale in scales)
