"""The equations as the aggregator reads them: a family at a time, and a term at a time."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, cast

from ilpc.compiler.families.listed_space import ListedNest, ListedSpace
from ilpc.compiler.families.num import Num, vector, whole_entries
from ilpc.compiler.model.listed_columns import as_a_sum, whole_terms
from ilpc.compiler.model.polynomial import Poly, PolyTerm
from ilpc.compiler.model.system import RowBlock
from ilpc.dsl.base.meter import paced

# A pass over a term costs about as much as listing so many of its entries.
_FEW_ENTRIES = 8


class Entries(NamedTuple):
    """One term in every equation of a family. `nest` says which equation each entry is in."""

    coefficient: Num
    column: Num
    nest: ListedNest


class DigitFamily(NamedTuple):
    """A family of equations `left = right`, each a digit of the knapsack row.

    No column is in an equation twice.
    """

    left: Poly
    right: Num
    space: ListedSpace

    def terms(self) -> Iterator[Entries]:
        """Yield each term of the equations' left side, as (coefficient, column, nest).

        The first two have an entry for each occurrence of the term, and the nest says which
        equation that is in.
        """
        flat = self.space.itself()
        for coefficient, (column,), over in paced(self.left.terms):
            yield Entries(coefficient, column, cast(ListedNest, over) or flat)

    def last(self, count: int) -> "DigitFamily":
        """The last `count` equations of this family, or all if it has no more."""
        if count >= self.space.size:
            return self
        part = self.space.inside(list(range(self.space.size - count, self.space.size)))
        return DigitFamily(self.left.restricted(part), part.lift(self.right), part.space)


def digits_of(blocks: Sequence[RowBlock]) -> list[DigitFamily]:
    """Convert blocks of equations to the `DigitFamily` form that aggregation reads, in order.

    Consecutive small blocks are merged into one family.
    """
    families = []
    for is_small, run in groupby(paced(blocks), _is_small):
        if is_small:
            families.append(_as_one_family(run))
        else:
            families += (DigitFamily(b.left, b.right, ListedSpace(b.space.size, {})) for b in run)
    return families


def _is_small(block: RowBlock) -> bool:
    """Whether a block of rows is small enough that merging it with its neighbours saves time.

    It is if each of its terms occurs only a few times over all its rows.
    """
    nests = (term.over or block for term in block.left.terms)
    return all(each.space.size <= _FEW_ENTRIES for each in nests)


def _as_one_family(blocks: Iterator[RowBlock]) -> DigitFamily:
    """The equations of all these blocks as one family."""
    lefts: list[dict[int, int]] = []
    rights: list[int] = []
    for block in blocks:
        lefts += whole_terms(block.left, block.space.size)
        rights += whole_entries(block.right, block.space.size)
    space = ListedSpace(len(rights), {})
    return DigitFamily(as_a_sum(lefts, space), vector(rights), space)


def weighted_sum(weights: list[int]) -> Poly:
    """The one polynomial that has `weights[j]` as the coefficient of column j."""
    if not weights:
        return Poly()
    nest = ListedSpace.single().inside([0] * len(weights))
    return Poly(0, [PolyTerm(vector(weights), (vector(range(len(weights))),), nest)])


def with_radices(
    digits: Sequence[DigitFamily], radices: Sequence[int]
) -> Iterator[tuple[DigitFamily, Num]]:
    """Yield each family of equations with its slice of `radices`, one radix for each equation."""
    start = 0
    for family in digits:
        yield family, vector(radices[start : start + family.space.size])
        start += family.space.size
