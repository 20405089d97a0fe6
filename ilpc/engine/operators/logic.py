"""`and` and `or`, of any number of formulas."""

from collections.abc import Callable, Sequence

from ilpc.engine.reading import Narrowed, Range, Reading, SmtOperands, Use
from ilpc.engine.smt_parts import Scaled, joined


def _connective(name: str, holds: Callable[[Sequence[object]], bool]) -> Reading:
    """The reading of `and` or `or`, where `holds` is Python's `all` or `any`."""

    def smt(operands: SmtOperands) -> Scaled:
        return Scaled(joined(name, map(operands.formula, range(operands.count))))

    def value_range(ranges: Sequence[Range], _: Use) -> Range:
        lows, highs = zip(*ranges, strict=True)
        return int(holds([low > 0 for low in lows])), int(holds([high > 0 for high in highs]))

    def narrow(wanted: Range, ranges: Sequence[Range], _: Use) -> Narrowed:
        """The parts that must have the `wanted` truth value: all, or the only one that can."""
        truth = int(wanted[0] > 0)
        able = [place for place, (low, high) in enumerate(ranges) if low <= truth <= high]
        must = able if truth == (name == "and") or len(able) == 1 else []
        return [(place, (truth, truth)) for place in must]

    return Reading(
        name, lambda parts, _: int(holds(parts)), smt, value_range, narrow, is_formula=True
    )


READINGS = [_connective("and", all), _connective("or", any)]
