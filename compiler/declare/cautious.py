"""Reads a formula for a proof: exactly at a point, and taking no term to be defined."""

from collections import ChainMap
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import cast

from ilpc.compiler.declare import intervals as iv
from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.declare.intervals import Box, Contradiction, Interval, Quantity, Sum
from ilpc.compiler.declare.narrowings import Grounder, Narrowing, all_of, one_of
from ilpc.compiler.declare.undefined import Partial, may_be_undefined, partial_term
from ilpc.compiler.families.listed_space import ListedSpace
from ilpc.dsl.base import numbers
from ilpc.dsl.base.numbers import Exact, Extended
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node, without_elements


class Cautious(Grounder):
    """An operand may have a column that stands in for it, so that `x < y` speaks of `y - x`.

    Those `stand_ins` have negative positions, and each of `ties` is 0.
    """

    def __init__(self, constants: Constants) -> None:
        super().__init__(constants)
        self.stand_ins: list[int] = []
        self.ties: list[Sum] = []
        self._read: dict[Hashable, Quantity] = {}

    def standing_for(self, operands: Sequence[Node], space: ListedSpace) -> list[Quantity]:
        found = [self.quantity(without_elements(operand), space) for operand in operands]
        self.stand_ins = [~place for place in range(len(found))]
        pairs = zip(found, self.stand_ins, strict=True)
        self.ties = [Sum(0, [(1, own), (-1, iv.Column(column))]) for own, column in pairs]
        return found

    def compared(self, difference: Sum, sense: str) -> Narrowing:
        forms = [difference]
        for tie in self.ties:
            scale, leaf = tie.terms[0]
            shares = (own for own, part in difference.terms if _is_same(part, leaf))
            if share := next(shares, 0):
                forms.append(Sum(0, [(1, difference), (numbers.divide(-share, scale), tie)]))
        senses = ("<", ">") if sense == "!=" else (sense,)
        cases = ([self._tested(form, each) for each in senses] for form in forms)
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
            self._read[key] = self._new_quantity(node, space)
        return self._read[key]

    def _new_quantity(self, node: Node, space: ListedSpace) -> Quantity:
        if isinstance(node, sx.Logic) and node.operator in ("xor", "<->"):
            parts = [self.quantity(part, space) for part in node.operands]
            return iv.Image(partial(_parity, node.operator == "<->"), parts, True)
        if sx.is_formula(node):
            return _Truth(self.narrowing(node, False, space), self.narrowing(node, True, space))
        if isinstance(node, sx.If) and node.condition.has_variables:
            parts = [self.quantity(part, space) for part in node.children()]
            return iv.Image(_chosen, parts, parts[1].whole and parts[2].whole)
        plain = super().quantity(node, space)
        is_partial = may_be_undefined(node, self.constants)
        if not is_partial and not isinstance(node, sx.Apply):
            return plain
        children = [self.quantity(child, space) for child in node.children()]
        term = partial_term(node, self.constants, space) if is_partial else None
        return _Operation(self, node, plain, children, term)


@dataclass(eq=False)
class _Operation(Quantity):
    reader: Cautious
    node: Node
    plain: Quantity
    children: Sequence[Quantity]
    term: Partial | None

    def __post_init__(self) -> None:
        self.whole = self.plain.whole

    def _is_defined(self, reach: Sequence[Interval]) -> bool:
        if self.term is None:
            return True
        return next(self.term.undefined_within(reach[-len(self.term.operands) :]), None) is None

    def _at_a_point(self, reach: Sequence[Interval]) -> Quantity:
        values = [sx.Number(self.node.span, cast(Exact, low)) for low, _ in reach]
        return Grounder(self.reader.constants).quantity(
            sx.with_children(self.node, values), ListedSpace.single()
        )

    def _now(self, box: Box) -> Quantity | None:
        reach = [child.interval(box) for child in self.children]
        if not self._is_defined(reach):
            return None
        return self._at_a_point(reach) if all(low == high for low, high in reach) else self.plain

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


def _is_possible(narrowing: Narrowing, box: Box) -> bool:
    try:
        narrowing(ChainMap({}, box))
    except Contradiction:
        return False
    return True


def _is_same(first: Quantity, second: Quantity) -> bool:
    return first is second or (isinstance(first, iv.Column) and first == second)


def _parity(start: int, *parts: Interval) -> Interval:
    if any(low != high for low, high in parts):
        return 0, 1
    value = (start + sum(low > 0 for low, _ in parts)) % 2
    return value, value


def _chosen(condition: Interval, then: Interval, otherwise: Interval) -> Interval:
    return then if condition[0] > 0 else otherwise if condition[1] < 1 else iv.hull(then, otherwise)
