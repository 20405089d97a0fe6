"""Source text, however it was saved, and places in it."""

import codecs
import re
import unicodedata
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Source:
    name: str
    text: str
    path: Path | None = None

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    @classmethod
    def from_text(cls, text: str, name: str = "<string>", path: Path | None = None) -> "Source":
        for line_end in ("\r\r\n", "\r\n", "\r", "\u2028", "\u2029"):
            text = text.replace(line_end, "\n")
        # 0x1a is the end-of-file mark of DOS editors.
        return cls(name, unicodedata.normalize("NFC", text.lstrip("\ufeff").rstrip("\x1a")), path)

    @classmethod
    def from_bytes(cls, data: bytes, name: str, path: Path | None = None) -> "Source":
        """Bytes that do not decode become U+FFFD: harmless in a comment, an error elsewhere."""
        return cls.from_text(data.decode(_encoding(data), "replace"), name, path)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKED_ENCODINGS:
        if data.startswith(mark):
            return encoding
    even_zeros, odd_zeros = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if abs(even_zeros - odd_zeros) > len(data[:2000]) // 8:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return "utf-8"


class Span(NamedTuple):
    """A stretch of source text. Inside a gadget, `call` is where the gadget was called."""

    source: Source
    start: int
    end: int
    call: "Span | None" = None

    @property
    def line(self) -> int:
        return bisect_right(self.source.line_starts, self.start)

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def place(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"

    def to(self, last: "Span") -> "Span":
        return Span(self.source, self.start, last.end, self.call)


def printable(text: str) -> str:
    """The text with nothing left that a terminal would obey, and as many characters."""
    if text.isprintable():
        return text
    return "".join(
        character if character.isprintable() else " " if character.isspace() else "\ufffd"
        for character in text
    )
