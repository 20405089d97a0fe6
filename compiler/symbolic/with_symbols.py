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
        """Infer formulas for the variables' missing bounds, or raise an error.

        Does nothing if there are `errors` already.
        """
        if not errors:
            raise_all(infer_formulas(self))

    def safe_divisor(self, fixed: Poly, space: Space) -> Poly:
        """The constant divisor `fixed`, made non-zero: `if fixed = 0 then 1 else fixed`."""
        return Poly(space.branch(equal(fixed.constant, 0), lambda _: 1, lambda _: fixed.constant))

    def look_up(
        self, builder: Builder, node: sx.Reference, indices: list[Poly], as_products: bool
    ) -> Poly:
        """Lower `T[x]` or `x[y]`, an array read at variable indices, to a polynomial for its value.

        The array's size may be a formula. `as_products` is ignored.
        """
        return look_up_with_symbols(builder, node, indices)
