"""Cone and polytope intersection, in the form of Goemans and Rothvoss.

P = {(x, 1) ≥ 0 : s·x ≤ B} holds the configurations, and Q = {a} × [0, bins] the counts.
"""

from typing import Any

from ilpc.formats.common.json_stream import Json
from ilpc.reductions.family import Instance
from ilpc.reductions.packing import Bin, Packing, as_json, from_json
from ilpc.reductions.target import Target

# No item type has this name: a `#` in theirs is followed by a number.
_USED = "bins#"


def build(instance: Instance) -> dict[str, Json]:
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
    return as_json([Bin(times, {**items, _USED: 1}) for times, items in packing], "point")


def to_packing(_: Instance, combination: Any) -> Packing:
    points = from_json(combination, "point")
    return [Bin(times, {k: v for k, v in point.items() if k != _USED}) for times, point in points]


TARGET = Target(
    "Is a point of Q a non-negative integer combination of integer points of P?",
    build,
    from_packing,
    to_packing,
)
