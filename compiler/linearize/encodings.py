"""What the strong rules remember: which values have binaries, and which values must differ."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from ilpc.compiler.linearize.case_values import CaseValues
from ilpc.dsl.base.numbers import Exact
from ilpc.dsl.tree.statements import Statement

# A sum of columns with whole, coprime coefficients, the first of which is positive.
Form: TypeAlias = tuple[tuple[int, int], ...]


class Cases(NamedTuple):
    """An encoding: exactly one binary is set, and an expression then has the value in its place."""

    binaries: range
    values: Sequence[Exact]


class Pairs(NamedTuple):
    """Binaries for several encodings at once. Each stands for the binaries of theirs in `parts`."""

    binaries: range
    parts: Sequence[tuple[int, ...]]


class Apart(NamedTuple):
    """The constraint `first != second + gap`. The two are places in `Encodings.sides`."""

    first: int
    second: int
    gap: Exact
    statement: Statement


@dataclass
class Encodings:
    """The binaries that stand for values and for pairs of values, and the `!=` between them."""

    of_forms: dict[Form, Cases] = field(default_factory=dict)
    of_pairs: dict[tuple[range, ...], Pairs] = field(default_factory=dict)
    # The sides of the constraints in `apart`, and their places by a key.
    sides: list[CaseValues] = field(default_factory=list)
    places: dict[Hashable, int] = field(default_factory=dict)
    apart: list[Apart] = field(default_factory=list)
    # The same constraints, by the two encodings that they are on.
    _between: dict[frozenset[range], list[Apart]] = field(default_factory=dict)

    def note(self, constraint: Apart) -> None:
        """Record a `!=` constraint between two one-hot encoded expressions.

        It is used later to write all-different cliques, and to leave out impossible pairs of
        values.
        """
        self.apart.append(constraint)
        self._between.setdefault(self._encodings_of(constraint), []).append(constraint)

    def between(self, one: range, other: range) -> Sequence[Apart]:
        """The recorded `!=` constraints between two one-hot encodings, each given as its range of
        columns."""
        return self._between.get(frozenset((one, other)), ())

    def _encodings_of(self, constraint: Apart) -> frozenset[range]:
        """The column ranges of the two one-hot encodings that a `!=` constraint compares."""
        first, second = self.sides[constraint.first], self.sides[constraint.second]
        return frozenset((first.binaries, second.binaries))

    def savepoint(self) -> Callable[[], None]:
        """Return a function that forgets all that is recorded from now on."""
        tables: tuple[dict[Any, Any], ...] = self.of_forms, self.of_pairs, self.places
        sizes, sides, apart = list(map(len, tables)), len(self.sides), len(self.apart)

        def undo() -> None:
            """Forget the one-hot encodings and `!=` constraints recorded since the savepoint."""
            while len(self.apart) > apart:
                self._between[self._encodings_of(self.apart.pop())].pop()
            del self.sides[sides:]
            for table, size in zip(tables, sizes, strict=True):
                while len(table) > size:
                    table.popitem()

        return undo
