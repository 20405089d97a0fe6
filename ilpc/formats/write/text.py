"""The text format, which is for reading."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ilpc.compiler.aggregate.expanded_row import LABEL, sizes_and_capacity
from ilpc.compiler.model.system import Model, Row
from ilpc.dsl.base.numbers import is_finite
from ilpc.dsl.base.source import printable
from ilpc.dsl.tree.printing import show_statement
from ilpc.formats.common.format import Format, Options
from ilpc.formats.common.grouping import at_row, grouped_rows, signed_terms
from ilpc.formats.common.shortening import Numbers
from ilpc.formats.common.summary import summary
from ilpc.formats.common.text_values import legend

if TYPE_CHECKING:
    from ilpc.compiler.symbolic.appendix import Appendix

_NOTE_COLUMN = 56
_LONGEST_HEADING = 400


def write(model: Model, options: Options) -> Iterator[str]:
    number = Numbers(options.shorten)
    names = list(map(printable, model.columns.names))
    expanded = model.stage == "knapsack" and not options.factored
    row = sizes_and_capacity(model, options.limits) if expanded else None
    yield from _columns(model, names, number)
    if model.objective and model.goal:
        terms = "".join(signed_terms(model.goal.terms, names.__getitem__, number, "*"))
        if constant := model.goal.constant:
            terms += f" {'+-'[constant < 0]} {number(abs(constant))}"
        if model.goal_denominator != 1:
            terms = f"({terms})/{number(model.goal_denominator)}"
        yield f"{model.objective.sense} {terms}\n\n"
    yield from _rows(model, names, number)
    if row:
        sizes, capacity = row
        yield f"{LABEL}: the equations above, each times the product of the radices before it\n"
        for position, (size, name) in enumerate(zip(sizes, names, strict=True)):
            yield f"  {'+' if position else ' '} {number(size)}*{name}\n"
        yield f"  = {number(capacity)}\n\n"
    yield "formulation: strong\n" * (model.formulation == "strong")
    yield summary(model) + "\n" + number.closing_note()


def _columns(model: Model, names: list[str], number: Numbers) -> Iterator[str]:
    columns = model.columns
    yield "columns\n" if names else "no columns\n"
    for block, start in zip(columns.blocks, columns.starts, strict=True):
        for column in range(start, start + block.space.size):
            low, high = columns.lowers[column], columns.uppers[column]
            offset = columns.offsets[column]
            domain = f"in {number(low)}..{number(high)}" if is_finite(high) else f">= {number(low)}"
            note = f"plus {number(offset)} is its value" if offset else ""
            yield _noted(f"  {names[column]} {domain}", note.replace("plus -", "minus "))
    yield from (f"  # {printable(line)}\n" for line in legend(model))
    yield "\n"


def _rows(model: Model, names: list[str], number: Numbers) -> Iterator[str]:
    for statement, rows in grouped_rows(model):
        if statement is None:
            yield "added by aggregation\n"
        else:
            heading = printable(show_statement(statement))
            if len(heading) > _LONGEST_HEADING and number.shorten:
                heading = heading[:_LONGEST_HEADING] + "…"
            yield _noted(heading, f"line {statement.span.line}")
        if not rows:
            implied = "the bounds or other rows" if model.formulation == "strong" else "the bounds"
            yield f"  no row: {implied} imply it, or its range is empty\n"
        for position, row in rows:
            terms = "".join(signed_terms(row.terms, names.__getitem__, number, "*"))
            note = _how_made(row, number)
            if position < len(model.radices):
                note += f"; radix {number(model.radices[position])}"
            yield _noted(f"  {printable(row.label)}: {terms} {row.sense} {number(row.rhs)}", note)
        yield "\n"


def _how_made(row: Row, number: Numbers) -> str:
    big_m = row.block.big_m
    return row.block.origin.rule + ("" if big_m is None else f", M = {number(at_row(big_m, row))}")


def _noted(text: str, note: str) -> str:
    return f"{text.ljust(_NOTE_COLUMN)}  # {note}\n" if note else text + "\n"


def write_symbolic(appendix: "Appendix", _: Options) -> Iterator[str]:
    from ilpc.formats.common.appendix_text import as_a_spec

    return as_a_spec(appendix, appendix.sections[-1])


FORMAT = Format(write, write_symbolic, extensions=(".txt",))
