"""Reads the `encode` lines of a `pack` block with symbols, where they do not read the source."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple, cast

from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.families.num import NeedsValues, Num, Rerun, Varying
from ilpc.compiler.families.space import Space
from ilpc.compiler.symbolic.algebra.trees import multiplied
from ilpc.compiler.symbolic.matching import step_that_reads
from ilpc.compiler.symbolic.pack.open_totals import FamilyPart, OpenTotals
from ilpc.compiler.symbolic.symbolic_columns import stem
from ilpc.compiler.symbolic.symbolic_space import SymbolicSpace, clauses_in
from ilpc.dsl.base.errors import IlpcError
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx

# A line that cannot be read with symbols settles no total. Its faults are for `reduce` to report.
_UNREADABLE = NeedsValues, Rerun, IlpcError


class EncodedSum(NamedTuple):
    """A total as a formula, and as it is `written` in a line whose own loop has these `indices`."""

    value: Num
    written: sx.Node
    indices: dict[str, Num]


class SymbolicEncode:
    """What the `encode` lines say of the bins, whatever the source's solution is."""

    def __init__(self, pack: st.Pack, constants: Constants, root: SymbolicSpace) -> None:
        """Note each line's columns, if they are the same in every bin."""
        self._constants, self._depth = constants, len(pack.named_bins)
        self.parts: dict[st.Encode, FamilyPart] = {}
        for line in pack.lines(st.Encode):
            bins, own = line.loop[: self._depth], line.loop[self._depth :]
            read = {index for node in (line.target, *own) for index in sx.free_indices(node)}
            if read.isdisjoint(sx.index_names(bins)):
                with suppress(*_UNREADABLE):
                    space = cast(SymbolicSpace, constants.loop(own, root).space)
                    if space.size:
                        self.parts[line] = FamilyPart(constants.element(line.target, space), space)

    def without_the_source(self) -> list[st.Encode]:
        """The lines that read no variable of the source."""
        return [line for line in self.parts if not line.value.has_variables]

    def pieces(self, unknown: OpenTotals) -> Iterator[FamilyPart]:
        """Yield the parts of open families that the lines may settle, the largest of each first."""
        for block in unknown.families():
            written = (part for _, part in self._of_the_family(block.columns))
            parts = (*unknown.parts(block), *written, *unknown.ends_and_rests(block))
            yield from filter(unknown.can_close, parts)

    def next_total(self, unknown: OpenTotals) -> tuple[FamilyPart, EncodedSum] | None:
        """The first open part that a line gives without the source, and its sum over the bins."""
        return next(((p, own) for p in self.pieces(unknown) if (own := self._total(p))), None)

    def _of_the_family(self, column: Num) -> Iterator[tuple[st.Encode, FamilyPart]]:
        """Yield each line that encodes some of the family of `column`, with those columns."""
        return (each for each in self.parts.items() if each[0].target.name == stem(column))

    def _total(self, part: FamilyPart) -> EncodedSum | None:
        """The sum over the bins of each column of `part`, before any shift.

        None unless one line is proved to give them all, and not to read the source there.
        """
        for line, own in self._of_the_family(part.column):
            by = step_that_reads(part.space, clauses_in(own.space), own.column, part.column)
            if by is None:
                continue
            indices = {name: own.space.substitute(at, by) for name, at in own.space.indices.items()}
            loop = line.loop[: self._depth]
            with suppress(*_UNREADABLE):
                bins = self._constants.loop(loop, part.space.with_indices(indices))
                if body := self._branch_taken(line.value, bins.space):
                    value = bins.fold("sum", self._constants.value(body, bins.space))
                    # A gadget's product needs no brackets inside another.
                    flat = multiplied(body.operands) if isinstance(body, sx.Multiply) else body
                    return EncodedSum(value, sx.Fold(line.span, flat, loop, "sum"), indices)
        return None

    def _branch_taken(self, node: sx.Node, space: Space) -> sx.Node | None:
        """The part of `node` that is its value in `space`, or None if that may read the source."""
        if not node.has_variables:
            return node
        if not isinstance(node, sx.If) or node.condition.has_variables:
            return None
        holds = self._constants.holds(node.condition, space)
        if isinstance(holds, Varying):
            return None
        return self._branch_taken(node.then if holds else node.otherwise, space)
