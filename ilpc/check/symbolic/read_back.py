"""One stage of symbolic output, read again from its text, and with numbers put in."""

from dataclasses import replace
from typing import NamedTuple

from ilpc.check.symbolic.samples import Sample, with_sample
from ilpc.compiler.operators import SIGNATURES
from ilpc.compiler.symbolic.appendix import Appendix
from ilpc.compiler.symbolic.sections import COUNT, Section, SymbolicInstance, sums_over_solutions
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


class _CountPrinter(Printer):
    """Prints a multiplicity as a formula that a spec can hold."""

    def bare(self, node: sx.Node) -> str:
        """Print a node, with `count(x)` as `x`, and a sum over solutions as 1.

        The comparison fills that sum in later.
        """
        if isinstance(node, sx.Apply) and node.function == COUNT:
            return self.show(node.operands[0])
        return "1" if sums_over_solutions(node) else super().bare(node)


class InstanceStatements(NamedTuple):
    """A bin packing instance as statements: `column = size` and `column = multiplicity`."""

    declarations: tuple[st.Declaration | st.Assertion, ...]
    sizes: tuple[st.Constraint, ...]
    multiplicities: tuple[st.Constraint, ...]
    conditions: tuple[st.Constraint, ...]


def read_again(source: Source, section: Section, limits: Limits) -> st.Spec:
    """Parse a stage that ilpc printed. An error is ilpc's own fault, unless it is a limit."""
    spec = load_spec(source, supplying({}), limits, SIGNATURES)
    for fault in spec.errors:
        if fault.is_past_a_limit:
            raise LimitError(replace(fault, span=None, notes=("in the symbolic output",)))
        raise InternalFault(f"the symbolic {section.stage} stage cannot be read: {fault.message}")
    return spec


class Output:
    """One stage of an appendix, printed and parsed again as `spec`.

    What the text states in comments (sizes, shifts, the instance) is parsed as statements too.
    """

    def __init__(self, appendix: Appendix, section: Section, limits: Limits) -> None:
        """Print one stage of the symbolic output, and parse the text again as `self.spec`.

        What it states only in comments (sizes, shifts, the bin packing instance) is parsed too.
        """
        self.appendix, self.section = appendix, section
        names, printer = appendix.names, Printer()
        self.sizes = {what: names.add(f"#{what}", what) for what in section.sizes}
        remarks = [
            f"let {self.sizes[what]} = {printer.show(size.exact)}"
            for what, size in section.sizes.items()
        ]
        for original, own in zip(appendix.sections[0].columns, section.columns, strict=False):
            if own.shifted and not section.lets:
                remarks += printer.declaration(original.declaration), printer.statement(own.shifted)
        if section.instance and section.top:
            remarks += printer.declaration(section.top), *_as_statements(section.instance)
        text = "".join(as_a_spec(appendix, section)) + "\n".join(map(printable, remarks))
        self.spec = read_again(Source.from_text(text, "<symbolic>"), section, limits)
        self.instance = section.instance and self._split_off_instance(section.instance)

    def _split_off_instance(self, instance: SymbolicInstance) -> InstanceStatements:
        """Take the bin packing instance's statements out of `self.spec`, and return them."""
        declarations, constraints = tuple(self.spec.declarations), tuple(self.spec.constraints)
        first, items = len(declarations) - 1 - len(instance.guesses), len(instance.items)
        rows = len(constraints) - 2 * items - len(instance.conditions)
        kept, own = constraints[:rows], constraints[rows:]
        self.spec = replace(self.spec, declarations=declarations[:first], constraints=kept)
        sizes, counts, conditions = own[:items], own[items : 2 * items], own[2 * items :]
        return InstanceStatements(declarations[first:], sizes, counts, conditions)

    def at(self, sample: Sample) -> st.Spec:
        """The stage as a spec, with a sample's values for its parameters."""
        return with_sample(self.spec, sample, self.appendix.spec)

    def name_of(self, element: str) -> str:
        """The name in the output of one of the spec's variables, such as `x[1]`."""
        stem, bracket, indices = element.partition("[")
        spelt = self.appendix.names.spelt
        return spelt.get(element) or spelt[stem] + bracket + indices


def _as_statements(instance: SymbolicInstance) -> list[str]:
    """The bin packing instance as lines of a spec: bins, guesses, sizes, counts, conditions."""
    printer = _CountPrinter()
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
    """A printed stage with a sample's values put in. Each row is its left side less its right."""

    def __init__(self, output: Output, sample: Sample) -> None:
        """Put a sample's parameter values into a printed stage, and evaluate its rows."""
        self.output, self.section = output, output.section
        self.ground = ground = Ground(output.at(sample), SMALL)
        self.problem = ground.problem()
        own = (column.declaration.name for column in self.section.columns)
        self.columns = [at for name in own for at in ground.columns(name)]
        stated = ground.spec.constraints
        self.families = [
            [self._left_minus_right(row, at) for at in ground.steps(row.loop, {})]
            for row in (stated[-1:] if self.section.lets else stated[: len(self.section.rows)])
        ]
        self.rows = [row for family in self.families for row in family]

    def _left_minus_right(self, row: st.Constraint, at: Indices) -> GroundTerm:
        """The row's left side minus its right side, at the indices `at`."""
        sides = (self.ground.term(side, at) for side in row.formula.children())
        return combination(zip((1, -1), sides, strict=True))

    def constant(self, name: str) -> Exact:
        """The value of the parameter or let `name`, which has no indices."""
        return self.ground.arrays[name][()]

    def stated(self, what: str) -> Exact:
        """The value of the formula that the output states for a size, such as "rows"."""
        return self.constant(self.output.sizes[what])
