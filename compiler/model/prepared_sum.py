"""An affine function, prepared for being worked out at many points with long numbers."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from operator import itemgetter

from ilpc.dsl.base.numbers import times


class PreparedSum:
    """An affine function of the columns that is quick to evaluate with long numbers.

    The columns that share a coefficient are added up first, and multiplied once.
    """

    def __init__(self, terms: Mapping[int, int], constant: int) -> None:
        """Prepare the function that has these coefficients by column, and this constant."""
        self.columns = frozenset(terms)
        self._constant = constant
        alike: dict[int, list[int]] = {}
        for column, coefficient in terms.items():
            alike.setdefault(coefficient, []).append(column)
        self._parts = [(times(a), _adder_of(columns)) for a, columns in alike.items()]

    def at(self, values: Sequence[int]) -> int:
        """The function's value where the columns have these values."""
        total = self._constant
        for scaled, part in self._parts:
            if value := part(values):
                total += scaled(value)
        return total


def _adder_of(columns: list[int]) -> Callable[[Sequence[int]], int]:
    """A function that takes all columns' values and adds up those of `columns`."""
    picked = itemgetter(*columns)
    return picked if len(columns) == 1 else partial(_sum_of, picked)


def _sum_of(picked: Callable[[Sequence[int]], Sequence[int]], values: Sequence[int]) -> int:
    """The sum of the values that `picked` selects. Unlike a closure, it can be pickled."""
    return sum(picked(values))
