"""Turns SymPy expressions back into syntax trees, which can then be printed."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

import gmpy2
import sympy

from ilpc.compiler.families.num import NeedsValues
from ilpc.compiler.symbolic.algebra import normal_form as al
from ilpc.compiler.symbolic.algebra.normal_form import Clause, Expr, is_negative_power, powers_of
from ilpc.compiler.symbolic.algebra.wholeness import KnownTraits
from ilpc.dsl.base.members import numbered_text
from ilpc.dsl.base.meter import tick
from ilpc.dsl.base.numbers import decimal
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.printing import Printer
from ilpc.dsl.tree.syntax import Loop, Node

NOWHERE = Span(Source("<symbolic>", ""), 0, 0)
# The index of a loop of one step, which gives a condition a place to stand.
ONCE = "#once"
ZERO_NODE, ONE_NODE = sx.Number(NOWHERE, 0), sx.Number(NOWHERE, 1)
_FUNCTIONS = {
    al.Abs: "abs", al.Max: "max", al.Min: "min", al.Mod: "mod", al.Floor: "floor", al.Ceil: "ceil",
    al.Log2: "log2", al.Log: "log",
}  # fmt: skip
_ROUNDED_LOGS = {al.FloorLog2: "floor", al.CeilLog2: "ceil"}
_CONNECTIVES = {al.And: "and", al.Or: "or"}


def added(parts: Iterable[Node]) -> Node:
    """The syntax tree of the sum of `parts`, flattened. With no parts it is 0."""
    terms = tuple(
        term for part in parts for term in (part.operands if isinstance(part, sx.Add) else [part])
    )
    return sx.Add(NOWHERE, terms) if len(terms) > 1 else terms[0] if terms else ZERO_NODE


def multiplied(parts: Iterable[Node]) -> Node:
    """The syntax tree of the product of `parts`, flattened and without factors of 1."""
    factors = tuple(
        factor
        for part in parts
        for factor in (part.operands if isinstance(part, sx.Multiply) else [part])
        if factor != ONE_NODE
    )
    if not factors or isinstance(factors[0], sx.Reciprocal):
        factors = (ONE_NODE, *factors)
    return sx.Multiply(NOWHERE, factors) if len(factors) > 1 else factors[0]


def summed(body: Node, loop: Loop) -> Node:
    """The syntax tree of the sum of `body` over `loop`, or `body` itself if there is no loop."""
    if loop and not isinstance(loop[0], sx.Binder):
        # A loop starts with a range, and a product would read the terms where they are undefined.
        loop = (sx.Range(NOWHERE, ONCE, ONE_NODE, ONE_NODE), *loop)
    if loop and isinstance(body, sx.Negate):
        return sx.Negate(NOWHERE, summed(body.operand, loop))
    return sx.Fold(NOWHERE, body, loop, "sum") if loop else body


def shown(expression: Expr, known: KnownTraits) -> str:
    """The expression as text in the spec's language, for an error message."""
    return Printer(lambda name: name.partition("#")[0]).show(Trees(known).tree(expression))


class Trees:
    """Converts SymPy expressions to syntax trees.

    Names are still ilpc's internal ones, and each index has its number after a `#`.
    """

    def __init__(self, known: KnownTraits) -> None:
        self.known = known

    def loop(self, clauses: Sequence[Clause]) -> Loop:
        """The syntax trees of a loop's clauses."""
        return tuple(self._clause(*group) for group in al.grouped(clauses))

    def _clause(self, first: Clause, *of_a_set: Clause) -> Node:
        """The syntax tree of one range or condition, or of the clauses of one loop over a set."""
        index, low, high = first
        if of_a_set:
            members, *indices = of_a_set[-1].low.args
            return sx.Among(NOWHERE, tuple(map(_index_name, indices)), self.tree(members))
        if index is None:
            return self.tree(low)
        return sx.Range(NOWHERE, _index_name(index), *self._trees((low, high)))

    def _set_operation(self, expression: Expr) -> Node:
        """The syntax tree of a set, or of its size, a member, a position or a membership."""
        kind, (members, *parts) = expression.func, expression.args
        if kind is al.Set:
            written = list(self.known.sets)[members]
            values = zip(sorted(sx.free_indices(written)), self._trees(parts), strict=True)
            return with_index_values(written, dict(values))
        if kind in (al.Size, al.Member):
            return sx.OfSet(NOWHERE, self._trees(expression.args), kind.__name__)
        if kind not in (al.In, al.Position):
            raise NeedsValues("the range of a set's members")
        operands = self.tree(members), sx.as_one(NOWHERE, self._trees(parts))
        if kind is al.In:
            return sx.Belongs(NOWHERE, operands[::-1])
        return sx.OfSet(NOWHERE, operands, "position")

    def scaled(self, coefficient: Expr, node: Node) -> Node:
        """The syntax tree of `coefficient * node`, with a leading minus sign taken outside."""
        if _ordered_terms(coefficient)[0].as_coeff_Mul()[0] < 0:
            return sx.Negate(NOWHERE, multiplied([self.tree(-coefficient), node]))
        return multiplied([self.tree(coefficient), node])

    def tree(self, expression: Expr) -> Node:
        """Convert a SymPy expression to a syntax tree of the spec's language, ready to print."""
        tick()
        if expression.is_Integer and expression >= 0:
            return sx.Number(NOWHERE, al.plain(expression))
        if isinstance(expression, sympy.Indexed):
            return sx.Name(NOWHERE, expression.base.name, self._trees(expression.indices))
        if expression.is_Dummy:
            return sx.Index(NOWHERE, _index_name(expression))
        if expression.is_Symbol and expression.name.startswith(al.QUOTE):
            return sx.Quoted(NOWHERE, numbered_text(expression.name[1:], 0))
        if expression.func in al.OF_SETS:
            return self._set_operation(expression)
        if expression.is_Symbol:
            return sx.Name(NOWHERE, expression.name)
        if expression.is_Add:
            terms = _ordered_terms(expression)
            positive_first = sorted(terms, key=lambda term: bool(term.as_coeff_Mul()[0] < 0))
            return added(map(self.tree, terms if terms[0] is positive_first[0] else positive_first))
        if expression.is_Mul or expression.is_Pow or expression.is_Rational:
            return self._product(expression)
        if name := al.FOLD_NAME.get(expression.func):
            loop = self.loop(al.clauses_of(expression))
            return sx.Fold(NOWHERE, self._factored(expression.args[0]), loop, name)
        if expression.func is al.Floor and (below := self._denominator(*expression.args)) != 1:
            above = al.canonical(expression.args[0] * below)
            return sx.Apply(NOWHERE, self._trees((above, below)), "div")
        return _operation(expression.func, self._trees(expression.args))

    def _denominator(self, value: Expr) -> Expr:
        """The common denominator of the terms of a sum. It is 1 for a single term."""
        first, *others = terms = list(map(powers_of, sympy.Add.make_args(value)))
        shared = (
            al.power(base, -exponent)
            for base, exponent in first[1].items()
            if self._is_divisor(base, exponent)
            and all(own.get(base) == exponent for _, own in others)
        )
        return sympy.Mul(math.lcm(*(scale.q for scale, _ in terms)), *shared) if others else al.ONE

    def _factored(self, body: Expr) -> Node:
        """The syntax tree of a sum, with the factors that all terms share outside a bracket."""
        terms = [sympy.Mul.make_args(term) for term in sympy.Add.make_args(body)]
        common = [f for f in terms[0] if not f.is_Number and all(f in own for own in terms)]
        if len(terms) == 1 or not common:
            return self.tree(body)
        rest = sympy.Add(*(sympy.Mul(*(f for f in own if f not in common)) for own in terms))
        return multiplied(self._trees((rest, sympy.Mul(*common))))

    def _trees(self, expressions: Iterable[Expr]) -> tuple[Node, ...]:
        """Convert each SymPy expression to a syntax tree."""
        return tuple(map(self.tree, expressions))

    def _product(self, expression: Expr) -> Node:
        """The syntax tree of a product or a power, as a numerator over any denominator."""
        scale, exponents = powers_of(expression)
        if scale < 0:
            body, *clauses = (-expression).args or (al.ONE,)
            signs = {term.as_coeff_Mul()[0] < 0 for term in sympy.Add.make_args(body)}
            if (-expression).func is al.FOLDS["sum"] and len(signs) == 2:
                return self.tree(al.FOLDS["sum"](-body, *clauses))
            return sx.Negate(NOWHERE, self.tree(-expression))
        # The normal form takes the 2 out of 2^(j+1), and a reader wants it back in.
        for base in (base for base in exponents if base.is_Integer and base > 1):
            step = -1 if is_negative_power(exponents[base]) or scale.q % base == 0 else 1
            _, times = gmpy2.remove(scale.q if step < 0 else scale.p, int(base))
            scale, exponents[base] = scale / base ** (step * times), exponents[base] + step * times
        above, below = [self.tree(sympy.Integer(scale.p))], [self.tree(sympy.Integer(scale.q))]
        bases = sorted(exponents, key=lambda b: (b.func is al.Log, not b.is_Atom, _sort_key(b)))
        for base in bases:
            is_below = self._is_divisor(base, exponents[base])
            exponent = -exponents[base] if is_below else exponents[base]
            node = self.tree(base)
            node = node if exponent == 1 else sx.Power(NOWHERE, node, self.tree(exponent))
            (below if is_below else above).append(node)
        if scale.q != 1 or len(below) > 1:
            above.append(sx.Reciprocal(NOWHERE, multiplied(below)))
        return multiplied(above)

    def _is_divisor(self, base: Expr, exponent: Expr) -> bool:
        """Whether a power may be written in the denominator, with the opposite exponent.

        b^(-e) has a value where b is 0 and e is negative, and 1/b^e has none.
        """
        known = self.known
        return is_negative_power(exponent) and (
            known.is_not_0(base) or known.not_negative(-exponent)
        )


def with_index_values(node: Node, values: Mapping[str, Node]) -> Node:
    """Substitute in a syntax tree: replace each free index `name` by the tree `values[name]`."""
    if isinstance(node, sx.Index):
        return values.get(node.name, node)
    if isinstance(node, sx.Generator):
        values = {name: values[name] for name in sx.free_indices(node) if name in values}
    return sx.with_children(node, [with_index_values(child, values) for child in node.children()])


def _index_name(index: Expr) -> str:
    """A unique name for an index's symbol, such as `i#17`."""
    return f"{index.name}#{index.dummy_index}"


def _operation(kind: Expr, operands: tuple[Node, ...]) -> Node:
    """The syntax tree that applies a function of `normal_form`, such as `Max`, to operands."""
    if kind in al.SIGN_OF:
        return sx.Compare(NOWHERE, operands, (al.SIGN_OF[kind],))
    if kind in _CONNECTIVES:
        return sx.Logic(NOWHERE, operands, _CONNECTIVES[kind])
    if kind in _ROUNDED_LOGS:
        return sx.Apply(NOWHERE, (sx.Apply(NOWHERE, operands, "log2"),), _ROUNDED_LOGS[kind])
    if kind in _FUNCTIONS:
        return sx.Apply(NOWHERE, operands, _FUNCTIONS[kind])
    node: Node = {al.Not: sx.Not, al.If: sx.If, al.Unworked: sx.Power}[kind](NOWHERE, *operands)
    return node


@lru_cache(maxsize=65536)
def _sort_key(expression: Expr) -> str:
    """A text to sort expressions by. SymPy's own printer is slow, and refuses long numbers."""
    if expression.is_Rational:
        return decimal(al.plain(expression))
    if expression.is_Symbol or isinstance(expression, sympy.IndexedBase):
        return str(expression.name)
    parts = ",".join(map(_sort_key, expression.args))
    is_plain = expression.is_Add or expression.is_Mul or expression.is_Pow or expression.is_Indexed
    return parts if is_plain else f"({expression.func.__name__} {parts}"


def _ordered_terms(expression: Expr) -> list[Expr]:
    """The terms of a sum in printing order: exponentials, the rest, and a plain number last."""

    def term_order(term: Expr) -> tuple[bool, bool, bool, str]:
        """The sort key of a term: its kind, its sign, and then its spelling."""
        scale, exponents = powers_of(term)
        is_power = any(not (e.is_Number or is_negative_power(e)) for e in exponents.values())
        spelling = _sort_key(term / scale) if scale else ""
        return bool(term.is_Number), not is_power, bool(scale < 0), spelling

    return sorted(sympy.Add.make_args(expression), key=term_order)
