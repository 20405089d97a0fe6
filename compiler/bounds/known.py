"""What the linear constraints say of the variables, for the strong rules to rest on.

Those constraints keep their own rows, so whatever follows from them holds in the spec and in the
output alike. Each fact that a rule is given is listed, and the checker proves it again.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import cast

from ilpc.compiler.bounds.domain import box_of
from ilpc.compiler.bounds.probing import Narrowed, Prober
from ilpc.compiler.families.num import Num, entries, extent, pointwise, vector
from ilpc.compiler.families.questions import proved_for_all
from ilpc.compiler.model.listed_columns import ListedColumns, term_tables, whole_terms
from ilpc.compiler.model.polynomial import Poly
from ilpc.compiler.model.system import Affine, RowBlock, affines
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.base.numbers import Extended, is_finite, magnitude

_PASSES_OVER_THE_ROWS = 30
_WORK_A_SEARCH = 2_000
_WORK_IN_ALL = 1_000_000


def may_tell_something(blocks: Iterable[RowBlock], columns: ListedColumns) -> bool:
    """Whether these linear rows may imply something that a rule can use.

    That is so if a row narrows a column, bounds a difference, or ties a binary to a wider column.
    """
    for block in paced(blocks):
        for at_most_zero in block.halves():
            least = columns.extreme(at_most_zero, upward=False)
            widths: list[Extended] = []
            for scale, (column,), over in at_most_zero.terms:
                width = columns.upper(column) - columns.lower(column)
                room = -(over.lift(least) if over else least)
                if not proved_for_all(pointwise(magnitude, scale) * width <= room):
                    return True
                widths += extent(width)
            if widths and min(widths) <= 1 < max(widths):
                return True
        terms = block.left.terms
        if len(terms) == 2 and block.left.is_flat and terms[0].coefficient == -terms[1].coefficient:
            return True
    return False


class KnownBounds:
    """Bounds that follow from linear rows: on columns, on differences, and under a guard."""

    def __init__(self, blocks: Iterable[RowBlock], columns: ListedColumns) -> None:
        """Collect the linear rows, as inequalities `<= 0`, from which tighter bounds will be
        derived. Rows with an unbounded column are left out."""
        self._columns = columns
        self._rows = [
            row
            for block in blocks
            for half in block.halves()
            for row in affines(half, block.space)
            if all(is_finite(columns.uppers[c] - columns.lowers[c]) for c in row.terms)
        ]
        self._used: dict[object, Affine] = {}
        self._work_left = _WORK_IN_ALL
        self._distances: dict[int, dict[int, int]] = {}
        self._probed: dict[tuple[int, int], Narrowed] = {}

    @property
    def used(self) -> list[Affine]:
        """The derived bounds that were handed to the rules, for the checker to prove. Each is an
        affine function that is at most 0."""
        return list(self._used.values())

    @contextmanager
    def narrowing(self) -> Iterator[None]:
        """Give the columns their propagated bounds for the length of a `with` block."""
        lowers, uppers = self._columns.lowers, self._columns.uppers
        budget = _WORK_A_SEARCH + _PASSES_OVER_THE_ROWS * sum(len(row.terms) for row in self._rows)
        narrowed = self._new_prober().narrowed_by((), budget) or {}
        declared = {column: (lowers[column], uppers[column]) for column in narrowed}
        for column, domain in narrowed.items():
            low, high = cast(tuple[int, int], domain[:2])
            if low > lowers[column]:
                self._note_as_used({column: -1}, low)
            if high < uppers[column]:
                self._note_as_used({column: 1}, -high)
            lowers[column], uppers[column] = low, high
        yield
        for column, ends in declared.items():
            lowers[column], uppers[column] = ends

    def most(self, linear: Poly, size: int, by_bounds: Num) -> Num:
        """An upper bound on `linear` in each of `size` instances.

        That is `by_bounds`, which the columns' bounds give, unless `linear` is a difference x − y
        for which the linear constraints imply less.
        """
        if not (self._arcs and linear.is_flat and len(linear.terms) == 2):
            return by_bounds
        found = list(entries(by_bounds, size))
        constants = entries(linear.constant, size)
        for place, terms in enumerate(term_tables(linear, size)):
            if len(terms) == 2 and not sum(terms.values()):
                below, above = sorted(terms, key=terms.__getitem__)
                gap, back = self._distance(above, below), self._distance(below, above)
                # Ends that cross mean that there is no solution, which the rows say anyway.
                if -back <= gap and (most := gap * terms[above] + constants[place]) < found[place]:
                    found[place] = most
                    self._note_as_used({above: 1, below: -1}, -cast(int, gap))
        return vector(found)

    def gain_where_off(self, linear: Poly, off: Poly, size: int) -> Num:
        """By how much a big-M can shrink: how far the upper bound of `linear` falls, by the linear
        constraints, when the guard `off` is 1.

        It is 0 unless `off` is one of the spec's binaries or its complement. `size` is the number
        of instances.
        """
        if (
            len(off.terms) != 1
            or not off.is_flat
            or not self._columns.is_source(off.terms[0].factors[0])
        ):
            return 0
        gains: list[Extended] = []
        guards = zip(whole_terms(off, size), entries(off.constant, size), strict=True)
        for terms, (guard, at_zero) in zip(term_tables(linear, size), guards, strict=True):
            gains.append(0)
            for binary, slope in guard.items():
                is_binary = (self._columns.lowers[binary], self._columns.uppers[binary]) == (0, 1)
                if is_binary and (at_zero, slope) in ((0, 1), (1, -1)):
                    gains[-1] = self._gain_at_value(terms, binary, int(slope > 0))
        return vector(gains)

    def _gain_at_value(self, terms: dict[int, Extended], binary: int, value: int) -> Extended:
        """By how much the greatest value of a sum falls once a binary has this value."""
        narrowed = self._probe(binary, value)
        gain: Extended = 0
        for column in (terms.keys() & narrowed.keys()) - {binary}:
            sign = 1 if terms[column] > 0 else -1
            end = cast(int, (self._columns.uppers if sign > 0 else self._columns.lowers)[column])
            if step := (end - cast(int, narrowed[column][sign > 0])) * sign:
                gain += step * terms[column] * sign
                at_value = {column: sign, binary: step if value else -step}
                self._note_as_used(at_value, -end * sign + (0 if value else step))
        return gain

    def _note_as_used(self, terms: dict[int, int], constant: int) -> None:
        """Record that a rule rests on `terms + constant <= 0`, for the checker to prove."""
        self._used[constant, *terms.items()] = Affine(terms, constant)

    def _new_prober(self) -> Prober:
        """A prober for the linear constraints, within the columns' current bounds."""
        return Prober(self._rows, box_of(self._columns).__getitem__, is_rationed=True)

    @made_once
    def _within_narrowed_bounds(self) -> Prober:
        """The cached prober that finds what follows from fixing a guard's binary. It is first made
        inside `narrowing`, so it starts from the tightened bounds."""
        return self._new_prober()

    def _probe(self, binary: int, value: int) -> Narrowed:
        """The domains that change when a binary has this value. Empty once all work is spent."""
        if (binary, value) not in self._probed and self._work_left > 0:
            found = self._within_narrowed_bounds.narrowed_by([(binary, value)], _WORK_A_SEARCH)
            self._probed[binary, value] = found or {}
            self._work_left -= len(found) if found else _WORK_A_SEARCH
        return self._probed.get((binary, value), {})

    @made_once
    def _arcs(self) -> dict[int, list[tuple[int, int]]]:
        """The graph of difference constraints: for each x, the y and d of each row x − y ≤ d."""
        arcs: dict[int, list[tuple[int, int]]] = {}
        for terms, constant in paced(self._rows):
            if len(terms) == 2 and not sum(terms.values()):
                below, above = sorted(terms, key=terms.__getitem__)
                arcs.setdefault(above, []).append((below, -constant // terms[above]))
        return arcs

    def _distance(self, above: int, below: int) -> Extended:
        """The most by which the column `above` can exceed the column `below`."""
        if above not in self._distances:
            self._distances[above] = self._shortest_paths(above)
        by_bounds = self._columns.uppers[above] - self._columns.lowers[below]
        return min(by_bounds, self._distances[above].get(below, by_bounds))

    def _shortest_paths(self, start: int) -> dict[int, int]:
        """For each column that a bounded search reaches, the most by which `start` exceeds it."""
        tick()
        distances, pending = {start: 0}, deque([start])
        stop = max(self._work_left - _WORK_A_SEARCH, 0)
        while pending:
            here = pending.popleft()
            for there, length in self._arcs.get(here, ()):
                self._work_left -= 1
                if there not in distances or distances[here] + length < distances[there]:
                    distances[there] = distances[here] + length
                    pending.append(there)
            if self._work_left <= stop:
                break
        return distances
