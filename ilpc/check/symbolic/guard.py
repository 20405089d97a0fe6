"""Symbolic output is read again, and compared with the spec on numbers, before it is written.

This is a guard against ilpc's own faults, and no proof: it looks at a few small values.
"""

from collections.abc import Sequence
from contextlib import suppress

from ilpc.check.stages.by_arithmetic import bounded_columns
from ilpc.check.stored.row_certificate import StoredEquation, row_fault
from ilpc.check.symbolic.fitting_defaults import with_fitting_defaults
from ilpc.check.symbolic.read_back import SMALL, Output, SampledStage
from ilpc.check.symbolic.same_solutions import difference
from ilpc.check.symbolic.samples import Sample, open_parameters, samples, with_sample
from ilpc.check.symbolic.stated_instance import PackBlock, Verdict, judge_instance
from ilpc.check.symbolic.stated_sizes import measured_sizes, size_fault
from ilpc.check.symbolic.surplus import remark_on
from ilpc.compiler.aggregate.digits import Method
from ilpc.compiler.model.system import Stage
from ilpc.compiler.pipeline import Pipeline
from ilpc.compiler.symbolic.appendix import Appendix
from ilpc.dsl.base.errors import IlpcError, InternalFault, LimitError, error, warning
from ilpc.dsl.base.meter import OutOfTime, share_of_time, tick, time_limit
from ilpc.dsl.base.numbers import known_whole
from ilpc.dsl.tree import statements as st
from ilpc.engine.evaluation import Ground
from ilpc.engine.terms import GroundTerm, Problem
from ilpc.formats.common.format import Options
from ilpc.formats.write import FORMATS
from ilpc.solve.coverage import in_short, parameter_values

# Seconds, and the most samples in them. The second round is for when the first finished none.
_ROUNDS = (0.8, 6), (6.0, 1)


def checked_appendix(
    spec: st.Spec, stage: Stage | None, options: Options, every_stage: bool, method: Method
) -> Appendix:
    """Compile `spec` with symbols up to `stage`, and compare the result with it on numbers.

    With `every_stage`, the earlier stages are compared too. A difference raises `InternalFault`.
    """
    stage = stage or ("knapsack" if spec.pack and every_stage else "equality")
    spec, unfit = with_fitting_defaults(spec, options.limits)
    appendix = Appendix(spec, stage, options.limits, method)
    for item in unfit:
        message = f"the default of `{item.name}` does not fit the values that are given"
        fix = f"the output has an example in its place; or give `{item.name}` a value too"
        options.warn(warning(message, item.span, fix))
        appendix.examples.add(appendix.names.spelt[item.name])
    for each in appendix.warnings:
        options.warn(each)
    # The aggregated row is judged by the equations.
    shown = appendix.sections[0 if every_stage else min(1, len(appendix.sections) - 1) :]
    outputs = [Output(appendix, section, options.limits) for section in shown]
    verdicts = next(filter(None, (_compare(spec, outputs, *each) for each in _ROUNDS)), [])
    if verdicts and all(each.misfit for each in verdicts) and (line := verdicts[0].misfit):
        message = "at every value that was tried, this line's uses do not make the number of bins"
        options.warn(warning(message, line.span, "`ilpc reduce` says how many there are"))
    if not verdicts:
        message = "these rows were not compared with the spec: no small values were quick enough"
        options.warn(warning(message, fix="put values in with -D, and use `ilpc check --against`"))
    if every_stage or stage != "knapsack":
        is_read = shown[0].stage == "linear"
        linear = outputs[0] if is_read else Output(appendix, appendix.sections[0], options.limits)
        appendix.remark = remark_on(linear)
    return appendix


def checked_symbolic(
    spec: st.Spec, stage: Stage | None, format: str, options: Options, method: Method = "paper"
) -> str:
    """The symbolic output of `spec` in a format, once it has been compared with the spec."""
    writers = {name: each.write_symbolic for name, each in FORMATS.items() if each.write_symbolic}
    if format not in writers:
        raise error(f"--symbolic writes {' or '.join(writers)}, not {format}")
    # Only text shows just the last stage.
    appendix = checked_appendix(spec, stage, options, every_stage=format != "text", method=method)
    return "".join(writers[format](appendix, options))


def _compare(spec: st.Spec, outputs: Sequence[Output], seconds: float, most: int) -> list[Verdict]:
    """Compare the outputs with the spec at up to `most` samples, for so many seconds.

    Returns a verdict for each sample at which all the stages were compared.
    """
    compared, errors, has_compiled = [], [], False
    with suppress(OutOfTime), time_limit(seconds):
        for sample in samples(spec):
            try:
                with share_of_time(2):
                    pipeline = Pipeline(with_sample(spec, sample), limits=SMALL)
                    ground = Ground(pipeline.spec, SMALL)
                    pack = _pack_block(pipeline, ground, outputs[-1])
                    has_compiled = True
                    compared.append(_compare_at(pipeline, ground, pack, sample, outputs))
            except (LimitError, OutOfTime):
                has_compiled = True
                tick()
            except IlpcError as failure:
                errors.append(failure)
            if len(compared) == most:
                break
    tick()
    # With its own defaults, and at nothing else that was tried, the fault is the spec's.
    if errors and not has_compiled and _all_have_defaults(spec):
        raise errors[0]
    return compared


def _all_have_defaults(spec: st.Spec) -> bool:
    """Whether every parameter that is left open has a default."""
    return all(parameter.value for parameter in open_parameters(spec))


def _pack_block(pipeline: Pipeline, ground: Ground, last: Output) -> PackBlock | None:
    """The spec's `pack` block with numbers put in, if the output states its instance."""
    if not (instance := last.section.instance):
        return None
    has_defaults = _all_have_defaults(last.appendix.spec)
    return PackBlock(pipeline, ground, has_defaults, any(instance.encoded_totals()))


def _compare_at(
    pipeline: Pipeline,
    ground: Ground,
    pack: PackBlock | None,
    sample: Sample,
    outputs: Sequence[Output],
) -> Verdict:
    """Compare each stage with the spec at one sample. A difference raises `InternalFault`."""
    source, earlier = ground.problem(), None
    for output in outputs:
        try:
            if not output.section.lets:
                Pipeline(output.at(sample), limits=SMALL)
            sampled = SampledStage(output, sample)
            verdict = Verdict(_fault_in(sampled, source, earlier))
            if pack and earlier and output.instance and not verdict.fault:
                verdict = judge_instance(earlier, sampled, pack)
            earlier = sampled
        except LimitError:
            raise
        except IlpcError as failure:
            verdict = Verdict(f"it does not compile: {failure.diagnostics[0].message}")
        if fault := verdict.fault:
            values = parameter_values(pipeline)
            at = f", for {in_short(values)}" if values else ""
            raise InternalFault(f"the symbolic {output.section.stage} stage is wrong{at}: {fault}")
    return verdict


def _fault_in(sampled: SampledStage, source: Problem, earlier: SampledStage | None) -> str | None:
    """What is wrong with a stage's rows, sizes or solutions, or None if nothing is found."""
    if not all(row.is_plainly_whole for row in sampled.rows):
        return "a row is not linear with whole coefficients"
    if fault := size_fault(sampled, measured_sizes(sampled)):
        return fault
    if not sampled.section.lets:
        return difference(source, sampled.problem, list(map(sampled.output.name_of, source.names)))
    assert earlier
    return aggregation_fault(earlier, sampled)


def aggregation_fault(equality: SampledStage, knapsack: SampledStage) -> str | None:
    """What is wrong with the knapsack row, or None if it is as the aggregation lemma says.

    The row must be the lemma's sum of the equations, the bounds and the top digit. The bounds that
    it leaves out must follow from those that it has.
    """
    capacity, _, base = (knapsack.constant(let.name) for let in knapsack.section.lets)
    count, names = len(equality.columns), knapsack.problem.names
    uppers = [known_whole(equality.problem.uppers[column]) for column in equality.columns]
    families = [knapsack.section.columns[at].declaration.name for at in knapsack.section.unpaired]
    unpaired = {column for name in families for column in knapsack.ground.columns(name)}
    paired = [at for at in range(count) if at not in unpaired]
    if len(names) != count + len(paired) + 1 or capacity < sum(uppers):
        return "its columns or its capacity are not the lemma's"
    if equality.problem.goal != knapsack.problem.goal:
        return "its objective is not that of the equations"
    bounds = [GroundTerm(-uppers[at], {at: 1, count + k: 1}) for k, at in enumerate(paired)]
    if unpaired:
        bounded = bounded_columns([*equality.rows, *bounds], uppers)
        # An empty range that is enforced leaves no solution, and so none out of bounds.
        if unpaired - bounded and all(uppers[at] >= 0 for at in bounded):
            return f"nothing enforces the upper bound of {names[min(unpaired - bounded)]}"
    terms = [
        *equality.rows,
        *bounds,
        GroundTerm(-capacity, dict.fromkeys(range(len(names)), 1)),
        *knapsack.rows,
    ]
    *lower, top, row = (
        StoredEquation(
            "",
            {names[at]: known_whole(a) for at, a in term.variables.items()},
            -known_whole(term.constant),
            known_whole(base),
        )
        for term in terms
    )
    if capacity == 0 and row.rhs < 0:
        return None  # A negative right-hand side with no room at all: neither has a solution.
    return row_fault(names, [*lower, top._replace(radix=None)], row, SMALL)
