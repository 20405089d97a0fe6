"""Makes the nodes of single numbers and texts, for every reader of data."""

import re
import unicodedata
from typing import NamedTuple

from ilpc.dsl.base.errors import IlpcError, error
from ilpc.dsl.base.members import as_seen
from ilpc.dsl.base.meter import Meter
from ilpc.dsl.base.source import Span
from ilpc.dsl.tree.statements import Wanted
from ilpc.dsl.tree.syntax import Node, Number, Word


class Receiver(NamedTuple):
    """The parameter or set that a value is read for. `wanted` is None if the spec lacks it."""

    name: str
    wanted: Wanted | None
    meter: Meter

    @property
    def is_set(self) -> bool:
        return self.wanted is not None and self.wanted.is_set

    @property
    def takes_text(self) -> bool:
        """Whether the value being read may hold text: for a set, or a parameter that allows it."""
        return self.wanted is not None and (self.wanted.is_set or self.wanted.may_be_text)

    def number(self, text: str, span: Span) -> Number:
        """The node for the decimal `text`. It is an error if the text is no number."""
        try:
            return Number(span, self.meter.number(text, span, f"a number in `{self.name}`"))
        except ValueError:
            raise self.no_number(text, span) from None

    def string(self, text: str, span: Span) -> Node:
        """The node for a string in the data: text if the parameter or set takes text, or a number.

        It is an error if a number is wanted and the string spells none.
        """
        if not self.takes_text:
            try:
                value = self.meter.number(text.strip(), span, f"a number in `{self.name}`")
                return Number(span, value)
            except ValueError:
                # If the spec lacks the name, that is the error to report, and it comes later.
                if self.wanted is not None:
                    raise self.no_number(text, span, self.text_fix) from None
        return word(text, span, is_quoted=True)

    @property
    def text_fix(self) -> str:
        """The fix to suggest where text was given and a number is wanted."""
        return f"write a number, or if `{self.name}` holds text, declare it `in` a set"

    def no_number(self, text: str, span: Span, fix: str | None = None) -> IlpcError:
        """The error that `text` was given for this name, and is no number."""
        return error(f"`{self.name}` holds `{text[:40]}`, which is no number", span, fix)

    def no_value(self, span: Span, fix: str | None = None) -> IlpcError:
        """The error that the data at `span` has a type that this parameter or set cannot take."""
        if self.is_set:
            return error(f"a member of `{self.name}` is an integer, a text or a tuple", span, fix)
        return error(f"`{self.name}` must be an exact number, or a list of them", span, fix)

    def check_nesting(self, depth: int, span: Span) -> None:
        """Raise a `LimitError` if a value is nested deeper than the limit."""
        if depth > self.meter.limits.nesting:
            self.meter.limits.check("nesting", depth, f"the value of `{self.name}`", span)


def word(text: str, span: Span, is_quoted: bool = False) -> Word:
    """The node for a text in the data, normalized so that `é` is one member however encoded."""
    if not text.isascii():
        if re.search("[\ud800-\udfff]", text):
            raise error("this text holds half of a character", span, "write it in UTF-8")
        text = unicodedata.normalize("NFC", as_seen(text))
    return Word(span, text, is_quoted)
