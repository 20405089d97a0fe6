"""One stage of symbolic output, read again from its text, and with numbers put in."""

from dataclasses import replace
from typing import NamedTuple

from ilpc.check.symbolic.samples import Sample, with_sample
from ilpc.compiler.operators import SIGNATURES
from ilpc.compiler.symbolic.appendix import Appendix
from ilpc.compiler.symbolic.sections import COUNT, Section, SymbolicInstance, line_summed_over
from ilpc.dsl.base.errors import InternalFault, LimitError
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.numbers import Exact
from ilpc.dsl.base.source import Source, printable
from ilpc.dsl.loader import load_spec, supplying
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.printing import Printer
from ilpc.engine.evaluation import Ground
from ilpc.engine.loops import Indices
from ilpc.engine.terms import GroundTerm, combination
from ilpc.formats.common.appendix_text import as_a_spec

SMALL = Limits(rows=20_000, columns=20_000, steps=100_000, bits=2**20, row_bytes=2**24)


class _Counts(Printer):
    """A variable stands for its multiplicity. A sum over an `each` line is filled in later."""

    def bare(self, node: sx.Node) -> str:
        if isinstance(node, sx.Apply) and node.function == COUNT:
            return self.show(node.operands[0])
        return super().bare(node) if line_summed_over(node) is None else "1"


class InstanceStatements(NamedTuple):
    """Each item is two constraints: `column = size`, and `column = multiplicity`."""

    declarations: tuple[st.Declaration | st.Assertion, ...]
    sizes: tuple[st.Constraint, ...]
    multiplicities: tuple[st.Constraint, ...]
    conditions: tuple[st.Constraint, ...]


def read_again(source: Source, section: Section, limits: Limits) -> st.Spec:
    """ilpc printed it, so an error in it is ilpc's own, unless it is past a limit."""
    spec = load_spec(source, supplying({}), limits, SIGNATURES)
    for fault in spec.errors:
        if fault.is_past_a_limit:
            raise LimitError(replace(fault, span=None, notes=("in the symbolic output",)))
        raise InternalFault(f"the symbolic {section.stage} stage cannot be read: {fault.message}")
    return spec


class Output:
    """What its comments say is made into statements."""

    def __init__(self, appendix: Appendix, section: Section, limits: Limits) -> None:
        self.appendix, self.section = appendix, section
        names, printer = appendix.names, Printer()
        self.sizes = {what: names.add(f"#{what}", what) for what in section.sizes}
        remarks = [
            f"let {self.sizes[what]} = {printer.show(size.exact)}"
            for what, size in section.sizes.items()
        ]
        pairs = zip(appendix.sections[0].columns, section.columns, strict=False)
        for original, own in pairs if not section.lets else ():
            if own.shifted:
                remarks += printer.declaration(original.declaration), printer.statement(own.shifted)
        if section.instance and section.top:
            remarks += printer.declaration(section.top), *_as_statements(section.instance)
        text = "".join(as_a_spec(appendix, section)) + "\n".join(map(printable, remarks))
        self.spec = read_again(Source.from_text(text, "<symbolic>"), section, limits)
        self.instance = section.instance and self._set_aside(section.instance)

    def _set_aside(self, instance: SymbolicInstance) -> InstanceStatements:
        declarations, constraints = tuple(self.spec.declarations), tuple(self.spec.constraints)
        first, items = len(declarations) - 1 - len(instance.guesses), len(instance.items)
        rows = len(constraints) - 2 * items - len(instance.conditions)
        self.spec = replace(
            self.spec, declarations=declarations[:first], constraints=constraints[:rows]
        )
        own = constraints[rows:]
        return InstanceStatements(
            declarations[first:], own[:items], own[items : 2 * items], own[2 * items :]
        )

    def at(self, sample: Sample) -> st.Spec:
        return with_sample(self.spec, sample, bool(self.appendix.spec.texts))

    def name_of(self, element: str) -> str:
        """Of a variable of the source, in the output."""
        stem, bracket, indices = element.partition("[")
        spelt = self.appendix.names.spelt
        return spelt.get(element) or spelt[stem] + bracket + indices


def _as_statements(instance: SymbolicInstance) -> list[str]:
    printer = _Counts()
    show, loop = printer.show, printer.loop
    lines = [printer.declaration(instance.bins)]
    for guess in instance.guesses:
        assert isinstance(guess.symbol, sx.Reference)
        own = st.Variables(guess.span, guess.symbol.name, guess.loop, guess.low, guess.high)
        lines.append(printer.declaration(own))
    items = instance.items
    lines += (f"{show(item.column)} = ({show(item.size)}){loop(item.loop)}" for item in items)
    lines += (f"{show(i.column)} = ({show(i.multiplicity)}){loop(i.loop)}" for i in items)
    return lines + [show(each.formula) + loop(each.loop) for each in instance.conditions]


class SampledStage:
    """A stage at one sample. Each row is its left side less its right."""

    def __init__(self, output: Output, sample: Sample) -> None:
        self.output, self.section = output, output.section
        self.ground = ground = Ground(output.at(sample), SMALL)
        self.problem = ground.problem()
        own = (column.declaration.name for column in self.section.columns)
        self.columns = [at for name in own for at in ground.columns(name)]
        stated = ground.spec.constraints
        self.families = [
            [self._difference(row, at) for at in ground.steps(row.loop, {})]
            for row in (stated[-1:] if self.section.lets else stated[: len(self.section.rows)])
        ]
        self.rows = [row for family in self.families for row in family]

    def _difference(self, row: st.Constraint, at: Indices) -> GroundTerm:
        sides = (self.ground.term(side, at) for side in row.formula.children())
        return combination(zip((1, -1), sides, strict=True))

    def constant(self, name: str) -> Exact:
        return self.ground.arrays[name][()]

    def stated(self, what: str) -> Exact:
        return self.constant(self.output.sizes[what])
