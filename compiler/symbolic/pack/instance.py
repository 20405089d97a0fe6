"""States the bin packing instance: an item type for each column of the aggregated row."""

from collections.abc import Iterator
from typing import cast

import sympy

from ilpc.compiler.families.num import Num, greatest
from ilpc.compiler.model.polynomial import Poly
from ilpc.compiler.symbolic.algebra import normal_form as al
from ilpc.compiler.symbolic.algebra.normal_form import Expr
from ilpc.compiler.symbolic.algebra.trees import NOWHERE, added, multiplied, with_index_values
from ilpc.compiler.symbolic.digits import CAPACITY, SymbolicDigits
from ilpc.compiler.symbolic.notation import Notation
from ilpc.compiler.symbolic.pack.encoded import EncodedSum
from ilpc.compiler.symbolic.pack.multiplicities import BINS, GUESS, Multiplicities, SymbolicTotal
from ilpc.compiler.symbolic.sections import (
    COUNT,
    OVER_BINS,
    OVER_EACH,
    GuessedTotal,
    Item,
    SymbolicInstance,
)
from ilpc.compiler.symbolic.symbolic_columns import stem
from ilpc.compiler.symbolic.symbolic_num import expression_of
from ilpc.compiler.symbolic.symbolic_space import SymbolicSpace, count
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node


def instance_of(
    pack: st.Pack, found: Multiplicities, digits: SymbolicDigits, write: Notation
) -> SymbolicInstance:
    """Write the bin packing instance of a `pack` block as syntax trees, with symbolic parameters.

    Each column is an item type. Its size comes from `digits`, and its multiplicity from `found`.
    """
    uses = pack.lines(st.Each)

    def total_of(column: Num) -> Node:
        """The syntax tree `count(column)`, which stands for the column's sum over all bins.

        The number of bins and a guessed total are written as their plain symbols.
        """
        if stem(column).startswith((BINS, GUESS)):
            return write.number(column)
        return sx.Apply(NOWHERE, (write.column(column),), COUNT)

    def affine(value: Poly) -> Node:
        """The syntax tree of a linear formula in totals, with its positive terms first."""
        terms = sorted(value.terms, key=lambda term: write.leads_with_a_minus(Poly(0, [term])))
        node = write.polynomial(Poly(0, terms), total_of)
        if value.constant == 0:
            return node
        constant = write.number(value.constant)
        parts = [constant, node] if write.leads_with_a_minus(Poly(0, terms)) else [node, constant]
        return added(parts) if terms else constant

    def with_the_sum(rest: Poly, encoded: EncodedSum) -> Node:
        """The syntax tree of `rest` plus a sum over the bins, in closed form or as written."""
        if not expression_of(encoded.value).has(al.FOLDS["sum"]):
            return affine(rest + encoded.value)
        indices = {name: write.number(value) for name, value in encoded.indices.items()}
        written = with_index_values(encoded.written, indices)
        return added([written, affine(rest)]) if rest.terms else written

    def multiplicity(total: SymbolicTotal) -> Node:
        """The syntax tree for a column's sum over all bins, which is its item type's multiplicity.

        It is a formula in earlier totals, or a sum over the bins or an `each` line's choices.
        """
        if isinstance(total.value, Poly):
            if total.encoded:
                return with_the_sum(total.value, total.encoded)
            if total.divisor == 1:
                return affine(total.value)
            below = sx.Reciprocal(NOWHERE, write.number(total.divisor))
            return sx.Multiply(NOWHERE, (affine(total.value), below))
        if total.value is None:
            return sx.Apply(NOWHERE, (write.column(total.column),), OVER_BINS)
        every = sx.Apply(NOWHERE, (write.column(total.column),), f"{OVER_EACH}{total.value}")
        return multiplied([uses[total.value - 1].times, every])

    def item(total: SymbolicTotal, is_a_partner: bool = False) -> Item:
        """The family of item types for a column, with their size and multiplicity."""
        loop, column = write.loop(total.space), write.column(total.column)
        size = digits.size_of(total.column)
        is_a_part = bool(loop) and not digits.columns.is_every_element(total.column, total.space)
        kind = is_a_partner, is_a_part, total.is_encoded
        return Item(NOWHERE, loop, column, size, multiplicity(total), *kind)

    def conditions() -> Iterator[st.Constraint]:
        """The constraints that the totals must meet for there to be an instance."""
        for space, value in found.conditions:
            own = -value if write.leads_with_a_minus(value) else value
            sides = affine(Poly(0, own.terms)), write.number(-own.constant)
            yield st.Constraint(NOWHERE, sx.Compare(NOWHERE, sides, ("=",)), write.loop(space), "")
        for total in found.repeats:
            formula = sx.Compare(NOWHERE, (total_of(total.column), multiplicity(total)), ("=",))
            yield st.Constraint(NOWHERE, formula, write.loop(total.space), "")
        for space, value, low, high in found.ranges:
            chain = write.number(low), affine(value), write.number(high)
            formula = sx.Compare(NOWHERE, chain, ("<=", "<="))
            yield st.Constraint(NOWHERE, formula, write.loop(space), "")

    items = list(map(item, found.totals))
    for block, partner in digits.partners:
        rest = found.each_bin * digits.columns.upper(partner) - Poly.column(block.columns)
        items.append(item(SymbolicTotal(cast(SymbolicSpace, block.space), partner, rest), True))
    # If each column has a partner, they make up its upper bound, and so all of them the top digit.
    root, left_over = digits.columns.root(), Poly()
    if digits.unpaired:
        left_over = found.each_bin * root.subscripted(CAPACITY) - digits.all_columns
    items.append(item(SymbolicTotal(root, digits.filler, left_over)))
    guesses = [
        GuessedTotal(NOWHERE, write.loop(space), *map(write.number, rest))
        for space, *rest in found.guesses
    ]
    bins = st.Let(NOWHERE, BINS, (), write.number(found.bins) if pack.named_bins else pack.bins)
    encodings = [
        st.Constraint(NOWHERE, sx.Compare(NOWHERE, (own.target, own.value), ("=",)), own.loop, "")
        for own in found.encodings
    ]
    totals = pack.lines(st.Total)
    return SymbolicInstance(bins, uses, totals, encodings, guesses, items, list(conditions()))


def choices(found: Multiplicities) -> list[Expr]:
    """Formulas whose product is the number of bin packing instances to try.

    There is one instance for each combination of values of the guessed totals.
    """
    factors = []
    for space, _, _, low, high in found.guesses:
        each = expression_of(greatest(high - low + 1, 0))
        if space.clauses and (each.has(*space.symbols) or not space.known.is_always_defined(each)):
            factors.append(al.folded("prod", each, space.clauses))
        else:
            factors.append(each ** expression_of(count(space)))
    return list(sympy.Mul.make_args(sympy.Mul(*factors)))
