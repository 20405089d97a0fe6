"""Checks that the columns of an LP or MPS file have the bounds that a big-M or a product needs."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, cast

from ilpc.compiler.with_numbers import WithNumbers
from ilpc.dsl.base.errors import error, raise_all
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.numbers import is_finite
from ilpc.dsl.base.source import Span
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree.tables import ColumnTable
from ilpc.formats.read.imported.parts import Expression, GeneralConstraint, ImportedRow, Restriction


class Need(NamedTuple):
    """A bound (`side`) of a column that some construct (`user`) needs.

    With `factors`, the bound is needed only if one of those columns is binary.
    """

    column: str
    side: str
    user: str
    span: Span
    factors: frozenset[str] = frozenset()


def both_bounds(names: Iterable[str], user: str, span: Span) -> Iterator[Need]:
    """Yield records that say that each of these columns must have a lower and an upper bound.

    `user` names the construct that requires them, such as "an indicator", for the error message.
    """
    return (Need(name, side, user, span) for name in names for side in ("lower", "upper"))


def needs_of_products(expression: Expression) -> Iterator[Need]:
    """The column bounds required to linearize the products: lower and upper, of each factor."""
    return both_bounds(expression.factors(), "a quadratic term", expression.span)


def needs_of(restriction: Restriction) -> Iterable[Need]:
    """The bounds that are needed to linearize a constraint."""
    span = restriction.span
    if isinstance(restriction, ImportedRow):
        return _needs_of_row(restriction)
    if isinstance(restriction, GeneralConstraint):
        return both_bounds(reversed(restriction.columns), restriction.name, span)
    if len(restriction.weights) > restriction.size:
        return both_bounds(restriction.weights, "a special ordered set", span)
    return ()


def _needs_of_row(row: ImportedRow) -> Iterator[Need]:
    """Yield the column bounds that must be finite to linearize a row's products and indicator."""
    if row.left.products:
        yield from needs_of_products(row.left)
    if row.indicator and row.indicator.arrow != "->":
        yield from both_bounds(row.left.mentioned(), "an indicator", row.span)
    elif row.indicator:
        yield from _needs_of_big_m(row, "an indicator", frozenset())
    elif factors := frozenset(row.left.factors()):
        # The compiler states such a row once for each value of the binary.
        yield from _needs_of_big_m(row, "a row with a product of a binary", factors)


def _needs_of_big_m(row: ImportedRow, user: str, factors: frozenset[str]) -> Iterator[Need]:
    """Yield the column bounds that must be finite to compute a big-M for the row.

    The big-M is the most by which the row can fail. `user` names the construct for the error
    message. If there are `factors`, the bounds are required only if one of those columns is binary.
    """
    for name, size in row.left.terms.items():
        for end, sign in ((row.high, 1), (row.low, -1)):
            if size and is_finite(end):
                yield Need(name, "upper" if size * sign > 0 else "lower", user, row.span, factors)


def require_bounds(spec: st.Spec, needs: list[Need], limits: Limits) -> None:
    """Raise an error unless each needed bound is declared, or can be inferred by the compiler."""
    declared = cast(ColumnTable, spec.declarations)
    ends = {"lower": declared.lows, "upper": declared.highs}
    missing = [n for n in needs if not is_finite(ends[n.side][declared.positions[n.column]])]
    if not missing:
        return
    mode = WithNumbers(spec, limits)
    table, errors = mode.columns, mode.declare()
    mode.close_empty_ranges()
    mode.infer_bounds(errors)
    raise_all(errors)
    position = declared.positions
    binaries = {
        name for name, at in position.items() if table.lowers[at] >= 0 and table.uppers[at] <= 1
    }
    for name, side, user, span, factors in missing:
        end = (table.lowers if side == "lower" else table.uppers)[position[name]]
        if not is_finite(end) and (not factors or factors & binaries):
            message = f"`{name}` has no {side} bound, and {user} needs one"
            raise error(message, span, "give it one", ["none follows from the constraints"])
