"""Sets that are written with ranges. Each maps a member to its place, and is never listed."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain

from ilpc.dsl.base.meter import paced


class RangeSet(Mapping[tuple[int, ...], int]):
    """A union of integer ranges, as a map from each member to its place.

    `parts` are ranges that do not overlap, in the set's order.
    """

    def __init__(self, ranges: Iterable[tuple[int, int]]) -> None:
        """Take the (low, high) ranges in order, cutting out of each what the earlier ones hold."""
        self.parts: list[tuple[int, int]] = []
        for new in paced(ranges):
            left = [new]
            for start, stop in self.parts:
                if start <= new[1] and new[0] <= stop:
                    cuts = (((a, min(b, start - 1)), (max(a, stop + 1), b)) for a, b in left)
                    left = [(a, b) for a, b in chain.from_iterable(cuts) if a <= b]
            self.parts += (part for part in left if part[0] <= part[1])

    def __getitem__(self, member: tuple[int, ...]) -> int:
        """The place of `member` in the set's order, counted from 0."""
        before = 0
        for low, high in self.parts:
            if low <= member[0] <= high:
                return before + member[0] - low
            before += high - low + 1
        raise KeyError(member)

    def __iter__(self) -> Iterator[tuple[int, ...]]:
        return zip(chain.from_iterable(range(low, high + 1) for low, high in self.parts))

    def __len__(self) -> int:
        return sum(high - low + 1 for low, high in self.parts)

    def at(self, place: int) -> tuple[int, ...]:
        """The member at `place`, counted from 0."""
        for low, high in self.parts:
            if 0 <= place <= high - low:
                return (low + place,)
            place -= high - low + 1
        raise IndexError(place)


class Consecutive(RangeSet):
    """The set `low..high`, which keeps its ends even if it is empty."""

    def __init__(self, low: int, high: int) -> None:
        self.low, self.high = low, high
        self.parts = [(low, high)] if low <= high else []
