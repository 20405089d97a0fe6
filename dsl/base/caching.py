"""A cached property for work that takes long."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class made_once(Generic[T]):
    """A decorator for a property that is computed once for each instance, without a lock.

    Python 3.11's `cached_property` has one lock for all instances, so one thread's long search
    would hold up every other thread's, past its time limit.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        """Wrap the method `compute` as a property that is computed once for each object."""
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, instance: Any, _: type) -> T:
        """Compute the property, and store it on the instance, where later reads find it."""
        # If two threads compute the value at once, both get the one that is stored first.
        made: T = vars(instance).setdefault(self._compute.__name__, self._compute(instance))
        return made
