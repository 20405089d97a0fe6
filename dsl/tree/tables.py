"""The columns and the linear rows of an LP or MPS file, as plain numbers.

The compiler reads the numbers. Any other reader sees ordinary statements, each of which gets its
syntax tree when it is first asked for.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple, TypeAlias, overload

from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Bound, Exact, Extended, is_finite
from ilpc.dsl.base.source import Span
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx


class Table(Sequence[st.StatementT]):
    """A sequence of statements, one for each name, each made when it is first asked for."""

    def __init__(self, names: list[str], spans: list[Span]) -> None:
        """Hold the name and the place of each statement. The statements are built on demand."""
        self.names = names
        self.spans = spans
        self._made: dict[int, st.StatementT] = {}

    def _make_statement(self, position: int) -> st.StatementT:
        """Build the statement at `position`, with its syntax tree."""
        raise NotImplementedError

    def __len__(self) -> int:
        return len(self.names)

    def __iter__(self) -> Iterator[st.StatementT]:
        return map(self._at, paced(range(len(self))))

    @overload
    def __getitem__(self, position: int) -> st.StatementT: ...
    @overload
    def __getitem__(self, position: slice) -> Sequence[st.StatementT]: ...
    def __getitem__(self, position: int | slice) -> st.StatementT | Sequence[st.StatementT]:
        at = range(len(self))[position]
        return tuple(map(self._at, at)) if isinstance(at, range) else self._at(at)

    def _at(self, position: int) -> st.StatementT:
        """The statement at `position`, which is built on first use and then kept."""
        made = self._made
        return made.get(position) or made.setdefault(position, self._make_statement(position))


@dataclass(frozen=True, eq=False, repr=False)
class Stretch(st.Statement):
    """Consecutive statements of a table, which are compiled as one family."""

    table: Table[Any]
    positions: range


class TableEntry(NamedTuple):
    """One statement of a table, which can be located and compared without its syntax tree."""

    table: Table[Any]
    position: int

    @property
    def span(self) -> Span:
        """Where the file states this entry."""
        return self.table.spans[self.position]


# What a row or a column comes from. The aggregator's come from no line.
SourceLine: TypeAlias = st.Statement | TableEntry | None


def statement_at(line: SourceLine) -> st.Statement | None:
    """The statement that a row or a column comes from, or None if it comes from no `line`.

    For an entry of an LP or MPS file, the statement's syntax tree is built on demand.
    """
    return line.table[line.position] if isinstance(line, TableEntry) else line


class ColumnTable(Table[st.Variables]):
    """The columns of an LP or MPS file with their bounds, as declarations of variables."""

    def __init__(
        self, names: list[str], spans: list[Span], lows: list[Bound], highs: list[Bound]
    ) -> None:
        """Hold the columns of an LP or MPS file: each one's name, place and two bounds."""
        super().__init__(names, spans)
        self.lows = lows
        self.highs = highs

    def _make_statement(self, position: int) -> st.Variables:
        """Build the `var` statement that declares the column at `position`, with its bounds."""
        span = self.spans[position]
        ends = self.lows[position], self.highs[position]
        low, high = (sx.Number(span, end) if is_finite(end) else None for end in ends)
        return st.Variables(span, self.names[position], (), low, high, may_be_unbounded=True)

    @made_once
    def positions(self) -> dict[str, int]:
        """The position of each column, by name."""
        return dict(zip(self.names, range(len(self)), strict=True))


class LinearRow(NamedTuple):
    """The row `low <= terms + constant <= high`, with coefficients by column name.

    Some coefficient is not 0, and some end is finite.
    """

    terms: Mapping[str, Exact]
    constant: Exact
    low: Extended
    high: Extended


class RowTable(Table[st.Constraint]):
    """The constraints of an LP or MPS file. `rows` has None for one that is not linear."""

    def __init__(
        self, labels: list[str], spans: list[Span], rows: list[LinearRow | None],
        formula: Callable[[int], sx.Node],
    ) -> None:  # fmt: skip
        """Hold the constraints of an LP or MPS file: each one's label, place and linear row.

        `rows` has None for a constraint that is not linear. `formula` builds the syntax tree of the
        constraint at a given position.
        """
        super().__init__(labels, spans)
        self.rows = rows
        self._formula = formula

    def _make_statement(self, position: int) -> st.Constraint:
        """Build the labelled constraint at `position`, with its syntax tree."""
        formula = self._formula(position)
        return st.Constraint(formula.span, formula, (), self.names[position])

    def in_stretches(self) -> Iterator[st.Constraint | Stretch]:
        """Yield the constraints in order, with each run of linear rows as one `Stretch`.

        A `Stretch` is a range of positions in this table, which is compiled as one family.
        """
        start = 0
        for is_linear, run in groupby(self.rows, bool):
            positions = range(start, start + len(list(run)))
            if is_linear:
                yield Stretch(self.spans[start], self, positions)
            else:
                yield from map(self._at, paced(positions))
            start = positions.stop


class LinearSum(sx.Add):
    """The linear objective of an LP or MPS file. Its `operands` are made on first use."""

    __slots__ = ("_tree", "row")
    _tree: Callable[[], sx.Node]
    row: LinearRow

    @classmethod
    def from_row(cls, span: Span, row: LinearRow, tree: Callable[[], sx.Node]) -> "LinearSum":
        """The sum with the coefficients of `row`. `tree` builds its syntax tree on demand."""
        node = object.__new__(cls)
        parts = {"span": span, "depth": 4, "has_variables": True, "row": row, "_tree": tree}
        for name, value in parts.items():
            object.__setattr__(node, name, value)
        return node

    def __getattr__(self, name: str) -> tuple[sx.Node, ...]:
        """Build `operands` when it is first read."""
        if name != "operands":
            raise AttributeError(name)
        object.__setattr__(self, name, self._tree().children())
        return self.operands


def linear_goal(statement: st.Statement) -> LinearRow | None:
    """The coefficients of a file's linear objective, or None for any other statement.

    A copy of a `LinearSum` with other operands has no `row`, and so gives None.
    """
    if not isinstance(statement, st.Objective):
        return None
    return getattr(statement.expression, "row", None)


def in_stretches(spec: st.Spec) -> Sequence[st.Constraint | Stretch]:
    """The spec's constraints, with consecutive linear rows of an LP or MPS file grouped together.

    Each group is one `Stretch`, which is compiled as one family. The constraints of any other spec
    are returned as they are.
    """
    if isinstance(spec.constraints, RowTable) and isinstance(spec.declarations, ColumnTable):
        return list(spec.constraints.in_stretches())
    return spec.constraints


def written_declarations(spec: st.Spec) -> Sequence[st.Statement]:
    """The spec's declarations, or none if it was read from an LP or MPS file."""
    return () if isinstance(spec.declarations, ColumnTable) else spec.declarations


def rows_as_read(spec: st.Spec) -> Iterator[dict[int, Exact]] | None:
    """The coefficients by column of each row of an LP or MPS file, or None for any other spec.

    A row that is not linear has no coefficients.
    """
    columns, stated = spec.declarations, spec.constraints
    if not (isinstance(columns, ColumnTable) and isinstance(stated, RowTable)):
        return None
    by_name = (row.terms if row else {} for row in stated.rows)
    return ({columns.positions[name]: a for name, a in terms.items()} for terms in by_name)
