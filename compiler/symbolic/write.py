"""Writes an appendix: as a spec that compiles in its turn, or as LaTeX."""

import re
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
from ilpc.compiler.symbolic.trees import NOWHERE
from ilpc.dsl import statements as st
from ilpc.dsl import syntax as sx
from ilpc.dsl.errors import error
from ilpc.dsl.printing import Binding, Printer
from ilpc.dsl.source import printable

_VALIDITY = (
    "holds for all integer parameters that meet the assertions, with which the spec compiles "
    "and no exponent is negative"
)
_TITLES = {"linear": "Linear system", "equality": "Equality system", "knapsack": "Aggregated row"}


def write(appendix: Appendix, format: str, options: Options) -> Iterator[str]:
    if format == "text":
        return (printable(line) + "\n" for line in _text(appendix))
    if format == "latex":
        return wrapped(_Latex(appendix).body(), options.document)
    raise error(f"--symbolic writes text or latex, not {format}")


def _text(appendix: Appendix) -> Iterator[str]:
    def rename(name: str) -> str:
        return appendix.names.get(name) or name.replace("'", "_").replace("#", "i_")

    section, printer = appendix.sections[-1], Printer(rename)
    yield f"# The {section.stage} stage. It {_VALIDITY}."
    for item in appendix.spec.declarations:
        if not isinstance(item, st.Variables):
            yield _declaration(item, printer)
    if section.lets:
        yield "# Any base that is at least the M of the aggregation lemma will do, as this one is."
    yield from (_declaration(let, printer) for let in section.lets)
    yield ""
    for column in section.columns:
        shift = f"  # {printer.show(column.shifted)}" if column.shifted else ""
        yield _declaration(column.declaration, printer) + shift
    for source, rows in groupby(section.rows, lambda pair: pair[0]):
        yield ""
        if source:
            yield f"# {'★ ' * (source in appendix.nonlinear)}{Printer().statement(source)}"
        for _, row in rows:
            label = re.sub(r"\W+", "_", row.label).lstrip("_")
            label = label if label.isidentifier() or label.isdigit() else f"_{label}"
            yield printer.statement(replace(row, label=label)) + "  # ☆" * is_inequality(
                row.formula
            )
    if section.objective:
        yield printer.statement(section.objective)
    yield ""
    yield f"# rows: {printer.show(section.row_count)}"
    yield f"# columns: {printer.show(section.column_count)}"
    yield f"# growth: O({printer.show(section.growth).replace('log2', 'log')})"


def _declaration(item: st.Declaration | st.Assertion, printer: Printer) -> str:
    if isinstance(item, st.Assertion):
        message = f', "{item.message.replace(chr(34), chr(39))}"' if item.message else ""
        return f"assert {printer.show(item.formula)}{message}{printer.loop(item.loop)}"
    inside = printer.loop(item.loop).removeprefix(" for ").replace(" for ", ", ")
    target = printer.rename(item.name) + f"[{inside}]" * bool(sx.ranges(item.loop))
    if isinstance(item, st.Variables):
        assert item.low
        if item.high:
            low, high = (printer.show(end, Binding.ADD) for end in (item.low, item.high))
            return f"var {target} in {low}..{high}"
        return f"var {target} integer; {printer.show(_element(item))} >= 0{printer.loop(item.loop)}"
    assert isinstance(item, st.Let | st.Parameter)
    keyword = "param" if isinstance(item, st.Parameter) and not item.given else "let"
    return f"{keyword} {target}" + (f" = {printer.show(item.value)}" if item.value else "")


def _element(declaration: st.Declaration) -> sx.Node:
    indices = tuple(sx.Index(NOWHERE, clause.index) for clause in sx.ranges(declaration.loop))
    return sx.Name(NOWHERE, declaration.name, indices)


class _Latex:
    def __init__(self, appendix: Appendix) -> None:
        self.appendix = appendix
        made = [column.declaration for column in appendix.sections[-1].columns]
        own = [item for item in made if item.name not in appendix.shifted_from]
        names = names_in([*appendix.spec.declarations, *own], appendix.spec)
        names.aliases = {old: new for old, new in appendix.names.items() if old != new}
        names.aliases |= {new: old + "'" for new, old in appendix.shifted_from.items()}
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
        sources = (*appendix.spec.constraints, *filter(None, [appendix.spec.objective]))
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
        for item in self.appendix.spec.declarations:
            if isinstance(item, st.Assertion):
                yield self.printer.line(item.formula, item.loop)
            elif isinstance(item, st.Let) or (isinstance(item, st.Parameter) and item.given):
                assert item.value
                is_listed = isinstance(item.value, sx.Items)
                name = sx.Name(NOWHERE, item.name) if is_listed else _element(item)
                equation = sx.Compare(NOWHERE, (name, item.value), ("=",))
                yield self.printer.line(equation, () if is_listed else item.loop)

    def _rows(self, section: Section) -> Iterator[str]:
        if section.objective:
            yield from display([self.printer.source_line(section.objective, False)])
        for _, rows in groupby(section.rows, lambda pair: pair[0]):
            yield from display([self.printer.source_line(row, False) for _, row in rows])
        stated = {source for source, _ in section.rows}
        implied = [tag(c.label) for c in self.appendix.spec.constraints if c not in stated]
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
            yield self.printer.line(column.shifted, item.loop)

    def _sizes(self, section: Section) -> list[Line]:
        show = self.printer.show
        order = "O(" + show(section.growth).replace("\\log_2", "\\log") + ")"
        return [
            Line(
                "\\text{rows}", f"= {show(section.row_count)}" + f" = {order}" * (not section.lets)
            ),
            Line("\\text{columns}", f"= {show(section.column_count)} = {order}"),
        ]
