"""Combines many operands without making a deep tree."""

from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")


def by_halves(combine: Callable[[T, T], T], parts: Sequence[T]) -> T:
    """Combine one or more `parts` with an associative operation, as a balanced tree.

    The result is that of `functools.reduce`, but nested only logarithmically deep.
    """
    if len(parts) == 1:
        return parts[0]
    middle = (len(parts) + 1) // 2
    return combine(by_halves(combine, parts[:middle]), by_halves(combine, parts[middle:]))
