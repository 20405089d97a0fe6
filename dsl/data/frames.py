"""Reads pandas' Series and DataFrames by their labels. pandas itself is never imported."""

import math
import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

from ilpc.dsl.base.errors import counted, error
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.source import Span
from ilpc.dsl.data.known import Domains, KnownValues
from ilpc.dsl.data.scalars import Receiver
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node

# Up to here, a float that is whole is the integer that was meant.
_EXACT_FLOATS = 2**53


class Labelled(NamedTuple):
    """Values with a key each, or with no `keys` under pandas' default index 0, 1, 2, …."""

    keys: Sequence[object] | None
    values: Sequence[object]


class DefaultIndexed(sx.Items):
    """A list from under pandas' default index, which may be labels or only the rows' order."""

    __slots__ = ()


def is_pandas(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Series | pandas.DataFrame)


def as_plain(value: Any, receiver: Receiver, span: Span, keys_above: int) -> object:
    """Convert a pandas Series or DataFrame to plain Python data for a parameter or a set.

    The result is a list of a set's members, or a `Labelled`, which holds keys and values.
    `keys_above` counts the indices that the lists and dicts around `value` have already supplied.
    """
    wanted = receiver.wanted
    keys = None if wanted is None or wanted.keys is None else wanted.keys - keys_above
    if receiver.is_set and keys is not None and keys <= 0:
        return _as_members(value, receiver, span)
    if value.ndim == 1:
        return Labelled(_labels(value.index), _cells(value))
    fewest = wanted.fewest_keys - keys_above if wanted else 2
    return _frame_as_table(value, receiver, span, fewest if keys is None else keys)


def _as_members(value: Any, receiver: Receiver, span: Span) -> list[object]:
    """The members of a set: the values of a Series, or the rows of a DataFrame."""
    if value.ndim == 1:
        return _cells(value)
    if not _is_row_numbers(value.index):
        message = f"the rows of this DataFrame are the members of `{receiver.name}`"
        fix = "pass its `.index`, or its `.reset_index()`"
        raise error(f"{message}, so its index would be lost", span, fix)
    return [row[0] if len(row) == 1 else row for row in _rows(value)]


def _frame_as_table(frame: Any, receiver: Receiver, span: Span, keys: int) -> Labelled:
    """Read a DataFrame as a table whose key has `keys` parts.

    The values are one column, under the index or beside columns of keys, or else the whole frame as
    a matrix. A layout that is ambiguous is an error.
    """
    name, headings = receiver.name, frame.columns.tolist()
    index, levels = _labels(frame.index), frame.index.nlevels
    own = headings.index(name) if headings.count(name) == 1 else None
    fix = f'pass one column under its keys, as in `frame.set_index(keys)["{name}"]`'
    if own is not None and len(headings) > 1 and _is_row_numbers(frame.index):
        rows = _rows(frame)
        others = [row[:own] + row[own + 1 :] for row in rows]
        if len(headings) != keys + 1 or not all(isinstance(e, str) for k in others for e in k):
            raise error(f"the keys of `{name}` may be this DataFrame's index or columns", span, fix)
        return Labelled(others, [row[own] for row in rows])
    # A set with no value takes tuples of any length.
    is_open = receiver.wanted is None or receiver.wanted.keys is None
    if (levels == keys or (is_open and levels > keys)) and (own is not None or len(headings) == 1):
        return Labelled(index, _cells(frame.iloc[:, own or 0]))
    found = levels + frame.columns.nlevels
    if found != keys and not (is_open and found > keys and not _is_row_numbers(frame.index)):
        message = (
            f"`{name}` has {counted(max(keys, 0), 'key')}, "
            f"and the index and the columns of this DataFrame make {found}"
        )
        raise error(message, span, fix)
    columns = _labels(frame.columns)
    return Labelled(index, [Labelled(columns, row) for row in _rows(frame)])


def _is_row_numbers(index: Any) -> bool:
    """Whether `index` is pandas' default, or what is left of that after sorting or filtering."""
    return not any(index.names) and index.inferred_type in ("integer", "empty")


def _rows(frame: Any) -> list[tuple[object, ...]]:
    """The DataFrame's rows as tuples.

    They are read by columns, since pandas makes a row of integers and floats all floats.
    """
    columns = [_cells(column) for _, column in frame.items()]
    return list(zip(*columns, strict=True)) if columns else [()] * len(frame)


def _labels(index: Any) -> list[object] | None:
    """The labels of a pandas index, or None if it is the default 0, 1, 2, …."""
    is_default = isinstance(index, sys.modules["pandas"].RangeIndex)
    if is_default and (index.start, index.step) == (0, 1):
        return None
    return [_whole_as_int(label) for label in paced(index.tolist())]


def _cells(series: Any) -> list[object]:
    """The values of a Series as plain Python values, with None for each missing one."""
    pairs = zip(paced(series.tolist()), series.isna().tolist(), strict=True)
    return [None if is_missing else _whole_as_int(cell) for cell, is_missing in pairs]


def _whole_as_int(value: object) -> object:
    """`value`, or each part of a tuple, as an `int` if it is a float that is exactly whole.

    In pandas, one missing value turns a whole column of integers into floats.
    """
    if isinstance(value, tuple):
        return tuple(map(_whole_as_int, value))
    if isinstance(value, float) and math.isfinite(value) and abs(value) < _EXACT_FLOATS:
        return int(value) if value.is_integer() else value
    return value


def read_default_indices(name: str, table: Node, known: KnownValues, domains: Domains) -> Node:
    """Return `table` with each list that had pandas' default index 0, 1, 2, … keyed or left a list.

    Those numbers become keys if the declared index set, in `domains`, is just those numbers or is
    left for the data to decide. Otherwise the list is read by position, with a warning.
    """

    def read(node: Node, own: Domains) -> Node:
        """Return `node` with pandas' default index 0, 1, 2, … made into keys wherever it fits.

        `own` has the declared index sets of `node`. A list whose index does not fit them stays a
        list, with a warning.
        """
        if isinstance(node, sx.Keyed):
            entries = (
                sx.Entry(node.span, (*key, read(value, _domains_after(own, len(key)))))
                for *key, value in (entry.children() for entry in paced(node.operands))
            )
            return sx.Keyed(node.span, tuple(entries))
        if not isinstance(node, sx.Items):
            return node
        span, items = node.span, tuple(read(each, own[1:]) for each in paced(node.operands))
        if isinstance(node, DefaultIndexed) and items and domains:
            domain = own[0] if own else None
            if domain and (domain.is_free or set(domain.members) == set(range(len(items)))):
                labelled = (sx.Entry(span, (sx.Number(span, k), e)) for k, e in enumerate(items))
                return sx.Keyed(span, tuple(labelled))
            message = f"`{name}` is read by position, since its pandas index is just 0, 1, 2, …"
            fix = "give it the spec's indices as labels, or pass `.values.tolist()`"
            known.warn(message, span, fix)
        return sx.Items(span, items)

    return read(table, domains)


def _domains_after(domains: Domains, parts: int) -> Domains:
    """Drop from the front of a table's index sets, `domains`, those that a key of `parts` covers.

    `parts` is the length of the key. A set of pairs takes two of its parts.
    """
    while parts > 0 and domains:
        first = domains[0].members[0] if domains[0] and domains[0].members else None
        parts, domains = parts - (len(first) if isinstance(first, tuple) else 1), domains[1:]
    return domains
