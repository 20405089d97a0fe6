"""`floor`, `ceil` and `log2`.

Mathematics: a logarithm is exact, or is rounded as it is taken. No float is involved.
Needs: constants. A bare `log2` needs a power of two.
Adds: nothing.
"""

from collections.abc import Callable
from functools import partial

from ilpc.compiler.declare.constants import Call
from ilpc.compiler.declare.operator import Operator
from ilpc.compiler.families.num import Num, pointwise
from ilpc.dsl.base import numbers
from ilpc.dsl.base.errors import error
from ilpc.dsl.tree import syntax as sx


def _rounded(rounding: Callable[..., int], of_log2: Callable[..., int], call: Call) -> Num:
    """The floor or the ceiling of a constant. Of `log2(…)` it is taken in one exact step."""
    (operand,) = call.node.children()
    if isinstance(operand, sx.Apply) and operand.function == "log2":
        return pointwise(of_log2, _positive_operand(call._replace(node=operand)))
    return pointwise(rounding, *call.operands)


def _exact_log2(call: Call) -> Num:
    """The logarithm of a constant, which is refused unless it is a power of two."""
    operand = _positive_operand(call)
    call.space.require(
        pointwise(numbers.is_power_of_two, operand),
        lambda show: error(
            f"log2({show(operand)}) is not exact: its argument must be a power of two",
            call.node.span,
            "round it with `floor(log2(…))` or `ceil(log2(…))`",
        ),
    )
    return pointwise(numbers.exact_log2, operand)


def _positive_operand(call: Call) -> Num:
    """The value of a logarithm's operand, which is refused unless it is positive."""
    (operand,), (written,) = call.operands, call.node.children()
    call.space.require(
        operand > 0,
        lambda show: error(f"log2 needs a positive number, not {show(operand)}", written.span),
    )
    return operand


_USE_DIV = "`a div b` rounds a quotient down"
OPERATORS = [
    Operator(
        "floor",
        partial(_rounded, numbers.floor, numbers.floor_log2),
        instead=_USE_DIV,
        tex=("\\lfloor ", " \\rfloor"),
    ),
    Operator(
        "ceil",
        partial(_rounded, numbers.ceil, numbers.ceil_log2),
        instead=_USE_DIV,
        tex=("\\lceil ", " \\rceil"),
    ),
    Operator("log2", _exact_log2),
]
