"""Whether an instance packs, as equations on how often each kind of bin is used.

The items fill the bins exactly, so every bin is a solution of the spec. Each column's total gives
one equation, which is written out digit by digit, so that a solver meets only short numbers.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice, pairwise
from typing import NamedTuple

import gmpy2

from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.errors import IlpcError
from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.base.numbers import Bound, fast, known_whole
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.engine.terms import GroundTerm, Problem, Requirement, combination, compare
from ilpc.reductions.totals import Totals

_SHORT = 2**12
_NUMBERS_TRIED = 12
_MOST_DIGITS_TRIED = 64


class Share(NamedTuple):
    """A set of kinds of bin that are used `times` times between them."""

    kinds: tuple[int, ...]
    times: int


class Uses:
    """The problem of how often to use each kind of bin so that the totals are met.

    `kinds` are solutions of the linear stage. The variables are the guesses, then from `first` on
    the uses, then carries.
    """

    def __init__(self, totals: Totals, kinds: Sequence[Sequence[int]]) -> None:
        """Set up the problem of how many bins of each kind to use so that the `totals` are met.

        Each of `kinds` is a solution of the linear stage, which one bin can hold.
        """
        self.totals = totals
        self.kinds = kinds
        self.first = len(totals.guesses)

    @made_once
    def _equations(self) -> list[tuple[tuple[int, ...], GroundTerm]]:
        """For each column, its value in each kind of bin, and the total that it must have."""
        totals = self.totals.linear_totals
        values = zip(*self.kinds, strict=True) if self.kinds else [()] * len(totals)
        return list(zip(values, totals, strict=True))

    @made_once
    def shares(self) -> list[Share]:
        """Split the kinds of bin into sets, each with its number of bins in every packing.

        The result is the finest split that a single column's total forces, or else one set of all
        kinds.
        """
        every = [Share(tuple(range(len(self.kinds))), self.totals.bins)]
        constant = ((own, total.constant) for own, total in self._equations if total.is_constant)
        found = (
            _shares_forced_by_total(own, known_whole(total), self.totals.bins)
            for own, total in constant
        )
        return max([every, *filter(None, found)], key=len)

    def problem(self, guess: Mapping[str, int] | None = None) -> Problem:
        """The problem whose solutions are the packings, for one `guess` or for any."""
        whole = self._problem
        return whole.with_fixed(dict(enumerate(guess.values()))) if guess else whole

    def times(self, point: Sequence[int]) -> Sequence[int]:
        """How often each kind of bin is used in a solution `point` of `problem()`."""
        return point[self.first : self.first + len(self.kinds)]

    def bins_at(self, point: Sequence[int]) -> list[tuple[int, Sequence[int]]]:
        """Each kind of bin that `point` uses: how often, and its solution of the spec."""
        size = self.totals.linear.columns.source_count
        used = zip(self.times(point), self.kinds, strict=True)
        return [(times, kind[:size]) for times, kind in used if times]

    def used(self, kinds: Sequence[int]) -> GroundTerm:
        """The term for the number of bins that are of one of these kinds."""
        return GroundTerm(0, {self.first + kind: 1 for kind in kinds})

    @made_once
    def _problem(self) -> Problem:
        """The problem whose solutions are the packings, with every guess open."""
        guesses = self.totals.guesses
        lows: list[Bound] = [*(guess.lower for guess in guesses), *[0] * len(self.kinds)]
        highs: list[Bound] = [*(guess.upper for guess in guesses), *[0] * len(self.kinds)]
        formulas = [compare(each, ">=", GroundTerm()) for each in self.totals.conditions]
        for kinds, times in self.shares:
            formulas.append(compare(self.used(kinds), "=", GroundTerm(times)))
            for kind in kinds:
                highs[self.first + kind] = times
        for values, total in paced(self._equations):
            # What is the same within each share is known from the shares alone.
            terms = {at: -known_whole(scale) for at, scale in total.variables.items()}
            right = known_whole(total.constant)
            for kinds, times in self.shares:
                if len({values[kind] for kind in kinds}) == 1:
                    right -= values[kinds[0]] * times
                else:
                    terms |= {self.first + kind: values[kind] for kind in kinds if values[kind]}
            formulas += self._by_digits(terms, right, lows, highs)
        names = [guess.name for guess in guesses] + [""] * (len(lows) - self.first)
        requirements = [Requirement("", each) for each in formulas if each != GroundTerm(1)]
        return Problem(names, lows, highs, requirements)

    def _by_digits(
        self, terms: dict[int, int], right: int, lows: list[Bound], highs: list[Bound]
    ) -> Iterator[GroundTerm]:
        """Yield equations with short numbers that say Σ terms = right, a digit at a time.

        A carry that the bounds leave open is added to `lows` and `highs` as a variable.
        """
        if max(map(abs, terms.values()), default=0) < _SHORT:
            yield compare(GroundTerm(0, terms), "=", GroundTerm(right))
            return
        base = self._base_for(list(terms.values()))
        places: dict[int, dict[int, int]] = {}
        for index, scale in paced(terms.items()):
            for place, digit in _digits(scale, base):
                places.setdefault(place, {})[index] = digit
        wanted = dict(_digits(right, base))
        carry, least, most = GroundTerm(), 0, 0
        for place in paced(range(max([*places, *wanted]) + 1)):
            own, digit = places.get(place, {}), wanted.get(place, 0)
            low, high = self._range_of_sum(own, lows, highs)
            least, most = -((digit - least - low) // base), (most + high - digit) // base
            left = GroundTerm(carry.constant - digit, {**own, **carry.variables})
            carry = GroundTerm(least) if least >= most else GroundTerm(0, {len(lows): 1})
            if least < most:
                lows.append(least)
                highs.append(most)
            most = max(least, most)
            yield compare(left, "=", combination([(base, carry)]))
        yield compare(carry, "=", GroundTerm())

    def _range_of_sum(
        self, terms: dict[int, int], lows: list[Bound], highs: list[Bound]
    ) -> tuple[int, int]:
        """A lower and an upper bound of Σ coefficient·variable, over guesses and numbers of bins.

        The guesses lie within `lows` and `highs`. For the bins it uses that each set of kinds in
        `shares` has a fixed number of them.
        """
        low = high = 0
        within: dict[Share, list[int]] = {}
        for index, scale in terms.items():
            if index < self.first:
                ends = sorted(scale * known_whole(side[index]) for side in (lows, highs))
                low, high = low + ends[0], high + ends[1]
            else:
                within.setdefault(self._share_of[index - self.first], []).append(scale)
        for (kinds, times), scales in within.items():
            if len(scales) < len(kinds):
                scales.append(0)
            low, high = low + times * min(scales), high + times * max(scales)
        return low, high

    @made_once
    def _share_of(self) -> dict[int, Share]:
        """For each kind of bin, the set of kinds with which it fills a fixed number of bins."""
        return {kind: share for share in self.shares for kind in share.kinds}

    def _base_for(self, numbers: list[int]) -> int:
        """The base, of `_bases` and one default, in which these numbers' digits are shortest."""
        tried = numbers[:: -(-len(numbers) // _NUMBERS_TRIED)]

        def length(base: int) -> int:
            """About how many bits the digits of the sampled numbers take in `base`."""
            each = (list(islice(_digits(number, base), _MOST_DIGITS_TRIED)) for number in tried)
            return sum(
                2 * number.bit_length()
                if len(digits) == _MOST_DIGITS_TRIED
                else sum(1 + digit.bit_length() for _, digit in digits)
                for number, digits in zip(tried, each, strict=True)
            )

        return min([_SHORT, *self._bases], key=length)

    @made_once
    def _bases(self) -> list[int]:
        """The whole constants above 1 that the spec raises to a power, the greatest first."""
        spec, found = self.totals.pipeline.spec, set()
        for statement in paced((*spec.declarations, *spec.constraints)):
            for node in st.every_node(statement):
                if isinstance(node, sx.Power) and not (
                    node.base.has_variables or sx.free_indices(node.base)
                ):
                    with suppress(IlpcError):
                        found.add(self.totals.ground.number(node.base, {}))
        whole = (base.numerator for base in found if base.denominator == 1 and base > 1)
        return sorted(whole, reverse=True)


def _shares_forced_by_total(values: Sequence[int], total: int, count: int) -> list[Share] | None:
    """How often each value is used, if `count` of `values` add up to `total` in only one way.

    Values may repeat. Each `Share` has the positions of one value, and how often it is used. None
    if the following does not show that the way is unique.

    Think of the values as coins. If each divides the next, paying greedily takes fewer coins than
    any other way. So where that already takes all `count` of them, there is no other way.
    """
    tick()
    kinds: dict[int, list[int]] = {}
    for kind, value in enumerate(values):
        kinds.setdefault(value, []).append(kind)
    coins = sorted(kinds, reverse=True)
    if not coins or min(coins[-1], total) <= 0 or any(a % b for a, b in pairwise(coins)):
        return None
    shares = []
    for coin in coins:
        times, total = divmod(total, coin)
        shares.append(Share(tuple(kinds[coin]), fast(times)))
    return shares if not total and sum(share.times for share in shares) == count else None


def _digits(number: int, base: int) -> Iterator[tuple[int, int]]:
    """Yield the place and the value of each digit that is not 0, with the number's sign."""
    sign, rest, place = 1 if number > 0 else -1, abs(number), 0
    while rest:
        rest, zeros = gmpy2.remove(rest, base)
        rest, digit = divmod(rest, base)
        yield place + zeros, sign * fast(digit)
        place += zeros + 1
