"""Multidimensional knapsack: an item for each full bin, and a dimension for each item type.

As many items as there are bins weigh, in the sizes, as much as the capacities. So they can fit
only by meeting every capacity exactly.
"""

from ilpc.formats.common.json_stream import Json
from ilpc.reductions.family import Instance
from ilpc.reductions.packing import from_uses, uses_of
from ilpc.reductions.target import Target


def build(instance: Instance) -> dict[str, Json]:
    items: list[Json] = [
        {"weights": dict(weights), "profit": 1, "copies": instance.bins}
        for weights in instance.configurations
    ]
    return {"capacities": instance.counts, "goal": instance.bins, "items": items}


TARGET = Target(
    "Do items whose profit reaches the goal fit into every capacity?", build, uses_of, from_uses
)
