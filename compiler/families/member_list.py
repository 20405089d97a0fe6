"""The members of one set."""

from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import accumulate, chain

from ilpc.dsl.base.members import Text
from ilpc.dsl.base.meter import paced, paced_list

Member = tuple[int, ...]
Run = tuple[int, int]


def joined_runs(runs: Iterable[Run]) -> list[Run]:
    """The fewest ranges that hold exactly the same values, in ascending order."""
    joined: list[Run] = []
    for low, high in paced(sorted(runs)):
        if joined and low <= joined[-1][1] + 1:
            joined[-1] = joined[-1][0], max(high, joined[-1][1])
        else:
            joined.append((low, high))
    return joined


class MemberList(ABC):
    """In order, each once. It has `ends` if it is a range."""

    size: int
    ends: Run | None = None

    @property
    @abstractmethod
    def listed(self) -> Sequence[Member]: ...

    @property
    @abstractmethod
    def stretches(self) -> Sequence[Run]:
        """Of numbers or texts: ranges, which give the members in order."""

    @abstractmethod
    def place_of(self, member: Member) -> int:
        """From 0, or -1 for what is no member."""

    @abstractmethod
    def at(self, place: int) -> Member: ...

    @cached_property
    def runs(self) -> list[Run]:
        return joined_runs(self.stretches)

    @cached_property
    def ascending(self) -> list[Member]:
        return sorted(self.listed)


class Listed(MemberList):
    def __init__(self, members: Iterable[Member]) -> None:
        self._places = {member: place for place, member in enumerate(dict.fromkeys(members))}
        self._listed = listed = list(self._places)
        self.size = len(listed)
        if listed and len(listed[0]) == 1 and not isinstance(first := listed[0][0], Text):
            is_a_range = all(value == first + place for place, (value,) in enumerate(listed))
            self.ends = (first, listed[-1][0]) if is_a_range else None

    @property
    def listed(self) -> Sequence[Member]:
        return self._listed

    @property
    def stretches(self) -> Sequence[Run]:
        return [(value, value) for (value,) in self._listed]

    def place_of(self, member: Member) -> int:
        return self._places.get(member, -1)

    def at(self, place: int) -> Member:
        return self._listed[place]


class Ranges(MemberList):
    """Numbers, which are listed only if that is asked for."""

    def __init__(self, ranges: Sequence[Run]) -> None:
        self._in_order: list[Run] = []
        # Each with the place of its first member.
        self._ascending: list[tuple[int, int, int]] = []
        self.size = 0
        for low, high in paced(ranges):
            self._add(low, high)
        self._starts = [0, *accumulate(high - low + 1 for low, high in self._in_order)]
        if len(ranges) == 1 or len(self._in_order) == 1:
            self.ends = (self._in_order or ranges)[0]

    def _add(self, low: int, high: int) -> None:
        known = self._ascending
        while low <= high:
            at = bisect_left(known, low, key=lambda each: each[1])
            if at < len(known) and known[at][0] <= low:
                low = known[at][1] + 1
                continue
            last = min(high, known[at][0] - 1) if at < len(known) else high
            known.insert(at, (low, last, self.size))
            goes_on = bool(self._in_order) and self._in_order[-1][1] + 1 == low
            self._in_order.append((self._in_order.pop()[0] if goes_on else low, last))
            self.size += last - low + 1
            low = last + 1

    @cached_property
    def listed(self) -> Sequence[Member]:
        values = chain.from_iterable(range(low, high + 1) for low, high in self._in_order)
        return paced_list(zip(values))

    @property
    def stretches(self) -> Sequence[Run]:
        return self._in_order

    def place_of(self, member: Member) -> int:
        at = bisect_left(self._ascending, member[0], key=lambda each: each[1])
        low, _, first = self._ascending[at] if at < len(self._ascending) else (member[0] + 1, 0, 0)
        return first + member[0] - low if low <= member[0] else -1

    def at(self, place: int) -> Member:
        stretch = bisect_right(self._starts, place) - 1
        return (self._in_order[stretch][0] + place - self._starts[stretch],)
