"""Symbolic output is read again, and compared with the spec on numbers, before it is written.

This is a guard against ilpc's own faults, and no proof: it looks at a few small values.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from ilpc.check.stored.row_certificate import Equation, row_fault
from ilpc.check.symbolic.same_solutions import difference
from ilpc.check.symbolic.samples import Sample, open_parameters, samples, with_sample
from ilpc.compiler.linearize.operand_checks import NO_GUARDS
from ilpc.compiler.model.system import Stage
from ilpc.compiler.operators import SIGNATURES
from ilpc.compiler.pipeline import Pipeline
from ilpc.compiler.symbolic.appendix import Appendix, Section
from ilpc.dsl.base.errors import IlpcError, InternalFault, LimitError, error, warning
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import OutOfTime, share_of_time, tick, time_limit
from ilpc.dsl.base.numbers import Exact, known_whole
from ilpc.dsl.base.source import Source, printable
from ilpc.dsl.loader import load_spec, supplying
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree.printing import Printer
from ilpc.engine.evaluation import Ground
from ilpc.engine.partial_terms import is_defined
from ilpc.engine.terms import Problem, Term, combination
from ilpc.formats.common.appendix_text import as_a_spec
from ilpc.formats.common.format import Options
from ilpc.formats.write import FORMATS
from ilpc.solve.coverage import in_short, parameter_values

_SECONDS = 0.8
_MOST_SAMPLES = 6
_SMALL = Limits(rows=20_000, columns=20_000, steps=100_000, bits=2**20, row_bytes=2**24)


class _RestsOnAGuard(IlpcError):
    """At some values only a guard keeps an index in its table, and the rows name every entry."""


def checked_symbolic(spec: st.Spec, stage: Stage, format: str, options: Options) -> str:
    appendix = Appendix(spec, stage, options.limits)
    for each in appendix.warnings:
        options.warn(each)
    writers = {name: each.write_symbolic for name, each in FORMATS.items() if each.write_symbolic}
    if format not in writers:
        raise error(f"--symbolic writes {' or '.join(writers)}, not {format}")
    text = "".join(writers[format](appendix, options))
    # Only text shows just the last stage, and the aggregated row is judged by the equations.
    shown = appendix.sections[min(1, len(appendix.sections) - 1) if format == "text" else 0 :]
    outputs = [_Output(appendix, section, options.limits) for section in shown]
    if not _compare(appendix, outputs):
        message = "these rows were not compared with the spec: no small values were quick enough"
        options.warn(warning(message, fix="put values in with -D, and use `ilpc check --against`"))
    return text


def _compare(appendix: Appendix, outputs: Sequence["_Output"]) -> int:
    """At how many values all the stages were compared."""
    compared, errors, has_compiled = 0, [], False
    with suppress(OutOfTime), time_limit(_SECONDS):
        for sample in samples(appendix.spec):
            try:
                with share_of_time(2):
                    pipeline = Pipeline(
                        with_sample(appendix.spec, sample, bool(appendix.spec.texts)), limits=_SMALL
                    )
                    has_compiled = True
                    _compare_at(pipeline, sample, outputs)
                compared += 1
            except (LimitError, OutOfTime):
                has_compiled = True
                tick()
            except _RestsOnAGuard:
                raise
            except IlpcError as failure:
                errors.append(failure)
            if compared == _MOST_SAMPLES:
                break
    tick()
    # With its own defaults, and at nothing else that was tried, the fault is the spec's.
    if errors and not has_compiled and all(p.value for p in open_parameters(appendix.spec)):
        raise errors[0]
    return compared


def _compare_at(pipeline: Pipeline, sample: Sample, outputs: Sequence["_Output"]) -> None:
    source = Ground(pipeline.spec, _SMALL).problem()
    earlier = None
    for output in outputs:
        try:
            fault, earlier = output.fault(sample, source, earlier)
        except LimitError:
            raise
        except IlpcError as failure:
            _refuse_guards(source, pipeline.spec)
            fault = f"it does not compile: {failure.diagnostics[0].message}"
        if fault:
            values = parameter_values(pipeline)
            at = f", for {in_short(values)}" * bool(values)
            raise InternalFault(f"the symbolic {output.section.stage} stage is wrong{at}: {fault}")


def _refuse_guards(source: Problem, spec: st.Spec) -> None:
    stated = [(each.formula, each.span) for each in source.requirements]
    stated += [(source.goal, spec.objective.span)] if source.goal and spec.objective else []
    for term, span in stated:
        if is_defined(term) != Term(1):
            message = "this needs values: at some of them, an index can leave its table"
            raise _RestsOnAGuard(*error(message, span, NO_GUARDS).diagnostics)


class _Output:
    """One stage as it reads from its text, with what its comments say made into statements."""

    def __init__(self, appendix: Appendix, section: Section, limits: Limits) -> None:
        self.section = section
        self._has_texts = bool(appendix.spec.texts)
        self.spelt = appendix.names.spelt
        self.sizes = {what: appendix.names.add(f"#{what}", what) for what in section.sizes}
        printer = Printer()
        remarks = [
            f"let {self.sizes[what]} = {printer.show(size.exact)}"
            for what, size in section.sizes.items()
        ]
        pairs = zip(appendix.sections[0].columns, section.columns, strict=False)
        for (original, _), (_, shifted) in pairs if not section.lets else ():
            if shifted:
                remarks += printer.declaration(original), printer.statement(shifted)
        text = "".join(as_a_spec(appendix, section)) + "\n".join(map(printable, remarks))
        source = Source.from_text(text, "<symbolic>")
        self.spec = load_spec(source, supplying({}), limits, SIGNATURES)
        for fault in self.spec.errors:
            if fault.is_past_a_limit:
                raise LimitError(replace(fault, span=None, notes=("in the symbolic output",)))
            raise InternalFault(
                f"the symbolic {section.stage} stage cannot be read: {fault.message}"
            )

    def fault(
        self, sample: Sample, source: Problem, earlier: "_Numbers | None"
    ) -> "tuple[str | None, _Numbers]":
        spec = with_sample(self.spec, sample, self._has_texts)
        if not self.section.lets:
            Pipeline(spec, limits=_SMALL)
        numbers = _Numbers(Ground(spec, _SMALL), self.section)
        for what, size in (("rows", len(numbers.rows)), ("columns", len(numbers.columns))):
            if (stated := numbers.constant(self.sizes[what])) != size:
                return f"it has {size} {what}, and says {stated}", numbers
        if not all(row.is_plainly_whole for row in numbers.rows):
            return "a row is not linear with whole coefficients", numbers
        if self.section.lets:
            assert earlier
            return _aggregation_fault(earlier, numbers), numbers
        names = [self.spelt.get(name) or self._element(name) for name in source.names]
        return difference(source, numbers.problem, names), numbers

    def _element(self, name: str) -> str:
        stem, bracket, indices = name.partition("[")
        return self.spelt[stem] + bracket + indices


class _Numbers:
    """A stage at one sample. Each row is its left side less its right."""

    def __init__(self, ground: Ground, section: Section) -> None:
        self.ground, self.section = ground, section
        self.problem = ground.problem()
        self.columns = [at for own, _ in section.columns for at in ground.columns(own.name)]
        stated = ground.spec.constraints
        self.rows = [
            combination(
                zip((1, -1), (ground.term(s, at) for s in row.formula.children()), strict=True)
            )
            for row in (stated[-1:] if section.lets else stated[: len(section.rows)])
            for at in ground.steps(row.loop, {})
        ]

    def constant(self, name: str) -> Exact:
        return self.ground.arrays[name][()]


def _aggregation_fault(equality: _Numbers, knapsack: _Numbers) -> str | None:
    """The row must be the lemma's sum of the equations, the bounds and the top digit."""
    capacity, _, base = (knapsack.constant(let.name) for let in knapsack.section.lets)
    count, names = len(equality.columns), knapsack.problem.names
    uppers = [known_whole(equality.problem.uppers[column]) for column in equality.columns]
    if len(names) != 2 * count + 1 or capacity < sum(uppers):
        return "its columns or its capacity are not the lemma's"
    if equality.problem.goal != knapsack.problem.goal:
        return "its objective is not that of the equations"
    terms = [
        *equality.rows,
        *(Term(-upper, {at: 1, count + at: 1}) for at, upper in enumerate(uppers)),
        Term(-capacity, dict.fromkeys(range(len(names)), 1)),
        *knapsack.rows,
    ]
    *lower, top, row = (
        Equation(
            "",
            {names[at]: known_whole(a) for at, a in term.variables.items()},
            -known_whole(term.constant),
            known_whole(base),
        )
        for term in terms
    )
    if capacity == 0 and row.rhs < 0:
        return None  # A negative right-hand side with no room at all: neither has a solution.
    return row_fault(names, [*lower, top._replace(radix=None)], row, _SMALL)
