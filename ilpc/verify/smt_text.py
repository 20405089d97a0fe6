"""Writes terms as SMT-LIB for z3. No name of the user's appears: variables are numbered."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from ilpc.dsl import numbers
from ilpc.dsl.meter import paced, tick
from ilpc.dsl.numbers import decimal, is_finite
from ilpc.verify.narrowing import range_of
from ilpc.verify.terms import Operation, Term

_MOST_CASES = 20_000
_LOGICAL = ("compare", "and", "or")


class Unknown(Exception):
    """z3 gave no answer, or cannot be asked. The message says why."""


class Scaled(NamedTuple):
    """An integer expression, to be divided by `below`."""

    text: str
    below: int = 1


def numeral(value: int) -> str:
    whole = numbers.fast(value)
    return f"(- {decimal(-whole)})" if whole < 0 else decimal(whole)


def joined(connective: str, parts: Iterable[str]) -> str:
    listed = " ".join(parts)
    return f"({connective} {listed})" if listed else {"and": "true", "or": "false"}[connective]


class Translator:
    """Variables are named in order of use, so that questions of one shape have one text.

    The bounds only guide the encoding. With `trust_bounds` off, it is valid outside them too.
    """

    def __init__(
        self, lows: Sequence[int], highs: Sequence[int], trust_bounds: bool = True
    ) -> None:
        self.lows = lows
        self.highs = highs
        self.trust_bounds = trust_bounds
        self.symbols: dict[int, str] = {}

    def symbol(self, index: int) -> str:
        return self.symbols.setdefault(index, f"v{len(self.symbols)}")

    def point(self, model: Mapping[str, int]) -> dict[int, int]:
        return {index: model.get(symbol, 0) for index, symbol in self.symbols.items()}

    def within(self, index: int, low: int, high: int) -> str:
        ends = ((">=", low), ("<=", high))
        name = self.symbol(index)
        return joined(
            "and", (f"({op} {name} {numeral(end)})" for op, end in ends if is_finite(end))
        )

    def in_bounds(self, indices: Iterable[int]) -> str:
        return joined("and", [self.within(i, self.lows[i], self.highs[i]) for i in paced(indices)])

    def script(self, assertions: Iterable[str]) -> str:
        body = "".join(f"(assert {assertion})\n" for assertion in assertions)
        wild = "" if self.trust_bounds else "(declare-fun wild (Int Int) Int)\n"
        return wild + "".join(f"(declare-const {s} Int)\n" for s in self.symbols.values()) + body

    def formula(self, term: Term) -> str:
        tick()
        if term.is_constant:
            return "true" if term.constant else "false"
        inner = term.only_operation
        if inner and inner.name == "compare":
            relation = "distinct" if inner.data == "!=" else inner.data
            return f"({relation} {self.number(inner.operands[0]).text} 0)"
        if inner and inner.name in _LOGICAL:
            return joined(inner.name, map(self.formula, inner.operands))
        if term.constant == 1 and not term.variables and [s for s, _ in term.operations] == [-1]:
            return f"(not {self.formula(Term(0, {}, ((1, term.operations[0][1]),)))})"
        return f"(> {self.number(term).text} 0)"

    def number(self, term: Term) -> Scaled:
        parts = [(scale, self.symbol(index)) for index, scale in term.variables.items()]
        for scale, operation in paced(term.operations):
            text, below = self._operation(operation)
            parts.append((numbers.divide(scale, below), text))
        below = _common(term.constant, *(scale for scale, _ in parts))
        texts = [
            text if s * below == 1 else f"(* {numeral(s * below)} {text})" for s, text in parts
        ]
        if term.constant or not texts:
            texts.append(numeral(term.constant * below))
        return Scaled(joined("+", texts) if len(texts) > 1 else texts[0], below)

    def _alike(self, terms: Iterable[Term]) -> tuple[list[str], int]:
        """The terms over one denominator."""
        scaled = list(map(self.number, terms))
        below = reduce(numbers.lcm, (each.below for each in scaled))
        return [t if b == below else f"(* {numeral(below // b)} {t})" for t, b in scaled], below

    def _operation(self, operation: Operation) -> Scaled:
        name, operands, data = operation
        if name in _LOGICAL:
            return Scaled(f"(ite {self.formula(Term(0, {}, ((1, operation),)))} 1 0)")
        if name == "times":
            return self._product(*operands)
        if name == "if":
            (then, otherwise), below = self._alike(operands[1:])
            return Scaled(f"(ite {self.formula(operands[0])} {then} {otherwise})", below)
        if name == "exponential":
            return self._exponential(data, operands[0])
        if name == "table":
            return self._table(data, operands)
        texts, below = self._alike(operands)
        if name == "power":
            if data > _MOST_CASES:
                raise Unknown("a power is too high to write out")
            return Scaled(f"(let ((a {texts[0]})) (* 1{' a' * data}))", numbers.power(below, data))
        if name == "abs":
            return Scaled(f"(abs {texts[0]})", below)
        if name in ("max", "min"):
            while len(texts) > 1:
                pick = (
                    "(let ((a {}) (b {})) (ite ("
                    + (">=" if name == "max" else "<=")
                    + " a b) a b))"
                )
                texts = [*map(pick.format, texts[::2], texts[1::2]), *texts[len(texts) & ~1 :]]
            return Scaled(texts[0], below)
        # SMT-LIB's div and mod are Python's only for a positive divisor.
        flipped = "(div (- a) (- b))" if name == "div" else "(- (mod (- a) (- b)))"
        text = f"(let ((a {texts[0]}) (b {texts[1]})) (ite (> b 0) ({name} a b) {flipped}))"
        return Scaled(text, 1 if name == "div" else below)

    def _product(self, first: Term, second: Term) -> Scaled:
        """With a factor that is 0 or 1 it is a choice, which keeps the question linear."""
        factors = self.number(first), self.number(second)
        for term, own, other in ((first, *factors), (second, *factors[::-1])):
            if (
                self.trust_bounds
                and own.below == 1
                and range_of(term, self.lows, self.highs) == (0, 1)
            ):
                return Scaled(f"(ite (> {own.text} 0) {other.text} 0)", other.below)
        return Scaled(
            f"(* {factors[0].text} {factors[1].text})", factors[0].below * factors[1].below
        )

    def _whole(self, term: Term) -> str:
        text, below = self.number(term)
        return text if below == 1 else f"(div {text} {numeral(below)})"

    def _exponential(self, base: int, exponent: Term) -> Scaled:
        low, high = range_of(exponent, self.lows, self.highs)
        low = max(low, 0)
        if high - low > _MOST_CASES:
            raise Unknown("an exponent has too many values to list")
        exponents = range(numbers.ceil(low), max(numbers.ceil(low), numbers.floor(high)) + 1)
        below = numbers.power(base.denominator, exponents[-1])
        cases = _by_cases("a", exponents, lambda k: numeral(numbers.power(base, k) * below))
        if not self.trust_bounds:
            anything = f"(wild {numeral(base * below)} a)"
            beyond = numeral(numbers.power(base, exponents[-1]) * below)
            above = (
                f"(+ {beyond} 1 (abs {anything}))" if base > 1 and base == int(base) else anything
            )
            cases = (
                f"(ite (< a {exponents[0]}) {anything} (ite (> a {exponents[-1]}) {above} {cases}))"
            )
        return Scaled(f"(let ((a {self._whole(exponent)})) {cases})", below)

    def _table(self, entries: dict[tuple[int, ...], int], indices: Sequence[Term]) -> Scaled:
        """An index outside the table reads the nearest entry; a spec that compiles has none."""
        ranges = [range_of(index, self.lows, self.highs) for index in indices]
        keys = [k for k in entries if all(a <= i <= b for i, (a, b) in zip(k, ranges, strict=True))]
        keys = keys if self.trust_bounds else list(entries)
        if not keys or len(keys) > _MOST_CASES:
            raise Unknown("a table is too large to list")
        below = _common(*(entries[key] for key in keys))

        def choose(depth: int, among: list[tuple[int, ...]]) -> str:
            if depth == len(indices):
                return numeral(entries[among[0]] * below)
            groups: dict[int, list[tuple[int, ...]]] = {}
            for key in among:
                groups.setdefault(key[depth], []).append(key)
            return _by_cases(f"i{depth}", sorted(groups), lambda at: choose(depth + 1, groups[at]))

        bound = " ".join(f"(i{depth} {self._whole(index)})" for depth, index in enumerate(indices))
        return Scaled(f"(let ({bound}) {choose(0, keys)})", below)


def _common(*values: int) -> int:
    return reduce(numbers.lcm, {value.denominator for value in values}, 1)


def _by_cases(name: str, values: Sequence[int], result: Callable[[int], str]) -> str:
    if len(values) == 1:
        tick()
        return result(values[0])
    middle = len(values) // 2
    halves = _by_cases(name, values[:middle], result), _by_cases(name, values[middle:], result)
    return f"(ite (< {name} {numeral(values[middle])}) {halves[0]} {halves[1]})"
