"""Works out each column's total over the bins, as a formula in the totals before it.

Here a column stands for its total, after its shift. The number of bins and each guess stand as
columns too, so every equation is a linear `Poly` that is 0.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple, cast

from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.families.num import NeedsValues, Num, Rerun, Varying, has_fractions, pointwise
from ilpc.compiler.families.questions import proved_for_all
from ilpc.compiler.linearize.builder import Builder, Workshop
from ilpc.compiler.linearize.expressions import polynomial
from ilpc.compiler.model.columns import ColumnBlock
from ilpc.compiler.model.polynomial import Poly, PolyTerm
from ilpc.compiler.model.system import BlockSystem, RowBlock
from ilpc.compiler.symbolic.pack.determined import Determined
from ilpc.compiler.symbolic.pack.encoded import EncodedSum, SymbolicEncode
from ilpc.compiler.symbolic.pack.open_totals import FamilyPart, OpenTotals
from ilpc.compiler.symbolic.symbolic_columns import SymbolicColumns, stem
from ilpc.compiler.symbolic.symbolic_num import expression_of, subscripts_of
from ilpc.compiler.symbolic.symbolic_space import SymbolicSpace
from ilpc.compiler.symbolic.with_symbols import WithSymbols
from ilpc.dsl.base import numbers
from ilpc.dsl.base.meter import tick
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx

BINS, GUESS = "#K", "#guess"


class NotShown(Exception):
    """Raised where no formula is found for a total, though at given values one may follow."""


class TotalsEquation(NamedTuple):
    """The equation `value = 0` between totals, at each instance of `space`."""

    space: SymbolicSpace
    value: Poly


class SymbolicTotal(NamedTuple):
    """The total of `column` at each instance of `space`: a formula, or an `each` line's number.

    With None, it is the sum of the values that follow from the `encode` lines in each bin. A
    formula is to be divided by `divisor`. One from an `encode` line has its `encoded` sum added.
    """

    space: SymbolicSpace
    column: Num
    value: Poly | int | None
    divisor: Num = 1
    encoded: EncodedSum | None = None

    @property
    def is_encoded(self) -> bool:
        """Whether it is `encode` that settles this total."""
        return self.value is None or self.encoded is not None


class SymbolicGuess(NamedTuple):
    """The total of `column`, guessed as `symbol` in `low..high` at each instance of `space`."""

    space: SymbolicSpace
    column: Num
    symbol: Num
    low: Num
    high: Num


class Multiplicities:
    """Finds a formula for each column's total over the bins, or raises `NotShown`.

    The results are `totals`, `guesses`, and the `conditions`, `repeats` and `ranges` to be met.
    """

    def __init__(
        self,
        linear: BlockSystem[SymbolicColumns],
        equality: BlockSystem[SymbolicColumns],
        constants: Constants,
        in_runs: bool,
    ) -> None:
        """Find a formula for each column's total over all bins, from the rows and the `pack` block.

        `linear` and `equality` are the spec's two stages. With `in_runs`, a family may have another
        formula in each piece of its range. Raises `NotShown` if some total is not found.
        """
        self._linear, self._constants = linear, constants
        self._columns, self._root = linear.columns, linear.columns.root()
        self._pack = pack = cast(st.Pack, linear.spec.pack)
        self._shop = Workshop(WithSymbols(linear.spec, constants, linear.columns))
        self.bins = constants.whole(pack.bins, self._root, "the number of bins")
        self.each_bin = Poly.column(self._root.subscripted(BINS))
        self.totals: list[SymbolicTotal] = []
        # The totals that a later `each` line gives again, and must give alike.
        self.repeats: list[SymbolicTotal] = []
        self.guesses: list[SymbolicGuess] = []
        self.conditions: list[TotalsEquation] = []
        # Totals that were to be guessed but follow, each with the ends that it must keep to.
        self.ranges: list[tuple[SymbolicSpace, Poly, Num, Num]] = []
        # The `encode` lines that a total with no formula of its own rests on.
        self.encodings: list[st.Encode] = []
        self._open = OpenTotals(self._columns, in_runs)
        self._line_of: dict[object, int] = {}
        for number, line in enumerate(pack.lines(st.Each), 1):
            self._use_each(line, number)
        encodings = SymbolicEncode(pack, constants, self._root)
        self._use_encoded_sums(encodings)
        rows = list(zip(linear.blocks, equality.blocks, strict=True))
        self._pending = [*self._fixed_columns()]
        self._before_elimination: list[TotalsEquation] = []
        for own, shifted in rows:
            if own.sense == "=" and not self._follows_from_one_line(own):
                self._pending += self._unrolled(self._summed(shifted))
        for total in pack.lines(st.Total):
            self._pending += (each for own in self._stated(total) for each in self._unrolled(own))
        self._settle()
        self._use_what_encode_determines(encodings)
        for guess in pack.lines(st.Guess):
            self._use_guess(guess)
        for name in self._open.families():
            what = f"`{name.name}`" if name.role == "source" else f"a helper ({name.name})"
            raise NotShown(f"the total of {what} was not found to follow for all parameters")
        for own, shifted in rows:
            if own.sense != "=":
                self._solve(self._summed(shifted), len(shifted.left.terms) - 1)

    def _summed(self, row: RowBlock) -> TotalsEquation:
        """The equation between totals that results from adding a row up over all bins."""
        return TotalsEquation(cast(SymbolicSpace, row.space), row.left - self.each_bin * row.right)

    def _fixed_columns(self) -> Iterator[TotalsEquation]:
        """Yield the equation `total = 0` for each column with equal bounds and an unknown total.

        Such a column is 0 in every bin once it is shifted.
        """
        for block in self._columns.blocks:
            is_fixed = self._columns.lower(block.columns) == self._columns.upper(block.columns)
            if is_fixed and self._open.parts(block):
                own = TotalsEquation(cast(SymbolicSpace, block.space), Poly.column(block.columns))
                yield from self._unrolled(own)

    def _as_totals(self, value: Poly) -> Poly:
        """Convert a linear formula from the variables' totals to the shifted columns' totals.

        A variable's total over all bins is its shifted column's, plus the number of bins times its
        lower bound.
        """
        return value + self.each_bin * self._columns.shift_of(value)

    def _stated(self, line: st.Total) -> Iterator[TotalsEquation]:
        """Yield the linear equation between totals over all bins that a `total` line states.

        Raises `NotShown` if the line is anything but one linear equation.
        """
        formula, blocks = line.formula, len(self._columns)
        space = cast(SymbolicSpace, self._constants.loop(line.loop, self._root).space)
        if not space.size:
            return
        with suppress(Rerun, NeedsValues):
            if isinstance(formula, sx.Compare) and formula.operators == ("=",):
                builder = Builder(self._shop, line, space)
                left, right = (polynomial(builder, side) for side in formula.operands)
                if (left - right).is_linear and len(self._columns) == blocks:
                    yield TotalsEquation(space, self._as_totals(builder.merged(left - right)))
                    return
        self._columns.truncate(blocks)
        raise NotShown(f"the total at line {line.span.line} is not one linear equation")

    def _use_each(self, line: st.Each, number: int) -> None:
        """Record the totals over all bins of the columns that a `pack` block's `each` line fixes.

        Those are the columns whose values follow from the line's variables. `number` counts the
        `each` lines from 1. A total that is known already goes into `repeats`, to be checked.
        """
        chosen = []
        for node in cast(tuple[sx.Variable, ...], line.variables):
            if node.indices:
                chosen.append(FamilyPart(self._constants.element(node, self._root), self._root))
            elif node.name in self._columns.ranges:
                block = self._columns.ranges[node.name][0]
                chosen.append(FamilyPart(block.columns, cast(SymbolicSpace, block.space)))
        determined = Determined(self._linear, self._constants, chosen)
        for block in self._columns.blocks:
            whole = SymbolicTotal(cast(SymbolicSpace, block.space), block.columns, number)
            if block.columns in determined and block not in self._open.families():
                self.repeats.append(whole)
            elif block.columns in determined and self._open.is_untouched(block.columns):
                self._line_of[stem(block.columns)] = number
                self._close(whole)
            else:
                for column in (c for c in self._columns.elements(block) or () if c in determined):
                    total = SymbolicTotal(self._root, column, number)
                    if column in self._open:
                        self._line_of[column] = number
                        self._close(total)
                    else:
                        self.repeats.append(total)

    def _use_encoded_sums(self, encodings: SymbolicEncode) -> None:
        """Record the totals of the columns that `encode` lines give without the source.

        They come before the rows and the `total` lines. So where those give such a total as well,
        it is a condition on the instance that they agree, and neither is lost.
        """
        while found := encodings.next_total(self._open):
            (column, space), total = found
            shift = self.each_bin * self._columns.lower(column)
            self._close(SymbolicTotal(space, column, -shift, encoded=total))

    def _use_what_encode_determines(self, encodings: SymbolicEncode) -> None:
        """Settle the open totals of the columns that follow from the source-free `encode` lines."""
        lines = encodings.without_the_source()
        if not lines or not self._open.families():
            return
        given = (encodings.parts[line] for line in lines)
        determined = Determined(self._linear, self._constants, given)
        while part := next((p for p in encodings.pieces(self._open) if p[0] in determined), None):
            self.encodings = lines
            self._close(SymbolicTotal(part.space, part.column, None))
            # An elimination that led nowhere has only made the equations longer.
            self._pending = self._before_elimination
            self._settle()

    def _follows_from_one_line(self, row: RowBlock) -> bool:
        """Whether one `each` line gives the totals of all the row's columns.

        The row then holds at each of that line's choices, and so in their sum.
        """
        columns = (term.factors[0] for term in row.left.terms)
        lines = {self._line_of.get(stem(column), self._line_of.get(column)) for column in columns}
        return len(lines) == 1 and None not in lines

    def _close(self, total: SymbolicTotal) -> None:
        """Record the formula found for a column's total over all bins, and mark it as known."""
        self.totals.append(total)
        self._open.close(FamilyPart(total.column, total.space))

    def _unrolled(self, equation: TotalsEquation) -> list[TotalsEquation]:
        """Expand the short sums and the short loop of an equation between totals into single terms.

        This is done only if it reads an array whose totals are solved for element by element.
        Returns an equation for each step of the loop, or just one if the loop stays.
        """

        def is_by_element(term: PolyTerm) -> bool:
            """Whether the term reads a small array whose unknown totals are found one by one."""
            return self._open.is_by_element(term.factors[0])

        terms: list[PolyTerm] = []
        for term in equation.value.terms:
            picks = term.over.few_steps() if term.over and is_by_element(term) else None
            terms += [term] if picks is None else map(term.at_a_step, picks)
        steps, constant = equation.space.from_the_root().few_steps(), equation.value.constant
        if steps is None or not any(map(is_by_element, terms)) or any(term.over for term in terms):
            return [self._merged(equation.space, Poly(constant, terms))]
        values = (Poly(at(constant), (t.at_a_step(at) for t in terms)) for at in steps)
        return [self._merged(self._root, value) for value in values]

    def _merged(self, space: SymbolicSpace, value: Poly) -> TotalsEquation:
        """The equation `value = 0`, with the terms of each column merged."""
        return TotalsEquation(space, Builder(self._shop, self._pack, space).merged(value))

    def _settle(self) -> None:
        """Solve the pending equations for as many unknown column totals as they determine."""
        while self._use_an_equation() or self._eliminate():
            tick()

    def _unknowns(self, equation: TotalsEquation) -> list[int]:
        """The positions of those terms of the equation whose columns' totals are still unknown.

        Where it gives `x[k + 1]` from `x[k]`, from the lowest open index up, the latter is known.
        """
        space, terms = equation.space, equation.value.terms
        unknown = {at: t.factors[0] for at, t in enumerate(terms) if t.factors[0] in self._open}
        for at, column in unknown.items():
            if self._open.comes_next(FamilyPart(column, space)) and all(
                other == at or (not terms[other].over and _is_before(unknown[other], column))
                for other in unknown
            ):
                return [at]
        return list(unknown)

    def _can_solve(self, equation: TotalsEquation, place: int) -> bool:
        """Whether the equation can be solved for the total in its term at `place`."""
        scale, (column,), over = equation.value.terms[place]
        if over or not (proved_for_all(scale > 0) or proved_for_all(scale < 0)):
            return False
        return self._open.can_close(FamilyPart(column, equation.space))

    def _is_ready(self, equation: TotalsEquation) -> bool:
        """Whether the equation has no unknown total, or just one, which it can be solved for."""
        unknowns = self._unknowns(equation)
        return not unknowns or (len(unknowns) == 1 and self._can_solve(equation, *unknowns))

    def _use_an_equation(self) -> bool:
        """Take the first usable equation off the pending list, and solve it for its unknown total.

        One with no unknown is kept as a condition on the instance. Returns False if none is usable.
        """
        for at, equation in enumerate(self._pending):
            if self._is_ready(equation):
                if unknowns := self._unknowns(equation):
                    self._solve(equation, *unknowns)
                elif equation.value.terms or equation.value.constant != 0:
                    self.conditions.append(equation)
                del self._pending[at]
                return True
        return False

    def _solve(self, equation: TotalsEquation, place: int) -> None:
        """Solve the equation for the total in its term at `place`, and record that total."""
        terms = list(equation.value.terms)
        scale, (column,), _ = terms.pop(place)
        rest = Poly(equation.value.constant, terms)
        value, divisor = rest * pointwise(numbers.divide, -1, scale), cast(Num, 1)
        numerators = (value.constant, *(term.coefficient for term in value.terms))
        if isinstance(scale, Varying) and any(map(has_fractions, numerators)):
            # One quotient reads better than a fraction in each term.
            value, divisor = (-rest, scale) if proved_for_all(scale > 0) else (rest, -scale)
        self._close(SymbolicTotal(equation.space, column, value, divisor))

    def _eliminate(self) -> bool:
        """Run Gauss-Jordan elimination of unknown totals on the pending loopless equations.

        Returns whether some pending equation then has no unknown, or one that it can be solved for.
        """
        self._before_elimination = list(self._pending)
        plain = [at for at, each in enumerate(self._pending) if not each.space.clauses]
        for at in plain:
            equation = self._pending[at]
            places = (p for p in self._unknowns(equation) if self._can_solve(equation, p))
            if (place := next(places, None)) is None:
                continue
            scale, factors, _ = equation.value.terms[place]
            for other in set(plain) - {at}:
                value = self._pending[other].value
                own = sum(t.coefficient for t in value.terms if t.factors == factors and not t.over)
                reduced = value - equation.value * pointwise(numbers.divide, own, scale)
                self._pending[other] = self._merged(self._root, reduced)
        return any(map(self._is_ready, self._pending))

    def _use_guess(self, line: st.Guess) -> None:
        """Apply a `guess` line of the `pack` block: make the totals that it names guessed symbols.

        A line that names no variable stands for all helper columns.
        """
        steps = self._constants.loop(line.loop, self._root)
        space, picks = cast(SymbolicSpace, steps.space), steps.few_steps()
        if not space.size:
            return
        is_whole = not line.variables or not all(node.children() for node in line.variables)
        if is_whole and picks is None:
            raise NotShown(f"the guess at line {line.span.line} has a loop, and no subscript")
        written = line.low, line.high
        ends = [self._constants.whole(end, space, "a bound") if end else None for end in written]
        helpers = [block for block in self._columns.blocks if block.role != "source"]
        for pick in picks if picks is not None else [lambda value: value]:
            own_ends = [None if end is None else pick(end) for end in ends]
            for node in cast(tuple[sx.Variable, ...], line.variables):
                if node.indices:
                    column = pick(self._constants.element(node, space))
                    self._guess_one(self._root if picks is not None else space, column, own_ends)
                elif node.name in self._columns.ranges:
                    self._guess_all(self._columns.ranges[node.name][0], own_ends)
            if not line.variables:
                for block in helpers:
                    self._guess_all(block, own_ends)

    def _guess_all(self, block: ColumnBlock, ends: "list[Num | None]") -> None:
        """For each column of `block`, make its total over all bins a guess, unless it is known.

        `ends` is the lowest and the highest value to try, with None for the widest that can occur.
        """
        if (elements := self._columns.elements(block)) is not None:
            parts = [FamilyPart(column, self._root) for column in elements]
        elif block not in self._open.families():
            parts = [FamilyPart(block.columns, cast(SymbolicSpace, block.space))]
        else:
            known = (total for total in self.totals if stem(total.column) == stem(block.columns))
            parts = [
                *(FamilyPart(each.column, each.space) for each in known),
                *self._open.parts(block),
            ]
        for column, space in parts:
            self._guess_one(space, column, ends)

    def _guess_one(self, space: SymbolicSpace, column: Num, ends: "list[Num | None]") -> None:
        """Make a column's total over all bins a guessed symbol, and solve for those that follow.

        `ends` is the lowest and the highest value to try, with None for the widest that can occur.
        A total that follows from the others is not guessed, but must keep to the range.
        """
        least, most = self._columns.lower(column), self._columns.upper(column)
        low = self.bins * least if ends[0] is None else ends[0]
        high = self.bins * most if ends[1] is None else ends[1]
        total = self._as_totals(Poly.column(column))
        if column not in self._open:
            if ends != [None, None]:
                self.ranges.append((space, total, low, high))
            return
        symbol = space.subscripted(f"{GUESS}{len(self.guesses)}")
        equation = TotalsEquation(space, total - Poly.column(symbol))
        read = expression_of(low).free_symbols | expression_of(high).free_symbols
        indices = read & self._columns.known.upper.keys()
        if not self._can_solve(equation, 0) or not indices <= set(space.symbols):
            raise NotShown(f"only a part of `{stem(column)}` is guessed")
        self.guesses.append(SymbolicGuess(space, column, symbol, low, high))
        self._solve(equation, 0)
        self._settle()


def _is_before(earlier: Num, column: Num) -> bool:
    """Whether `earlier` is of the family of `column`, a fixed number of places before it."""
    if stem(earlier) != stem(column):
        return False
    distance = subscripts_of(column)[0] - subscripts_of(earlier)[0]
    return bool(distance.is_Integer and distance > 0)


def multiplicities(
    linear: BlockSystem[SymbolicColumns],
    equality: BlockSystem[SymbolicColumns],
    constants: Constants,
) -> Multiplicities:
    """The totals of a spec's columns. Raises `NotShown` if one is not found.

    Each family gets one formula if that will do, and `encode` has no say in it.
    """
    try:
        whole = Multiplicities(linear, equality, constants, in_runs=False)
    except NotShown:
        return Multiplicities(linear, equality, constants, in_runs=True)
    # In pieces, `encode` may settle a part of a family, and so save guessing it.
    targets = {line.target.name for line in cast(st.Pack, linear.spec.pack).lines(st.Encode)}
    guessed = {stem(each.column) for each in whole.guesses if len(each.space.clauses) == 1}
    if any(total.is_encoded for total in whole.totals) or targets & guessed:
        with suppress(NotShown):
            in_runs = Multiplicities(linear, equality, constants, in_runs=True)
            if any(total.is_encoded for total in (*whole.totals, *in_runs.totals)):
                return in_runs
    return whole
