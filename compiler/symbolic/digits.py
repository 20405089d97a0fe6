"""The aggregated row by the paper's lemma: the radices of the tight method depend on the values."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, cast

from ilpc.compiler.families.num import Num, equal, pointwise
from ilpc.compiler.model.columns import ColumnBlock, Origin
from ilpc.compiler.model.polynomial import Poly, PolyTerm
from ilpc.compiler.model.system import BlockSystem, RowBlock
from ilpc.compiler.symbolic.algebra import normal_form as al
from ilpc.compiler.symbolic.algebra.abbreviations import is_step
from ilpc.compiler.symbolic.algebra.normal_form import Clause, Expr, canonical
from ilpc.compiler.symbolic.algebra.trees import NOWHERE, added, multiplied, summed
from ilpc.compiler.symbolic.notation import Notation
from ilpc.compiler.symbolic.sections import Digit
from ilpc.compiler.symbolic.symbolic_columns import SymbolicColumns, stem
from ilpc.compiler.symbolic.symbolic_num import expression_of
from ilpc.compiler.symbolic.symbolic_space import SymbolicNest, SymbolicSpace, count
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node

# What the lemma's three numbers and the place of the top digit are called inside ilpc.
CAPACITY, DELTA, BASE, TOP = "#U", "#Delta", "#M", "#D"


class PlacedEquation(NamedTuple):
    equation: RowBlock
    place: Num


class SymbolicDigits:
    """The equations, then `column + partner = upper bound` for each column, then the sum of all."""

    def __init__(self, equality: BlockSystem[SymbolicColumns], notation: Notation) -> None:
        self._equality, self._notation = equality, notation
        self.columns = columns = equality.columns.shifted()
        root, origin = columns.root(), Origin(None, "aggregation")
        self.partners: list[tuple[ColumnBlock, Num]] = []
        equations, everything = list(equality.blocks), list[PolyTerm]()
        for block in equality.columns.blocks:
            upper, space = columns.upper(block.columns), cast(SymbolicSpace, block.space)
            partner = columns.add("bound", "bound", space, (0, upper), origin)
            self.partners.append((block, partner))
            pair = Poly.column(block.columns) + Poly.column(partner)
            equations.append(RowBlock(pair, "=", upper, space, origin, ""))
            everything += pair.summed(space.from_the_root()).terms
        capacity = root.subscripted(CAPACITY)
        self.filler = columns.add("top", "bound", root, (0, capacity), origin)
        whole = Poly(0, everything) + Poly.column(self.filler)
        equations.append(RowBlock(whole, "=", capacity, root, origin, ""))
        self._placed: list[PlacedEquation] = []
        first: Num = 0
        for each in equations:
            steps = cast(SymbolicSpace, each.space).from_the_root()
            self._placed.append(PlacedEquation(each, first + steps.rank()))
            first += count(each.space)

    def lets(self) -> tuple[st.Let, ...]:
        """Sums stand for the lemma's maxima, so the base is at least the lemma's."""
        uppers, coefficients, right_sides = _magnitudes(self._equality)
        capacity, delta = map(self.columns.root().subscripted, (CAPACITY, DELTA))
        base = delta * capacity + right_sides + capacity + delta + 2
        values = {CAPACITY: uppers, DELTA: coefficients + 1, BASE: base}
        return tuple(st.Let(NOWHERE, n, (), self._notation.number(v)) for n, v in values.items())

    def top(self) -> st.Let:
        return st.Let(NOWHERE, TOP, (), self._notation.number(self._placed[-1].place))

    def table(self) -> list[Digit]:
        write = self._notation
        return [
            Digit(
                NOWHERE,
                sx.Compare(NOWHERE, (write.polynomial(own.left), write.number(own.right)), ("=",)),
                write.loop(own.space),
                write.number(place),
            )
            for own, place in self._placed
        ]

    def size_of(self, column: Num) -> Node:
        """Its coefficient in the row. Any indices in its subscripts are within their ranges."""
        by_condition: dict[Expr, list[Node]] = {}
        for digit in self._placed[:-1]:
            for own in digit.equation.left.terms:
                if stem(own.factors[0]) == stem(column):
                    for condition, share in self._share(digit, own, expression_of(column)):
                        by_condition.setdefault(condition, []).append(share)
        always = by_condition.pop(al.ONE, [])
        sometimes = (self._only_if(*each) for each in by_condition.items())
        return added([_weight(sx.Name(NOWHERE, TOP)), *always, *sometimes])

    def _only_if(self, condition: Expr, terms: list[Node]) -> Node:
        taken_away = [term.operand for term in terms if isinstance(term, sx.Negate)]
        if len(taken_away) == len(terms):
            return sx.Negate(NOWHERE, self._only_if(condition, taken_away))
        return sx.If(
            NOWHERE, self._notation.formula(condition), added(terms), sx.Number(NOWHERE, 0)
        )

    def _share(
        self, digit: PlacedEquation, term: PolyTerm, column: Expr
    ) -> Iterator[tuple[Expr, Node]]:
        """What the term gives the column, over those steps at which it is that column."""
        write, space = self._notation, cast(SymbolicSpace, digit.equation.space)
        inner = cast(SymbolicNest, term.over).clauses if term.over else ()
        reference = expression_of(term.factors[0])
        by, clauses = _matched(space, (*space.clauses, *inner), reference, column)
        if Clause(None, al.ZERO) in clauses:
            return
        coefficient, place = (
            space.substitute(each, by) for each in (term.coefficient, digit.place)
        )
        condition = al.ONE
        while clauses and clauses[0].symbol is None:
            condition = al.applied(al.And, condition, clauses.pop(0).low)
        if coefficient != 0:
            node = write.scaled(coefficient, _weight(write.number(place)))
            yield condition, summed(node, write.clauses(clauses))


def as_one_row(digits: Sequence[Digit]) -> st.Constraint:
    sides: tuple[list[Node], list[Node]] = [], []
    for digit in digits:
        for terms, side in zip(sides, digit.formula.children(), strict=True):
            if terms is sides[0] or side != sx.Number(NOWHERE, 0):
                terms.append(summed(multiplied([_weight(digit.place), side]), digit.loop))
    formula = sx.Compare(NOWHERE, (sx.Add(NOWHERE, tuple(sides[0])), added(sides[1])), ("=",))
    return st.Constraint(NOWHERE, formula, (), "knapsack")


def _weight(place: Node) -> Node:
    if place == sx.Number(NOWHERE, 0):
        return sx.Number(NOWHERE, 1)
    base = sx.Name(NOWHERE, BASE)
    return base if place == sx.Number(NOWHERE, 1) else sx.Power(NOWHERE, base, place)


def _matched(
    space: SymbolicSpace, clauses: Sequence[Clause], reference: Expr, column: Expr
) -> tuple[dict[Expr, Expr], list[Clause]]:
    """The steps at which the reference is the column: what each index becomes, and what is left."""
    by, renewed = space.known.with_new_indices(clauses)
    groups = al.grouped(renewed)
    subscripts = getattr(al.substitute(reference, by), "indices", ())
    free = [
        clause.symbol
        for group in groups
        if len(group) == 1 or all(own.symbol in subscripts for own in group[:-1])
        for clause in group
        if clause.symbol is not None
    ]
    solved: dict[Expr, Expr] = {}
    equations = []
    for own, wanted in zip(subscripts, getattr(column, "indices", ()), strict=True):
        gap = canonical(al.substitute(own, solved) - wanted)
        last = next((index for index in reversed(by.values()) if gap.has(index)), None)
        sign = gap.coeff(last) if last in free else 0
        value = canonical(last - sign * gap) if sign in (1, -1) else None
        if value is None or value.has(last):
            equations.append((wanted, own))
        else:
            solved = {i: al.substitute(v, {last: value}) for i, v in solved.items()} | {last: value}
    left: list[Clause] = []
    conditions: list[Num]
    for group in groups:
        index, group = group[0].symbol, [clause.substituted(solved) for clause in group]
        if index is not None and index not in solved:
            left += group
            continue
        at, low, high = group[-1]
        if at is None:
            conditions = [] if is_step(space.known, group) else [space.number(low)]
        else:
            moved = (end - at.as_coeff_Add()[0] for end in (at, low, high))
            at, low, high = map(space.number, moved)
            conditions = [at >= low, at <= high]
        left += (Clause(None, expression_of(each)) for each in conditions)
    sides = ((space.number(al.substitute(side, solved)) for side in each) for each in equations)
    left += (Clause(None, expression_of(equal(*each))) for each in sides)
    by = {old: al.substitute(new, solved) for old, new in by.items()}
    return by, [clause for clause in left if clause != Clause(None, al.ONE)]


def _magnitudes(equality: BlockSystem[SymbolicColumns]) -> tuple[Num, Num, Num]:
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
