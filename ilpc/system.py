"""One stage of a compiled spec, by name and in plain Python integers."""

import os
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from ilpc.compiler.aggregate.expanded_row import as_written, capacity_bits
from ilpc.compiler.model.system import Model
from ilpc.dsl.base.files import FilesRead
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.numbers import Bound, is_finite
from ilpc.formats.common.format import Options
from ilpc.formats.common.summary import summary
from ilpc.formats.write import DEFAULT, format_of, set_flags, write
from ilpc.output import write_atomically

_MOST_ROWS_IN_A_NOTEBOOK = 200


@dataclass(frozen=True)
class Variable:
    """A column of a stage. Its value in the spec is the column's plus `offset`.

    A missing bound is None.
    """

    name: str
    role: str
    lower: int | None
    upper: int | None
    offset: int


@dataclass(frozen=True)
class Row:
    """A row of a stage, which `rule` made for the statement on `line`.

    A digit of a knapsack row has a `radix`.
    """

    label: str
    terms: dict[str, int]
    sense: str
    rhs: int
    rule: str
    line: int | None
    radix: int | None = None


@dataclass(frozen=True)
class Objective:
    """A linear objective: minimize or maximize `constant` plus `terms`, by column name."""

    sense: str
    terms: dict[str, Fraction]
    constant: Fraction


class Matrices(NamedTuple):
    """A·x = b with 0 ≤ x ≤ u. At the linear stage, see each row's sense and each lower bound."""

    A: Any
    b: Any
    u: Any


class System:
    """One stage of a compiled spec: its columns, rows and objective, which it can also write."""

    def __init__(self, model: Model, limits: Limits, files: FilesRead | None = None) -> None:
        """Wrap the `model` of one compiled stage for the public API.

        `files` are the input files that were read, which `write` must not overwrite.
        """
        self._files = files or FilesRead()
        self._model = model
        self._limits = limits
        self.stage = model.stage
        self.formulation = model.formulation

    @cached_property
    def variables(self) -> list[Variable]:
        """All columns of this stage in order, each with its name, role, bounds and offset."""
        columns = self._model.columns
        roles = [block.role for block in columns.blocks for _ in range(block.space.size)]
        ends = (map(_int_or_none, side) for side in (columns.lowers, columns.uppers))
        return list(map(Variable, columns.names, roles, *ends, map(int, columns.offsets)))

    @cached_property
    def rows(self) -> list[Row]:
        """The rows of this stage. The knapsack stage's one row is expanded on first use."""
        return self._rows_of(as_written(self._model, False, self._limits))

    @cached_property
    def digits(self) -> list[Row]:
        """At the knapsack stage, the equations whose weighted sum is the row."""
        if self.stage != "knapsack":
            return []
        radices = [*map(int, self._model.radices), None]
        digits = zip(self._rows_of(self._model), radices, strict=True)
        return [replace(digit, radix=radix) for digit, radix in digits]

    @property
    def capacity_bits(self) -> int | None:
        """The number of bits of the knapsack row's right-hand side, or None at another stage.

        It is found without expanding the row.
        """
        return capacity_bits(self._model) if self.stage == "knapsack" else None

    @cached_property
    def objective(self) -> Objective | None:
        """The objective's sense, terms by column name and constant, or None if there is none."""
        model = self._model
        if not model.objective or not model.goal:
            return None
        above, below = self._by_column_name(model.goal.terms), int(model.goal_denominator)
        terms = {name: Fraction(a, below) for name, a in above.items()}
        return Objective(model.objective.sense, terms, Fraction(int(model.goal.constant), below))

    def matrices(self) -> Matrices:
        """The coefficient matrix A, right-hand sides b and upper bounds u, as dense integer lists.

        The columns are in the order of `variables`. A missing upper bound is None.
        """
        size = len(self.variables) * len(self.rows)
        self._limits.check("steps", size, "the dense matrix", None, "use `rows`, or ")
        table = [[row.terms.get(each.name, 0) for each in self.variables] for row in self.rows]
        return Matrices(table, [row.rhs for row in self.rows], [v.upper for v in self.variables])

    def sympy_matrices(self) -> Matrices:
        """The coefficient matrix A, right-hand sides b and upper bounds u, as SymPy matrices.

        A missing bound is `oo`.
        """
        import sympy

        table, rhs, uppers = self.matrices()
        ends = [sympy.oo if upper is None else upper for upper in uppers]
        entries = [entry for row in table for entry in row]
        columns = (sympy.Matrix(len(values), 1, values) for values in (rhs, ends))
        return Matrices(sympy.Matrix(len(rhs), len(ends), entries), *columns)

    def render(
        self,
        format: str = DEFAULT,
        *,
        factored: bool = False,
        document: bool = False,
        **flags: bool,
    ) -> str:
        """This stage as text in `format`, such as `lp`, as `ilpc compile --format` writes it.

        The writer's warnings become Python warnings.
        """
        return "".join(self._pieces(format, factored, document=document, **flags))

    def write(
        self,
        path: str | os.PathLike[str],
        format: str | None = None,
        *,
        factored: bool = False,
        document: bool = False,
        **flags: bool,
    ) -> None:
        """Write this stage to `path`, by default in the format that its extension stands for."""
        format = format or format_of(os.fspath(path)) or DEFAULT
        with self._files.guarded():
            write_atomically(path, self._pieces(format, factored, document=document, **flags))

    def __repr__(self) -> str:
        return f"<{summary(self._model)}>"

    def _repr_latex_(self) -> str | None:
        """This stage as LaTeX for a notebook, or None if it has too many rows."""
        from ilpc.formats.latex.model import for_notebook

        is_short = self._model.row_count <= _MOST_ROWS_IN_A_NOTEBOOK
        return for_notebook(self._model) if is_short else None

    def _pieces(self, format: str, factored: bool, **flags: bool) -> Iterator[str]:
        """The text of this stage in `format`, piece by piece."""
        options = Options(factored, False, set_flags(**flags), self._limits, as_a_python_warning)
        return write(self._model, format, options)

    def _by_column_name(self, terms: Mapping[int, int]) -> dict[str, int]:
        """The terms keyed by their columns' names, with plain integers as coefficients."""
        names = self._model.columns.names
        return {names[column]: int(coefficient) for column, coefficient in terms.items()}

    def _rows_of(self, model: Model) -> list[Row]:
        """The model's rows as public `Row`s."""
        rows = []
        for row in model.rows():
            statement, rule = row.origin
            line = statement.span.line if statement else None
            terms = self._by_column_name(row.terms)
            rows.append(Row(row.label, terms, row.sense, int(row.rhs), rule, line))
        return rows


def as_a_python_warning(diagnostic: object) -> None:
    """Issue a diagnostic through Python's `warnings`."""
    warnings.warn(str(diagnostic), stacklevel=2)


def _int_or_none(end: Bound) -> int | None:
    """A bound as a plain integer, or None if it is infinite."""
    return int(end) if is_finite(end) else None
