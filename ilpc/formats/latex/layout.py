"""Lays out displayed formulas so that they fit the page: aligned if they can be, else broken."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ilpc.formats.latex.breaking import NEW_LINE, NUMBER_BREAK, broken
from ilpc.formats.latex.widths import width

# In ems. The text of LaTeX's plain `article` is 34.5 wide.
PAGE = 33.5
_GAP = 2.0
_INDENT = "\\qquad "
_LINES_A_DISPLAY = 200
_MOST_KEPT_TOGETHER = 7
DIGITS_A_PIECE = 10


class Line(NamedTuple):
    """One line of a display: `left`, and then `right`, which starts with its relation.

    `scope` is a quantifier or a remark. `label` is the key by which a document refers to the tag.
    """

    left: str
    right: str = ""
    scope: str = ""
    tag: str = ""
    label: str = ""


def display(lines: Sequence[Line]) -> Iterator[str]:
    """Set the lines in `align*` environments, with a new one where they cannot be aligned."""
    others: list[Line] = []
    for scope, run in groupby(lines, lambda line: line.scope):
        own = list(run)
        # One quantifier under several rows may leave room to align them.
        bare = [line._replace(scope="") for line in own]
        under = Line(scope, f"\\ \\text{{in these {len(own)} rows}}")
        is_tight = scope and len(own) > 1 and not _fits(map(_widths, own))
        if is_tight and _fits(map(_widths, [*bare, under])):
            yield from _align_or_break(others)
            rows = [_aligned(line) + _tag_commands(line) for line in (*bare, under)]
            yield from _environments(rows, is_unbroken=len(rows) <= _MOST_KEPT_TOGETHER)
            others = []
        else:
            others += own
    yield from _align_or_break(others)


def _align_or_break(lines: Sequence[Line]) -> Iterator[str]:
    """Set the lines in `align*` environments: aligned where they fit, and else broken."""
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
            whole = f"{line.left} {line.right}{after_a_formula(line.scope)}"
            for is_indented, text in broken(whole, PAGE - own[3], _INDENT):
                texts.append(f"& {_INDENT if is_indented else ''}{text}")
        texts[-1] += _tag_commands(line)
    yield from _environments(texts)


def after_a_formula(scope: str) -> str:
    """The TeX that sets a quantifier or a remark after a formula, or nothing if it is empty."""
    return f" \\quad {scope}" if scope else ""


def _aligned(line: Line) -> str:
    """The line as a row of `align*`, with `&` before its relation, `&&` before its quantifier."""
    return f"{line.left} &{line.right}" + (f" && {line.scope}" if line.scope else "")


def _tag_commands(line: Line) -> str:
    r"""The `\tag` and `\label` commands of the line, as far as it has them."""
    tag = f" \\tag{{{line.tag}}}" if line.tag else ""
    return f"{tag} \\label{{{line.label}}}" if line.label else tag


def _widths(line: Line) -> Sequence[float]:
    """The widths in ems of a display line's left side, right side, quantifier and tag."""
    beside = (width(part) + _GAP if part else 0 for part in (line.scope, line.tag))
    return [width(line.left), width(line.right), *beside]


def _fits(widths: Iterable[Sequence[float]]) -> bool:
    """Whether lines with these column widths fit the page when they are aligned."""
    return sum(map(max, zip(*widths, strict=True))) <= PAGE


def _environments(texts: Sequence[str], is_unbroken: bool = False) -> Iterator[str]:
    """Wrap rows in `align*` environments. If `is_unbroken`, no page may end between them."""
    line_break = " \\\\*\n" if is_unbroken else " \\\\\n"
    for start in range(0, len(texts), _LINES_A_DISPLAY):
        body = line_break.join(texts[start : start + _LINES_A_DISPLAY])
        yield f"\\begin{{align*}}\n{body}\n\\end{{align*}}\n"


def breakable(digits: str) -> str:
    """The digits of a number, with places for line breaks if there are many."""
    if len(digits) <= 3 * DIGITS_A_PIECE:
        return digits
    steps = range(0, len(digits), DIGITS_A_PIECE)
    return NUMBER_BREAK.join(digits[at : at + DIGITS_A_PIECE] for at in steps)


def paragraph(text: str) -> str:
    """The TeX of a paragraph that is ragged right and not indented."""
    return f"\\par{{\\raggedright\\noindent {text}\\par}}\n"


def wrapped(body: Iterable[str], document: bool) -> Iterator[str]:
    """The body with its opening and closing: as a whole `document`, or as a fragment to input."""
    if document:
        yield "\\documentclass[a4paper]{article}\n\\usepackage{amsmath,amssymb}\n"
        yield "\\begin{document}\n"
    else:
        yield "% Written by ilpc. Needs \\usepackage{amsmath,amssymb}.\n"
        yield "% This is a fragment to \\input. For a file that compiles alone, add --document.\n"
    yield "\\begingroup\\allowdisplaybreaks\n"
    yield from body
    yield "\\endgroup\n\\end{document}\n" if document else "\\endgroup\n"
