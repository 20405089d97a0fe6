"""Finds out why the symbolic system has more rows than the numeric one, at the defaults."""

from collections import Counter
from contextlib import suppress

from ilpc.check.symbolic.read_back import SMALL, Output, SampledStage
from ilpc.check.symbolic.samples import defaults, open_parameters, with_sample
from ilpc.compiler.pipeline import Pipeline
from ilpc.compiler.symbolic.sections import Reason, Remark
from ilpc.dsl.base.errors import IlpcError
from ilpc.dsl.base.members import Text
from ilpc.dsl.base.numbers import known_whole, magnitude
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.engine.narrowing import range_of
from ilpc.engine.terms import GroundTerm, Problem

_LONGEST_VALUE_SHOWN = 10**6


def remark_on(linear: Output) -> Remark | None:
    """A note on why, at the defaults, the linear stage has more rows than a numeric compile.

    None if it has no more, or cannot be compared. A number without a default gets a small value.
    Only limits stop this, and never a clock.
    """
    spec = linear.appendix.spec
    if all(p.value or (isinstance(p, st.Parameter) and not p.loop) for p in open_parameters(spec)):
        sample = defaults(spec)
        with suppress(IlpcError):
            pipeline = Pipeline(with_sample(spec, sample), limits=SMALL)
            Pipeline(linear.at(sample), limits=SMALL)
            return _explain_surplus(pipeline, SampledStage(linear, sample))
    return None


def _explain_surplus(pipeline: Pipeline, sampled: SampledStage) -> Remark | None:
    """Say which statements have more rows with symbols than in `pipeline`, and why. Or None."""
    model, appendix, problem = pipeline.linear.model, sampled.output.appendix, sampled.problem
    if len(sampled.rows) <= model.row_count:
        return None
    # Each is the symbolic system's less the numeric one's, by the statement that they come from.
    rows, helpers, implied, fixed = (Counter[st.Statement | None]() for _ in range(4))
    for (source, row), family in zip(sampled.section.rows, sampled.families, strict=True):
        assert isinstance(row.formula, sx.Compare)
        rows[source] += len(family)
        sense = row.formula.operators[0]
        implied[source] += sum(_is_implied(each, sense, problem) for each in family)
        read = {at for each in family for at in each.variables}
        fixed[source] += sum(problem.lowers[at] == problem.uppers[at] for at in read)
    for column in sampled.section.columns:
        helpers[column.source] += len(sampled.ground.columns(column.declaration.name))
    for own, blocks in ((rows, model.blocks), (helpers, model.columns.blocks)):
        for block in blocks:
            for place in range(block.space.size):
                if source := block.origin.at(block.space, place).statement:
                    own[appendix.sources.get(source)] -= 1
    longer = [source for source in appendix.sources.values() if rows[source] > 0]
    reasons: dict[Reason, list[st.Statement]] = {reason: [] for reason in Reason}
    for source in longer:
        if implied[source]:
            reasons[Reason.IMPLIED].append(source)
        if helpers[source] > 0:
            reasons[Reason.HELPERS].append(source)
        elif implied[source] < rows[source]:
            reasons[Reason.FIXED if fixed[source] else Reason.OTHER].append(source)
    parameters = open_parameters(appendix.spec)
    scalars = (p.name for p in parameters if isinstance(p, st.Parameter) and not p.loop)
    shown = {}
    for name in map(appendix.names.spelt.__getitem__, scalars):
        value = sampled.constant(name)
        is_an_integer = value.denominator == 1 and not isinstance(value, Text)
        if is_an_integer and magnitude(value) < _LONGEST_VALUE_SHOWN:
            shown[name] = known_whole(value)
    reasons = {reason: sources for reason, sources in reasons.items() if sources}
    return Remark(shown, len(shown) < len(parameters), len(sampled.rows), model.row_count, reasons)


def _is_implied(row: GroundTerm, sense: str, problem: Problem) -> bool:
    """Whether the variables' bounds alone make `row sense 0` hold."""
    least, most = range_of(row, problem.lowers, problem.uppers)
    return bool((most <= 0 or sense == ">=") and (least >= 0 or sense == "<="))
