"""The CPLEX LP format. A family's rows are put together a column of text at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice, repeat
from typing import Any

from ilpc.compiler.families.num import Num, Vector, vector, whole_entries
from ilpc.compiler.model.listed_columns import whole_terms
from ilpc.compiler.model.polynomial import Term
from ilpc.compiler.model.system import Model, RowBlock
from ilpc.dsl.base.numbers import Bound, decimal, is_finite
from ilpc.formats.common.format import Format, Options
from ilpc.formats.common.solver_file import SolverFile

# Some readers cut a line off at 510 characters.
_TERMS_A_LINE = 6
_LINES_A_PIECE = 8192


def write(model: Model, options: Options) -> Iterator[str]:
    file = SolverFile(model, options)
    names = file.columns
    yield file.comments("\\")
    yield f"{file.goal.sense.capitalize()}\n {file.goal_name}:"
    # GLPK wants a term in the objective and in each row, and at least one row.
    nothing = f" 0 {names[0]}"
    goal = [f" {'+-'[a[0] == '-']} {a.lstrip('-')} {names[c]}" for c, a in file.goal.terms.items()]
    yield from _wrapped(goal or [nothing])
    yield "\nSubject To\n"
    first = 0
    for block in file.model.blocks:
        yield from _block(block, file.names.rows(block, first), names, nothing)
        first += block.space.size
    if not first:
        yield f" {file.names.labels.fresh('no_rows')}:{nothing} >= 0\n"
    yield "Bounds\n"
    lowers = _texts(vector(file.lowers), lambda low: f" {decimal(low)} <= ")
    uppers = _texts(vector(file.uppers), lambda high: f" <= {_upper_end(high)}\n")
    yield from _lines([lowers, names, uppers], len(names))
    yield "General\n "
    yield "\n ".join(names)
    yield "\nEnd\n"


def _block(block: RowBlock, labels: list[str], names: list[str], nothing: str) -> Iterator[str]:
    size, terms = block.space.size, block.left.terms
    ends = _texts(block.right, lambda rhs: f" {block.sense} {decimal(rhs)}\n")
    if size > 1 and terms and block.left.is_flat and not any(map(_has_zero, terms)):
        streams: list[Iterable[str]] = [repeat(" "), labels, repeat(":")]
        for place, (coefficient, (column,), _) in enumerate(terms):
            if place and place % _TERMS_A_LINE == 0:
                streams.append(repeat("\n "))
            streams += (
                _texts(coefficient, _factor),
                map(names.__getitem__, whole_entries(column, size)),
            )
        yield from _lines([*streams, ends], size)
        return
    for label, row, end in zip(labels, whole_terms(block.left, size), ends, strict=False):
        yield f" {label}:"
        yield from _wrapped(_factor(a) + names[c] for c, a in row.items()) if row else [nothing]
        yield end


def _has_zero(term: Term) -> bool:
    return isinstance(term.coefficient, Vector) and 0 in term.coefficient.items


@lru_cache(maxsize=256)
def _factor(coefficient: int) -> str:
    sign = " - " if coefficient < 0 else " + "
    return sign if coefficient in (1, -1) else f"{sign}{decimal(abs(coefficient))} "


def _upper_end(high: Bound) -> str:
    return decimal(high) if is_finite(high) else "+inf"


def _texts(value: Num, text: Callable[[Any], str]) -> Iterator[str]:
    """The text of each entry, made once for each distinct value."""
    if not isinstance(value, Vector):
        return repeat(text(value))
    return map({item: text(item) for item in set(value.items)}.__getitem__, value.items)


def _lines(streams: Sequence[Iterable[str]], count: int) -> Iterator[str]:
    lines = zip(*streams, strict=False)
    for _ in range(0, count, _LINES_A_PIECE):
        yield "".join(chain.from_iterable(islice(lines, _LINES_A_PIECE)))


def _wrapped(terms: Iterable[str]) -> Iterator[str]:
    remaining = iter(terms)
    line_break = ""
    while line := "".join(islice(remaining, _TERMS_A_LINE)):
        yield line_break + line
        line_break = "\n "


FORMAT = Format(write, is_for_solvers=True)
