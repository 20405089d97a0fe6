"""The well-structuring lemma: every variable occurs twice positively and once negatively."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, count, pairwise

from ilpc.dsl.base.meter import paced, tick
from ilpc.reductions.sources.dimacs import Formula

Clauses = Sequence[Sequence[int]]
_TRIVIALLY_FALSE: Clauses = ((1, 1), (-1,))


@dataclass(frozen=True)
class WellStructured:
    """A formula in which each variable v_i occurs twice positively and once negatively.

    Variables and clauses are numbered from 0, and the number of variables is a power of two.
    `occurrences[i]` gives the two clauses in which v_i is positive and the one in which it is
    negative. `meanings[i]` is the user's literal that v_i equals, if there is one. `fixed` holds
    the user's variables that need no v_i.
    """

    occurrences: tuple[tuple[int, int, int], ...]
    clause_count: int
    meanings: tuple[int | None, ...]
    fixed: Mapping[int, bool]

    def formula(self) -> Formula:
        """The well-structured clauses as a plain `Formula`, with variables from 1."""
        clauses: list[list[int]] = [[] for _ in range(self.clause_count)]
        for variable, places in enumerate(self.occurrences, 1):
            for place, literal in zip(places, (variable, variable, -variable), strict=True):
                clauses[place].append(literal)
        return Formula(len(self.occurrences), tuple(map(tuple, clauses)))

    def decode(self, values: Sequence[bool]) -> dict[int, bool]:
        """Turn truth values of the rewritten formula's variables into those of the user's formula.

        If they satisfy the rewritten formula, the result satisfies the user's.
        """
        assignment = dict(self.fixed)
        for literal, value in zip(self.meanings, values, strict=True):
            if literal is not None:
                assignment[abs(literal)] = value == (literal > 0)
        return assignment


def well_structure(formula: Formula) -> WellStructured:
    """Rewrite a CNF formula so that each variable occurs twice positively and once negatively.

    No clause of the result has more than three literals, and it is satisfiable exactly if `formula`
    is.
    """
    fixed = dict.fromkeys(range(1, formula.variables + 1), False)
    clauses: Clauses = formula.clauses
    if not all(clauses):
        return _padded(_TRIVIALLY_FALSE, {1: None}, fixed)
    if not _is_well_structured(clauses):
        clauses = [tuple(dict.fromkeys(clause)) for clause in clauses]
        clauses = [clause for clause in clauses if set(clause).isdisjoint(-each for each in clause)]
        clauses = _without_pure_literals(clauses, fixed)
        fresh = count(formula.variables + 1)
        clauses = [part for clause in clauses for part in split_into_threes(clause, fresh)]
    clauses, meanings = _three_occurrences_each(clauses)
    own = {
        v: literal if abs(literal) <= formula.variables else None for v, literal in meanings.items()
    }
    return _padded(clauses, own, fixed)


def _is_well_structured(clauses: Clauses) -> bool:
    """Whether no clause is longer than 3, and each variable is twice positive, once negative."""
    uses = Counter(chain.from_iterable(clauses))
    is_short = all(len(clause) <= 3 for clause in clauses)
    return is_short and all((uses[abs(each)], uses[-abs(each)]) == (2, 1) for each in uses)


def _without_pure_literals(clauses: Clauses, fixed: dict[int, bool]) -> Clauses:
    """The clauses that are left once each pure literal is made true in `fixed`.

    A literal is pure if its negation occurs nowhere.
    """
    places: dict[int, set[int]] = {}
    for number, clause in paced(enumerate(clauses)):
        for literal in clause:
            places.setdefault(literal, set()).add(number)
    pure = [literal for literal in places if -literal not in places]
    satisfied: set[int] = set()
    while pure:
        tick()
        literal = pure.pop()
        if places[literal]:
            fixed[abs(literal)] = literal > 0
        for number in sorted(places[literal]):
            satisfied.add(number)
            for other in clauses[number]:
                places[other].remove(number)
                if not places[other] and places.get(-other):
                    pure.append(-other)
    return [clause for number, clause in enumerate(clauses) if number not in satisfied]


def split_into_threes(clause: Sequence[int], fresh: Iterator[int]) -> Iterator[Sequence[int]]:
    """Split a clause into clauses of at most three literals, linked by `fresh` variables.

    (a b c d) becomes (a b y) and (¬y c d).
    """
    first, start = clause[0], 1
    while len(clause) - start > 2:
        link = next(fresh)
        yield first, clause[start], link
        first, start = -link, start + 1
    yield first, *clause[start:]


def _three_occurrences_each(clauses: Clauses) -> tuple[Clauses, dict[int, int]]:
    """Rewrite the clauses so that each variable occurs twice positively and once negatively.

    Returns new clauses over variables from 1 up, and the old literal that each variable equals. A
    variable that does not occur exactly three times gets a copy for each occurrence, and a cycle of
    implications keeps the copies equal.
    """
    places: dict[int, list[tuple[int, int]]] = {}
    for number, clause in paced(enumerate(clauses)):
        for position, literal in enumerate(clause):
            places.setdefault(abs(literal), []).append((number, position))
    renamed = [list(clause) for clause in clauses]
    meanings: dict[int, int] = {}
    for variable, found in paced(sorted(places.items())):
        signs = [1 if clauses[number][position] > 0 else -1 for number, position in found]
        # Each copy is the literal, of the variable or its negation, that makes it twice positive.
        orientations = [sum(signs)] if len(found) == 3 else signs
        copies = []
        for sign in orientations:
            meanings[len(meanings) + 1] = sign * variable
            copies.append(sign * len(meanings))
        for at, (number, position) in enumerate(found):
            renamed[number][position] = signs[at] * copies[at % len(copies)]
        if len(copies) > 1:
            renamed += ([-copy, following] for copy, following in pairwise([*copies, copies[0]]))
    return renamed, meanings


def _padded(
    clauses: Clauses, meanings: Mapping[int, int | None], fixed: Mapping[int, bool]
) -> WellStructured:
    """Pad the variables to a power of two, with clauses (v ∨ v ∨ ¬v) that always hold."""
    size = 1 << max(0, len(meanings) - 1).bit_length()
    clauses = [*clauses, *((v, v, -v) for v in range(len(meanings) + 1, size + 1))]
    places: dict[int, list[int]] = {}
    for number, clause in paced(enumerate(clauses)):
        for literal in clause:
            places.setdefault(literal, []).append(number)
    variables = range(1, size + 1)
    occurrences = tuple((places[v][0], places[v][1], places[-v][0]) for v in variables)
    return WellStructured(occurrences, len(clauses), tuple(map(meanings.get, variables)), fixed)
