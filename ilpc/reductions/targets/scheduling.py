"""Makespan on identical machines: a bin is a machine, an item a job, the capacity a deadline."""

from collections.abc import Mapping
from typing import Any

from ilpc.formats.common.json_stream import Json
from ilpc.reductions.family import Instance
from ilpc.reductions.packing import from_json, sized_fault
from ilpc.reductions.target import Target, as_a_list_of_bins, by_name


def build(instance: Instance) -> dict[str, Json]:
    """The instance as JSON of makespan scheduling: a machine for each bin, a job for each item."""
    jobs: list[Json] = [
        {"name": name, "time": size, "count": instance.counts[name]}
        for name, size in instance.sizes.items()
    ]
    return {"machines": instance.bins, "makespan": instance.capacity, "jobs": jobs}


def judge(instance: Instance, written: Mapping[str, Any], solution: Any) -> str | None:
    """What is wrong with `solution` in the `written` scheduling instance, or None."""
    sizes, counts = by_name(written["jobs"], "time"), by_name(written["jobs"], "count")
    machines = from_json(solution, "jobs")
    return sized_fault(instance, machines, written["machines"], written["makespan"], sizes, counts)


_QUESTION = "Can the machines finish every job within the makespan?"
TARGET = Target(_QUESTION, build, *as_a_list_of_bins("jobs"), judge=judge)
