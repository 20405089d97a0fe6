"""Writes files whole or not at all."""

import gzip
import os
import shutil
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import IO

from ilpc.dsl.errors import error


def write_atomically(path: str | os.PathLike[str], pieces: Iterable[str]) -> None:
    """If anything fails, whatever was at `path` is still there. A name in `.gz` is compressed."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            # A pipe or a device cannot be replaced.
            with target.open("wb") as stream:
                _write(stream, pieces, compress=False)
            return
        real = target.resolve()
        scratch = real.with_name(f".ilpc-{os.urandom(6).hex()}.tmp")
        try:
            with scratch.open("xb") as stream:
                _write(stream, pieces, compress=target.suffix == ".gz")
            if real.exists():
                shutil.copymode(real, scratch)
            scratch.replace(real)
        finally:
            scratch.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as failure:
        raise error(f"cannot write {target}: {failure.strerror}") from None


def _write(stream: IO[bytes], pieces: Iterable[str], compress: bool) -> None:
    with ExitStack() as stack:
        # With no name and no time in its header, the same text gives the same bytes.
        packed = stack.enter_context(gzip.GzipFile("", "wb", 6, stream, 0)) if compress else None
        (packed or stream).writelines(piece.encode(errors="replace") for piece in pieces)
