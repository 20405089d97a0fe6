"""Proves in Coq that two points which agree on some variables agree on terms in those."""

from collections.abc import Mapping

from ilpc.proof import terms as tm
from ilpc.proof.argument import Argument
from ilpc.proof.coq.replay import Lemmas
from ilpc.proof.proofs import Function, Proof, use
from ilpc.proof.reading.system import DeclaredArray
from ilpc.proof.search.state import Context
from ilpc.proof.terms import Term, make, relate


def twin(name: str) -> str:
    """The name for the variable `name` in the second of two solutions being compared: "x of that".

    Coq calls the two solutions `this` and `that`.
    """
    return f"{name} of that"


class Agreement:
    """Proves in Coq that a term has one value at two points which agree on its variables.

    `known` names, for each variable, the proof that the two points agree on its elements.
    """

    def __init__(
        self, argument: Argument, lemmas: Lemmas, variables: Mapping[str, DeclaredArray]
    ) -> None:
        """Prepare to prove terms equal under two assignments to `variables`.

        Subgoals go to `argument`, and auxiliary lemmas to `lemmas`. The caller fills in `known`.
        """
        self._argument, self._lemmas, self._variables = argument, lemmas, variables
        self.known: dict[str, str] = {}

    def other(self, term: Term) -> Term:
        """`term` with each variable renamed to its copy in the second of two compared solutions."""
        name = twin(term.name) if term.op == "call" and term.name in self._variables else term.name
        return make(term.op, *map(self.other, term.args), name=name)

    def on(self, term: Term, context: Context) -> Proof:
        """A Coq proof that `term` has the same value in two solutions that agree on its
        variables."""
        holes: dict[Term, Term] = {}
        shape = self._with_holes(term, holes)
        if not holes:
            return use("@eq_refl Z", term)
        if term not in holes:
            sides = (side for part in holes for side in (part, self.other(part)))
            function = Function(tuple(hole.name for hole in holes.values()), shape)
            proofs = (self.on(part, context) for part in holes)
            return use(self._congruence(len(holes)), function, *sides, *proofs)
        if term.op == "call" and not any(map(self._argument.prover.varies, term.args)):
            inside = self._argument.exists(self._variables[term.name], term, context)
            return use(self.known[term.name], *term.args, *inside)
        if test := self._condition(term):
            inner, value = context.with_premise(test), term.args[1]
            when = Function(inner.names_since(context), self.on(value, inner))
            return use("when_equal", test, value, self.other(value), when)
        if term.op == "sum":
            inner, body = context.inside(term)
            functions = (Function(each.name, each.args[2]) for each in (term, self.other(term)))
            each_step = Function(inner.names_since(context), self.on(body, inner))
            return use("sum_equal", *term.args[:2], *functions, each_step)
        same = relate(term, "=", self.other(term))
        return self._argument.need(same, context, "a helper reads only elements that exist", ())

    def _condition(self, term: Term) -> Term | None:
        """The formula c if `term` is `truth(c) * x` and c reads no variable, and else None."""
        test = tm.condition_of(term)
        return test if test and not self._argument.prover.varies(test) else None

    def _with_holes(self, term: Term, holes: dict[Term, Term]) -> Term:
        """`term` with placeholders for its variables: `2*x[i] + n` becomes `2*a'0 + n`.

        A fold or a guarded term that reads a variable is replaced as a whole. `holes` gets the
        placeholder of each replaced subterm.
        """
        if not self._argument.prover.varies(term):
            return term
        is_an_element = term.op == "call" and term.name in self._variables
        if term.op in tm.FOLDS or is_an_element or self._condition(term):
            return holes.setdefault(term, tm.index(f"a'{len(holes)}"))
        return make(term.op, *(self._with_holes(each, holes) for each in term.args), name=term.name)

    def _congruence(self, count: int) -> str:
        """The name of a Coq lemma that a function of `count` arguments maps equals to equals."""
        mine, theirs = ([f"{letter}'{at}" for at in range(count)] for letter in "ab")
        pairs = " ".join(f"{a} {b}" for a, b in zip(mine, theirs, strict=True))
        equal = "".join(f"{a} = {b} -> " for a, b in zip(mine, theirs, strict=True))
        statement = f"forall (f'0 : {'Z -> ' * count}Z) ({pairs} : Z), {equal}"
        statement += f"f'0 {' '.join(mine)} = f'0 {' '.join(theirs)}"
        return self._lemmas.named(statement, "intros; subst; reflexivity")
