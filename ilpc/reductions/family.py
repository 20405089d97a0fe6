"""A family of bin packing instances, written once with counts that are affine in the guesses."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from math import prod
from typing import NamedTuple

from ilpc.compiler.aggregate.expanded_row import sizes_and_capacity
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.errors import did_you_mean, error
from ilpc.dsl.base.files import BUNDLED
from ilpc.dsl.base.numbers import brief, known_whole
from ilpc.dsl.tree import statements as st
from ilpc.engine.search import GaveUp, Search, volume
from ilpc.engine.terms import GroundTerm, Problem, Requirement, compare
from ilpc.formats.common.format import Options
from ilpc.formats.common.json_stream import FORMAT_VERSION, Json
from ilpc.formats.write.json import document
from ilpc.reductions.contents import Scales
from ilpc.reductions.totals import Totals
from ilpc.solve.problems import problem_of

_NODES_COUNTED = 2_000


class Equation(NamedTuple):
    """One digit of the knapsack row, which every full bin meets. `terms` are by item type."""

    label: str
    terms: dict[str, int]
    rhs: int


class Family:
    """The bin packing instances of a spec's `pack` block, one for each guess.

    There is an item type for each column of the knapsack row, with the row's coefficient as its
    size. In every instance the items fill `bins` bins exactly, so each bin of a packing is a
    solution of the row, and hence of the spec.
    """

    def __init__(self, pipeline: Pipeline, factored: bool = False) -> None:
        """Solve the spec's `pack` block for the bins, the guesses and the count of each item type.

        With `factored`, the knapsack row is kept as its digits, and the item sizes are never
        computed.
        """
        self.pipeline = pipeline
        self.factored = factored
        self.totals = Totals(pipeline)
        self.model = pipeline.knapsack.model
        self.names = self.model.columns.names
        self.bins = self.totals.bins
        self.guesses = self.totals.guesses
        self._scales = Scales(self.model)

    @made_once
    def row(self) -> tuple[list[int], int]:
        """The item sizes and the bin capacity. Asking for them is an error under `factored`."""
        if self.factored:
            raise error("this output needs the sizes themselves", fix="leave out --factored")
        return sizes_and_capacity(self.model, self.pipeline.limits)

    @made_once
    def configurations(self) -> list[list[int]]:
        """Every way to fill one bin exactly, found from the row's digits."""
        self.admit_listing("use a spec with fewer, such as subset_sum_bins, or ")
        found = []
        for configuration in Search(problem_of(self.model)).solutions():
            found.append(configuration)
            what = "listing the ways to fill a bin"
            self.pipeline.limits.check("steps", len(found) * len(configuration), what, None)
        return found

    def admit_listing(self, advice: str = "") -> None:
        """Raise a `LimitError` at once if a bundled spec has too many solutions to list.

        Their number is the one that it claims. A claim of the user's own may be false, so it is not
        read. `advice` starts the error's fix.
        """
        spec = self.pipeline.spec
        if spec.source.path is None or spec.source.path.parent != BUNDLED:
            return
        for claim in spec.claims:
            if isinstance(claim, st.CountClaim):
                count = self.totals.ground.whole(claim.count, {})
                what = f"listing the {brief(count, 20)} ways to fill a bin"
                self.pipeline.limits.check("steps", count * len(self.names), what, None, advice)

    @made_once
    def equations(self) -> list[Equation]:
        """The row's digits, least significant first."""
        return [
            Equation(row.label, {self.names[c]: a for c, a in row.terms.items()}, row.rhs)
            for row in self.model.rows()
        ]

    def excess(self, items: Mapping[str, int]) -> int:
        """The load of a bin with these counts of items, less the capacity."""
        return self._scales.excess(items)

    @made_once
    def size(self) -> tuple[int, bool]:
        """The number of instances, and whether that number is exact and not an upper bound."""
        try:
            return sum(map(volume, Search(self.guess_problem(), _NODES_COUNTED).boxes())), True
        except GaveUp:
            return prod(max(guess.upper - guess.lower + 1, 0) for guess in self.guesses), False

    def guess_problem(self) -> Problem:
        """The problem whose solutions are the guesses that give an instance."""
        names = [guess.name for guess in self.guesses]
        lowers, uppers = [g.lower for g in self.guesses], [g.upper for g in self.guesses]
        counts = (*self.totals.counts, *self.totals.conditions)
        requirements = [Requirement("", compare(count, ">=", GroundTerm())) for count in counts]
        return Problem(names, lowers, uppers, requirements)

    def instances(self) -> Iterator["Instance"]:
        """Yield the instance of each guess that makes no count or condition negative."""
        problem = self.guess_problem()
        for values in Search(problem).solutions():
            yield Instance(self, dict(zip(problem.names, values, strict=True)))

    def instance(self, guess: Mapping[str, int]) -> "Instance":
        """The bin packing instance for these values of the guessed totals.

        Invalid values are an error. An empty `guess` gives an `Instance` that stands for the whole
        family, with the guesses left open.
        """
        names = [each.name for each in self.guesses]
        for name in guess.keys() - set(names):
            note = "the guesses are: " + (", ".join(names) or "none")
            follows = "leave it out: its total follows from the others"
            fix = follows if name in self.names else did_you_mean(name, names)
            raise error(f"`{name}` is not guessed", None, fix, [note])
        if names and not guess:
            return Instance(self, None)
        for name, lower, upper in self.guesses:
            if name not in guess:
                raise error(f"`{name}` has no guess", fix=f"add --guess '{name}=VALUE'")
            if not lower <= guess[name] <= upper:
                raise error(f"the guess for `{name}` must be in {brief(lower)}..{brief(upper)}")
        instance = Instance(self, {name: guess[name] for name in names})
        for name, count in zip(self.names, instance.numbers, strict=True):
            if count < 0 and names:
                raise error(f"this guess is no instance: it makes the count of `{name}` negative")
        if any(each.value([guess[name] for name in names]) < 0 for each in self.totals.conditions):
            raise error("this guess is no instance: a total that follows from it leaves its range")
        return instance


@dataclass(frozen=True)
class Instance:
    """One bin packing instance, for a target. With `guess` None it stands for the whole family.

    `right_packings` remembers the lazy packings that were verified, so that none is tested twice.
    """

    family: Family
    guess: Mapping[str, int] | None
    right_packings: list[object] = field(default_factory=list, compare=False, repr=False)

    @property
    def bins(self) -> int:
        """The number of bins."""
        return self.family.bins

    @property
    def capacity(self) -> int:
        return self.family.row[1]

    @made_once
    def numbers(self) -> list[int]:
        """The count of every item type, 0 included."""
        if self.guess is None:
            example = " ".join(f"--guess '{guess.name}=…'" for guess in self.family.guesses)
            fix = f"add {example}, or -o FOLDER/ for all"
            raise error("this output is for one instance", fix=fix)
        values = list(self.guess.values())
        return [known_whole(count.value(values)) for count in self.family.totals.counts]

    @property
    def is_void(self) -> bool:
        """Whether a count is negative, so that this is no real instance and the answer is no."""
        return self.guess is not None and min(self.numbers) < 0

    @made_once
    def counts(self) -> dict[str, Json]:
        """The number of items of each type, without the zeros.

        If the guesses are left open, every type is listed, with its count as the JSON of an affine
        function of them.
        """
        if self.guess is None:
            return self.affine_counts
        return {name: n for name, n in zip(self.family.names, self.numbers, strict=True) if n}

    @property
    def count_terms(self) -> Iterable[GroundTerm]:
        """Every item type's count as a term over the guesses, which is constant in one instance."""
        return self.family.totals.counts if self.guess is None else map(GroundTerm, self.numbers)

    @property
    def affine_counts(self) -> dict[str, Json]:
        """Every item type's count as the JSON of an affine function of the guesses."""
        return dict(zip(self.family.names, map(self.affine, self.count_terms), strict=True))

    def affine(self, term: GroundTerm) -> Json:
        """A term over the guesses as JSON: its `const`, and its `terms` by open guess."""
        open_guesses = self.family.guesses if self.guess is None else []
        terms = {guess.name: term.variables.get(k, 0) for k, guess in enumerate(open_guesses)}
        return {"const": term.constant, "terms": terms}

    @made_once
    def sizes(self) -> dict[str, int]:
        """The size of each item type in `counts`."""
        every = zip(self.family.names, self.family.row[0], strict=True)
        return {name: size for name, size in every if name in self.counts}

    @made_once
    def configurations(self) -> list[dict[str, int]]:
        """Every way to fill one bin exactly with the item types in `counts`."""
        named = (nonzero(self.family.names, values) for values in self.family.configurations)
        return [items for items in named if items.keys() <= self.counts.keys()]

    @made_once
    def equations(self) -> list[Equation]:
        """The row's digits over the item types in `counts`.

        A bin is full exactly if it meets them all, and their numbers are short.
        """
        return [
            each._replace(terms={n: a for n, a in each.terms.items() if n in self.counts})
            for each in self.family.equations
        ]

    def knapsack_document(self) -> dict[str, Json]:
        """The JSON document of the knapsack row, which holds the sizes and the capacity."""
        options = Options(factored=self.family.factored, limits=self.family.pipeline.limits)
        return document(self.family.model, options)

    def document(self, problem: str, body: Mapping[str, Json]) -> dict[str, Json]:
        """The JSON document of a target `problem`: its `body`, the format and the guesses."""
        open_guesses = self.family.guesses if self.guess is None else []
        chosen: dict[str, Json] = {"guess": dict(self.guess)} if self.guess else {}
        guesses: list[Json] = [guess._asdict() for guess in open_guesses]
        if open_guesses and (conditions := self.family.totals.conditions):
            chosen["conditions"] = list(map(self.affine, conditions))
        return {"format": FORMAT_VERSION, "problem": problem, **body, "guesses": guesses, **chosen}


def nonzero(names: list[str], values: list[int]) -> dict[str, int]:
    """The values that are not 0, by name."""
    return {name: value for name, value in zip(names, values, strict=True) if value}
