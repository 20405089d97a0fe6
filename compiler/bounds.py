"""Infers the bounds of `integer` variables from the constraints, by interval propagation."""

import operator
from collections import ChainMap, Counter, deque
from collections.abc import Callable, Iterator
from functools import partial, reduce
from itertools import compress
from typing import TypeAlias, cast

from ilpc.compiler import intervals as iv
from ilpc.compiler.column_table import ColumnTable
from ilpc.compiler.columns import ColumnBlock
from ilpc.compiler.constants import Constants
from ilpc.compiler.instances import Elements, Instances
from ilpc.compiler.intervals import Box, Contradiction, Interval, Quantity, Sum
from ilpc.compiler.space import Space
from ilpc.dsl import statements as st
from ilpc.dsl import syntax as sx
from ilpc.dsl.connectives import NEGATED, junction
from ilpc.dsl.errors import AlreadyReported, Diagnostic, IlpcError
from ilpc.dsl.numbers import INFINITY, NEGATIVE_INFINITY, bit_length, is_finite
from ilpc.dsl.syntax import Loop, Node

# Bounds can creep one unit at a time, as on `x < y, y < x`.
_MOST_TIGHTENINGS = 12
_Narrowing: TypeAlias = Callable[[Box], None]


def infer_bounds(spec: st.Spec, constants: Constants, columns: ColumnTable) -> list[Diagnostic]:
    """Fill in the missing bounds. Returns an error for each array that is left without."""
    open_blocks = [
        (block, start)
        for block, start in zip(columns.blocks, columns.starts, strict=True)
        if isinstance(declared := block.origin.statement, st.Variables)
        and (declared.low is None or declared.high is None)
    ]
    if not open_blocks:
        return []
    names = {block.name for block, _ in open_blocks}
    box: dict[int, Interval] = dict(enumerate(zip(columns.lowers, columns.uppers, strict=True)))
    try:
        feasible = _propagate(list(_narrowings(spec, names, constants)), box, constants.limits.bits)
    except IlpcError as failure:
        _forget(names, constants)
        return list(failure.diagnostics)
    errors = []
    for block, start in open_blocks:
        declared = cast(st.Variables, block.origin.statement)
        for column in range(start, start + block.space.size):
            low, high = box[column]
            if not feasible:
                # No solution is lost, whatever the bounds are.
                low = low if is_finite(low) else min(high, 1)
                high = high if is_finite(high) else low
            if not is_finite(columns.lowers[column]):
                columns.lowers[column] = low
            if not is_finite(columns.uppers[column]):
                columns.uppers[column] = high
            if not (declared.may_be_unbounded or (is_finite(low) and is_finite(high))):
                errors.append(
                    _unbounded(declared, columns.names_of(block)[column - start], low, high)
                )
                _forget({block.name}, constants)
                break
    return errors


def close_empty_ranges(columns: ColumnTable) -> list[tuple[ColumnBlock, str]]:
    """Give each column with an empty range one value. Returns their blocks, with a name each."""
    empty: dict[ColumnBlock, str] = {}
    is_empty = map(operator.gt, columns.lowers, columns.uppers)
    for column in compress(range(len(columns)), is_empty):
        columns.uppers[column] = columns.lowers[column]
        block, place = columns.block_of(column)
        if block not in empty:
            empty[block] = columns.names_of(block)[place]
    return list(empty.items())


def interval_of(
    node: Node, constants: Constants, columns: ColumnTable, space: Space
) -> list[Interval]:
    """For each instance, the bounds of the expression as it is written, not multiplied out."""
    assert isinstance(space, Instances)
    found = []
    for instance in _singles(space):
        grounder = _Grounder(constants)
        quantity = grounder.quantity(node, instance)
        box = {at: (columns.lowers[at], columns.uppers[at]) for at in grounder.columns}
        found.append(quantity.interval(box))
    return found


def _forget(names: set[str], constants: Constants) -> None:
    """Statements that use these names are skipped from here on."""
    for name in names:
        constants.arrays.pop(name, None)


def _unbounded(declared: st.Variables, name: str, low: int, high: int) -> Diagnostic:
    missing = " or ".join(
        side for side, end in (("lower", low), ("upper", high)) if not is_finite(end)
    )
    message = f"no {missing} bound for `{name}` follows from the constraints"
    return Diagnostic(message, declared.span, "declare it with `in low..high`")


def _narrowings(
    spec: st.Spec, names: set[str], constants: Constants
) -> Iterator[tuple[_Narrowing, set[int]]]:
    """One for each instance of a constraint that is tied to the named variables."""
    mentions = [
        {part.name for part in constraint.formula.walk() if isinstance(part, sx.Variable)}
        for constraint in spec.constraints
    ]
    for constraint, mentioned in zip(spec.constraints, mentions, strict=True):
        if mentioned & names:
            for instance in _steps(constraint.loop, constants, Instances.single()):
                grounder = _Grounder(constants)
                yield grounder.narrowing(constraint.formula, True, instance), grounder.columns


def _propagate(
    narrowings: list[tuple[_Narrowing, set[int]]], box: dict[int, Interval], most_bits: int
) -> bool:
    """Shrink the box. False if the constraints turn out to have no solution."""
    watchers: dict[int, list[int]] = {}
    for number, (_, mentioned) in enumerate(narrowings):
        for column in mentioned:
            watchers.setdefault(column, []).append(number)
    pending = deque(range(len(narrowings)))
    waiting = set(pending)
    tightenings: Counter[int] = Counter()
    feasible = True
    while pending:
        number = pending.popleft()
        waiting.remove(number)
        changes: dict[int, Interval] = {}
        try:
            narrowings[number][0](ChainMap(changes, box))
        except Contradiction:
            feasible = False
            continue
        for column, new in changes.items():
            if any(is_finite(end) and bit_length(end) > most_bits for end in new):
                continue
            became_finite = sum(map(is_finite, new)) > sum(map(is_finite, box[column]))
            box[column] = new
            tightenings[column] += 1
            if became_finite or tightenings[column] <= _MOST_TIGHTENINGS:
                woken = [other for other in watchers[column] if other not in waiting]
                pending += woken
                waiting.update(woken)
    return feasible


def _steps(loop: Loop, constants: Constants, space: Space) -> Iterator[Instances]:
    return _singles(cast(Instances, constants.loop(loop, space).space))


def _singles(space: Instances) -> Iterator[Instances]:
    for indices in space.tuples(space.indices.values()) if space.size else ():
        yield Instances(1, dict(zip(space.indices, indices, strict=True)))


class _Grounder:
    """Turns one instance of a tree into quantities, and notes the columns in it."""

    def __init__(self, constants: Constants) -> None:
        self.constants = constants
        self.columns: set[int] = set()

    def narrowing(self, node: Node, holds: bool, space: Instances) -> _Narrowing:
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
                ends = min(table.items, default=0), max(table.items, default=0)
                return iv.Function(lambda: ends, [], False)
            case sx.If() if not node.condition.has_variables:
                return self.quantity(self._taken(node, space), space)
            case sx.If():
                sides = [self.quantity(side, space) for side in (node.then, node.otherwise)]
                return iv.Function(iv.hull, sides, all(side.whole for side in sides))
            case sx.Power():
                return self._power(node, space)
            case sx.Fold():
                steps = _steps(node.loop, self.constants, space)
                return _combined(node.function, [self.quantity(node.body, step) for step in steps])
            case sx.Add() | sx.Multiply() | sx.Negate() | sx.Apply():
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


_OPERATIONS: dict[type[Node], str] = {sx.Add: "sum", sx.Multiply: "prod", sx.Negate: "negate"}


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


def _every(parts: list[_Narrowing], box: Box) -> None:
    for part in parts:
        part(box)


def _some(parts: list[_Narrowing], box: Box) -> None:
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
