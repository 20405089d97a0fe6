"""A cached property for work that takes long."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class made_once(Generic[T]):
    """Python 3.11's `cached_property` has one lock for all instances, so one thread's long search
    would hold up every other thread's, past its time limit."""

    def __init__(self, make: Callable[[Any], T]) -> None:
        self._make = make
        self.__doc__ = make.__doc__

    def __get__(self, instance: Any, _: type) -> T:
        # Of two threads that make it at once, both get the first one's.
        made: T = vars(instance).setdefault(self._make.__name__, self._make(instance))
        return made
