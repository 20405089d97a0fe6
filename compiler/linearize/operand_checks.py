"""Checks the operands of partial operations: divisors, exponents and indices.

Where the bounds leave one in doubt, it is made safe and its term is noted. The pass then proves
that a guard keeps the made-up value from counting. With symbols it proves nothing, as the rows are
only said to hold where the spec compiles.
"""

import operator
from collections.abc import Callable, Sequence

from ilpc.compiler.families.num import Num, pointwise
from ilpc.compiler.families.questions import proved_for_all
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.rules.column import as_column, narrowed
from ilpc.compiler.linearize.rules.values import applied
from ilpc.compiler.model.columns import Bounds
from ilpc.compiler.model.polynomial import Poly
from ilpc.dsl.base.errors import IlpcError, error
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node


def checked_divisor(builder: Builder, term: sx.Apply, divisor: Poly) -> Poly:
    """Check the divisor of a `div` or a `mod` for being 0, and return the divisor to use.

    A constant 0 is an error. If a variable divisor may be 0, `term` is recorded for a later proof
    that its value does not matter there. The operator gives a division by 0 some value.
    """

    def excludes_zero(low: Num, high: Num) -> Num:
        return pointwise(operator.or_, low > 0, high < 0)

    node = term.operands[-1]
    if not node.has_variables:
        nonzero = pointwise(operator.ne, divisor.constant, 0)
        builder.space.require(nonzero, lambda _: error("division by zero", node.span))
    elif not divisor.terms and (safe := builder.shop.mode.safe_divisor(divisor, builder.space)):
        return safe
    return _checked_operand(
        builder, term, node, divisor, excludes_zero, "divisor", "which includes 0"
    )[0]


def checked_exponent(builder: Builder, term: sx.Power, exponent: Poly) -> Poly:
    """Check that the exponent of `c^x` is whole and not negative, and return the exponent to use.

    If it may be negative, that is `max(x, 0)`, and `term` is recorded for a later proof that its
    value does not matter there.
    """
    node = term.exponent
    exponent = whole(builder, node, exponent, "an exponent")
    exponent, is_safe = _checked_operand(
        builder, term, node, exponent, lambda low, _: low >= 0, "exponent", "below 0"
    )
    return exponent if is_safe else applied(builder, "max", exponent, Poly(0))


def checked_index(
    builder: Builder, term: sx.Reference | sx.Element, node: Node, index: Poly, ends: Bounds
) -> tuple[Poly, bool]:
    """Check an index against the array's range `ends`. Returns the index to use, and whether it is
    surely in range.

    A constant out of range is an error. If a variable index may be, `term` is recorded as possibly
    undefined.
    """

    def inside(low: Num, high: Num) -> Num:
        """Whether the range `low..high` is within the array's ends."""
        return pointwise(operator.and_, low >= ends[0], high <= ends[1])

    fault = f"but `{term.name}` has only {{}}..{{}}"
    return _checked_operand(builder, term, node, index, inside, "index", fault, ends)


def whole(builder: Builder, node: Node, operand: Poly, what: str) -> Poly:
    """The operand, which is refused if it has fractions. `what` names it in the error."""
    builder.space.require(
        operand.is_whole(),
        lambda _: error(f"{what} must be whole", node.span, "divide with `div`"),
    )
    return operand.cleared(1)


def _checked_operand(
    builder: Builder,
    term: Node,
    node: Node,
    operand: Poly,
    is_safe: Callable[[Num, Num], Num],
    what: str,
    fault: str,
    shown: Sequence[Num] = (),
) -> tuple[Poly, bool]:
    """Test the bounds of a divisor, exponent or index with `is_safe`. Returns the operand to use,
    and whether it passed.

    If it fails, a constant operand is an error, and for a variable one `term` is recorded as
    possibly undefined. `node` is the operand as written, and `what` names it in the error. `fault`
    ends the error's message, and has a `{}` for each of `shown`.
    """
    low, high = builder.bounds(operand)
    is_doubtful = node.has_variables and not proved_for_all(is_safe(low, high))
    if is_doubtful and (written := builder.shop.mode.written_bounds(node, builder.space)):
        # Multiplying out loses what the written form shows, as that (x - y)^2 is not negative.
        scale = operand.denominator()
        ends = narrowed((low * scale, high * scale), written, scale)
        # It says nothing of the value that is made up for an undefined part.
        doubted = builder.shop.doubted.get(builder.statement, ())
        if proved_for_all(is_safe(*ends)) and not any(part in doubted for part in node.walk()):
            return as_column(builder, operand, written), True
        builder.doubt(term)
    if is_doubtful:
        return operand, False

    def complaint(show: Callable[[Num], str]) -> IlpcError:
        """The error for a constant divisor, exponent or index that has a forbidden value."""
        return error(f"this {what} is {show(low)}, {fault.format(*map(show, shown))}", node.span)

    builder.space.require(is_safe(low, high), complaint)
    return operand, True
