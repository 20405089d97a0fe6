"""Checks that a gadget reads an array that was passed with a `for` only within its range."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from ilpc.compiler.declare.reach import Reach
from ilpc.compiler.families.num import NeedsValues, Num
from ilpc.compiler.families.space import Nest
from ilpc.compiler.linearize.builder import Builder, Workshop
from ilpc.compiler.linearize.expressions import linear
from ilpc.compiler.linearize.operand_checks import checked_index, whole
from ilpc.dsl.base.errors import IlpcError, error
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx


def check_array_uses(shop: Workshop, statement: st.Statement) -> None:
    """Check that a gadget indexes each array that was passed to it only within the array's range.

    The indices are checked as those into a table are. Helper columns made for the check are not
    kept.
    """
    elements = Reach(shop.constants, lambda node: isinstance(node, sx.Element))
    undo = shop.savepoint()
    # With symbols, the rows are only said to hold where the spec compiles.
    with suppress(NeedsValues):
        for element, space in elements.in_statement(statement, shop.columns.root()):
            assert isinstance(element, sx.Element)
            Builder(shop, statement, space).each(space, partial(_check_index, element))
    undo()


def _check_index(element: sx.Element, builder: Builder, _: Nest) -> None:
    """Raise an error if a constant index into an array that was passed to a gadget is out of range.

    An index with variables that may be out of range is recorded instead, for a later proof that it
    is in range wherever its value matters.
    """
    member, domain = map(sx.without_elements, element.operands[1:])
    written = sx.parts_of(member)
    indices = [whole(builder, part, linear(builder, part), "an index") for part in written]
    if isinstance(domain, sx.Interval):
        ends = builder.constants.ends(domain, builder.space)
        checked_index(builder, element, member, indices[0], ends)
    elif member.has_variables:
        builder.doubt(element)
    else:
        exists = builder.constants.holds(sx.Belongs(member.span, (member, domain)), builder.space)

        def complaint(show: Callable[[Num], str]) -> IlpcError:
            key = ", ".join(show(index.constant) for index in indices)
            return error(f"`{element.name}[{key}]` does not exist", element.span)

        builder.space.require(exists, complaint)
