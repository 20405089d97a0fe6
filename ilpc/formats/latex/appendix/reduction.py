"""The aggregated row as a table of its digits, and the bin packing instance that it gives."""

from collections.abc import Iterator
from typing import cast

from ilpc.compiler.symbolic.sections import Digit, Instance, Section
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.printing import Binding
from ilpc.formats.common.appendix_text import listed
from ilpc.formats.latex.appendix.systems import sizes
from ilpc.formats.latex.appendix.vocabulary import Vocabulary, packed, primed
from ilpc.formats.latex.blocks import Block, Heading, in_a_formula
from ilpc.formats.latex.layout import Line
from ilpc.formats.latex.table import Table

_TITLE = "A Tight Double-Exponential Lower Bound for High-Multiplicity Bin Packing"


def aggregated_row(words: Vocabulary, section: Section) -> Iterator[Block]:
    assert section.top
    printer, largest = words.printer, words.letters["largest"]
    total, delta, base, top = (printer.names(let.name) for let in (*section.lets, section.top))
    equations, bounds = (
        section.digits[: len(words.row_tags)],
        section.digits[len(words.row_tags) : -1],
    )
    filler = printer.names(section.columns[-1].declaration.name)
    yield Heading("Aggregated row")
    yield (
        "We use the aggregation lemma of Jansen, Pirotton and Tutas, as Jansen, Ohnesorge and "
        f"Pirotton state it in \\emph{{{_TITLE}}}. In the equality system, let ${total}$ be the "
        f"sum of all upper bounds, ${delta}$ the largest absolute value of a coefficient but at "
        f"least 1, and ${largest}$ the largest upper bound or absolute value of a right-hand "
        "side. Let"
    )
    lets = [*words.new_lets([section.top, *section.digits]), words.definition(section.top)]
    yield packed([Line(base, f"= {delta} {total} + {largest} + {delta} + 2"), *lets])
    yield (
        "The row is a sum of equations, its \\emph{digits}. Each is multiplied by the power of "
        f"${base}$ that its \\emph{{place}} gives."
        + " The first digits are the equations above, for all their indices."
        * bool(equations)
    )
    if equations:
        tags = (in_a_formula(primed(tag).text) for tag in words.row_tags)
        yield Table(
            ("digit", "place"),
            [[t, printer.show(d.place)] for t, d in zip(tags, equations, strict=True)],
        )
    if bounds:
        yield "Next, each variable gets a \\emph{partner} that makes up its upper bound."
        yield from _bounds(words, bounds)
    capacity = words.letters["capacity"]
    yield (
        f"The last digit has the place ${top}$. It says that all variables, all partners and one "
        f"more variable ${filler}$ add up to ${total}$. The digits' right-hand sides, each times "
        f"its power of ${base}$, add up to the row's right-hand side ${capacity}$. The row's "
        "solutions in non-negative integers correspond one to one to those of the constraints"
        + (", and the objective stays that of the equations." if section.objective else ".")
    )
    if not section.instance:
        yield from sizes(words, section, "this row")


def _bounds(words: Vocabulary, bounds: list[Digit]) -> Iterator[Table]:
    """Those with a quantifier first, since the others are narrow enough to stand side by side."""
    show = words.printer.show
    if families := [digit for digit in bounds if digit.loop]:
        rows = [[show(d.formula), show(d.place), _steps(words, d.loop)] for d in families]
        yield Table(("digit", "place", "for"), rows)
    if single := [digit for digit in bounds if not digit.loop]:
        yield Table(("digit", "place"), [[show(d.formula), show(d.place)] for d in single])


def _steps(words: Vocabulary, loop: sx.Loop) -> str:
    return ",\\ ".join(map(words.printer.show, loop))


def bin_packing(words: Vocabulary, section: Section, instance: Instance) -> Iterator[Block]:
    assert section.top
    printer, letters = words.printer, words.letters
    bins, base, top = (
        printer.names(let.name) for let in (instance.bins, section.lets[-1], section.top)
    )
    variable, place, upper = letters["variable"], letters["place"], letters["upper"]
    yield Heading("Bin packing instance")
    yield (
        f"There are ${bins} = {printer.number(instance.bins.value)}$ bins of capacity "
        f"${letters['capacity']}$, and an item type for each variable ${variable}$ of the row. Its "
        f"size is the coefficient of ${variable}$, and $\\#{variable}$ is its multiplicity."
    )
    if lets := words.new_lets([*instance.guesses, *instance.items, *instance.conditions]):
        yield from ("Let", packed(lets))
    for line in instance.uses:
        chosen, times = printer.listed(line.variables), printer.show(line.times, Binding.POWER)
        share = bins if times == "1" else f"{bins}/{times}"
        yield (
            f"Suppose that the solutions give ${chosen}$ exactly ${share}$ values. The sum "
            f"$\\sum_{{{chosen}}}$ runs over these, and each of them determines the variable that "
            "is summed."
        )
    if instance.guesses:
        yield "There is one instance for each choice of the \\emph{guesses}"
        yield packed(
            Line(printer.show(g.symbol), words.interval(g.low, g.high), printer.scope(g.loop))
            for g in instance.guesses
        )
    lead = "for which" if instance.guesses else "There is nothing to guess. There is an instance if"
    yield f"{lead} every multiplicity below is a non-negative integer" + (
        ", and" if instance.conditions else "."
    )
    yield list(map(printer.stated, instance.conditions))
    yield "A line of the tables stands for all indices of its variable."
    slacks = {
        column.declaration.name for column in section.columns if column.kind in ("slack", "bound")
    }
    tables: tuple[list[list[str]], ...] = [], []
    for item in instance.items:
        if not item.is_a_partner:
            cells = list(map(printer.show, (item.column, item.size, item.multiplicity)))
            tables[cast(sx.Reference, item.column).name in slacks].append(cells)
    yield from (Table(("type", "size", "multiplicity"), rows) for rows in tables if rows)
    if any(item.is_a_partner for item in instance.items):
        yield (
            f"If the digit of ${variable}$ and its partner has the right-hand side ${upper}$ and "
            f"the place ${place}$, then the partner has the size "
            f"${base}^{{{place}}} + {base}^{{{top}}}$ and "
            f"the multiplicity ${upper} {bins} - \\#{variable}$."
        )
    yield from _theorem(words, instance, bins)
    yield from sizes(words, section, "the reduction")


def _theorem(words: Vocabulary, instance: Instance, bins: str) -> Iterator[Block]:
    printer, variable, capacity = (
        words.printer,
        words.letters["variable"],
        words.letters["capacity"],
    )
    premises = [
        f"each value of ${printer.listed(line.variables)}$ occurs "
        + {"1": "once", "2": "twice"}.get(times := printer.show(line.times), f"${times}$ times")
        for line in instance.uses
    ]
    premises += ["the sums keep to the ranges and conditions above"] * bool(
        instance.guesses or instance.conditions
    )
    premises += ["the following holds, with each variable standing for its sum"] * bool(
        instance.totals
    )
    yield Heading("Theorem", is_run_in=True)
    yield (
        f"The sizes of an instance's items add up to ${bins} {capacity}$. "
        "It has a packing if and only "
        f"if the constraints have ${bins}$ solutions, not necessarily distinct, over which each "
        f"variable ${variable}$ of the row adds up to $\\#{variable}$. Any ${bins}$ solutions give "
        "the multiplicities of an instance in this way"
        + (f" if {listed(premises)}" if premises else "")
        + (":" if instance.totals else ".")
    )
    yield packed(map(printer.stated, instance.totals))
