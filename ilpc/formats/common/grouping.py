"""Rows and sums for a person to read. Rows are grouped under the statement that made them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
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
_NumberText: TypeAlias = Callable[[Exact], str]
# What stands before a positive term, and before a negative one.
Signs: TypeAlias = tuple[str, str]
FIRST, LATER = ("", "-"), (" + ", " - ")
# What was made of each row, after the row's sort key.
_Keyed: TypeAlias = Iterable[tuple[tuple[int, ...], T]]


def grouped(
    model: Model, make: Callable[[RowBlock, int], Iterable[T]]
) -> Iterator[tuple[Statement | None, Iterable[T] | None]]:
    """Group the model's rows by statement, and yield each statement with an item for each row.

    `make` gives those items, such as lines of text, from a block of rows and the position of its
    first row. The statements come in reading order. A constraint with no rows is listed too, with
    None.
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


def signed_sum(
    terms: Mapping[int, Exact], name: Callable[[int], str], number: _NumberText, times: str
) -> str:
    """A sum as a person writes it, such as `2*x - y + z`. `times` is the sign of a product."""
    pieces = [
        signed_factor(coefficient, LATER if position else FIRST, number, times) + name(column)
        for position, (column, coefficient) in enumerate(terms.items())
    ]
    return "".join(pieces) or "0"


def plus(constant: Exact, number: _NumberText) -> str:
    """The text that adds a constant to a sum: ` + 3` or ` - 3`, and nothing for 0."""
    return LATER[constant < 0] + number(magnitude(constant)) if constant else ""


def objective_text(model: Model, names: Sequence[str], number: _NumberText, times: str) -> str:
    """The formula of the model's objective, such as `(2*x - y + 1)/3`."""
    assert model.goal
    terms, constant = model.goal
    text = signed_sum(terms, names.__getitem__, number, times) + plus(constant, number)
    return text if model.goal_denominator == 1 else f"({text})/{number(model.goal_denominator)}"


def signed_factor(coefficient: Exact, signs: Signs, number: _NumberText, times: str) -> str:
    """The text before a column's name in a sum, such as ` - 2*`. A factor of 1 is left out.

    `signs` are the texts for plus and minus, `number` writes a number, and `times` is the sign of a
    product.
    """
    factor = "" if magnitude(coefficient) == 1 else number(magnitude(coefficient)) + times
    return signs[coefficient < 0] + factor
