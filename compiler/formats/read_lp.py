"""Reads the CPLEX LP format exactly."""

import re
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from ilpc.compiler.formats.imported import ImportedModel, Linear
from ilpc.dsl.errors import IlpcError, error, warning
from ilpc.dsl.limits import Limits
from ilpc.dsl.numbers import INFINITY
from ilpc.dsl.source import Source, Span
from ilpc.dsl.statements import Spec

_SECTIONS = {
    "minimize": r"min(?:imi[sz]e|imum)?",
    "maximize": r"max(?:imi[sz]e|imum)?",
    "rows": r"subject\s+to|such\s+that|s\.t\.?|st\.?|lazy\s+constraints",
    "bounds": r"bounds?",
    "general": r"gen(?:erals?)?(?!\s+constraints)|int(?:egers?)?",
    "binary": r"bin(?:ary|aries)?",
    "end": r"end",
    "other": r"semi-continuous|semis?|sos[12]?|user\s+cuts|general\s+constraints|pwl(?:obj)?",
}
_NAME_CHARACTER = r"[^\s\\:+\-*^<>=\[\]\ufffd\x00-\x1f]"
_TOKEN = re.compile(
    r"(?P<comment>\\\*[^\n]*?\*\\|\\[^\n]*)"
    # A keyword starts its line, and is not used there as a label or in a comparison.
    + "".join(
        rf"|^[^\S\n]*(?P<{kind}>{words})(?=\s|\\|\Z)(?![^\S\n]*(?:[:<>=]|free\b))"
        for kind, words in _SECTIONS.items()
    )
    + r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?)"
    + rf"|(?P<name>{_NAME_CHARACTER}(?:{_NAME_CHARACTER}|\[[^\s\[\]]*\])*)"
    + r"|(?P<arrow><?->)|(?P<sense><=?|=<|>=?|=>|==?)|(?P<sign>[+-])|(?P<colon>:)|(?P<stray>\S)",
    re.IGNORECASE | re.MULTILINE,
)
_INFINITY_WORDS = ("inf", "infinity")


class _Token(NamedTuple):
    kind: str
    text: str
    span: Span


def read_lp(source: Source, limits: Limits) -> Spec:
    return _Reader(source, limits).read()


def _tokens(source: Source) -> Iterator[_Token]:
    names: set[str] = set()
    previous, margin = "", 0
    for match in _TOKEN.finditer(source.text):
        kind = match.lastgroup or "stray"
        text, span = match[kind], Span(source, *match.span(kind))
        if kind in _SECTIONS:
            margin = margin or span.column
            # A column may be called `bin` or `end`. It is then indented, or follows its sign.
            if previous == "sign" or (text in names and span.column > margin):
                kind = "name"
        if kind == "name":
            names.add(text)
        if kind != "comment":
            previous = kind
            yield _Token(kind, text, span)
    size = len(source.text.rstrip())
    yield from [_Token("eof", "", Span(source, size, size + 1))] * 4


class _Reader:
    def __init__(self, source: Source, limits: Limits) -> None:
        self.model = ImportedModel(source, limits)
        self.tokens = list(_tokens(source))
        self.position = 0
        self.binaries: list[_Token] = []
        self.has_lower_bound: set[str] = set()
        self.has_upper_bound: set[str] = set()

    def peek(self, ahead: int = 0) -> _Token:
        return self.tokens[self.position + ahead]

    def take(self, kind: str, wanted: str) -> _Token:
        if self.peek().kind != kind:
            raise self.unexpected(wanted)
        self.position += 1
        return self.peek(-1)

    def accept(self, kind: str) -> _Token | None:
        return self.take(kind, "") if self.peek().kind == kind else None

    def unexpected(self, wanted: str) -> IlpcError:
        token = self.peek()
        if token.text == "*" and self.peek(-1).kind == "number":
            return error("a coefficient takes no `*` in an LP file", token.span, "write `3 x`")
        if self.peek(1).kind == "colon" and token.text.lower() in ("max", "min"):
            return error("this is lp_solve's format, and ilpc reads CPLEX LP", token.span)
        if token.text in ("[", "^", "*"):
            return error("quadratic terms are not supported", token.span, "write it as a spec")
        if token.kind == "arrow":
            return error(
                "indicator constraints are not supported", token.span, "write it as a spec"
            )
        found = f"`{token.text[:40]}`" if token.text else "the end of the file"
        return error(f"expected {wanted}, not {found}", token.span)

    def read(self) -> Spec:
        sense = self.accept("maximize") or self.take("minimize", "`Minimize` or `Maximize`")
        self.label()
        self.model.set_objective(sense.kind, self.linear())
        entries = {
            "rows": self.row,
            "bounds": self.bound,
            "general": self.general,
            "binary": self.binary,
        }
        while not self.accept("end"):
            if unsupported := self.accept("other"):
                if not self.at_section():
                    raise error(
                        f"the section `{unsupported.text}` is not supported", unsupported.span
                    )
                continue
            if self.peek().kind not in entries:
                raise self.unexpected("a section or `End`")
            entry = entries[self.take(self.peek().kind, "").kind]
            while not self.at_section():
                entry()
        if self.peek().kind != "eof":
            self.model.warnings.append(
                warning("this follows `End`, and is not read", self.peek().span)
            )
        self.settle_bounds()
        return self.model.spec()

    def at_section(self) -> bool:
        return self.peek().kind in _SECTIONS or self.peek().kind == "eof"

    def label(self) -> str | None:
        if self.peek().kind in ("name", "number") and self.peek(1).kind == "colon":
            self.position += 2
            return self.peek(-2).text
        return None

    def signs(self) -> int:
        sign = 1
        while token := self.accept("sign"):
            sign = -sign if token.text == "-" else sign
        return sign

    def linear(self) -> Linear:
        result = Linear(self.peek().span)
        while self.peek().kind == "sign" or (
            self.peek().span is result.span and self.peek().kind in ("name", "number")
        ):
            coefficient = self.signs()
            if number := self.accept("number"):
                coefficient *= self.model.number(number.text, number.span)
                if self.peek().kind != "name" or self.peek(1).kind == "colon":
                    result.constant += coefficient
                    continue
            name = self.take("name", "a variable")
            self.model.column(name.text, name.span)
            result.add(name.text, coefficient)
        return result

    def value(self) -> int:
        sign = self.signs()
        is_word = self.peek().text.lower() in _INFINITY_WORDS
        token = self.take("name" if is_word else "number", "a number")
        return self.model.bound(token.text, token.span) * sign

    def signs_ahead(self) -> int:
        return next(ahead for ahead in count() if self.peek(ahead).kind != "sign")

    def number_ends_the_line(self) -> bool:
        token, following = self.peek(self.signs_ahead()), self.peek(self.signs_ahead() + 1)
        return token.kind == "number" and token.span.line < following.span.line

    def starts_with_value(self) -> bool:
        signs = self.signs_ahead()
        token = self.peek(signs)
        is_value = token.kind == "number" or token.text.lower() in _INFINITY_WORDS
        return is_value and self.peek(signs + 1).kind == "sense"

    def leading_limit(self) -> tuple[int | None, int | None]:
        """The `3 <=` of `3 <= x`, as a lower and an upper end."""
        if not self.starts_with_value():
            return None, None
        value = self.value()
        return _ends(self.take("sense", "").text, value)[::-1]

    def limits(self, before: tuple[int | None, int | None]) -> tuple[int | None, int | None]:
        """Both ends, given those that came before the expression."""
        if self.peek().kind != "sense" and before != (None, None):
            return before
        sense = self.take("sense", "`<=`, `>=` or `=`")
        after = _ends(sense.text, self.value())
        if any(old is not None and new is not None for old, new in zip(before, after, strict=True)):
            raise error("the two comparisons must point the same way", sense.span)
        low, high = (old if new is None else new for old, new in zip(before, after, strict=True))
        return low, high

    def row(self) -> None:
        label = self.label()
        start = self.position
        before = self.leading_limit()
        if before != (None, None) and self.number_ends_the_line():
            # A row of constants alone, such as `0 >= 1`.
            self.position, before = start, (None, None)
        left = self.linear()
        low, high = self.limits(before)
        if self.peek().kind != "eof" and self.peek().span.line == self.peek(-1).span.line:
            raise self.unexpected("a new line after the right-hand side")
        self.model.add_row(
            label, left, -INFINITY if low is None else low, INFINITY if high is None else high
        )

    def bound(self) -> None:
        before = self.leading_limit()
        name = self.take("name", "a variable")
        column = self.model.column(name.text, name.span)
        if self.peek().text.lower() == "free":
            self.position += 1
            before = -INFINITY, INFINITY
        low, high = self.limits(before)
        if low is not None:
            column.low = low
            self.has_lower_bound.add(name.text)
        if high is not None:
            column.high = high
            self.has_upper_bound.add(name.text)

    def general(self) -> None:
        name = self.take("name", "a variable")
        if name.text not in self.model.columns and name.text.rstrip(",;") in self.model.columns:
            raise error("only spaces separate the names here", name.span)
        self.model.column(name.text, name.span).is_integer = True

    def binary(self) -> None:
        self.general()
        self.binaries.append(self.peek(-1))

    def settle_bounds(self) -> None:
        for name in self.binaries:
            column = self.model.columns[name.text]
            column.high = column.high if name.text in self.has_upper_bound else 1
            if column.low < 0 or column.high > 1:
                message = f"`{name.text}` is listed as binary, but its wider bounds are kept"
                self.model.warnings.append(warning(message, name.span, "drop one of the two"))
        for text, column in self.model.columns.items():
            if column.high < 0 and text not in self.has_lower_bound:
                message = f"`{text}` has a negative upper bound, and its lower bound is still 0"
                self.model.warnings.append(warning(message, column.span, f"write `-inf <= {text}`"))


def _ends(sense: str, value: int) -> tuple[int | None, int | None]:
    """`<` means `<=` in this format."""
    return (None if "<" in sense else value), (None if ">" in sense else value)
