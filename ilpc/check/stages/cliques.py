"""Proves the clique rows that replace `!=` constraints, and picks those that a piece needs."""

from collections.abc import Callable, Iterator
from itertools import combinations, product

from ilpc.check.stages.encodings import RecognizedEncodings
from ilpc.check.stages.one_pass import OnePass
from ilpc.check.stages.pieces import Piece, Unproved
from ilpc.compiler.model.system import ModelRow
from ilpc.dsl.base.meter import paced, tick
from ilpc.engine.terms import GroundTerm, compare, operation


class Cliques:
    """The rows that say that at most one, or exactly one, of some encodings' binaries is set."""

    def __init__(
        self, one_pass: OnePass, encodings: RecognizedEncodings, cliques: list[list[ModelRow]]
    ) -> None:
        # For two encodings, the pairs of their binaries that are never both set.
        self._excluded: dict[tuple[Piece, Piece], dict[tuple[int, int], None]] = {}
        self._near: dict[int, list[tuple[tuple[Piece, Piece], frozenset[int]]]] = {}
        for rows in cliques:
            members: set[Piece] = set()
            for row in paced(rows):
                members.update(self._read(row, encodings))
            binaries = sorted(binary for row in rows for binary in row.terms)
            # Each member sets one binary, so with as many rows as members none is left without.
            is_full = len(rows) == len(members) and binaries == sorted(
                binary for member in members for binary in member.helpers
            )
            if not is_full and any(row.sense != "<=" for row in rows):
                raise Unproved(rows[0].label)
        for two in paced(self._excluded):
            under = frozenset().union(*(one_pass.variables_under[each.helpers[0]] for each in two))
            self._near.setdefault(min(under, default=-1), []).append((two, under))

    def _read(self, row: ModelRow, encodings: RecognizedEncodings) -> list[Piece]:
        """Record the pairs of binaries that a row excludes, and return their encodings' groups.

        Raises `Unproved` if the row has another shape.
        """
        is_on_binaries = encodings.of_binary.keys() >= row.terms.keys()
        if not is_on_binaries or row.sense == ">=" or {row.rhs, *row.terms.values()} != {1}:
            raise Unproved(row.label)
        members: dict[Piece, list[int]] = {}
        for binary in sorted(row.terms):
            members.setdefault(encodings.of_binary[binary].group, []).append(binary)
        for one, other in combinations(members, 2):
            pairs = dict.fromkeys(product(members[one], members[other]))
            self._excluded.setdefault((one, other), {}).update(pairs)
        return list(members)

    def prove(self, follows_from_the_spec: Callable[[GroundTerm], bool]) -> None:
        """Prove that the spec forbids each pair that the rows exclude. Raises `Unproved`."""
        for two in self._excluded:
            tick(f"proving that {two[0].label} and {two[1].label} differ")
            if not follows_from_the_spec(self._never_both(two)):
                raise Unproved(f"the rows that keep {two[0].label} and {two[1].label} apart")

    def within(self, formula: GroundTerm) -> Iterator[GroundTerm]:
        """Yield the rows' exclusions that depend only on the variables of `formula`."""
        own = set(formula.mentioned())
        for index in sorted(own):
            near = self._near.get(index, ())
            yield from (self._never_both(two) for two, under in near if under <= own)

    def _never_both(self, two: tuple[Piece, Piece]) -> GroundTerm:
        """The formula that no excluded pair of these two encodings' binaries is set together."""
        sums = (GroundTerm(0, {a: 1, b: 1}) for a, b in self._excluded[two])
        return operation("and", *(compare(each, "<=", GroundTerm(1)) for each in sums))
