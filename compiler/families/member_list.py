"""The members of one set."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from ilpc.dsl.base.members import Text
from ilpc.dsl.base.meter import paced

Member = tuple[int, ...]
Run = tuple[int, int]


def runs_of(values: Iterable[int]) -> list[Run]:
    """The fewest ranges that hold exactly these values, in ascending order."""
    runs: list[Run] = []
    for value in paced(sorted(set(values))):
        if runs and runs[-1][1] == value - 1:
            runs[-1] = runs[-1][0], value
        else:
            runs.append((value, value))
    return runs


class MemberList:
    """In order, each once. A range is kept as its `ends`, and is listed only if that is asked."""

    def __init__(self, members: Iterable[Member] = (), ends: Run | None = None) -> None:
        self._places = {member: place for place, member in enumerate(dict.fromkeys(members))}
        self._listed = list(self._places)
        self.ends = ends or self._ends_if_a_range()
        self.size = max(0, self.ends[1] - self.ends[0] + 1) if self.ends else len(self._listed)

    def _ends_if_a_range(self) -> Run | None:
        listed = self._listed
        if not listed or len(listed[0]) > 1 or isinstance(listed[0][0], Text):
            return None
        first = listed[0][0]
        is_range = all(value == first + place for place, (value,) in enumerate(listed))
        return (first, listed[-1][0]) if is_range else None

    @property
    def listed(self) -> Sequence[Member]:
        if self.ends and not self._listed:
            self._listed = [(value,) for value in paced(range(self.ends[0], self.ends[1] + 1))]
        return self._listed

    @cached_property
    def runs(self) -> list[Run]:
        if self.ends:
            return [self.ends] * bool(self.size)
        return runs_of(value for (value,) in self._listed)

    def place_of(self, member: Member) -> int:
        """From 0, or -1 for what is no member."""
        if self.ends is None:
            return self._places.get(member, -1)
        low, high = self.ends
        return member[0] - low if low <= member[0] <= high else -1

    def at(self, place: int) -> Member:
        return (self.ends[0] + place,) if self.ends else self._listed[place]
