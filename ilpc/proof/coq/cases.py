"""Splits a step of arithmetic into cases, so that Coq's `lia` has only small questions.

Most facts of a step are implications. Given them as they are, `lia` multiplies out all their
cases, and never ends on thirty of them. So z3 searches here, and Coq follows the tree that it
found: each branch decides one premise, and each leaf names the few hypotheses that it needs.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ilpc.proof.normal_form import NormalForm
from ilpc.proof.search.cores import Cores
from ilpc.proof.terms import Term, make


class _Proof(NamedTuple):
    """A tactic, and the places of the formulas that it uses."""

    tactic: str
    uses: frozenset[int]


class _Split(NamedTuple):
    """The places of an implication's premise, of its negation, and of its conclusion."""

    holds: int
    fails: int
    conclusion: int


def by_cases(normal_form: NormalForm, facts: Sequence[Term], goal: Term) -> str:
    """The text of a Coq tactic that proves `fact -> ... -> goal`, which z3 has found to hold.

    It splits into cases on the premises of the facts that are implications, and ends each with
    `lia`.
    """
    given = list(facts)
    while goal.op == "implies":
        given.append(goal.args[0])
        goal = goal.args[1]
    if not any(each.op == "implies" for each in given):
        return "lia" if given or goal.op != "=" else "first [lia | ring]"
    places = range(len(given))
    proof = _Search(normal_form, given, goal).proof(list(places))
    return f"intros {' '.join(map(_name, places))}; {proof.tactic}"


def _name(place: int) -> str:
    """The Coq name of the hypothesis at `place`. It cannot clash, as no user's name has a prime."""
    return f"h'{place}"


class _Search:
    """Finds with z3 a tree of cases on the implications' premises, with `lia` at each leaf."""

    def __init__(self, normal_form: NormalForm, given: Sequence[Term], goal: Term) -> None:
        """Number the `given` formulas, and each implication's premise, negation and conclusion."""
        formulas = list(given)
        self._splits: dict[int, _Split] = {}
        # The list grows in the loop, since a conclusion may be an implication again.
        for place, formula in enumerate(formulas):
            if formula.op == "implies":
                premise, conclusion = formula.args
                self._splits[place] = _Split(*range(len(formulas), len(formulas) + 3))
                formulas += (make("and", premise), make("not", premise), conclusion)
        self._cores = Cores(normal_form, goal, formulas)

    def proof(self, known: list[int]) -> _Proof:
        """A Coq tactic for the goal from the formulas numbered in `known`, with those it uses.

        It is `lia` if that suffices, and else a case split on the premise of an implication.
        """
        if leaf := self._leaf(known):
            return leaf
        needed = self._cores.among(known) or known
        rules = [place for place in needed if place in self._splits]
        if not rules:
            return _by_lia(needed)
        # A premise that is sure to hold costs one leaf, where any other may double the tree.
        for rule in rules:
            if otherwise := self._leaf([*known, self._splits[rule].fails]):
                return self._split(rule, rules, known, otherwise)
        return self._split(rules[0], rules, known, None)

    def _leaf(self, known: list[int]) -> _Proof | None:
        """A proof of the goal by Coq's `lia` alone, from the formulas numbered in `known`.

        Implications are left out. None if z3 does not find that the rest suffices.
        """
        core = self._cores.among(place for place in known if place not in self._splits)
        return None if core is None else _by_lia(core)

    def _split(
        self, rule: int, rules: list[int], known: list[int], otherwise: _Proof | None
    ) -> _Proof:
        """A Coq tactic that proves the goal by cases on the premise of implication number `rule`.

        `known` numbers the formulas at hand, and `rules` the implications among them that are
        needed. `otherwise` is the proof for a false premise, if there is one yet.
        """
        holds, fails, conclusion = split = self._splits[rule]
        rest = [p for p in known if p != rule and (p in rules or p not in self._splits)]
        then = self.proof([*rest, holds, conclusion])
        if then.uses.isdisjoint(split):
            return then
        otherwise = otherwise or self.proof([*rest, fails])
        if fails not in otherwise.uses:
            return otherwise
        names = " ".join(map(_name, (rule, *split)))
        return _Proof(
            f"on_premise {names}; [{then.tactic} | {otherwise.tactic}]",
            (then.uses | otherwise.uses).difference(split) | {rule},
        )


def _by_lia(places: Sequence[int]) -> _Proof:
    """The tactic that clears all hypotheses but those at `places`, and calls `lia`."""
    kept = f" - {' '.join(map(_name, places))}" if places else ""
    return _Proof(f"clear{kept}; lia", frozenset(places))
