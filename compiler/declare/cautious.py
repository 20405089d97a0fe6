"""Reads a formula for a proof: exactly at a point, and not at all where it may be undefined."""

from collections import ChainMap
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar, cast

from ilpc.compiler.declare import intervals as iv
from ilpc.compiler.declare.connectives import junction
from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.declare.intervals import Box, Contradiction, Interval, Quantity, Sum
from ilpc.compiler.declare.narrowings import Grounder, Narrowing, all_of, one_of
from ilpc.compiler.declare.undefined import Partial, may_be_undefined, partial_term
from ilpc.compiler.families.listed_space import ListedSpace
from ilpc.dsl.base import numbers
from ilpc.dsl.base.numbers import Exact, Extended
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node, without_elements

T = TypeVar("T")
# Each says whether a term has a value at every point of a box.
_Needs = list[Callable[[Box], bool]]


class Cautious(Grounder):
    """An operand may have a column that stands in for it, so that `x < y` speaks of `y - x`.

    Those `stand_ins` have negative positions, and each of `ties` is 0.
    """

    def __init__(self, constants: Constants) -> None:
        super().__init__(constants)
        self.stand_ins: list[int] = []
        self.ties: list[Sum] = []
        self._read: dict[Hashable, tuple[Quantity, _Needs]] = {}
        self._needs: _Needs = []

    def standing_for(self, operands: Sequence[Node], space: ListedSpace) -> list[Quantity]:
        found = [self.quantity(without_elements(operand), space) for operand in operands]
        self.stand_ins = [~place for place in range(len(found))]
        pairs = zip(found, self.stand_ins, strict=True)
        self.ties = [Sum(0, [(1, own), (-1, iv.ColumnValue(column))]) for own, column in pairs]
        return found

    def _apart(self, read: Callable[[], T]) -> tuple[T, _Needs]:
        """What is read, and what it needs, which is not passed on."""
        outer, self._needs = self._needs, []
        try:
            return read(), self._needs
        finally:
            self._needs = outer

    def narrowing(self, node: Node, holds: bool, space: ListedSpace) -> Narrowing:
        narrow, needs = self._apart(partial(super().narrowing, node, holds, space))
        self._needs += needs
        has_parts = isinstance(node, sx.Not | sx.Fold) or junction(node, holds)
        is_chosen = isinstance(node, sx.If) and not node.condition.has_variables
        return narrow if has_parts or is_chosen else partial(_if_defined, needs, narrow)

    def forms(self, value: Sum) -> list[Sum]:
        forms = [value]
        for tie in self.ties:
            scale, leaf = tie.terms[0]
            shares = (own for own, part in value.terms if _is_same(part, leaf))
            if share := next(shares, 0):
                forms.append(Sum(0, [(1, value), (numbers.divide(-share, scale), tie)]))
        return forms

    def compared(self, difference: Sum, sense: str) -> Narrowing:
        senses = ("<", ">") if sense == "!=" else (sense,)
        cases = ([self._tested(form, each) for each in senses] for form in self.forms(difference))
        return partial(all_of, [partial(one_of, each) for each in cases])

    def _tested(self, difference: Sum, sense: str) -> Narrowing:
        narrow = super().compared(difference, sense)

        def tested(box: Box) -> None:
            low, high = difference.interval(box)
            is_too_high = low > 0 or (low == 0 and sense == "<")
            is_too_low = high < 0 or (high == 0 and sense == ">")
            if (is_too_high and ">" not in sense) or (is_too_low and "<" not in sense):
                raise Contradiction
            narrow(box)

        return tested

    def unread(self, node: Node, holds: bool, space: ListedSpace) -> Narrowing:
        return self.compared(Sum(-int(holds), [(1, self.quantity(node, space))]), "=")

    def quantity(self, node: Node, space: ListedSpace) -> Quantity:
        """Equal terms are one quantity, so they cancel."""
        if not node.has_variables or isinstance(node, sx.Add | sx.Negate):
            return super().quantity(node, space)
        key = node, *space.indices.items()
        if key not in self._read:
            self._read[key] = self._apart(partial(self._new_quantity, node, space))
        self._needs += self._read[key][1]
        return self._read[key][0]

    def _new_quantity(self, node: Node, space: ListedSpace) -> Quantity:
        if isinstance(node, sx.Logic) and node.operator in ("xor", "<->"):
            parts = [self.quantity(part, space) for part in node.operands]
            return iv.Image(partial(_parity, node.operator == "<->"), parts, True)
        if sx.is_formula(node):
            return self._truth(node, space)
        if isinstance(node, sx.If) and node.condition.has_variables:
            return self._choice(node, space)
        plain = super().quantity(node, space)
        is_partial = may_be_undefined(node, self.constants)
        if not is_partial and not isinstance(node, sx.Apply):
            return plain
        children, _ = self._apart(lambda: [self.quantity(c, space) for c in node.children()])
        term = partial_term(node, self.constants, space) if is_partial else None
        operation = _Operation(self, node, plain, children, term)
        self._needs += [operation.is_defined] * is_partial
        return operation

    def _truth(self, node: Node, space: ListedSpace) -> Quantity:
        sides, needs = self._apart(lambda: [self.narrowing(node, h, space) for h in (False, True)])
        truth = _Truth(*sides)
        self._needs += [partial(_unless, truth, [(0, 0), (1, 1)], needs)] * bool(needs)
        return truth

    def _choice(self, node: sx.If, space: ListedSpace) -> Quantity:
        condition = self.quantity(node.condition, space)
        branches = []
        for branch, passed_over in ((node.then, (0, 0)), (node.otherwise, (1, 1))):
            value, needs = self._apart(partial(self.quantity, branch, space))
            branches.append(value)
            self._needs += [partial(_unless, condition, [passed_over], needs)] * bool(needs)
        return iv.Image(_chosen, [condition, *branches], all(each.whole for each in branches))


@dataclass(eq=False)
class _Operation(Quantity):
    reader: Cautious
    node: Node
    plain: Quantity
    children: Sequence[Quantity]
    term: Partial | None

    def __post_init__(self) -> None:
        self.whole = self.plain.whole

    def is_defined(self, box: Box) -> bool:
        if self.term is None:
            return True
        reach = [each.interval(box) for each in self.children[-len(self.term.operands) :]]
        return next(self.term.undefined_within(reach), None) is None

    def _now(self, box: Box) -> Quantity | None:
        if not self.is_defined(box):
            return None
        reach = [child.interval(box) for child in self.children]
        if any(low != high for low, high in reach):
            return self.plain
        values = [sx.Number(self.node.span, cast(Exact, low)) for low, _ in reach]
        at_the_point = sx.with_children(self.node, values)
        return Grounder(self.reader.constants).quantity(at_the_point, ListedSpace.single())

    def interval(self, box: Box) -> Interval:
        now = self._now(box)
        return now.interval(box) if now else iv.EVERYTHING

    def narrow(self, box: Box, low: Extended, high: Extended) -> None:
        if now := self._now(box):
            now.narrow(box, low, high)


@dataclass(eq=False)
class _Truth(Quantity):
    fails: Narrowing
    holds: Narrowing
    whole = True

    def interval(self, box: Box) -> Interval:
        return int(not _is_possible(self.fails, box)), int(_is_possible(self.holds, box))

    def narrow(self, box: Box, low: Extended, high: Extended) -> None:
        if low > 0 or high < 1:
            (self.holds if low > 0 else self.fails)(box)


def _if_defined(needs: _Needs, narrow: Narrowing, box: Box) -> None:
    if all(need(box) for need in needs):
        narrow(box)


def _unless(condition: Quantity, deciding: Sequence[Interval], needs: _Needs, box: Box) -> bool:
    return all(need(box) for need in needs) or condition.interval(box) in deciding


def _is_possible(narrowing: Narrowing, box: Box) -> bool:
    try:
        narrowing(ChainMap({}, box))
    except Contradiction:
        return False
    return True


def _is_same(first: Quantity, second: Quantity) -> bool:
    return first is second or (isinstance(first, iv.ColumnValue) and first == second)


def _parity(start: int, *parts: Interval) -> Interval:
    if any(low != high for low, high in parts):
        return 0, 1
    value = (start + sum(low > 0 for low, _ in parts)) % 2
    return value, value


def _chosen(condition: Interval, then: Interval, otherwise: Interval) -> Interval:
    return then if condition[0] > 0 else otherwise if condition[1] < 1 else iv.hull(then, otherwise)
