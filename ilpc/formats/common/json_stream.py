"""Writes JSON piece by piece, so that a file of long numbers is never held whole."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from ilpc.dsl.base.meter import tick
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
    """Items of a list that are JSON text already. `text` takes their separator, and yields them."""

    text: Callable[[str], Iterator[str]]


def dump(document: Mapping[str, Json]) -> Iterator[str]:
    """The document as JSON text, in pieces.

    The keys of the outer objects, and the items of their lists, go on lines of their own.
    """
    yield from _on_lines(document, "")
    yield "\n"


def _on_lines(value: Json, indent: str) -> Iterator[str]:
    """The JSON text of `value`, with a line for each item of a list or key of an outer object."""
    if isinstance(value, Mapping) and value and len(indent) < 2:
        for position, (key, item) in enumerate(value.items()):
            yield f"{',' if position else '{'}\n{indent} {_quoted(key)}: "
            yield from _on_lines(item, indent + " ")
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
                yield f"{opening}\n{indent} {_as_one_text(item)}"
            opening = ","
        yield "[]" if opening == "[" else f"\n{indent}]"
    else:
        yield from _in_pieces(value)


def escaped(texts: list[str]) -> list[str]:
    """The texts with JSON's escapes, as they stand between quotes."""
    together = "".join(texts)
    if len(_quoted(together)) == len(together) + 2:
        return texts
    return [_quoted(text)[1:-1] for text in texts]


def _is_long(value: Json) -> bool:
    """Whether `value` is an object with many entries, or holds one, as a row holds its terms."""
    if type(value) is not dict:
        return False
    for part in value.values():
        if type(part) is dict and len(part) > _ENTRIES_A_PIECE:
            return True
    return len(value) > _ENTRIES_A_PIECE


def _in_pieces(value: Json) -> Iterator[str]:
    """The JSON text of `value` on one line. A long object comes an entry at a time."""
    if not isinstance(value, dict) or not _is_long(value):
        yield _as_one_text(value)
        return
    for position, (key, item) in enumerate(value.items()):
        before = f"{', ' if position else '{'}{_quoted(key)}: "
        if type(item) is dict:
            yield before
            yield from _in_pieces(item)
        else:
            yield before + _as_one_text(item)
    yield "}"


def _as_one_text(value: Any) -> str:
    """The JSON text of `value` on one line, with every number as a decimal string."""
    kind = type(value)
    if kind is str:
        return _quoted(value)
    if kind is dict:
        # Most values are small integers, and a call for each would double the time.
        entries = [
            f'{_quoted(key)}: "{item}"'
            if type(item) is int and -_SMALL < item < _SMALL
            else f"{_quoted(key)}: {_as_one_text(item)}"
            for key, item in value.items()
        ]
        return f"{{{', '.join(entries)}}}"
    if value is None or kind is bool:
        return _LITERALS[value]
    if hasattr(value, "denominator"):
        tick()  # One long number can take seconds.
        return f'"{decimal(value)}"'
    if isinstance(value, str | Mapping):
        return _as_one_text(dict(value) if isinstance(value, Mapping) else str(value))
    return f"[{', '.join(map(_as_one_text, value))}]"
