"""Cuts an LP file into tokens, and tells its keywords from columns of the same name."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.base.source import Span
from ilpc.formats.read.imported.model import ImportedModel, is_number
from ilpc.formats.read.lp.plain_entries import has_a_special_name, plain_entries

_SPACE = r"[^\S\n]"
SECTIONS = {
    "minimize": r"min(?:imi[sz]e|imum)?",
    "maximize": r"max(?:imi[sz]e|imum)?",
    "rows": rf"(?:subject\s+to|such\s+that):?|s\.t\.?|st\.?|delayed{_SPACE}+rows"
    rf"|lazy{_SPACE}+constraints(?:{_SPACE}+[123](?={_SPACE}*$))?",
    "cuts": rf"(?:user|model){_SPACE}+cuts",
    "bounds": r"bounds?",
    "functions": rf"general{_SPACE}+constr(?:aint)?s?|gencons|g\.c\.",
    "general": r"gen(?:erals?)?|int(?:egers?)?|^gens|^ints",
    "binary": r"bin(?:ary|aries)?|^bins",
    "semi_integer": rf"semi(?:-|{_SPACE}+)integers?|s\.i\.",
    "semi": rf"semi(?:-|{_SPACE}+)continuous|semis?|s\.c\.",
    "sets": r"sos[12]?",
    "end": r"end",
    "other": rf"pwl(?:obj)?|partial{_SPACE}+integers?|scenario(?={_SPACE}+\w+{_SPACE}*$)",
}
_LISTS = ("general", "binary", "semi", "semi_integer")
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?"
_NO_LETTER = r"\s\\:+\-*^<>=\[\]\x00-\x1f"
# PuLP writes a tuple of indices into a name, whatever its strings hold.
_INDEX = r"'[^\s']*+'|[^\s()\\]"
# Atomic groups, since `(…)*+` matches wrongly in early releases of Python 3.11.
_INDICES = rf"\((?>(?:{_INDEX}|\((?>(?:{_INDEX}){{0,255}})\)){{0,255}})\)|\[[^\s\[\]]*+\]"
_NAME = rf"[^{_NO_LETTER}](?>(?:[^{_NO_LETTER}(]++|{_INDICES}|\()*)"
# A keyword starts its line, and is not used there as a label or in a comparison.
_KEYWORD = (
    "(?:"
    + "|".join(f"(?P<{kind}>{words})" for kind, words in SECTIONS.items())
    + rf")(?=\s|\\|\Z)(?!{_SPACE}*(?:[:<>=*^]|free{_SPACE}*(?:\\|$)))"
)
_FLAGS = re.IGNORECASE | re.MULTILINE
_TOKEN = re.compile(
    rf"^{_SPACE}*+(?:{_KEYWORD}|(?P<label>[^\s\\+\-:][^\s\\]*(?<!:))(?=:\s))"
    rf"|(?P<number>{_NUMBER})|(?P<name>{_NAME})|(?P<arrow><?->)|(?P<sense><=?|=<|>=?|=>|==?)"
    r"|(?P<sign>[+-])|(?P<colon>:)|(?P<comment>\\.*)|(?P<open>\[)|(?P<close>\](?:\s*/)?)"
    r"|(?P<times>\*)|(?P<power>\^)|(?P<stray>\S)",
    _FLAGS,
)
_HEADING = re.compile(rf"^{_SPACE}*+{_KEYWORD}", _FLAGS)
_PLAIN_NAME = re.compile(rf"(?!\.?[0-9]){_NAME}")


class Token(NamedTuple):
    """A word or sign of an LP file. One of the kind `plain` stands for all its `entries`."""

    kind: str
    text: str
    span: Span
    entries: Sequence[re.Match[str]] = ()


def tokens(model: ImportedModel, takes_plain_entries: bool) -> list[Token]:
    """Cut the model's LP text into tokens, with several `eof` tokens at the end.

    With `takes_plain_entries`, the simply written entries that open a section, such as `c: 2 x + y
    <= 4`, are together one token, for speed.
    """
    source, text = model.source, model.source.text
    headings = list(paced(_HEADING.finditer(text)))
    starts = [*(heading.start() for heading in headings), len(text)]
    respelt = _with_plain_names(model, headings)
    found: list[Token] = []
    position = 0
    while match := _TOKEN.search(respelt, position):
        tick()
        position = match.end()
        kind = match.lastgroup or "stray"
        start, end = match.span(kind)
        if kind != "comment":
            kind = "name" if kind == "label" else kind
            found.append(Token(kind, text[start:end], Span(source, start, end)))
        elif hidden := re.match(r"\\\*.*?\*\\\s*([^\s\\].*)", match[0]):
            message = "this is not read: a backslash comments out the rest of its line"
            span = Span(source, start + hidden.start(1), end)
            model.warn("such lines", message, span, "put it on a line of its own")
        if takes_plain_entries and kind in SECTIONS and respelt is text:
            stop = starts[bisect_left(starts, end)]
            if entries := plain_entries(kind, text, end, stop):
                position = entries[-1].end()
                found.append(Token("plain", "", Span(source, end, position), entries))
    size = len(text.rstrip())
    found += [Token("eof", "", Span(source, size, size + 1))] * 6
    _Keywords(found, model).demote_column_names()
    return found


def may_have_keywords_as_names(found: list[Token], columns: Collection[str]) -> bool:
    """Whether a column may be named like a keyword, so the file must be read word by word."""
    headings = (token.text.split() for token in found if token.kind in SECTIONS)
    lines = "\n".join(columns)
    is_doubtful = bool(_HEADING.search(lines)) or has_a_special_name(lines)
    return is_doubtful or any(all(word in columns for word in words) for words in headings)


def _with_plain_names(model: ImportedModel, headings: list[re.Match[str]]) -> str:
    """The file's text with underscores in place of each odd name, such as `a-b` or `1st`.

    PuLP and Gurobi write those between spaces, and the lists of integers show which they are.
    """
    text = model.source.text
    # A column called `end` or `max` does not end its list.
    inert = ("end", "minimize", "maximize")
    headings = [match for match in headings if match.lastgroup not in inert]
    ends = [match.start() for match in headings[1:]] + [len(text)]
    odd: set[str] = set()
    for heading, end in zip(headings, ends, strict=False):
        if heading.lastgroup in _LISTS:
            listed = re.sub(r"\\.*", "", text[heading.end() : end])
            if not re.search(r"(?<!\S)[-+<=]|>|<=|:(?!\S)", listed):
                odd.update(word for word in listed.split() if not _PLAIN_NAME.fullmatch(word))
    odd = {word for word in odd if not is_number(word) and re.search(r"\w", word)}
    unseen = set(odd)

    def plain(word: re.Match[str]) -> str:
        """The word with its odd name, if any, replaced by underscores. Warns once for each name."""
        name = word[0] if word[0] in odd else word[0].rpartition(":")[0]
        if name in unseen:
            unseen.remove(name)
            message = f"`{name}` is read as one name, since it is listed as one"
            model.warn("such names", message, Span(model.source, *word.span()), "rename it")
        return "_" * len(name) + word[0][len(name) :] if name in odd else word[0]

    return re.sub(r"\\.*|[^\s\\]+", plain, text) if odd else text


class _Keywords:
    """Tells section headings from columns of the same name, such as `bin` or `end`."""

    def __init__(self, found: list[Token], model: ImportedModel) -> None:
        """Find the tokens among `found` that look like section headings."""
        self.tokens = found
        self.model = model
        self.places = [at for at, token in enumerate(found) if token.kind in SECTIONS]
        self.headings: list[int] = []
        self.names: set[str] = set()

    def demote_column_names(self) -> None:
        """Turn each keyword token that is really a column's name into name tokens, in place."""
        scanned = 0
        for at in self.places:
            pairs = pairwise(self.tokens[scanned : at + 1])
            self.names.update(a.text for a, b in pairs if a.kind == "name" and b.kind != "colon")
            scanned = at
            if self.headings and self.is_column(at):
                self.tokens[at] = self.tokens[at]._replace(kind="name")
            else:
                self.headings.append(at)
        for at in reversed(self.places):
            kind, text, (source, start, *_), _ = self.tokens[at]
            if kind == "name":
                self.tokens[at : at + 1] = (
                    Token(kind, word[0], Span(source, start + word.start(), start + word.end()))
                    for word in re.finditer(r"\S+", text)
                )

    def is_indented(self, token: Token) -> bool:
        """Whether the token's line is indented further than the file's first heading."""
        line_start = token.span.start - token.span.column + 1
        before = token.span.source.text[line_start : token.span.start]
        return len(before) - len(before.lstrip()) >= self.tokens[self.headings[0]].span.column

    def is_column(self, at: int) -> bool:
        """Whether the keyword token at position `at` is a column's name, and not a heading."""
        before, token, after = self.tokens[at - 1 : at + 2]
        section = self.tokens[self.headings[-1]]
        is_in_rows = section.kind in ("rows", "cuts")
        if before.kind in ("sign", "times", "open") or (before.kind == "colon" and is_in_rows):
            return True
        starts_a_sum = after.kind == "sign" and after.span.line == token.span.line
        if starts_a_sum and token.kind not in ("rows", "cuts", "bounds"):
            return True
        is_first_term = before is section and section.kind in ("minimize", "maximize")
        if is_first_term and (starts_a_sum or after.kind == "rows") and self.is_indented(token):
            return True
        if not self.names.issuperset(token.text.split()):
            return False
        if token.kind == "end" and after.kind == "eof":
            return False
        if self.is_indented(token):
            return True
        is_flat = not any(t.kind == "name" and self.is_indented(t) for t in (before, after))
        return section.kind in _LISTS and is_flat and self.is_list_entry(at, section)

    @cached_property
    def list_entries(self) -> dict[str, list[int]]:
        """For each word, the token positions where it could be a name in a list such as `Generals`.

        Those are the ones after the first such heading with no sign, colon or comparison beside
        them.
        """
        first = next(at for at in self.headings if self.tokens[at].kind in _LISTS)
        places = defaultdict(list)
        for at in paced(range(first + 1, len(self.tokens) - 1)):
            before, token, after = self.tokens[at - 1 : at + 2]
            is_last = token.kind == "end" and after.kind == "eof"
            if not (is_last or {before.kind, after.kind} & {"sense", "colon", "sign"}):
                places[token.text].append(at)
        return places

    def is_list_entry(self, at: int, section: Token) -> bool:
        """Whether the keyword at position `at` is a column in the unindented list `section`.

        PuLP does not indent its lists. A column is listed once, so the word is the column if no
        other word can be. Doubt gives a warning or an error.
        """
        token = self.tokens[at]
        places = self.list_entries[token.text]
        twins = [self.tokens[each] for each in places if each != at and each not in self.headings]
        if any(twin.kind == "name" or self.is_indented(twin) for twin in twins):
            return False
        fix = "rename the column, or indent the names in this list"
        if twins:
            raise error(f"`{token.text}` may be the column or a section here", token.span, fix)
        if token.text.islower() == section.text.islower():
            message = f"`{token.text}` is read as the column, and not as a section"
            self.model.warn("such words", message, token.span, fix)
        return True
