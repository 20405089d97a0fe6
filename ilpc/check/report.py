"""What a check found."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from ilpc.dsl.base.meter import OutOfTime
from ilpc.dsl.tree.statements import Spec
from ilpc.engine.smt_parts import Unknown
from ilpc.formats.common.text_values import with_texts

Verdict = Literal["proved", "refuted", "undecided"]


@dataclass(frozen=True)
class Finding:
    """One step of a check. `how` gives the method or, for a refutation, what is wrong.

    In a comparison, `accepted_by` and `breaks` say which side takes the counterexample and what
    it violates on the other. A finding that is not `decisive` leaves the overall verdict alone.
    """

    step: str
    status: Verdict
    how: str
    counterexample: Mapping[str, int | str] | None = None
    accepted_by: str | None = None
    breaks: tuple[str, ...] = ()
    decisive: bool = True


@dataclass(frozen=True)
class Report:
    """The findings of a check, and what they cover.

    A report speaks of these `parameters` alone, or of so many `samples`, and of nothing in
    `unread`. A reduction or a sample that is refuted has the values to try again in `fails_for`. A
    comparison has in `paired` the other's name for each variable that it spells differently, and in
    `not_compared` the variables that only one side has, by that side's title.
    """

    findings: tuple[Finding, ...]
    parameters: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    unread: tuple[str, ...] = ()
    fails_for: Mapping[str, str] | None = None
    samples: int | None = None
    paired: Mapping[str, str] = field(default_factory=dict)
    not_compared: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @property
    def status(self) -> Verdict:
        """The worst verdict among the findings that are marked `decisive`."""
        return overall([finding.status for finding in self.findings if finding.decisive])


def overall(verdicts: Sequence[Verdict]) -> Verdict:
    """The worst of the verdicts: refuted, then undecided, then proved."""
    if "refuted" in verdicts:
        return "refuted"
    return "undecided" if "undecided" in verdicts else "proved"


def too_late(step: str) -> Finding:
    """The finding that the check `step` is undecided because the time ran out."""
    return Finding(step, "undecided", "the time ran out")


def attempt(step: str, decide: Callable[[str], Finding]) -> Finding:
    """Return `decide(step)`, or an undecided finding if it runs out of time or z3 gives up."""
    try:
        return decide(step)
    except OutOfTime:
        return too_late(step)
    except Unknown as reason:
        return Finding(step, "undecided", str(reason))


def in_time(findings: Iterable[Finding], spec: Spec | None = None) -> tuple[Finding, ...]:
    """Collect the findings and, if the time runs out between two, add one that says so.

    If `spec` is given, numbers in a counterexample that stand for its text values become those
    texts.
    """
    found = []
    try:
        for finding in findings:
            if spec and finding.counterexample:
                finding = replace(finding, counterexample=with_texts(spec, finding.counterexample))
            found.append(finding)
    except OutOfTime:
        found.append(too_late("the remaining steps" if found else "every step"))
    return tuple(found)
