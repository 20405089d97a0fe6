"""The text format, which is for reading."""

from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import islice, repeat, starmap
from typing import TYPE_CHECKING

from ilpc.compiler.aggregate.expanded_row import LABEL, sizes_and_capacity
from ilpc.compiler.families.num import Num, vector
from ilpc.compiler.model.system import Model, RowBlock
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Bound, is_finite
from ilpc.dsl.base.source import printable
from ilpc.dsl.tree.printing import show_statement
from ilpc.formats.common import text_columns as tc
from ilpc.formats.common.format import Format, Options
from ilpc.formats.common.grouping import FIRST, LATER, Signs, grouped, objective_text, signed_factor
from ilpc.formats.common.shortening import NumberWriter
from ilpc.formats.common.summary import summary
from ilpc.formats.common.text_values import legend

if TYPE_CHECKING:
    from ilpc.compiler.symbolic.appendix import Appendix

_NOTE_COLUMN = 56
_LONGEST_HEADING = 400
_LINES_A_PIECE = 64


def write(model: Model, options: Options) -> Iterator[str]:
    """The model as text for a person: its columns, objective and rows, and a summary."""
    number = NumberWriter(options.shorten)
    names = list(map(printable, model.columns.names))
    expanded = model.stage == "knapsack" and not options.factored
    row = sizes_and_capacity(model, options.limits) if expanded else None
    yield from _column_section(model, names, number)
    if model.objective:
        yield f"{model.objective.sense} {objective_text(model, names, number, '*')}\n\n"
    yield from _row_sections(model, names, number)
    if row:
        sizes, capacity = row
        yield f"{LABEL}: the equations above, each times the product of the radices before it\n"
        for position, (size, name) in enumerate(zip(sizes, names, strict=True)):
            yield f"  {'+' if position else ' '} {number(size)}*{name}\n"
        yield f"  = {number(capacity)}\n\n"
    if model.formulation == "strong":
        yield "formulation: strong\n"
    yield summary(model) + "\n" + number.closing_note()


def _column_section(model: Model, names: list[str], number: NumberWriter) -> Iterator[str]:
    """The section that lists each column with its range and its shift."""
    columns = model.columns

    @lru_cache(maxsize=256)
    def domain(low: Bound, high: Bound) -> str:
        """The text of a column's range: `in 0..3`, or `>= 0` with no upper bound."""
        return f"in {number(low)}..{number(high)}" if is_finite(high) else f">= {number(low)}"

    def line(name: str, low: Bound, high: Bound, offset: int) -> str:
        """The line for one column, with a note if the column is shifted."""
        if not offset:
            return f"  {name} {domain(low, high)}\n"
        shift = f"{'minus' if offset < 0 else 'plus'} {number(abs(offset))}"
        return _with_note(f"  {name} {domain(low, high)}", f"in the spec it is this {shift}")

    yield "columns\n" if names else "no columns\n"
    for block, start in zip(columns.blocks, columns.starts, strict=True):
        own = slice(start, start + block.space.size)
        ends = columns.lowers[own], columns.uppers[own]
        ranges = zip(names[own], *ends, columns.offsets[own], strict=True)
        yield from tc.in_runs(starmap(line, paced(ranges)), _LINES_A_PIECE, "", "")
    yield from (f"  # {printable(line)}\n" for line in legend(model))
    yield "\n"


def _row_sections(model: Model, names: list[str], number: NumberWriter) -> Iterator[str]:
    """A section for each statement: its text as the heading, and then its rows."""
    for statement, rows in grouped(model, partial(_row_lines, model, names, number)):
        if statement is None:
            yield "added by aggregation\n"
        else:
            heading = printable(show_statement(statement))
            if len(heading) > _LONGEST_HEADING and number.shorten:
                heading = heading[:_LONGEST_HEADING] + "…"
            yield _with_note(heading, f"line {statement.span.line}")
        if rows is None:
            implied = "the bounds or other rows" if model.formulation == "strong" else "the bounds"
            yield f"  no row: {implied} imply it, or its range is empty\n"
        yield from tc.in_runs(iter(rows or ()), _LINES_A_PIECE, "", "")
        yield "\n"


def _row_lines(
    model: Model, names: list[str], number: NumberWriter, block: RowBlock, first: int
) -> Iterator[str]:
    """A line for each row of `block`, with its rule, big-M and radix in a comment.

    `first` is the position of the block's first row.
    """

    def term(coefficient: Num, name: tc.Texts, signs: Signs = LATER) -> list[tc.Texts]:
        """The parts of a term's text, such as ` - 2*x`."""
        return [tc.texts(coefficient, lambda a: signed_factor(a, signs, number, "*")), name]

    size, left = block.space.size, block.left
    row: list[tc.Texts] = ["  ", map(printable, model.labels(block)), ": "]
    if size > 1 and tc.is_regular(left):
        for place, (a, (column,), _) in enumerate(left.terms):
            row += term(a, tc.names_at(names, column), LATER if place else FIRST)
    else:
        row.append(map(_as_a_sum, map("".join, tc.terms_by_row(left, size, names, term))))
    row += " ", tc.senses(block), " ", tc.texts(block.right, number)
    note: list[tc.Texts] = [f"  # {block.origin.rule}"]
    if block.big_m is not None:
        note += ", M = ", tc.texts(block.big_m, number)
    if radices := model.radices[first : first + size]:
        note += "; radix ", tc.texts(vector(radices), number)
    padded = map(str.ljust, tc.joined(row), repeat(_NOTE_COLUMN))
    yield from islice(tc.joined([padded, *note, "\n"]), size)


def _as_a_sum(terms: str) -> str:
    """Tidy the leading sign of joined terms: ` - x + y` gives `-x + y`, and none gives `0`."""
    return FIRST[terms[1] == "-"] + terms[3:] if terms else "0"


def _with_note(text: str, note: str) -> str:
    """A line with `text`, and `note` as a comment in an aligned column."""
    return f"{text.ljust(_NOTE_COLUMN)}  # {note}\n"


def write_symbolic(appendix: "Appendix", _: Options) -> Iterator[str]:
    """The last stage with symbolic parameters, as the text of a spec."""
    from ilpc.formats.common.appendix_text import as_a_spec

    return as_a_spec(appendix, appendix.sections[-1])


FORMAT = Format(write, write_symbolic, extensions=(".txt",))
