"""Everything that goes to standard error: errors, warnings and progress."""

import os
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

from ilpc.dsl.base.errors import Diagnostic
from ilpc.dsl.base.source import printable

_QUIET_SECONDS = 2.0
_SECONDS_A_LINE = 10.0
_STYLES = {
    r"(?<=: )error(?=:)": "bold red",
    r"(?<=: )warning(?=:)": "bold yellow",
    r"(?m)^ +(note|fix):": "bold cyan",
    r"(?m)(?<=\| ) *\^+$": "bold red",
}


def _is_terminal() -> bool:
    """Whether standard error is a terminal."""
    return sys.stderr is not None and sys.stderr.isatty()


def is_colourful() -> bool:
    """Whether standard error is a terminal on which colours are wanted."""
    return _is_terminal() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def report(*diagnostics: Diagnostic) -> None:
    """Print errors or warnings to standard error, in colour on a terminal."""
    for diagnostic in diagnostics:
        if is_colourful():
            _print_in_colour(diagnostic)
        else:
            _print(str(diagnostic))


def note(text: str) -> None:
    """Print a line to standard error, with control characters made visible."""
    _print(printable(text))


def hint(text: str) -> None:
    """Print a note if standard error is a terminal, so that scripts are not bothered by it."""
    if _is_terminal():
        note(f"ilpc: note: {text}")


def _print(text: str) -> None:
    """Print to standard error. If that fails, the result and the exit status stay the same."""
    try:
        if sys.stderr is not None:
            print(text, file=sys.stderr, flush=True)
    except OSError:
        send_to_devnull(sys.stderr)


def send_to_devnull(stream: TextIO) -> None:
    """Point a stream that has failed at the null device.

    Python would otherwise try to flush it again at exit, and complain.
    """
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _print_in_colour(diagnostic: Diagnostic) -> None:
    """Print an error or warning to standard error, with its source line syntax-highlighted."""
    from pygments import highlight
    from pygments.formatters import TerminalFormatter
    from rich.console import Console
    from rich.text import Text

    from ilpc.highlight import IlpspecLexer

    lexer = IlpspecLexer(stripnl=False, ensurenl=False)
    coloured = diagnostic.render(lambda line: highlight(line, lexer, TerminalFormatter()))
    text = Text.from_ansi(coloured)
    for pattern, style in _STYLES.items():
        text.highlight_regex(re.compile(pattern), style)
    Console(stderr=True).print(text, soft_wrap=True)


@contextmanager
def progress(doing: str) -> Iterator[Callable[[str], None]]:
    """Show on standard error what is going on, once the work has taken a while.

    Yields a function that changes the words. The display runs in a thread of its own, because a
    solver can hold the main one for minutes.
    """
    latest, started, done = [doing], time.monotonic(), threading.Event()

    def status() -> str:
        """The current progress message with the time since the start, such as `solving (12 s)`."""
        return f"{printable(latest[0])} ({time.monotonic() - started:.0f} s)"

    def show() -> None:
        """Until the work is done, show a spinner or else print a line now and then."""
        if not is_colourful():
            while not done.wait(_SECONDS_A_LINE):
                note(f"ilpc: {status()}")
        elif not done.wait(_QUIET_SECONDS):
            from rich.console import Console
            from rich.live import Live
            from rich.spinner import Spinner
            from rich.text import Text

            spinner = Spinner("dots", Text(status()))
            with Live(spinner, console=Console(stderr=True), transient=True, redirect_stdout=False):
                while not done.wait(0.2):
                    spinner.update(text=Text(status()))

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield lambda words: latest.__setitem__(0, words)
    finally:
        done.set()
        thread.join()
