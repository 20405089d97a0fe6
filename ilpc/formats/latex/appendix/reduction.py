"""Typesets the aggregated row as a table of its digits, and the bin packing instance."""

from collections.abc import Iterator
from typing import cast

from ilpc.compiler.symbolic.sections import COUNT, Digit, Item, Section, SymbolicInstance
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.printing import Binding
from ilpc.formats.common.appendix_text import listed
from ilpc.formats.latex.appendix.systems import sizes
from ilpc.formats.latex.appendix.vocabulary import TexVocabulary, packed
from ilpc.formats.latex.blocks import Block, Heading, in_a_formula
from ilpc.formats.latex.layout import Line, after_a_formula
from ilpc.formats.latex.table import TexTable

_MOST_ROWS_KEPT_TOGETHER = 10
_TITLE = "A Tight Double-Exponential Lower Bound for High-Multiplicity Bin Packing"


def aggregated_row(words: TexVocabulary, section: Section) -> Iterator[Block]:
    """Yield the section of the LaTeX appendix that states the knapsack row.

    It gives a base, the equations that are added up, and the power of the base that weights each.
    """
    assert section.top
    printer, largest = words.printer, words.letters["largest"]
    total, delta, base, top = (printer.names(let.name) for let in (*section.lets, section.top))
    count = len(words.row_tags)
    equations, bounds = section.digits[:count], section.digits[count:-1]
    filler = printer.names(section.columns[-1].declaration.name)
    yield Heading("Aggregated row")
    lemma = (
        "aggregation lemma of Jansen, Pirotton and Tutas, as Jansen, Ohnesorge and Pirotton state "
        f"it in \\emph{{{_TITLE}}}"
    )
    yield (
        f"We adapt the {lemma}, and leave out the equations for upper bounds that are implied."
        if section.unpaired
        else f"We use the {lemma}."
    )
    yield (
        f"In the equality system, let ${total}$ be the sum of all upper bounds, ${delta}$ the "
        f"largest absolute value of a coefficient but at least 1, and ${largest}$ the largest "
        "upper bound or absolute value of a right-hand side. Let"
    )
    lets = [*words.new_lets([section.top, *section.digits]), words.definition(section.top)]
    yield packed([Line(base, f"= {delta} {total} + {largest} + {delta} + 2"), *lets])
    yield (
        "The row is a sum of equations, its \\emph{digits}. Each is multiplied by the power of "
        f"${base}$ that its \\emph{{place}} gives."
    )
    if equations:
        yield "The first digits are the equations above, for all their indices."
        tags = (in_a_formula(tag.text) for tag in words.equation_tags)
        rows = [[tag, printer.show(d.place)] for tag, d in zip(tags, equations, strict=True)]
        yield TexTable(("digit", "place"), rows)
    if bounds:
        which = "each of these variables" if section.unpaired else "each variable"
        yield f"Next, {which} gets a \\emph{{partner}} that makes up its upper bound."
        yield from _bound_tables(words, bounds)
    capacity = words.letters["capacity"]
    partners = ", all partners" if bounds or not section.unpaired else ""
    yield (
        f"The last digit has the place ${top}$. It says that all variables{partners} and one "
        f"more variable ${filler}$ add up to ${total}$. The digits' right-hand sides, each times "
        f"its power of ${base}$, add up to the row's right-hand side ${capacity}$. The row's "
        "solutions in non-negative integers correspond one to one to those of the constraints"
        + (", and the objective stays that of the equations." if section.objective else ".")
    )
    if section.unpaired:
        others = "the variables without a partner" if bounds else "all variables"
        yield (
            f"To see this, note that the variables of a solution add up to at most ${total}$, or "
            "the last digit would outweigh the others. So each other digit fails by at most "
            f"${delta} {total} + {largest} < {base}$, and reading the row modulo ${base}$, digit "
            f"by digit, shows that all hold. They imply the upper bounds of {others}: no variable "
            "is negative, so an equation bounds its terms of one sign once those of the other sign "
            f"are bounded. Conversely, within the bounds ${filler}$ is not negative."
        )
    if not section.instance:
        yield from sizes(words, section, "this row")


def _bound_tables(words: TexVocabulary, bounds: list[Digit]) -> Iterator[TexTable]:
    """LaTeX tables of the knapsack row's equations that enforce the variables' upper bounds.

    Each is `variable + partner = upper bound`, shown with its weight's exponent. Those with a
    quantifier come first, since the others are narrow enough to stand side by side.
    """
    show = words.printer.show
    if families := [digit for digit in bounds if digit.loop]:
        rows = [[show(d.formula), show(d.place), words.printer.steps(d.loop)] for d in families]
        yield TexTable(("digit", "place", "for"), rows)
    if single := [digit for digit in bounds if not digit.loop]:
        yield TexTable(("digit", "place"), [[show(d.formula), show(d.place)] for d in single])


def bin_packing(
    words: TexVocabulary, section: Section, instance: SymbolicInstance
) -> Iterator[Block]:
    """The part of the appendix that states the bin packing instance, its theorem and its size."""
    assert section.top
    printer, letters = words.printer, words.letters
    symbols = instance.bins, section.lets[-1], section.top
    bins, base, top = (printer.names(let.name) for let in symbols)
    variable, place, upper = letters["variable"], letters["place"], letters["upper"]
    yield Heading("Bin packing instance")
    yield (
        f"There are ${bins} = {printer.number(instance.bins.value)}$ bins of capacity "
        f"${letters['capacity']}$, and an item type for each variable ${variable}$ of the row. Its "
        f"size is the coefficient of ${variable}$, and $\\#{variable}$ is its multiplicity."
    )
    stated = *instance.encodings, *instance.guesses, *instance.items, *instance.conditions
    if lets := words.new_lets([instance.bins, *stated]):
        yield from ("Let", packed(lets))
    for line in instance.uses:
        chosen, times = printer.listed(line.variables), printer.show(line.times, Binding.POWER)
        share = bins if times == "1" else f"{bins}/{times}"
        yield (
            f"Suppose that the solutions give ${chosen}$ exactly ${share}$ values. The sum "
            f"$\\sum_{{{chosen}}}$ runs over these, and each of them determines the variable that "
            "is summed."
        )
    if instance.encodings:
        yield (
            "Suppose that each bin has a solution of its own with the values below. The first "
            "indices of a line name the bin."
        )
        yield packed(map(printer.stated, instance.encodings))
        yield (
            "The sum $\\sum_{\\text{bins}}$ runs over these choices, and each of them determines "
            "the variable that is summed."
        )
    if instance.guesses:
        yield "There is an instance for each choice of these \\emph{guessed} sums over the bins,"
        yield packed(
            Line(
                f"{printer.show(g.symbol)} = \\#{printer.show(g.column)}",
                words.interval(g.low, g.high),
                printer.scope(g.loop),
            )
            for g in instance.guesses
        )
    lead = "for which" if instance.guesses else "There is nothing to guess. There is an instance if"
    end = ", and" if instance.conditions else "."
    yield f"{lead} every multiplicity below is a non-negative integer{end}"
    yield list(map(printer.stated, instance.conditions))
    if instance.conditions and any(item.is_encoded for item in instance.items):
        yield (
            "A multiplicity that is a sum has a term for each bin. Where those terms meet a row in "
            "every bin, the condition that is this row's sum holds by itself."
        )
    if has_partners := any(item.is_a_partner for item in instance.items):
        yield (
            f"The partner of ${variable}$ has the size ${base}^{{{top}}} + {base}^{{{place}}}$ "
            f"and the multiplicity ${upper} {bins} - \\#{variable}$, where their digit has the "
            f"place ${place}$ and the right-hand side ${upper}$."
        )
    lead = "The other item types" if has_partners or not section.unpaired else "The item types"
    unless = ", unless it names some" if any(item.is_a_part for item in instance.items) else ""
    yield f"{lead} follow. A line stands for all indices of its variable{unless}."
    slacks = {each.declaration.name for each in section.columns if each.kind in ("slack", "bound")}
    tables: tuple[list[list[str]], ...] = [], []
    for item in instance.items:
        if not item.is_a_partner:
            cells = [_item_types(words, item), *map(printer.show, (item.size, item.multiplicity))]
            if section.unpaired and item is instance.items[-1]:
                total = printer.names(section.lets[0].name)
                cells[2] = f"{total} {bins} \\text{{ less all other multiplicities}}"
            tables[cast(sx.Reference, item.column).name in slacks].append(cells)
    if len(tables[1]) == 1:
        tables = (tables[0] + tables[1],)
    for rows in filter(None, tables):
        is_short = len(rows) <= _MOST_ROWS_KEPT_TOGETHER
        yield TexTable(("type", "size", "multiplicity"), rows, stays_together=is_short)
    yield from _theorem(words, instance, bins)
    yield from sizes(words, section, "the reduction")


def _item_types(words: TexVocabulary, item: Item) -> str:
    """The TeX of a family of item types: its column, and its indices unless it has them all."""
    scope = words.printer.scope(item.loop) if item.is_a_part else ""
    return words.printer.show(item.column) + after_a_formula(scope)


def _theorem(words: TexVocabulary, instance: SymbolicInstance, bins: str) -> Iterator[Block]:
    """The theorem that links packings of the instance to solutions of the spec."""
    printer, variable = words.printer, words.letters["variable"]
    premises = [
        f"each value of ${printer.listed(use.variables)}$ occurs "
        + _how_often(printer.show(use.times))
        for use in instance.uses
    ]
    if instance.guesses:
        premises.append("the guesses are in their ranges")
    if instance.conditions:
        premises.append("the conditions above hold")
    if encoded := [item for item in instance.items if item.is_encoded]:
        sums = listed(f"$\\#{_item_types(words, item)}$" for item in encoded)
        premises.append(f"{sums} {'are' if encoded[1:] else 'is'} as in the table")
    if instance.totals:
        premises.append("")  # The display of the totals ends the sentence.
    yield Heading("Theorem", is_run_in=True)
    yield (
        f"An instance has a packing if and only if there are ${bins}$ solutions, not necessarily "
        f"distinct, over which each variable ${variable}$ of the row adds up to $\\#{variable}$. "
        f"Every bin is then full. Conversely, the sums $\\#{variable}$ over any ${bins}$ "
        "solutions are the multiplicities of an instance"
        + (f" if {listed(premises)}".rstrip() if premises else "")
        + ("" if instance.totals else ".")
    )
    yield packed(printer.stated(st.mapped(total, _as_sums)) for total in instance.totals)


def _how_often(times: str) -> str:
    """The words for a number of times, which is given as TeX: "once", "twice", "$n$ times"."""
    return {"1": "once", "2": "twice"}.get(times, f"${times}$ times")


def _as_sums(node: sx.Node) -> sx.Node:
    """The formula with each variable x replaced by its sum over the bins, `count(x)`."""
    if isinstance(node, sx.Variable):
        return sx.Apply(node.span, (node,), COUNT)
    return sx.with_children(node, list(map(_as_sums, node.children())))
