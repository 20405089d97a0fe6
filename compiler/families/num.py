"""Numbers that may differ between the instances of a family.

A rule is written as if for one instance, over `Num`: a plain number, a `Vector` with an entry for
each instance, or a symbolic expression. Where it must choose, it asks one of `questions.py`.
"""

import operator
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import repeat
from typing import Any, TypeAlias, cast

from ilpc.dsl.base import numbers
from ilpc.dsl.base.errors import Diagnostic
from ilpc.dsl.base.meter import paced_list
from ilpc.dsl.base.numbers import Exact, Extended, Ratio
from ilpc.dsl.tree.statements import (
    Constraint,
    Declaration,
    Spec,
    Statement,
    can_be_given,
    names_read,
)

Num: TypeAlias = "Extended | Varying"


class Rerun(Exception):
    """Raised where the instances of a family disagree on a choice that a rule must make.

    The rule then starts again on each group of instances with equal `keys`.
    """

    def __init__(self, keys: Sequence[Hashable]) -> None:
        """Ask to split the family into groups of instances, and start the rule again on each.

        `keys` has a key for each instance, and equal keys form a group. With symbols, it carries
        the condition to split by.
        """
        self.keys = keys


class NeedsValues(Exception):
    """Raised where a step cannot be taken while the parameters are symbols.

    `what` names the thing that is needed, and `parameters` the symbols that it depends on.
    """

    def __init__(self, what: str, parameters: Sequence[str] = ()) -> None:
        """Report that the thing that `what` describes needs values for the `parameters`."""
        super().__init__(what, parameters)
        self.what = what
        self.parameters = parameters

    def at(self, statement: Statement | None, spec: Spec) -> Diagnostic:
        """Turn this exception into the error message for `statement`, which cannot stay symbolic.

        The message names the parameters that the user should give values to.
        """
        name = f"`{statement.label}`" if isinstance(statement, Constraint) else "this"
        span = statement.span if statement else None
        declared = [item for item in spec.declarations if isinstance(item, Declaration)]
        read = names_read([statement]) if statement else {item.name for item in declared}
        if not (wanted := _open_parameters_behind(declared, self.parameters or read)):
            message = f"{name} needs values: {self.what} is not worked out with symbols"
            return Diagnostic(message, span, "leave out --symbolic")
        return Diagnostic(
            f"{name} needs values: {self.what} depends on {', '.join(wanted)}",
            span,
            "fix those with -D name=value (the others stay symbols), or leave out --symbolic",
        )


def _open_parameters_behind(declared: Sequence[Declaration], names: Iterable[str]) -> list[str]:
    """The parameters and sets without a value that `names` depend on, through any lets."""
    reached, found = set(names), []
    for item in reversed(declared):
        if item.name in reached:
            is_open = can_be_given(item) and not item.given
            if is_open:
                found.append(item.name)
            # A value takes the place of the default, but must fit the loop.
            reached |= names_read([replace(cast(Any, item), value=None) if is_open else item])
    return sorted(found)


class Varying:
    """A number that is not one known constant: a `Vector`, or a symbolic expression.

    Arithmetic and `<` work instance by instance. `==` compares forms; `equal` compares values.
    """

    def combine(self, function: Callable[..., Extended], operands: tuple[Num, ...]) -> Num:
        """Apply `function` to `operands`, instance by instance. This number is one of them."""
        raise NotImplementedError

    def rerun_by_value(self) -> None:
        """Have the family split into groups of instances in which this number has a single value.

        A `Vector` does so by raising `Rerun`, after which the current rule starts again on each
        group. This default, which symbolic formulas use, just returns: they have no listed values
        to split by.
        """

    def parameters(self) -> list[str]:
        """The names of the symbolic parameters that this number depends on."""
        return []

    def with_last_index(self, index: Num) -> Num:
        """This symbolic column with its last subscript replaced: `x[i, j]` gives `x[i, index]`."""
        raise NotImplementedError

    def has_fractions(self) -> bool:
        """Whether the number may be a fraction at some instance."""
        raise NotImplementedError

    def largest_bits(self) -> int:
        """The bit length of the longest entry, or of a formula's longest coefficient."""
        raise NotImplementedError

    def __add__(self, other: Num) -> Num:
        return self if _is_the_int(other, 0) else self.combine(operator.add, (self, other))

    def __sub__(self, other: Num) -> Num:
        return self if _is_the_int(other, 0) else self.combine(operator.sub, (self, other))

    def __rsub__(self, other: Num) -> Num:
        return -self if _is_the_int(other, 0) else self.combine(operator.sub, (other, self))

    def __mul__(self, other: Num) -> Num:
        if type(other) is int and -1 <= other <= 1:
            return self if other == 1 else -self if other else 0
        return self.combine(operator.mul, (self, other))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Num:
        return self.combine(operator.neg, (self,))

    def __le__(self, other: Num) -> Num:
        return self.combine(operator.le, (self, other))

    def __lt__(self, other: Num) -> Num:
        return self.combine(operator.lt, (self, other))

    def __ge__(self, other: Num) -> Num:
        return self.combine(operator.ge, (self, other))

    def __gt__(self, other: Num) -> Num:
        return self.combine(operator.gt, (self, other))

    def __bool__(self) -> bool:
        """Refuse a plain `if`, since the answer may differ between instances."""
        raise TypeError("ask one of `questions.py` about a number that varies")


class Vector(Varying):
    """A number with one entry for each instance. `vector` makes equal entries a plain number."""

    def __init__(self, items: Sequence[Extended]) -> None:
        """Make a number whose value at instance k of a family is `items[k]`."""
        self.items = items

    @cached_property
    def extent(self) -> tuple[Extended, Extended]:
        """The least and the greatest entry."""
        items = self.items
        return (items[0], items[-1]) if isinstance(items, range) else (min(items), max(items))

    def combine(self, function: Callable[..., Extended], operands: tuple[Num, ...]) -> Num:
        """Apply `function` to `operands`, entry by entry."""
        if len(operands) == 2 and not isinstance(operands[1], Varying):
            shortcut = self._shortcut(function, operands[1])
            if shortcut is not None:
                return shortcut
        streams = [each.items if isinstance(each, Vector) else repeat(each) for each in operands]
        return vector(paced_list(map(function, *streams)))

    def _shortcut(self, function: Callable[..., Extended], other: Extended) -> "Num | None":
        """Compute `function(self, other)` without visiting every entry, or else return None.

        It can shift a range, and settle a comparison, min or max from the least and the greatest
        entry.
        """
        items = self.items
        shifts = function in (operator.add, operator.sub) and type(other) is int
        if shifts and isinstance(items, range):
            start = cast(int, function(items.start, other))
            return Vector(range(start, start + len(items)))
        if function in _ORDERINGS or function in (min, max):
            at_least, at_most = (function(end, other) for end in self.extent)
            if at_least == at_most:
                return at_least
            if function in (min, max) and (at_least, at_most) == self.extent:
                return self
        return None

    def rerun_by_value(self) -> None:
        """Always raise `Rerun`, to split the family into groups of instances with equal entries.

        The current rule then starts again on each group, where this number is a plain constant.
        """
        raise Rerun(self.items)

    def has_fractions(self) -> bool:
        """Whether any entry is a fraction."""
        return not isinstance(self.items, range) and Ratio in set(map(type, self.items))

    def largest_bits(self) -> int:
        """The bit length of the least or of the greatest entry, whichever is longer."""
        return max(map(largest_bits, self.extent))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Vector):
            return False
        mine, theirs = self.items, other.items
        return mine == theirs if type(mine) is type(theirs) else list(mine) == list(theirs)

    def __hash__(self) -> int:
        return hash((self.items[0], self.items[len(self.items) // 2], self.items[-1]))


_ORDERINGS = (operator.le, operator.lt, operator.ge, operator.gt)


def _is_the_int(value: Num, constant: int) -> bool:
    """Whether `value` is a plain `int` that equals `constant`."""
    return type(value) is int and value == constant


def vector(items: Sequence[Extended]) -> Num:
    """A `Vector` of `items`, or a plain number if they are all equal."""
    first = items[0]
    if first == items[-1] and first == items[len(items) // 2] and items.count(first) == len(items):
        return first
    return Vector(items)


def gather(items: Sequence[Extended], positions: Num) -> Num:
    """`items[positions]`, instance by instance."""
    if not isinstance(positions, Vector):
        return items[cast(int, positions)]
    wanted = cast(Sequence[int], positions.items)
    if isinstance(wanted, range):
        return vector(items[wanted.start : wanted.stop])
    return vector(paced_list(map(items.__getitem__, wanted)))


def entries(value: Num, size: int) -> Sequence[Extended]:
    """List the value of a `Num` at each of `size` instances. A plain number is repeated."""
    return value.items if isinstance(value, Vector) else [cast(Extended, value)] * size


def whole_entries(value: Num, size: int) -> Sequence[int]:
    """The value at each of `size` instances, of a number that the caller knows to be whole.

    Columns, indices, counts and the numbers of a finished row are whole.
    """
    return cast(Sequence[int], entries(value, size))


def extent(value: Num) -> tuple[Extended, Extended]:
    """The least and the greatest value over all instances."""
    return value.extent if isinstance(value, Vector) else (cast(Extended, value),) * 2


def whole_extent(value: Num) -> tuple[int, int]:
    """The least and the greatest value of a number that the caller knows to be whole."""
    return cast(tuple[int, int], extent(value))


def largest_size(value: Num) -> int:
    """The greatest absolute value that a whole number has at any instance."""
    return max(map(abs, whole_extent(value)))


def pointwise(function: Callable[..., Any], *operands: Num) -> Num:
    """Apply a function of plain numbers to `operands`, instance by instance."""
    for operand in operands:
        if isinstance(operand, Varying):
            return operand.combine(function, operands)
    return cast(Extended, function(*operands))


def equal(first: Num, second: Num) -> Num:
    """The condition that two numbers have the same value, instance by instance."""
    return pointwise(operator.eq, first, second)


def negated(condition: Num) -> Num:
    """The logical opposite of a condition, instance by instance."""
    return pointwise(operator.not_, condition)


def least(first: Num, second: Num) -> Num:
    """The smaller of two numbers, instance by instance."""
    return pointwise(min, first, second)


def greatest(first: Num, second: Num) -> Num:
    """The larger of two numbers, instance by instance."""
    return pointwise(max, first, second)


def absolute(value: Num) -> Num:
    """The absolute value of a plain number or a `Vector`, instance by instance."""
    return value if extent(value)[0] >= 0 else pointwise(abs, value)


def has_fractions(value: Num) -> bool:
    """Whether the value is a fraction at some instance, or with symbols is not proved whole."""
    return value.has_fractions() if isinstance(value, Varying) else type(value) is Ratio


def denominator(value: Num) -> Num:
    """A positive whole number whose product with `value` is whole, instance by instance."""
    return pointwise(numbers.denominator, value) if has_fractions(value) else 1


def as_whole(value: Num) -> Num:
    """Convert a number that is known to be whole to an integer type."""
    return pointwise(numbers.fast, value) if has_fractions(value) else value


def largest_bits(value: Num) -> int:
    """The bit length of a number, a `Vector`'s longest entry or a formula's longest coefficient."""
    if isinstance(value, Varying):
        return value.largest_bits()
    return numbers.bit_length(cast(Exact, value))
