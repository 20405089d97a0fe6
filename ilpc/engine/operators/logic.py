"""`and` and `or`, of any number of formulas."""

from collections.abc import Callable, Sequence

from ilpc.engine.reading import Narrowed, Range, Reading, SmtOperands, Use
from ilpc.engine.smt_parts import Scaled, joined


def _connective(name: str, holds: Callable[[Sequence[object]], bool]) -> Reading:
    """Build the engine's definition of `and` or `or`: its value, its SMT-LIB text and its bounds.

    `holds` is Python's `all` or `any`.
    """

    def smt(operands: SmtOperands) -> Scaled:
        """The SMT-LIB formula for the `and`, or the `or`, of all operands."""
        return Scaled(joined(name, map(operands.formula, range(operands.count))))

    def value_range(ranges: Sequence[Range], _: Use) -> Range:
        """The least and the greatest truth value of the `and` or `or`, from its
        operands' ranges."""
        lows, highs = zip(*ranges, strict=True)
        return int(holds([low > 0 for low in lows])), int(holds([high > 0 for high in highs]))

    def narrow(wanted: Range, ranges: Sequence[Range], _: Use) -> Narrowed:
        """(position, range) for each operand that is forced if the `and` or `or` is to be `wanted`.

        A true `and` or a false `or` forces all. Otherwise one is forced if it alone can have that
        truth value.
        """
        truth = int(wanted[0] > 0)
        able = [place for place, (low, high) in enumerate(ranges) if low <= truth <= high]
        must = able if truth == (name == "and") or len(able) == 1 else []
        return [(place, (truth, truth)) for place in must]

    return Reading(
        name, lambda parts, _: int(holds(parts)), smt, value_range, narrow, is_formula=True
    )


READINGS = [_connective("and", all), _connective("or", any)]
