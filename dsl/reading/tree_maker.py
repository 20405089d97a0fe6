"""Builds the syntax tree as the parser reduces, with a method for each rule of the grammar."""

from dataclasses import replace
from itertools import groupby
from typing import Any

from lark import Token, Transformer, v_args

from ilpc.dsl.base.errors import did_you_mean, error
from ilpc.dsl.base.members import as_seen
from ilpc.dsl.base.meter import Meter
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node

_Target = tuple[Token, Loop]
_Signature = tuple[Token, tuple[st.Formal, ...]]


@v_args(inline=True)
class TreeMaker(Transformer[Token, Any]):
    """Lark calls the method that is named after a rule of `ilpspec.lark`, with the rule's parts.

    An optional part that is absent is None. The parser sets the three fields, of which `whole` is
    the span of the statement being read.
    """

    source: Source
    meter: Meter
    whole: Span

    def _span(self, first: Token | Node, last: Token | Node | None = None) -> Span:
        """The span from the start of `first` to the end of `last`, or else of `first`."""
        last = first if last is None else last
        start = first.start_pos if isinstance(first, Token) else first.span.start
        end = last.end_pos if isinstance(last, Token) else last.span.end
        return Span(self.source, start or 0, end or 0)

    def _check_depth(self, node: Node) -> Node:
        """Return `node`, or raise an error if it is nested deeper than the limit."""
        if node.depth > self.meter.limits.nesting:
            self.meter.limits.check("nesting", node.depth, "this expression", node.span)
        return node

    def _expect_word(self, token: Token, *words: str) -> None:
        """Raise a syntax error unless `token` is one of `words`."""
        if token not in words:
            choices = " or ".join(f"`{word}`" for word in words)
            raise error(f"expected {choices}", self._span(token), did_you_mean(token, words))

    def number(self, token: Token) -> Node:
        """The node for a literal such as `1_000` or `2.5e3`."""
        span = self._span(token)
        return sx.Number(span, self.meter.number(token.replace("_", ""), span))

    def reference(self, name: Token, *rest: Any) -> Node:
        """The node for a name with any subscripts: `n` or `x[i, j]`."""
        if rest[-1] is None:
            return sx.Name(self._span(name), name.value)
        return self._check_depth(sx.Name(self._span(name, rest[-1]), name.value, rest[:-1]))

    def text(self, token: Token) -> Node:
        """The node for a text in quotes."""
        if "\ufffd" in token:
            message = "this text is not valid UTF-8, so it may not differ from another"
            raise error(message, self._span(token), "save the file as UTF-8")
        return sx.Word(self._span(token), as_seen(token[1:-1]), is_quoted=True)

    def _bracket_span(self, opening: str, parts: tuple[Node, ...], close: Token) -> Span:
        """The span from the `opening` bracket before `parts` to the token `close`."""
        end = self._span(close)
        start = self.source.text.rfind(opening, 0, parts[0].span.start if parts else end.start)
        return end._replace(start=start)

    def bracketed(self, parts: tuple[Node, ...], close: Token) -> Node:
        """The node for `(a)`, which is `a` itself, or for the tuple `(a, b)`."""
        span = self._bracket_span("(", parts, close)
        if len(parts) > 1:
            return self._check_depth(sx.Tuple(span, parts))
        # Nothing else holds the node yet, and an error should underline its brackets too.
        object.__setattr__(parts[0], "span", span)
        return parts[0]

    def members(self, parts: tuple[Node, ...] | None, close: Token) -> Node:
        """The node for a set in braces: `{1, 2}` or `{i for i in S}`."""
        span = self._bracket_span("{", parts or (), close)
        listed = tuple(
            sx.Comprehension(span, part.body, part.loop) if type(part) is sx.Generator else part
            for part in parts or ()
        )
        is_alone = len(listed) == 1 and isinstance(listed[0], sx.Comprehension)
        return self._check_depth(listed[0] if is_alone else sx.Members(span, listed))

    def entry(self, key: Node, _: Token, value: Node) -> Node:
        """The node for `key: value` in a keyed table."""
        return sx.Entry(key.span, (*sx.parts_of(key), value))

    def keyed(self, *parts: Any) -> Node:
        """The node for a keyed table, `{"a": 1, "b": 2}`, from its entries and its `}`."""
        return self._check_depth(sx.Keyed(self._bracket_span("{", parts, parts[-1]), parts[:-1]))

    def interval(self, low: Node, high: Node) -> Node:
        """The node for `low..high`."""
        return sx.Interval(self._span(low, high), (low, high))

    def belongs(self, element: Node, negation: Token | None, members: Node) -> Node:
        """The node for `element in members`, or for `not in`."""
        span = self._span(element, members)
        formula = sx.Belongs(span, (element, members))
        return self._check_depth(sx.Not(span, formula) if negation else formula)

    def call(self, name: Token, arguments: tuple[Node, ...] | None, close: Token) -> Node:
        """The node for `name(arguments)`."""
        span = self._span(name, close)
        return self._check_depth(sx.UnresolvedCall(span, arguments or (), name.value))

    def arguments(self, *nodes: Node) -> tuple[Node, ...]:
        """The items of a list with commas, as a tuple."""
        return nodes

    references = loop = named_bins = arguments

    def generator(self, body: Node, loop: Loop) -> Node:
        """The node for `body for i in S`."""
        return sx.Generator(self._span(body, loop[-1]), body, loop)

    def binder(self, pattern: Node, members: Node) -> Node:
        """The loop clause `i in members`, or `(i, j) in members`."""
        names = []
        for part in sx.parts_of(pattern):
            if not isinstance(part, sx.Name) or part.indices:
                fix = "give it a new name, and say the rest in `where`"
                raise error("an index must be a plain name", part.span, fix)
            names.append(part.name)
        return sx.over(self._span(pattern, members), tuple(names), members)

    def unnamed_binder(self, members: Node) -> Node:
        """The loop clause for a dimension with no index, such as the `1..n` of `var x[1..n]`."""
        return sx.over(members.span, ("#",), members)

    def items(self, values: tuple[Node, ...] | None, close: Token) -> Node:
        """The node for a list in square brackets: `[1, 2]` or `[x[i] for i in S]`."""
        span = self._bracket_span("[", values or (), close)
        if values and len(values) == 1 and type(values[0]) is sx.Generator:
            return sx.Generator(span, values[0].body, values[0].loop)
        return self._check_depth(sx.Items(span, values or ()))

    def power(self, base: Node, exponent: Node) -> Node:
        """The node for `base^exponent`."""
        return self._check_depth(sx.Power(self._span(base, exponent), base, exponent))

    def unary(self, sign: Token, operand: Node) -> Node:
        """The node for `-operand`. A leading `+` is dropped."""
        if sign.value == "+":
            return operand
        return self._check_depth(sx.Negate(self._span(sign, operand), operand))

    def product(self, first: Node, *rest: Any) -> Node:
        """The node for a chain of `*`, `/`, `div` and `mod`. `rest` has operators and operands."""
        if not rest:
            return first

        def multiplied(factors: list[Node]) -> Node:
            """The product of `factors`, or the factor itself if there is only one."""
            span = self._span(first, factors[-1])
            return sx.Multiply(span, tuple(factors)) if len(factors) > 1 else factors[0]

        factors = [first]
        for operator, operand in zip(rest[::2], rest[1::2], strict=True):
            if operator.value in ("div", "mod"):
                operands = (multiplied(factors), operand)
                span = self._span(first, operand)
                factors = [self._check_depth(sx.Apply(span, operands, operator.value))]
            elif operator.value == "/":
                factors.append(sx.Reciprocal(operand.span, operand))
            else:
                factors.append(operand)
        return self._check_depth(multiplied(factors))

    def sum(self, first: Node, *rest: Any) -> Node:
        """The node for `a + b - c`. `rest` has the signs and the terms in turn."""
        if not rest:
            return first
        terms = (first, *map(self.unary, rest[::2], rest[1::2]))
        return self._check_depth(sx.Add(self._span(first, rest[-1]), terms))

    def conditional(self, keyword: Token, condition: Node, then: Node, otherwise: Node) -> Node:
        """The node for `if condition then a else b`."""
        return self._check_depth(sx.If(self._span(keyword, otherwise), condition, then, otherwise))

    def comparison(self, *parts: Any) -> Node:
        """The node for a chain such as `a <= b < c`, from its operands and operators in turn."""
        signs = tuple(token.value for token in parts[1::2])
        return self._check_depth(sx.Compare(self._span(parts[0], parts[-1]), parts[::2], signs))

    def negation(self, keyword: Token, operand: Node) -> Node:
        """The node for `not operand`."""
        return self._check_depth(sx.Not(self._span(keyword, operand), operand))

    def _logic(self, operator: str, parts: tuple[Node, ...]) -> Node:
        """The node that joins `parts` by a logical `operator`, such as `and`."""
        return self._check_depth(sx.Logic(self._span(parts[0], parts[-1]), parts, operator))

    def conjunction(self, *operands: Node) -> Node:
        """The node for `a and b`."""
        return self._logic("and", operands)

    def disjunction(self, joined: Node, *rest: Any) -> Node:
        """The node for a chain of `or` and `xor`, which bind equally tightly and from the left."""
        steps = zip(rest[::2], rest[1::2], strict=True)
        for is_or, run in groupby(steps, lambda step: step[0] in ("or", "∨")):
            joined = self._logic("or" if is_or else "xor", (joined, *(part for _, part in run)))
        return joined

    def implication(self, *operands: Node) -> Node:
        """The node for `a -> b`."""
        return self._logic("->", operands)

    def equivalence(self, *operands: Node) -> Node:
        """The node for `a <-> b`."""
        return self._logic("<->", operands)

    def target(self, name: Token, *rest: Any) -> _Target:
        """The name that a declaration declares, and the loop in its square brackets."""
        return name, tuple(part for part in rest if isinstance(part, Node))

    def named_domain(self, word: Token) -> Node | None:
        """The range that a word declares for a `var`: 0..1 for `binary`, None for `integer`."""
        self._expect_word(word, "binary", "integer")
        return sx.interval(0, 1, self._span(word)) if word == "binary" else None

    def parameter(
        self, _: Token, target: _Target, among: Node | None, __: Token, value: Node | None
    ) -> st.Statement:
        """The statement `param target in among = value`."""
        return st.Parameter(self._span(target[0]), target[0].value, target[1], value, among=among)

    def let(self, keyword: Token, target: _Target, word: Token | None, *rest: Any) -> st.Statement:
        """The statement `let target = value`: a derived set if the value is one, or a constant."""
        (name, loop), value = target, rest[-1]
        if word or _holds_sets(value, loop):
            return replace(self.set(keyword, target, word, *rest), is_derived=True)
        return st.Let(self._span(name), name.value, loop, value)

    def set(self, _: Token, target: _Target, word: Token | None, *rest: Any) -> st.Set:
        """The statement `set target of (A, B) = value`. It is derived if the value uses names."""
        (name, loop), (parts, _, value) = target, rest
        if word:
            self._expect_word(word, "of")
        of = sx.parts_of(parts) if word else ()
        return st.Set(self._span(name), name.value, loop, value, of, _uses_other_names(value, loop))

    def variables(self, _: Token, *parts: Any) -> list[st.Statement]:
        """The statements of `var x, y[1..n] in values`: one for each name."""
        *targets, values = parts
        return [
            st.Variables(self._span(at), at.value, loop, None, None, values=values)
            for at, loop in targets
        ]

    def assertion(
        self, _: Token, formula: Node, message: Token | None, loop: Loop | None
    ) -> st.Statement:
        """The statement `assert formula, "message" for …`."""
        return st.Assertion(self.whole, formula, loop or (), message[1:-1] if message else None)

    def constraint(self, label: Token | None, formula: Node, loop: Loop | None) -> st.Statement:
        """The statement `label: formula for …`."""
        text = label.value if label else ""
        return st.Constraint(self.whole, formula, loop or (), text.rstrip("*"), text.endswith("*"))

    def objective(self, sense: Token, expression: Node) -> st.Statement:
        """The statement `minimize expression` or `maximize expression`."""
        return st.Objective(self.whole, sense.value, expression)

    def import_file(self, _: Token, target: Token) -> st.Statement:
        """The statement `import name` or `import "file"`."""
        is_path = target.type == "STRING"
        return st.Import(self._span(target), target[1:-1] if is_path else target.value, is_path)

    def formal_index(self, *names: Token | None) -> tuple[str, ...]:
        """The names for one index of a gadget's array parameter: `first..last`, or a set `S`."""
        return tuple(name.value for name in names if name)

    def formal(self, name: Token, *rest: Any) -> st.Formal:
        """One parameter of a gadget: `a`, or `x[first..last]`."""
        return st.Formal(name.value, tuple(part for part in rest if isinstance(part, tuple)))

    def signature(self, name: Token, *parts: Any) -> _Signature:
        """The name and the parameters of a gadget, from `name(a, b)`."""
        return name, tuple(part for part in parts if isinstance(part, st.Formal))

    def gadget(self, _: Token, signature: _Signature, *value: Any) -> st.Statement:
        """The statement `gadget f(a) = value`, or the header of the block `gadget f(a) {`."""
        name, formals = signature
        return st.Gadget(self._span(name), name.value, formals, value=value[-1] if value else None)

    definition = gadget

    def claim(self, _: Token, formula: Node, loop: Loop | None) -> st.Statement:
        """The statement `claim formula for …`."""
        return st.Claim(self.whole, formula, loop or ())

    def count_claim(self, _: Token, count: Node, word: Token) -> st.Statement:
        """The statement `claim 5 solutions`."""
        self._expect_word(word, "solutions", "solution")
        return st.CountClaim(self.whole, count)

    def tex(self, _: Token, name: Token, __: Token, tex: Token) -> st.Statement:
        """The statement `tex name = "…"`."""
        return st.Tex(self._span(name, tex), name.value, tex[1:-1])

    def pack(self, _: Token, bins: Node | Loop, source: Token | None) -> st.Statement:
        """The header `pack K for "source" {` of a block, or `pack t in 1..K for "source" {`."""
        named = st.Import(self._span(source), source[1:-1], is_path=True) if source else None
        if isinstance(bins, Node):
            return st.Pack(self.whole, bins, source=named)
        span = self._span(bins[0], bins[-1])
        count = sx.UnresolvedCall(span, (sx.Generator(span, sx.Number(span, 1), bins),), "sum")
        return st.Pack(self.whole, count, source=named, named_bins=bins)

    def encode(
        self, _: Token, target: sx.Name, __: Token, value: Node, clauses: Any
    ) -> st.Statement:
        """The line `encode target = value` of a `pack` block, with its `where` or its loop."""
        return st.Encode(self.whole, target, value, _as_a_loop(clauses))

    def decode(
        self, _: Token, target: sx.Name, __: Token, value: Node, clauses: Any
    ) -> st.Statement:
        """The line `decode target = value` of a `pack` block, with its `where` or its loop."""
        return st.Decode(self.whole, target.name, target.indices, value, _as_a_loop(clauses))

    def sample(self, _: Token, names: tuple[sx.Name, ...], among: Node) -> st.Statement:
        """The line `sample names in among` of a `pack` block."""
        return st.Sample(self.whole, names, among)

    def total(self, _: Token, formula: Node, loop: Loop | None) -> st.Statement:
        """The line `total formula for …` of a `pack` block."""
        return st.Total(self.whole, formula, loop or ())

    def guess(self, _: Token, variables: tuple[Node, ...], *rest: Any) -> st.Statement:
        """The line `guess variables in low..high for …` of a `pack` block."""
        low, high, loop = rest
        return st.Guess(self.whole, variables, low, high, loop or ())

    def each(
        self, _: Token, variables: tuple[Node, ...], used: Token, count: Node, times: Token
    ) -> st.Statement:
        """The line `each variables used count times` of a `pack` block."""
        self._expect_word(used, "used")
        self._expect_word(times, "times", "time")
        return st.Each(self.whole, variables, count)


def _as_a_loop(clauses: Node | Loop | None) -> Loop:
    """The loop at the end of a line, which may be missing, or a `where` alone."""
    return (clauses,) if isinstance(clauses, Node) else clauses or ()


def _holds_sets(value: Node, loop: Loop) -> bool:
    """Whether the value of a `let` is a set or a table of sets.

    If the `let` has indices, which are in `loop`, then `{}` is an empty table and gives False.
    """
    if loop and isinstance(value, sx.Members) and not value.operands:
        return False
    while loop and isinstance(value, sx.Items | sx.Keyed | sx.Entry) and value.operands:
        value = value.operands[-1]
    return isinstance(value, sx.SETS)


def _uses_other_names(value: Node | None, loop: Loop) -> bool:
    """Whether `value` uses a name that is no index of `loop` or of its own loops."""
    parts = list(value.walk()) if value else []
    indices = sx.index_names((*loop, *parts))
    return any(isinstance(part, sx.Name) and part.name not in indices for part in parts)
