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
    """The text as it looks: with plain spaces for unusual ones, and no invisible characters.

    Text that was pasted from a web page or a spreadsheet is then the member that it looks like.
    """
    return text if text.isascii() else text.strip(_ODD_SPACES + _INVISIBLE).translate(_AS_SEEN)


class Text(int):
    """A member of a set that is text, such as `"Leeds"`.

    To rows and solvers it is an `int`: its number among the spec's texts. The resolver allows no
    arithmetic on a `Text`, and no comparison with a number.
    """

    text: str


def numbered_text(text: str, number: int) -> Text:
    """Make a `Text`: an `int` equal to `number` that stands for the string `text` in a set."""
    member = Text(number)
    member.text = text
    return member


def spellings(members: Iterable[int]) -> set[str]:
    """The strings, such as `Leeds`, of those set members that are `Text`. Numbers are left out.

    A `Text` is an `int` that stands for a string.
    """
    return {member.text for member in members if isinstance(member, Text)}


def in_a_name(member: int) -> str:
    """A member as it is written in an element's name, as `Leeds` is in `ship[Leeds,York]`.

    Text is quoted where two different elements could otherwise get the same name.
    """
    if not isinstance(member, Text):
        return decimal(member)
    text = member.text
    if not text.isprintable():
        return json.dumps(text)
    return json.dumps(text, ensure_ascii=False) if _NEEDS_QUOTES.search(text) else text


def quoted(text: str) -> str:
    """The text in quotes, as a spec writes it: typeset quotes if it holds a plain one."""
    return f"“{text}”" if '"' in text else f'"{text}"'


def in_a_spec(value: Extended) -> str:
    """A value as a spec writes it: text in quotes, or a number with all its digits."""
    return quoted(value.text) if isinstance(value, Text) else decimal(value)


def in_a_message(*parts: Extended) -> str:
    """A value, or a tuple of several, as a message shows it. Long ones are shortened."""
    shown = ", ".join(quoted(p.text[:60]) if isinstance(p, Text) else brief(p) for p in parts)
    return f"({shown})" if len(parts) > 1 else shown
