"""Proves a statement from hypotheses: facts of one kind after another, until z3 has enough."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial, reduce

from ilpc.dsl.base.meter import tick
from ilpc.engine import smt
from ilpc.proof import terms as tm
from ilpc.proof.normal_form import NormalForm, symbol
from ilpc.proof.polynomials import TooLarge
from ilpc.proof.proofs import FOR_Z3_ALONE, Arithmetic, Fact, Function, Hypothesis, Proof, conjunction
from ilpc.proof.reading.system import Family
from ilpc.proof.search import gadgets, instances, operators, products, sums, wholeness, witnesses
from ilpc.proof.search.state import Context, Source, State
from ilpc.proof.terms import Statement, Term

_ROUNDS_OF_BASICS = 5
_DEEPEST_ASIDE = 4
_SECONDS_WITH_TRUE_PRODUCTS = 1.0


def _basics(state: State) -> None:
    for _ in range(_ROUNDS_OF_BASICS):
        before = len(state.facts)
        instances.about_elements(state)
        operators.of_one_term(state)
        operators.exact_quotients(state)
        sums.written_out(state)
        wholeness.by_parts(state)
        wholeness.by_definitions(state)
        if len(state.facts) == before:
            break
    products.by_cases(state)
    wholeness.gaps(state)


def _for_z3(source: Source) -> Source:
    return lambda state: source(state) if state.has_fractions else None


_PAIRS = (operators.products_of_powers, _basics, operators.of_two_terms, _basics)
_FOLDS = (
    instances.lets,
    *map(_for_z3, (witnesses.extremes, witnesses.whole_folds, witnesses.factors)),
)
_EQUATIONS = (products.by_equations, *_PAIRS)
# The facts that are added before each question to z3.
Effort = Sequence[Sequence[Source]]
BRIEF: Effort = (
    (_basics,),
    (instances.lets, instances.conditions, sums.term_by_term, *_PAIRS),
    (*_FOLDS, products.by_written_bounds, *_EQUATIONS),
    (*_FOLDS, products.by_bounds, *_PAIRS),
)
ORDINARY: Effort = (
    (instances.paired_rows, _basics),
    (instances.lets, instances.conditions, gadgets.bits, gadgets.tables, sums.term_by_term, *_PAIRS),
    (instances.simple_rows, products.by_written_bounds, operators.quotients, *_EQUATIONS),
    (products.by_scaling, *_FOLDS, _basics),
    (*_FOLDS, *_EQUATIONS),
    (*_FOLDS, products.by_bounds, *_EQUATIONS),
)
THOROUGH: Effort = (
    *ORDINARY[:5],
    (sums.simplified, sums.by_ranges, sums.term_by_term, sums.term_by_term, gadgets.bits, *_PAIRS),
    (instances.every_condition, operators.rarely_needed, *_EQUATIONS, wholeness.by_any_equation, _basics),
    (products.by_bounds, *_FOLDS, *_EQUATIONS),
    (instances.nearby_rows, sums.simplified, sums.term_by_term, *_EQUATIONS),
    (sums.alike, _for_z3(witnesses.signs_of_sums), sums.by_signs, *_FOLDS, instances.own_rows, *_PAIRS),
    (products.by_scaling, sums.by_signs, operators.quotients, *_EQUATIONS),
)
_EXPANDED = (sums.written_out, sums.term_by_term, sums.written_out)
# These two are for one long equation, and one long inequality, between sums.
IDENTITY: Effort = ((), (sums.term_by_term,), _EXPANDED, _EXPANDED)
TOTALS: Effort = (
    (instances.lets, *_EXPANDED, *_EXPANDED),
    (_basics, operators.of_two_terms),
    (products.by_equations, _basics),
    (sums.simplified, *_EXPANDED, *_PAIRS),
    (instances.lets, *_EXPANDED, sums.alike, sums.by_signs, *_EQUATIONS),
)
_WHOLE: Effort = (
    (_basics,),
    (wholeness.of_coefficients, instances.lets, instances.conditions, sums.term_by_term, *_PAIRS),
    (*_FOLDS, instances.every_condition, *_PAIRS, wholeness.by_any_equation, _basics),
)


class Prover:
    """`variables` are those that rows may read, whether they are free or stand for a value.

    Questions with no variable go first to the prover `on_parameters`, which others share.
    """

    def __init__(
        self,
        normal_form: NormalForm,
        hypotheses: Iterable[Hypothesis],
        variables: Mapping[str, Family] | None = None,
        on_parameters: "Prover | None" = None,
    ) -> None:
        self._on_parameters = on_parameters
        self.normal_form = normal_form
        self.hypotheses: Sequence[Hypothesis] = list(hypotheses)
        self.variables: Mapping[str, Family] = variables or {}
        self._asides: dict[tuple[object, ...], Proof | None] = {}
        self._depth = 0
        self.suspects: list[dict[str, int]] = []

    def assume(self, hypothesis: Hypothesis) -> None:
        self.hypotheses = [*self.hypotheses, hypothesis]
        self.learn_from(self)

    def learn_from(self, other: "Prover") -> None:
        """Takes over its proofs. It must have had no hypothesis that this one lacks."""
        self._asides = {key: proof for key, proof in other._asides.items() if proof}

    def prove(
        self,
        statement: Statement,
        label: str | None = None,
        effort: Effort = THOROUGH,
        outer: Context | None = None,
    ) -> Proof | None:
        outer = outer or Context(label=label)
        context, opened = outer.within(statement)
        proof = self.in_context(opened.body, context, effort)
        names = context.names_since(outer)
        return Function(names, proof) if proof and names else proof

    def varies(self, term: Term) -> bool:
        return not self.variables.keys().isdisjoint(instances.names_in(term))

    def aside(self, goal: Term, context: Context, is_brief: bool) -> Proof | None:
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
        if self.normal_form.reading(goal).text == "true":
            return Arithmetic(goal, list, self.normal_form)
        state, questions = State(self, goal, context), []
        if goal.op == "whole" and effort is not BRIEF:
            effort = (*_WHOLE, *effort[2:])
        for sources in effort:
            for source in sources:
                tick()
                source(state)
            if state.is_contradictory():
                needed = partial(_needed, self.normal_form, goal, list(state.facts.values()))
                return Arithmetic(goal, needed, self.normal_form)
            if state.has_fractions and effort is THOROUGH and sources in (effort[2], effort[-2]):
                questions.append(state.with_true_products())
        for question in questions:
            with suppress(smt.Unknown):
                if (model := smt.Session(question).model(_SECONDS_WITH_TRUE_PRODUCTS)) is None:
                    return FOR_Z3_ALONE
                scalars = (n for n in state.nodes if n.term.op == "call" and not n.term.args)
                own = ((n.term.name, symbol((n.number,))) for n in scalars if n.is_whole)
                self.suspects.append({name: model[each] for name, each in own if each in model})
        return None


def _needed(normal_form: NormalForm, goal: Term, facts: list[Fact]) -> list[Fact]:
    """Enough of the facts, none of which could be left out."""
    readings = [normal_form.reading(each) for each in (goal, *(fact.formula for fact in facts))]
    used = {m: None for r in readings for literal in r.literals for m in literal.difference.terms}
    switches = [f"s{number}" for number in range(len(facts))]
    script = [normal_form.declaration(monomial) for monomial in used if monomial]
    script.append(f"(assert (not {readings[0].text}))")
    for switch, reading in zip(switches, readings[1:], strict=True):
        script.append(f"(declare-const {switch} Bool) (assert (=> {switch} {reading.text}))")
    session = smt.GrowingSession()
    session.add("\n".join(script))
    kept = switches
    # The later facts are the more far-fetched.
    for dropped in [None, *reversed(switches)]:
        rest = [switch for switch in kept if switch != dropped]
        if (dropped is None or rest != kept) and session.is_contradictory(rest):
            kept = sorted(session.needed_switches(), key=lambda switch: int(switch[1:]))
    return [facts[int(switch[1:])] for switch in kept]
