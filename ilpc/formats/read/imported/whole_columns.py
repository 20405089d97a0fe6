"""Finds the continuous columns that are whole in every solution.

A column is whole if an equation gives it as a whole combination of whole columns. The equation may
be a row, two inequalities that meet, or a combination of such, and it may differ with the values
of a few binaries. Whatever is not proved so stays continuous.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain, product

from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact, divide, is_finite, is_whole
from ilpc.formats.read.imported.equations import Equation, consequences, eliminated
from ilpc.formats.read.imported.parts import (
    Expression,
    GeneralConstraint,
    ImportedColumn,
    ImportedRow,
    OrderedSet,
    Restriction,
)

_MOST_BINARIES_SPLIT_ON = 8
_LONGEST_ROW_SPLIT = 20


def continuous_columns(
    columns: Mapping[str, ImportedColumn], restrictions: Sequence[Restriction]
) -> list[str]:
    """The columns that the file neither declares nor forces to be whole."""
    undeclared = [name for name, column in columns.items() if not _is_plainly_whole(column)]
    if not undeclared:
        return []
    proof = _Proof(columns, restrictions, set(undeclared))
    rows = [row for row in proof.rows if not proof.unproved.isdisjoint(row.mentioned())]
    equations = consequences(rows, columns, undeclared, {}).equations
    proof.follow(
        [*equations, *(each for each in restrictions if isinstance(each, GeneralConstraint))]
    )
    if proof.unproved:
        proof.follow(eliminated(equations, set(undeclared)))
    proof.split_cases([name for name in undeclared if name in proof.unproved])
    return [name for name in undeclared if name in proof.unproved]


def _is_plainly_whole(column: ImportedColumn) -> bool:
    low = column.low
    return column.is_integer or (low == column.high and is_finite(low) and is_whole(low))


class _Proof:
    """Each rule is an equation or a general constraint, with the columns that it waits for."""

    def __init__(
        self,
        columns: Mapping[str, ImportedColumn],
        restrictions: Sequence[Restriction],
        unproved: set[str],
    ) -> None:
        self.columns = columns
        self.unproved = unproved
        self.rows = [each for each in restrictions if isinstance(each, ImportedRow)]
        self.rules_of: dict[str, list[tuple[Equation | GeneralConstraint, set[str]]]] = defaultdict(
            list
        )
        self.rivals: dict[str, list[set[str]]] = defaultdict(list)
        for each in restrictions:
            if isinstance(each, OrderedSet) and each.size == 1:
                members = set(each.weights)
                for name in members:
                    self.rivals[name].append(members)

    def follow(self, rules: Iterable[Equation | GeneralConstraint]) -> None:
        forced = []
        for rule in paced(rules):
            names = rule.columns if isinstance(rule, GeneralConstraint) else chain(*rule)
            waiting = self.unproved.intersection(names)
            for name in waiting:
                self.rules_of[name].append((rule, waiting))
            forced += self.forced(rule, waiting)
        self.settle(forced)

    def forced(self, rule: Equation | GeneralConstraint, waiting: set[str]) -> list[str]:
        """Of the members of an SOS1 set, each is 0 or the only one that counts."""
        if len(waiting) > 1:
            sets = (
                ()
                if isinstance(rule, GeneralConstraint)
                else self.rivals.get(next(iter(waiting)), ())
            )
            if not any(waiting <= members for members in sets):
                return []
        return [name for name in waiting if _forces(rule, name)]

    def settle(self, forced: list[str]) -> list[str]:
        """Take these for whole. Returns them with all that follow from them."""
        settled = []
        while forced:
            if (name := forced.pop()) in self.unproved:
                self.unproved.remove(name)
                settled.append(name)
                for rule, waiting in self.rules_of[name]:
                    waiting.remove(name)
                    forced += self.forced(rule, waiting)
        return settled

    @cached_property
    def short_rows(self) -> dict[str, list[ImportedRow]]:
        by_column = defaultdict(list)
        for row in paced(self.rows):
            names = set(row.mentioned())
            for name in names if len(names) <= _LONGEST_ROW_SPLIT else ():
                by_column[name].append(row)
        return by_column

    @cached_property
    def binary_rows(self) -> dict[str, list[ImportedRow]]:
        """The short rows over binaries alone, each under one of them."""
        by_column = defaultdict(list)
        for row in paced(self.rows):
            names = set(row.mentioned())
            if 0 < len(names) <= _MOST_BINARIES_SPLIT_ON and all(map(self.is_binary, names)):
                by_column[min(names)].append(row)
        return by_column

    def is_binary(self, name: str) -> bool:
        column = self.columns[name]
        return name not in self.unproved and (column.low, column.high) == (0, 1)

    def split_cases(self, names: list[str]) -> None:
        while names:
            settled = self.settle([name for name in names if self.is_whole_in_each_case(name)])
            rows = (row for name in settled for row in self.short_rows[name])
            names = sorted(self.unproved.intersection(chain(*(row.mentioned() for row in rows))))

    def is_whole_in_each_case(self, name: str) -> bool:
        """As with indicators, big-M rows, and the rows of a product with a binary."""
        rows = [
            row
            for row in self.short_rows[name]
            if self.unproved.intersection(row.mentioned()) == {name}
        ]
        binaries = {each for row in rows for each in row.mentioned() if self.is_binary(each)}
        if not 0 < len(binaries) <= _MOST_BINARIES_SPLIT_ON:
            return False
        ties = (row for each in binaries for row in self.binary_rows[each])
        rows += [row for row in ties if binaries.issuperset(row.mentioned())]
        for values in paced(product((0, 1), repeat=len(binaries))):
            case = consequences(
                rows, self.columns, [name], dict(zip(binaries, values, strict=True))
            )
            is_forced = any((name,) in each and _forces(each, name) for each in case.equations)
            if not (is_forced or case.is_contradictory):
                return False
        return True


def _forces(rule: Equation | GeneralConstraint, name: str) -> bool:
    """Whether the column is whole, given that the rule's other columns are."""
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
    """GLPK, CPLEX and Gurobi write a ranged row as an equation with a column of their own."""
    uses = Counter(
        chain(goal.mentioned() if goal else (), *(each.mentioned() for each in restrictions))
    )
    slacks = {name for name in names if re.match(r"~r_\d+$|Rg.", name) and uses[name] == 1}
    for row in restrictions if slacks else ():
        if isinstance(row, ImportedRow) and row.low == row.high and not row.indicator:
            for name in [name for name in row.left.terms if name in slacks][:1]:
                is_its_own = name[0] == "~" or not row.label or name == f"Rg{row.label}"
                if is_its_own and abs(row.left.terms[name]) == 1 and not columns[name].semi:
                    _fold(row, row.left.terms.pop(name), columns.pop(name))


def _fold(row: ImportedRow, sign: Exact, slack: ImportedColumn) -> None:
    least, most = (-slack.high, -slack.low) if sign > 0 else (slack.low, slack.high)
    row.low, row.high = least + row.low, most + row.high
