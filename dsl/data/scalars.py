"""Single values, as every reader makes them."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from ilpc.dsl.base.errors import IlpcError, error
from ilpc.dsl.base.members import as_seen
from ilpc.dsl.base.meter import Meter
from ilpc.dsl.base.source import Span
from ilpc.dsl.tree.statements import Wanted
from ilpc.dsl.tree.syntax import Node, Number, Word


class Receiver(NamedTuple):
    """The name that values are read for. Nothing is `wanted` if the spec lacks the name."""

    name: str
    wanted: Wanted | None
    meter: Meter

    @classmethod
    def of(cls, name: str, wanted: Mapping[str, Wanted], meter: Meter) -> "Receiver":
        return cls(name, wanted.get(name), meter)

    @property
    def is_set(self) -> bool:
        return self.wanted is not None and self.wanted.is_set

    @property
    def takes_text(self) -> bool:
        return self.wanted is not None and (self.wanted.is_set or self.wanted.may_be_text)

    def number(self, text: str, span: Span) -> Number:
        try:
            return Number(span, self.meter.number(text, span, f"a number in `{self.name}`"))
        except ValueError:
            raise self.no_number(text, span) from None

    def string(self, text: str, span: Span) -> Node:
        """Text where text may stand, and elsewhere the number that it spells."""
        if not self.takes_text:
            try:
                value = self.meter.number(text.strip(), span, f"a number in `{self.name}`")
                return Number(span, value)
            except ValueError:
                # Of an unknown name, the name is the thing to report.
                if self.wanted is not None:
                    raise self.no_number(text, span, self.text_fix) from None
        return word(text, span, is_quoted=True)

    @property
    def text_fix(self) -> str:
        return f"write a number, or if `{self.name}` holds text, declare it `in` a set"

    def no_number(self, text: str, span: Span, fix: str | None = None) -> IlpcError:
        return error(f"`{self.name}` holds `{text[:40]}`, which is no number", span, fix)

    def no_value(self, span: Span, fix: str | None = None) -> IlpcError:
        if self.is_set:
            return error(f"a member of `{self.name}` is an integer, a text or a tuple", span, fix)
        return error(f"`{self.name}` must be an exact number, or a list of them", span, fix)

    def check_nesting(self, depth: int, span: Span) -> None:
        if depth > self.meter.limits.nesting:
            self.meter.limits.check("nesting", depth, f"the value of `{self.name}`", span)


def word(text: str, span: Span, is_quoted: bool = False) -> Word:
    """Normalized as a spec's text is, so that `é` is one member however it is encoded."""
    if not text.isascii():
        if re.search("[\ud800-\udfff]", text):
            raise error("this text holds half of a character", span, "write it in UTF-8")
        text = unicodedata.normalize("NFC", as_seen(text))
    return Word(span, text, is_quoted)
