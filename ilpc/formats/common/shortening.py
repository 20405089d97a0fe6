"""Writes numbers for reading: shortened on a terminal, with a note that says so."""

from ilpc.dsl.base.numbers import Extended, brief, decimal
from ilpc.dsl.base.source import printable

SHORTENED_NOTE = "Long numbers are shortened on a terminal. For every digit, use -o FILE or a pipe."


class Numbers:
    """Writes numbers, and remembers whether it shortened any."""

    def __init__(self, shorten: bool) -> None:
        self.shorten = shorten
        self.shortened = False

    def __call__(self, value: Extended | str) -> str:
        """A variable's value may be a text."""
        if isinstance(value, str):
            return printable(value)
        if not self.shorten:
            return decimal(value)
        text = brief(value)
        self.shortened |= "…" in text
        return text

    def closing_note(self) -> str:
        return SHORTENED_NOTE + "\n" if self.shortened else ""
