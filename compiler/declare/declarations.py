"""Gives parameters and lets their values, tests the assertions, and adds the source columns."""

from collections.abc import Sequence
from functools import partial

from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.families.listed_space import ListedSpace
from ilpc.compiler.families.num import NeedsValues, Num, denominator, largest_bits, vector
from ilpc.compiler.families.questions import value_or_rerun, whole_or_rerun
from ilpc.compiler.families.space import Space
from ilpc.compiler.model.columns import Columns, Origin
from ilpc.dsl.base.errors import Diagnostic, IlpcError, counted, error, raise_all
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import INFINITY, NEGATIVE_INFINITY, Extended, brief
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.printing import show
from ilpc.dsl.tree.syntax import Loop, Node


def declare(spec: st.Spec, constants: Constants, columns: Columns) -> list[Diagnostic]:
    """Returns the errors. A failed assertion is raised at once: other errors follow from it."""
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
            else:
                assert isinstance(declaration, st.Let | st.Parameter)
                space = constants.loop(declaration.loop, root).space
                value = partial(_value, declaration, constants, space)
                constants.arrays[declaration.name] = columns.constant(declaration, space, value)
        except NeedsValues as failure:
            errors.append(failure.at(declaration))
        except IlpcError as failure:
            if isinstance(declaration, st.Let) and _is_logarithm(declaration.value):
                inexact[declaration.name] = failure
            is_assertion = isinstance(declaration, st.Assertion)
            (failed_assertions if is_assertion else errors).extend(failure.diagnostics)
    if failed_assertions:
        raise_all([*spec.errors, *failed_assertions])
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


def _value(
    declaration: st.Let | st.Parameter, constants: Constants, space: Space, value: Node
) -> Num:
    if isinstance(value, sx.Items):
        return vector(
            _listed(declaration, value, declaration.loop, constants, ListedSpace.single())
        )
    is_given = isinstance(declaration, st.Parameter) and declaration.given
    is_for_all = declaration.loop and value is declaration.value
    if is_given and is_for_all and not any(isinstance(n, sx.Index) for n in value.walk()):
        raise error(f"`{declaration.name}` is a table, so it needs a list", value.span)
    result = constants.value(value, space)
    if isinstance(space, ListedSpace):
        # A sum of fractions can be twice as long as its parts, and so again in the next `let`.
        constants.meter.bits(largest_bits(denominator(result)), 1, value.span)
    return result


def _listed(
    declaration: st.Declaration, value: Node, loop: Loop, constants: Constants, at: Space
) -> list[Extended]:
    """The entries of a table that is written out, checked against its declared ranges."""
    if not loop:
        return [value_or_rerun(constants.value(value, at), "an entry of a table")]
    steps = constants.loop(loop[:1], at)
    spaces = [
        at.with_indices({name: pick(index) for name, index in steps.space.indices.items()})
        for pick in steps.steps_or_rerun()
    ]
    # In a gadget, the list is the same for each step of the calls' loops.
    own_clauses = [clause for clause in loop if clause.span.call == declaration.span.call]
    if len(own_clauses) < len(loop):
        items: Sequence[Node] = [value] * len(spaces)
    elif isinstance(value, sx.Items) and len(value.operands) == len(spaces):
        items = value.operands
    else:
        found = (
            counted(len(value.operands), "entry", "entries")
            if isinstance(value, sx.Items)
            else "a number"
        )
        row = ", ".join(brief(whole_or_rerun(index, "an index")) for index in at.indices.values())
        within = [f"this is {declaration.name}[{row}, …]"] * bool(row)
        message = f"`{declaration.name}` needs a list of {len(spaces):,} here, not {found}"
        raise error(message, value.span, notes=[f"its range is {show(loop[0])}", *within])
    return [
        entry
        for item, space in zip(items, spaces, strict=True)
        for entry in _listed(declaration, item, loop[1:], constants, space)
    ]
