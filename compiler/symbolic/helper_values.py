"""Formulas for the values of helper columns, each in terms of the columns before it."""

from ilpc.compiler.model.columns import Definition
from ilpc.compiler.symbolic.algebra.trees import NOWHERE
from ilpc.compiler.symbolic.notation import Notation
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node


def value_of(definition: Definition, write: Notation, is_shifted: bool) -> Node | None:
    """The syntax tree of the formula that computes a helper column from earlier columns.

    None if `definition` has no such formula, and only the rows fix the value. `is_shifted` tells
    whether the definition reads the columns after their shift to start at 0.
    """
    operation, operands, over = definition
    if operation == "chain":
        return None
    parts = tuple(write.polynomial(each, None if is_shifted else write.number) for each in operands)
    match operation:
        case "value":
            return parts[0]
        case "product":
            return sx.Multiply(NOWHERE, parts)
        case "all":
            return sx.joined(NOWHERE, [_compared(each, "<=", 0) for each in parts], "and")
        case "if":
            return sx.If(NOWHERE, _compared(parts[0], "=", 1), *parts[1:])
        case "largest":
            start, item, rank, place = parts
            loop = (*write.loop(over), sx.Compare(NOWHERE, (rank, place), ("<",)))
            so_far = sx.Apply(NOWHERE, (start, sx.Fold(NOWHERE, item, loop, "max")), "max")
            return sx.If(NOWHERE, _compared(place, ">", 0), so_far, start)
        case "pick":
            loop = write.loop(over)
            if len(loop) != 1 or not isinstance(steps := loop[0], sx.Range):
                return None
            step = sx.Add(NOWHERE, (steps.low, parts[0]))
            return sx.Fold(NOWHERE, parts[1], (sx.Range(NOWHERE, steps.index, step, step),), "sum")
        case "element":
            *others, value = parts[1:]
            for at, other in reversed(list(enumerate(others))):
                value = sx.If(NOWHERE, _compared(parts[0], "=", at), other, value)
            return value
    return sx.Apply(NOWHERE, parts, operation)


def _compared(value: Node, relation: str, number: int) -> Node:
    """The syntax tree of a comparison with a plain number, such as `value <= 0`."""
    return sx.Compare(NOWHERE, (value, sx.Number(NOWHERE, number)), (relation,))
