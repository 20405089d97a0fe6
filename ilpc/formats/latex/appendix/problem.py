"""Typesets the spec as it was written: its parameters, variables and starred constraints."""

from collections.abc import Iterable, Iterator

from ilpc.compiler.declare.connectives import is_inequality
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.formats.latex.appendix.vocabulary import TexVocabulary, packed
from ilpc.formats.latex.blocks import Block, Heading
from ilpc.formats.latex.layout import Line
from ilpc.formats.latex.printer import HOLLOW_STAR, MARK, STAR


def the_problem(words: TexVocabulary) -> Iterator[Block]:
    """The first part of the appendix: the spec's parameters, variables and constraints."""
    appendix = words.appendix
    yield Heading("Constraints")
    first = list(_notation_notes([*appendix.declarations, *words.source_tags], False))
    yield from first
    constants = [line for item in appendix.declarations for line in _declaration_lines(words, item)]
    if constants:
        yield "We take the following parameters, assumptions and abbreviations."
        yield packed(constants)
    variables = [item for item in appendix.declarations if isinstance(item, st.Variables)]
    yield "All variables are integers." + (" Their ranges are" if variables else "")
    yield words.ranges(variables)
    if words.source_tags:
        lines = [words.tagged(source, tag) for source, tag in words.source_tags.items()]
        legend = (
            f"A star {STAR} marks a nonlinear constraint, and a hollow star {HOLLOW_STAR} a linear "
            "inequality."
        )
        has_inequalities = any(is_inequality(row.formula) for _, row in appendix.sections[0].rows)
        has_stars = appendix.nonlinear or any(MARK in line.tag for line in lines)
        yield legend if has_stars or has_inequalities else "The constraints are"
        yield lines
    yield (
        "What follows holds for all values of the parameters that meet the assumptions, provided "
        "that no variable's range is empty and that every expression above is defined. "
        f"Each ${words.big_o}$ is for large parameters."
    )
    later = [*appendix.lets, *(part for section in appendix.sections for part in section.parts())]
    notes = _notation_notes(later, bool(appendix.names.once))
    yield from (note for note in notes if note not in first)


def _declaration_lines(words: TexVocabulary, item: st.Statement) -> Iterator[Line]:
    """The lines that state a parameter, set, let or assertion. A variable gets none."""
    printer = words.printer
    if isinstance(item, st.Assertion):
        formula = item.formula
        is_several = isinstance(formula, sx.Logic) and formula.operator == "and"
        for part in formula.children() if is_several else [formula]:
            if not _says_that_an_integer_is_whole(words, part):
                yield printer.line(part, item.loop)
    elif isinstance(item, st.Let) or (
        isinstance(item, st.Parameter | st.Set) and (item.given or not st.can_be_given(item))
    ):
        yield words.definition(item)
    elif isinstance(item, st.Set):
        product = " \\times ".join(map(printer.show, item.of))
        right = f"\\subseteq {product}" if item.of else "\\ \\text{is a finite set}"
        yield Line(words.element(item), right, printer.scope(item.loop))
    elif isinstance(item, st.Parameter):
        among = "\\in " + (printer.show(item.among) if item.among else "\\mathbb{Z}")
        if item.name in words.appendix.fractions:
            yield words.definition(item, end="\\ (\\text{or any integer})")
        elif item.name in words.appendix.following:
            yield words.definition(item, among + "\\ (\\text{by default }", ")")
        else:
            yield Line(words.element(item), among, printer.scope(item.loop))


def _says_that_an_integer_is_whole(words: TexVocabulary, formula: sx.Node) -> bool:
    """Whether the formula is `p mod 1 = 0`, for a parameter that is stated to be an integer."""
    match formula:
        case sx.Compare(
            operators=("=",),
            operands=(
                sx.Apply(function="mod", operands=(sx.Reference(name=name), sx.Number(value=1))),
                sx.Number(value=0),
            ),
        ):
            own = (item for item in words.appendix.declarations if isinstance(item, st.Parameter))
            is_open = any(item.name == name and not item.given and not item.among for item in own)
            return is_open and name not in words.appendix.fractions
    return False


def _notation_notes(parts: Iterable[st.Statement | sx.Node], has_conditions: bool) -> Iterator[str]:
    """Sentences that explain Iverson brackets and set functions, if these parts use them."""
    nodes = list(st.nodes_in(parts))
    of_sets = {node.function for node in nodes if isinstance(node, sx.OfSet)}
    if has_conditions or any(isinstance(n, sx.If) or _counts_a_formula(n) for n in nodes):
        yield (
            "A condition in square brackets is 1 where it holds. Elsewhere it is 0, and so is the "
            "term that it multiplies."
        )
    if of_sets & {"member", "position"}:
        yield (
            "The members of a set are numbered from 1: $\\operatorname{position}$ gives the "
            "number of a member, and $\\operatorname{member}$ takes a set, such a number, and the "
            "place of the component that is wanted."
        )


def _counts_a_formula(node: sx.Node) -> bool:
    """Whether the node uses a condition as a number, and so is typeset with an Iverson bracket."""
    is_arithmetic = isinstance(node, sx.Add | sx.Multiply | sx.Negate | sx.Compare) or (
        isinstance(node, sx.Fold) and not sx.is_formula(node)
    )
    operands = [node.body] if isinstance(node, sx.Fold) else node.children()
    return is_arithmetic and any(map(sx.is_formula, operands))
