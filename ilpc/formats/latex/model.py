"""Typesets a model with numbers. A knapsack row is shown by its digits."""

from collections.abc import Iterator

from ilpc.compiler.model.system import Model
from ilpc.dsl.base.numbers import Extended, decimal, is_finite
from ilpc.formats.common.grouping import grouped, objective_text, plus, signed_sum
from ilpc.formats.common.summary import summary
from ilpc.formats.common.text_values import legend
from ilpc.formats.latex.layout import Line, breakable, display, paragraph
from ilpc.formats.latex.names import TexNames, as_text, escaped, member
from ilpc.formats.latex.notebook import as_aligned
from ilpc.formats.latex.printer import RELATIONS, names_in, tag

_TIMES = "\\,"
_DIGITS_NOTE = (
    "The knapsack row is the sum of the following digits, where digit $i$ is multiplied by "
    "$R_1 \\cdots R_{i-1}$."
)


def for_notebook(model: Model) -> str:
    """The model's objective and rows as one display for MathJax, which has no page to fit."""
    names = column_names(model, names_in(model.spec.declarations, model.spec))
    return as_aligned((line for group in row_lines(model, names) for line in group), False)


def column_names(model: Model, tex: TexNames, shifted: str = "'") -> list[str]:
    """The TeX of each column's name, by position.

    Columns that ilpc added are set upright. One with an offset gets the mark `shifted`, by default
    a prime.
    """
    names: list[str] = []
    for block in model.columns.blocks:
        for place, (stem, indices) in enumerate(block.origin.elements(block.name, block.space)):
            prime = shifted if model.columns.offsets[len(names)] else ""
            if block.role == "source":
                names.append(tex(stem + prime, map(member, indices)))
            else:
                names.append(f"\\mathrm{{{block.name}}}{prime}_{{{block.number + place}}}")
    return names


def row_lines(model: Model, names: list[str]) -> Iterator[list[Line]]:
    """Yield the model's objective and rows as typeset lines, in one list for each display.

    The objective comes first, and then the rows of each statement. `names` is each column's TeX.
    """
    if model.objective:
        goal = objective_text(model, names, _number, _TIMES)
        yield [Line(f"\\text{{{model.objective.sense}}}", f"\\; {goal}")]
    for _, rows in grouped(model, lambda block, first: enumerate(model.block_rows(block), first)):
        yield [
            Line(
                signed_sum(row.terms, names.__getitem__, _number, _TIMES),
                f"{RELATIONS[row.sense]} {_number(row.rhs)}",
                f"R_{{{at + 1}}} = {_number(model.radices[at])}" if at < len(model.radices) else "",
                tag(row.label),
            )
            for at, row in rows or ()
        ]


def typeset_model(model: Model) -> Iterator[str]:
    """The LaTeX of a model, piece by piece, without a preamble.

    A `tex` statement that is not allowed is refused at once, and not at the first piece.
    """
    return _body(model, names_in(model.spec.declarations, model.spec))


def _body(model: Model, tex: TexNames) -> Iterator[str]:
    """The pieces of a model's LaTeX: its rows, its variables' ranges, and a summary."""
    names, originals = column_names(model, tex), column_names(model, tex, "")
    if model.stage == "knapsack":
        yield paragraph(_DIGITS_NOTE)
    for lines in row_lines(model, names):
        yield from display(lines)
    yield paragraph("Every variable is an integer.")
    columns = model.columns
    domains = []
    for name, original, low, high, offset in zip(
        names, originals, columns.lowers, columns.uppers, columns.offsets, strict=True
    ):
        shift = f"{original} = {name}{plus(offset, _number)}" if offset else ""
        domains.append(Line(name, f"\\in [{_number(low)}, {_number(high)}]", shift))
    yield from display(domains)
    if texts := list(legend(model)):
        yield paragraph("; ".join(map(as_text, texts)) + ".")
    which = ", in the strong formulation" if model.formulation == "strong" else ""
    yield paragraph(escaped(summary(model).replace(":", ",").capitalize()) + which + ".")


def _number(value: Extended) -> str:
    """The TeX of a number or an infinite bound. A long number may be broken over lines."""
    if is_finite(value):
        return breakable(decimal(value))
    return "-\\infty" if value < 0 else "\\infty"
