"""Lays a formula out in slots, as the specs `slots` and `single` take it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count

from ilpc.dsl.base.meter import paced
from ilpc.reductions.sources.dimacs import Formula
from ilpc.reductions.sources.well_structured import split_into_threes


@dataclass(frozen=True)
class Slots:
    """A 3-CNF formula as a row of slots, each of which holds a literal.

    There are three for each clause, then one for each variable that has an odd number of them.
    `next` links a variable's slots in a cycle. A slot's value is that of its literal's variable, or
    where it `is_flipped` the opposite.
    """

    clause_count: int
    literals: tuple[int, ...]
    next: tuple[int, ...]
    is_flipped: tuple[bool, ...]

    @property
    def wanted(self) -> list[int]:
        """For each literal's slot in the formula, the value 0 or 1 that makes the literal true."""
        pairs = zip(self.literals, self.is_flipped, strict=True)
        return [int((literal > 0) != flip) for literal, flip in pairs]

    def formula(self) -> Formula:
        """The 3-CNF formula that the clauses' slots hold."""
        clauses = (self.literals[3 * j : 3 * j + 3] for j in range(self.clause_count))
        return Formula(max(map(abs, self.literals)), tuple(clauses))

    def values(self, assignment: Sequence[bool]) -> list[int]:
        """The value 0 or 1 of each literal's slot: its variable's, negated if `is_flipped`."""
        pairs = zip(self.literals, self.is_flipped, strict=True)
        return [int(assignment[abs(literal) - 1] != flip) for literal, flip in pairs]

    def assignment(self, values: Sequence[int]) -> Mapping[int, bool]:
        """Each variable's truth value, from the values of the slots."""
        slots = zip(self.literals, values, self.is_flipped, strict=True)
        return {abs(literal): value != flip for literal, value, flip in slots}


def lay_out_in_slots(formula: Formula) -> Slots:
    """Rewrite a formula with three literals a clause, and give each literal a slot."""
    fresh = count(formula.variables + 1)
    clauses = [tuple(dict.fromkeys(clause)) for clause in formula.clauses]
    if not all(clauses):
        contradiction = next(fresh)
        clauses = [(contradiction,), (-contradiction,)]
    short = [part for clause in paced(clauses) for part in split_into_threes(clause, fresh)]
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
