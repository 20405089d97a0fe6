"""Multiple knapsack. Profit is weight, so the goal is reached only by packing every item."""

from ilpc.formats.common.json_stream import Json
from ilpc.reductions.family import Instance
from ilpc.reductions.packing import as_json, from_json
from ilpc.reductions.target import Target


def build(instance: Instance) -> dict[str, Json]:
    return {
        "knapsacks": instance.bins,
        "capacity": instance.capacity,
        "goal": instance.bins * instance.capacity,
        "items": [
            {"name": name, "weight": size, "profit": size, "copies": instance.counts[name]}
            for name, size in instance.sizes.items()
        ],
    }


TARGET = Target(
    "Can the knapsacks take items whose profit reaches the goal?",
    build,
    lambda _, packing: as_json(packing),
    lambda _, knapsacks: from_json(knapsacks),
)
