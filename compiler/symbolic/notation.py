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
from ilpc.compiler.symbolic.algebra.trees import NOWHERE, ONE_NODE, Trees, added, summed
from ilpc.compiler.symbolic.algebra.wholeness import KnownTraits, Named
from ilpc.compiler.symbolic.symbolic_num import expression_of
from ilpc.compiler.symbolic.symbolic_space import clauses_in
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node

SHIFTED = "#shifted"


class Notation:
    """Writes symbolic values as syntax trees, shortened by the names of lets.

    The names are still ilpc's internal ones.
    """

    def __init__(self, known: KnownTraits) -> None:
        """Prepare to write formulas as syntax trees, shortened by the lets recorded in `known`."""
        self.known = known
        self.trees = Trees(known)
        self._short = Abbreviations(known)
        # The columns that count up from their lower bounds by now.
        self.shifted: set[str] = set()

    def formula(self, value: Expr) -> Node:
        """The syntax tree of a SymPy expression, shortened by the names of lets."""
        return self.trees.tree(self._short(value))

    def number(self, value: Num) -> Node:
        """The syntax tree of a `Num`, shortened by the names of lets."""
        return self.formula(expression_of(value))

    def clauses(self, clauses: Sequence[Clause]) -> Loop:
        """The syntax trees of a loop's ranges and conditions."""
        return self.trees.loop(list(map(self._short.clause, clauses)))

    def loop(self, steps: Space | Nest | None) -> Loop:
        """The loop of a symbolic space or nest, as syntax trees. It is empty for None."""
        return self.clauses(clauses_in(steps))

    def column(self, column: Num) -> sx.Name:
        """The syntax tree of a reference to a column, under its shifted name if it has one."""
        name = cast(sx.Name, self.number(column))
        return replace(name, name=name.name + SHIFTED) if name.name in self.shifted else name

    def scaled(self, coefficient: Num, node: Node) -> Node:
        """The syntax tree of `coefficient * node`, with a leading minus sign taken outside."""
        return self.trees.scaled(self._short(expression_of(coefficient)), node)

    def polynomial(self, linear: Poly, column: Callable[[Num], Node] | None = None) -> Node:
        """The syntax tree of a linear polynomial. `column`, if given, writes each column."""
        terms = (
            summed(self.scaled(coefficient, (column or self.column)(*factors)), self.loop(over))
            for coefficient, factors, over in linear.terms
        )
        return added([*terms, *([self.number(linear.constant)] if linear.constant != 0 else [])])

    def leads_with_a_minus(self, linear: Poly) -> bool:
        """Whether the polynomial's first term is written with a minus sign."""
        first = self.scaled(linear.terms[0].coefficient, ONE_NODE) if linear.terms else None
        return isinstance(first, sx.Negate)

    def let(self, named: Named) -> st.Let:
        """The `let` statement that defines `named`, an abbreviation that the compiler introduced.

        Its value is shortened by earlier lets only.
        """
        short = Abbreviations(self.known, before=named)
        loop = self.trees.loop(list(map(short.clause, named.clauses)))
        name = name_of(named.typical).name
        return st.Let(NOWHERE, name, loop, self.trees.tree(short(named.value)))
