"""An affine function, prepared for being worked out at many points with long numbers."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from operator import itemgetter

from ilpc.dsl.base.numbers import times


class PreparedSum:
    """The columns that share a coefficient are added up first, and multiplied once."""

    def __init__(self, terms: Mapping[int, int], constant: int) -> None:
        self.columns = frozenset(terms)
        self._constant = constant
        alike: dict[int, list[int]] = {}
        for column, coefficient in terms.items():
            alike.setdefault(coefficient, []).append(column)
        self._parts = [(times(a), _total_of(columns)) for a, columns in alike.items()]

    def at(self, values: Sequence[int]) -> int:
        total = self._constant
        for scaled, part in self._parts:
            if value := part(values):
                total += scaled(value)
        return total


def _total_of(columns: list[int]) -> Callable[[Sequence[int]], int]:
    picked = itemgetter(*columns)
    return picked if len(columns) == 1 else partial(_sum_of, picked)


def _sum_of(picked: Callable[[Sequence[int]], Sequence[int]], values: Sequence[int]) -> int:
    return sum(picked(values))
