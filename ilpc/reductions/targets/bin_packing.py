"""High-multiplicity bin packing itself."""

from collections.abc import Iterator, Mapping
from typing import Any

from ilpc.dsl.base.numbers import decimal
from ilpc.formats.common.json_stream import Json
from ilpc.reductions.family import Instance
from ilpc.reductions.packing import filling_fault, from_json, sized_fault
from ilpc.reductions.target import Target, as_a_list_of_bins


def build(instance: Instance) -> dict[str, Json]:
    """The JSON fields of a bin packing instance: the bins, the knapsack row and the item counts."""
    knapsack = instance.knapsack_document()
    return {"bins": instance.bins, "knapsack": knapsack, "counts": instance.affine_counts}


def bpplib(instance: Instance) -> Iterator[str]:
    """Yield the instance in BPPLIB's cutting-stock format, largest size first.

    The format has no place for the number of bins.
    """
    demands = dict(zip(instance.family.names, instance.numbers, strict=True))
    types = sorted(((size, demands[name]) for name, size in instance.sizes.items()), reverse=True)
    yield f"{len(types)}\n{decimal(instance.capacity)}\n"
    yield from (f"{decimal(size)} {decimal(demand)}\n" for size, demand in types)


def judge(instance: Instance, written: Mapping[str, Any], solution: Any) -> str | None:
    """What is wrong with `solution` in the `written` bin packing instance, or None."""
    counts = {name: count["const"] for name, count in written["counts"].items()}
    packing = from_json(solution)
    if row := next(iter(written["knapsack"]["rows"]), None):
        return sized_fault(instance, packing, written["bins"], row["rhs"], row["terms"], counts)
    digits = list(written["knapsack"]["digits"])

    def excess(items: Mapping[str, int]) -> int:
        """The load of a bin with these items less the capacity, from the written digits."""
        loads = (sum(a * items.get(name, 0) for name, a in d["terms"].items()) for d in digits)
        total = 0
        for digit, load in reversed(list(zip(digits, loads, strict=True))):
            total = total * (digit["radix"] or 0) + load - digit["rhs"]
        return total

    return filling_fault(packing, written["bins"], counts, excess)


_QUESTION = "Do the items fit into the bins?"
TARGET = Target(_QUESTION, build, *as_a_list_of_bins("items"), {"bpplib": bpplib}, judge=judge)
