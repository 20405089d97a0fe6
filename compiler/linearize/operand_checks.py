"""Checks the operands of partial operations: divisors, exponents and indices.

Where the bounds leave one in doubt, it is made safe and its term is noted. The pass then proves
that a guard keeps the made-up value from counting. With symbols it proves nothing, as the rows are
only said to hold where the spec compiles.
"""

import operator
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from math import prod

from ilpc.compiler.declare.missing_bounds import interval_of
from ilpc.compiler.families.listed_space import ListedArray
from ilpc.compiler.families.num import Num, equal, greatest, least, pointwise, vector
from ilpc.compiler.families.questions import proved_for_all, proved_or_rerun, whole_or_rerun
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.rules.column import as_column, narrowed
from ilpc.compiler.linearize.rules.comparison import comparison, step_function
from ilpc.compiler.linearize.rules.conjunction import conjunction
from ilpc.compiler.linearize.rules.look_up import Axis
from ilpc.compiler.linearize.rules.values import applied, encode, terms_of
from ilpc.compiler.model.columns import Bounds
from ilpc.compiler.model.listed_columns import ListedColumns
from ilpc.compiler.model.polynomial import Poly
from ilpc.dsl.base.errors import IlpcError, error
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node

_SPARSE = 4
_SMALL_BOX = 64


def checked_divisor(builder: Builder, term: sx.Apply, divisor: Poly) -> Poly:
    """The operator gives a divisor of 0 some value."""

    def excludes_zero(low: Num, high: Num) -> Num:
        return pointwise(operator.or_, low > 0, high < 0)

    node = term.operands[-1]
    if not node.has_variables:
        nonzero = pointwise(operator.ne, divisor.constant, 0)
        builder.space.require(nonzero, lambda _: error("division by zero", node.span))
    elif not divisor.terms and not isinstance(builder.columns, ListedColumns):
        fixed = divisor.constant
        return Poly(builder.space.branch(equal(fixed, 0), lambda _: 1, lambda _: fixed))
    return _checked(builder, term, node, divisor, excludes_zero, "divisor", "which includes 0")[0]


def checked_exponent(builder: Builder, term: sx.Power, exponent: Poly) -> Poly:
    node = term.exponent
    exponent = whole(builder, node, exponent, "an exponent")
    exponent, is_safe = _checked(
        builder, term, node, exponent, lambda low, _: low >= 0, "exponent", "below 0"
    )
    return exponent if is_safe else applied(builder, "max", exponent, Poly(0))


def checked_entries(
    builder: Builder, node: sx.Reference, array: ListedArray, indices: list[Poly]
) -> tuple[list[Num], list[Axis]]:
    """The entries or the columns that the indices can reach, with the last axis running fastest."""
    if not array.domain.size:
        builder.doubt(node)
        return [], []
    if _is_sparse(array, node):
        entries, position = _by_each_key(builder, node, array, indices)
        return entries, [Axis(position, len(entries))]
    choices: list[Sequence[Num]] = []
    axes = []
    for dimension, (written, index) in enumerate(zip(node.indices, indices, strict=True)):
        index = whole(builder, written, index, "an index")
        values: Sequence[Num] | None = None
        if written.has_variables:
            index, values = _among(builder, node, written, index, array.index_values[dimension])
        low, high = builder.bounds(index)
        count = whole_or_rerun(
            high - low + 1, f"the part of `{node.name}` that the index can reach"
        )
        reached = count * prod(map(len, choices))
        builder.constants.limits.check("steps", reached, "reading this table", node.span)
        choices.append(values or [low + step for step in range(count)])
        axes.append(Axis(index - low, count))
    return [_entry(builder, node, array, at) for at in product(*choices)], axes


def _is_sparse(array: ListedArray, node: sx.Reference) -> bool:
    """As the arcs of a graph are, among all pairs of its nodes."""
    if array.domain.shape is not None or sum(i.has_variables for i in node.indices) < 2:
        return False
    return prod(map(len, array.index_values)) > max(_SPARSE * array.domain.size, _SMALL_BOX)


def _by_each_key(
    builder: Builder, node: sx.Reference, array: ListedArray, indices: list[Poly]
) -> tuple[list[Num], Poly]:
    """The position is that of the one key that the indices equal, and 0 if there is none."""
    builder.doubt(node)
    indices = [
        whole(builder, *pair, "an index") for pair in zip(node.indices, indices, strict=True)
    ]
    reach = [[whole_or_rerun(end, "an index") for end in builder.bounds(i)] for i in indices]
    keys = array.keys_within(reach)

    def is_at(key: tuple[int, ...]) -> Poly:
        equal = (comparison(builder, i - part, "=") for i, part in zip(indices, key, strict=True))
        return conjunction(builder, list(equal))

    position = builder.merged(Poly.sum(is_at(key) * at for at, key in enumerate(keys) if at))
    entries: list[Num] = [array.items[array.positions[key]] for key in keys]
    return entries, as_column(builder, position, (0, len(keys) - 1)) if position.terms else position


def _among(
    builder: Builder, term: sx.Reference, node: Node, index: Poly, values: Sequence[int]
) -> tuple[Poly, Sequence[int] | None]:
    """An index that stays within the values, or if those are far apart, its place among them."""
    first, last = values[0], values[-1]
    index, is_safe = checked_index(builder, term, node, index, (first, last))
    if builder.is_strong and not is_safe:
        encode(builder, terms_of(builder, index), uses=len(values))
    low, high = builder.bounds(index)
    if not isinstance(values, range):
        start = pointwise(partial(bisect_left, values), low)
        stop = pointwise(partial(bisect_right, values), high)
        if proved_or_rerun((stop - start) * 2 < least(high, last) - greatest(low, first) + 1):
            builder.doubt(term)
            near = values[whole_or_rerun(start, "an index") : whole_or_rerun(stop, "an index")]
            return step_function(builder, index, near[1:], lambda passed: passed), near or [first]
    if not is_safe:
        index = applied(builder, "min", applied(builder, "max", index, Poly(first)), Poly(last))
    return index, None


def _entry(builder: Builder, node: sx.Reference, array: ListedArray, at: Sequence[Num]) -> Num:
    if array.domain.shape is None and not proved_for_all(exists := array.has(at, builder.space)):
        builder.doubt(node)
        if not proved_or_rerun(exists):
            return array.items[0]
    return builder.constants.look_up(node, at, builder.space)


def checked_index(
    builder: Builder, term: sx.Reference | sx.Element, node: Node, index: Poly, ends: Bounds
) -> tuple[Poly, bool]:
    def inside(low: Num, high: Num) -> Num:
        return pointwise(operator.and_, low >= ends[0], high <= ends[1])

    fault = f"but `{term.name}` has only {{}}..{{}}"
    return _checked(builder, term, node, index, inside, "index", fault, ends)


def whole(builder: Builder, node: Node, operand: Poly, what: str) -> Poly:
    builder.space.require(
        operand.is_whole(),
        lambda _: error(f"{what} must be whole", node.span, "divide with `div`"),
    )
    return operand.cleared(1)


def _checked(
    builder: Builder,
    term: Node,
    node: Node,
    operand: Poly,
    is_safe: Callable[[Num, Num], Num],
    what: str,
    fault: str,
    shown: Sequence[Num] = (),
) -> tuple[Poly, bool]:
    """The operand, and whether its bounds are safe. `fault` has a `{}` for each of `shown`."""
    low, high = builder.bounds(operand)
    is_doubtful = node.has_variables and not proved_for_all(is_safe(low, high))
    if is_doubtful and isinstance(builder.columns, ListedColumns):
        # Multiplying out loses what the written form shows, as that (x - y)^2 is not negative.
        written = interval_of(node, builder.constants, builder.columns, builder.space)
        lows, highs = (vector(ends) for ends in zip(*written, strict=True))
        scale = operand.denominator()
        ends = narrowed((low * scale, high * scale), (lows, highs), scale)
        # It says nothing of the value that is made up for an undefined part.
        doubted = builder.shop.doubted.get(builder.statement, ())
        if proved_for_all(is_safe(*ends)) and not any(part in doubted for part in node.walk()):
            return as_column(builder, operand, (lows, highs)), True
        builder.doubt(term)
    if is_doubtful:
        return operand, False

    def complaint(show: Callable[[Num], str]) -> IlpcError:
        return error(f"this {what} is {show(low)}, {fault.format(*map(show, shown))}", node.span)

    builder.space.require(is_safe(low, high), complaint)
    return operand, True
