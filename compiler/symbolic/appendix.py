"""The stages of a spec as statements over its parameters: a paper's appendix, ready to print."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count as counting
from typing import cast

from ilpc.compiler.columns import ColumnBlock, Origin
from ilpc.compiler.constants import Constants
from ilpc.compiler.linearize import linearize
from ilpc.compiler.model import STAGES, RowBlock, Stage, System
from ilpc.compiler.polynomial import Poly, Term
from ilpc.compiler.slack import add_slacks
from ilpc.compiler.space import Space
from ilpc.compiler.symbolic import sizes
from ilpc.compiler.symbolic.columns import SymbolicColumns, stem, subscripted
from ilpc.compiler.symbolic.families import Family, Steps
from ilpc.compiler.symbolic.trees import NOWHERE, Trees, added, multiplied, summed
from ilpc.compiler.values import Num, pointwise, surely
from ilpc.dsl import statements as st
from ilpc.dsl import syntax as sx
from ilpc.dsl.errors import error
from ilpc.dsl.limits import Limits
from ilpc.dsl.syntax import Loop, Node

_LETTERS = {"aux": "hwv", "slack": "syt", "bound": "ywt"}


@dataclass(frozen=True)
class Column:
    """A family of variables. If it is `shifted`, the equation gives the original's value."""

    declaration: st.Variables
    shifted: Node | None


@dataclass(frozen=True)
class Section:
    """One stage. Each row stands with the statement it came from; the knapsack row with None."""

    stage: Stage
    columns: list[Column]
    rows: list[tuple[st.Statement | None, st.Constraint]]
    objective: st.Objective | None
    row_count: Node
    column_count: Node
    growth: Node
    lets: tuple[st.Let, ...] = ()


class Appendix:
    def __init__(self, spec: st.Spec, stage: Stage, limits: Limits) -> None:
        if stage not in STAGES:
            raise error(f"unknown stage `{stage}`", fix="use " + ", ".join(STAGES))
        self.spec = spec
        self.linear, self.warnings = linearize(spec, Constants(limits), SymbolicColumns())
        self.nonlinear = self.linear.nonlinear
        self.kept = self.linear.columns.kept
        # Each name in the output, and the name it is made from if it is a shifted variable.
        self.names: dict[str, str] = {}
        self.shifted_from: dict[str, str] = {}
        declared = [item.name for item in spec.declarations if isinstance(item, st.Declaration)]
        self.taken = {name for name in declared if name.isidentifier()}
        self.names |= {name: name if name in self.taken else self._fresh(name) for name in declared}
        self._letters: dict[str, str] = {}
        self._shifted: dict[str, str] = {}
        self.sections = [self._section(self.linear, Trees(self.names.__getitem__, self.taken))]
        if stage != "linear":
            equality = add_slacks(self.linear, limits)
            trees = Trees(lambda name: self._shifted.get(name) or self.names[name], self.taken)
            self._name_shifted_columns()
            self.sections.append(self._section(equality, trees))
            if stage == STAGES[-1]:
                self.sections.append(self._aggregated(equality, trees))

    def _fresh(self, wanted: str) -> str:
        wanted = re.sub(r"^(?=\d)", "_", re.sub(r"\W+", "_", wanted))
        name = next(
            n for n in (wanted + f"_{k}" * bool(k) for k in counting()) if n not in self.taken
        )
        self.taken.add(name)
        return name

    def _name_added(self, blocks: list[ColumnBlock]) -> None:
        """`s1`, `s2`, …, with a letter that starts no name of the user's."""
        for block in blocks:
            if stem(block.columns) not in self.names:
                initials = {re.split(r"[\d_]", name)[0] for name in self.taken}
                free = (letter for letter in _LETTERS[block.role] if letter not in initials)
                letter = self._letters.setdefault(block.role, next(free, block.role))
                number = next(k for k in counting(1) if f"{letter}{k}" not in self.taken)
                self.names[stem(block.columns)] = self._fresh(f"{letter}{number}")

    def _name_shifted_columns(self) -> None:
        for block in self.linear.columns.blocks:
            if self.linear.columns.lower(block.columns) != 0:
                original = self.names[stem(block.columns)]
                name = self._shifted[stem(block.columns)] = self._fresh(f"{original}_shifted")
                self.shifted_from[name] = original

    def _section(self, system: System[SymbolicColumns], trees: Trees) -> Section:
        self._name_added(system.columns.blocks)
        objective = None
        if goal := system.objective:
            value = trees.polynomial(goal.numerator)
            if goal.denominator != 1:
                value = sx.Multiply(
                    NOWHERE, (value, sx.Reciprocal(NOWHERE, trees.number(goal.denominator)))
                )
            objective = st.Objective(NOWHERE, goal.sense, value)
        row_spaces = [block.space for block in system.blocks]
        column_spaces = [block.space for block in system.columns.blocks]
        return Section(
            system.stage,
            [self._column(block, system, trees) for block in system.columns.blocks],
            [(block.origin.statement, _row(block, trees)) for block in system.blocks],
            objective,
            trees.number(sum(map(sizes.count, row_spaces))),
            trees.number(sum(map(sizes.count, column_spaces))),
            trees.tree(sizes.growth(row_spaces + column_spaces)),
        )

    def _column(self, block: ColumnBlock, system: System[SymbolicColumns], trees: Trees) -> Column:
        loop, inner = _loop(block.space, trees)
        column = cast(sx.Name, inner.number(block.columns))
        low, high = map(inner.number, system.columns.bounds(Poly.column(block.columns)))
        shifted = None
        if column.name in self.shifted_from:
            value = inner.polynomial(
                Poly.column(block.columns) + self.linear.columns.lower(block.columns)
            )
            original = sx.Name(NOWHERE, self.shifted_from[column.name], column.indices)
            shifted = sx.Compare(NOWHERE, (original, value), ("=",))
        return Column(st.Variables(NOWHERE, column.name, loop, low, high), shifted)

    def _aggregated(self, equality: System[SymbolicColumns], trees: Trees) -> Section:
        """The paper's lemma: the radices of the tight method depend on the values."""
        columns = equality.columns.shifted()
        root, origin = columns.root(), Origin(None, "aggregation")
        self.names |= {f"#{name}": self._fresh(name) for name in ("U", "Delta", "M")}
        capacity, delta, base = (subscripted(f"#{name}", root) for name in ("U", "Delta", "M"))
        digits = list(equality.blocks)
        everything: list[Term] = []
        for block in equality.columns.blocks:
            upper, space = columns.upper(block.columns), cast(Family, block.space)
            filler = columns.add("bound", "bound", space, (0, upper), origin)
            pair = Poly.column(block.columns) + Poly.column(filler)
            digits.append(RowBlock(pair, "=", upper, space, origin, ""))
            everything += pair.summed(Steps(space.clauses, space)).terms
        top = Poly.column(columns.add("top", "bound", root, (0, capacity), origin))
        digits.append(RowBlock(Poly(0, everything) + top, "=", capacity, root, origin, ""))
        section = self._section(replace(equality, stage="knapsack", columns=columns), trees)
        left, right = zip(*_weighted(digits, base, trees), strict=True)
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
            columns=[
                replace(c, declaration=replace(c.declaration, high=None)) for c in section.columns
            ],
            rows=[(None, st.Constraint(NOWHERE, row, (), "knapsack"))],
            row_count=sx.Number(NOWHERE, 1),
            lets=tuple(
                st.Let(NOWHERE, self.names[stem(n)], (), trees.number(v)) for n, v in definitions
            ),
        )


def _loop(space: Space, trees: Trees) -> tuple[Loop, Trees]:
    return trees.within(cast(Family, space).clauses)


def _row(block: RowBlock, trees: Trees) -> st.Constraint:
    loop, inner = _loop(block.space, trees)
    sides = inner.polynomial(block.left), inner.number(block.right)
    source = block.origin.statement
    label = source.label if isinstance(source, st.Constraint) else "objective"
    return st.Constraint(NOWHERE, sx.Compare(NOWHERE, sides, (block.sense,)), loop, label)


def _weighted(
    digits: list[RowBlock], base: Num, trees: Trees
) -> Iterator[tuple[Node, Node | None]]:
    """Both sides of each family of digits, times the base to the power of its place."""
    first: Num = 0
    for block in digits:
        loop, inner = _loop(block.space, trees)
        place = first + sizes.rank(block.space)
        weight = [] if place == 0 else [sx.Power(NOWHERE, inner.number(base), inner.number(place))]
        left, right = (
            summed(multiplied([*weight, side]), loop)
            for side in (inner.polynomial(block.left), inner.number(block.right))
        )
        yield left, None if block.right == 0 else right
        first += sizes.count(block.space)


def _magnitudes(equality: System[SymbolicColumns]) -> tuple[Num, Num, Num]:
    """The sums of the upper bounds, of the |coefficients| and of the |right-hand sides|."""

    def size(value: Num) -> Num:
        return (
            value if surely(value >= 0) else -value if surely(value <= 0) else pointwise(abs, value)
        )

    def row_size(block: RowBlock) -> Num:
        sums = (over.fold("sum", size(a)) if over else size(a) for a, _, over in block.left.terms)
        return sizes.count(block.space, sum(sums))

    columns = equality.columns
    return (
        sum(
            sizes.count(block.space, size(columns.upper(block.columns))) for block in columns.blocks
        ),
        sum(map(row_size, equality.blocks)),
        sum(sizes.count(block.space, size(block.right)) for block in equality.blocks),
    )
