"""Formulas for the size of a symbolic system: exact counts, and upper bounds on lengths."""

from collections.abc import Callable, Iterator, Sequence

from ilpc.compiler.families.num import Num
from ilpc.compiler.model.system import BlockSystem
from ilpc.compiler.symbolic.algebra.bit_bounds import LogBounds
from ilpc.compiler.symbolic.algebra.growth import Growth
from ilpc.compiler.symbolic.algebra.normal_form import Clause, Expr, canonical
from ilpc.compiler.symbolic.algebra.trees import Trees, multiplied
from ilpc.compiler.symbolic.algebra.wholeness import KnownTraits
from ilpc.compiler.symbolic.sections import Size
from ilpc.compiler.symbolic.symbolic_columns import SymbolicColumns, stem
from ilpc.compiler.symbolic.symbolic_num import expression_of, subscripts_of
from ilpc.compiler.symbolic.symbolic_space import clauses_in, count

COEFFICIENT_BITS, CAPACITY_BITS = "bits of the largest coefficient", "bits of the capacity"
LENGTH = "encoding length"
_System = BlockSystem[SymbolicColumns]


class Sizes:
    """States the sizes of a system. Short lets are replaced by their values in them."""

    def __init__(self, known: KnownTraits) -> None:
        """Prepare to state sizes and their big-O growth, with and without parameter defaults."""
        self._trees = Trees(known)
        self._logs = LogBounds(known, {})
        # The defaults that are formulas in other parameters. A table's default is only an example.
        self.defaults = {
            name: own
            for name, own in known.defaults.items()
            if not own.clauses and not own.value.is_Rational
        }
        self._growths = Growth(self._logs), Growth(LogBounds(known, self.defaults))

    def of(self, *factors: Expr, is_a_bound: bool = False) -> Size:
        """The `Size` that is the product of `factors`, not multiplied out, with its O()."""
        tree = self._trees.tree
        growth, at_defaults = (own.of_a_product(factors) for own in self._growths)
        other = tree(at_defaults) if self.defaults and at_defaults != growth else None
        return Size(multiplied(map(tree, factors)), tree(growth), other, is_a_bound)

    def counts(self, system: _System) -> dict[str, Size]:
        """The exact numbers of rows and of columns."""
        return {"rows": self.of(_row_count(system)), "columns": self.of(_column_count(system))}

    def lengths(self, system: _System) -> dict[str, Size]:
        """Bounds on the bits of the largest number, and on the length of the whole system.

        Right-hand sides and bounds count as coefficients here.
        """
        overlap = self._logs.short(self._logs.largest(self._overlaps(system)))
        bits = self._log_of_the_largest(system) + overlap + 1
        return {
            COEFFICIENT_BITS: self.of(bits, is_a_bound=True),
            LENGTH: self.of(_number_count(system), bits, is_a_bound=True),
        }

    def of_the_row(self, equality: _System, row: _System, bins: "Num | None") -> dict[str, Size]:
        """Upper bounds on the bits of the knapsack row's coefficients, its capacity, and all of it.

        `row` has the columns of the one aggregated from `equality`. With a number of `bins`, the
        last bound is for the whole bin packing instance.

        With t numbers of at most 2^e in the equations, the base is at most ((t + 2)·2^e)^2. A
        digit's numbers are below the base, and so a whole coefficient is below base^digits. A
        multiplicity is at most the bins times one digit.
        """
        half = self._log_of_the_largest(equality) + self._log_of(_number_count(equality) + 2)
        columns = _column_count(row)
        # Each partner brings a digit, and so does the filler.
        digits = _row_count(equality) + columns - _column_count(equality)
        bits = self.of(2 * digits, half, is_a_bound=True)
        if bins is not None:
            digits, half = digits + 1, half + self._log_of(expression_of(bins))
        length = self.of(columns + 1, 2 * digits, half, is_a_bound=True)
        return {COEFFICIENT_BITS: bits, CAPACITY_BITS: bits, LENGTH: length}

    def _log_of(self, value: Expr) -> Expr:
        """A short formula that bounds the log2 of `value`."""
        return self._logs.short(self._logs.of(value))

    def _overlaps(self, system: _System) -> Iterator[Expr]:
        """For each block, a bound on the log2 of how many terms of a row may share one column."""
        for block in system.blocks:
            times: dict[str, Num] = {}
            for _, (column,), over in block.left.terms:
                is_once = all(i is None or i in subscripts_of(column) for i, *_ in clauses_in(over))
                own = 1 if is_once or not over else over.fold("sum", 1)
                times[stem(column)] = times.get(stem(column), 0) + own
            yield self._logs.over(map(expression_of, times.values()), clauses_in(block.space))

    def _log_of_the_largest(self, system: _System) -> Expr:
        """A short formula that bounds the log2 of every number in the system."""
        families = _every_number(system)
        each = (self._logs.over(map(expression_of, own), clauses) for own, clauses in families)
        return self._logs.short(self._logs.largest(each))


def _every_number(system: _System) -> Iterator[tuple[list[Num], Sequence[Clause]]]:
    """The system's bounds, right-hand sides and coefficients, each with the loop it stands in."""
    columns = system.columns
    for own in columns.blocks:
        yield [columns.lower(own.columns), columns.upper(own.columns)], clauses_in(own.space)
    for block in system.blocks:
        yield [block.right], clauses_in(block.space)
        for coefficient, _, over in block.left.terms:
            yield [coefficient], clauses_in(block.space) + clauses_in(over)


def _row_count(system: _System) -> Expr:
    return expression_of(sum(count(block.space) for block in system.blocks))


def _column_count(system: _System) -> Expr:
    return expression_of(sum(count(block.space) for block in system.columns.blocks))


def sum_over_terms(system: _System, weight: Callable[[Num], Num]) -> Num:
    """The sum of `weight(coefficient)` over every term of every row."""
    total: Num = 0
    for block in system.blocks:
        weights = ((weight(coefficient), over) for coefficient, _, over in block.left.terms)
        total += count(block.space, sum(over.fold("sum", w) if over else w for w, over in weights))
    return total


def _number_count(system: _System) -> Expr:
    """How many numbers the system has: written coefficients, right-hand sides and bounds."""
    terms = expression_of(sum_over_terms(system, lambda _: 1))
    return canonical(terms + _row_count(system) + 2 * _column_count(system))
