"""The exit statuses, and which of them each way of stopping has."""

import os
import sys
from collections.abc import Callable
from typing import NoReturn

import click

DONE, REFUTED, BAD_INPUT, UNDECIDED, INTERRUPTED = 0, 1, 2, 3, 130


def run_and_exit(work: Callable[[], int]) -> NoReturn:
    """Run `work`, and exit with its status. Whatever stops it becomes a message and a status."""
    try:
        status = _reporting(work)
    except KeyboardInterrupt:
        click.echo("\nilpc: interrupted", err=True)
        status = INTERRUPTED
    except BrokenPipeError:
        status = DONE
    from ilpc.dsl.base.meter import is_a_solver_running

    if is_a_solver_running():
        os._exit(status)  # It would crash as its library is unloaded. All output is flushed.
    sys.exit(status)


def _reporting(work: Callable[[], int]) -> int:
    """Run `work` and return its status. An error is printed, and decides the status."""
    from ilpc.cli.console import report
    from ilpc.dsl.base.errors import Diagnostic, IlpcError, InternalFault

    try:
        return work()
    except IlpcError as failure:
        report(*failure.diagnostics)
    except MemoryError:
        report(Diagnostic("out of memory", fix="try --factored, or smaller parameters"))
    except RecursionError:
        report(Diagnostic("the input is nested too deeply"))
    except TimeoutError:
        report(Diagnostic("undecided in the time allowed", fix="raise --timeout"))
        return UNDECIDED
    except InternalFault as failure:
        report(Diagnostic(f"internal fault: {failure}", notes=("no result was written",)))
        return REFUTED
    return BAD_INPUT
