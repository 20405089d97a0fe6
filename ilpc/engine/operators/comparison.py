"""Whether a term stands in a relation to 0. `data` is the relation."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

from ilpc.dsl.base.numbers import INFINITY, Exact
from ilpc.engine.reading import Narrowed, Range, Reading, SmtOperands, Use, ends
from ilpc.engine.smt_parts import Scaled

RELATIONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq, "!=": operator.ne, "<=": operator.le,
    "<": operator.lt, ">=": operator.ge, ">": operator.gt,
}  # fmt: skip
_OPPOSITE = {"=": "!=", "!=": "=", "<=": ">", ">": "<=", ">=": "<", "<": ">="}


def value(operands: Sequence[Exact], relation: str) -> int:
    """1 if the operand stands in `relation` to 0, and else 0."""
    return int(RELATIONS[relation](operands[0], 0))


def smt(operands: SmtOperands) -> Scaled:
    """The SMT-LIB formula that compares the operand with 0, by the relation `operands.data`."""
    relation = "distinct" if operands.data == "!=" else operands.data
    return Scaled(f"({relation} {operands.number(0).text} 0)")


def value_range(ranges: Sequence[Range], use: Use) -> Range:
    """The least and the greatest truth value of the comparison over its operand's range."""
    low, high = ranges[0]
    samples = [low, high, 0] if low < 0 < high else [low, high]
    return ends([int(RELATIONS[use.data](sample, 0)) for sample in samples])


def narrow(wanted: Range, _: Sequence[Range], use: Use) -> Narrowed:
    """The operand's range that is needed for the comparison to have the `wanted` truth value."""
    relation = use.data if wanted[0] > 0 else _OPPOSITE[use.data]
    gap = int(relation in ("<", ">") and use.has_whole_operands)
    low = gap if relation in ("=", ">=", ">") else -INFINITY
    return [(0, (low, -gap if relation in ("=", "<=", "<") else INFINITY))]


READINGS = [Reading("compare", value, smt, value_range, narrow, is_formula=True)]
