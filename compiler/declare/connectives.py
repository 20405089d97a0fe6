"""Flattens `and`, `or`, `->`, `not` and chains into one conjunction or disjunction."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node

NEGATED = {"=": "!=", "!=": "=", "<=": ">", ">": "<=", ">=": "<", "<": ">="}
# A formula, and the truth value that is asked of it.
Signed: TypeAlias = tuple[Node, bool]


class Junction(NamedTuple):
    """A conjunction (`needs_all`) or a disjunction, as its parts without and with variables.

    The `constants` are looked at first. Where they decide, the other parts are not read.
    """

    needs_all: bool
    constants: list[Signed]
    parts: list[Signed]


def junction(node: Node, holds: bool) -> Junction | None:
    """Flatten a formula, or its negation if not `holds`, into one conjunction or disjunction of
    parts.

    So `a -> (b or c)` is the disjunction of `not a`, `b` and `c`. Returns None unless the formula
    is an `and`, `or`, `->` or a chain such as `a < b < c`.
    """
    opened = _direct_parts(node, holds)
    if opened is None:
        return None
    needs_all = opened[0]

    def leaves(parts: list[Signed]) -> Iterator[Signed]:
        """Flatten nested conjunctions, or nested disjunctions: yield each operand without its
        `not`s, with the truth value asked of it."""
        for part, wanted in parts:
            while isinstance(part, sx.Not):
                part, wanted = part.operand, not wanted
            inner = _direct_parts(part, wanted) if part.has_variables else None
            if inner and inner[0] == needs_all:
                yield from leaves(inner[1])
            else:
                yield part, wanted

    found = list(leaves(opened[1]))
    constants = [leaf for leaf in found if not leaf[0].has_variables]
    return Junction(needs_all, constants, [leaf for leaf in found if leaf[0].has_variables])


def _direct_parts(node: Node, holds: bool) -> tuple[bool, list[Signed]] | None:
    """Read an `and`, `or`, `->` or chain of comparisons, negated if not `holds`, as a conjunction
    or a disjunction.

    Returns whether it is a conjunction, and its operands, each with the truth value asked of it.
    None for any other node.
    """
    match node:
        case sx.Logic(operator="and" | "or"):
            return (node.operator == "and") == holds, [(part, holds) for part in node.operands]
        case sx.Logic(operator="->", operands=(premise, conclusion)):
            return not holds, [(premise, not holds), (conclusion, holds)]
        case sx.Compare() if len(node.operators) > 1:
            links = zip(pairwise(node.operands), node.operators, strict=True)
            return holds, [(sx.Compare(node.span, sides, (sign,)), holds) for sides, sign in links]
    return None


def is_inequality(formula: Node, holds: bool = True) -> bool:
    """Whether a formula states an inequality. One in a `where` or a coefficient does not count."""
    if isinstance(formula, sx.Not):
        return is_inequality(formula.operand, not holds)
    if joined := junction(formula, holds):
        return any(is_inequality(*part) for part in joined.parts)
    if isinstance(formula, sx.Compare):
        return formula.operators != ("=" if holds else "!=",)
    parts = formula.children() if isinstance(formula, sx.Logic | sx.If | sx.Fold) else ()
    return any(is_inequality(part, holds) for part in parts if part.has_variables)
