"""A whole reduction: from a formula or a spec to a target, and from a solution back."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ilpc.compiler.aggregate.digits import Method
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import Diagnostic, InternalFault, error, warning
from ilpc.dsl.base.meter import tick
from ilpc.dsl.base.source import Source
from ilpc.formats.common.json_stream import FORMAT_VERSION, Json, dump
from ilpc.formats.common.text_values import with_texts
from ilpc.inputs import Inputs
from ilpc.reductions import picture
from ilpc.reductions.family import Family, Instance
from ilpc.reductions.packing import Packing, find_packing, packing_fault
from ilpc.reductions.sources.dimacs import is_dimacs, read_dimacs
from ilpc.reductions.sources.sat import Encoding, SatReduction
from ilpc.reductions.targets import find_target
from ilpc.solve.coverage import parameter_values, unread
from ilpc.solve.problems import named

VOID = "the totals make a count negative, so there is no instance, and the answer is no"
BY_ASSIGNMENT = "z3 decided the formula"
BY_NUMBERS = "decided from the instance's numbers alone"


class BadPacking(Exception):
    """A solution that came from outside is none. The message says why."""


@dataclass(frozen=True)
class Packed:
    """A verified packing. For a formula `assignment` satisfies it; `solutions` are the spec's."""

    instance: Instance
    packing: Packing
    assignment: Mapping[int, bool] | None

    @property
    def solutions(self) -> list[tuple[int, dict[str, Any]]]:
        """Each kind of bin as a solution of the spec, with how many bins are like it."""
        family = self.instance.family
        stages = ((times, [items.get(n, 0) for n in family.names]) for times, items in self.packing)
        spec, project = family.pipeline.spec, family.pipeline.project
        return [
            (int(times), with_texts(spec, named(family.names, project(values, "knapsack"))))
            for times, values in stages
            if times
        ]

    @property
    def warnings(self) -> list[Diagnostic]:
        """An `each` line only sets totals, which other uses of the values may meet as well."""
        family, found = self.instance.family, []
        for line, chosen, times in family.totals.uses:
            uses: Counter[tuple[int, ...]] = Counter()
            for count, items in self.packing:
                uses[tuple(items.get(family.names[column], 0) for column in chosen)] += count
            if set(uses.values()) - {0, times}:
                message = "this packing meets the totals, but does not use each value so many times"
                fix = "force it with a variable equal to (bins + 1)^i, whose total then follows"
                found.append(warning(message, line.span, fix))
        return found


class Reduction:
    """`sat` is None when the input was a spec with a `pack` block."""

    def __init__(self, family: Family, sat: SatReduction | None, encoding: str | None, to: str):
        self.family = family
        self.sat = sat
        self.encoding = encoding
        self.target_name = to
        self.target = find_target(to)
        self.warnings = [*family.pipeline.warnings, *(sat.formula.warnings if sat else ())]

    def write(self, instance: Instance, format: str = "json") -> Iterator[str]:
        # Only bin packing's JSON says that a negative count is no instance.
        if instance.is_void and (self.target_name, format) != ("bin-packing", "json"):
            raise error(VOID)
        if format == "json":
            return dump(instance.document(self.target_name, self.target.build(instance)))
        if format not in self.target.formats:
            choices = ", ".join(["text", "json", *self.target.formats])
            raise error(f"{self.target_name} has no format `{format}`", fix=f"use {choices}")
        return iter(self.target.formats[format](instance))

    def solve(
        self, guess: Mapping[str, int] | None = None, from_numbers: bool = False
    ) -> Packed | None:
        """A packing, carried to the target and back and then verified. None if there is none."""
        if self.method(guess, from_numbers) == BY_NUMBERS:
            found = find_packing(self.family.instance(guess or {}))
        else:
            assert self.sat
            found = self.sat.pack_an_assignment()
        if found is None:
            return None
        instance, packing = found
        try:
            return self.decode(instance, self.target.from_packing(instance, packing))
        except BadPacking as fault:
            raise InternalFault(f"the packing that was found is wrong: {fault}") from None

    def method(self, guess: Mapping[str, int] | None, from_numbers: bool) -> str:
        return BY_NUMBERS if from_numbers or guess or self.sat is None else BY_ASSIGNMENT

    def decode(self, instance: Instance, solution: Any) -> Packed:
        """Verify a solution of the target, and read it as one of the original problem."""
        try:
            packing = self.target.to_packing(instance, solution)
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
            raise error(f"this is not a solution in the form of {self.target_name}") from None
        tick("verifying the packing")
        if fault := packing_fault(instance, packing):
            raise BadPacking(fault)
        assignment = self.sat.decode(packing) if self.sat else None
        if (
            self.sat
            and assignment is not None
            and (clause := self.sat.formula.unsatisfied(assignment))
        ):
            raise InternalFault(f"the decoded assignment makes clause {clause} false")
        return Packed(instance, packing, assignment)

    @property
    def parameters(self) -> dict[str, str]:
        """The values that an answer is for. A formula has none."""
        return {} if self.sat else parameter_values(self.family.pipeline)

    @property
    def unread(self) -> tuple[str, ...]:
        return () if self.sat else unread(self.family.pipeline.spec, "pack")

    @property
    def fingerprint(self) -> str:
        """Tells one formula, or one set of item types, from another."""
        described = self.sat.structured.occurrences if self.sat else self.family.names
        return hashlib.sha256(repr(described).encode()).hexdigest()[:16]

    def status(self, packed: Packed | None, is_one_guess: bool = False) -> str:
        """That one instance does not pack says nothing about the formula."""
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
            "method": self.family.pipeline.method,
            "parameters": self.parameters,
            "unread": self.unread,
        }
        if packed:
            if packed.assignment is not None:
                document["assignment"] = {str(v): value for v, value in packed.assignment.items()}
            document["guess"] = dict(packed.instance.guess or {})
            document["packing"] = self.target.from_packing(packed.instance, packed.packing)
        return document

    def draw(self, packed: Packed) -> Iterator[str]:
        if self.sat:
            return picture.draw_formula(self.sat, packed.packing)
        return picture.draw_spec(self.family, packed.packing)


def reduce_source(
    source: Source, inputs: Inputs, to: str, encoding: Encoding, method: Method, factored: bool,
) -> Reduction:  # fmt: skip
    find_target(to)  # A misspelt target is refused before the work.
    if not is_dimacs(source):
        pipeline = Pipeline(inputs.spec(source), method, inputs.limits)
        return Reduction(Family(pipeline, factored), None, None, to)
    if inputs.parameters or inputs.data:
        raise error("a formula has no parameters", fix="leave out -D and --data")
    formula = read_dimacs(source, inputs.limits)
    sat = SatReduction(formula, encoding, method, factored, inputs.limits)
    return Reduction(sat.family, sat, encoding, to)
