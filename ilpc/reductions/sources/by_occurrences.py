"""The encodings `paper` and `compact`: two bins for each variable of a well-structured formula."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ilpc.dsl.base.meter import tick
from ilpc.reductions.family import Instance
from ilpc.reductions.packing import Packing, packing_of_solutions, solutions_in
from ilpc.reductions.picture import Block, PictureColumn, one_entry_per_bin, svg
from ilpc.reductions.sources.dimacs import Formula
from ilpc.reductions.sources.sat import FamilyFor, SatReduction, satisfy
from ilpc.reductions.sources.well_structured import well_structure

# The five solutions for each variable: which of chi[1..4] is set, or none.
FIRST_POSITIVE, SECOND_POSITIVE, NEGATIVE, FILLER, EMPTY = range(5)
_KINDS = ("positive 1", "positive 2", "negative", "filler", "empty")


class Role(NamedTuple):
    """What one bin stands for: a variable, and one of the five kinds of solution for it."""

    variable: int
    kind: int


class ByOccurrences(SatReduction):
    """The reduction of a formula by the encoding `paper` or `compact`."""

    def __init__(self, formula: Formula, family_for: FamilyFor) -> None:
        """Reduce a CNF formula to bin packing, with two bins for each variable.

        The formula is first rewritten so that each variable occurs three times.

        `family_for` compiles the bundled spec with the parameter values that describe the formula.
        """
        self.formula = formula
        self.structured = structured = well_structure(formula)
        self.identity = table = structured.occurrences
        n, m = len(table), structured.clause_count
        self.layout = f"well-structured with n = {n}, m = {m}"
        self.family = family_for({"n": n, "m": m, "clause": table})
        self._selectors = [self.family.names.index(f"chi[{k}]") for k in range(1, 5)]
        line, chosen, _ = self.family.totals.uses[0]
        self._sources = {
            Role(variable, self._kind(solution)): solution
            for variable, group in enumerate(self.family.totals.listing.grouped(chosen, line.span))
            for solution in group
        }
        self._roles = {tuple(solution): role for role, solution in self._sources.items()}

    def _kind(self, solution: Sequence[int]) -> int:
        """Which role a bin with this solution of the spec has for its variable, as a number 0 to 4.

        It satisfies the clause of the first positive, the second positive or the negative
        occurrence (0 to 2), or is a filler (3), or empty (4).
        """
        return next((kind for kind, at in enumerate(self._selectors) if solution[at]), EMPTY)

    def _roles_in(self, packing: Packing) -> list[Role]:
        """For each entry of the packing, the formula's variable and the bin's role for it."""
        return [self._roles[tuple(own)] for _, own in solutions_in(self.family, packing)]

    def pack_an_assignment(self) -> tuple[Instance, Packing] | None:
        """Ask z3 for a satisfying assignment, and build the instance and the packing for it.

        Exactly one bin accounts for each clause. None if the formula is unsatisfiable.
        """
        values = satisfy(self.structured.formula())
        if values is None:
            return None
        tick("filling the bins")
        roles: list[Role] = []
        paid: set[int] = set()
        for variable, places in enumerate(self.structured.occurrences):
            kinds = []
            for kind in (FIRST_POSITIVE, SECOND_POSITIVE) if values[variable] else (NEGATIVE,):
                if places[kind] not in paid:
                    paid.add(places[kind])
                    kinds.append(kind)
            kinds += [EMPTY] if kinds == [NEGATIVE] else [FILLER] * (2 - len(kinds))
            roles += (Role(variable, kind) for kind in kinds)
        solutions = ((n, self._sources[role]) for role, n in Counter(roles).items())
        return packing_of_solutions(self.family, solutions)

    def decode(self, packing: Packing) -> dict[int, bool]:
        """The truth values of the user's variables that a packing stands for.

        A variable of the rewritten formula is false exactly if a bin satisfies a clause by its
        negation.
        """
        false = {role.variable for role in self._roles_in(packing) if role.kind == NEGATIVE}
        variables = range(len(self.structured.occurrences))
        return self.structured.decode([v not in false for v in variables])

    def draw(self, packing: Packing) -> Iterator[str]:
        """Yield the SVG of a packing, with each bin's variable and the clause that it satisfies."""
        structured, assignment = self.structured, self.decode(packing)
        columns = []
        for variable, kind in sorted(self._roles_in(one_entry_per_bin(packing))):
            if kind <= NEGATIVE:
                blocks = [Block(f"pays C{structured.occurrences[variable][kind]}", 0.3, 1)]
            else:
                blocks = [Block("no clause", 0.3, 0.25)]
            if kind == NEGATIVE:
                blocks.append(Block(f"2·γ^{variable}", 0.4, 0.55))
            elif kind != EMPTY:
                blocks.append(Block(f"γ^{variable}", 0.2, 0.55))
            literal = structured.meanings[variable]
            meaning = "added"
            if literal is not None:
                meaning = f"x{abs(literal)} {str(assignment[abs(literal)]).lower()}"
            columns.append(PictureColumn(variable, _KINDS[kind], blocks, [f"v{variable}", meaning]))
        note = "Colour is the variable. Each clause is paid for once. Not to scale."
        title = f"{structured.clause_count} clauses paid in {len(columns)} full bins"
        return svg(columns, title, note)
