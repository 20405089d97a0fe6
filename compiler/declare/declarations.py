"""Gives parameters and lets their values, tests the assertions, and adds the source columns."""

from functools import partial
from itertools import repeat
from typing import cast

from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.declare.listed_sets import ListedSets
from ilpc.compiler.declare.written_tables import cells
from ilpc.compiler.families.listed_space import ListedArray, ListedSpace
from ilpc.compiler.families.num import (
    NeedsValues,
    Num,
    vector,
)
from ilpc.compiler.families.questions import value_or_rerun
from ilpc.compiler.families.space import Space
from ilpc.compiler.model.columns import ENTRY, Columns, Origin
from ilpc.compiler.model.listed_columns import ListedColumns
from ilpc.compiler.model.table_origin import TableOrigin
from ilpc.dsl.base.errors import Diagnostic, IlpcError, error, raise_all
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import INFINITY, NEGATIVE_INFINITY, Extended
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.printing import show
from ilpc.dsl.tree.syntax import Node
from ilpc.dsl.tree.tables import ColumnTable, Stretch


def declare(spec: st.Spec, constants: Constants, columns: Columns) -> list[Diagnostic]:
    """Evaluate the declarations in order, and add the variables' columns. Returns the errors.

    A failed assertion is raised at once, since other errors follow from it.
    """
    errors: list[Diagnostic] = []
    failed_assertions: list[Diagnostic] = []
    inexact: dict[str, IlpcError] = {}
    root = columns.root()
    for declaration in paced(spec.declarations):
        try:
            if isinstance(declaration, st.Assertion):
                _blame_logarithm(declaration, inexact)
                _check_assertion(declaration, constants, columns)
            elif isinstance(declaration, st.Variables):
                _add_variables(declaration, constants, columns)
            elif isinstance(declaration, st.Set):
                constants.sets.declare(declaration, constants.loop(declaration.loop, root).space)
            else:
                assert isinstance(declaration, st.Let | st.Parameter)
                space = constants.loop(declaration.loop, root).space
                value = partial(_declared_value, declaration, constants, space)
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
    """Raise the assertion's own message if it mentions a logarithm that has no exact value.

    After `let L = log2(n)`, `assert 2^L = n` is there to say why L has none.
    """
    for part in assertion.formula.walk():
        if isinstance(part, sx.Constant) and assertion.message and part.name in inexact:
            notes = [each.message for each in inexact[part.name].diagnostics]
            if notes:
                raise error(assertion.message, assertion.formula.span, notes=notes)


def _check_assertion(assertion: st.Assertion, constants: Constants, columns: Columns) -> None:
    """Raise an error if the assertion fails. With symbols, it is assumed from here on."""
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
    """Add a column for each element of a `var` declaration. A missing bound is infinite."""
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


def declare_table(table: ColumnTable, constants: Constants, columns: ListedColumns) -> None:
    """Add the columns of an LP or MPS file, whose reader has held it to the limit on columns."""
    if positions := range(len(table)):
        space, single = ListedSpace(len(table), {ENTRY: vector(positions)}), ListedSpace.single()
        origin = TableOrigin(Stretch(table.spans[0], table, positions), "declared")
        columns.add("", "source", space, (vector(table.lows), vector(table.highs)), origin)
        arrays = map(ListedArray, repeat(single), zip(positions))
        constants.arrays.update(zip(table.names, arrays, strict=True))


def _declared_value(
    declaration: st.Let | st.Parameter, constants: Constants, space: Space, value: Node
) -> Num:
    """Evaluate `value`, the expression or written-out table of a parameter or a `let`, for each of
    its elements.

    A value outside the parameter's declared set is an error.
    """
    if isinstance(value, sx.TABLES) and declaration.loop:
        assert isinstance(space, ListedSpace)
        written = cells(declaration, constants)
        places = enumerate(paced(written))
        result = vector([_cell_value(cell, constants, space, place) for place, cell in places])
        cast(ListedSets, constants.sets).require_members(declaration, result, written, space)
        return result
    is_given = isinstance(declaration, st.Parameter) and declaration.given
    is_for_all = declaration.loop and value is declaration.value
    if is_given and is_for_all and not any(isinstance(n, sx.Index) for n in value.walk()):
        raise error(f"`{declaration.name}` is a table, so it needs a list", value.span)
    result = constants.value(value, space)
    constants.sets.check_value(declaration, result, value, space)
    return result


def _cell_value(cell: Node, constants: Constants, space: ListedSpace, place: int) -> Extended:
    """The value of one entry of a written table, which is instance `place` of `space`."""
    if isinstance(cell, sx.Number):
        return cell.value
    alone = ListedSpace(1, dict(zip(space.indices, space.instance(place), strict=True)))
    return value_or_rerun(constants.value(cell, alone), "an entry of a table")
