"""Reads a formula for a proof that a term is defined.

The reading is exact where all columns are fixed, and says nothing where the formula itself may be
undefined.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar, cast

from ilpc.compiler.bounds import intervals as iv
from ilpc.compiler.bounds.domain import Box, Contradiction, Overlay
from ilpc.compiler.bounds.intervals import Interval, Quantity, Sum
from ilpc.compiler.bounds.narrowings import Grounder, Narrowing, all_of, one_of
from ilpc.compiler.bounds.undefined import Partial, may_be_undefined, partial_term
from ilpc.compiler.declare.connectives import junction
from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.families.listed_space import ListedSpace
from ilpc.dsl.base import numbers
from ilpc.dsl.base.numbers import Exact, Extended
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node, without_elements

T = TypeVar("T")
# Each says whether a term has a value at every point of a box.
_Needs = list[Callable[[Box], bool]]


class CautiousGrounder(Grounder):
    """A grounder whose narrowings are exact at a point, and do nothing where a term may be
    undefined.

    An operand may have a column that stands in for it, so that `x < y` speaks of `y - x`. Those
    `stand_ins` have negative positions. Each of `ties` is an operand less its stand-in, and so is
    0.
    """

    def __init__(self, constants: Constants, domains: Box) -> None:
        super().__init__(constants, domains)
        self.stand_ins: list[int] = []
        self.ties: list[Sum] = []
        self._read: dict[Hashable, tuple[Quantity, _Needs]] = {}
        self._needs: _Needs = []

    def add_stand_ins(self, operands: Sequence[Node], space: ListedSpace) -> list[Quantity]:
        """Give each operand a temporary column that equals it, so that a search can bound the
        operand's value directly.

        Returns the operands as quantities for interval arithmetic.
        """
        found = [self.quantity(without_elements(operand), space) for operand in operands]
        self.stand_ins = [~place for place in range(len(found))]
        pairs = zip(found, self.stand_ins, strict=True)
        self.ties = [Sum(0, [(1, own), (-1, iv.ColumnValue(column))]) for own, column in pairs]
        return found

    def _with_own_needs(self, read: Callable[[], T]) -> tuple[T, _Needs]:
        """Call `read`, and return its result with the tests for being defined of the terms that it
        read, such as divisions.

        Those tests are not added to the list that was being collected before the call.
        """
        outer, self._needs = self._needs, []
        try:
            return read(), self._needs
        finally:
            self._needs = outer

    def narrowing(self, node: Node, holds: bool, space: ListedSpace) -> Narrowing:
        """A function that shrinks a box of domains, given that the formula has the truth value
        `holds`.

        A comparison in the formula shrinks nothing while one of its terms may be undefined in the
        box.
        """
        narrow, needs = self._with_own_needs(partial(super().narrowing, node, holds, space))
        self._needs += needs
        has_parts = isinstance(node, sx.Not | sx.Fold) or junction(node, holds)
        is_chosen = isinstance(node, sx.If) and not node.condition.has_variables
        return narrow if has_parts or is_chosen else partial(_if_defined, needs, narrow)

    def equal_sums(self, value: Sum) -> list[Sum]:
        """`value`, and equal sums in which an operand is replaced by the temporary column that
        `add_stand_ins` gave it.

        If the column s stands for `y - x`, then `x - y` is also `-s`.
        """
        sums = [value]
        for tie in self.ties:
            scale, leaf = tie.terms[0]
            shares = (own for own, part in value.terms if _is_same(part, leaf))
            if share := next(shares, 0):
                sums.append(Sum(0, [(1, value), (numbers.divide(-share, scale), tie)]))
        return sums

    def compared(self, difference: Sum, sense: str) -> Narrowing:
        """A function that shrinks a box of domains, given `difference sense 0`.

        It reads `!=` as `<` or `>`, and also shrinks the temporary columns that stand for operands.
        """
        senses = ("<", ">") if sense == "!=" else (sense,)
        cases = (
            [self._strictly_compared(form, each) for each in senses]
            for form in self.equal_sums(difference)
        )
        return partial(all_of, [partial(one_of, each) for each in cases])

    def _strictly_compared(self, difference: Sum, sense: str) -> Narrowing:
        """A function that shrinks a box of domains, given `difference sense 0`.

        Unlike the base class's, it finds the contradiction in `0 < 0` even if the difference may be
        a fraction.
        """
        narrow = super().compared(difference, sense)

        def tested(box: Box) -> None:
            """Raise `Contradiction` if the comparison fails on the whole box, else narrow it."""
            low, high = difference.interval(box)
            is_too_high = low > 0 or (low == 0 and sense == "<")
            is_too_low = high < 0 or (high == 0 and sense == ">")
            if (is_too_high and ">" not in sense) or (is_too_low and "<" not in sense):
                raise Contradiction
            narrow(box)

        return tested

    def other_formula(self, node: Node, holds: bool, space: ListedSpace) -> Narrowing:
        """A function that shrinks a box of domains, given that a formula such as `a xor b` has the
        truth value `holds`. It treats the formula as a 0/1 number."""
        return self.compared(Sum(-int(holds), [(1, self.quantity(node, space))]), "=")

    def quantity(self, node: Node, space: ListedSpace) -> Quantity:
        """An expression as a `Quantity` for interval arithmetic. It is cached, so that equal terms
        get the same object and cancel in a sum."""
        if not node.has_variables or isinstance(node, sx.Add | sx.Negate):
            return super().quantity(node, space)
        key = node, *space.indices.items()
        if key not in self._read:
            self._read[key] = self._with_own_needs(partial(self._new_quantity, node, space))
        self._needs += self._read[key][1]
        return self._read[key][0]

    def _new_quantity(self, node: Node, space: ListedSpace) -> Quantity:
        """Build the `Quantity`, for interval arithmetic, of an expression that is not cached yet.

        If it may be undefined, as a division may, a test for that is recorded too.
        """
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
        children, _ = self._with_own_needs(
            lambda: [self.quantity(c, space) for c in node.children()]
        )
        term = partial_term(node, self.constants, space) if is_partial else None
        operation = _Operation(self, node, plain, children, term)
        if is_partial:
            self._needs.append(operation.is_defined)
        return operation

    def _truth(self, node: Node, space: ListedSpace) -> Quantity:
        """The truth value of a formula, as a quantity that is 0 or 1."""
        sides, needs = self._with_own_needs(
            lambda: [self.narrowing(node, h, space) for h in (False, True)]
        )
        truth = _Truth(*sides)
        if needs:
            self._needs.append(partial(_is_defined_or_decided, truth, [(0, 0), (1, 1)], needs))
        return truth

    def _choice(self, node: sx.If, space: ListedSpace) -> Quantity:
        """An `if` whose condition has variables, as a `Quantity` for interval arithmetic.

        A branch is required to be defined only in boxes where the condition may choose it.
        """
        condition = self.quantity(node.condition, space)
        branches = []
        for branch, passed_over in ((node.then, (0, 0)), (node.otherwise, (1, 1))):
            value, needs = self._with_own_needs(partial(self.quantity, branch, space))
            branches.append(value)
            if needs:
                self._needs.append(partial(_is_defined_or_decided, condition, [passed_over], needs))
        return iv.Image(_chosen, [condition, *branches], all(each.whole for each in branches))


@dataclass(eq=False)
class _Operation(Quantity):
    """An operator's quantity: exact where its operands are fixed, and unbounded where undefined."""

    reader: CautiousGrounder
    node: Node
    plain: Quantity
    children: Sequence[Quantity]
    term: Partial | None

    def __post_init__(self) -> None:
        self.whole = self.plain.whole

    def is_defined(self, box: Box) -> bool:
        """Whether the term has a value at every point of the box."""
        if self.term is None:
            return True
        reach = [each.interval(box) for each in self.children[-len(self.term.operands) :]]
        return next(self.term.undefined_within(reach), None) is None

    def _best_quantity(self, box: Box) -> Quantity | None:
        """The `Quantity` that bounds this term in the box: its exact value if all operands are
        fixed, else the usual interval rule. None if it may be undefined."""
        if not self.is_defined(box):
            return None
        reach = [child.interval(box) for child in self.children]
        if any(low != high for low, high in reach):
            return self.plain
        values = [sx.Number(self.node.span, cast(Exact, low)) for low, _ in reach]
        at_the_point = sx.with_children(self.node, values)
        return Grounder(self.reader.constants, box).quantity(at_the_point, ListedSpace.single())

    def interval(self, box: Box) -> Interval:
        now = self._best_quantity(box)
        return now.interval(box) if now else iv.EVERYTHING

    def narrow(self, box: Box, low: Extended, high: Extended) -> None:
        """Shrink the box to where the term is in `low..high`, unless it may be undefined."""
        if now := self._best_quantity(box):
            now.narrow(box, low, high)


@dataclass(eq=False)
class _Truth(Quantity):
    """A formula's truth value, from the narrowings for its failing and its holding."""

    fails: Narrowing
    holds: Narrowing
    whole = True

    def interval(self, box: Box) -> Interval:
        return int(not _is_possible(self.fails, box)), int(_is_possible(self.holds, box))

    def narrow(self, box: Box, low: Extended, high: Extended) -> None:
        """Shrink the box by the formula or by its negation, if `low..high` leaves only one."""
        if low > 0 or high < 1:
            (self.holds if low > 0 else self.fails)(box)


def _if_defined(needs: _Needs, narrow: Narrowing, box: Box) -> None:
    """Shrink the box by `narrow`, but only if every test in `needs` says that its term is defined
    throughout the box."""
    if all(need(box) for need in needs):
        narrow(box)


def _is_defined_or_decided(
    condition: Quantity, deciding: Sequence[Interval], needs: _Needs, box: Box
) -> bool:
    """Whether some terms are safe in the box: all their tests in `needs` find them defined, or the
    interval of `condition` is one of `deciding`, so that their values do not matter."""
    return all(need(box) for need in needs) or condition.interval(box) in deciding


def _is_possible(narrowing: Narrowing, box: Box) -> bool:
    """Whether a narrowing finds no contradiction in the box, which it leaves unchanged."""
    try:
        narrowing(Overlay(box.__getitem__))
    except Contradiction:
        return False
    return True


def _is_same(first: Quantity, second: Quantity) -> bool:
    """Whether two quantities are one object, or the same column."""
    return first is second or (isinstance(first, iv.ColumnValue) and first == second)


def _parity(start: int, *parts: Interval) -> Interval:
    """The interval of `start` plus the truth values, modulo 2."""
    if any(low != high for low, high in parts):
        return 0, 1
    value = (start + sum(low > 0 for low, _ in parts)) % 2
    return value, value


def _chosen(condition: Interval, then: Interval, otherwise: Interval) -> Interval:
    """The interval of `if condition then … else …`."""
    return then if condition[0] > 0 else otherwise if condition[1] < 1 else iv.hull(then, otherwise)
