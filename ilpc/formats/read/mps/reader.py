"""Reads the MPS format exactly, free or fixed: tells headings and comments from data."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from ilpc.dsl.base.errors import IlpcError, LimitError, error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.tree.statements import Spec
from ilpc.formats.common.marks import NEGATED_NOTE
from ilpc.formats.read.imported.model import ImportedModel, is_number
from ilpc.formats.read.mps.extensions import QUADRATIC_SECTIONS, Matrix
from ilpc.formats.read.mps.fields import Field, Splitter, as_one_field, fixed_fields, free_fields
from ilpc.formats.read.mps.plain_lines import Line, PlainLines, lines_of
from ilpc.formats.read.mps.sections import Sections

_NO_DATA = re.compile(r"\*|\s*+(?:$|\$(?!\S))")
_NO_COMMENT = re.compile(r"(?m)^[^\S\n]*+([^\s*$].*)")
_PULP_SENSE = re.compile(r"(?im)^\*[^\S\n]*SENSE[^\S\n]*:[^\S\n]*(max|min)")
_GLPK_HEADER = re.compile(r"\* Problem:.*\n\* Class:")
_UNSUPPORTED = ("CSECTION", "PWLOBJ", "PWLCON", "PWLNAM", "BRANCH", "SCENARIOS", "NLCONS")
# Their one value stands after the heading, or on the next line.
_SETTINGS = ("OBJSENSE", "OBJSENS", "OBJNAME", "REFROW")


def read_mps(source: Source, limits: Limits) -> Spec:
    """Read an MPS file as a `Spec`: as free MPS, and if that fails, by fixed columns.

    Most fixed files are free MPS too, unless names hold spaces. If both ways fail, the error is
    that of the way that got further.
    """
    failures: dict[int, IlpcError] = {}
    for split in (free_fields, fixed_fields):
        reader = _Reader(source, limits, split)
        try:
            reader.read()
        except LimitError:
            raise
        except IlpcError as failure:
            failures.setdefault(reader.reached, failure)
        else:
            return reader.model.spec()
    raise failures[max(failures)]


class _Reader:
    """Reads an MPS file line by line into a model. `split` cuts a line into its fields."""

    def __init__(self, source: Source, limits: Limits, split: Splitter) -> None:
        """Start an empty model, and set up the reader of each MPS section's lines.

        `split` cuts a line into fields: at spaces, or by fixed character columns.
        """
        self.model = ImportedModel(source, limits)
        self.split = split
        self.sections = sections = Sections(self.model)
        self.reached = 0
        self.section = ""
        self.sense: str | None = None
        self.entries: dict[str, Callable[[list[Field]], None]] = {
            **dict.fromkeys(_SETTINGS, self.read_setting),
            **dict.fromkeys(("ROWS", "LAZYCONS", "DELAYEDROWS"), sections.read_row),
            **dict.fromkeys(("USERCUTS", "MODELCUTS"), partial(sections.read_row, is_cut=True)),
            **dict.fromkeys(("SOS", "SETS"), sections.extensions.read_set_line),
            **dict.fromkeys(QUADRATIC_SECTIONS, sections.extensions.read_matrix_line),
            "COLUMNS": sections.read_column,
            "RHS": partial(sections.read_row_values, "RHS"),
            "RANGES": partial(sections.read_row_values, "RANGES"),
            "BOUNDS": sections.read_bound,
            "INDICATORS": sections.read_indicator,
            "GENCONS": sections.extensions.read_function_line,
        }
        self.headings = {*self.entries, *_UNSUPPORTED, "NAME", "ENDATA"}
        self.plain = PlainLines(sections, self.headings)

    def read(self) -> None:
        """Read the whole file into the model, up to `ENDATA`."""
        source = self.model.source
        lines = lines_of(source.text)
        while found := self.next_line(lines):
            start, text = found
            if _NO_DATA.match(text):
                continue
            line, words = Span(source, start, start + len(text)), text.split()
            first, self.reached = words[0].upper(), line.end
            if first in self.headings and self.is_heading(words, text[0].isspace()):
                if first == "ENDATA":
                    return self.finish(line)
                self.start_section(first, line)
            elif first[0] == "*" and not self.is_data_either_way(words, line):
                continue
            elif not self.section or (len(words) == 1 and not self.takes_single_words(text)):
                raise error(f"`{first[:40]}` is not a section of an MPS file", line)
            else:
                fields = self.split(line)
                self.entries[self.section](self.uncommented(fields) if "$" in text else fields)
        end = len(source.text.rstrip())
        message = "the file ends before `ENDATA`, so it may be cut short"
        raise error(message, Span(source, end, end + 1))

    def next_line(self, lines: Iterator[Line]) -> Line | None:
        """The next line that needs the full MPS parser, or None at the file's end.

        In free MPS, the lines of the usual forms before it are read into the model by a faster
        parser.
        """
        if self.split is not free_fields or self.section not in self.plain.readers:
            return next(lines, None)
        try:
            return self.plain.readers[self.section](lines)
        except IlpcError as failure:
            if span := failure.diagnostics[0].span:
                self.reached = (span.source.text + "\n").index("\n", span.start)
            raise

    def takes_single_words(self, line: str) -> bool:
        """Whether this line of one word is data in the current section, and no unknown heading."""
        if self.section in ("SOS", "SETS", "GENCONS"):
            return line[0].isspace() or line.strip() in self.model.columns or len(line.strip()) < 4
        return self.section in _SETTINGS

    def is_heading(self, words: list[str], is_indented: bool) -> bool:
        """Whether a line that starts with a section's name is that section's heading.

        Free MPS may start data in the first column, and a column may be called `RHS`.
        """
        first, others = words[0].upper(), words[1:]
        if first == "NAME":
            return not self.section or (self.section in _SETTINGS and not is_indented)
        if not others:
            return not (is_indented and words[0] in self.model.columns)
        if others[0][0] in "*$" and not self.is_name(others[0]):
            return True
        if is_indented:
            return first in _SETTINGS and not self.sections.rows
        if first in ("LAZYCONS", "CSECTION", "ENDATA"):
            return others[0] not in self.sections.rows
        # A heading may be followed by a name, which in fixed MPS may hold spaces.
        return " ".join(others) in self.sections.rows or not any(map(is_number, others))

    def is_name(self, word: str) -> bool:
        """Whether the word is the name of a row or column read so far."""
        return word in self.sections.rows or word in self.model.columns

    def start_section(self, section: str, line: Span) -> None:
        """Enter `section`, and read the setting or the row's name that follows on its `line`."""
        if section in _UNSUPPORTED:
            raise error(f"the section `{section}` is not supported", line)
        self.section = "" if section == "NAME" else section
        words = self.uncommented(free_fields(line), 1, "$*")[1:]
        argument = as_one_field(words) if words else None
        if argument and section in _SETTINGS:
            self.read_setting([argument])
        elif section in QUADRATIC_SECTIONS:
            row = argument if section in ("QSECTION", "QCMATRIX") else None
            if row:
                self.sections.known_row(row)
            elif section == "QCMATRIX":
                raise error("expected a row's name after `QCMATRIX`", line)
            self.sections.extensions.matrices.append(Matrix(section, row.text if row else None))

    def uncommented(self, fields: list[Field], start: int = 2, marks: str = "$") -> list[Field]:
        """The fields of a line, without its trailing comment.

        A comment starts at a field that begins with one of `marks`, as a rule at position `start`
        or later. A field that is the name of a row or column starts no comment.
        """
        for at, (text, _) in enumerate(fields):
            may_start = at >= start or (at and (text == "$" or self.section in _SETTINGS))
            if may_start and text[0] in marks and not self.is_name(text):
                return fields[:at]
        return fields

    def is_data_either_way(self, words: list[str], line: Span) -> bool:
        """Whether a line that starts with `*` is data, when split by spaces or by fixed columns.

        A line whose names hold spaces must fail as free MPS, and not pass for a comment.
        """
        if self.is_starred_data(words, line):
            return True
        with suppress(IlpcError):
            return self.is_starred_data([field.text for field in fixed_fields(line)], line)
        return False

    def is_starred_data(self, words: list[str], line: Span) -> bool:
        """Whether a line with an indented `*` is data for a name like `*x`, and not a comment."""
        if words[0] in self.model.columns:
            return True
        if self.section in _SETTINGS:
            return self.section == "OBJNAME" and len(words) == 1 and len(words[0].strip("*")) > 0
        if self.section not in ("COLUMNS", "RHS", "RANGES") or len(words) < 2:
            return False
        if words[0] in self.sections.rows and is_number(words[1]):
            return True
        if "'MARKER'" in words[1:2]:
            return len(words) == 3
        is_bracketed = bool(re.fullmatch(r"\*+[^*]+\*+", words[0]))
        names_a_row = words[1] in self.sections.rows
        if len(words) < 3 or not is_number(words[2]) or not (is_bracketed or names_a_row):
            return False
        if not is_bracketed:
            message = f"`{words[0]}` is read as a name, since its `*` is not in the first column"
            self.model.warn("indented stars", message, line, "start a comment in the first column")
        return True

    def read_setting(self, fields: list[Field]) -> None:
        """Read the value of OBJSENSE, OBJNAME or REFROW."""
        if not self.section.startswith("OBJSENS"):
            if self.section in self.sections.chosen:
                raise error(f"{self.section} names one row", as_one_field(fields).span)
            self.sections.chosen[self.section] = as_one_field(fields)
        elif re.match(r"(?i)(max|min)(imi[sz]e|imum)?(\s|$)", fields[0].text):
            self.sense = fields[0].text[:3]
        else:
            raise error("expected `MAX` or `MIN`", fields[0].span)

    def finish(self, end: Span) -> None:
        """Complete the model at `ENDATA`, and decide whether it is minimized or maximized."""
        model, text = self.model, self.model.source.text
        self.sections.finish()
        if more := _NO_COMMENT.search(text, end.end):
            span = Span(model.source, *more.span(1))
            model.warn("ends", "this follows `ENDATA`, and is not read", span)
        commented = _PULP_SENSE.search(text, 0, 2000)
        if (self.sense or (commented[1] if commented else "min")).lower() == "max":
            model.sense = "maximize"
        elif model.goal and f"\n* {NEGATED_NOTE}\n" in text:
            model.sense, model.goal = "maximize", model.goal.negated()
        elif not self.sense and model.goal and model.goal.terms and _GLPK_HEADER.match(text):
            message = "GLPK does not write whether to minimize or maximize, so this is minimized"
            fix = "add `OBJSENSE MAX` or `OBJSENSE MIN` before `ROWS`, or write an LP file"
            model.warn("senses", message, model.goal.span, fix)
