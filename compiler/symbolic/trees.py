"""Turns SymPy expressions and symbolic rows back into syntax trees, which can then be printed."""

from collections.abc import Callable, Iterable, Sequence

import sympy

from ilpc.compiler.polynomial import Poly, Term
from ilpc.compiler.symbolic import algebra
from ilpc.compiler.symbolic.algebra import Expr, is_negative_power, powers_of
from ilpc.compiler.symbolic.families import Clause, Steps
from ilpc.compiler.symbolic.number import expression_of
from ilpc.compiler.values import Num
from ilpc.dsl import syntax as sx
from ilpc.dsl.source import Source, Span
from ilpc.dsl.syntax import Loop, Node

NOWHERE = Span(Source("<symbolic>", ""), 0, 0)
_FUNCTIONS = {
    sympy.Abs: "abs", sympy.Max: "max", sympy.Min: "min", algebra.Mod: "mod",
    sympy.floor: "floor", sympy.ceiling: "ceil", algebra.Log2: "log2",
}  # fmt: skip
_ROUNDED_LOGS = {algebra.FloorLog2: "floor", algebra.CeilLog2: "ceil"}
_CONNECTIVES = {sympy.And: "and", sympy.Or: "or", sympy.Equivalent: "<->"}


def added(parts: Iterable[Node]) -> Node:
    terms = tuple(
        term for part in parts for term in (part.operands if isinstance(part, sx.Add) else [part])
    )
    return (
        sx.Add(NOWHERE, terms) if len(terms) > 1 else terms[0] if terms else sx.Number(NOWHERE, 0)
    )


def multiplied(parts: Iterable[Node]) -> Node:
    factors = tuple(
        factor
        for part in parts
        for factor in (part.operands if isinstance(part, sx.Multiply) else [part])
        if factor != sx.Number(NOWHERE, 1)
    )
    if not factors or isinstance(factors[0], sx.Reciprocal):
        factors = (sx.Number(NOWHERE, 1), *factors)
    return sx.Multiply(NOWHERE, factors) if len(factors) > 1 else factors[0]


def summed(body: Node, loop: Loop) -> Node:
    if loop and not isinstance(loop[0], sx.Range):
        return multiplied([loop[0], summed(body, loop[1:])])
    if loop and isinstance(body, sx.Negate):
        return sx.Negate(NOWHERE, summed(body.operand, loop))
    return sx.Fold(NOWHERE, body, loop, "sum") if loop else body


class Trees:
    """`rename` gives each symbol's name in the output. No index gets a name in `taken`."""

    def __init__(self, rename: Callable[[str], str], taken: set[str]) -> None:
        self.rename = rename
        self.taken = taken
        self.bound: dict[Expr, str] = {}

    def within(self, clauses: Sequence[Clause]) -> tuple[Loop, "Trees"]:
        """The loop, and a converter that knows its indices."""
        inner = Trees(self.rename, self.taken)
        inner.bound = dict(self.bound)
        loop: list[Node] = []
        for index, low, high in clauses:
            if index is None:
                loop.append(inner.tree(low))
                continue
            ends = inner.tree(low), inner.tree(high)
            wanted = index.name.rstrip("'")
            names = (wanted, *"ijklpt", *(f"i{number}" for number in range(len(self.taken) + 99)))
            used = self.taken | set(inner.bound.values())
            inner.bound[index] = next(n for n in names if n.isidentifier() and n not in used)
            loop.append(sx.Range(NOWHERE, inner.bound[index], *ends))
        return tuple(loop), inner

    def number(self, value: Num) -> Node:
        return self.tree(expression_of(value))

    def polynomial(self, linear: Poly) -> Node:
        constant = [self.number(linear.constant)] if linear.constant != 0 else []
        return added([*map(self._term, linear.terms), *constant])

    def _term(self, term: Term) -> Node:
        loop, inner = self.within(term.over.clauses if isinstance(term.over, Steps) else ())
        return summed(inner.scaled(term.coefficient, inner.number(term.factors[0])), loop)

    def scaled(self, coefficient: Num, node: Node) -> Node:
        expression = expression_of(coefficient)
        if _ordered(expression)[0].as_coeff_Mul()[0] < 0:
            return sx.Negate(NOWHERE, multiplied([self.tree(-expression), node]))
        return multiplied([self.tree(expression), node])

    def tree(self, expression: Expr) -> Node:
        if expression in self.bound:
            return sx.Index(NOWHERE, self.bound[expression])
        if expression in (sympy.true, sympy.false):
            return sx.Number(NOWHERE, int(bool(expression)))
        if expression.is_Integer and expression >= 0:
            return sx.Number(NOWHERE, int(expression))
        if isinstance(expression, sympy.Indexed):
            return sx.Name(
                NOWHERE, self.rename(expression.base.name), self._all(expression.indices)
            )
        if expression.is_Symbol:
            return sx.Name(NOWHERE, self.rename(expression.name))
        if expression.is_Add:
            terms = _ordered(expression)
            positive_first = sorted(terms, key=lambda term: bool(term.as_coeff_Mul()[0] < 0))
            return added(map(self.tree, terms if terms[0] is positive_first[0] else positive_first))
        if expression.is_Mul or expression.is_Pow or expression.is_Rational:
            return self._product(expression)
        if isinstance(expression, sympy.Sum | sympy.Product):
            loop, inner = self.within([Clause(*limit) for limit in reversed(expression.limits)])
            function = "sum" if isinstance(expression, sympy.Sum) else "prod"
            return sx.Fold(
                NOWHERE, inner.tree(algebra.canonical(expression.function)), loop, function
            )
        if isinstance(expression, sympy.Piecewise):
            (value, condition), *rest = expression.args
            otherwise = sympy.Piecewise(*rest, evaluate=False) if len(rest) > 1 else rest[0][0]
            return sx.If(NOWHERE, *self._all((condition, value, otherwise)))
        return self._operation(expression)

    def _all(self, expressions: Iterable[Expr]) -> tuple[Node, ...]:
        return tuple(map(self.tree, expressions))

    def _operation(self, expression: Expr) -> Node:
        kind, operands = expression.func, self._all(expression.args)
        if expression.is_Relational:
            return sx.Compare(NOWHERE, operands, (expression.rel_op.replace("==", "="),))
        if kind is sympy.Not:
            return sx.Not(NOWHERE, operands[0])
        if kind is sympy.ITE:
            return sx.If(NOWHERE, *operands)
        if kind in _CONNECTIVES:
            return sx.Logic(NOWHERE, operands, _CONNECTIVES[kind])
        if kind in _ROUNDED_LOGS:
            return sx.Apply(NOWHERE, (sx.Apply(NOWHERE, operands, "log2"),), _ROUNDED_LOGS[kind])
        return sx.Apply(NOWHERE, operands, _FUNCTIONS[kind])

    def _product(self, expression: Expr) -> Node:
        scale, exponents = powers_of(expression)
        if scale < 0:
            return sx.Negate(NOWHERE, self.tree(-expression))
        # The normal form takes the 2 out of 2^(j+1), and a reader wants it back in.
        for base in (base for base in exponents if base.is_Integer and base > 1):
            step = -1 if is_negative_power(exponents[base]) else 1
            while (scale.q if step < 0 else scale.p) % base == 0:
                scale, exponents[base] = scale / base**step, exponents[base] + step
        above, below = [self.tree(sympy.Integer(scale.p))], [self.tree(sympy.Integer(scale.q))]
        for base in sorted(exponents, key=lambda base: (not base.is_Atom, str(base))):
            is_below = is_negative_power(exponents[base])
            exponent = -exponents[base] if is_below else exponents[base]
            node = self.tree(base)
            node = node if exponent == 1 else sx.Power(NOWHERE, node, self.tree(exponent))
            (below if is_below else above).append(node)
        if scale.q != 1 or len(below) > 1:
            above.append(sx.Reciprocal(NOWHERE, multiplied(below)))
        return multiplied(above)


def _ordered(expression: Expr) -> list[Expr]:
    """The terms of a sum: powers first, then the rest, and a plain number last."""

    def key(term: Expr) -> tuple[bool, bool, bool, str]:
        scale, exponents = powers_of(term)
        is_power = any(not (e.is_Number or is_negative_power(e)) for e in exponents.values())
        return (
            bool(term.is_Number),
            not is_power,
            bool(scale < 0),
            str(term / scale) if scale else "",
        )

    return sorted(sympy.Add.make_args(expression), key=key)
