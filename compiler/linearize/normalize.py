"""Normalizes an expression to a sum of monomials, with SymPy multiplying out its products.

Indices and parameters stay symbols, so one normal form serves a whole family. Whatever is not
polynomial (`abs(x)`, a `sum`, a constant) is an atom. SymPy sees only the shape of a product, with
its atoms numbered, and each shape is expanded once however often it is written. A product of a few
terms is multiplied out here, since SymPy takes longer to load than a small spec to compile.
"""

import math
import operator
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache, reduce
from typing import Any, NamedTuple, TypeAlias

from ilpc.dsl.base.limits import Limits
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node

# A longer sum stays one atom: SymPy stores an exponent for every atom in every term.
_LONGEST_EXPANDED_SUM = 40
_DEGREE_FREE_OF_CHARGE = 64
_FEW = 32

# An atom's number, or (operator, operands...) with operator one of + * - ^ and #, a literal.
_Shape: TypeAlias = "int | tuple[Any, ...]"
# Coefficients by the power of each atom.
_Terms: TypeAlias = Mapping[tuple[int, ...], int]
# The value of a constant exponent. None for a formula, whose power stays an atom.
_Degree: TypeAlias = Callable[[Node], int | None]


class Monomial(NamedTuple):
    """`scale` times each atom to its power. Atoms may be constants or hold variables."""

    scale: int
    atoms: tuple[tuple[Node, int], ...]


def normalize(node: Node, exponent: _Degree, limits: Limits) -> list[Monomial]:

    def monomials(node: Node, scale: int, constants: tuple[Node, ...]) -> Iterator[Monomial]:
        if node.has_variables and isinstance(node, sx.Add):
            for operand in node.operands:
                yield from monomials(operand, scale, constants)
            return
        if isinstance(node, sx.Negate):
            yield from monomials(node.operand, -scale, constants)
            return
        if isinstance(node, sx.Multiply):
            varying = [operand for operand in node.operands if operand.has_variables]
            if len(varying) == 1:
                others = tuple(operand for operand in node.operands if not operand.has_variables)
                yield from monomials(varying[0], scale, constants + others)
                return
        factors = tuple((constant, 1) for constant in constants)
        if _is_product(node):
            for term in _expanded(node, exponent, limits):
                yield Monomial(scale * term.scale, factors + term.atoms)
        else:
            yield Monomial(scale, (*factors, (node, 1)))

    return list(monomials(node, 1, ()))


def _is_product(node: Node) -> bool:
    if isinstance(node, sx.Power):
        return node.base.has_variables
    return node.has_variables and isinstance(node, sx.Multiply)


def _expanded(product: Node, exponent: _Degree, limits: Limits) -> list[Monomial]:
    numbers: dict[Node, int] = {}

    def shape(node: Node) -> _Shape:
        if isinstance(node, sx.Number) and node.value in (0, 1):
            return ("#", node.value)
        if node.has_variables:
            if isinstance(node, sx.Negate):
                return ("-", shape(node.operand))
            if isinstance(node, sx.Multiply):
                return ("*", *map(shape, node.operands))
            if isinstance(node, sx.Add) and len(node.operands) <= _LONGEST_EXPANDED_SUM:
                return ("+", *map(shape, node.operands))
            if isinstance(node, sx.Power) and node.base.has_variables:
                degree = exponent(node.exponent)
                if degree is not None:
                    return ("^", shape(node.base), degree)
        return numbers.setdefault(node, len(numbers))

    whole = shape(product)
    if (
        not isinstance(whole, int)
        and whole[0] == "*"
        and all(isinstance(a, int) for a in whole[1:])
    ):
        atoms = list(numbers)
        return [Monomial(1, tuple((atoms[at], power) for at, power in Counter(whole[1:]).items()))]
    terms, degree = _size(whole, limits.terms)
    terms = min(terms, _monomials_up_to(degree, len(numbers), limits.terms))
    if terms > 1:
        # Each term is lowered one factor at a time, and its coefficient grows with the degree.
        terms *= max(1, degree // _DEGREE_FREE_OF_CHARGE)
    limits.check("terms", terms, "multiplying this out", product.span)
    atoms = list(numbers)
    return [
        Monomial(scale, tuple((atoms[number], power) for number, power in powers))
        for scale, powers in _expand_shape(whole, len(atoms))
    ]


def _size(shape: _Shape, cap: int) -> tuple[int, int]:
    """Upper bounds on the number of terms and on the degree. Past `cap`, only large."""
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


@lru_cache(maxsize=4096)
def _expand_shape(whole: _Shape, atoms: int) -> list[tuple[int, list[tuple[int, int]]]]:
    expand = _distributed if _is_small(whole) and atoms <= _FEW else _by_sympy
    return [
        (int(scale), [(number, power) for number, power in enumerate(powers) if power])
        for powers, scale in sorted(expand(whole, atoms).items(), reverse=True)
        if scale
    ]


def _is_small(shape: _Shape) -> bool:
    """Each part too: a power of a constant has degree 0, whatever its exponent."""
    if isinstance(shape, int) or shape[0] == "#":
        return True
    if shape[0] == "^" and shape[2] > _FEW:
        return False
    parts = shape[1:2] if shape[0] == "^" else shape[1:]
    return max(_size(shape, _FEW)) <= _FEW and all(map(_is_small, parts))


def _distributed(shape: _Shape, atoms: int) -> _Terms:
    if isinstance(shape, int):
        return {tuple(int(number == shape) for number in range(atoms)): 1}
    kind, first, *rest = shape
    if kind == "#":
        return {(0,) * atoms: first}
    if kind == "-":
        return {powers: -scale for powers, scale in _distributed(first, atoms).items()}
    operands = [first] * rest[0] if kind == "^" else shape[1:]
    parts = (_distributed(operand, atoms) for operand in operands)
    if kind == "+":
        return _collected(term for part in parts for term in part.items())
    return reduce(_times, parts, {(0,) * atoms: 1})


def _times(first: _Terms, second: _Terms) -> _Terms:
    return _collected(
        (tuple(map(operator.add, mine, theirs)), scale * other)
        for mine, scale in first.items()
        for theirs, other in second.items()
    )


def _collected(terms: Iterable[tuple[tuple[int, ...], int]]) -> _Terms:
    sums: Counter[tuple[int, ...]] = Counter()
    for powers, scale in terms:
        sums[powers] += scale
    return sums


def _by_sympy(whole: _Shape, atoms: int) -> _Terms:
    from sympy import ZZ, Symbol
    from sympy.polys.rings import PolyRing

    ring = PolyRing([Symbol(f"a{number}") for number in range(atoms)], ZZ)

    def polynomial(shape: _Shape) -> Any:
        if isinstance(shape, int):
            return ring.gens[shape]
        kind, first, *rest = shape
        if kind == "#":
            return ring(first)
        if kind == "-":
            return -polynomial(first)
        if kind == "^":
            return polynomial(first) ** int(rest[0]) if rest[0] else ring.one
        operands = map(polynomial, shape[1:])
        return sum(operands, ring.zero) if kind == "+" else math.prod(operands, start=ring.one)

    return dict(polynomial(whole))
