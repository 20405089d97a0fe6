"""Checks a reduction from end to end, for one set of values, from the numbers of its instances."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from ilpc.check.report import Finding, attempt
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.meter import paced, tick, time_limit
from ilpc.dsl.base.numbers import brief
from ilpc.engine.search import some_solution
from ilpc.engine.terms import (
    Problem,
    Requirement,
    Term,
    combination,
    compare,
    negation,
    operation,
    variable,
)
from ilpc.formats.common.text_values import with_texts
from ilpc.reductions.packing import from_the_numbers, packing_at
from ilpc.reductions.reduction import BadPacking, Reduction
from ilpc.reductions.sources.spec import NoSolution, SourceSpec
from ilpc.reductions.uses import Share, Uses
from ilpc.solve.problems import named

NO_PACKING = "since there is no packing to judge"
_SAME_ANSWER = "some instance packs exactly if {} has a solution"
_MOST_BINS_SHOWN = 12
_LONGEST_VALUE_SHOWN = 10**6
_SECONDS_FOR_AN_EACH = 10


def says_no_too(source: SourceSpec, why_no: str) -> Finding:
    """Where the reduction says no."""
    step = _SAME_ANSWER.format(source.name)
    if (solution := some_solution(source.problem)) is None:
        return Finding(step, "proved", f"both say no; {why_no}")
    return Finding(step, "refuted", f"{why_no}, but this is a solution", source.values(solution))


class EndToEnd:
    """A point is a solution of `uses`: the guesses, and how often each kind of bin is used."""

    def __init__(self, reduction: Reduction, with_target: bool, unread: list[str]) -> None:
        self.reduction = reduction
        self.family = reduction.family
        self.with_target = with_target
        self.unread = unread

    @made_once
    def uses(self) -> Uses:
        if self.reduction.source or self.with_target:
            return from_the_numbers(self.family)
        totals = self.family.totals
        solutions = totals.listing.solutions(totals.pack.span)
        return Uses(totals, list(self.family.pipeline.extend_each(solutions, "linear")))

    @made_once
    def packing(self) -> list[int] | None:
        return some_solution(self.uses.problem())

    def findings(self) -> Iterator[Finding]:
        if source := self.reduction.source:
            yield attempt(_SAME_ANSWER.format(source.name), partial(self._same_answer, source))
            self.unread += ["the source's objective"] * source.has_an_objective
            if source.decodes:
                yield attempt("every packing decodes to a solution", partial(self._decodes, source))
            else:
                self.unread.append("the way back, since the `pack` block has no `decode` line")
        if source or self.with_target:
            yield from self._target()
        for line, chosen, times in self.family.totals.uses:
            step = f"the totals force `{line.span.text}`"
            finding = attempt(step, partial(self._is_forced, chosen, times))
            # A proof may not need it.
            yield replace(finding, decisive=False)

    def _same_answer(self, source: SourceSpec, step: str) -> Finding:
        if self.packing is None:
            return says_no_too(source, "no instance packs")
        if some_solution(source.problem) is None:
            how = "it has none, but these bins are a packing"
            return Finding(step, "refuted", how, self._shown(self.packing))
        return Finding(step, "proved", "both say yes")

    def _decodes(self, source: SourceSpec, step: str) -> Finding:
        if self.packing is None:
            return Finding(step, "proved", "there is no packing")
        problem, says = self._with_a_doubtful_decoding(source)
        completed = 0
        while (point := some_solution(problem)) is not None:
            tick()
            try:
                source.decode(own for _, own in self._bins(point))
            except NoSolution as fault:
                return Finding(step, "refuted", str(fault), self._shown(point))
            # It leaves some variables open, and those can be completed.
            completed += 1
            same = (each if each.value(point) else negation(each) for each in says)
            other = Requirement("", negation(operation("and", *same)))
            problem = replace(problem, requirements=[*problem.requirements, other])
        if completed:
            self.unread.append("a way back for the variables that no bin decodes")
        return Finding(step, "proved", "a search of all packings for one that does not")

    def _with_a_doubtful_decoding(self, source: SourceSpec) -> tuple[Problem, list[Term]]:
        """The packings whose values for the source may be no solution, with those values.

        Also the formulas for each way in which a used bin can speak of those variables.
        """
        uses, packs, stated = self.uses, self.uses.problem(), source.problem
        start, size = len(packs.names), self.family.model.columns.source_count
        saying: dict[int, dict[int, list[int]]] = {}
        faulty = []
        for kind, values in paced(enumerate(uses.kinds)):
            try:
                said = list(source.said_by(values[:size]))
            except NoSolution:
                said = []
                faulty.append(kind)
            for place, value in said:
                saying.setdefault(place, {}).setdefault(value, []).append(kind)

        def is_used(kinds: Sequence[int]) -> Term:
            return compare(uses.used(kinds), ">", Term())

        solves = operation("and", *(each.formula for each in stated.requirements))
        faults = [is_used(faulty), negation(solves.substituted(lambda at: variable(start + at)))]
        says, links = [faults[0]], []
        for place, by_value in saying.items():
            own = {value: is_used(kinds) for value, kinds in by_value.items()}
            says += own.values()
            taken = [
                operation("and", said, compare(variable(start + place), "=", Term(value)))
                for value, said in own.items()
            ]
            links.append(operation("or", *taken, negation(operation("or", *own.values()))))
            faults.append(compare(combination((1, said) for said in own.values()), ">", Term(1)))
        more = (Requirement("", formula) for formula in (*links, operation("or", *faults)))
        problem = Problem(
            [*packs.names, *stated.names],
            [*packs.lowers, *stated.lowers],
            [*packs.uppers, *stated.uppers],
            [*packs.requirements, *more],
        )
        return problem, says

    def _target(self) -> Iterator[Finding]:
        written = f"the instance that {self.reduction.target_name} writes"

        def judge(step: str) -> Finding:
            assert self.packing is not None
            instance, packing = packing_at(self.family, self.uses, self.packing)
            solution = self.reduction.target.from_packing(instance, packing)
            try:
                reason = self.reduction.judged(instance, solution)[1]
            except BadPacking as fault:
                return Finding(step, "refuted", str(fault), self._shown(self.packing))
            if reason:
                self.unread.append(f"{written} ({reason})")
            return Finding(
                step,
                "proved",
                "it comes back whole" + ", and the target's judge accepts it" * (not reason),
            )

        if self.packing is None:
            self.unread.append(f"{written}, {NO_PACKING}")
        else:
            yield attempt(f"a packing goes to {self.reduction.target_name} and back", judge)

    def _is_forced(self, chosen: Sequence[int], times: int, step: str) -> Finding:
        uses = self.uses
        groups: dict[tuple[int, ...], list[int]] = {}
        for kind, values in paced(enumerate(uses.kinds)):
            groups.setdefault(tuple(values[column] for column in chosen), []).append(kind)
        if {Share(tuple(kinds), times) for kinds in groups.values()} == set(uses.shares):
            return Finding(step, "proved", "one total can be made in no other way by so many bins")
        other = operation(
            "or", *(compare(uses.used(kinds), "!=", Term(times)) for kinds in groups.values())
        )
        problem = uses.problem()
        with time_limit(_SECONDS_FOR_AN_EACH):
            point = some_solution(
                replace(problem, requirements=[*problem.requirements, Requirement("", other)])
            )
        if point is None:
            return Finding(step, "proved", "a search of all packings for one that does otherwise")
        how = "these bins meet the totals too; force it by a variable equal to (bins + 1)^i"
        return Finding(step, "refuted", how, self._shown(point))

    def _bins(self, point: Sequence[int]) -> list[tuple[int, Sequence[int]]]:
        size = self.family.model.columns.source_count
        used = zip(self.uses.times(point), self.uses.kinds, strict=True)
        return [(times, kind[:size]) for times, kind in used if times]

    def _shown(self, point: Sequence[int]) -> Mapping[str, str]:
        """Each kind of bin, by those of its variables that are short and not 0."""
        shown, first = {}, 1
        bins = sorted(self._bins(point), key=lambda each: list(each[1]))
        for times, values in bins[:_MOST_BINS_SHOWN]:
            own = with_texts(self.family.pipeline.spec, named(self.family.names, values))
            short = (
                f"{n}={v}"
                for n, v in own.items()
                if isinstance(v, str) or 0 < abs(v) < _LONGEST_VALUE_SHOWN
            )
            which = (
                f"bin {first}"
                if times == 1
                else f"bins {brief(first)} to {brief(first + times - 1)}"
            )
            shown[which], first = f"({', '.join(short)})", first + times
        return shown | ({"the other bins": "…"} if len(bins) > _MOST_BINS_SHOWN else {})
