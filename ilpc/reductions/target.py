"""What a target problem provides."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ilpc.formats.common.json_stream import Json
from ilpc.reductions.family import Instance
from ilpc.reductions.packing import Packing


@dataclass(frozen=True)
class Target:
    """A problem that bin packing is equivalent to, instance by instance.

    `build` gives the fields of its JSON. `from_packing` and `to_packing` carry a solution there and
    back; what comes back is verified, so it need not be. `formats` adds writers beside JSON.
    `judge` gets what `build` wrote for one instance, and a solution. It says what is wrong with
    that solution there, or None. Without one, nothing shows that `build` is right.
    """

    question: str
    build: Callable[[Instance], Mapping[str, Json]]
    from_packing: Callable[[Instance, Packing], Json]
    to_packing: Callable[[Instance, Any], Packing]
    formats: Mapping[str, Callable[[Instance], Iterable[str]]] = field(default_factory=dict)
    judge: Callable[[Instance, Mapping[str, Any], Any], str | None] | None = None
