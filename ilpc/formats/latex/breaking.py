"""Breaks a formula into lines. Whatever fits on one stays whole: a side, a term, a bracket."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ilpc.formats.latex.names import GREEK
from ilpc.formats.latex.widths import TOKEN, width

# Where a formula should break whatever its width, and where a long number may.
NEW_LINE = "\n"
NUMBER_BREAK = "\\allowbreak "

# The kinds of break, the best first. Any inside a bracket is worse than all outside it.
_QUAD, _COMMA, _LOGIC, _RELATION, _SIGN, _FACTOR, _OPERAND, _DIGITS, _KINDS = range(9)
_BEFORE = {
    "\\quad": _QUAD, "\\cdot": _FACTOR, "\\allowbreak": _DIGITS, "+": _SIGN, "-": _SIGN,
    **dict.fromkeys(("\\land", "\\lor", "\\rightarrow", "\\leftrightarrow"), _LOGIC),
    **dict.fromkeys(("=", "<", ">", "\\le", "\\ge", "\\ne", "\\in"), _RELATION),
}  # fmt: skip
_SKIPPED = frozenset({" ", "}", "^", "_", "\\,", "\\ "})
_OPENING = frozenset({"(", "[", "\\{", "\\lceil", "\\lfloor"})
_CLOSING = frozenset({")", "]", "\\}", "\\rceil", "\\rfloor"})
_OPERATORS = frozenset({"\\Bigl", "\\max", "\\min", "\\sum", "\\prod"})
# In ems. However narrow its column is, so short a part is never broken.
_ALWAYS_WHOLE = 9


class _Piece(NamedTuple):
    """A part of a formula that is kept on one line.

    `badness` is that of a break before it. After that break a product `needs_a_dot`.
    """

    tex: str
    width: float
    badness: int = 0
    needs_a_dot: bool = False

    def with_text(self, tex: str, start: int) -> "_Piece":
        """A copy of this fragment of a formula, with the text `tex` and that text's width.

        `start` is its offset in the formula, which matters since a minus is narrow only at the
        start.
        """
        return self._replace(tex=tex, width=width("{}" + tex if start else tex))


def broken(tex: str, room: float, indent: str) -> Iterator[tuple[bool, str]]:
    """Break a formula into lines of `room` ems. Yield whether each is indented, and its TeX."""
    for stretch in tex.split(NEW_LINE):
        pieces = list(_joined(list(_pieces(stretch)), max(room - width(indent), _ALWAYS_WHOLE)))
        first = 0
        while first < len(pieces):
            used, stop = width(indent) if first else 0, first
            while stop < len(pieces) and (stop == first or used + pieces[stop].width <= room):
                used += pieces[stop].width
                stop += 1
            if stop < len(pieces):
                later_half = range(stop, (first + stop) // 2, -1)
                stop = min(later_half, key=lambda at: pieces[at].badness)
            text = "".join(piece.tex for piece in pieces[first:stop]).replace(NUMBER_BREAK, "")
            text = re.sub(r"(\\[ ,]| )+$", "", text).strip().removeprefix("\\quad ")
            text = f"\\cdot {text}" if pieces[first].needs_a_dot else text
            yield (True, "{} " + text) if first else (False, text)
            first = stop


def _pieces(tex: str) -> Iterator[_Piece]:
    """Split a formula at every place where a line may break."""
    braces = brackets = start = 0
    # `previous` leaves out spaces, and what stands in braces.
    piece, previous = _Piece("", 0), "("
    for match in TOKEN.finditer(tex):
        token, at = match[0], match.start()
        braces += (token == "{") - (token == "}")
        if braces or token in _SKIPPED:
            continue
        if (kind := _kind_of_break(previous, token, tex[at - 1] == " ")) is not None:
            yield piece.with_text(tex[start:at], start)
            needs_a_dot = kind == _FACTOR and token != "\\cdot"
            start, piece = at, _Piece("", 0, brackets * _KINDS + kind, needs_a_dot)
        brackets += (token in _OPENING) - (token in _CLOSING)
        previous = token
    yield piece.with_text(tex[start:], start)


def _kind_of_break(previous: str, token: str, has_a_space: bool) -> int | None:
    """The kind of line break that is allowed between two tokens, or None if none is."""

    def is_a_name(own: str) -> bool:
        """Whether the token is a letter, or a command that starts a name."""
        return own.isalpha() or own[1:] in GREEK or own in ("\\mathit", "\\#")

    if previous in _BEFORE or previous in _OPENING:
        return None
    if token in _BEFORE:
        return _BEFORE[token]
    if previous == ",":
        return _COMMA
    if not has_a_space:
        return None
    opens = token in _OPENING or token in _OPERATORS
    if (opens or is_a_name(token)) if previous in _CLOSING else (opens and is_a_name(previous)):
        return _FACTOR
    return _OPERAND if (opens or token == "\\text") and previous != "\\forall" else None


def _joined(pieces: Sequence[_Piece], room: float) -> Iterator[_Piece]:
    """Merge the fragments of a formula into chunks that each fit in `room` ems, where possible.

    If all fit, they become one chunk. Else they are cut at the best places for a line break, and
    each run is treated in the same way.
    """
    together = sum(piece.width for piece in pieces)
    if len(pieces) == 1 or together <= room:
        yield pieces[0]._replace(tex="".join(piece.tex for piece in pieces), width=together)
        return
    best = min(piece.badness for piece in pieces[1:])
    starts = [at for at, piece in enumerate(pieces) if not at or piece.badness == best]
    for start, stop in pairwise([*starts, len(pieces)]):
        yield from _joined(pieces[start:stop], room)
