"""Reads the JSON files that ilpc writes, with a located error for each field."""

import re
from collections.abc import Container
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from ilpc.dsl.base.errors import IlpcError, error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import Meter, paced, tick
from ilpc.dsl.base.numbers import parse_decimal
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.data.json_file import parse_json
from ilpc.formats.common.json_stream import FORMAT_VERSION

_SHORT_BITS = 256
T = TypeVar("T")
_KINDS: dict[type, str] = {dict: "an object", list: "a list", str: "a string"}


@dataclass(frozen=True)
class JsonField:
    """A value in a JSON file, with the path that leads to it."""

    value: Any
    path: str
    source: Source
    meter: Meter

    @classmethod
    def document(cls, source: Source, limits: Limits) -> "JsonField":
        """Parse a JSON file and return its root. A file of another format version is refused."""
        root = cls(parse_json(source), "", source, Meter(limits))
        if root.entry("format").value != FORMAT_VERSION:
            raise root.entry("format").wrong(f'"{FORMAT_VERSION}", which this version reads')
        return root

    @property
    def _name(self) -> str:
        """What an error message calls this field: its path, or "the file"."""
        return self.path.lstrip(".") or "the file"

    @property
    def _span(self) -> Span:
        """Roughly where this field is in the file, found by following its path through the text."""
        text, start, skipped = self.source.text, 0, 0
        for key, place in re.findall(r"\.(\w+)(?:\[(\d+)\])?", self.path):
            for _ in range(skipped + 1):
                start = max(start, text.find(f'"{key}"', start + 1))
            skipped = int(place or 0)
        return Span(self.source, start, start + 1)

    def wrong(self, wanted: str) -> IlpcError:
        """The error that says this field must be `wanted`, such as "an integer"."""
        return error(f"{self._name} must be {wanted}", self._span)

    def of(self, kind: type[T]) -> T:
        """This field's value, which must be of the type `kind`."""
        if not isinstance(self.value, kind):
            raise self.wrong(_KINDS[kind])
        return self.value

    def entry(self, key: str) -> "JsonField":
        """The field under `key` in this object. Its value is None if the key is missing."""
        return JsonField(self.of(dict).get(key), f"{self.path}.{key}", self.source, self.meter)

    def items(self) -> list["JsonField"]:
        """The fields of this list."""
        values = paced(enumerate(self.of(list)))
        return [replace(self, value=value, path=f"{self.path}[{at}]") for at, value in values]

    def integer(self) -> int:
        """This field as an integer, which the file must give as a decimal string."""
        tick()
        text = self.value if isinstance(self.value, str) else ""
        try:
            # An expanded row may pass the limit on bits, and its digits are all in the file.
            value = parse_decimal(text, 4 * len(text) + _SHORT_BITS)
        except OverflowError:
            value = self.meter.number(text, self._span, self._name)
        except ValueError:
            raise self.wrong("an integer") from None
        if value.denominator != 1:
            raise self.wrong("an integer")
        return value.numerator

    def integers(self, names: Container[str]) -> dict[str, int]:
        """This field as an object of integers, whose keys must be among `names`."""
        for key in self.of(dict):
            if key not in names:
                raise self.wrong(f"over declared names, and `{key}` is not one")
        return {key: self.entry(key).integer() for key in self.of(dict)}
