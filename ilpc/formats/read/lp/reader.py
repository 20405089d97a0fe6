"""Reads the CPLEX LP format exactly, with what Gurobi, Xpress and GLPK add to it."""

import re
from collections.abc import Callable, Sequence

from ilpc.dsl.base.errors import IlpcError, LimitError, error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import INFINITY, Extended, is_finite
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.tree.statements import Spec
from ilpc.formats.read.imported.model import ImportedModel
from ilpc.formats.read.imported.parts import Ends
from ilpc.formats.read.lp import plain_entries
from ilpc.formats.read.lp.constraints import read_function, read_row, read_set
from ilpc.formats.read.lp.expressions import Cursor
from ilpc.formats.read.lp.tokens import Token, may_have_keywords_as_names

_GLPK_CONSTANT = re.compile(r"(?m)^\\\* constant term = (\S+) \*\\$")


def read_lp(source: Source, limits: Limits) -> Spec:
    """Read an LP file as a `Spec`.

    Simply written entries are matched whole, for speed. If that fails or is in doubt, the file is
    read again token by token.
    """
    model = _read_with_plain_entries(ImportedModel(source, limits))
    if model is None:
        model = ImportedModel(source, limits)
        _Reader(model, takes_plain_entries=False).read()
    return model.spec()


def _read_with_plain_entries(model: ImportedModel) -> ImportedModel | None:
    """Read the LP file into `model` quickly, matching simply written entries whole by regex.

    Returns the model, or None if the file must be read again token by token: after an error, or if
    a column may be named like a keyword.
    """
    try:
        reader = _Reader(model, takes_plain_entries=True)
        reader.read()
    except LimitError:
        raise
    except IlpcError:
        return None
    return None if may_have_keywords_as_names(reader.cursor.tokens, model.columns) else model


class _Reader:
    """Reads the sections of an LP file into an `ImportedModel`."""

    def __init__(self, model: ImportedModel, takes_plain_entries: bool) -> None:
        """Tokenize the LP file that is to be read into `model`.

        With `takes_plain_entries`, simply written entries are matched whole by regex, for speed.
        """
        self.model = model
        self.cursor = Cursor(model, takes_plain_entries)
        self.heading = self.cursor.peek()
        self.binaries: list[Token] = []
        self.thresholds: list[tuple[Token, Extended]] = []
        self.has_lower_bound: set[str] = set()
        self.has_upper_bound: set[str] = set()

    def read(self) -> None:
        """Read the whole file into the model, section by section."""
        cursor = self.cursor
        if cursor.peek().kind != "rows":
            self.read_objective()
        entries: dict[str, Callable[[], object]] = {
            "rows": lambda: read_row(cursor),
            "cuts": lambda: read_row(cursor, is_cut=True),
            "sets": lambda: read_set(cursor, self.heading.text),
            "functions": lambda: read_function(cursor),
            "bounds": self.read_bound,
            "general": self.read_integer,
            "binary": lambda: self.binaries.append(self.read_integer()),
            "semi": self.read_semi,
            "semi_integer": self.read_semi,
            "other": self.refuse_section,
        }
        while cursor.peek().kind in entries:
            self.heading = cursor.take(cursor.peek().kind, "")
            if plain := cursor.accept("plain"):
                self.read_plain_entries(plain.entries)
            while not cursor.at_section():
                entries[self.heading.kind]()
        self.read_end()
        self.settle_bounds()

    def read_plain_entries(self, entries: Sequence[re.Match[str]]) -> None:
        """Add rows, bounds or integer declarations to the model, from a regex match of each.

        The current section decides which of these the `entries` are.
        """
        model, section = self.model, self.heading.kind
        for entry in paced(entries):
            if section == "rows":
                model.add_row(plain_entries.read_row(model, entry))
            elif section == "bounds":
                text, span, ends, free = plain_entries.read_bound(model, entry)
                if free:
                    ends = -INFINITY, self.upper_bound_when_free(Token("name", text, span), free)
                self.set_bounds(text, ends)
            else:
                name = Token("name", entry[1], Span(model.source, *entry.span(1)))
                self.refuse_separators(name)
                model.column(name.text, name.span).is_integer = True
                if section == "binary":
                    self.binaries.append(name)

    def read_objective(self) -> None:
        """Read `Minimize` or `Maximize` and the objective, with a constant in GLPK's comment."""
        cursor, model = self.cursor, self.model
        sense = cursor.accept("maximize") or cursor.take("minimize", "`Minimize` or `Maximize`")
        start = cursor.peek().span.start
        if model.source.text[start : start + 15].lower() == "multi-objective":
            raise error("several objectives are not supported", cursor.peek().span, "keep one")
        model.sense = sense.kind
        if plain := cursor.accept("plain"):
            model.goal = plain_entries.read_sum(model, plain.entries[0], 1)
        else:
            cursor.read_label()
            model.goal = cursor.read_expression(is_objective=True)
        gap = cursor.peek(-1).span.end, cursor.peek().span.start
        if constant := _GLPK_CONSTANT.search(model.source.text, *gap):
            model.goal.constant += model.number(constant[1], Span(model.source, *constant.span(1)))

    def read_end(self) -> None:
        """Read `End`, and warn if it is missing or if text follows it."""
        cursor = self.cursor
        if cursor.peek().kind == "eof":
            message = "the file has no `End`, so it may be cut short"
            self.model.warn("ends", message, cursor.peek().span, "if it is whole, add `End`")
            return
        cursor.take("end", "a section or `End`")
        if cursor.peek().kind != "eof":
            self.model.warn("ends", "this follows `End`, and is not read", cursor.peek().span)

    def refuse_section(self) -> None:
        """Raise the error that the LP section just entered is not supported."""
        raise error(f"the section `{self.heading.text}` is not supported", self.heading.span)

    def read_bound(self) -> None:
        """Read one entry under `Bounds`, such as `0 <= x <= 3` or `x free`."""
        cursor = self.cursor
        before = cursor.read_leading_end()
        name = cursor.read_variable()
        word = cursor.peek().text
        if word.lower() == "free" and not (word in self.model.columns and cursor.starts_a_line()):
            cursor.position += 1
            before = -INFINITY, self.upper_bound_when_free(name, word)
        self.set_bounds(name.text, cursor.read_both_ends(before))

    def set_bounds(self, name: str, ends: Ends) -> None:
        """Set the lower and upper bound of the column `name` to `ends`. A None changes nothing."""
        column, (low, high) = self.model.columns[name], ends
        if low is not None:
            column.low = low
            self.has_lower_bound.add(name)
        if high is not None:
            column.high = high
            self.has_upper_bound.add(name)

    def upper_bound_when_free(self, name: Token, word: str) -> Extended:
        """The upper bound of a column once `word` declares it free. Warns if it had a finite one.

        CBC writes `x <= 3` and then `x Free` for a column with no lower bound, so that bound is
        kept.
        """
        high = self.model.columns[name.text].high
        is_kept = word == "Free" and name.text not in self.has_lower_bound
        if is_finite(high):
            fate = "keeps" if is_kept else "loses"
            message = f"`{name.text}` is free, and {fate} its upper bound; readers disagree on this"
            self.model.warn("free columns with bounds", message, name.span, "write `-inf <= …`")
        return high if is_kept else INFINITY

    def read_listed_name(self) -> Token:
        """Read the next column's name in a list, such as that under `Generals`."""
        self.refuse_separators(self.cursor.peek())
        return self.cursor.read_variable()

    def refuse_separators(self, name: Token) -> None:
        """Raise an error if `name` is a known column's name with a `,` or `;` after it."""
        columns = self.model.columns
        if name.text not in columns and name.text.rstrip(",;") in columns:
            raise error("only spaces separate the names here", name.span)

    def read_integer(self) -> Token:
        """Read the next name in a list, and mark that column as integer."""
        name = self.read_listed_name()
        self.model.columns[name.text].is_integer = True
        return name

    def read_semi(self) -> None:
        """Read the name of one semi-continuous or semi-integer column, and mark the column so.

        A `>= 5` after the name is recorded as its threshold: the least value that it may take
        beside 0.
        """
        is_integer = self.heading.kind == "semi_integer"
        name = self.read_integer() if is_integer else self.read_listed_name()
        self.model.columns[name.text].semi = name.span
        if self.cursor.peek().text in (">", ">=", "=>"):
            self.cursor.position += 1
            self.thresholds.append((name, self.cursor.read_signs() * self.cursor.read_number()))

    def settle_bounds(self) -> None:
        """Finish the columns' bounds once the whole file is read, and warn of doubtful ones.

        A semi-continuous column's threshold raises its lower bound, and a binary with no stated
        upper bound gets 1.
        """
        model = self.model
        for name, threshold in self.thresholds:
            # In Xpress, the lower bound holds beside the threshold, and so may rule out 0.
            column = model.columns[name.text]
            if column.low < 0:
                raise error(f"`{name.text}` has a threshold and a negative lower bound", name.span)
            column.semi = None if column.low else column.semi
            column.low = max(column.low, threshold)
        for name in self.binaries:
            column = model.columns[name.text]
            column.high = column.high if name.text in self.has_upper_bound else 1
            if column.low < 0 or column.high > 1:
                message = f"`{name.text}` is listed as binary, but its wider bounds are kept"
                model.warn("binaries with wider bounds", message, name.span, "drop one of the two")
        for text, column in model.columns.items():
            if column.high < 0 and text not in self.has_lower_bound:
                message = f"`{text}` has a negative upper bound, and its lower bound is still 0"
                kind = "columns with only a negative upper bound"
                model.warn(kind, message, column.span, f"write `-inf <= {text}`")
