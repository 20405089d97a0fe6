"""Bounds the logarithm of a number by a short formula: an e ≥ 0 with |number| ≤ 2^e."""

from collections.abc import Iterable, Mapping, Sequence

import sympy

from ilpc.compiler.symbolic.algebra import normal_form as al
from ilpc.compiler.symbolic.algebra.extremes import bound_over
from ilpc.compiler.symbolic.algebra.normal_form import ONE, ZERO, Clause, Expr, canonical
from ilpc.compiler.symbolic.algebra.signs import at_entry, name_of
from ilpc.compiler.symbolic.algebra.sums import total
from ilpc.compiler.symbolic.algebra.wholeness import KnownTraits, Named
from ilpc.dsl.base.meter import tick

_SHORT, _LONGEST = 40, 200
# A chain of lets is followed this far. The rest of it stays a name, or the stack would overflow.
DEEPEST = 100

_NOT_PLAIN = (al.If, al.Position, al.Member, sympy.Indexed, *al.FOLD_NAME)


class LogBounds:
    """Finds log bounds: a log bound of a number is a formula e ≥ 0 with |number| ≤ 2^e.

    The parameters in `defaults` are taken to have those values.
    """

    def __init__(self, known: KnownTraits, defaults: Mapping[Expr, Named]) -> None:
        """Prepare to bound logarithms, taking the parameters in `defaults` to have those values."""
        self.known = known
        self._defaults = defaults
        self._found: dict[Expr, Expr] = {}
        self._depth = 0

    def value_of(self, entry: Expr) -> Expr | None:
        """The formula that defines the symbol or table entry `entry`, or None if it has none.

        Lets that are kept as symbols have one, and so do the parameters in `defaults`.
        """
        if default := self._defaults.get(name_of(entry)):
            return at_entry(default.value, default.typical, entry)
        return self.known.value_of(entry) if name_of(entry) in self.known.lets else None

    def over(self, values: Iterable[Expr], clauses: Sequence[Clause]) -> Expr:
        """One upper bound on log2|v| for all v in `values`, at all steps of the loop `clauses`."""
        own = dict.fromkeys(map(self.of, values))
        bounds = (bound_over(self.known, each, clauses, True, False) for each in own)
        return self.largest(map(self._simplified, bounds))

    def named(self, bound: Expr) -> Expr:
        """Define a let as a short name for the formula `bound`, and return its symbol.

        The formula must be at least 1. Big-O estimates treat the symbol as one that grows.
        """
        lets, key = self.known.own_lets, ("size", bound)
        if key not in lets:
            lets[key] = Named(sympy.Symbol(f"#size#{len(lets)}"), bound, ())
            self.known.lower[lets[key].typical] = ONE
            self.known.sizes.add(lets[key].typical)
        return lets[key].typical

    def short(self, bound: Expr) -> Expr:
        """The bound itself if it is a short, plain formula, and else the symbol of a let for it."""
        is_short = al.length(bound) <= _LONGEST and not bound.has(*_NOT_PLAIN)
        return bound if is_short else self.named(self.known.extreme(al.Max, bound, ONE))

    def _named_bound(self, entry: Expr) -> Expr:
        """Define a let that is an upper bound on log2|entry|, and return its symbol.

        If `entry` is an element of a table, the one symbol bounds all elements of that table.
        """
        typical, _, clauses = self.known.tables.get(name_of(entry), (entry, entry, ()))
        size = self.known.absolute(typical)
        return self.named(al.CeilLog2((al.folded("sum", size, clauses) if clauses else size) + 2))

    def _simplified(self, bound: Expr) -> Expr:
        """A simpler, larger bound: without negative terms, and with 2x for 2^ceil(log2(x))."""
        if bound.func is al.Max:
            return self.largest(map(self._simplified, bound.args))
        terms = []
        for term in sympy.Add.make_args(bound):
            exponent = al.powers_of(term)[1].get(sympy.Integer(2), ZERO)
            written = self.value_of(exponent) or exponent
            if written.func is al.CeilLog2 and self.known.not_negative(term):
                terms.append(term / 2**exponent * 2 * written.args[0])
            elif not self.known.not_negative(-term):
                terms.append(term)
        return canonical(sympy.Add(*terms))

    def largest(self, bounds: Iterable[Expr]) -> Expr:
        """A short formula that is at least as large as each of these bounds."""
        constant, kept = ZERO, list[Expr]()
        for bound in dict.fromkeys(bounds):
            own, rest = bound.as_coeff_Add()
            constant = max(constant, own)
            for part in rest.args if rest.func is al.Max else [rest]:
                if not any(self.known.not_negative(other - part) for other in kept):
                    kept = [other for other in kept if not self.known.not_negative(part - other)]
                    kept.append(part)
        found = al.applied(al.Max, *kept) if kept else ZERO
        return constant + (self._sum_above_each(kept) if al.length(found) > _SHORT else found)

    def _sum_above_each(self, bounds: Sequence[Expr]) -> Expr:
        """A sum that is at least as large as each of `bounds`, to use in place of their maximum.

        Each term gets its largest coefficient: `2*n + m` and `n + 3*m` give `2*n + 3*m`.
        """
        most: dict[Expr, Expr] = {}
        for bound in bounds:
            for term, times in bound.as_coefficients_dict().items():
                size = self.known.extreme(al.Max, term if times > 0 else -term, ZERO)
                most[size] = max(most.get(size, ZERO), abs(times))
        return sympy.Add(*(times * term for term, times in most.items()))

    def of(self, value: Expr) -> Expr:
        """A bound on the log2 of a value: a formula e ≥ 0 with |value| ≤ 2^e."""
        if value not in self._found:
            tick()
            self._depth += 1
            found = self._from_operands(value) if self._depth < DEEPEST else None
            self._depth -= 1
            is_usable = found is not None and al.length(found) <= _LONGEST
            self._found[value] = canonical(found) if is_usable else self.exactly(value)
        return self._found[value]

    def exactly(self, value: Expr) -> Expr:
        """The formula ceil(log2(max(|value|, 1))), with the value not taken apart."""
        size = self.known.extreme(al.Max, self.known.absolute(value), ONE)
        return al.applied(al.Log2 if size in self.known.powers_of_two else al.CeilLog2, size)

    def _from_operands(self, value: Expr) -> Expr | None:
        """A bound on the log2 of a value from those of its operands, or None if no rule applies."""
        known, kind, parts = self.known, value.func, value.args
        if value.is_Add:
            return self._of_a_sum(parts)
        if value.is_Mul:
            return sympy.Add(*map(self.of, parts))
        if value.is_Pow or kind is al.Unworked:
            base, exponent = parts
            if known.not_negative(exponent) or known.is_whole(base):
                return known.extreme(al.Max, exponent, ZERO) * self.of(base)
        elif kind in (al.Max, al.Min, al.Abs, al.Floor, al.Ceil, al.Mod):
            return self.largest(map(self.of, parts[1:] if kind is al.Mod else parts))
        elif kind is al.If:
            sides = list(map(self.of, parts[1:]))
            is_safe = all(map(known.is_always_defined, sides))
            return self.largest(sides) if is_safe else al.conditional(parts[0], *sides)
        elif kind in al.FOLD_NAME:
            body, clauses = known.open_fold(value)
            each, steps = self.over([body], clauses), total(known, clauses, ONE)
            if kind is al.FOLDS["sum"]:
                return each + (self.exactly if steps.has(kind) else self.of)(steps)
            return each * steps if kind is al.FOLDS["prod"] else each
        elif al.is_condition(value):
            return ZERO
        elif kind is al.Position:
            return self.of(al.Size(parts[0]))
        elif name_of(value) in known.tables or value in known.lets:
            found = self._of_a_name(value)
            is_plain = found is not None and not found.has(*_NOT_PLAIN)
            return found if is_plain and al.length(found) <= _SHORT else self._named_bound(value)
        return self._of_a_name(value)

    def _of_a_name(self, value: Expr) -> Expr | None:
        """An upper bound on log2|value| for a parameter or a let, or None if none is found.

        It comes from the formula that defines the name, or else from its known range.
        """
        if (written := self.value_of(value)) is not None:
            return None if value.is_Indexed and written.has(al.If) else self.of(written)
        if all(ends := [self.known.limits_of(value, upper)[:1] for upper in (False, True)]):
            return self.largest(self.of(end) for (end,) in ends)
        return None

    def _of_a_sum(self, terms: Sequence[Expr]) -> Expr:
        """A bound on the log2 of a sum. Terms of opposite signs do not add to each other's size."""
        above = [term for term in terms if self.known.not_negative(term)]
        below = [term for term in terms if term not in above and self.known.not_negative(-term)]
        groups = [above, below] if len(above) + len(below) == len(terms) else [terms]
        return self.largest(
            self.largest(map(self.of, group)) + (len(group) - 1).bit_length()
            for group in groups
            if group
        )
