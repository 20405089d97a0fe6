"""The text of an input, decoded from any usual encoding, and places in that text."""

import codecs
import re
import unicodedata
from bisect import bisect_right
from contextlib import suppress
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
# CPLEX's comment at the top of an LP or MPS file.
_DECLARED_ENCODING = re.compile(rb"(?im)^[\\*][ \t]*ENCODING[ \t]*[=:][ \t]*([\w.-]+)")
# Windows-1252, with a letter of its own for each byte that it leaves out or takes for a space.
_A_LETTER_A_BYTE = {
    byte: bytes([byte]).decode("cp1252", "ignore").strip() or chr(0x100 + byte)
    for byte in range(0x80, 0x100)
}


@dataclass(frozen=True, eq=False, repr=False)
class Source:
    """The text of one input, with the `name` that messages call it by.

    `saved` holds the bytes that the text was decoded from, if it came from bytes.
    """

    name: str
    text: str
    path: Path | None = None
    saved: bytes = b""

    @cached_property
    def line_starts(self) -> list[int]:
        """The offset in the text at which each line starts."""
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    @classmethod
    def from_text(
        cls, text: str, name: str = "<string>", path: Path | None = None, saved: bytes = b""
    ) -> "Source":
        """A source with the text normalized: plain line ends, no byte order mark, and NFC."""
        for line_end in ("\r\r\n", "\r\n", "\r", "\u2028", "\u2029"):
            # Looking for one letter is far quicker.
            text = text.replace(line_end, "\n") if line_end[0] in text else text
        # 0x1a is the end-of-file mark of DOS editors.
        text = text.lstrip("\ufeff").rstrip("\x1a")
        return cls(name, unicodedata.normalize("NFC", text), path, saved)

    @classmethod
    def from_bytes(cls, data: bytes, name: str, path: Path | None = None) -> "Source":
        """A source decoded from a file's bytes, whose encoding is detected.

        Bytes that do not decode become U+FFFD: harmless in a comment, and an error elsewhere.
        """
        return cls.from_text(_decode(data), name, path, data)

    def byte_by_byte(self) -> "Source | None":
        """This source decoded again with one letter for each byte, for an unknown code page.

        Words with different bytes then stay different. None if the source was not decoded from
        bytes, or is UTF-16 or UTF-32.
        """
        if not self.saved or _detect_encoding(self.saved) != "utf-8":
            return None
        text = self.saved.removeprefix(codecs.BOM_UTF8).decode("latin-1")
        return Source.from_text(text.translate(_A_LETTER_A_BYTE), self.name, self.path)


def _decode(data: bytes) -> str:
    """Decode a file by its detected encoding, or failing that by the one that it declares.

    Valid UTF-8 wins over a declaration, since DOcplex declares Latin-1 whatever it writes.
    """
    encoding = _detect_encoding(data)
    with suppress(UnicodeDecodeError):
        return data.decode(encoding)
    if declared := _DECLARED_ENCODING.search(data[:2000]):
        with suppress(LookupError, ValueError):
            text = data.decode(declared[1].decode())
            if text.encode(declared[1].decode()) == data and declared[0].decode() in text:
                return text
    return data.decode(encoding, "replace")


def _detect_encoding(data: bytes) -> str:
    """UTF-16 or UTF-32 if a byte order mark or the zero bytes show it, and otherwise UTF-8."""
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
        """The number of the line on which the span starts, from 1."""
        return bisect_right(self.source.line_starts, self.start)

    @property
    def column(self) -> int:
        """The column in which the span starts, from 1."""
        return self.start - self.source.text.rfind("\n", 0, self.start)

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def place(self) -> str:
        """Where the span starts, as `file:line:column`."""
        return f"{self.source.name}:{self.line}:{self.column}"

    def to(self, last: "Span") -> "Span":
        """The span from the start of this one to the end of `last`."""
        return Span(self.source, self.start, last.end, self.call)


def printable(text: str) -> str:
    """The text with each control character replaced, so that a terminal obeys none of them.

    The result has as many characters as the text.
    """
    if text.isprintable():
        return text
    return "".join(
        character if character.isprintable() else " " if character.isspace() else "\ufffd"
        for character in text
    )


def greek_name(letter: str) -> str | None:
    """The name of a Greek letter: `gamma` for γ, and `Gamma` for Γ. None for any other."""
    match unicodedata.name(letter, "").replace("LAMDA", "LAMBDA").split():
        case ["GREEK", "SMALL", "LETTER", name]:
            return name.lower()
        case ["GREEK", "CAPITAL", "LETTER", name]:
            return name.capitalize()
    return None
