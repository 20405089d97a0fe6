"""Packings: verified exactly, and found from an instance's numbers."""

import operator
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias, cast

from ilpc.compiler.model.system import Row
from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.base.numbers import brief, fast, parse_decimal
from ilpc.engine.search import Search
from ilpc.engine.terms import Problem, Requirement, Term, compare
from ilpc.formats.common.json_stream import Json
from ilpc.reductions.family import Instance, nonzero


class Bin(NamedTuple):
    """`times` bins that each hold these numbers of items, by item type."""

    times: int
    items: Mapping[str, int]


Packing: TypeAlias = Sequence[Bin]


def packing_fault(instance: Instance, packing: Packing) -> str | None:
    """What is wrong with the packing, or None. Every bin and every count is tested."""
    family = instance.family
    digits = list(family.model.rows())
    packed: Counter[str] = Counter()
    for number, (times, items) in paced(enumerate(packing, 1)):
        if times < 0 or min(items.values(), default=0) < 0:
            return f"entry {number} has a negative count"
        if unknown := items.keys() - set(family.names):
            return f"entry {number} holds `{min(unknown)}`, which is no item type"
        values = [items.get(name, 0) for name in family.names]
        if times and _excess(digits, family.model.radices, values) > 0:
            return f"the bin of entry {number} is over its capacity"
        packed.update({name: times * count for name, count in items.items()})
    if (used := sum(times for times, _ in packing)) > family.bins:
        return f"it takes {brief(used)} bins, and there are {brief(family.bins)}"
    for name, count in zip(family.names, instance.numbers, strict=True):
        if packed[name] != count:
            return f"it packs {brief(packed[name])} items of type `{name}`, not {brief(count)}"
    return None


def _excess(digits: Sequence[Row], radices: Sequence[int], values: Sequence[int]) -> int:
    """The load less the capacity, summed digit by digit: the sizes are the digits' weighted sum."""
    excess = 0
    for digit, radix in paced(zip(reversed(digits), [1, *reversed(radices)], strict=True)):
        excess = excess * radix + sum(a * values[j] for j, a in digit.terms.items()) - digit.rhs
    return excess


def find_packing(instance: Instance) -> tuple[Instance, Packing] | None:
    """Decide the instance, or the whole family, from its numbers alone.

    The items fill the bins exactly, so only full configurations can occur. What is left is how
    often to use each, which is searched together with the guesses.
    """
    family = instance.family
    guesses, configurations = family.guess_problem(), family.configurations
    if instance.guess is not None:
        guesses = guesses.with_fixed(dict(enumerate(instance.guess.values())))
    first = len(guesses.names)
    uses = Term(0, {first + at: 1 for at in range(len(configurations))})
    formulas = [compare(uses, "=", Term(family.bins))]
    # The totals of the later stages' columns follow from these by linearity.
    for column, count in enumerate(
        family.totals.counts[: len(family.pipeline.linear.model.columns)]
    ):
        tick()
        values = [configuration[column] for configuration in configurations]
        packed = Term(0, {first + at: value for at, value in enumerate(values) if value})
        formulas.append(compare(packed, "=", count))
    problem = Problem(
        [*guesses.names, *(f"configuration {at}" for at in range(len(configurations)))],
        [*guesses.lowers, *[0] * len(configurations)],
        [*guesses.uppers, *[family.bins] * len(configurations)],
        [Requirement("", formula) for formula in formulas],
    )
    point = next(Search(problem).solutions(), None)
    if point is None:
        return None
    used = zip(point[first:], configurations, strict=True)
    packing = [Bin(times, nonzero(family.names, values)) for times, values in used if times]
    return family.instance(dict(zip(guesses.names, point, strict=False))), packing


def as_json(packing: Packing, key: str = "items") -> list[Json]:
    return [{"times": times, key: dict(items)} for times, items in packing]


def from_json(entries: Sequence[Mapping[str, Any]], key: str = "items") -> Packing:
    """The inverse of `as_json`. Numbers may be integers or decimal strings."""
    return [
        Bin(whole(entry["times"]), {name: whole(count) for name, count in entry[key].items()})
        for entry in entries
    ]


def uses_of(instance: Instance, packing: Packing) -> list[int]:
    """How often the packing uses each of the instance's configurations."""
    uses: Counter[frozenset[tuple[str, int]]] = Counter()
    for times, items in packing:
        uses[frozenset(item for item in items.items() if item[1])] += times
    return [uses[frozenset(items.items())] for items in instance.configurations]


def from_uses(instance: Instance, uses: Sequence[object]) -> Packing:
    used = zip(map(whole, uses), instance.configurations, strict=True)
    return [Bin(times, items) for times, items in used if times]


def whole(value: object) -> int:
    """An integer of a solution that came from outside."""
    number = parse_decimal(value, 4 * len(value)) if isinstance(value, str) else value
    return fast(operator.index(cast(int, number)))
