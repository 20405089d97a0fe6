"""Polynomials over numbered atoms. A monomial lists its atoms in order, with repeats."""

from collections.abc import Iterable
from fractions import Fraction
from typing import TypeAlias

from ilpc.proof.terms import TooLarge

Monomial: TypeAlias = tuple[int, ...]
Rational: TypeAlias = int | Fraction
_MOST_TERMS = 5_000


class Polynomial:
    """A hashable sum of monomials with rational coefficients. `key` has its terms, sorted."""

    __slots__ = ("key", "terms")

    def __init__(self, terms: Iterable[tuple[Monomial, Rational]] = ()) -> None:
        """Add up (monomial, coefficient) pairs, dropping the terms that cancel."""
        total: dict[Monomial, Rational] = {}
        for monomial, coefficient in terms:
            total[monomial] = total.get(monomial, 0) + coefficient
        self.key = tuple(sorted(pair for pair in total.items() if pair[1]))
        self.terms = dict(self.key)

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.key == other.key

    def __add__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial((*self.key, *other.key))

    def __sub__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial((*self.key, *((monomial, -c) for monomial, c in other.key)))

    def __mul__(self, other: "Polynomial") -> "Polynomial":
        if len(self.key) * len(other.key) > _MOST_TERMS:
            raise TooLarge
        return Polynomial((times(m, n), c * d) for m, c in self.key for n, d in other.key)

    def scaled(self, factor: Rational) -> "Polynomial":
        return Polynomial((monomial, c * factor) for monomial, c in self.key)

    @property
    def constant(self) -> Rational | None:
        """The polynomial's value if it has no atoms, and else None."""
        if len(self.key) > 1:
            return None
        return self.terms.get(()) if self.key else 0

    @property
    def whole_number(self) -> int | None:
        """The polynomial's value if that is a constant integer, and else None."""
        value = self.constant
        return int(value) if value is not None and value.denominator == 1 else None

    @property
    def atom(self) -> int | None:
        """The number of the unknown that this polynomial is, if it is just `1 * unknown`, else
        None."""
        if len(self.key) == 1 and len(self.key[0][0]) == 1 and self.key[0][1] == 1:
            return self.key[0][0][0]
        return None


def constant(value: Rational) -> Polynomial:
    """The constant polynomial `value`."""
    return Polynomial([((), value)])


def of_monomial(monomial: Monomial) -> Polynomial:
    """The polynomial that is this one monomial, with coefficient 1."""
    return Polynomial([(monomial, 1)])


def times(first: Monomial, second: Monomial) -> Monomial:
    """The product of two monomials."""
    return tuple(sorted(first + second)) if first and second else first or second


def without(monomial: Monomial, factor: Monomial) -> Monomial | None:
    """`monomial` divided by `factor`, or None if `factor` does not divide it."""
    rest = list(monomial)
    for atom in factor:
        if atom not in rest:
            return None
        rest.remove(atom)
    return tuple(rest)


def divided(value: Polynomial, factor: Monomial) -> Polynomial | None:
    """`value` divided by the monomial `factor`, or None unless every term has that factor."""
    parts = [(without(monomial, factor), c) for monomial, c in value.key]
    rest = [(monomial, c) for monomial, c in parts if monomial is not None]
    return Polynomial(rest) if len(rest) == len(parts) else None
