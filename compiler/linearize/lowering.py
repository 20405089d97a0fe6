"""Lowers the statements of a spec, one after another, to linear rows with exactly its solutions."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, cast

from ilpc.compiler.bounds.domain import Domain
from ilpc.compiler.bounds.exclusion import Exclusions
from ilpc.compiler.bounds.probing import Prober
from ilpc.compiler.families.num import NeedsValues
from ilpc.compiler.families.questions import whole_or_rerun
from ilpc.compiler.families.space import Nest, Space
from ilpc.compiler.linearize.array_uses import check_array_uses
from ilpc.compiler.linearize.builder import Builder, Workshop
from ilpc.compiler.linearize.constraints import enforce
from ilpc.compiler.linearize.expressions import in_every_case
from ilpc.compiler.linearize.lemma import NeedsOtherRows
from ilpc.compiler.linearize.linear_rows import expressions_of, state_rows
from ilpc.compiler.model.columns import ColumnBlock
from ilpc.compiler.model.polynomial import Poly
from ilpc.compiler.model.system import BlockSystem, LinearObjective, RowBlock
from ilpc.dsl.base.errors import MOST_ERRORS, Diagnostic, IlpcError, raise_all, warning
from ilpc.dsl.base.meter import tick
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.tables import ColumnTable, Stretch


class Draft:
    """A spec on its way to the linear stage. The passes up to there each work on it in turn."""

    def __init__(self, shop: Workshop) -> None:
        """Start the compile of the workshop's spec: collect its constraints and objective, and its
        errors and warnings so far."""
        self.shop = shop
        self.spec = spec = shop.mode.spec
        self.statements = [*shop.mode.constraints(), *filter(None, [spec.objective])]
        self.errors = list(spec.errors)
        self.warnings = list(spec.warnings)
        # These three are set by `linearize`.
        self.nonlinear: frozenset[st.Statement] = frozenset()
        self.depends_on_formulation = False
        self.undo_lowering: Callable[[], None] = lambda: None
        self._objective: LinearObjective | None = None
        self._array_uses: set[st.Statement] = set(spec.array_uses)
        # Warnings, as the keys, since a statement may be lowered twice.
        self._needless_stars: dict[Diagnostic, None] = {}

    def forbid_empty_ranges(self, empty: list[tuple[ColumnBlock, str]]) -> None:
        """Make the system infeasible if a variable's range is empty: write a false row for each
        such block of columns, and warn of the first."""
        statements = [cast(st.Statement, block.origin.statement) for block, _ in empty]
        for (block, _), statement in zip(empty, statements, strict=True):
            builder = Builder(self.shop, statement, self.shop.columns.root())
            builder.row(Poly(-1), ">=", "an empty range")
            builder.finish(f"{block.name}#empty")
        if empty:
            message = f"the range of `{empty[0][1]}` is empty, so there is no solution"
            count = f"{len(empty):,} declarations with an empty range in all"
            notes = (count,) if len(empty) > 1 else ()
            self.warnings.append(replace(warning(message, statements[0].span), notes=notes))

    def lower_all(self, statements: list[st.Statement]) -> None:
        """Lower the statements, and raise any errors. Those that need others' rows go last."""
        if self.shop.formulation == "strong":
            statements = sorted(statements, key=_strong_order)
        waiting = [
            statement
            for statement in statements
            if (self.shop.formulation == "small" and isinstance(statement, st.Objective))
            or not self.lower(statement)
        ]
        self.shop.exclusions = _exclusions_from_rows(self.shop)
        for statement in waiting:
            self.lower(statement)
        raise_all(self.errors)

    def lower(self, statement: st.Statement) -> bool:
        """Lower one statement to rows, or record its errors, and return True.

        Returns False, and adds nothing, if it must be tried again once the other statements have
        their rows.
        """
        tick()
        shop = self.shop
        undo = shop.savepoint()
        try:
            if statement in self._array_uses:
                check_array_uses(shop, statement)
            elif isinstance(statement, st.Constraint):
                self._lower_constraint(statement)
            elif isinstance(statement, Stretch):
                state_rows(shop, statement, cast(ColumnTable, self.spec.declarations))
            elif isinstance(statement, st.Objective):
                from_table = shop.mode.objective_from_table(statement)
                self._objective = from_table or _lower_objective(shop, statement)
            # With known bounds this is the second lowering, and the first has proved the terms.
            if statement in shop.doubted and not shop.known:
                shop.mode.require_defined(statement, shop.doubted[statement])
        except NeedsOtherRows:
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

    def _lower_constraint(self, constraint: st.Constraint) -> None:
        """Add the rows of all instances of a constraint. Warn if its label has a star, which marks
        it as nonlinear, though it is linear."""
        shop = self.shop

        def lower_part(builder: Builder, _: Nest) -> None:
            """Write and label the constraint's rows for one group of its instances. If the bounds
            imply it, its helper columns are removed again."""
            undo, apart = shop.savepoint(), len(shop.encodings.apart)
            enforce(builder, constraint.formula, True, None)
            if not builder.rows and len(shop.encodings.apart) == apart:
                undo()  # The bounds imply the constraint, so its helpers serve nothing.
            builder.finish(constraint.label)

        space = shop.constants.loop(constraint.loop, shop.columns.root(), "rows").space
        Builder(shop, constraint, space).each(space, lower_part)
        if constraint.starred and space.size and constraint not in shop.nonlinear:
            message = f"`{constraint.label}` has a star, but it is linear"
            self._needless_stars[warning(message, constraint.span, "remove the star")] = None

    def finished(self) -> tuple[BlockSystem[Any], list[Diagnostic]]:
        """The linear system, with its rows in the order of their statements, and the warnings."""
        shop = self.shop
        position: dict[object, int] = {each: at for at, each in enumerate(self.statements)}
        system = BlockSystem(
            self.spec,
            "linear",
            shop.columns,
            sorted(shop.blocks, key=lambda block: position.get(block.origin.statement, -1)),
            self._objective,
            self.nonlinear,
            shop.formulation if self.depends_on_formulation else None,
            shop.known.used if shop.known else (),
        )
        return system, [*self.warnings, *self._needless_stars]


def linearize(draft: Draft) -> None:
    """Lower each constraint and the objective to linear rows and helper columns."""
    shop, spec = draft.shop, draft.spec
    draft.undo_lowering = shop.savepoint()
    draft.lower_all(draft.statements)
    draft.depends_on_formulation = shop.has_chosen
    for statement in spec.array_uses:
        draft.lower(statement)
    if draft.errors:
        # A doubt about the data often explains an error.
        raise_all([*draft.errors, *spec.warnings])
    draft.nonlinear = frozenset(shop.nonlinear.difference(spec.array_uses))


def uniform_blocks(blocks: Iterable[RowBlock]) -> Iterator[RowBlock]:
    """The same rows, with each block from an LP or MPS file split into blocks whose rows all have
    one shape."""
    return (each for block in blocks for each in block.apart())


def _strong_order(statement: st.Statement) -> int:
    """The order in which the strong formulation lowers statements: 0 for one with a `!=` between
    variables, 1 for one with a variable index, and 2 for the rest.

    The binaries for pairs of values need to know which values must differ, and other rules reuse
    the one-hot binaries that are already there.
    """
    parts = [part for part in st.nodes_in(expressions_of(statement)) if part.has_variables]
    differing = (part for part in parts if isinstance(part, sx.Compare) and "!=" in part.operators)
    if any(sum(isinstance(each, sx.Variable) for each in part.walk()) > 1 for part in differing):
        return 0
    return 1 if any(isinstance(p, sx.Reference) and p.has_variable_index for p in parts) else 2


def _lower_objective(shop: Workshop, objective: st.Objective) -> LinearObjective:
    """The objective as a linear polynomial over a denominator. Its helpers get their rows."""
    value = in_every_case(Builder(shop, objective, shop.columns.root()), objective.expression)
    return LinearObjective(objective.sense, value.cleared(), value.denominator(), objective)


def _exclusions_from_rows(shop: Workshop) -> Callable[[Space], Exclusions]:
    """A function that tells a family which binaries exclude one another, by the rows so far.

    It reads only rows over source columns. They hold both in the spec and in the output, so either
    may rest on them, and none of them rests on an exclusion itself.
    """
    blocks, columns = list(shop.blocks), shop.columns
    known: dict[Hashable, Exclusions] = {}

    def source_rows(asking: Space) -> Iterator[tuple[Mapping[Any, int], int]]:
        """Each row `terms + constant <= 0` that has only source columns, as its terms and its
        constant, from which the family `asking` may prove that binaries exclude one another."""
        for block in uniform_blocks(blocks):
            if all(columns.is_source(term.factors[0]) for term in block.left.terms):
                for half in block.halves():
                    yield from columns.plain_terms(half, block.space, asking)

    def domain_of(column: Any) -> Domain:
        low = whole_or_rerun(columns.lower(column), "a bound")
        return Domain(low, whole_or_rerun(columns.upper(column), "a bound"))

    def exclusions_for(asking: Space) -> Exclusions:
        """The `Exclusions` that tell the family `asking` which binaries are never set together.
        They are cached by the space's signature."""
        if asking.signature not in known:
            prober = Prober(source_rows(asking), domain_of, shop.formulation == "strong")
            known[asking.signature] = Exclusions(prober)
        return known[asking.signature]

    return exclusions_for
