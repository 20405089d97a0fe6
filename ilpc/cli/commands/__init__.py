"""The commands. Each is a file here, which defines its `command` and has its help as docstring.

A command takes a `Request` and its own options, writes its result, and returns the exit status.

>>> from ilpc.cli.commands import Commands
>>> sorted(Commands())
['check', 'compile', 'reduce', 'solve']
>>> Commands()["solve"].help.splitlines()[0]
'Find a solution or the optimum exactly, and check it against the spec.'
"""

import os
from collections import UserDict
from importlib import import_module
from typing import Any

import click

from ilpc.dsl.base.discovery import module_names


class Commands(UserDict[str, Any]):
    """The click commands by name. A command's file is imported only when it is asked for."""

    def __init__(self) -> None:
        """List the subcommands by the names of this package's files, without importing any."""
        super().__init__(dict.fromkeys(module_names(__path__)))

    def __getitem__(self, name: str) -> click.Command:
        """Import the file of the subcommand `name`, and return its click command."""
        if name not in self.data:
            raise KeyError(name)
        command: click.Command = import_module(f"{__name__}.{name}").command
        return command


def outline(name: str) -> click.Command:
    """A dummy click command with only the name and help text of the subcommand `name`.

    The help is read from the source file, so that `--help` loads no compiler.
    """
    with open(os.path.join(__path__[0], f"{name}.py"), encoding="utf-8") as source:
        return click.Command(name, help=source.read().split('"""', 2)[1])
