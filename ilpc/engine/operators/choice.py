"""`if c then a else b`. As `if defined`, b only stands in for an a that has no value."""

from collections.abc import Sequence

from ilpc.dsl.base.numbers import Exact
from ilpc.engine.reading import Narrowed, Range, Reading, SmtOperands, Use, ends
from ilpc.engine.smt_parts import Scaled


def value(operands: Sequence[Exact], _: None) -> Exact:
    """The second operand if the first is true, and else the third."""
    return operands[1] if operands[0] else operands[2]


def smt(operands: SmtOperands) -> Scaled:
    """The SMT-LIB expression for `if c then a else b`."""
    (then, otherwise), below = operands.alike(1)
    return Scaled(f"(ite {operands.formula(0)} {then} {otherwise})", below)


def value_range(ranges: Sequence[Range], _: Use) -> Range:
    """Bounds on `if c then a else b`: one branch's range if `c` is decided, else a
    range for both."""
    (low, high), then, otherwise = ranges
    return then if low > 0 else otherwise if high < 1 else ends([*then, *otherwise])


def narrow(wanted: Range, ranges: Sequence[Range], _: Use) -> Narrowed:
    """Pass the range `wanted` of an `if` on to the branch taken, as [(operand position, range)].

    The list is empty while the condition is undecided.
    """
    low, high = ranges[0]
    return [(1 if low else 2, wanted)] if low == high else []


READINGS = [Reading(name, value, smt, value_range, narrow) for name in ("if", "if defined")]
