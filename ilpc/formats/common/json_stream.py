"""Writes JSON piece by piece, so that a file of long numbers is never held whole."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from ilpc.dsl.base.numbers import Exact, decimal

FORMAT_VERSION = "ilpc/1"
# Every number is written as a decimal string.
Json: TypeAlias = "str | Exact | bool | Written | Mapping[str, Json] | Iterable[Json] | None"
_quoted = json.encoder.encode_basestring_ascii
_ENTRIES_A_PIECE = 32
_SMALL = 2**62
_LITERALS = {None: "null", True: "true", False: "false"}


@dataclass(frozen=True)
class Written:
    """Items of a list that are text already. `text` is told what to put between two of them."""

    text: Callable[[str], Iterator[str]]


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
            if isinstance(item, Written):
                yield f"{opening}\n{indent} "
                yield from item.text(f",\n{indent} ")
            elif _is_long(item):
                yield f"{opening}\n{indent} "
                yield from _in_pieces(item)
            else:
                yield f"{opening}\n{indent} {_whole(item)}"
            opening = ","
        yield "[]" if opening == "[" else f"\n{indent}]"
    else:
        yield from _in_pieces(value)


def escaped(texts: list[str]) -> list[str]:
    """As they stand between quotes."""
    together = "".join(texts)
    if len(_quoted(together)) == len(together) + 2:
        return texts
    return [_quoted(text)[1:-1] for text in texts]


def _is_long(value: Json) -> bool:
    """Whether it is an object with many entries, or holds one, as a row holds its terms."""
    if type(value) is not dict:
        return False
    for part in value.values():
        if type(part) is dict and len(part) > _ENTRIES_A_PIECE:
            return True
    return len(value) > _ENTRIES_A_PIECE


def _in_pieces(value: Json) -> Iterator[str]:
    if not isinstance(value, dict) or not _is_long(value):
        yield _whole(value)
        return
    for position, (key, item) in enumerate(value.items()):
        before = f"{', ' if position else '{'}{_quoted(key)}: "
        if type(item) is dict:
            yield before
            yield from _in_pieces(item)
        else:
            yield before + _whole(item)
    yield "}"


def _whole(value: Any) -> str:
    kind = type(value)
    if kind is str:
        return _quoted(value)
    if kind is dict:
        # Most values are small integers, and a call for each would double the time.
        entries = [
            f'{_quoted(key)}: "{item}"'
            if type(item) is int and -_SMALL < item < _SMALL
            else f"{_quoted(key)}: {_whole(item)}"
            for key, item in value.items()
        ]
        return f"{{{', '.join(entries)}}}"
    if value is None or kind is bool:
        return _LITERALS[value]
    if hasattr(value, "denominator"):
        return f'"{decimal(value)}"'
    if isinstance(value, str | Mapping):
        return _whole(dict(value) if isinstance(value, Mapping) else str(value))
    return f"[{', '.join(map(_whole, value))}]"
