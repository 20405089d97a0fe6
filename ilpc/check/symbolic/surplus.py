"""Finds out why the symbolic system has more rows than the numeric one, at the defaults."""

from collections import Counter
from contextlib import suppress

from ilpc.check.symbolic.read_back import SMALL, Output, SampledStage
from ilpc.check.symbolic.samples import open_parameters, samples, with_sample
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
    """A number without a default gets a small value. Only limits stop this, and never a clock."""
    spec = linear.appendix.spec
    if all(p.value or (isinstance(p, st.Parameter) and not p.loop) for p in open_parameters(spec)):
        sample = next(samples(spec))
        with suppress(IlpcError):
            pipeline = Pipeline(with_sample(spec, sample, bool(spec.texts)), limits=SMALL)
            Pipeline(linear.at(sample), limits=SMALL)
            return _compared(pipeline, SampledStage(linear, sample))
    return None


def _compared(pipeline: Pipeline, numbers: SampledStage) -> Remark | None:
    model, appendix = pipeline.linear.model, numbers.output.appendix
    if len(numbers.rows) <= model.row_count:
        return None
    # Each is the symbolic system's less the numeric one's, by the statement that they come from.
    rows, helpers, implied, fixed = (Counter[st.Statement | None]() for _ in range(4))
    for (source, row), family in zip(numbers.section.rows, numbers.families, strict=True):
        assert isinstance(row.formula, sx.Compare)
        rows[source] += len(family)
        implied[source] += sum(
            _is_implied(each, row.formula.operators[0], numbers.problem) for each in family
        )
        read = {at for each in family for at in each.variables}
        fixed[source] += sum(
            numbers.problem.lowers[at] == numbers.problem.uppers[at] for at in read
        )
    for column in numbers.section.columns:
        helpers[column.source] += len(numbers.ground.columns(column.declaration.name))
    for own, blocks in ((rows, model.blocks), (helpers, model.columns.blocks)):
        for block in blocks:
            for place in range(block.space.size):
                if source := block.origin.at(block.space, place).statement:
                    own[appendix.sources.get(source)] -= 1
    longer = [source for source in appendix.sources.values() if rows[source] > 0]
    reasons: dict[Reason, list[st.Statement]] = {reason: [] for reason in Reason}
    for source in longer:
        found = [Reason.IMPLIED] * bool(implied[source]) + [Reason.HELPERS] * (helpers[source] > 0)
        if helpers[source] <= 0 and implied[source] < rows[source]:
            found.append(Reason.FIXED if fixed[source] else Reason.OTHER)
        for reason in found:
            reasons[reason].append(source)
    parameters = open_parameters(appendix.spec)
    scalars = (p.name for p in parameters if isinstance(p, st.Parameter) and not p.loop)
    values = (
        (name, numbers.constant(name)) for name in map(appendix.names.spelt.__getitem__, scalars)
    )
    shown = {
        name: known_whole(value)
        for name, value in values
        if magnitude(value) < _LONGEST_VALUE_SHOWN
        and value.denominator == 1
        and not isinstance(value, Text)
    }
    return Remark(
        shown,
        len(shown) < len(parameters),
        len(numbers.rows),
        model.row_count,
        {reason: own for reason, own in reasons.items() if own},
    )


def _is_implied(row: GroundTerm, sense: str, problem: Problem) -> bool:
    least, most = range_of(row, problem.lowers, problem.uppers)
    return bool((most <= 0 or sense == ">=") and (least >= 0 or sense == "<="))
