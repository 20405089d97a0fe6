"""Questions to z3 about a problem's helpers, asked for one independent part at a time."""

from collections import ChainMap
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from ilpc.check.neighbours import Neighbours
from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.base.numbers import known_whole
from ilpc.engine import smt
from ilpc.engine.narrowing import range_of
from ilpc.engine.propagation import SearchPropagator
from ilpc.engine.search import points_of
from ilpc.engine.smt_text import Translator
from ilpc.engine.terms import GroundTerm, Problem, compare, negation, operation, variable

_MOST_CASES = 256
_SECONDS_A_STRATEGY = 10.0


class Part(NamedTuple):
    """Formulas, with the helpers that occur in them and in no other part."""

    formulas: list[GroundTerm]
    helpers: list[int]


class Projection:
    """A problem without its slacks, cut into parts that share no helper.

    Values of the shared variables are accepted exactly if each part has values for its helpers.
    """

    def __init__(self, problem: Problem, helpers: Collection[int]) -> None:
        """Simplify `problem` and split its constraints into sets that share none of `helpers`."""
        shared = sorted(set(range(len(problem.names))).difference(helpers))
        propagator = SearchPropagator(problem, keep=shared)
        root = propagator.root
        self.problem = propagator.remaining(root) if root else problem
        bounds = [Part(self._bounds([index]), []) for index in paced(shared)]
        self.parts = bounds + self._connected(helpers) if root else [Part([GroundTerm()], [])]

    def _bounds(self, indices: Sequence[int]) -> list[GroundTerm]:
        """A formula for each finite bound of these variables."""
        return [bound for index in indices for bound in self.problem.bounds_of(index)]

    def _connected(self, helpers: Collection[int]) -> list[Part]:
        """Split the constraints into parts, joining any two that share a helper."""
        part_of = {helper: Part([], [helper]) for helper in helpers}
        plain = []
        for _, formula, _ in paced(self.problem.requirements):
            met = {id(part_of[i]): part_of[i] for i in formula.mentioned() if i in part_of}
            if not met:
                plain.append(Part([formula], []))
                continue
            *smaller, largest = sorted(met.values(), key=lambda part: len(part.helpers))
            for part in smaller:
                largest.formulas.extend(part.formulas)
                largest.helpers.extend(part.helpers)
                part_of |= dict.fromkeys(part.helpers, largest)
            largest.formulas.append(formula)
        return plain + list({id(part): part for part in part_of.values()}.values())

    def rejected_solution(
        self, mine: Problem, images: dict[int, GroundTerm]
    ) -> dict[int, int] | None:
        """Ask z3 for a solution of `mine` that this problem does not accept, or None.

        `images` gives each shared variable of this problem as a term over those of `mine`.
        """
        size = len(mine.names)
        lows, highs = [*mine.lowers, *self.problem.lowers], [*mine.uppers, *self.problem.uppers]
        nearby = Neighbours([each.formula for each in mine.requirements])
        for part in self.parts:
            tick("asking z3 for a solution that only one side has")
            completed, left = self._with_few_valued_helpers_tried(part, images, size)
            if not left and range_of(completed, lows, highs)[0] > 0:
                continue
            for context in nearby.widening(completed):
                translator = Translator(lows, highs)
                rejected = translator.formula(negation(completed))
                if left:
                    bound = " ".join(f"({translator.symbol(size + h)} Int)" for h in left)
                    rejected = f"(forall ({bound}) {rejected})"
                question = [rejected, *map(translator.formula, context)]
                used = range(size) if context is nearby.formulas else list(translator.symbols)
                question.append(translator.in_bounds(index for index in used if index < size))
                if (answer := self._ask(translator, question, bool(left))) is None:
                    break
            else:
                return answer
        return None

    def _with_few_valued_helpers_tried(
        self, part: Part, images: dict[int, GroundTerm], first: int
    ) -> tuple[GroundTerm, list[int]]:
        """Eliminate the helpers that have few values from the formulas of `part`, by an `or`.

        The `or` has one alternative for each choice of their values. Returns that formula and the
        helpers that are left. In it each shared variable is replaced by its term in `images`, and
        helper h is variable `first` + h.
        """
        lows, highs = self.problem.lowers, self.problem.uppers
        tried: list[int] = []
        left: list[int] = []
        cases = 1
        for helper in sorted(part.helpers, key=lambda h: min(highs[h] - lows[h], _MOST_CASES)):
            values = highs[helper] - lows[helper] + 1
            if values <= _MOST_CASES and cases * values <= _MOST_CASES:
                tried.append(helper)
                cases *= known_whole(values)
            else:
                left.append(helper)
        whole = operation("and", *part.formulas, *self._bounds(left))
        moved = {helper: variable(first + helper) for helper in left}
        alternatives = []
        for point in points_of(self.problem, tried):
            fixed = dict(zip(tried, map(GroundTerm, point), strict=True))
            alternatives.append(whole.substituted(ChainMap(fixed, moved, images).__getitem__))
        return operation("or", *alternatives), left

    def _ask(
        self, translator: Translator, question: list[str], is_quantified: bool
    ) -> dict[int, int] | None:
        """Ask z3 for a model of `question`, or None. For a quantified one, try several tactics.

        No one of z3's ways with quantifiers is good at all of them.
        """
        if is_quantified:
            for tactic in ("qsat", "qe"):
                with suppress(smt.Unknown):
                    return smt.ask(translator, question, _SECONDS_A_STRATEGY, tactic)
        return smt.ask(translator, question)

    def two_completions(self) -> tuple[list[int], list[int]] | None:
        """Ask z3 for two solutions that differ only in helper variables. None if there are none.

        Each independent part of the constraints is asked about alone: if there are such solutions,
        some differ in only one part.
        """
        problem, size = self.problem, len(self.problem.names)
        formulas = [each.formula for each in problem.requirements]
        for part in (part for part in self.parts if part.helpers):
            tick("asking z3 whether the helpers are unique")
            twin = partial(_twin, set(part.helpers), size)
            differ = operation("or", *(compare(variable(h), "!=", twin(h)) for h in part.helpers))
            second = [differ, *(formula.substituted(twin) for formula in paced(part.formulas))]
            for context in (part.formulas, formulas):
                translator = Translator([*problem.lowers] * 2, [*problem.uppers] * 2)
                question = list(map(translator.formula, [*second, *context]))
                used = [*translator.symbols, *(range(size) if context is formulas else ())]
                answer = smt.ask(translator, [*question, translator.in_bounds(used)])
                if answer is None:
                    break
            else:
                assert answer is not None
                other = [known_whole(twin(i).value(answer)) for i in range(size)]
                return [answer[i] for i in range(size)], other
        return None


def _twin(helpers: set[int], offset: int, index: int) -> GroundTerm:
    """The term for variable `index` in a second copy of a problem, which has its own `helpers`.

    That is variable `index + offset` for a helper, and variable `index` itself for any other.
    """
    return variable(index + offset if index in helpers else index)
