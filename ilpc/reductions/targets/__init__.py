"""The target problems, a file each, and the plug-ins that add to them.

A bin packing instance goes in, and the fields of an equivalent instance of the target come out.

>>> from ilpc import reduce_file
>>> from ilpc.reductions.targets import find_target
>>> instance = reduce_file("three_partition").family.instance({})
>>> written = find_target("scheduling").build(instance)
>>> list(written), written["machines"]
(['machines', 'makespan', 'jobs'], 2)
"""

from importlib import import_module
from importlib.metadata import entry_points

from ilpc.dsl.base.discovery import module_names
from ilpc.dsl.base.errors import did_you_mean, error
from ilpc.reductions.target import Target

ENTRY_POINT_GROUP = "ilpc.targets"
# Not a `Target`, since the general route reaches it before there is a bin packing instance.
SUBSET_SUM = "subset-sum"


def _built_in() -> dict[str, str]:
    """The module of each built-in target, by the target's name."""
    return {name.replace("_", "-"): f"{__name__}.{name}" for name in module_names(__path__)}


def target_names() -> list[str]:
    """The names of all targets, built in or plugged in, sorted."""
    return sorted({*_built_in(), *entry_points(group=ENTRY_POINT_GROUP).names})


def find_target(name: str) -> Target:
    """Load the built-in target or the plug-in of this name. An unknown name is an error."""
    if name in _built_in():
        found = import_module(_built_in()[name]).TARGET
    elif name in target_names():
        try:
            found = entry_points(group=ENTRY_POINT_GROUP)[name].load()
        except Exception as failure:
            raise error(f"the plug-in for `{name}` does not load: {failure!r}") from failure
    else:
        if name == SUBSET_SUM:
            raise error(f"a packing does not go to {name}", fix="leave out --to")
        known = [*target_names(), SUBSET_SUM]
        note = "the targets are: " + ", ".join(known)
        raise error(f"unknown target `{name}`", None, did_you_mean(name, known), [note])
    if not isinstance(found, Target):
        raise error(f"the plug-in for `{name}` must name an `ilpc.reductions.Target`")
    return found
