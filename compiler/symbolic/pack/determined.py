"""Proves that some variables determine others, in every solution and for all parameters.

A helper follows from its operands. An equation gives its one unknown, or several that are the
digits of a number. Along a range, what holds at the start and passes to the next step holds.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import NamedTuple, cast

from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.families.num import NeedsValues, Num, Rerun, Varying, pointwise
from ilpc.compiler.families.questions import proved_for_all
from ilpc.compiler.linearize.builder import Builder, Workshop
from ilpc.compiler.linearize.expressions import polynomial
from ilpc.compiler.model.columns import ColumnBlock
from ilpc.compiler.model.polynomial import Poly, PolyTerm
from ilpc.compiler.model.system import BlockSystem
from ilpc.compiler.symbolic.implied_bounds import comparisons
from ilpc.compiler.symbolic.symbolic_columns import SymbolicColumns, stem
from ilpc.compiler.symbolic.symbolic_num import subscripts_of
from ilpc.compiler.symbolic.symbolic_space import SymbolicSpace, clauses_in
from ilpc.compiler.symbolic.with_symbols import WithSymbols
from ilpc.dsl.base.errors import IlpcError
from ilpc.dsl.base.meter import tick
from ilpc.dsl.base.numbers import Infinity, is_whole

_MOST_POINTS_TRIED = 256
_WIDEST_RANGE_TRIED = 8


class _Link(NamedTuple):
    """A relation at each instance of `space`: `value = 0`, or `helper` follows from `value`."""

    space: SymbolicSpace
    value: Poly
    helper: "Num | None" = None

    def moved(self, space: SymbolicSpace) -> "_Link":
        """This relation between columns, rewritten in the index symbols of `space`.

        `space` must have the same loop as the relation's own. The constant term is dropped.
        """

        def renamed(number: Num) -> Num:
            """Replace the old loop's index symbols in `number` by those of the target `space`."""
            return space.named(self.space.anonymous(number))

        terms = (term.at_a_step(renamed)._replace(over=term.over) for term in self.value.terms)
        return _Link(space, Poly(0, terms), None if self.helper is None else renamed(self.helper))


class Determined:
    """The columns whose values follow from the `chosen` ones: whole families, or elements."""

    def __init__(
        self,
        linear: BlockSystem[SymbolicColumns],
        constants: Constants,
        chosen: "Sequence[str | Num]",
    ) -> None:
        """Work out which columns have their values fixed once those of the `chosen` ones are.

        `chosen` has names of whole arrays, and single columns. Ask for the result with `column in
        self`.
        """
        own = linear.columns
        self._columns = replace(own, blocks=list(own.blocks), ranges=dict(own.ranges))
        self._rows = [block for block in linear.blocks if block.left.is_flat]
        self._whole = {each for each in chosen if isinstance(each, str)}
        self._elements = {each for each in chosen if not isinstance(each, str)}
        # For a family with one index, the ranges of that index in which it is determined.
        self._runs: dict[str, set[tuple[Num, Num]]] = {}
        links = list(self._equations(linear, constants))
        for block in self._columns.blocks:
            if block.definition:
                operands = Poly.sum(block.definition.operands)
                links.append(_Link(cast(SymbolicSpace, block.space), operands, block.columns))
        while self._use_links(links) or self._by_induction(links):
            tick()

    def __contains__(self, column: Num) -> bool:
        """Whether the values of the chosen columns are proved to fix the value of `column`.

        A column whose two bounds are equal counts too.
        """
        if stem(column) in self._whole or column in self._elements:
            return True
        if self._columns.lower(column) == self._columns.upper(column):
            return True
        subscripts = subscripts_of(column)
        index = self._columns.root().number(subscripts[0]) if subscripts else 0
        return self._is_in_a_run(column, index, index)

    def _is_in_a_run(self, column: Num, low: Num, high: Num) -> bool:
        """Whether the elements `low..high` of the array of `column` are known to be determined.

        That is, the chosen columns fix their values. One recorded range of indices must be proved
        to cover them all.
        """
        runs = self._runs.get(stem(column), ())
        return any(proved_for_all(a <= low) and proved_for_all(high <= b) for a, b in runs)

    def _equations(
        self, linear: BlockSystem[SymbolicColumns], constants: Constants
    ) -> Iterator[_Link]:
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
                        yield _Link(cast(SymbolicSpace, space), builder.merged(value))

    def _progress(self) -> tuple[int, ...]:
        """Count the arrays, columns and index ranges known to follow from the chosen columns.

        Comparing two results tells whether a round of deduction found more.
        """
        return len(self._whole), len(self._elements), sum(map(len, self._runs.values()))

    def _use_links(self, links: Sequence[_Link]) -> bool:
        """Run one round of deduction: record each column whose value follows from known ones.

        Each of `links` is an equation or a helper's definition, and is used by itself. Returns
        whether anything new was recorded.
        """
        before = self._progress()
        for link in links:
            for column in self._determined_by(link, ()):
                self._record(column, link.space)
        for block in self._columns.blocks:
            if stem(block.columns) not in self._whole and self._is_covered(block):
                self._whole.add(stem(block.columns))
        return self._progress() != before

    def _record(self, column: Num, space: SymbolicSpace) -> None:
        """Record that the chosen columns fix the value of `column`, at every instance of `space`.

        It is stored as a whole array, a single column or a range of indices. Any other shape is
        dropped.
        """
        name, subscripts = stem(column), subscripts_of(column)
        if self._columns.is_every_element(column, space):
            self._whole.add(name)
        elif not space.around(subscripts).clauses:
            self._elements.add(column)
        elif len(space.clauses) == len(subscripts) == 1:
            index, low, high = space.clauses[0]
            if not (shift := subscripts[0] - index).has(index):
                ends = space.number(low + shift), space.number(high + shift)
                self._runs.setdefault(name, set()).add(ends)

    def _is_covered(self, block: ColumnBlock) -> bool:
        """Whether every column of `block` is by now known to follow from the chosen columns.

        It checks that the single columns and index ranges found so far leave no gap.
        """
        space = cast(SymbolicSpace, block.space)
        if (elements := self._columns.elements(block)) is not None:
            return all(column in self for column in elements)
        if len(space.clauses) != 1:
            return block.columns in self
        low, high = map(space.number, space.clauses[0][1:])
        at = cast(Varying, block.columns).with_last_index
        low, high = low + int(at(low) in self), high - int(at(high) in self)
        return self._is_in_a_run(block.columns, low, high)

    def _by_induction(self, links: Sequence[_Link]) -> bool:
        """Record the columns whose values follow from the chosen ones by induction along a loop.

        If `x[1]` is known and one of the equations `links` gives `x[i + 1]` from `x[i]`, they all
        are. Returns whether anything new was recorded.
        """
        before = self._progress()
        for space in {link.space.signature: link.space for link in links}.values():
            if len(space.clauses) == 1:
                alike = (link for link in links if link.space.signature == space.signature)
                own = [link.moved(space) for link in alike]
                for column in (*self._induct(space, own, 1), *self._induct(space, own, -1)):
                    self._record(column, space)
        return self._progress() != before

    def _induct(self, space: SymbolicSpace, links: Sequence[_Link], step: int) -> set[Num]:
        """The columns, such as `x[i]`, whose values follow from known ones by induction over i.

        Those known at the first step of `space` are assumed, and kept if the equations and
        definitions `links` then give them at the next. `step` is 1 to go up the range, and -1 to go
        down.
        """
        (index,), (clause,) = space.symbols, space.clauses
        start = clause.low if step > 0 else clause.high
        read = {c for link in links for t in link.value.terms if not t.over for c in t.factors}
        assumed = {c for c in read if c not in self and space.substitute(c, {index: start}) in self}
        while assumed:
            found = set(assumed)
            while new := {c for link in links for c in self._determined_by(link, found)}:
                found |= new
            kept = {c for c in assumed if space.substitute(c, {index: index + step}) in found}
            if kept == assumed:
                return found
            assumed = kept
        return set()

    def _determined_by(self, link: _Link, also: Collection[Num]) -> list[Num]:
        """The unknown columns whose values one equation or helper definition, `link`, fixes.

        A column is known if its value is proved to follow from the chosen columns, or it is in
        `also`. With x known, `x + y = 3` gives `[y]`, and a definition gives its helper once all
        operands are known. The list is empty unless the solution is proved unique.
        """

        def is_unknown(column: Num) -> bool:
            """Whether `column` is neither proved nor assumed to follow from the chosen columns."""
            return column not in also and column not in self

        cofactors: dict[Num, Poly] = {}
        for scale, factors, over in link.value.terms:
            if unknown := list(filter(is_unknown, factors)):
                if over or len(unknown) > 1 or len(factors) > 2 or link.helper is not None:
                    return []
                rest = tuple(column for column in factors if column != unknown[0])
                own = Poly(0, [PolyTerm(scale, rest)]) if rest else Poly(scale)
                cofactors[unknown[0]] = cofactors.get(unknown[0], Poly()) + own
        if link.helper is not None:
            return [link.helper] if is_unknown(link.helper) else []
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
