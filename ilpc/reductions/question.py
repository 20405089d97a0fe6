"""What a reduction is asked, and the record of its answer. Neither needs an instance."""

import hashlib
from collections.abc import Iterator

from ilpc.compiler.pipeline import Pipeline
from ilpc.formats.common.json_stream import FORMAT_VERSION, Json
from ilpc.reductions.packed import Packed
from ilpc.reductions.picture import draw_spec
from ilpc.reductions.sources.sat import SatReduction
from ilpc.reductions.sources.spec import SourceSpec
from ilpc.reductions.targets import find_target
from ilpc.solve.coverage import parameter_values, unread


class Question:
    """A reduction's input and target problem, which can word and save an answer.

    `sat` is None when the input was a spec, and `source` unless its `pack` block names one.
    """

    def __init__(
        self, pipeline: Pipeline, sat: SatReduction | None, encoding: str | None, to: str
    ) -> None:
        """Load the target problem named `to`, and the source spec if the `pack` block names one.

        `sat` and `encoding` are the reduction of a CNF formula and its name, or None if the input
        is a spec.
        """
        self.pipeline = pipeline
        self.sat = sat
        self.encoding = encoding
        self.target_name = to
        self.target = find_target(to)
        pack = pipeline.spec.pack
        self.source = SourceSpec(pipeline) if pack and pack.source and not sat else None

    @property
    def parameters(self) -> dict[str, str]:
        """The spec's parameter values as text, by name. Empty if the input is a CNF formula."""
        return {} if self.sat else parameter_values(self.pipeline)

    @property
    def unread(self) -> tuple[str, ...]:
        """Phrases such as "the objective", for what the spec and its source state but solving the
        reduction ignores."""
        left = () if self.sat else unread(self.pipeline.spec, "pack")
        return (*left, *(self.source.unread if self.source else ()))

    @property
    def fingerprint(self) -> str:
        """A short hash of the formula or the item types, which ties a saved packing to them."""
        described = self.sat.identity if self.sat else self.pipeline.knapsack.model.columns.names
        return hashlib.sha256(repr(described).encode()).hexdigest()[:16]

    def status(self, packed: Packed | None, is_one_guess: bool = False) -> str:
        """The word for an answer: (un)satisfiable for a CNF formula, else (in)feasible.

        `packed` is None if nothing packs. If only one guess was tried, that gives "infeasible" for
        a formula too, since it says nothing about the formula.
        """
        if self.sat and (packed or not is_one_guess):
            return "satisfiable" if packed else "unsatisfiable"
        return "feasible" if packed else "infeasible"

    def saved(self, packed: Packed | None, how: str, is_one_guess: bool = False) -> dict[str, Json]:
        """The JSON of an answer. With a packing, `ilpc reduce --packing` reads it again."""
        document: dict[str, Json] = {
            "format": FORMAT_VERSION,
            "status": self.status(packed, is_one_guess),
            "how": how,
            "input": self.fingerprint,
            "target": self.target_name,
            "encoding": self.encoding,
            "method": self.pipeline.method,
            "parameters": self.parameters,
            "unread": self.unread,
        }
        if packed:
            if packed.assignment is not None:
                document["assignment"] = {str(v): value for v, value in packed.assignment.items()}
            if packed.solution is not None:
                document |= {"solution": dict(packed.solution), "completed": packed.completed}
            document["not_judged"] = packed.not_judged
            document["guess"] = dict(packed.instance.guess or {})
            document["packing"] = self.target.from_packing(packed.instance, packed.packing)
        return document

    def draw(self, packed: Packed) -> Iterator[str]:
        """Yield the SVG picture of a packing."""
        family, packing = packed.instance.family, packed.packing
        return self.sat.draw(packing) if self.sat else draw_spec(family, packing)
