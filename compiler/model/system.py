"""A linear system at one stage. A family's rows stay together as one block until they are read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, Literal, NamedTuple, TypeVar, cast

from ilpc.compiler.families.listed_space import ListedSpace
from ilpc.compiler.families.num import Num, whole_entries
from ilpc.compiler.families.space import Nest, Space
from ilpc.compiler.model.columns import Columns, Origin
from ilpc.compiler.model.listed_columns import ListedColumns, whole_terms
from ilpc.compiler.model.polynomial import Poly, PolyTerm
from ilpc.dsl.base.meter import paced
from ilpc.dsl.tree.statements import Spec, Statement

Stage = Literal["linear", "equality", "knapsack"]
STAGES: tuple[Stage, ...] = ("linear", "equality", "knapsack")
Formulation = Literal["small", "strong"]
FORMULATIONS: tuple[Formulation, ...] = ("small", "strong")
# The index that tells apart the rows that one instance has for each value.
STEP = "#step"
# The index that tells apart the two rows of a range in a table. It is 0 for any other row.
HALF = "#half"
# By the sign of the slack that makes the row an equation.
SENSES = {1: "<=", -1: ">=", 0: "="}
_DIRECTIONS = {sense: direction for direction, sense in SENSES.items()}
# GLPK gives wrong answers from here up, and HiGHS from 10^9.
TRUSTED_BELOW = 10**6
ColumnsT = TypeVar("ColumnsT", bound=Columns)


class Assumption(NamedTuple):
    """A polynomial that a rule proved to be at most 0, and the way from its instances to a row's.

    The rows of a rule share one polynomial, since it may have a term for each of them.
    """

    at_most_zero: Poly
    nest: Nest

    def restricted(self, part: Nest) -> "Assumption":
        """This inequality, which some rows rely on, for only the rows that `part` selects."""
        return Assumption(self.at_most_zero, self.nest.then(part))


@dataclass(slots=True, eq=False)
class RowBlock:
    """A family of rows: `left sense right` for each instance of `space`.

    The rows of a constraint are labelled `label[indices]suffix`. Rows that define helpers name the
    first of them in `defines`, and take its name. `assumes` lists what the rule proved from other
    rows. Rows that are `of_the_spec` follow from the spec as a whole, and may stand in for the rows
    of several constraints. No column is in a row twice.

    The rows of an LP or MPS file have the file's labels. If their senses differ, `sense` is empty.
    """

    left: Poly
    sense: str
    right: Num
    space: Space
    origin: Origin
    label: str
    suffix: str = ""
    big_m: "Num | None" = None
    defines: "Num | None" = None
    assumes: tuple[Assumption, ...] = ()
    of_the_spec: bool = False
    directions: Num = 0

    @property
    def direction(self) -> Num:
        """The sense of each row as a number: 1 for `<=`, -1 for `>=` and 0 for `=`."""
        return _DIRECTIONS[self.sense] if self.sense else self.directions

    @property
    def numbers(self) -> list[Num]:
        """The right-hand side and every coefficient."""
        return [self.right, *(term.coefficient for term in self.left.terms)]

    def apart(self) -> Iterator["RowBlock"]:
        """Split the block of rows into one block for each statement or line that it comes from.

        The rows of each then have the same terms and sense. A spec's family stays whole, and the
        rows from an LP or MPS file come one by one.
        """
        return (part for _, part in self.origin.by_line(self.space, self, self._single_rows()))

    def _single_rows(self) -> Iterator["RowBlock"]:
        """Each row as a block of its own, without a label."""
        size, single = self.space.size, ListedSpace.single()
        numbers = (whole_entries(each, size) for each in (self.direction, self.right))
        for terms, direction, right in zip(whole_terms(self.left, size), *numbers, strict=True):
            left = Poly(0, [PolyTerm(a, (column,)) for column, a in terms.items()])
            yield RowBlock(left, SENSES[direction], right, single, self.origin, "")

    def halves(self) -> Iterator[Poly]:
        """Yield the rows in the form `p <= 0`: one polynomial p for `<=` or `>=`, two for `=`."""
        for sign in {"<=": (1,), ">=": (-1,), "=": (1, -1)}[self.sense]:
            yield (self.left - self.right) * sign

    def labels_from(self, column_names: Sequence[str]) -> list[str]:
        """The labels of rows that define helper columns, made from those columns' names."""
        assert self.defines is not None
        size = self.space.size
        labels = [column_names[at] + self.suffix for at in whole_entries(self.defines, size)]
        if STEP not in self.space.indices:
            return labels
        return list(map("{}.{}".format, labels, whole_entries(self.space.indices[STEP], size)))


@dataclass(frozen=True, eq=False)
class LinearObjective:
    """An objective with the value `numerator / denominator`. The numerator has no fractions."""

    sense: str
    numerator: Poly
    denominator: Num
    statement: Statement


@dataclass(frozen=True, eq=False)
class BlockSystem(Generic[ColumnsT]):
    """A linear system at one stage: blocks of rows over columns, with numbers or symbols."""

    spec: Spec
    stage: Stage
    columns: ColumnsT
    blocks: Sequence[RowBlock]
    objective: LinearObjective | None
    # The statements that were not linear as written.
    nonlinear: frozenset[Statement]
    # None where both have these rows.
    formulation: Formulation | None
    # What the rules took to be at most 0, since the linear constraints say so.
    known: Sequence["Affine"]


class ModelRow(NamedTuple):
    """One row, with coefficients by column position. It is instance `place` of `block`."""

    label: str
    terms: dict[int, int]
    sense: str
    rhs: int
    block: RowBlock
    place: int

    @property
    def origin(self) -> Origin:
        """The statement and the rule that made this row."""
        return self.block.origin.at(self.block.space, self.place)


class Affine(NamedTuple):
    """An affine function of the columns: coefficients by column position, and a constant."""

    terms: dict[int, int]
    constant: int

    def at(self, values: Sequence[int]) -> int:
        """The function's value where the columns have these values."""
        return self.constant + sum(values[column] * a for column, a in self.terms.items())


@dataclass(frozen=True, eq=False)
class Model(BlockSystem[ListedColumns]):
    """A system with numbers. At the knapsack stage `blocks` holds the digits of the one row."""

    radices: Sequence[int] = field(default=())
    method: str | None = None

    @property
    def row_count(self) -> int:
        return sum(block.space.size for block in self.blocks)

    def labels(self, block: RowBlock) -> list[str]:
        """The label of each row of `block`."""
        if block.defines is None:
            return block.origin.names(block.label, block.space, block.suffix)
        return block.labels_from(self.columns.names)

    def block_rows(self, block: RowBlock) -> Iterator[ModelRow]:
        """The rows of `block`, one by one."""
        size = block.space.size
        parts = self.labels(block), whole_terms(block.left, size), whole_entries(block.right, size)
        rows = zip(*parts, whole_entries(block.direction, size), strict=True)
        for place, (label, terms, rhs, direction) in paced(enumerate(rows)):
            yield ModelRow(label, terms, SENSES[direction], rhs, block, place)

    def rows(self) -> Iterator[ModelRow]:
        """All rows of the model, one by one."""
        for block in self.blocks:
            yield from self.block_rows(block)

    @cached_property
    def goal(self) -> Affine | None:
        """The objective as an affine function with integer coefficients, or None if there is none.

        Divide its value by `goal_denominator` to get that of the spec's objective.
        """
        objective = self.objective
        return affines(objective.numerator, ListedSpace.single())[0] if objective else None

    @property
    def goal_denominator(self) -> int:
        """What `goal` must be divided by to give the objective's value."""
        return cast(int, self.objective.denominator) if self.objective else 1


def affines(linear: Poly, space: Space) -> list[Affine]:
    """The linear polynomial as an `Affine` for each instance of `space`."""
    constants = whole_entries(linear.constant, space.size)
    return list(map(Affine, whole_terms(linear, space.size), constants))
