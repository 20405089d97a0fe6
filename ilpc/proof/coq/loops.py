"""Totals over loops, and the proofs that a term that is never negative is at most its total."""

from collections.abc import Sequence

from ilpc.proof import terms as tm
from ilpc.proof.proofs import Function, Proof, use
from ilpc.proof.search.state import Context
from ilpc.proof.terms import IndexRange, Proposition, Step, Term


def total(steps: Sequence[Step], body: Term) -> Term:
    for step in reversed(steps):
        body = tm.summed(*step, body) if isinstance(step, IndexRange) else tm.truth(step) * body
    return body


def added_up(parts: Sequence[Term]) -> Term:
    """As the library's `total` works out."""
    return tm.joined("add", [tm.ZERO, *parts])


def at_the_first(steps: Sequence[Step], value: Term) -> Term:
    for step in reversed(steps):
        value = (
            tm.substituted(value, {step.name: step.low}) if isinstance(step, IndexRange) else value
        )
    return value


class Loop:
    """A family, in the names that every proof about it uses. A `depth` counts steps of its loop."""

    def __init__(self, statement: Proposition) -> None:
        self.context, opened = Context().within(statement)
        self.steps, self.body = opened.steps, opened.body

    def before(self, depth: int) -> Context:
        count = sum(isinstance(each, IndexRange) for each in self.steps[:depth])
        return Context(self.context.indices[:count], self.context.premises[:depth])

    def under(self, depth: int, proof: Proof) -> Proof:
        """For every value of the step at this depth."""
        return Function(self.before(depth + 1).names_since(self.before(depth)), proof)

    def holds_from(self, depth: int) -> Term:
        indices = tuple(each.name for each in self.steps[depth:] if isinstance(each, IndexRange))
        guards = tuple(each.formula for each in self.context.premises[depth:])
        return Proposition(indices, guards, self.body).nested

    def sign(self, term: Term, proof: Proof, depth: int = 0) -> Proof:
        """That its total from this depth on is not negative, from the proof that it is not."""
        if depth == len(self.steps):
            return proof
        step, inner = self.steps[depth], total(self.steps[depth + 1 :], term)
        each = self.under(depth, self.sign(term, proof, depth + 1))
        if isinstance(step, IndexRange):
            return use("sum_sign", step.low, step.high, Function((step.name,), inner), each)
        return use("when_sign", step, inner, each)

    def at_most_total(self, term: Term, sign: Proof) -> Proof:
        proof = use("Z.le_refl", term)
        for depth, step in reversed(list(enumerate(self.steps))):
            inner, holds = total(self.steps[depth + 1 :], term), self.context.premises[depth].proof
            if isinstance(step, IndexRange):
                signs = self.under(depth, self.sign(term, sign, depth + 1))
                own = step.low, step.high, Function((step.name,), inner)
                more = use("sum_term", *own, signs, tm.index(step.name), holds)
            else:
                more = use("when_term", step, inner, holds)
            proof = use("Z.le_trans _ _ _", proof, more)
        return proof


class Parts:
    """Terms that are not negative, each over a loop. Coq knows the list and that fact by name."""

    def __init__(self, kind: str) -> None:
        self.name, self.terms, self.signs = f"all'{kind}", list[Term](), list[Proof]()
        self.total = f"(total {self.name})"
        self.sign_of_total = use("total_sign", self.name, f"{self.name}'signs")

    def add(self, loop: Loop, term: Term, sign: Proof) -> Proof:
        """Gives the proof that the term is at most the total of all."""
        place, is_part = f"{len(self.terms)}%nat", loop.at_most_total(term, sign)
        self.terms.append(total(loop.steps, term))
        self.signs.append(loop.sign(term, sign))
        return use("below_total", self.name, place, term, f"{self.name}'signs", is_part)
