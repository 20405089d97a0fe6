"""The free MPS format."""

from collections.abc import Iterator

from ilpc.compiler.families.num import whole_entries
from ilpc.compiler.model.listed_columns import whole_terms
from ilpc.compiler.model.system import SENSES, Model
from ilpc.dsl.base.numbers import decimal, is_finite
from ilpc.formats.common import text_columns as tc
from ilpc.formats.common.format import Format, Options
from ilpc.formats.common.solver_file import SolverFile

_ROW_TYPES = {"<=": "L", ">=": "G", "=": "E"}


def write(model: Model, options: Options) -> Iterator[str]:
    """Yield the text of the model's free MPS file, in pieces, with every column an integer.

    An objective to maximize is written as its negation, to be minimized.
    """
    file = SolverFile(model, options, negate_maximum=True)
    yield file.names.comments("*", file.notes)
    # Without `FREE`, CBC reads a file with short names by columns.
    yield f"NAME ilpc FREE\nROWS\n N {file.goal_name}\n"
    by_column: list[list[tuple[str, int]]] = [[] for _ in file.columns]
    right_sides: list[tuple[str, int]] = []
    for block in file.model.blocks:
        size, labels = block.space.size, file.names.rows(block, len(right_sides))
        kinds = tc.texts(block.direction, lambda direction: _ROW_TYPES[SENSES[direction]])
        yield from tc.lines([" ", kinds, " ", iter(labels), "\n"], size)
        right_sides += zip(labels, whole_entries(block.right, size), strict=True)
        for label, terms in zip(labels, whole_terms(block.left, size), strict=True):
            for column, coefficient in terms.items():
                by_column[column].append((label, coefficient))
    yield "COLUMNS\n MARKER 'MARKER' 'INTORG'\n"
    for column, (name, found) in enumerate(zip(file.columns, by_column, strict=True)):
        # A column exists only if this section mentions it.
        if column in file.goal.terms or not found:
            yield f" {name} {file.goal_name} {file.goal.terms.get(column, 0)}\n"
        yield "".join(f" {name} {label} {decimal(coefficient)}\n" for label, coefficient in found)
    yield " MARKER 'MARKER' 'INTEND'\nRHS\n"
    yield from (f" RHS {label} {decimal(rhs)}\n" for label, rhs in right_sides if rhs)
    yield "BOUNDS\n"
    for name, low, high in zip(file.columns, file.lowers, file.uppers, strict=True):
        yield f" LO BOUNDS {name} {decimal(low)}\n" if is_finite(low) else f" MI BOUNDS {name}\n"
        yield f" UP BOUNDS {name} {decimal(high)}\n" if is_finite(high) else f" PL BOUNDS {name}\n"
    yield "ENDATA\n"


FORMAT = Format(write, is_for_solvers=True)
