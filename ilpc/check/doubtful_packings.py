"""The packings that may decode to no solution of the source, as one problem to search."""

from collections.abc import Mapping, Sequence

from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import known_whole
from ilpc.engine.terms import (
    GroundTerm,
    Problem,
    Requirement,
    combination,
    compare,
    negation,
    operation,
    variable,
)
from ilpc.reductions.sources.spec import NoSolution, SourceSpec
from ilpc.reductions.uses import Uses


class DoubtfulPackings:
    """Builds search problems whose solutions are packings that may decode wrongly."""

    def __init__(self, source: SourceSpec, uses: Uses) -> None:
        """Decode each kind of bin, and build formulas for what a packing decodes to.

        The formulas are over how often each kind is used. They also say when a source variable gets
        no value or two, and when a bin fails to decode.
        """
        self._stated, self._packs = source.problem, uses.problem()
        size = uses.totals.linear.columns.source_count
        saying: list[dict[int, list[int]]] = [{} for _ in self._stated.names]
        faulty = []
        for kind, values in paced(enumerate(uses.kinds)):
            try:
                for place, value in source.decode_bin(values[:size]):
                    saying[place].setdefault(value, []).append(kind)
            except NoSolution:
                faulty.append(kind)

        def is_used(kinds: Sequence[int]) -> GroundTerm:
            """The formula that a packing has at least one bin whose kind's number is in `kinds`."""
            return compare(uses.used(kinds), ">", GroundTerm())

        # By variable and value, whether a bin that is used decodes that.
        self._says = [{value: is_used(kinds) for value, kinds in own.items()} for own in saying]
        self._is_open = [negation(operation("or", *own.values())) for own in self._says]
        counts = (combination((1, says) for says in own.values()) for own in self._says)
        self._faults = [is_used(faulty), *(compare(count, ">", GroundTerm(1)) for count in counts)]

    def wrong_or_partial(self) -> Problem:
        """A search problem whose solutions are the packings that do not decode to a full solution.

        Such a packing decodes to no solution of the source, or leaves a source variable without a
        value.
        """
        return self._failing({}, self._is_open)

    def not_completed_like(self, decoded: Mapping[int, int], whole: Sequence[int]) -> Problem:
        """A search problem for packings that decode to no source solution, even with defaults.

        A variable that no bin decodes takes its value from `whole`, the source solution that
        completes the values that one packing `decoded`. The same values may serve all other
        packings. For a variable in `decoded`, the default is instead the value nearest 0.
        """
        ends = zip(self._stated.lowers, self._stated.uppers, strict=True)
        defaults = {
            place: known_whole(min(max(0, low), high)) if place in decoded else whole[place]
            for place, (low, high) in enumerate(ends)
        }
        return self._failing(defaults, [])

    def _failing(self, defaults: Mapping[int, int], doubts: list[GroundTerm]) -> Problem:
        """A search problem for packings that decode to no source solution, or meet any of `doubts`.

        `doubts` are formulas over the packing. The source's variables come last in the problem. One
        that no bin decodes takes its value in `defaults`, or any value if that is empty.
        """
        among, stated = self._packs, self._stated
        start, links = len(among.names), []
        for place, says in paced(enumerate(self._says)):
            own, is_open = variable(start + place), self._is_open[place]
            cases = [operation("and", says[v], compare(own, "=", GroundTerm(v))) for v in says]
            if defaults:
                is_open = operation("and", is_open, compare(own, "=", GroundTerm(defaults[place])))
            links.append(operation("or", *cases, is_open))
        solves = operation("and", *(each.formula for each in stated.requirements))
        breaks = negation(solves.substituted(lambda place: variable(start + place)))
        formulas = (*links, operation("or", *self._faults, breaks, *doubts))
        return Problem(
            [*among.names, *stated.names],
            [*among.lowers, *stated.lowers],
            [*among.uppers, *stated.uppers],
            [*among.requirements, *(Requirement("", formula) for formula in formulas)],
        )
