"""MiniZinc's arrays: an index set for each dimension, and the values in row-major order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from math import prod
from typing import NamedTuple, TypeAlias

import gmpy2

from ilpc.dsl.base.errors import counted, error
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import brief
from ilpc.dsl.base.source import Span
from ilpc.dsl.data.dzn.sets import Enums
from ilpc.dsl.data.known import Domains, Key, key_of, node_of
from ilpc.dsl.tree.syntax import Node, Number, Word, parts_of


class IndexSet(NamedTuple):
    """The indices of one dimension of an array. That of a plain list has a `size` and no `keys`.

    An index set that depends on the `unknown` name may lack its size too. Of a range such as
    `0..n`, the `low` or the `high` end is known all the same. `is_argument` says that `arrayNd` was
    given the set.
    """

    span: Span
    size: int | None
    keys: Sequence[Node] | None = None
    is_argument: bool = False
    unknown: str | None = None
    low: int | None = None
    high: int | None = None


@dataclass(frozen=True)
class DznArray:
    """A MiniZinc array: an index set for each dimension, and the values in row-major order."""

    span: Span
    axes: Sequence[IndexSet]
    values: Sequence["Value"]

    @cached_property
    def by_key(self) -> dict[tuple[Key, ...], "Value"]:
        """The values by their tuple of indices. It is an error if an index set is unknown."""
        if any(axis.unknown for axis in self.axes):
            raise error("the index sets of this array are not known", self.span)
        sides = [
            [tuple(map(key_of, parts_of(key))) for key in axis.keys]
            if axis.keys is not None
            else [(place,) for place in range(1, (axis.size or 0) + 1)]
            for axis in self.axes
        ]
        keys = (sum(parts, ()) for parts in paced(product(*sides)))
        return dict(zip(keys, self.values, strict=True))


Value: TypeAlias = Node | DznArray
# The labels of a row or a list, and its values.
ArrayRow: TypeAlias = tuple[list[Node], list[Value]]


def plain_array(span: Span, values: Sequence[Value]) -> DznArray:
    """An array with one dimension, indexed from 1."""
    return DznArray(span, [IndexSet(span, len(values))], values)


def from_list(span: Span, row: ArrayRow, enums: Enums) -> DznArray:
    """The array for `[a, b]`, `[A: a, B: b]`, or `[0: a, b]`, which counts on from its index."""
    labels, values = row
    if len(labels) == 1 and len(values) > 1:
        labels = _labels_from(labels[0], values, enums)
    if labels and len(labels) != len(values):
        raise error("some of these values have no index", span, "give each value its index")
    axis, order = _sorted_axis(span, labels, len(values), enums)
    return DznArray(span, [axis], [values[place] for place in order] if labels else values)


def _labels_from(first: Node, values: list[Value], enums: Enums) -> list[Node]:
    """Labels for `values` that count on from `first`: integers, or the names of its enum."""
    following: Sequence[Key] = ()
    if isinstance(first, Number):
        following = [first.value + step for step in range(1, len(values))]
    elif isinstance(first, Word) and (places := enums.places([first.text], first.span)):
        following = list(places)[places[first.text] :]
    return [first, *map(node_of, following, (value.span for value in values[1:]))]


def _sorted_axis(
    span: Span, labels: list[Node], size: int, enums: Enums
) -> tuple[IndexSet, list[int]]:
    """Sort the index labels of one dimension of an array, such as the 3 and 1 of `[3: a, 1: b]`.

    Returns the sorted index set, and for each of its members the position in `labels`. Without
    labels, the dimension only has its `size`. A repeated label is an error.
    """
    if not labels:
        return IndexSet(span, size), list(range(size))
    keys: dict[Key, Node] = {}
    for label in paced(labels):
        if key_of(label) in keys:
            note = f"the first is at {keys[key_of(label)].span.place}"
            raise error("this index is given twice", label.span, notes=[note])
        keys[key_of(label)] = label
    order = enums.order(list(keys), span)
    return IndexSet(span, size, [labels[place] for place in order]), order


def matrix(span: Span, rows: list[ArrayRow], enums: Enums) -> DznArray:
    """The array for `[| … | … |]`, in which the rows or the columns may have labels."""
    columns = rows.pop(0)[0] if rows and not rows[0][1] else []
    width = len(columns or (rows[0][1] if rows else ()))
    for labels, values in paced(rows):
        start = (labels[0] if labels else values[0]).span
        if len(values) != width:
            raise error(f"this row has {counted(len(values), 'value')}, not {width:,}", start)
        if len(labels) != len(rows[0][0]):
            raise error("some rows have an index, and some have none", start)
    row_labels = [label for labels, _ in rows for label in labels]
    down, row_order = _sorted_axis(span, row_labels, len(rows), enums)
    across, order = _sorted_axis(span, columns, width, enums)
    cells = [rows[row][1][column] for row in paced(row_order) for column in order]
    return DznArray(span, [down, across], cells)


def stacked(span: Span, layers: list[DznArray]) -> DznArray:
    """The array with three dimensions for `[| |…|…|, |…|…| |]`, from its layers."""
    for layer in layers:
        if any(axis.keys for axis in layer.axes):
            raise error("an array with three dimensions has no labels", layer.span)
        if [axis.size for axis in layer.axes] != [axis.size for axis in layers[0].axes]:
            raise error("this layer has another shape than the first", layer.span)
    values = [value for layer in layers for value in layer.values]
    return DznArray(span, [IndexSet(span, len(layers)), *layers[0].axes], values)


def reshaped(span: Span, axes: list[IndexSet], content: DznArray) -> DznArray:
    """The values of `content` under new index sets, as `array2d(rows, columns, content)` gives."""
    sizes = [axis.size for axis in axes if axis.size is not None]
    if len(sizes) == len(axes) or prod(sizes) > len(content.values) > 0:
        _require_values(sizes, content)
    elif len(content.axes) == len(axes) > 1 and not sizes:
        # The literal's own rows and columns are all that is known of the shape.
        axes = [axis._replace(size=own.size) for axis, own in zip(axes, content.axes, strict=True)]
    return DznArray(span, axes, content.values)


def _require_values(shape: Sequence[int], content: DznArray) -> None:
    """Raise an error unless `content` has as many values as `shape` needs."""
    count = len(content.values)
    if prod(shape) != count:
        needed = " × ".join(map(brief, shape))
        message = f"the index sets need {needed} values, and the list has {count:,}"
        raise error(message if count else "the list is empty, and no index set is", content.span)


def with_sizes(array: DznArray, domains: Domains) -> DznArray:
    """The array with a size filled in for each dimension whose index set has no value.

    A size comes from the number of values, or from `domains`, the index sets that the spec
    declares. It is an error if the sizes cannot be found or do not fit the values.
    """
    axes, count = list(array.axes), len(array.values)
    if all(axis.size is not None for axis in axes):
        return array
    if _distinct_unknowns(axes) > 1 or not count:
        for place, domain in enumerate(domains):
            if domain and axes[place].size is None:
                own, size = axes[place].unknown, len(domain.members)
                axes = [axis._replace(size=size) if axis.unknown == own else axis for axis in axes]
    if _distinct_unknowns(axes) > 1 and count:
        message = "the shape is not known, since neither the spec nor its data give the index sets"
        raise error(message, array.span, "write ranges such as `1..3` in their place")
    known = prod(axis.size for axis in axes if axis.size is not None)
    missing = sum(axis.size is None for axis in axes)
    each = int(gmpy2.iroot(count // known, missing)[0]) if missing and known else 0
    axes = [axis._replace(size=each) if axis.size is None else axis for axis in axes]
    _require_values([axis.size or 0 for axis in axes], array)
    return replace(array, axes=axes)


def _distinct_unknowns(axes: list[IndexSet]) -> int:
    """How many different index sets among `axes` have no known size."""
    return len({axis.unknown for axis in axes if axis.size is None})
