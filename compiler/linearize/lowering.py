"""The first pass: from a spec to linear rows with exactly its solutions."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.declare.declarations import declare
from ilpc.compiler.declare.guarded_terms import GuardedTerms
from ilpc.compiler.declare.missing_bounds import close_empty_ranges, infer_bounds
from ilpc.compiler.declare.reach import admit_steps
from ilpc.compiler.families.num import NeedsValues
from ilpc.compiler.families.questions import whole_or_rerun
from ilpc.compiler.families.space import Nest, Space
from ilpc.compiler.linearize.array_uses import check_array_uses
from ilpc.compiler.linearize.builder import Builder, Workshop
from ilpc.compiler.linearize.constraints import enforce
from ilpc.compiler.linearize.exclusion import Facts
from ilpc.compiler.linearize.expressions import linear
from ilpc.compiler.linearize.lemma import NeedsFacts
from ilpc.compiler.model.columns import Columns
from ilpc.compiler.model.listed_columns import ListedColumns
from ilpc.compiler.model.polynomial import Poly
from ilpc.compiler.model.system import ColumnsT, Objective, RowBlock, System
from ilpc.dsl.base.errors import MOST_ERRORS, Diagnostic, IlpcError, LimitError, raise_all, warning
from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree.syntax import Fold


def linearize(
    spec: st.Spec, constants: Constants, columns: ColumnsT
) -> tuple[System[ColumnsT], list[Diagnostic]]:
    """The linear system, and warnings. `columns` starts empty, and decides numbers or symbols."""
    shop = Workshop(constants, columns)
    errors = [*spec.errors, *declare(spec, constants, columns)]
    warnings = list(spec.warnings)
    if not (spec.declarations or spec.constraints or spec.objective):
        warnings.append(
            warning(f"{spec.source.name} states nothing, so it has one, empty, solution")
        )
    if isinstance(columns, ListedColumns):
        _admit_steps(spec, constants, errors)
        warnings += _forbid_empty_ranges(shop, columns)
        unbounded = infer_bounds(spec, constants, columns)
        # A constraint with an error may be the one that would have given the bound.
        errors += [] if errors else unbounded
    objectives: list[Objective] = []
    array_uses = set(spec.array_uses)
    guarded = GuardedTerms(spec, constants, columns) if isinstance(columns, ListedColumns) else None

    def lower(statement: st.Statement) -> bool:
        tick()
        undo = shop.savepoint()
        try:
            if statement in array_uses:
                check_array_uses(shop, statement)
            elif isinstance(statement, st.Constraint):
                warnings.extend(_lower_constraint(shop, statement))
            elif isinstance(statement, st.Objective):
                objectives.append(_lower_objective(shop, statement))
            if guarded and statement in shop.doubted:
                guarded.require(statement, shop.doubted[statement])
        except NeedsFacts:
            undo()
            return False
        except NeedsValues as failure:
            errors.append(failure.at(statement, spec))
        except IlpcError as failure:
            undo()
            errors.extend(failure.diagnostics)
        if len(errors) >= MOST_ERRORS:
            raise_all(errors)
        return True

    waiting = [constraint for constraint in spec.constraints if not lower(constraint)]
    shop.facts = _facts_from(list(shop.blocks), columns)
    for statement in [*waiting, *filter(None, [spec.objective])]:
        lower(statement)
    raise_all(errors)
    for statement in spec.array_uses:
        lower(statement)
    raise_all(errors)
    position: dict[object, int] = {
        statement: at for at, statement in enumerate((*spec.constraints, spec.objective))
    }
    shop.blocks.sort(key=lambda block: position.get(block.origin.statement, -1))
    objective = next(iter(objectives), None)
    nonlinear = frozenset(shop.nonlinear - array_uses)
    return System(spec, "linear", columns, shop.blocks, objective, nonlinear), warnings


def _admit_steps(spec: st.Spec, constants: Constants, errors: list[Diagnostic]) -> None:
    try:
        for statement in paced(filter(None, [*spec.constraints, spec.objective])):
            parts = (part for node in st.expressions(statement) for part in node.walk())
            # Without a fold there is just the statement's own loop, counted where it is built.
            if any(isinstance(part, Fold) for part in parts):
                admit_steps(statement, constants)
    except LimitError as refusal:
        raise_all([*errors, *refusal.diagnostics])


def _lower_constraint(shop: Workshop, constraint: st.Constraint) -> list[Diagnostic]:
    def lower_part(builder: Builder, _: Nest) -> None:
        undo = shop.savepoint()
        enforce(builder, constraint.formula, True, None)
        if not builder.rows:
            undo()  # The bounds imply the constraint, so its helpers serve nothing.
        builder.finish(constraint.label)

    space = shop.constants.loop(constraint.loop, shop.columns.root(), "rows").space
    Builder(shop, constraint, space).each(space, lower_part)
    if constraint.starred and space.size and constraint not in shop.nonlinear:
        message = f"`{constraint.label}` has a star, but it is linear"
        return [warning(message, constraint.span, "remove the star")]
    return []


def _lower_objective(shop: Workshop, objective: st.Objective) -> Objective:
    value = linear(Builder(shop, objective, shop.columns.root()), objective.expression)
    return Objective(objective.sense, value.cleared(), value.denominator(), objective)


def _forbid_empty_ranges(shop: Workshop, columns: ListedColumns) -> Iterator[Diagnostic]:
    empty = close_empty_ranges(columns)
    for block, _ in empty:
        assert block.origin.statement
        builder = Builder(shop, block.origin.statement, columns.root())
        builder.row(Poly(-1), ">=", "an empty range")
        builder.finish(f"{block.name}#empty")
    for block, name in empty[:1]:
        assert block.origin.statement
        message = f"the range of `{name}` is empty, so there is no solution"
        notes = (f"{len(empty):,} declarations with an empty range in all",) * (len(empty) > 1)
        yield replace(warning(message, block.origin.statement.span), notes=notes)


def _facts_from(blocks: Sequence[RowBlock], columns: Columns) -> Callable[[Space], Facts]:
    """Rows over source columns alone hold both in the spec and in the output, so either may rest
    on them. None of these blocks rests on an exclusion itself."""
    known: dict[Hashable, Facts] = {}

    def rows(asking: Space) -> Iterator[tuple[Mapping[Any, int], int]]:
        for block in blocks:
            if all(columns.is_source(term.factors[0]) for term in block.left.terms):
                for sign in {"<=": (1,), ">=": (-1,), "=": (1, -1)}[block.sense]:
                    difference = (block.left - block.right) * sign
                    yield from columns.plain_terms(difference, block.space, asking)

    def bounds(column: Any) -> tuple[int, int]:
        return whole_or_rerun(columns.lower(column), "a bound"), whole_or_rerun(
            columns.upper(column), "a bound"
        )

    def facts(asking: Space) -> Facts:
        if asking.signature not in known:
            known[asking.signature] = Facts(rows(asking), bounds)
        return known[asking.signature]

    return facts
