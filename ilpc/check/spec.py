"""A whole check of one spec, for the API and the command line alike."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from ilpc.check.pack import check_pack
from ilpc.check.report import Finding, Report, in_time
from ilpc.check.source_problem import SourceProblem
from ilpc.check.stages.chain import check_stages, check_strong_too
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import error
from ilpc.dsl.tree import statements as st
from ilpc.reductions.targets import find_target
from ilpc.solve.coverage import parameter_values


def check(
    pipeline: Pipeline, strong_too: bool = False, to: str | None = None, stages: bool = True
) -> Report:
    """Check a compiled spec: its claims and `stages`, and its `pack` block if it has one.

    `strong_too` checks the strong formulation as well; the pipeline is then the small one. `to` is
    a target for a packing.
    """
    spec, unread = pipeline.spec, []
    if to is not None:
        find_target(to)
        if not spec.pack:
            raise error(f"{spec.source.name} has no `pack` block", fix="leave out --to")
    if pipeline.last_stage != "knapsack":
        unread.append(f"the stages after `{pipeline.last_stage}`, which need more bounds")

    def findings() -> Iterator[Finding]:
        """Yield the findings on the stages, the `pack` block and the strong formulation."""
        source = SourceProblem(pipeline)
        if stages:
            yield from check_stages(source)
        if spec.pack:
            # A reduction has the small rows, whatever this compilation has.
            is_small = pipeline.formulation == "small"
            small = pipeline if is_small else pipeline.in_formulation("small")
            yield from check_pack(small, to, unread)
        # A linear spec has no rule to choose.
        if strong_too and pipeline.linear.model.nonlinear:
            yield from check_strong_too(source)

    found, values = in_time(findings(), spec), parameter_values(pipeline)
    report = Report(found, values, unread=tuple(unread))
    if spec.pack and spec.pack.source and report.status == "refuted":
        return replace(report, fails_for=free_values(spec, values))
    return report


def free_values(spec: st.Spec, values: Mapping[str, str]) -> dict[str, str]:
    """The values of the parameters and sets that the spec does not work out from others."""
    givable = filter(st.can_be_given, spec.declarations)
    return {item.name: values[item.name] for item in givable if not st.has_a_formula(item)}
