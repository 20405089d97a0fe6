"""Proves that a symbolic number is whole, or finds a denominator that makes it so.

Indices, columns and the values that parameters are given are whole, and so is an exponent wherever
a spec reads it. Nothing else is taken for granted: b^e is whole only once e ≥ 0 is proved.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

import gmpy2
import sympy

from ilpc.compiler.families.num import NeedsValues
from ilpc.compiler.symbolic.algebra import normal_form as al
from ilpc.compiler.symbolic.algebra.normal_form import ONE, ZERO, Clause, Expr, canonical
from ilpc.compiler.symbolic.algebra.signs import Signs, at_entry, name_of

# A denominator in factored form: whole factors from 1 up, each with a whole exponent from 0 up. It
# is defined wherever the number that it was found for is.
Scale: TypeAlias = dict[Expr, Expr]
_SMALL_PRIMES = tuple(sympy.primerange(100))


class Named(NamedTuple):
    """A let or a table: its `typical` entry at the indices of `clauses`, and that entry's value."""

    typical: Expr
    value: Expr
    clauses: tuple[Clause, ...]


class KnownTraits(Signs):
    """The facts from the declarations so far, and proofs of signs and of wholeness from them."""

    def __init__(self, longest: int) -> None:
        """Start with no facts about the parameters. `longest` limits the nodes of a formula."""
        super().__init__()
        # The most nodes that a formula may have.
        self.longest = longest
        # The parameters that stay symbols.
        self.parameters: set[Expr] = set()
        # The lets that say how many bits the data have.
        self.sizes: set[Expr] = set()
        # The numbers whose exact logarithm the spec takes, whatever the parameters are.
        self.powers_of_two: set[Expr] = set()
        # The lets that are replaced by their values, and whose names the output puts back.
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
        """Record `expression >= 0` as a fact for later proofs, and drop the cached denominators.

        If it holds for every entry of a table, `subject` is the entry that it is stated for:
        `w[i]`.
        """
        super().learn(expression, subject)
        self._scales.clear()

    def index(self, name: str, low: Expr, high: Expr) -> Expr:
        """Make the symbol for a loop's index, and record that it lies in `low..high`.

        If the index runs over the bit positions of a number, also record a bound on 2^index.
        """
        symbol = super().index(name, low, high)
        extra, rest = high.as_coeff_Add()
        if low == 0 and rest.func is al.CeilLog2 and extra >= -1 and self.is_whole(*rest.args):
            most = rest.args[0] - 1 if extra == -1 else 2**extra * (2 * rest.args[0] - 1)
            self.facts_of[symbol] = canonical(most - 2**symbol)
        return symbol

    def learn_denominator(self, typical: Expr, value: Expr | None) -> None:
        """Record that a parameter or let may be a fraction, with the same denominator as `value`.

        `typical` is its symbol, such as `c` or `w[i]`. Nothing is recorded if `value` is proved
        whole. With None, the denominator is unknown.
        """
        if value is None or not self.is_whole(value):
            self._fractions[name_of(typical)] = typical, value

    def _learn_distance(self, distance: Expr, value: Expr) -> None:
        # A proof of wholeness could rest on a condition, which the symbol outlives.
        is_plain = all(number.is_Integer for number in value.atoms(sympy.Number))
        names = (name_of(each) for each in value.atoms(sympy.Symbol, sympy.Indexed))
        if not (is_plain and value.is_polynomial() and self._fractions.keys().isdisjoint(names)):
            self.learn_denominator(distance, None)

    def may_be_a_fraction(self, name: Expr) -> bool:
        """Whether this parameter or let is recorded as one that may not be whole."""
        return name in self._fractions

    def is_whole(self, expression: Expr) -> bool:
        """Whether the expression is proved to be an integer wherever it is defined."""
        try:
            return not self._scale(expression)
        except NeedsValues:
            return False

    def denominator(self, expression: Expr, conditions: Sequence[Expr] = ()) -> Expr:
        """A positive whole number whose product with `expression` is whole under `conditions`."""
        return _product(self._scale_where(expression, conditions))

    def gaps(self, condition: Expr) -> Iterator[Expr]:
        """Expressions that are not negative if the condition holds: `a >= b` gives `a - b`."""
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
        elif sign == "!=":
            for first, second in (condition.args, condition.args[::-1]):
                if self.not_negative(first - second):
                    yield from self.gaps(al.RELATIONS[">"](first, second))

    @contextmanager
    def assuming(self, conditions: Iterable[Expr]) -> Iterator[bool]:
        """A context in which the conditions are facts. Its value is False if one is refuted.

        Nothing that is proved inside, or that fails there, is remembered outside. A fold gets new
        indices inside, since a condition may be on its index, and what is known of one may rest on
        a condition.
        """
        outside = self.facts, self._proved, self._scales, self._open_folds
        self.facts, self._proved, self._scales, self._open_folds = list(self.facts), {}, {}, {}
        raised: dict[Expr, Expr] = {}
        is_possible = True
        try:
            # Each gap is found with the earlier ones known: `k != 0 and k != 1` gives k >= 2.
            for gap in (gap for condition in conditions for gap in self.gaps(condition)):
                is_possible = is_possible and not self.not_negative(-gap - 1)
                constant, rest = gap.as_coeff_Add()
                if rest.is_Symbol and rest in self.lower and self.lower[rest].is_Number:
                    raised.setdefault(rest, self.lower[rest])
                    self.lower[rest] = max(self.lower[rest], -constant)
                self.facts.append(gap)
                self._proved, self._scales = {}, {}
            yield is_possible
        finally:
            self.facts, self._proved, self._scales, self._open_folds = outside
            self.lower |= raised

    def learn_let(self, typical: Expr, value: Expr) -> None:
        """Record a let that stays a name, with its denominator, and whether it is at least 0 or 1.

        That is settled here, since a proof that came upon the let would have little depth left.
        """
        self.learn_denominator(typical, value)
        with self.assuming([]):
            self._tries_conditions = True
            if self.not_negative(value):
                self.floors[name_of(typical)] = int(self.not_negative(value - 1))
            self._tries_conditions = False
        self.lets[name_of(typical)] = typical, value

    def common_multiple(self, multiples: Iterable[Expr], clauses: Sequence[Clause] = ()) -> Expr:
        """A common multiple of positive whole numbers, over every step of the loop `clauses`."""
        scales = (self._scale(al.power(each, -ONE)) for each in multiples)
        return _product(self._over_loop(self._lcm(scales), clauses))

    def is_always_defined(self, expression: Expr) -> bool:
        """Whether the expression is proved to have a value even outside its condition or loop."""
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
        """The formula for the number of bits of a whole number from 0 up."""
        scale, exponents = al.powers_of(canonical(value + 1))
        twos = sympy.Integer(gmpy2.bit_scan1(scale.p) if scale.is_Integer and scale > 0 else 0)
        rest = scale / 2**twos
        for base, exponent in exponents.items():
            if base == 2 or base in self.powers_of_two:
                twos += exponent * (ONE if base == 2 else al.Log2(base))
            else:
                rest *= al.power(base, exponent)
        return twos + al.applied(al.CeilLog2, rest)

    def is_not_0(self, expression: Expr) -> bool:
        """Whether the expression is a number other than 0, or is proved ≥ 1 or ≤ -1."""
        if expression.is_Number:
            return bool(expression != 0)
        return any(self.not_negative(sign * expression - 1) for sign in (1, -1))

    def _scale(self, expression: Expr) -> Scale:
        """A denominator of the expression, as a map from factors to exponents: `n/12` has 2² and 3.

        The map is empty for a whole number.
        """
        if expression.is_Integer:
            return {}
        if expression not in self._scales:
            terms = sympy.Add.make_args(expression)
            self._scales[expression] = self._lcm(map(self._scale_of_product, terms))
        return self._scales[expression]

    def _scale_where(self, expression: Expr, conditions: Sequence[Expr]) -> Scale:
        """A denominator of the expression as a map from factors to exponents, given `conditions`.

        It is empty if the conditions make the expression whole, as `t > n` does 2^(t - n). Short of
        that the conditions are not used, since a denominator that relied on them could not be used
        outside them.
        """
        if not conditions or self.is_whole(expression):
            return self._scale(expression)
        with self.assuming(conditions):
            is_whole_there = self.is_whole(expression)
        return {} if is_whole_there else self._scale(expression)

    def _scale_of_product(self, term: Expr) -> Scale:
        """A factored denominator of a product of powers.

        Each base is written as a whole number over its own denominator, and common factors cancel.
        """
        number, exponents = al.powers_of(term)
        scales = {base: self._scale_of_base(base) for base in exponents}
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
        """Split a whole number into positive factors, each with its exponent.

        Their product is the number's absolute value, or 1 where that is 0.
        """
        if whole.is_Integer:
            rest = abs(int(whole)) or 1
            for prime in _SMALL_PRIMES:
                rest, times = gmpy2.remove(rest, prime)
                if times:
                    yield sympy.Integer(prime), times
            if rest > 1:
                yield sympy.Integer(int(rest)), 1
        elif whole in self.powers_of_two:
            yield sympy.Integer(2), al.Log2(whole)
        elif self.not_negative(whole - 1):
            yield whole, 1
        elif self.not_negative(-whole - 1):
            yield -whole, 1
        else:
            yield al.applied(al.Max, ONE, self.absolute(whole)), 1

    def _scale_of_base(self, base: Expr) -> Scale:
        """A factored denominator of one base in a product: a sum, a function, a fold or a name."""
        kind, parts = base.func, base.args
        if base.is_Add or base.is_Rational:
            return self._scale(base)
        if kind in (al.Max, al.Min, al.Abs, al.Mod):
            return self._lcm(map(self._scale, parts))
        if kind is al.If:
            return self._lcm(
                self._guarded(condition, self._scale_where(branch, [condition]))
                for condition, branch in al.branches(base)
            )
        if kind in al.FOLD_NAME:
            body, clauses = self.open_fold(base)
            scale = self._scale_where(body, al.conditions_of(clauses))
            if scale and kind is al.FOLDS["prod"]:
                return {al.folded("prod", _product(scale), clauses): ONE}
            return self._over_loop(scale, clauses)
        if kind is al.Unworked:
            if parts[0] == 0 or (self.is_whole(parts[0]) and self.not_negative(parts[1])):
                return {}
            raise NeedsValues("the denominator of a power")
        return self._scale_of_name(base) if name_of(base) in self._fractions else {}

    def _scale_of_name(self, entry: Expr) -> Scale:
        """A factored denominator of a parameter or let that may be a fraction."""
        typical, value = self._fractions[name_of(entry)]
        if value is None:
            raise NeedsValues(f"the denominator of `{name_of(entry)}`")
        scale = self._scale(value)
        if entry != typical:
            scale = self._scale(al.power(at_entry(_product(scale), typical, entry), -ONE))
        if name_of(entry) not in self.parameters:
            return scale
        # A parameter that is given a value leaves its default unread.
        return self._guarded(al.RELATIONS["!="](al.Floor(entry), entry), scale)

    def _lcm(self, scales: Iterable[Scale]) -> Scale:
        """A common multiple of factored denominators: each factor with its greatest exponent."""
        common: Scale = {}
        for scale in scales:
            for factor, exponent in scale.items():
                if factor in common:
                    exponent = self.extreme(al.Max, common[factor], exponent)
                common[factor] = exponent
        return common

    def _guarded(self, condition: Expr, scale: Scale) -> Scale:
        """Rewrite the factored denominator `scale` to be defined even where `condition` fails.

        Each factor that might not be a positive integer there becomes `if condition then factor
        else 1`.
        """
        return self._lcm(
            {factor: exponent}
            if self._needs_no_guard(factor, 1) and self._needs_no_guard(exponent, 0)
            else {al.conditional(condition, al.power(factor, exponent), ONE): ONE}
            for factor, exponent in scale.items()
        )

    def _needs_no_guard(self, part: Expr, least: int) -> bool:
        """Whether `part` is proved to be always defined, whole, and at least `least`."""
        is_whole_everywhere = self.is_always_defined(part) and self.is_whole(part)
        return is_whole_everywhere and self.not_negative(part - least)

    def _over_loop(self, scale: Scale, clauses: Sequence[Clause]) -> Scale:
        """A factored denominator that is a multiple of `scale` at every step of a loop."""
        for *ranges, clause in reversed(al.grouped(clauses)):
            if ranges:
                scale = self._over_set(scale, [*ranges, clause])
                continue
            index, low, high = clause
            if index is None:
                scale = self._guarded(low, scale)
                continue
            fixed, varying = {}, {}
            for factor, exponent in scale.items():
                if factor.has(index) or not _is_convex(exponent, index):
                    varying[al.folded("prod", al.power(factor, exponent), [clause])] = ONE
                else:
                    ends = (al.substitute(exponent, {index: end}) for end in (low, high))
                    fixed[factor] = self.extreme(al.Max, *ends)
            if not self.not_negative(high - low):
                fixed = self._guarded(al.applied(al.RELATIONS["<="], low, high), fixed)
            scale = self._lcm([fixed, varying])
        return scale

    def _over_set(self, scale: Scale, clauses: Sequence[Clause]) -> Scale:
        """A factored denominator that is a multiple of `scale` at every member of a set."""
        indices = [clause.symbol for clause in clauses[:-1]]
        fixed = {f: e for f, e in scale.items() if not f.has(*indices) and not e.has(*indices)}
        varying = (al.power(f, e) for f, e in scale.items() if f not in fixed)
        has_members = al.RELATIONS[">"](al.Size(clauses[-1].low.args[0]), ZERO)
        products = {al.folded("prod", each, clauses): ONE for each in varying}
        return self._lcm([self._guarded(has_members, fixed), products])


def _is_convex(exponent: Expr, index: Expr) -> bool:
    """Whether the exponent is linear in `index`, or a max of such, and so greatest at an end."""
    if exponent.func is al.Max:
        return all(_is_convex(part, index) for part in exponent.args)
    terms = [term for term in sympy.Add.make_args(exponent) if term.has(index)]
    return not any((term / index).has(index) for term in terms)


def _product(scale: Scale) -> Expr:
    """Multiply a factored denominator out into one expression."""
    return canonical(sympy.Mul(*(al.power(factor, exponent) for factor, exponent in scale.items())))
