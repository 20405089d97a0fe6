"""The members of sets, and how they are written."""

import json
import re
from collections.abc import Iterable

from ilpc.dsl.base.numbers import Extended, brief, decimal

_NEEDS_QUOTES = re.compile(r'[][,"]|^\s|\s$|^$')
_ODD_SPACES = "\xa0\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
_INVISIBLE = "\xad\u200b\u2060\ufeff"
_AS_SEEN = str.maketrans(_ODD_SPACES, " " * len(_ODD_SPACES), _INVISIBLE)


def as_seen(text: str) -> str:
    """The text with plain spaces for no-break ones and their like, and nothing invisible.

    Text that was pasted from a web page or a spreadsheet is then the member that it looks like.
    """
    return text if text.isascii() else text.strip(_ODD_SPACES + _INVISIBLE).translate(_AS_SEEN)


class Text(int):
    """A member that is text. To rows and solvers it is its number among the spec's texts.

    The resolver lets no arithmetic touch one, and never lets one meet a number.
    """

    text: str


def numbered_text(text: str, number: int) -> Text:
    member = Text(number)
    member.text = text
    return member


def spellings(members: Iterable[int]) -> set[str]:
    return {member.text for member in members if isinstance(member, Text)}


def in_a_name(member: int) -> str:
    """As in `ship[Leeds,York]`. Quotes keep the names of different elements different."""
    if not isinstance(member, Text):
        return decimal(member)
    text = member.text
    if not text.isprintable():
        return json.dumps(text)
    return json.dumps(text, ensure_ascii=False) if _NEEDS_QUOTES.search(text) else text


def quoted(text: str) -> str:
    """As a spec writes it. Only typeset quotes can hold a plain one."""
    return f"“{text}”" if '"' in text else f'"{text}"'


def in_a_spec(value: Extended) -> str:
    return quoted(value.text) if isinstance(value, Text) else decimal(value)


def in_a_message(*parts: Extended) -> str:
    shown = ", ".join(quoted(p.text[:60]) if isinstance(p, Text) else brief(p) for p in parts)
    return f"({shown})" if len(parts) > 1 else shown
