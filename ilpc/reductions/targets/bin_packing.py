"""High-multiplicity bin packing itself."""

from collections.abc import Iterator

from ilpc.dsl.base.numbers import decimal
from ilpc.formats.common.json_stream import Json
from ilpc.reductions.family import Instance
from ilpc.reductions.packing import as_json, from_json
from ilpc.reductions.target import Target


def build(instance: Instance) -> dict[str, Json]:
    knapsack = instance.knapsack_document()
    return {"bins": instance.bins, "knapsack": knapsack, "counts": instance.affine_counts}


def bpplib(instance: Instance) -> Iterator[str]:
    """BPPLIB's cutting-stock format, largest size first. It has no place for the number of bins."""
    demands = dict(zip(instance.family.names, instance.numbers, strict=True))
    types = sorted(((size, demands[name]) for name, size in instance.sizes.items()), reverse=True)
    yield f"{len(types)}\n{decimal(instance.capacity)}\n"
    yield from (f"{decimal(size)} {decimal(demand)}\n" for size, demand in types)


TARGET = Target(
    "Do the items fit into the bins?",
    build,
    lambda _, packing: as_json(packing),
    lambda _, bins: from_json(bins),
    {"bpplib": bpplib},
)
