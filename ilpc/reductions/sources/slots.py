"""Lays a formula out in slots, as the specs `slots` and `single` take it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count

from ilpc.dsl.base.meter import paced
from ilpc.reductions.sources.dimacs import Formula
from ilpc.reductions.sources.well_structured import in_threes


@dataclass(frozen=True)
class Slots:
    """Three for each clause, then one for each variable that has an odd number of them.

    A slot's value is that of its literal's variable, or where it `is_flipped` the opposite.
    """

    clause_count: int
    literals: tuple[int, ...]
    next: tuple[int, ...]
    is_flipped: tuple[bool, ...]

    @property
    def wanted(self) -> list[int]:
        """The value at which each literal is true."""
        return [
            int((k > 0) != flip) for k, flip in zip(self.literals, self.is_flipped, strict=True)
        ]

    def formula(self) -> Formula:
        clauses = (self.literals[3 * j : 3 * j + 3] for j in range(self.clause_count))
        return Formula(max(map(abs, self.literals)), tuple(clauses))

    def values(self, assignment: Sequence[bool]) -> list[int]:
        pairs = zip(self.literals, self.is_flipped, strict=True)
        return [int(assignment[abs(literal) - 1] != flip) for literal, flip in pairs]

    def assignment(self, values: Sequence[int]) -> Mapping[int, bool]:
        slots = zip(self.literals, values, self.is_flipped, strict=True)
        return {abs(literal): value != flip for literal, value, flip in slots}


def in_slots(formula: Formula) -> Slots:
    fresh = count(formula.variables + 1)
    clauses = [tuple(dict.fromkeys(clause)) for clause in formula.clauses]
    if not all(clauses):
        contradiction = next(fresh)
        clauses = [(contradiction,), (-contradiction,)]
    short = [part for clause in paced(clauses) for part in in_threes(clause, fresh)]
    literals = [clause[min(place, len(clause) - 1)] for clause in short for place in range(3)]
    literals = literals or [next(fresh)]
    rounds: dict[int, list[int]] = {}
    for slot, literal in paced(enumerate(literals)):
        rounds.setdefault(abs(literal), []).append(slot)
    for variable, slots in rounds.items():
        if len(slots) % 2:
            slots.append(len(literals))
            literals.append(variable)
    following, is_flipped = [0] * len(literals), [False] * len(literals)
    for slots in paced(rounds.values()):
        for place, slot in enumerate(slots):
            following[slot], is_flipped[slot] = slots[(place + 1) % len(slots)], place % 2 == 1
    return Slots(len(short), tuple(literals), tuple(following), tuple(is_flipped))
