"""Exact bound propagation over a problem's requirements."""

from collections import Counter, deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

from ilpc.dsl.base import numbers
from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.base.numbers import INFINITY, Bound, known_finite, known_whole
from ilpc.engine import congruences
from ilpc.engine.narrowing import Infeasible, narrow, range_of
from ilpc.engine.terms import GroundTerm, Problem, Requirement, compare, conjuncts, variable

# Bounds can creep one unit at a time, as on `x < y, y < x`. Branching then takes over.
_VISITS_A_RULE = 12
_VISITS_A_TICK = 8


class Linear(NamedTuple):
    """The rule low ≤ Σ terms ≤ high, with whole coefficients."""

    terms: dict[int, int]
    low: Bound
    high: Bound


class Box(NamedTuple):
    """A range for each variable. `settled` marks the rules that hold at every point of the box."""

    lows: list[Bound]
    highs: list[Bound]
    settled: bytearray

    @property
    def corners(self) -> tuple[Sequence[int], Sequence[int]]:
        """The lower and the upper bounds as integers. A search never starts on an infinite box."""
        return known_finite(self.lows), known_finite(self.highs)

    def copy(self) -> "Box":
        return Box(self.lows[:], self.highs[:], self.settled[:])


class SearchPropagator:
    """Tightens the bounds of a problem's variables by its requirements, which become `rules`.

    `root` is the first tightened box, or None if that shows the problem infeasible. A slack is
    taken out of its row, which becomes a range, and `complete` puts it back.
    """

    def __init__(self, problem: Problem, keep: Iterable[int] = ()) -> None:
        """Prepare bound propagation for `problem`, and run it once on the variables' bounds.

        The result is `root`, which is None if the problem proves infeasible. Slack variables are
        eliminated from their equations, except for those in `keep`.
        """
        self.problem = problem
        self.rules = [
            _rule(part) for each in paced(problem.requirements) for part in conjuncts(each.formula)
        ]
        # The equations that `congruences` may help with. No slack is ever taken out of one.
        self._divisible = {
            number
            for number, rule in enumerate(self.rules)
            if isinstance(rule, Linear)
            and rule.low == rule.high
            and congruences.may_help(rule.terms)
        }
        self.visits = 0
        self.removed: list[tuple[int, Mapping[int, int], int]] = []
        self.watchers: list[list[int]] = [[] for _ in problem.names]
        for number, rule in paced(enumerate(self.rules)):
            for index in _variables(rule):
                self.watchers[index].append(number)
        box = Box(list(problem.lowers), list(problem.uppers), bytearray(len(self.rules)))
        self.root: Box | None = None
        try:
            if any(low > high for low, high in zip(box.lows, box.highs, strict=True)):
                raise Infeasible
            kept = set(keep)
            self._remove_slacks(box, kept)
            self.propagate(box, range(len(self.rules)))
            while self._remove_slacks(box, kept):
                self.propagate(box, range(len(self.rules)))
            self.root = box
        except Infeasible:
            pass

    def _remove_slacks(self, box: Box, kept: set[int]) -> bool:
        """Eliminate slack variables: with `s` in `0..2`, `x + s = 5` becomes `3 <= x <= 5`.

        A slack has the coefficient 1 or -1 in an equation, occurs in no other constraint that is
        still unsettled, and is not in `kept`. Returns whether any was eliminated.
        """
        open_rules = [(n, rule) for n, rule in enumerate(self.rules) if not box.settled[n]]
        uses = Counter(index for _, rule in paced(open_rules) for index in _variables(rule))
        before = len(self.removed)
        for number, rule in paced(open_rules):
            if isinstance(rule, Linear) and rule.low == rule.high:
                for index, scale in reversed(rule.terms.items()):
                    is_free = box.lows[index] != box.highs[index] and index not in kept
                    if uses[index] == 1 and abs(scale) == 1 and is_free:
                        ends = sorted((scale * box.lows[index], scale * box.highs[index]))
                        others = {i: a for i, a in rule.terms.items() if i != index}
                        self.rules[number] = Linear(others, rule.low - ends[1], rule.low - ends[0])
                        self.removed.append((index, rule.terms, known_whole(rule.low)))
                        box.lows[index] = box.highs[index] = 0
                        break
        return len(self.removed) > before

    def complete(self, values: Iterable[int]) -> list[int]:
        """The point `values`, with each removed slack given its value by its equation."""
        point = list(values)
        for index, terms, rhs in reversed(self.removed):
            others = sum(scale * point[other] for other, scale in terms.items() if other != index)
            point[index] = (rhs - others) * terms[index]
        return point

    def remaining(self, box: Box) -> Problem:
        """The problem restricted to `box`, without the constraints known to hold all
        over that box."""
        requirements: list[Requirement] = []
        for rule, is_settled in paced(zip(self.rules, box.settled, strict=True)):
            if not is_settled:
                formulas = _formulas(rule) if isinstance(rule, Linear) else [rule]
                requirements += (Requirement("", formula) for formula in formulas)
        return replace(self.problem, lowers=box.lows, uppers=box.highs, requirements=requirements)

    def propagate(self, box: Box, start: Iterable[int]) -> None:
        """Tighten the bounds in `box` in place by propagating constraints, or raise `Infeasible`.

        It begins with the constraints numbered in `start`, and revisits those whose variables
        change.
        """
        lows, highs, settled = box
        queue = deque(number for number in start if not settled[number])
        queued = set(queue)
        for _ in range(_VISITS_A_RULE * (len(self.rules) + 20)):
            if not queue:
                return
            self.visits += 1
            if self.visits % _VISITS_A_TICK == 0:
                tick()
            number = queue.popleft()
            queued.remove(number)
            rule = self.rules[number]
            if isinstance(rule, Linear):
                changed = _revise_linear(rule, lows, highs)
                if changed is not None and number in self._divisible:
                    changed += _revise_by_divisibility(rule, lows, highs)
            else:
                changed = _revise_formula(rule, lows, highs)
            if changed is None:
                settled[number] = True
                continue
            for index in changed:
                for other in self.watchers[index]:
                    if other not in queued and not settled[other]:
                        queued.add(other)
                        queue.append(other)


def simplified(problem: Problem) -> Problem | None:
    """The problem with its fixed variables put in, or None if that shows it to have no solution.

    Variables that the linear parts then fix are put in too. Each table and each power is so worked
    out once, and not at every node.
    """
    lows, highs = list(problem.lowers), list(problem.uppers)
    formulas = [part for each in problem.requirements for part in conjuncts(each.formula)]
    fixed: dict[int, GroundTerm] = {}
    while new := {
        at: GroundTerm(known_whole(low))
        for at, low in enumerate(lows)
        if low == highs[at] and at not in fixed
    }:
        fixed.update(new)
        formulas = [
            each
            if new.keys().isdisjoint(each.mentioned())
            else each.substituted(lambda at: fixed.get(at) or variable(at))
            for each in formulas
        ]
        if GroundTerm() in formulas:
            return None
        formulas = [each for each in formulas if not each.is_constant]
        try:
            for rule in [rule for rule in map(_rule, formulas) if isinstance(rule, Linear)]:
                for _ in range(_VISITS_A_RULE):
                    if not _revise_linear(rule, lows, highs):
                        break
        except Infeasible:
            return None
    requirements = [Requirement("", each) for each in formulas]
    return replace(problem, lowers=lows, uppers=highs, requirements=requirements)


def _revise_linear(rule: Linear, lows: list[Bound], highs: list[Bound]) -> list[int] | None:
    """Tighten the bounds in place by one linear rule, and return the variables that changed.

    The result is None if the rule holds all over the box. Raises `Infeasible` if it holds nowhere.
    """
    least: Bound = 0
    most: Bound = 0
    spans = []
    for index, scale in rule.terms.items():
        low, high = lows[index], highs[index]
        if low == high:
            low = high = scale * low
        else:
            low, high = (scale * low, scale * high) if scale > 0 else (scale * high, scale * low)
            spans.append((index, scale, high - low))
        least += low
        most += high
    if least >= rule.low and most <= rule.high:
        return None
    up, down = rule.high - least, most - rule.low
    if up < 0 or down < 0:
        raise Infeasible
    changed = []
    for index, scale, span in spans:
        if span > up or span > down:
            rise, fall = (up, down) if scale > 0 else (down, up)
            low, high = lows[index], highs[index]
            # What is less than a span is finite.
            if span > rise:
                highs[index] = low + cast(int, rise) // abs(scale)
            if span > fall:
                lows[index] = high - cast(int, fall) // abs(scale)
            if lows[index] > highs[index]:
                raise Infeasible
            changed.append(index)
    return changed


def _revise_by_divisibility(rule: Linear, lows: list[Bound], highs: list[Bound]) -> list[int]:
    """Tighten the bounds in place by an equation's congruences, and return the changed variables.

    Raises `Infeasible` if those show that it holds nowhere.
    """
    changed: list[int] = []
    sums = congruences.ranges_of_sums(rule.terms, known_whole(rule.low), lows, highs)
    for variables, low, high in sums:
        if low > high:
            raise Infeasible
        changed += _revise_linear(Linear(dict.fromkeys(variables, 1), low, high), lows, highs) or ()
    return changed


def _revise_formula(formula: GroundTerm, lows: list[Bound], highs: list[Bound]) -> list[int] | None:
    """Tighten the bounds in place to what `formula` allows, and return the variables that changed.

    None if the formula holds everywhere within the bounds. Raises `Infeasible` if it is found to
    hold nowhere.
    """
    if range_of(formula, lows, highs)[0] > 0:
        return None
    return narrow(formula, (1, 1), lows, highs)


def _variables(rule: Linear | GroundTerm) -> Iterable[int]:
    """The numbers of the variables that a rule reads."""
    return rule.terms if isinstance(rule, Linear) else set(rule.mentioned())


def _rule(formula: GroundTerm) -> Linear | GroundTerm:
    """A formula as a `Linear` if it is a linear comparison other than `!=`, and else as it is."""
    match formula.only_operation:
        case ("compare", (difference,), relation) if relation != "!=" and not difference.operations:
            return _linear(difference, relation)
    return formula


def _linear(difference: GroundTerm, relation: str) -> Linear:
    """`difference relation 0` as a `Linear`, with coprime whole coefficients and rounded ends."""
    unit = numbers.common_unit(difference.variables.values())
    terms = {i: numbers.divide(scale, unit).numerator for i, scale in difference.variables.items()}
    end = numbers.divide(-difference.constant, unit)
    low = {"=": numbers.ceil(end), ">=": numbers.ceil(end), ">": numbers.floor(end) + 1}
    high = {"=": numbers.floor(end), "<=": numbers.floor(end), "<": numbers.ceil(end) - 1}
    if relation == "=" and low["="] > high["="]:
        return Linear({}, 1, 1)
    return Linear(terms, low.get(relation, -INFINITY), high.get(relation, INFINITY))


def _formulas(rule: Linear) -> list[GroundTerm]:
    """A linear rule as formulas again: one equation, or an inequality for each finite end."""
    total = GroundTerm(0, rule.terms)
    if rule.low == rule.high:
        return [compare(total, "=", GroundTerm(known_whole(rule.low)))]
    ends = (">=", rule.low), ("<=", rule.high)
    return [compare(total, sign, GroundTerm(end)) for sign, end in ends if numbers.is_finite(end)]
