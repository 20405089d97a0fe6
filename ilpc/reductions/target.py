"""What a target problem provides, and how targets are found."""

import pkgutil
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from importlib.metadata import entry_points
from typing import Any

from ilpc.compiler.formats.json_stream import Json
from ilpc.dsl.errors import did_you_mean, error
from ilpc.reductions import targets
from ilpc.reductions.family import Instance
from ilpc.reductions.packing import Packing

ENTRY_POINT_GROUP = "ilpc.targets"


@dataclass(frozen=True)
class Target:
    """A problem that bin packing is equivalent to, instance by instance.

    `build` gives the fields of its JSON. `from_packing` and `to_packing` carry a solution there and
    back; what comes back is verified, so it need not be. `formats` adds writers beside JSON.
    """

    question: str
    build: Callable[[Instance], Mapping[str, Json]]
    from_packing: Callable[[Instance, Packing], Json]
    to_packing: Callable[[Instance, Any], Packing]
    formats: Mapping[str, Callable[[Instance], Iterable[str]]] = field(default_factory=dict)


def _built_in() -> dict[str, str]:
    modules = pkgutil.iter_modules(targets.__path__)
    return {each.name.replace("_", "-"): f"{targets.__name__}.{each.name}" for each in modules}


def target_names() -> list[str]:
    return sorted({*_built_in(), *entry_points(group=ENTRY_POINT_GROUP).names})


def find_target(name: str) -> Target:
    if name in _built_in():
        found = import_module(_built_in()[name]).TARGET
    elif name in target_names():
        try:
            found = entry_points(group=ENTRY_POINT_GROUP)[name].load()
        except Exception as failure:
            raise error(f"the plug-in for `{name}` does not load: {failure!r}") from failure
    else:
        note = "the targets are: " + ", ".join(target_names())
        raise error(f"unknown target `{name}`", None, did_you_mean(name, target_names()), [note])
    if not isinstance(found, Target):
        raise error(f"the plug-in for `{name}` must name an `ilpc.reductions.Target`")
    return found
