"""Polynomials in the columns, one for each instance of a family."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ilpc.compiler.families import num
from ilpc.compiler.families.num import Num, pointwise
from ilpc.compiler.families.space import Nest, Picker, Space
from ilpc.dsl.base import numbers


class PolyTerm(NamedTuple):
    """A coefficient times columns. With `over`, the sum of that over the steps of the nest."""

    coefficient: Num
    factors: tuple[Num, ...]
    over: Nest | None = None

    def unrolled_or_rerun(self) -> Iterator["PolyTerm"]:
        """Write a sum out as a term for each step. A term that is no sum stays as it is.

        If the instances' sums differ in length, the family is split and compiled again.
        """
        if self.over is None:
            return iter((self,))
        return map(self.at_a_step, self.over.steps_or_rerun())

    def at_a_step(self, pick: Picker) -> "PolyTerm":
        """The single term that this sum over a loop has at one step.

        `pick` is the function that gives a number's value at that step.
        """
        return PolyTerm(pick(self.coefficient), tuple(map(pick, self.factors)))


class Poly:
    """A constant plus terms in the columns. It stands for a polynomial in each instance."""

    __slots__ = ("constant", "terms")

    def __init__(self, constant: Num = 0, terms: Iterable[PolyTerm] = ()) -> None:
        self.constant = constant
        self.terms = tuple(terms)

    @classmethod
    def column(cls, column: Num) -> "Poly":
        """The polynomial that is just this column."""
        return cls(0, (PolyTerm(1, (column,)),))

    @classmethod
    def sum(cls, parts: Iterable["Poly"]) -> "Poly":
        """The sum of the polynomials. Like terms are not merged."""
        constant: Num = 0
        terms: list[PolyTerm] = []
        for part in parts:
            constant += part.constant
            terms += part.terms
        return cls(constant, terms)

    @property
    def is_linear(self) -> bool:
        return all(len(term.factors) == 1 for term in self.terms)

    @property
    def is_flat(self) -> bool:
        """Whether no term is a sum over a range."""
        return all(term.over is None for term in self.terms)

    @property
    def single_column(self) -> "Num | None":
        """The column, if the polynomial is one column with coefficient 1, and else None."""
        if len(self.terms) == 1 and self.constant == 0:
            coefficient, factors, over = self.terms[0]
            if coefficient == 1 and len(factors) == 1 and over is None:
                return factors[0]
        return None

    def __add__(self, other: "Poly | Num") -> "Poly":
        if isinstance(other, Poly):
            return Poly(self.constant + other.constant, self.terms + other.terms)
        return Poly(self.constant + other, self.terms)

    def __sub__(self, other: "Poly | Num") -> "Poly":
        return self + -other

    def __neg__(self) -> "Poly":
        return self * -1

    def __mul__(self, scale: Num) -> "Poly":
        """The polynomial times a number. `times` multiplies by a polynomial."""
        if scale == 1 or (self.constant == 0 and not self.terms):
            return self
        if scale == 0:
            return Poly()
        terms = [
            PolyTerm(coefficient * (over.lift(scale) if over else scale), factors, over)
            for coefficient, factors, over in self.terms
        ]
        return Poly(self.constant * scale, terms)

    def complement(self) -> "Poly":
        """1 minus this polynomial, which is its logical negation if it is 0 or 1."""
        return -self + 1

    def over(self, divisor: Num) -> "Poly":
        """The polynomial divided exactly by `divisor`."""
        return self * pointwise(numbers.divide, 1, divisor)

    def times(self, flat: "Poly") -> "Poly":
        """The product with the polynomial `flat`, which must hold no sum over a range."""
        parts = [self * flat.constant, Poly(0, flat.terms) * self.constant]
        for theirs in flat.terms:
            terms = [
                PolyTerm(coefficient, factors + tuple(map(over.lift, theirs.factors)), over)
                if over
                else PolyTerm(coefficient, factors + theirs.factors)
                for coefficient, factors, over in self.terms
            ]
            parts.append(Poly(0, terms) * theirs.coefficient)
        return Poly.sum(parts)

    def restricted(self, part: Nest) -> "Poly":
        """This polynomial for only those instances of the family that `part` selects."""
        terms = []
        for coefficient, factors, over in self.terms:
            lift = part.lift
            if over:
                over, inner_part = over.within(part)
                lift = inner_part.lift
                if not over.space.size:
                    continue
            terms.append(PolyTerm(lift(coefficient), tuple(map(lift, factors)), over))
        return Poly(part.lift(self.constant), terms)

    def summed(self, nest: Nest) -> "Poly":
        """Sum this polynomial over the inner loop `nest`, for each outer instance."""
        terms = [
            term._replace(over=nest.then(term.over) if term.over else nest) for term in self.terms
        ]
        return Poly(nest.fold("sum", self.constant), terms)

    def denominator(self, space: Space | None = None) -> Num:
        """A common denominator of the constant and coefficients: the least, without symbols.

        With symbols, the conditions of `space` may show that a smaller one will do.
        """
        of_a_number = space.denominator if space else num.denominator
        common = of_a_number(self.constant)
        for coefficient, _, over in self.terms:
            own = over.space.denominator(coefficient) if over else of_a_number(coefficient)
            if own != 1:
                common = pointwise(numbers.lcm, common, over.fold("lcm", own) if over else own)
        return common

    def is_whole(self) -> Num:
        """For each instance, whether the constant and all coefficients are integers."""
        return pointwise(numbers.is_whole, pointwise(numbers.divide, 1, self.denominator()))

    def cleared(self, denominator: "Num | None" = None, space: Space | None = None) -> "Poly":
        """The polynomial times its common denominator, so that all its numbers are integers.

        A given `denominator` is used instead, and must be a multiple of that. The conditions of
        `space` may show that a smaller one will do.
        """
        numerators = (self.constant, *(term.coefficient for term in self.terms))
        if denominator is None and not any(map(num.has_fractions, numerators)):
            return self
        scaled = self * (self.denominator(space) if denominator is None else denominator)
        terms = [term._replace(coefficient=num.as_whole(term.coefficient)) for term in scaled.terms]
        return Poly(num.as_whole(scaled.constant), terms)


def common_denominator(polynomials: Iterable[Poly]) -> Num:
    """A common denominator of all numbers in the polynomials: the least, without symbols."""
    common: Num = 1
    for polynomial in polynomials:
        own = polynomial.denominator()
        if own != 1:
            common = pointwise(numbers.lcm, common, own)
    return common
