"""Turns one instance of a constraint into quantities that interval arithmetic can narrow."""

from collections import ChainMap, Counter
from collections.abc import Callable, Iterator
from functools import partial, reduce
from typing import TypeAlias, cast

from ilpc.compiler import intervals as iv
from ilpc.compiler.constants import Constants
from ilpc.compiler.instances import Elements, Instances
from ilpc.compiler.intervals import Box, Contradiction, Interval, Quantity, Sum
from ilpc.compiler.space import Space
from ilpc.dsl import syntax as sx
from ilpc.dsl.connectives import NEGATED, junction
from ilpc.dsl.errors import AlreadyReported
from ilpc.dsl.meter import tick
from ilpc.dsl.numbers import INFINITY, NEGATIVE_INFINITY
from ilpc.dsl.syntax import Loop, Node

_LONGEST_TABLE_SEARCHED = 256
Narrowing: TypeAlias = Callable[[Box], None]


def loop_steps(loop: Loop, constants: Constants, space: Space) -> Iterator[Instances]:
    return singles(cast(Instances, constants.loop(loop, space).space))


def singles(space: Instances) -> Iterator[Instances]:
    for indices in space.tuples(space.indices.values()) if space.size else ():
        tick()
        yield Instances(1, dict(zip(space.indices, indices, strict=True)))


class Grounder:
    """Turns one instance of a tree into quantities, and notes the columns in it."""

    def __init__(self, constants: Constants) -> None:
        self.constants = constants
        self.columns: set[int] = set()

    def narrowing(self, node: Node, holds: bool, space: Instances) -> Narrowing:
        if not node.has_variables:
            is_met = bool(self.constants.holds(node, space)) == holds
            return partial(_every if is_met else _some, [])
        if isinstance(node, sx.Not):
            return self.narrowing(node.operand, not holds, space)
        if joined := junction(node, holds):
            for part, wanted in joined.constants:
                if (bool(self.constants.holds(part, space)) == wanted) != joined.needs_all:
                    return self.narrowing(part, wanted, space)
            parts = [self.narrowing(part, wanted, space) for part, wanted in joined.parts]
            return partial(_every if joined.needs_all else _some, parts)
        if isinstance(node, sx.If) and not node.condition.has_variables:
            return self.narrowing(self._taken(node, space), holds, space)
        if isinstance(node, sx.Variable):
            return partial(_within, self.quantity(node, space), int(holds), int(holds))
        if not isinstance(node, sx.Compare):
            return partial(_every, [])
        sense = node.operators[0] if holds else NEGATED[node.operators[0]]
        left, right = (self.quantity(side, space) for side in node.operands)
        difference = Sum(0, [(1, left), (-1, right)])
        gap = int(difference.whole and sense in ("<", ">"))
        low = gap if sense in ("=", ">=", ">") else NEGATIVE_INFINITY
        high = -gap if sense in ("=", "<=", "<") else INFINITY
        return partial(_within, difference, low, high)

    def quantity(self, node: Node, space: Instances) -> Quantity:
        if not node.has_variables:
            return Sum(self._constant(node, space))
        match node:
            case sx.Variable():
                column = cast(int, self.constants.element(node, space))
                self.columns.add(column)
                return iv.Column(column)
            case sx.Constant():
                table = self.constants.arrays.get(node.name)
                if not isinstance(table, Elements):
                    raise AlreadyReported
                indices = [self.quantity(index, space) for index in node.indices]
                return iv.Function(partial(_reachable, table), indices, False)
            case sx.If() if not node.condition.has_variables:
                return self.quantity(self._taken(node, space), space)
            case sx.If():
                sides = [self.quantity(side, space) for side in (node.then, node.otherwise)]
                return iv.Function(iv.hull, sides, all(side.whole for side in sides))
            case sx.Power():
                return self._power(node, space)
            case sx.Fold():
                steps = loop_steps(node.loop, self.constants, space)
                return _combined(node.function, [self.quantity(node.body, step) for step in steps])
            case sx.Multiply():
                # As a power, a factor that is written twice shows that it has one sign.
                degrees = Counter(node.operands).items()
                factors = [(self.quantity(factor, space), degree) for factor, degree in degrees]
                return _product([iv.Power(f, degree) if degree > 1 else f for f, degree in factors])
            case sx.Add() | sx.Negate() | sx.Apply():
                parts = [self.quantity(part, space) for part in node.children()]
                name = node.function if isinstance(node, sx.Apply) else _OPERATIONS[type(node)]
                return _combined(name, parts)
        return iv.Function(lambda: (0, 1), [], True)

    def _constant(self, node: Node, space: Instances) -> int:
        return cast(int, self.constants.value(node, space))

    def _taken(self, node: sx.If, space: Instances) -> Node:
        return node.then if self.constants.holds(node.condition, space) else node.otherwise

    def _power(self, node: sx.Power, space: Instances) -> Quantity:
        if node.exponent.has_variables:
            base, exponent = self._constant(node.base, space), self.quantity(node.exponent, space)
            image, preimage = partial(iv.powers, base), partial(iv.exponents, base)
            return iv.Function(image, [exponent], base.denominator == 1, preimage)
        degree = cast(int, self.constants.whole(node.exponent, space, "an exponent"))
        return iv.Power(self.quantity(node.base, space), degree) if degree > 0 else Sum(1)


_OPERATIONS: dict[type[Node], str] = {sx.Add: "sum", sx.Negate: "negate"}


def _reachable(table: Elements, *indices: Interval) -> Interval:
    """The least and greatest entry: of those that the indices can reach, if the table is short."""
    found: list[int] = []
    if 0 < len(table.items) <= _LONGEST_TABLE_SEARCHED:
        keys = table.domain.tuples(table.domain.indices.values())
        found = [
            entry
            for key, entry in zip(keys, table.items, strict=True)
            if all(low <= at <= high for at, (low, high) in zip(key, indices, strict=True))
        ]
    return (min(found), max(found)) if found else table.extent


def _combined(operation: str, parts: list[Quantity]) -> Quantity:
    whole = all(part.whole for part in parts)
    match operation:
        case "sum":
            return Sum(0, [(1, part) for part in parts])
        case "prod":
            return _product(parts)
        case "negate":
            return Sum(0, [(-1, parts[0])])
        case "abs":
            return iv.Maximum([parts[0], _combined("negate", parts), Sum(0)])
        case "div":
            return iv.Function(iv.quotients, parts, True, iv.dividends)
        case "mod":
            return iv.Function(partial(iv.remainders, int(whole)), parts, whole)
        case "min":
            negated = [_combined("negate", [part]) for part in parts]
            return _combined("negate", [_combined("max", negated)])
    return iv.Maximum(parts or [Sum(0)])


def _product(parts: list[Quantity]) -> Quantity:
    scale = 1
    degrees: Counter[int] = Counter()
    factors: list[Quantity] = []
    for part in parts:
        if isinstance(part, Sum) and not part.terms:
            scale *= part.constant
        elif isinstance(part, iv.Column):
            degrees[part.position] += 1
        else:
            factors.append(part)
    for position, degree in degrees.items():
        factors.append(iv.Power(iv.Column(position), degree) if degree > 1 else iv.Column(position))
    while len(factors) > 1:
        # In pairs, so that a long product is not a deep one.
        factors = [reduce(iv.Product, factors[at : at + 2]) for at in range(0, len(factors), 2)]
    return Sum(0, [(scale, factors[0])]) if factors else Sum(scale)


def _within(quantity: Quantity, low: int, high: int, box: Box) -> None:
    quantity.narrow(box, low, high)


def _every(parts: list[Narrowing], box: Box) -> None:
    for part in parts:
        part(box)


def _some(parts: list[Narrowing], box: Box) -> None:
    """Keep what every possible case agrees on."""
    cases = []
    for part in parts:
        changes: dict[int, Interval] = {}
        try:
            part(ChainMap(changes, box))
            cases.append(changes)
        except Contradiction:
            continue
    if not cases:
        raise Contradiction
    for column in cases[0]:
        if all(column in case for case in cases):
            box[column] = iv.hull(*(case[column] for case in cases))
