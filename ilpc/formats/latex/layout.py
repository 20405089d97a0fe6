"""Lays out displayed formulas so that they fit the page: aligned if they can be, else broken."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

# In ems. The text of LaTeX's plain `article` is 34.5 wide.
PAGE = 33.0
_GAP = 2.0
_INDENT = "\\qquad "
_LINES_A_DISPLAY = 200
DIGITS_A_PIECE = 10
# Where a formula should break whatever its width, and where a long number may.
NEW_LINE = "\n"
NUMBER_BREAK = "\\allowbreak "

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)
_BREAKS_BEFORE = frozenset(
    {"+", "-", "=", "<", ">", "\\le", "\\ge", "\\ne", "\\land", "\\lor", "\\rightarrow"}
    | {"\\leftrightarrow", "\\cdot", "\\allowbreak", "\\quad"}
)
_OPENING = frozenset({"(", "[", "\\{", "\\lceil", "\\lfloor"})
_CLOSING = frozenset({")", "]", "\\}", "\\rceil", "\\rfloor"})
_WIDTHS = {
    **dict.fromkeys(("\\lceil", "\\rceil"), 0.45), "\\#": 0.85, "\\cdot": 0.75,
    **dict.fromkeys(("\\ilpcmark", "\\mathbb", "\\mathcal", "\\Bigl", "\\Bigr"), 0.2),
    **dict.fromkeys(("+", "-"), 1.23),
    **dict.fromkeys(("=", "<", ">", "\\le", "\\ge", "\\ne"), 1.35),
    **dict.fromkeys(("(", ")", "[", "]", "|", ",", "\\lfloor", "\\rfloor", "'", "\\ "), 0.45),
    **dict.fromkeys(("\\rightarrow", "\\leftrightarrow", "\\sum", "\\prod", "\\log"), 1.7),
    **dict.fromkeys(("\\max", "\\min", "\\bmod", "\\qquad"), 2.3), "\\dots": 1.4, "\\in": 1.25,
    **dict.fromkeys(("\\land", "\\lor", "\\quad", "m", "w", "M", "W"), 1.1), "\\,": 0.17, " ": 0.0,
    **dict.fromkeys("0123456789/", 0.5), **dict.fromkeys("ijl.", 0.4),
    **dict.fromkeys(("\\mathit", "\\mathrm", "\\text", "\\tilde", "\\hat", "\\allowbreak"), 0.0),
    **dict.fromkeys(("\\operatorname", "$", "\\textstyle", "\\substack", "\\ensuremath"), 0.0),
}  # fmt: skip


class Line(NamedTuple):
    """`right` starts with its relation. `scope` is a quantifier or a remark.

    `label` is the key by which a document refers to the tag.
    """

    left: str
    right: str = ""
    scope: str = ""
    tag: str = ""
    label: str = ""


def width(tex: str) -> float:
    """An estimate, in ems, that errs on the wide side."""
    total, scales, script = 0.0, [1.0], 1.0
    for token in _TOKEN.findall(tex):
        if token in ("^", "_"):
            script = 0.78
            continue
        if token == "\\scriptstyle":
            scales[-1] *= 0.78
        elif token == "{":
            scales.append(max(0.6, scales[-1] * script))
        elif token == "}":
            scales.pop()
        elif scales[-1] < 1 and token in ("+", "-", "="):
            total += 0.8 * scales[-1]
        else:
            total += _WIDTHS.get(token, 0.85 if token.isupper() else 0.62) * scales[-1] * script
        script = 1.0
    return total


def display(lines: Sequence[Line]) -> Iterator[str]:
    """One or more `align*` environments. Lines that cannot share an alignment get their own."""
    if len({line.scope for line in lines}) == 1 and not _fits(map(_widths, lines)):
        # One quantifier under all the rows may leave room to align them.
        gathered = [*(line._replace(scope="") for line in lines), Line(lines[0].scope)]
        lines = gathered if _fits(map(_widths, gathered)) else lines
    texts: list[str] = []
    widest: Sequence[float] | None = None
    for line in lines:
        own = _widths(line)
        is_aligned = _fits([own]) and NEW_LINE not in line.left + line.right
        joins = _fits([widest, own]) and is_aligned if widest else not is_aligned
        if texts and not joins:
            yield from _environments(texts)
            texts, widest = [], None
        if is_aligned:
            widest = list(map(max, widest or own, own))
            texts.append(f"{line.left} &{line.right}" + f" && {line.scope}" * bool(line.scope))
        else:
            whole = f"{line.left} {line.right}" + f" \\quad {line.scope}" * bool(line.scope)
            texts += (
                f"& {_INDENT * is_indented}{text}"
                for is_indented, text in broken(whole, PAGE - own[3], _INDENT)
            )
        texts[-1] += f" \\tag{{{line.tag}}}" * bool(line.tag)
        texts[-1] += f" \\label{{{line.label}}}" * bool(line.label)
    yield from _environments(texts)


def _widths(line: Line) -> Sequence[float]:
    beside = (width(part) + _GAP * bool(part) for part in (line.scope, line.tag))
    return [width(line.left), width(line.right), *beside]


def _fits(widths: Iterable[Sequence[float]]) -> bool:
    return sum(map(max, zip(*widths, strict=True))) <= PAGE


def _environments(texts: Sequence[str]) -> Iterator[str]:
    for start in range(0, len(texts), _LINES_A_DISPLAY):
        body = " \\\\\n".join(texts[start : start + _LINES_A_DISPLAY])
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


def _pieces(tex: str) -> Iterator[_Piece]:
    braces = brackets = start = 0
    piece, previous = _Piece("", 0), "("
    for match in _TOKEN.finditer(tex):
        token = match[0]
        is_a_sign = token in _BREAKS_BEFORE and previous not in _BREAKS_BEFORE | _OPENING
        is_a_factor = previous in _CLOSING and (token in ("(", "\\Bigl") or token.isalpha())
        if not braces and (is_a_sign or is_a_factor or (previous == "," and token != " ")):
            yield piece._replace(tex=tex[start : match.start()], width=width(tex[start : match.start()]))
            start, badness = match.start(), {"\\allowbreak": 9, "\\cdot": 0.5, "\\quad": -1}
            piece = _Piece("", 0, brackets, badness.get(token, is_a_factor / 2), is_a_factor)
        braces += (token == "{") - (token == "}")
        brackets += 0 if braces else (token in _OPENING) - (token in _CLOSING)
        previous = previous if token == " " else token
    yield piece._replace(tex=tex[start:], width=width(tex[start:]))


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
