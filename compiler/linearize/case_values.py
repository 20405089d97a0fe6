"""The values of a linear expression in the cases of an encoding, without a list of them.

A variable may have thousands of values and be compared in thousands of constraints. Each of those
must cost only as much as the row that it gives.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

from ilpc.dsl.base.numbers import Exact, floor_divide


@dataclass
class CaseValues:
    """The value of an expression in each case of an encoding, where a case is one binary being set.

    In case k it is `first + step·k`, plus `added[k]` if there is such an entry. The encoded
    expression gives the first two, and each term on one of the binaries an entry.
    """

    binaries: range
    first: Exact = 0
    step: Exact = 0
    added: dict[int, Exact] = field(default_factory=dict)

    def at(self, case: int) -> Exact:
        """The expression's value when binary number `case` of its one-hot encoding is the one that
        is set."""
        return self.first + self.step * case + self.added.get(case, 0)

    def listed(self) -> list[Exact]:
        """The expression's value for each binary of its one-hot encoding, in order."""
        return list(map(self.at, range(len(self.binaries))))

    def has_more_values_than(self, count: int) -> bool:
        # Of the cases without an entry, either all differ or all are alike.
        first_cases = range(min(len(self.binaries), len(self.added) + count + 1))
        return len(set(map(self.at, chain(first_cases, self.added)))) > count

    def binaries_at(self, value: Exact) -> list[int]:
        """The one-hot binaries at which the expression has this value, in ascending order."""
        if self.step:
            case = floor_divide(value - self.first, self.step)
            is_there = 0 <= case < len(self.binaries) and self.first + self.step * case == value
            on_the_line = range(case, case + 1) if is_there else range(0)
        else:
            on_the_line = range(len(self.binaries) if value == self.first else 0)
        cases = [case for case in on_the_line if case not in self.added]
        return [self.binaries[case] for case in sorted(cases + self._with_entries.get(value, []))]

    @cached_property
    def _with_entries(self) -> dict[Exact, list[int]]:
        """The one-hot cases whose binary has a term of its own in the expression (those in
        `added`), grouped by the expression's value there."""
        found: dict[Exact, list[int]] = {}
        for case in self.added:
            found.setdefault(self.at(case), []).append(case)
        return found

    def cuts(self, thresholds: Sequence[Exact]) -> Sequence[int]:
        """Cut the one-hot cases into consecutive stretches, so that within each the expression
        stays below, at or above each threshold.

        Returns the first case of each stretch, and then the number of cases. `thresholds` ascend.
        """
        count = len(self.binaries)
        if count <= 2 * len(self.added) + 4:
            return range(count + 1)
        alone = chain(self.added, self._crossings(thresholds))
        return sorted({0, count, *(cut for case in alone for cut in (case, case + 1))})

    def _crossings(self, thresholds: Sequence[Exact]) -> Iterator[int]:
        """Where the expression crosses the thresholds: for each one within its range, the last case
        k at which `first + step·k` has not yet passed it."""
        if self.step:
            low, high = sorted((self.first, self.first + self.step * (len(self.binaries) - 1)))
            for place in range(bisect_left(thresholds, low), bisect_right(thresholds, high)):
                yield floor_divide(thresholds[place] - self.first, self.step)
