"""Are two specs the same on the variables that they share?"""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import PurePath

from ilpc.check.against.pairing import Pairing, Place, SharedNames, paired
from ilpc.check.against.projection import Projection
from ilpc.check.against.split_source import SplitSource
from ilpc.check.report import Finding, Report, attempt, in_time
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.errors import counted, error
from ilpc.dsl.base.meter import paced, share_of_time
from ilpc.dsl.base.numbers import brief
from ilpc.dsl.tree.statements import Spec
from ilpc.engine import smt
from ilpc.engine.search import GaveUp, Search
from ilpc.engine.terms import GroundTerm, Problem, Requirement
from ilpc.formats.common.text_values import text_arrays
from ilpc.reductions.wording import first_few
from ilpc.solve.coverage import parameter_values, unread
from ilpc.solve.problems import named

_SOLUTIONS_TRIED = 30
_NODES_A_TRY = 2_000
_MOST_NAMED = 6


class _Side:
    """One of the two specs that are compared.

    `shared` says where this side keeps each variable that both have. Its keys are the first side's
    names.
    """

    def __init__(self, pipeline: Pipeline, title: str) -> None:
        """Prepare one of the two compared specs, which reports call `title`.

        Its knapsack equations are split into digits where possible. The caller fills in `shared`.
        """
        self.title = title
        self.source = SplitSource(pipeline)
        self.problem = self.source.problem
        self.names = SharedNames(pipeline, self.problem.names)
        self.shared: dict[str, Place] = {}

    @made_once
    def helpers(self) -> list[int]:
        """The numbers of this spec's variables that the other compared spec does not have."""
        taken = {place.number for place in self.shared.values()}
        return [index for index in range(len(self.problem.names)) if index not in taken]

    @made_once
    def projection(self) -> Projection:
        """This spec's constraints, split into sets with no helper in common, for queries to z3.

        A helper is here any variable that the other compared spec does not have.
        """
        return Projection(self.problem, self.helpers)

    def on_shared(self, point: list[int] | dict[int, int]) -> tuple[int, ...]:
        """The values in `point` of the variables that both compared specs have, plus offsets."""
        return tuple(point[index] + offset for index, offset in self.shared.values())

    def fixed(self, values: tuple[int, ...]) -> dict[int, int]:
        """Map the `values` of the variables that both specs have to this spec's variable numbers.

        Each value has its offset subtracted, so this is the inverse of `on_shared`.
        """
        pairs = zip(self.shared.values(), values, strict=True)
        return {index: value - offset for (index, offset), value in pairs}

    def accepts(self, values: tuple[int, ...], problem: Problem | None = None) -> bool:
        """Whether these values of the shared variables extend to a solution of this side.

        `problem`, if given, takes the place of this side's own.
        """
        problem = (problem or self.problem).with_fixed(self.fixed(values))
        try:
            return next(Search(problem, _NODES_A_TRY).boxes(), None) is not None
        except GaveUp:
            return smt.solve(problem) is not None

    def objection(self, values: tuple[int, ...]) -> tuple[str, ...]:
        """Words for why this side rejects the shared `values`.

        They name the range or constraint that is broken, or the first that leaves the helpers no
        value.
        """
        problem, fixed = self.problem, self.fixed(values)
        for index, value in fixed.items():
            low, high = problem.lowers[index], problem.uppers[index]
            if not low <= value <= high:
                return (f"the range {brief(low)}..{brief(high)} of {problem.names[index]}",)
        for each in paced(problem.requirements):
            if fixed.keys() >= set(each.formula.mentioned()) and not each.formula.value(fixed):
                return (_label_and_place(each),)

        def rejects(count: int) -> bool:
            """Whether the first `count` constraints already reject the values."""
            first = problem.requirements[:count]
            return not self.accepts(values, replace(problem, requirements=first))

        count = bisect_left(range(len(problem.requirements)), True, key=rejects)
        if not count:
            return ("the range of a helper",)
        return (_label_and_place(problem.requirements[count - 1]) + ", whatever the helpers are",)


def titles_of(*specs: Spec) -> list[str]:
    """What a report calls two specs: their file names, unless those are equal."""
    titles = [PurePath(spec.source.name).name for spec in specs]
    return ["the spec", "the other"] if titles[0] == titles[1] else titles


def unread_of_both(*specs: Spec) -> list[str]:
    """The parts of two specs that a comparison does not read, in words."""
    both = zip(specs, titles_of(*specs), strict=True)
    return [f"{part} of {title}" for spec, title in both for part in unread(spec)]


def against(mine: Pipeline, theirs: Pipeline) -> Report:
    """Check that two specs have the same solutions on the variables that they share."""
    titles, left = titles_of(mine.spec, theirs.spec), unread_of_both(mine.spec, theirs.spec)
    values = parameter_values(mine)
    for name, value in parameter_values(theirs).items():
        values[name if values.get(name, value) == value else f"{name} of {titles[1]}"] = value
    notes: list[str] = []
    respelt: dict[str, str] = {}
    alone: dict[str, tuple[str, ...]] = {}

    def findings() -> Iterator[Finding]:
        """Pair the variables, note those left out, and yield the comparison's findings."""
        first, second = _Side(mine, titles[0]), _Side(theirs, titles[1])
        pairing = paired(first.names, second.names)
        first.shared = {name: first.names.places[name] for name in pairing.pairs}
        second.shared = {name: second.names.places[own] for name, own in pairing.pairs.items()}
        respelt.update((name, own) for name, own in pairing.pairs.items() if name != own)
        for side, taken in ((first, set(pairing.pairs)), (second, set(pairing.pairs.values()))):
            alone[side.title] = tuple(name for name in side.names.places if name not in taken)
        own, others = alone.values()
        notes.extend(_notes_on_unpaired(own, others, pairing, second.title))
        if not first.shared:
            message = f"{first.title} and {second.title} share no variable"
            raise error(message, fix=_how_to_name(first, second), notes=notes)
        _require_same_texts(first, second)
        if own:
            left.append(f"the values of {first_few(own, _MOST_NAMED)}, which {second.title} lacks")
        yield from _compare(first, second)

    found = in_time(findings(), mine.spec)
    return Report(found, values, tuple(notes), tuple(left), paired=respelt, not_compared=alone)


def _how_to_name(*sides: _Side) -> str:
    """Advice on how to make two sides share variables, when they share none."""
    files = (side.names.places for side in sides if not side.names.is_a_spec)
    if any(all(re.fullmatch(r"x\d+", name) for name in names) for names in files):
        return "write the file with its variables' names; Pyomo's option is symbolic_solver_labels"
    return "give them the same names"


def _require_same_texts(first: _Side, second: _Side) -> None:
    """Raise an error if two specs number the texts of a shared variable differently.

    A text is compared by its number. An LP or MPS file has only the number.
    """
    specs = [side.source.pipeline.spec for side in (first, second)]
    if not (first.names.is_a_spec and second.names.is_a_spec and any(map(text_arrays, specs))):
        return
    for name in paced(first.shared):
        sides = [(side.problem, side.shared[name].number) for side in (first, second)]
        low = min(problem.lowers[at] for problem, at in sides)
        high = max(problem.uppers[at] for problem, at in sides)
        mine, theirs = (
            {t: t.text for t in spec.texts if low <= t <= high}
            if name.partition("[")[0] in text_arrays(spec)
            else None
            for spec in specs
        )
        if mine != theirs and (
            mine is None
            or theirs is None
            or any(theirs.get(number, text) != text for number, text in mine.items())
        ):
            fix = "declare the same sets of text in both, in the same order"
            raise error(f"the two specs do not number the values of `{name}` alike", fix=fix)


def _compare(first: _Side, second: _Side) -> Iterator[Finding]:
    """Yield the findings on whether two specs allow the same values of their shared variables.

    First each spec's premises, such as its inferred bounds, are proved. Then come whether each spec
    accepts every solution of the other, and whether the shared variables determine the rest.
    """
    steps = [
        (f"every solution of {a.title} is one of {b.title}", partial(_check_inclusion, a, b), True)
        for a, b in ((first, second), (second, first))
    ]
    steps += [
        (f"the helpers of {side.title} are unique", partial(_check_unique_helpers, side), False)
        for side in (first, second)
        if side.helpers or side is second
    ]
    for side in (first, second):
        yield from side.source.premises(f" of {side.title}")
    for done, (step, decide, is_decisive) in enumerate(steps):
        # One hard step must leave time for the others.
        with share_of_time(min(2, len(steps) - done)):
            finding = attempt(step, decide)
        yield replace(finding, decisive=is_decisive)


def _notes_on_unpaired(
    own: Sequence[str], others: Sequence[str], pairing: Pairing, title: str
) -> Iterator[str]:
    """Yield notes on the spec's `own` unpaired variables, with likely partners among `others`.

    A variable that the other side lacks is often one that it spells differently.
    """
    if own:
        yield f"not compared, since {title} lacks them: {first_few(own, _MOST_NAMED)}"
    for name, partners in islice(pairing.ambiguous.items(), 3):
        rivals = [n for n, found in pairing.ambiguous.items() if n != name and partners[0] in found]
        could_be = " or ".join(f"`{partner}`" for partner in partners[:3])
        so_could = f", and so could `{rivals[0]}`" if rivals else ""
        yield f"`{name}` is not paired: it could be {could_be} of {title}{so_could}"
    by_letters = {_letters(name): name for name in others}
    alike = (n for n in own if n not in pairing.ambiguous and _letters(n) in by_letters)
    for name in islice(alike, 3):
        yield f"is `{name}` the `{by_letters[_letters(name)]}` of {title}? Name them alike"


def _letters(name: str) -> str:
    """The name's letters and digits alone, in lower case."""
    return re.sub(r"[\W_]", "", name).lower()


def _check_inclusion(side: _Side, other: _Side, step: str) -> Finding:
    """Check that `other` accepts every solution of `side`, on the shared variables."""
    listed, shared = side.source.solutions, f"on {counted(len(side.shared), 'shared variable')}"
    if listed is not None:
        known = {other.on_shared(point) for point in other.source.solutions or ()}
        candidates = (values for values in map(side.on_shared, listed) if values not in known)
        missing = next((values for values in candidates if not other.accepts(values)), None)
        how = f"listed in full, {shared}: {counted(len(listed), 'solution')}"
    else:
        missing = _a_difference_nearby(side, other) or _a_difference(side, other)
        how = f"z3, {shared}"
    if missing is None:
        return Finding(step, "proved", how)
    assignment = named(list(side.shared), missing)
    how = f"{side.title} accepts this assignment, and {other.title} does not"
    return Finding(step, "refuted", how, assignment, side.title, other.objection(missing))


def _a_difference_nearby(side: _Side, other: _Side) -> tuple[int, ...] | None:
    """Search the first few solutions of the spec `side` for one that the spec `other` rejects.

    Returns its values of the variables that both have. None, if none is found, proves nothing.
    """
    with suppress(GaveUp):
        search = Search(side.problem, _NODES_A_TRY)
        for values in map(side.on_shared, islice(search.solutions(), _SOLUTIONS_TRIED)):
            if not other.accepts(values):
                return values
    return None


def _a_difference(side: _Side, other: _Side) -> tuple[int, ...] | None:
    """Ask z3 for the shared values of a solution of `side` that `other` rejects, or None."""
    images = {}
    for name in side.shared:
        (own, own_offset), (index, offset) = side.shared[name], other.shared[name]
        images[index] = GroundTerm(own_offset - offset, {own: 1})
    answer = other.projection.rejected_solution(side.problem, images)
    if answer is not None and other.accepts(side.on_shared(answer)):
        raise smt.Unknown("z3's counterexample does not hold up")
    return None if answer is None else side.on_shared(answer)


def _check_unique_helpers(side: _Side, step: str) -> Finding:
    """Check that the shared variables determine the side's other variables in every solution."""
    if not side.helpers:
        return Finding(step, "proved", "it has none")
    if (listed := side.source.solutions) is None:
        pair, how = side.projection.two_completions(), "z3"
    else:
        seen: dict[tuple[int, ...], list[int]] = {}
        pairs = ((seen.setdefault(side.on_shared(point), point), point) for point in listed)
        pair, how = next(((a, b) for a, b in pairs if a is not b), None), "listed in full"
    if pair is None:
        return Finding(step, "proved", f"{counted(len(side.helpers), 'helper')}, {how}")
    index = next(index for index in side.helpers if pair[0][index] != pair[1][index])
    values = " or ".join(brief(point[index]) for point in pair)
    shared = named(list(side.shared), side.on_shared(pair[0]))
    return Finding(step, "refuted", f"here {side.problem.names[index]} can be {values}", shared)


def _label_and_place(requirement: Requirement) -> str:
    return requirement.label + (f" ({requirement.span.place})" if requirement.span else "")
