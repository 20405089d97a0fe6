"""`floor`, `ceil` and `log2`. They take syntax, since their operands are not whole numbers."""

from ilpc.dsl.tree.syntax import Apply
from ilpc.proof.terms import ONE, TWO, Term, make, relate
from ilpc.proof.translation import Translation, WrittenCall


def _rounded(call: WrittenCall) -> Term:
    """The term for a call of `floor` or `ceil`: `floor(a/b)` becomes `a div b`.

    Around a `log2`, the call becomes the logic's logarithm that rounds down or up.
    """
    is_floor, (operand,) = call.node.function == "floor", call.node.operands
    if isinstance(operand, Apply) and operand.function == "log2":
        return _logarithm("log" if is_floor else "log_up", call._replace(node=operand))
    above, below = call.ratio(operand)
    rounded = make("div", above if is_floor else -above, below or ONE)
    call.require(relate(below or ONE, "!=", 0), rounded, call.node)
    return rounded if is_floor else -rounded


def _exact_logarithm(call: WrittenCall) -> Term:
    """The term for a bare `log2`, whose operand is required to be a power of two."""
    logarithm = _logarithm("log", call)
    call.require(relate(make("power", TWO, logarithm), "=", *logarithm.args), logarithm, call.node)
    return logarithm


def _logarithm(op: str, call: WrittenCall) -> Term:
    """The term for `log2` of a positive operand, rounded down (`op` is "log") or up ("log_up")."""
    logarithm = make(op, call.number(call.node.operands[0]))
    call.require(relate(0, "<", *logarithm.args), logarithm, call.node)
    return logarithm


TRANSLATIONS = [
    Translation("floor", _rounded, takes_syntax=True),
    Translation("ceil", _rounded, takes_syntax=True),
    Translation("log2", _exact_logarithm, takes_syntax=True),
]
