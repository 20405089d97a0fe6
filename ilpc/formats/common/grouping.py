"""Rows in reading order: under the statement that made them, instance by instance."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain
from operator import itemgetter
from typing import TypeAlias, TypeVar, cast

from ilpc.compiler.families.listed_space import ListedSpace
from ilpc.compiler.model.system import Model, RowBlock
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact, magnitude
from ilpc.dsl.tree.statements import Statement
from ilpc.dsl.tree.tables import statement_at

T = TypeVar("T")
# Of a positive and of a negative term.
Signs: TypeAlias = tuple[str, str]
FIRST, LATER = ("", "-"), (" + ", " - ")
# What was made of each row, after the row's sort key.
_Keyed: TypeAlias = Iterable[tuple[tuple[int, ...], T]]


def grouped(
    model: Model, make: Callable[[RowBlock, int], Iterable[T]]
) -> Iterator[tuple[Statement | None, Iterable[T] | None]]:
    """Each statement with what `make` gives for its rows, in reading order.

    `make` takes a block and the position of its first row, and gives an item for each row. A
    constraint with no rows is listed too, with None.
    """
    groups: dict[Statement | None, list[_Keyed[T]]] = {each: [] for each in model.spec.constraints}
    first = 0
    for block in paced(model.blocks):
        keyed = zip(_sort_keys(block), make(block, first), strict=True)
        first += block.space.size
        for line, part in block.origin.by_line(block.space, keyed, ([row] for row in keyed)):
            groups.setdefault(statement_at(line), []).append(part)
    for statement, parts in groups.items():
        rows: _Keyed[T] = chain.from_iterable(parts)
        # Digits keep their order, which is their weight.
        if not model.radices:
            rows = sorted(paced(rows), key=itemgetter(0))
        yield statement, map(itemgetter(1), rows) if parts else None


def _sort_keys(block: RowBlock) -> Iterator[tuple[int, ...]]:
    """A key for each row, which puts the rows that define helpers first, the rest by index."""
    key = (1, *block.space.indices.values()) if block.defines is None else (0, block.defines)
    return cast(ListedSpace, block.space).tuples(key)


def signed_terms(
    terms: Mapping[int, Exact],
    name: Callable[[int], str],
    number: Callable[[Exact], str],
    times: str,
) -> Iterator[str]:
    """`2*x`, ` - y`, ` + z`: the pieces of a sum as a person writes it."""
    if not terms:
        yield "0"
    for position, (column, coefficient) in enumerate(terms.items()):
        yield signed_factor(coefficient, LATER if position else FIRST, number, times) + name(column)


def signed_factor(
    coefficient: Exact, signs: Signs, number: Callable[[Exact], str], times: str
) -> str:
    """The text before a column's name in a sum, such as ` - 2*`. A factor of 1 is left out."""
    factor = "" if magnitude(coefficient) == 1 else number(magnitude(coefficient)) + times
    return signs[coefficient < 0] + factor
