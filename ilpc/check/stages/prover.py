"""Proves statements about the columns of the linear stage, with z3 and what is known of helpers."""

import itertools
import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial

from ilpc.check.stages.one_pass import OnePass, witness
from ilpc.dsl.base.numbers import Bound, is_finite, known_whole
from ilpc.engine import smt
from ilpc.engine.search import points_of
from ilpc.engine.smt_parts import joined
from ilpc.engine.smt_text import Translator
from ilpc.engine.terms import GroundTerm, negation, operation, variable

_SECONDS_A_QUESTION = 20.0
_MOST_CASES = 20_000


class RowProver:
    """Decides with z3 whether formulas over the linear stage's columns follow from others.

    Every column is taken to be within its bounds, but for those passed as `own`.
    """

    def __init__(self, one_pass: OnePass) -> None:
        self.one_pass = one_pass
        # For each helper whose definition is proved, what may be said of it.
        self.facts: dict[int, GroundTerm] = {}
        # For the binaries of an encoding, what its rows say beside their values.
        self.conditions: dict[int, GroundTerm] = {}
        # Facts about the spec's variables, each under the first of them.
        self.known: dict[int, list[GroundTerm]] = {}
        self._answered: set[str] = set()

    def follows(
        self,
        claims: Sequence[GroundTerm],
        given: Iterable[GroundTerm],
        own: Collection[int] = (),
        stand_ins: Sequence[tuple[Bound, Bound]] = (),
    ) -> bool:
        """Whether z3 proves all `claims` from the formulas `given` and the columns' bounds.

        The proved inequalities in `known` are assumed too, but the bounds of the columns in `own`
        are not. `stand_ins` are the ranges of further variables, which are numbered after the
        columns.
        """
        return self._is_impossible([_counterexample(claims, given)], own, stand_ins)

    def follows_with_facts(
        self, claims: Sequence[GroundTerm], given: Sequence[GroundTerm], own: Collection[int] = ()
    ) -> bool:
        """Whether z3 proves `claims` from `given`, the bounds, and the helpers' proved definitions.

        Neither the bounds nor the definitions of the columns in `own` are assumed.
        """
        doubt = _counterexample(claims, given)
        if self.conditions:
            under = (self.conditions.get(c) for layer in self._layers(doubt, own) for c in layer)
            given = [*given, *{id(each): each for each in under if each}.values()]
            doubt = _counterexample(claims, given)
        cone = sorted(itertools.chain.from_iterable(self._layers(doubt, own)))
        if inputs := self._few_valued_inputs(cone):
            return self._is_impossible(self._cases(doubt, inputs, cone), own)
        known: list[GroundTerm] = []
        for depth, layer in enumerate(self._layers(doubt, own), 1):
            known += (self.facts[column] for column in layer)
            # The nearest helpers usually do, and the rest only slows z3 down.
            if depth == 2 < len(known) < len(cone) and self.follows(claims, [*given, *known], own):
                return True
        return self.follows(claims, [*given, *known], own)

    def _layers(self, formula: GroundTerm, own: Collection[int]) -> Iterator[list[int]]:
        """Yield the helpers in `formula`, then those in their definitions, and so on, as lists.

        Only helpers whose definition is proved count, and none in `own`.
        """
        seen, formulas = set(own), [formula]
        while True:
            mentioned = dict.fromkeys(index for each in formulas for index in each.mentioned())
            layer = [index for index in mentioned if index in self.facts and index not in seen]
            if not layer:
                return
            seen.update(layer)
            formulas = [self.facts[column] for column in layer]
            yield layer

    def _few_valued_inputs(self, cone: Sequence[int]) -> list[int]:
        """The spec's variables that the bit helpers among the columns `cone` are computed from.

        Empty if they have too many joint values to try them all. Such bits are those of a table's
        index or of an exponent. z3 is slow on such a search through a long number, and plain
        evaluation is not.
        """
        recipes, after = self.one_pass.recipes, self.one_pass.after
        needed = {column for column in cone if recipes[column].operation == "bit"}
        for column in reversed(cone):
            if column in needed:
                needed.update(witness(recipes[column]).mentioned())
        inputs = sorted(needed.difference(cone))
        sizes = [after.uppers[index] - after.lowers[index] + 1 for index in inputs]
        is_few = all(map(is_finite, sizes)) and math.prod(sizes) <= _MOST_CASES
        return inputs if is_few and max(inputs, default=0) < self.one_pass.kept else []

    def _cases(
        self, doubt: GroundTerm, inputs: list[int], cone: Sequence[int]
    ) -> Iterator[GroundTerm]:
        """Yield the formula `doubt` with numbers put in, for each choice of values of the `inputs`.

        Each helper in `cone` that those variables determine is replaced by its value too. The
        definitions of the other helpers are added to the formula.
        """
        after, known = self.one_pass.after, set(inputs)
        decided: list[tuple[int, GroundTerm]] = []
        for column in cone:
            hint = witness(self.one_pass.recipes[column])
            if known.issuperset(hint.mentioned()):
                known.add(column)
                decided.append((column, hint))
        doubt = operation("and", doubt, *(self.facts[c] for c in cone if c not in known))
        doubt = operation("and", doubt, *self._known_facts_over({*inputs, *doubt.mentioned()}))
        for point in points_of(after, inputs):
            values = dict(zip(inputs, point, strict=True))
            for column, hint in decided:
                values[column] = known_whole(hint.value(values))
            yield doubt.substituted(partial(_value_or_variable, values))

    def _known_facts_over(self, columns: Collection[int]) -> Iterator[GroundTerm]:
        """Yield the proved inequalities on the spec's variables that mention only these columns."""
        if not self.known:
            return
        for index in columns:
            facts = self.known.get(index, ())
            yield from (fact for fact in facts if all(at in columns for at in fact.mentioned()))

    def _is_impossible(
        self,
        cases: Iterable[GroundTerm],
        own: Collection[int],
        stand_ins: Sequence[tuple[Bound, Bound]] = (),
    ) -> bool:
        """Whether z3 shows that none of the formulas `cases` can hold within the columns' bounds.

        The proved inequalities in `known` are assumed too, but the bounds of the columns in `own`
        are not. `stand_ins` are the ranges of further variables, which are numbered after the
        columns.
        """
        lows, highs = self.one_pass.after.lowers, self.one_pass.after.uppers
        if stand_ins:
            lows = [*lows, *(low for low, _ in stand_ins)]
            highs = [*highs, *(high for _, high in stand_ins)]
        translator = Translator(lows, highs)
        open_cases = dict.fromkeys(translator.formula(c) for c in cases if c != GroundTerm())
        if not open_cases:
            return True
        question = [
            joined("or", open_cases),
            *map(translator.formula, list(self._known_facts_over(translator.symbols))),
            translator.in_bounds([i for i in translator.symbols if i not in own]),
        ]
        # The instances of a family mostly ask the very same question.
        if (text := joined("and", question)) not in self._answered:
            if smt.ask(translator, question, _SECONDS_A_QUESTION) is not None:
                return False
            self._answered.add(text)
        return True


def _value_or_variable(values: dict[int, int], index: int) -> GroundTerm:
    """The term for column `index`: its constant in `values`, or else the variable itself."""
    return GroundTerm(values[index]) if index in values else variable(index)


def _counterexample(claims: Sequence[GroundTerm], given: Iterable[GroundTerm]) -> GroundTerm:
    """The formula that all of `given` holds and some claim does not."""
    return operation("and", *given, negation(operation("and", *claims)))
