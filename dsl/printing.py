"""Writes a resolved tree back as text, the same however it was typed."""

from enum import IntEnum

from ilpc.dsl import statements as st
from ilpc.dsl import syntax as sx
from ilpc.dsl.numbers import decimal
from ilpc.dsl.syntax import Loop, Node


class Binding(IntEnum):
    """How tightly each form binds, loosest first."""

    IFF = 0
    IMPLIES = 1
    OR = 2
    AND = 3
    NOT = 4
    COMPARE = 5
    IF = 6
    ADD = 7
    MULTIPLY = 8
    NEGATE = 9
    POWER = 10
    ATOM = 11


_LOGIC = {"<->": Binding.IFF, "->": Binding.IMPLIES, "or": Binding.OR, "and": Binding.AND}


def binding(node: Node) -> Binding:
    match node:
        case sx.Logic():
            return _LOGIC[node.operator]
        case sx.Not():
            return Binding.NOT
        case sx.Compare():
            return Binding.COMPARE
        case sx.If():
            return Binding.IF
        case sx.Add():
            return Binding.ADD
        case sx.Multiply() | sx.Reciprocal() | sx.Apply(function="div" | "mod"):
            return Binding.MULTIPLY
        case sx.Number() if node.value.denominator != 1:
            return Binding.MULTIPLY
        case sx.Negate():
            return Binding.NEGATE
        case sx.Number() if node.value < 0:
            return Binding.NEGATE
        case sx.Power():
            return Binding.POWER
    return Binding.ATOM


def show(node: Node, context: int = Binding.IFF) -> str:
    """The node's text, in brackets if it binds less tightly than `context`."""
    text = _bare(node)
    return f"({text})" if binding(node) < context else text


def show_loop(loop: Loop) -> str:
    """` for i in 1..n where …`, with the space before it; nothing for an empty loop."""
    text = ""
    for position, clause in enumerate(loop):
        if isinstance(clause, sx.Range):
            joiner = ", " if position and isinstance(loop[position - 1], sx.Range) else " for "
            text += joiner + show(clause)
        else:
            text += f" where {show(clause)}"
    return text


def show_statement(statement: st.Statement) -> str:
    match statement:
        case st.Constraint():
            label = statement.label + "*" * statement.starred
            return f"{label}: {show(statement.formula)}{show_loop(statement.loop)}"
        case st.Quantified():
            return show(statement.formula) + show_loop(statement.loop)
        case st.Objective():
            return f"{statement.sense} {show(statement.expression)}"
        case st.Variables():
            return f"var {statement.name}"
    return " ".join(statement.span.text.split())


def _bare(node: Node) -> str:
    tighter = binding(node) + 1
    match node:
        case sx.Number():
            return decimal(node.value)
        case sx.Index() | sx.Reference(indices=()):
            return node.name
        case sx.Reference():
            return f"{node.name}[{_listed(node.indices)}]"
        case sx.Items():
            return f"[{_listed(node.operands)}]"
        case sx.Negate():
            return f"-{show(node.operand, tighter)}"
        case sx.Not():
            return f"not {show(node.operand, Binding.NOT)}"
        case sx.Reciprocal():
            return f"1/{show(node.operand, tighter)}"
        case sx.Add(operands=(first, *rest)):
            return show(first, tighter) + "".join(
                f" - {show(term.operand, tighter)}"
                if isinstance(term, sx.Negate)
                else f" + {show(term, tighter)}"
                for term in rest
            )
        case sx.Multiply(operands=(first, *rest)):
            return show(first, tighter) + "".join(
                f"/{show(factor.operand, tighter)}"
                if isinstance(factor, sx.Reciprocal)
                else f"*{show(factor, tighter)}"
                for factor in rest
            )
        case sx.Power():
            return f"{show(node.base, tighter)}^{show(node.exponent, tighter)}"
        case sx.Apply(function="div" | "mod" as word) | sx.Logic(operator=word):
            return f" {word} ".join(show(operand, tighter) for operand in node.operands)
        case sx.Apply():
            return f"{node.function}({_listed(node.operands)})"
        case sx.Compare(operands=(first, *rest)):
            links = zip(node.operators, rest, strict=True)
            return show(first, Binding.IF) + "".join(
                f" {operator} {show(operand, Binding.IF)}" for operator, operand in links
            )
        case sx.If():
            branches = show(node.then, tighter), show(node.otherwise, Binding.IF)
            return "if {} then {} else {}".format(show(node.condition), *branches)
        case sx.Fold():
            return f"{node.function}({show(node.body)}{show_loop(node.loop)})"
    assert isinstance(node, sx.Range)
    ends = f"{show(node.low, Binding.ADD)}..{show(node.high, Binding.ADD)}"
    return ends if node.index.startswith("#") else f"{node.index} in {ends}"


def _listed(nodes: tuple[Node, ...]) -> str:
    return ", ".join(map(show, nodes))
