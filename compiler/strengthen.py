"""The `strengthen` pass, which changes rows only in the strong formulation.

The linear constraints often give tighter bounds than the declared ones. The other statements are
then lowered again with those, which makes their big-Ms smaller. Last come the rows for each clique
of values that must all differ.
"""

from typing import cast

from ilpc.compiler.bounds.known import KnownBounds
from ilpc.compiler.linearize.lowering import Draft, uniform_blocks
from ilpc.compiler.linearize.rules.cliques import state_cliques
from ilpc.compiler.model.listed_columns import ListedColumns
from ilpc.compiler.model.system import RowBlock


def strengthen(draft: Draft) -> None:
    """Lower the nonlinear statements again within what the linear ones imply, and add cliques.

    In the small formulation it only finds out whether the strong one might have other rows.
    """
    shop = draft.shop
    linear = [block for block in shop.blocks if block.origin.statement not in draft.nonlinear]
    is_settled = shop.formulation == "small" and draft.depends_on_formulation
    if draft.nonlinear and not is_settled and shop.mode.may_tighten(uniform_blocks(linear)):
        draft.depends_on_formulation = True
        if shop.formulation == "strong":
            _lower_again(draft, linear)
    state_cliques(shop)


def _lower_again(draft: Draft, linear: list[RowBlock]) -> None:
    """Take back all but the `linear` rows, and lower the rest with the bounds that those imply."""
    shop = draft.shop
    draft.undo_lowering()
    shop.blocks, shop.row_count = list(linear), sum(block.space.size for block in linear)
    shop.known = KnownBounds(uniform_blocks(linear), cast(ListedColumns, shop.columns))
    shop.exclusions = None
    with shop.known.narrowing():
        draft.lower_all([each for each in draft.statements if each in draft.nonlinear])
