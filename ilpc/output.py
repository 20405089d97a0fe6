"""The one place that writes files: whole or not at all, and never over an input."""

import gzip
import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import IO

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.files import protect_inputs
from ilpc.dsl.base.meter import OutOfTime, paced

_DESCRIPTOR = re.compile(r"(?:/dev|/proc/(\d+)(?:/task/\d+)?)/fd/(\d{1,9})")
_MOST_LINKS = 40
_STANDARD_OUTPUT, _STANDARD_ERROR = 1, 2


def write_atomically(path: str | os.PathLike[str], pieces: Iterable[str]) -> None:
    """Write the text `pieces` to `path`, compressed if its name ends in `.gz`.

    If anything fails, whatever was at `path` is still there.
    """
    name = os.fspath(path)
    compress = name.endswith(".gz")
    protect_inputs(name)
    try:
        real = _follow_links(name)
        if stream := _open_in_place(real):
            with stream:
                _write(stream, pieces, compress)
        else:
            _replace_file(Path(real), pieces, compress)
    except (BrokenPipeError, OutOfTime):
        raise
    except OSError as failure:
        raise error(f"cannot write {name}: {failure.strerror}") from None


def _follow_links(name: str) -> str:
    """The path that `name` leads to once its symbolic links are resolved.

    The link of an open file descriptor, such as `/dev/fd/1`, is not followed.
    """
    for _ in range(_MOST_LINKS):
        folder, last = os.path.split(name)
        name = os.path.join(os.path.realpath(folder), last)
        if _DESCRIPTOR.fullmatch(name) or not os.path.islink(name):
            return name
        name = os.path.join(os.path.dirname(name), os.readlink(name))
    raise OSError(0, "its links form a loop")


def _open_in_place(real: str) -> IO[bytes] | None:
    """Open the path `real` for direct writing if it must not be replaced by a new file; else None.

    That is so for a descriptor, a pipe, a device, and a file that is open already, perhaps for
    appending.
    """
    named = _DESCRIPTOR.fullmatch(real)
    descriptor = int(named[2]) if named and named[1] in (None, str(os.getpid())) else None
    if not named:
        for held in (*_appending_descriptors(), _STANDARD_ERROR, _STANDARD_OUTPUT):
            with suppress(OSError):
                if os.path.samestat(os.stat(real), os.fstat(held)):
                    descriptor = held
    if descriptor is not None:
        for buffered in filter(None, (sys.stdout, sys.stderr)):
            buffered.flush()
        return open(descriptor, "wb", closefd=False)
    is_special = real.endswith(os.sep) or (os.path.exists(real) and not os.path.isfile(real))
    return open(real, "ab") if named or is_special else None


def _appending_descriptors() -> Iterator[int]:
    """The descriptors that are open for appending, on a system that can tell."""
    with suppress(ImportError, OSError):
        import fcntl

        for descriptor in map(int, os.listdir("/dev/fd")):
            with suppress(OSError):
                if fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_APPEND:
                    yield descriptor


def _replace_file(real: Path, pieces: Iterable[str], compress: bool) -> None:
    """Write the pieces to a scratch file beside `real`, and then rename that to `real`."""
    scratch = real.with_name(f".ilpc-{os.urandom(6).hex()}.tmp")
    try:
        with scratch.open("xb") as stream:
            _write(stream, pieces, compress)
        if real.exists():
            shutil.copymode(real, scratch)
        scratch.replace(real)
    finally:
        scratch.unlink(missing_ok=True)


def _write(stream: IO[bytes], pieces: Iterable[str], compress: bool) -> None:
    """Write the pieces to `stream` as UTF-8, through gzip if `compress`."""
    # With no name and no time in its header, the same text gives the same bytes.
    with gzip.GzipFile("", "wb", 6, stream, 0) if compress else nullcontext(stream) as target:
        target.writelines(piece.encode(errors="replace") for piece in paced(pieces))
