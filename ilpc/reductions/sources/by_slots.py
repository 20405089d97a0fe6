"""The encoding `single`: a bin for each slot, and one instance."""

from collections.abc import Iterator

from ilpc.dsl.base.caching import made_once
from ilpc.reductions.family import Instance
from ilpc.reductions.packing import Packing, solutions_in
from ilpc.reductions.picture import Block, PictureColumn, one_entry_per_bin, svg
from ilpc.reductions.sources.dimacs import Formula
from ilpc.reductions.sources.encoder import Encoder
from ilpc.reductions.sources.sat import FamilyFor, SatReduction, satisfy
from ilpc.reductions.sources.slots import lay_out_in_slots
from ilpc.reductions.sources.spec import SourceSpec


class BySlots(SatReduction):
    """The reduction of a formula by the encoding `single`."""

    def __init__(self, formula: Formula, family_for: FamilyFor) -> None:
        """Reduce a CNF formula to bin packing, with a bin for each occurrence of a literal.

        `family_for` compiles the bundled spec with the parameter values that describe the formula.
        """
        self.formula = formula
        self.slots = slots = lay_out_in_slots(formula)
        m, wanted = slots.clause_count, slots.wanted
        self.identity = m, slots.next, wanted
        self.layout = f"in N = {len(wanted)} slots, with m = {m}"
        self.family = family_for({"m": m, "N": len(wanted), "next": slots.next, "wanted": wanted})
        self._slot, self._value, self._pays = map(self.family.names.index, ("t", "x", "pay"))

    @made_once
    def _source(self) -> SourceSpec:
        """The spec `slots`, which the encoding's `pack` block names as its source."""
        return SourceSpec(self.family.pipeline)

    def pack_an_assignment(self) -> tuple[Instance, Packing] | None:
        """Ask z3 for a satisfying assignment, and build the instance and the packing for it.

        None if the formula is unsatisfiable.
        """
        if (assignment := satisfy(self.slots.formula())) is None:
            return None
        return Encoder(self.family, self._source).packing(self.slots.values(assignment))

    def decode(self, packing: Packing) -> dict[int, bool]:
        """The truth values that a packing stands for. A variable that is in no clause is false."""
        said = self._source.decode_bins(own for _, own in solutions_in(self.family, packing))
        found = self.slots.assignment(self._source.completed(said))
        return {v: found.get(v, False) for v in range(1, self.formula.variables + 1)}

    def draw(self, packing: Packing) -> Iterator[str]:
        """Yield the SVG of a packing, with each bin's literal and the clause that it satisfies."""
        slots, assignment, columns = self.slots, self.decode(packing), []
        solutions = (own for _, own in solutions_in(self.family, one_entry_per_bin(packing)))
        bins = sorted((own[self._slot], own[self._value], own[self._pays]) for own in solutions)
        for slot, value, pays in bins:
            literal, clause = slots.literals[slot], slot // 3
            variable = abs(literal)
            name = f"x{variable}" if variable in assignment else f"y{variable - len(assignment)}"
            blocks = [Block(f"pays C{clause}", 0.3, 1) if pays else Block("no clause", 0.3, 0.25)]
            if value:
                blocks += (Block(f"2^{power}", 0.2, 0.55) for power in (slot, slots.next[slot]))
            sign = "¬" if literal < 0 else ""
            heading = f"C{clause}: {sign}{name}" if clause < slots.clause_count else "spare"
            footing = [f"slot {slot}", f"{name} {str(value != slots.is_flipped[slot]).lower()}"]
            columns.append(PictureColumn(variable, heading, blocks, footing))
        note = (
            "Colour is the variable. Each clause and each power of two occurs once. Not to scale."
        )
        return svg(columns, f"{slots.clause_count} clauses paid in {len(columns)} full bins", note)
