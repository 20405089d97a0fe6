"""Shows typeset text in a notebook, whose MathJax has no page to fit and no macros in a text."""

import re
from collections.abc import Iterable

from ilpc.formats.latex.blocks import Block, Heading, Labels, in_a_formula, in_paragraphs
from ilpc.formats.latex.breaking import NEW_LINE, NUMBER_BREAK
from ilpc.formats.latex.layout import Line
from ilpc.formats.latex.names import plain_text
from ilpc.formats.latex.printer import HOLLOW_STAR, MARK, STAR
from ilpc.formats.latex.table import TexTable
from ilpc.formats.latex.widths import TOKEN

# MathJax shows these outside a text only.
_IN_MATHEMATICS = {
    **{sign: "\\" + sign for sign in "_#%&{}$"},
    "\\": "\\backslash ", "^": "\\hat{}", "~": "{\\sim}",
}  # fmt: skip


def for_a_notebook(blocks: Iterable[Block]) -> str:
    """The blocks as text with `$` formulas, which a notebook's MathJax can show."""
    shown = (block for block in in_paragraphs(blocks) if not isinstance(block, Labels))
    return "\n\n".join(map(_shown, shown))


def _shown(block: Heading | str | TexTable | list[Line]) -> str:
    """One heading, paragraph, table or display, in a form that MathJax can show."""
    if isinstance(block, Heading):
        return f"$$\\textbf{{{block.text}}}$$"
    if isinstance(block, str):
        parts = _with_plain_marks(block).replace("\\emph", "").split("$")
        parts[::2], parts[1::2] = map(plain_text, parts[::2]), map(_for_mathjax, parts[1::2])
        return "$".join(parts)
    if isinstance(block, TexTable):
        heads = " & ".join(f"\\text{{{head}}}" for head in block.heads)
        rows = " \\\\\n".join(map(" & ".join, block.rows))
        body = _for_mathjax(f"{heads} \\\\ \\hline\n{rows}")
        return f"$$\\begin{{array}}{{{'l' * len(block.heads)}}}\n{body}\n\\end{{array}}$$"
    return as_aligned(block)


def as_aligned(lines: Iterable[Line], with_tags: bool = True) -> str:
    """The lines as one `aligned` display for MathJax."""
    rows = (
        f"{line.left} &{line.right} && {line.scope}".replace(NEW_LINE, " ")
        + (f" && {in_a_formula(line.tag)}" if line.tag and with_tags else "")
        for line in lines
    )
    body = _for_mathjax(" \\\\\n".join(rows))
    return f"$$\\begin{{aligned}}\n{body}\n\\end{{aligned}}$$"


def _with_plain_marks(tex: str) -> str:
    """The TeX with its macros for stars and primes replaced by Unicode characters."""
    for macro, plain in ((MARK, ""), (STAR, "★ "), (HOLLOW_STAR, "☆ "), ("$'$", "′")):
        tex = tex.replace(macro, plain)
    return tex


def _for_mathjax(tex: str) -> str:
    r"""Rewrite a formula so that no macro stands inside a `\text`, where MathJax shows none."""
    found, tokens = [], iter(TOKEN.findall(_with_plain_marks(tex).replace(NUMBER_BREAK, "")))
    for token in tokens:
        if token == "\\text":
            inside, depth = [], 0
            for own in tokens:
                inside.append(own)
                depth += (own == "{") - (own == "}")
                if not depth:
                    break
            runs = filter(None, re.split(r"([_#%&{}$\\^~])", plain_text("".join(inside))))
            found += [_IN_MATHEMATICS.get(run) or f"\\text{{{run}}}" for run in runs]
        elif token != "\\ensuremath":
            found.append(token)
    return "".join(found)
