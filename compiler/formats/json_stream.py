"""Writes JSON piece by piece, so that a file of long numbers is never held whole."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import TypeAlias, cast

from ilpc.dsl.numbers import decimal

FORMAT_VERSION = "ilpc/1"
# Every integer is written as a decimal string.
Json: TypeAlias = "str | int | bool | Mapping[str, Json] | Iterable[Json] | None"
_quoted = json.encoder.encode_basestring_ascii
_ENTRIES_A_PIECE = 32


def dump(document: Mapping[str, Json]) -> Iterator[str]:
    """The keys of the outer objects, and the items of their lists, go on lines of their own."""
    yield from _block(document, "")
    yield "\n"


def _block(value: Json, indent: str) -> Iterator[str]:
    if isinstance(value, Mapping) and value and len(indent) < 2:
        for position, (key, item) in enumerate(value.items()):
            yield f"{',' if position else '{'}\n{indent} {_quoted(key)}: "
            yield from _block(item, indent + " ")
        yield f"\n{indent}}}"
    elif isinstance(value, Iterable) and not isinstance(value, str | Mapping):
        opening = "["
        for item in value:
            yield f"{opening}\n{indent} "
            yield from _inline(item)
            opening = ","
        yield "[]" if opening == "[" else f"\n{indent}]"
    else:
        yield from _inline(value)


def _inline(value: Json) -> Iterator[str]:
    if not isinstance(value, dict) or not any(map(_is_long, (value, *value.values()))):
        yield _whole(value)
        return
    for position, (key, item) in enumerate(value.items()):
        yield f"{', ' if position else '{'}{_quoted(key)}: "
        yield from _inline(item)
    yield "}"


def _is_long(value: Json) -> bool:
    return type(value) is dict and len(value) > _ENTRIES_A_PIECE


def _whole(value: Json) -> str:
    if isinstance(value, str):
        return _quoted(value)
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    if isinstance(value, dict):
        return "{" + ", ".join([f"{_quoted(k)}: {_whole(v)}" for k, v in value.items()]) + "}"
    if hasattr(value, "denominator"):
        return f'"{decimal(cast(int, value))}"'
    return "[" + ", ".join(map(_whole, value)) + "]"
