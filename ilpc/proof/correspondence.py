"""Proves two systems one to one: each implies the other, given values for what it lacks."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ilpc.proof import terms as tm
from ilpc.proof.argument import Argument, ProofStep, Setting, Way, solution_of
from ilpc.proof.proofs import Proof
from ilpc.proof.reading.system import DeclaredArray, LogicalSpec
from ilpc.proof.search.efforts import ORDINARY, THOROUGH
from ilpc.proof.search.instances import names_in
from ilpc.proof.terms import IndexedValue, Proposition, make, relate

_CHAINS: dict[str, Way] = {"raised": "upward", "block": "downward", "greatest": "upward"}
# The order in which helpers' values are proved. A helper whose rows read later helpers comes last.
_ORDER = {"bit": 0, "times": 2, "div": 3, "mod": 3, **dict.fromkeys(_CHAINS, 4)}


class Hints(NamedTuple):
    """Untrusted guesses at how the variables of two systems determine each other.

    `values` defines the variables that only the second system has. `shifts` has, for a variable of
    the first that the second replaces, the name of its stand-in and its value in terms of that.
    """

    values: Mapping[str, IndexedValue]
    shifts: Mapping[str, tuple[str, IndexedValue]]


@dataclass
class Correspondence:
    """Two systems, and the arguments which together show that they are one to one."""

    setting: Setting
    first: LogicalSpec
    second: LogicalSpec
    hints: Hints

    def __post_init__(self) -> None:
        """Sort out the hints, which say how one system's variables follow from the other's.

        The usable ones go into `values` and `shifts`. A variable that only one system has, and that
        has no usable hint, is listed in `unexplained`.
        """
        first, second = self.first.variables, self.second.variables
        self.variables = {**first, **second}
        self.added = {name: family for name, family in second.items() if name not in first}
        self.shifts = {
            name: value
            for name, (other, value) in self.hints.shifts.items()
            if name in first.keys() - second.keys()
            and other in self.added
            and self._is_usable(value, first[name], {other})
        }
        # A value reads only the variables before it, so that the values determine one another.
        self.values: dict[str, IndexedValue] = {}
        for name, family in self.added.items():
            value = self.hints.values.get(name)
            if value and self._is_usable(value, family, {*first, *self.values}):
                self.values[name] = value
        self.unexplained = [
            *(name for name in self.added if name not in self.values),
            *(name for name in first if name not in second and name not in self.shifts),
        ]

    def _is_usable(self, value: IndexedValue, family: DeclaredArray, may_read: set[str]) -> bool:
        """Whether `value`, a suggested definition of the array `family`, can be used in the proof.

        It must have as many indices as the array and read no variable outside `may_read`. For Coq,
        each of its folds must run over one plain range.
        """
        read = names_in(value.value) & self.setting.shared.variables
        has_its_indices = len(value.indices) == len(family.elements.indices)
        folds = (term for term in value.value.walk() if term.op in tm.FOLDS)
        can_be_stated = self.setting.fractions is not None or all(map(tm.ends_of, folds))
        return can_be_stated and has_its_indices and read <= may_read

    def label_of(self, name: str) -> str | None:
        """The label of the first row that reads the added variable `name`, if there is one."""
        if name not in self.added:
            return None
        rows = self.second.constraints
        return next((row.label for row in rows if name in names_in(row.statement.body)), None)

    def same_elements(self) -> Argument:
        """Try to prove that each array that both systems have has the same indices in both."""
        argument, others = Argument(self.setting), self.second.parameters | self.second.variables
        for name, family in (self.first.parameters | self.first.variables).items():
            if other := others.get(self.hints.shifts[name][0] if name in self.shifts else name):
                says, mine = f"`{name}` has the same elements on both sides", family.elements
                if len(other.elements.indices) != len(mine.indices):
                    argument.record(Proposition((), (), tm.FALSE), None, says)
                    continue
                theirs = other.elements.at(*map(tm.index, mine.indices)).guards
                if theirs != mine.guards:
                    sides = (tm.joined("and", guards) for guards in (mine.guards, theirs))
                    argument.show(Proposition(mine.indices, (), make("iff", *sides)), says)
        return argument

    def forward(self) -> Argument:
        """Try to prove that each solution of the first system extends to one of the second.

        The added variables take the values that the hints suggest. The result holds the proof
        steps.
        """
        argument = Argument(self.setting, solution_of(self.first), self.variables, self.values)
        for name, family in self.second.variables.items():
            element, label = family.elements.body, self.label_of(name)
            if name in self.added and name not in self.values:
                argument.record(family.range, None, f"`{name}` has a value that is known", label)
            if name in self.values and self.setting.fractions is not None:
                is_whole = family.elements.saying(make("whole", element))
                argument.rely_on(argument.show(is_whole, f"`{name}` is whole", label), element)
            step = argument.show(family.range, f"`{name}` is within its range", label)
            if name in self.added:
                argument.rely_on(step, element)
        counts = Counter[str]()
        for statement, _, label in self.second.constraints:
            counts[label] += 1
            argument.show(statement, f"row {counts[label]} of {label} holds", label)
        for name, value in self.shifts.items():
            argument.show(equation(self.first.variables[name], value), f"`{name}` comes back")
        return argument

    def backward(self, insists: bool = True) -> tuple[Argument, dict[str, ProofStep]]:
        """Try to prove that each solution of the second system gives a solution of the first.

        Returns the proof steps and, by helper name, those that say that a helper equals the value
        that its hint suggests. Unless `insists` is set, a helper may have other values too.
        """
        argument = Argument(self.setting, solution_of(self.second), self.variables, self.shifts)
        equations = self._show_unique_values(argument, insists)
        for name, family in self.first.variables.items():
            if name not in self.second.variables and name not in self.shifts:
                argument.record(family.range, None, f"`{name}` has a value that is known")
            step = argument.show(family.range, f"`{name}` is within its range")
            if name in self.shifts:
                argument.rely_on(step, family.elements.body)
        for statement, _, label in self.first.constraints:
            argument.show(statement, f"{label} follows from its rows", label)
        return argument, equations

    def same_objective(self, backward: Argument) -> None:
        """Add to the `backward` argument the step that both systems have the same objective."""
        mine, theirs = self.first.objective, self.second.objective
        senses = {s.spec.objective and s.spec.objective.sense for s in (self.first, self.second)}
        if mine or theirs:
            is_same = relate(mine, "=", theirs) if mine and theirs and len(senses) < 2 else tm.FALSE
            backward.show(Proposition((), (), is_same), "the objective is the same", "objective")

    def _show_unique_values(self, argument: Argument, insists: bool) -> dict[str, ProofStep]:
        """Try to prove that each helper equals the value that its hint suggests.

        The steps are added to `argument`, and returned by helper name. A quick round comes before a
        thorough one. A failure is recorded, as an unproved step, only if `insists` is set.
        """
        ranks = {name: _ORDER.get(_main_operation(value), 1) for name, value in self.values.items()}
        places = {name: -at if ranks[name] == 2 else at for at, name in enumerate(self.values)}
        pending = sorted(self.values, key=lambda name: (ranks[name], places[name]))
        found: dict[str, ProofStep] = {}
        for is_last in (False, True):
            for name in [each for each in pending if each not in found]:
                proof = self._prove_value(argument, name, is_last)
                if proof or (is_last and insists):
                    family, says = self.added[name], f"`{name}` has only one value"
                    statement = equation(family, self.values[name])
                    found[name] = argument.record(statement, proof, says, self.label_of(name))
                    argument.rely_on(found[name], family.elements.body)
        return found

    def _prove_value(self, argument: Argument, name: str, is_last: bool) -> Proof | None:
        """Search for a proof that the helper `name` equals its suggested value, or give None.

        An array in which each element follows from its neighbour, such as a running maximum, is
        proved by induction. For any other, `is_last` makes the search thorough.
        """
        family, value, label = self.added[name], self.values[name], self.label_of(name)
        statement = equation(family, value)
        if way := _CHAINS.get(_main_operation(value)):
            return argument.by_induction(family, statement.body, label, way)
        return argument.attempt(statement, label, THOROUGH if is_last else ORDINARY)


def _main_operation(value: IndexedValue) -> str:
    """The name of the operation that decides when and how a helper's `value` is proved.

    That is "raised", "block" or "greatest" if the value has such a recurrence along the array's
    last index, which then occurs in its last operand or in the maximum's condition. Otherwise it is
    the outermost operation.
    """
    for term in value.value.walk():
        if term.op in _CHAINS:
            place = term.args[0 if term.op == "greatest" else -1]
            if not place.free.isdisjoint(value.indices[-1:]):
                return term.op
    return value.value.op


def equation(family: DeclaredArray, value: IndexedValue) -> Proposition:
    """The proposition that each element of `family` equals `value` at its indices."""
    element = family.elements.body
    return family.elements.saying(relate(element, "=", value.at(*element.args)))
