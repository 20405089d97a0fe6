"""Probing: sets some binaries, and propagates the bounds through linear rows."""

import sys
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple, TypeAlias, cast

from ilpc.compiler.bounds.domain import Contradiction, Domain
from ilpc.compiler.bounds.linear_rows import limits_from_room
from ilpc.compiler.bounds.propagator import Propagator
from ilpc.dsl.base.meter import paced, tick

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
        """Index the rows `terms + constant <= 0` by column, and work out each one's slack, for
        bound propagation.

        If `is_rationed`, all probes share one budget of work, linear in the size of the rows.
        """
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
        # The rows that narrow one of their columns before anything is set.
        self.tight = {number for number, row in enumerate(self.rows) if row.room < row.widest}
        self._is_rationed = is_rationed
        size = sum(len(row.terms) for row in self.rows)
        self.ration = _TERMS_FOR_ALL_PROBES + _READINGS_OF_A_TERM * size

    @property
    def is_ration_spent(self) -> bool:
        """Whether the budget of work that all probes share is used up, so that further probes stay
        near their literals."""
        return self._is_rationed and self.ration < 0

    def narrowed_by(self, literals: Sequence[Literal], budget: int) -> Narrowed | None:
        """The domains that change once the literals are set, or None if a row then cannot hold.

        With no literals, it finds what the rows alone imply. It reads about `budget` terms.
        """
        tick()
        longest = sys.maxsize
        if literals and self.is_ration_spent:
            budget = longest = _TERMS_NEARBY + len(literals)
        probe = _Probe(self, () if literals else sorted(self.tight), budget, longest)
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

    def __init__(self, prober: Prober, pending: Iterable[int], budget: int, longest: int) -> None:
        """Start one run of bound propagation over the prober's rows, with those in `pending`
        queued.

        It reads about `budget` terms, and skips rows with more than `longest` terms.
        """
        super().__init__(pending, budget)
        self._prober = prober
        self._longest = longest
        self.narrowed: Narrowed = {}
        self._rooms: dict[int, int] = {}
        # For each hub, how far its two ends have moved.
        self._hubs: dict[Any, tuple[int, int]] = {}
        # The room with which each row was last applied. With the same room it has nothing new.
        self._applied_with: dict[int, int] = {}

    def add_tight_neighbours(self) -> None:
        """Queue the rows that tighten a bound with nothing fixed, as `t >= 1` does, if they share a
        column with a row that this probe has reached."""
        prober = self._prober
        for number in self._rooms:
            for column in islice(prober.rows[number].terms, NEIGHBOURS):
                prober.ration -= 1
                nearby = prober.rows_of[column][:NEIGHBOURS]
                self.pending += filter(prober.tight.__contains__, nearby)

    def implied_by(self, constraint: int) -> list[tuple[Any, Domain]]:
        """The columns whose domains the row with this number shrinks, with their new domains.
        Raises `Contradiction` if the row cannot hold."""
        prober, narrowed = self._prober, self.narrowed
        terms, declared = prober.rows[constraint].terms, prober.domains
        if len(terms) > self._longest:
            return []
        self.budget -= len(terms)
        prober.ration -= len(terms)
        room = self._room_of(constraint)
        if self._applied_with.get(constraint) == room:
            return []
        self._applied_with[constraint] = room
        if room < 0 and terms:
            raise Contradiction
        return limits_from_room(terms, [narrowed.get(c) or declared[c] for c in terms], room)

    def narrow(self, column: Any, domain: Domain) -> None:
        """Store a column's smaller domain, update the slack of its rows, and queue those that may
        now shrink a domain.

        Raises `Contradiction` if a slack becomes negative.
        """
        prober, rooms = self._prober, self._rooms
        old = self.narrowed.get(column) or prober.domains.get(column, BINARY)
        self.narrowed[column] = domain
        numbers = prober.rows_of.get(column, [])
        if is_hub := len(numbers) > self._longest:
            numbers = [number for number in rooms if column in prober.rows[number].terms]
        prober.ration -= len(numbers)
        moves = _moves_of_ends(old, domain)
        for number in numbers:
            row = prober.rows[number]
            coefficient = row.terms[column]
            rise = coefficient * moves[coefficient < 0]
            room = rooms[number] if number in rooms else self._room_of(number)
            rooms[number] = room = room - rise
            if room < 0:
                raise Contradiction
            if rise and room < row.widest:
                self.pending.append(number)
        if is_hub:
            self._hubs[column] = _moves_of_ends(prober.domains[column], domain)

    def _room_of(self, row: int) -> int:
        """The slack of an inequality when each term is at its least, under this probe's domains."""
        if row in self._rooms:
            return self._rooms[row]
        terms, room, _ = self._prober.rows[row]
        if self._hubs:
            for hub in terms.keys() & self._hubs.keys():
                room -= terms[hub] * self._hubs[hub][terms[hub] < 0]
        return room


def _moves_of_ends(old: Any, new: Any) -> tuple[int, int]:
    """How far a finite domain's lower and upper end have moved.

    A term's least value follows the lower end if its coefficient is positive, and else the upper.
    """
    return new.low - old.low, new.high - old.high
