"""Shows that each stage is one to one with the one before it, and so with the spec."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ilpc.check.claims import check_claims
from ilpc.check.report import Finding, attempt
from ilpc.check.source_problem import MOST_LISTED, SourceProblem
from ilpc.check.stages.by_arithmetic import digits_are_exact, slacks_are_exact
from ilpc.check.stages.by_pieces import Piecewise
from ilpc.check.stages.one_pass import OnePass, check_by_listing, check_with_z3
from ilpc.check.stages.pieces import Unproved
from ilpc.check.stored.row import StoredRow, check_row, digits_of
from ilpc.check.stored.row_certificate import StoredEquation
from ilpc.compiler.aggregate.expanded_row import LABEL, sizes_and_capacity
from ilpc.compiler.model.system import STAGES, Model
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import LimitError, counted
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import tick
from ilpc.engine.search import listed
from ilpc.engine.smt_parts import Unknown
from ilpc.solve.problems import problem_of

_LARGEST_ROW_EXPANDED = Limits(row_bytes=2**24)
_BY_STRUCTURE = {
    "equality": (slacks_are_exact, "each row has a slack of its own, with room enough"),
    "knapsack": (digits_are_exact, "its equations hold the rows and imply the bounds"),
}


def check_stages(source: SourceProblem) -> Iterator[Finding]:
    """Check that each stage is one to one with the one before it, and yield the findings.

    Those on the spec's inferred bounds and undefined terms come first, and those on its claims
    last.
    """
    claims = check_claims(source)
    yield from source.premises()
    yield from _check_passes(source, source.pipeline)
    yield from claims


def check_strong_too(source: SourceProblem) -> Iterator[Finding]:
    """Yield the findings on the strong formulation's passes, after the small one's are checked."""
    step, small = "the strong formulation", source.pipeline.linear.model
    try:
        strong = source.pipeline.in_formulation("strong")
        if problem_of(strong.linear.model) == problem_of(small):
            yield Finding(step, "proved", "it has the same rows as the small one")
            return
        for finding in _check_passes(source, strong):
            yield replace(finding, step=f"{finding.step}, in {step}")
    except LimitError as refusal:
        yield Finding(step, "undecided", refusal.diagnostics[0].message)


def _check_passes(source: SourceProblem, pipeline: Pipeline) -> Iterator[Finding]:
    """Yield a finding for each pass of `pipeline`, and one for its knapsack row's certificate."""
    before, earlier_name = source.problem, "spec"
    offsets = [0] * len(before.names)
    for stage in STAGES[: STAGES.index(pipeline.last_stage) + 1]:
        step = pipeline.steps(stage)[-1]
        model, after = step.model, problem_of(step.model)
        shifts = [new - old for new, old in zip(model.columns.offsets, offsets, strict=False)]
        one_pass = OnePass(before, after, shifts, step)
        judge = partial(_check_linearization, source) if stage == "linear" else _check_later_pass
        yield attempt(f"{earlier_name} to {model.stage}", partial(judge, one_pass))
        before, earlier_name, offsets = after, model.stage, model.columns.offsets
    if earlier_name == "knapsack":
        yield check_row(_as_stored(pipeline.knapsack.model), pipeline.limits)


def _check_linearization(source: SourceProblem, one_pass: OnePass, step: str) -> Finding:
    """Check that the linear stage is one to one with the spec.

    The solutions of both are compared if they are few. Else z3 tries a constraint at a time, and
    then all rows at once.
    """
    if list(one_pass.after.names[: one_pass.kept]) != list(one_pass.before.names):
        return Finding(step, "refuted", "the source columns are not the spec's variables")
    if finding := check_by_listing(step, one_pass, source.solutions, 2 * MOST_LISTED):
        return finding
    try:
        return Finding(step, "proved", Piecewise(one_pass).prove())
    except (Unproved, Unknown):
        return check_with_z3(step, one_pass)


def _check_later_pass(one_pass: OnePass, step: str) -> Finding:
    """Judge the slack pass or the aggregation: by arithmetic, else by listing, else with z3."""
    tick(step)
    is_exact, reason = _BY_STRUCTURE[one_pass.step.model.stage]
    if is_exact(one_pass):
        rows = counted(len(one_pass.after.requirements), "row")
        return Finding(step, "proved", f"exact arithmetic on {rows}: {reason}")
    before = listed(one_pass.before, MOST_LISTED)
    finding = check_by_listing(step, one_pass, before, 2 * MOST_LISTED)
    return finding or check_with_z3(step, one_pass)


def _as_stored(model: Model) -> StoredRow:
    """The row as a file would hold it: expanded too, unless that is large."""
    names = model.columns.names
    expanded = None
    with suppress(LimitError):
        sizes, capacity = sizes_and_capacity(model, _LARGEST_ROW_EXPANDED)
        expanded = StoredEquation(LABEL, dict(zip(names, sizes, strict=True)), capacity)
    return StoredRow(names, digits_of(model), expanded)
