"""Proves that a symbolic number is not negative, from the assertions and the loops' ranges.

Each answer of True is a proof, for wherever the number is defined. False only means that none was
found, and the rule that asked then takes the form that is valid either way.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from contextlib import AbstractContextManager
from itertools import product

import gmpy2
import sympy

from ilpc.compiler.families.member_list import MemberList
from ilpc.compiler.symbolic.algebra import normal_form as al
from ilpc.compiler.symbolic.algebra.normal_form import Clause, Expr, canonical, substitute
from ilpc.dsl.base.members import Text
from ilpc.dsl.tree.syntax import Node

_DEEPEST_SEARCH = 8
_DEPTH_OF_A_LET = 4
_DEEPEST_CONDITION = 3
_MOST_TERMS = 40
_MOST_MEMBERS_READ = 1000
_STEPS_A_QUESTION = 120
_TWO = sympy.Integer(2)


def name_of(reference: Expr) -> Expr:
    """The name in a reference: `w` for both `w` and `w[i]`. Facts are kept under it."""
    return reference.base if isinstance(reference, sympy.Indexed) else reference


def at_entry(value: Expr, typical: Expr, entry: Expr) -> Expr:
    """Replace the subscripts of `typical` in `value` by those of `entry`.

    With the typical entry `w[i]`, the value `2*i` at the entry `w[n]` is `2*n`.
    """
    return substitute(value, dict(zip(al.subscripts(typical), al.subscripts(entry), strict=True)))


class Signs(ABC):
    """Facts about the parameters and indices, and a prover that expressions are not negative.

    A table's typical entry is the one at its own indices, such as `w[i]` for `param w[i in 1..n]`.
    """

    def __init__(self) -> None:
        """Start a prover of signs that knows no facts about parameters or indices yet."""
        # The known bounds of symbols and of tables' entries.
        self.lower: dict[Expr, Expr] = {}
        self.upper: dict[Expr, Expr] = {}
        # Expressions that are known not to be negative.
        self.facts: list[Expr] = []
        # For an index, an expression that is not negative while the index is in its range.
        self.facts_of: dict[Expr, Expr] = {}
        # For each let that stays a name, its typical entry and the value of that.
        self.lets: dict[Expr, tuple[Expr, Expr]] = {}
        # For some of those lets, 0 or 1: a number that no entry is below.
        self.floors: dict[Expr, int] = {}
        # By a table's name, and True for upper ones: bounds on all entries, each at a typical one.
        self.limits: dict[tuple[Expr, bool], list[tuple[Expr, Expr]]] = {}
        # The conditions `In` that hold, since their indices come from a loop over that set.
        self.memberships: set[Expr] = set()
        # The sets that are symbols, by number, and the members of those that no value can change.
        self.sets: dict[Node, int] = {}
        self.members: dict[Expr, MemberList] = {}
        self._proved: dict[Expr, bool] = {}
        self._distances: dict[tuple[Expr, Expr, bool], Expr] = {}
        self._open_folds: dict[Expr, tuple[Expr, list[Clause]]] = {}
        self._steps_left = 0
        # The depth of the proof by conditions that is under way. Side questions start there.
        self._least_depth = 0
        # Proofs by conditions are slow, and so are tried only once for each let.
        self._tries_conditions = False

    def index(self, name: str, low: Expr, high: Expr) -> Expr:
        """Make the symbol for a loop's index, and record that it lies in `low..high`.

        Each call gives a new symbol, so what is known of it cannot reach outside its loop.
        """
        symbol = sympy.Dummy(name)
        if low.func is al.First and (listed := self.members.get(low.args[0])):
            members = listed.listed if listed.size <= _MOST_MEMBERS_READ else []
            parts = [member[low.args[1]] for member in members]
            if parts and not any(isinstance(p, Text) for p in parts):
                low, high = al.rational(min(parts)), al.rational(max(parts))
        self.lower[symbol], self.upper[symbol] = low, high
        return symbol

    def with_new_indices(self, clauses: Iterable[Clause]) -> tuple[dict[Expr, Expr], list[Clause]]:
        """Copy a loop's clauses with a fresh symbol for each index.

        Returns a map from the old symbols to the new ones, and the new clauses.
        """
        by: dict[Expr, Expr] = {}
        renewed = []
        for clause in clauses:
            if (symbol := clause.symbol) is not None:
                by[symbol] = self.index(symbol.name, *clause.substituted(by)[1:])
            renewed.append(clause.substituted(by))
        return by, renewed

    def open_fold(self, fold: Expr) -> tuple[Expr, list[Clause]]:
        """Take a sum, prod, min or max over a loop apart into (body, loop clauses).

        Its indices are replaced by fresh symbols, whose ranges are recorded for later proofs.
        """
        if fold not in self._open_folds:
            by, clauses = self.with_new_indices(al.clauses_of(fold))
            self._open_folds[fold] = substitute(fold.args[0], by), clauses
        return self._open_folds[fold]

    def learn(self, expression: Expr, subject: Expr | None = None) -> None:
        """Record `expression >= 0` as a fact for later proofs.

        If it holds for every entry of a table, `subject` is the entry that it is stated for:
        `w[i]`.
        """
        self._proved.clear()
        constant, rest = expression.as_coeff_Add()
        if rest == subject or (subject is None and rest.is_Symbol):
            key = name_of(rest)
            self.lower[key] = max(self.lower.get(key, -constant), -constant)
        elif subject is None:
            self.facts.append(expression)
        if subject is not None and (sign := expression.coeff(subject)) in (1, -1):
            value = canonical(subject - sign * expression)
            if not value.has(name_of(subject)):
                self.limits.setdefault((name_of(subject), sign == -1), []).append((subject, value))

    def limits_of(self, entry: Expr, upper: bool) -> list[Expr]:
        """The upper or the lower bounds on a table's entry that are known for all its entries."""
        own = self.limits.get((name_of(entry), upper), ())
        return [at_entry(value, at, entry) for at, value in own]

    def extreme(self, function: Expr, first: Expr, second: Expr) -> Expr:
        """The `Max` or `Min` of two expressions, or just one of them if their order is proved."""
        if max(len(_cases(first)), len(_cases(second))) <= _MOST_TERMS:
            for larger, smaller in ((first, second), (second, first)):
                if self.not_negative(larger - smaller):
                    return larger if function is al.Max else smaller
        return al.applied(function, first, second)

    def absolute(self, value: Expr) -> Expr:
        """The expression |value|, or the value itself if it is proved not to be negative."""
        return value if self.not_negative(value) else al.applied(al.Abs, value)

    def not_negative(self, expression: Expr, depth: int = 0) -> bool:
        """Whether `expression >= 0` could be proved. False only means that no proof was found.

        `depth` is the recursion depth of the proof search, which is limited.
        """
        expression, depth = canonical(expression), max(depth, self._least_depth)
        if expression.is_Number:
            return bool(expression >= 0)
        if expression not in self._proved:
            self._steps_left = self._steps_left - 1 if depth else _STEPS_A_QUESTION
            is_long = len(sympy.Add.make_args(expression)) > _MOST_TERMS
            if depth > _DEEPEST_SEARCH or self._steps_left < 0 or is_long:
                return False
            self._proved[expression] = False
            self._proved[expression] = (
                self._by_dominance(expression, depth + 1)
                or self._by_cases(expression, depth + 1)
                or self._by_facts(expression, depth + 1)
                or self._by_limits(expression, depth + 1)
                or self._by_ranges(expression, depth + 1)
                or self._by_lets(expression, depth + _DEPTH_OF_A_LET)
                or self._by_conditions(expression, depth + 1)
            )
        return self._proved[expression]

    def _is_at_least(self, base: Expr, least: int, depth: int) -> bool:
        """Whether `base >= least` could be proved, by rules for the outermost operation of `base`.

        `least` is 0 or 1, and `depth` is the recursion depth of the proof search.
        """

        def reaches(part: Expr) -> bool:
            """Whether `part >= least` could be proved."""
            return self.not_negative(part - least, depth)

        kind, name = base.func, name_of(base)
        if base.is_Number or base.is_Add:
            return reaches(base)
        if name in self.lower and reaches(self.lower[name]):
            return True
        if name in self.lets:
            if self.floors.get(name, -1) >= least:
                return True
            return not self._least_depth and reaches(self.value_of(base))
        if kind in al.LOGS:
            return reaches(base.args[0] - 1)
        if kind in (al.Floor, al.Ceil):
            return reaches(base.args[0])
        if kind in (al.Max, al.Min):
            return (any if kind is al.Max else all)(map(reaches, base.args))
        if kind is al.If:
            return all(map(reaches, base.args[1:]))
        if kind is al.FOLDS["max"] and any(map(reaches, _at_the_ends(base))):
            return True
        if kind in al.FOLD_NAME:
            may_be_zero = kind is al.FOLDS["sum"]
            return not (least and may_be_zero) and reaches(self.open_fold(base)[0])
        if kind in (al.Mod, al.Unworked):
            return not least and reaches(base.args[1 if kind is al.Mod else 0])
        if kind is al.Position:
            return True
        return not least and (kind in (al.Abs, al.Size) or al.is_condition(base))

    def _by_dominance(self, expression: Expr, depth: int) -> bool:
        """Try to prove `expression >= 0` by offsetting each negative term with larger ones."""
        terms = [al.powers_of(term) for term in sympy.Add.make_args(expression)]
        for at, (scale, exponents) in enumerate(terms):
            # The normal form has 2^e/2, which is at least 2^f only as 2^(e - 1).
            if _TWO in exponents and (halvings := gmpy2.bit_scan1(scale.q)):
                exponents[_TWO] -= halvings
                terms[at] = scale * 2**halvings, exponents
            for base, exponent in exponents.items():
                is_square = exponent.is_Integer and exponent % 2 == 0
                if not is_square and not self._is_at_least(base, 0, depth):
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
        """Whether one product is proved at least another. Each maps its bases to exponents."""
        for base in larger | smaller:
            excess = al.ZERO + larger.get(base, 0) - smaller.get(base, 0)
            if excess != 0 and not (
                self._is_at_least(base, 1, depth) and self.not_negative(excess, depth)
            ):
                return False
        return True

    def _by_cases(self, expression: Expr, depth: int) -> bool:
        """Try to prove `expression >= 0` by a case split on one term: `max(a, b)` is `a` or `b`."""
        for term in sympy.Add.make_args(expression):
            scale, rest = term.as_coeff_Mul()
            if (cases := _cases(rest)) and len(cases) <= _STEPS_A_QUESTION:
                proofs = (self.not_negative(expression - term + scale * c, depth) for c in cases)
                is_at_least_each = rest.func is (al.Max if scale > 0 else al.Min)
                return any(proofs) if is_at_least_each else all(proofs)
        return False

    def _by_facts(self, expression: Expr, depth: int) -> bool:
        """Try to prove `expression >= 0` by showing that it is at least a known `f >= 0`."""
        own = (self.facts_of[s] for s in expression.free_symbols if s in self.facts_of)
        facts = (*self.facts, *sorted(own, key=sympy.default_sort_key))
        return any(self._by_dominance(canonical(expression - fact), depth) for fact in facts)

    def _by_limits(self, expression: Expr, depth: int) -> bool:
        """Try to prove `expression >= 0` by replacing a table's entry by a bound on all entries."""
        for term in sympy.Add.make_args(expression):
            scale, rest = term.as_coeff_Mul()
            if limits := self.limits_of(rest, upper=bool(scale < 0)):
                return any(self.not_negative(expression - term + scale * c, depth) for c in limits)
        return False

    def _by_ranges(self, expression: Expr, depth: int) -> bool:
        """Try to prove `expression >= 0` from the known range of one symbol in it.

        For `i in low..high`, it tries `low + d` and `high - d` in place of `i`, with d ≥ 0. Inner
        indices go first.
        """
        # An index inside a subscript or a fold says nothing about the size of the term.
        hidden = expression.atoms(sympy.Indexed, *al.FOLD_NAME)
        symbols = expression.free_symbols - set().union(*(atom.free_symbols for atom in hidden))
        bounded = (symbol for symbol in self.lower if symbol in symbols)
        movable = [s for s in bounded if self.lower[s] != 0 or s in self.upper]
        indices = [symbol for symbol in movable if symbol in self.upper]
        for symbol, from_top in product((indices or movable)[-1:], (False, True)):
            if not from_top or symbol in self.upper:
                end = self.upper[symbol] if from_top else self.lower[symbol]
                distance = self._distance(symbol, end, from_top)
                moved = end - distance if from_top else end + distance
                if self.not_negative(substitute(expression, {symbol: moved}), depth):
                    return True
        return False

    def _distance(self, symbol: Expr, end: Expr, from_top: bool) -> Expr:
        """The symbol for how far `symbol` is from an `end` of its range. It is not negative.

        A condition may have given a fact about it, so each end has a symbol of its own.
        """
        if (symbol, end, from_top) not in self._distances:
            distance = self._distances[symbol, end, from_top] = sympy.Dummy("d")
            self.lower[distance] = al.ZERO
            self._learn_distance(distance, symbol - end)
        return self._distances[symbol, end, from_top]

    @abstractmethod
    def _learn_distance(self, distance: Expr, value: Expr) -> None:
        """Record that `distance`, which is `value` up to its sign, may be a fraction."""

    def _by_lets(self, expression: Expr, depth: int) -> bool:
        """Try to prove `expression >= 0` by replacing the latest let in it by its value."""
        if not self.lets or self._least_depth:
            return False
        terms = sympy.Add.make_args(expression)
        named = [base for t in terms for base in al.powers_of(t)[1] if name_of(base) in self.lets]
        if not named:
            return False
        latest = max(named, key=lambda base: list(self.lets).index(name_of(base)))
        return self.not_negative(substitute(expression, {latest: self.value_of(latest)}), depth)

    def _by_conditions(self, expression: Expr, depth: int) -> bool:
        """Try to prove `expression >= 0` for each branch of an `if`, under its own condition.

        Such proofs are not remembered, and so they open no let, of which there may be a long chain.
        """
        if not self._tries_conditions or depth > _DEEPEST_CONDITION:
            return False
        factors = (b for term in sympy.Add.make_args(expression) for b in al.powers_of(term)[1])
        if (choice := next((each for each in factors if each.func is al.If), None)) is None:
            return False
        outside, self._least_depth = self._least_depth, depth
        try:
            for condition, branch in al.branches(choice):
                with self.assuming([condition]) as is_possible:
                    there = substitute(expression, {choice: branch})
                    if is_possible and not self.not_negative(there, depth):
                        return False
            return True
        finally:
            self._least_depth = outside

    @abstractmethod
    def assuming(self, conditions: Iterable[Expr]) -> AbstractContextManager[bool]:
        """A context in which the conditions are facts. Its value is False if one is refuted."""

    def value_of(self, entry: Expr) -> Expr:
        """The formula that a let, or an entry of one, stands for."""
        typical, value = self.lets[name_of(entry)]
        return at_entry(value, typical, entry)


def _at_the_ends(fold: Expr) -> list[Expr]:
    """The body of a fold at the last and the first step, if its loop is one range."""
    (index, low, high), *others = al.clauses_of(fold)
    return [] if others else [substitute(fold.args[0], {index: end}) for end in (high, low)]


def _cases(factor: Expr) -> tuple[Expr, ...]:
    """Expressions that `factor` equals one of, or lies between, for a proof by cases.

    `max(a, b)` gives `(a, b)`, and `floor(x)` gives `(x, x - 1)`. The result is empty unless
    `factor` is a max, min, if, condition, floor, ceil or mod.
    """
    if factor.func in (al.Max, al.Min, al.If):
        return al.numeric_operands(factor)
    if factor.func in (al.Floor, al.Ceil):
        return factor.args[0], factor.args[0] + (1 if factor.func is al.Ceil else -1)
    if factor.func is al.Mod:
        return al.ZERO, factor.args[1]
    return (al.ZERO, al.ONE) if al.is_condition(factor) else ()
