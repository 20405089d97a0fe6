"""The `slack` pass: every column counts up from 0, and every inequality gets a slack."""

from collections.abc import Sequence
from dataclasses import replace

from ilpc.compiler.families.num import greatest
from ilpc.compiler.families.space import Nest
from ilpc.compiler.model.columns import Definition
from ilpc.compiler.model.listed_columns import ListedColumns
from ilpc.compiler.model.polynomial import Poly, PolyTerm
from ilpc.compiler.model.system import BlockSystem, ColumnsT, RowBlock
from ilpc.dsl.base.errors import error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.numbers import Bound, Infinity, is_finite, known_finite


def add_slacks(linear: BlockSystem[ColumnsT], limits: Limits) -> BlockSystem[ColumnsT]:
    """Make the equality stage: shift every column to start at 0, and add the slacks.

    Every column must have a lower bound. A slack's upper bound is the most that the bounds of its
    row's columns leave for it.
    """
    old = linear.columns
    slacks = sum(_inequalities(block).space.size for block in linear.blocks if block.sense != "=")
    limits.check("columns", len(old) + slacks, "the equality stage", None)
    columns = old.shifted()

    def shifted(polynomial: Poly) -> Poly:
        """The same polynomial in the shifted columns."""
        return polynomial + old.shift_of(polynomial)

    def as_equations(block: RowBlock) -> RowBlock:
        """The block over the shifted columns, with a new slack in each inequality."""
        left, right = block.left, block.right - shifted(block.left).constant
        if block.sense != "=":
            part = _inequalities(block)
            sign, is_all = part.lift(block.direction), part.space is block.space
            gap = Poly(right) - left
            gap = (gap if is_all else gap.restricted(part)) * sign
            # A row that the bounds rule out leaves its slack no room, and stays false.
            bounds = 0, greatest(columns.extreme(gap, upward=True), 0)
            definition = Definition("value", (gap,))
            slack = columns.add("slack", "slack", part.space, bounds, block.origin, definition)
            left += Poly(0, [PolyTerm(sign, (slack,), None if is_all else part)])
        return replace(block, left=left, sense="=", right=right, assumes=())

    blocks = list(map(as_equations, linear.blocks))
    objective = linear.objective
    if objective:
        objective = replace(objective, numerator=shifted(objective.numerator))
    return replace(linear, stage="equality", columns=columns, blocks=blocks, objective=objective)


def _inequalities(block: RowBlock) -> Nest:
    """The rows of a block with inequalities that need a slack.

    Only a block read from an LP or MPS file mixes inequalities with equations.
    """
    return block.space.itself() if block.sense else block.space.where(block.direction)


def require_finite(
    columns: ListedColumns, ends: list[Bound], side: str, stage: str, instead: str
) -> Sequence[int]:
    """Return the bounds `ends` as integers, or raise an error at the first infinite one.

    `side`, `stage` and `instead` word the error. Only an LP or MPS file can leave a column
    unbounded.
    """
    if Infinity in set(map(type, ends)):
        column = next(position for position, end in enumerate(ends) if not is_finite(end))
        block, place = columns.block_of(column)
        statement = block.origin.at(block.space, place).statement
        raise error(
            f"`{columns.names[column]}` has no {side} bound, and {stage} needs one",
            statement.span if statement else None,
            f"give it one, or use {instead}",
        )
    return known_finite(ends)
