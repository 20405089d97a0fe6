"""Typesets the linear system, the equality system, and the sizes of a stage."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from ilpc.compiler.symbolic.sections import ColumnFamily, Section, Size
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.formats.common.appendix_text import listed, why_more_rows
from ilpc.formats.latex.appendix.vocabulary import Tag, TexVocabulary, packed, primed
from ilpc.formats.latex.blocks import Block, Heading, Labels
from ilpc.formats.latex.breaking import NEW_LINE
from ilpc.formats.latex.layout import PAGE, Line
from ilpc.formats.latex.widths import width

# What each rule's helpers are.
_MEANINGS = {
    "bit": "binary digit", "power": "partial power", "digits": "remaining part",
    "quotient": "quotient", "remainder": "remainder", "product": "product",
    "partial": "partial product", "largest": "running extreme", "choice": "chosen value",
    "element": "chosen element", "holds": "truth value", "all": "truth value",
    "below": "truth value", "later": "truth value", "value": "value",
}  # fmt: skip
_MOST_HELPERS_NAMED = 12


def linear_system(words: TexVocabulary, section: Section) -> Iterator[Block]:
    """The part of the appendix that states each constraint's linear rows and helpers."""
    yield Heading("Linear system")
    if section.rows:
        yield "The solutions of these rows correspond one to one to those of the constraints."
    else:
        yield "No row is needed."
    written = (each for each in words.appendix.declarations if isinstance(each, st.Variables))
    unbounded = {each.name for each in written if each.low is None or each.high is None}
    sources = (column.declaration for column in section.columns if column.kind == "source")
    if inferred := [own for own in sources if own.name in unbounded]:
        if lets := packed(words.new_lets(inferred)):
            yield from ("With", lets, "the constraints imply the ranges")
        else:
            yield "The constraints imply the ranges"
        yield words.ranges(inferred)
    helpers = [column for column in section.columns if column.kind != "source"]
    for source, rows, tags in _by_source(section, words.row_tags):
        read = st.names_read(rows)
        new = [c for c in helpers if c.source is source or c.declaration.name in read]
        helpers = [column for column in helpers if column not in new]
        yield from _introduced(words, words.source_tags[source], new, rows)
        yield list(map(words.tagged, rows, tags))
    if helpers:
        yield from _introduced(words, "the system", helpers, [])
    yield from _objective(words, section)
    stated = {source for source, _ in section.rows}
    constraints = (source for source in words.source_tags if isinstance(source, st.Constraint))
    if implied := [str(words.source_tags[each]) for each in constraints if each not in stated]:
        yield f"The ranges of the variables imply {listed(implied)}."
    yield from sizes(words, section, "this system")
    if remark := words.appendix.remark:
        values = [f"${words.printer.names(n)} = {value}$" for n, value in remark.values.items()]
        yield why_more_rows(remark, values, lambda source: str(words.source_tags[source]))


def _objective(words: TexVocabulary, section: Section) -> Iterator[Block]:
    """Yield the sentence and the formula that state the stage's objective, if it has one."""
    if section.objective:
        yield "The objective is to"
        yield [*words.new_lets([section.objective]), words.printer.stated(section.objective)]


def _by_source(
    section: Section, tags: Sequence[Tag]
) -> Iterator[tuple[st.Statement, list[st.Constraint], list[Tag]]]:
    """Each statement of the spec that has rows in the section, with those rows and their tags."""
    for source, group in groupby(zip(section.rows, tags, strict=True), lambda pair: pair[0][0]):
        assert source
        own = list(group)
        yield source, [row for (_, row), _ in own], [tag for _, tag in own]


def _introduced(
    words: TexVocabulary,
    what: Tag | str,
    helpers: Sequence[ColumnFamily],
    rows: Sequence[st.Constraint],
) -> Iterator[Block]:
    """Yield the prose and formulas that define the helper variables and lets of some `rows`.

    They read "For (C1) we add …, with … Then it becomes", and the rows are to follow. `what` is the
    tag or the words for the statement that the rows come from.
    """
    variables = [column.declaration for column in helpers]
    lets = words.new_lets([*variables, *rows])
    if helpers:
        is_short = len(helpers) <= _MOST_HELPERS_NAMED
        added = listed(_by_kind(words, helpers)) if is_short else "variables"
        yield f"For {what} we add {added}, with"
    elif lets:
        yield f"For {what}, let"
    yield [*packed(lets), *words.ranges(variables)]
    if (helpers or lets) and rows:
        yield "Then it becomes"


def _by_kind(words: TexVocabulary, helpers: Sequence[ColumnFamily]) -> Iterator[str]:
    """A phrase for each kind of helper, such as "the quotients $q_1$, $q_2$"."""
    kinds: dict[str, list[st.Variables]] = {}
    for column in helpers:
        kinds.setdefault(_MEANINGS.get(column.kind, "variable"), []).append(column.declaration)
    for kind, own in kinds.items():
        names = ", ".join(f"${words.printer.names(each.name)}$" for each in own)
        yield f"the {kind}{'s' if len(own) > 1 or own[0].loop else ''} {names}"


def equality_system(words: TexVocabulary, section: Section) -> Iterator[Block]:
    """The part of the appendix that states the shifts, the slacks and the equations."""
    yield Heading("Equality system")
    printer = words.printer
    if words.has_equations_already and section.rows:
        yield "The rows above are equations already, and every range starts at 0."
        yield Labels([(primed(tag).key, tag.text) for tag in words.row_tags])
        lengths = {what: size for what, size in section.sizes.items() if size.is_a_bound}
        yield from sizes(words, replace(section, sizes=lengths), "this system") if lengths else ()
        return
    if shifted := [column for column in section.columns if column.shifted]:
        yield "We count each variable from its lower bound, so that every range starts at 0:"
        yield words.new_lets(part for own in shifted for part in (own.declaration, own.shifted))
        yield packed(
            Line(
                f"{words.element(own)} = {printer.show(_shifted_value(shift))}",
                words.interval(own.low, own.high),
                printer.scope(own.loop),
            )
            for own, shift, *_ in shifted
            if shift
        )
    if slacks := [column.declaration for column in section.columns if column.kind == "slack"]:
        yield "Each inequality gets a slack variable, which the other variables determine:"
        yield words.new_lets(slacks)
        yield words.ranges(slacks)
    yield "This gives the equations" if section.rows else "There are no equations."
    for _, rows, tags in _by_source(section, words.equation_tags):
        yield [*words.new_lets(rows), *map(words.tagged, rows, tags)]
    yield from _objective(words, section)
    yield from sizes(words, section, "this system")


def _shifted_value(shift: st.Constraint) -> sx.Node:
    """From the equation `x = x' + low`, the formula `x - low` for the shifted variable x'."""
    original, value = shift.formula.children()
    opposite = (
        term.operand if isinstance(term, sx.Negate) else sx.Negate(term.span, term)
        for term in value.children()[1:]
    )
    return sx.Add(value.span, (original, *opposite))


def sizes(words: TexVocabulary, section: Section, what: str) -> Iterator[Block]:
    """Yield the prose and formulas that give a stage's size, such as its number of rows.

    `what` is what the prose calls the stage.
    """
    own = dict(section.sizes)
    if section.lets:
        del own["rows"]
    if section.instance:
        del own["columns"]
        if not section.instance.guesses:
            del own["instances"]
    lead = f"The size of {what} is as follows."
    if any(size.at_defaults for size in own.values()):
        following = listed(f"${words.printer.names(name)}$" for name in words.appendix.following)
        lead += f" A bound by default is for the default of {following}."
    formulas = (node for size in own.values() for node in size if isinstance(node, sx.Node))
    if lets := words.new_lets(formulas):
        yield "To bound the lengths of the numbers, let"
        yield lets
    yield lead
    lines = [_size_line(words, name, size) for name, size in own.items()]
    yield lines if any(NEW_LINE in line.right for line in lines) else packed(lines)


def _size_line(words: TexVocabulary, name: str, size: Size) -> Line:
    """The line that states one size: its name, its formula or bound, and its O()."""
    show = words.printer.show
    left, exact = f"\\text{{{name}}}", ("\\le " if size.is_a_bound else "= ") + show(size.exact)
    growth = f"= {words.big_o}({show(size.growth)})"
    if size.at_defaults:
        growth += f", \\quad \\text{{by default }} {words.big_o}({show(size.at_defaults)})"
    joint = " " if width(f"{left} {exact} {growth}") <= PAGE else f"{NEW_LINE}\\qquad "
    return Line("", f"{left} {exact}{joint}{growth}")
