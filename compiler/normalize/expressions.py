"""Normalizes an expression to a sum of monomials.

Indices and parameters stay symbols, so one normal form serves a whole family. Whatever is not
polynomial (`abs(x)`, a `sum`, a constant) is an atom. Sums are only flattened here, and products
are handed to SymPy by their shape.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias, TypeGuard

from ilpc.compiler.normalize.shapes import Shape, expand
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.base.numbers import known_whole
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node

# A longer sum stays one atom: SymPy stores an exponent for every atom in every term.
_LONGEST_EXPANDED_SUM = 40
_DEGREE_FREE_OF_CHARGE = 64
# A longer product waits until a rule reaches it, since it may be in a branch that is never taken.
_MOST_TERMS_IN_ADVANCE = 128

# The value of a constant exponent. None for a formula, whose power stays an atom.
_Degree: TypeAlias = Callable[[Node], int | None]


class Monomial(NamedTuple):
    """`scale` times each atom to its power. Atoms may be constants or hold variables."""

    scale: int
    atoms: tuple[tuple[Node, int], ...]


class _NeedsAnInstance(Exception):
    """An exponent is not a small plain number. It may differ between a family's instances."""


class NormalForms:
    """The normal forms of one spec's expressions."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        # By the product's identity. The node is kept too, so that no other can get its id.
        self._in_advance: dict[int, tuple[Node, list[Monomial]]] = {}

    def multiply_out(self, expressions: Iterable[Node]) -> None:
        """Expand the products in these expressions, ahead of the rules that will ask for them.

        One with an exponent such as `k` or `i + 1` is left until `monomials` is told its value.
        """
        pending = list(paced(expressions))
        while pending:
            tick()
            node = pending.pop()
            parts = self._expand_in_advance(node) if _is_product(node) else node.children()
            pending += [part for part in parts if part.has_variables]

    def _expand_in_advance(self, product: Node) -> Iterable[Node]:
        """Multiply out a product and cache the result, if it is short and its exponents are small
        literals.

        Returns the non-polynomial subexpressions in it, for the caller to search next, or none if
        an exponent is not such a literal.
        """
        try:
            shape, atoms = _shape_of(product, _plain_degree)
        except _NeedsAnInstance:
            return ()
        if self._cost(shape, len(atoms)) <= min(_MOST_TERMS_IN_ADVANCE, self._limits.terms):
            self._in_advance[id(product)] = product, _expanded(shape, atoms)
        return atoms

    def monomials(self, node: Node, degree: _Degree) -> list[Monomial]:
        """The monomials whose sum is the expression. `degree` evaluates a constant exponent."""
        return list(self._monomials(node, degree, 1, ()))

    def _monomials(
        self, node: Node, degree: _Degree, scale: int, constants: tuple[Node, ...]
    ) -> Iterator[Monomial]:
        """The monomials of the expression times `scale` and times the `constants`."""
        if node.has_variables and isinstance(node, sx.Add):
            for operand in node.operands:
                yield from self._monomials(operand, degree, scale, constants)
        elif isinstance(node, sx.Negate):
            yield from self._monomials(node.operand, degree, -scale, constants)
        elif _is_product(node):
            factors = tuple((constant, 1) for constant in constants)
            for term in self._terms_of(node, degree):
                yield Monomial(scale * term.scale, factors + term.atoms)
        elif node.has_variables and isinstance(node, sx.Multiply):
            (varying,) = [operand for operand in node.operands if operand.has_variables]
            others = tuple(operand for operand in node.operands if not operand.has_variables)
            yield from self._monomials(varying, degree, scale, constants + others)
        else:
            yield Monomial(scale, (*((constant, 1) for constant in constants), (node, 1)))

    def _terms_of(self, product: Node, degree: _Degree) -> list[Monomial]:
        """The monomials of a product when it is multiplied out, from the cache if they are there.
        More than the limit on terms is an error."""
        if known := self._in_advance.get(id(product)):
            return known[1]
        shape, atoms = _shape_of(product, degree)
        if not _is_monomial(shape):
            cost = self._cost(shape, len(atoms))
            self._limits.check("terms", cost, "multiplying this out", product.span)
        return _expanded(shape, atoms)

    def _cost(self, shape: Shape, atoms: int) -> int:
        """An estimate of the number of terms in a product when it is multiplied out, weighted up
        for a high degree, to compare with the limit on terms.

        `shape` is the product over `atoms` numbered unknowns.
        """
        terms, degree = _size(shape, self._limits.terms)
        terms = min(terms, _monomials_up_to(degree, atoms, self._limits.terms))
        # Each term is lowered one factor at a time, and its coefficient grows with the degree.
        return terms * max(1, degree // _DEGREE_FREE_OF_CHARGE) if terms > 1 else terms


def _is_product(node: Node) -> bool:
    """Whether the node is a power of a variable base, or multiplies two factors with variables."""
    if isinstance(node, sx.Multiply):
        return sum([operand.has_variables for operand in node.operands]) > 1
    return isinstance(node, sx.Power) and node.base.has_variables


def _plain_degree(exponent: Node) -> int:
    """The value of an exponent that is a small positive literal. Else raise `_NeedsAnInstance`.

    Even 0 is left for later: nested powers above it could make a huge number that `_cost` misses.
    """
    if type(exponent) is not sx.Number or exponent.value not in range(1, _DEGREE_FREE_OF_CHARGE):
        raise _NeedsAnInstance
    return known_whole(exponent.value)


def _shape_of(product: Node, degree: _Degree) -> tuple[Shape, list[Node]]:
    """A product as nested tuples, with a number for each non-polynomial subexpression, and the list
    of those subexpressions.

    `x*(x + y)` gives `("*", 0, ("+", 0, 1))` and `[x, y]`. `degree` evaluates a constant exponent.
    """
    numbers: dict[Node, int] = {}

    def shape(node: Node) -> Shape:
        """An expression as nested tuples, such as `("+", 0, 1)` for `x + y`. Each variable or other
        non-polynomial part becomes a number, the next free one if it is new."""
        if isinstance(node, sx.Number) and node.value in (0, 1):
            return ("#", int(node.value))
        if node.has_variables:
            if isinstance(node, sx.Negate):
                return ("-", shape(node.operand))
            if isinstance(node, sx.Multiply):
                return ("*", *map(shape, node.operands))
            if isinstance(node, sx.Add) and len(node.operands) <= _LONGEST_EXPANDED_SUM:
                return ("+", *map(shape, node.operands))
            if isinstance(node, sx.Power) and node.base.has_variables:
                power = degree(node.exponent)
                if power is not None:
                    return ("^", shape(node.base), power)
        return numbers.setdefault(node, len(numbers))

    return shape(product), list(numbers)


def _is_monomial(shape: Shape) -> TypeGuard[tuple[Any, ...]]:
    """Whether a shape only multiplies atoms, as `x*y*x` does, and needs no multiplying out."""
    if isinstance(shape, int) or shape[0] != "*":
        return False
    return all(isinstance(factor, int) for factor in shape[1:])


def _expanded(shape: Shape, atoms: list[Node]) -> list[Monomial]:
    """Multiply out `shape`, a product over numbered unknowns, into monomials in which unknown k is
    `atoms[k]`."""
    terms = (
        [(1, list(Counter(shape[1:]).items()))]
        if _is_monomial(shape)
        else expand(shape, len(atoms))
    )
    return [
        Monomial(scale, tuple((atoms[number], power) for number, power in powers))
        for scale, powers in terms
    ]


def _size(shape: Shape, cap: int) -> tuple[int, int]:
    """Upper bounds on the number of terms and on the degree of the polynomial `shape`, when it is
    multiplied out.

    A number of terms past `cap` is not worked out in full, and only means "too many".
    """
    if isinstance(shape, int) or shape[0] == "#":
        return 1, int(isinstance(shape, int))
    if shape[0] == "^":
        terms, degree = _size(shape[1], cap)
        return _monomials_up_to(shape[2], terms - 1, cap), degree * shape[2]
    terms_of, degree_of = zip(*(_size(operand, cap) for operand in shape[1:]), strict=True)
    if shape[0] == "*":
        return min(math.prod(terms_of), cap**4), sum(degree_of)
    return sum(terms_of), max(degree_of)


def _monomials_up_to(degree: int, atoms: int, cap: int) -> int:
    """The binomial coefficient C(degree + atoms, atoms), given up once it is far past `cap`."""
    fewer, more = sorted((degree, atoms))
    count = 1
    for step in range(1, min(fewer, 1000) + 1):
        count = count * (more + step) // step
        if count > cap**5:
            break
    return count
