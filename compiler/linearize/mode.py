"""The interface behind which a compile with numbers differs from one with symbols."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any, Generic

from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.declare.declarations import declare
from ilpc.compiler.families.space import Space
from ilpc.compiler.model.columns import Bounds, ColumnBlock
from ilpc.compiler.model.polynomial import Poly
from ilpc.compiler.model.system import ColumnsT, LinearObjective, RowBlock
from ilpc.dsl.base.errors import Diagnostic
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx


@dataclass(eq=False)
class Mode(ABC, Generic[ColumnsT]):
    """One spec with its constants and its columns, and the steps that depend on their kind.

    `with_numbers.py` and `symbolic/with_symbols.py` implement it. The methods that have a body here
    need no numbers. Most of them do nothing, since symbolic rows are only said to hold where the
    spec compiles with numbers.
    """

    spec: st.Spec
    constants: Constants
    columns: ColumnsT

    def constraints(self) -> Iterable[st.Statement]:
        """The spec's constraints, as the statements that are each lowered as one family."""
        return self.spec.constraints

    def declare(self) -> list[Diagnostic]:
        """Evaluate the constants and add the source columns. Returns the errors."""
        return declare(self.spec, self.constants, self.columns)

    def admit_steps(self, statements: list[st.Statement]) -> None:
        """Refuse a statement whose loops have more steps than the limit."""

    def close_empty_ranges(self) -> list[tuple[ColumnBlock, str]]:
        """Fix each column whose range is empty at one value, so that the compile can go on.

        Returns each block that had such a column, with the name of the first. This default does
        nothing.
        """
        return []

    @abstractmethod
    def infer_bounds(self, errors: list[Diagnostic]) -> None:
        """Fill in the bounds that the spec leaves open, and add to `errors` where that fails."""

    def written_bounds(self, node: sx.Node, space: Space) -> Bounds | None:
        """The bounds of an expression as it is written, not multiplied out, if they are known."""
        return None

    def safe_divisor(self, fixed: Poly, space: Space) -> Poly | None:
        """A non-zero replacement for the divisor `fixed`, whose variables have cancelled out, as in
        `x - x + n`.

        None, the default, tells the caller to check the divisor for 0 as usual.
        """
        return None

    def require_defined(self, statement: st.Statement, doubted: Collection[sx.Node]) -> None:
        """Raise an error unless the statement's `doubted` terms, such as a division by a variable,
        are defined wherever their values matter. This default checks nothing."""

    @abstractmethod
    def look_up(
        self, builder: Any, node: sx.Reference, indices: list[Poly], as_products: bool
    ) -> Poly:
        """Lower `T[x]` or `x[y]`, given a `Builder` and the lowered indices."""

    def objective_from_table(self, objective: st.Objective) -> LinearObjective | None:
        """The linear objective of an LP or MPS file, if it can be read without its syntax tree."""
        return None

    def may_tighten(self, blocks: Iterable[RowBlock]) -> bool:
        """Whether these linear rows may give the strong rules bounds tighter than declared."""
        return False
