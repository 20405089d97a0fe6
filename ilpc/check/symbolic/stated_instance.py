"""Compares a stated bin packing instance with the row and the `pack` block, on numbers."""

import math
import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple, cast

from ilpc.check.symbolic.read_back import Numbers
from ilpc.check.symbolic.stated_sizes import bits, measured_sizes, size_fault
from ilpc.compiler.pipeline import Pipeline
from ilpc.compiler.symbolic.sections import OVER_EACH, Item
from ilpc.compiler.symbolic.sizes import LENGTH
from ilpc.dsl.base.numbers import Exact, known_whole
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.engine.evaluation import Ground
from ilpc.engine.search import listed
from ilpc.engine.terms import Term, combination

_MOST_LISTED = 300
_GUESSES_DRAWN = 3


class PackBlock(NamedTuple):
    """With numbers. Variables are numbered as in the source, which the output starts with."""

    bins: int
    uses: list[tuple[list[int], int]]
    totals: list[Term]

    @classmethod
    def of(cls, pipeline: Pipeline, ground: Ground) -> "PackBlock":
        pack = cast(st.Pack, pipeline.spec.pack)
        for line in (pack, *pack.body):
            if isinstance(line, st.Pack | st.Each | st.Total | st.Guess):
                pipeline.admit(line)
        uses, totals = [], []
        for line in pack.body:
            if isinstance(line, st.Total):
                totals += [each.formula for each in ground.instances(line, "")]
            elif isinstance(line, st.Each):
                chosen = [
                    column
                    for node in cast(tuple[sx.Variable, ...], line.variables)
                    for column in (
                        [ground.column(node, {})] if node.indices else ground.columns(node.name)
                    )
                ]
                uses.append((chosen, ground.whole(line.times, {})))
        return cls(ground.whole(pack.bins, {}), uses, totals)


class _Wrong(Exception):
    pass


class _Instance:
    def __init__(self, equality: Numbers, knapsack: Numbers, pack: PackBlock) -> None:
        self.equality, self.knapsack, self.pack = equality, knapsack, pack
        assert knapsack.output.instance and knapsack.section.instance
        self.statements, self.ground = knapsack.output.instance, knapsack.ground
        self.items = knapsack.section.instance.items
        for declaration in self.statements.declarations:
            self.ground.declare(declaration)
        self.guesses = range(len(knapsack.columns), len(self.ground.names))

    def _by_column(self, family: st.Constraint) -> Iterator[tuple[int, Term]]:
        column, value = family.formula.children()
        for at in self.ground.steps(family.loop, {}):
            yield self.ground.column(cast(sx.Variable, column), at), self.ground.term(value, at)

    def compare_sizes(self) -> None:
        (row,) = self.knapsack.rows
        sizes = [
            (c, size.constant) for own in self.statements.sizes for c, size in self._by_column(own)
        ]
        if sorted(sizes) != [(c, row.variables.get(c, 0)) for c in self.knapsack.columns]:
            raise _Wrong("the items' sizes are not the row's coefficients")
        spans = (self.ground.uppers[at] - self.ground.lowers[at] + 1 for at in self.guesses)
        choices = math.prod(max(0, known_whole(span)) for span in spans)
        if fault := size_fault(self.knapsack, {"instances": choices}):
            raise _Wrong(fault)

    def compare_multiplicities(self, solutions: Sequence[Sequence[int]]) -> None:
        rules = [
            (column, combination([(self._each_sum(item, column, solutions), value)]))
            for item, family in zip(self.items, self.statements.multiplicities, strict=True)
            for column, value in self._by_column(family)
        ]
        conditions = [
            each.formula
            for own in self.statements.conditions
            for each in self.ground.instances(own, "")
        ]
        for guess in self._some_guesses():
            counts: dict[int, Exact] = dict(zip(self.guesses, guess, strict=True))
            for column, value in rules:
                if not counts.keys() >= value.variables.keys():
                    raise _Wrong("a multiplicity reads one that comes after it")
                counts[column] = value.value(cast(dict[int, int], counts))
            if all(each.value(cast(dict[int, int], counts)) for each in conditions):
                self._compare_totals(counts)

    def _each_sum(self, item: Item, column: int, solutions: Sequence[Sequence[int]]) -> int:
        """What the item's sum over an `each` line comes to, or 1 if it has none."""
        for node in item.multiplicity.walk():
            if isinstance(node, sx.Apply) and node.function.startswith(OVER_EACH):
                chosen, _ = self.pack.uses[int(node.function.removeprefix(OVER_EACH)) - 1]
                pairs = {(tuple(each[at] for at in chosen), each[column]) for each in solutions}
                if len(pairs) != len(dict(pairs)):
                    raise _Wrong(f"`each` does not determine {self.ground.names[column]}")
                return sum(value for _, value in pairs)
        return 1

    def _some_guesses(self) -> Iterator[Sequence[int]]:
        ground, draw = self.ground, random.Random(0)
        ends = [
            (known_whole(ground.lowers[at]), known_whole(ground.uppers[at])) for at in self.guesses
        ]
        for _ in range(_GUESSES_DRAWN if ends else 1):
            if all(low <= high for low, high in ends):
                yield [draw.randint(low, high) for low, high in ends]

    def _lows(self) -> Iterator[int]:
        """What each column of the equations counts up from."""
        ground, appendix = self.equality.ground, self.equality.output.appendix
        for column in self.equality.section.columns:
            name = column.declaration.name
            own = ground.columns(appendix.shifted_from.get(name, name))
            yield from (known_whole(ground.lowers[at]) for at in own)

    def _compare_totals(self, counts: dict[int, Exact]) -> None:
        (row,), bins = self.knapsack.rows, self.pack.bins
        if sum(size * counts[at] for at, size in row.variables.items()) != -row.constant * bins:
            raise _Wrong("the items do not add up to the bins")
        totals = {at: counts[at] + bins * low for at, low in enumerate(self._lows())}
        if not all(each.value(cast(dict[int, int], totals)) for each in self.pack.totals):
            raise _Wrong("the multiplicities break a `total`")
        own = [counts[at] for at in self.knapsack.columns]
        if all(count >= 0 and count.denominator == 1 for count in own):
            length = measured_sizes(self.knapsack)[LENGTH] + sum(map(bits, [bins, *own]))
            if fault := size_fault(self.knapsack, {LENGTH: length}):
                raise _Wrong(fault)


def instance_fault(equality: Numbers, knapsack: Numbers, pack: PackBlock) -> str | None:
    instance = _Instance(equality, knapsack, pack)
    solutions = listed(equality.problem, _MOST_LISTED) if pack.uses else []
    try:
        instance.compare_sizes()
        # The statement claims nothing where an `each` line does not account for all the bins.
        if solutions is not None and all(
            len({tuple(each[at] for at in chosen) for each in solutions}) * times == pack.bins
            for chosen, times in pack.uses
        ):
            instance.compare_multiplicities(solutions)
    except _Wrong as wrong:
        return str(wrong)
    return None
