"""Proves that some variables determine others, in every solution and for all parameters.

A helper follows from its operands. An equation gives its one unknown, or several that are the
digits of a number. Along a range, what holds at the start and passes to the next step holds.
"""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import cast

from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.families.num import NeedsValues, Num, Rerun, Varying, pointwise
from ilpc.compiler.families.questions import proved_for_all
from ilpc.compiler.linearize.builder import Builder, Workshop
from ilpc.compiler.linearize.expressions import polynomial
from ilpc.compiler.model.polynomial import Poly, PolyTerm
from ilpc.compiler.model.system import BlockSystem
from ilpc.compiler.symbolic.deduction import Deduction, Link
from ilpc.compiler.symbolic.implied_bounds import comparisons
from ilpc.compiler.symbolic.symbolic_columns import SymbolicColumns
from ilpc.compiler.symbolic.symbolic_space import SymbolicSpace, clauses_in
from ilpc.compiler.symbolic.with_symbols import WithSymbols
from ilpc.dsl.base.errors import IlpcError
from ilpc.dsl.base.numbers import Infinity, is_whole

_MOST_POINTS_TRIED = 256
_WIDEST_RANGE_TRIED = 8


class Determined(Deduction):
    """The columns whose values follow from the `chosen` ones: whole families, or elements."""

    def __init__(
        self,
        linear: BlockSystem[SymbolicColumns],
        constants: Constants,
        chosen: Iterable[tuple[Num, SymbolicSpace]],
    ) -> None:
        """Work out which columns have their values fixed once those of the `chosen` ones are.

        Each is chosen at all instances of the space that stands with it.
        """
        own = linear.columns
        super().__init__(replace(own, blocks=list(own.blocks), ranges=dict(own.ranges)))
        self._rows = [block for block in linear.blocks if block.left.is_flat]
        for column, space in chosen:
            self.record(column, space)
        links = list(self._equations(linear, constants))
        for block in self._columns.blocks:
            if block.definition:
                operands = Poly.sum(block.definition.operands)
                links.append(Link(cast(SymbolicSpace, block.space), operands, block.columns))
        self.deduce(links)

    def __contains__(self, column: Num) -> bool:
        """Whether the values of the chosen columns are proved to fix the value of `column`.

        A column whose two bounds are equal counts too.
        """
        columns = self._columns
        return super().__contains__(column) or columns.lower(column) == columns.upper(column)

    def _equations(
        self, linear: BlockSystem[SymbolicColumns], constants: Constants
    ) -> Iterator[Link]:
        """Yield each unconditional equation of the spec's constraints, as a polynomial that is 0.

        They are read from the spec and not from the rows, where a big-M would hide them.
        """
        shop = Workshop(WithSymbols(linear.spec, constants, self._columns))
        for source in linear.spec.constraints:
            for left, sense, right in comparisons(source.formula):
                with suppress(NeedsValues, Rerun, IlpcError):
                    space = constants.loop(source.loop, self._columns.root()).space
                    if sense == "=" and space.size:
                        builder = Builder(shop, source, space)
                        value = polynomial(builder, left) - polynomial(builder, right)
                        yield Link(cast(SymbolicSpace, space), builder.merged(value))

    def _given_by(self, link: Link, also: Collection[Num]) -> list[Num]:
        """The unknown columns whose values one equation or helper definition, `link`, fixes.

        A column is known if its value is proved to follow from the chosen columns, or it is in
        `also`. With x known, `x + y = 3` gives `[y]`, and a definition gives its helper once all
        operands are known. The list is empty unless the solution is proved unique.
        """

        def is_unknown(column: Num) -> bool:
            """Whether `column` is neither proved nor assumed to follow from the chosen columns."""
            return column not in also and column not in self

        if link.helper is not None:
            return super()._given_by(link, also)
        cofactors: dict[Num, Poly] = {}
        for scale, factors, over in link.value.terms:
            if unknown := list(filter(is_unknown, factors)):
                if over or len(unknown) > 1 or len(factors) > 2:
                    return []
                rest = tuple(column for column in factors if column != unknown[0])
                own = Poly(0, [PolyTerm(scale, rest)]) if rest else Poly(scale)
                cofactors[unknown[0]] = cofactors.get(unknown[0], Poly()) + own
        if len(cofactors) == 1:
            low, high = self._columns.bounds(*cofactors.values())
            return list(cofactors) if proved_for_all(low > 0) or proved_for_all(high < 0) else []
        if any(own.terms for own in cofactors.values()):
            return []
        scales = {column: own.constant for column, own in cofactors.items()}
        is_unique = self._are_digits(scales) or self._differ_at_each_point(scales)
        return list(scales) if is_unique else []

    def _are_digits(self, scales: dict[Num, Num]) -> bool:
        """Whether the value of Σ scales[c]·c fixes each column c, as a number does its digits.

        It does if, from the top down, each weight is more than all that the lower columns can make
        up.
        """
        sizes = {column: pointwise(abs, scale) for column, scale in scales.items()}
        spans = {c: sizes[c] * (self._columns.upper(c) - self._columns.lower(c)) for c in sizes}
        while sizes:
            below = ((c, sum(spans[other] for other in sizes if other != c)) for c in sizes)
            tops = (column for column, most in below if proved_for_all(sizes[column] > most))
            if (top := next(tops, None)) is None:
                return False
            del sizes[top]
        return True

    def _differ_at_each_point(self, scales: dict[Num, Num]) -> bool:
        """Whether the value of the sum Σ scales[c]·c fixes each column c, checked by enumeration.

        One column may have too many values to try: the sums must then differ modulo its weight.
        Points that break a row on the other columns alone are left out. False if there are too many
        points.
        """
        ranges, points = {}, 1
        for column in scales:
            low, high = self._columns.lower(column), self._columns.upper(column)
            if _are_whole(low, high) and high - low < _WIDEST_RANGE_TRIED:
                ranges[column] = range(cast(int, low), cast(int, high) + 1)
                points *= len(ranges[column])
        wide = [cast(int, scale) for column, scale in scales.items() if column not in ranges]
        is_too_large = len(wide) > 1 or points > _MOST_POINTS_TRIED
        if is_too_large or 0 in wide or not _are_whole(*scales.values()):
            return False
        halves = [
            half
            for block in self._rows
            if not clauses_in(block.space)
            for half in block.halves()
            if all(term.factors[0] in ranges for term in half.terms)
            and _are_whole(half.constant, *(term.coefficient for term in half.terms))
        ]
        sums = []
        for values in product(*ranges.values()):
            at = dict(zip(ranges, values, strict=True))
            if all(h.constant + sum(a * at[c] for a, (c,), _ in h.terms) <= 0 for h in halves):
                value = cast(int, sum(scales[column] * at[column] for column in at))
                sums.append(value % wide[0] if wide else value)
        return len(set(sums)) == len(sums)


def _are_whole(*values: Num) -> bool:
    """Whether all the values are plain, finite integers."""
    return all(not isinstance(value, Varying | Infinity) and is_whole(value) for value in values)
