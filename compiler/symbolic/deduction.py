"""Passes a property from column to column, for all parameters, by induction where need be.

Each column rests only on those that were known before it, so nothing is circular.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple, cast

from ilpc.compiler.families.num import Num, Varying
from ilpc.compiler.families.questions import proved_for_all
from ilpc.compiler.model.columns import ColumnBlock
from ilpc.compiler.model.polynomial import Poly
from ilpc.compiler.symbolic.symbolic_columns import SymbolicColumns, stem
from ilpc.compiler.symbolic.symbolic_num import subscripts_of
from ilpc.compiler.symbolic.symbolic_space import SymbolicSpace, run_of
from ilpc.dsl.base.meter import tick


class Link(NamedTuple):
    """A relation at each instance of `space`: `value = 0`, or `helper` follows from `value`."""

    space: SymbolicSpace
    value: Poly
    helper: "Num | None" = None

    def moved(self, space: SymbolicSpace) -> "Link":
        """This relation between columns, rewritten in the index symbols of `space`.

        `space` must have the same loop as the relation's own. The constant term is dropped.
        """

        def renamed(number: Num) -> Num:
            """Replace the old loop's index symbols in `number` by those of the target `space`."""
            return space.named(self.space.anonymous(number))

        terms = (term.at_a_step(renamed)._replace(over=term.over) for term in self.value.terms)
        return Link(space, Poly(0, terms), None if self.helper is None else renamed(self.helper))


class Deduction:
    """The columns that are proved to have some property: whole families, ranges, or elements.

    The property is one that passes along links, such as being determined or being bounded. Ask for
    it with `column in self`.
    """

    def __init__(self, columns: SymbolicColumns) -> None:
        """Start with no column known to have the property."""
        self._columns = columns
        self._whole: set[str] = set()
        self._elements: set[Num] = set()
        # For a family with one index, the ranges of that index in which it has the property.
        self._runs: dict[str, set[tuple[Num, Num]]] = {}

    def __contains__(self, column: Num) -> bool:
        """Whether `column` is proved to have the property, at all values of its indices."""
        if stem(column) in self._whole or column in self._elements:
            return True
        subscripts = subscripts_of(column)
        index = self._columns.root().number(subscripts[0]) if subscripts else 0
        return self._is_in_a_run(column, index, index)

    def deduce(self, links: Sequence[Link]) -> None:
        """Record every column that gets the property from the known ones along the `links`."""
        while self._use_links(links) or self._by_induction(links):
            tick()

    def _is_in_a_run(self, column: Num, low: Num, high: Num) -> bool:
        """Whether one recorded range is proved to cover the elements `low..high` of an array."""
        runs = self._runs.get(stem(column), ())
        return any(proved_for_all(a <= low) and proved_for_all(high <= b) for a, b in runs)

    def _progress(self) -> tuple[int, ...]:
        """Count the arrays, columns and index ranges that are known.

        Comparing two results tells whether a round of deduction found more.
        """
        return len(self._whole), len(self._elements), sum(map(len, self._runs.values()))

    def _use_links(self, links: Sequence[Link]) -> bool:
        """Run one round of deduction: record each column that follows from known ones.

        Each of `links` is used by itself. Returns whether anything new was recorded.
        """
        before = self._progress()
        for link in links:
            for column in self._given_by(link, ()):
                self.record(column, link.space)
        for block in self._columns.blocks:
            if stem(block.columns) not in self._whole and self._is_covered(block):
                self._whole.add(stem(block.columns))
        return self._progress() != before

    def record(self, column: Num, space: SymbolicSpace) -> None:
        """Record that `column` has the property at every instance of `space`.

        It is stored as a whole array, a single column or a range of indices. Any other shape is
        dropped.
        """
        name, subscripts = stem(column), subscripts_of(column)
        if self._columns.is_every_element(column, space):
            self._whole.add(name)
        elif not space.around(subscripts).clauses:
            self._elements.add(column)
        elif run := run_of(column, space):
            self._runs.setdefault(name, set()).add(run)

    def _is_covered(self, block: ColumnBlock) -> bool:
        """Whether every column of `block` is by now known.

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

    def _by_induction(self, links: Sequence[Link]) -> bool:
        """Record the columns that follow from known ones by induction along a loop.

        If `x[1]` is known and one of the `links` gives `x[i + 1]` from `x[i]`, they all are.
        Returns whether anything new was recorded.
        """
        before = self._progress()
        for space in {link.space.signature: link.space for link in links}.values():
            if len(space.clauses) == 1:
                alike = (link for link in links if link.space.signature == space.signature)
                own = [link.moved(space) for link in alike]
                for column in (*self._induct(space, own, 1), *self._induct(space, own, -1)):
                    self.record(column, space)
        return self._progress() != before

    def _induct(self, space: SymbolicSpace, links: Sequence[Link], step: int) -> set[Num]:
        """The columns, such as `x[i]`, that follow from known ones by induction over i.

        Those known at the first step of `space` are assumed, and kept if the `links` then give them
        at the next. `step` is 1 to go up the range, and -1 to go down.
        """
        (index,), (clause,) = space.symbols, space.clauses
        start = clause.low if step > 0 else clause.high
        read = {c for link in links for t in link.value.terms if not t.over for c in t.factors}
        assumed = {c for c in read if c not in self and space.substitute(c, {index: start}) in self}
        while assumed:
            found = set(assumed)
            while new := {c for link in links for c in self._given_by(link, found)}:
                found |= new
            kept = {c for c in assumed if space.substitute(c, {index: index + step}) in found}
            if kept == assumed:
                return found
            assumed = kept
        return set()

    def _given_by(self, link: Link, also: Collection[Num]) -> list[Num]:
        """The link's helper, if that is not known and all its operands are. Else nothing.

        The columns in `also` count as known.
        """
        if link.helper is None or link.helper in also or link.helper in self:
            return []
        operands = (column for term in link.value.terms for column in term.factors)
        return [link.helper] if all(each in also or each in self for each in operands) else []
