"""What the prover asks of an operator. `operators/` has a translation of each into terms."""

import re
from collections.abc import Callable, Collection
from typing import NamedTuple

from ilpc.dsl.tree.syntax import Apply, Node
from ilpc.proof.terms import FORMULAS, RELATIONS, Term

# The operations that z3's laws and Coq both know, and read alike. Each has a pattern for its
# operands, in which n is a number and f is a formula.
_OPERANDS = {
    **dict.fromkeys(("max", "min", "div", "mod", *RELATIONS), "nn"),
    "number": "", "negate": "n", "abs": "n", "add": "n+", "times": "n+",
    "if": "fnn", "not": "f", "and": "f+", "or": "f+",
}  # fmt: skip


class Translation(NamedTuple):
    """An operator's meaning in the prover's logic."""

    name: str
    # From a `Term` for each operand, the term for the operator's value.
    term: Callable[..., Term]
    # Whether the operator has no value where its last operand is 0.
    divides: bool = False
    # Whether `term` takes one `WrittenCall` instead. Its result is then used as it is.
    takes_syntax: bool = False


class WrittenCall(NamedTuple):
    """A call whose operands are still syntax, with the functions that translate them."""

    node: Apply
    number: Callable[[Node], Term]
    # A product's numerator, and its denominator if it has one.
    ratio: Callable[[Node], tuple[Term, Term | None]]
    # Takes a formula, the term that has a value only if that holds, and the node to blame.
    require: Callable[[Term, Term, Node], None]


def flaw_in(result: object, operands: Collection[Term]) -> str | None:
    """Check the term that an operator's translation to logic returned, and describe any fault.

    None if `result` is a well-formed numeric term built from `operands`.
    """
    if not isinstance(result, Term) or result.op in FORMULAS:
        return "gives no term for a number"
    pending = [result]
    while pending:
        if (term := pending.pop()) not in operands:
            kinds = "".join("f" if each.op in FORMULAS else "n" for each in term.args)
            if term.op not in _OPERANDS:
                return f"uses the unknown operation `{term.op}`"
            if not re.fullmatch(_OPERANDS[term.op], kinds):
                return f"gives `{term.op}` the wrong operands"
            pending += term.args
    return None
