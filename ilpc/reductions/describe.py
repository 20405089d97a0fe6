"""A reduction and its answer, as text for reading."""

from collections.abc import Iterator

from ilpc.compiler.aggregate.expanded_row import capacity_bits
from ilpc.dsl.base.errors import counted
from ilpc.dsl.base.source import printable
from ilpc.engine.terms import Term
from ilpc.formats.common.grouping import signed_terms
from ilpc.formats.common.shortening import Numbers
from ilpc.reductions.family import Instance
from ilpc.reductions.reduction import Packed, Reduction
from ilpc.solve.coverage import coverage_line


def describe_instance(reduction: Reduction, instance: Instance, number: Numbers) -> Iterator[str]:
    family = instance.family
    sizes = {} if family.factored else instance.sizes
    counts = family.totals.counts if instance.guess is None else map(Term, instance.numbers)
    yield "item types\n"
    for name, count in zip(family.names, counts, strict=True):
        if name in instance.counts:
            terms = "".join(
                signed_terms(count.variables, lambda k: family.guesses[k].name, number, "*")
            )
            varying = "" if count.is_constant else f" + {terms}".replace("+ -", "- ")
            amount = number(count.constant) + varying if count.constant or not varying else terms
            size = f", size {number(sizes[name])}" if sizes else ""
            yield printable(f"  {name}: count {amount}{size}") + "\n"
    yield "\n" if family.factored else f"capacity {number(instance.capacity)}\n\n"
    yield from _overview(reduction, instance, number)
    yield f"{reduction.target_name}: {reduction.target.question}\n"
    if reduction.target_name != "bin-packing":
        yield "Its own fields are in --format json.\n"
    yield number.closing_note()


def describe_answer(
    reduction: Reduction, packed: Packed | None, how: str, is_one_guess: bool, number: Numbers
) -> Iterator[str]:
    yield reduction.status(packed, is_one_guess) + "\n"
    if packed is None:
        yield f"{how}: {'this instance does not pack' if is_one_guess else 'no instance packs'}\n"
        yield coverage_line(reduction.parameters, reduction.unread)
        return
    if packed.assignment is not None:
        literals = (str(v if value else -v) for v, value in sorted(packed.assignment.items()))
        yield " ".join(["v", *literals, "0"]) + "\n"
    else:
        for times, values in packed.solutions:
            shown = ", ".join(f"{name} = {number(value)}" for name, value in values.items())
            yield printable(f"  {number(times)} × {shown}") + "\n"
    yield from _overview(reduction, packed.instance, number)
    yield f"{how}; the packing was verified exactly, every bin and every count\n"
    if packed.assignment is not None:
        yield "the assignment was decoded from the packing, and satisfies the original formula\n"
    yield number.closing_note()


def _overview(reduction: Reduction, instance: Instance, number: Numbers) -> Iterator[str]:
    family = instance.family
    if sat := reduction.sat:
        given = (
            counted(sat.formula.variables, "variable"),
            counted(len(sat.formula.clauses), "clause"),
        )
        n, m = len(sat.structured.occurrences), sat.structured.clause_count
        yield f"formula: {given[0]}, {given[1]}; well-structured with n = {n}, m = {m}\n"
    size = f"{counted(len(instance.counts), 'item type')}, {number(family.bins)} bins"
    yield f"{size}, a capacity of {counted(capacity_bits(family.model), 'bit')}\n"
    yield coverage_line(reduction.parameters, reduction.unread)
    if instance.guess is None:
        ranges = (f"{name} in {number(low)}..{number(high)}" for name, low, high in family.guesses)
        yield printable("guesses: " + ", ".join(ranges)) + "\n"
    elif instance.guess:
        values = (f"{name} = {number(value)}" for name, value in instance.guess.items())
        yield printable("guess: " + ", ".join(values)) + "\n"
