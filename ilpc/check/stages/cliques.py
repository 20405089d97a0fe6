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
        """Collect the pairs of one-hot binaries that the rows for `!=` forbid to be both 1.

        `cliques` has the rows of each set of values that must all differ. Raises `Unproved` unless
        each row is Σ b ≤ 1, or Σ b = 1 where counting shows that one of them must be 1.
        """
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
        """Record the pairs of binaries that a row Σ b ≤ 1 or Σ b = 1 forbids to be 1 together.

        Only pairs from two different one-hot encodings count. Returns the one-hot encodings that
        the row has binaries of, each as its `Piece`. Raises `Unproved` if the row is not such a sum
        of one-hot binaries.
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
        """Prove that the spec's constraints imply what the at-most-one rows that replace `!=` say.

        That is, no two binaries that such a row keeps apart are both 1. Raises `Unproved` on
        failure.
        """
        for two in self._excluded:
            tick(f"proving that {two[0].label} and {two[1].label} differ")
            if not follows_from_the_spec(self._never_both(two)):
                raise Unproved(f"the rows that keep {two[0].label} and {two[1].label} apart")

    def within(self, formula: GroundTerm) -> Iterator[GroundTerm]:
        """Yield formulas "these two one-hot binaries are not both 1" that the rows for `!=` imply.

        Only those are yielded whose binaries depend on no variable outside `formula`.
        """
        own = set(formula.mentioned())
        for index in sorted(own):
            near = self._near.get(index, ())
            yield from (self._never_both(two) for two, under in near if under <= own)

    def _never_both(self, two: tuple[Piece, Piece]) -> GroundTerm:
        """The formula a + b ≤ 1 for all forbidden pairs of binaries of `two` one-hot encodings.

        A pair is forbidden if an at-most-one row has both.
        """
        sums = (GroundTerm(0, {a: 1, b: 1}) for a, b in self._excluded[two])
        return operation("and", *(compare(each, "<=", GroundTerm(1)) for each in sums))
