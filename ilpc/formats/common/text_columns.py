"""Builds a family's lines from columns of text, so that no Python code runs for each line."""

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice, repeat
from typing import Any, TypeAlias, cast

from ilpc.compiler.families.listed_space import ListedNest
from ilpc.compiler.families.num import Num, Vector, whole_entries
from ilpc.compiler.model.polynomial import Poly, PolyTerm
from ilpc.compiler.model.system import SENSES, RowBlock
from ilpc.dsl.base.numbers import bit_length, is_finite

# One text for all lines, or one for each.
Texts: TypeAlias = str | Iterator[str]
# The parts of a term's text, from its coefficient and its column's name.
Spelling: TypeAlias = Callable[[Num, Texts], list[Texts]]
_PARTS_A_PIECE = 2**15
_SHORT_BITS = 256


def texts(value: Num, text: Callable[[Any], str]) -> Texts:
    """Format a number that may differ from row to row, with the function `text`.

    Returns one string if `value` is a single number, and else an iterator with a string for each
    entry. The text of a short number is made only once.
    """
    if not isinstance(value, Vector):
        return text(value)
    distinct = set(value.items)
    if max(map(bit_length, filter(is_finite, distinct)), default=0) > _SHORT_BITS:
        return map(text, value.items)
    return map({item: text(item) for item in distinct}.__getitem__, value.items)


def senses(block: RowBlock) -> Texts:
    """The text of each row's sense: `<=`, `>=` or `=`."""
    return texts(block.direction, SENSES.__getitem__)


def names_at(names: Sequence[str], column: Num) -> Texts:
    """Look up in `names` the column position `column`, which may differ from row to row.

    Returns one name for a single position, and else an iterator with a name for each row.
    """
    if not isinstance(column, Vector):
        return names[cast(int, column)]
    if isinstance(at := column.items, range):
        return iter(names[at.start : at.stop])
    return map(names.__getitem__, whole_entries(column, 0))


def lines(columns: Iterable[Texts], count: int, between: str = "") -> Iterator[str]:
    """Build `count` lines by concatenating `columns`, and yield their text many lines at a time.

    Each of `columns` is one string for all lines, or an iterator with a string for each line.
    `between` stands between two lines.
    """
    parts = _merged([*columns, between])
    blank = [part if isinstance(part, str) else "" for part in parts]
    most = _PARTS_A_PIECE // len(parts) + 1
    for start in range(0, count, most):
        size = min(most, count - start)
        piece = blank * size
        for place, part in enumerate(parts):
            if not isinstance(part, str):
                piece[place :: len(parts)] = list(islice(part, size))
        if start + size == count:
            piece[-1] = piece[-1].removesuffix(between)
        yield "".join(piece)


def joined(columns: Iterable[Texts]) -> Iterator[str]:
    """Yield line after line by concatenating `columns`, until one of them runs out.

    Each of `columns` is one string for all lines, or an iterator with a string for each line.
    """
    streams = [repeat(part) if isinstance(part, str) else part for part in _merged(columns)]
    return map("".join, zip(*streams, strict=False))


def _merged(columns: Iterable[Texts]) -> list[Texts]:
    """The parts of a line's template, with adjacent fixed strings concatenated.

    The iterators, which give a different string for each line, stay as they are.
    """
    parts: list[Texts] = []
    for column in columns:
        if parts and isinstance(column, str) and isinstance(parts[-1], str):
            parts[-1] += column
        else:
            parts.append(column)
    return parts


def is_regular(left: Poly) -> bool:
    """Whether one line template can write all the rows that have the left side `left`.

    That takes at least one term, no sum over a loop, and no coefficient that is 0 in any row.
    """
    return bool(left.terms) and left.is_flat and not any(map(_has_zero, left.terms))


def _has_zero(term: PolyTerm) -> bool:
    """Whether the term's coefficient is 0 in some instance."""
    a = term.coefficient
    return 0 in a.items if isinstance(a, Vector) else a == 0


def terms_by_row(
    left: Poly, size: int, names: Sequence[str], spelling: Spelling
) -> Iterator[Iterator[str]]:
    """For each of the `size` rows with the left side `left`, yield the texts of its nonzero terms.

    `spelling` writes a term from its coefficient and its column's name. A row must be read to its
    end before the next.
    """
    shares = []
    for term in left.terms:
        coefficient, (column,), over = term
        made = joined(spelling(coefficient, names_at(names, column)))
        if _has_zero(term):
            is_there = map(bool, whole_entries(coefficient, (over.space.size if over else size)))
            made = map(operator.mul, made, is_there)
        lengths = whole_entries(cast(ListedNest, over).lengths() if over else 1, size)
        shares.append(map(islice, repeat(made), lengths))
    rows = zip(*shares, strict=True) if shares else repeat((), size)
    return map(filter, repeat(None), map(chain.from_iterable, rows))


def in_runs(terms: Iterator[str], count: int, within: str, between: str) -> Iterator[str]:
    """Yield the terms `count` at a time, joined by `within`. `between` starts each later run."""
    before = ""
    while run := within.join(islice(terms, count)):
        yield before + run
        before = between
