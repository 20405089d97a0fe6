"""Puts the names of short lets back into a finished formula, wherever that shortens it.

The rules work with their values, in which terms cancel and signs can be proved.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice, product

import sympy
from sympy import default_sort_key

from ilpc.compiler.symbolic.algebra import normal_form as al
from ilpc.compiler.symbolic.algebra.normal_form import Clause, Expr, canonical, substitute
from ilpc.compiler.symbolic.algebra.signs import name_of
from ilpc.compiler.symbolic.algebra.wholeness import KnownTraits, Named
from ilpc.dsl.base.meter import tick

_MOST_SUBSCRIPTS_TRIED = 12
_HIGHEST_POWER = 4


def is_step(known: KnownTraits, clauses: list[Clause]) -> bool:
    """Whether given index values are proved to lie in a loop's ranges and meet its conditions.

    `clauses` is the loop with those values already put in for its indices.
    """

    def holds(group: list[Clause]) -> bool:
        """Whether one clause of a loop is proved to hold, with values put in for its indices.

        The clause is a range, a `where`, or the `group` that makes up a loop over a set.
        """
        at, low, high = group[-1]
        if at is None:
            return bool(low == 1 or low in known.memberships)
        return known.not_negative(at - low) and known.not_negative(high - at)

    return all(map(holds, al.grouped(clauses)))


class Abbreviations:
    """Shortens formulas with the names of lets: after `let L = n + 1`, `2*n + 2` is `2*L`.

    With `before`, a let that a rule made, only the lets that were there by then are used.
    """

    def __init__(self, known: KnownTraits, before: Named | None = None) -> None:
        """Collect the lets whose names are shorter than their values, to shorten formulas with.

        With `before`, a let that a rule made, it and all later ones that rules made are left out.
        """
        self.known = known
        own = list(known.own_lets.values())
        later = own[own.index(before) :] if before else []
        self._lets = [
            each
            for each in known.short_lets
            if each not in later and _length(each.value) > _length(each.typical)
        ]
        self._done: dict[Expr, Expr] = {}

    def __call__(self, expression: Expr) -> Expr:
        """Shorten an expression by writing the names of lets in place of their values.

        After `let L = n + 1`, `2*n + 2` is `2*L`.
        """
        if not (expression.args and self._lets) or expression.func is al.Set:
            return expression
        if expression not in self._done:
            tick()
            # It may be tried as a subscript of its own name, as i + 1 is for `let T[i] = i + 1`.
            self._done[expression] = expression
            # The first of the shortest, so a name must gain something.
            forms = (self._shorten_operands(expression), *self._forms_with_a_let(expression))
            self._done[expression] = min(forms, key=_length)
        return self._done[expression]

    def clause(self, clause: Clause) -> Clause:
        """A loop's range or condition, shortened by writing the names of lets for their values."""
        return Clause(clause.symbol, *(end if end is None else self(end) for end in clause[1:]))

    def _shorten_operands(self, expression: Expr) -> Expr:
        """Shorten each operand of the expression, by writing lets' names for their values."""
        if isinstance(expression, sympy.Indexed):
            return expression.base[tuple(map(self, expression.indices))]
        if name := al.FOLD_NAME.get(expression.func):
            body, clauses = self.known.open_fold(expression)
            return al.folded(name, self(body), map(self.clause, clauses))
        return expression.func(*map(self, expression.args))

    def _forms_with_a_let(self, expression: Expr) -> Iterator[Expr]:
        """Yield ways to rewrite the expression with the name of a let in place of its value.

        The name replaces the whole, or some of the outermost terms or factors.
        """
        for named in self._lets:
            if named.value.func is not expression.func:
                continue
            for name, value in self._entries(named, expression):
                if value == expression:
                    yield name
                elif value.func is not expression.func:
                    continue  # Its subscripts have changed its form, as 2^i at j + 1 is 2·2^j.
                elif expression.is_Add:
                    yield from self._in_a_sum(expression, name, value)
                elif expression.is_Mul:
                    yield from self._in_a_product(expression, name, value)
                elif expression.is_Pow and expression.base == value.base:
                    if not named.clauses:
                        yield from self._in_a_power(expression, name, value)
                    yield from self._in_a_product(expression, name, value)

    def _in_a_product(self, expression: Expr, name: Expr, value: Expr) -> Iterator[Expr]:
        """Yield the product `expression` rewritten with a let's `name`, or a low power of that.

        With `U` for `w*2^n`, `3*w^2*2^(2*n)` gives `3*U^2`.
        """
        for times in range(1, _HIGHEST_POWER + 1):
            rest = canonical(expression / al.power(value, sympy.Integer(times)))
            if _length(rest) < _length(expression) - 1 and _is_a_part(rest, expression):
                yield name**times * self(rest)

    def _in_a_sum(self, expression: Expr, name: Expr, value: Expr) -> Iterator[Expr]:
        """Yield the sum `expression` rewritten with a let's `name` for its `value`, if shorter.

        With `L` for `n + 1`, `2*n + m + 2` gives `2*L + m`.
        """
        scale, first = value.args[-1].as_coeff_Mul()
        times = expression.as_coefficients_dict().get(first, al.ZERO) / scale
        rest = canonical(expression - times * value)
        if times.is_Integer and _length(rest) + _length(name) < _length(expression):
            yield times * name + self(rest)

    def _in_a_power(self, expression: Expr, name: Expr, value: Expr) -> Iterator[Expr]:
        """Yield the power `expression` rewritten with a let's `name` for its `value`, if possible.

        Both have the same base: with `B` for `2^n`, `2^(3*n)` gives `B^3`. The new exponent must be
        whole, as the old one was.
        """
        if value.exp.is_Add or value.exp.is_Number:
            return
        factors, terms = set(value.exp.as_coeff_mul()[1]), sympy.Add.make_args(expression.exp)
        taken = [term for term in terms if factors <= set(term.as_coeff_mul()[1])]
        exponent = sympy.Add(*(canonical(term / value.exp) for term in taken))
        if taken and self.known.is_whole(exponent):
            rest = expression.exp - sympy.Add(*taken)
            # Nor may 0 get a negative exponent.
            if rest == 0 or self.known.is_not_0(value.base):
                yield name ** self(exponent) * self(expression.base**rest)

    def _entries(self, named: Named, expression: Expr) -> Iterator[tuple[Expr, Expr]]:
        """Yield (reference, value) for each entry of a let that might occur in `expression`.

        A let without indices has one. For a table, a few likely subscripts are tried.
        """
        if not named.clauses:
            yield named.typical, named.value
            return
        if not _names_in(named.value) <= _names_in(expression):
            return
        indices = sorted(expression.free_symbols & self.known.upper.keys(), key=default_sort_key)
        written = (at for entry in expression.atoms(sympy.Indexed) for at in entry.indices)
        near = (index + step for step in (0, -1, 1) for index in indices)
        choices = dict.fromkeys((*sorted(written, key=default_sort_key), *near))
        symbols = named.typical.indices
        for at in islice(product(choices, repeat=len(symbols)), _MOST_SUBSCRIPTS_TRIED):
            by = dict(zip(symbols, at, strict=True))
            if is_step(self.known, [clause.substituted(by) for clause in named.clauses]):
                yield name_of(named.typical)[tuple(map(self, at))], substitute(named.value, by)


def _is_a_part(rest: Expr, product: Expr) -> bool:
    """Whether `rest` is an integer times some of the factors of `product`."""
    scale, factors = rest.as_coeff_mul()
    return bool(scale.is_Integer) and set(factors) <= set(sympy.Mul.make_args(product))


def _names_in(expression: Expr) -> set[Expr]:
    """The symbols in the expression that are not indices."""
    return {symbol for symbol in expression.atoms(sympy.Symbol) if not symbol.is_Dummy}


@lru_cache(maxsize=65536)
def _length(expression: Expr) -> int:
    """The number of nodes in the expression, not counting the name of a table by itself."""
    if isinstance(expression, sympy.Indexed):
        return 1 + sum(map(_length, expression.indices))
    return 1 + sum(map(_length, expression.args))
