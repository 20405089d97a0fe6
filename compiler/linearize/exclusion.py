"""Proves that binary columns exclude one another, by propagating bounds through linear rows."""

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.base.numbers import INFINITY, Bound

# A binary column, and the value at which it counts as set.
Literal: TypeAlias = tuple[Hashable, int]
Narrowed: TypeAlias = dict[Any, tuple[int, int]]
_TERMS_READ_PER_PROBE = 20_000
_NEIGHBOURS = 20
# Rationed probes may together read so many terms, and so many more for each term of the rows.
_TERMS_FOR_ALL_PROBES = 300_000
_READINGS_OF_A_TERM = 30
# After that, a probe reads about so many terms, and passes over longer rows and longer columns.
_TERMS_NEARBY = 100


class Selection(NamedTuple):
    """For each product, which of its candidates is the selector and at which value it is set."""

    choices: tuple[tuple[int, int], ...]
    exactly_one: bool


class _Row(NamedTuple):
    """Σ terms ≤ constant. `room` is what is left with each term at its least."""

    terms: Mapping[Hashable, int]
    room: int
    widest: int


class Facts:
    """Rows of the form Σ terms + constant ≤ 0, over columns with finite bounds.

    One probe may reach every row. If `is_rationed`, all probes together take linear time: once
    they have used up their ration, each stays near its literals, and may find less.
    """

    def __init__(
        self,
        rows: Iterable[tuple[Mapping[Any, int], int]],
        bounds: Callable[[Any], tuple[int, int]],
        is_rationed: bool,
    ) -> None:
        self._rows: list[_Row] = []
        self._bounds: dict[Hashable, tuple[int, int]] = {}
        self._rows_of: dict[Hashable, list[int]] = {}
        self._cliques_of: dict[Literal, set[int]] = {}
        for terms, constant in paced(rows):
            room, widest = -constant, 0
            for column, coefficient in terms.items():
                if column not in self._bounds:
                    self._bounds[column] = bounds(column)
                low, high = self._bounds[column]
                room -= coefficient * (low if coefficient > 0 else high)
                widest = max(widest, abs(coefficient) * (high - low))
                self._rows_of.setdefault(column, []).append(len(self._rows))
            for column, coefficient in terms.items():
                if self._bounds[column] == (0, 1) and 2 * abs(coefficient) > room:
                    literal = (column, int(coefficient > 0))
                    self._cliques_of.setdefault(literal, set()).add(len(self._rows))
            self._rows.append(_Row(terms, room, widest))
        self._is_rationed = is_rationed
        size = sum(len(row.terms) for row in self._rows)
        self._ration = _TERMS_FOR_ALL_PROBES + _READINGS_OF_A_TERM * size

    @property
    def _is_spent(self) -> bool:
        return self._is_rationed and self._ration < 0

    def select(self, candidates: Sequence[Sequence[Hashable]]) -> Selection | None:
        """One selector for each product, such that at most one of them is ever set."""
        for column in candidates[0]:
            for value in (1, 0):
                chosen = self._extend({column: value}, candidates)
                if chosen is not None:
                    choices = tuple(
                        next((at, chosen[own]) for at, own in enumerate(options) if own in chosen)
                        for options in candidates
                    )
                    used = {
                        options[at]: set_at
                        for options, (at, set_at) in zip(candidates, choices, strict=True)
                    }
                    none_set = [(own, 1 - set_at) for own, set_at in used.items()]
                    return Selection(choices, self._impossible(none_set))
        return None

    def _extend(
        self, chosen: dict[Hashable, int], candidates: Sequence[Sequence[Hashable]]
    ) -> dict[Hashable, int] | None:
        common = self._cliques(next(iter(chosen.items())))
        for options in candidates:
            if any(column in chosen for column in options):
                continue
            for literal in ((column, value) for value in (1, 0) for column in options):
                if not common.isdisjoint(self._cliques(literal)) or self._excludes(literal, chosen):
                    chosen[literal[0]] = literal[1]
                    common = common & self._cliques(literal)
                    break
            else:
                return None
        return chosen

    def _cliques(self, literal: Literal) -> set[int]:
        """The rows in which the literal takes more than half of the room."""
        return self._cliques_of.get(literal, set())

    def _excludes(self, literal: Literal, others: Mapping[Hashable, int]) -> bool:
        may_probe = not self._is_spent or len(others) <= _NEIGHBOURS
        return all(
            not self._cliques(literal).isdisjoint(self._cliques(other))
            or (may_probe and self._impossible([literal, other]))
            for other in others.items()
        )

    def _impossible(self, literals: Sequence[Literal]) -> bool:
        """Whether setting all of these leads to a row that cannot hold. False if not found."""
        return self.narrowed_by(literals, _TERMS_READ_PER_PROBE + 10 * len(literals)) is None

    def narrowed_by(self, literals: Sequence[Literal], budget: int) -> Narrowed | None:
        """The bounds that change once these are set, or with none by the rows alone.

        None if a row cannot hold. It stops after reading about `budget` terms.
        """
        tick()
        bounds: Narrowed = {}
        rooms: dict[int, int] = {}
        pending = deque(() if literals else filter(self._is_tight, range(len(self._rows))))
        longest: Bound = INFINITY
        if literals and self._is_spent:
            budget = longest = _TERMS_NEARBY + len(literals)
        # The narrowed columns that are in too many rows. Only rows reached otherwise hear of them.
        hubs: dict[Hashable, tuple[int, int]] = {}

        def room_of(number: int) -> int:
            if number in rooms:
                return rooms[number]
            terms, room, _ = self._rows[number]
            for hub in terms.keys() & hubs.keys() if hubs else ():
                room -= _loss(terms[hub], self._bounds[hub], hubs[hub])
            return room

        def narrow(column: Hashable, low: int, high: int) -> bool:
            old = bounds.get(column) or self._bounds.get(column, (0, 1))
            bounds[column] = new = low, high
            numbers = self._rows_of.get(column, [])
            if is_hub := len(numbers) > longest:
                numbers = [number for number in rooms if column in self._rows[number].terms]
            self._ration -= len(numbers)
            for number in numbers:
                row = self._rows[number]
                loss = _loss(row.terms[column], old, new)
                rooms[number] = room_of(number) - loss
                if rooms[number] < 0:
                    return False
                if loss and rooms[number] < row.widest:
                    pending.append(number)
            if is_hub:
                hubs[column] = new
            return True

        if not all(narrow(column, value, value) for column, value in literals):
            return None
        # A row beside these may bound a column on its own, as `t >= 1` does.
        for number in list(rooms):
            for column in islice(self._rows[number].terms, _NEIGHBOURS):
                self._ration -= 1
                pending += filter(self._is_tight, self._rows_of[column][:_NEIGHBOURS])
        while pending and budget > 0:
            tick()
            number = pending.popleft()
            row = self._rows[number]
            if len(row.terms) > longest:
                continue
            budget -= len(row.terms)
            self._ration -= len(row.terms)
            for column, coefficient in row.terms.items():
                low, high = bounds.get(column) or self._bounds[column]
                reach = room_of(number) // abs(coefficient)
                if reach < high - low:
                    ends = (low, low + reach) if coefficient > 0 else (high - reach, high)
                    if reach < 0 or not narrow(column, *ends):
                        return None
        return bounds

    def _is_tight(self, number: int) -> bool:
        return self._rows[number].room < self._rows[number].widest


def _loss(coefficient: int, old: tuple[int, int], new: tuple[int, int]) -> int:
    """By how much the least value of a term rises when its column's bounds narrow."""
    return coefficient * (new[0] - old[0] if coefficient > 0 else new[1] - old[1])
