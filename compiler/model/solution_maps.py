"""Carries a solution forward through the passes, and back."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from ilpc.compiler.model.columns import Operation
from ilpc.compiler.model.listed_columns import ListedColumns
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

    def extend_each(self, solutions: Iterable[Sequence[int]]) -> Iterator[list[int]]:
        """As `extend`, but an added column is worked out again only if its operands changed."""
        inputs = [{at for each in recipe.operands for at in each.terms} for recipe in self._recipes]
        last: list[int] | None = None
        for values in solutions:
            tick()
            if last is None:
                last = self.extend(values)
            else:
                own = [value - shift for value, shift in zip(values, self._shifts, strict=True)]
                changed = {column for column, value in enumerate(own) if value != last[column]}
                last = own + last[self._kept :]
                for column, ((operation, operands), used) in enumerate(
                    zip(self._recipes, inputs, strict=True), self._kept
                ):
                    if not changed.isdisjoint(used):
                        value = _OPERATIONS[operation](*(each.at(last) for each in operands))
                        if value != last[column]:
                            last[column] = value
                            changed.add(column)
            yield last

    def project(self, values: Sequence[int]) -> list[int]:
        return [value + shift for value, shift in zip(values, self._shifts, strict=False)]
