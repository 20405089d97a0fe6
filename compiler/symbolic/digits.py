"""Aggregates symbolic equations into one row, with the one base of the paper's lemma.

The tight method leaves out the partners that are needless. Its radices depend on the values, and
so are not used.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple, cast

from ilpc.compiler.aggregate.digits import Method
from ilpc.compiler.families.num import Num, pointwise
from ilpc.compiler.model.columns import ColumnBlock, Origin
from ilpc.compiler.model.polynomial import Poly, PolyTerm
from ilpc.compiler.model.system import BlockSystem, RowBlock
from ilpc.compiler.symbolic.algebra import normal_form as al
from ilpc.compiler.symbolic.algebra.normal_form import Clause, Expr
from ilpc.compiler.symbolic.algebra.trees import (
    NOWHERE,
    ONE_NODE,
    ZERO_NODE,
    added,
    multiplied,
    summed,
)
from ilpc.compiler.symbolic.matching import match_column
from ilpc.compiler.symbolic.notation import Notation
from ilpc.compiler.symbolic.partners import in_need_of_partners
from ilpc.compiler.symbolic.sections import Digit
from ilpc.compiler.symbolic.sizes import sum_over_terms
from ilpc.compiler.symbolic.symbolic_columns import SymbolicColumns, stem
from ilpc.compiler.symbolic.symbolic_num import expression_of
from ilpc.compiler.symbolic.symbolic_space import SymbolicSpace, clauses_in, count
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node

# What the lemma's three numbers and the place of the top digit are called inside ilpc.
CAPACITY, DELTA, BASE, TOP = "#U", "#Delta", "#M", "#D"


class PlacedEquation(NamedTuple):
    """A family of equations, and the exponent of the base by which each is multiplied."""

    equation: RowBlock
    place: Num


class SymbolicDigits:
    """The digits of the aggregated row, from the lowest up.

    They are the equations, then `column + partner = upper bound` for each column that has a
    partner, then the sum of all columns.
    """

    def __init__(
        self, equality: BlockSystem[SymbolicColumns], notation: Notation, method: Method
    ) -> None:
        """Lay out the equations of the knapsack row, and give each its power of the base.

        The partners and a filler for the last equation are added as columns. By the method `paper`,
        every column has a partner.
        """
        self._equality, self._notation = equality, notation
        self.columns = columns = equality.columns.shifted()
        root, origin = columns.root(), Origin(None, "aggregation")
        self.partners: list[tuple[ColumnBlock, Num]] = []
        equations, everything = list(equality.blocks), list[PolyTerm]()
        blocks = equality.columns.blocks
        paired = blocks if method == "paper" else list(in_need_of_partners(equality))
        # The positions of the families that have no partner.
        self.unpaired = [at for at, block in enumerate(blocks) if block not in paired]
        for block in blocks:
            upper, space = columns.upper(block.columns), cast(SymbolicSpace, block.space)
            own = Poly.column(block.columns)
            if block in paired:
                partner = columns.add("bound", "bound", space, (0, upper), origin)
                self.partners.append((block, partner))
                own += Poly.column(partner)
                equations.append(RowBlock(own, "=", upper, space, origin, ""))
            everything += own.summed(space.from_the_root()).terms
        # The last equation without its filler.
        self.all_columns = Poly(0, everything)
        capacity = root.subscripted(CAPACITY)
        self.filler = columns.add("top", "bound", root, (0, capacity), origin)
        whole = self.all_columns + Poly.column(self.filler)
        equations.append(RowBlock(whole, "=", capacity, root, origin, ""))
        self._placed: list[PlacedEquation] = []
        first: Num = 0
        for each in equations:
            steps = cast(SymbolicSpace, each.space).from_the_root()
            self._placed.append(PlacedEquation(each, first + steps.rank()))
            first += count(each.space)

    def lets(self) -> tuple[st.Let, ...]:
        """The `let` statements for U, Delta and the base M, with which the paper aggregates.

        U is the sum of the upper bounds, and Delta exceeds every coefficient. Sums stand for the
        maxima in the paper's lemma, so the base is at least the lemma's.
        """
        uppers, coefficients, right_sides = _magnitudes(self._equality)
        capacity, delta = map(self.columns.root().subscripted, (CAPACITY, DELTA))
        base = delta * capacity + right_sides + capacity + delta + 2
        values = {CAPACITY: uppers, DELTA: coefficients + 1, BASE: base}
        return tuple(st.Let(NOWHERE, n, (), self._notation.number(v)) for n, v in values.items())

    def top(self) -> st.Let:
        """The `let` for D, the exponent of the base at the knapsack row's last equation."""
        return st.Let(NOWHERE, TOP, (), self._notation.number(self._placed[-1].place))

    def table(self) -> list[Digit]:
        """The families of equations that make up the knapsack row, as syntax trees.

        Each has its equation, its loop, and its place: the exponent of the base that it is weighted
        by.
        """
        write, digits = self._notation, []
        for row, place in self._placed:
            sides = write.polynomial(row.left), write.number(row.right)
            formula = sx.Compare(NOWHERE, sides, ("=",))
            digits.append(Digit(NOWHERE, formula, write.loop(row.space), write.number(place)))
        return digits

    def size_of(self, column: Num) -> Node:
        """The formula for a column's coefficient in the aggregated row.

        Any indices in the column's subscripts must be within their ranges.
        """
        by_condition: dict[Expr, list[Node]] = {}
        for digit in self._placed[:-1]:
            for own in digit.equation.left.terms:
                if stem(own.factors[0]) == stem(column):
                    for condition, share in self._contribution(digit, own, expression_of(column)):
                        by_condition.setdefault(condition, []).append(share)
        always = by_condition.pop(al.ONE, [])
        sometimes = (self._only_if(*each) for each in by_condition.items())
        return added([_weight(sx.Name(NOWHERE, TOP)), *always, *sometimes])

    def _only_if(self, condition: Expr, terms: list[Node]) -> Node:
        """The tree of `if condition then (sum of terms) else 0`, with a common minus outside."""
        taken_away = [term.operand for term in terms if isinstance(term, sx.Negate)]
        if len(taken_away) == len(terms):
            return sx.Negate(NOWHERE, self._only_if(condition, taken_away))
        return sx.If(NOWHERE, self._notation.formula(condition), added(terms), ZERO_NODE)

    def _contribution(
        self, digit: PlacedEquation, term: PolyTerm, column: Expr
    ) -> Iterator[tuple[Expr, Node]]:
        """Yield what one `term` of an equation adds to the knapsack row's coefficient of `column`.

        That is one pair: the condition under which the term reads that column, and the syntax tree
        of the amount. Nothing is yielded if it is known to add nothing.
        """
        write, space = self._notation, cast(SymbolicSpace, digit.equation.space)
        loop = (*space.clauses, *clauses_in(term.over))
        by, clauses = match_column(space, loop, expression_of(term.factors[0]), column)
        if Clause(None, al.ZERO) in clauses:
            return
        coefficient, place = (space.substitute(n, by) for n in (term.coefficient, digit.place))
        condition = al.ONE
        while clauses and clauses[0].symbol is None:
            condition = al.applied(al.And, condition, clauses.pop(0).low)
        if coefficient != 0:
            node = write.scaled(coefficient, _weight(write.number(place)))
            yield condition, summed(node, write.clauses(clauses))


def as_one_row(digits: Sequence[Digit]) -> st.Constraint:
    """Build the knapsack constraint: the sum of the equations `digits`, each times base^place."""
    sides: tuple[list[Node], list[Node]] = [], []
    for digit in digits:
        for terms, side in zip(sides, digit.formula.children(), strict=True):
            if terms is sides[0] or side != ZERO_NODE:
                terms.append(summed(multiplied([_weight(digit.place), side]), digit.loop))
    formula = sx.Compare(NOWHERE, (sx.Add(NOWHERE, tuple(sides[0])), added(sides[1])), ("=",))
    return st.Constraint(NOWHERE, formula, (), "knapsack")


def _weight(place: Node) -> Node:
    """The syntax tree of the base to the power `place`."""
    if place == ZERO_NODE:
        return ONE_NODE
    base = sx.Name(NOWHERE, BASE)
    return base if place == ONE_NODE else sx.Power(NOWHERE, base, place)


def _magnitudes(equality: BlockSystem[SymbolicColumns]) -> tuple[Num, Num, Num]:
    """The sums of the upper bounds, of the |coefficients| and of the |right-hand sides|."""
    columns, absolute = equality.columns, partial(pointwise, abs)
    return (
        sum(count(each.space, absolute(columns.upper(each.columns))) for each in columns.blocks),
        sum_over_terms(equality, absolute),
        sum(count(block.space, absolute(block.right)) for block in equality.blocks),
    )
