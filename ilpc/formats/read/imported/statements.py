"""Makes the statements of a `Spec` from the parts of an LP or MPS file."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from ilpc.dsl.base import numbers
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import INFINITY, Bound, Extended
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.tables import ColumnTable, LinearRow, LinearSum, RowTable
from ilpc.formats.read.imported import formulas
from ilpc.formats.read.imported.parts import ColumnsByName, Expression, Restriction, is_linear


def column_table(read: ColumnsByName) -> ColumnTable:
    """The declarations of the file's columns, with their bounds rounded inward to integers."""
    lows = _rounded([column.low for column in read.values()], numbers.ceil)
    highs = _rounded([column.high for column in read.values()], numbers.floor)
    return ColumnTable(list(read), [column.span for column in read.values()], lows, highs)


def _rounded(ends: list[Extended], inward: Callable[[Extended], Bound]) -> list[Bound]:
    """Apply the rounding `inward` to each bound, once for each distinct value."""
    return list(map({end: inward(end) for end in set(ends)}.__getitem__, ends))


def row_table(
    restrictions: Sequence[Restriction], gaps: Mapping[str, sx.Node], read: ColumnsByName
) -> RowTable:
    """Build the spec's table of constraints from those of an LP or MPS file, with distinct labels.

    The formulas in `gaps` are added at the end. They keep the semi-integer columns out of the
    values that they skip. `read` holds the file's columns.
    """
    rows = [*map(_linear_row, paced(restrictions)), *[None] * len(gaps)]
    # These are made at once, since they may be refused.
    trees = {
        at: formulas.formula(each, read) for at, each in enumerate(restrictions) if not rows[at]
    }
    trees.update(enumerate(gaps.values(), len(restrictions)))
    labels = [each.label or f"#{at}" for at, each in enumerate(restrictions, 1)]
    labels += (f"{name}#semi" for name in gaps)
    spans = [each.span for each in restrictions] + [gap.span for gap in gaps.values()]
    formula = partial(_formula, trees, restrictions, read)
    return RowTable(_made_distinct(labels), spans, rows, formula)


def _formula(
    made: Mapping[int, sx.Node], restrictions: Sequence[Restriction], read: ColumnsByName, at: int
) -> sx.Node:
    """The syntax tree of constraint number `at`: from `made` if it is there, or else built now."""
    return made.get(at) or formulas.formula(restrictions[at], read)


def _linear_row(row: Restriction) -> LinearRow | None:
    """The constraint as a `LinearRow`: its coefficients, constant, and lower and upper limit.

    None if it is not linear, has no nonzero term, or has no finite limit.
    """
    if not (is_linear(row) and any(row.left.terms.values())):
        return None
    is_free = row.low is -INFINITY and row.high is INFINITY
    return None if is_free else LinearRow(row.left.terms, row.left.constant, row.low, row.high)


def _made_distinct(labels: list[str]) -> list[str]:
    """The labels, changed in place so that repeats end in `~2`, `~3` and so on."""
    if len(set(labels)) == len(labels):
        return labels
    uses: Counter[str] = Counter()
    for at, label in enumerate(labels):
        uses[label] += 1
        labels[at] += f"~{uses[label]}" if uses[label] > 1 else ""
    return labels


def objective(sense: str, goal: Expression | None) -> st.Objective | None:
    """The statement for the file's objective, or None if the objective is missing or 0."""
    if not goal or not (goal.constant or any(goal.mentioned())):
        return None
    if goal.products or len(goal.terms) < 2 or not any(goal.terms.values()):
        return st.Objective(goal.span, sense, formulas.tree(goal))
    row = LinearRow(goal.terms, goal.constant, -INFINITY, INFINITY)
    total = LinearSum.from_row(goal.span, row, partial(formulas.tree, goal))
    return st.Objective(goal.span, sense, total)
