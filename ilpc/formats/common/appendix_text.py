"""Writes one stage of an appendix as a spec, which compiles in its turn."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import groupby

from ilpc.compiler.declare.connectives import is_inequality
from ilpc.compiler.symbolic.algebra.trees import NOWHERE
from ilpc.compiler.symbolic.appendix import Appendix
from ilpc.compiler.symbolic.naming import label_for
from ilpc.compiler.symbolic.sections import (
    COUNT,
    OVER_BINS,
    OVER_EACH,
    Remark,
    Section,
    SymbolicInstance,
)
from ilpc.dsl.base.errors import counted
from ilpc.dsl.base.source import printable
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.printing import Binding, Printer

VALIDITY = (
    "holds for all integer parameters that meet the assertions and with which the spec compiles"
)
_ONLY_AN_EXAMPLE = "  # only an example: the spec's default does not fit the given values"


def as_a_spec(appendix: Appendix, section: Section) -> Iterator[str]:
    """The text of one stage with symbolic parameters, as the lines of a spec."""
    return (printable(line) + "\n" for line in _lines(appendix, section))


def _lines(appendix: Appendix, section: Section) -> Iterator[str]:
    """The spec's lines for one stage: declarations, rows, objective and closing comments."""
    printer = Printer()
    yield f"# The {section.stage} stage. It {VALIDITY}."
    for item in appendix.declarations:
        if not isinstance(item, st.Variables):
            is_made_up = isinstance(item, st.Declaration) and item.name in appendix.examples
            yield printer.declaration(item) + (_ONLY_AN_EXAMPLE if is_made_up else "")
    yield from map(printer.declaration, appendix.lets)
    if section.lets:
        yield "# Any base that is at least the M of the aggregation lemma will do, as this one is."
    if section.unpaired:
        names = listed(section.columns[at].declaration.name for at in section.unpaired)
        yield f"# The digits imply the upper bounds of {names}, so no partner is needed there."
    yield from map(printer.declaration, section.lets)
    yield ""
    for own, shifted, *_ in section.columns:
        line = printer.declaration(own)
        if own.high is None:
            line += f"; {printer.show(typical_element(own))} >= 0{printer.loop(own.loop)}"
        yield line + (f"  # {printer.show(shifted.formula)}" if shifted else "")
    for source, rows in groupby(section.rows, lambda pair: pair[0]):
        yield ""
        if source:
            yield f"# {'★ ' if source in appendix.nonlinear else ''}{printer.statement(source)}"
        for _, row in rows:
            star = "  # ☆" if is_inequality(row.formula) else ""
            yield printer.statement(replace(row, label=label_for(row.label))) + star
    if section.objective:
        yield printer.statement(section.objective)
    yield ""
    if section.instance and section.top:
        yield from (
            f"# {line}".rstrip() for line in _instance_lines(section, section.instance, printer)
        )
        yield ""
    elif appendix.spec.pack and not section.lets:
        yield "# With --aggregate, the bin packing instance of the `pack` block is stated too."
    if appendix.remark and not section.lets:
        at = [f"{name} = {value}" for name, value in appendix.remark.values.items()]
        why = why_more_rows(appendix.remark, at, lambda s: getattr(s, "label", "the objective"))
        yield f"# {why}"
    yield from (f"# {line}" for line in _size_lines(appendix, section, printer))


def _size_lines(appendix: Appendix, section: Section, printer: Printer) -> Iterator[str]:
    """Lines that give the stage's sizes as formulas, and their orders of growth."""
    others = dict(section.sizes)
    rows, columns = others.pop("rows"), others.pop("columns")
    for what, (exact, growth, at_defaults, is_a_bound) in others.items():
        line = f"{what}: {'at most ' if is_a_bound else ''}{printer.show(exact)}"
        line += f", which is O({printer.show(growth)})"
        yield line + (f", and by default O({printer.show(at_defaults)})" if at_defaults else "")
    yield "Each O() is for large values of the parameters."
    if any(size.at_defaults for size in others.values()):
        yield f"By default means: with the default of {listed(appendix.following)}."
    yield f"rows: {printer.show(rows.exact)}"
    yield f"columns: {printer.show(columns.exact)}"
    rows_order, columns_order = (f"O({printer.show(size.growth)})" for size in (rows, columns))
    apart = f" rows, {columns_order} columns" if rows_order != columns_order else ""
    yield f"growth: {rows_order}{apart}"


def _instance_lines(
    section: Section, instance: SymbolicInstance, printer: Printer
) -> Iterator[str]:
    """Lines that describe the bin packing instance: its bins, totals, guesses and items."""
    show, bins = printer.show, instance.bins.name
    assert section.top
    yield "The bin packing instance. Its items fill the bins exactly, so each bin is a solution."
    yield f"bins: {bins} = {show(instance.bins.value)}"
    yield "capacity: the right-hand side of `knapsack`"
    yield f"top digit: {section.top.name} = {show(section.top.value)}"
    yield f"{COUNT}(v) is the multiplicity of the item type v."
    for number, use in enumerate(instance.uses, 1):
        chosen = printer.listed(use.variables)
        yield f"{OVER_EACH}{number}(v) adds up v over the values that solutions give ({chosen})."
        share = f"{bins}/{show(use.times, Binding.ATOM)}".removesuffix("/1")
        yield f"  Each determines v. There must be {share} of them."
    if instance.encodings:
        yield f"{OVER_BINS}(v) adds up v over the bins, which have the values below."
        yield "  Each bin's must be those of a solution, and they determine v."
        yield from (f"  {show(own.formula)}{printer.loop(own.loop)}" for own in instance.encodings)
    for total in (*instance.totals, *instance.encoded_totals()):
        yield f"total: {printer.statement(total)}"
    for guess in instance.guesses:
        ends = f"{show(guess.low, Binding.ADD)}..{show(guess.high, Binding.ADD)}"
        line = f"guess: {show(guess.symbol)} in {ends}{printer.loop(guess.loop)}"
        yield f"{line}  # the total of {show(guess.column)}"
    for condition in instance.conditions:
        yield f"only if: {show(condition.formula)}{printer.loop(condition.loop)}"
    yield "There is an instance only where every multiplicity is whole and not negative."
    for item in instance.items:
        yield f"item type {show(item.column)}{printer.loop(item.loop)}"
        yield f"  size: {show(item.size)}"
        yield f"  multiplicity: {show(item.multiplicity)}"


def listed(words: Iterable[str]) -> str:
    """Join the words as in a sentence: `a, b and c`."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def why_more_rows(remark: Remark, values: list[str], name: Callable[[st.Statement], str]) -> str:
    """The remark that explains why the symbolic system has more rows than the numeric one.

    `values` are the parameters' values as texts, and `name` gives the name of a statement.
    """
    reasons = (why.value.format(listed(map(name, own))) for why, own in remark.reasons.items())
    given = [*values, "the default data"] if remark.has_other_defaults else values
    at = listed(given or ["the given data"])
    return (
        f"For {at} the system has {counted(remark.rows, 'row')}. With these numbers put in first, "
        f"{remark.with_numbers} would do: {', and '.join(reasons)}. The rows above hold for all "
        "values, and so cannot rely on this."
    )


def typical_element(declaration: st.Declaration) -> sx.Node:
    """The declared name with its own loop indices, such as `x[i,j]`, as a syntax tree."""
    indices = tuple(sx.Index(NOWHERE, index) for index in sx.index_names(declaration.loop))
    return sx.Name(NOWHERE, declaration.name, indices)
