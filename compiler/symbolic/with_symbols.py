"""The mode of a compile in which parameters stay symbols."""

from ilpc.compiler.families.num import equal
from ilpc.compiler.families.space import Space
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.mode import Mode
from ilpc.compiler.model.polynomial import Poly
from ilpc.compiler.symbolic.implied_bounds import infer_formulas
from ilpc.compiler.symbolic.look_up import look_up_with_symbols
from ilpc.compiler.symbolic.symbolic_columns import SymbolicColumns
from ilpc.dsl.base.errors import Diagnostic, raise_all
from ilpc.dsl.tree import syntax as sx


class WithSymbols(Mode[SymbolicColumns]):
    """The mode in which bounds are formulas, and a family of columns is one indexed symbol."""

    def infer_bounds(self, errors: list[Diagnostic]) -> None:
        """Find formulas for the open bounds, if there are no `errors` yet. A failure is raised."""
        if not errors:
            raise_all(infer_formulas(self))

    def safe_divisor(self, fixed: Poly, space: Space) -> Poly:
        """A constant divisor, with 1 in its place for the parameters at which it is 0."""
        return Poly(space.branch(equal(fixed.constant, 0), lambda _: 1, lambda _: fixed.constant))

    def look_up(
        self, builder: Builder, node: sx.Reference, indices: list[Poly], as_products: bool
    ) -> Poly:
        """Lower `T[x]` or `x[y]`, where the array's size may be a formula."""
        return look_up_with_symbols(builder, node, indices)
