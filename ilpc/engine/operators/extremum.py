"""`max` and `min`."""

from collections.abc import Callable, Sequence
from typing import Any

from ilpc.dsl.base.numbers import INFINITY
from ilpc.engine.reading import Narrowed, Range, Reading, SmtOperands, Use
from ilpc.engine.smt_parts import Scaled


def _extremum(name: str, pick: Callable[..., Any], relation: str) -> Reading:
    """Build the engine's definition of `max` or `min`: its value, its SMT-LIB text and its bounds.

    `pick` is Python's function of that name, and `relation` is ">=" for `max` and "<=" for `min`.
    """

    def smt(operands: SmtOperands) -> Scaled:
        """The SMT-LIB expression for the `max` or `min` of the operands: a balanced
        tree of `ite`s."""
        texts, below = operands.alike()
        of_two = "(let ((a {}) (b {})) (ite (" + relation + " a b) a b))"
        while len(texts) > 1:
            texts = [*map(of_two.format, texts[::2], texts[1::2]), *texts[len(texts) & ~1 :]]
        return Scaled(texts[0], below)

    def value_range(ranges: Sequence[Range], _: Use) -> Range:
        """Bounds on the `max` or `min` of the operands, from their ranges."""
        lows, highs = zip(*ranges, strict=True)
        return pick(lows), pick(highs)

    def narrow(wanted: Range, ranges: Sequence[Range], _: Use) -> Narrowed:
        """A (position, range) pair for each operand, given that the result lies in `wanted`.

        No operand is above the maximum, or below the minimum.
        """
        each = (-INFINITY, wanted[1]) if name == "max" else (wanted[0], INFINITY)
        return enumerate([each] * len(ranges))

    return Reading(name, lambda operands, _: pick(operands), smt, value_range, narrow)


READINGS = [_extremum("max", max, ">="), _extremum("min", min, "<=")]
