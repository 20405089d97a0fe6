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
    """The instances disagree, so the rule must start again. Those with equal `keys` agree."""

    def __init__(self, keys: Sequence[Hashable]) -> None:
        self.keys = keys


class NeedsValues(Exception):
    """A step cannot be taken while the parameters are symbols. The message says which."""

    def __init__(self, what: str, parameters: Sequence[str] = ()) -> None:
        super().__init__(what, parameters)
        self.what = what
        self.parameters = parameters

    def at(self, statement: Statement | None, spec: Spec) -> Diagnostic:
        name = f"`{statement.label}`" if isinstance(statement, Constraint) else "this"
        span = statement.span if statement else None
        declared = [item for item in spec.declarations if isinstance(item, Declaration)]
        read = self.parameters or (names_read([statement]) if statement else None)
        wanted = _open_behind(declared, {item.name for item in declared} if read is None else read)
        if not wanted:
            message = f"{name} needs values: {self.what} is not worked out with symbols"
            return Diagnostic(message, span, "leave out --symbolic")
        return Diagnostic(
            f"{name} needs values: {self.what} depends on {', '.join(wanted)}",
            span,
            "fix those with -D name=value (the others stay symbols), or leave out --symbolic",
        )


def _open_behind(declared: Sequence[Declaration], names: Iterable[str]) -> list[str]:
    """The parameters and sets without a value that the names rest on, through any lets."""
    reached, found = set(names), []
    for item in reversed(declared):
        if item.name in reached:
            is_open = can_be_given(item) and not item.given
            found += [item.name] * is_open
            # A value takes the place of the default, but must fit the loop.
            reached |= names_read([replace(cast(Any, item), value=None) if is_open else item])
    return sorted(found)


class Varying:
    """A number that is not one known constant. `==` is structural; see `equal` for values."""

    def combine(self, function: Callable[..., Extended], operands: tuple[Num, ...]) -> Num:
        raise NotImplementedError

    def rerun_by_value(self) -> None:
        """Raise `Rerun`, if the instances are listed."""

    def parameters(self) -> list[str]:
        """The symbols that it depends on."""
        return []

    def with_last_index(self, index: Num) -> Num:
        """Of a symbolic column: another of its family."""
        raise NotImplementedError

    def has_fractions(self) -> bool:
        raise NotImplementedError

    def largest_bits(self) -> int:
        raise NotImplementedError

    def __add__(self, other: Num) -> Num:
        return self if _is(other, 0) else self.combine(operator.add, (self, other))

    def __sub__(self, other: Num) -> Num:
        return self if _is(other, 0) else self.combine(operator.sub, (self, other))

    def __rsub__(self, other: Num) -> Num:
        return -self if _is(other, 0) else self.combine(operator.sub, (other, self))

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
        raise TypeError("ask one of `questions.py` about a number that varies")


class Vector(Varying):
    """One entry an instance, not all the same: `vector` turns those into a plain number."""

    def __init__(self, items: Sequence[Extended]) -> None:
        self.items = items

    @cached_property
    def extent(self) -> tuple[Extended, Extended]:
        items = self.items
        return (items[0], items[-1]) if isinstance(items, range) else (min(items), max(items))

    def combine(self, function: Callable[..., Extended], operands: tuple[Num, ...]) -> Num:
        if len(operands) == 2 and not isinstance(operands[1], Varying):
            shortcut = self._with_constant(function, operands[1])
            if shortcut is not None:
                return shortcut
        streams = [each.items if isinstance(each, Vector) else repeat(each) for each in operands]
        return vector(paced_list(map(function, *streams)))

    def _with_constant(self, function: Callable[..., Extended], other: Extended) -> "Num | None":
        """The result, where it takes no pass over the entries."""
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
        raise Rerun(self.items)

    def has_fractions(self) -> bool:
        return not isinstance(self.items, range) and Ratio in set(map(type, self.items))

    def largest_bits(self) -> int:
        return max(map(largest_bits, self.extent))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Vector):
            return False
        mine, theirs = self.items, other.items
        return mine == theirs if type(mine) is type(theirs) else list(mine) == list(theirs)

    def __hash__(self) -> int:
        return hash((self.items[0], self.items[len(self.items) // 2], self.items[-1]))


_ORDERINGS = (operator.le, operator.lt, operator.ge, operator.gt)


def _is(value: Num, constant: int) -> bool:
    return type(value) is int and value == constant


def vector(items: Sequence[Extended]) -> Num:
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
    return value.items if isinstance(value, Vector) else [cast(Extended, value)] * size


def whole_entries(value: Num, size: int) -> Sequence[int]:
    """Those of a column, an index, a count, or a number of a finished row."""
    return cast(Sequence[int], entries(value, size))


def extent(value: Num) -> tuple[Extended, Extended]:
    """The least and the greatest entry."""
    return value.extent if isinstance(value, Vector) else (cast(Extended, value),) * 2


def whole_extent(value: Num) -> tuple[int, int]:
    """The same, where `whole_entries` applies."""
    return cast(tuple[int, int], extent(value))


def largest_size(value: Num) -> int:
    """The greatest absolute value of an entry."""
    return max(map(abs, whole_extent(value)))


def pointwise(function: Callable[..., Any], *operands: Num) -> Num:
    for operand in operands:
        if isinstance(operand, Varying):
            return operand.combine(function, operands)
    return cast(Extended, function(*operands))


def equal(first: Num, second: Num) -> Num:
    return pointwise(operator.eq, first, second)


def negated(condition: Num) -> Num:
    return pointwise(operator.not_, condition)


def least(first: Num, second: Num) -> Num:
    return pointwise(min, first, second)


def greatest(first: Num, second: Num) -> Num:
    return pointwise(max, first, second)


def absolute(value: Num) -> Num:
    return value if extent(value)[0] >= 0 else pointwise(abs, value)


def has_fractions(value: Num) -> bool:
    return value.has_fractions() if isinstance(value, Varying) else type(value) is Ratio


def denominator(value: Num) -> Num:
    return pointwise(numbers.denominator, value) if has_fractions(value) else 1


def as_whole(value: Num) -> Num:
    """A number that is known to be whole, in an integer type."""
    return pointwise(numbers.fast, value) if has_fractions(value) else value


def largest_bits(value: Num) -> int:
    """The length of the longest entry, or of a symbolic number's longest coefficient."""
    if isinstance(value, Varying):
        return value.largest_bits()
    return numbers.bit_length(cast(Exact, value))
