"""Turns one instance of a constraint into quantities that interval arithmetic can narrow."""

from bisect import bisect_left, bisect_right
from collections import ChainMap, Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from itertools import chain
from operator import itemgetter
from typing import TypeAlias, cast

from ilpc.compiler.declare import intervals as iv
from ilpc.compiler.declare.connectives import NEGATED, junction
from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.declare.intervals import Box, Contradiction, Ends, Quantity, Sum
from ilpc.compiler.declare.listed_sets import ListedSets
from ilpc.compiler.families.listed_space import ListedArray, ListedSpace, singles
from ilpc.compiler.families.member_list import MemberList, Run
from ilpc.compiler.families.space import Space
from ilpc.dsl.base.errors import AlreadyReported
from ilpc.dsl.base.numbers import INFINITY, NEGATIVE_INFINITY, Exact, Extended
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node

Narrowing: TypeAlias = Callable[[Box], None]


def loop_steps(loop: Loop, constants: Constants, space: Space) -> Iterator[ListedSpace]:
    return singles(cast(ListedSpace, constants.loop(loop, space).space))


class Grounder:
    """Turns one instance of a tree into quantities, and notes the columns in it."""

    def __init__(self, constants: Constants) -> None:
        self.constants = constants
        self.columns: set[int] = set()

    def narrowing(self, node: Node, holds: bool, space: ListedSpace) -> Narrowing:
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
            return self.narrowing(self._taken(node, space), holds, space)
        if isinstance(node, sx.Variable):
            return partial(within, self.quantity(node, space), int(holds), int(holds))
        if isinstance(node, sx.Fold):
            steps = loop_steps(node.loop, self.constants, space)
            parts = [self.narrowing(node.body, holds, step) for step in steps]
            return partial(all_of if (node.function == "forall") == holds else one_of, parts)
        if isinstance(node, sx.Belongs):
            return self._membership(node, holds, space)
        if not isinstance(node, sx.Compare):
            return self.unread(node, holds, space)
        sense = node.operators[0] if holds else NEGATED[node.operators[0]]
        left, right = (self.quantity(side, space) for side in node.operands)
        return self.compared(Sum(0, [(1, left), (-1, right)]), sense)

    def unread(self, node: Node, holds: bool, space: ListedSpace) -> Narrowing:
        """For a formula that says nothing of bounds."""
        return partial(all_of, [])

    def _membership(self, node: sx.Belongs, holds: bool, space: ListedSpace) -> Narrowing:
        element, members = node.operands
        parts = [self.quantity(part, space) for part in sx.parts_of(element)]
        assert isinstance(self.constants.sets, ListedSets)
        (known,) = self.constants.sets.of(members, space)
        forms = [self.forms(Sum(0, [(1, part)])) for part in parts]

        def between(place: int, ends: Run, senses: tuple[str, str]) -> list[Narrowing]:
            sides = (Sum(-end, [(1, parts[place])]) for end in ends)
            return list(map(self.compared, sides, senses))

        def narrow(box: Box) -> None:
            reach = [iv.shared_part([form.interval(box) for form in each]) for each in forms]
            near = _members_within(known, reach)
            if holds and not near:
                raise Contradiction
            for place, runs in enumerate(zip(*near, strict=True)) if holds else ():
                all_of(between(place, (min(runs)[0], max(runs)[1]), (">=", "<=")), box)
            # Only one at an edge of the box can cut it.
            for member in () if holds else (*near[:1], *near[1:][-1:]):
                ways_out = (between(place, run, ("<", ">")) for place, run in enumerate(member))
                one_of(list(chain.from_iterable(ways_out)), box)

        return narrow

    def forms(self, value: Sum) -> list[Sum]:
        """Sums that all have this value."""
        return [value]

    def compared(self, difference: Sum, sense: str) -> Narrowing:
        gap = int(difference.whole and sense in ("<", ">"))
        low = gap if sense in ("=", ">=", ">") else NEGATIVE_INFINITY
        high = -gap if sense in ("=", "<=", "<") else INFINITY
        return partial(within, difference, low, high)

    def quantity(self, node: Node, space: ListedSpace) -> Quantity:
        if not node.has_variables:
            return Sum(self._constant(node, space))
        match node:
            case sx.Variable() if node.has_variable_index:
                return self._element(node, space)
            case sx.Variable():
                column = cast(int, self.constants.element(node, space))
                self.columns.add(column)
                return iv.ColumnValue(column)
            case sx.Constant():
                indices = [self.quantity(index, space) for index in node.indices]
                return self.constants.operators["table"].interval(self.array(node), *indices)
            case sx.If() if not node.condition.has_variables:
                return self.quantity(self._taken(node, space), space)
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
        array = self.constants.arrays.get(node.name)
        if not isinstance(array, ListedArray):
            raise AlreadyReported
        return array

    def _element(self, node: sx.Variable, space: ListedSpace) -> Quantity:
        places = tuple(at for at, index in enumerate(node.indices) if not index.has_variables)
        known = tuple(self._constant(node.indices[at], space) for at in places)
        columns = cast(list[int], self.array(node).slices(places).get(known, []))
        self.columns.update(columns)
        return self.constants.operators["element"].interval(*map(iv.ColumnValue, columns))

    def _is_whole(self, node: Node) -> bool:
        """A table is not otherwise taken to be, or the bounds behind stored rows would change."""
        return not any(
            isinstance(part, sx.Reciprocal)
            or (isinstance(part, sx.Power) and _may_be_negative(part.exponent))
            or (isinstance(part, sx.Number) and part.value.denominator != 1)
            or (isinstance(part, sx.Constant) and not self.array(part).is_whole)
            for part in node.walk()
        )

    def _constant(self, node: Node, space: ListedSpace) -> Exact:
        return cast(Exact, self.constants.value(node, space))

    def _taken(self, node: sx.If, space: ListedSpace) -> Node:
        return node.then if self.constants.holds(node.condition, space) else node.otherwise

    def _power(self, node: sx.Power, space: ListedSpace) -> Quantity:
        if node.exponent.has_variables:
            base, exponent = self._constant(node.base, space), self.quantity(node.exponent, space)
            return self.constants.operators["exponential"].interval(base, exponent)
        degree = cast(int, self.constants.whole(node.exponent, space, "an exponent"))
        return iv.IntegerPower(self.quantity(node.base, space), degree) if degree > 0 else Sum(1)

    def _combined(self, function: str, parts: list[Quantity]) -> Quantity:
        if function == "sum":
            return Sum(0, [(1, part) for part in parts])
        if function == "prod":
            return _product(parts)
        return self.constants.operators[function].interval(*parts)


def _may_be_negative(exponent: Node) -> bool:
    return not exponent.has_variables and not (
        isinstance(exponent, sx.Number) and exponent.value >= 0
    )


def _members_within(members: MemberList, reach: Sequence[iv.Interval]) -> Sequence[Sequence[Run]]:
    """In ascending order, with a range for each part."""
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
    scale: Exact = 1
    degrees: Counter[int] = Counter()
    factors: list[Quantity] = []
    for part in parts:
        if isinstance(part, Sum) and not part.terms:
            scale *= part.constant
        elif isinstance(part, iv.ColumnValue):
            degrees[part.position] += 1
        else:
            factors.append(part)
    for position, degree in degrees.items():
        factors.append(
            iv.IntegerPower(iv.ColumnValue(position), degree)
            if degree > 1
            else iv.ColumnValue(position)
        )
    while len(factors) > 1:
        # In pairs, so that a long product is not a deep one.
        factors = [reduce(iv.Product, factors[at : at + 2]) for at in range(0, len(factors), 2)]
    return Sum(0, [(scale, factors[0])]) if factors else Sum(scale)


def within(quantity: Quantity, low: Extended, high: Extended, box: Box) -> None:
    quantity.narrow(box, low, high)


def all_of(parts: list[Narrowing], box: Box) -> None:
    for part in parts:
        part(box)


def one_of(parts: list[Narrowing], box: Box) -> None:
    """Keep what every possible case agrees on."""
    cases = []
    for part in parts:
        changes: dict[int, Ends] = {}
        try:
            part(ChainMap(changes, box))
            cases.append(changes)
        except Contradiction:
            continue
    if not cases:
        raise Contradiction
    for column in cases[0]:
        if all(column in case for case in cases):
            box[column] = cast(Ends, iv.hull(*(case[column] for case in cases)))
