"""Asks z3 which of some formulas a goal follows from (its unsatisfiable cores)."""

from collections.abc import Iterable, Sequence

from ilpc.engine import smt
from ilpc.proof.normal_form import NormalForm
from ilpc.proof.proofs import Fact
from ilpc.proof.terms import Term


class Cores:
    """A z3 session that tells which of some formulas imply one goal. Each is named by its place."""

    def __init__(self, normal_form: NormalForm, goal: Term, formulas: Iterable[Term]) -> None:
        """Give z3 the negated goal, and each formula under a Boolean switch of its own."""
        readings = [normal_form.reading(each) for each in (goal, *formulas)]
        literals = (literal for reading in readings for literal in reading.literals)
        monomials = dict.fromkeys(each for literal in literals for each in literal.difference.terms)
        script = [normal_form.declaration(monomial) for monomial in monomials if monomial]
        script.append(f"(assert (not {readings[0].text}))")
        for place, reading in enumerate(readings[1:]):
            script.append(f"(declare-const s{place} Bool) (assert (=> s{place} {reading.text}))")
        self._session = smt.GrowingSession()
        self._session.add("\n".join(script))

    def among(self, places: Iterable[int]) -> list[int] | None:
        """The positions of some formulas, out of those at `places`, that together imply the goal.

        They are z3's unsatisfiable core. None if z3 does not find that the goal follows.
        """
        if not self._session.is_contradictory(f"s{place}" for place in places):
            return None
        return sorted(int(switch[1:]) for switch in self._session.needed_switches())


def needed_facts(normal_form: NormalForm, goal: Term, facts: Sequence[Fact]) -> list[Fact]:
    """A subset of `facts` that implies the goal, and from which none could be left out."""
    cores = Cores(normal_form, goal, (fact.formula for fact in facts))
    kept = list(range(len(facts)))
    # The later facts are the more far-fetched.
    for dropped in [None, *reversed(kept)]:
        if dropped is None or dropped in kept:
            smaller = cores.among(place for place in kept if place != dropped)
            kept = kept if smaller is None else smaller
    return [facts[place] for place in kept]
