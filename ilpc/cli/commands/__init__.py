"""The commands. Each is a file here, which defines its `command` and has its help as docstring."""

import os
from collections import UserDict
from importlib import import_module

import click

from ilpc.dsl.base.discovery import module_names


class Commands(UserDict[str, click.Command]):
    """`data` holds outlines, so that `ilpc --help` loads no command and waits for no compiler."""

    def __init__(self) -> None:
        super().__init__({name: _outline(name) for name in module_names(__path__)})

    def __getitem__(self, name: str) -> click.Command:
        if name not in self.data:
            raise KeyError(name)
        command: click.Command = import_module(f"{__name__}.{name}").command
        return command


def _outline(name: str) -> click.Command:
    """Its name and its help alone."""
    with open(os.path.join(__path__[0], f"{name}.py"), encoding="utf-8") as source:
        return click.Command(name, help=source.read().split('"""', 2)[1])
