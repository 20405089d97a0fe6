"""Errors and warnings that point at a place in the input, and how they are printed."""

import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

from ilpc.dsl.base.source import Span, printable

_EXCERPT_WIDTH = 100
_MOST_CALLS_SHOWN = 5
MOST_ERRORS = 20


@dataclass(frozen=True)
class Diagnostic:
    """One error or warning: its message, its place in the input, and how to fix it."""

    message: str
    span: Span | None = None
    fix: str | None = None
    notes: tuple[str, ...] = ()
    severity: Literal["error", "warning"] = "error"
    is_past_a_limit: bool = False

    def render(self, highlight: Callable[[str], str] = str) -> str:
        """The text that the user sees: place, message, source line, notes, fix and gadget calls.

        `highlight` colours each line of source that is quoted.
        """
        place = printable(self.span.place) if self.span else "ilpc"
        lines = [f"{place}: {self.severity}: {printable(self.message)}"]
        if self.span:
            lines += _underlined_source(self.span, highlight)
        lines += [f"  note: {printable(note)}" for note in self.notes]
        if self.fix:
            lines.append(f"  fix: {printable(self.fix)}")
        calls = _gadget_calls(self.span)
        for call in calls[:-1][: _MOST_CALLS_SHOWN - 1] + calls[-1:]:
            lines.append(f"{printable(call.place)}: note: in the gadget called here")
            lines += _underlined_source(call, highlight)
        return "\n".join(lines)

    def __str__(self) -> str:
        return self.render()


class IlpcError(Exception):
    """Bad input, or input past a limit. `diagnostics` holds every error that was found."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class LimitError(IlpcError):
    """Input past a stated limit."""


class AlreadyReported(IlpcError):
    """Raised for a statement that depends on one that has failed.

    It carries no diagnostic, so one mistake does not cause a cascade of errors.
    """


class InternalFault(Exception):
    """A result failed its own check. The fault is ilpc's or a solver's, and nothing is written."""


def error(
    message: str, span: Span | None = None, fix: str | None = None, notes: Iterable[str] = ()
) -> IlpcError:
    """An `IlpcError` with one message about the input at `span`, for the caller to raise."""
    return IlpcError(Diagnostic(message, span, fix, tuple(notes)))


def past_a_limit(message: str, span: Span | None, name: str, advice: str = "") -> LimitError:
    """A `LimitError` for the limit `name`. Its fix is `advice`, then how to raise the limit."""
    fix = f"{advice}raise the limit with --limit {name}=N"
    return LimitError(Diagnostic(message, span, fix, is_past_a_limit=True))


def warning(message: str, span: Span | None = None, fix: str | None = None) -> Diagnostic:
    return Diagnostic(message, span, fix, severity="warning")


def raise_all(diagnostics: Iterable[Diagnostic]) -> None:
    """Raise the diagnostics as one error, if there are any: each once, in the file's order."""

    def place_in_file(diagnostic: Diagnostic) -> tuple[str, int]:
        """The file name and offset by which a diagnostic is sorted.

        For one inside a gadget, they are those of the outermost gadget call.
        """
        *_, span = diagnostic.span, *_gadget_calls(diagnostic.span)
        return (span.source.name, span.start) if span else ("", 0)

    if ordered := sorted(dict.fromkeys(diagnostics), key=place_in_file):
        kind = LimitError if any(each.is_past_a_limit for each in ordered) else IlpcError
        raise kind(*ordered[:MOST_ERRORS])


def did_you_mean(name: str, known: Iterable[str]) -> str | None:
    """A hint that suggests the known name closest to a misspelt `name`. None if none is close."""
    import difflib  # Only an error needs it, and every run would wait for it.

    by_lower_case = {candidate.lower(): candidate for candidate in known}
    matches = difflib.get_close_matches(name.lower()[:100], by_lower_case, n=1)
    return f"did you mean `{by_lower_case[matches[0]]}`?" if matches else None


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A count with its noun in the right number: `1 row`, `2,000 rows`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def _gadget_calls(span: Span | None) -> list[Span]:
    """The calls of the gadgets that `span` lies in, from the innermost to the outermost."""
    calls = []
    while span and (span := span.call):
        calls.append(span)
    return calls


def _underlined_source(span: Span, highlight: Callable[[str], str]) -> list[str]:
    """Two lines for a message: the source line of `span`, cut to fit, and carets under it."""
    text = span.source.text
    line_start = span.start - span.column + 1
    line_end = text.find("\n", span.start)
    line_end = len(text) if line_end < 0 else line_end
    start = line_start
    if span.start - line_start > _EXCERPT_WIDTH - 10:
        start = span.start - _EXCERPT_WIDTH // 2
    end = min(line_end, start + _EXCERPT_WIDTH)
    before = ("…" if start > line_start else "") + printable(text[start : span.start])
    shown = before + printable(text[span.start : end]) + ("…" if end < line_end else "")
    marked = max(1, _terminal_width(printable(text[span.start : min(span.end, end)])))
    gutter = str(span.line).rjust(4)
    return [
        f"{gutter} | {highlight(shown)}",
        f"{' ' * len(gutter)} | {' ' * _terminal_width(before)}{'^' * marked}",
    ]


def _terminal_width(text: str) -> int:
    """How many columns `text` takes: none for a combining mark, and two for a wide letter."""
    letters = (letter for letter in text if not unicodedata.combining(letter))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in letters)
