"""The encodings `paper` and `compact`: two bins for each variable of a well-structured formula."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ilpc.compiler.aggregate.digits import Method
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import tick
from ilpc.reductions.family import Instance
from ilpc.reductions.packing import Packing, bins_of, solutions_in
from ilpc.reductions.picture import Block, PictureColumn, one_by_one, svg
from ilpc.reductions.sources.dimacs import Formula
from ilpc.reductions.sources.sat import Encoding, SatReduction, satisfy
from ilpc.reductions.sources.well_structured import well_structure

# The five solutions for each variable: which of chi[1..4] is set, or none.
FIRST_POSITIVE, SECOND_POSITIVE, NEGATIVE, FILLER, EMPTY = range(5)
_KINDS = ("positive 1", "positive 2", "negative", "filler", "empty")


class Role(NamedTuple):
    """What one bin stands for."""

    variable: int
    kind: int


class ByOccurrences(SatReduction):
    def __init__(
        self, formula: Formula, encoding: Encoding, method: Method, factored: bool, limits: Limits
    ) -> None:
        self.structured = structured = well_structure(formula)
        self.identity = table = structured.occurrences
        n, m = len(table), structured.clause_count
        self.layout = f"well-structured with n = {n}, m = {m}"
        super().__init__(
            formula, encoding, {"n": n, "m": m, "clause": table}, method, factored, limits
        )
        self._selectors = [self.family.names.index(f"chi[{k}]") for k in range(1, 5)]
        line, chosen, _ = self.family.totals.uses[0]
        self._sources = {
            Role(variable, self._kind(solution)): solution
            for variable, group in enumerate(self.family.totals.listing.grouped(chosen, line.span))
            for solution in group
        }
        self._roles = {tuple(solution): role for role, solution in self._sources.items()}

    def _kind(self, solution: Sequence[int]) -> int:
        return next((kind for kind, at in enumerate(self._selectors) if solution[at]), EMPTY)

    def _roles_in(self, packing: Packing) -> list[Role]:
        return [self._roles[tuple(own)] for _, own in solutions_in(self.family, packing)]

    def pack_an_assignment(self) -> tuple[Instance, Packing] | None:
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
        return bins_of(
            self.family, ((n, self._sources[role]) for role, n in Counter(roles).items())
        )

    def decode(self, packing: Packing) -> dict[int, bool]:
        """v_i is false if it pays as a negation."""
        false = {role.variable for role in self._roles_in(packing) if role.kind == NEGATIVE}
        return self.structured.decode(
            [v not in false for v in range(len(self.structured.occurrences))]
        )

    def draw(self, packing: Packing) -> Iterator[str]:
        structured, assignment = self.structured, self.decode(packing)
        columns = []
        for variable, kind in sorted(self._roles_in(one_by_one(packing))):
            blocks = []
            if kind <= NEGATIVE:
                blocks.append(Block(f"pays C{structured.occurrences[variable][kind]}", 0.3, 1))
            else:
                blocks.append(Block("no clause", 0.3, 0.25))
            if kind != EMPTY:
                is_double = kind == NEGATIVE
                blocks.append(Block(f"{'2·' * is_double}γ^{variable}", 0.2 * (1 + is_double), 0.55))
            literal = structured.meanings[variable]
            meaning = "added"
            if literal is not None:
                meaning = f"x{abs(literal)} {str(assignment[abs(literal)]).lower()}"
            columns.append(PictureColumn(variable, _KINDS[kind], blocks, [f"v{variable}", meaning]))
        note = "Colour is the variable. Each clause is paid for once. Not to scale."
        return svg(
            columns, f"{structured.clause_count} clauses paid in {len(columns)} full bins", note
        )
