"""A whole check of one spec, for the API and the command line alike."""

from itertools import chain

from ilpc.check.pack import check_pack
from ilpc.check.report import Report, in_time
from ilpc.check.stages.chain import check_stages
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.tree.statements import Each
from ilpc.solve.coverage import parameter_values


def check(pipeline: Pipeline) -> Report:
    findings, unread = check_stages(pipeline), []
    if pipeline.last_stage != "knapsack":
        unread.append(f"the stages after `{pipeline.last_stage}`, which need more bounds")
    if pack := pipeline.spec.pack:
        findings = chain(findings, check_pack(pipeline))
        unread.append("whether an instance packs, and whether that answers the problem you mean")
        if any(isinstance(line, Each) for line in pack.body):
            unread.append("whether the totals force what `each` says")
    found = in_time(findings, pipeline.spec)
    return Report(found, parameter_values(pipeline), unread=tuple(unread))
