"""Keeps Lark's tables in the user's cache folder: making them takes longer than a small compile."""

import hashlib
import io
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import lark


def stored(make: Callable[[], lark.Lark], made_from: str) -> lark.Lark:
    """Lark's own `cache` rewrites its file in place, which two processes could do at once."""
    key = hashlib.sha256(f"{made_from} {lark.__version__} {sys.version}".encode()).hexdigest()
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    if not os.path.isabs(home):
        return make()
    path = Path(home, "ilpc", f"parser-{key[:16]}")
    # The pickle of another version can raise anything.
    with suppress(Exception), path.open("rb") as file:
        if _is_private(os.fstat(file.fileno())):
            return _loaded(file.read())
    parser = make()
    with suppress(OSError):
        _save(parser, path)
    return parser


def _is_private(file: os.stat_result) -> bool:
    """Loading a pickle runs it, so nobody else may have written it."""
    return not hasattr(os, "geteuid") or (file.st_uid == os.geteuid() and not file.st_mode & 0o22)


def _loaded(saved: bytes) -> lark.Lark:
    checksum, _, tables = saved.partition(b"\n")
    if checksum != _checksum(tables):
        raise ValueError("the file is damaged")
    return lark.Lark.load(io.BytesIO(tables))


def _checksum(tables: bytes) -> bytes:
    return hashlib.sha256(tables).hexdigest().encode()


def _save(parser: lark.Lark, path: Path) -> None:
    tables = io.BytesIO()
    parser.save(tables)
    path.parent.mkdir(0o700, parents=True, exist_ok=True)
    scratch = path.with_name(f".{os.urandom(6).hex()}.tmp")
    try:
        scratch.touch(0o600, exist_ok=False)
        scratch.write_bytes(_checksum(tables.getvalue()) + b"\n" + tables.getvalue())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
