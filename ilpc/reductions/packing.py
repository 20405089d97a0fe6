"""Packings: verified exactly, and found from an instance's numbers."""

import operator
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias, cast

from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import brief, fast, parse_decimal
from ilpc.engine.search import some_solution
from ilpc.formats.common.json_stream import Json
from ilpc.reductions.family import Family, Instance, nonzero
from ilpc.reductions.uses import Uses


class Bin(NamedTuple):
    """`times` bins that each hold these numbers of items, by item type."""

    times: int
    items: Mapping[str, int]


Packing: TypeAlias = Sequence[Bin]


def packing_fault(instance: Instance, packing: Packing) -> str | None:
    """What is wrong with the packing, or None. Every bin and every count is tested."""
    family = instance.family
    counts = dict(zip(family.names, instance.numbers, strict=True))
    return filling_fault(packing, family.bins, counts, family.excess)


def filling_fault(
    packing: Packing,
    bins: int,
    counts: Mapping[str, int],
    excess: Callable[[Mapping[str, int]], int],
) -> str | None:
    """`excess` gives a bin's load less its capacity. The items must fill every bin exactly."""
    packed: Counter[str] = Counter()
    not_full = None
    for number, (times, items) in paced(enumerate(packing, 1)):
        if times < 0 or min(items.values(), default=0) < 0:
            return f"entry {number} has a negative count"
        if unknown := [name for name, count in items.items() if count and name not in counts]:
            return f"entry {number} holds `{min(unknown)}`, which is no item type"
        if times and (over := excess(items)):
            if over > 0:
                return f"the bin of entry {number} is over its capacity"
            not_full = not_full or f"the bin of entry {number} is not full, as each must be"
        for name, count in items.items():
            packed[name] += times * count
    if (used := sum(times for times, _ in packing)) > bins:
        return f"it takes {brief(used)} bins, and there are {brief(bins)}"
    for name, count in counts.items():
        if packed[name] != count:
            return f"it packs {brief(packed[name])} items of type `{name}`, not {brief(count)}"
    return not_full or (
        f"it fills {brief(used)} of the {brief(bins)} bins" if used < bins else None
    )


def sized_fault(
    instance: Instance,
    packing: Packing,
    bins: int,
    capacity: int,
    sizes: Mapping[str, int],
    counts: Mapping[str, int],
) -> str | None:
    """For a target's `judge`, with the numbers that it wrote."""

    def excess(items: Mapping[str, int]) -> int:
        return sum(sizes[name] * count for name, count in items.items() if count) - capacity

    if sizes.keys() != counts.keys():
        return f"`{min(sizes.keys() ^ counts.keys())}` lacks a size or a count"
    own = dict(zip(instance.family.names, instance.family.row[0], strict=True))
    # Those of the row itself are far quicker to add up by its digits.
    is_the_row = capacity == instance.capacity and sizes.items() <= own.items()
    return filling_fault(packing, bins, counts, instance.family.excess if is_the_row else excess)


def bins_of(
    family: Family, solutions: Iterable[tuple[int, Sequence[int]]]
) -> tuple[Instance, Packing]:
    """The packing that has each solution of the spec so many times, and its instance."""
    counts, points = zip(*solutions, strict=True)
    contents = family.pipeline.extend_each(points, "knapsack")
    packing = [
        Bin(times, nonzero(family.names, own)) for times, own in zip(counts, contents, strict=True)
    ]
    offsets = dict(zip(family.names, family.model.columns.offsets, strict=True))
    guess = {
        name: sum(times * (items.get(name, 0) + offsets[name]) for times, items in packing)
        for name, _, _ in family.guesses
    }
    return family.instance(guess), packing


def solutions_in(family: Family, packing: Packing) -> list[tuple[int, list[int]]]:
    """The way back from `bins_of`."""
    columns = family.model.columns
    own = list(zip(family.names[: columns.source_count], columns.offsets, strict=False))
    return [
        (times, [items.get(name, 0) + offset for name, offset in own])
        for times, items in packing
        if times
    ]


def from_the_numbers(family: Family) -> Uses:
    """Over every way to fill a bin that the row's digits allow."""
    offsets = family.model.columns.offsets[: len(family.pipeline.linear.model.columns)]
    kinds = (list(map(operator.add, own, offsets)) for own in paced(family.configurations))
    return Uses(family.totals, list(kinds))


def find_packing(
    family: Family, uses: Uses, guess: Mapping[str, int] | None = None
) -> tuple[Instance, Packing] | None:
    """Decide one instance, or with no guess the whole family."""
    point = some_solution(uses.problem(guess))
    return None if point is None else packing_at(family, uses, point)


def packing_at(family: Family, uses: Uses, point: Sequence[int]) -> tuple[Instance, Packing]:
    used = zip(uses.times(point), uses.kinds, strict=True)
    size = family.model.columns.source_count
    return bins_of(family, ((times, kind[:size]) for times, kind in used if times))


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
