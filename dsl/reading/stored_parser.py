"""Keeps Lark's tables in the user's cache folder: making them takes longer than a small compile."""

import hashlib
import io
import sys
from collections.abc import Callable
from contextlib import suppress

import lark

from ilpc.dsl.base.cache_folder import read_cached, write_cached


def stored(make: Callable[[], lark.Lark], made_from: str) -> lark.Lark:
    """Load a Lark parser from the user's cache, or else build it with `make` and save it there.

    The text `made_from`, such as the grammar, is the cache key. Lark's own `cache` is not used,
    since it rewrites its file in place, which two processes could do at once.
    """
    key = hashlib.sha256(f"{made_from} {lark.__version__} {sys.version}".encode()).hexdigest()
    name = f"parser-{key[:16]}"
    if saved := read_cached(name):
        # The pickle of another version can raise anything.
        with suppress(Exception):
            return lark.Lark.load(io.BytesIO(saved))
    parser, tables = make(), io.BytesIO()
    parser.save(tables)
    write_cached(name, tables.getvalue())
    return parser
