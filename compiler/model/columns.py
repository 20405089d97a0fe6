"""The columns of a model, in blocks: one block for each declared array or family of helpers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any, Literal, NamedTuple, Self, TypeVar, cast

from ilpc.compiler.families.listed_space import ListedSpace
from ilpc.compiler.families.num import Num, greatest, least
from ilpc.compiler.families.questions import Proof, proved_for_all
from ilpc.compiler.families.space import Array, Nest, Space
from ilpc.compiler.model.names import AS_IN_A_SPEC, NameStyle, subscripted
from ilpc.compiler.model.polynomial import Poly
from ilpc.dsl.tree.statements import Constraint, Let, Parameter, Statement
from ilpc.dsl.tree.syntax import Node, index_names
from ilpc.dsl.tree.tables import SourceLine

T = TypeVar("T")
Role = Literal["source", "aux", "slack", "bound"]
Operation = Literal[
    "value", "product", "all", "if", "div", "mod", "bit", "element", "max",
    "raised", "block", "largest", "pick", "chain",
]  # fmt: skip
Bounds = tuple[Num, Num]
# The helper columns made so far, by their rule and operands.
Helpers = dict[Hashable, Sequence[Num]]
# Makes the helper columns of some instances, and returns them part by part.
Definer = Callable[[Nest], list[tuple[Nest, Sequence[Num]]]]
# The index that gives each instance of a `Stretch` its position in the table.
ENTRY = "#entry"


class Origin(NamedTuple):
    """The statement and the rule that made a block. It gives each instance's name and line.

    All instances come from the one statement, and their indices tell them apart. `TableOrigin`
    answers the same questions for an LP or MPS file. The aggregator's blocks have no statement.
    """

    statement: Statement | None
    rule: str

    def at(self, space: Space, place: int) -> "Origin":
        """The statement and the rule that made row or column number `place` of a block.

        Here that is this origin itself. `TableOrigin` has another for each entry of an LP or MPS
        file.
        """
        return self

    def by_line(self, space: Space, whole: T, each: Iterable[T]) -> Iterable[tuple[SourceLine, T]]:
        """Attribute a block's data to the source lines it comes from, as (line, data) pairs.

        `whole` is the data of the whole block of rows or columns, and `each` has that of each
        instance. A spec's block comes from one statement, so the result is `[(statement, whole)]`,
        and `each` is never read.
        """
        return [(self.statement, whole)]

    def stems(self, name: str, space: Space) -> list[str]:
        """The names, without indices, that a block of rows or columns uses: here just `[name]`.

        `TableOrigin` overrides this, since each entry of an LP or MPS file has a name of its own.
        """
        return [name]

    def names(
        self, name: str, space: Space, suffix: str = "", style: NameStyle = AS_IN_A_SPEC
    ) -> list[str]:
        """The full name of each instance of a block called `name`: `name[i,j]suffix`."""
        return subscripted(name, space, suffix, style)

    def elements(self, name: str, space: Space) -> Iterator[tuple[str, tuple[int, ...]]]:
        """Yield `(name, index values)` for each instance: `("x", (1, 2))` for `x[1,2]`."""
        return zip(repeat(name), cast(ListedSpace, space).tuples(space.indices.values()))

    def constraint_labels(self, space: Space) -> list[str] | None:
        """For each row of a block, the label of its source constraint, such as `cap[3]`.

        None if the block does not come from a constraint.
        """
        if not isinstance(self.statement, Constraint):
            return None
        # The rows of a `forall` have its indices after the constraint's.
        own = list(space.indices)[: len(index_names(self.statement.loop))]
        return subscripted(self.statement.label, cast(ListedSpace, space).with_only(own))


class Definition(NamedTuple):
    """How an added column's value follows from those of the columns before it.

    | operation | operands | value |
    | --- | --- | --- |
    | `value` | a | a |
    | `product` | a, b | a * b |
    | `all` | a, ... | 1 if every operand is at most 0, else 0 |
    | `if` | c, a, b | a if c is 1, else b |
    | `div`, `mod` | a, b | as in Python; b is positive |
    | `bit` | a, k | bit k of a |
    | `element` | k, a0, a1, ... | ak |
    | `max` | a, b, ... | the greatest |
    | `raised` | c, a, k | c to the power of the k lowest bits of a |
    | `block` | z, c, a, k | the run of 2^k digits of z, in base c, that holds digit a |
    | `largest` | a, e, i, k | the greatest of a, and of e at each step of `over` with i < k |
    | `pick` | k, e | e at step k of `over`, counted from 0 |
    | `chain` | a, ... | the rows say how, from these and nothing else |

    The last five occur only with symbols.
    """

    operation: Operation
    operands: tuple[Poly, ...]
    over: Nest | None = None


@dataclass(slots=True, eq=False)
class ColumnBlock:
    """A family of columns, with one for each instance of `space`.

    A source column is named `name[indices]`, an added one `name#number`. `group` is the first of
    the helpers that the same rows define.
    """

    name: str
    role: Role
    space: Space
    origin: Origin
    definition: Definition | None = None
    columns: Num = 0
    number: int = 1
    group: "Num | None" = None


@dataclass(eq=False)
class Columns(ABC):
    """All columns of a system. A column is a `Num`: its position, or a subscripted symbol."""

    blocks: list[ColumnBlock] = field(default_factory=list)

    @abstractmethod
    def __len__(self) -> int:
        """The number of columns, or with symbolic parameters the number of their families."""

    @abstractmethod
    def root(self) -> Space:
        """The space of a statement with no `for`."""

    def add(
        self,
        name: str,
        role: Role,
        space: Space,
        bounds: Bounds,
        origin: Origin,
        definition: Definition | None = None,
    ) -> Num:
        """Add a block with a column for each instance of `space`, and return those columns."""
        block = ColumnBlock(name, role, space, origin, definition)
        self._allocate(block, bounds)
        self.blocks.append(block)
        return block.columns

    @abstractmethod
    def _allocate(self, block: ColumnBlock, bounds: Bounds) -> None:
        """Set the `columns` and the `number` of a new block, and record its bounds."""

    @abstractmethod
    def truncate(self, blocks: int) -> None:
        """Remove every block of columns after the first `blocks`."""

    @abstractmethod
    def lower(self, column: Num) -> Num:
        """The lower bound of `column`, in each instance."""

    @abstractmethod
    def upper(self, column: Num) -> Num:
        """The upper bound of `column`, in each instance."""

    @abstractmethod
    def shifted(self) -> Self:
        """A copy in which each column's range `low..high` has become `0..high - low`."""

    @abstractmethod
    def is_source(self, column: Num) -> bool:
        """Whether `column` is one of the spec's own variables in every instance, and no helper."""

    @abstractmethod
    def precedes_or_rerun(self, first: Num, second: Num) -> Proof:
        """Whether `first` comes before `second` in a fixed order on columns.

        Where the instances disagree, the family may be split and compiled again.
        """

    @abstractmethod
    def distinct(self, linear: Poly, space: Space) -> Poly:
        """The same polynomial, with the terms of its sums merged where they share a column."""

    @abstractmethod
    def share(
        self, known: Helpers, rule: str, operands: Sequence[Poly], space: Space, define: Definer
    ) -> Sequence[Num]:
        """The helper columns of `rule` for these operands, made only once for equal operands.

        They are looked up in the cache `known`. `define` is called with the instances that are not
        there, and returns pairs of a group of those instances and its new helpers.
        """

    @abstractmethod
    def plain_terms(
        self, linear: Poly, space: Space, asking: Space
    ) -> Iterable[tuple[Mapping[Any, int], int]]:
        """Each instance of `linear` in plain integers, as (coefficients by column, constant).

        `space` has the instances, and `asking` is the space in which the caller will use them. With
        symbols, there are none unless all numbers are plain and the loop of `asking` starts with
        that of `space`.
        """

    @abstractmethod
    def constant(
        self, declaration: Let | Parameter, space: Space, value: Callable[[Node], Num]
    ) -> Array:
        """Declare a parameter or a let, and return the array of its values over `space`.

        `value` is the callback that evaluates an expression of the declaration.
        """

    @abstractmethod
    def assume(self, assertion: Num, space: Space) -> None:
        """Record an assertion on the parameters, such as `n >= 1`, for symbolic proofs."""

    def bounds(self, linear: Poly) -> Bounds:
        """The least and the greatest value of `linear` that the bounds of its columns allow."""
        return self.extreme(linear, upward=False), self.extreme(linear, upward=True)

    def shift_of(self, linear: Poly) -> Num:
        """The sum of the terms of `linear` with every column at its lower bound."""
        total: Num = 0
        for coefficient, (column,), over in linear.terms:
            moved = coefficient * self.lower(column)
            total += over.fold("sum", moved) if over else moved
        return total

    def extreme(self, linear: Poly, upward: bool) -> Num:
        """The greatest (if `upward`) or least value of `linear` within its columns' bounds."""
        toward, away = (self.upper, self.lower) if upward else (self.lower, self.upper)
        total = linear.constant
        for coefficient, (column,), over in linear.terms:
            if type(coefficient) is int:
                end = coefficient * (toward(column) if coefficient > 0 else away(column))
            elif proved_for_all(coefficient >= 0):
                end = coefficient * toward(column)
            elif proved_for_all(coefficient <= 0):
                end = coefficient * away(column)
            else:
                pick = greatest if upward else least
                end = pick(coefficient * toward(column), coefficient * away(column))
            total += over.fold("sum", end) if over else end
        return total
