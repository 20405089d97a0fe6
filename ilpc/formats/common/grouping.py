"""Rows in reading order: under the statement that made them, instance by instance."""

from collections.abc import Callable, Iterator, Mapping
from itertools import groupby
from typing import cast

from ilpc.compiler.families.num import Num, Vector
from ilpc.compiler.model.system import Model, Row
from ilpc.dsl.base.numbers import Exact, magnitude
from ilpc.dsl.tree.statements import Statement


def grouped_rows(model: Model) -> Iterator[tuple[Statement | None, list[tuple[int, Row]]]]:
    """Each row comes with its position in the model. A constraint with no rows is listed too."""
    groups: dict[Statement | None, list[tuple[int, Row]]] = {
        constraint: [] for constraint in model.spec.constraints
    }
    numbered = enumerate(model.rows())
    for statement, rows in groupby(numbered, lambda pair: pair[1].origin.statement):
        groups.setdefault(statement, []).extend(rows)
    for statement, found in groups.items():
        # Digits keep their order, which is their weight.
        yield statement, found if model.radices else sorted(found, key=_helpers_then_instances)


def _helpers_then_instances(numbered: tuple[int, Row]) -> tuple[int, ...]:
    _, row = numbered
    if row.block.defines is not None:
        return (0, at_row(row.block.defines, row))
    return (1, *(at_row(index, row) for index in row.block.space.indices.values()))


def at_row(value: Num, row: Row) -> int:
    return cast(int, value.items[row.place] if isinstance(value, Vector) else value)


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
        signs = (" + ", " - ") if position else ("", "-")
        factor = "" if magnitude(coefficient) == 1 else number(magnitude(coefficient)) + times
        yield signs[coefficient < 0] + factor + name(column)
