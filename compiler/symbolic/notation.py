"""Writes the numbers, loops and polynomials of a symbolic system as syntax trees."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import cast

from ilpc.compiler.families.num import Num
from ilpc.compiler.families.space import Nest, Space
from ilpc.compiler.model.polynomial import Poly
from ilpc.compiler.symbolic.algebra.abbreviations import Abbreviations
from ilpc.compiler.symbolic.algebra.normal_form import Clause, Expr
from ilpc.compiler.symbolic.algebra.signs import name_of
from ilpc.compiler.symbolic.algebra.trees import NOWHERE, Trees, added, summed
from ilpc.compiler.symbolic.algebra.wholeness import KnownTraits, Named
from ilpc.compiler.symbolic.symbolic_num import expression_of
from ilpc.compiler.symbolic.symbolic_space import SymbolicNest, SymbolicSpace
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node

SHIFTED = "#shifted"


class Notation:
    """Names are still ilpc's own here."""

    def __init__(self, known: KnownTraits) -> None:
        self.known = known
        self.trees = Trees(known)
        self._short = Abbreviations(known)
        # The columns that count up from their lower bounds by now.
        self.shifted: set[str] = set()

    def formula(self, value: Expr) -> Node:
        return self.trees.tree(self._short(value))

    def number(self, value: Num) -> Node:
        return self.formula(expression_of(value))

    def clauses(self, clauses: Sequence[Clause]) -> Loop:
        return self.trees.loop(list(map(self._short.clause, clauses)))

    def loop(self, steps: Space | Nest | None) -> Loop:
        return self.clauses(cast(SymbolicSpace | SymbolicNest, steps).clauses) if steps else ()

    def column(self, column: Num) -> sx.Name:
        name = cast(sx.Name, self.number(column))
        return replace(name, name=name.name + SHIFTED * (name.name in self.shifted))

    def scaled(self, coefficient: Num, node: Node) -> Node:
        return self.trees.scaled(self._short(expression_of(coefficient)), node)

    def polynomial(self, linear: Poly, column: Callable[[Num], Node] | None = None) -> Node:
        terms = (
            summed(self.scaled(coefficient, (column or self.column)(*factors)), self.loop(over))
            for coefficient, factors, over in linear.terms
        )
        return added([*terms, *([self.number(linear.constant)] if linear.constant != 0 else [])])

    def leads_with_a_minus(self, linear: Poly) -> bool:
        one = sx.Number(NOWHERE, 1)
        return any(isinstance(self.scaled(t.coefficient, one), sx.Negate) for t in linear.terms[:1])

    def let(self, named: Named) -> st.Let:
        short = Abbreviations(self.known, before=named)
        loop = self.trees.loop(list(map(short.clause, named.clauses)))
        name = name_of(named.typical).name
        return st.Let(NOWHERE, name, loop, self.trees.tree(short(named.value)))
