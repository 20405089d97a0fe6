"""What a lowering rule works with: it asks for bounds, adds helpers and writes rows."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from ilpc.compiler.bounds.domain import non_strict
from ilpc.compiler.bounds.exclusion import Exclusions
from ilpc.compiler.bounds.known import KnownBounds
from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.families.num import Num, Rerun, equal, greatest, least
from ilpc.compiler.families.questions import proved_for_all, proved_or_rerun
from ilpc.compiler.families.space import Nest, Space
from ilpc.compiler.linearize.encodings import Encodings
from ilpc.compiler.linearize.mode import Mode
from ilpc.compiler.model.columns import Bounds, Columns, Definition, Operation, Origin
from ilpc.compiler.model.polynomial import Poly, PolyTerm
from ilpc.compiler.model.system import Assumption, Formulation, RowBlock
from ilpc.compiler.normalize.expressions import NormalForms
from ilpc.dsl.base.errors import InternalFault
from ilpc.dsl.base.meter import tick
from ilpc.dsl.base.source import Span
from ilpc.dsl.tree.statements import Statement
from ilpc.dsl.tree.syntax import Node

T = TypeVar("T")
# How often, on average, the strong rules may start again on an instance of a family.
_MOST_RERUNS = 32
# Each part of a sum costs a pass over all instances, so past this many they are taken one by one.
_MOST_PARTS = 200


class Workshop:
    """What all builders of one spec share: its columns, the finished rows, and shared helpers."""

    def __init__(self, mode: Mode[Any], formulation: Formulation = "small") -> None:
        """Start the state that all builders of one spec share, with no rows or helpers yet.

        `mode` has the spec's constants and columns, as numbers or with symbols.
        """
        self.mode = mode
        self.constants: Constants = mode.constants
        self.columns: Columns = mode.columns
        self.formulation = formulation
        self.normal_forms = NormalForms(mode.constants.limits)
        self.blocks: list[RowBlock] = []
        self.row_count = 0
        self.helpers: dict[Hashable, Sequence[Num]] = {}
        # None until the rows from which exclusions are proved are known.
        self.exclusions: Callable[[Space], Exclusions] | None = None
        self.nonlinear: set[Statement] = set()
        # The terms of each statement that need a guard to be defined.
        self.doubted: dict[Statement, set[Node]] = {}
        # These two serve the strong rules alone.
        self.encodings = Encodings()
        self.known: KnownBounds | None = None
        # Whether the other formulation may have other rows.
        self.has_chosen = False
        # How many spaces were taken one instance at a time, since they kept splitting.
        self.taken_singly = 0

    def savepoint(self) -> Callable[[], None]:
        """Return a function that takes back every row and helper that is added from now on."""
        blocks, row_count = len(self.blocks), self.row_count
        column_blocks, helpers = len(self.columns.blocks), len(self.helpers)
        undo_encodings = self.encodings.savepoint()

        def undo() -> None:
            """Remove the rows, columns, shared helpers and one-hot encodings added since the
            savepoint."""
            undo_encodings()
            del self.blocks[blocks:]
            self.row_count = row_count
            self.columns.truncate(column_blocks)
            while len(self.helpers) > helpers:
                self.helpers.popitem()

        return undo


@dataclass(slots=True)
class Builder:
    """Collects the rows of one constraint, or of one helper's definition, over `space`."""

    shop: Workshop
    statement: Statement
    space: Space
    rows: list[RowBlock] = field(default_factory=list)
    defines: "Num | None" = None
    assumes: tuple[Assumption, ...] = ()
    # Set while the rows define shared helpers, and not the constraint itself.
    is_definition: bool = False

    @property
    def columns(self) -> Columns:
        return self.shop.columns

    @property
    def constants(self) -> Constants:
        return self.shop.constants

    @property
    def span(self) -> Span:
        return self.statement.span

    @property
    def is_strong(self) -> bool:
        """Whether rules should write the strong formulation. It is never used with symbols."""
        return self.shop.formulation == "strong"

    def bounds(self, linear: Poly) -> Bounds:
        """The least and the greatest value of a linear polynomial, by its columns' bounds."""
        return self.shop.columns.bounds(linear)

    def most(self, linear: Poly) -> Num:
        """The greatest value of a linear polynomial, using the linear constraints too."""
        by_bounds, known = self.columns.extreme(linear, upward=True), self.shop.known
        return known.most(linear, self.space.size, by_bounds) if known else by_bounds

    def reach(self, linear: Poly) -> Bounds:
        """The least and the greatest value of a linear polynomial, by its columns' bounds and by
        what the linear constraints are known to imply.

        Unlike with `bounds`, the range of a sum may be wider than the sum of its parts' ranges.
        """
        return (-self.most(-linear), self.most(linear)) if self.shop.known else self.bounds(linear)

    def doubt(self, term: Node) -> None:
        """Record that a term of this statement may be undefined, as `x div y` is at `y = 0`.

        The pass later proves that the term is defined wherever its value matters, or reports an
        error.
        """
        self.shop.doubted.setdefault(self.statement, set()).add(term)

    def each(self, space: Space, work: Callable[["Builder", Nest], T]) -> list[tuple[Nest, T]]:
        """Call `work` once for all instances of `space`, or group by group if they need different
        rows.

        When `work` raises `Rerun`, what it added is removed, its instances are split into groups,
        and it is called again on each group. Returns each final group with the result of `work` on
        it.
        """
        done = []
        pending = [space.itself()] if space.size else []
        reruns_left, taken_singly = _MOST_RERUNS * space.size, self.shop.taken_singly
        while pending:
            tick()
            part = pending.pop()
            undo = self.shop.savepoint()
            try:
                done.append((part, work(Builder(self.shop, self.statement, part.space), part)))
            except Rerun as split:
                if len(split.keys) != part.space.size:
                    raise InternalFault("work on an inner space must go through `each`") from None
                undo()
                reruns_left -= part.space.size
                keys = split.keys
                # In `x[i+1] = T[x[i]]` only the last instance differs, then the last of the rest,
                # and so on. Taking them singly ends that, here and in the spaces around this one.
                if self.is_strong and (reruns_left < 0 or self.shop.taken_singly > taken_singly):
                    self.shop.taken_singly += 1
                    keys = range(part.space.size)
                pending += map(part.then, reversed(part.space.groups(keys)))
        return done

    def summed(self, steps: Nest, work: Callable[["Builder", Nest], Poly]) -> Poly:
        """For each instance, the sum over its `steps` of what `work` gives there."""
        parts = self.each(steps.space, work)
        if self.is_strong and min(len(parts), self.space.size) > _MOST_PARTS:
            raise Rerun(range(self.space.size))
        return Poly.sum(value.summed(steps.then(part)) for part, value in parts)

    def inside(self, part: Nest) -> "Builder":
        """A builder that adds to the same rows, for a part of the instances."""
        defines = None if self.defines is None else part.lift(self.defines)
        assumes = tuple(fact.restricted(part) for fact in self.assumes)
        return self._over(part.space, defines, assumes)

    def at_step(self, indices: dict[str, Num], steps: int) -> "Builder":
        """A builder that adds to the same rows, with a loop's indices set to their values at one
        step.

        `steps` is the number of steps of that loop, which is being unrolled.
        """
        return self._over(self.space.with_indices(indices, steps), self.defines, self.assumes)

    def assuming(self, *at_most_zero: Poly) -> "Builder":
        """A builder that adds to the same rows, and records on each new row that it assumes these
        polynomials to be at most 0."""
        itself = self.space.itself()
        return replace(self, assumes=tuple(Assumption(fact, itself) for fact in at_most_zero))

    def _over(
        self, space: Space, defines: "Num | None", assumes: tuple[Assumption, ...]
    ) -> "Builder":
        """A copy of this builder that adds to the same list of rows, for the instances of `space`.

        `defines` is the helper column that its rows define, if any, and `assumes` is what they
        assume.
        """
        if self.is_definition and defines is None:
            raise InternalFault("a definition must make its first helper for all its instances")
        return replace(self, space=space, defines=defines, assumes=assumes)

    def applied(self, operator: str, *operands: object) -> Poly:
        """Lower the named operator, such as `max`, by its `rows` function. Returns the result as a
        linear polynomial."""
        rows_before, self.shop.has_chosen = len(self.rows), True
        value = self.constants.operators[operator].rows(self, *operands)
        # They would be lost under a sum, or in the objective.
        if len(self.rows) > rows_before:
            raise InternalFault(f"`{operator}` must write its rows inside `builder.shared`")
        return value

    def finish(self, label: str) -> None:
        """Give the collected rows this label, and hand them to the workshop."""
        for number, block in enumerate(self.rows, 1):
            block.label = label
            block.suffix = f".{number}" if len(self.rows) > 1 else ""
        self.shop.blocks += self.rows

    def helper(
        self,
        name: str,
        bounds: Bounds,
        operation: Operation,
        *operands: Poly,
        over: Nest | None = None,
    ) -> Poly:
        """Add a helper column for each instance, and return it as a polynomial.

        Its value is defined as `operation` on the `operands`, across the loop `over` if there is
        one. The rows that the caller writes next must leave it exactly that value.
        """
        needed = len(self.columns) + self.space.size
        self.constants.limits.check("columns", needed, "the model", self.span)
        self.shop.has_chosen = True
        origin, definition = Origin(self.statement, name), Definition(operation, operands, over)
        column = self.columns.add(name, "aux", self.space, bounds, origin, definition)
        if self.is_definition and self.defines is None:
            self.defines = column
        self.columns.blocks[-1].group = self.defines
        return Poly.column(column)

    def shared(
        self, rule: str, operands: Sequence[Poly], define: Callable[..., Sequence[Poly]]
    ) -> list[Poly]:
        """The helper columns that `define(builder, *operands)` makes, cached by `rule` and
        operands.

        So a term that occurs twice gets its helpers and their rows only once.
        """

        def define_all(new: Nest) -> list[tuple[Nest, Sequence[Num]]]:
            """Call `define` for the instances whose operands are not cached yet. Returns each group
            of instances with its helper columns."""

            def define_part(inner: Builder, part: Nest) -> Sequence[Num]:
                """Call `define` for one group of instances, store the rows that it writes, and
                return its helper columns."""
                inner.is_definition = True
                within = new.then(part)
                helpers = define(inner, *(operand.restricted(within) for operand in operands))
                inner.finish("")
                return [helper.terms[0].factors[0] for helper in helpers]

            return [(new.then(part), made) for part, made in self.each(new.space, define_part)]

        made = self.columns.share(self.shop.helpers, rule, operands, self.space, define_all)
        return list(map(Poly.column, made))

    def merged(self, polynomial: Poly) -> Poly:
        """The polynomial with like terms added up, so that its bounds are exact."""
        coefficients: dict[tuple[Num, ...], Num] = {}
        sums = []
        for term in polynomial.terms:
            if term.over:
                sums.append(term)
            elif term.factors in coefficients:
                coefficients[term.factors] += term.coefficient
            else:
                coefficients[term.factors] = term.coefficient
        terms = [PolyTerm(value, factors) for factors, value in coefficients.items() if value != 0]
        merged = Poly(polynomial.constant, terms + sums)
        if sums:
            return self.columns.distinct(merged, self.space) if merged.is_linear else merged
        if self.space.size > 1:
            self.space.separate_or_rerun(
                list({column: 0 for term in terms for column in term.factors})
            )
        return merged

    def row(self, linear: Poly, sense: str, rule: str, off: Poly | None = None) -> None:
        """State `linear sense 0`, wherever `off` is 0. `off` is whole and never negative.

        The big-M is the most by which the row's own bounds let it fail. An inequality that the
        bounds imply is left out. With `<` or `>`, the polynomial must have no fractions.
        """
        if sense in ("<", ">"):
            linear, sense = without_strictness(linear, sense)
        linear = self.merged(linear)
        if off is not None and not off.terms:
            if proved_or_rerun(off.constant > 0):
                return
            off = None if proved_or_rerun(off.constant <= 0) else off
        if sense != "=":
            self._inequality(linear, sense, rule, off)
        elif off is not None:
            self._inequality(linear, "<=", rule, off)
            self._inequality(linear, ">=", rule, off)
        else:
            implied = 0 if linear.terms else equal(linear.constant, 0)
            self._emit(linear, sense, rule, implied, None)

    def _inequality(self, linear: Poly, sense: str, rule: str, off: Poly | None) -> None:
        """State `linear <= 0` or `>= 0`, with the least big-M if there is a guard `off`."""
        sign = 1 if sense == "<=" else -1
        known = self.shop.known
        by_bounds = self.columns.extreme(linear, upward=sign > 0) * sign
        excess = known.most(linear * sign, self.space.size, by_bounds) if known else by_bounds
        implied = excess <= 0
        if off is None or proved_for_all(implied):
            self._emit(linear, sense, rule, implied, None)
        else:
            if known:
                gain = known.gain_where_off(linear * sign, off, self.space.size)
                excess = least(excess, by_bounds - gain)
            big_m = greatest(excess, 0)
            self._emit(self.merged(linear - off * (big_m * sign)), sense, rule, implied, big_m)

    def _emit(self, linear: Poly, sense: str, rule: str, implied: Num, big_m: "Num | None") -> None:
        """Append the row `linear sense 0`, except for the instances in which `implied` says that it
        always holds.

        `rule` and `big_m` are only recorded on the row: the rule that wrote it, and the M that it
        has.
        """
        tick()
        if proved_for_all(implied):
            return
        needed = self.space.unless_proved(implied)
        self.shop.row_count += needed.space.size
        self.constants.limits.check("rows", self.shop.row_count, "the model", self.span)
        if needed.space is not self.space:
            linear = linear.restricted(needed)
        block = RowBlock(
            Poly(0, linear.terms),
            sense,
            -linear.constant,
            needed.space,
            Origin(self.statement, rule),
            label="",
            big_m=None if big_m is None else needed.lift(big_m),
            defines=None if self.defines is None else needed.lift(self.defines),
            assumes=tuple(fact.restricted(needed) for fact in self.assumes),
        )
        self.rows.append(block)


def without_strictness(cleared: Poly, sense: str) -> tuple[Poly, str]:
    """The comparison `cleared sense 0`, with `<=` for `<` and `>=` for `>`."""
    # The polynomial has no fractions, and every column is an integer.
    return non_strict(cleared, sense, whole=True)


def below_zero(cleared: Poly) -> Poly:
    """A polynomial that is at most 0 exactly where this one, which has no fractions, is below 0."""
    return without_strictness(cleared, "<")[0]


def switched(off: Poly | None, literal: Poly) -> Poly:
    """The guard `off + (1 - literal)`: a row under it must hold only where `off` is 0 and the
    literal is true."""
    return literal.complement() if off is None else off + literal.complement()
