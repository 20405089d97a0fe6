"""Vector bin packing: a dimension for each equation of the row, so that the numbers stay short.

Every item type has a positive coefficient in the top digit. Each other equation gets enough of
that one added to leave none negative. The items fill every dimension, so each bin is full in each.
"""

import operator
from collections import Counter
from collections.abc import Mapping
from typing import Any

from ilpc.formats.common.json_stream import Json
from ilpc.reductions.family import Instance
from ilpc.reductions.packing import filling_fault, from_json
from ilpc.reductions.target import Target, as_a_list_of_bins, by_name


def build(instance: Instance) -> dict[str, Json]:
    """The instance as JSON of vector bin packing, with a dimension for each digit of the row.

    A multiple of the top digit is added to each, so that no size is negative.
    """
    equations = instance.equations
    top = equations[-1]
    lifts = [max([0, *(-(a // top.terms[n]) for n, a in each.terms.items())]) for each in equations]
    lifted = list(zip(equations, lifts, strict=True))
    items: list[Json] = [
        {
            "name": name,
            "sizes": [each.terms.get(name, 0) + lift * top.terms[name] for each, lift in lifted],
            "count": count,
        }
        for name, count in instance.counts.items()
    ]
    return {
        "bins": instance.bins,
        "dimensions": [each.label for each in equations],
        "capacities": [each.rhs + lift * top.rhs for each, lift in lifted],
        "items": items,
    }


def judge(_: Instance, written: Mapping[str, Any], solution: Any) -> str | None:
    """What is wrong with `solution` in the `written` vector bin packing instance, or None."""
    counts = by_name(written["items"], "count")
    if any(size < 0 for item in written["items"] for size in item["sizes"]):
        return "an item has a negative size"
    # Less a multiple of the last, most sizes are 0, and a bin is full in both ways or in neither.
    last = {item["name"]: item["sizes"][-1] for item in written["items"]}
    rows = []
    for place, capacity in enumerate(written["capacities"][:-1]):
        own = {item["name"]: item["sizes"][place] for item in written["items"]}
        ratios = Counter(own[name] // size for name, size in last.items() if size)
        lift = max(ratios, key=ratios.__getitem__, default=0)
        rest = {name: left for name, size in own.items() if (left := size - lift * last[name])}
        rows.append((rest, capacity - lift * written["capacities"][-1]))
    rows.append((last, written["capacities"][-1]))

    def excess(items: Mapping[str, int]) -> int:
        """0 if these items fill a bin exactly, 1 if a dimension overflows, and else -1."""
        gaps = (
            sum(a * items.get(name, 0) for name, a in terms.items()) - rhs for terms, rhs in rows
        )
        if not any(gaps):
            return 0
        sizes = (
            [size * items.get(item["name"], 0) for size in item["sizes"]]
            for item in written["items"]
        )
        loads = map(sum, zip(*sizes, strict=True))
        return 1 if any(map(operator.gt, loads, written["capacities"])) else -1

    return filling_fault(from_json(solution), written["bins"], counts, excess)


_QUESTION = "Do the items fit into the bins, in every dimension?"
TARGET = Target(_QUESTION, build, *as_a_list_of_bins("items"), judge=judge)
