"""Bounds a count by its leading terms, as every parameter grows."""

import math
from collections.abc import Iterable, Sequence
from itertools import product

import sympy

from ilpc.compiler.symbolic.algebra import normal_form as al
from ilpc.compiler.symbolic.algebra.bit_bounds import DEEPEST, LogBounds
from ilpc.compiler.symbolic.algebra.normal_form import Expr, canonical, powers_of
from ilpc.compiler.symbolic.algebra.signs import name_of
from ilpc.dsl.base.meter import paced

_MOST_TERMS = 16
_LARGE = 10**9
_MOST_MULTIPLIED_OUT = 3


class Growth:
    """Finds the O() of a formula: terms whose sum, times a constant, is above it."""

    def __init__(self, logs: LogBounds) -> None:
        """Prepare to find big-O estimates. `logs` bounds logarithms and looks up lets' values."""
        self.known = logs.known
        self._logs = logs
        self._bounds: dict[tuple[Expr, bool], list[Expr]] = {}
        self._depth = 0

    def of_a_product(self, counts: Sequence[Expr]) -> Expr:
        """The big-O growth of the product of `counts`: `[n + 1, 2*m]` gives `n*m`.

        No count may be negative.
        """
        bounds = [self._bound(count, upward=True) for count in counts]
        if math.prod(map(len, bounds)) <= 4 * _MOST_TERMS:
            found = self._leading_terms(canonical(sympy.Mul(*each)) for each in product(*bounds))
            if len(found) <= _MOST_MULTIPLIED_OUT:
                return sympy.Add(*found)
        return sympy.Mul(*(sympy.Add(*terms) for terms in bounds))

    def _leading_terms(self, terms: Iterable[Expr]) -> list[Expr]:
        """Drop each term that another one outgrows: `[n, n^2, m]` gives `[n^2, m]`.

        Once too many are kept to be of use, the rest are all kept unchecked.
        """
        found: list[Expr] = []
        for term in paced(dict.fromkeys(terms)):
            if len(found) > 2 * _MOST_TERMS:
                found.append(term)
            elif not any(self._outgrows(other, term) for other in found):
                found = [*(other for other in found if not self._outgrows(term, other)), term]
        return found

    def _bound(self, value: Expr, upward: bool = False) -> list[Expr]:
        """The leading terms of a big-O bound on |value|: `3*n^2 + n + m` gives `[n^2, m]`.

        With `upward`, only `value` itself is bounded from above, so negative terms may be dropped.
        """
        if (value, upward) not in self._bounds:
            found = []
            if self._depth < DEEPEST:
                self._depth += 1
                terms = (self._term_bound(term, upward) for term in sympy.Add.make_args(value))
                found = self._leading_terms([al.ONE, *(each for own in terms for each in own)])
                self._depth -= 1
            is_short = 0 < len(found) <= _MOST_TERMS
            self._bounds[value, upward] = found if is_short else [al.applied(al.Abs, value), al.ONE]
        return self._bounds[value, upward]

    def _term_bound(self, term: Expr, upward: bool) -> list[Expr]:
        """The terms of a big-O bound on one product: `3*n*m` gives `[n*m]`.

        With `upward`, only a bound from above is wanted, so a negative product gives no terms.
        """
        scale, exponents = powers_of(term)
        if upward and scale < 0 and all(map(self._grows, exponents)):
            return []
        is_alone = upward and scale > 0 and list(exponents.values()) == [1]
        factors = [self._power_bound(base, e, is_alone) for base, e in exponents.items()]
        return [canonical(sympy.Mul(*each)).as_coeff_Mul()[1] for each in product(*factors)]

    def _grows(self, base: Expr) -> bool:
        """Whether `base` is at least 1 once the parameters are large."""
        if base.func in (*al.LOGS, al.Log):
            return self._grows(base.args[0])
        if base.func is al.Size:
            return self.known.is_always_defined(base)
        # "Large" speaks of a table's length. Its entries may well be negative.
        if base.is_Indexed and not self.known.not_negative(base):
            return False
        is_open = name_of(base) in self.known.parameters and not self._stays_low(base)
        return is_open or base in self.known.sizes or bool(base.is_Number and base >= 1)

    def _stays_low(self, parameter: Expr) -> bool:
        """Whether a big-O estimate must not assume that this parameter grows large.

        That is so if an assertion bounds it from above, or its default may be negative.
        """
        known, default = self.known, self.known.defaults.get(parameter)
        is_negative = default and default.value != 0 and known.not_negative(-default.value)
        followed = self._logs.value_of(parameter)
        may_fall = followed is not None and not known.not_negative(followed)
        return is_negative or may_fall or known.not_negative(_LARGE - parameter)

    def _power_bound(self, base: Expr, exponent: Expr, upward: bool) -> list[Expr]:
        """Terms whose sum is a big-O bound on the absolute value of `base^exponent`.

        With `upward`, a bound from above on the signed value is enough.
        """
        if base == 2 and (written := self._logs.value_of(exponent) or exponent).func in al.LOGS:
            return self._bound(written.args[0], upward=True)
        if exponent.is_Integer and exponent > 0:
            upward = upward or self.known.not_negative(base)
            return [al.power(term, exponent) for term in self._base_bound(base, upward)]
        return [al.power(base if self._grows(base) else self._absolute(base), exponent)]

    def _base_bound(self, base: Expr, upward: bool) -> list[Expr]:
        """Terms whose sum is a big-O bound on |base|, for a function, a fold, a sum or a name.

        With `upward`, a bound from above on the signed value is enough.
        """
        kind, parts = base.func, base.args
        if kind in (al.Max, al.If) or (kind is al.Min and not upward):
            sides = al.numeric_operands(base)
            return [term for side in sides for term in self._bound(side, upward)]
        if kind is al.Min:
            return self._bound(parts[0], upward)
        if kind in (al.Floor, al.Ceil, al.Abs, al.Mod):
            return self._bound(parts[-1], upward and kind is not al.Abs)
        if kind is al.FOLDS["sum"]:
            return self._sum_bound(base, upward)
        if kind in al.LOGS:
            return self._log_bound(*parts)
        if (value := self._logs.value_of(base)) is not None:
            return self._bound(value, upward)
        if base.is_Add:
            return self._bound(base, upward)
        return [al.ONE if al.is_condition(base) else self._absolute(base)]

    def _log_bound(self, number: Expr) -> list[Expr]:
        """The terms of an O() of the logarithm of `number`."""
        if not (self.known.is_whole(number) or self.known.not_negative(number - 1)):
            return [al.applied(al.Abs, al.Log(number))]
        if number.func is al.Max and number.args[0] == 1 and len(number.args) == 2:
            number = number.args[1]
        number = number.args[0] if number.func is al.Abs else number
        if number.func in al.LOGS:
            return self._base_bound(number, True)
        if (by_its_parts := self._logs.of(number)) != self._logs.exactly(number):
            return self._bound(by_its_parts, True)
        return [al.Log(number if self._grows(number) else al.applied(al.Abs, number) + 2)]

    def _absolute(self, base: Expr) -> Expr:
        """The expression |base|, or `base` itself if it is an index, grows, or is not negative."""
        return base if base.is_Dummy or self._grows(base) else self.known.absolute(base)

    def _sum_bound(self, fold: Expr, upward: bool) -> list[Expr]:
        """The terms of an O() of a sum over a loop: its number of steps times its largest term.

        The sum stays as it is unless the largest term is at an end of the range.
        """
        (index, low, high), *of_a_set = al.clauses_of(fold)
        assert index is not None
        if of_a_set:
            members, *indices = of_a_set[-1].low.args
            terms = self._bound(fold.args[0], upward)
            if any(term.has(*indices) for term in terms):
                return [self._absolute(fold)]
            return [al.Size(members) * term for term in terms]
        ends = self._bound(low) + self._bound(high)
        largest: list[Expr] = []
        for term in self._bound(fold.args[0], upward):
            degree = powers_of(term)[1].get(index, al.ZERO)
            rest = term / index**degree
            if rest.has(index) or not (degree.is_Integer and degree >= 0):
                return [self._absolute(fold)]
            largest += (rest * al.power(end, degree) for end in ends)
        counts = self._bound(canonical(high - low), upward=True)
        return [count * term for count in counts for term in largest]

    def _outgrows(self, larger: Expr, smaller: Expr) -> bool:
        """Whether the product `larger` dominates `smaller` for large parameters.

        `n^2` dominates `n*log(n)`. False if the two are equal.
        """
        _, excess = powers_of(canonical(larger / smaller))

        def is_positive(exponent: Expr) -> bool:
            """Whether each term of the exponent is positive once the parameters are large."""
            terms = map(powers_of, sympy.Add.make_args(exponent))
            return all(scale > 0 and all(map(self._grows, bases)) for scale, bases in terms)

        def is_an_outgrown_log(base: Expr, exponent: Expr) -> bool:
            """Whether the factor `base^exponent` of a ratio is a negligible power of log(n).

            It is negligible if the ratio also has a positive power of n, which grows faster.
            """
            own = excess.get(base.args[0], al.ZERO) if base.func is al.Log else al.ZERO
            return bool(exponent.is_Number and own.is_Number and own > 0)

        return larger != smaller and all(
            (self._grows(base) and is_positive(exponent)) or is_an_outgrown_log(base, exponent)
            for base, exponent in excess.items()
        )
