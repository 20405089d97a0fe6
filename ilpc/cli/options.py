"""The options that several commands have."""

import re
import shlex
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeAlias

import click

from ilpc.cli.request import Request
from ilpc.compiler.aggregate.digits import METHODS
from ilpc.compiler.model.system import FORMULATIONS, STAGES, Formulation, Stage
from ilpc.dsl.base.errors import error
from ilpc.dsl.base.files import FilesRead
from ilpc.dsl.base.source import printable

# A command's function, which returns the exit status.
Work: TypeAlias = Callable[..., int]
Option: TypeAlias = Callable[[Work], Work]


def _refuse_strays(_: click.Context, __: click.Parameter, strays: tuple[str, ...]) -> None:
    """Refuse an extra argument, and suggest the `-D` or `--data` that may be missing."""
    for stray in strays:
        flag = "-D" if re.fullmatch(r"\w+=[^.]*", stray) else "--data"
        quoted = printable(shlex.quote(stray))
        raise click.UsageError(f"Got unexpected extra argument ({quoted}). Try: {flag} {quoted}")


_OF_A_REQUEST = (
    click.argument("spec"),
    click.argument("strays", nargs=-1, metavar="", expose_value=False, callback=_refuse_strays),
    click.option("-D", "definitions", multiple=True, metavar="NAME=VALUE", help="Set a parameter."),
    click.option(
        "--data",
        multiple=True,
        metavar="[NAME=]FILE",
        help="Read parameters and sets from JSON, CSV, TSV, .dzn or a DIMACS graph.",
    ),
    click.option(
        "--method",
        type=click.Choice(METHODS),
        help="How rows are aggregated.  [default: tight; with --symbolic, paper]",
    ),
    click.option(
        "--limit",
        "limits",
        multiple=True,
        metavar="NAME=N",
        help="Change a limit: nesting, rows, columns, terms, steps, bits or row_bytes.",
    ),
    click.option("-o", "--output", metavar="PATH", help="Write here, not to standard output."),
)


def stacked(*options: Option) -> Option:
    """One decorator that adds all these click options, in this order."""

    def decorate(work: Work) -> Work:
        """Add all the options to the command's function `work`, and return it."""
        for option in reversed(options):
            work = option(work)
        return work

    return decorate


def with_request(work: Work) -> Work:
    """Decorate a command's function with the arguments that all commands share, such as SPEC.

    The function gets them bundled in a `Request`, as its first argument.
    """

    @wraps(work)
    def run(**arguments: Any) -> int:
        """Make the `Request`, and run the command with its inputs guarded against overwriting."""
        if arguments["output"] == "-":
            arguments["output"] = None
        with FilesRead(arguments["output"]).guarded():
            request = Request(arguments)
            return work(request, **arguments)

    return stacked(*_OF_A_REQUEST)(run)


def stage_options(verb: str) -> Option:
    """The options `--stage` and `--aggregate`. `chosen_stage` makes one stage of the two."""
    return stacked(
        click.option(
            "--stage", type=click.Choice(STAGES), help=f"The stage to {verb}.  [default: equality]"
        ),
        click.option("--aggregate", is_flag=True, help="The same as --stage knapsack."),
    )


def chosen_stage(stage: Stage | None, aggregate: bool) -> Stage | None:
    """The stage that `--stage` and `--aggregate` ask for, or None. A conflict is an error."""
    if aggregate and stage not in (None, "knapsack"):
        raise error(f"--aggregate is --stage knapsack, so it cannot go with --stage {stage}")
    return "knapsack" if aggregate else stage


def formulation_option(default: str) -> Option:
    """The option `--formulation`, whose help describes the default by these words."""
    words = "Few columns and large numbers, or small numbers and a tight relaxation."
    return click.option(
        "--formulation", type=click.Choice(FORMULATIONS), help=f"{words}  [default: {default}]"
    )


def default_formulation(stage: Stage | None, is_for_a_solver: bool) -> Formulation:
    """The formulation if none is named: strong for a solver, but not at the knapsack stage."""
    return "strong" if is_for_a_solver and stage != "knapsack" else "small"


nonzero_option = click.option(
    "--nonzero", is_flag=True, help="Show only the values that are not 0."
)


def format_option(*formats: str) -> Option:
    """The click option `--format`, with these formats to choose from."""
    return click.option(
        "--format", type=click.Choice(formats), help="[default: by -o's extension, else text]"
    )


def timeout_option(default: float | None) -> Option:
    """The click option `--timeout`, in seconds. A `default` of None means no time limit."""

    def in_range(_: click.Context, __: click.Parameter, seconds: float | None) -> float | None:
        """Refuse a timeout that is negative, huge or not a number."""
        if seconds is not None and not 0 <= seconds <= 1e9:
            raise click.BadParameter("give a number of seconds, from 0 to 10^9")
        return seconds

    shown = f"  [default: {default}]" if default else ""
    return click.option(
        "--timeout", type=float, callback=in_range, default=default, metavar="SECONDS",
        help=f"Give up after this long, with status 3.{shown}",
    )  # fmt: skip
