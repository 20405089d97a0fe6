"""From a CNF formula to the spec's parameters, and between assignments and packings."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

from ilpc.compiler.aggregate.digits import Method
from ilpc.compiler.operators import SIGNATURES
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import error
from ilpc.dsl.base.files import BUNDLED, EXTENSION, read_source
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.data.given import from_python
from ilpc.dsl.loader import load_spec, supplying
from ilpc.engine import smt
from ilpc.engine.smt_parts import joined
from ilpc.reductions.family import Family, Instance, nonzero
from ilpc.reductions.packing import Bin, Packing
from ilpc.reductions.sources.dimacs import Formula
from ilpc.reductions.sources.well_structured import well_structure

Encoding = Literal["compact", "paper"]
ENCODINGS: tuple[Encoding, ...] = ("compact", "paper")
# The five solutions for each variable: which of chi[1..4] is set, or none.
FIRST_POSITIVE, SECOND_POSITIVE, NEGATIVE, FILLER, EMPTY = range(5)


class Role(NamedTuple):
    """What one bin stands for."""

    variable: int
    kind: int


class SatReduction:
    """All the constraints are in the encoding's spec. This class only reads its solutions."""

    def __init__(
        self, formula: Formula, encoding: Encoding, method: Method, factored: bool,
        limits: Limits,
    ) -> None:  # fmt: skip
        if encoding not in ENCODINGS:
            raise error(f"unknown encoding `{encoding}`", fix="use `compact` or `paper`")
        self.formula = formula
        self.structured = structured = well_structure(formula)
        table = structured.occurrences
        values = from_python(
            {"n": len(table), "m": structured.clause_count, "clause": table}, limits
        )
        source = read_source(BUNDLED / f"{encoding}{EXTENSION}")
        spec = load_spec(source, supplying(values), limits, SIGNATURES)
        self.family = Family(Pipeline(spec, method, limits), factored)
        self._selectors = [self.family.names.index(f"chi[{k}]") for k in range(1, 5)]
        size = self.family.model.columns.source_count
        self._sources = {
            Role(variable, self._kind(solution)): solution[:size]
            for variable, group in enumerate(self.family.totals.groups.values())
            for solution in group
        }
        self._roles = {tuple(solution): role for role, solution in self._sources.items()}

    def _kind(self, solution: Sequence[int]) -> int:
        return next((kind for kind, at in enumerate(self._selectors) if solution[at]), EMPTY)

    def role(self, full_bin: Bin) -> Role:
        values = [full_bin.items.get(name, 0) for name in self.family.names]
        return self._roles[tuple(self.family.pipeline.project(values, "knapsack"))]

    def pack_an_assignment(self) -> tuple[Instance, Packing] | None:
        """Ask z3 for an assignment, and build its packing as in the paper's proof."""
        values = _satisfy(self.structured.formula())
        if values is None:
            return None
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
        family, packing = self.family, []
        for role, times in Counter(roles).items():
            tick("building the packing")
            configuration = family.pipeline.extend(self._sources[role], "knapsack")
            packing.append(Bin(times, nonzero(family.names, configuration)))
        guess = {
            g.name: sum(t * items.get(g.name, 0) for t, items in packing) for g in family.guesses
        }
        return family.instance(guess), packing

    def decode(self, packing: Packing) -> dict[int, bool]:
        """The user's variables, from a verified packing: v_i is false if it pays as a negation."""
        roles = (self.role(full_bin) for full_bin in packing if full_bin.times)
        false = {role.variable for role in roles if role.kind == NEGATIVE}
        return self.structured.decode(
            [v not in false for v in range(len(self.structured.occurrences))]
        )


def _satisfy(formula: Formula) -> list[bool] | None:
    tick("looking for an assignment with z3")
    names = [f"v{number}" for number in range(formula.variables)]
    script = "".join(f"(declare-const {name} Bool)" for name in names)
    for clause in paced(formula.clauses):
        literals = (names[k - 1] if k > 0 else f"(not {names[-k - 1]})" for k in clause)
        script += f"(assert {joined('or', literals)})"
    model = smt.Session(script, "QF_FD").model()
    return None if model is None else [bool(model.get(name)) for name in names]
