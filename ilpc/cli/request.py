"""The arguments that every command has, and where its result goes."""

import sys
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import fields
from functools import cached_property
from pathlib import Path
from typing import Any

from ilpc.cli.console import progress, report, send_to_devnull
from ilpc.compiler.aggregate.digits import Method
from ilpc.compiler.model.system import Formulation
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import did_you_mean, error, warning
from ilpc.dsl.base.files import EXTENSION
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.source import Source
from ilpc.dsl.data.given import whole_number
from ilpc.formats.write import format_of
from ilpc.inputs import Inputs, open_spec
from ilpc.output import write_atomically

_REDUCTION_FORMATS = {".bpp": "bpplib", ".csp": "bpplib", ".svg": "svg"}


class Request:
    """The arguments that every command has: the spec, its values, the limits and the output."""

    def __init__(self, arguments: dict[str, Any]) -> None:
        """Remove and parse the arguments that all commands share, from click's `arguments`.

        They are SPEC, the method, the output, the limits, the `-D` values and the data files. The
        command's own options stay in the dict.
        """
        self.spec: str = arguments.pop("spec")
        self.given_method: Method | None = arguments.pop("method")
        self.method: Method = self.given_method or "tight"
        self.output: str | None = arguments.pop("output")
        self.limits = _read_limits(arguments.pop("limits"))
        self.definitions = assignments(arguments.pop("definitions"), "-D")
        self.inputs = Inputs.of(self.definitions, arguments.pop("data"), self.limits)

    @cached_property
    def source(self) -> Source:
        """The text of the SPEC argument, read on first use."""
        return open_spec(self.spec)

    def pipeline(self, formulation: Formulation = "small") -> Pipeline:
        """Compile the spec with the given values, and print its warnings."""
        pipeline = Pipeline(self.inputs.spec(self.source), self.method, self.limits, formulation)
        report(*pipeline.warnings)
        return pipeline

    def format(self, given: str | None, allowed: Sequence[str]) -> str:
        """The output format: `given`, or else the one for `-o`'s extension, or else `text`.

        The extension of a format that is not `allowed` is an error, and an unknown one gets a
        warning.
        """
        if given or not self.output:
            return given or "text"
        suffix = Path(self.output.removesuffix(".gz")).suffix.lower()
        found = format_of(self.output) or _REDUCTION_FORMATS.get(suffix)
        if found in allowed or suffix[1:] in allowed:
            return found or suffix[1:]
        fix = "name one with --format: " + ", ".join(allowed)
        if found:
            message = f"this command does not write {found}, which `{suffix}` stands for"
            raise error(message, fix=fix)
        if suffix not in ("", ".out", ".log", EXTENSION):
            report(warning(f"`{suffix}` stands for no format, so this writes text", fix=fix))
        return "text"

    @property
    def is_on_terminal(self) -> bool:
        """Whether the result goes to a terminal, not to a file or a pipe."""
        return not self.output and sys.stdout is not None and sys.stdout.isatty()

    def emit(self, pieces: Iterable[str]) -> None:
        """Write the result to the `-o` file, or else to standard output."""
        if self.output:
            with progress(f"writing {self.output}"):
                write_atomically(self.output, pieces)
        else:
            print_pieces(pieces)


def print_pieces(pieces: Iterable[str]) -> None:
    """Write text to standard output, in UTF-8 whatever the locale, so that bytes never vary."""
    if sys.stdout is None:
        raise error("cannot write the output: standard output is closed", fix="use -o FILE")
    is_interactive = sys.stdout.isatty()
    try:
        for piece in paced(pieces):
            sys.stdout.buffer.write(piece.encode(errors="replace"))
            if is_interactive:
                sys.stdout.buffer.flush()
        sys.stdout.buffer.flush()
    except TimeoutError:
        raise
    except OSError as failure:
        send_to_devnull(sys.stdout)
        if isinstance(failure, BrokenPipeError):
            raise
        raise error(f"cannot write the output: {failure.strerror}") from None


def assignments(pairs: Sequence[str], flag: str) -> dict[str, str]:
    """Split the `NAME=VALUE` arguments of `flag` into a mapping from names to text."""
    found = {}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if not equals or not name.strip():
            raise error(f"{flag} takes NAME=VALUE, not `{pair[:60]}`")
        found[unicodedata.normalize("NFC", name.strip())] = value
    return found


def _read_limits(pairs: Sequence[str]) -> Limits:
    """The limits, as changed by the `NAME=N` arguments of `--limit`."""
    known = [field.name for field in fields(Limits)]
    values = {}
    for name, text in assignments(pairs, "--limit").items():
        name = name.replace("-", "_")
        if name not in known:
            note = "the limits are: " + ", ".join(known)
            raise error(f"there is no limit `{name}`", None, did_you_mean(name, known), [note])
        values[name] = int(min(max(whole_number(text, f"--limit {name}"), 0), 10**18))
    return Limits(**values)
