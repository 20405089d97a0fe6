"""Lays out displayed formulas so that they fit the page: aligned if they can be, else broken."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from ilpc.formats.latex.names import GREEK
from ilpc.formats.latex.widths import TOKEN, width

# In ems. The text of LaTeX's plain `article` is 34.5 wide.
PAGE = 33.5
_GAP = 2.0
_INDENT = "\\qquad "
_LINES_A_DISPLAY = 200
_MOST_KEPT_TOGETHER = 7
DIGITS_A_PIECE = 10
# Where a formula should break whatever its width, and where a long number may.
NEW_LINE = "\n"
NUMBER_BREAK = "\\allowbreak "

_BREAKS_BEFORE = frozenset(
    {"+", "-", "=", "<", ">", "\\le", "\\ge", "\\ne", "\\land", "\\lor", "\\rightarrow"}
    | {"\\leftrightarrow", "\\cdot", "\\allowbreak", "\\quad"}
)
_BADNESS = {"\\allowbreak": 9, "\\cdot": 0.5, "\\quad": -1}
_SKIPPED = frozenset({" ", "}", "^", "_", "\\,"})
_OPENING = frozenset({"(", "[", "\\{", "\\lceil", "\\lfloor"})
_CLOSING = frozenset({")", "]", "\\}", "\\rceil", "\\rfloor"})


class Line(NamedTuple):
    """`right` starts with its relation. `scope` is a quantifier or a remark.

    `label` is the key by which a document refers to the tag.
    """

    left: str
    right: str = ""
    scope: str = ""
    tag: str = ""
    label: str = ""


def display(lines: Sequence[Line]) -> Iterator[str]:
    """One or more `align*` environments. Lines that cannot share an alignment get their own."""
    others: list[Line] = []
    for scope, run in groupby(lines, lambda line: line.scope):
        own = list(run)
        # One quantifier under several rows may leave room to align them.
        bare = [line._replace(scope="") for line in own]
        under = Line(scope, f"\\ \\text{{in these {len(own)} rows}}")
        is_tight = scope and len(own) > 1 and not _fits(map(_widths, own))
        if is_tight and _fits(map(_widths, [*bare, under])):
            yield from _as_they_fit(others)
            rows = [_aligned(line) + _tagged(line) for line in (*bare, under)]
            yield from _environments(rows, is_unbroken=len(rows) <= _MOST_KEPT_TOGETHER)
            others = []
        else:
            others += own
    yield from _as_they_fit(others)


def _as_they_fit(lines: Sequence[Line]) -> Iterator[str]:
    is_flush = not any(line.left or line.scope for line in lines)
    texts: list[str] = []
    widest: Sequence[float] | None = None
    for line in lines:
        own = _widths(line)
        is_aligned = not is_flush and _fits([own]) and NEW_LINE not in line.left + line.right
        joins = _fits([widest, own]) and is_aligned if widest else not is_aligned
        if texts and not joins:
            yield from _environments(texts)
            texts, widest = [], None
        if is_aligned:
            widest = list(map(max, widest or own, own))
            texts.append(_aligned(line))
        else:
            whole = f"{line.left} {line.right}" + f" \\quad {line.scope}" * bool(line.scope)
            texts += (
                f"& {_INDENT * is_indented}{text}"
                for is_indented, text in broken(whole, PAGE - own[3], _INDENT)
            )
        texts[-1] += _tagged(line)
    yield from _environments(texts)


def _aligned(line: Line) -> str:
    return f"{line.left} &{line.right}" + f" && {line.scope}" * bool(line.scope)


def _tagged(line: Line) -> str:
    return f" \\tag{{{line.tag}}}" * bool(line.tag) + f" \\label{{{line.label}}}" * bool(line.label)


def _widths(line: Line) -> Sequence[float]:
    beside = (width(part) + _GAP * bool(part) for part in (line.scope, line.tag))
    return [width(line.left), width(line.right), *beside]


def _fits(widths: Iterable[Sequence[float]]) -> bool:
    return sum(map(max, zip(*widths, strict=True))) <= PAGE


def _environments(texts: Sequence[str], is_unbroken: bool = False) -> Iterator[str]:
    for start in range(0, len(texts), _LINES_A_DISPLAY):
        body = f" \\\\{'*' * is_unbroken}\n".join(texts[start : start + _LINES_A_DISPLAY])
        yield f"\\begin{{align*}}\n{body}\n\\end{{align*}}\n"


def broken(tex: str, room: float, indent: str) -> Iterator[tuple[bool, str]]:
    """Lines that each fit, and whether each is to be indented. A bracket that fits stays whole."""
    for stretch in tex.split(NEW_LINE):
        pieces = list(_with_whole_brackets(list(_pieces(stretch)), room - width(indent), 0))
        first = 0
        while first < len(pieces):
            used, stop = width(indent) * bool(first), first
            while stop < len(pieces) and (stop == first or used + pieces[stop].width <= room):
                used += pieces[stop].width
                stop += 1
            if stop < len(pieces):
                later_half = range(stop, (first + stop) // 2, -1)
                stop = min(later_half, key=lambda at: pieces[at].brackets + pieces[at].badness)
            text = "".join(piece.tex for piece in pieces[first:stop])
            text = text.replace(NUMBER_BREAK, "").strip().removeprefix("\\quad ")
            yield bool(first), "{} " * bool(first) + "\\cdot " * pieces[first].is_a_factor + text
            first = stop


class _Piece(NamedTuple):
    """The other fields are about a break before it."""

    tex: str
    width: float
    brackets: int = 0
    badness: float = 0
    is_a_factor: bool = False

    def with_text(self, tex: str, start: int) -> "_Piece":
        """A minus is narrow only at the start of the formula."""
        return self._replace(tex=tex, width=width("{}" * bool(start) + tex))


def _pieces(tex: str) -> Iterator[_Piece]:
    braces = brackets = start = 0
    # `previous` leaves out spaces, and what stands in braces.
    piece, previous = _Piece("", 0), "("
    for match in TOKEN.finditer(tex):
        token, at = match[0], match.start()
        braces += (token == "{") - (token == "}")
        if braces or token in _SKIPPED:
            continue
        is_a_sign = token in _BREAKS_BEFORE and previous not in _BREAKS_BEFORE | _OPENING
        is_a_factor = tex[at - 1] == " " and _start_factors(previous, token)
        if is_a_sign or is_a_factor or previous == ",":
            yield piece.with_text(tex[start:at], start)
            start = at
            piece = _Piece("", 0, brackets, _BADNESS.get(token, is_a_factor / 2), is_a_factor)
        brackets += (token in _OPENING) - (token in _CLOSING)
        previous = token
    yield piece.with_text(tex[start:], start)


def _start_factors(previous: str, token: str) -> bool:
    """Whether one factor ends and the next starts there, with a bracket in one of the two."""

    def is_a_name(own: str) -> bool:
        return own.isalpha() or own[1:] in GREEK or own in ("\\mathit", "\\#")

    opens = token in _OPENING or token in ("\\Bigl", "\\max", "\\min")
    return (opens or is_a_name(token)) if previous in _CLOSING else opens and is_a_name(previous)


def _with_whole_brackets(pieces: Sequence[_Piece], room: float, level: int) -> Iterator[_Piece]:
    """Each run between two breaks that are in at most `level` brackets is joined, if it fits."""
    starts = [at for at, piece in enumerate(pieces) if not at or piece.brackets <= level]
    for start, stop in pairwise([*starts, len(pieces)]):
        run = pieces[start:stop]
        if len(run) == 1 or sum(piece.width for piece in run) <= room:
            tex = "".join(piece.tex for piece in run)
            yield run[0]._replace(tex=tex, width=sum(piece.width for piece in run))
        else:
            yield from _with_whole_brackets(run, room, min(piece.brackets for piece in run[1:]))


def breakable(digits: str) -> str:
    """A number that may run over several lines."""
    if len(digits) <= 3 * DIGITS_A_PIECE:
        return digits
    steps = range(0, len(digits), DIGITS_A_PIECE)
    return NUMBER_BREAK.join(digits[at : at + DIGITS_A_PIECE] for at in steps)


def paragraph(text: str) -> str:
    return f"\\par{{\\raggedright\\noindent {text}\\par}}\n"


def wrapped(body: Iterable[str], document: bool) -> Iterator[str]:
    if document:
        yield "\\documentclass[a4paper]{article}\n\\usepackage{amsmath,amssymb}\n"
        yield "\\begin{document}\n"
    else:
        yield "% Written by ilpc. Needs \\usepackage{amsmath,amssymb}.\n"
    yield "\\begingroup\\allowdisplaybreaks\n"
    yield from body
    yield "\\endgroup\n" + "\\end{document}\n" * document
