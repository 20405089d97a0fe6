"""Reads the lines that nearly all of a free MPS file is made of, without a place for each field.

Each function reads for as long as the lines are plain, and returns the first one that is not.
That one is left untouched for the full reader, which has the rare forms and every message.
"""

from collections.abc import Callable, Collection, Iterator
from itertools import accumulate, chain
from typing import TypeAlias

from ilpc.dsl.base.meter import tick
from ilpc.dsl.base.numbers import Exact
from ilpc.dsl.base.source import Span
from ilpc.formats.read.imported.model import HUGE, is_number
from ilpc.formats.read.mps.sections import ROW_TYPES, Sections

# A line's offset in the file, and its text.
Line: TypeAlias = tuple[int, str]
_LETTERS_A_PIECE = 2**18
_BOUND_TYPES = {"UP": 4, "LO": 4, "FX": 4, "UI": 4, "LI": 4, "BV": 3, "PL": 3, "MI": 3, "FR": 3}


def lines_of(text: str) -> Iterator[Line]:
    """Each line of `text` with the offset at which it starts."""

    def pieces() -> Iterator[Iterator[Line]]:
        """The lines of the text in large batches, with a check of the time limit for each."""
        start = 0
        while start < len(text):
            tick()
            end = text.find("\n", start + _LETTERS_A_PIECE) + 1 or len(text)
            lines = text[start:end].split("\n")
            lengths = map((1).__add__, map(len, lines))
            yield zip(accumulate(lengths, initial=start), lines, strict=False)
            start = end

    return chain.from_iterable(pieces())


class PlainLines:
    """The fast readers of the plain lines in ROWS, COLUMNS, RHS and BOUNDS."""

    def __init__(self, sections: Sections, headings: Collection[str]) -> None:
        """Set up fast readers for the usual forms of line in ROWS, COLUMNS, RHS and BOUNDS.

        They write into `sections`. `headings` are the names of all MPS sections.
        """
        self.sections = sections
        self.model = sections.model
        self.headings = headings
        self.readers: dict[str, Callable[[Iterator[Line]], Line | None]] = {
            "ROWS": self.read_rows,
            "COLUMNS": self.read_columns,
            "RHS": self.read_right_sides,
            "BOUNDS": self.read_bounds,
        }

    def _span(self, line: Line, words: list[str], at: int) -> Span:
        """The place in the file of word number `at` of a line."""
        start, text = line
        start += len(text) - len(text.split(None, at)[at])
        return Span(self.model.source, start, start + len(words[at]))

    def _is_a_name(self, first: str) -> bool:
        """Whether a line's first word can be neither a comment nor a section's heading."""
        return first[0] not in "*$" and first.upper() not in self.headings

    def _number(self, line: Line, words: list[str], at: int) -> Exact | None:
        """Parse `words[at]` of an MPS line as an exact number.

        None if it is no number, is very long, or is so large that it may mean infinity.
        """
        value = self.model.numbers.get(words[at])
        if value is None and len(words[at]) < 30 and _is_decimal(words[at]):
            value = self.model.number(words[at], self._span(line, words, at))
        return value if value is not None and -HUGE < value < HUGE else None

    def read_rows(self, lines: Iterator[Line]) -> Line | None:
        """Declare a row for each line of ROWS that has the usual form, `type name`.

        Returns the first line of any other form, for the full reader, or None at the file's end.
        """
        for line in lines:
            words = line[1].split()
            if len(words) != 2 or words[0] not in ROW_TYPES or words[1][0] == "$":
                return line
            self.sections.declare_row(words[0], words[1], self._span(line, words, 1))
        return None

    def read_columns(self, lines: Iterator[Line]) -> Line | None:
        """Record the coefficients on lines of COLUMNS of the form `column row value [row value]`.

        Returns the first line of any other form, for the full reader, or None at the file's end.
        """
        sections, known = self.sections, self.model.numbers.get
        terms_of, last = sections.terms.get, ""
        for line in lines:
            words = line[1].split()
            # With one pair on the line, the second is the first again.
            if len(words) == 5:
                name, row, size, other_row, other_size = words
            elif len(words) == 3:
                name, row, size = _, other_row, other_size = words
            else:
                return line
            terms, others = terms_of(row), terms_of(other_row)
            if terms is None or others is None or name in terms or name in others:
                return line
            is_new = name != last
            if (is_new and not self._is_a_name(name)) or (terms is others and len(words) == 5):
                return line
            if (value := known(size)) is None and (value := self._number(line, words, 2)) is None:
                return line
            other = known(other_size)
            if other is None and (other := self._number(line, words, 4)) is None:
                return line
            if is_new:
                start = line[0] + line[1].index(name)
                sections.start_column(name, Span(self.model.source, start, start + len(name)))
                last = name
            terms[last], others[last] = value, other
        return None

    def read_right_sides(self, lines: Iterator[Line]) -> Line | None:
        """Record the right-hand sides on lines of RHS of the form `set row value [row value]`.

        Returns the first line of any other form, for the full reader, or None at the file's end.
        """
        vector, rows = self.sections.vectors.get("RHS"), self.sections.rows
        for line in lines:
            words = line[1].split()
            if len(words) not in (3, 5) or words[0] != vector or not line[1][0].isspace():
                return line
            found = {words[at - 1]: self._number(line, words, at) for at in range(2, len(words), 2)}
            if len(found) != len(words) // 2 or vector[0] in "*$":
                return line
            for name, value in found.items():
                if value is None or name not in rows or "RHS" in rows[name].values:
                    return line
            for name, value in found.items():
                assert value is not None
                rows[name].values["RHS"] = value
        return None

    def read_bounds(self, lines: Iterator[Line]) -> Line | None:
        """Apply the bounds on lines of BOUNDS of the form `type set column [value]`.

        Returns the first line of any other form, for the full reader, or None at the file's end.
        """
        vector, columns = self.sections.vectors.get("BOUNDS"), self.model.columns
        for line in lines:
            words = line[1].split()
            if not words or len(words) != _BOUND_TYPES.get(words[0]) or words[1] != vector:
                return line
            if words[2] not in columns or vector[0] == "$":
                return line
            if (value := self._number(line, words, 3) if len(words) == 4 else 0) is None:
                return line
            self.sections.bounds.set_bound(words[2], self._span(line, words, 2), words[0], value)
        return None


def _is_decimal(word: str) -> bool:
    """Whether the word is a number written in digits, and no word for infinity."""
    return is_number(word) and word[-1] in "0123456789."
