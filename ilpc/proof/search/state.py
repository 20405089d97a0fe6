"""What one search for a proof knows so far."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Protocol, TypeAlias

from ilpc.dsl.base.meter import tick
from ilpc.engine.smt import GrowingSession
from ilpc.proof import terms as tm
from ilpc.proof.normal_form import NormalForm, TermClass, symbol
from ilpc.proof.polynomials import Monomial, Polynomial
from ilpc.proof.proofs import Application, Fact, Function, Hypothesis, Proof
from ilpc.proof.reading.system import DeclaredArray
from ilpc.proof.search import laws
from ilpc.proof.terms import Proposition, Term

_MOST_FACTS = 2_500
# Adds facts of one kind.
Source: TypeAlias = Callable[["State"], None]


@dataclass(frozen=True)
class Context:
    """The indices and the premises that a goal stands under, and the label of its own rows."""

    indices: tuple[Term, ...] = ()
    premises: tuple[Fact, ...] = ()
    label: str | None = None

    def new_indices(self, count: int) -> tuple[Term, ...]:
        """`count` fresh loop indices, `k'0`, `k'1` and so on, numbered after those of this context.

        They are named by their depth so that different goals share their terms.
        """
        return tuple(tm.index(f"k'{len(self.indices) + at}") for at in range(count))

    def with_premise(self, formula: Term) -> "Context":
        """This context with `formula` as one more premise."""
        sides = (side for part in formula.args for side in part.args[1:])
        bounded = next((side for side in sides if side in self.indices), None)
        premise = Fact(formula, Application(f"H'{len(self.premises)}"), bounded)
        return replace(self, premises=(*self.premises, premise))

    def within(self, statement: Proposition) -> tuple["Context", Proposition]:
        """Return this context plus the indices and guards of `statement`, and the statement.

        In both, the indices are renamed to fresh ones, and the guards become the context's
        premises.
        """
        own = self.new_indices(len(statement.indices))
        inner = replace(self, indices=self.indices + own)
        opened = statement.at(*own)._replace(indices=tuple(each.name for each in own))
        return reduce(Context.with_premise, opened.guards, inner), opened

    def names_since(self, outer: "Context") -> tuple[str, ...]:
        """The Coq names of the indices and premises that this context has beyond `outer`."""
        indices = (each.name for each in self.indices[len(outer.indices) :])
        return (*indices, *(f"H'{at}" for at in range(len(outer.premises), len(self.premises))))

    def inside(self, fold: Term) -> tuple["Context", Term]:
        """This context plus fresh indices that lie in the loop of `fold`, and the fold's body at
        those."""
        steps = self.new_indices(len(fold.name))
        inner = replace(self, indices=self.indices + steps)
        return inner.with_premise(is_a_step(fold, *steps)), tm.body_at(fold, *steps)


def is_a_step(fold: Term, *steps: Term) -> Term:
    """The formula that the index values `steps` lie in the fold's loop."""
    if tm.FOLDS[fold.op]:
        return tm.between(fold.args[0], steps[0], fold.args[1])
    return tm.body_at(fold, *steps, part=0)


class Asker(Protocol):
    """What a search may use of its prover."""

    normal_form: NormalForm
    hypotheses: Sequence[Hypothesis]
    variables: Mapping[str, DeclaredArray]

    def varies(self, term: Term) -> bool:
        """Whether `term` reads a variable."""

    def aside(self, goal: Term, context: Context, is_brief: bool) -> Proof | None:
        """Prove the subgoal `goal` by a nested search, a short one if `is_brief`, or give None."""


class State:
    """The facts gathered so far for one goal, indexed by their terms, and their z3 session."""

    def __init__(self, prover: Asker, goal: Term, context: Context) -> None:
        """Start a search from the negated goal and the premises of its context."""
        self.prover, self.goal, self.context = prover, goal, context
        self.normal_form = prover.normal_form
        self.has_fractions = prover.normal_form.has_fractions
        self.facts: dict[str, Fact] = {}
        # The goal, and what comes from hypotheses and not from laws.
        self.stated = [goal]
        self.nodes: dict[TermClass, Term] = {}
        self.by_op: dict[str, list[Term]] = {}
        self.monomials: dict[Monomial, None] = {}
        # The values whose wholeness is spoken of.
        self.wholes: dict[Polynomial, None] = {}
        # Each equation that a fact concludes, as a difference, with the monomial that it defines.
        self.equations: dict[tuple[Polynomial, Monomial | None], None] = {}
        # For a node, what is not negative by its range.
        self.margins: dict[TermClass, dict[Polynomial, None]] = {}
        self._done: set[object] = set()
        self._seen: set[Term] = set()
        self._unsent: list[str] = []
        self.script: list[str] = []
        self._session: GrowingSession | None = None
        self._index_terms(goal)
        self._unsent.append(f"(assert (not {self.normal_form.reading(goal).text}))")
        for premise in context.premises:
            self.add(premise)

    def is_new(self, *key: object) -> bool:
        """Whether this is the first call with `key`. It keeps the search from repeating work."""
        tick()
        size = len(self._done)
        self._done.add(key)
        return len(self._done) > size

    def unseen(self, purpose: str, *ops: str) -> Iterator[Term]:
        """Iterate over the search's terms with an operation in `ops`, each once per `purpose`.

        `purpose` is a tag that names the caller, so that a later call gives only the new terms.
        """
        terms = [term for op in ops for term in self.by_op.get(op, ())]
        return (term for term in terms if self.is_new(purpose, term))

    def law(self, name: str, *values: Term | int, subject: Term | None = None) -> None:
        """Add to the search the law of arithmetic `name`, with `values` for its variables.

        `subject` is the term that it defines or bounds.
        """
        fact = laws.instance(name, tuple(map(tm.as_a_term, values)), self.has_fractions)
        self.add(fact._replace(subject=subject) if subject else fact)

    def lemma(
        self, premises: Sequence[Term], conclusion: Term, proof: Proof, subject: Term | None = None
    ) -> None:
        """Add the fact that the premises imply the conclusion, as `proof` shows."""
        self.add(Fact(tm.implication(premises, conclusion), proof, subject))

    def are_whole(self, *values: Term) -> list[Term]:
        """The premises that these values are integers. A proof for Coq needs none."""
        return [tm.make("whole", value) for value in values if self.has_fractions]

    def add(self, fact: Fact) -> None:
        """Add a fact for the next question to z3, unless it is trivial, known, or one too many."""
        text = self.normal_form.reading(fact.formula).text
        if text in self.facts and fact.subject:
            self._learn(fact)
        if text == "true" or text in self.facts or len(self.facts) > _MOST_FACTS:
            return
        self.facts[text] = fact
        self._index_terms(fact.formula)
        self._unsent.append(f"(assert {text})")
        head = fact.proof.head if isinstance(fact.proof, Application) else ""
        if "'" in head:
            self.stated.append(fact.formula)
        if not head.startswith("times_"):
            self._learn(fact)

    def _index_terms(self, formula: Term) -> None:
        """Index the terms of a formula, and queue z3's declarations of its new monomials."""
        normal_form = self.normal_form
        for term in normal_form.mentions(formula):
            if term not in self._seen:
                self._seen.add(term)
                if term.op == "sum" and normal_form.node(term).simplified is not None:
                    continue
                is_product = term.op == "times"
                if is_product or self.nodes.setdefault(normal_form.node(term), term) is term:
                    self.by_op.setdefault(term.op, []).append(term)
        for difference, relation in normal_form.reading(formula).literals:
            for monomial in difference.terms:
                if monomial and monomial not in self.monomials:
                    self.monomials[monomial] = None
                    self._unsent.append(normal_form.declaration(monomial))
            if relation == "whole" and difference not in self.wholes:
                self.wholes[difference] = None
                self._unsent.append(normal_form.declaration_of_wholeness(difference))

    def _learn(self, fact: Fact) -> None:
        """Note what `fact` concludes: equations in `self.equations`, and bounds in `self.margins`.

        Only bounds on the term `fact.subject` are kept. Later rounds derive facts on products from
        both.
        """
        normal_form, subject = self.normal_form, fact.subject
        own = normal_form.value(subject).key if subject else ()
        defined = own[0][0] if len(own) == 1 and own[0][0] else None
        for relation in _conclusions(fact.formula):
            difference = normal_form.value(relation.args[1] - relation.args[0])
            if relation.op == "=":
                self.equations[difference, defined if defined in difference.terms else None] = None
            elif subject in relation.args and subject.op not in tm.ARITHMETIC:
                margin = difference.scaled(-1) if relation.op in (">=", ">") else difference
                self.margins.setdefault(normal_form.node(subject), {})[margin] = None

    def is_contradictory(self) -> bool:
        """Whether z3 finds that the facts refute the negated goal. False if no fact is new."""
        if not self._unsent:
            return False
        self._session = self._session or GrowingSession()
        self._session.add("\n".join(self._unsent))
        self.script += self._unsent
        self._unsent = []
        return self._session.is_contradictory()

    def pointwise(
        self, fold: Term, claim: Callable[[Term, Term], Term], is_brief: bool = True
    ) -> Proof | None:
        """Prove `claim(body, index)` for every step of a fold, or give None."""
        outer, step = self.context, tm.index("?")
        # With no index from outside, the proof can serve other goals too.
        is_closed = claim(fold, step).free | fold.free <= {step.name}
        if is_closed and all(each.formula.free for each in outer.premises):
            outer = Context(label=outer.label)
        inner, body = outer.inside(fold)
        proof = self.prover.aside(claim(body, inner.indices[-1]), inner, is_brief)
        return proof and Function(inner.names_since(outer), proof)

    def with_true_products(self) -> str:
        """The SMT-LIB script of this search so far, made nonlinear.

        The script treats each product as an unknown. This adds that each equals its factors
        multiplied.
        """
        products = [monomial for monomial in self.monomials if len(monomial) > 1]
        atoms = dict.fromkeys((atom,) for monomial in products for atom in monomial)
        missing = (self.normal_form.declaration(a) for a in atoms if a not in self.monomials)
        links = (
            f"(assert (= {symbol(m)} (* {' '.join(symbol((atom,)) for atom in m)})))"
            for m in products
        )
        return "\n".join([*self.script, *self._unsent, *missing, *links])


def _conclusions(formula: Term) -> Iterator[Term]:
    """Yield the comparisons, other than `!=`, that a formula concludes after its premises."""
    if formula.op in ("implies", "and"):
        for part in formula.args[1:] if formula.op == "implies" else formula.args:
            yield from _conclusions(part)
    elif formula.op in tm.RELATIONS and formula.op != "!=":
        yield formula
