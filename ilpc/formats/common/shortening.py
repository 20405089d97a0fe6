"""Writes numbers for reading: shortened on a terminal, with a note that says so."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping

from ilpc.dsl.base.numbers import Exact, Extended, brief, decimal, is_whole, magnitude, with_a_point
from ilpc.dsl.base.source import printable

SHORTENED_NOTE = "Long numbers are shortened on a terminal. For every digit, use -o FILE or a pipe."

_MISLEADING_TEXT = re.compile(r'^$|^[\s"]|\s$| =')


class NumberWriter:
    """Writes numbers, and remembers whether it shortened any."""

    def __init__(self, shorten: bool) -> None:
        """With `shorten`, long numbers are abbreviated with `…`. Else every digit is written."""
        self.shorten = shorten
        self.shortened = False

    def __call__(self, value: Extended | str) -> str:
        """The text of a number, shortened if that was asked for. A text value is made printable."""
        if isinstance(value, str):
            return printable(value)
        if not self.shorten:
            return decimal(value)
        text = brief(value)
        self.shortened |= "…" in text
        return text

    def in_both_ways(self, value: Exact) -> str:
        """A fraction as a quotient and as a decimal, `9431/20 = 471.55`. An integer stays plain."""
        if is_whole(value) or (self.shorten and magnitude(value) > 10**40):
            return self(value)
        return f"{self(value)} = {with_a_point(value)}"

    def assignments(self, values: Mapping[str, int | str]) -> list[str]:
        """A line `name = value` for each variable."""
        return [f"{printable(name)} = {self._assigned(value)}" for name, value in values.items()]

    def _assigned(self, value: int | str) -> str:
        """A value's text, quoted if `check --solution` could not otherwise read it back."""
        if isinstance(value, str) and (_MISLEADING_TEXT.search(value) or not value.isprintable()):
            return json.dumps(value, ensure_ascii=not value.isprintable())
        return self(value)

    def as_output(self, lines: Iterable[str]) -> Iterator[str]:
        """Yield each line with its control characters made visible, and with a line break.

        A note follows at the end if any number was shortened.
        """
        yield from (printable(line) + "\n" for line in lines)
        yield self.closing_note()

    def closing_note(self) -> str:
        """The line that says that numbers were shortened, or "" if none was."""
        return SHORTENED_NOTE + "\n" if self.shortened else ""
