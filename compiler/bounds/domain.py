"""The domain of a column, and what follows from its values being whole.

A bound on a whole value is rounded inward, and `e < 0` is `e + 1 <= 0`. Every column is an integer,
so a column's domain has the default of `whole`. Sums with fractions are not whole.
"""

from collections.abc import Callable, MutableMapping
from typing import Any, NamedTuple, TypeAlias, TypeVar

from ilpc.compiler.model.listed_columns import ListedColumns
from ilpc.compiler.model.polynomial import Poly
from ilpc.dsl.base import numbers
from ilpc.dsl.base.numbers import Extended

_Difference = TypeVar("_Difference", int, Poly)


class Contradiction(Exception):
    """The constraints leave some column no value."""


class Domain(NamedTuple):
    """The values from `low` to `high`: only the integers if `whole`. An end may be infinite."""

    low: Extended
    high: Extended
    whole: bool = True

    def narrowed(self, low: Extended, high: Extended) -> "Domain":
        """The part of this domain within `low..high`. Raises `Contradiction` if that is empty."""
        old_low, old_high, whole = self
        if low > old_low:
            old_low = numbers.ceil(low) if whole and type(low) is not int else low
        if high < old_high:
            old_high = numbers.floor(high) if whole and type(high) is not int else high
        if old_low > old_high:
            raise Contradiction
        return Domain(old_low, old_high, whole)

    def halves(self) -> tuple["Domain", "Domain"]:
        """The lower and the upper half of a finite domain of whole values."""
        middle = numbers.known_whole(self.low + self.high) // 2
        return Domain(self.low, middle), Domain(middle + 1, self.high)


# A domain for each column. A column is its position, or with symbols its name.
Box: TypeAlias = MutableMapping[Any, Domain]


class Overlay(dict[Any, Domain]):
    """A box that holds only what is written to it, and gets any other domain from `read`."""

    def __init__(self, read: Callable[[Any], Domain]) -> None:
        """Start an empty box. A column that was not written to it gets its domain from `read`."""
        self._read = read

    def __missing__(self, column: Any) -> Domain:
        return self._read(column)


def box_of(columns: ListedColumns) -> Overlay:
    """A box that reads the columns' current bounds, and never changes them."""
    return Overlay(lambda column: Domain(columns.lowers[column], columns.uppers[column]))


def narrow_column(box: Box, column: Any, low: Extended, high: Extended) -> None:
    """Cut a column's domain down to `low..high`. The box is written to only if that changes it."""
    old = box[column]
    if (new := old.narrowed(low, high)) != old:
        box[column] = new


def non_strict(difference: _Difference, sense: str, whole: bool) -> tuple[_Difference, str]:
    """Rewrite `difference sense 0` with `<=` for `<`, and `>=` for `>`.

    The result is equivalent if the difference is `whole`. Otherwise it also lets it be 0.
    """
    if sense == "<":
        return difference + int(whole), "<="
    return (difference - int(whole), ">=") if sense == ">" else (difference, sense)
