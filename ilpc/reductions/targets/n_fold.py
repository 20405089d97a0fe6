"""An n-fold integer program: a brick for each bin, with the knapsack row as its local block and
the identity as its linking block."""

from collections.abc import Mapping
from typing import Any

from ilpc.formats.common.json_stream import Json
from ilpc.reductions.family import Instance
from ilpc.reductions.packing import from_json, sized_fault
from ilpc.reductions.target import Target, as_a_list_of_bins


def build(instance: Instance) -> dict[str, Json]:
    """The instance as JSON of an n-fold integer program, with a brick of variables for each bin.

    The local row fills a bin, and the linking rows fix the item counts.
    """
    return {
        "bricks": instance.bins,
        "variables": list(instance.counts),
        "linking": [{"terms": {name: 1}, "rhs": count} for name, count in instance.counts.items()],
        "local": [{"terms": dict(instance.sizes), "rhs": instance.capacity}],
    }


def judge(instance: Instance, written: Mapping[str, Any], solution: Any) -> str | None:
    """What is wrong with `solution` in the `written` n-fold program, or None."""
    (local,), linking = written["local"], written["linking"]
    if [row["terms"] for row in linking] != [{name: 1} for name in written["variables"]]:
        return "the linking block is not the identity"
    counts = {name: row["rhs"] for name, row in zip(written["variables"], linking, strict=True)}
    bricks = from_json(solution, "brick")
    return sized_fault(instance, bricks, written["bricks"], local["rhs"], local["terms"], counts)


_QUESTION = (
    "Are there integer bricks x ≥ 0 that each meet the local row, and together the linking rows?"
)
TARGET = Target(_QUESTION, build, *as_a_list_of_bins("brick"), judge=judge)
