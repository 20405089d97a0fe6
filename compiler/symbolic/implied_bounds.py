"""Finds formulas for the bounds of `integer` variables, from comparisons that they stand in."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import cast

from ilpc.compiler.families.listed_space import ListedArray
from ilpc.compiler.families.num import NeedsValues, Num, Rerun, pointwise
from ilpc.compiler.families.questions import proved_for_all
from ilpc.compiler.linearize.builder import Builder, Workshop, without_strictness
from ilpc.compiler.linearize.expressions import linear
from ilpc.compiler.linearize.mode import Mode
from ilpc.compiler.model.columns import ColumnBlock
from ilpc.compiler.model.polynomial import Poly
from ilpc.compiler.symbolic.algebra.normal_form import is_short
from ilpc.compiler.symbolic.symbolic_columns import SymbolicColumns, stem
from ilpc.compiler.symbolic.symbolic_num import expression_of
from ilpc.compiler.symbolic.symbolic_space import SymbolicSpace
from ilpc.compiler.with_numbers import WithNumbers
from ilpc.dsl.base import numbers
from ilpc.dsl.base.errors import Diagnostic, IlpcError, LimitError
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.numbers import Infinity
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx


def infer_formulas(mode: Mode[SymbolicColumns]) -> list[Diagnostic]:
    """Infer formulas for the variables' missing bounds from the constraints, and store them.

    Returns errors for the variables that are left without a bound.
    """
    spec, columns, shop = mode.spec, mode.columns, Workshop(mode)
    while missing := _missing_ends(columns):
        names = {block.name for block, _ in missing}
        for constraint in spec.constraints:
            for left, sense, right in comparisons(constraint.formula):
                parts = (part for side in (left, right) for part in side.walk())
                if any(isinstance(part, sx.Variable) and part.name in names for part in parts):
                    _learn_from_comparison(shop, constraint, left, sense, right)
        if _missing_ends(columns) == missing:
            return _from_numbers(spec, mode.constants.limits, columns)
    return []


def comparisons(formula: sx.Node) -> Iterator[tuple[sx.Node, str, sx.Node]]:
    """Yield each comparison that a formula requires unconditionally, as (left, sense, right).

    It looks through `and` and splits chains such as `a <= b <= c`.
    """
    if isinstance(formula, sx.Logic) and formula.operator == "and":
        for part in formula.operands:
            yield from comparisons(part)
    elif isinstance(formula, sx.Compare):
        for (left, right), sense in zip(pairwise(formula.operands), formula.operators, strict=True):
            yield left, sense, right


def _missing_ends(columns: SymbolicColumns) -> list[tuple[ColumnBlock, int]]:
    """The blocks of columns that lack a bound, each with 0 for the lower or 1 for the upper."""
    return [
        (block, side)
        for block in columns.blocks
        for side, end in enumerate(columns.ranges[stem(block.columns)][1])
        if isinstance(end, Infinity)
    ]


def _learn_from_comparison(
    shop: Workshop, source: st.Constraint, left: sx.Node, sense: str, right: sx.Node
) -> None:
    """Fill in the missing bounds that one comparison of a constraint implies. It adds no row."""
    columns, undo = cast(SymbolicColumns, shop.columns), shop.savepoint()
    try:
        space = cast(SymbolicSpace, shop.constants.loop(source.loop, columns.root()).space)
        builder = Builder(shop, source, space)
        if space.size and sense != "!=":
            difference = builder.merged(linear(builder, left) - linear(builder, right)).cleared()
            difference, sense = without_strictness(difference, sense)
            for sign in {"<=": (1,), ">=": (-1,), "=": (1, -1)}[sense]:
                _learn_from_row(columns, difference * sign, space)
    except LimitError:
        raise
    except (NeedsValues, Rerun, IlpcError):
        pass  # It gives no bound. An error in it is reported with its rows.
    undo()


def _learn_from_row(columns: SymbolicColumns, row: Poly, space: SymbolicSpace) -> None:
    """Infer missing bounds of variables from the inequality `row <= 0`, and store them.

    Each term is at most minus the least value of the rest: `x + y <= n` with y ≥ 0 gives x ≤ n.
    """
    for place, (scale, (column,), over) in enumerate(row.terms):
        block, ends = columns.ranges[stem(column)]
        own = cast(SymbolicSpace, block.space)
        inner = cast(SymbolicSpace, over.space if over else space)
        is_upper = bool(proved_for_all(scale > 0))
        if not (columns.is_every_element(column, inner) and isinstance(ends[is_upper], Infinity)):
            continue
        with suppress(NeedsValues):
            if is_upper or proved_for_all(scale < 0):
                # The other steps of its sum count too, so its own least comes off again.
                others = (term for at, term in enumerate(row.terms) if at != place or over)
                room = -columns.extreme(Poly(row.constant, others), upward=False)
                room += columns.extreme(Poly.column(column) * scale, upward=False) if over else 0
                end: Num = pointwise(numbers.divide, room, scale)
                end = pointwise(numbers.floor if is_upper else numbers.ceil, end)
                end = own.named(inner.anonymous(end))
                if not is_short(expression_of(end)):
                    end = own.let("greatest" if is_upper else "least", end)
                columns.ranges[block.name] = block, (ends[0], end) if is_upper else (end, ends[1])


def _from_numbers(spec: st.Spec, limits: Limits, columns: SymbolicColumns) -> list[Diagnostic]:
    """Fill in the variables' missing bounds by inferring them with numbers, not symbols.

    An array gets the widest bounds of any of its elements. Returns the errors, as when a parameter
    has no value.
    """
    missing = _missing_ends(columns)
    if wanted := [p.name for p in spec.declarations if st.can_be_given(p) and not p.given]:
        failures = {b.origin.statement: f"the bound of `{b.name}`" for b, _ in missing}
        return [NeedsValues(what, wanted).at(where, spec) for where, what in failures.items()]
    numeric = WithNumbers(spec, limits)
    constants, listed, errors = numeric.constants, numeric.columns, numeric.declare()
    if not errors:
        numeric.close_empty_ranges()
        numeric.infer_bounds(errors)
    if errors:
        return errors
    for block, side in missing:
        own = cast(Sequence[int], cast(ListedArray, constants.arrays[block.name]).items)
        found, ends = (listed.lowers, listed.uppers)[side], list(columns.ranges[block.name][1])
        ends[side] = (max if side else min)((found[column] for column in own), default=0)
        if isinstance(ends[side], Infinity):
            failure = NeedsValues(f"the missing bound of `{block.name}`")
            return [failure.at(block.origin.statement, spec)]
        columns.ranges[block.name] = block, (ends[0], ends[1])
    return []
