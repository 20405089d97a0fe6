"""Checks the operands of partial operations: divisors, exponents and the indices of tables."""

import operator
from collections.abc import Callable
from itertools import product
from math import prod

from ilpc.compiler.declare.missing_bounds import interval_of
from ilpc.compiler.families.listed_space import ListedArray
from ilpc.compiler.families.num import Num, pointwise, vector
from ilpc.compiler.families.questions import proved_for_all, whole_or_rerun
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.rules.column import as_column
from ilpc.compiler.model.columns import Bounds
from ilpc.compiler.model.listed_columns import ListedColumns
from ilpc.compiler.model.polynomial import Poly
from ilpc.dsl.base.errors import IlpcError, error
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node

_NARROW_IT = "narrow the ranges of its variables; a constraint or a guard does not count"


def checked_divisor(builder: Builder, node: Node, divisor: Poly) -> Poly:
    def excludes_zero(low: Num, high: Num) -> Num:
        return pointwise(operator.or_, low > 0, high < 0)

    if not node.has_variables:
        nonzero = pointwise(operator.ne, divisor.constant, 0)
        builder.space.require(nonzero, lambda _: error("division by zero", node.span))
    return _checked(
        builder, node, divisor, excludes_zero, "this divisor", lambda _: "which includes 0"
    )


def checked_exponent(builder: Builder, node: Node, exponent: Poly) -> Poly:
    exponent = _whole(builder, node, exponent, "an exponent")
    return _checked(
        builder, node, exponent, lambda low, _: low >= 0, "this exponent", lambda _: "below 0"
    )


def checked_entries(
    builder: Builder, node: sx.Constant, indices: list[Poly]
) -> tuple[list[Num], Poly]:
    """The entries that the indices can reach, and the position among them."""
    table = builder.constants.arrays.get(node.name)
    shape = table.domain.shape if isinstance(table, ListedArray) else None
    choices: list[list[Num]] = []
    position = Poly()
    for dimension, (written, index) in enumerate(zip(node.indices, indices, strict=True)):
        if shape and len(shape) == len(indices) and index.terms:
            index = checked_index(builder, written, index, node.name, shape[dimension])
        else:
            index = _whole(builder, written, index, "an index")
        low, high = builder.bounds(index)
        count = whole_or_rerun(
            high - low + 1, f"the part of `{node.name}` that the index can reach"
        )
        reached = count * prod(map(len, choices))
        builder.constants.limits.check("steps", reached, "reading this table", node.span)
        choices.append([low + step for step in range(count)])
        position = position * count + (index - low)
    look_up = builder.constants.look_up
    return [look_up(node, at, builder.space) for at in product(*choices)], builder.merged(position)


def checked_index(builder: Builder, node: Node, index: Poly, name: str, ends: Bounds) -> Poly:
    first, last = ends

    def inside(low: Num, high: Num) -> Num:
        return pointwise(operator.and_, low >= first, high <= last)

    def fault(show: Callable[[Num], str]) -> str:
        return f"but `{name}` has only {show(first)}..{show(last)}"

    index = _whole(builder, node, index, "an index")
    return _checked(builder, node, index, inside, "this index", fault)


def _whole(builder: Builder, node: Node, operand: Poly, what: str) -> Poly:
    builder.space.require(
        operand.is_whole(),
        lambda _: error(f"{what} must be whole", node.span, "divide with `div`"),
    )
    return operand.cleared(1)


def _checked(
    builder: Builder,
    node: Node,
    operand: Poly,
    is_safe: Callable[[Num, Num], Num],
    what: str,
    fault: Callable[[Callable[[Num], str]], str],
) -> Poly:
    low, high = builder.bounds(operand)
    is_doubtful = node.has_variables and not proved_for_all(is_safe(low, high))
    if is_doubtful and isinstance(builder.columns, ListedColumns):
        # Multiplying out loses what the written form shows, as that (x - y)^2 is not negative.
        written = interval_of(node, builder.constants, builder.columns, builder.space)
        lows, highs = (vector(ends) for ends in zip(*written, strict=True))
        operand = as_column(builder, operand, (lows, highs))
        low, high = builder.bounds(operand)

    def complaint(show: Callable[[Num], str]) -> IlpcError:
        if not node.has_variables:
            return error(f"{what} is {show(low)}, {fault(show)}", node.span)
        message = f"{what} ranges over {show(low)}..{show(high)}, {fault(show)}"
        return error(message, node.span, _NARROW_IT)

    builder.space.require(is_safe(low, high), complaint)
    return operand
