"""Reads JSON exactly: as plain values, or as the nodes of a `--data` file with their places."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import Meter, paced
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.data.scalars import Receiver, word
from ilpc.dsl.tree.statements import Wanted
from ilpc.dsl.tree.syntax import Blank, Entry, Items, Keyed, Node, Number, Word

# In text that is known to be JSON, commas and colons say nothing.
_TOKEN = r'[^][{}",:\s]+|[][{}]|"(?:[^"\\]++|\\.)*+"'


def parse_json(source: Source) -> Any:
    """Parse JSON into plain Python values. A repeated key is an error.

    Numbers stay strings, since Python would round them or refuse their length.
    """

    def without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
        """The dict of one JSON object. Raises an error if a key occurs twice."""
        entries = dict(pairs)
        if len(entries) < len(pairs):
            ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
            found = re.search(f'"{re.escape(key)}"(?=\\s*:)', source.text)
            raise error(f"`{key}` is given twice", Span(source, *found.span() if found else (0, 1)))
        return entries

    return _load_json(source, without_repeats)


def from_json(
    source: Source, limits: Limits, wanted: Mapping[str, Wanted], name: str | None
) -> dict[str, Node]:
    """Read a JSON file as a syntax tree for each of its keys, or all of it as the value of `name`.

    Python's parser checks the text. It keeps no places, so a second pass makes the nodes.
    """
    limits.reserve_stack()
    _load_json(source, len)
    tokens, meter = _Tokens(source), Meter(limits)
    first = next(tokens.rest)
    if name is not None:
        return {name: tokens.value(first, Receiver(name, wanted.get(name), meter), 1)}
    if first[0] != "{":
        message = "a data file holds one object, from parameter names to values"
        fix = 'write it as {"n": 4, "w": [3, 5, 7, 9]}, or give it one name with --data NAME=FILE'
        raise error(message, Span(source, *first.span()), fix)
    return {
        key.text: tokens.value(token, Receiver(key.text, wanted.get(key.text), meter), 1)
        for key, token in tokens.pairs()
    }


def _load_json(source: Source, from_pairs: Callable[[list[tuple[str, object]]], object]) -> Any:
    """`json.loads` with numbers left as strings and located errors. `from_pairs` makes objects."""
    try:
        return json.loads(
            source.text,
            parse_int=str,
            parse_float=str,
            parse_constant=str,
            object_pairs_hook=from_pairs,
        )
    except json.JSONDecodeError as failure:
        place = Span(source, failure.pos, failure.pos + 1)
        raise error(f"this is not JSON: {failure.msg.lower()}", place, _fix_for(place)) from None
    except RecursionError:
        raise error("this data is nested too deeply", Span(source, 0, 1)) from None


def _fix_for(place: Span) -> str | None:
    """A hint for a JSON error at `place`, if its cause is a comment or a trailing comma."""
    text = place.source.text
    if text.startswith(("//", "/*", "#", "```"), place.start):
        return "take this out: JSON has no comments"
    if place.text in ("]", "}") and text[: place.start].rstrip().endswith(","):
        return "take out the comma before this"
    return None


class _Tokens:
    """Turns the tokens of text that is known to be valid JSON into nodes with their places."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.rest = paced(re.finditer(_TOKEN, source.text))

    def value(self, token: re.Match[str], receiver: Receiver, depth: int) -> Node:
        """Read the JSON value that starts at `token`, and return its node."""
        text, span = token[0], Span(self.source, *token.span())
        receiver.check_nesting(depth, span)
        if text == "[":
            items = []
            while (token := next(self.rest))[0] != "]":
                items.append(self.value(token, receiver, depth + 1))
            return Items(Span(self.source, span.start, token.end()), tuple(items))
        if text == "{":
            entries = [self._entry(*pair, receiver, depth + 1) for pair in self.pairs()]
            return Keyed(span, tuple(entries))
        if text[0] == '"':
            return receiver.string(_unescaped(text), span)
        if text in ("true", "false"):
            return Number(span, int(text == "true"))
        if text == "null":
            raise receiver.no_value(span)
        return receiver.number(text, span)

    def pairs(self) -> Iterator[tuple[Word, re.Match[str]]]:
        """Yield each key of the object that has just opened, with the first token of its value."""
        seen = set()
        while (token := next(self.rest))[0] != "}":
            key = word(_unescaped(token[0]), Span(self.source, *token.span()))
            if key.text in seen:
                raise error(f"`{key.text[:60]}` is given twice", key.span)
            seen.add(key.text)
            yield key, next(self.rest)

    def _entry(self, key: Word, token: re.Match[str], receiver: Receiver, depth: int) -> Entry:
        """Read the value that starts at `token` as the entry for `key`. `null` is a `Blank`."""
        if token[0] == "null":
            return Entry(key.span, (key, Blank(Span(self.source, *token.span()))))
        return Entry(key.span, (key, self.value(token, receiver, depth)))


def _unescaped(string: str) -> str:
    """The text of a JSON string, without its quotes and escapes."""
    return json.loads(string) if "\\" in string else string[1:-1]
