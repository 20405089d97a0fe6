"""Carries a solution forward through the passes, and back."""

import operator
from collections.abc import Callable, Iterator, Sequence
from itertools import compress, count
from typing import NamedTuple

from ilpc.compiler.model.columns import Operation
from ilpc.compiler.model.listed_columns import ListedColumns
from ilpc.compiler.model.prepared_sum import PreparedSum
from ilpc.compiler.model.system import Affine, Model, affines
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.meter import paced, tick

_OPERATIONS: dict[Operation, Callable[..., int]] = {
    "value": lambda value: value,
    "product": lambda first, second: first * second,
    "all": lambda *values: int(max(values) <= 0),
    "if": lambda condition, then, otherwise: then if condition else otherwise,
    "div": lambda dividend, divisor: dividend // divisor,
    "mod": lambda dividend, divisor: dividend % divisor,
    "bit": lambda value, place: (value >> place) & 1,
    "element": lambda place, *values: values[place],
    "max": max,
}


class Recipe(NamedTuple):
    """How one added column's value is computed: an operation on affine functions of others."""

    operation: Operation
    operands: tuple[Affine, ...]


def recipes(columns: ListedColumns, start: int) -> Iterator[Recipe]:
    """Yield how to compute each added column from position `start` on, in order.

    A `Recipe` is an operation, such as a product, and its operands as affine functions of earlier
    columns.
    """
    for block, first in zip(columns.blocks, columns.starts, strict=True):
        if first >= start and block.definition:
            operands = [affines(operand, block.space) for operand in block.definition.operands]
            for instance in paced(zip(*operands, strict=True)):
                yield Recipe(block.definition.operation, instance)


class Step:
    """What a pass returns: its model, and the maps to it from the stage before and back.

    A pass keeps the columns it is given, may shift them, and adds its own after them.
    """

    def __init__(self, model: Model, before: ListedColumns | None = None) -> None:
        """Hold the `model` that a pass made, to map solutions to it from the stage before and back.

        `before` holds the columns of the stage before, or is None for the linear stage.
        """
        self.model = model
        columns = model.columns
        self._kept = columns.source_count if before is None else len(before)
        self._before = before

    @made_once
    def _shifts(self) -> list[int]:
        """How far this pass has shifted each column that it kept."""
        earlier = self._before.offsets if self._before is not None else [0] * self._kept
        return [new - old for new, old in zip(self.model.columns.offsets, earlier, strict=False)]

    @made_once
    def _recipes(self) -> list[Recipe]:
        """For each column that this pass added, the operation and operands that compute it."""
        return list(recipes(self.model.columns, self._kept))

    def extend(self, values: Sequence[int]) -> list[int]:
        """Map a solution of the stage before to this stage: shift it, and add the new columns."""
        extended = [value - shift for value, shift in zip(values, self._shifts, strict=True)]
        for operation, operands in self._recipes:
            extended.append(_OPERATIONS[operation](*(each.at(extended) for each in operands)))
        return extended

    @made_once
    def _prepared(self) -> list[tuple[Operation, list[PreparedSum], frozenset[int]]]:
        """How to compute each column that this pass added, in a form that is quick to evaluate.

        Each item is the operation, its operands as `PreparedSum`s, and the set of columns that they
        read.
        """
        prepared = []
        for operation, operands in self._recipes:
            sums = [PreparedSum(*operand) for operand in operands]
            prepared.append((operation, sums, frozenset().union(*(each.columns for each in sums))))
        return prepared

    def extend_like(
        self, values: Sequence[int], known: Sequence[int], known_extended: list[int]
    ) -> list[int]:
        """Map the solution `values` of the stage before to this stage, reusing an earlier result.

        `known` is another solution, which was mapped to `known_extended`. The result is that of
        `extend(values)`, but only the columns that the differences affect are computed again.
        """
        extended, others = list(known_extended), changed(values, known)
        for column in others:
            shift = self._shifts[column]
            extended[column] = values[column] - shift if shift else values[column]
        for column, (operation, operands, used) in enumerate(self._prepared, self._kept):
            if not others.isdisjoint(used):
                value = _OPERATIONS[operation](*[each.at(extended) for each in operands])
                if value != extended[column]:
                    extended[column] = value
                    others.add(column)
        return extended

    def project(self, values: Sequence[int]) -> list[int]:
        """Map a solution of this stage to the stage before: drop the added columns, and unshift."""
        return [value + shift for value, shift in zip(values, self._shifts, strict=False)]


def changed(values: Sequence[int], known: Sequence[int]) -> set[int]:
    """The positions at which `values` and `known` differ.

    Most long numbers that are equal are the same object, so identity is tested first.
    """
    suspects = compress(count(), map(operator.is_not, values, known))
    return {at for at in suspects if values[at] != known[at]}


class Walk:
    """Extends one solution after another through some passes, fastest if each is like the last."""

    def __init__(self, steps: Sequence[Step]) -> None:
        """Prepare to map a series of solutions through `steps`, the compiler's passes in order."""
        self._steps = steps
        self._last: list[list[int]] = []

    def to(self, solution: Sequence[int]) -> list[int]:
        """Map a solution forward through all the passes, and return the last stage's column values.

        Only what differs from the previous call's solution is computed again.
        """
        tick()
        last, stages = self._last, [list(solution)]
        for at, step in enumerate(self._steps):
            values = stages[-1]
            stages.append(
                step.extend_like(values, *last[at : at + 2]) if last else step.extend(values)
            )
        self._last = stages
        return stages[-1]
