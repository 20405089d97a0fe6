"""An array at variable indices, where the part that they reach is a formula.

Mathematics: within a box of elements that exist, `T[x]` and `x[y]` have their own rules. An index
that may leave the box is held at its edge. Over a set, or under a `where`, the value is
Σ entry·[the indices are its key].
Needs: whole indices. The value counts only where the element exists.
"""

from collections.abc import Sequence

from ilpc.compiler.families.num import Num, equal, greatest, least
from ilpc.compiler.families.questions import proved_for_all
from ilpc.compiler.families.space import Array, Nest
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.operand_checks import whole
from ilpc.compiler.linearize.rules.column import as_bit, as_column
from ilpc.compiler.linearize.rules.comparison import comparison
from ilpc.compiler.linearize.rules.conjunction import conjunction
from ilpc.compiler.linearize.rules.product import product
from ilpc.compiler.linearize.rules.series import Series, SymbolicSeries, Unrolled
from ilpc.compiler.model.polynomial import Poly
from ilpc.dsl.tree import syntax as sx


def look_up_with_symbols(builder: Builder, node: sx.Reference, indices: list[Poly]) -> Poly:
    """Lower `T[x]` or `x[y]`, an array read at variable indices, to a polynomial for its value.

    `indices` are the index expressions as polynomials. The array's size may be a formula.
    """
    array = builder.constants.arrays[node.name]
    written = zip(node.indices, indices, strict=True)
    indices = [whole(builder, syntax, index, "an index") for syntax, index in written]
    steps, key = _loop_over_reach(builder, indices)
    if not array.has(key, steps.space):
        box = array.box()
        if box is None:
            return _by_each_key(builder, node, array, indices)
        if not all(builder.space.decided_or_rerun(first <= last) for first, last in box):
            return Poly()
        indices = [
            _clamped(builder, index, *ends) for index, ends in zip(indices, box, strict=True)
        ]
        steps, key = _loop_over_reach(builder, indices)
    position = Poly()
    for index in indices:
        low, high = builder.bounds(index)
        if index.terms:
            position = position * greatest(high - low + 1, 0) + (index - low)
    entry = array.at(key, steps.space, node.name, node.span)
    if not position.terms:
        return _as_a_value(node, entry)
    if isinstance(node, sx.Constant):
        return builder.applied("table", SymbolicSeries(steps, Poly(entry)), position)
    return builder.applied("element", _series_of_columns(steps, entry), position)


def _as_a_value(node: sx.Reference, entry: Num) -> Poly:
    """Wrap an element of the array that `node` reads as a polynomial.

    `entry` is a number if the array is a constant, and a column if it is a variable.
    """
    return Poly(entry) if isinstance(node, sx.Constant) else Poly.column(entry)


def _series_of_columns(steps: Nest, column: Num) -> Series:
    """The sequence of the columns that `column`, such as `x[t]`, runs through in the loop `steps`.

    It is an explicit list if the steps are known and few, and else stays symbolic.
    """
    if (picks := steps.few_steps()) is None:
        return SymbolicSeries(steps, Poly.column(column))
    return Unrolled([Poly.column(pick(column)) for pick in picks])


def _loop_over_reach(builder: Builder, indices: Sequence[Poly]) -> tuple[Nest, list[Num]]:
    """Build a loop over all values that the variable array indices `indices` can take.

    Returns the loop, and the subscripts to read the array at inside it: a loop index for each
    variable index, and the value of each constant one.
    """
    steps, key = builder.space.itself(), []
    for index in indices:
        if index.terms:
            steps = steps.then(steps.space.range("t#", *builder.bounds(index), lambda _: None))
        key.append(steps.space.indices["t#"] if index.terms else index.constant)
    return steps, key


def _clamped(builder: Builder, index: Poly, first: Num, last: Num) -> Poly:
    """Clamp an array index to `first..last`: the polynomial for `min(max(index, first), last)`.

    Its bounds lie in that range too, since they decide which entries are read.
    """
    low, high = builder.bounds(index)
    if not index.terms:
        return Poly(least(greatest(low, first), last))
    if proved_for_all(low >= first) and proved_for_all(high <= last):
        return index
    raised = builder.applied("max", index, Poly(first))
    return as_column(builder, builder.applied("min", raised, Poly(last)), (first, last))


def _by_each_key(builder: Builder, node: sx.Reference, array: Array, indices: list[Poly]) -> Poly:
    """Lower an array read at variable `indices` as a sum over all of the array's keys.

    Each term is the entry at that key, times a binary that is 1 if `indices` equal the key.
    """
    steps, key = array.keys(builder.space)
    pairs = list(zip(indices, key, strict=True))
    for index, part in pairs:
        if not index.terms:
            steps = steps.then(steps.space.where(equal(part, index.constant)))

    def term(step: Builder, _: Num, entry: Poly) -> Poly:
        """The entry at one key, times the truth value of the indices being that key."""
        differences = (index - part for index, part in pairs if index.terms)
        is_here = conjunction(step, [comparison(step, each, "=") for each in differences])
        return product(step, as_bit(step, is_here), entry)

    if not steps.space.size:
        return Poly()
    entry = array.at(key, steps.space, node.name, node.span)
    return SymbolicSeries(steps, _as_a_value(node, entry)).total(builder, term)
