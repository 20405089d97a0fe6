"""The `ilpc` command: arguments go in, and text or files come out, with an exit status.

>>> from click.testing import CliRunner
>>> from ilpc.cli import ilpc
>>> result = CliRunner().invoke(ilpc, ["solve", "-"], input="var x in 0..9; x^2 = 49")
>>> result.exit_code, result.stdout.splitlines()[:2]
(0, ['feasible', 'x = 7'])
"""

import gc
import os
from contextlib import suppress
from functools import partial
from typing import NoReturn

import click

from ilpc import __version__
from ilpc.cli.commands import Commands, outline
from ilpc.cli.status import BAD_INPUT, run_and_exit


class _Group(click.Group):
    """The group of ilpc's commands, which loads them late and turns errors into exit statuses."""

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the commands in the help without importing them."""
        click.Group(commands=list(map(outline, self.commands))).format_commands(ctx, formatter)

    def invoke(self, ctx: click.Context) -> NoReturn:
        """Run the chosen command, report its errors, and exit with its status."""
        run_and_exit(partial(super().invoke, ctx))


@click.group(
    cls=_Group,
    commands=Commands(),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="ilpc")
def ilpc() -> None:
    """An exact compiler for integer constraints.

    SPEC is a path (.ilpspec may be left off), - for standard input, the name of a bundled spec, or
    an .lp or .mps file.

    \b
    Examples:
      ilpc compile bin_packing --aggregate
      ilpc solve job_shop
      ilpc check bin_packing --against appendix_listed
      ilpc reduce formula.cnf --solve

    Exit status: 0 done, 1 a counterexample, 2 bad input or a limit, 3 undecided.
    """


def main() -> None:
    """Run the `ilpc` command on the process's arguments, and exit."""
    # A compile makes millions of objects and few cycles, and at the end all of them go anyway.
    gc.set_threshold(5_000_000, 100, 100)
    try:
        ilpc(prog_name="ilpc")
    except OSError as failure:
        # Click's own text, such as the help, could not be written.
        with suppress(OSError):
            click.echo(f"ilpc: error: {failure.strerror}", err=True)
        os._exit(BAD_INPUT)
    finally:
        gc.freeze()
