"""Multiple knapsack. Profit is weight, so the goal is reached only by packing every item."""

from collections.abc import Mapping
from typing import Any

from ilpc.formats.common.json_stream import Json
from ilpc.reductions.family import Instance
from ilpc.reductions.packing import from_json, sized_fault
from ilpc.reductions.target import Target, as_a_list_of_bins, by_name


def build(instance: Instance) -> dict[str, Json]:
    """The instance as JSON of a multiple knapsack problem, with a knapsack for each bin.

    Each item's profit is its weight.
    """
    return {
        "knapsacks": instance.bins,
        "capacity": instance.capacity,
        "goal": instance.bins * instance.capacity,
        "items": [
            {"name": name, "weight": size, "profit": size, "copies": instance.counts[name]}
            for name, size in instance.sizes.items()
        ],
    }


def judge(instance: Instance, written: Mapping[str, Any], solution: Any) -> str | None:
    """What is wrong with `solution` in the `written` multiple knapsack problem, or None."""
    fields = "weight", "profit", "copies"
    weights, profits, copies = (by_name(written["items"], key) for key in fields)
    profit = sum(profits[name] * count for name, count in copies.items())
    if profit != written["goal"] or min(profits.values(), default=1) <= 0:
        return "the goal is not reached by all the items and no fewer"
    bins, capacity = written["knapsacks"], written["capacity"]
    return sized_fault(instance, from_json(solution), bins, capacity, weights, copies)


_QUESTION = "Can the knapsacks take items whose profit reaches the goal?"
TARGET = Target(_QUESTION, build, *as_a_list_of_bins("items"), judge=judge)
