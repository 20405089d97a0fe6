"""Evaluates the parts of a spec that hold no variable, for all instances at once."""

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from typing import NamedTuple, cast

from ilpc.compiler.declare.operator import Operator
from ilpc.compiler.families import num
from ilpc.compiler.families.num import Num, equal, largest_bits, pointwise
from ilpc.compiler.families.questions import proved_for_all
from ilpc.compiler.families.space import Array, Nest, Space
from ilpc.dsl.base import numbers
from ilpc.dsl.base.errors import AlreadyReported, InternalFault, error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.members import Text
from ilpc.dsl.base.meter import Meter
from ilpc.dsl.base.source import Span
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node

COMPARISONS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
}


class Call(NamedTuple):
    """An operator applied to operands that hold no variable, in all instances of
    `space` at once."""

    constants: "Constants"
    node: Node
    space: Space

    @property
    def operands(self) -> list[Num]:
        return [self.constants.value(child, self.space) for child in self.node.children()]


class Sets(ABC):
    """The sets of a spec, and the loops over them.

    `listed_sets.py` implements this where the members are known, and `symbolic/` where they are
    not.
    """

    def __init__(self, constants: "Constants") -> None:
        self.constants = constants
        # What each named set was declared with.
        self.written: dict[str, Node] = {}

    @abstractmethod
    def declare(self, declaration: st.Set, space: Space) -> None:
        """Record a named set, which has one value for each instance of `space`."""

    @abstractmethod
    def steps(self, loop: Loop, space: Space, admit: Callable[[int], None]) -> Nest:
        """The steps of the loop's first clause, such as `i in S`, for each instance of `space`.

        Some that a later `where` would drop may be left out. `admit` is called with their number
        before they are built, to enforce the limit.
        """

    def text(self, member: Text, space: Space) -> Num:
        """The integer that represents a quoted string, such as a set's member `"red"`. With
        symbols, it depends on the sets that have no value yet."""
        return member

    def check_value(
        self, declaration: st.Declaration, value: Num, written: Node, space: Space
    ) -> None:
        """Raise an error if a declared constant has too many bits, or is not in its declared set.
        This default, for symbols, checks nothing."""
        return

    @abstractmethod
    def holds(self, node: sx.Belongs, space: Space) -> Num:
        """The truth value of `e in S`, for a constant e."""

    @abstractmethod
    def value(self, node: sx.OfSet, space: Space) -> Num:
        """The value of a function of a set, such as its size or a member's position."""

    @abstractmethod
    def runs_or_rerun(self, members: Node, space: Space) -> Sequence[tuple[Num, Num]] | None:
        """A set of integers as ascending, disjoint ranges `(low, high)`, or None if they are not
        known.

        If the instances have different numbers of ranges, the family is split and the rule starts
        again.
        """


class Constants:
    """Evaluates expressions, formulas and loops that hold no variable.

    `arrays` holds each declared name: a constant's values, or a variable's columns.
    """

    def __init__(
        self,
        limits: Limits,
        operators: Mapping[str, Operator],
        sets: Callable[["Constants"], Sets],
    ) -> None:
        """Start an evaluator of constant expressions, with no names declared yet. `sets` makes the
        object that evaluates its sets and loops."""
        self.sets = sets(self)
        self.limits = limits
        self.operators = operators
        self.meter = Meter(limits)
        self.arrays: dict[str, Array] = {}

    def value(self, node: Node, space: Space) -> Num:
        """The value of an expression in each instance of `space`. A formula is 0 or 1."""
        match node:
            case sx.Quoted():
                return self.sets.text(cast(Text, node.value), space)
            case sx.Number():
                return node.value
            case sx.Index():
                return space.indices[node.name]
            case sx.Constant() if not node.indices:
                return self.look_up(node, (), space)
            case sx.Constant():
                return self._applied("table", node, space)
            case sx.Add():
                return reduce(operator.add, (self.value(term, space) for term in node.operands))
            case sx.Negate():
                return -self.value(node.operand, space)
            case sx.Multiply():
                factors = (self.value(factor, space) for factor in node.operands)
                return reduce(partial(self.multiply, space=space, span=node.span), factors)
            case sx.Reciprocal():
                return pointwise(numbers.divide, 1, self.divisor(node.operand, space))
            case sx.Power():
                return self._applied("exponential", node, space)
            case sx.Apply():
                return self._applied(node.function, node, space)
            case sx.Fold() if node.function not in sx.QUANTIFIERS:
                return self._fold(node, space)
            case sx.OfSet():
                return self.sets.value(node, space)
            case sx.If():
                then, otherwise = (
                    partial(self.value, node.then),
                    partial(self.value, node.otherwise),
                )
                return space.branch(self.holds(node.condition, space), then, otherwise)
            case sx.Items():
                raise error("this is a list, where a number is needed", node.span)
        return pointwise(int, self.holds(node, space))

    def _applied(self, operator: str, node: Node, space: Space) -> Num:
        """The value of an operator at a node, by the operator's own `value`."""
        try:
            return self.operators[operator].value(Call(self, node, space))
        except num.Rerun:
            # Nothing could start it again in a declaration or a `where`.
            message = f"the value of `{operator}` must choose by `space.branch`, and never rerun"
            raise InternalFault(message) from None

    def holds(self, node: Node, space: Space) -> Num:
        """The truth value of a formula in each instance of `space`."""
        match node:
            case sx.Compare():
                sides = [self.value(operand, space) for operand in node.operands]
                links = map(
                    pointwise, map(COMPARISONS.__getitem__, node.operators), sides, sides[1:]
                )
                return reduce(partial(pointwise, operator.and_), links)
            case sx.Not():
                return num.negated(self.holds(node.operand, space))
            case sx.Logic():
                return self._connective(node, space)
            case sx.Belongs():
                return self.sets.holds(node, space)
            case sx.Fold() if node.function in sx.QUANTIFIERS:
                return self._quantifier(node, space)
        value = self.value(node, space)
        space.require(
            pointwise(operator.or_, equal(value, 0), equal(value, 1)),
            lambda show: error(f"a formula must be 0 or 1, but this is {show(value)}", node.span),
        )
        return equal(value, 1)

    def _connective(self, node: sx.Logic, space: Space) -> Num:
        """The truth value of `and`, `or`, `->`, `<->` or `xor`.

        Later operands are evaluated only where the earlier ones leave the answer open.
        """
        result = self.holds(node.operands[0], space)
        for operand in node.operands[1:]:
            following = partial(self.holds, operand)
            if node.operator == "<->":
                result = equal(result, following(space))
            elif node.operator == "xor":
                result = pointwise(operator.ne, result, following(space))
            elif node.operator == "or":
                result = space.branch(result, lambda _: True, following)
            else:
                result = space.branch(result, following, lambda _: node.operator == "->")
        return result

    def _quantifier(self, node: sx.Fold, space: Space) -> Num:
        """The truth value of a `forall` or an `exists`."""
        nest, is_forall = self.loop(node.loop, space), node.function == "forall"
        if not nest.space.size:
            return is_forall
        holds = self.holds(node.body, nest.space)
        found = nest.fold("sum", pointwise(int, num.negated(holds) if is_forall else holds))
        return found <= 0 if is_forall else found > 0

    def ends(self, node: Node, space: Space) -> tuple[Num, Num]:
        """The lower and the upper end of a range."""
        low, high = (self.whole(end, space, "the end of a range") for end in node.children())
        return low, high

    def parts(self, member: Node, space: Space) -> list[Num]:
        """The value of each part of a set's member, which may be a tuple."""
        return [self.whole(part, space, "a member") for part in sx.parts_of(member)]

    def whole(self, node: Node, space: Space, what: str) -> Num:
        """The value of an expression that must be an integer. `what` names it in the error."""
        value = self.value(node, space)
        if num.has_fractions(value):
            space.require(
                pointwise(numbers.is_whole, value),
                lambda show: error(
                    f"{what} must be whole, but this is {show(value)}",
                    node.span,
                    "round it with `floor` or `ceil`, or divide with `div`",
                ),
            )
        return num.as_whole(value)

    def element(self, node: sx.Reference, space: Space) -> Num:
        """A constant's value, or a variable's column, at the constant indices of a reference."""
        indices = [self.whole(index, space, "an index") for index in node.indices]
        return self.look_up(node, indices, space)

    def look_up(self, node: sx.Reference, indices: Sequence[Num], space: Space) -> Num:
        """A constant's value, or a variable's column, at indices that are already evaluated."""
        if node.name not in self.arrays:
            raise AlreadyReported
        return self.arrays[node.name].at(indices, space, node.name, node.span)

    def loop(self, loop: Loop, space: Space, limit: str = "steps") -> Nest:
        """The steps of a loop, for each instance of `space`.

        They are counted against the named `limit`, or against `steps` if a `where` may yet drop
        some.
        """
        if len(sx.binders(loop)) < len(loop):
            limit = "steps"
        nest = space.itself()
        for place in range(len(loop)):
            if nest.space.size:
                nest = nest.then(self.first_clause(loop[place:], nest.space, limit))
        return nest

    def first_clause(self, loop: Loop, space: Space, limit: str = "steps") -> Nest:
        """The steps of the loop's first clause alone: a range, a set or a `where`."""
        if not isinstance(loop[0], sx.Binder):
            return space.where(self.holds(loop[0], space))
        admit = partial(self.meter.steps, span=loop[0].span, limit=limit)
        return self.sets.steps(loop, space, admit)

    def multiply(self, first: Num, second: Num, space: Space, span: Span) -> Num:
        """The product of two numbers, which is refused if it would pass the limit on bits."""
        bits = largest_bits(first) + largest_bits(second)
        self.meter.bits(bits - 1, _result_count(space, first, second), span)
        return pointwise(numbers.fast, first * second) if bits > 64 else first * second

    def power(self, base: Num, exponent: Num, space: Space, span: Span) -> Num:
        """`base` to the `exponent`, which is refused if it is undefined or past the
        limit on bits."""
        if not proved_for_all(exponent >= 0):
            space.require(
                pointwise(operator.or_, pointwise(operator.ne, base, 0), exponent >= 0),
                lambda _: error("0 has no negative power", span),
            )
        bits = _largest_count_of_bits(pointwise(numbers.power_bits, base, exponent))
        self.meter.bits(bits, _result_count(space, base, exponent), span)
        return pointwise(numbers.power, base, exponent)

    def divisor(self, node: Node, space: Space) -> Num:
        """The value of an expression, which is refused if it is 0."""
        divisor = self.value(node, space)
        nonzero = pointwise(operator.ne, divisor, 0)
        space.require(nonzero, lambda _: error("division by zero", node.span))
        return divisor

    def _fold(self, node: sx.Fold, space: Space) -> Num:
        """The value of a `sum`, `prod`, `min` or `max` over a loop."""
        nest = self.loop(node.loop, space)
        if node.function in ("min", "max"):
            self.require_steps(node, nest, space)
        if not nest.space.size:
            return int(node.function == "prod")
        body = self.value(node.body, nest.space)
        if node.function == "prod":
            bits = nest.fold("sum", pointwise(numbers.power_bits, body, 1))
            self.meter.bits(_largest_count_of_bits(bits), space.size, node.span)
        return nest.fold(node.function, body)

    def require_steps(self, node: sx.Fold, nest: Nest, space: Space) -> None:
        """Raise an error if the loop of a `min` or `max` is empty in some instance."""
        space.require(
            nest.fold("sum", 1) > 0,
            lambda _: error(f"`{node.function}` of nothing: the range is empty", node.span),
        )


def _result_count(space: Space, *operands: Num) -> int:
    """How many numbers an operation on these operands makes: one, or one for each instance."""
    return space.size if any(isinstance(each, num.Vector) for each in operands) else 1


def _largest_count_of_bits(bits: Num) -> int:
    """The largest of the instances' bit counts. A symbolic count is taken as 0."""
    is_symbolic = isinstance(bits, num.Varying) and not isinstance(bits, num.Vector)
    return 0 if is_symbolic else cast(int, num.extent(bits)[1])
