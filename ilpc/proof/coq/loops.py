"""Totals over loops, and the proofs that a term that is never negative is at most its total."""

from collections.abc import Sequence

from ilpc.proof import terms as tm
from ilpc.proof.proofs import Function, Proof, use
from ilpc.proof.search.state import Context
from ilpc.proof.terms import IndexRange, Proposition, Step, Term


def total(steps: Sequence[Step], body: Term) -> Term:
    """The term for the sum of `body` over a loop, in which a condition is a factor 1 or 0."""
    for step in reversed(steps):
        body = tm.summed(*step, body) if isinstance(step, IndexRange) else tm.truth(step) * body
    return body


def added_up(parts: Sequence[Term]) -> Term:
    """The term `0 + p1 + p2 + …`, to which the Coq library's `total` of these parts unfolds."""
    return tm.joined("add", [tm.ZERO, *parts])


def at_the_first(steps: Sequence[Step], value: Term) -> Term:
    """`value` with each index of the loop `steps` at the low end of its range."""
    for step in reversed(steps):
        if isinstance(step, IndexRange):
            value = tm.substituted(value, {step.name: step.low})
    return value


class Loop:
    """A family's loop and body, in the index names that every proof about the family uses.

    A `depth` counts the clauses of the loop.
    """

    def __init__(self, statement: Proposition) -> None:
        """Split a quantified statement into its loop clauses and its body, under standard index
        names."""
        self.context, opened = Context().within(statement)
        self.steps, self.body = opened.steps, opened.body

    def before(self, depth: int) -> Context:
        """The proof context with the indices and guards of only the loop's first
        `depth` clauses."""
        count = sum(isinstance(each, IndexRange) for each in self.steps[:depth])
        return Context(self.context.indices[:count], self.context.premises[:depth])

    def under(self, depth: int, proof: Proof) -> Proof:
        """Wrap `proof` in a Coq `fun` that binds the index and guard of loop clause `depth`.

        A proof for one step of that clause so becomes a proof for all its steps.
        """
        return Function(self.before(depth + 1).names_since(self.before(depth)), proof)

    def holds_from(self, depth: int) -> Term:
        """The formula that the body holds for all steps of the loop's clauses from `depth` on."""
        indices = tuple(each.name for each in self.steps[depth:] if isinstance(each, IndexRange))
        guards = tuple(each.formula for each in self.context.premises[depth:])
        return Proposition(indices, guards, self.body).nested

    def sign(self, term: Term, proof: Proof, depth: int = 0) -> Proof:
        """Turn a Coq `proof` of `term >= 0` into one that its sum over this loop is at least 0.

        Only the loop's clauses from number `depth` on are summed over.
        """
        if depth == len(self.steps):
            return proof
        step, inner = self.steps[depth], total(self.steps[depth + 1 :], term)
        each = self.under(depth, self.sign(term, proof, depth + 1))
        if isinstance(step, IndexRange):
            return use("sum_sign", step.low, step.high, Function((step.name,), inner), each)
        return use("when_sign", step, inner, each)

    def at_most_total(self, term: Term, sign: Proof) -> Proof:
        """A Coq proof that `term` is at most its sum over this loop. `sign` proves `term >= 0`."""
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
    """A list of non-negative terms, each summed over a loop. Coq knows the list by name."""

    def __init__(self, kind: str) -> None:
        """Start an empty list of terms, which Coq will know as `all'KIND`."""
        self.name, self.terms, self.signs = f"all'{kind}", list[Term](), list[Proof]()
        self.total = f"(total {self.name})"
        self.sign_of_total = use("total_sign", self.name, f"{self.name}'signs")

    def add(self, loop: Loop, term: Term, sign: Proof) -> Proof:
        """Append the sum of `term` over `loop` to this list of non-negative terms.

        Returns a Coq proof that `term` is at most the total of the list. `sign` proves `term >= 0`.
        """
        place, is_part = f"{len(self.terms)}%nat", loop.at_most_total(term, sign)
        self.terms.append(total(loop.steps, term))
        self.signs.append(loop.sign(term, sign))
        return use("below_total", self.name, place, term, f"{self.name}'signs", is_part)
