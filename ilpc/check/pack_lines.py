"""Reads the lines of a `pack` block a second time, and verifies the counts against them.

`reductions/totals.py` solves the lines for the counts. This module takes only its results, and
its list of the spec's solutions. The engine evaluates the lines' expressions for both.
"""

from collections.abc import Hashable, Iterator, Sequence

from ilpc.check.report import Finding
from ilpc.dsl.base.errors import counted
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import brief, known_whole, magnitude
from ilpc.dsl.tree import statements as st
from ilpc.engine.evaluation import Ground
from ilpc.engine.narrowing import range_of
from ilpc.engine.terms import GroundTerm, combination, variable
from ilpc.reductions.totals import Totals

STEP = "the `pack` block determines the counts"


def check_lines(claimed: Totals) -> Finding:
    """Verify that the claimed bins, counts and guesses are what the `pack` block's lines say."""
    lines = _Lines(claimed)
    if fault := next(lines.faults(), None):
        return Finding(STEP, "refuted", fault)
    guesses = counted(len(claimed.guesses), "guess", "guesses")
    how = f"exact elimination; they meet {counted(len(lines.equations), 'total')} and {guesses}"
    if any(count.is_constant and count.constant < 0 for count in claimed.counts):
        how += "; one is negative, so there is no instance, and the answer is no"
    return Finding(STEP, "proved", how)


def _as_key(linear: GroundTerm) -> Hashable:
    """A key that is equal exactly for equal linear terms."""
    return linear.constant, frozenset(linear.variables.items())


class _Lines:
    """The checker's own reading of a `pack` block, beside the results that are claimed for it."""

    def __init__(self, claimed: Totals) -> None:
        """Evaluate the `pack` block anew, to compare it with the counts in `claimed`."""
        spec = claimed.pipeline.spec
        assert spec.pack
        self.claimed, self.body = claimed, spec.pack.body
        self.ground = Ground(spec, claimed.pipeline.limits)
        self.bins = self.ground.whole(spec.pack.bins, {})
        stated = (line for line in self.body if isinstance(line, st.Total))
        self.equations = [each for line in stated for each in self.ground.instances(line, "")]
        columns = claimed.pipeline.knapsack.model.columns
        places = {name: column for column, name in enumerate(columns.names)}
        self.guessed = [places[guess.name] for guess in claimed.guesses]
        # Each column's total as a term over the guesses. A count is that of the shifted column.
        shifted = zip(claimed.counts, columns.offsets, strict=True)
        self.totals = [combination([(1, count)], self.bins * offset) for count, offset in shifted]

    def faults(self) -> Iterator[str]:
        """Yield a message for each way the computed totals or guesses break the `pack` block."""
        if self.claimed.bins != self.bins:
            yield f"they are for {brief(self.claimed.bins)} bins, not {brief(self.bins)}"
        for _, formula, span in paced(self.equations):
            if formula.substituted(self.totals.__getitem__) != GroundTerm(1):
                yield f"they break the total at {span and span.place}"
        for place, guess in enumerate(self.claimed.guesses):
            if self.totals[self.guessed[place]] != variable(place):
                yield f"the total of `{guess.name}` is not its guess"
        for line in self.body:
            if isinstance(line, st.Each) and not self._meets_each(line):
                yield f"they break the `each` at {line.span.place}"
        yield from self._range_faults()

    def _meets_each(self, line: st.Each) -> bool:
        """Whether the bins, and the totals of the spec's variables, are as an `each` line says."""
        chosen = list(self.ground.named_columns(line.variables, {}))
        times = self.ground.whole(line.times, {})
        groups: dict[tuple[int, ...], list[Sequence[int]]] = {}
        for solution in paced(self.claimed.listing.solutions(line.span)):
            groups.setdefault(tuple(solution[column] for column in chosen), []).append(solution)
        for column in paced(range(len(self.ground.names))):
            values = [{solution[column] for solution in group} for group in groups.values()]
            is_determined = all(len(each) == 1 for each in values)
            if is_determined and self.totals[column] != GroundTerm(times * sum(map(min, values))):
                return False
        return len(groups) * times == self.bins

    def _range_faults(self) -> Iterator[str]:
        """Yield a message wherever the guesses range wider or narrower than the lines allow."""
        guesses = self.claimed.guesses
        lows, highs = [guess.lower for guess in guesses], [guess.upper for guess in guesses]
        conditions = set(map(_as_key, self.claimed.conditions))
        unstated = set(conditions)
        # The ends of the guesses' ranges that some line accounts for, as (guess, is the lower end).
        stated_ends = set()
        for line, margin, is_implied in paced(self._margins()):
            least = range_of(margin, lows, highs)[0]
            if least < 0 and not is_implied and _as_key(margin) not in conditions:
                yield f"the guesses are not held to the range at {line.span.place}"
            unstated.discard(_as_key(margin))
            if len(margin.variables) == 1:
                ((place, scale),) = margin.variables.items()
                if least < magnitude(scale):
                    stated_ends.add((place, scale > 0))
        if unstated or len(stated_ends) < 2 * len(guesses):
            yield "a guess has a bound or a condition that no line states"

    def _margins(self) -> Iterator[tuple[st.Guess, GroundTerm, bool]]:
        """Yield (line, margin, is_implied) for both ends of each range that a `guess` line states.

        The margin is `total − low` or `high − total`, a term over the guesses that must not be
        negative. `is_implied` says whether the column's own bounds already ensure that.
        """
        columns = self.claimed.pipeline.linear.model.columns
        helpers = [column for column in self.guessed if column >= columns.source_count]
        for line in (line for line in self.body if isinstance(line, st.Guess)):
            for at in self.ground.steps(line.loop, {}):
                named = self.ground.named_columns(line.variables, at) if line.variables else helpers
                for column in named:
                    for sign, end, bound in (
                        (1, line.low, columns.lowers[column]),
                        (-1, line.high, columns.uppers[column]),
                    ):
                        widest = self.bins * known_whole(bound)
                        value = self.ground.whole(end, at) if end else widest
                        margin = combination([(sign, self.totals[column])], -sign * value)
                        yield line, margin, sign * value <= sign * widest
                if not line.variables:
                    helpers = []  # A later `guess helpers` finds none open.
