"""Checks each sample in turn, the smallest first, and makes one that fails smaller."""

import random
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ilpc.check.reduction import NO_PACKING
from ilpc.check.report import Finding, Report, too_late
from ilpc.check.samples.drawing import Choices, Drawing, Rejected, drawn_names
from ilpc.check.spec import check, free_values
from ilpc.compiler.aggregate.digits import Method
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import IlpcError, counted, error, raise_all
from ilpc.dsl.base.meter import OutOfTime, tick, time_limit
from ilpc.dsl.base.source import Source
from ilpc.dsl.tree import statements as st
from ilpc.inputs import Inputs
from ilpc.reductions.sources.spec import SourceSpec
from ilpc.solve.coverage import as_flags

MOST_SAMPLES = 100_000
_DRAWS_A_SAMPLE = 2_000
_DRAWS_WITH_NO_NEWS = 200
_SECONDS_TO_SHRINK = 30
_RANGES = "state ranges in the `pack` block, as in `sample n in 1..5`, or by `param n in 1..5`"


class Sampler:
    """Checks a spec on random values of the parameters and sets that are not given."""

    def __init__(self, source: Source, inputs: Inputs, method: Method, to: str | None) -> None:
        """Read the spec, and find the parameters and sets to draw. Having none is an error.

        `to` names a target problem that packings are checked against.
        """
        self._source, self._inputs, self._method, self._to = source, inputs, method, to
        self._spec = spec = inputs.spec(source)
        raise_all(spec.errors)
        self._names = drawn_names(spec)
        if not self._names:
            message = "there is nothing to sample: every parameter is given, or follows from others"
            raise error(message, fix="leave out --sample, or some -D")
        self._is_a_reduction = self._source_may_assert = bool(spec.pack and spec.pack.source)

    def report(self, count: int, seed: int) -> Report:
        """Check up to `count` samples, and sum them up, or report a small one that is refuted."""
        checked: list[Report] = []
        samples: list[Drawing] = []
        with suppress(OutOfTime):
            samples = sorted(self._samples(count, random.Random(seed)), key=_size)
            for number, sample in enumerate(samples, 1):
                tick(f"checking sample {number} of {len(samples)}")
                checked.append(report := self._check(sample))
                if report.status == "refuted":
                    return self._shrink(sample, report)
        findings = list(_summary(checked))
        if not checked or len(checked) < len(samples):
            findings.append(too_late("the other samples"))
        left = Counter(part for report in checked for part in report.unread)
        unread = [part for part in left if NO_PACKING not in part or left[part] == len(checked)]
        if self._is_a_reduction:
            unread.append("the stages and the claims, which `check` proves with no --sample")
        values = free_values(self._spec, checked[0].parameters) if checked else {}
        given = {name: value for name, value in values.items() if name not in samples[0].values}
        unstated = {name: ends for sample in samples for name, ends in sample.unstated.items()}
        notes = [
            f"`{name}` has no stated range, so it was drawn from {ends}"
            for name, ends in unstated.items()
        ]
        return Report(tuple(findings), given, tuple(notes), tuple(unread), samples=len(checked))

    def _samples(self, count: int, chance: random.Random) -> Iterator[Drawing]:
        """Yield up to `count` different samples. It is an error if no draw is allowed."""
        seen: set[tuple[str, ...]] = set()
        rejected = repeated = 0
        while len(seen) < count and rejected < _DRAWS_A_SAMPLE and repeated < _DRAWS_WITH_NO_NEWS:
            try:
                sample = self._draw({}, chance)
            except Rejected as rejection:
                rejected, reason = rejected + 1, rejection
                continue
            rejected, repeated = 0, repeated + 1
            if (key := tuple(sample.values.values())) not in seen:
                seen.add(key)
                repeated = 0
                yield sample
        if not seen:
            message = f"none of {rejected:,} random draws gives values that are allowed"
            raise error(message, None, _RANGES, [f"the last failed at: {reason}"])

    def _draw(self, choices: Choices, chance: random.Random | None) -> Drawing:
        """Draw one set of parameter values, or raise `Rejected` if they break an assertion.

        The assertions of a reduction's source spec count too. `choices` from an earlier draw are
        repeated, and the rest come from `chance`.
        """
        sample = Drawing(self._spec, self._inputs.limits, choices, chance, self._names)
        if self._source_may_assert:
            # Any other fault is reported when the sample is checked.
            with suppress(IlpcError):
                source = SourceSpec(self._compiled(sample)).spec
                kinds = map(type, source.declarations)
                self._source_may_assert = st.Assertion in kinds
                if self._source_may_assert:
                    Drawing(source, self._inputs.limits, {}, None, ())
        return sample

    def _compiled(self, sample: Drawing) -> Pipeline:
        """The spec, compiled with the sample's parameter values."""
        inputs = replace(self._inputs, parameters={**self._inputs.parameters, **sample.values})
        return Pipeline(inputs.spec(self._source), self._method, inputs.limits)

    def _check(self, sample: Drawing) -> Report:
        """Check the spec at one sample. An error gets a note with the sample's values."""
        try:
            pipeline = self._compiled(sample)
            report = check(pipeline, not self._is_a_reduction, self._to, not self._is_a_reduction)
        except IlpcError as failure:
            note = f"in the sample {as_flags(sample.values)}"
            fix, errors = f"add an assertion, or {_RANGES}", failure.diagnostics
            noted = (replace(e, notes=(*e.notes, note), fix=e.fix or fix) for e in errors)
            raise IlpcError(*noted) from None
        if report.status != "refuted":
            return report
        return replace(report, fails_for=free_values(pipeline.spec, report.parameters))

    def _shrink(self, sample: Drawing, report: Report) -> Report:
        """The report of a smaller sample that fails too, found by lowering one choice at a time."""
        tried = {tuple(sample.values.values())}
        with suppress(OutOfTime), time_limit(_SECONDS_TO_SHRINK):
            pending = _lowered(sample.choices)
            while choices := next(pending, None):
                tick("making the counterexample smaller")
                with suppress(Rejected, IlpcError):
                    other = self._draw(choices, None)
                    if (key := tuple(other.values.values())) not in tried:
                        tried.add(key)
                        if (own := self._check(other)).status == "refuted":
                            report, pending = own, _lowered(other.choices)
        return report


def _size(sample: Drawing) -> tuple[int, int]:
    """A sort key that puts simpler samples first."""
    return len(sample.choices), sum(sample.choices.values())


def _lowered(choices: Choices) -> Iterator[Choices]:
    """Yield copies of a sample's random choices, each with one lowered: to 0, to half, or by 1.

    They are the candidates for a smaller counterexample.
    """
    for key, value in choices.items():
        for lower in dict.fromkeys((0, value // 2, value - 1)):
            if 0 <= lower < value:
                yield choices | {key: lower}


def _summary(reports: list[Report]) -> Iterator[Finding]:
    """Yield a finding for each step: a tally over the samples, or the first that is not proved."""
    steps: dict[str, list[tuple[Finding, Report]]] = {}
    for report in reports:
        for finding in report.findings:
            steps.setdefault(finding.step, []).append((finding, report))
    for found in steps.values():
        finding, report = next((each for each in found if each[0].status != "proved"), found[0])
        if finding.status == "proved":
            hows = (each.how.partition(";")[0] for each, _ in found)
            ways = Counter(how for how in hows if how.startswith("both say"))
            tally = "".join(f"; {way} in {ways[way]}" for way in sorted(ways, reverse=True))
            yield replace(finding, how=f"in {counted(len(found), 'sample')}{tally}")
        else:
            yield replace(finding, how=f"{finding.how}; for {as_flags(report.parameters)}")
