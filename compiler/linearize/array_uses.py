"""Checks that a gadget reads an array that was passed with a `for` only within its range."""

from contextlib import suppress
from functools import partial

from ilpc.compiler.declare.reach import Reach
from ilpc.compiler.families.num import NeedsValues
from ilpc.compiler.families.space import Nest
from ilpc.compiler.linearize.builder import Builder, Workshop
from ilpc.compiler.linearize.expressions import linear
from ilpc.compiler.linearize.operand_checks import checked_index
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx


def check_array_uses(shop: Workshop, statement: st.Statement) -> None:
    """An index is held to the rule for a table's. The helpers that that takes are not kept."""
    elements = Reach(shop.constants, lambda node: isinstance(node, sx.Element))
    undo = shop.savepoint()
    # With symbols, the rows are only said to hold where the spec compiles.
    with suppress(NeedsValues):
        for element, space in elements.in_statement(statement, shop.columns.root()):
            assert isinstance(element, sx.Element)
            Builder(shop, statement, space).each(space, partial(_check, element))
    undo()


def _check(element: sx.Element, builder: Builder, _: Nest) -> None:
    index, *ends = map(sx.without_elements, element.operands[1:])
    first, last = (builder.constants.whole(end, builder.space, "an end") for end in ends)
    checked_index(builder, index, linear(builder, index), element.name, (first, last))
