"""The configuration ILP: a variable for each way to fill a bin exactly."""

from collections.abc import Mapping
from typing import Any

from ilpc.formats.common.json_stream import Json
from ilpc.reductions.family import Instance
from ilpc.reductions.packing import from_uses, uses_of, whole
from ilpc.reductions.target import Target


def build(instance: Instance) -> dict[str, Json]:
    """The instance as JSON of an integer program, with a variable for each way to fill a bin.

    One equation fixes the number of bins, and one the count of each item type.
    """
    columns = {f"use[{at}]": items for at, items in enumerate(instance.configurations)}
    rows: list[Json] = [{"label": "bins", "terms": dict.fromkeys(columns, 1), "rhs": instance.bins}]
    for name, count in instance.counts.items():
        terms = {use: items[name] for use, items in columns.items() if name in items}
        rows.append({"label": name, "terms": terms, "rhs": count})
    return {"variables": list(columns), "rows": rows}


def judge(_: Instance, written: Mapping[str, Any], solution: Any) -> str | None:
    """What is wrong with `solution` in the `written` configuration ILP, or None."""
    values = dict(zip(written["variables"], map(whole, solution), strict=True))
    if min(values.values(), default=0) < 0:
        return "a variable is negative"
    for row in written["rows"]:
        if sum(scale * values[name] for name, scale in row["terms"].items()) != row["rhs"]:
            return f"it breaks the row `{row['label']}`"
    return None


_QUESTION = "Have the equations a non-negative integer solution?"
TARGET = Target(_QUESTION, build, uses_of, from_uses, judge=judge, lists_full_bins=True)
