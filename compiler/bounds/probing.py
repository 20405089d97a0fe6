"""Probing: sets some binaries, and propagates the bounds through linear rows."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple, TypeAlias, cast

from ilpc.compiler.bounds.domain import Contradiction, Domain
from ilpc.compiler.bounds.linear_rows import limits_from_room
from ilpc.compiler.bounds.propagator import Propagator
from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.base.numbers import INFINITY, Bound

# A binary column, and the value at which it counts as set.
Literal: TypeAlias = tuple[Hashable, int]
# The columns that a probe has narrowed, with their new domains.
Narrowed: TypeAlias = dict[Any, Domain]
BINARY = Domain(0, 1)
NEIGHBOURS = 20
# Rationed probes may together read so many terms, and so many more for each term of the rows.
_TERMS_FOR_ALL_PROBES = 300_000
_READINGS_OF_A_TERM = 30
# After that, a probe reads about so many terms, and passes over longer rows and longer columns.
_TERMS_NEARBY = 100


class _Row(NamedTuple):
    """An inequality, with the room that it has left when each term is at its least.

    `widest` is the most that one term can rise. With less room than that, the row narrows a column.
    """

    terms: Mapping[Hashable, int]
    room: int
    widest: int


class Prober:
    """Rows Σ terms + constant ≤ 0 over columns with finite bounds, indexed for many probes.

    One probe may reach every row. If `is_rationed`, all probes together take linear time: once
    they have used up their ration, each stays near its literals, and may find less.
    """

    def __init__(
        self,
        rows: Iterable[tuple[Mapping[Any, int], int]],
        domain_of: Callable[[Any], Domain],
        is_rationed: bool,
    ) -> None:
        self.rows: list[_Row] = []
        self.domains: dict[Hashable, Domain] = {}
        self.rows_of: dict[Hashable, list[int]] = {}
        for terms, constant in paced(rows):
            room, widest = -constant, 0
            for column, coefficient in terms.items():
                if column not in self.domains:
                    self.domains[column] = domain_of(column)
                low, high, _ = cast("tuple[int, int, bool]", self.domains[column])
                room -= coefficient * (low if coefficient > 0 else high)
                widest = max(widest, abs(coefficient) * (high - low))
                self.rows_of.setdefault(column, []).append(len(self.rows))
            self.rows.append(_Row(terms, room, widest))
        self._is_rationed = is_rationed
        size = sum(len(row.terms) for row in self.rows)
        self.ration = _TERMS_FOR_ALL_PROBES + _READINGS_OF_A_TERM * size

    @property
    def is_ration_spent(self) -> bool:
        return self._is_rationed and self.ration < 0

    def is_tight(self, row: int) -> bool:
        """Whether a row narrows one of its columns before anything is set."""
        return self.rows[row].room < self.rows[row].widest

    def narrowed_by(self, literals: Sequence[Literal], budget: int) -> Narrowed | None:
        """The domains that change once the literals are set, or None if a row then cannot hold.

        With no literals, it finds what the rows alone imply. It reads about `budget` terms.
        """
        tick()
        longest: Bound = INFINITY
        if literals and self.is_ration_spent:
            budget = longest = _TERMS_NEARBY + len(literals)
        tight = () if literals else filter(self.is_tight, range(len(self.rows)))
        probe = _Probe(self, tight, budget, longest)
        try:
            for column, value in literals:
                probe.narrow(column, Domain(value, value))
            probe.add_tight_neighbours()
            probe.run()
        except Contradiction:
            return None
        return probe.narrowed


class _Probe(Propagator):
    """One probe. It keeps each row's room up to date, and wakes a row only when that is short.

    It passes over a row with more than `longest` terms. A column in more than `longest` rows is a
    hub: only the rows that are reached in another way learn of its new domain.
    """

    def __init__(self, prober: Prober, pending: Iterable[int], budget: int, longest: Bound) -> None:
        super().__init__(pending, budget)
        self._prober = prober
        self._longest = longest
        self.narrowed: Narrowed = {}
        self._rooms: dict[int, int] = {}
        self._hubs: Narrowed = {}

    def add_tight_neighbours(self) -> None:
        """Queue the rows near those reached that bound a column on their own, as `t >= 1` does."""
        prober = self._prober
        for number in self._rooms:
            for column in islice(prober.rows[number].terms, NEIGHBOURS):
                prober.ration -= 1
                self.pending += filter(prober.is_tight, prober.rows_of[column][:NEIGHBOURS])

    def implied_by(self, constraint: int) -> Iterator[tuple[Any, Domain]]:
        """The columns that a row narrows by the room it has left, with their new domains."""
        terms, narrowed, declared = (
            self._prober.rows[constraint].terms,
            self.narrowed,
            self._prober.domains,
        )
        if len(terms) > self._longest:
            return
        self.budget -= len(terms)
        self._prober.ration -= len(terms)
        domains = [narrowed.get(column) or declared[column] for column in terms]
        for column, low, high in limits_from_room(terms, domains, self._room_of(constraint)):
            yield column, (narrowed.get(column) or declared[column]).narrowed(low, high)

    def narrow(self, column: Any, domain: Domain) -> None:
        """Store a column's new domain, update its rows' room, and wake those that are short."""
        prober, rooms = self._prober, self._rooms
        old = self.narrowed.get(column) or prober.domains.get(column, BINARY)
        self.narrowed[column] = domain
        numbers = prober.rows_of.get(column, [])
        if is_hub := len(numbers) > self._longest:
            numbers = [number for number in rooms if column in prober.rows[number].terms]
        prober.ration -= len(numbers)
        for number in numbers:
            row = prober.rows[number]
            rise = _rise_of_least(row.terms[column], old, domain)
            rooms[number] = room = self._room_of(number) - rise
            if room < 0:
                raise Contradiction
            if rise and room < row.widest:
                self.pending.append(number)
        if is_hub:
            self._hubs[column] = domain

    def _room_of(self, row: int) -> int:
        """The room that a row has left under the narrowed domains."""
        if row in self._rooms:
            return self._rooms[row]
        terms, room, _ = self._prober.rows[row]
        if self._hubs:
            for hub in terms.keys() & self._hubs.keys():
                room -= _rise_of_least(terms[hub], self._prober.domains[hub], self._hubs[hub])
        return room


def _rise_of_least(coefficient: int, old: Any, new: Any) -> int:
    """By how much the least value of a term rises when its column's finite domain narrows."""
    rise: int = coefficient * (new[0] - old[0] if coefficient > 0 else new[1] - old[1])
    return rise
