"""How large a symbolic system is: counts as they are, and lengths by upper bounds."""

from collections.abc import Iterator, Sequence
from typing import cast

from ilpc.compiler.families.num import Num
from ilpc.compiler.model.system import BlockSystem
from ilpc.compiler.symbolic.algebra.bit_bounds import LogBounds
from ilpc.compiler.symbolic.algebra.growth import Growth
from ilpc.compiler.symbolic.algebra.normal_form import Clause, Expr, canonical
from ilpc.compiler.symbolic.algebra.trees import Trees, multiplied
from ilpc.compiler.symbolic.algebra.wholeness import KnownTraits
from ilpc.compiler.symbolic.sections import Size
from ilpc.compiler.symbolic.symbolic_columns import SymbolicColumns, stem
from ilpc.compiler.symbolic.symbolic_num import expression_of
from ilpc.compiler.symbolic.symbolic_space import SymbolicNest, SymbolicSpace, count

COEFFICIENT_BITS, CAPACITY_BITS = "bits of the largest coefficient", "bits of the capacity"
LENGTH = "encoding length"


class Sizes:
    """Short lets are put in place, so that each size is a formula in the parameters."""

    def __init__(self, known: KnownTraits) -> None:
        self._trees = Trees(known)
        self._logs = LogBounds(known, {})
        # Those that follow other parameters. A table's default is only an example.
        self.defaults = {
            name: own
            for name, own in known.defaults.items()
            if not own.clauses and not own.value.is_Rational
        }
        self._growths = Growth(self._logs), Growth(LogBounds(known, self.defaults))

    def of(self, *factors: Expr, is_a_bound: bool = False) -> Size:
        """Of a product, which is not multiplied out."""
        tree = self._trees.tree
        growth, at_defaults = (own.of_a_product(factors) for own in self._growths)
        other = tree(at_defaults) if self.defaults and at_defaults != growth else None
        return Size(multiplied(map(tree, factors)), tree(growth), other, is_a_bound)

    def counts(self, system: BlockSystem[SymbolicColumns]) -> dict[str, Size]:
        return {"rows": self.of(_rows(system)), "columns": self.of(_columns(system))}

    def lengths(self, system: BlockSystem[SymbolicColumns]) -> dict[str, Size]:
        """Right-hand sides and bounds count as coefficients, here."""
        overlap = self._logs.short(self._logs.largest(self._overlaps(system)))
        bits = self._log_of_the_largest(system) + overlap + 1
        return {
            COEFFICIENT_BITS: self.of(bits, is_a_bound=True),
            LENGTH: self.of(_numbers(system), bits, is_a_bound=True),
        }

    def of_the_row(
        self, equality: BlockSystem[SymbolicColumns], bins: "Num | None"
    ) -> dict[str, Size]:
        """With t numbers of at most 2^e in the equations, the base is at most ((t + 2)·2^e)^2.

        A digit's numbers are below the base, and so a whole coefficient is below base^digits.
        A multiplicity is at most the bins times one digit.
        """
        half = self._log_of_the_largest(equality) + self._log_of(_numbers(equality) + 2)
        columns = _columns(equality)
        digits = _rows(equality) + columns + 1
        bits = self.of(2 * digits, half, is_a_bound=True)
        if bins is not None:
            digits, half = digits + 1, half + self._log_of(expression_of(bins))
        length = self.of(2 * columns + 2, 2 * digits, half, is_a_bound=True)
        return {COEFFICIENT_BITS: bits, CAPACITY_BITS: bits, LENGTH: length}

    def _log_of(self, value: Expr) -> Expr:
        return self._logs.short(self._logs.of(value))

    def _overlaps(self, system: BlockSystem[SymbolicColumns]) -> Iterator[Expr]:
        """Terms of a row may meet in one column. This bounds the logarithm of how many do."""
        for block in system.blocks:
            times: dict[str, Num] = {}
            for _, (column,), over in block.left.terms:
                steps = cast(SymbolicNest, over).clauses if over else ()
                subscripts = getattr(expression_of(column), "indices", ())
                is_once = all(at is None or at in subscripts for at, _, _ in steps)
                own = 1 if is_once or not over else over.fold("sum", 1)
                times[stem(column)] = times.get(stem(column), 0) + own
            clauses = cast(SymbolicSpace, block.space).clauses
            yield self._logs.over(map(expression_of, times.values()), clauses)

    def _log_of_the_largest(self, system: BlockSystem[SymbolicColumns]) -> Expr:
        families = _every_number(system)
        each = (self._logs.over(map(expression_of, own), clauses) for own, clauses in families)
        return self._logs.short(self._logs.largest(each))


def _every_number(
    system: BlockSystem[SymbolicColumns],
) -> Iterator[tuple[list[Num], Sequence[Clause]]]:
    columns = system.columns
    for own in columns.blocks:
        ends = [columns.lower(own.columns), columns.upper(own.columns)]
        yield ends, cast(SymbolicSpace, own.space).clauses
    for block in system.blocks:
        clauses = cast(SymbolicSpace, block.space).clauses
        yield [block.right], clauses
        for coefficient, _, over in block.left.terms:
            yield [coefficient], (*clauses, *(cast(SymbolicNest, over).clauses if over else ()))


def _rows(system: BlockSystem[SymbolicColumns]) -> Expr:
    return expression_of(sum(count(block.space) for block in system.blocks))


def _columns(system: BlockSystem[SymbolicColumns]) -> Expr:
    return expression_of(sum(count(block.space) for block in system.columns.blocks))


def _numbers(system: BlockSystem[SymbolicColumns]) -> Expr:
    """The coefficients as they are written, the right-hand sides, and two bounds a column."""
    terms = sum(
        count(block.space, sum(over.fold("sum", 1) if over else 1 for *_, over in block.left.terms))
        for block in system.blocks
    )
    return canonical(expression_of(terms) + _rows(system) + 2 * _columns(system))
