"""Reads JSON exactly, and the parameters of a `--data` file."""

import json
import re
from collections import Counter
from typing import Any

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import Meter
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.data.given import as_node
from ilpc.dsl.tree.syntax import Node


def parse_json(source: Source) -> Any:
    """Numbers stay text, since Python would round them or refuse their length."""

    def without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
        entries = dict(pairs)
        if len(entries) < len(pairs):
            ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise error(f"`{key}` is given twice", _key_span(source, key))
        return entries

    try:
        return json.loads(
            source.text,
            parse_int=str,
            parse_float=str,
            parse_constant=str,
            object_pairs_hook=without_repeats,
        )
    except json.JSONDecodeError as failure:
        place = Span(source, failure.pos, failure.pos + 1)
        raise error(f"this is not JSON: {failure.msg.lower()}", place) from None
    except RecursionError:
        raise error("this data is nested too deeply", Span(source, 0, 1)) from None


def from_json(source: Source, limits: Limits) -> dict[str, Node]:
    document = parse_json(source)
    if not isinstance(document, dict):
        message = "a data file holds one object, from parameter names to values"
        raise error(message, Span(source, 0, 1), 'write it as {"n": 4, "w": [3, 5, 7, 9]}')
    meter = Meter(limits)
    return {
        key: as_node(item, key, _key_span(source, key), meter) for key, item in document.items()
    }


def _key_span(source: Source, key: str) -> Span:
    found = re.search(f'"{re.escape(key)}"(?=\\s*:)', source.text)
    return Span(source, *(found.span() if found else (0, 1)))
