"""Finds the continuous columns that are whole in every solution.

A column is whole if an equation gives it as a whole combination of whole columns. The equation may
be a row, two inequalities that meet, or a combination of such, and it may differ with the values
of a few binaries. Whatever is not proved so stays continuous.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain, product
from typing import TypeAlias

from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact, divide, is_finite, is_whole
from ilpc.formats.read.imported.equations import Equation, consequences, eliminated
from ilpc.formats.read.imported.parts import (
    ColumnsByName,
    Expression,
    GeneralConstraint,
    ImportedColumn,
    ImportedRow,
    OrderedSet,
    Restriction,
)

_Rule: TypeAlias = Equation | GeneralConstraint
_MOST_BINARIES_SPLIT_ON = 8
_LONGEST_ROW_SPLIT = 20


def continuous_columns(columns: ColumnsByName, restrictions: Sequence[Restriction]) -> list[str]:
    """The names of the columns that are neither declared integer nor provably forced to be."""
    undeclared = [name for name, column in columns.items() if not _is_plainly_whole(column)]
    if not undeclared:
        return []
    proof = _Proof(columns, restrictions, set(undeclared))
    rows = [row for row in proof.rows if not proof.unproved.isdisjoint(row.mentioned())]
    equations = consequences(rows, columns, undeclared, {}).equations
    functions = [each for each in restrictions if isinstance(each, GeneralConstraint)]
    proof.add_rules([*equations, *functions])
    if proof.unproved:
        proof.add_rules(eliminated(equations, set(undeclared)))
    proof.split_cases([name for name in undeclared if name in proof.unproved])
    return [name for name in undeclared if name in proof.unproved]


def _is_plainly_whole(column: ImportedColumn) -> bool:
    """Whether the column is declared integer, or fixed to an integer by its bounds."""
    low = column.low
    return column.is_integer or (low == column.high and is_finite(low) and is_whole(low))


class _Proof:
    """Proves columns whole, one after another. `unproved` holds those that are left.

    Each rule is an equation or a general constraint, kept with the unproved columns that it waits
    for.
    """

    def __init__(
        self, columns: ColumnsByName, restrictions: Sequence[Restriction], unproved: set[str]
    ) -> None:
        """Start a proof that the `unproved` columns, though not declared integer, must be integers.

        No equation is known yet. It notes which columns share an SOS1 set.
        """
        self.columns = columns
        self.unproved = unproved
        self.rows = [each for each in restrictions if isinstance(each, ImportedRow)]
        self.rules_of: dict[str, list[tuple[_Rule, set[str]]]] = defaultdict(list)
        self.rivals: dict[str, list[set[str]]] = defaultdict(list)
        for each in restrictions:
            if isinstance(each, OrderedSet) and each.size == 1:
                members = set(each.weights)
                for name in members:
                    self.rivals[name].append(members)

    def add_rules(self, rules: Iterable[_Rule]) -> None:
        """Add equations or general constraints, and mark the columns they force to be integers."""
        forced = []
        for rule in paced(rules):
            names = rule.columns if isinstance(rule, GeneralConstraint) else chain(*rule)
            waiting = self.unproved.intersection(names)
            for name in waiting:
                self.rules_of[name].append((rule, waiting))
            forced += self.forced_by(rule, waiting)
        self.mark_whole(forced)

    def forced_by(self, rule: _Rule, waiting: set[str]) -> list[str]:
        """The columns in `waiting` that the equation or general constraint forces to be integers.

        Its other columns are known to be integers. Several can be forced only within an SOS1 set,
        where each member is 0 or the only one that counts.
        """
        if len(waiting) > 1:
            sets = self.rivals.get(next(iter(waiting)), ())
            if isinstance(rule, GeneralConstraint) or not any(waiting <= each for each in sets):
                return []
        return [name for name in waiting if _forces(rule, name)]

    def mark_whole(self, forced: list[str]) -> list[str]:
        """Mark these columns as proved to be integers, and all that the equations then force to be.

        Returns the names of the newly marked columns.
        """
        settled = []
        while forced:
            if (name := forced.pop()) in self.unproved:
                self.unproved.remove(name)
                settled.append(name)
                for rule, waiting in self.rules_of[name]:
                    waiting.remove(name)
                    forced += self.forced_by(rule, waiting)
        return settled

    @cached_property
    def short_rows(self) -> dict[str, list[ImportedRow]]:
        """For each column, the rows that mention it and have at most 20 columns.

        Only those are used when all values of a few binaries are tried, to prove a column integer.
        """
        by_column = defaultdict(list)
        for row in paced(self.rows):
            names = set(row.mentioned())
            if len(names) <= _LONGEST_ROW_SPLIT:
                for name in names:
                    by_column[name].append(row)
        return by_column

    @cached_property
    def binary_rows(self) -> dict[str, list[ImportedRow]]:
        """The short rows that hold only binaries, each listed under its least column name."""
        by_column = defaultdict(list)
        for row in paced(self.rows):
            names = set(row.mentioned())
            if 0 < len(names) <= _MOST_BINARIES_SPLIT_ON and all(map(self.is_binary, names)):
                by_column[min(names)].append(row)
        return by_column

    def is_binary(self, name: str) -> bool:
        """Whether the column is known to be whole, and has the bounds 0 and 1."""
        column = self.columns[name]
        return name not in self.unproved and (column.low, column.high) == (0, 1)

    def split_cases(self, names: list[str]) -> None:
        """Prove columns to be integers by trying all values of the binaries in their rows.

        It starts with `names`, and goes on to the columns that share a row with a newly proved one,
        until no more follow.
        """
        while names:
            settled = self.mark_whole([name for name in names if self.is_whole_in_each_case(name)])
            rows = (row for name in settled for row in self.short_rows[name])
            names = sorted(self.unproved.intersection(chain(*(row.mentioned() for row in rows))))

    def is_whole_in_each_case(self, name: str) -> bool:
        """Whether the column is forced to be whole for all values of the binaries in its rows.

        That is so with indicators, big-M rows, and the rows of a product with a binary.
        """
        near = self.short_rows[name]
        rows = [row for row in near if self.unproved.intersection(row.mentioned()) == {name}]
        binaries = {each for row in rows for each in row.mentioned() if self.is_binary(each)}
        if not 0 < len(binaries) <= _MOST_BINARIES_SPLIT_ON:
            return False
        ties = (row for each in binaries for row in self.binary_rows[each])
        rows += [row for row in ties if binaries.issuperset(row.mentioned())]
        for values in paced(product((0, 1), repeat=len(binaries))):
            fixed = dict(zip(binaries, values, strict=True))
            case = consequences(rows, self.columns, [name], fixed)
            is_forced = any((name,) in each and _forces(each, name) for each in case.equations)
            if not (is_forced or case.is_contradictory):
                return False
        return True


def _forces(rule: _Rule, name: str) -> bool:
    """Whether an equation or general constraint forces the column `name` to be an integer.

    Its other columns are taken to be integers.
    """
    if isinstance(rule, GeneralConstraint):
        if name in rule.columns[1:]:
            return rule.name == "ABS" and name != rule.columns[0]
        return all(is_whole(constant) for constant in rule.constants if is_finite(constant))
    if any(name in key for key in rule if len(key) > 1):
        return False
    return all(is_whole(divide(size, rule[(name,)])) for size in rule.values())


def fold_range_columns(
    names: list[str],
    columns: dict[str, ImportedColumn],
    restrictions: Sequence[Restriction],
    goal: Expression | None,
) -> None:
    """Remove the slack columns among `names` that only express a ranged row, in place.

    GLPK, CPLEX and Gurobi write `low <= sum <= high` as an equation with a bounded column of their
    own. That equation becomes the ranged row again.
    """
    uses = Counter(name for each in (goal, *restrictions) if each for name in each.mentioned())
    slacks = {name for name in names if re.match(r"~r_\d+$|Rg.", name) and uses[name] == 1}
    if not slacks:
        return
    for row in restrictions:
        if not isinstance(row, ImportedRow) or row.low != row.high or row.indicator:
            continue
        if name := next((name for name in row.left.terms if name in slacks), None):
            is_its_own = name[0] == "~" or not row.label or name == f"Rg{row.label}"
            if is_its_own and abs(row.left.terms[name]) == 1 and not columns[name].semi:
                _fold(row, row.left.terms.pop(name), columns.pop(name))


def _fold(row: ImportedRow, sign: Exact, slack: ImportedColumn) -> None:
    """Turn an equation into a ranged row, in place, after its term `sign * slack` was removed.

    With s in 0..3, `x + s = 5` becomes `2 <= x <= 5`.
    """
    least, most = (-slack.high, -slack.low) if sign > 0 else (slack.low, slack.high)
    row.low, row.high = least + row.low, most + row.high
