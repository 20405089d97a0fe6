"""Proves that a symbolic number is not negative, from the assertions and the loops' ranges.

Each answer of True is a proof. False only means that none was found, and the rule that asked then
takes the form that is valid either way.
"""

from itertools import product

import sympy

from ilpc.compiler.symbolic.algebra import (
    CeilLog2,
    Expr,
    FloorLog2,
    Log2,
    Mod,
    canonical,
    powers_of,
)

_DEEPEST_SEARCH = 8
_MOST_TERMS = 40


class Signs:
    def __init__(self) -> None:
        # By symbol; for a table, by its base, which then holds for every entry.
        self.lower: dict[Expr, Expr] = {}
        self.upper: dict[Expr, Expr] = {}
        # Expressions that are known not to be negative.
        self.facts: list[Expr] = []
        self._proved: dict[Expr, bool] = {}
        self._from_zero: dict[Expr, Expr] = {}

    def learn(self, expression: Expr, subject: Expr | None = None) -> None:
        """`expression >= 0`. For a fact about a whole table, `subject` is its typical entry."""
        self._proved.clear()
        constant, rest = expression.as_coeff_Add()
        if rest == subject or (subject is None and rest.is_Symbol):
            key = rest.base if isinstance(rest, sympy.Indexed) else rest
            self.lower[key] = max(self.lower.get(key, -constant), -constant)
        elif subject is None:
            self.facts.append(expression)

    def not_negative(self, expression: Expr, depth: int = 0) -> bool:
        expression = canonical(expression)
        if expression.is_Number:
            return bool(expression >= 0)
        if depth > _DEEPEST_SEARCH or len(sympy.Add.make_args(expression)) > _MOST_TERMS:
            return False
        if expression not in self._proved:
            self._proved[expression] = False
            self._proved[expression] = (
                self._by_dominance(expression, depth + 1)
                or self._by_cases(expression, depth + 1)
                or any(self._by_dominance(canonical(expression - f), depth + 1) for f in self.facts)
                or self._by_ranges(expression, depth + 1)
            )
        return self._proved[expression]

    def _at_least(self, base: Expr, least: int, depth: int) -> bool:
        """For a factor of a product, and `least` 0 or 1."""
        if base.is_Number:
            return bool(base >= least)
        if base.is_Add:
            return self.not_negative(base - least, depth)
        key = base.base if isinstance(base, sympy.Indexed) else base
        if key in self.lower:
            return self.not_negative(self.lower[key] - least, depth)
        if base.func in (Log2, FloorLog2, CeilLog2):
            return self.not_negative(base.args[0] - 1 - least, depth)
        if isinstance(base, sympy.floor | sympy.ceiling):
            return self.not_negative(base.args[0] - least, depth)
        if isinstance(base, sympy.Max | sympy.Min):
            proofs = (self.not_negative(part - least, depth) for part in base.args)
            return any(proofs) if isinstance(base, sympy.Max) else all(proofs)
        if isinstance(base, sympy.Piecewise):
            return all(self.not_negative(value - least, depth) for value, _ in base.args)
        if isinstance(base, sympy.Sum | sympy.Product):
            return not least and self.not_negative(base.function, depth)
        if base.func is Mod:
            return not least and self.not_negative(base.args[1], depth)
        return not least and isinstance(base, sympy.Abs)

    def _by_dominance(self, expression: Expr, depth: int) -> bool:
        """Each negative term is paid for by positive ones that are multiples of it."""
        terms = [powers_of(term) for term in sympy.Add.make_args(expression)]
        for _, exponents in terms:
            for base, exponent in exponents.items():
                if not (exponent.is_Integer and exponent % 2 == 0) and not self._at_least(
                    base, 0, depth
                ):
                    return False
        funds: list[list[Expr]] = [[scale, exponents] for scale, exponents in terms if scale > 0]
        for debt, smaller in (term for term in terms if term[0] < 0):
            for fund in funds:
                if debt < 0 < fund[0] and self._dominates(fund[1], smaller, depth):
                    paid = min(fund[0], -debt)
                    fund[0], debt = fund[0] - paid, debt + paid
            if debt < 0:
                return False
        return True

    def _dominates(self, larger: dict[Expr, Expr], smaller: dict[Expr, Expr], depth: int) -> bool:
        for base in larger.keys() | smaller.keys():
            excess = sympy.Integer(0) + larger.get(base, 0) - smaller.get(base, 0)
            if excess != 0 and not (
                self._at_least(base, 1, depth) and self.not_negative(excess, depth)
            ):
                return False
        return True

    def _by_cases(self, expression: Expr, depth: int) -> bool:
        """A maximum or minimum that is a term of its own is one of its operands."""
        for term in sympy.Add.make_args(expression):
            scale, rest = term.as_coeff_Mul()
            if isinstance(rest, sympy.Max | sympy.Min):
                cases = (self.not_negative(expression - term + scale * e, depth) for e in rest.args)
                return any(cases) if isinstance(rest, sympy.Max) == (scale > 0) else all(cases)
        return False

    def _by_ranges(self, expression: Expr, depth: int) -> bool:
        """Write a symbol as its distance from an end of its range. Inner indices go first."""
        # An index inside a subscript or a sum says nothing about the size of the term.
        hidden = expression.atoms(sympy.Indexed, sympy.Sum, sympy.Product)
        symbols = expression.free_symbols - set().union(*(atom.free_symbols for atom in hidden))
        movable = [
            s for s in self.lower if s in symbols and (self.lower[s] != 0 or s in self.upper)
        ]
        indices = [symbol for symbol in movable if symbol in self.upper]
        for symbol, from_top in product((indices or movable)[-1:], (False, True)):
            if not from_top or symbol in self.upper:
                distance = self._from_zero.setdefault(symbol, sympy.Dummy("d", integer=True))
                self.lower[distance] = sympy.Integer(0)
                moved = self.upper[symbol] - distance if from_top else self.lower[symbol] + distance
                if self.not_negative(expression.xreplace({symbol: moved}), depth):
                    return True
        return False
