"""A whole reduction: from a formula or a spec to a target, and from a solution back."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.errors import Diagnostic, IlpcError, InternalFault, error, warning
from ilpc.dsl.base.meter import tick
from ilpc.dsl.base.numbers import brief
from ilpc.formats.common.json_stream import dump
from ilpc.reductions.family import Family, Instance
from ilpc.reductions.packed import Packed
from ilpc.reductions.packing import (
    Bin,
    Packing,
    find_packing,
    packing_fault,
    solutions_in,
    uses_of_all_full_bins,
)
from ilpc.reductions.question import Question
from ilpc.reductions.sources.encoder import Encoder, NoPacking
from ilpc.reductions.sources.sat import BY_ASSIGNMENT, SatReduction
from ilpc.reductions.sources.spec import BY_THE_SOURCE, NoSolution, SourceSpec
from ilpc.reductions.totals import no_instance_message
from ilpc.reductions.uses import Uses

VOID = "the totals make a count negative, so there is no instance, and the answer is no"
BY_NUMBERS = "decided from the instance's numbers alone"
_ASTRONOMICAL = 10**12
_MISREAD = (AttributeError, LookupError, TypeError, ValueError, OverflowError)


class BadPacking(Exception):
    """Raised when a solution that came from outside is wrong. The message says why."""


class BadReduction(Exception):
    """Raised when a packing, or the lack of one, shows that the `pack` block or target is wrong."""


class AnswerIsNo(IlpcError):
    """Raised when a reduction that names its source has no instance for these values."""

    def __init__(self, question: Question, reason: Diagnostic) -> None:
        """Make the error that the answer is no, from the `reason` why there is no instance."""
        super().__init__(replace(reason, notes=("so there is no instance, and the answer is no",)))
        self.question = question
        self._reason = no_instance_message(reason)

    def how(self, from_numbers: bool) -> str:
        """Words for how it was decided that the reduction's answer is no.

        Unless `from_numbers`, the source problem is solved as a cross-check, and a solution raises
        `BadReduction`.
        """
        source = self.question.source
        if from_numbers or not source:
            return self._reason
        if source.solve() is not None:
            raise BadReduction(f"{source.name} has a solution, but {self._reason}")
        return BY_THE_SOURCE


class FoundPacking(NamedTuple):
    """The result of a search for a packing, with words for `how` it was decided."""

    packed: Packed | None
    how: str


class Reduction(Question):
    """A family of instances with its target, which it can write, solve and decode."""

    def __init__(
        self, family: Family, sat: SatReduction | None, encoding: str | None, to: str
    ) -> None:
        super().__init__(family.pipeline, sat, encoding, to)
        self.family = family

    @made_once
    def warnings(self) -> list[Diagnostic]:
        """The warnings of the input and the source, and one for a family far too large to try."""
        family, sat = self.family, self.sat
        found = [*family.pipeline.warnings, *(sat.formula.warnings if sat else ())]
        found += self.source.warnings if self.source else ()
        if not sat and (size := family.size[0]) > _ASTRONOMICAL:
            message = f"this family has up to {brief(size, 20)} instances, far too many to try"
            fix = "state more totals, or guess only variables with narrow ranges"
            found.append(warning(message, family.totals.pack.span, fix))
        return found

    def write(self, instance: Instance, format: str = "json") -> Iterator[str]:
        """Yield the text of `instance` as the target problem, in `format`."""
        # Only bin packing's JSON says that a negative count is no instance.
        if instance.is_void and (self.target_name, format) != ("bin-packing", "json"):
            raise error(VOID)
        if format == "json":
            written = instance.document(self.target_name, self.target.build(instance))
            return dump(written | self.coverage)
        if format not in self.target.formats:
            choices = ", ".join(["text", "json", *self.target.formats])
            raise error(f"{self.target_name} has no format `{format}`", fix=f"use {choices}")
        return iter(self.target.formats[format](instance))

    def solve(
        self, guess: Mapping[str, int] | None = None, from_numbers: bool = False
    ) -> Packed | None:
        """Find a packing, convert it to the target's solution and back, and verify it.

        None if there is none. A `guess` picks one instance. With neither that nor `from_numbers`,
        the formula or the source problem is solved first, and guides the search.
        """
        packed = self.answer(guess, from_numbers).packed
        # A program gets plain data, however large.
        return packed and replace(
            packed, packing=[Bin(times, dict(items.items())) for times, items in packed.packing]
        )

    def answer(self, guess: Mapping[str, int] | None, from_numbers: bool) -> FoundPacking:
        """Find and verify a packing, and return it, or None, with words for how that was decided.

        A `guess` picks one instance. With neither that nor `from_numbers`, the formula or the
        source problem is solved first, and guides the search.
        """
        family, is_free = self.family, not (guess or from_numbers)
        if self.sat and is_free:
            return FoundPacking(self._verified(self.sat.pack_an_assignment()), BY_ASSIGNMENT)
        if self.source and is_free:
            if (point := self.source.solve()) is None:
                return FoundPacking(None, BY_THE_SOURCE)
            if found := self._packing_of(self.source, point):
                return FoundPacking(self._verified(found), BY_THE_SOURCE)
        chosen = family.instance(guess or {}).guess
        if from_numbers:
            family.admit_listing("leave out --from-numbers, or ")
        found = find_packing(family, uses_of_all_full_bins(family), chosen)
        if self.source and is_free and not found:
            raise BadReduction(f"{self.source.name} has a solution, but no instance packs")
        return FoundPacking(self._verified(found), BY_NUMBERS)

    def _packing_of(self, source: SourceSpec, point: list[int]) -> tuple[Instance, Packing] | None:
        """The packing for the source's solution `point`: the one that `encode` gives, if any.

        Without `encode` it is looked for among the bins that decode only to values of `point`. None
        if there is none there, since a right reduction may have one only for another solution.
        """
        if source.encodes:
            try:
                return Encoder(self.family, source).packing(point)
            except NoPacking as fault:
                message = f"`encode` gives no packing for a solution of {source.name}: {fault}"
                raise BadReduction(message) from None
        totals = self.family.totals
        solutions = totals.listing.solutions(totals.pack.span)
        own = (each for each in solutions if source.agrees(each, point))
        kinds = list(self.family.pipeline.extend_each(own, "linear"))
        return find_packing(self.family, Uses(totals, kinds))

    def _verified(self, found: tuple[Instance, Packing] | None) -> Packed | None:
        """Carry a packing that ilpc found to the target and back, verify it, and decode it."""
        if found is None:
            return None
        instance, packing = found
        try:
            return self._decoded(instance, *self.there_and_back(instance, packing))
        except BadPacking as fault:
            if packing_fault(instance, packing):
                raise InternalFault(f"the packing that was found is wrong: {fault}") from None
            message = f"through {self.target_name}, a right packing fails: {fault}"
            raise BadReduction(message) from None

    def there_and_back(self, instance: Instance, packing: Packing) -> tuple[Packing, str | None]:
        """Restate a packing as the target's solution, read that back, and verify it.

        Returns the packing that came back, and the reason if the target did not judge the solution.
        """
        try:
            return self._judged(instance, self.target.from_packing(instance, packing))
        except _MISREAD as failure:
            message = f"the target {self.target_name} fails on a solution of its own"
            raise error(message, notes=[f"{type(failure).__name__}: {failure}"]) from None

    def decode(self, instance: Instance, solution: Any) -> Packed:
        """Verify a solution of the target, and read it as one of the original problem."""
        try:
            packing, not_judged = self._judged(instance, solution)
        except _MISREAD:
            raise error(f"this is not a solution in the form of {self.target_name}") from None
        return self._decoded(instance, packing, not_judged)

    def _decoded(self, instance: Instance, packing: Packing, not_judged: str | None) -> Packed:
        """A verified packing with the formula's assignment or the source's solution in it."""
        packed = Packed(instance, packing, None, None, not_judged)
        try:
            if self.sat:
                assignment = self.sat.decode(packing)
                self.sat.formula.verify_decoded(assignment)
                return replace(packed, assignment=assignment)
            if source := self.source:
                said = source.decode_bins(own for _, own in solutions_in(self.family, packing))
                values = source.values(source.completed(said))
                left = tuple(name for place, name in enumerate(values) if place not in said)
                return replace(packed, solution=values, completed=left)
        except NoSolution as fault:
            raise BadReduction(f"a packing decodes to no solution: {fault}") from None
        return packed

    def _judged(self, instance: Instance, solution: Any) -> tuple[Packing, str | None]:
        """Read a target's solution as a packing, and verify both. Raises `BadPacking`.

        Returns the packing, and the reason if the target did not judge the solution.
        """
        target = self.target
        packing = target.to_packing(instance, solution)
        tick("verifying the packing")
        if fault := packing_fault(instance, packing):
            raise BadPacking(fault)
        if target.judge is None:
            return packing, f"{self.target_name} has no `judge`"
        try:
            written = target.build(instance)
        except IlpcError as refusal:
            return packing, refusal.diagnostics[0].message
        if (fault := target.judge(instance, written, solution)) is None:
            return packing, None
        if not isinstance(fault, str):
            raise error(f"the `judge` of {self.target_name} must return None or a text")
        raise BadPacking(f"in the instance that {self.target_name} writes, {fault}")
