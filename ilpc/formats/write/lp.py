"""The CPLEX LP format. A family's rows are put together a column of text at a time."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import chain

from ilpc.compiler.families.num import Num, vector
from ilpc.compiler.model.system import Model, RowBlock
from ilpc.dsl.base.numbers import Bound, decimal, is_finite
from ilpc.formats.common import text_columns as tc
from ilpc.formats.common.format import Format, Options
from ilpc.formats.common.solver_file import SolverFile

# Some readers cut a line off at 510 characters.
_TERMS_A_LINE = 6
_NEXT_LINE = "\n "


def write(model: Model, options: Options) -> Iterator[str]:
    """Yield the text of the model's CPLEX LP file, in pieces, with every column an integer."""
    file = SolverFile(model, options)
    names = file.columns
    yield file.names.comments("\\", file.notes)
    yield f"{file.goal.sense.capitalize()}\n {file.goal_name}:"
    # GLPK wants a term in the objective and in each row, and at least one row.
    nothing = f" 0 {names[0]}"
    goal = [f" {'+-'[a[0] == '-']} {a.lstrip('-')} {names[c]}" for c, a in file.goal.terms.items()]
    yield from _wrapped(iter(goal or [nothing]))
    yield "\nSubject To\n"
    first = 0
    for block in file.model.blocks:
        yield from _rows_text(block, file.names.rows(block, first), names, nothing)
        first += block.space.size
    if not first:
        yield f" {file.names.labels.fresh('no_rows')}:{nothing} >= 0\n"
    yield "Bounds\n"
    lowers = tc.texts(vector(file.lowers), lambda low: f" {decimal(low)} <= ")
    uppers = tc.texts(vector(file.uppers), _upper_end)
    yield from tc.lines([lowers, iter(names), uppers], len(names))
    yield "General\n "
    yield "\n ".join(names)
    yield "\nEnd\n"


def _rows_text(block: RowBlock, labels: list[str], names: list[str], nothing: str) -> Iterator[str]:
    """The LP text of a block's rows. `nothing` stands for a left side that has no terms."""
    size = block.space.size
    ends = " ", tc.senses(block), tc.texts(block.right, lambda rhs: f" {decimal(rhs)}\n")
    if size > 1 and tc.is_regular(block.left):
        line: list[tc.Texts] = [" ", iter(labels), ":"]
        for place, (coefficient, (column,), _) in enumerate(block.left.terms):
            if place and place % _TERMS_A_LINE == 0:
                line.append(_NEXT_LINE)
            line += _term(coefficient, tc.names_at(names, column))
        yield from tc.lines([*line, *ends], size)
        return
    rows = tc.terms_by_row(block.left, size, names, _term)
    if size > 1:
        sums = ("".join(_wrapped(row)) or nothing for row in rows)
        yield from tc.lines([" ", iter(labels), ":", sums, *ends], size)
    else:
        # The knapsack row can be too long to hold.
        pieces = _wrapped(next(rows))
        yield from chain([f" {labels[0]}:", next(pieces, nothing)], pieces, tc.lines(ends, 1))


def _term(coefficient: Num, name: tc.Texts) -> list[tc.Texts]:
    """The parts of a term's text, such as ` - 2 x`."""
    return [tc.texts(coefficient, _factor), name]


@lru_cache(maxsize=256)
def _factor(coefficient: int) -> str:
    """The text before a column's name: ` + `, ` - ` or, say, ` - 2 `."""
    sign = " - " if coefficient < 0 else " + "
    return sign if coefficient in (1, -1) else f"{sign}{decimal(abs(coefficient))} "


def _upper_end(high: Bound) -> str:
    """The end of a column's line under `Bounds`, such as ` <= 3`."""
    return f" <= {decimal(high)}\n" if is_finite(high) else " <= +inf\n"


def _wrapped(terms: Iterator[str]) -> Iterator[str]:
    """Join the terms, with a line break after every few."""
    return tc.in_runs(terms, _TERMS_A_LINE, "", _NEXT_LINE)


FORMAT = Format(write, is_for_solvers=True)
