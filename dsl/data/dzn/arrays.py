"""Gives MiniZinc's arrays their keys, or their shape."""

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

import gmpy2

from ilpc.dsl.base.errors import counted, error
from ilpc.dsl.base.meter import Meter, paced
from ilpc.dsl.base.numbers import brief, is_whole
from ilpc.dsl.base.source import Span
from ilpc.dsl.data.scalars import Receiver
from ilpc.dsl.tree.syntax import Entry, Interval, Items, Keyed, Members, Node, Number, parts_of


class Axis(NamedTuple):
    """An index set. One that only the model defines has no `members`, and is known by `names`."""

    members: Node | None
    names: tuple[str, ...] = ()


def listed(span: Span, labels: list[Node], values: list[Node]) -> Node:
    """`[a, b]`, `[A: a, B: b]`, or `[0: a, b]`, which counts on from its first index."""
    if not labels:
        return Items(span, tuple(values))
    first = labels[0]
    if len(labels) == 1 and isinstance(first, Number):
        labels = [first, *(Number(v.span, first.value + k) for k, v in enumerate(values) if k)]
    if len(labels) != len(values):
        raise error("some of these values have no index", span, "give each value its index")
    pairs = paced(zip(labels, values, strict=True))
    return Keyed(span, tuple(Entry(key.span, (*parts_of(key), value)) for key, value in pairs))


def matrix(span: Span, rows: list[tuple[list[Node], list[Node]]]) -> Node:
    """Each row is its labels and its values. A side with no labels counts from 1."""
    columns = rows.pop(0)[0] if rows and not rows[0][1] else []
    width = len(columns or (rows[0][1] if rows else ()))
    for labels, values in paced(rows):
        start = (labels or values)[0].span
        if len(values) != width:
            raise error(f"this row has {counted(len(values), 'value')}, not {width:,}", start)
        if len(labels) != len(rows[0][0]):
            raise error("some rows have an index, and some have none", start)
    lists = [Items(values[0].span, tuple(values)) for _, values in rows]
    if not columns and not (rows and rows[0][0]):
        return Items(span, tuple(lists))
    entries = []
    for row, (labels, values) in enumerate(rows, 1):
        for column, value in enumerate(paced(values), 1):
            down = labels[0] if labels else Number(value.span, row)
            across = columns[column - 1] if columns else Number(value.span, column)
            entries.append(Entry(value.span, (*parts_of(down), *parts_of(across), value)))
    return Keyed(span, tuple(entries))


def shaped(span: Span, axes: list[Axis], content: Items, is_flat: bool, receiver: Receiver) -> Node:
    """`array2d(rows, columns, content)` and its like. The last index runs fastest."""
    values = content.operands
    if not is_flat:
        values = tuple(value for row in content.operands for value in row.children())
    keys = [
        _keys(axis.members, len(values), receiver.meter) if axis.members else None for axis in axes
    ]
    sizes = [None if each is None else len(each) for each in keys]
    if not is_flat and len(axes) == 2 and sizes == [None, None]:
        sizes[0] = len(content.operands)
    shape = _shape(sizes, axes, len(values), span)
    if prod(shape) != len(values):
        needed = " × ".join(map(brief, shape))
        message = f"the index sets need {needed} values, and the list has {len(values):,}"
        raise error(message if values else "the list is empty, and no index set is", content.span)
    if not values:
        return Items(span, ())
    if None in keys or receiver.is_set:
        return _nested(span, values, shape)
    pairs = zip(product(*filter(None, keys)), paced(values), strict=True)
    return Keyed(span, tuple(Entry(value.span, (*key, value)) for key, value in pairs))


def as_indices(members: tuple[Node, ...]) -> tuple[Node, ...]:
    """To MiniZinc `{3, 1, 2}` is `1..3`, and a list over it starts at 1."""
    numbers = {each.value: each for each in members if isinstance(each, Number)}
    is_a_range = len(numbers) == len(members) > 0 and max(numbers) - min(numbers) < len(numbers)
    return tuple(numbers[value] for value in sorted(numbers)) if is_a_range else members


def _keys(members: Node, values: int, meter: Meter) -> list[Node]:
    ranges = sum(isinstance(part, Interval) for part in members.walk())
    meter.steps(ranges * values, members.span)
    keys = list(dict.fromkeys(_walked(members, values)))
    numbers = [key for key in keys if isinstance(key, Number)]
    # In MiniZinc a set of integers has no order but theirs.
    return [*sorted(numbers, key=lambda key: key.value)] if len(numbers) == len(keys) else keys


def _walked(members: Node, values: int) -> Iterator[Node]:
    if isinstance(members, Members):
        for member in members.operands:
            yield from _walked(member, values)
    elif isinstance(members, Interval):
        low, high = (end.value for end in members.operands if isinstance(end, Number))
        if not (is_whole(low) and is_whole(high)):
            raise error("the ends of a range are integers", members.span)
        count = int(high - low + 1)
        if count > values > 0:
            message = (
                f"this range has {brief(count)} indices, and the list {counted(values, 'value')}"
            )
            raise error(message, members.span)
        # Of an empty list's range it matters only whether it is empty too.
        keys = range(int(low), int(high) + 1)[: values or 1]
        yield from (Number(members.span, key) for key in paced(keys))
    else:
        yield members


def _shape(sizes: list[int | None], axes: list[Axis], values: int, span: Span) -> list[int]:
    """Unknown sizes follow from the number of values if they are all of the same set."""
    unknown = [axis.names for axis, size in zip(axes, sizes, strict=True) if size is None]
    known = prod(size for size in sizes if size is not None)
    if len(set(unknown)) > 1 and values:
        message = "the shape is not known, since this file does not give the index sets"
        raise error(message, span, "write ranges such as `1..3` in their place")
    each = int(gmpy2.iroot(values // known, len(unknown))[0]) if unknown and known else 0
    return [each if size is None else size for size in sizes]


def _nested(span: Span, values: Sequence[Node], shape: list[int]) -> Node:
    for size in reversed(shape[1:]):
        starts = paced(range(0, len(values), size))
        values = [
            Items(values[start].span, tuple(values[start : start + size])) for start in starts
        ]
    return Items(span, tuple(values))
