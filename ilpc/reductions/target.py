"""What a target problem provides."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ilpc.formats.common.json_stream import Json
from ilpc.reductions.family import Instance
from ilpc.reductions.packing import Packing, as_json, from_json

_FromPacking = Callable[[Instance, Packing], Json]
_ToPacking = Callable[[Instance, Any], Packing]


@dataclass(frozen=True)
class Target:
    """A problem that bin packing is equivalent to, instance by instance.

    `build` gives the fields of its JSON. `from_packing` and `to_packing` carry a solution there and
    back; what comes back is verified, so it need not be. `formats` adds writers beside JSON.
    `judge` gets what `build` wrote for one instance, and a solution. It says what is wrong with
    that solution there, or None. Without one, nothing shows that `build` is right. A target
    that reads `Instance.configurations` says so by `lists_full_bins`.
    """

    question: str
    build: Callable[[Instance], Mapping[str, Json]]
    from_packing: _FromPacking
    to_packing: _ToPacking
    formats: Mapping[str, Callable[[Instance], Iterable[str]]] = field(default_factory=dict)
    judge: Callable[[Instance, Mapping[str, Any], Any], str | None] | None = None
    lists_full_bins: bool = False


def by_name(entries: Iterable[Mapping[str, Any]], key: str) -> dict[str, Any]:
    """The field `key` of each of these JSON objects, by the object's `name`."""
    return {entry["name"]: entry[key] for entry in entries}


def as_a_list_of_bins(key: str) -> tuple[_FromPacking, _ToPacking]:
    """Two functions that turn a packing into a JSON list of bins, and such a list into a packing.

    Each bin has its items under `key`. They serve as a target's `from_packing` and `to_packing`.
    """
    return lambda _, packing: as_json(packing, key), lambda _, bins: from_json(bins, key)
