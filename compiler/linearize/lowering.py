"""The first pass: from a spec to linear rows with exactly its solutions."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, cast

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
from ilpc.compiler.linearize.expressions import in_every_case
from ilpc.compiler.linearize.known import KnownBounds, may_tell_something
from ilpc.compiler.linearize.lemma import NeedsFacts
from ilpc.compiler.linearize.linear_rows import linear_objective, state_rows
from ilpc.compiler.linearize.rules.cliques import state_cliques
from ilpc.compiler.model.listed_columns import ListedColumns
from ilpc.compiler.model.polynomial import Poly
from ilpc.compiler.model.system import BlockSystem, ColumnsT, Formulation, LinearObjective, RowBlock
from ilpc.dsl.base.errors import MOST_ERRORS, Diagnostic, IlpcError, LimitError, raise_all, warning
from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.tables import ColumnTable, Stretch, in_stretches, linear_goal


def linearize(
    spec: st.Spec,
    constants: Constants,
    columns: ColumnsT,
    formulation: Formulation = "small",
    infer_formulas: Callable[[], list[Diagnostic]] = list,
) -> tuple[BlockSystem[ColumnsT], list[Diagnostic]]:
    """The linear system, and warnings. `columns` starts empty, and decides numbers or symbols.

    With symbols, `infer_formulas` fills in the missing bounds, and returns its errors.
    """
    shop = Workshop(constants, columns, formulation)
    errors = [*spec.errors, *declare(spec, constants, columns)]
    warnings = list(spec.warnings)
    if not (spec.declarations or spec.constraints or spec.objective):
        warnings.append(
            warning(f"{spec.source.name} states nothing, so it has one, empty, solution")
        )
    constraints = in_stretches(spec) if isinstance(columns, ListedColumns) else spec.constraints
    statements: list[st.Statement] = [*constraints, *filter(None, [spec.objective])]
    if isinstance(columns, ListedColumns):
        _admit_steps(statements, constants, errors)
        warnings += _forbid_empty_ranges(shop, columns)
        unbounded = infer_bounds(spec, constants, columns)
        # A constraint with an error may be the one that would have given the bound.
        errors += [] if errors else unbounded
    elif not errors:
        raise_all(infer_formulas())
    guarded = GuardedTerms(spec, constants, columns) if isinstance(columns, ListedColumns) else None
    run = _Run(spec, shop, guarded, errors)
    start_again = shop.savepoint()
    run.lower_all(statements)
    has_chosen = shop.has_chosen
    for statement in spec.array_uses:
        run.lower(statement)
    # A doubt about the data often explains an error.
    raise_all([*errors, *spec.warnings] if errors else ())
    nonlinear = frozenset(shop.nonlinear.difference(spec.array_uses))
    plain = [block for block in shop.blocks if block.origin.statement not in nonlinear]
    if (
        isinstance(columns, ListedColumns)
        and nonlinear
        and not (has_chosen and formulation == "small")
    ):
        may_know = may_tell_something(_apart(plain), columns)
        has_chosen |= may_know
        if may_know and formulation == "strong":
            # The first run has refused what the declared bounds leave undefined, as `small` does.
            start_again()
            shop.blocks, shop.row_count = list(plain), sum(block.space.size for block in plain)
            shop.known, shop.facts, run.guarded = KnownBounds(_apart(plain), columns), None, None
            with shop.known.narrowing():
                run.lower_all([each for each in statements if each in nonlinear])
    state_cliques(shop)
    position: dict[object, int] = {statement: at for at, statement in enumerate(statements)}
    shop.blocks.sort(key=lambda block: position.get(block.origin.statement, -1))
    chosen, known = formulation if has_chosen else None, shop.known.used if shop.known else ()
    system = BlockSystem(
        spec, "linear", columns, shop.blocks, run.objective, nonlinear, chosen, known
    )
    return system, [*warnings, *dict.fromkeys(run.warnings)]


@dataclass
class _Run:
    spec: st.Spec
    shop: Workshop
    guarded: GuardedTerms | None
    errors: list[Diagnostic]
    warnings: list[Diagnostic] = field(default_factory=list)
    objective: LinearObjective | None = None

    def lower_all(self, statements: list[st.Statement]) -> None:
        if self.shop.formulation == "strong":
            statements = sorted(statements, key=_turn)
        waiting = [
            statement
            for statement in statements
            if (self.shop.formulation == "small" and isinstance(statement, st.Objective))
            or not self.lower(statement)
        ]
        self.shop.facts = _facts_from(self.shop)
        for statement in waiting:
            self.lower(statement)
        raise_all(self.errors)

    def lower(self, statement: st.Statement) -> bool:
        """False if it must wait for the rows of the others."""
        tick()
        shop = self.shop
        undo = shop.savepoint()
        try:
            if statement in self._array_uses:
                check_array_uses(shop, statement)
            elif isinstance(statement, st.Constraint):
                self.warnings += _lower_constraint(shop, statement)
            elif isinstance(statement, Stretch):
                state_rows(shop, statement, cast(ColumnTable, self.spec.declarations))
            elif isinstance(statement, st.Objective):
                self.objective = _lower_objective(shop, statement, self.spec)
            if self.guarded and statement in shop.doubted:
                self.guarded.require(statement, shop.doubted[statement])
        except NeedsFacts:
            undo()
            return False
        except NeedsValues as failure:
            self.errors.append(failure.at(statement, self.spec))
        except IlpcError as failure:
            undo()
            self.errors.extend(failure.diagnostics)
        if len(self.errors) >= MOST_ERRORS:
            raise_all(self.errors)
        return True

    @cached_property
    def _array_uses(self) -> set[st.Statement]:
        return set(self.spec.array_uses)


def _turn(statement: st.Statement) -> int:
    """Pairs need to know which values differ, and other rules use the binaries that are there."""
    parts = [part for part in _parts(statement) if part.has_variables]
    differing = (part for part in parts if isinstance(part, sx.Compare) and "!=" in part.operators)
    if any(sum(isinstance(each, sx.Variable) for each in part.walk()) > 1 for part in differing):
        return 0
    return 1 if any(isinstance(p, sx.Reference) and p.has_variable_index for p in parts) else 2


def _parts(statement: st.Statement) -> Iterator[sx.Node]:
    """Of its expressions. Those of a table are known to be plain."""
    return st.nodes_in(() if linear_goal(statement) else st.expressions(statement))


def _apart(blocks: Iterable[RowBlock]) -> Iterator[RowBlock]:
    return (each for block in blocks for each in block.apart())


def _admit_steps(
    statements: list[st.Statement], constants: Constants, errors: list[Diagnostic]
) -> None:
    try:
        for statement in paced(statements):
            # Without a fold there is just the statement's own loop, counted where it is built.
            if any(isinstance(part, sx.Fold) for part in _parts(statement)):
                admit_steps(statement, constants)
    except LimitError as refusal:
        raise_all([*errors, *refusal.diagnostics])


def _lower_constraint(shop: Workshop, constraint: st.Constraint) -> list[Diagnostic]:
    def lower_part(builder: Builder, _: Nest) -> None:
        undo, apart = shop.savepoint(), len(shop.encodings.apart)
        enforce(builder, constraint.formula, True, None)
        if not builder.rows and len(shop.encodings.apart) == apart:
            undo()  # The bounds imply the constraint, so its helpers serve nothing.
        builder.finish(constraint.label)

    space = shop.constants.loop(constraint.loop, shop.columns.root(), "rows").space
    Builder(shop, constraint, space).each(space, lower_part)
    if constraint.starred and space.size and constraint not in shop.nonlinear:
        message = f"`{constraint.label}` has a star, but it is linear"
        return [warning(message, constraint.span, "remove the star")]
    return []


def _lower_objective(shop: Workshop, objective: st.Objective, spec: st.Spec) -> LinearObjective:
    goal, table = linear_goal(objective), spec.declarations
    if goal and isinstance(table, ColumnTable) and isinstance(shop.columns, ListedColumns):
        return linear_objective(objective, goal, table)
    value = in_every_case(Builder(shop, objective, shop.columns.root()), objective.expression)
    return LinearObjective(objective.sense, value.cleared(), value.denominator(), objective)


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


def _facts_from(shop: Workshop) -> Callable[[Space], Facts]:
    """Rows over source columns alone hold both in the spec and in the output, so either may rest
    on them. None of these blocks rests on an exclusion itself."""
    blocks, columns = list(shop.blocks), shop.columns
    known: dict[Hashable, Facts] = {}

    def rows(asking: Space) -> Iterator[tuple[Mapping[Any, int], int]]:
        for block in _apart(blocks):
            if all(columns.is_source(term.factors[0]) for term in block.left.terms):
                for half in block.halves():
                    yield from columns.plain_terms(half, block.space, asking)

    def bounds(column: Any) -> tuple[int, int]:
        return whole_or_rerun(columns.lower(column), "a bound"), whole_or_rerun(
            columns.upper(column), "a bound"
        )

    def facts(asking: Space) -> Facts:
        if asking.signature not in known:
            known[asking.signature] = Facts(rows(asking), bounds, shop.formulation == "strong")
        return known[asking.signature]

    return facts
