"""Runs a check for every combination of parameter values, on all the machine's cores."""

import multiprocessing
import os
import re
import signal
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import product
from math import prod

from ilpc.check.against.comparison import against
from ilpc.check.report import Report, too_late
from ilpc.check.samples.run import Sampler
from ilpc.check.spec import check
from ilpc.compiler.aggregate.digits import Method
from ilpc.compiler.model.system import FORMULATIONS, Formulation
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import Diagnostic, IlpcError, error
from ilpc.dsl.base.files import FilesRead
from ilpc.dsl.base.meter import OutOfTime, time_limit
from ilpc.dsl.base.numbers import decimal
from ilpc.dsl.base.source import Source
from ilpc.dsl.data.given import whole_number
from ilpc.inputs import Inputs

_MOST_COMBINATIONS = 10_000
_GRACE_SECONDS = 1.5


@dataclass(frozen=True)
class Job:
    """One check, for one set of values. `deadline` is by the wall clock, which processes share."""

    source: Source
    inputs: Inputs
    method: Method
    output: str | None
    other: Source | None
    # None checks both formulations.
    formulation: Formulation | None
    to: str | None
    # The number of random samples, and their seed.
    sample: tuple[int, int] | None
    deadline: float

    def undecided(self, step: str) -> tuple[Report, list[Diagnostic]]:
        """The report "undecided", with no warnings, for a check that ran out of time in `step`."""
        return Report((too_late(step),), self.inputs.as_typed), []

    def run(self, say: Callable[[str], None] | None = None) -> tuple[Report, list[Diagnostic]]:
        """Run the check, and return its report and warnings. `say` is told of the progress."""
        inputs = self.inputs
        try:
            with time_limit(self.deadline - time.time(), say):
                source, other = self.source, self.other
                if self.sample:
                    return Sampler(source, inputs, self.method, self.to).report(*self.sample), []
                specs = inputs.pair(source, other) if other else [inputs.spec(source)]
                first, *second = (
                    Pipeline(spec, self.method, inputs.limits, self.formulation or "small")
                    for spec in specs
                )
                if second:
                    report = against(first, second[0])
                else:
                    report = check(first, not self.formulation, self.to)
        except OutOfTime:
            return self.undecided("compiling")
        if self.formulation and not second and first.linear.model.formulation:
            (other_one,) = set(FORMULATIONS) - {self.formulation}
            report = replace(report, unread=(*report.unread, f"the {other_one} formulation"))
        warnings = [each for pipeline in (first, *second) for each in pipeline.warnings]
        return replace(report, parameters={**report.parameters, **self.inputs.as_typed}), warnings


def run_all(
    job: Job, definitions: Mapping[str, str], say: Callable[[str], None]
) -> list[tuple[Report, list[Diagnostic]]]:
    """Run `job` for each combination of the `-D` values, in parallel if there are several."""
    choices = [_swept_values(name, text) for name, text in definitions.items()]
    if prod(map(len, choices)) > _MOST_COMBINATIONS:
        raise error(f"a sweep has at most {_MOST_COMBINATIONS:,} combinations")
    combinations = (dict(zip(definitions, values, strict=True)) for values in product(*choices))
    jobs = [replace(job, inputs=replace(job.inputs, parameters=each)) for each in combinations]
    if len(jobs) == 1:
        return [jobs[0].run(say)]
    # Ctrl-C is for this process alone, which then ends the others.
    ignore_ctrl_c = (signal.SIGINT, signal.SIG_IGN)
    workers = min(len(jobs), os.cpu_count() or 1)
    results = []
    with multiprocessing.get_context("spawn").Pool(workers, signal.signal, ignore_ctrl_c) as pool:
        for each, pending in [(each, pool.apply_async(_run_in_a_worker, (each,))) for each in jobs]:
            # A worker that was killed, as for memory, never answers.
            pending.wait(max(0, job.deadline + _GRACE_SECONDS - time.time()))
            results.append(pending.get() if pending.ready() else each.undecided("every step"))
            say(f"checked {len(results)} of {len(jobs)} combinations")
    return results


def _run_in_a_worker(job: Job) -> tuple[Report, list[Diagnostic]]:
    """Run one job of a sweep. An error gets a note with the job's values."""
    try:
        # This process is the one that reads the imports.
        with FilesRead(job.output).guarded():
            return job.run()
    except IlpcError as failure:
        values = ", ".join(f"{name}={value}" for name, value in job.inputs.parameters.items())
        note = f"with {values}"
        noted = (replace(each, notes=(*each.notes, note)) for each in failure.diagnostics)
        raise IlpcError(*noted) from None


def _swept_values(name: str, text: str) -> list[str]:
    """The values that the text of a `-D` lists, as in `2,4,8` or `1..4`.

    A comma inside brackets or quotes belongs to its value.
    """
    parts, depth = [""], 0
    for piece in re.findall(r'(?s)"[^"]*"|.', text):
        depth += (piece in "([{") - (piece in ")]}")
        if piece == "," and not depth:
            parts.append("")
        else:
            parts[-1] += piece
    found: list[str] = []
    for part in parts:
        if ends := re.fullmatch(r'([^()\[\]{}"]+?)\.\.([^()\[\]{}"]+)', part):
            low, high = (whole_number(end, f"-D {name}") for end in ends.groups())
            if high < low:
                raise error(f"the range `{part}` of -D {name} is empty")
            found += map(decimal, range(low, min(high, low + _MOST_COMBINATIONS) + 1))
        else:
            found.append(part)
    return found
