"""Builds tree nodes and statements as the parser reduces: one method a rule of the grammar."""

from typing import Any

from lark import Token, Transformer, v_args

from ilpc.dsl.base.errors import did_you_mean, error
from ilpc.dsl.base.meter import Meter
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node

_Target = tuple[Token, Loop]
_Signature = tuple[Token, tuple[st.Formal, ...]]
_Domain = tuple[Node | None, Node | None]


@v_args(inline=True)
class TreeMaker(Transformer[Token, Any]):
    """The parser sets the three fields. `whole` is the span of the statement being read."""

    source: Source
    meter: Meter
    whole: Span

    def _span(self, first: Token | Node, last: Token | Node | None = None) -> Span:
        last = first if last is None else last
        start = first.start_pos if isinstance(first, Token) else first.span.start
        end = last.end_pos if isinstance(last, Token) else last.span.end
        return Span(self.source, start or 0, end or 0)

    def _shallow(self, node: Node) -> Node:
        if node.depth > self.meter.limits.nesting:
            self.meter.limits.check("nesting", node.depth, "this expression", node.span)
        return node

    def _expect_word(self, token: Token, *words: str) -> None:
        if token not in words:
            choices = " or ".join(f"`{word}`" for word in words)
            raise error(f"expected {choices}", self._span(token), did_you_mean(token, words))

    def number(self, token: Token) -> Node:
        span = self._span(token)
        return sx.Number(span, self.meter.number(token.replace("_", ""), span))

    def reference(self, name: Token, *rest: Any) -> Node:
        if rest[-1] is None:
            return sx.Name(self._span(name), name.value)
        return self._shallow(sx.Name(self._span(name, rest[-1]), name.value, rest[:-1]))

    def bracketed(self, inner: Node, close: Token) -> Node:
        # The node is new, and its brackets belong under the carets.
        start = self.source.text.rfind("(", 0, inner.span.start)
        object.__setattr__(inner, "span", Span(self.source, start, self._span(close).end))
        return inner

    def call(self, name: Token, arguments: tuple[Node, ...] | None, close: Token) -> Node:
        return self._shallow(sx.Call(self._span(name, close), arguments or (), name.value))

    def arguments(self, *nodes: Node) -> tuple[Node, ...]:
        return nodes

    references = loop = arguments

    def generator(self, body: Node, loop: Loop) -> Node:
        return sx.Generator(self._span(body, loop[-1]), body, loop)

    def range(self, index: Token, low: Node, high: Node) -> Node:
        return sx.Range(self._span(index, high), index.value, low, high)

    def unnamed_range(self, low: Node, high: Node) -> Node:
        return sx.Range(self._span(low, high), "#", low, high)

    def items(self, *parts: Any) -> Node:
        values = tuple(part for part in parts[:-1] if part is not None)
        end = self._span(parts[-1])
        start = self.source.text.rfind("[", 0, values[0].span.start if values else end.start)
        return self._shallow(sx.Items(end._replace(start=start), values))

    def power(self, base: Node, exponent: Node) -> Node:
        return self._shallow(sx.Power(self._span(base, exponent), base, exponent))

    def unary(self, sign: Token, operand: Node) -> Node:
        if sign.value == "+":
            return operand
        return self._shallow(sx.Negate(self._span(sign, operand), operand))

    def product(self, first: Node, *rest: Any) -> Node:
        if not rest:
            return first

        def multiplied(factors: list[Node]) -> Node:
            span = self._span(first, factors[-1])
            return sx.Multiply(span, tuple(factors)) if len(factors) > 1 else factors[0]

        factors = [first]
        for operator, operand in zip(rest[::2], rest[1::2], strict=True):
            if operator.value in ("div", "mod"):
                operands = (multiplied(factors), operand)
                span = self._span(first, operand)
                factors = [self._shallow(sx.Apply(span, operands, operator.value))]
            elif operator.value == "/":
                factors.append(sx.Reciprocal(operand.span, operand))
            else:
                factors.append(operand)
        return self._shallow(multiplied(factors))

    def sum(self, first: Node, *rest: Any) -> Node:
        if not rest:
            return first
        terms = (first, *map(self.unary, rest[::2], rest[1::2]))
        return self._shallow(sx.Add(self._span(first, rest[-1]), terms))

    def conditional(self, keyword: Token, condition: Node, then: Node, otherwise: Node) -> Node:
        return self._shallow(sx.If(self._span(keyword, otherwise), condition, then, otherwise))

    def comparison(self, *parts: Any) -> Node:
        operators = tuple(token.value for token in parts[1::2])
        return self._shallow(sx.Compare(self._span(parts[0], parts[-1]), parts[::2], operators))

    def negation(self, keyword: Token, operand: Node) -> Node:
        return self._shallow(sx.Not(self._span(keyword, operand), operand))

    def _logic(self, operator: str, operands: tuple[Node, ...]) -> Node:
        return self._shallow(sx.Logic(self._span(operands[0], operands[-1]), operands, operator))

    def conjunction(self, *operands: Node) -> Node:
        return self._logic("and", operands)

    def disjunction(self, *operands: Node) -> Node:
        return self._logic("or", operands)

    def implication(self, *operands: Node) -> Node:
        return self._logic("->", operands)

    def equivalence(self, *operands: Node) -> Node:
        return self._logic("<->", operands)

    def target(self, name: Token, *rest: Any) -> _Target:
        return name, tuple(part for part in rest if isinstance(part, Node))

    def interval(self, low: Node, high: Node) -> _Domain:
        return low, high

    def named_domain(self, word: Token) -> _Domain:
        self._expect_word(word, "binary", "integer")
        span = self._span(word)
        return (sx.Number(span, 0), sx.Number(span, 1)) if word == "binary" else (None, None)

    def parameter(self, _: Token, target: _Target, __: Token, value: Node | None) -> st.Statement:
        return st.Parameter(self._span(target[0]), target[0].value, target[1], value)

    def let(self, _: Token, target: _Target, __: Token, value: Node) -> st.Statement:
        return st.Let(self._span(target[0]), target[0].value, target[1], value)

    def variables(self, _: Token, *parts: Any) -> list[st.Statement]:
        *targets, (low, high) = parts
        return [st.Variables(self._span(at), at.value, loop, low, high) for at, loop in targets]

    def assertion(
        self, _: Token, formula: Node, message: Token | None, loop: Loop | None
    ) -> st.Statement:
        return st.Assertion(self.whole, formula, loop or (), message[1:-1] if message else None)

    def constraint(self, label: Token | None, formula: Node, loop: Loop | None) -> st.Statement:
        text = label.value if label else ""
        return st.Constraint(self.whole, formula, loop or (), text.rstrip("*"), text.endswith("*"))

    def objective(self, sense: Token, expression: Node) -> st.Statement:
        return st.Objective(self.whole, sense.value, expression)

    def import_file(self, _: Token, target: Token) -> st.Statement:
        is_path = target.type == "STRING"
        return st.Import(self._span(target), target[1:-1] if is_path else target.value, is_path)

    def formal(self, name: Token, first: Token | None, last: Token, _: Token) -> st.Formal:
        return st.Formal(name.value, (first.value, last.value) if first else None)

    def signature(self, name: Token, *parts: Any) -> _Signature:
        return name, tuple(part for part in parts if isinstance(part, st.Formal))

    def gadget(self, _: Token, signature: _Signature, *value: Any) -> st.Statement:
        name, formals = signature
        return st.Gadget(self._span(name), name.value, formals, value=value[-1] if value else None)

    definition = gadget

    def claim(self, _: Token, formula: Node, loop: Loop | None) -> st.Statement:
        return st.Claim(self.whole, formula, loop or ())

    def count_claim(self, _: Token, count: Node, word: Token) -> st.Statement:
        self._expect_word(word, "solutions", "solution")
        return st.CountClaim(self.whole, count)

    def tex(self, _: Token, name: Token, __: Token, tex: Token) -> st.Statement:
        return st.Tex(self._span(name, tex), name.value, tex[1:-1])

    def pack(self, _: Token, bins: Node) -> st.Statement:
        return st.Pack(self.whole, bins)

    def total(self, _: Token, formula: Node, loop: Loop | None) -> st.Statement:
        return st.Total(self.whole, formula, loop or ())

    def guess(self, _: Token, variables: tuple[Node, ...], *rest: Any) -> st.Statement:
        low, high, loop = rest
        return st.Guess(self.whole, variables, low, high, loop or ())

    def each(
        self, _: Token, variables: tuple[Node, ...], used: Token, count: Node, times: Token
    ) -> st.Statement:
        self._expect_word(used, "used")
        self._expect_word(times, "times", "time")
        return st.Each(self.whole, variables, count)
