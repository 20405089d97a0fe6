"""Proves the linear stage with z3, a constraint at a time.

A unit is the rows of one constraint, or those that define one group of helpers. Three things are
shown. With every helper at its witness value, each group's rows and bounds hold, and each
constraint's rows hold exactly if the constraint does. A unit's rows force its helpers to their
witness values. And each exclusion that a unit assumes follows from rows that assume nothing.
"""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ilpc.compiler.column_table import subscripted
from ilpc.compiler.model import Affine, affines
from ilpc.compiler.solutions import Recipe
from ilpc.compiler.space import Space
from ilpc.compiler.values import Num, entries
from ilpc.dsl.errors import counted
from ilpc.dsl.statements import Constraint, Statement
from ilpc.verify import smt
from ilpc.verify.budget import Budget
from ilpc.verify.link import Link
from ilpc.verify.narrowing import range_of
from ilpc.verify.neighbours import Neighbours
from ilpc.verify.smt_text import Translator, joined
from ilpc.verify.stages import requirement
from ilpc.verify.terms import Term, compare, negation, operation

_SECONDS_A_QUESTION = 20.0


class Unproved(Exception):
    """One piece does not hold on its own. The whole may still be right."""


@dataclass
class _Unit:
    label: str
    source: Term | None = None
    rows: list[Term] = field(default_factory=list)
    helpers: list[int] = field(default_factory=list)
    assumes: dict[object, Term] = field(default_factory=dict)
    is_started: bool = False

    def mentioned(self) -> list[int]:
        formulas = [*self.rows, *self.assumes.values(), self.source or Term()]
        return list(dict.fromkeys(i for formula in formulas for i in formula.mentioned()))


class Piecewise:
    def __init__(self, link: Link, budget: Budget) -> None:
        self.link = link
        self.budget = budget
        self.constraints = {r.label: _Unit(r.label, r.formula) for r in link.before.requirements}
        self.groups: dict[int, _Unit] = {}
        # The groups whose rows are known to hold and to pin their helpers, by each helper.
        self.proved: dict[int, _Unit] = {}
        self.known: set[str] = set()
        self._owner: dict[int, _Unit] = {}

    def prove(self) -> str:
        """How it was proved. Raises `Unproved`, or `Unknown`, if it was not."""
        before, after = self.link.before, self.link.after
        ends = [(p.lowers[: self.link.kept], p.uppers[: self.link.kept]) for p in (before, after)]
        if [list(side) for side in ends[0]] != [list(side) for side in ends[1]]:
            raise Unproved("the ranges of the variables")
        self._sort_into_units()
        for column in self._owner:
            self._prove_group(column)
        resting = [
            unit
            for unit in self.constraints.values()
            if unit.assumes or not self._is_exact(unit, [])
        ]
        facts = self._rows_of_others(resting)
        for unit in resting:
            self._prove_from(facts, unit)
        exclusions = sum(len(unit.assumes) for unit in resting)
        if before.goal or after.goal:
            same = compare(before.goal or Term(), "=", after.goal or Term())
            if before.maximize != after.maximize or not self._holds_with_hints([same], []):
                raise Unproved("the objective")
        parts = (
            (len(self.constraints), "constraint"),
            (len(self.groups), "helper group"),
            (exclusions, "exclusion"),
        )
        return "z3, a piece at a time: " + ", ".join(
            counted(*part) for part in parts if part[0] or part is parts[0]
        )

    def _sort_into_units(self) -> None:
        model = self.link.step.model
        for block in model.blocks:
            assumed = [affines(fact, block.space) for fact in block.assumes]
            owners = self._owners(block.defines, block.space, block.origin.statement)
            for row, unit in zip(model.block_rows(block), owners, strict=True):
                unit.rows.append(requirement(row).formula)
                for terms, constant in (each[row.place] for each in assumed):
                    fact = compare(Term(constant, terms), "<=", Term())
                    unit.assumes[constant, *terms.items()] = fact
        for helpers, start in zip(model.columns.blocks, model.columns.starts, strict=True):
            if helpers.role != "source":
                owners = self._owners(helpers.group, helpers.space, helpers.origin.statement)
                for column, unit in enumerate(owners, start):
                    unit.helpers.append(column)
                    if unit.source is None:
                        self._owner[column] = unit
        if any(group.assumes or not group.helpers for group in self.groups.values()):
            raise Unproved("a group of helpers")

    def _owners(
        self, group: "Num | None", space: Space, statement: Statement | None
    ) -> list[_Unit]:
        if group is not None:
            names = self.link.after.names
            return [
                self.groups.setdefault(at, _Unit(names[at])) for at in entries(group, space.size)
            ]
        if not isinstance(statement, Constraint):
            raise Unproved("a row that belongs to no constraint")
        labels = subscripted(statement.label, space)
        if not all(label in self.constraints for label in labels):
            raise Unproved(f"a row of {statement.label} that belongs to no instance")
        return [self.constraints[label] for label in labels]

    def _prove_group(self, column: int) -> None:
        """Groups that its rows use come first, as q·d does in a division."""
        group = self._owner.get(column)
        if group is None or group.is_started:
            return
        group.is_started = True
        for used in group.mentioned():
            self._prove_group(used)
        self.budget.tick(f"proving {group.label}")
        if not self._is_binary_expansion(group):
            inside = [self._in_bounds(helper) for helper in group.helpers]
            own = [c for c in group.mentioned() if c > group.helpers[0]] + group.helpers
            hints = [self.link.is_witnessed(column) for column in sorted(set(own))]
            holds = [*group.rows, *inside]
            exists = self._follows(holds, hints, own) or self._holds_with_hints(holds, [], own)
            if not exists or not self._is_pinned(group, []):
                raise Unproved(f"the definition of {group.label}")
        self.proved |= dict.fromkeys(group.helpers, group)

    def _rows_of_others(self, resting: list[_Unit]) -> Neighbours:
        """Rows that hold in the spec and in the output alike, and were proved on their own."""
        left_out = {unit.label for unit in resting}
        rows = (r for u in self.constraints.values() if u.label not in left_out for r in u.rows)
        return Neighbours([r for r in rows if max(r.mentioned(), default=0) < self.link.kept])

    def _prove_from(self, facts: Neighbours, unit: _Unit) -> None:
        assumed = list(unit.assumes.values())
        for exclusion in assumed:
            if not any(self._follows([exclusion], rows, ()) for rows in facts.widening(exclusion)):
                raise Unproved(f"the exclusion that {unit.label} rests on")
        # A constraint whose rows the bounds all imply has none to say what it rests on.
        contexts = [assumed] if assumed else facts.widening(unit.source or Term())
        if not any(self._is_exact(unit, list(given)) for given in contexts):
            raise Unproved(unit.label)

    def _is_exact(self, unit: _Unit, given: list[Term]) -> bool:
        self.budget.tick(f"proving {unit.label}")
        assert unit.source is not None
        stated = operation("and", *unit.rows, *map(self._in_bounds, unit.helpers))
        same = compare(unit.source, "=", stated)
        return self._holds_with_hints([same], given, unit.helpers) and self._is_pinned(unit, given)

    def _is_pinned(self, unit: _Unit, assumed: list[Term]) -> bool:
        pinned = [self.link.is_witnessed(helper) for helper in unit.helpers]
        given = [*unit.rows, *assumed]
        contexts = self._contexts(given + pinned, ())
        return not pinned or any(self._follows(pinned, given + facts, ()) for facts in contexts)

    def _holds_with_hints(
        self, claims: list[Term], given: list[Term], own: Iterable[int] = ()
    ) -> bool:
        """With every helper at its witness value. The bounds of `own` are not taken for granted."""
        own = set(own)
        given = given + [self.link.is_witnessed(column) for column in sorted(own)]
        return any(
            self._follows(claims, given + facts, own)
            for facts in self._contexts(claims + given, own)
        )

    def _contexts(self, formulas: list[Term], skip: Iterable[int]) -> Iterator[list[Term]]:
        """What the proved groups say about the helpers in the formulas: a little, then all."""
        seen, facts = set(skip), list[Term]()
        frontier = formulas
        for depth in itertools.count(1):
            found = [i for formula in frontier for i in formula.mentioned() if i in self.proved]
            frontier = []
            for column in found:
                if column not in seen:
                    group = self.proved[column]
                    is_bit = self.link.recipes[column].operation == "bit"
                    seen.update(group.helpers if is_bit else [column])
                    frontier += group.rows if is_bit else [self.link.is_witnessed(column)]
            facts = facts + frontier
            if not frontier or depth == 2:
                yield facts
            if not frontier:
                return

    def _follows(self, claims: list[Term], given: Iterable[Term], unbounded: Iterable[int]) -> bool:
        after = self.link.after
        translator = Translator(after.lowers, after.uppers)
        question = [
            *map(translator.formula, given),
            translator.formula(negation(operation("and", *claims))),
        ]
        free = set(unbounded)
        question.append(translator.in_bounds([i for i in translator.symbols if i not in free]))
        text = joined("and", question)
        if text not in self.known:
            if smt.ask(translator, question, self.budget, _SECONDS_A_QUESTION) is not None:
                return False
            self.known.add(text)
        return True

    def _in_bounds(self, column: int) -> Term:
        after, value = self.link.after, Term(0, {column: 1})
        low, high = Term(after.lowers[column]), Term(after.uppers[column])
        return operation("and", compare(value, ">=", low), compare(value, "<=", high))

    def _is_binary_expansion(self, group: _Unit) -> bool:
        """Whether the one row is Σ 2^k·b_k = e, with e in range. z3 is slow to see that."""
        recipes, after = [self.link.recipes[helper] for helper in group.helpers], self.link.after
        number = recipes[0].operands[0]
        if recipes != [Recipe("bit", (number, Affine({}, k))) for k in range(len(recipes))]:
            return False
        value = Term(number.constant, number.terms)
        total = Term(0, {helper: 2**k for k, helper in enumerate(group.helpers)})
        low, high = range_of(value, after.lowers, after.uppers)
        return (
            group.rows == [compare(total, "=", value)]
            and all((after.lowers[bit], after.uppers[bit]) == (0, 1) for bit in group.helpers)
            and max(number.terms, default=0) < group.helpers[0]
            and 0 <= low <= high < 2 ** len(recipes)
        )
