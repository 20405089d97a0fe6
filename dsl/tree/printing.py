"""Writes a resolved tree back as text, the same however it was typed."""

from collections.abc import Callable, Iterable
from enum import IntEnum
from itertools import pairwise

from ilpc.dsl.base.members import in_a_spec, quoted
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node


class Binding(IntEnum):
    """The precedence levels of the language, loosest first."""

    IFF = 0
    IMPLIES = 1
    OR = 2
    AND = 3
    NOT = 4
    COMPARE = 5
    IF = 6
    ADD = 7
    MULTIPLY = 8
    POWER = 9
    ATOM = 10


_LOGIC = {
    "<->": Binding.IFF, "->": Binding.IMPLIES, "or": Binding.OR, "xor": Binding.OR,
    "and": Binding.AND,
}  # fmt: skip


def binding(node: Node) -> Binding:
    """The precedence level of the node's outermost operator."""
    match node:
        case sx.Logic():
            return _LOGIC[node.operator]
        case sx.Not():
            return Binding.NOT
        case sx.Compare() | sx.Belongs():
            return Binding.COMPARE
        case sx.If():
            return Binding.IF
        case sx.Add():
            return Binding.ADD
        case sx.Multiply() | sx.Reciprocal() | sx.Negate() | sx.Apply(function="div" | "mod"):
            return Binding.MULTIPLY
        case sx.Number() if node.value.denominator != 1 or node.value < 0:
            return Binding.MULTIPLY
        case sx.Power():
            return Binding.POWER
    return Binding.ATOM


class Printer:
    """Writes resolved trees in the spec language. `rename` gives the text of a name or an index."""

    def __init__(self, rename: Callable[[str], str] = str) -> None:
        """Make a printer of syntax trees as spec text. It writes each name as `rename(name)`."""
        self.rename = rename

    def show(self, node: Node, context: int = Binding.IFF) -> str:
        """The node's text, in brackets if it binds less tightly than `context`."""
        text = self.bare(node)
        return f"({text})" if self.binding(node) < context else text

    def binding(self, node: Node) -> Binding:
        """The precedence level of the node as this printer writes it."""
        return binding(node)

    def listed(self, nodes: Iterable[Node], context: int = Binding.IFF) -> str:
        """The texts of the nodes, separated by commas."""
        return ", ".join(self.show(node, context) for node in nodes)

    def loop(self, loop: Loop) -> str:
        """The text of a loop, ` for i in 1..n where …`, with its leading space. Empty for none."""
        return f" for {self._show_clauses(loop, ' for ')}" if loop else ""

    def _show_clauses(self, loop: Loop, after_a_condition: str) -> str:
        """The text of a loop's clauses, such as `i in S, j in T where i < j`.

        `after_a_condition` is the separator between a `where` condition and a following `k in U`.
        """
        text = self.show(loop[0])
        for before, clause in pairwise(loop):
            joint = ", " if isinstance(before, sx.Binder) else after_a_condition
            text += (joint if isinstance(clause, sx.Binder) else " where ") + self.show(clause)
        return text

    def declaration(self, item: st.Declaration | st.Assertion) -> str:
        """The line that declares `item`. A parameter or set that was given a value is a `let`."""
        if isinstance(item, st.Assertion):
            message = f", {quoted(item.message)}" if item.message else ""
            return f"assert {self.show(item.formula)}{message}{self.loop(item.loop)}"
        indices = f"[{self._show_clauses(item.loop, ', ')}]" if item.loop else ""
        target = self.rename(item.name) + indices
        if isinstance(item, st.Variables):
            if item.low is None or item.high is None:
                return f"var {target} integer"
            return f"var {target} in {self._show_range(item.low, item.high)}"
        assert isinstance(item, st.Let | st.Parameter | st.Set)
        value = f" = {self.show(item.value)}" if item.value else ""
        if isinstance(item, st.Let):
            return f"let {target}{value}"
        default = "" if item.is_inferred and not item.given else value
        if isinstance(item, st.Parameter):
            among = f" in {self.show(item.among, Binding.IF)}" if item.among else ""
            return f"let {target}{value}" if item.given else f"param {target}{among}{default}"
        target += f" of ({self.listed(item.of)})" if item.of else ""
        if not (item.value and (item.given or item.is_derived)):
            return f"set {target}{default}"
        # Braces show that it is a set.
        is_plain = item.value.children() and not isinstance(item.value, sx.SetName)
        own = "{}" if isinstance(item.value, sx.TABLES) else self.show(item.value)
        return f"let {target}{value}" if is_plain else f"let {target} = {{{own}}}"

    def _show_range(self, low: Node, high: Node) -> str:
        """The text `low..high`."""
        return f"{self.show(low, Binding.ADD)}..{self.show(high, Binding.ADD)}"

    def statement(self, statement: st.Statement) -> str:
        """The text by which messages and comments quote a statement, such as `cap: x <= 3`."""
        match statement:
            case st.Constraint():
                label = f"{statement.label}*" if statement.starred else statement.label
                return f"{label}: {self.show(statement.formula)}{self.loop(statement.loop)}"
            case st.Quantified():
                return self.show(statement.formula) + self.loop(statement.loop)
            case st.Objective():
                return f"{statement.sense} {self.show(statement.expression)}"
            case st.CountClaim():
                return f"{self.show(statement.count)} solutions"
            case st.Variables():
                return f"var {statement.name}"
        return " ".join(statement.span.text.split())

    def bare(self, node: Node) -> str:
        """The node's text, with no brackets around it."""
        show, tighter = self.show, self.binding(node) + 1
        match node:
            case sx.Number():
                return in_a_spec(node.value)
            case sx.Index() | sx.Reference(indices=()):
                return self.rename(node.name)
            case sx.Reference():
                return f"{self.rename(node.name)}[{self.listed(node.indices, Binding.IF)}]"
            case sx.Items():
                return f"[{self.listed(node.operands)}]"
            case sx.Negate():
                return f"-{show(node.operand, _first_factor_context(node.operand))}"
            case sx.Not():
                return f"not {show(node.operand, Binding.NOT)}"
            case sx.Reciprocal():
                return f"1/{show(node.operand, Binding.POWER)}"
            case sx.Add(operands=(first, *rest)):
                return show(first, tighter) + "".join(
                    f" - {show(term.operand, tighter)}"
                    if isinstance(term, sx.Negate)
                    else f" + {show(term, tighter)}"
                    for term in rest
                )
            case sx.Multiply(operands=(first, *rest)):
                return show(first, _first_factor_context(first)) + "".join(
                    f"/{show(factor.operand, Binding.POWER)}"
                    if isinstance(factor, sx.Reciprocal)
                    else f"*{show(factor, Binding.POWER)}"
                    for factor in rest
                )
            case sx.Power():
                return f"{show(node.base, tighter)}^{show(node.exponent, tighter)}"
            case sx.Apply(function="div" | "mod" as word, operands=(dividend, divisor)):
                return f"{show(dividend, Binding.MULTIPLY)} {word} {show(divisor, Binding.POWER)}"
            case sx.Logic():
                return f" {node.operator} ".join(show(part, tighter) for part in node.operands)
            case sx.Apply():
                return f"{node.function}({self.listed(node.operands)})"
            case sx.Compare(operands=(first, *rest)):
                links = zip(node.operators, rest, strict=True)
                return show(first, Binding.IF) + "".join(
                    f" {operator} {show(operand, Binding.IF)}" for operator, operand in links
                )
            case sx.If():
                branches = show(node.then, tighter), show(node.otherwise, Binding.IF)
                return "if {} then {} else {}".format(show(node.condition), *branches)
            case sx.Fold():
                return f"{node.function}({show(node.body)}{self.loop(node.loop)})"
        return self.of_sets(node)

    def of_sets(self, node: Node) -> str:
        """The text of a tuple, a keyed table, a set, a function of a set, or a loop's binder."""
        match node:
            case sx.Tuple():
                return f"({self.listed(node.operands)})"
            case sx.Members() | sx.Keyed():
                return f"{{{self.listed(node.operands)}}}"
            case sx.Entry(operands=(*key, value)):
                return f"{self.show(sx.as_one(node.span, key))}: {self.show(value)}"
            case sx.Interval(operands=(low, high)):
                return self._show_range(low, high)
            case sx.Comprehension():
                return f"{{{self.show(node.body)}{self.loop(node.loop)}}}"
            case sx.Belongs(operands=(element, members)):
                return f"{self.show(element, Binding.IF)} in {self.show(members)}"
            case sx.OfSet(function="position", operands=(members, element)):
                return f"position({self.listed((element, members))})"
            case sx.OfSet():
                return f"{node.function}({self.listed(node.operands)})"
        assert isinstance(node, sx.Binder)
        domain = self.show(sx.domain_of(node))
        indices = list(map(self.rename, node.indices))
        pattern = f"({', '.join(indices)})" if len(indices) > 1 else indices[0]
        return domain if indices[0].startswith("#") else f"{pattern} in {domain}"


def _first_factor_context(node: Node) -> Binding:
    """How tightly `node` must bind to need no brackets as a first factor, or after a minus.

    `div` and `mod` need them: `-(a div b)` is not `-a div b`, though `-(a*b)` is `-a*b`.
    """
    rounds = isinstance(node, sx.Apply) and node.function in ("div", "mod")
    return Binding.POWER if rounds else Binding.MULTIPLY


show = Printer().show
show_statement = Printer().statement
