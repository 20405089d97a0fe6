"""States the parts of an LP or MPS file in the language's own terms."""

from itertools import pairwise

from ilpc.dsl.base import numbers
from ilpc.dsl.base.errors import error
from ilpc.dsl.base.numbers import Exact, brief, is_finite, known_whole, magnitude
from ilpc.dsl.base.source import Span
from ilpc.dsl.tree import syntax as sx
from ilpc.formats.read.imported.parts import (
    ColumnsByName,
    Expression,
    GeneralConstraint,
    ImportedColumn,
    ImportedRow,
    OrderedSet,
    Restriction,
)


def formula(restriction: Restriction, columns: ColumnsByName) -> sx.Node:
    """The syntax tree of a row, a special ordered set or a general constraint."""
    if isinstance(restriction, ImportedRow):
        return _row_formula(restriction, columns)
    if isinstance(restriction, OrderedSet):
        return _ordered_set_formula(restriction, columns)
    return _function_formula(restriction, columns)


def tree(expression: Expression) -> sx.Node:
    """The syntax tree of a sum of terms, products and a constant."""
    span = expression.span
    parts = [_term(span, size, sx.Variable(span, name)) for name, size in expression.terms.items()]
    for (first, second), size in expression.products.items():
        factors = sx.Variable(span, first), sx.Variable(span, second)
        if size and first == second:
            parts.append(_term(span, size, sx.Power(span, factors[0], sx.Number(span, 2))))
        elif size:
            parts.append(_term(span, size, sx.Multiply(span, factors)))
    if expression.constant or not parts:
        parts.append(sx.Number(span, expression.constant))
    return _sum(span, parts)


def zero_or_within(name: str, column: ImportedColumn, span: Span) -> sx.Node | None:
    """The formula that keeps a semi-integer column out of the gap between 0 and its bounds.

    It is None if there is no gap.
    """
    low, high = numbers.ceil(column.low), numbers.floor(column.high)
    if low > high or (low <= 1 and high >= -1):
        return None
    zero, beyond, end = ("<=", ">=", low) if low > 1 else (">=", "<=", high)
    value = sx.Variable(span, name)
    cases = _compare(value, zero, 0), _compare(value, beyond, known_whole(end))
    return sx.Logic(span, cases, "or")


def _term(span: Span, size: Exact, part: sx.Node) -> sx.Node:
    """The syntax tree of `size * part`, with no factor of 1 and with the sign outside."""
    if magnitude(size) != 1:
        part = sx.Multiply(span, (sx.Number(span, magnitude(size)), part))
    return sx.Negate(span, part) if size < 0 else part


def _sum(span: Span, parts: list[sx.Node]) -> sx.Node:
    """The syntax tree of the sum of one or more parts."""
    return sx.Add(span, tuple(parts)) if len(parts) > 1 else parts[0]


def _compare(left: sx.Node, sense: str, right: Exact) -> sx.Node:
    """The syntax tree that compares `left` with the number `right`."""
    return sx.Compare(left.span, (left, sx.Number(left.span, right)), (sense,))


def _row_formula(row: ImportedRow, columns: ColumnsByName) -> sx.Node:
    """The syntax tree of a row: its comparison, under its indicator if it has one."""
    span, left = row.span, tree(row.left)
    if row.low == row.high and is_finite(row.low):
        holds = _compare(left, "=", row.low)
    elif is_finite(row.low) and is_finite(row.high):
        chain = sx.Number(span, row.low), left, sx.Number(span, row.high)
        holds = sx.Compare(span, chain, ("<=", "<="))
    elif is_finite(row.low):
        holds = _compare(left, ">=", row.low)
    elif is_finite(row.high):
        holds = _compare(left, "<=", row.high)
    else:
        holds = _compare(sx.Number(span, 0), "=", 0)
    if not row.indicator:
        return holds
    name, value, arrow, where = row.indicator
    if value not in (0, 1):
        raise error(f"an indicator is compared with 0 or 1, not {brief(value)}", where)
    switch = _binary(name, columns, where)
    switch = switch if value else sx.Not(where, switch)
    if arrow == "<-":
        return sx.Logic(span, (holds, switch), "->")
    return sx.Logic(span, (switch, holds), arrow)


def _is_binary(column: ImportedColumn) -> bool:
    """Whether the column's bounds allow no integer but 0 and 1."""
    return -1 < column.low <= 1 and column.high < 2


def _binary(name: str, columns: ColumnsByName, span: Span) -> sx.Node:
    """The syntax tree of the column `name`. It is an error if that column is not binary."""
    if not _is_binary(columns[name]):
        raise error(f"`{name}` must be binary here", span, "declare it binary")
    return sx.Variable(span, name)


def _ordered_set_formula(members: OrderedSet, columns: ColumnsByName) -> sx.Node:
    """The syntax tree of a special ordered set's condition.

    At most one member (SOS1), or at most two adjacent members (SOS2), may differ from 0.
    """
    span, weights = members.span, members.weights
    if len(weights) <= members.size:
        return _compare(sx.Number(span, len(weights)), "<=", members.size)
    names = sorted(weights, key=weights.__getitem__)
    used = [_is_not_zero(sx.Variable(span, name), columns[name]) for name in names]
    few = _compare(_sum(span, used), "<=", members.size)
    if members.size == 1:
        return few
    for first, second in pairwise(names):
        if weights[first] == weights[second]:
            message = f"`{first}` and `{second}` have the same weight, so this set has no order"
            raise error(message, span, "give each member its own weight")
    # A run of members that are not 0 starts at the first member, or after one that is 0.
    later = (sx.Logic(span, (here, sx.Not(span, before)), "and") for before, here in pairwise(used))
    return sx.Logic(span, (few, _compare(_sum(span, [used[0], *later]), "<=", 1)), "and")


def _is_not_zero(value: sx.Node, column: ImportedColumn) -> sx.Node:
    """A formula for `value != 0`: an inequality where the column's bounds allow that.

    An inequality takes one helper, and `!=` two.
    """
    if _is_binary(column):
        return value
    if column.low >= 0:
        return _compare(value, ">=", 1)
    return _compare(value, "<=", -1) if column.high <= 0 else _compare(value, "!=", 0)


def _function_formula(function: GeneralConstraint, columns: ColumnsByName) -> sx.Node:
    """The formula `result = f(arguments)` of a MAX, MIN, ABS, AND or OR constraint."""
    span, name, names = function.span, function.name, function.columns[1:]
    # Solvers write an infinite constant for "none".
    constants = [c for c in function.constants if is_finite(c) or (c > 0) != (name == "MIN")]
    takes_constants = name in ("MAX", "MIN")
    if not all(map(is_finite, constants)) or (constants and not takes_constants):
        raise error(f"{name} cannot take this constant", span)
    if not function.columns or not (names or constants) or (name == "ABS" and len(names) > 1):
        wanted = "one argument" if name == "ABS" else "its arguments"
        raise error(f"{name} needs a result and {wanted}", span)
    value: sx.Node
    if name in ("AND", "OR"):
        arguments = [_binary(each, columns, span) for each in names]
        value = sx.Logic(span, tuple(arguments), name.lower())
    else:
        arguments = [sx.Variable(span, each) for each in names]
        arguments += [sx.Number(span, each) for each in constants if is_finite(each)]
        value = sx.Apply(span, tuple(arguments), name.lower())
    if len(arguments) == 1 and name != "ABS":
        value = arguments[0]
    return sx.Compare(span, (sx.Variable(span, function.columns[0]), value), ("=",))
