"""Works out each column's total over the bins from a `pack` block, as an affine function of the
guesses."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from ilpc.compiler.model.solution_maps import recipes
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base import numbers
from ilpc.dsl.base.elimination import Elimination
from ilpc.dsl.base.errors import Diagnostic, IlpcError, counted, error
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import is_finite, known_whole
from ilpc.dsl.base.source import Span
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.engine.evaluation import Ground
from ilpc.engine.narrowing import range_of
from ilpc.engine.terms import GroundTerm, combination, variable
from ilpc.reductions.encode_lines import EncodeLines
from ilpc.reductions.listing import Listing
from ilpc.reductions.settled_totals import EmptyBin, SettledTotals
from ilpc.reductions.wording import first_few


class NoFamily(IlpcError):
    """The error for a `pack` block that can be read, but gives no family of instances."""


class NoInstance(NoFamily):
    """The error for totals that no whole numbers meet. A reduction may say no in this way."""


def no_instance_message(reason: Diagnostic) -> str:
    """The words "there is no instance, as …", with the reason and its place."""
    where = f" ({reason.span.place})" if reason.span else ""
    return f"there is no instance, as {reason.message}{where}"


class Guess(NamedTuple):
    """A variable whose total is guessed, from `lower` to `upper`."""

    name: str
    lower: int
    upper: int


class Totals:
    """Each column's total over all bins, solved from a `pack` block as a term over the guesses.

    `counts` has a term for each column of the knapsack stage, over the positions of `guesses`.
    `linear_totals` has the same for the linear stage, whose columns are not shifted. A guess must
    leave none of `conditions` negative. `uses` has each `each` line, with its columns and its
    count.
    """

    def __init__(self, pipeline: Pipeline) -> None:
        """Solve the `pack` block for each column's total over all bins, as a term over the guesses.

        Raises `NoFamily` if the totals are undetermined or contradictory.
        """
        spec = pipeline.spec
        assert spec.pack
        self.pipeline, self.pack = pipeline, spec.pack
        for statement in (spec.pack, *spec.pack.body):
            pipeline.admit(statement)
        self.ground = Ground(spec, pipeline.limits)
        self.linear = pipeline.linear.model
        self.bins = self.ground.whole(spec.pack.bins, {})
        if self.bins < 1:
            raise NoFamily(Diagnostic("there must be at least one bin", spec.pack.bins.span))
        self.guesses: list[Guess] = []
        self.listing = Listing(pipeline, self.ground, self.bins)
        self.encode_lines = EncodeLines(pipeline, self.ground)
        self.uses: list[tuple[st.Each, list[int], int]] = []
        # A key is a column, -1 - k for the k-th guess, or None for the constant. The order of the
        # terms is the one in which a count is printed.
        self._system: Elimination[int | None] = Elimination(keep_order=True)
        # Totals that follow from earlier guesses, each with the range that it was to be guessed in.
        self._ranged: list[tuple[int, int, int, Span]] = []
        for equation, origin, span in paced(self._equations()):
            self._add_equation(equation, origin, span)
        self.linear_totals = self._solved_totals()
        self.conditions = list(self._apply_ranges())
        self.counts = self._knapsack_counts(self.linear_totals)

    def _equations(self) -> Iterator[tuple[GroundTerm, str, Span]]:
        """Yield each equation on the totals as a term that is 0, with its origin and place.

        Those of the `total`, `encode` and `guess` lines come last.
        """
        columns, whole_block = self.linear.columns, self.pack.span
        for column, (low, high) in enumerate(zip(columns.lowers, columns.uppers, strict=True)):
            if low == high and is_finite(low):
                yield GroundTerm(-low * self.bins, {column: 1}), "a fixed variable", whole_block
        for use in self.pack.lines(st.Each):
            for equation in self._equations_of_each(use):
                yield equation, "this line", use.span
        for row in self.linear.rows():
            if row.sense == "=":
                assert row.block.origin.statement
                equation = GroundTerm(-row.rhs * self.bins, row.terms)
                yield equation, f"the row {row.label}", row.block.origin.statement.span
        for total in self.pack.lines(st.Total):
            for each in self.ground.instances(total, ""):
                yield _as_equation(each.formula, total), "this total", total.span
        yield from self._equations_of_encode()
        for guess in self.pack.lines(st.Guess):
            for equation in self._equations_of_guess(guess):
                yield equation, "this guess", guess.span

    def _equations_of_encode(self) -> Iterator[tuple[GroundTerm, str, Span]]:
        """Yield each equation that the `encode` lines settle, with its origin and place.

        All of them count, even where the totals are known already. The author may rely on any, and
        at some values a contradiction is the only thing that says no.
        """
        if not self.encode_lines.lines:
            return
        covered = [chosen for _, chosen, _ in self.uses]
        try:
            settled = SettledTotals(self.encode_lines, covered).totals()
        except EmptyBin as reason:
            raise NoInstance(Diagnostic(str(reason), self.pack.span)) from None
        for column, total in settled.items():
            origin = f"the total that `encode` gives `{self.linear.columns.names[column]}`"
            yield GroundTerm(-total, {column: 1}), origin, self.pack.span

    def _equations_of_guess(self, line: st.Guess) -> Iterator[GroundTerm]:
        """Record the guesses of a `guess` line, and yield `total − guess` for each.

        A total that follows from the earlier equations is not guessed if it belongs to an array or
        a helper. Nor is it if the block names a source, since at some values any total may follow.
        """
        columns = self.linear.columns
        helpers = range(columns.source_count, len(columns))
        open_helpers = (column for column in helpers if column not in self._system.pivot_rows)
        for at in self.ground.steps(line.loop, {}):
            for node in line.variables or [None]:
                own = self.ground.named_columns([node], at) if node else open_helpers
                is_array = isinstance(node, sx.Variable) and (
                    bool(line.loop) if node.indices else () not in self.ground.arrays[node.name]
                )
                for column in own:
                    widest = self.bins * columns.lowers[column], self.bins * columns.uppers[column]
                    low, high = (
                        self.ground.whole(end, at) if end else known_whole(default)
                        for end, default in zip((line.low, line.high), widest, strict=True)
                    )
                    may_follow = is_array or self.pack.source
                    if may_follow and max(self._total_so_far(column).variables, default=-1) < 0:
                        self._ranged.append((column, low, high, line.span))
                    else:
                        self.guesses.append(Guess(columns.names[column], low, high))
                        yield GroundTerm(0, {column: 1, -len(self.guesses): -1})

    def _apply_ranges(self) -> Iterator[GroundTerm]:
        """Enforce the `guess` ranges of totals that turned out to follow from other guesses.

        A total over one guess narrows that guess. For a total over several, a term is yielded that
        must not be negative.
        """
        columns, guesses = self.linear.columns, self.guesses
        for column, low, high, span in self._ranged:
            total, bins = self.linear_totals[column], self.bins
            rooms = [combination([(1, total)], -low)] if low > bins * columns.lowers[column] else []
            if high < bins * columns.uppers[column]:
                rooms.append(combination([(-1, total)], high))
            for room in rooms:
                least, most = range_of(room, [g.lower for g in guesses], [g.upper for g in guesses])
                if most < 0:
                    message = f"the total of `{columns.names[column]}` cannot lie in this range"
                    raise NoInstance(Diagnostic(message, span))
                if least < 0 and len(room.variables) > 1:
                    yield room
                elif least < 0:
                    ((at, scale),) = room.variables.items()
                    reach, own = known_whole(room.constant) // abs(known_whole(scale)), guesses[at]
                    narrowed = (-reach, own.upper) if scale > 0 else (own.lower, reach)
                    guesses[at] = Guess(own.name, *narrowed)

    def _equations_of_each(self, line: st.Each) -> Iterator[GroundTerm]:
        """Yield the equations on totals that an `each` line gives, as terms that must be 0.

        The line says that each value of its variables fills `times` bins. So a column that those
        variables determine totals `times` times the sum of its values. Raises `NoFamily` if the
        number of bins does not match.
        """
        chosen = list(self.ground.named_columns(line.variables, {}))
        times = self.ground.whole(line.times, {})
        groups = self.listing.grouped(chosen, line.span)
        if len(groups) * times != self.bins:
            found = f"{counted(len(groups), 'value')} used {numbers.brief(times)} times each"
            message = f"{found} do not make {numbers.brief(self.bins)} bins"
            # A value that no solution has can be the reduction's way of saying no.
            kind = NoInstance if 0 <= len(groups) * times < self.bins and times else NoFamily
            raise kind(Diagnostic(message, line.span))
        self.uses.append((line, chosen, times))
        sums = dict.fromkeys(range(len(self.linear.columns)), 0)
        extended = self.pipeline.extend_each(chain.from_iterable(groups), "linear")
        for group in groups:
            first, *rest = islice(extended, len(group))
            sums = {
                column: total + first[column]
                for column, total in sums.items()
                if all(other[column] == first[column] for other in rest)
            }
        yield from (GroundTerm(-times * total, {column: 1}) for column, total in sums.items())

    def _add_equation(self, equation: GroundTerm, origin: str, span: Span) -> None:
        """Solve `equation = 0` for one more column's total.

        If no unsolved column is left in the equation, it must follow from the earlier ones.
        """
        terms = [*equation.variables.items(), (None, equation.constant)]
        number = self._system.add_row(dict(terms))
        row = self._system.rows[number]
        if columns := [key for key in row if key is not None and key >= 0]:
            # A pivot of ±1 keeps the totals whole.
            self._system.pivot(number, max(columns, key=lambda c: (row[c] in (1, -1), c)))
        elif row.keys() - {None}:
            message = f"the total of `{self.guesses[-1].name}` follows from the others"
            raise NoFamily(Diagnostic(message, span, "do not guess it"))
        elif row.get(None):
            message = f"{origin} contradicts what else is known of the totals"
            raise NoInstance(Diagnostic(message, span))

    def _total_so_far(self, column: int) -> GroundTerm:
        """The total of `column` as a term over the guesses and the columns not solved for yet."""
        if (row := self._system.pivot_rows.get(column)) is None:
            return variable(column)
        scale = numbers.divide(-1, row[column])
        others = {key: scale * a for key, a in row.items() if key is not None and key != column}
        return GroundTerm(scale * row.get(None, 0), others)

    def _solved_totals(self) -> list[GroundTerm]:
        """Each linear column's total over the guesses. Raises if one is open or not whole."""
        names, source_count = self.linear.columns.names, self.linear.columns.source_count
        totals = list(map(self._total_so_far, range(len(names))))
        unknown = [c for c, total in enumerate(totals) if max(total.variables, default=-1) >= 0]
        if unknown:
            message = "undetermined totals: " + first_few([f"`{names[c]}`" for c in unknown], 8)
            fix, notes = "add a `total`, `guess` or `each` line", []
            if unknown[0] >= source_count:
                if origin := self.linear.columns.block_of(unknown[0])[0].origin.statement:
                    notes.append(f"`{names[unknown[0]]}` is a helper for {origin.span.place}")
                fix = "add `guess helpers` as the last guess"
            raise NoFamily(Diagnostic(message, self.pack.span, fix, tuple(notes)))
        for name, total in zip(names, totals, strict=True):
            if any(part.denominator != 1 for part in (total.constant, *total.variables.values())):
                fix = f"guess `{name}` in place of another variable"
                if name not in names[:source_count]:
                    fix = "guess fewer variables by name, and leave the rest to `guess helpers`"
                if total.is_constant:
                    message = f"the total of `{name}` is {numbers.brief(total.constant)}, not whole"
                    raise NoInstance(Diagnostic(message, self.pack.span))
                message = f"the total of `{name}` is not always whole"
                raise NoFamily(Diagnostic(message, self.pack.span, fix))
        return [
            GroundTerm(
                numbers.fast(t.constant), {-1 - k: numbers.fast(a) for k, a in t.variables.items()}
            )
            for t in totals
        ]

    def _knapsack_counts(self, totals: list[GroundTerm]) -> list[GroundTerm]:
        """Each knapsack column's count, from the totals of the linear stage.

        Slacks and the aggregator's columns are affine in the others, so their totals are too.
        """
        model = self.pipeline.knapsack.model
        offsets = zip(totals, model.columns.offsets, strict=False)
        counts = [combination([(1, total)], -self.bins * offset) for total, offset in offsets]
        for _, (value,) in recipes(model.columns, len(counts)):
            parts = [(scale, counts[column]) for column, scale in value.terms.items()]
            counts.append(combination(parts, self.bins * value.constant))
        return counts


def _as_equation(formula: GroundTerm, line: st.Total) -> GroundTerm:
    """The linear term that a `total` line's formula sets to 0. Any other formula is an error."""
    match formula.only_operation:
        case ("compare", (difference,), "=") if not difference.operations:
            return difference
    if formula.is_constant:
        return GroundTerm(1 - formula.constant)
    raise error("a total is a linear equation", line.span, "write it as `total x = 5`")
