"""The mode of a compile in which every parameter has its value."""

from collections.abc import Collection, Iterable

from ilpc.compiler.bounds import inference
from ilpc.compiler.bounds.guarded_terms import GuardedTerms
from ilpc.compiler.bounds.known import may_tell_something
from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.declare.declarations import declare_table
from ilpc.compiler.declare.listed_sets import ListedSets
from ilpc.compiler.declare.reach import admit_steps
from ilpc.compiler.families.num import vector
from ilpc.compiler.families.space import Space
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.linear_rows import expressions_of, linear_objective
from ilpc.compiler.linearize.listed_look_up import look_up_with_numbers
from ilpc.compiler.linearize.mode import Mode
from ilpc.compiler.model.columns import Bounds, ColumnBlock
from ilpc.compiler.model.listed_columns import ListedColumns
from ilpc.compiler.model.polynomial import Poly
from ilpc.compiler.model.system import LinearObjective, RowBlock
from ilpc.compiler.operators import OPERATORS
from ilpc.dsl.base.errors import Diagnostic
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import paced
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.tables import ColumnTable, in_stretches, linear_goal


class WithNumbers(Mode[ListedColumns]):
    """Columns and sets are lists, and the tables of an LP or MPS file are read as they are."""

    def __init__(self, spec: st.Spec, limits: Limits) -> None:
        super().__init__(spec, Constants(limits, OPERATORS, ListedSets), ListedColumns())
        self._guarded = GuardedTerms(spec, self.constants, self.columns)
        self._table = spec.declarations if isinstance(spec.declarations, ColumnTable) else None

    def constraints(self) -> Iterable[st.Statement]:
        """The spec's constraints. Each run of linear rows from an LP or MPS file counts as one
        statement."""
        return in_stretches(self.spec)

    def declare(self) -> list[Diagnostic]:
        """Evaluate the constants and add the source columns, those of an LP or MPS file all at
        once. Returns the errors."""
        if not self._table:
            return super().declare()
        declare_table(self._table, self.constants, self.columns)
        return []

    def admit_steps(self, statements: list[st.Statement]) -> None:
        """Refuse a statement whose sums and quantifiers have more steps than the limit."""
        for statement in paced(statements):
            # Without a fold there is just the statement's own loop, counted where it is built.
            if any(isinstance(part, sx.Fold) for part in st.nodes_in(expressions_of(statement))):
                admit_steps(statement, self.constants)

    def close_empty_ranges(self) -> list[tuple[ColumnBlock, str]]:
        """Fix each column whose range is empty at its lower bound. Returns each block that had one,
        with the name of the first."""
        return inference.close_empty_ranges(self.columns)

    def infer_bounds(self, errors: list[Diagnostic]) -> None:
        unbounded = inference.infer_bounds(self.spec, self.constants, self.columns)
        # A constraint with an error may be the one that would have given the bound.
        if not errors:
            errors += unbounded

    def written_bounds(self, node: sx.Node, space: Space) -> Bounds:
        """The bounds of an expression as it is written, by interval arithmetic."""
        intervals = inference.interval_of(node, self.constants, self.columns, space)
        lows, highs = map(vector, zip(*intervals, strict=True))
        return lows, highs

    def require_defined(self, statement: st.Statement, doubted: Collection[sx.Node]) -> None:
        """Raise an error unless the statement's `doubted` terms, such as a division by a variable,
        are defined wherever their values matter."""
        self._guarded.require(statement, doubted)

    def look_up(
        self, builder: Builder, node: sx.Reference, indices: list[Poly], as_products: bool
    ) -> Poly:
        """Lower `T[x]` or `x[y]`, over the listed elements of the array."""
        return look_up_with_numbers(builder, node, indices, as_products)

    def objective_from_table(self, objective: st.Objective) -> LinearObjective | None:
        """The linear objective of an LP or MPS file, straight from its coefficients. None for any
        other objective."""
        goal = linear_goal(objective)
        return linear_objective(objective, goal, self._table) if goal and self._table else None

    def may_tighten(self, blocks: Iterable[RowBlock]) -> bool:
        """Whether these linear rows may imply tighter bounds than the declared ones: a row narrows
        a column, bounds a difference, or ties a column to a binary."""
        return may_tell_something(blocks, self.columns)
