"""What a reduction is asked, and the record of its answer. Neither needs an instance."""

import hashlib
from collections.abc import Iterator, Mapping
from typing import Any

from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.numbers import Exact
from ilpc.formats.common.json_stream import FORMAT_VERSION, Json
from ilpc.reductions.packed import Packed
from ilpc.reductions.picture import draw_spec
from ilpc.reductions.sources.sat import SatReduction
from ilpc.reductions.sources.spec import SourceSpec
from ilpc.reductions.targets import find_target
from ilpc.reductions.wording import first_few
from ilpc.solve.coverage import objective_entries, parameter_values, unread

_MOST_NAMED = 6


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
    def is_a_formula(self) -> bool:
        """Whether the input is a CNF formula."""
        return self.sat is not None

    @property
    def preparation(self) -> str:
        """A line that says how the input became the parameters of a bundled spec, or ""."""
        return f"{self.sat.formula.in_words}; {self.sat.layout}" if self.sat else ""

    def origin_of_the_solution(self, packed: Packed) -> str:
        """A line that says whether the source's values were decoded or found by a search."""
        assert self.source
        name = self.source.name
        if not packed.completed:
            return f"the values were decoded from the packing, and solve {name}"
        which = first_few(packed.completed, _MOST_NAMED)
        return f"the values solve {name}, but no bin decodes {which}: a search of {name} chose that"

    @property
    def coverage(self) -> dict[str, Json]:
        """The JSON fields that say which question an instance answers, where that is in doubt."""
        return {}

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
        is_found = packed is not None
        return status_word(is_found, self.is_a_formula and (is_found or not is_one_guess))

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
            **self.coverage,
        }
        if packed:
            document |= answer_entries(packed.assignment, packed.solution, packed.objective)
            if packed.solution is not None:
                document["completed"] = packed.completed
            document["not_judged"] = packed.not_judged
            document["guess"] = dict(packed.instance.guess or {})
            document["packing"] = self.target.from_packing(packed.instance, packed.packing)
        return document

    def draw(self, packed: Packed) -> Iterator[str]:
        """Yield the SVG picture of a packing."""
        family, packing = packed.instance.family, packed.packing
        return self.sat.draw(packing) if self.sat else draw_spec(family, packing)


def status_word(is_found: bool, is_a_formula: bool) -> str:
    """The word for an answer: (un)satisfiable for a CNF formula, else (in)feasible."""
    if is_a_formula:
        return "satisfiable" if is_found else "unsatisfiable"
    return "feasible" if is_found else "infeasible"


def answer_entries(
    assignment: Mapping[int, bool] | None,
    solution: Mapping[str, Any] | None,
    objective: Exact | None,
) -> dict[str, Json]:
    """The JSON fields for those parts of a decoded answer that it has."""
    entries: dict[str, Json] = {}
    if assignment is not None:
        entries["assignment"] = {str(v): value for v, value in assignment.items()}
    if solution is not None:
        entries["solution"] = dict(solution)
    return entries if objective is None else entries | objective_entries(objective)
