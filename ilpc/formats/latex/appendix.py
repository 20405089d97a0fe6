"""Typesets an appendix: every stage of a spec, with its parameters as symbols."""

from collections.abc import Iterator
from itertools import groupby

from ilpc.compiler.symbolic.algebra.trees import NOWHERE
from ilpc.compiler.symbolic.appendix import Appendix, Column, Section
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.formats.common.appendix_text import VALIDITY, typical_element
from ilpc.formats.latex.layout import NEW_LINE, Line, display, paragraph
from ilpc.formats.latex.printer import (
    HOLLOW_STAR,
    HOLLOW_STAR_MACRO,
    STAR,
    TexPrinter,
    names_in,
    tag,
)

_TITLES = {"linear": "Linear system", "equality": "Equality system", "knapsack": "Aggregated row"}


class TypesetAppendix:
    def __init__(self, appendix: Appendix) -> None:
        self.appendix = appendix
        last = appendix.sections[-1]
        made = [own for own, _ in last.columns if own.name not in appendix.shifted_from]
        statements = [*appendix.declarations, *made, *last.lets]
        names = names_in(statements, appendix.spec, appendix.names.indices)
        names.aliases = {new: old + "'" for new, old in appendix.shifted_from.items()}
        self.printer = TexPrinter(names)

    def body(self) -> Iterator[str]:
        appendix = self.appendix
        yield HOLLOW_STAR_MACRO
        yield "\\subsection*{Constraints}\n"
        yield paragraph(
            f"A star {STAR} marks a nonlinear constraint, and a hollow star {HOLLOW_STAR} a linear "
            f"inequality. Every variable is an integer. What follows {VALIDITY}."
        )
        yield from display(list(self._constants()))
        sources = appendix.sources.values()
        yield from display([self.printer.source_line(s, s in appendix.nonlinear) for s in sources])
        shown: set[str] = set()
        for section in appendix.sections:
            yield f"\\subsection*{{{_TITLES[section.stage]}}}\n"
            yield from self._aggregated(section) if section.lets else self._rows(section)
            new = [c for c in section.columns if c.declaration.name not in shown]
            if new and not section.lets:
                yield paragraph(f"The {'new ' * bool(shown)}variables have these ranges.")
                yield from display([line for column in new for line in self._ranges(column)])
            shown |= {column.declaration.name for column in new}
            yield paragraph("The size of this system is")
            yield from display(self._sizes(section))

    def _constants(self) -> Iterator[Line]:
        for item in self.appendix.declarations:
            if isinstance(item, st.Assertion):
                yield self.printer.line(item.formula, item.loop)
            elif isinstance(item, st.Set) and item.of and not (item.given or item.is_derived):
                product = " \\times ".join(map(self.printer.show, item.of))
                name, scope = (
                    self.printer.show(typical_element(item)),
                    self.printer.scope(item.loop),
                )
                yield Line(name, f"\\subseteq {product}", scope)
            elif isinstance(item, st.Let | st.Parameter | st.Set) and _is_fixed(item):
                assert item.value
                element, printer = typical_element(item), self.printer
                if isinstance(item.value, sx.TABLES):
                    ranges = ",\\ ".join(map(printer.show, item.loop))
                    table = f"({printer.show(element)})_{{{ranges}}}"
                    yield Line(table, f"= {printer.show(item.value)}")
                else:
                    yield printer.line(
                        sx.Compare(NOWHERE, (element, item.value), ("=",)), item.loop
                    )

    def _rows(self, section: Section) -> Iterator[str]:
        if section.objective:
            yield from display([self.printer.source_line(section.objective, False)])
        for _, rows in groupby(section.rows, lambda pair: pair[0]):
            yield from display([self.printer.source_line(row, False) for _, row in rows])
        stated = {source for source, _ in section.rows}
        implied = [
            tag(c.label)
            for c in self.appendix.sources.values()
            if isinstance(c, st.Constraint) and c not in stated
        ]
        if implied and section.stage == "linear":
            yield paragraph(f"The ranges of the variables imply {', '.join(implied)}.")

    def _aggregated(self, section: Section) -> Iterator[str]:
        capacity, delta, base = (self.printer.names(let.name) for let in section.lets)
        yield paragraph(
            "Write the equality system as $Ax = b$ with $0 \\le x \\le u$. By the aggregation "
            "lemma that Jansen, Ohnesorge and Pirotton use, it is equivalent to one equation over "
            "the non-negative integers, where"
        )
        norms = "\\max(\\|b\\|_\\infty, \\|u\\|_\\infty)"
        yield from display([
            Line(capacity, "= \\textstyle\\sum_j u_j"),
            Line(delta, "= \\max(1, \\|A\\|_\\infty)"),
            Line(base, f"= {delta} {capacity} + {norms} + {delta} + 2"),
        ])  # fmt: skip
        yield paragraph("and the equation is")
        ((_, row),) = section.rows
        assert isinstance(row.formula, sx.Compare)
        digits, right = row.formula.operands
        left = f"{NEW_LINE}+ ".join(map(self.printer.term, digits.children()))
        yield from display([Line(f"{left}{NEW_LINE}= {self.printer.show(right)}")])

    def _ranges(self, column: Column) -> Iterator[Line]:
        item = column.declaration
        assert item.low and item.high
        ends = f"\\in [{self.printer.show(item.low)}, {self.printer.show(item.high)}]"
        yield Line(self.printer.show(typical_element(item)), ends, self.printer.scope(item.loop))
        if column.shifted:
            yield self.printer.line(column.shifted.formula, item.loop)

    def _sizes(self, section: Section) -> list[Line]:
        show = self.printer.show
        lines = []
        for what, (exact, growth) in section.sizes.items():
            order = f" = O({show(growth)})" * (what != "rows" or not section.lets)
            lines.append(Line(f"\\text{{{what}}}", f"= {show(exact)}{order}"))
        return lines


def _is_fixed(item: st.Declaration) -> bool:
    return item.given if st.can_be_given(item) else True
