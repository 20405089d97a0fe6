"""Reads a term as a polynomial, and a formula as linear arithmetic on its monomials, for z3.

A power, a quotient, an element or a sum is an atom, of which z3 knows only what it is told.
Coq's `lia` sees a formula in the same way, so it can repeat what z3 finds.
"""

import math
import operator
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

from ilpc.dsl.base.numbers import decimal
from ilpc.proof import polynomials as pl
from ilpc.proof import terms as tm
from ilpc.proof.polynomials import Monomial, Polynomial, Rational
from ilpc.proof.terms import IndexedValue, Term

_HIGHEST_DEGREE = 8
_LONGEST_POWER_BITS = 2**16
_COMPARED = {"=": operator.eq, "!=": operator.ne, "<=": operator.le, "<": operator.lt}
_FLIPPED = {">=": "<=", ">": "<"}
_ALWAYS_WHOLE = ("index", "div", "log", "log_up", "bit", "raised", "block", "witness", "cofactor")
_ON_WHOLE_NUMBERS: dict[str, Callable[..., int | None]] = {
    "div": lambda a, b: a // b if b else None,
    "mod": lambda a, b: a % b if b else None,
    "over": lambda a, b: a // b if b and not a % b else None,
    "max": max,
    "min": min,
    "abs": abs,
    "log": lambda a: a.bit_length() - 1 if a > 0 else None,
    "log_up": lambda a: (a - 1).bit_length() if a > 0 else None,
}


@dataclass(eq=False, slots=True)
class TermClass:
    """All terms that differ only in how their operands are written. `term` is one of them.

    It is an atom unless it is `simplified`, as a let is. No index cancels in `term`.
    """

    number: int
    term: Term
    operands: tuple[Any, ...]
    value: Polynomial
    simplified: Term | None = None
    is_whole: bool = True


class Literal(NamedTuple):
    """One comparison in a formula: `difference` is compared with 0, or is said to be whole."""

    difference: Polynomial
    relation: str


class SmtFormula(NamedTuple):
    """A formula as SMT-LIB `text`, with its comparisons and the `indices` that the text reads."""

    text: str
    literals: tuple[Literal, ...] = ()
    indices: frozenset[str] = frozenset()


class NormalForm:
    """Turns terms into polynomials over atoms, and formulas into SMT-LIB, and caches both.

    If `fractions` is None, all arithmetic is Coq's. Else `/` is exact, and the names in `fractions`
    may be fractions. The `lets` are replaced by their definitions.
    """

    def __init__(self, lets: Mapping[str, IndexedValue], fractions: Collection[str] | None) -> None:
        """Start with empty caches. The names in `lets` will be replaced by their definitions.

        `fractions` has the names whose values may be fractions. With None, all arithmetic is that
        of Coq's integers.
        """
        self.lets, self.fractions = lets, fractions
        self.has_fractions = fractions is not None
        self.nodes: list[TermClass] = []
        self._by_key: dict[tuple[Any, ...], TermClass] = {}
        self._node_of: dict[Term, TermClass] = {}
        self._values: dict[Term, Polynomial] = {}
        self._readings: dict[Term, SmtFormula] = {}
        self._wholes: dict[Polynomial, int] = {}
        self._mentions: dict[Term, tuple[Term, ...]] = {}

    def value(self, term: Term) -> Polynomial:
        """Multiply a numeric term out into a polynomial, and cache the result.

        Its unknowns, the atoms, are the subterms that cannot be expanded, such as `x[i]` or `2^n`.
        """
        if (known := self._values.get(term)) is None:
            known = self._values[term] = self._value(term)
        return known

    def _value(self, term: Term) -> Polynomial:
        """Multiply a term out into a polynomial, without looking in the cache."""
        match term.op:
            case "number":
                return pl.constant(term.name)
            case "add":
                return Polynomial(pair for each in term.args for pair in self.value(each).key)
            case "negate":
                return self.value(term.args[0]).scaled(-1)
            case "times":
                return reduce(operator.mul, map(self.value, term.args))
        return self.node(term).value

    def node(self, term: Term) -> TermClass:
        """The cached `TermClass` record for a non-polynomial term, such as a power or a sum.

        Terms whose operands multiply out alike, as in `2^(n + 1)` and `2^(1 + n)`, share one
        record, and so one unknown in polynomials.
        """
        if (node := self._node_of.get(term)) is None:
            node = self._node_of[term] = self._node(term)
        return node

    def _node(self, term: Term) -> TermClass:
        """Find or create the `TermClass` record that `term` shares with terms of equal operands.

        The key is the operation and the multiplied-out operands, so `2^(n + 1)` and `2^(1 + n)`
        match.
        """
        bound, parts = _opened(term)
        read = [self.reading(p) if p.op in tm.FORMULAS else self.value(p) for p in parts]
        needed = (e.indices if isinstance(e, SmtFormula) else self._indices_in(e) for e in read)
        # An index that cancels, as in `i - i`, may not be in scope where the node is next used.
        if term.op != "index" and (cancelled := term.free.difference(*needed)):
            return self.node(tm.substituted(term, dict.fromkeys(cancelled, tm.ZERO)))
        operands = tuple(each.text if isinstance(each, SmtFormula) else each for each in read)
        # The key says which index a fold binds. Without that, the sum over j of x[i] and the
        # sum over i of x[i] would be one atom.
        key = term.op, bound or term.name, operands
        if (node := self._by_key.get(key)) is None:
            number = len(self.nodes)
            node = self._by_key[key] = TermClass(number, term, operands, pl.of_monomial((number,)))
            self.nodes.append(node)
            self._fill_in(node)
        return node

    def _indices_in(self, value: Polynomial) -> frozenset[str]:
        """The names of the free loop indices that a polynomial reads: `i` and `j` in `x[i] + j`."""
        atoms = {atom for monomial in value.terms for atom in monomial}
        return frozenset().union(*(self.nodes[atom].term.free for atom in atoms))

    def _fill_in(self, node: TermClass) -> None:
        """Set the fields `simplified`, `value` and `is_whole` of a new record for a term.

        If the term can be rewritten, as `max(2, 3)` to 3, the record gets the simpler term and its
        polynomial. Otherwise the term stays an unknown, and `is_whole` says whether it is surely an
        integer.
        """
        term = node.term
        node.simplified = self.simplified(term, node.operands)
        if node.simplified is not None:
            node.value = self.value(node.simplified)
        elif term.op == "inverse" and (divisor := node.operands[0].constant):
            node.value, node.simplified = pl.constant(1 / Fraction(divisor)), term
        elif self.fractions is not None and term.op not in _ALWAYS_WHOLE:
            numbers = [each for each in node.operands if isinstance(each, Polynomial)]
            if term.op == "call":
                node.is_whole = term.name not in self.fractions
            elif term.op in tm.FOLDS:
                node.is_whole = self.is_plainly_whole(numbers[-1])
            else:
                is_closed = term.op not in ("power", "inverse")
                node.is_whole = is_closed and all(map(self.is_plainly_whole, numbers))

    def simplified(self, term: Term, operands: tuple[Any, ...]) -> Term | None:
        """A simpler term equal to `term`, such as a let's definition, or 3 for `max(2, 3)`.

        None if there is none, so that the term stays an unknown in polynomials. `operands` are the
        term's operands as polynomials, or as SMT-LIB text if they are formulas.
        """
        op, args = term.op, term.args
        if op == "call":
            return self.lets[term.name].at(*args) if term.name in self.lets else None
        if op in _ON_WHOLE_NUMBERS:
            known = [each.whole_number for each in operands]
            if None not in known and (result := _ON_WHOLE_NUMBERS[op](*known)) is not None:
                return tm.as_a_term(result)
        if op == "power" and (degree := operands[1].whole_number) is not None:
            return self._multiplied_out(args[0], operands[0], degree)
        if op == "sum" and operands[2].constant == 1:
            are_whole = all(map(self.is_plainly_whole, operands[:2]))
            return steps_of(term) if are_whole else None
        if not self.has_fractions:
            return None
        if op == "over":
            return args[0] * tm.make("inverse", args[1])
        if op == "mod":
            return args[0] - args[1] * tm.make("div", *args)
        if op == "if" and operands[0] in ("true", "false"):
            return args[1 if operands[0] == "true" else 2]
        return None

    def _multiplied_out(self, base: Term, value: Polynomial, degree: int) -> Term | None:
        """`base ^ degree` as a number or a product, or None if it is to stay an atom.

        `value` is the base's polynomial. A negative degree gives an inverse, if there are
        fractions.
        """
        if degree < 0:
            power = tm.make("power", base, tm.as_a_term(-degree))
            return tm.make("inverse", power) if self.has_fractions else None
        if (number := value.whole_number) is not None:
            is_short = number.bit_length() * degree <= _LONGEST_POWER_BITS
            return tm.as_a_term(number**degree) if is_short else None
        if degree > (_HIGHEST_DEGREE if len(value.key) == 1 else 4):
            return None
        return tm.make("times", *[base] * degree) if degree > 1 else base if degree else tm.ONE

    def is_plainly_whole(self, value: Polynomial) -> bool:
        """Whether all coefficients and all atoms of a polynomial are known to be integers."""
        return all(c.denominator == 1 and self.is_whole(monomial) for monomial, c in value.key)

    def is_whole(self, monomial: Monomial) -> bool:
        """Whether all atoms of a monomial are known to be integers."""
        return all(self.nodes[atom].is_whole for atom in monomial)

    def mentions(self, term: Term) -> tuple[Term, ...]:
        """The subterms of `term` that are products, names, indices, folds or function calls.

        The definitions of inlined lets are searched too, but the bodies of folds are not.
        """
        if (known := self._mentions.get(term)) is None:
            parts = term.args[: tm.FOLDS.get(term.op)]
            is_node = term.op not in (*tm.ARITHMETIC, *tm.FORMULAS)
            if is_node and self.node(term).simplified is not None:
                parts += (self.simplified(term, self.node(term).operands) or tm.ZERO,)
            found = {each: None for part in parts for each in self.mentions(part)}
            if is_node or term.op == "times":
                found[term] = None
            known = self._mentions[term] = tuple(found)
        return known

    def term(self, value: Polynomial) -> Term:
        """Write a polynomial as a term again."""
        return tm.joined("add", (self.product(monomial, c) for monomial, c in value.key))

    def product(self, monomial: Monomial, coefficient: Rational = 1) -> Term:
        """Write a monomial, times a coefficient, as a term."""
        factors = [self.nodes[atom].term for atom in monomial]
        if coefficient.denominator != 1:
            factors.append(tm.make("inverse", tm.as_a_term(coefficient.denominator)))
        if coefficient.numerator != 1 or not factors:
            factors.insert(0, tm.as_a_term(coefficient.numerator))
        return tm.joined("times", factors)

    def reading(self, formula: Term) -> SmtFormula:
        """A formula as linear SMT-LIB text, in which each monomial is one unknown."""
        if (known := self._readings.get(formula)) is None:
            known = self._readings[formula] = self._reading(formula)
        return known

    def _reading(self, formula: Term) -> SmtFormula:
        """Translate a formula to SMT-LIB, without looking in the cache."""
        op = formula.op
        if op in tm.RELATIONS:
            left, right = map(self.value, formula.args[:: -1 if op in _FLIPPED else 1])
            return self._compared(left - right, _FLIPPED.get(op, op))
        if op == "whole":
            return self._wholeness(self.value(formula.args[0]))
        parts = list(map(self.reading, formula.args))
        text = _connected(op, [part.text for part in parts])
        literals = tuple(each for part in parts for each in part.literals)
        if text in ("true", "false"):
            return SmtFormula(text, literals)
        return SmtFormula(text, literals, frozenset().union(*(part.indices for part in parts)))

    def _compared(self, difference: Polynomial, relation: str) -> SmtFormula:
        """The SMT-LIB formula for `difference relation 0`, decided at once if it is constant."""
        if (known := difference.constant) is not None:
            return SmtFormula("true" if _COMPARED[relation](known, 0) else "false")
        if relation in ("=", "!=") and difference.key[-1][1] < 0:
            difference = difference.scaled(-1)
        head = "distinct" if relation == "!=" else relation
        return self._literal(f"({head} {_polynomial_text(difference)[0]} 0)", difference, relation)

    def _literal(self, text: str, difference: Polynomial, relation: str) -> SmtFormula:
        """The `SmtFormula` for the one comparison `difference relation 0`, written as `text`.

        It also records that comparison, and the loop indices that it reads.
        """
        return SmtFormula(text, (Literal(difference, relation),), self._indices_in(difference))

    def _wholeness(self, value: Polynomial) -> SmtFormula:
        """The SMT-LIB formula that says that a polynomial's value is an integer."""
        rest = Polynomial((m, c % 1 if self.is_whole(m) else c) for m, c in value.key)
        if rest.constant is not None:
            return SmtFormula("false" if rest.constant else "true")
        if next((c for m, c in rest.key if not self.is_whole(m)), 0) < 0:
            return self._wholeness(rest.scaled(-1))
        text, scale = _polynomial_text(rest)
        if all(map(self.is_whole, rest.terms)):
            return self._literal(f"(= (mod {text} {scale}) 0)", rest, "<=")
        # z3 is slow to see that a sum of integers is one, so laws tell it.
        return self._literal(f"w{self._wholes.setdefault(rest, len(self._wholes))}", rest, "whole")

    def declaration_of_wholeness(self, value: Polynomial) -> str:
        """The SMT-LIB declaration of the Boolean that stands for "`value` is an integer"."""
        return f"(declare-const w{self._wholes[value]} Bool)"

    def declaration(self, monomial: Monomial) -> str:
        """The SMT-LIB declaration of the unknown that stands for a monomial."""
        return f"(declare-const {symbol(monomial)} {'Int' if self.is_whole(monomial) else 'Real'})"


def _opened(term: Term) -> tuple[tuple[str, ...], tuple[Term, ...]]:
    """Rename a fold's bound indices to `@0`, `@1`, …, and return (those names, its operands).

    For a term that is no fold, they are () and its operands. The numbers start after all such names
    that are free in the term. So they capture none, and two folds that differ only in the names of
    their own indices get the same.
    """
    if term.op not in tm.FOLDS:
        return (), term.args
    first = max((int(name[1:]) + 1 for name in term.free if name[0] == "@"), default=0)
    names = tuple(f"@{first + place}" for place in range(len(term.name)))
    outside, steps = tm.FOLDS[term.op], list(map(tm.index, names))
    inside = (tm.body_at(term, *steps, part=at) for at in range(outside, len(term.args)))
    return names, (*term.args[:outside], *inside)


def steps_of(fold: Term) -> Term:
    """The term for the number of steps of a sum: `max(0, high - low + 1)`."""
    return tm.make("max", tm.ZERO, fold.args[1] - fold.args[0] + 1)


def symbol(monomial: Monomial) -> str:
    """The SMT-LIB name of a monomial: `m1_4` for the product of atoms 1 and 4."""
    return "m" + "_".join(map(str, monomial))


def _numeral(value: int) -> str:
    """An integer in SMT-LIB, where -3 is `(- 3)`."""
    return decimal(value) if value >= 0 else f"(- {decimal(-value)})"


def _polynomial_text(value: Polynomial) -> tuple[str, int]:
    """A polynomial in SMT-LIB, scaled to whole coefficients, and the factor it was scaled by."""
    scale = math.lcm(*(c.denominator for _, c in value.key))
    terms: Iterable[str] = (
        f"(* {_numeral(int(c * scale))} {symbol(m)})" if m else _numeral(int(c * scale))
        for m, c in value.key
    )
    return f"(+ 0 {' '.join(terms)})", scale


def _connected(op: str, parts: list[str]) -> str:
    """Join SMT-LIB formulas by the connective `op`, simplifying `true` and `false` away."""
    if op == "not":
        return {"true": "false", "false": "true"}.get(parts[0], f"(not {parts[0]})")
    if op == "implies":
        return _connected("or", [_connected("not", parts[:1]), parts[1]])
    if op == "iff":
        return "true" if parts[0] == parts[1] else f"(= {parts[0]} {parts[1]})"
    neutral, decisive = ("true", "false") if op == "and" else ("false", "true")
    rest = [part for part in dict.fromkeys(parts) if part != neutral]
    if decisive in rest or len(rest) < 2:
        return decisive if decisive in rest else rest[0] if rest else neutral
    return f"({op} {' '.join(rest)})"
