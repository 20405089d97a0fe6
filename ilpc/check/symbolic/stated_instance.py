"""Compares a stated bin packing instance with the row and the `pack` block, on numbers."""

import math
import random
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, cast

from ilpc.check.symbolic.read_back import SampledStage
from ilpc.check.symbolic.stated_sizes import bits, measured_sizes, size_fault
from ilpc.compiler.pipeline import Pipeline
from ilpc.compiler.symbolic.sections import Item, line_summed_over, sums_over_solutions
from ilpc.compiler.symbolic.sizes import LENGTH
from ilpc.dsl.base.numbers import Exact, known_whole
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.engine.evaluation import Ground
from ilpc.engine.partial_terms import between
from ilpc.engine.search import listed
from ilpc.engine.terms import GroundTerm, combination, variable
from ilpc.reductions.encode_lines import EncodeLines, second_value

_MOST_LISTED = 300
_GUESSES_DRAWN = 3


class StatedUse(NamedTuple):
    """An `each` line with numbers put in: its columns, and how many bins each value fills."""

    line: st.Each
    columns: list[int]
    times: int


class PackBlock:
    """A spec's `pack` block with numbers put in.

    Variables are numbered as in the spec, and the output's columns start with them.
    """

    def __init__(
        self, pipeline: Pipeline, ground: Ground, has_defaults: bool, with_encodings: bool
    ) -> None:
        """Evaluate the spec's `pack` block: its bins, `each` lines, totals and ranges of guesses.

        `has_defaults` says that every open parameter has a default. Without those, the data are
        made up. The `encode` lines are read only `with_encodings`.
        """
        pack = cast(st.Pack, pipeline.spec.pack)
        for line in (pack, *pack.body):
            if isinstance(line, st.Pack | st.Each | st.Total | st.Guess):
                pipeline.admit(line)
        self.bins = ground.whole(pack.bins, {})
        self.uses: list[StatedUse] = []
        # What the `total` lines and the ranges of the guesses say of the totals.
        self.formulas: list[GroundTerm] = []
        self.bounds_helpers = False
        # Without defaults the data are made up, and a value that no solution has may be a fair no.
        self.has_defaults = has_defaults
        for line in pack.body:
            if isinstance(line, st.Total):
                self.formulas += [each.formula for each in ground.instances(line, "")]
            elif isinstance(line, st.Each):
                chosen = list(ground.named_columns(line.variables, {}))
                self.uses.append(StatedUse(line, chosen, ground.whole(line.times, {})))
            elif isinstance(line, st.Guess) and line.low and line.high:
                self.bounds_helpers |= not line.variables
                for at in ground.steps(line.loop, {}):
                    ends = ground.whole(line.low, at), ground.whole(line.high, at)
                    own = ground.named_columns(line.variables, at)
                    self.formulas += [between(variable(column), *ends) for column in own]
        # For each bin, the columns that `encode` gives without reading the source.
        self.encoded = list(_encoded_bins(EncodeLines(pipeline, ground))) if with_encodings else []


def _encoded_bins(lines: EncodeLines) -> Iterator[dict[int, Exact]]:
    """Yield for each bin the values that `encode` lines give it without reading the source."""
    ground = lines.ground
    for name, steps in lines.bins():
        values: dict[int, Exact] = {}
        for line, column, at in steps:
            node = line.value
            while isinstance(node, sx.If) and not node.condition.has_variables:
                node = node.then if ground.number(node.condition, at) else node.otherwise
            if not node.has_variables:
                value = ground.number(node, at)
                if values.setdefault(column, value) != value:
                    raise second_value(line, ground.names[column], name)
        yield values


class Verdict(NamedTuple):
    """The result of a comparison: the `fault` that was found, if any.

    `misfit` is an `each` line whose values, so many times each, do not make the number of bins.
    """

    fault: str | None = None
    misfit: st.Each | None = None


class _Mismatch(Exception):
    """Raised where the stated instance is wrong. The message says how."""


class _InstanceCheck:
    """The comparison of one stated instance with the knapsack row and the `pack` block."""

    def __init__(self, equality: SampledStage, knapsack: SampledStage, pack: PackBlock) -> None:
        """Prepare to check the symbolic output's bin packing instance at one sample of values."""
        self.equality, self.knapsack, self.pack = equality, knapsack, pack
        assert knapsack.output.instance and knapsack.section.instance
        self.statements, self.ground = knapsack.output.instance, knapsack.ground
        self.instance = knapsack.section.instance
        for declaration in self.statements.declarations:
            self.ground.declare(declaration)
        self.guesses = range(len(knapsack.columns), len(self.ground.names))

    def _by_column(self, family: st.Constraint) -> Iterator[tuple[int, GroundTerm]]:
        """Each column of a family of statements `column = value`, with its value."""
        column, value = family.formula.children()
        for at in self.ground.steps(family.loop, {}):
            yield self.ground.column(cast(sx.Variable, column), at), self.ground.term(value, at)

    def compare_sizes(self) -> None:
        """Raise `_Mismatch` if the items' sizes or the stated number of instances are wrong."""
        (row,) = self.knapsack.rows
        stated = (each for family in self.statements.sizes for each in self._by_column(family))
        sizes = sorted((column, size.constant) for column, size in stated)
        if sizes != [(c, row.variables.get(c, 0)) for c in self.knapsack.columns]:
            raise _Mismatch("the items' sizes are not the row's coefficients")
        spans = (self.ground.uppers[at] - self.ground.lowers[at] + 1 for at in self.guesses)
        choices = math.prod(max(0, known_whole(span)) for span in spans)
        if fault := size_fault(self.knapsack, {"instances": choices}):
            raise _Mismatch(fault)

    def compare_multiplicities(self, solutions: Sequence[Sequence[int]]) -> None:
        """Work out the multiplicities for a few guesses, and raise `_Mismatch` if they are wrong.

        `solutions` are all those of the equations, if a multiplicity is a sum over solutions.
        """
        instance, statements = self.instance, self.statements
        rules: list[tuple[int, GroundTerm]] = []
        for item, family in zip(instance.items, statements.multiplicities, strict=True):
            if item.is_encoded:
                rules += self._encoded_rules(item, family, solutions)
            else:
                rules += self._rules(item.multiplicity, family, solutions)
        conditions, repeats = list[GroundTerm](), list[tuple[int, GroundTerm]]()
        for written, family in zip(instance.conditions, statements.conditions, strict=True):
            if _each_line_in(written.formula) is None:
                conditions += (each.formula for each in self.ground.instances(family, ""))
            else:
                repeats += self._rules(written.formula, family, solutions)
        for guess in self._some_guesses():
            counts: dict[int, Any] = dict(zip(self.guesses, guess, strict=True))
            for column, value in rules:
                if not counts.keys() >= value.variables.keys():
                    raise _Mismatch("a multiplicity reads one that comes after it")
                counts[column] = value.value(counts)
            if all(counts[column] == value.constant for column, value in repeats):
                self._compare_totals(counts, all(each.value(counts) for each in conditions))

    def _rules(
        self, written: sx.Node, family: st.Constraint, solutions: Sequence[Sequence[int]]
    ) -> Iterator[tuple[int, GroundTerm]]:
        """Yield each column of one family of item types, with the term for its multiplicity.

        `family` has the statements `column = multiplicity`. If the printed formula `written` sums
        over an `each` line, that sum is worked out from `solutions`. Raises `_Mismatch` if the line
        does not determine the column.
        """
        line = _each_line_in(written)
        for column, value in self._by_column(family):
            if line is not None:
                chosen = self.pack.uses[line].columns
                pairs = {(tuple(each[at] for at in chosen), each[column]) for each in solutions}
                if len(pairs) != len(dict(pairs)):
                    raise _Mismatch(f"`each` does not determine {self.ground.names[column]}")
                value = combination([(sum(own for _, own in pairs), value)])
            yield column, value

    def _encoded_rules(
        self, item: Item, family: st.Constraint, solutions: Sequence[Sequence[int]]
    ) -> Iterator[tuple[int, GroundTerm]]:
        """Yield each column of a family that `encode` settles, with its sum over the bins.

        Raises `_Mismatch` if the stated sum is another, or the lines do not settle the column.
        """
        lows, bins = list(self._offsets()), self.pack.encoded
        is_implicit = sums_over_solutions(item.multiplicity)
        for column, stated in self._by_column(family):
            total: Exact = 0
            for given in bins:
                values = {given[column] - lows[column]} if column in given else set()
                if is_implicit:
                    fitting = _solutions_with(given, solutions, lows)
                    values = {each[column] for each in fitting}
                if len(values) != 1:
                    raise _Mismatch(f"`encode` does not determine {self.ground.names[column]}")
                total += values.pop()
            if not is_implicit and stated.constant != total:
                raise _Mismatch(f"the total of {self.ground.names[column]} is not that of `encode`")
            yield column, GroundTerm(total)

    def has_each_bin(self, solutions: Sequence[Sequence[int]]) -> bool:
        """Whether each bin's values from the `encode` lines are those of some solution."""
        lows = list(self._offsets())
        return all(_solutions_with(given, solutions, lows) for given in self.pack.encoded)

    def _some_guesses(self) -> Iterator[Sequence[int]]:
        """Yield a few random choices of a value for every guess, or nothing if a range is empty."""
        lowers, uppers, draw = self.ground.lowers, self.ground.uppers, random.Random(0)
        ends = [(known_whole(lowers[at]), known_whole(uppers[at])) for at in self.guesses]
        for _ in range(_GUESSES_DRAWN if ends else 1):
            if all(low <= high for low, high in ends):
                yield [draw.randint(low, high) for low, high in ends]

    def _offsets(self) -> Iterator[int]:
        """The lower bound that each column of the equations was shifted by."""
        ground, appendix = self.equality.ground, self.equality.output.appendix
        for column in self.equality.section.columns:
            name = column.declaration.name
            own = ground.columns(appendix.shifted_from.get(name, name))
            yield from (known_whole(ground.lowers[at]) for at in own)

    def _compare_totals(self, counts: dict[int, Any], meets_the_conditions: bool) -> None:
        """Raise `_Mismatch` if these multiplicities disagree with the bins or the `pack` block."""
        (row,), bins = self.knapsack.rows, self.pack.bins
        fills = sum(size * counts[at] for at, size in row.variables.items()) == -row.constant * bins
        totals = {at: counts[at] + bins * low for at, low in enumerate(self._offsets())}
        is_wanted = all(each.value(totals) for each in self.pack.formulas)
        if not meets_the_conditions:
            if fills and is_wanted and not self.pack.bounds_helpers:
                raise _Mismatch("a condition rules out totals that the block allows")
            return
        if not fills:
            raise _Mismatch("the items do not add up to the bins")
        if not is_wanted:
            raise _Mismatch("the multiplicities break a `total`, or the range of a `guess`")
        own = [counts[at] for at in self.knapsack.columns]
        if all(count >= 0 and count.denominator == 1 for count in own):
            length = measured_sizes(self.knapsack)[LENGTH] + sum(map(bits, [bins, *own]))
            if fault := size_fault(self.knapsack, {LENGTH: length}):
                raise _Mismatch(fault)


def _solutions_with(
    given: dict[int, Exact], solutions: Sequence[Sequence[int]], lows: Sequence[int]
) -> list[Sequence[int]]:
    """The solutions that have the `given` values. Their columns count from `lows`."""
    return [own for own in solutions if all(own[at] + lows[at] == v for at, v in given.items())]


def _each_line_in(formula: sx.Node) -> int | None:
    """The position of the `each` line that a formula sums over, or None if it has no such sum."""
    return next((at for at in map(line_summed_over, formula.walk()) if at is not None), None)


def judge_instance(equality: SampledStage, knapsack: SampledStage, pack: PackBlock) -> Verdict:
    """Check the symbolic output's bin packing instance against the knapsack row and `pack` block.

    All three have one sample's parameter values put in. The verdict holds the fault, if one is
    found.
    """
    instance = _InstanceCheck(equality, knapsack, pack)
    sums_over_bins = bool(instance.instance.encodings)
    solutions = listed(equality.problem, _MOST_LISTED) if pack.uses or sums_over_bins else []
    # With an empty range some multiplicity is negative, and so no instance is stated.
    has_room = all(equality.problem.uppers[at] >= 0 for at in equality.columns)
    try:
        instance.compare_sizes()
        if solutions is not None and has_room:
            for line, chosen, times in pack.uses:
                uses = len({tuple(each[at] for at in chosen) for each in solutions}) * times
                if uses != pack.bins:
                    return Verdict(misfit=line if uses > pack.bins or pack.has_defaults else None)
            if not sums_over_bins or instance.has_each_bin(solutions):
                instance.compare_multiplicities(solutions)
    except _Mismatch as wrong:
        return Verdict(str(wrong))
    return Verdict()
