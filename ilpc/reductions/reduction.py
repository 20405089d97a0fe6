"""A whole reduction: from a formula or a spec to a target, and from a solution back."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ilpc.compiler.aggregate.digits import Method
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.errors import Diagnostic, IlpcError, InternalFault, error, warning
from ilpc.dsl.base.meter import tick
from ilpc.dsl.base.numbers import brief
from ilpc.dsl.base.source import Source
from ilpc.formats.common.json_stream import FORMAT_VERSION, Json, dump
from ilpc.formats.common.text_values import with_texts
from ilpc.inputs import Inputs
from ilpc.reductions.family import Family, Instance
from ilpc.reductions.packing import (
    Packing,
    find_packing,
    from_the_numbers,
    packing_fault,
    solutions_in,
)
from ilpc.reductions.picture import draw_spec
from ilpc.reductions.sources.by_occurrences import ByOccurrences
from ilpc.reductions.sources.by_slots import BySlots
from ilpc.reductions.sources.dimacs import is_dimacs, read_dimacs
from ilpc.reductions.sources.sat import ENCODINGS, Encoding, SatReduction
from ilpc.reductions.sources.spec import NoSolution, SourceSpec
from ilpc.reductions.targets import find_target
from ilpc.reductions.totals import NoInstance
from ilpc.reductions.uses import Uses
from ilpc.solve.coverage import parameter_values, unread
from ilpc.solve.problems import named

VOID = "the totals make a count negative, so there is no instance, and the answer is no"
BY_ASSIGNMENT = "z3 decided the formula"
BY_THE_SOURCE = "the source problem was solved first"
BY_NUMBERS = "decided from the instance's numbers alone"
_ASTRONOMICAL = 10**12
_MISREAD = (AttributeError, LookupError, TypeError, ValueError, OverflowError)


class BadPacking(Exception):
    """A solution that came from outside is none. The message says why."""


class AnswerIsNo(IlpcError):
    """For these values, a reduction that names its source has no instance."""


class BadReduction(Exception):
    """The `pack` block or the target is wrong, as a packing or the lack of one shows."""


@dataclass(frozen=True)
class Packed:
    """A verified packing. For a formula `assignment` satisfies it; `solutions` are the spec's.

    `solution` has the variables of the source that the `pack` block names. `not_judged` says why
    the target's own instance was not held against the packing, if it was not.
    """

    instance: Instance
    packing: Packing
    assignment: Mapping[int, bool] | None
    solution: Mapping[str, Any] | None = None
    not_judged: str | None = None

    @property
    def solutions(self) -> list[tuple[int, dict[str, Any]]]:
        """Each kind of bin as a solution of the spec, with how many bins are like it."""
        family = self.instance.family
        return [
            (int(times), with_texts(family.pipeline.spec, named(family.names, values)))
            for times, values in solutions_in(family, self.packing)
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


class Answer(NamedTuple):
    """`how` says which way it was found."""

    packed: Packed | None
    how: str


class Reduction:
    """`sat` is None when the input was a spec, and `source` unless its `pack` block names one."""

    def __init__(self, family: Family, sat: SatReduction | None, encoding: str | None, to: str):
        self.family = family
        self.sat = sat
        self.encoding = encoding
        self.target_name = to
        self.target = find_target(to)
        self.source = SourceSpec(family.pipeline) if family.totals.pack.source and not sat else None

    @made_once
    def warnings(self) -> list[Diagnostic]:
        family, sat = self.family, self.sat
        found = [*family.pipeline.warnings, *(sat.formula.warnings if sat else ())]
        if not sat and (size := family.size[0]) > _ASTRONOMICAL:
            message = f"this family has up to {brief(size, 20)} instances, far too many to try"
            fix = "state more totals, or guess only variables with narrow ranges"
            found.append(warning(message, family.totals.pack.span, fix))
        return found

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
        return self.answer(guess, from_numbers).packed

    def answer(self, guess: Mapping[str, int] | None, from_numbers: bool) -> Answer:
        family, is_free = self.family, not (guess or from_numbers)
        if self.sat and is_free:
            return Answer(self._verified(self.sat.pack_an_assignment()), BY_ASSIGNMENT)
        if self.source and is_free:
            if (point := self.source.solve()) is None:
                return Answer(None, BY_THE_SOURCE)
            if found := self._packing_of(self.source, point):
                return Answer(self._verified(found), BY_THE_SOURCE)
        found = find_packing(family, from_the_numbers(family), family.instance(guess or {}).guess)
        if self.source and is_free and not found:
            raise BadReduction(f"{self.source.name} has a solution, but no instance packs")
        return Answer(self._verified(found), BY_NUMBERS)

    def _packing_of(self, source: SourceSpec, point: list[int]) -> tuple[Instance, Packing] | None:
        """A right reduction may have none for this solution, and one for another."""
        totals = self.family.totals
        own = (
            each
            for each in totals.listing.solutions(totals.pack.span)
            if source.agrees(each, point)
        )
        kinds = list(self.family.pipeline.extend_each(own, "linear"))
        return find_packing(self.family, Uses(totals, kinds))

    def _verified(self, found: tuple[Instance, Packing] | None) -> Packed | None:
        if found is None:
            return None
        instance, packing = found
        try:
            return self.decode(instance, self.target.from_packing(instance, packing))
        except BadPacking as fault:
            if packing_fault(instance, packing):
                raise InternalFault(f"the packing that was found is wrong: {fault}") from None
            raise BadReduction(
                f"through {self.target_name}, a right packing fails: {fault}"
            ) from None

    def decode(self, instance: Instance, solution: Any) -> Packed:
        """Verify a solution of the target, and read it as one of the original problem."""
        packing, not_judged = self.judged(instance, solution)
        try:
            assignment = self.sat.decode(packing) if self.sat else None
            bins = (own for _, own in solutions_in(self.family, packing))
            values = self.source.values(self.source.decode(bins)) if self.source else None
        except NoSolution as fault:
            raise BadReduction(f"a packing decodes to no solution: {fault}") from None
        if (
            self.sat
            and assignment is not None
            and (clause := self.sat.formula.unsatisfied(assignment))
        ):
            raise InternalFault(f"the decoded assignment makes clause {clause} false")
        return Packed(instance, packing, assignment, values, not_judged)

    def judged(self, instance: Instance, solution: Any) -> tuple[Packing, str | None]:
        """Its packing, verified. And why the target did not judge it too, if it did not."""
        target, misread = self.target, f"this is not a solution in the form of {self.target_name}"
        try:
            packing = target.to_packing(instance, solution)
        except _MISREAD:
            raise error(misread) from None
        tick("verifying the packing")
        if fault := packing_fault(instance, packing):
            raise BadPacking(fault)
        if target.judge is None:
            return packing, f"{self.target_name} has no `judge`"
        try:
            written = target.build(instance)
        except IlpcError as refusal:
            return packing, refusal.diagnostics[0].message
        try:
            fault = target.judge(instance, written, solution)
        except _MISREAD:
            raise error(misread) from None
        if fault:
            raise BadPacking(f"in the instance that {self.target_name} writes, {fault}")
        return packing, None

    @property
    def parameters(self) -> dict[str, str]:
        """The values that an answer is for. A formula has none."""
        return {} if self.sat else parameter_values(self.family.pipeline)

    @property
    def unread(self) -> tuple[str, ...]:
        left = () if self.sat else unread(self.family.pipeline.spec, "pack")
        has_one = self.source is not None and self.source.has_an_objective
        return (*left, *["the source's objective"] * has_one)

    @property
    def fingerprint(self) -> str:
        """Tells one formula, or one set of item types, from another."""
        described = self.sat.identity if self.sat else self.family.names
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
            if packed.solution is not None:
                document["solution"] = dict(packed.solution)
            document["not_judged"] = packed.not_judged
            document["guess"] = dict(packed.instance.guess or {})
            document["packing"] = self.target.from_packing(packed.instance, packed.packing)
        return document

    def draw(self, packed: Packed) -> Iterator[str]:
        return self.sat.draw(packed.packing) if self.sat else draw_spec(self.family, packed.packing)


def reduce_source(
    source: Source, inputs: Inputs, to: str, encoding: Encoding, method: Method, factored: bool,
) -> Reduction:  # fmt: skip
    find_target(to)  # A misspelt target is refused before the work.
    if not is_dimacs(source):
        pipeline = Pipeline(inputs.spec(source), method, inputs.limits)
        try:
            return Reduction(Family(pipeline, factored), None, None, to)
        except NoInstance as reason:
            assert pipeline.spec.pack
            if not pipeline.spec.pack.source:
                raise
            (own,) = reason.diagnostics
            raise AnswerIsNo(
                replace(own, notes=("so there is no instance, and the answer is no",))
            ) from None
    if inputs.parameters or inputs.data:
        raise error("a formula has no parameters", fix="leave out -D and --data")
    if encoding not in ENCODINGS:
        raise error(f"unknown encoding `{encoding}`", fix="use `compact`, `paper` or `single`")
    formula, settings = read_dimacs(source, inputs.limits), (method, factored, inputs.limits)
    sat = (
        BySlots(formula, *settings)
        if encoding == "single"
        else ByOccurrences(formula, encoding, *settings)
    )
    return Reduction(sat.family, sat, encoding, to)
