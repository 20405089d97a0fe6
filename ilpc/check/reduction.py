"""Checks a reduction from end to end, for one set of values, from the numbers of its instances."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

from ilpc.check.doubtful_packings import DoubtfulPackings
from ilpc.check.report import Finding, attempt
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.errors import counted
from ilpc.dsl.base.meter import paced, tick, time_limit
from ilpc.dsl.base.numbers import brief
from ilpc.engine.search import Search, some_solution
from ilpc.engine.terms import GroundTerm, Requirement, compare, operation
from ilpc.formats.common.text_values import with_texts
from ilpc.reductions.packing import packing_of_solutions, uses_of_all_full_bins
from ilpc.reductions.reduction import BadPacking, Reduction
from ilpc.reductions.sources.encoder import Encoder, ManyCompletions, NoPacking
from ilpc.reductions.sources.spec import NoSolution, SourceSpec
from ilpc.reductions.uses import Share, Uses
from ilpc.solve.problems import named

NO_PACKING = "since there is no packing to judge"
_SAME_ANSWER = "some instance packs exactly if {} has a solution"
_MOST_BINS_SHOWN = 12
_LONGEST_VALUE_SHOWN = 10**6
_SECONDS_FOR_AN_EACH = 10
_MOST_BINS_ENCODED = 5_000


def check_source_has_no_solution(source: SourceSpec, why_no: str) -> Finding:
    """Check that the source has no solution, where the reduction says no because `why_no`."""
    step = _SAME_ANSWER.format(source.name)
    if (solution := some_solution(source.problem)) is None:
        return Finding(step, "proved", f"both say no; {why_no}")
    return Finding(step, "refuted", f"{why_no}, but this is a solution", source.values(solution))


class EndToEnd:
    """Checks one reduction against its source and its target, by searching its packings.

    A point is a solution of `uses`: the guesses, and how often each kind of bin is used.
    """

    def __init__(self, reduction: Reduction, with_target: bool, unread: list[str]) -> None:
        """Prepare the check of a reduction. Words for what goes unchecked are added to `unread`.

        `with_target` checks the target problem even if the reduction names no source.
        """
        self.reduction = reduction
        self.family = reduction.family
        self.with_target = with_target
        self.unread = unread

    @made_once
    def uses(self) -> Uses:
        """The problem of how often to use each kind of bin so that all items are packed.

        If a source or a target is checked, the kinds are found from the knapsack row's digits.
        Otherwise they are the spec's solutions.
        """
        if self.reduction.source or self.with_target:
            return uses_of_all_full_bins(self.family)
        totals = self.family.totals
        solutions = totals.listing.solutions(totals.pack.span)
        return Uses(totals, list(self.family.pipeline.extend_each(solutions, "linear")))

    @made_once
    def packing(self) -> list[int] | None:
        """Search for a packing: the guesses, and how often each kind of bin is used.

        None if no instance packs.
        """
        return some_solution(self.uses.problem())

    def findings(self) -> Iterator[Finding]:
        """Check the reduction, and yield a finding for each property that applies.

        The properties: it gives the same answer as its source, every solution encodes to a packing,
        every packing decodes to a solution, a packing converts to the target and back, and the
        totals force each `each` line.
        """
        if source := self.reduction.source:
            self.unread += source.unread
            step = _SAME_ANSWER.format(source.name)
            yield attempt(step, partial(self._check_same_answer, source))
            if source.encodes:
                step = "`encode` gives a packing for each solution"
                yield attempt(step, partial(self._check_encoding, source))
            if source.decodes:
                step = "every packing decodes to a solution"
                yield attempt(step, partial(self._check_decoding, source))
            else:
                self.unread.append("the way back, since the `pack` block has no `decode` line")
        if source or self.with_target:
            target = self.reduction.target_name
            written = f"the instance that {target} writes"
            if self.packing is None:
                self.unread.append(f"{written}, {NO_PACKING}")
            else:
                step = f"a packing goes to {target} and back"
                yield attempt(step, partial(self._check_target, self.packing, written))
        for line, chosen, times in self.family.totals.uses:
            step = f"the totals force `{line.span.text}`"
            finding = attempt(step, partial(self._check_each_is_forced, chosen, times))
            # A proof may not need it.
            yield replace(finding, decisive=False)

    def _check_same_answer(self, source: SourceSpec, step: str) -> Finding:
        """Check that some instance packs exactly if the source has a solution."""
        if self.packing is None:
            return check_source_has_no_solution(source, "no instance packs")
        if some_solution(source.problem) is None:
            how = "it has none, but these bins are a packing"
            return Finding(step, "refuted", how, self._as_counterexample(self.packing))
        return Finding(step, "proved", "both say yes")

    def _check_encoding(self, source: SourceSpec, step: str) -> Finding:
        """Check that `encode` gives a packing for each solution of the source.

        Of very many solutions only the first are tried, and the report says so.
        """
        encoder, count = Encoder(self.family, source), 0
        most = max(1, _MOST_BINS_ENCODED // self.family.bins)
        for point in Search(source.problem).solutions():
            if count == most:
                self.unread.append(f"`encode` on all but the first solutions of {source.name}")
                step = "`encode` gives a packing for each solution that was tried"
                break
            try:
                encoder.packing(point)
            except NoPacking as fault:
                return Finding(step, "refuted", str(fault), source.values(point))
            except ManyCompletions as failure:
                reason = failure.diagnostics[0]
                return Finding(step, "undecided", f"{reason.message}; {reason.fix}")
            count += 1
        return Finding(step, "proved", f"{counted(count, 'packing')}, each weighed and counted")

    def _check_decoding(self, source: SourceSpec, step: str) -> Finding:
        """Check that every packing decodes to a solution of the source."""
        if self.packing is None:
            return Finding(step, "proved", "there is no packing")
        completions: dict[frozenset[tuple[int, int]], list[int]] = {}

        def completed(point: Sequence[int]) -> tuple[dict[int, int], list[int]]:
            """Decode the packing `point` to source values, and extend those to a solution.

            Returns the decoded values and that solution of the source. Raises `NoSolution` if there
            is none.
            """
            tick()
            decoded = source.decode_bins(own for _, own in self.uses.bins_at(point))
            if (key := frozenset(decoded.items())) not in completions:
                completions[key] = source.completed(decoded)
            return decoded, completions[key]

        doubtful, point = DoubtfulPackings(source, self.uses), self.packing
        try:
            # Any one packing first, since the searches assume that the source has a solution.
            completed(point)
            if (partial_one := some_solution(doubtful.wrong_or_partial())) is not None:
                rest = doubtful.not_completed_like(*completed(point := partial_one))
                if (other := some_solution(rest)) is not None:
                    for point in chain([other], Search(self.uses.problem()).solutions()):
                        completed(point)
                self.unread.append("a way back for the variables that no bin decodes")
        except NoSolution as fault:
            return Finding(step, "refuted", str(fault), self._as_counterexample(point))
        return Finding(step, "proved", "a search of all packings for one that does not")

    def _check_target(self, point: Sequence[int], written: str, step: str) -> Finding:
        """Check that the packing `point` converts to a solution of the target problem, and back.

        If the target cannot verify that solution, `written`, the words for its instance, is added
        to the list of what was not checked.
        """
        instance, packing = packing_of_solutions(self.family, self.uses.bins_at(point))
        try:
            reason = self.reduction.there_and_back(instance, packing)[1]
        except BadPacking as fault:
            return Finding(step, "refuted", str(fault), self._as_counterexample(point))
        if reason:
            self.unread.append(f"{written} ({reason})")
            return Finding(step, "proved", "it comes back whole")
        return Finding(step, "proved", "it comes back whole, and the target's judge accepts it")

    def _check_each_is_forced(self, chosen: Sequence[int], times: int, step: str) -> Finding:
        """Check that every packing uses each value of the `chosen` columns `times` times."""
        uses = self.uses
        groups: dict[tuple[int, ...], list[int]] = {}
        for kind, values in paced(enumerate(uses.kinds)):
            groups.setdefault(tuple(values[column] for column in chosen), []).append(kind)
        if {Share(tuple(kinds), times) for kinds in groups.values()} == set(uses.shares):
            return Finding(step, "proved", "one total can be made in no other way by so many bins")
        differ = (compare(uses.used(kinds), "!=", GroundTerm(times)) for kinds in groups.values())
        denied, problem = Requirement("", operation("or", *differ)), uses.problem()
        with time_limit(_SECONDS_FOR_AN_EACH):
            point = some_solution(replace(problem, requirements=[*problem.requirements, denied]))
        if point is None:
            return Finding(step, "proved", "a search of all packings for one that does otherwise")
        how = "these bins meet the totals too; force it by a variable equal to (bins + 1)^i"
        return Finding(step, "refuted", how, self._as_counterexample(point))

    def _as_counterexample(self, point: Sequence[int]) -> Mapping[str, str]:
        """Describe a packing's first few kinds of bin, as in `{"bins 1 to 3": "(x=2, y=1)"}`.

        A variable whose value is 0 or huge is left out.
        """
        shown, first = {}, 1
        bins = sorted(self.uses.bins_at(point), key=lambda each: list(each[1]))
        for times, values in bins[:_MOST_BINS_SHOWN]:
            own = with_texts(self.family.pipeline.spec, named(self.family.names, values))
            short = (
                f"{n}={v}"
                for n, v in own.items()
                if isinstance(v, str) or 0 < abs(v) < _LONGEST_VALUE_SHOWN
            )
            last = first + times - 1
            which = f"bin {first}" if times == 1 else f"bins {brief(first)} to {brief(last)}"
            shown[which], first = f"({', '.join(short)})", last + 1
        return shown | ({"the other bins": "…"} if len(bins) > _MOST_BINS_SHOWN else {})
