"""Makes a table of a folder, so that a new entry is a new file and nothing else."""

import os
from collections.abc import Iterable, Iterator
from importlib import import_module
from types import ModuleType


def module_names(path: Iterable[str]) -> list[str]:
    """Those of a package with this `__path__`, in order. None of them is loaded."""
    files = (os.path.splitext(file) for folder in path for file in os.listdir(folder))
    return sorted(
        stem for stem, kind in files if kind == ".py" and stem.isidentifier() and stem[0] != "_"
    )


def modules(package: str, path: Iterable[str]) -> Iterator[ModuleType]:
    return (import_module(f"{package}.{name}") for name in module_names(path))
