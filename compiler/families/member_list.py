"""The members of one set, either listed one by one or kept as ranges."""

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
    """Merge ranges into the fewest that hold exactly the same values, in ascending order."""
    joined: list[Run] = []
    for low, high in paced(sorted(runs)):
        if joined and low <= joined[-1][1] + 1:
            joined[-1] = joined[-1][0], max(high, joined[-1][1])
        else:
            joined.append((low, high))
    return joined


class MemberList(ABC):
    """The members of a set, in the set's order and each once. A member is a tuple."""

    size: int
    # The first and the last member, if the set is a range.
    ends: Run | None = None

    @property
    @abstractmethod
    def listed(self) -> Sequence[Member]:
        """All members, in order."""

    @property
    @abstractmethod
    def stretches(self) -> Sequence[Run]:
        """The members as (low, high) ranges, in the set's own order.

        The members 5, 6, 1 may give (5, 6), (1, 1). Only for a set of numbers or texts, not of
        tuples.
        """

    @abstractmethod
    def place_of(self, member: Member) -> int:
        """The position of `member`, counted from 0, or -1 if the set lacks it."""

    @abstractmethod
    def at(self, place: int) -> Member:
        """The member at position `place`, counted from 0."""

    @cached_property
    def runs(self) -> list[Run]:
        """The members as the fewest ranges, in ascending order."""
        return joined_runs(self.stretches)

    @cached_property
    def ascending(self) -> list[Member]:
        """The members, sorted."""
        return sorted(self.listed)


class Listed(MemberList):
    """A set whose members are stored one by one."""

    def __init__(self, members: Iterable[Member]) -> None:
        """Store the members in order, without repeats, and note if they form a range."""
        self._places = {member: place for place, member in enumerate(dict.fromkeys(members))}
        self._listed = listed = list(self._places)
        self.size = len(listed)
        if listed and len(listed[0]) == 1 and not isinstance(first := listed[0][0], Text):
            is_a_range = all(value == first + place for place, (value,) in enumerate(listed))
            self.ends = (first, listed[-1][0]) if is_a_range else None

    @property
    def listed(self) -> Sequence[Member]:
        """All members, in order."""
        return self._listed

    @property
    def stretches(self) -> Sequence[Run]:
        """Each member, in order, as a range of one value."""
        return [(value, value) for (value,) in self._listed]

    def place_of(self, member: Member) -> int:
        """The position of `member`, counted from 0, or -1 if the set lacks it."""
        return self._places.get(member, -1)

    def at(self, place: int) -> Member:
        """The member at position `place`, counted from 0."""
        return self._listed[place]


class Ranges(MemberList):
    """A set of numbers that is stored as ranges, and is listed only on demand."""

    def __init__(self, ranges: Sequence[Run]) -> None:
        """Make the set of the integers in the (low, high) `ranges`, in order, each once."""
        self._in_order: list[Run] = []
        # The same values as ascending ranges, each with the place of its first member.
        self._ascending: list[tuple[int, int, int]] = []
        self.size = 0
        for low, high in paced(ranges):
            self._add(low, high)
        self._starts = [0, *accumulate(high - low + 1 for low, high in self._in_order)]
        if len(ranges) == 1 or len(self._in_order) == 1:
            self.ends = (self._in_order or ranges)[0]

    def _add(self, low: int, high: int) -> None:
        """Append those values of `low..high` that are not members yet."""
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
        """All members, in order."""
        values = chain.from_iterable(range(low, high + 1) for low, high in self._in_order)
        return paced_list(zip(values))

    @property
    def stretches(self) -> Sequence[Run]:
        """The members as disjoint (low, high) ranges, in the set's own order."""
        return self._in_order

    def place_of(self, member: Member) -> int:
        """The position of `member`, counted from 0, or -1 if the set lacks it."""
        at = bisect_left(self._ascending, member[0], key=lambda each: each[1])
        low, _, first = self._ascending[at] if at < len(self._ascending) else (member[0] + 1, 0, 0)
        return first + member[0] - low if low <= member[0] else -1

    def at(self, place: int) -> Member:
        """The member at position `place`, counted from 0."""
        stretch = bisect_right(self._starts, place) - 1
        return (self._in_order[stretch][0] + place - self._starts[stretch],)
