"""Writes one stage of an appendix as a spec, which compiles in its turn."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from ilpc.compiler.declare.connectives import is_inequality
from ilpc.compiler.symbolic.algebra.trees import NOWHERE
from ilpc.compiler.symbolic.appendix import Appendix, Section
from ilpc.compiler.symbolic.naming import label_for
from ilpc.dsl.base.source import printable
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.printing import Printer

VALIDITY = (
    "holds for all integer parameters that meet the assertions and with which the spec compiles"
)


def as_a_spec(appendix: Appendix, section: Section) -> Iterator[str]:
    return (printable(line) + "\n" for line in _lines(appendix, section))


def _lines(appendix: Appendix, section: Section) -> Iterator[str]:
    printer = Printer()
    yield f"# The {section.stage} stage. It {VALIDITY}."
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
            line += f"; {printer.show(typical_element(own))} >= 0{printer.loop(own.loop)}"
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


def typical_element(declaration: st.Declaration) -> sx.Node:
    indices = tuple(sx.Index(NOWHERE, index) for index in sx.index_names(declaration.loop))
    return sx.Name(NOWHERE, declaration.name, indices)
