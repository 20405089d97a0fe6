"""The command line. This module only declares it; each command's work loads when it runs."""

import gc
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, NoReturn, TypeVar

import click

from ilpc import __version__

Command = TypeVar("Command", bound=Callable[..., Any])
_STAGES = click.Choice(["linear", "equality", "knapsack"])
_TEXT_OR_JSON = click.Choice(["text", "json"])
_DONE, _FAULT, _BAD_INPUT, _UNDECIDED, _INTERRUPTED = 0, 1, 2, 3, 130


def _common_options(command: Command) -> Command:
    options = [
        click.argument("spec"),
        click.option(
            "-D", "definitions", multiple=True, metavar="NAME=VALUE", help="Set a parameter."
        ),
        click.option(
            "--data",
            multiple=True,
            metavar="FILE.json",
            help="Read parameters and tables from a file.",
        ),
        click.option(
            "--method",
            type=click.Choice(["tight", "paper"]),
            help="How rows are aggregated.  [default: tight]",
        ),
        click.option(
            "--limit",
            "limits",
            multiple=True,
            metavar="NAME=N",
            help="Change a limit: nesting, rows, columns, terms, steps, bits or row_bytes.",
        ),
        click.option("-o", "--output", metavar="PATH", help="Write here, not to standard output."),
    ]
    for option in reversed(options):
        command = option(command)
    return command


def _timeout(default: float | None) -> Callable[[Command], Command]:
    def in_range(_: click.Context, __: click.Parameter, seconds: float | None) -> float | None:
        if seconds is not None and not 0 <= seconds <= 1e9:
            raise click.BadParameter("give a number of seconds, from 0 to 10^9")
        return seconds

    return click.option(
        "--timeout", type=float, callback=in_range, default=default, metavar="SECONDS",
        help="Give up after this long, with status 3." + f"  [default: {default}]" * bool(default),
    )  # fmt: skip


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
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


@ilpc.command("compile")
@_common_options
@click.option("--stage", type=_STAGES, help="The stage to write.  [default: equality]")
@click.option("--aggregate", is_flag=True, help="The same as --stage knapsack.")
@click.option("--factored", is_flag=True, help="Write the knapsack row as its digits only.")
@click.option("--symbolic", is_flag=True, help="Leave the parameters as symbols.")
@click.option(
    "--format",
    type=click.Choice(["text", "json", "latex", "lp", "mps", "smt2"]),
    help="[default: by -o's extension, else text]",
)
@click.option("--document", is_flag=True, help="Write a whole LaTeX document, not a fragment.")
@_timeout(None)
def compile_command(**arguments: Any) -> None:
    """Compile a spec to linear rows, to equations, or to one knapsack row.

    \b
    Examples:
      ilpc compile select --stage linear
      ilpc compile bin_packing -D n=64 --aggregate --factored -o row.json
      ilpc compile bin_packing --symbolic --document -o appendix.tex
    """
    _run("compiling", arguments)


@ilpc.command("solve")
@_common_options
@click.option("--stage", type=_STAGES, help="The stage to solve.  [default: equality]")
@click.option("--aggregate", is_flag=True, help="The same as --stage knapsack.")
@click.option("--all", "every", is_flag=True, help="List every solution, whatever the objective.")
@click.option("--count", is_flag=True, help="Print only the number of solutions.")
@click.option("--format", type=_TEXT_OR_JSON, help="[default: by -o's extension, else text]")
@_timeout(None)
def solve_command(**arguments: Any) -> None:
    """Find a solution or the optimum exactly, and check it against the spec.

    \b
    Examples:
      ilpc solve factoring -D N=10403
      ilpc solve bin_packing -D n=16 --stage knapsack --count
    """
    _run("solving", arguments)


@ilpc.command("check")
@_common_options
@click.option("--against", metavar="OTHER", help="Compare with another spec, on shared variables.")
@click.option("--format", type=_TEXT_OR_JSON, help="[default: by -o's extension, else text]")
@_timeout(300)
def check_command(**arguments: Any) -> None:
    """Prove each stage one to one with the spec, and test its claims and its pack block.

    SPEC may also be a row or a family stored as JSON. A list after -D checks each value in turn.

    \b
    Examples:
      ilpc check bin_packing -D n=2,4,8,16
      ilpc check model.ilpspec --against by_hand.lp
      ilpc check row.json
    """
    _run("checking", arguments)


@ilpc.command("reduce")
@_common_options
@click.option(
    "--to",
    metavar="TARGET",
    help="bin-packing (the default), multiple-knapsack, scheduling, cone-polytope, n-fold, "
    "configuration-ilp, multidim-knapsack, or a plug-in.",
)
@click.option("--encoding", type=click.Choice(["compact", "paper"]), help="[default: compact]")
@click.option("--factored", is_flag=True, help="Keep the sizes as digits.")
@click.option("--guess", "guesses", multiple=True, metavar="NAME=VALUE", help="Pick one instance.")
@click.option("--solve", is_flag=True, help="Find a packing, verify it and decode it.")
@click.option(
    "--from-numbers", is_flag=True, help="Solve from the instance alone, with no SAT solver."
)
@click.option("--packing", metavar="FILE.json", help="Verify and decode a saved packing.")
@click.option("--format", metavar="FORMAT", help="text, json, bpplib, or for a packing svg.")
@_timeout(None)
def reduce_command(**arguments: Any) -> None:
    """Reduce a DIMACS formula, or a spec with a pack block, to bin packing.

    \b
    Examples:
      ilpc reduce formula.cnf -o family.json
      ilpc reduce formula.cnf --guess 'chi[1]=2' --guess 'chi[2]=1' --format bpplib
      ilpc reduce formula.cnf --solve -o packing.svg
      ilpc reduce three_partition --to scheduling
    """
    _run("reducing", arguments)


def _run(work: str, arguments: dict[str, Any]) -> NoReturn:
    """Run a command's work, and turn whatever stops it into a message and an exit status."""
    try:
        status = _reporting(work, arguments)
    except KeyboardInterrupt:
        click.echo("\nilpc: interrupted", err=True)
        status = _INTERRUPTED
    except BrokenPipeError:
        status = _DONE
    from ilpc.dsl.meter import is_a_solver_running

    if is_a_solver_running():
        os._exit(status)  # It would crash as its library is unloaded. All output is flushed.
    sys.exit(status)


def _reporting(work: str, arguments: dict[str, Any]) -> int:
    from ilpc.cli.console import report
    from ilpc.cli.request import Request
    from ilpc.dsl.errors import Diagnostic, IlpcError, InternalFault
    from ilpc.dsl.files import FilesRead

    if arguments["output"] == "-":
        arguments["output"] = None
    try:
        with FilesRead(arguments["output"]).guarded():
            request = Request(*(arguments.pop(name) for name in Request.ARGUMENTS))
            return int(import_module(f"{__name__}.{work}").run(request, **arguments))
    except IlpcError as failure:
        report(*failure.diagnostics)
    except MemoryError:
        report(Diagnostic("out of memory", fix="try --factored, or smaller parameters"))
    except RecursionError:
        report(Diagnostic("the input is nested too deeply"))
    except TimeoutError:
        report(Diagnostic("undecided in the time allowed", fix="raise --timeout"))
        return _UNDECIDED
    except InternalFault as failure:
        report(Diagnostic(f"internal fault: {failure}", notes=("no result was written",)))
        return _FAULT
    return _BAD_INPUT


def main() -> None:
    # A compile makes millions of objects and few cycles, and at the end all of them go anyway.
    gc.set_threshold(5_000_000, 100, 100)
    try:
        ilpc(prog_name="ilpc")
    except OSError as failure:
        # Click's own text, such as the help, could not be written.
        with suppress(OSError):
            click.echo(f"ilpc: error: {failure.strerror}", err=True)
        os._exit(_BAD_INPUT)
    finally:
        gc.freeze()
