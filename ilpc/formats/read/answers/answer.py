"""What a solver's answer file says, and the lines that it is read from."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ilpc.dsl.base.errors import IlpcError, counted, error
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact, divide, parse_decimal
from ilpc.dsl.base.source import Source, Span

# More than any double has before its point.
_MOST_BITS = 4096
_AGAIN = "write it again; it may be cut short"
A_PAIR = "a column's name and its value"
STRING = r'"(?:[^"\\\n]|\\.)*+"'
# The indices of a name as a spec has it, which may hold spaces, commas and quoted texts.
BRACKETS = rf'\[(?:{STRING}|[^][\n"])*+\]'


class GivenNumber(NamedTuple):
    """A number in an answer file, with the place to point at in a message."""

    number: Exact
    span: Span | None


class NumberOrText(NamedTuple):
    """A value that may be a number or a text, which only the spec can tell.

    Where it could be either, it is the text if it `prefers_text`, and is refused otherwise.
    """

    text: str
    span: Span | None
    name_span: Span | None
    prefers_text: bool = False


@dataclass
class Positions:
    """Values that are known by their position, and all else that shows which file they are for.

    `activities` are the values of the rows' left sides. Where the objective `may_be_a_row`, it
    may be among them, and in `row_count`. `problem` is the name that the solver gives the model.
    """

    span: Span
    row_count: int | None = None
    may_be_a_row: bool = False
    problem: str | None = None
    sense: str | None = None
    values: list[GivenNumber] = field(default_factory=list)
    activities: list[Exact] = field(default_factory=list)


@dataclass
class Answer:
    """One solution: `values` and `words` by the columns' names, or else `positions`.

    One that `omits_zeros` lists only the others. `digits` is how many the solver prints, if few.
    One that `is_relaxed` is to the model without its integers. `heading` is one of `words` that
    may be no column, but the first line of a table. `parameters` are those that `ilpc solve`
    names: in full, or as its last line has them.
    """

    solver: str | None = None
    omits_zeros: bool = False
    digits: int | None = None
    is_relaxed: bool = False
    objective: Exact | None = None
    values: dict[str, GivenNumber] = field(default_factory=dict)
    words: dict[str, NumberOrText] = field(default_factory=dict)
    heading: str | None = None
    positions: Positions | None = None
    parameters: Mapping[str, str] | str | None = None

    @property
    def is_from_ilpc(self) -> bool:
        """Whether `ilpc solve` wrote the answer, which then has only the spec's own variables."""
        return self.solver == "ilpc"

    def add(self, name: Span, value: Span) -> None:
        """Record a column's value, given the places of its `name` and its `value` in the file.

        A value that is no number is an error, and so is a second value for the column.
        """
        self._require_new(name.text, name)
        self.values[name.text] = GivenNumber(number_at(value).number, name)

    def add_word(self, name: str, word: NumberOrText) -> None:
        """Record a value that may be a number or a text. A second value is an error."""
        self._require_new(name, word.name_span)
        self.words[name] = word

    def _require_new(self, name: str, span: Span | None) -> None:
        """Raise an error if the column `name` has a value already."""
        if name in self.values or name in self.words:
            raise error(f"`{name[:60]}` has two values", span)


def require_count(found: int, announced: Span, noun: str = "column") -> None:
    """Raise an error unless `found` equals the count that the file states at `announced`."""
    if found != (expected := abs(int(announced.text.replace(",", "")))):
        message = f"this announces {counted(expected, noun)}, but the file has {found:,}"
        raise error(message, announced, _AGAIN)


def as_a_number(text: str) -> Exact | None:
    """Parse a decimal, or a fraction as SCIP and `ilpc solve` write it. None if it is neither."""
    above, slash, below = text.partition("/")
    most_bits = max(_MOST_BITS, 4 * len(text))
    try:
        value = parse_decimal(above, most_bits)
        return divide(value, parse_decimal(below, most_bits)) if slash else value
    except (ValueError, OverflowError, ZeroDivisionError):
        return None


def number_at(word: Span) -> GivenNumber:
    """Parse a word of an answer file as an exact number, kept with its place in the file.

    A word that is no number is an error.
    """
    if (value := as_a_number(word.text)) is None:
        raise no_value(word.text, word)
    return GivenNumber(value, word)


def no_value(text: str, span: Span | None) -> IlpcError:
    """The error for a word that stands where a column's value should, and is not one."""
    return error(f"`{text[:40]}` is no value of a column", span)


def words_by_line(source: Source, start: int = 0) -> Iterator[list[Span]]:
    """The words of each line that is not blank, from the offset `start` on."""
    words = re.compile(r"\S+")
    for line in paced(re.compile(r".+").finditer(source.text, start)):
        found = words.finditer(source.text, *line.span())
        if spans := [Span(source, *each.span()) for each in found]:
            yield spans


def find(source: Source, pattern: str) -> Span | None:
    """Where the one group of `pattern` first matches in the source, or None."""
    found = re.search(pattern, source.text, re.MULTILINE)
    return Span(source, *found.span(1)) if found else None


def stated_objective(source: Source, pattern: str) -> Exact | None:
    """The number that follows `pattern` in the source, or None if the word there is no number."""
    found = find(source, pattern + r'[ \t]*([-+.\d][^\s"}]*?),?(?=[\s"}]|\Z)')
    return as_a_number(found.text) if found else None


def no_solution(solver: str, status: Span) -> IlpcError:
    """The error for a file in which the solver reports `status` and no solution."""
    message = f"this file holds no solution to check: {solver} says `{status.text.strip()[:60]}`"
    return error(message, status, "`ilpc solve` decides exactly whether there is one")


def cut_short(source: Source, missing: str) -> IlpcError:
    """The error for a file that ends without the line `missing`."""
    end = len(source.text.rstrip())
    return error(f"the file ends with no line {missing}", Span(source, end - 1, end), _AGAIN)


def unexpected(words: list[Span], wanted: str) -> IlpcError:
    """The error for a line, given by its `words`, that should have been `wanted`."""
    return error(f"this line should be {wanted}", words[0].to(words[-1]))
