"""Turns proof steps into findings, and tries each statement on numbers too."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from ilpc.check.for_all.small_values import SmallValues, Trial
from ilpc.check.report import Finding
from ilpc.dsl.base.errors import InternalFault, counted
from ilpc.dsl.base.meter import tick
from ilpc.dsl.tree.statements import Spec
from ilpc.proof.argument import Argument, ProofStep
from ilpc.solve.coverage import in_short


def of_steps(title: str, steps: Sequence[ProofStep]) -> Finding:
    """The finding for some proof steps: proved, or else undecided at the first open step."""
    if stuck := [step for step in steps if not step.proof]:
        return Finding(title, "undecided", f"could not show: {stuck[0].says}")
    return Finding(title, "proved", f"z3, in {counted(len(steps), 'step')}")


def by_family(title: str, arguments: Iterable[Argument]) -> list[Finding]:
    """Group the proof steps of `arguments` by constraint label, and give a finding for each group.

    A finding is proved if all its steps are, and else undecided. Steps with no label form one
    group.
    """
    grouped: dict[str, list[ProofStep]] = {}
    for step in (step for argument in arguments for step in argument.steps):
        grouped.setdefault(step.label or "the variables and their ranges", []).append(step)
    return [of_steps(f"{title}: {label}", steps) for label, steps in grouped.items()]


@dataclass
class Verdicts:
    """The findings so far, and the values of the first refutation."""

    spec: Spec
    findings: list[Finding] = field(default_factory=list)
    fails_for: dict[str, str] | None = None
    # What was proved, but could not be tried on numbers.
    untried: list[str] = field(default_factory=list)
    not_compared: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def require_values(self, title: str, compiles: Callable[[Trial], object]) -> None:
        """Add an undecided finding unless `compiles` accepts some small parameter values.

        Without such values anything at all might hold for all parameters. An error at the defaults
        is then raised instead.
        """
        search = SmallValues(self.spec)
        if not search.first(compiles):
            tick()
            if search.failure:
                raise search.failure
            how = "no small values were found for that, so what follows may be empty"
            self.findings.append(Finding(f"{title} for some parameters", "undecided", how))

    def confirm(
        self, title: str, on_numbers: Callable[[Trial], Finding | None], search: SmallValues
    ) -> None:
        """Cross-check a statement that was proved for all parameters, at a few small values.

        If `on_numbers` refutes it, `InternalFault` is raised. If no values can be tried, that is
        noted in `untried`.
        """
        if found := search.first_of_a_few(on_numbers):
            failure, trial = found
            how = f"on numbers it is false{trial.in_words}: {failure.how}"
            raise InternalFault(f"the prover accepted `{title}`, but {how}")
        if not search.tried:
            tick()
            why = "no small values gave an answer in time"
            self.untried.append(f"`{title}` on numbers as well: {why}")

    def add(
        self,
        findings: Sequence[Finding],
        title: str,
        on_numbers: Callable[[Trial], Finding | None],
        search: SmallValues,
        rests_on: Sequence[Finding] = (),
    ) -> None:
        """Record the prover's findings on one statement, and test it at small parameter values.

        If some are undecided, `search` looks for values at which `on_numbers` refutes the
        statement. A refutation replaces the undecided finding that it concerns, or is added under
        `title` if there is no single one. A proof is cross-checked on numbers only if all the
        findings that it `rests_on` are proved too.
        """
        if all(each.status == "proved" for each in (*rests_on, *findings)):
            self.confirm(title, on_numbers, search)
        first = len(self.findings)
        self.findings += findings
        stuck = [at for at, each in enumerate(findings, first) if each.status == "undecided"]
        if not stuck:
            return
        if not (found := search.first(on_numbers)):
            for at in stuck:
                how = f"{self.findings[at].how}; {search.how_far()}"
                self.findings[at] = replace(self.findings[at], how=how)
            return
        failure, trial = found
        if self.fails_for is None:
            self.fails_for = trial.values
        how = f"for {in_short(trial.values)}: {failure.how}" if trial.values else failure.how
        failure = replace(failure, step=title, how=how, decisive=True)
        labels = tuple(": " + re.split(r"\W", each)[0] for each in failure.breaks)
        named = [at for at in stuck if self.findings[at].step.endswith(labels)]
        if len(blamed := named or stuck) == 1:
            self.findings[blamed[0]] = replace(failure, step=self.findings[blamed[0]].step)
        else:
            self.findings.append(failure)
