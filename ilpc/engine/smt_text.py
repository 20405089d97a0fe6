"""Writes terms as SMT-LIB for z3. No name of the user's appears: variables are numbered."""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce

from ilpc.dsl.base import numbers
from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.base.numbers import Bound, is_finite
from ilpc.engine.narrowing import range_of
from ilpc.engine.operators import READINGS
from ilpc.engine.reading import Range
from ilpc.engine.smt_parts import Scaled, common_denominator, joined, numeral
from ilpc.engine.terms import GroundTerm, Operation


class Translator:
    """Writes terms as SMT-LIB, naming variables in order of use so that like questions read alike.

    The bounds only guide the encoding. With `trust_bounds` off, it is valid outside them too.
    """

    def __init__(
        self, lows: Sequence[Bound], highs: Sequence[Bound], trust_bounds: bool = True
    ) -> None:
        """Start a translation to SMT-LIB, for variables with the bounds `lows` and `highs`.

        With `trust_bounds`, the text need only be right for values within those bounds.
        """
        self.lows = lows
        self.highs = highs
        self.trust_bounds = trust_bounds
        self.symbols: dict[int, str] = {}

    def symbol(self, index: int) -> str:
        """The SMT-LIB name of the variable `index`, given on first use."""
        return self.symbols.setdefault(index, f"v{len(self.symbols)}")

    def point(self, model: Mapping[str, int]) -> dict[int, int]:
        """The value of each variable used so far, by its number, from a model of z3."""
        return {index: model.get(symbol, 0) for index, symbol in self.symbols.items()}

    def within(self, index: int, low: Bound, high: Bound) -> str:
        """The SMT-LIB formula that a variable lies in `low..high`. An infinite end is left out."""
        name, ends = self.symbol(index), ((">=", low), ("<=", high))
        return joined("and", (f"({op} {name} {numeral(e)})" for op, e in ends if is_finite(e)))

    def in_bounds(self, indices: Iterable[int]) -> str:
        """The SMT-LIB formula that these variables all lie within their bounds."""
        return joined("and", [self.within(i, self.lows[i], self.highs[i]) for i in paced(indices)])

    def script(self, assertions: Iterable[str]) -> str:
        """A whole SMT-LIB script, which declares the variables used and asserts these formulas."""
        body = "".join(f"(assert {assertion})\n" for assertion in assertions)
        wild = "" if self.trust_bounds else "(declare-fun wild (Int Int) Int)\n"
        return wild + "".join(f"(declare-const {s} Int)\n" for s in self.symbols.values()) + body

    def formula(self, term: GroundTerm) -> str:
        """A term whose value is 1 or 0, as a Boolean expression of SMT-LIB."""
        tick()
        if term.is_constant:
            return "true" if term.constant else "false"
        inner = term.only_operation
        if inner and READINGS[inner.name].is_formula:
            return READINGS[inner.name].smt(_Operands(self, inner)).text
        if term.constant == 1 and not term.variables and [s for s, _ in term.operations] == [-1]:
            return f"(not {self.formula(GroundTerm(0, {}, ((1, term.operations[0][1]),)))})"
        return f"(> {self.number(term).text} 0)"

    def number(self, term: GroundTerm) -> Scaled:
        """A term as an integer expression of SMT-LIB, with its denominator."""
        parts = [(scale, self.symbol(index)) for index, scale in term.variables.items()]
        for scale, operation in paced(term.operations):
            text, below = self._operation(operation)
            parts.append((numbers.divide(scale, below), text))
        below = common_denominator(term.constant, *(scale for scale, _ in parts))
        texts = [t if s * below == 1 else f"(* {numeral(s * below)} {t})" for s, t in parts]
        if term.constant or not texts:
            texts.append(numeral(term.constant * below))
        return Scaled(joined("+", texts) if len(texts) > 1 else texts[0], below)

    def _operation(self, operation: Operation) -> Scaled:
        """One operation as an integer expression of SMT-LIB, with its denominator."""
        reading = READINGS[operation.name]
        written = reading.smt(_Operands(self, operation))
        return Scaled(f"(ite {written.text} 1 0)") if reading.is_formula else written


class _Operands:
    """The `SmtOperands` of one operation."""

    def __init__(self, translator: Translator, operation: Operation) -> None:
        """Wrap `operation`, so that `translator` writes its operands as SMT-LIB on demand."""
        self._translator = translator
        _, self._terms, self.data = operation
        self.count = len(self._terms)
        self.trusts_bounds = translator.trust_bounds

    def number(self, place: int) -> Scaled:
        """The operand at position `place`, as an SMT-LIB integer expression with its
        denominator."""
        return self._translator.number(self._terms[place])

    def whole(self, place: int) -> str:
        """The SMT-LIB integer expression for the operand at `place`, whose values must be whole."""
        text, below = self.number(place)
        return text if below == 1 else f"(div {text} {numeral(below)})"

    def formula(self, place: int) -> str:
        """The SMT-LIB Boolean expression for the operand at `place`, whose value is 1 or 0."""
        return self._translator.formula(self._terms[place])

    def alike(self, first: int = 0) -> tuple[list[str], int]:
        """The SMT-LIB numerators of the operands from position `first` on, and their common
        denominator."""
        scaled = list(map(self._translator.number, self._terms[first:]))
        below = reduce(numbers.lcm, (each.below for each in scaled))
        return [t if b == below else f"(* {numeral(below // b)} {t})" for t, b in scaled], below

    def range(self, place: int) -> Range:
        """Bounds on the operand at position `place`, from the variables' bounds."""
        return range_of(self._terms[place], self._translator.lows, self._translator.highs)
