"""The one proof that a symbolic number is whole, and the scale that makes it so where it is not.

Indices, columns and the values that parameters are given are whole, and so is an exponent wherever
a spec reads it. Nothing else is taken for granted: b^e is whole only once e ≥ 0 is proved.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import gmpy2
import sympy

from ilpc.compiler.families.num import NeedsValues
from ilpc.compiler.symbolic.algebra import normal_form as al
from ilpc.compiler.symbolic.algebra.normal_form import (
    ONE,
    ZERO,
    Clause,
    Expr,
    canonical,
    powers_of,
    substitute,
)
from ilpc.compiler.symbolic.algebra.signs import Signs, at_entry, name_of

# Whole factors from 1 up, each with a whole exponent from 0 up. It is defined wherever the number
# that it was found for is.
Scale: TypeAlias = dict[Expr, Expr]
_SMALL_PRIMES = tuple(sympy.primerange(100))


class Named(NamedTuple):
    """A let: its entry at the indices of `clauses`, and the value of that."""

    typical: Expr
    value: Expr
    clauses: tuple[Clause, ...]


class KnownTraits(Signs):
    """What the declarations so far show of signs and of wholeness."""

    def __init__(self, longest: int) -> None:
        super().__init__()
        self.longest = longest
        # The names that stay open.
        self.parameters: set[Expr] = set()
        # The lets that say how many bits the data have.
        self.sizes: set[Expr] = set()
        # Those whose exact logarithm the spec takes, whatever the parameters are.
        self.powers_of_two: set[Expr] = set()
        # The lets that are put in place, and that a reader wants back.
        self.short_lets: list[Named] = []
        # The lets that the rules made, by their loop and their value.
        self.own_lets: dict[object, Named] = {}
        # The default of each open parameter that has one formula.
        self.defaults: dict[Expr, Named] = {}
        # Each table that stays a name, with its typical entry as its value.
        self.tables: dict[Expr, Named] = {}
        # For a name that may not be whole: its typical entry, and a number with its denominator.
        self._fractions: dict[Expr, tuple[Expr, Expr | None]] = {}
        self._scales: dict[Expr, Scale] = {}

    def learn(self, expression: Expr, subject: Expr | None = None) -> None:
        super().learn(expression, subject)
        self._scales.clear()

    def index(self, name: str, low: Expr, high: Expr) -> Expr:
        """The places of a number's bits stop before their weight passes it."""
        symbol = super().index(name, low, high)
        extra, rest = high.as_coeff_Add()
        if low == 0 and rest.func is al.CeilLog2 and extra >= -1 and self.is_whole(*rest.args):
            most = rest.args[0] - 1 if extra == -1 else 2**extra * (2 * rest.args[0] - 1)
            self.facts_of[symbol] = canonical(most - 2**symbol)
        return symbol

    def may_be(self, typical: Expr, value: Expr | None) -> None:
        """A name is whole, or else has this value. None stands for one that is not known."""
        if value is None or not self.is_whole(value):
            self._fractions[name_of(typical)] = typical, value

    def may_be_a_fraction(self, name: Expr) -> bool:
        return name in self._fractions

    def is_whole(self, expression: Expr) -> bool:
        try:
            return not self._scale(expression)
        except NeedsValues:
            return False

    def denominator(self, expression: Expr, conditions: Sequence[Expr] = ()) -> Expr:
        """A positive whole number that makes the expression whole, where the conditions hold."""
        return _product(self._scale_where(expression, conditions))

    def gaps(self, condition: Expr) -> Iterator[Expr]:
        """Numbers that are not negative if the condition holds."""
        sign = al.SIGN_OF.get(condition.func)
        if condition.func is al.And:
            for part in condition.args:
                yield from self.gaps(part)
        elif condition.func is al.Not and condition.args[0].func is al.Or:
            for part in condition.args[0].args:
                yield from self.gaps(al.applied(al.Not, part))
        elif sign in ("<=", "<", ">=", ">"):
            gap = canonical((condition.args[0] - condition.args[1]) * (1 if ">" in sign else -1))
            yield gap - int("=" not in sign and self.is_whole(gap))
        elif sign == "=" and any(side.is_Rational for side in condition.args):
            for way in ("<=", ">="):
                yield from self.gaps(al.RELATIONS[way](*condition.args))

    def common_multiple(self, multiples: Iterable[Expr], clauses: Sequence[Clause] = ()) -> Expr:
        """Of positive whole numbers, at every step of the clauses."""
        scales = (self._scale(al.power(each, -ONE)) for each in multiples)
        return _product(self._over(self._lcm(scales), clauses))

    def is_always_defined(self, expression: Expr) -> bool:
        """Whether it may stand outside the condition or the loop that it was found in."""
        kind, parts = expression.func, expression.args
        if kind is al.Log2 and parts[0] in self.powers_of_two:
            return True
        if isinstance(expression, sympy.Indexed) or kind in (al.Log2, al.Unworked, *al.FOLD_NAME):
            return False
        if kind in (al.Position, al.Member) or (kind is al.Set and len(parts) > 1):
            return False
        if not all(map(self.is_always_defined, parts)):
            return False
        if expression.is_Pow:
            base, exponent = parts
            return self.is_whole(exponent) and (self.not_negative(exponent) or self.is_not_0(base))
        if kind in al.LOGS:
            return self.not_negative(parts[0] - 1)
        return kind is not al.Mod or self.is_not_0(parts[1])

    def bit_length(self, value: Expr) -> Expr:
        """Of a whole number from 0 up."""
        scale, exponents = powers_of(canonical(value + 1))
        twos = sympy.Integer(gmpy2.bit_scan1(scale.p) if scale.is_Integer and scale > 0 else 0)
        rest = scale / 2**twos
        for base, exponent in exponents.items():
            if base == 2 or base in self.powers_of_two:
                twos += exponent * (ONE if base == 2 else al.Log2(base))
            else:
                rest *= al.power(base, exponent)
        return twos + al.applied(al.CeilLog2, rest)

    def is_not_0(self, expression: Expr) -> bool:
        if expression.is_Number:
            return bool(expression != 0)
        return any(self.not_negative(sign * expression - 1) for sign in (1, -1))

    def _scale(self, expression: Expr) -> Scale:
        if expression.is_Integer:
            return {}
        if expression not in self._scales:
            terms = sympy.Add.make_args(expression)
            self._scales[expression] = self._lcm(map(self._of_a_product, terms))
        return self._scales[expression]

    def _scale_where(self, expression: Expr, conditions: Sequence[Expr]) -> Scale:
        """No scale if the conditions make it whole, as `t > n` does 2^(t - n). Else the usual one.

        A scale that relied on the conditions could not be used outside them.
        """
        if not conditions or self.is_whole(expression):
            return self._scale(expression)
        gaps = [gap for condition in conditions for gap in self.gaps(condition)]
        outside = self.facts, self._proved, self._scales
        self.facts, self._proved, self._scales = [*self.facts, *gaps], {}, {}
        try:
            is_whole_there = bool(gaps) and self.is_whole(expression)
        finally:
            self.facts, self._proved, self._scales = outside
        return {} if is_whole_there else self._scale(expression)

    def _of_a_product(self, term: Expr) -> Scale:
        """Writes each base as a whole number over its scale, and sees what is left below."""
        number, exponents = powers_of(term)
        scales = {base: self._of_a_base(base) for base in exponents}
        is_polynomial = number.is_Integer and not any(scales.values())
        if is_polynomial and all(map(self.not_negative, exponents.values())):
            return {}
        powers = [(sympy.Integer(number.p), ONE), (sympy.Integer(number.q), -ONE)]
        for base, exponent in exponents.items():
            powers.append((canonical(base * _product(scales[base])), exponent))
            powers += ((factor, -own * exponent) for factor, own in scales[base].items())
        net: dict[Expr, Expr] = {}
        for whole, exponent in powers:
            for factor, times in self._positive_factors(whole):
                net[factor] = net.get(factor, ZERO) + times * exponent
        below = {f: self.extreme(al.Max, canonical(-e), ZERO) for f, e in net.items()}
        return {factor: exponent for factor, exponent in below.items() if exponent != 0}

    def _positive_factors(self, whole: Expr) -> Iterator[tuple[Expr, Expr]]:
        """Their product is the size of the number, or 1 where that is 0."""
        if whole.is_Integer:
            rest = abs(int(whole)) or 1
            for prime in _SMALL_PRIMES:
                rest, times = gmpy2.remove(rest, prime)
                yield from [(sympy.Integer(prime), times)] * bool(times)
            yield from [(sympy.Integer(int(rest)), 1)] * (rest > 1)
        elif whole in self.powers_of_two:
            yield sympy.Integer(2), al.Log2(whole)
        elif self.not_negative(whole - 1):
            yield whole, 1
        elif self.not_negative(-whole - 1):
            yield -whole, 1
        else:
            size = whole if self.not_negative(whole) else al.applied(al.Abs, whole)
            yield al.applied(al.Max, ONE, size), 1

    def _of_a_base(self, base: Expr) -> Scale:
        kind, parts = base.func, base.args
        if base.is_Add or base.is_Rational:
            return self._scale(base)
        if kind in (al.Max, al.Min, al.Abs, al.Mod):
            return self._lcm(map(self._scale, parts))
        if kind is al.If:
            branches = zip((parts[0], al.applied(al.Not, parts[0])), parts[1:], strict=True)
            return self._lcm(
                self._under(condition, self._scale_where(branch, [condition]))
                for condition, branch in branches
            )
        if kind in al.FOLD_NAME:
            body, clauses = self.opened(base)
            scale = self._scale_where(body, al.conditions_of(clauses))
            if scale and kind is al.FOLDS["prod"]:
                return {al.folded("prod", _product(scale), clauses): ONE}
            return self._over(scale, clauses)
        if kind is al.Unworked:
            if parts[0] == 0 or (self.is_whole(parts[0]) and self.not_negative(parts[1])):
                return {}
            raise NeedsValues("the denominator of a power")
        return self._of_a_name(base) if name_of(base) in self._fractions else {}

    def _of_a_name(self, entry: Expr) -> Scale:
        typical, value = self._fractions[name_of(entry)]
        if value is None:
            raise NeedsValues(f"the denominator of `{name_of(entry)}`")
        scale = self._scale(value)
        if entry != typical:
            scale = self._scale(al.power(at_entry(_product(scale), typical, entry), -ONE))
        if name_of(entry) not in self.parameters:
            return scale
        # A parameter that is given a value leaves its default unread.
        return self._under(al.RELATIONS["!="](al.Floor(entry), entry), scale)

    def _lcm(self, scales: Iterable[Scale]) -> Scale:
        common: Scale = {}
        for scale in scales:
            for factor, exponent in scale.items():
                is_new = factor not in common
                common[factor] = (
                    exponent if is_new else self.extreme(al.Max, common[factor], exponent)
                )
        return common

    def _under(self, condition: Expr, scale: Scale) -> Scale:
        """For a number that is read only where the condition holds."""
        return self._lcm(
            {factor: exponent}
            if self._stands_alone(factor, 1) and self._stands_alone(exponent, 0)
            else {al.conditional(condition, al.power(factor, exponent), ONE): ONE}
            for factor, exponent in scale.items()
        )

    def _stands_alone(self, part: Expr, least: int) -> bool:
        return (
            self.is_always_defined(part) and self.is_whole(part) and self.not_negative(part - least)
        )

    def _over(self, scale: Scale, clauses: Sequence[Clause]) -> Scale:
        """For a number that is read at every step of the clauses."""
        for *ranges, clause in reversed(al.grouped(clauses)):
            if ranges:
                scale = self._over_a_set(scale, [*ranges, clause])
                continue
            index, low, high = clause
            if index is None:
                scale = self._under(low, scale)
                continue
            fixed, varying = {}, {}
            for factor, exponent in scale.items():
                if factor.has(index) or not _is_convex(exponent, index):
                    varying[al.folded("prod", al.power(factor, exponent), [clause])] = ONE
                else:
                    ends = (substitute(exponent, {index: end}) for end in (low, high))
                    fixed[factor] = self.extreme(al.Max, *ends)
            if not self.not_negative(high - low):
                fixed = self._under(al.applied(al.RELATIONS["<="], low, high), fixed)
            scale = self._lcm([fixed, varying])
        return scale

    def _over_a_set(self, scale: Scale, clauses: Sequence[Clause]) -> Scale:
        indices = [clause.symbol for clause in clauses[:-1]]
        fixed = {f: e for f, e in scale.items() if not f.has(*indices) and not e.has(*indices)}
        varying = (al.power(f, e) for f, e in scale.items() if f not in fixed)
        has_members = al.RELATIONS[">"](al.Size(clauses[-1].low.args[0]), ZERO)
        products = {al.folded("prod", each, clauses): ONE for each in varying}
        return self._lcm([self._under(has_members, fixed), products])


def _is_convex(exponent: Expr, index: Expr) -> bool:
    """Then it is greatest at an end of the index's range."""
    if exponent.func is al.Max:
        return all(_is_convex(part, index) for part in exponent.args)
    terms = [term for term in sympy.Add.make_args(exponent) if term.has(index)]
    return not any((term / index).has(index) for term in terms)


def _product(scale: Scale) -> Expr:
    return canonical(sympy.Mul(*(al.power(factor, exponent) for factor, exponent in scale.items())))
