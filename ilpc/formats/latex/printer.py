"""Typesets syntax trees."""

import math
import re
from collections.abc import Container, Iterable, Sequence
from itertools import pairwise

from ilpc.compiler.operators import OPERATORS
from ilpc.compiler.symbolic.sections import COUNT, OVER_BINS, line_summed_over, sums_over_solutions
from ilpc.dsl.base.members import Text
from ilpc.dsl.base.numbers import decimal
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.printing import Binding, Printer, binding
from ilpc.dsl.tree.syntax import Loop, Node
from ilpc.formats.latex.layout import Line, breakable
from ilpc.formats.latex.names import TexNames, as_text, escaped, member
from ilpc.formats.latex.widths import width

RELATIONS = {"=": "=", "!=": "\\ne", "<=": "\\le", "<": "<", ">=": "\\ge", ">": ">"}
STAR, HOLLOW_STAR = "$\\bigstar$\\,", "\\ilpchollowstar\\,"
# amssymb has no hollow star, so it is drawn with LaTeX's own straight curves.
_STAR_CORNERS = [
    (4.7 + radius * math.sin(step * math.pi / 5), 2.7 + radius * math.cos(step * math.pi / 5))
    for step, radius in enumerate([4.2, 1.7] * 5 + [4.2])
]
HOLLOW_STAR_MACRO = (
    "\\providecommand{\\ilpchollowstar}{{\\setlength{\\unitlength}{0.1em}\\begin{picture}(9.4,7)%\n"
    + "".join(
        f"\\qbezier({x:.1f},{y:.1f})({x:.1f},{y:.1f})({next_x:.1f},{next_y:.1f})%\n"
        for (x, y), (next_x, next_y) in pairwise(_STAR_CORNERS)
    )
    + "\\end{picture}}}\n"
)
# A star stands in a tag, and not in a reference to it: \protect is \relax only while typesetting.
MARK = "\\ilpcmark"
MARK_MACRO = "\\def\\ilpcmark#1\\,{\\ifx\\protect\\relax#1\\,\\fi}\n"
_CONNECTIVES = {
    "and": "\\land",
    "or": "\\lor",
    "xor": "\\oplus",
    "->": "\\rightarrow",
    "<->": "\\leftrightarrow",
}
_LOGARITHMS = {"log2": "\\log_2", "log": "\\log"}
_LONGEST_LABEL = 16
# In ems. A line cannot be broken inside an exponent.
_WIDEST_EXPONENT = 24


def names_in(
    statements: Iterable[st.Statement], spec: st.Spec, indices: Iterable[str] = ()
) -> TexNames:
    """Build the mapping from names to TeX for what `statements` declare, and for `indices`."""
    declared = [item for item in statements if isinstance(item, st.Declaration)]
    arrays = (item.name for item in declared if item.loop)
    scalars = (item.name for item in declared if not item.loop)
    return TexNames(arrays, [*indices, *scalars], spec.tex)


def tag(label: str) -> str:
    r"""A constraint's label as text for `\tag`.

    A long label is cut in the middle, since labels often differ only at the end.
    """
    if len(label) <= _LONGEST_LABEL:
        return as_text(label)
    half = _LONGEST_LABEL // 2
    return f"{as_text(label[:half])}\\dots{{}}{as_text(label[-half:])}"


def _is_a_logarithm(node: Node) -> bool:
    """Whether the node is a call of `log`, as an order of growth has it, or a power of one."""
    own = node.base if isinstance(node, sx.Power) else node
    return isinstance(own, sx.Apply) and own.function == "log"


class TexPrinter(Printer):
    """Prints syntax trees as TeX formulas.

    `uses` are the `each` lines of a `pack` block. The indices in `once` only carry a condition, and
    are not shown.
    """

    def __init__(
        self, names: TexNames, uses: Sequence[st.Each] = (), once: Container[str] = ()
    ) -> None:
        """Set up a printer of syntax trees as TeX, in which `names` typesets each name.

        `uses` are the `pack` block's lines, whose variables label the sums over them. `once` names
        the loop indices to hide, since their loop has one step and only carries a condition.
        """
        super().__init__(names)
        self.names = names
        self._uses, self._once = uses, once

    def line(self, formula: Node, loop: Loop = ()) -> Line:
        """Typeset a formula as a line of a display: left side, rest, and "for all" of its `loop`.

        A comparison is split at its first relation, so that lines can be aligned there.
        """
        scope = self.scope(loop)
        if isinstance(formula, sx.Compare):
            left = self.number(formula.operands[0])
            return Line(left, self.show(formula)[len(left) + 1 :], scope)
        return Line("", self.show(formula), scope)

    def stated(self, statement: st.Statement) -> Line:
        """A constraint or an objective as a line of a display."""
        if isinstance(statement, st.Objective):
            return Line(f"\\text{{{statement.sense}}}", "\\; " + self.number(statement.expression))
        assert isinstance(statement, st.Quantified)
        return self.line(statement.formula, statement.loop)

    def scope(self, loop: Loop) -> str:
        """The TeX that follows a formula for its loop: "for all …", "if …", or nothing."""
        own = self.steps(loop)
        lead = "\\forall\\, " if any(map(self._is_a_binder, loop)) else "\\text{if } "
        return lead + own if own else ""

    def steps(self, loop: Loop, joint: str = ",\\ ") -> str:
        """The TeX of a loop's ranges and conditions, with `joint` between them."""
        shown = (c for c in loop if self._is_a_binder(c) or not isinstance(c, sx.Binder))
        return joint.join(map(self.show, shown))

    def _is_a_binder(self, clause: Node) -> bool:
        """Whether a loop's clause is like `i in 1..n`, with an index that appears in the TeX.

        It is False for a condition, and for a one-step loop that only carries a condition.
        """
        return isinstance(clause, sx.Binder) and clause.indices[0] not in self._once

    def _is_hidden(self, node: Node) -> bool:
        """Whether the node is the index of a one-step loop that only carries a condition."""
        return isinstance(node, sx.Index) and node.name in self._once

    def number(self, node: Node, context: int = Binding.IF) -> str:
        """The TeX of a node that stands as a number. A condition gets an Iverson bracket."""
        return f"[{self.show(node)}]" if sx.is_formula(node) else self.show(node, context)

    def show(self, node: Node, context: int = Binding.IFF) -> str:
        """The TeX of a node, in brackets if it binds less tightly than `context`."""
        text = super().show(node, context)
        is_tall = self.binding(node) < context and any(isinstance(n, sx.Fold) for n in node.walk())
        return f"\\Bigl({text[1:-1]}\\Bigr)" if is_tall else text

    def binding(self, node: Node) -> Binding:
        """How tightly a node binds when typeset, which decides where it needs brackets."""
        match node:
            case sx.If(then=sx.Number(value=1), otherwise=sx.Number(value=0)):
                return Binding.ATOM
            case sx.If(otherwise=sx.Number(value=0)):
                return Binding.MULTIPLY
            case sx.Apply(function="div") | sx.If():
                return Binding.ATOM
            case sx.Apply() if sums_over_solutions(node):
                return Binding.MULTIPLY
            case sx.Fold(function="forall" | "exists"):
                return Binding.IFF
            case sx.Apply(function="mod"):
                return Binding.IF
            case sx.Apply(function="log2" | "log") | sx.Fold():
                return Binding.MULTIPLY
        return binding(node)

    def bare(self, node: Node) -> str:
        """The TeX of a node, without brackets around it."""
        number = self.number
        match node:
            case sx.Number(value=Text() as text):
                return member(text)
            case sx.Number():
                return breakable(decimal(node.value))
            case sx.Reference():
                shown = (index for index in node.indices if not self._is_hidden(index))
                return self.names(node.name, map(number, shown))
            case sx.Index() if self._is_hidden(node):
                return "1"
            case sx.Items():
                return f"({self.listed(node.operands)})"
            case sx.Negate():
                return f"-{self.term(node.operand)}"
            case sx.Not():
                return f"\\lnot {self.show(node.operand, Binding.ATOM)}"
            case sx.Add(operands=(sx.Fold() as fold, sx.Number() as last)):
                # After the sum, the number might seem to be inside it.
                return f"{number(last)} + {self.term(fold)}"
            case sx.Add(operands=(first, *rest)):
                return number(first, Binding.MULTIPLY) + "".join(
                    f" - {self.term(term.operand)}"
                    if isinstance(term, sx.Negate)
                    else f" + {self.term(term)}"
                    for term in rest
                )
            case sx.Multiply():
                return self._product(node.operands)
            case sx.Power(base=sx.Apply(function="log", operands=(operand,))):
                return f"\\log^{{{number(node.exponent)}}} {number(operand, Binding.ATOM)}"
            case sx.Power():
                base, exponent = number(node.base, Binding.ATOM), number(node.exponent)
                if width(exponent) > _WIDEST_EXPONENT:
                    return f"\\operatorname{{pow}}({base}, {exponent})"
                return f"{base}^{{{exponent}}}"
            case sx.Apply():
                return self._function(node)
            case sx.Logic():
                parts = (self.show(part, binding(node) + 1) for part in node.operands)
                return f" {_CONNECTIVES[node.operator]} ".join(parts)
            case sx.Compare(operands=(first, *rest)):
                links = zip(node.operators, map(number, rest), strict=True)
                return number(first) + "".join(f" {RELATIONS[sign]} {side}" for sign, side in links)
            case sx.If(then=sx.Number(value=1), otherwise=sx.Number(value=0)):
                return f"[{self.show(node.condition)}]"
            case sx.If(otherwise=sx.Number(value=0)):
                return f"[{self.show(node.condition)}]\\, {self.term(node.then)}"
            case sx.If():
                # After a word, TeX would space a leading minus as that of a difference.
                otherwise = re.sub("^-", "{-}", number(node.otherwise))
                cases = number(node.then), self.show(node.condition), otherwise
                return "({} \\text{{ if }} {}, \\text{{ else }} {})".format(*cases)
            case sx.Fold(function="forall" | "exists"):
                steps = ",\\ ".join(map(self.show, node.loop))
                return f"\\{node.function}\\, {steps} \\colon {self.show(node.body)}"
            case sx.Fold():
                return f"{self._fold_sign(node)} {self.term(node.body)}"
        return super().bare(node)

    def of_sets(self, node: Node) -> str:
        """The TeX of a set, a table's entry, a membership, a set function or a loop's clause."""
        match node:
            case sx.Members(operands=own) | sx.Keyed(operands=own):
                if any(isinstance(part, sx.SETS) for part in own):
                    sets = (p if isinstance(p, sx.SETS) else sx.Members(p.span, (p,)) for p in own)
                    return " \\cup ".join(map(self.show, sets))
                return f"\\{{{self.listed(own)}\\}}"
            case sx.Entry(operands=(*key, value)):
                return f"{self.show(sx.as_one(node.span, key))} \\mapsto {self.number(value)}"
            case sx.Interval():
                return "\\{{{}, \\dots, {}\\}}".format(*map(self.number, node.operands))
            case sx.Comprehension():
                return f"\\{{{self.show(node.body)} : {self.listed(node.loop)}\\}}"
            case sx.Belongs(operands=(element, members)):
                return f"{self.number(element)} \\in {self.show(members)}"
            case sx.OfSet(function="size"):
                return f"|{self.show(node.operands[0])}|"
            case sx.OfSet(function="least" | "greatest", operands=(members,)):
                return f"\\{'min' if node.function == 'least' else 'max'}({self.show(members)})"
            case sx.OfSet():
                name, bracket, arguments = super().of_sets(node).partition("(")
                return f"\\operatorname{{{name}}}{bracket}{arguments}"
            case sx.Range() | sx.Among():
                pattern = sx.as_one(node.span, [sx.Index(node.span, i) for i in node.indices])
                return f"{self.show(pattern)} \\in {self.show(sx.domain_of(node))}"
        return super().of_sets(node)

    def term(self, node: Node) -> str:
        """The TeX of a node as a term of a sum, in brackets if it starts with a minus sign."""
        text = self.number(node, Binding.MULTIPLY)
        return f"({text})" if text.startswith("-") else text

    def _product(self, factors: tuple[Node, ...]) -> str:
        """The TeX of a product, with a dot only where factors would otherwise run together."""
        text, after_slash = "", False
        for place, factor in enumerate(factors):
            if isinstance(factor, sx.Reciprocal):
                text += (
                    f"/{self.number(factor.operand, Binding.POWER)}" if place else self.bare(factor)
                )
                after_slash = True
                continue
            # A sum or a logarithm may stand last without brackets.
            is_open = isinstance(factor, sx.Fold | sx.Apply) and place == len(factors) - 1
            is_open |= all(map(_is_a_logarithm, factors[place:]))
            part = self.number(factor, Binding.MULTIPLY if is_open else Binding.POWER)
            if after_slash:
                text, after_slash = f"({text})", False
            # Without the dots, |a| b |c| could be |a |b| c|.
            has_bar = part.startswith("|") or text.endswith("|")
            has_word = "\\mathit" in (text[-60:] + part.lstrip("{}")[:8])
            needs_dot = has_bar or part[0].isdigit() or has_word
            joint = " \\cdot " if needs_dot else " "
            text += joint + part if place else part
        return text

    def _function(self, node: sx.Apply) -> str:
        """The TeX of a function's call, in the function's usual notation if it has one."""
        first, *others = node.operands
        if node.function == COUNT:
            return f"\\#{self.show(first)}"
        if node.function == OVER_BINS:
            return f"\\sum_{{\\text{{bins}}}} {self.show(first)}"
        if (line := line_summed_over(node)) is not None:
            return f"\\sum_{{{self.listed(self._uses[line].variables)}}} {self.show(first)}"
        if node.function in _LOGARITHMS:
            return f"{_LOGARITHMS[node.function]} {self.number(first, Binding.ATOM)}"
        if node.function in ("div", "mod"):
            # A sum, a logarithm or a minus sign would seem to take the divisor in.
            is_open = any(isinstance(n, sx.Fold | sx.Apply | sx.Negate) for n in first.walk())
            dividend = self.number(first, Binding.POWER if is_open else Binding.MULTIPLY)
            form = "\\lfloor {}/{} \\rfloor" if node.function == "div" else "{} \\bmod {}"
            return form.format(dividend, self.number(others[0], Binding.POWER))
        by_name = f"\\operatorname{{{escaped(node.function)}}}(", ")"
        opening, closing = OPERATORS[node.function].tex or by_name
        return opening + ", ".join(map(self.number, node.operands)) + closing

    def _fold_sign(self, node: sx.Fold) -> str:
        """The TeX that stands before the body of a sum, prod, min or max: its sign and its loop."""
        if not any(map(self._is_a_binder, node.loop)):
            steps = self.steps(node.loop)
            return f"[{steps}]\\," if node.function == "sum" else f"\\{node.function}_{{{steps}}}"
        ranges = [clause for clause in node.loop if isinstance(clause, sx.Range)]
        if node.function in ("sum", "prod") and len(ranges) == len(node.loop):
            return " ".join(
                f"\\{node.function}_{{{self.names(clause.index)}={self.number(clause.low)}}}"
                f"^{{{self.number(clause.high)}}}"
                for clause in ranges
            )
        below = self.steps(node.loop, " \\\\ ")
        return f"\\{node.function}_{{\\substack{{{below}}}}}"
