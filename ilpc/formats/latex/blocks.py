"""A typeset text as a list of blocks, which a page and a notebook each show in their way."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple, TypeAlias

from ilpc.formats.latex.layout import Line, display
from ilpc.formats.latex.printer import HOLLOW_STAR_MACRO, MARK_MACRO
from ilpc.formats.latex.table import TexTable, typeset_table

# Many short displays follow each other. The settings end with the group around the text.
_SPACING = (
    "\\sloppy\\setlength{\\jot}{1.5pt}\\setlength{\\abovedisplayskip}{3pt plus 2pt}"
    "\\setlength{\\belowdisplayskip}{3pt plus 2pt}\n"
)


class Heading(NamedTuple):
    """The title of a subsection, or if it `is_run_in` the first words of a paragraph."""

    text: str
    is_run_in: bool = False


class Labels(NamedTuple):
    r"""Further keys for `\label`, each with the tag that a reference to it shows."""

    tags: list[tuple[str, str]]


# Prose is a string, and a display a list of lines.
Block: TypeAlias = Heading | str | list[Line] | TexTable | Labels


def for_a_page(blocks: Iterable[Block]) -> Iterator[str]:
    """Yield the LaTeX of headings, paragraphs, displays and tables, for a printed page.

    The macros and spacing that they need come first.
    """
    yield HOLLOW_STAR_MACRO + MARK_MACRO
    yield _SPACING
    for block in in_paragraphs(blocks):
        if isinstance(block, Heading) and block.is_run_in:
            yield f"\\paragraph*{{{block.text}.}}\n"
        elif isinstance(block, Heading):
            yield f"\\subsection*{{{block.text}}}\n"
        elif isinstance(block, TexTable):
            yield from typeset_table(block)
        elif isinstance(block, Labels):
            for key, tag in block.tags:
                current = f"\\expandafter\\def\\csname @currentlabel\\endcsname{{{tag}}}"
                yield f"{{{current}\\label{{{key}}}}}%\n"
        elif isinstance(block, str):
            yield f"\\par\\noindent {block}\n"
        else:
            yield from display(block)
    yield "\\par\n"


def in_paragraphs(blocks: Iterable[Block]) -> Iterator[Block]:
    """The blocks without the empty ones, and with each run of prose joined to one string."""
    for is_prose, run in groupby(filter(None, blocks), lambda block: isinstance(block, str)):
        own = list(run)
        yield from [" ".join(map(str, own))] if is_prose else own


def in_a_formula(tag: str) -> str:
    """The TeX that shows a row's tag inside a formula, as text in parentheses."""
    return f"\\text{{({tag})}}"
