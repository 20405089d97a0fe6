"""An argument: proof steps from common premises, each of which may use the earlier ones."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from typing import Literal, NamedTuple, TypeAlias, cast

from ilpc.dsl.base.meter import OutOfTime, tick, time_limit
from ilpc.proof import terms as tm
from ilpc.proof.normal_form import NormalForm
from ilpc.proof.proofs import GIVEN, Function, Hypothesis, Proof, use
from ilpc.proof.reading.system import DeclaredArray, LogicalSpec, Vocabulary
from ilpc.proof.search.efforts import THOROUGH, Effort
from ilpc.proof.search.prover import Prover
from ilpc.proof.search.state import Context
from ilpc.proof.terms import IndexedValue, Proposition, Term

_SECONDS_A_STEP = 15
Way: TypeAlias = Literal["upward", "downward"]


class ProofStep(NamedTuple):
    """One statement of an argument. With no `proof` it is open. `says` describes it for people."""

    name: str
    statement: Proposition
    proof: Proof | None
    says: str
    label: str | None = None


@dataclass
class Setting:
    """What may be assumed of the parameters, shared by the arguments of one proof.

    `fractions` has the names that may be fractions. If it is None, all numbers are Coq's integers.
    """

    shared: Vocabulary
    fractions: Collection[str] | None
    hypotheses: list[Hypothesis] = field(default_factory=list)
    # The labels whose rows already have an open step.
    given_up: set[str] = field(default_factory=set)

    # The lets that are put in place. The others are atoms, each with a hypothesis for its value.
    short_lets: dict[str, IndexedValue] = field(default_factory=dict)
    # How deep each of those is, with the lets that it reads in place too.
    depths: dict[str, int] = field(default_factory=dict)

    numbers: Iterator[int] = field(default_factory=count)
    _provers: dict[tuple[int, ...], Prover] = field(default_factory=dict)

    def prover(self) -> Prover:
        """The prover for goals that read only parameters, cached until assumptions are added."""
        state = len(self.hypotheses), len(self.fractions or ()), len(self.short_lets)
        if state not in self._provers:
            latest = Prover(self.normal_form(), self.hypotheses)
            for earlier in self._provers.values():
                latest.learn_from(earlier)
            self._provers = {state: latest}
        return self._provers[state]

    def normal_form(self, values: Mapping[str, IndexedValue] | None = None) -> NormalForm:
        """A new `NormalForm`, which turns terms into polynomials, for this setting.

        It inlines the definitions of the short `let` constants, and of the names in `values`.
        """
        return NormalForm({**self.short_lets, **(values or {})}, self.fractions)


def solution_of(system: LogicalSpec) -> list[Hypothesis]:
    """The hypotheses that a point solves `system`: the variables' ranges, and then the rows."""
    ranges = [
        Hypothesis(f"range'{place}", family.range, family.elements.body)
        for place, family in enumerate(system.variables.values())
    ]
    rows = enumerate(system.constraints)
    return ranges + [Hypothesis(f"row'{at}", row.statement, label=row.label) for at, row in rows]


def suspects(arguments: Iterable["Argument"]) -> list[dict[str, int]]:
    """Candidate counterexamples: parameter values from z3's models in failed proof searches.

    Only the arguments that have an unproved step contribute.
    """
    stuck = (argument for argument in arguments if argument.open_steps)
    return [each for argument in stuck for each in argument.prover.suspects]


class Argument:
    """A list of proof steps from the `given` hypotheses, with a prover to try each step.

    In Coq an open step is a hypothesis, so later steps may use it. For z3 they may not.
    """

    def __init__(
        self,
        setting: Setting,
        given: Iterable[Hypothesis] = (),
        variables: Mapping[str, DeclaredArray] | None = None,
        values: Mapping[str, IndexedValue] | None = None,
    ) -> None:
        """Start an empty list of proof steps, with a prover that assumes `setting` and `given`.

        Each variable in `values` is replaced by its term there.
        """
        self.setting, self.given = setting, list(given)
        hypotheses = [*setting.hypotheses, *self.given]
        self.prover = Prover(setting.normal_form(values), hypotheses, variables, setting.prover())
        self.steps: list[ProofStep] = []

    @property
    def open_steps(self) -> list[ProofStep]:
        """The steps that have no proof."""
        return [step for step in self.steps if not step.proof]

    @property
    def given_steps(self) -> list[ProofStep]:
        """The unproved steps that are assumed, since the spec compiles only if they hold.

        They become premises of the theorem.
        """
        return [step for step in self.steps if step.proof is GIVEN]

    def _in_time(self, search: Callable[[], Proof | None]) -> Proof | None:
        """Run a proof search under the time limit of one step, and give None if it is too slow.

        If the time of the whole check is up, for z3 the remaining steps stay open. For Coq this
        raises `OutOfTime`, since half a file is of no use.
        """
        with suppress(OutOfTime), time_limit(_SECONDS_A_STEP):
            return search()
        if self.setting.fractions is None:
            tick()
        return None

    def attempt(
        self, statement: Proposition, label: str | None = None, effort: Effort = THOROUGH
    ) -> Proof | None:
        """Search for a proof of `statement`, recording no step. None if none is found in time.

        The rows labelled `label` are the first hypotheses to be tried.
        """
        return self._in_time(lambda: self.prover.prove(statement, label, effort))

    def show(
        self, statement: Proposition, says: str, label: str | None = None, effort: Effort = THOROUGH
    ) -> ProofStep:
        """Try to prove `statement`, and append and return it as a step, with or without a proof.

        `says` describes the step for people. For z3, no search is made once a step about the
        constraint `label` has failed.
        """
        is_moot = label in self.setting.given_up and self.setting.fractions is not None
        proof = None if is_moot else self.attempt(statement, label, effort)
        return self.record(statement, proof, says, label)

    def record(
        self, statement: Proposition, proof: Proof | None, says: str, label: str | None = None
    ) -> ProofStep:
        """Append and return a step for `statement`, with `proof`, or unproved if that is None.

        `says` describes it for people. An unproved step marks the constraint `label` as given up.
        """
        name = f"step'{next(self.setting.numbers)}"
        self.steps.append(ProofStep(name, statement, proof, says, label))
        if not proof and label:
            self.setting.given_up.add(label)
        return self.steps[-1]

    def need(self, goal: Term, context: Context, says: str, effort: Effort = THOROUGH) -> Proof:
        """A Coq proof of the subgoal `goal` in `context`, for use inside a larger proof.

        If the search fails, the goal is recorded as an unproved step, described by `says`, and the
        result cites that step.
        """
        if proof := self._in_time(lambda: self.prover.in_context(goal, context, effort)):
            return proof
        indices = tuple(each.name for each in context.indices)
        statement = Proposition(indices, tuple(each.formula for each in context.premises), goal)
        step = self.record(statement, None, says)
        return use(step.name, *context.indices, *(each.proof for each in context.premises))

    def exists(self, family: DeclaredArray, element: Term, context: Context) -> list[Proof]:
        """Coq proofs that the subscripts of `element` are valid for the array `family`.

        There is one for each range or condition in the array's declaration.
        """
        guards = family.elements.at(*element.args).guards
        says = f"an element of `{element.name}` exists"
        return [self.need(each, context, says) for each in guards]

    def rely_on(self, step: ProofStep, subject: Term | None = None) -> None:
        """Make the statement of `step` a hypothesis for the later steps.

        With `subject`, it is used where that term occurs. For z3, an unproved step is not assumed.
        """
        if step.proof or self.setting.fractions is None:
            self.prover.assume(Hypothesis(step.name, step.statement, subject))

    def by_induction(
        self, family: DeclaredArray, body: Term, label: str | None, way: Way
    ) -> Proof | None:
        """Prove `body` for all elements of `family`, by induction on its last index, or give None.

        `body` is written in the family's indices.
        """
        if not (steps := family.elements.steps) or not isinstance(steps[-1], tm.IndexRange):
            return None
        inner, opened = Context(label=label).within(family.elements.saying(body))
        outer = Context(inner.indices[:-1], inner.premises[:-1], label)
        k, body = inner.indices[-1], opened.body
        _, low, high = cast(tm.IndexRange, opened.steps[-1])
        at = IndexedValue((k.name,), body).at
        start, before, after = (low, k, k + 1) if way == "upward" else (high, k + 1, k)
        first = Proposition((), (tm.relate(low, "<=", high),), at(start))
        link = Proposition((k.name,), (tm.between(low, k, high - 1), at(before)), at(after))
        begins = self._in_time(lambda: self.prover.prove(first, outer=outer))
        goes_on = begins and self._in_time(lambda: self.prover.prove(link, outer=outer))
        if not goes_on:
            return None
        claim, is_inside = Function((k.name,), body), inner.premises[-1].proof
        proof = use(way, low, high, claim, begins, goes_on, k, is_inside)
        return Function(inner.names_since(Context()), proof)
