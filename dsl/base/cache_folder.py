"""Reads and writes files in the user's cache folder. A file that is in any doubt is not there."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path


def read_cached(name: str) -> bytes | None:
    """The content that was saved under this name, unless it is damaged or others may write it."""
    if path := _path_of(name):
        with suppress(OSError), path.open("rb") as file:
            if _is_private(os.fstat(file.fileno())):
                checksum, _, content = file.read().partition(b"\n")
                return content if checksum == _checksum(content) else None
    return None


def write_cached(name: str, content: bytes) -> None:
    """Save the content under this name, atomically. If that fails, nothing is saved or said."""
    if path := _path_of(name):
        scratch = path.with_name(f".{os.urandom(6).hex()}.tmp")
        with suppress(OSError):
            path.parent.mkdir(0o700, parents=True, exist_ok=True)
            try:
                scratch.touch(0o600, exist_ok=False)
                scratch.write_bytes(_checksum(content) + b"\n" + content)
                scratch.replace(path)
            finally:
                scratch.unlink(missing_ok=True)


def _path_of(name: str) -> Path | None:
    """The path of a cached file, or None for a user who has no home folder."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(home, "ilpc", name) if os.path.isabs(home) else None


def _is_private(file: os.stat_result) -> bool:
    """Whether the file belongs to this user, and nobody else may write it. Always true on Windows.

    Only such a cache file is trusted, since it may hold a pickle or decide which rows are made.
    """
    return not hasattr(os, "geteuid") or (file.st_uid == os.geteuid() and not file.st_mode & 0o22)


def _checksum(content: bytes) -> bytes:
    """The SHA-256 digest of `content`, in hexadecimal."""
    return hashlib.sha256(content).hexdigest().encode()
