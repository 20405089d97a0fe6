"""Packings: verified exactly, and found from an instance's numbers."""

import operator
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias, cast

from ilpc.compiler.aggregate.expanded_row import capacity_bits
from ilpc.compiler.model.solution_maps import Walk
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import brief, fast, is_fast, parse_decimal
from ilpc.engine.search import some_solution
from ilpc.formats.common.json_stream import Json
from ilpc.reductions.contents import Contents, Filler
from ilpc.reductions.family import Family, Instance
from ilpc.reductions.uses import Uses

_BITS_AN_ENTRY = 1024
_MOST_BITS_HELD = 2**31


class Bin(NamedTuple):
    """`times` bins that each hold these numbers of items, by item type."""

    times: int
    items: Mapping[str, int]


Packing: TypeAlias = Sequence[Bin]


def packing_fault(instance: Instance, packing: Packing) -> str | None:
    """What is wrong with the packing, or None. Every bin and every count is tested."""
    family = instance.family
    # A judge asks again, and a packing that is too large to hold cannot have been changed since.
    is_fixed = all(isinstance(items, Contents) for _, items in packing)
    if is_fixed and list(packing) in instance.right_packings:
        return None
    counts = dict(zip(family.names, instance.numbers, strict=True))
    fault = filling_fault(packing, family.bins, counts, family.excess)
    if is_fixed and not fault:
        instance.right_packings.append(list(packing))
    return fault


def filling_fault(
    packing: Packing,
    bins: int,
    counts: Mapping[str, int],
    excess: Callable[[Mapping[str, int]], int],
) -> str | None:
    """Why the packing does not fill `bins` bins exactly with the items in `counts`, or None.

    `excess` gives a bin's load less its capacity.
    """
    packed: Counter[str] = Counter()
    not_full = None
    for number, (times, held) in paced(enumerate(packing, 1)):
        items = dict(held.items())
        if times < 0 or min(items.values(), default=0) < 0:
            return f"entry {number} has a negative count"
        if unknown := [name for name in items.keys() - counts.keys() if items[name]]:
            return f"entry {number} holds `{min(unknown)}`, which is no item type"
        if times and (over := excess(items)):
            if over > 0:
                return f"the bin of entry {number} is over its capacity"
            not_full = not_full or f"the bin of entry {number} is not full, as each must be"
        for name, count in items.items():
            packed[name] += count if times == 1 else times * count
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
    """What is wrong with the packing, or None, by the numbers that a target wrote."""

    def excess(items: Mapping[str, int]) -> int:
        """The load of a bin with these items, less the capacity."""
        return sum(sizes[name] * count for name, count in items.items() if count) - capacity

    if sizes.keys() != counts.keys():
        return f"`{min(sizes.keys() ^ counts.keys())}` lacks a size or a count"
    own = dict(zip(instance.family.names, instance.family.row[0], strict=True))
    # Those of the row itself are far quicker to add up by its digits.
    is_the_row = capacity == instance.capacity and sizes.items() <= own.items()
    asked = zip(instance.family.names, instance.numbers, strict=True)
    if is_the_row and bins == instance.bins and all(counts.get(name, 0) == n for name, n in asked):
        return packing_fault(instance, packing)
    return filling_fault(packing, bins, counts, instance.family.excess if is_the_row else excess)


def packing_of_solutions(
    family: Family, solutions: Iterable[tuple[int, Sequence[int]]]
) -> tuple[Instance, Packing]:
    """The instance and the packing that have a bin for each solution of the spec.

    Each of `solutions` is a number of bins, and the values of the spec's variables in them.
    """
    counts, points = zip(*solutions, strict=True)
    filler = Filler(family.model, Walk(family.pipeline.steps("knapsack")))
    bin_bits = _BITS_AN_ENTRY * len(family.names) + capacity_bits(family.model)
    held = partial(Contents, filler) if len(points) * bin_bits > _MOST_BITS_HELD else filler.items
    packing = list(map(Bin, counts, map(held, points)))
    guessed = [family.names.index(each.name) for each in family.guesses]
    if max(guessed, default=0) >= family.model.columns.source_count:
        points = tuple(family.pipeline.extend_each(points, "linear"))
    guess = {
        family.names[at]: sum(map(operator.mul, counts, (point[at] for point in points)))
        for at in guessed
    }
    return family.instance(guess), packing


def solutions_in(family: Family, packing: Packing) -> list[tuple[int, list[int]]]:
    """For each entry of the packing, its number of bins and the spec's solution that they hold."""
    columns = family.model.columns
    own = list(zip(family.names[: columns.source_count], columns.offsets, strict=False))

    def solution(items: Mapping[str, int]) -> list[int]:
        """The values of the spec's variables in a bin with these items."""
        if isinstance(items, Contents):
            return list(items.solution)
        return [items.get(name, 0) + offset for name, offset in own]

    return [(times, solution(items)) for times, items in packing if times]


def uses_of_all_full_bins(family: Family) -> Uses:
    """The packing problem over every way to fill a bin that the row's digits allow."""
    offsets = family.model.columns.offsets[: len(family.pipeline.linear.model.columns)]
    kinds = (list(map(operator.add, own, offsets)) for own in paced(family.configurations))
    return Uses(family.totals, list(kinds))


def find_packing(
    family: Family, uses: Uses, guess: Mapping[str, int] | None = None
) -> tuple[Instance, Packing] | None:
    """Search the instance of `guess`, or with no guess the whole family, for a packing."""
    point = some_solution(uses.problem(guess))
    return None if point is None else packing_of_solutions(family, uses.bins_at(point))


def as_json(packing: Packing, key: str = "items") -> list[Json]:
    """The packing as JSON: for each entry its `times`, and its items under `key`."""
    return [
        {"times": times, key: items if isinstance(items, Contents) else dict(items)}
        for times, items in packing
    ]


def from_json(entries: Sequence[Mapping[str, Any]], key: str = "items") -> Packing:
    """Read a packing as `as_json` writes it. Numbers may be integers or decimal strings."""
    return [Bin(whole(entry["times"]), _whole_counts(entry[key])) for entry in entries]


def _whole_counts(items: Mapping[str, Any]) -> Mapping[str, int]:
    """The items with each count read as an integer."""
    return items if isinstance(items, Contents) else {k: whole(n) for k, n in items.items()}


def uses_of(instance: Instance, packing: Packing) -> list[int]:
    """How often the packing uses each of the instance's configurations."""
    uses: Counter[frozenset[tuple[str, int]]] = Counter()
    for times, items in packing:
        uses[frozenset(item for item in items.items() if item[1])] += times
    return [uses[frozenset(items.items())] for items in instance.configurations]


def from_uses(instance: Instance, uses: Sequence[object]) -> Packing:
    """The packing that uses each of the instance's configurations as often as `uses` says."""
    used = zip(map(whole, uses), instance.configurations, strict=True)
    return [Bin(times, items) for times, items in used if times]


def whole(value: object) -> int:
    """Read a number of an outside solution, an integer or a decimal string, as an integer."""
    if is_fast(value):
        return value
    number = parse_decimal(value, 4 * len(value)) if isinstance(value, str) else value
    return fast(operator.index(cast(int, number)))
