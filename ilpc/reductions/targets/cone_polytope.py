"""Cone and polytope intersection, in the form of Goemans and Rothvoss.

P = {(x, 1) ≥ 0 : s·x ≤ B} holds the configurations, and Q = {a} × [0, bins] the counts.
"""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from ilpc.engine.operators.comparison import RELATIONS
from ilpc.formats.common.json_stream import Json
from ilpc.reductions.family import Instance
from ilpc.reductions.packing import Bin, Packing, as_json, from_json, sized_fault
from ilpc.reductions.target import Target

# No item type has this name: a `#` in theirs is followed by a number.
_USED = "bins#"


def build(instance: Instance) -> dict[str, Json]:
    """The instance as JSON of two polytopes: P holds what fits one bin, and Q the item counts."""

    def row(terms: dict[str, Json], sense: str, rhs: Json) -> Json:
        return {"terms": terms, "sense": sense, "rhs": rhs}

    return {
        "coordinates": [*instance.counts, _USED],
        "P": [
            row(dict(instance.sizes), "<=", instance.capacity),
            row({_USED: 1}, "=", 1),
            *(row({name: 1}, ">=", 0) for name in instance.counts),
        ],
        "Q": [
            *(row({name: 1}, "=", count) for name, count in instance.counts.items()),
            row({_USED: 1}, ">=", 0),
            row({_USED: 1}, "<=", instance.bins),
        ],
    }


def from_packing(_: Instance, packing: Packing) -> Json:
    """The packing as a combination of points of P, each a bin with a last coordinate of 1."""
    return as_json([Bin(times, {**items, _USED: 1}) for times, items in packing], "point")


def to_packing(_: Instance, combination: Any) -> Packing:
    """The packing that a combination of points of P stands for."""
    points = from_json(combination, "point")
    return [Bin(times, {k: v for k, v in point.items() if k != _USED}) for times, point in points]


def judge(instance: Instance, written: Mapping[str, Any], solution: Any) -> str | None:
    """What is wrong with `solution` in the `written` polytopes P and Q, or None."""
    (load, *others), points = written["P"], from_json(solution, "point")
    total: Counter[str] = Counter()
    for number, (times, point) in enumerate(points, 1):
        if times and not all(_meets(point, row) for row in others):
            return f"the point of entry {number} is not in P"
        total.update({name: times * value for name, value in point.items()})
    if not all(_meets(total, row) for row in written["Q"]):
        return "the combination is not in Q"
    counts = {
        name: row["rhs"] for row in written["Q"] if row["sense"] == "=" for name in row["terms"]
    }
    bins, packing = written["Q"][-1]["rhs"], to_packing(instance, solution)
    return sized_fault(instance, packing, bins, load["rhs"], load["terms"], counts)


def _meets(point: Mapping[str, int], row: Mapping[str, Any]) -> bool:
    """Whether the point satisfies one written row of P or Q."""
    value = sum(scale * point.get(name, 0) for name, scale in row["terms"].items())
    return bool(RELATIONS[row["sense"]](value, row["rhs"]))


_QUESTION = "Is a point of Q a non-negative integer combination of integer points of P?"
TARGET = Target(_QUESTION, build, from_packing, to_packing, judge=judge)
