"""The commands. Each is a file here, which defines its `command` and has its help as docstring."""

from collections import UserDict
from importlib import import_module
from pathlib import Path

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
    source = Path(__file__).with_name(f"{name}.py").read_text(encoding="utf-8")
    return click.Command(name, help=source.split('"""', 2)[1])
