"""Finds the families whose upper bounds the equations enforce, for all parameters.

No column is negative. So an equation bounds its positive terms once its negative ones are bounded,
and the other way round. Only the other families need partners in the knapsack row.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import cast

from ilpc.compiler.families.num import NeedsValues, Num
from ilpc.compiler.families.questions import proved_for_all
from ilpc.compiler.model.columns import ColumnBlock
from ilpc.compiler.model.polynomial import Poly, PolyTerm
from ilpc.compiler.model.system import BlockSystem
from ilpc.compiler.symbolic.deduction import Deduction, Link
from ilpc.compiler.symbolic.matching import step_that_reads
from ilpc.compiler.symbolic.symbolic_columns import SymbolicColumns, stem
from ilpc.compiler.symbolic.symbolic_space import SymbolicSpace, clauses_in


def in_need_of_partners(equality: BlockSystem[SymbolicColumns]) -> Iterator[ColumnBlock]:
    """Yield, in order, each family whose upper bounds the knapsack row must enforce.

    A family is skipped if the equations are proved to imply all its bounds from those of the
    families yielded before.
    """
    columns, links = equality.columns, list[Link]()
    for row in equality.blocks:
        for sign in (1, -1):
            with suppress(NeedsValues):
                space = cast(SymbolicSpace, row.space)
                links += _bounds_from(row.left * sign, row.right * sign, space, columns)
    bounded = _Bounded(columns)
    bounded.deduce(links)
    for block in columns.blocks:
        if block.columns not in bounded:
            yield block
            bounded.record(block.columns, cast(SymbolicSpace, block.space))
            bounded.deduce(links)


def _bounds_from(
    left: Poly, right: Num, space: SymbolicSpace, columns: SymbolicColumns
) -> Iterator[Link]:
    """Yield a link for each positive term of `left = right` that cannot pass its upper bound.

    The link's operands are the columns whose terms may be negative. They must be bounded first.
    """
    against = [term for term in left.terms if not proved_for_all(term.coefficient >= 0)]
    room = right + columns.extreme(-Poly(0, against), upward=True)
    operands = Poly.sum(Poly.column(_at_any_step(term, space)) for term in against)
    for scale, (column,), over in left.terms:
        if proved_for_all(scale > 0) and proved_for_all(scale * (columns.upper(column) + 1) > room):
            yield Link(space.inside(clauses_in(over), space.indices).space, operands, column)


def _at_any_step(term: PolyTerm, space: SymbolicSpace) -> Num:
    """The term's column, with fresh indices for those of its sum.

    A column in the same sum needs all of its steps bounded, and not only the one that it stands at.
    """
    by, _ = space.known.with_new_indices(clauses_in(term.over))
    return space.substitute(term.factors[0], by)


class _Bounded(Deduction):
    """The columns that are proved to keep to their upper bounds."""

    def record(self, column: Num, space: SymbolicSpace) -> None:
        """Record that `column` is bounded at every instance of `space`.

        That may cover its family though the loop has another order, or more steps.
        """
        block = self._columns.ranges[stem(column)][0]
        family = cast(SymbolicSpace, block.space)
        if step_that_reads(family, space.clauses, column, block.columns) is not None:
            column, space = block.columns, family
        super().record(column, space)
