"""Puts the parts of a typeset appendix in order."""

from collections.abc import Iterator

from ilpc.compiler.symbolic.appendix import Appendix
from ilpc.formats.latex.appendix.problem import the_problem
from ilpc.formats.latex.appendix.reduction import aggregated_row, bin_packing
from ilpc.formats.latex.appendix.systems import equality_system, linear_system
from ilpc.formats.latex.appendix.vocabulary import TexVocabulary
from ilpc.formats.latex.blocks import Block

_PARTS = {"linear": linear_system, "equality": equality_system, "knapsack": aggregated_row}


def typeset_appendix(appendix: Appendix) -> Iterator[Block]:
    """The blocks of the whole appendix: the spec, each stage, and any bin packing instance."""
    words = TexVocabulary(appendix)
    yield from the_problem(words)
    for section in appendix.sections:
        yield from _PARTS[section.stage](words, section)
        if section.instance:
            yield from bin_packing(words, section, section.instance)
