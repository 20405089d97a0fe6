"""A whole check of one spec, for the API and the command line alike."""

from collections.abc import Iterator

from ilpc.check.pack import check_pack
from ilpc.check.report import Finding, Report, in_time
from ilpc.check.source_problem import SourceProblem
from ilpc.check.stages.chain import check_stages, check_strong_too
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.tree.statements import Each
from ilpc.solve.coverage import parameter_values


def check(pipeline: Pipeline, strong_too: bool = False) -> Report:
    """With `strong_too`, the pipeline is the small one."""
    unread = []
    if pipeline.last_stage != "knapsack":
        unread.append(f"the stages after `{pipeline.last_stage}`, which need more bounds")
    if pack := pipeline.spec.pack:
        unread.append("whether an instance packs, and whether that answers the problem you mean")
        if any(isinstance(line, Each) for line in pack.body):
            unread.append("whether the totals force what `each` says")
    found = in_time(_findings(pipeline, strong_too), pipeline.spec)
    return Report(found, parameter_values(pipeline), unread=tuple(unread))


def _findings(pipeline: Pipeline, strong_too: bool) -> Iterator[Finding]:
    source = SourceProblem(pipeline)
    yield from check_stages(source)
    if pipeline.spec.pack:
        yield from check_pack(pipeline)
    # A linear spec has no rule to choose.
    if strong_too and pipeline.linear.model.nonlinear:
        yield from check_strong_too(source)
