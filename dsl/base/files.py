"""The one place that finds and reads input files, and that records which they were."""

import bz2
import gzip
import io
import lzma
import os
import stat
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ilpc import specs
from ilpc.dsl.base.errors import did_you_mean, error
from ilpc.dsl.base.source import Source, Span

EXTENSION = ".ilpspec"
BUNDLED = Path(specs.__file__).parent
LIBRARY = BUNDLED / "lib"
_UNPACKERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}
_MOST_UNPACKED_BYTES = 2**30


@dataclass
class FilesRead:
    """A record of the input files that a run has read, so that no output overwrites one.

    Each of `files` is a path or a file descriptor. If the path of the `output` is known, a clash
    shows before any work is done.
    """

    output: str | None = None
    files: list[str | int] = field(default_factory=list)

    @contextmanager
    def guarded(self) -> Iterator["FilesRead"]:
        """A context that records each input file that is read, so that no output overwrites it.

        The files are recorded in this object, and `protect_inputs` checks an output against them.
        """
        token = _FILES_READ.set(self)
        try:
            yield self
        finally:
            _FILES_READ.reset(token)


_FILES_READ: ContextVar[FilesRead | None] = ContextVar("files_read", default=None)


def protect_inputs(output: str, span: Span | None = None) -> None:
    """Raise an error if writing to the path `output` would overwrite a file that was read."""
    record = _FILES_READ.get() or FilesRead()
    for file in record.files:
        with suppress(OSError, ValueError):
            found = os.stat(file)
            # As the writer finds it: `absent/../input` is the input.
            target = os.stat(os.path.realpath(output))
            if stat.S_ISREG(found.st_mode) and os.path.samestat(found, target):
                fix = "write to another file"
                raise error(f"{output} is an input, and would be lost", span, fix)


def read_source(path: str | Path, span: Span | None = None) -> Source:
    """Read an input file's text, unpacking it if it is compressed. `-` is standard input.

    The file is recorded as an input. An error points at `span`, where the file was asked for.
    """
    from_stdin = path == "-"
    name = "<stdin>" if from_stdin else str(path)
    if from_stdin and sys.stdin is None:
        raise error("cannot read standard input: it is closed", span)
    try:
        if record := _FILES_READ.get():
            record.files.append(0 if from_stdin else os.path.realpath(path))
            if record.output:
                protect_inputs(record.output, span)
        data = sys.stdin.buffer.read() if from_stdin else Path(path).read_bytes()
        for mark, unpacked in _UNPACKERS.items():
            if data.startswith(mark):
                data = unpacked(io.BytesIO(data)).read(_MOST_UNPACKED_BYTES + 1)
                if len(data) > _MOST_UNPACKED_BYTES:
                    raise error(f"{name} unpacks to more than 1 GiB", span, "unpack it first")
    except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError) as failure:
        reason = getattr(failure, "strerror", None) or failure
        raise error(f"cannot read {name}: {reason}", span) from None
    return Source.from_bytes(data, name, None if from_stdin else Path(path))


def find_spec(
    name: str | Path, beside: Path = Path(), bundled: Path = BUNDLED, span: Span | None = None
) -> str | Path:
    """The path of the spec called `name`, with or without its extension, or else an error.

    The user's folder `beside` is searched before the folder `bundled`. `-` is returned as it is.
    """
    if name == "-":
        return name
    folders = [beside, bundled] if len(Path(name).parts) == 1 else [beside]
    for folder in folders:
        for candidate in (folder / name, folder / f"{name}{EXTENSION}"):
            if os.path.exists(candidate) and not os.path.isdir(candidate):
                return candidate
    nearby = spec_names((beside / name).parent) + spec_names(bundled)
    fix = did_you_mean(Path(name).name.removesuffix(EXTENSION), nearby)
    listing = "bundled: " + ", ".join(spec_names(bundled))
    raise error(f"no file or bundled spec is called `{name}`", span, fix, [listing])


def is_in_the_library(source: Source) -> bool:
    """Whether `source` is a file in `specs/lib`, the library of gadgets that comes with ilpc."""
    return source.path is not None and source.path.parent == LIBRARY


def spec_names(folder: Path) -> list[str]:
    """The sorted names of the spec files in `folder`, without their extension."""
    try:
        return sorted(path.stem for path in folder.glob(f"*{EXTENSION}"))
    except (OSError, ValueError):
        return []
