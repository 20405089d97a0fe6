"""Finds the upper bounds that a system of equations enforces by itself.

No column is negative. So an equation bounds its positive terms once its negative ones are bounded,
and the other way round. Each bound rests only on earlier ones, so nothing is circular.
"""

import operator
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import compress

from ilpc.compiler.aggregate.families import DigitFamily, Entries
from ilpc.compiler.families.num import Num, extent, gather, greatest, pointwise, whole_entries
from ilpc.dsl.base.meter import paced, tick


def unimplied_bounds(
    digits: Sequence[DigitFamily], uppers: Sequence[int], slacks: int
) -> list[int]:
    """The columns whose upper bounds the knapsack row must enforce with equations of their own.

    The equations `digits` then imply all other bounds in `uppers`. A column is taken if those
    before it do not bound it. The slack columns start at position `slacks`.
    """
    bounds = _Bounds(uppers, slacks)
    for family in digits:
        slack_sign = sum(
            (nest.fold("sum", a * (column >= slacks)) for a, column, nest in family.terms()), 0
        )
        for sign in (1, -1):
            # A slack is bounded last, so the side that it is on cannot bound the other one.
            if (is_usable := slack_sign * sign >= 0) != 0:
                bounds.add_rules(family, sign, is_usable)
    return list(bounds.columns_to_enforce())


class _Bounds:
    """Tracks which columns' upper bounds the equations imply, by forward chaining.

    A rule says that some columns are bounded once all columns that it waits for are.
    """

    def __init__(self, uppers: Sequence[int], slacks: int) -> None:
        """Start with no bound implied. `slacks` is the position of the first slack column."""
        self._uppers = uppers
        self._slacks = slacks
        self._is_open = bytearray([True]) * len(uppers)
        self._bounded_by: list[list[int]] = []
        self._waits_for: list[int] = []
        self._waiting_rules: dict[int, list[int]] = defaultdict(list)

    def add_rules(self, family: DigitFamily, sign: int, is_usable: Num) -> None:
        """Record which upper bounds each equation implies once its other columns are bounded.

        With `sign` 1, an equation bounds its positive terms once its negative ones are bounded, and
        with -1 the reverse. Only the equations for which `is_usable` holds are used.
        """
        terms = [term._replace(coefficient=term.coefficient * sign) for term in family.terms()]
        room = family.right * sign
        for size, column, nest in terms:
            if (against := greatest(-size, 0)) != 0:
                room += nest.fold("sum", against * gather(self._uppers, column))
        bounded: dict[int, list[int]] = defaultdict(list)
        for term in terms:
            size, column, nest = term
            if (is_bounded := _both(size > 0, nest.lift(is_usable))) != 0:
                beyond = size * (gather(self._uppers, column) + 1)
                is_bounded = _both(is_bounded, nest.lift(room) < beyond)
            for equation, each in _entries_where(term, is_bounded):
                if each < self._slacks:
                    bounded[equation].append(each)
                else:
                    # It is in no other equation, and the columns that it rests on come before it.
                    self._is_open[each] = False
        rule_of = {equation: rule for rule, equation in enumerate(bounded, len(self._waits_for))}
        self._bounded_by += bounded.values()
        self._waits_for += [0] * len(bounded)
        if not bounded:
            return
        for term in terms:
            for equation, each in _entries_where(term, term.coefficient < 0):
                if equation in rule_of:
                    self._waits_for[rule_of[equation]] += 1
                    self._waiting_rules[each].append(rule_of[equation])

    def columns_to_enforce(self) -> Iterator[int]:
        """Yield, in order, each column whose upper bound must be enforced explicitly.

        A column is skipped if the equations imply its bound from those of the columns yielded
        before.
        """
        self._apply_rules([rule for rule, count in enumerate(self._waits_for) if not count])
        # `compress` reads each flag only when its turn comes.
        for column in paced(compress(range(len(self._uppers)), self._is_open)):
            yield column
            self._is_open[column] = False
            if column in self._waiting_rules:
                self._apply_rules(self._rules_freed_by(column))

    def _rules_freed_by(self, column: int) -> list[int]:
        """Note that `column` is now bounded, and return the rules whose premises now all hold.

        A rule is an implication "if these columns are bounded, so are those", given by its number.
        """
        rules = self._waiting_rules.pop(column, [])
        for rule in rules:
            self._waits_for[rule] -= 1
        return [rule for rule in rules if not self._waits_for[rule]]

    def _apply_rules(self, ready: list[int]) -> None:
        """Propagate upper bounds: mark the columns that the `ready` rules bound, and so on.

        A rule is an implication "if these columns are bounded, so are those". It is ready once its
        premises all hold.
        """
        while ready:
            tick()
            for column in self._bounded_by[ready.pop()]:
                self._is_open[column] = False
                if column in self._waiting_rules:
                    ready += self._rules_freed_by(column)


def _both(first: Num, second: Num) -> Num:
    """The logical `and` of two conditions, for each instance."""
    if first == 1 or second == 0:
        return second
    return first if second == 1 or first == 0 else pointwise(operator.and_, first, second)


def _entries_where(term: Entries, condition: Num) -> Iterator[tuple[int, int]]:
    """Yield (equation number, column) for each occurrence of `term` at which `condition` holds."""
    count = term.nest.space.size if extent(condition)[1] else 0
    found = zip(term.nest.owners, whole_entries(term.column, count), strict=False)
    return paced(compress(found, whole_entries(condition, count)))
