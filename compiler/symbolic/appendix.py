"""The stages of a spec as statements over its parameters: a paper's appendix, ready to print."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ilpc.compiler.aggregate.digits import Method, require_a_method
from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.families.num import NeedsValues
from ilpc.compiler.model.columns import ColumnBlock
from ilpc.compiler.model.polynomial import Poly
from ilpc.compiler.model.system import STAGES, BlockSystem, RowBlock, Stage
from ilpc.compiler.operators import OPERATORS
from ilpc.compiler.pipeline import linear_stage
from ilpc.compiler.slack import add_slacks
from ilpc.compiler.symbolic import digits as dg
from ilpc.compiler.symbolic.algebra.normal_form import ONE
from ilpc.compiler.symbolic.algebra.signs import name_of
from ilpc.compiler.symbolic.algebra.trees import NOWHERE
from ilpc.compiler.symbolic.algebra.wholeness import KnownTraits
from ilpc.compiler.symbolic.helper_values import value_of
from ilpc.compiler.symbolic.naming import OutputNames
from ilpc.compiler.symbolic.notation import SHIFTED, Notation
from ilpc.compiler.symbolic.pack.instance import choices, instance_of
from ilpc.compiler.symbolic.pack.multiplicities import (
    BINS,
    Multiplicities,
    NotShown,
    multiplicities,
)
from ilpc.compiler.symbolic.sections import ColumnFamily, Remark, Section, Size
from ilpc.compiler.symbolic.sizes import Sizes
from ilpc.compiler.symbolic.symbolic_columns import SymbolicColumns, stem
from ilpc.compiler.symbolic.symbolic_sets import SymbolicSets
from ilpc.compiler.symbolic.with_symbols import WithSymbols
from ilpc.dsl.base.errors import IlpcError, error, warning
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.members import in_a_name
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx

# A term of a symbolic formula costs about so many of a product that is multiplied out.
_COST_OF_A_TERM = 10
_OPPOSITE = {"<=": ">=", ">=": "<=", "=": "="}


class Appendix:
    """A spec compiled with symbols: a `Section` of statements for each stage up to the given one.

    Every statement that it offers has the output's names, in which no index hides another.
    """

    def __init__(
        self, spec: st.Spec, stage: Stage, limits: Limits, method: Method = "paper"
    ) -> None:
        """Compile `spec` with its parameters as symbols, and state each stage up to `stage`.

        The results are in `sections`, `declarations` and `lets`, as statements ready to print.
        """
        if stage not in STAGES:
            raise error(f"unknown stage `{stage}`", fix="use " + ", ".join(STAGES))
        require_a_method(method)
        _refuse_unwritable_text(spec)
        self.spec, self._method = spec, method
        known = KnownTraits(limits.terms // _COST_OF_A_TERM)
        self._constants = constants = Constants(limits, OPERATORS, partial(SymbolicSets, spec))
        mode = WithSymbols(spec, constants, SymbolicColumns(known=known))
        linear, self.warnings = linear_stage(mode)
        self._write, self._sizes = Notation(known), Sizes(known)
        self._last = self._linear = self._without_leading_minus(linear)
        self.names = names = OutputNames(spec)
        # For each shifted variable of the output, the one that it is made from.
        self.shifted_from: dict[str, str] = {}
        # Why the numeric system has fewer rows, where someone has compared the two.
        self.remark: Remark | None = None
        # The parameters whose defaults are ilpc's, since the spec's do not fit the given values.
        self.examples: set[str] = set()
        try:
            sections = list(self._sections(stage, limits))
            lets = self._lets_read_by(sections)
        except NeedsValues as failure:
            raise IlpcError(failure.at(None, spec)) from None
        self.declarations = list(map(names.statement, spec.declarations))
        # Those that the rules made.
        self.lets = list(map(names.statement, lets))
        # The parameters whose defaults follow other ones, and those whose may not be whole.
        self.following = [names.spelt[name.name] for name in self._sizes.defaults]
        self.fractions = {
            names.spelt[n.name] for n in known.parameters if known.may_be_a_fraction(n)
        }
        written: list[st.Statement] = [*spec.constraints, *filter(None, [spec.objective])]
        self.sources = {statement: names.statement(statement) for statement in written}
        self.nonlinear = {self.sources[s] for s in written if s in self._linear.nonlinear}
        self.sections = list(map(self._with_output_names, sections))

    def helper_values(self) -> list[st.Let]:
        """A `let` for each helper and slack column, with the formula for its value in a solution.

        Columns without such a formula are left out. A prover may try these values, but does not
        trust them.
        """
        found, write = [], self._write
        for block in self._last.columns.blocks:
            is_shifted = block.role != "aux"
            if block.definition and (value := value_of(block.definition, write, is_shifted)):
                found.append(st.Let(NOWHERE, stem(block.columns), write.loop(block.space), value))
        spelt = self.names.spelt.keys()
        return [self.names.statement(each) for each in found if st.names_read([each]) <= spelt]

    def _without_leading_minus(
        self, system: BlockSystem[SymbolicColumns]
    ) -> BlockSystem[SymbolicColumns]:
        """The system with each row negated whose left side would start with a minus."""

        def negated(row: RowBlock) -> RowBlock:
            """The same rows multiplied by -1, with `<=` and `>=` swapped."""
            return replace(row, left=-row.left, sense=_OPPOSITE[row.sense], right=-row.right)

        has_a_minus = self._write.leads_with_a_minus
        blocks = [negated(row) if has_a_minus(row.left) else row for row in system.blocks]
        return replace(system, blocks=blocks)

    def _sections(self, stage: Stage, limits: Limits) -> Iterator[Section]:
        """Yield the printable `Section` of each stage from `linear` up to `stage`.

        The passes that add slacks and aggregate are run here, as their stages are reached.
        """
        yield self._section(self._linear, stage == "linear")
        if stage == "linear":
            return
        for block in self._linear.columns.blocks:
            if self._linear.columns.lower(block.columns) != 0:
                name = stem(block.columns)
                self._write.shifted.add(name)
                original = self.names.spelt[name]
                self.shifted_from[self.names.add(name + SHIFTED, f"{original}_shifted")] = original
        equality = self._without_leading_minus(add_slacks(self._linear, limits))
        self._last = equality
        yield self._section(equality, stage == "equality")
        if stage == "knapsack":
            yield self._knapsack_section(equality)

    def _lets_read_by(self, sections: list[Section]) -> list[st.Let]:
        """The `let` statements for the compiler's own abbreviations that `sections` use.

        The oldest is first. Those used only through other lets count too. Each is given its output
        name here.
        """
        read = st.names_read(part for section in sections for part in section.parts())
        lets: list[st.Let] = []
        for named in reversed(self._write.known.own_lets.values()):
            if name_of(named.typical).name in read:
                lets.insert(0, self._write.let(named))
                read |= st.names_read(lets[:1])
        kinds = [each.name.split("#")[1] for each in lets]
        for each, kind in zip(lets, kinds, strict=True):
            self.names.add_numbered(each.name, kind, is_alone=kinds.count(kind) == 1)
        return lets

    def _with_output_names(self, section: Section) -> Section:
        """The section with ilpc's inner names replaced by those of the output."""
        named, node = self.names.statement, self.names.node
        sources: dict[st.Statement | None, st.Statement] = dict(self.sources.items())
        return Section(
            section.stage,
            [
                ColumnFamily(named(own), shift and named(shift), kind, sources.get(source))
                for own, shift, kind, source in section.columns
            ],
            [(sources.get(source), named(row)) for source, row in section.rows],
            section.objective and named(section.objective),
            {
                what: Size(node(exact), node(growth), other and node(other), is_a_bound)
                for what, (exact, growth, other, is_a_bound) in section.sizes.items()
            },
            tuple(map(named, section.lets)),
            list(map(named, section.digits)),
            section.top and named(section.top),
            section.instance and section.instance.mapped(named),
            section.unpaired,
        )

    def _section(self, system: BlockSystem[SymbolicColumns], with_lengths: bool) -> Section:
        """Write a system's columns, rows, objective and size formulas as a printable `Section`.

        With `with_lengths`, the sizes include bounds on the bits of the largest number and of the
        whole system.
        """
        write = self._write
        for block in system.columns.blocks:
            self.names.add_numbered(stem(block.columns), block.name, block.role)
        objective = None
        if goal := system.objective:
            value = write.polynomial(goal.numerator)
            if goal.denominator != 1:
                below = sx.Reciprocal(NOWHERE, write.number(goal.denominator))
                value = sx.Multiply(NOWHERE, (value, below))
            objective = st.Objective(NOWHERE, goal.sense, value)
        return Section(
            system.stage,
            [self._column_family(block, system) for block in system.columns.blocks],
            [(block.origin.statement, self._row_as_constraint(block)) for block in system.blocks],
            objective,
            self._sizes.counts(system) | (self._sizes.lengths(system) if with_lengths else {}),
        )

    def _column_family(
        self, block: ColumnBlock, system: BlockSystem[SymbolicColumns]
    ) -> ColumnFamily:
        """The declaration of a block of columns, with the equation of its shift if it has one."""
        write = self._write
        loop, column = write.loop(block.space), Poly.column(block.columns)
        low, high = map(write.number, system.columns.bounds(column))
        shifted = None
        if stem(block.columns) in write.shifted:
            value = write.polynomial(column + self._linear.columns.lower(block.columns))
            equation = sx.Compare(NOWHERE, (write.number(block.columns), value), ("=",))
            shifted = st.Constraint(NOWHERE, equation, loop, "shift")
        declaration = st.Variables(NOWHERE, write.column(block.columns).name, loop, low, high)
        kind = block.name if block.role == "aux" else block.role
        return ColumnFamily(declaration, shifted, kind, block.origin.statement)

    def _row_as_constraint(self, block: RowBlock) -> st.Constraint:
        """Write a block of rows as one constraint of the spec's language, with its loop."""
        sides = self._write.polynomial(block.left), self._write.number(block.right)
        source = block.origin.statement
        label = source.label if isinstance(source, st.Constraint) else "objective"
        formula = sx.Compare(NOWHERE, sides, (block.sense,))
        return st.Constraint(NOWHERE, formula, self._write.loop(block.space), label)

    def _knapsack_section(self, equality: BlockSystem[SymbolicColumns]) -> Section:
        """Aggregate the equations into one row, with the bin packing instance of a `pack` block."""
        for name in (dg.CAPACITY, dg.DELTA, dg.BASE, dg.TOP):
            self.names.add_symbol(name, name.strip("#"))
        digits = dg.SymbolicDigits(equality, self._write, self._method)
        totals = self._multiplicities(equality)
        alone = replace(equality, stage="knapsack", columns=digits.columns, blocks=[])
        plain, table = self._section(alone, False), digits.table()
        sizes = plain.sizes | {"rows": self._sizes.of(ONE)}
        instance = None
        if totals and self.spec.pack:
            self.names.add_symbol(BINS, "K")
            is_alone = len(totals.guesses) == 1
            for guess in totals.guesses:
                self.names.add_numbered(stem(guess.symbol), "guess", "guess", is_alone)
            instance = instance_of(self.spec.pack, totals, digits, self._write)
            sizes["item types"] = sizes["columns"]
        sizes |= self._sizes.of_the_row(equality, alone, totals.bins if totals else None)
        if totals:
            sizes["instances"] = self._sizes.of(*choices(totals), is_a_bound=True)
        columns = [c._replace(declaration=replace(c.declaration, high=None)) for c in plain.columns]
        section = replace(plain, columns=columns, rows=[(None, dg.as_one_row(table))], sizes=sizes)
        section = replace(section, lets=digits.lets(), digits=table, top=digits.top())
        return replace(section, instance=instance, unpaired=digits.unpaired)

    def _multiplicities(self, equality: BlockSystem[SymbolicColumns]) -> Multiplicities | None:
        """The item counts of the `pack` block, or None, with a warning if they cannot be stated."""
        if not (pack := self.spec.pack):
            return None
        try:
            return multiplicities(self._linear, equality, self._constants)
        except (NotShown, NeedsValues) as failure:
            message = f"the bin packing instance is left out: {failure.args[0]}"
            fix = "add a `total` or a `guess` for it, or use `ilpc reduce` with values"
            self.warnings.append(warning(message, pack.span, fix))
            return None


def _refuse_unwritable_text(spec: st.Spec) -> None:
    """Raise an error if the spec has a variable of texts, or a text that no spec can spell."""
    fix = "number the members, or leave out --symbolic"
    for item in spec.declarations:
        if isinstance(item, st.Variables) and item.is_text:
            raise error(f"`{item.name}` needs numbers: a row cannot hold a text", item.span, fix)
    for each in spec.texts:
        if not each.text.isprintable() or ('"' in each.text and "”" in each.text):
            raise error(f"a spec cannot hold the text {in_a_name(each)[:60]}", fix=fix)
