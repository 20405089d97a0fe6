"""The stages of a spec as statements over its parameters: a paper's appendix, ready to print."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, cast

from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.families.num import NeedsValues, Num, pointwise
from ilpc.compiler.families.space import Space
from ilpc.compiler.linearize.lowering import linearize
from ilpc.compiler.model.columns import ColumnBlock, Origin
from ilpc.compiler.model.polynomial import Poly, Term
from ilpc.compiler.model.system import STAGES, RowBlock, Stage, System
from ilpc.compiler.operators import OPERATORS
from ilpc.compiler.slack import add_slacks
from ilpc.compiler.symbolic.algebra.growth import Growth
from ilpc.compiler.symbolic.algebra.trees import NOWHERE, Trees, added, multiplied, summed
from ilpc.compiler.symbolic.algebra.wholeness import Known
from ilpc.compiler.symbolic.counts import count, rank
from ilpc.compiler.symbolic.naming import Names
from ilpc.compiler.symbolic.symbolic_columns import SymbolicColumns, stem, subscripted
from ilpc.compiler.symbolic.symbolic_num import expression_of
from ilpc.compiler.symbolic.symbolic_sets import SymbolicSets
from ilpc.compiler.symbolic.symbolic_space import SymbolicNest, SymbolicSpace
from ilpc.dsl.base.errors import IlpcError, error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.members import in_a_name
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node

# A term of a symbolic formula costs about so many of a product that is multiplied out.
_COST_OF_A_TERM = 10
_SHIFTED = "#shifted"


class Column(NamedTuple):
    """A family of variables. If it is `shifted`, that equation gives the original's value."""

    declaration: st.Variables
    shifted: st.Constraint | None


class Size(NamedTuple):
    exact: Node
    growth: Node


@dataclass(frozen=True)
class Section:
    """One stage. Each row stands with the statement it came from; the knapsack row with None."""

    stage: Stage
    columns: list[Column]
    rows: list[tuple[st.Statement | None, st.Constraint]]
    objective: st.Objective | None
    sizes: dict[str, Size]
    lets: tuple[st.Let, ...] = ()


class Appendix:
    """Every statement that it offers has the output's names, in which no index hides another."""

    def __init__(self, spec: st.Spec, stage: Stage, limits: Limits) -> None:
        if stage not in STAGES:
            raise error(f"unknown stage `{stage}`", fix="use " + ", ".join(STAGES))
        _refuse_unwritable_text(spec)
        self.spec = spec
        known = Known(limits.terms // _COST_OF_A_TERM)
        self._trees, self._growth = Trees(known), Growth(known)
        self._linear, self.warnings = linearize(
            spec,
            Constants(limits, OPERATORS, partial(SymbolicSets, spec)),
            SymbolicColumns(known=known),
        )
        declared = (item.name for item in spec.declarations if isinstance(item, st.Declaration))
        self.names = names = Names(declared, (each.tex for each in spec.tex.values()))
        # For each shifted variable of the output, the one that it is made from.
        self.shifted_from: dict[str, str] = {}
        self._shifted: set[str] = set()
        try:
            sections = list(self._sections(stage, limits))
        except NeedsValues as failure:
            raise IlpcError(failure.at(None, spec)) from None
        self.declarations = list(map(names.statement, spec.declarations))
        written: list[st.Statement] = [*spec.constraints, *filter(None, [spec.objective])]
        self.sources = {statement: names.statement(statement) for statement in written}
        self.nonlinear = {self.sources[s] for s in written if s in self._linear.nonlinear}
        self.sections = list(map(self._named, sections))

    def _sections(self, stage: Stage, limits: Limits) -> Iterator[Section]:
        yield self._section(self._linear)
        if stage == "linear":
            return
        for block in self._linear.columns.blocks:
            if self._linear.columns.lower(block.columns) != 0:
                name = stem(block.columns)
                self._shifted.add(name)
                original = self.names.spelt[name]
                self.shifted_from[self.names.add(name + _SHIFTED, f"{original}_shifted")] = original
        equality = add_slacks(self._linear, limits)
        yield self._section(equality)
        if stage == "knapsack":
            yield self._aggregated(equality)

    def _named(self, section: Section) -> Section:
        named, node = self.names.statement, self.names.node
        return Section(
            section.stage,
            [Column(named(own), shift and named(shift)) for own, shift in section.columns],
            [(source and self.sources[source], named(row)) for source, row in section.rows],
            section.objective and named(section.objective),
            {what: Size(*map(node, size)) for what, size in section.sizes.items()},
            tuple(map(named, section.lets)),
        )

    def _section(self, system: System[SymbolicColumns]) -> Section:
        for block in system.columns.blocks:
            self.names.add_column(stem(block.columns), block.role)
        objective = None
        if goal := system.objective:
            value = self._polynomial(goal.numerator)
            if goal.denominator != 1:
                below = sx.Reciprocal(NOWHERE, self._number(goal.denominator))
                value = sx.Multiply(NOWHERE, (value, below))
            objective = st.Objective(NOWHERE, goal.sense, value)
        counts = {
            "rows": sum(count(block.space) for block in system.blocks),
            "columns": sum(count(block.space) for block in system.columns.blocks),
        }
        return Section(
            system.stage,
            [self._column(block, system) for block in system.columns.blocks],
            [(block.origin.statement, self._row(block)) for block in system.blocks],
            objective,
            {what: self._size(total) for what, total in counts.items()},
        )

    def _size(self, total: Num) -> Size:
        return Size(self._number(total), self._trees.tree(self._growth.of(expression_of(total))))

    def _number(self, value: Num) -> Node:
        return self._trees.tree(expression_of(value))

    def _loop(self, space: Space) -> Loop:
        return self._trees.loop(cast(SymbolicSpace, space).clauses)

    def _reference(self, column: Num) -> sx.Name:
        name = cast(sx.Name, self._number(column))
        return replace(name, name=name.name + _SHIFTED * (name.name in self._shifted))

    def _polynomial(self, linear: Poly) -> Node:
        def term(coefficient: Num, factors: tuple[Num, ...], over: object) -> Node:
            loop = self._trees.loop(over.clauses if isinstance(over, SymbolicNest) else ())
            scaled = self._trees.scaled(expression_of(coefficient), self._reference(*factors))
            return summed(scaled, loop)

        constant = [self._number(linear.constant)] if linear.constant != 0 else []
        return added([*(term(*each) for each in linear.terms), *constant])

    def _column(self, block: ColumnBlock, system: System[SymbolicColumns]) -> Column:
        loop, column = self._loop(block.space), Poly.column(block.columns)
        low, high = map(self._number, system.columns.bounds(column))
        shifted = None
        if stem(block.columns) in self._shifted:
            value = self._polynomial(column + self._linear.columns.lower(block.columns))
            equation = sx.Compare(NOWHERE, (self._number(block.columns), value), ("=",))
            shifted = st.Constraint(NOWHERE, equation, loop, "shift")
        name = self._reference(block.columns).name
        return Column(st.Variables(NOWHERE, name, loop, low, high), shifted)

    def _row(self, block: RowBlock) -> st.Constraint:
        sides = self._polynomial(block.left), self._number(block.right)
        source = block.origin.statement
        label = source.label if isinstance(source, st.Constraint) else "objective"
        formula = sx.Compare(NOWHERE, sides, (block.sense,))
        return st.Constraint(NOWHERE, formula, self._loop(block.space), label)

    def _aggregated(self, equality: System[SymbolicColumns]) -> Section:
        """The paper's lemma: the radices of the tight method depend on the values."""
        columns = equality.columns.shifted()
        root, origin = columns.root(), Origin(None, "aggregation")
        for name in ("U", "Delta", "M"):
            self.names.add(f"#{name}", name)
        capacity, delta, base = (subscripted(f"#{name}", root) for name in ("U", "Delta", "M"))
        digits = list(equality.blocks)
        everything: list[Term] = []
        for block in equality.columns.blocks:
            upper, space = columns.upper(block.columns), cast(SymbolicSpace, block.space)
            filler = columns.add("bound", "bound", space, (0, upper), origin)
            pair = Poly.column(block.columns) + Poly.column(filler)
            digits.append(RowBlock(pair, "=", upper, space, origin, ""))
            everything += pair.summed(SymbolicNest(space.clauses, space)).terms
        top = Poly.column(columns.add("top", "bound", root, (0, capacity), origin))
        digits.append(RowBlock(Poly(0, everything) + top, "=", capacity, root, origin, ""))
        section = self._section(replace(equality, stage="knapsack", columns=columns, blocks=[]))
        left, right = zip(*self._weighted(digits, base), strict=True)
        right = tuple(part for part in right if part)
        row = sx.Compare(NOWHERE, (sx.Add(NOWHERE, left), added(right)), ("=",))
        sums = _magnitudes(equality)
        definitions = (
            (capacity, sums[0]),
            (delta, sums[1] + 1),
            (base, delta * capacity + sums[2] + capacity + delta + 2),
        )
        return replace(
            section,
            columns=[Column(replace(own, high=None), shift) for own, shift in section.columns],
            rows=[(None, st.Constraint(NOWHERE, row, (), "knapsack"))],
            sizes=section.sizes | {"rows": self._size(1)},
            lets=tuple(st.Let(NOWHERE, stem(n), (), self._number(v)) for n, v in definitions),
        )

    def _weighted(self, digits: list[RowBlock], base: Num) -> Iterator[tuple[Node, Node | None]]:
        """Both sides of each family of digits, times the base to the power of its place."""
        first: Num = 0
        for block in digits:
            place = first + rank(block.space)
            weight = [sx.Power(NOWHERE, self._number(base), self._number(place))] * (place != 0)
            left, right = (
                summed(multiplied([*weight, side]), self._loop(block.space))
                for side in (self._polynomial(block.left), self._number(block.right))
            )
            yield left, None if block.right == 0 else right
            first += count(block.space)


def _refuse_unwritable_text(spec: st.Spec) -> None:
    fix = "number the members, or leave out --symbolic"
    for item in spec.declarations:
        if isinstance(item, st.Variables) and item.is_text:
            raise error(f"`{item.name}` needs numbers: a row cannot hold a text", item.span, fix)
    for each in spec.texts:
        if not each.text.isprintable() or ('"' in each.text and "”" in each.text):
            raise error(f"a spec cannot hold the text {in_a_name(each)[:60]}", fix=fix)


def _magnitudes(equality: System[SymbolicColumns]) -> tuple[Num, Num, Num]:
    """The sums of the upper bounds, of the |coefficients| and of the |right-hand sides|."""

    def size(value: Num) -> Num:
        return pointwise(abs, value)

    def row_size(block: RowBlock) -> Num:
        sums = (over.fold("sum", size(a)) if over else size(a) for a, _, over in block.left.terms)
        return count(block.space, sum(sums))

    columns = equality.columns
    return (
        sum(count(block.space, size(columns.upper(block.columns))) for block in columns.blocks),
        sum(map(row_size, equality.blocks)),
        sum(count(block.space, size(block.right)) for block in equality.blocks),
    )
