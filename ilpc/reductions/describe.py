"""A reduction and its answer, as text for reading."""

from collections.abc import Iterator

from ilpc.compiler.aggregate.expanded_row import capacity_bits
from ilpc.dsl.base.errors import counted
from ilpc.dsl.base.numbers import brief
from ilpc.dsl.base.source import printable
from ilpc.engine.terms import GroundTerm
from ilpc.formats.common.grouping import signed_sum
from ilpc.formats.common.shortening import NumberWriter
from ilpc.reductions.family import Instance
from ilpc.reductions.packed import Packed
from ilpc.reductions.question import Question
from ilpc.reductions.reduction import BY_NUMBERS
from ilpc.reductions.sources.spec import BY_THE_SOURCE
from ilpc.reductions.subset_sum import Subset, SubsetSum
from ilpc.reductions.targets import SUBSET_SUM
from ilpc.solve.coverage import coverage_line


def describe_instance(
    reduction: Question, instance: Instance, number: NumberWriter
) -> Iterator[str]:
    """Yield the text that lists an instance's item types, capacity and guesses."""
    family = instance.family
    sizes = {} if family.factored else instance.sizes
    yield "item types\n"
    for name, count in zip(family.names, instance.count_terms, strict=True):
        if name in instance.counts:
            amount = _affine_text(count, instance, number)
            size = f", size {number(sizes[name])}" if sizes else ""
            yield printable(f"  {name}: count {amount}{size}") + "\n"
    yield "\n" if family.factored else f"capacity {number(instance.capacity)}\n\n"
    yield from _overview(reduction, instance, number)
    yield f"{reduction.target_name}: {reduction.target.question}\n"
    if reduction.target_name != "bin-packing":
        yield "Its own fields are in --format json.\n"
    yield number.closing_note()


def _affine_text(count: GroundTerm, instance: Instance, number: NumberWriter) -> str:
    """A count as text over the guesses' names, such as `4 - 2*chi[1]`."""
    guesses = instance.family.guesses
    terms = signed_sum(count.variables, lambda k: guesses[k].name, number, "*")
    varying = "" if count.is_constant else f" + {terms}".replace("+ -", "- ")
    return number(count.constant) + varying if count.constant or not varying else terms


def describe_answer(
    reduction: Question, packed: Packed | None, how: str, is_one_guess: bool, number: NumberWriter
) -> Iterator[str]:
    """Yield the text of a reduction's answer: status, solution and what was verified.

    `packed` is None if nothing packs. `how` says how that was decided.
    """
    yield reduction.status(packed, is_one_guess) + "\n"
    if packed is None:
        found = "this instance does not pack" if is_one_guess else "no instance packs"
        if how == BY_THE_SOURCE:
            found = "it has no solution, so no packing was looked for"
        yield printable(f"{how}: {found}") + "\n"
        if not reduction.is_a_formula and reduction.preparation:
            yield printable(reduction.preparation) + "\n"
        yield coverage_line(reduction.parameters, reduction.unread)
        return
    yield from _decoded_values(packed, number)
    if packed.assignment is None and packed.solution is None:
        for times, values in packed.solutions:
            shown = ", ".join(f"{name} = {number(value)}" for name, value in values.items())
            yield printable(f"  {number(times)} × {shown}") + "\n"
    yield from _overview(reduction, packed.instance, number)
    if packed.not_judged:
        yield f"{how}; the bin packing is right, in every bin and every count\n"
        instance = f"the instance that {reduction.target_name} writes"
        yield printable(f"not checked: {instance} ({packed.not_judged})") + "\n"
    else:
        yield f"{how}; the packing was verified exactly, every bin and every count\n"
    if packed.solution is not None:
        yield printable(reduction.origin_of_the_solution(packed)) + "\n"
    if packed.assignment is not None:
        yield "the assignment was decoded from the packing, and satisfies the original formula\n"
    yield number.closing_note()


def describe_subset_sum(halfway: SubsetSum, number: NumberWriter) -> Iterator[str]:
    """Yield the text that lists a subset sum instance's weights and goal."""
    yield "weights: (4) is a coin worth 4 of its column, and ¬ marks one that counts if left\n"
    for label, weight in zip(halfway.coins.labels, halfway.weights, strict=True):
        yield printable(f"  {label}: {number(weight)}") + "\n"
    yield f"goal {number(halfway.goal)}\n\n"
    yield printable(halfway.preparation) + "\n"
    yield coverage_line(halfway.asked.parameters, halfway.asked.unread)
    yield f"{SUBSET_SUM}: Do some of the weights add up to the goal?\n"
    yield number.closing_note()


def describe_subset(
    halfway: SubsetSum, subset: Subset | None, how: str, number: NumberWriter
) -> Iterator[str]:
    """Yield the text of the answer to a subset sum instance. `how` says how it was decided."""
    yield halfway.status(subset) + "\n"
    if subset:
        yield from _decoded_values(subset, number)
    yield printable(halfway.preparation) + "\n"
    yield coverage_line(halfway.asked.parameters, halfway.asked.unread)
    if subset:
        yield f"{how}; the subset makes the goal, and the values were decoded from it\n"
    elif how == BY_NUMBERS:
        yield f"{how}: no subset makes the goal\n"
    else:
        yield f"{how}: it has no solution, so no subset was looked for\n"
    yield number.closing_note()


def _decoded_values(answer: Packed | Subset, number: NumberWriter) -> Iterator[str]:
    """Yield the lines of a formula's assignment, or of a spec's solution and its objective."""
    if answer.assignment is not None:
        literals = (str(v if value else -v) for v, value in sorted(answer.assignment.items()))
        yield " ".join(["v", *literals, "0"]) + "\n"
    if answer.solution is not None:
        yield from (line + "\n" for line in number.assignments(answer.solution))
    if answer.objective is not None:
        yield f"objective {number.in_both_ways(answer.objective)}\n"


def _overview(reduction: Question, instance: Instance, number: NumberWriter) -> Iterator[str]:
    """Yield the summary lines: the input, the instance's size, and the guesses."""
    family = instance.family
    if preparation := reduction.preparation:
        yield printable(preparation) + "\n"
    size = f"{counted(len(family.names), 'item type')}, {number(family.bins)} bins"
    yield f"{size}, a capacity of {counted(capacity_bits(family.model), 'bit')}\n"
    yield coverage_line(reduction.parameters, reduction.unread)
    if instance.guess is None:
        ranges = (f"{name} in {number(low)}..{number(high)}" for name, low, high in family.guesses)
        yield printable("guesses: " + ", ".join(ranges)) + "\n"
        for each in family.totals.conditions:
            yield printable(f"  with {_affine_text(each, instance, number)} >= 0") + "\n"
    elif instance.guess:
        values = (f"{name} = {number(value)}" for name, value in instance.guess.items())
        yield printable("guess: " + ", ".join(values)) + "\n"
    count, is_exact = family.size
    amount = counted(count, "instance") if count < 10**20 else f"{brief(count, 20)} instances"
    yield f"the family has {'' if is_exact else 'at most '}{amount}\n"
