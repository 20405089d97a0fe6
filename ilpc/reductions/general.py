"""The general route: from any spec or formula, through subset sum, to one bin packing instance."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ilpc.compiler.aggregate.digits import Method
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.errors import Diagnostic, InternalFault, counted, past_a_limit
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import FAMILY_BITS_FACTOR, tick
from ilpc.dsl.base.numbers import brief, decimal_digits
from ilpc.dsl.data.given import Value
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.formats.common.json_stream import Json
from ilpc.inputs import Inputs, open_bundled
from ilpc.reductions.family import Family, Instance
from ilpc.reductions.fork_picture import draw_forks
from ilpc.reductions.packed import Packed
from ilpc.reductions.packing import Packing
from ilpc.reductions.reduction import FoundPacking, Reduction
from ilpc.reductions.sources.as_programs import AsAProgram
from ilpc.reductions.sources.coins import Coins
from ilpc.reductions.sources.encoder import Encoder, NoPacking
from ilpc.reductions.subset_sum import SubsetSum
from ilpc.reductions.targets import find_target


class GeneralReduction(Reduction):
    """The reduction of a spec with no `pack` block, or of a formula by the encoding `fewest`.

    Its subset sum instance goes through the bundled spec `fewest`. That has too many ways to fill a
    bin for a target that lists them, so such a target is reached through `subset_sum_bins`.
    """

    def __init__(
        self, asked: AsAProgram, limits: Limits, method: Method, factored: bool, to: str
    ) -> None:
        """Build the one instance. One that would be past a limit is refused before that."""
        coins, self._is_listed = Coins(asked.program), find_target(to).lists_full_bins
        sizes = (_sizes_if_listed if self._is_listed else _sizes_of_fewest)(coins, method)
        if factored and not self._is_listed:
            sizes = sizes._replace(row_bytes=0)
        _refuse_past_a_limit(sizes, coins, limits, asked.instead)
        self.halfway = halfway = SubsetSum(asked, coins, limits)
        # Both specs need a weight, and one of 0 changes nothing.
        through = _with_listable_bins if self._is_listed else partial(_bundled, "fewest")
        spec = through(halfway.weights or [0], halfway.goal, limits)
        family = Family(Pipeline(spec, method, limits), factored)
        super().__init__(family, None, "fewest" if asked.is_a_formula else None, to)

    @property
    def is_a_formula(self) -> bool:
        return self.halfway.asked.is_a_formula

    @made_once
    def warnings(self) -> list[Diagnostic]:
        """The warnings of the input."""
        return list(self.halfway.asked.warnings)

    @property
    def parameters(self) -> dict[str, str]:
        return dict(self.halfway.asked.parameters)

    @property
    def unread(self) -> tuple[str, ...]:
        return self.halfway.asked.unread

    @property
    def coverage(self) -> dict[str, Json]:
        return self.halfway.coverage

    @property
    def fingerprint(self) -> str:
        return self.halfway.fingerprint

    @property
    def preparation(self) -> str:
        through = "subset_sum_bins" if self._is_listed else "fewest"
        return f"{self.halfway.preparation}, through {through}"

    def origin_of_the_solution(self, packed: Packed) -> str:
        return "the values were decoded from the packing, and solve the spec"

    def answer(self, guess: Mapping[str, int] | None, from_numbers: bool) -> FoundPacking:
        if guess or from_numbers:
            return super().answer(guess, from_numbers)
        take = self.halfway.subset_of_a_solution()
        found = None if take is None else self.packing_of_a_subset(take)
        return FoundPacking(self._verified(found), self.halfway.asked.how)

    def packing_of_a_subset(self, take: list[int]) -> tuple[Instance, Packing]:
        """The instance and its packing for a subset that makes the goal."""
        assert self.source
        tick("filling the bins")
        take = take or [0]
        # A weight's zero is taken if the weight is not.
        point = [*take, *(1 - each for each in take)] if self._is_listed else take
        try:
            return Encoder(self.family, self.source).packing(point)
        except NoPacking as fault:
            raise InternalFault(f"a subset that was found has no packing: {fault}") from None

    def _decoded(self, instance: Instance, packing: Packing, not_judged: str | None) -> Packed:
        packed = super()._decoded(instance, packing, not_judged)
        assert packed.solution is not None
        subset = self.halfway.decode(list(packed.solution.values())[: len(self.halfway.weights)])
        return replace(
            packed,
            assignment=subset.assignment,
            solution=subset.solution,
            objective=subset.objective,
        )

    def draw(self, packed: Packed) -> Iterator[str]:
        if self._is_listed:
            return super().draw(packed)
        return draw_forks(self.family, packed.packing, self.halfway.coins.labels or ["nothing"])


def _bundled(name: str, weights: list[int], goal: int, limits: Limits) -> st.Spec:
    """A bundled reduction from subset sum, for these weights and this goal."""
    values: dict[str, Value] = {"n": len(weights), "weight": weights, "goal": goal}
    return Inputs(values, (), limits).spec(open_bundled(name))


def _with_listable_bins(weights: list[int], goal: int, limits: Limits) -> st.Spec:
    """The spec `subset_sum_bins` with nothing to guess.

    It gets a zero for each weight, so that exactly half of all can be taken.
    """
    if not 0 <= goal <= sum(weights):
        # A count would be negative. These have no subset either.
        weights, goal = [2], 1
    spec = _bundled("subset_sum_bins", [*weights, *[0] * len(weights)], goal, limits)
    assert spec.pack
    (guess,) = spec.pack.lines(st.Guess)
    half = sx.Compare(guess.span, (*guess.variables, sx.Number(guess.span, len(weights))), ("=",))
    body = (st.Total(guess.span, half, ()) if line is guess else line for line in spec.pack.body)
    return replace(spec, pack=replace(spec.pack, body=tuple(body)))


class _Sizes(NamedTuple):
    """An estimate of an instance's size: `in_words`, and what it needs of two limits."""

    in_words: str
    bits: int
    row_bytes: int


def _sizes_of_fewest(coins: Coins, method: Method) -> _Sizes:
    """Estimate the size of the instance of `fewest`, without making any of its numbers."""
    forks = max(coins.count, 1).bit_length()
    base_bits = coins.weight_bits + forks + 1
    longest = base_bits << (forks - 1)  # The bits of the last fork's bound.
    if method == "paper":
        # Each column has a partner, and each equation a radix of twice those bits.
        types, capacity = 8 * forks + 9, (12 * forks + 11) * longest
    else:
        # The radices of the forks, of their links and of the top digit have 4, 2 and 1 times them.
        types, capacity = 4 * forks + 5, 7 * longest + 2 * base_bits
    # The counts are added up from a number for each bin and fork.
    bits = max(capacity, 2 * coins.count * forks * longest // FAMILY_BITS_FACTOR)
    row_bytes = decimal_digits(capacity) * (types + 1)
    return _Sizes(f"{types} item types and a capacity of about {capacity:,} bits", bits, row_bytes)


def _sizes_if_listed(coins: Coins, method: Method) -> _Sizes:
    """Estimate the size of the full bins of `subset_sum_bins`, without making any of them."""
    # A bin holds the table of all weights as one number, and its halves, quarters and so on.
    full_bins, each = 4 * coins.count, 8 * coins.count * coins.weight_bits
    if method == "paper":
        each *= 2
    in_words = f"{full_bins:,} full bins to list, of about {each:,} bits each"
    return _Sizes(in_words, each, decimal_digits(full_bins * each))


def _refuse_past_a_limit(sizes: _Sizes, coins: Coins, limits: Limits, instead: str) -> None:
    """Raise a `LimitError` if an instance of these sizes is past a limit."""
    for name in ("bits", "row_bytes"):
        needed, allowed = getattr(sizes, name), getattr(limits, name)
        if needed > allowed:
            message = (
                f"by way of {counted(coins.count, 'weight')}, the instance would have "
                f"{sizes.in_words}; that needs {name}={brief(needed)}, and the limit is {allowed:,}"
            )
            raise past_a_limit(message, None, name, instead)
