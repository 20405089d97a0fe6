"""Gives parameters and lets their values, tests the assertions, and adds the source columns."""

from collections.abc import Sequence
from functools import partial
from itertools import repeat

from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.declare.listed_sets import ListedSets, no_member
from ilpc.compiler.declare.written_tables import cells
from ilpc.compiler.families.listed_space import ListedArray, ListedSpace
from ilpc.compiler.families.num import (
    NeedsValues,
    Num,
    denominator,
    largest_bits,
    vector,
    whole_entries,
)
from ilpc.compiler.families.questions import value_or_rerun
from ilpc.compiler.families.space import Space
from ilpc.compiler.model.columns import ENTRY, Columns, Origin
from ilpc.compiler.model.listed_columns import ListedColumns
from ilpc.compiler.model.table_origin import TableOrigin
from ilpc.dsl.base.errors import Diagnostic, IlpcError, error, raise_all
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import INFINITY, NEGATIVE_INFINITY, Extended, is_whole
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.printing import show
from ilpc.dsl.tree.syntax import Node
from ilpc.dsl.tree.tables import ColumnTable, Stretch


def declare(spec: st.Spec, constants: Constants, columns: Columns) -> list[Diagnostic]:
    """Returns the errors. A failed assertion is raised at once: other errors follow from it."""
    if isinstance(spec.declarations, ColumnTable) and isinstance(columns, ListedColumns):
        _add_table(spec.declarations, constants, columns)
        return []
    errors: list[Diagnostic] = []
    failed_assertions: list[Diagnostic] = []
    inexact: dict[str, IlpcError] = {}
    root = columns.root()
    for declaration in paced(spec.declarations):
        try:
            if isinstance(declaration, st.Assertion):
                _blame_logarithm(declaration, inexact)
                _test(declaration, constants, columns)
            elif isinstance(declaration, st.Variables):
                _add_variables(declaration, constants, columns)
            elif isinstance(declaration, st.Set):
                constants.sets.declare(declaration, constants.loop(declaration.loop, root).space)
            else:
                assert isinstance(declaration, st.Let | st.Parameter)
                space = constants.loop(declaration.loop, root).space
                value = partial(_value, declaration, constants, space)
                constants.arrays[declaration.name] = columns.constant(declaration, space, value)
        except NeedsValues as failure:
            errors.append(failure.at(declaration, spec))
        except IlpcError as failure:
            if isinstance(declaration, st.Let) and _is_logarithm(declaration.value):
                inexact[declaration.name] = failure
            is_assertion = isinstance(declaration, st.Assertion)
            (failed_assertions if is_assertion else errors).extend(failure.diagnostics)
    if failed_assertions:
        raise_all([*spec.errors, *failed_assertions, *spec.warnings])
    return errors


def _is_logarithm(node: Node) -> bool:
    return isinstance(node, sx.Apply) and node.function == "log2"


def _blame_logarithm(assertion: st.Assertion, inexact: dict[str, IlpcError]) -> None:
    """After `let L = log2(n)`, `assert 2^L = n` is there to say why L has no value."""
    for part in assertion.formula.walk():
        if isinstance(part, sx.Constant) and assertion.message and part.name in inexact:
            notes = [each.message for each in inexact[part.name].diagnostics]
            if notes:
                raise error(assertion.message, assertion.formula.span, notes=notes)


def _test(assertion: st.Assertion, constants: Constants, columns: Columns) -> None:
    space = constants.loop(assertion.loop, columns.root()).space
    if not space.size:
        return
    holds = constants.holds(assertion.formula, space)
    scalars = {
        part.name: constants.element(part, space)
        for part in assertion.formula.walk()
        if isinstance(part, sx.Constant) and not part.indices and part.name in constants.arrays
    }
    space.require(
        holds,
        lambda show_value: error(
            assertion.message or f"the assertion `{show(assertion.formula)}` fails",
            assertion.formula.span,
            notes=[f"{name} = {show_value(value)}" for name, value in scalars.items()],
        ),
    )
    columns.assume(holds, space)


def _add_variables(declaration: st.Variables, constants: Constants, columns: Columns) -> None:
    space = constants.loop(declaration.loop, columns.root(), "columns").space
    constants.limits.check("columns", len(columns) + space.size, "the model", declaration.span)
    added: Num = 0
    if space.size:
        low, high = (
            missing if bound is None else constants.whole(bound, space, "a bound")
            for bound, missing in (
                (declaration.low, NEGATIVE_INFINITY),
                (declaration.high, INFINITY),
            )
        )
        origin = Origin(declaration, "declared")
        added = columns.add(declaration.name, "source", space, (low, high), origin)
    constants.arrays[declaration.name] = space.array(added)


def _add_table(table: ColumnTable, constants: Constants, columns: ListedColumns) -> None:
    """The reader has held the file to the limit on columns."""
    if positions := range(len(table)):
        space, single = ListedSpace(len(table), {ENTRY: vector(positions)}), ListedSpace.single()
        origin = TableOrigin(Stretch(table.spans[0], table, positions), "declared")
        columns.add("", "source", space, (vector(table.lows), vector(table.highs)), origin)
        arrays = map(ListedArray, repeat(single), zip(positions))
        constants.arrays.update(zip(table.names, arrays, strict=True))


def _value(
    declaration: st.Let | st.Parameter, constants: Constants, space: Space, value: Node
) -> Num:
    if isinstance(value, sx.TABLES) and declaration.loop:
        assert isinstance(space, ListedSpace)
        written = cells(declaration, constants)
        places = enumerate(paced(written))
        result = vector([_entry(cell, constants, space, place) for place, cell in places])
        return _among(declaration, result, written, constants, space)
    is_given = isinstance(declaration, st.Parameter) and declaration.given
    is_for_all = declaration.loop and value is declaration.value
    if is_given and is_for_all and not any(isinstance(n, sx.Index) for n in value.walk()):
        raise error(f"`{declaration.name}` is a table, so it needs a list", value.span)
    result = constants.value(value, space)
    if isinstance(space, ListedSpace):
        # A sum of fractions can be twice as long as its parts, and so again in the next `let`.
        constants.meter.bits(largest_bits(denominator(result)), 1, value.span)
        _among(declaration, result, [value] * space.size, constants, space)
    return result


def _entry(cell: Node, constants: Constants, space: ListedSpace, place: int) -> Extended:
    if isinstance(cell, sx.Number):
        return cell.value
    alone = ListedSpace(1, dict(zip(space.indices, space.instance(place), strict=True)))
    return value_or_rerun(constants.value(cell, alone), "an entry of a table")


def _among(
    declaration: st.Declaration,
    values: Num,
    written: Sequence[Node],
    constants: Constants,
    space: ListedSpace,
) -> Num:
    """The values, once each is seen to be in the set that the parameter is declared `in`."""
    if isinstance(declaration, st.Parameter) and (among := declaration.among):
        assert isinstance(constants.sets, ListedSets)
        each = whole_entries(values, space.size), constants.sets.of(among, space), paced(written)
        for value, members, cell in zip(*each, strict=True):
            if not is_whole(value) or members.place_of((value,)) < 0:
                raise no_member((value,), members, among, cell.span)
    return values
