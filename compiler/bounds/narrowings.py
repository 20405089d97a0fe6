"""Turns one instance of a constraint into quantities that interval arithmetic can narrow."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from itertools import chain
from operator import itemgetter
from typing import TypeAlias, cast

from ilpc.compiler.bounds import intervals as iv
from ilpc.compiler.bounds.domain import Box, Contradiction, Overlay, non_strict
from ilpc.compiler.bounds.intervals import Quantity, Sum
from ilpc.compiler.declare.connectives import NEGATED, junction
from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.declare.listed_sets import ListedSets
from ilpc.compiler.families.listed_space import ListedArray, ListedSpace, singles
from ilpc.compiler.families.member_list import MemberList, Run
from ilpc.compiler.families.space import Space
from ilpc.dsl.base.errors import AlreadyReported
from ilpc.dsl.base.numbers import INFINITY, NEGATIVE_INFINITY, Exact, Extended
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node

# Shrinks a box to what a formula allows, or raises `Contradiction`.
Narrowing: TypeAlias = Callable[[Box], None]


def loop_steps(loop: Loop, constants: Constants, space: Space) -> Iterator[ListedSpace]:
    """The steps of a loop inside `space`, each as a space of one instance."""
    return singles(cast(ListedSpace, constants.loop(loop, space).space))


class Grounder:
    """Turns one instance of a syntax tree into quantities, and notes the `columns` in it."""

    def __init__(self, constants: Constants, domains: Box) -> None:
        """Prepare to turn syntax trees into quantities for interval arithmetic, over columns with
        these `domains`."""
        self.constants = constants
        self.domains = domains
        self.columns: set[int] = set()

    def narrowing(self, node: Node, holds: bool, space: ListedSpace) -> Narrowing:
        """A function that shrinks a box of domains, given that the formula has the truth value
        `holds`. It raises `Contradiction` if it finds that impossible."""
        if not node.has_variables:
            is_met = bool(self.constants.holds(node, space)) == holds
            return partial(all_of if is_met else one_of, [])
        if isinstance(node, sx.Not):
            return self.narrowing(node.operand, not holds, space)
        if joined := junction(node, holds):
            for part, wanted in joined.constants:
                if (bool(self.constants.holds(part, space)) == wanted) != joined.needs_all:
                    return self.narrowing(part, wanted, space)
            parts = [self.narrowing(part, wanted, space) for part, wanted in joined.parts]
            return partial(all_of if joined.needs_all else one_of, parts)
        if isinstance(node, sx.If) and not node.condition.has_variables:
            return self.narrowing(self._taken_branch(node, space), holds, space)
        if isinstance(node, sx.Variable):
            return partial(within, self.quantity(node, space), int(holds), int(holds))
        if isinstance(node, sx.Fold):
            steps = loop_steps(node.loop, self.constants, space)
            parts = [self.narrowing(node.body, holds, step) for step in steps]
            return partial(all_of if (node.function == "forall") == holds else one_of, parts)
        if isinstance(node, sx.Belongs):
            return self._membership(node, holds, space)
        if not isinstance(node, sx.Compare):
            return self.other_formula(node, holds, space)
        sense = node.operators[0] if holds else NEGATED[node.operators[0]]
        left, right = (self.quantity(side, space) for side in node.operands)
        return self.compared(Sum(0, [(1, left), (-1, right)]), sense)

    def other_formula(self, node: Node, holds: bool, space: ListedSpace) -> Narrowing:
        """The fallback of `narrowing` for a formula that it has no rule for, such as `a xor b`: a
        function that leaves the box unchanged. A subclass may do more."""
        return partial(all_of, [])

    def _membership(self, node: sx.Belongs, holds: bool, space: ListedSpace) -> Narrowing:
        """A function that shrinks a box of domains, given `e in S`, or if not `holds`, given `e not
        in S`."""
        element, members = node.operands
        parts = [self.quantity(part, space) for part in sx.parts_of(element)]
        assert isinstance(self.constants.sets, ListedSets)
        (known,) = self.constants.sets.of(members, space)
        sums = [self.equal_sums(Sum(0, [(1, part)])) for part in parts]

        def between(place: int, ends: Run, senses: tuple[str, str]) -> list[Narrowing]:
            """Two functions that shrink a box, by comparing component `place` of the `e` in `e in
            S` with the two `ends` of a range, in these `senses`."""
            sides = (Sum(-end, [(1, parts[place])]) for end in ends)
            return list(map(self.compared, sides, senses))

        def narrow(box: Box) -> None:
            """Shrink the box for `e in S`, to between the least and the greatest member that e can
            reach. For `e not in S`, cut off members at the ends of e's range."""
            reach = [iv.intersection(*(form.interval(box) for form in each)) for each in sums]
            near = _members_within(known, reach)
            if not holds:
                # Only a member at an edge of the box can cut it.
                for member in (*near[:1], *near[1:][-1:]):
                    ways_out = (between(place, run, ("<", ">")) for place, run in enumerate(member))
                    one_of(list(chain.from_iterable(ways_out)), box)
                return
            if not near:
                raise Contradiction
            for place, runs in enumerate(zip(*near, strict=True)):
                all_of(between(place, (min(runs)[0], max(runs)[1]), (">=", "<=")), box)

        return narrow

    def equal_sums(self, value: Sum) -> list[Sum]:
        """The known ways to write the sum `value`: here only itself. A subclass may add equal sums
        over other columns."""
        return [value]

    def compared(self, difference: Sum, sense: str) -> Narrowing:
        """A function that shrinks a box of domains, given `difference sense 0`. For `!=` it learns
        nothing."""
        gap, sense = non_strict(0, sense, difference.whole)
        low = -gap if sense in ("=", ">=") else NEGATIVE_INFINITY
        high = -gap if sense in ("=", "<=") else INFINITY
        return partial(within, difference, low, high)

    def quantity(self, node: Node, space: ListedSpace) -> Quantity:
        """One instance of an expression as a `Quantity`, for interval arithmetic. A formula counts
        as any value from 0 to 1."""
        if not node.has_variables:
            return Sum(self._value_of_constant(node, space))
        match node:
            case sx.Variable() if node.has_variable_index:
                return self._element(node, space)
            case sx.Variable():
                return self._column(cast(int, self.constants.element(node, space)))
            case sx.Constant():
                indices = [self.quantity(index, space) for index in node.indices]
                return self._applied("table", self.array(node), *indices)
            case sx.If() if not node.condition.has_variables:
                return self.quantity(self._taken_branch(node, space), space)
            case sx.If():
                sides = [self.quantity(side, space) for side in (node.then, node.otherwise)]
                return iv.Image(iv.hull, sides, all(side.whole for side in sides))
            case sx.Power():
                return self._power(node, space)
            case sx.Fold() if node.function not in sx.QUANTIFIERS:
                steps = loop_steps(node.loop, self.constants, space)
                return self._combined(
                    node.function, [self.quantity(node.body, step) for step in steps]
                )
            case sx.Multiply():
                # As a power, a factor that is written twice shows that it has one sign.
                degrees = Counter(node.operands).items()
                factors = [(self.quantity(factor, space), degree) for factor, degree in degrees]
                return _product(
                    [iv.IntegerPower(f, degree) if degree > 1 else f for f, degree in factors]
                )
            case sx.Negate():
                return iv.negative(self.quantity(node.operand, space))
            case sx.Add() | sx.Apply():
                parts = [self.quantity(part, space) for part in node.operands]
                if getattr(node, "function", "") == "div" and self._is_whole(node.operands[1]):
                    parts[1] = iv.Image(lambda ends: ends, parts[1:], whole=True)
                return self._combined(node.function if isinstance(node, sx.Apply) else "sum", parts)
        return iv.Image(lambda: (0, 1), [], True)

    def array(self, node: sx.Reference) -> ListedArray:
        """The declared array that a reference names."""
        array = self.constants.arrays.get(node.name)
        if not isinstance(array, ListedArray):
            raise AlreadyReported
        return array

    def _element(self, node: sx.Variable, space: ListedSpace) -> Quantity:
        """`x[y]` as a `Quantity` for interval arithmetic: it may be any element of `x` that matches
        those indices that are constant."""
        places = tuple(at for at, index in enumerate(node.indices) if not index.has_variables)
        known = tuple(self._value_of_constant(node.indices[at], space) for at in places)
        columns = cast(list[int], self.array(node).slices(places).get(known, []))
        return self._applied("element", *map(self._column, columns))

    def _column(self, column: int) -> Quantity:
        """A column as a `Quantity` for interval arithmetic. The column is also added to
        `self.columns`."""
        self.columns.add(column)
        return iv.ColumnValue(column, self.domains[column].whole)

    def _applied(self, operator: str, *operands: object) -> Quantity:
        """The quantity of an operator on these operands, by the operator's own `interval`."""
        return cast(Quantity, self.constants.operators[operator].interval(*operands))

    def _is_whole(self, node: Node) -> bool:
        """Whether an expression is written with whole numbers only.

        This is asked of divisors alone. Elsewhere a table of integers does not count as whole, or
        the bounds behind stored rows would change.
        """
        return not any(
            isinstance(part, sx.Reciprocal)
            or (isinstance(part, sx.Power) and _may_be_negative(part.exponent))
            or (isinstance(part, sx.Number) and part.value.denominator != 1)
            or (isinstance(part, sx.Constant) and not self.array(part).is_whole)
            for part in node.walk()
        )

    def _value_of_constant(self, node: Node, space: ListedSpace) -> Exact:
        return cast(Exact, self.constants.value(node, space))

    def _taken_branch(self, node: sx.If, space: ListedSpace) -> Node:
        """The branch of an `if` that its constant condition chooses."""
        return node.then if self.constants.holds(node.condition, space) else node.otherwise

    def _power(self, node: sx.Power, space: ListedSpace) -> Quantity:
        """A power, `c^x` or `x^c` with a constant c, as a `Quantity` for interval arithmetic."""
        if node.exponent.has_variables:
            base, exponent = (
                self._value_of_constant(node.base, space),
                self.quantity(node.exponent, space),
            )
            return self._applied("exponential", base, exponent)
        degree = cast(int, self.constants.whole(node.exponent, space, "an exponent"))
        return iv.IntegerPower(self.quantity(node.base, space), degree) if degree > 0 else Sum(1)

    def _combined(self, function: str, parts: list[Quantity]) -> Quantity:
        """The `Quantity`, for interval arithmetic, of `function` on the operands `parts`. It is
        `sum`, `prod` or an operator's name."""
        if function == "sum":
            return Sum(0, [(1, part) for part in parts])
        if function == "prod":
            return _product(parts)
        return self._applied(function, *parts)


def _may_be_negative(exponent: Node) -> bool:
    """Whether an exponent is a constant that is not plainly at least 0."""
    return not exponent.has_variables and not (
        isinstance(exponent, sx.Number) and exponent.value >= 0
    )


def _members_within(members: MemberList, reach: Sequence[iv.Interval]) -> Sequence[Sequence[Run]]:
    """The members of a set that lie in the intervals `reach`, one for each component, in ascending
    order.

    Each result has a `(low, high)` for each component. In a set of numbers, it is a whole run of
    consecutive members that overlaps the interval.
    """
    (low, high), *others = reach
    if not others:
        start = bisect_left(members.runs, low, key=itemgetter(1))
        return list(zip(members.runs[start : bisect_right(members.runs, high, key=itemgetter(0))]))
    start = bisect_left(members.ascending, low, key=itemgetter(0))
    near = members.ascending[start : bisect_right(members.ascending, high, key=itemgetter(0))]
    return [
        [(part, part) for part in member]
        for member in near
        if all(a <= part <= b for part, (a, b) in zip(member[1:], others, strict=True))
    ]


def _product(parts: list[Quantity]) -> Quantity:
    """The product of quantities, with the constants multiplied and a repeated column as a power."""
    scale: Exact = 1
    degrees: Counter[iv.ColumnValue] = Counter()
    factors: list[Quantity] = []
    for part in parts:
        if isinstance(part, Sum) and not part.terms:
            scale *= part.constant
        elif isinstance(part, iv.ColumnValue):
            degrees[part] += 1
        else:
            factors.append(part)
    factors += (iv.IntegerPower(c, degree) if degree > 1 else c for c, degree in degrees.items())
    while len(factors) > 1:
        # In pairs, so that a long product is not a deep one.
        factors = [reduce(iv.Product, factors[at : at + 2]) for at in range(0, len(factors), 2)]
    return Sum(0, [(scale, factors[0])]) if factors else Sum(scale)


def within(quantity: Quantity, low: Extended, high: Extended, box: Box) -> None:
    """Narrow the box, given that the quantity lies in `low..high`."""
    quantity.narrow(box, low, high)


def all_of(parts: list[Narrowing], box: Box) -> None:
    """Shrink the box by a conjunction: apply each of the narrowing functions `parts` in turn."""
    for part in parts:
        part(box)


def one_of(parts: list[Narrowing], box: Box) -> None:
    """Shrink the box by a disjunction: try each of the narrowing functions `parts`, and keep the
    hull of the boxes that they leave.

    Raises `Contradiction` if every one of them does.
    """
    cases = []
    for part in parts:
        changes = Overlay(box.__getitem__)
        try:
            part(changes)
            cases.append(changes)
        except Contradiction:
            continue
    if not cases:
        raise Contradiction
    for column in cases[0]:
        if all(column in case for case in cases):
            low, high = iv.hull(*(case[column][:2] for case in cases))
            box[column] = box[column].narrowed(low, high)
