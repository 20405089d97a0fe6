"""Proves a statement from hypotheses: facts of one kind after another, until z3 has enough."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ilpc.dsl.base.meter import tick
from ilpc.engine import smt
from ilpc.proof.normal_form import NormalForm, symbol
from ilpc.proof.proofs import FOR_Z3_ALONE, Arithmetic, Function, Hypothesis, Proof, conjunction
from ilpc.proof.reading.system import DeclaredArray
from ilpc.proof.search import instances
from ilpc.proof.search.cores import needed_facts
from ilpc.proof.search.efforts import BRIEF, ORDINARY, THOROUGH, WHOLE, WITH_TRUE_PRODUCTS, Effort
from ilpc.proof.search.state import Context, State
from ilpc.proof.terms import Proposition, Term, TooLarge

_DEEPEST_ASIDE = 4
_SECONDS_WITH_TRUE_PRODUCTS = 1.0


class Prover:
    """Searches for proofs from a list of hypotheses.

    `variables` are those that rows may read, whether they are free or stand for a value. Side goals
    with no variable go to the prover `on_parameters`, which others share.
    """

    def __init__(
        self,
        normal_form: NormalForm,
        hypotheses: Iterable[Hypothesis],
        variables: Mapping[str, DeclaredArray] | None = None,
        on_parameters: "Prover | None" = None,
    ) -> None:
        """Set up a prover that may assume `hypotheses`, with an empty cache of subgoals.

        Subgoals that read none of `variables` go to the shared prover `on_parameters`, if there is
        one.
        """
        self._on_parameters = on_parameters
        self.normal_form = normal_form
        self.hypotheses: Sequence[Hypothesis] = list(hypotheses)
        self.variables: Mapping[str, DeclaredArray] = variables or {}
        self._asides: dict[tuple[object, ...], Proof | None] = {}
        self._depth = 0
        self.suspects: list[dict[str, int]] = []

    def assume(self, hypothesis: Hypothesis) -> None:
        """Add a hypothesis, and forget which side goals failed without it."""
        self.hypotheses = [*self.hypotheses, hypothesis]
        self.learn_from(self)

    def learn_from(self, other: "Prover") -> None:
        """Replace this prover's cache of subgoals by those that `other` has proved.

        That is sound only if each hypothesis of `other` is one of this prover too.
        """
        self._asides = {key: proof for key, proof in other._asides.items() if proof}

    def prove(
        self,
        statement: Proposition,
        label: str | None = None,
        effort: Effort = THOROUGH,
        outer: Context | None = None,
    ) -> Proof | None:
        """Search for a proof of `statement`, or give None. `label` names the rows to try first."""
        outer = outer or Context(label=label)
        tick(f"proving {outer.label}" if outer.label else "")
        context, opened = outer.within(statement)
        proof = self.in_context(opened.body, context, effort)
        names = context.names_since(outer)
        return Function(names, proof) if proof and names else proof

    def varies(self, term: Term) -> bool:
        """Whether `term` reads a variable."""
        return not self.variables.keys().isdisjoint(instances.names_in(term))

    def aside(self, goal: Term, context: Context, is_brief: bool) -> Proof | None:
        """Prove the subgoal `goal` by a nested search, or give None. Results are cached.

        `is_brief` makes the search a short one.
        """
        formulas = (goal, *(each.formula for each in context.premises))
        if self._on_parameters and not any(map(self.varies, formulas)):
            return self._on_parameters.aside(goal, replace(context, label=None), is_brief)
        key = goal, context, is_brief
        if key not in self._asides and self._depth < _DEEPEST_ASIDE:
            self._depth += 1
            try:
                self._asides[key] = self.in_context(goal, context, BRIEF if is_brief else ORDINARY)
            finally:
                self._depth -= 1
        return self._asides.get(key)

    def in_context(self, goal: Term, context: Context, effort: Effort) -> Proof | None:
        """Search for a proof of `goal` under the premises of `context`, conjunct by conjunct."""
        if goal.op == "and" and len(goal.args) > 1:
            parts = []
            for part in goal.args:
                if not (proof := self.in_context(part, context, effort)):
                    return None
                parts.append(proof)
            return conjunction(parts)
        with suppress(TooLarge):
            return self._search(goal, context, effort)
        return None

    def _search(self, goal: Term, context: Context, effort: Effort) -> Proof | None:
        """Search for a proof of `goal`: add each round of facts in `effort`, and ask z3 after each.

        None if all rounds fail. Those questions treat each product as an unknown. Unless the proof
        is for Coq, a thorough search ends by asking in nonlinear arithmetic, and keeps the values
        of any model in `suspects`, as candidate counterexamples.
        """
        if self.normal_form.reading(goal).text == "true":
            return Arithmetic(goal, list, self.normal_form)
        state, questions = State(self, goal, context), []
        if goal.op == "whole" and effort is not BRIEF:
            effort = (*WHOLE, *effort[2:])
        for sources in effort:
            for source in sources:
                tick()
                source(state)
            if state.is_contradictory():
                needed = partial(needed_facts, self.normal_form, goal, list(state.facts.values()))
                return Arithmetic(goal, needed, self.normal_form)
            if state.has_fractions and effort is THOROUGH and sources in WITH_TRUE_PRODUCTS:
                questions.append(state.with_true_products())
        for question in questions:
            with suppress(smt.Unknown):
                if (model := smt.Session(question).model(_SECONDS_WITH_TRUE_PRODUCTS)) is None:
                    return FOR_Z3_ALONE
                scalars = (n for n in state.nodes if n.term.op == "call" and not n.term.args)
                own = ((n.term.name, symbol((n.number,))) for n in scalars if n.is_whole)
                self.suspects.append({name: model[each] for name, each in own if each in model})
        return None
