"""Multidimensional knapsack: an item for each full bin, and a dimension for each item type.

As many items as there are bins weigh, in the sizes, as much as the capacities. So they can fit
only by meeting every capacity exactly.
"""

from collections.abc import Mapping
from typing import Any

from ilpc.formats.common.json_stream import Json
from ilpc.reductions.family import Instance
from ilpc.reductions.packing import from_uses, uses_of, whole
from ilpc.reductions.target import Target


def build(instance: Instance) -> dict[str, Json]:
    """The instance as JSON of a multidimensional knapsack, with an item for each way to fill a bin.

    Each item type of the bin packing instance is a dimension, with its count as the capacity.
    """
    items: list[Json] = [
        {"weights": dict(weights), "profit": 1, "copies": instance.bins}
        for weights in instance.configurations
    ]
    return {"capacities": instance.counts, "goal": instance.bins, "items": items}


def judge(_: Instance, written: Mapping[str, Any], solution: Any) -> str | None:
    """What is wrong with `solution` in the `written` multidimensional knapsack, or None."""
    taken = list(zip(written["items"], map(whole, solution), strict=True))
    if not all(0 <= copies <= item["copies"] for item, copies in taken):
        return "it takes copies that there are not"
    if sum(item["profit"] * copies for item, copies in taken) != written["goal"]:
        return "its profit is not the goal"
    for name, capacity in written["capacities"].items():
        load = sum(item["weights"].get(name, 0) * copies for item, copies in taken if copies)
        if load != capacity:
            return f"it does not fill the dimension `{name}` exactly"
    return None


_QUESTION = "Do items whose profit reaches the goal fit into every capacity?"
TARGET = Target(_QUESTION, build, uses_of, from_uses, judge=judge, lists_full_bins=True)
