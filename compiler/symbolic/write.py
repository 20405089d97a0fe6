"""Writes an appendix: as a spec that compiles in its turn, or as LaTeX."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from ilpc.compiler.formats.options import Options
from ilpc.compiler.formats.tex_layout import NEW_LINE, Line, display, paragraph, wrapped
from ilpc.compiler.formats.tex_printer import (
    HOLLOW_STAR,
    HOLLOW_STAR_MACRO,
    STAR,
    TexPrinter,
    is_inequality,
    names_in,
    tag,
)
from ilpc.compiler.symbolic.appendix import Appendix, Column, Section
from ilpc.compiler.symbolic.naming import label_for
from ilpc.compiler.symbolic.trees import NOWHERE
from ilpc.dsl import statements as st
from ilpc.dsl import syntax as sx
from ilpc.dsl.errors import error
from ilpc.dsl.printing import Printer
from ilpc.dsl.source import printable

_VALIDITY = (
    "holds for all integer parameters that meet the assertions and with which the spec compiles"
)
_TITLES = {"linear": "Linear system", "equality": "Equality system", "knapsack": "Aggregated row"}


def write(appendix: Appendix, format: str, options: Options) -> Iterator[str]:
    if format == "text":
        return as_a_spec(appendix, appendix.sections[-1])
    if format == "latex":
        return wrapped(_Latex(appendix).body(), options.document)
    raise error(f"--symbolic writes text or latex, not {format}")


def as_a_spec(appendix: Appendix, section: Section) -> Iterator[str]:
    return (printable(line) + "\n" for line in _lines(appendix, section))


def _lines(appendix: Appendix, section: Section) -> Iterator[str]:
    printer = Printer()
    yield f"# The {section.stage} stage. It {_VALIDITY}."
    for item in appendix.declarations:
        if not isinstance(item, st.Variables):
            yield printer.declaration(item)
    if section.lets:
        yield "# Any base that is at least the M of the aggregation lemma will do, as this one is."
    yield from map(printer.declaration, section.lets)
    yield ""
    for own, shifted in section.columns:
        line = printer.declaration(own)
        if own.high is None:
            line += f"; {printer.show(_element(own))} >= 0{printer.loop(own.loop)}"
        yield line + (f"  # {printer.show(shifted.formula)}" if shifted else "")
    for source, rows in groupby(section.rows, lambda pair: pair[0]):
        yield ""
        if source:
            yield f"# {'★ ' * (source in appendix.nonlinear)}{printer.statement(source)}"
        for _, row in rows:
            star = "  # ☆" * is_inequality(row.formula)
            yield printer.statement(replace(row, label=label_for(row.label))) + star
    if section.objective:
        yield printer.statement(section.objective)
    yield ""
    yield from (f"# {what}: {printer.show(size.exact)}" for what, size in section.sizes.items())
    rows_order, columns_order = (f"O({printer.show(s.growth)})" for s in section.sizes.values())
    is_same = rows_order == columns_order
    yield f"# growth: {rows_order}" + f" rows, {columns_order} columns" * (not is_same)


def _element(declaration: st.Declaration) -> sx.Node:
    indices = tuple(sx.Index(NOWHERE, clause.index) for clause in sx.ranges(declaration.loop))
    return sx.Name(NOWHERE, declaration.name, indices)


class _Latex:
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
            f"inequality. Every variable is an integer. What follows {_VALIDITY}."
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
            elif isinstance(item, st.Let) or (isinstance(item, st.Parameter) and item.given):
                assert item.value
                element, printer = _element(item), self.printer
                if isinstance(item.value, sx.Items):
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
        yield Line(self.printer.show(_element(item)), ends, self.printer.scope(item.loop))
        if column.shifted:
            yield self.printer.line(column.shifted.formula, item.loop)

    def _sizes(self, section: Section) -> list[Line]:
        show = self.printer.show
        lines = []
        for what, (exact, growth) in section.sizes.items():
            order = f" = O({show(growth)})" * (what != "rows" or not section.lets)
            lines.append(Line(f"\\text{{{what}}}", f"= {show(exact)}{order}"))
        return lines
