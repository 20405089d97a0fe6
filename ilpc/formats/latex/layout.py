"""Lays out displayed formulas so that they fit the page: aligned if they can be, else broken."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

# In ems. The text of LaTeX's plain `article` is 34.5 wide.
_PAGE = 33.0
_GAP = 2.0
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
_WIDTHS = {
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
    """`right` starts with its relation. `scope` is a quantifier or a remark."""

    left: str
    right: str = ""
    scope: str = ""
    tag: str = ""


def width(tex: str) -> float:
    """An estimate, in ems, that errs on the wide side."""
    total, scales, script = 0.0, [1.0], 1.0
    for token in _TOKEN.findall(tex):
        if token in ("^", "_"):
            script = 0.78
            continue
        if token == "{":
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
        is_aligned = _fits([own]) and NEW_LINE not in line.left
        joins = _fits([widest, own]) and is_aligned if widest else not is_aligned
        if texts and not joins:
            yield from _environments(texts)
            texts, widest = [], None
        if is_aligned:
            widest = list(map(max, widest or own, own))
            texts.append(f"{line.left} &{line.right}" + f" && {line.scope}" * bool(line.scope))
        else:
            whole = f"{line.left} {line.right}" + f" \\quad {line.scope}" * bool(line.scope)
            texts += _broken(whole, _PAGE - own[3])
        texts[-1] += f" \\tag{{{line.tag}}}" * bool(line.tag)
    yield from _environments(texts)


def _widths(line: Line) -> Sequence[float]:
    beside = (width(part) + _GAP * bool(part) for part in (line.scope, line.tag))
    return [width(line.left), width(line.right), *beside]


def _fits(widths: Iterable[Sequence[float]]) -> bool:
    return sum(map(max, zip(*widths, strict=True))) <= _PAGE


def _environments(texts: Sequence[str]) -> Iterator[str]:
    for start in range(0, len(texts), _LINES_A_DISPLAY):
        body = " \\\\\n".join(texts[start : start + _LINES_A_DISPLAY])
        yield f"\\begin{{align*}}\n{body}\n\\end{{align*}}\n"


def _broken(tex: str, room: float) -> Iterator[str]:
    """Lines that each fit, broken as far outside the brackets as will do."""
    start = "& "
    for stretch in tex.split(NEW_LINE):
        pieces = list(_pieces(stretch))
        first = 0
        while first < len(pieces):
            used, stop = width(start), first
            while stop < len(pieces) and (stop == first or used + pieces[stop].width <= room):
                used += pieces[stop].width
                stop += 1
            if stop < len(pieces):
                later_half = range(stop, (first + stop) // 2, -1)
                stop = min(later_half, key=lambda at: pieces[at].depth)
            text = "".join(piece.tex for piece in pieces[first:stop])
            yield start + text.replace(NUMBER_BREAK, "").strip().removeprefix("\\quad ")
            first, start = stop, "& \\qquad {} "
        start = "& {} "


class _Piece(NamedTuple):
    tex: str
    width: float
    # How bad a break before this piece is.
    depth: float


def _pieces(tex: str) -> Iterator[_Piece]:
    braces = brackets = start = 0
    depth, previous = 0.0, "("
    for match in _TOKEN.finditer(tex):
        token = match[0]
        may_break = token in _BREAKS_BEFORE and previous not in _BREAKS_BEFORE and previous != "("
        if not braces and (may_break or (previous == "," and token != " ")):
            yield _Piece(tex[start : match.start()], width(tex[start : match.start()]), depth)
            start = match.start()
            depth = brackets + {"\\allowbreak": 9, "\\cdot": 0.5, "\\quad": -1}.get(token, 0)
        braces += (token == "{") - (token == "}")
        brackets += (token in ("(", "\\{")) - (token in (")", "\\}"))
        previous = previous if token == " " else token
    yield _Piece(tex[start:], width(tex[start:]), depth)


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
