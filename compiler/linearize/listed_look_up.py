"""An array at variable indices, where its elements are listed: `T[x]` and `x[y]` with numbers."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import partial
from itertools import product
from math import prod
from typing import cast

from ilpc.compiler.families.listed_space import ListedArray
from ilpc.compiler.families.num import Num, greatest, least, pointwise
from ilpc.compiler.families.questions import proved_for_all, proved_or_rerun, whole_or_rerun
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.monomials import with_product_columns
from ilpc.compiler.linearize.operand_checks import checked_index, whole
from ilpc.compiler.linearize.rules.column import as_column
from ilpc.compiler.linearize.rules.comparison import comparison, step_function
from ilpc.compiler.linearize.rules.conjunction import conjunction
from ilpc.compiler.linearize.rules.look_up import (
    Axis,
    entries_by_cases,
    hull,
    position_on,
    selected,
)
from ilpc.compiler.linearize.rules.series import Unrolled
from ilpc.compiler.linearize.rules.values import applied, by_cases, encode, terms_of
from ilpc.compiler.model.polynomial import Poly
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node

_SPARSE = 4
_SMALL_BOX = 64


def look_up_with_numbers(
    builder: Builder, node: sx.Reference, indices: list[Poly], as_products: bool
) -> Poly:
    """Lower an array at variable indices, `T[x]` or `x[y]`, when every parameter is a number.

    The strong formulation sums over the one-hot binaries of the indices if it can, and with
    `as_products` it leaves the products of `x[y]` in the result. Otherwise the operator `table` or
    `element` writes the rows.
    """
    array = cast(ListedArray, builder.constants.arrays[node.name])
    entries, axes = _reachable_entries(builder, node, array, indices)
    if not entries:
        return Poly()
    if builder.is_strong and (cases := entries_by_cases(builder, entries, axes)):
        if isinstance(node, sx.Constant):
            return by_cases(builder, cases)
        products = selected(builder, cases)
        if as_products:
            return products
        return as_column(builder, with_product_columns(builder, products), hull(builder, entries))
    position = position_on(builder, axes)
    if isinstance(node, sx.Constant):
        return builder.applied("table", Unrolled(list(map(Poly, entries))), position)
    return builder.applied("element", Unrolled(list(map(Poly.column, entries))), position)


def _reachable_entries(
    builder: Builder, node: sx.Reference, array: ListedArray, indices: list[Poly]
) -> tuple[list[Num], list[Axis]]:
    """The array's entries, or its columns, that the indices can reach within their bounds, as a
    flat list.

    Also returns the list's axes, each an index counted from 0 and a length. The last axis runs
    fastest.
    """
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
            index, values = _index_within(
                builder, node, written, index, array.index_values[dimension]
            )
        low, high = builder.bounds(index)
        count = whole_or_rerun(
            high - low + 1, f"the part of `{node.name}` that the index can reach"
        )
        reached = count * prod(map(len, choices))
        builder.constants.limits.check("steps", reached, "reading this table", node.span)
        choices.append(values or [low + step for step in range(count)])
        axes.append(Axis(index - low, count))
    return [_entry_at(builder, node, array, at) for at in product(*choices)], axes


def _is_sparse(array: ListedArray, node: sx.Reference) -> bool:
    """Whether the array has few of the keys in its box, as a graph has few of all possible arcs."""
    if array.domain.shape is not None or sum(i.has_variables for i in node.indices) < 2:
        return False
    return prod(map(len, array.index_values)) > max(_SPARSE * array.domain.size, _SMALL_BOX)


def _by_each_key(
    builder: Builder, node: sx.Reference, array: ListedArray, indices: list[Poly]
) -> tuple[list[Num], Poly]:
    """Look up a sparse array by comparing the variable indices with each key that they can reach.

    Returns the entries at those keys, and a polynomial for the position in that list of the key
    that the indices equal. It is 0 if they equal none.
    """
    builder.doubt(node)
    indices = [
        whole(builder, *pair, "an index") for pair in zip(node.indices, indices, strict=True)
    ]
    reach = [[whole_or_rerun(end, "an index") for end in builder.bounds(i)] for i in indices]
    keys = array.keys_within(reach)

    def is_at(key: tuple[int, ...]) -> Poly:
        """The truth value of the indices being this key."""
        equal = (comparison(builder, i - part, "=") for i, part in zip(indices, key, strict=True))
        return conjunction(builder, list(equal))

    position = builder.merged(Poly.sum(is_at(key) * at for at, key in enumerate(keys) if at))
    entries: list[Num] = [array.items[array.positions[key]] for key in keys]
    return entries, as_column(builder, position, (0, len(keys) - 1)) if position.terms else position


def _index_within(
    builder: Builder, term: sx.Reference, node: Node, index: Poly, values: Sequence[int]
) -> tuple[Poly, Sequence[int] | None]:
    """Clamp a variable index to the range of the array's index `values`. Returns it, and None.

    If those values have wide gaps, it returns the index's position among the values that it can
    reach, and the list of those.
    """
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


def _entry_at(builder: Builder, node: sx.Reference, array: ListedArray, at: Sequence[Num]) -> Num:
    """The array's entry at the constant indices `at`.

    If it has none there, its first entry is returned as a dummy, and the look-up is recorded as
    possibly undefined.
    """
    if array.domain.shape is None and not proved_for_all(exists := array.has(at, builder.space)):
        builder.doubt(node)
        if not proved_or_rerun(exists):
            return array.items[0]
    return builder.constants.look_up(node, at, builder.space)
