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
    """One column's `Definition`."""

    operation: Operation
    operands: tuple[Affine, ...]


def recipes(columns: ListedColumns, start: int) -> Iterator[Recipe]:
    """Those of the columns from position `start` on."""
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
        self.model = model
        columns = model.columns
        self._kept = columns.source_count if before is None else len(before)
        self._before = before

    @made_once
    def _shifts(self) -> list[int]:
        earlier = self._before.offsets if self._before is not None else [0] * self._kept
        return [new - old for new, old in zip(self.model.columns.offsets, earlier, strict=False)]

    @made_once
    def _recipes(self) -> list[Recipe]:
        return list(recipes(self.model.columns, self._kept))

    def extend(self, values: Sequence[int]) -> list[int]:
        extended = [value - shift for value, shift in zip(values, self._shifts, strict=True)]
        for operation, operands in self._recipes:
            extended.append(_OPERATIONS[operation](*(each.at(extended) for each in operands)))
        return extended

    @made_once
    def _prepared(self) -> list[tuple[Operation, list[PreparedSum], frozenset[int]]]:
        prepared = []
        for operation, operands in self._recipes:
            sums = [PreparedSum(*operand) for operand in operands]
            used = frozenset().union(*(each.columns for each in sums))
            prepared.append((operation, sums, used))
        return prepared

    def extend_like(self, values: Sequence[int], known: Sequence[int], its: list[int]) -> list[int]:
        """As `extend`, given that `known` extends to `its`. Only what differs is worked out."""
        extended, others = list(its), changed(values, known)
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
        return [value + shift for value, shift in zip(values, self._shifts, strict=False)]


def changed(values: Sequence[int], known: Sequence[int]) -> set[int]:
    """The positions at which they differ. Most long numbers that do not are the same object."""
    suspects = compress(count(), map(operator.is_not, values, known))
    return {at for at in suspects if values[at] != known[at]}


class Walk:
    """Extends one solution after another. It is fastest where each is much like the one before."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self._steps = steps
        self._last: list[list[int]] = []

    def to(self, solution: Sequence[int]) -> list[int]:
        tick()
        last, stages = self._last, [list(solution)]
        for at, step in enumerate(self._steps):
            values = stages[-1]
            stages.append(
                step.extend_like(values, *last[at : at + 2]) if last else step.extend(values)
            )
        self._last = stages
        return stages[-1]
