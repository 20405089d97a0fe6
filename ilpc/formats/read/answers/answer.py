"""What a solver's answer file says, and the lines that it is read from."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ilpc.dsl.base.errors import IlpcError, error
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact, parse_decimal
from ilpc.dsl.base.source import Source, Span

# More than any double has before its point.
_MOST_BITS = 4096
_AGAIN = "write it again; it may be cut short"


class Given(NamedTuple):
    number: Exact
    span: Span | None


@dataclass
class Answer:
    """`values` are by the columns' names or, where the file has none, by their numbers from 1.

    The numbers depend on the format that the solver read, which is one of `numbered_as`.
    One that `omits_zeros` lists only the others. `digits` is how many the solver prints, if few.
    One that `is_relaxed` is to the model without its integers.
    """

    solver: str | None = None
    omits_zeros: bool = False
    numbered_as: tuple[str, ...] = ()
    digits: int | None = None
    is_relaxed: bool = False
    objective: Exact | None = None
    values: dict[str, Given] = field(default_factory=dict)

    def add(self, name: Span, value: Span) -> None:
        if name.text in self.values:
            raise error(f"`{name.text[:60]}` has two values", name)
        self.values[name.text] = Given(number(value), name)

    def require_count(self, expected: int, span: Span) -> None:
        if len(self.values) != expected:
            message = f"this announces {expected:,} columns, but the file has {len(self.values):,}"
            raise error(message, span, _AGAIN)


def number(word: Span) -> Exact:
    try:
        return parse_decimal(word.text, max(_MOST_BITS, 4 * len(word.text)))
    except (ValueError, OverflowError):
        raise error(f"`{word.text[:40]}` is no value of a column", word) from None


def lines(source: Source, start: int = 0, word: str = r"\S+") -> Iterator[list[Span]]:
    """The words of each line that has some."""
    words = re.compile(word)
    for line in paced(re.compile(r".+").finditer(source.text, start)):
        found = words.finditer(source.text, *line.span())
        if spans := [Span(source, *each.span()) for each in found]:
            yield spans


def find(source: Source, pattern: str) -> Span | None:
    """The pattern's one group."""
    found = re.search(pattern, source.text, re.MULTILINE)
    return Span(source, *found.span(1)) if found else None


def stated_objective(source: Source, pattern: str) -> Exact | None:
    found = find(source, pattern + r"[ \t]*([-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d{1,3})?)(?![\w.])")
    return number(found) if found else None


def no_solution(solver: str, status: Span) -> IlpcError:
    message = f"this file holds no solution to check: {solver} says `{status.text.strip()[:60]}`"
    return error(message, status, "`ilpc solve` decides exactly whether there is one")


def cut_short(source: Source, missing: str) -> IlpcError:
    end = len(source.text.rstrip())
    return error(f"the file ends with no line {missing}", Span(source, end - 1, end), _AGAIN)


def unexpected(words: list[Span], wanted: str) -> IlpcError:
    return error(f"this line should be {wanted}", words[0].to(words[-1]))
