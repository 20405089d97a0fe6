"""Finds the modules of a package, so that adding a file is enough to add an entry to a table."""

import os
from collections.abc import Iterable, Iterator
from importlib import import_module
from types import ModuleType


def module_names(path: Iterable[str]) -> list[str]:
    """The sorted names of the public modules in a package's `__path__`. None is imported."""
    files = (os.path.splitext(file) for folder in path for file in os.listdir(folder))
    return sorted(
        stem for stem, kind in files if kind == ".py" and stem.isidentifier() and stem[0] != "_"
    )


def modules(package: str, path: Iterable[str]) -> Iterator[ModuleType]:
    """Import and yield each public module of a package, given its `__name__` and `__path__`."""
    return (import_module(f"{package}.{name}") for name in module_names(path))
