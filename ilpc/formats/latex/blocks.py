"""A typeset text as a list of blocks, which a page and a notebook each show in their way."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple, TypeAlias

from ilpc.formats.latex.layout import NEW_LINE, NUMBER_BREAK, Line, display
from ilpc.formats.latex.printer import HOLLOW_STAR, HOLLOW_STAR_MACRO, MARK, MARK_MACRO, STAR
from ilpc.formats.latex.table import Table, typeset_table

# Many short displays follow each other. The settings end with the group around the text.
_SPACING = (
    "\\sloppy\\setlength{\\jot}{1.5pt}\\setlength{\\abovedisplayskip}{3pt plus 2pt}"
    "\\setlength{\\belowdisplayskip}{3pt plus 2pt}\n"
)


class Heading(NamedTuple):
    text: str
    is_run_in: bool = False


# Prose is a string, and a display a list of lines.
Block: TypeAlias = Heading | str | list[Line] | Table


def for_a_page(blocks: Iterable[Block]) -> Iterator[str]:
    yield HOLLOW_STAR_MACRO + MARK_MACRO
    yield _SPACING
    for block in _in_paragraphs(blocks):
        if isinstance(block, Heading):
            yield (
                f"\\paragraph*{{{block.text}.}}\n"
                if block.is_run_in
                else f"\\subsection*{{{block.text}}}\n"
            )
        elif isinstance(block, Table):
            yield from typeset_table(block)
        elif isinstance(block, str):
            yield f"\\par\\noindent {block}\n"
        else:
            yield from display(block)
    yield "\\par\n"


def _in_paragraphs(blocks: Iterable[Block]) -> Iterator[Block]:
    for is_prose, run in groupby(filter(None, blocks), lambda block: isinstance(block, str)):
        own = list(run)
        yield from [" ".join(map(str, own))] if is_prose else own


def for_a_notebook(blocks: Iterable[Block]) -> str:
    """Plain text with formulas for MathJax, which has no page to fit."""
    return "\n\n".join(_for_mathjax(block) for block in _in_paragraphs(blocks))


def _for_mathjax(block: Block) -> str:
    if isinstance(block, Heading):
        return f"$$\\textbf{{{block.text}}}$$"
    if isinstance(block, str):
        parts = _without_macros(block).split("$")
        parts[::2] = (re.sub(r"\\([_#%&])|\\emph|[{}]", r"\1", text) for text in parts[::2])
        return "$".join(parts)
    if isinstance(block, Table):
        heads = [f"\\text{{{head}}}" for head in block.heads]
        rows = [" & ".join(cell.replace(NEW_LINE, "\\quad ") for cell in row) for row in block.rows]
        body = " & ".join(heads) + " \\\\ \\hline\n" + " \\\\\n".join(rows)
        return _without_macros(
            f"$$\\begin{{array}}{{{'l' * len(heads)}}}\n{_no_dollars(body)}\n\\end{{array}}$$"
        )
    return as_aligned(block)


def as_aligned(lines: Iterable[Line], with_tags: bool = True) -> str:
    rows = (
        f"{line.left} &{line.right} && {line.scope}".replace(NEW_LINE, " ")
        + f" && {_no_dollars(in_a_formula(_without_macros(line.tag)))}"
        * bool(line.tag and with_tags)
        for line in lines
    )
    body = " \\\\\n".join(rows)
    return _without_macros(f"$$\\begin{{aligned}}\n{body}\n\\end{{aligned}}$$")


def in_a_formula(tag: str) -> str:
    return f"\\text{{({tag})}}"


def _no_dollars(tex: str) -> str:
    """A notebook ends a formula at a dollar sign, even inside a text."""
    return tex.replace("$'$", "′")


def _without_macros(tex: str) -> str:
    for macro, plain in ((MARK, ""), (STAR, "★ "), (HOLLOW_STAR, "☆ "), (NUMBER_BREAK, "")):
        tex = tex.replace(macro, plain)
    return tex.replace("\\ensuremath", "")
