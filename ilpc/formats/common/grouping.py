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
from ilpc.dsl.tree.tables import Stretch

T = TypeVar("T")
# Of a positive and of a negative term.
Signs: TypeAlias = tuple[str, str]
FIRST, LATER = ("", "-"), (" + ", " - ")
# A block, or with None one row of a table, and what was made of it.
_Part: TypeAlias = tuple[RowBlock | None, Iterable[T]]


def grouped(
    model: Model, make: Callable[[RowBlock, int], Iterable[T]]
) -> Iterator[tuple[Statement | None, Iterable[T] | None]]:
    """`make` is given a block and its first row's position, and makes something of each row.

    A constraint with no rows is listed too, with None.
    """
    groups: dict[Statement | None, list[_Part[T]]] = {each: [] for each in model.spec.constraints}
    first = 0
    for block in paced(model.blocks):
        made, statement = make(block, first), block.origin.statement
        first += block.space.size
        if isinstance(statement, Stretch):
            for place, each in enumerate(paced(made)):
                groups[block.origin.at(block.space, place).statement].append((None, [each]))
        else:
            groups.setdefault(statement, []).append((block, made))
    for statement, parts in groups.items():
        rows: Iterable[T] = chain.from_iterable(made for _, made in parts)
        # Digits keep their order, which is their weight.
        if not model.radices and (blocks := [block for block, _ in parts if block]):
            keys = chain.from_iterable(map(_helpers_then_instances, blocks))
            keyed = sorted(zip(keys, paced(rows), strict=True), key=itemgetter(0))
            rows = map(itemgetter(1), keyed)
        yield statement, rows if parts else None


def _helpers_then_instances(block: RowBlock) -> Iterator[tuple[int, ...]]:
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
    factor = "" if magnitude(coefficient) == 1 else number(magnitude(coefficient)) + times
    return signs[coefficient < 0] + factor
