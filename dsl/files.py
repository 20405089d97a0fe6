"""Finds and reads input files: a path, standard input, or a bundled spec."""

import gzip
import io
import os
import sys
import zlib
from pathlib import Path

from ilpc import specs
from ilpc.dsl.errors import did_you_mean, error
from ilpc.dsl.source import Source, Span

EXTENSION = ".ilpspec"
BUNDLED = Path(specs.__file__).parent
LIBRARY = BUNDLED / "lib"
_GZIP_MARK = b"\x1f\x8b"
_MOST_UNPACKED_BYTES = 2**30


def read_source(path: str | Path, span: Span | None = None) -> Source:
    """A file's text, unpacked if it is gzipped. `-` is standard input."""
    from_stdin = path == "-"
    try:
        data = sys.stdin.buffer.read() if from_stdin else Path(path).read_bytes()
        if data.startswith(_GZIP_MARK):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(_MOST_UNPACKED_BYTES + 1)
            if len(data) > _MOST_UNPACKED_BYTES:
                raise error(f"{path} unpacks to more than 1 GiB", span, "unpack it first")
    except (OSError, EOFError, ValueError, zlib.error) as failure:
        reason = getattr(failure, "strerror", None) or failure
        raise error(f"cannot read {path}: {reason}", span) from None
    if from_stdin:
        return Source.from_bytes(data, "<stdin>")
    return Source.from_bytes(data, str(path), Path(path))


def find_spec(
    name: str | Path, beside: Path = Path(), bundled: Path = BUNDLED, span: Span | None = None
) -> str | Path:
    """The file that a name stands for. One of the user's own comes before a bundled one."""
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


def spec_names(folder: Path) -> list[str]:
    try:
        return sorted(path.stem for path in folder.glob(f"*{EXTENSION}"))
    except (OSError, ValueError):
        return []
