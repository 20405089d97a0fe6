"""Facts about folds that name one of their steps. Coq's library has none of these."""

from ilpc.proof import terms as tm
from ilpc.proof.proofs import FOR_Z3_ALONE, Fact
from ilpc.proof.search.instances import are_whole
from ilpc.proof.search.state import State, is_a_step
from ilpc.proof.search.sums import long_sums, steps_to_try
from ilpc.proof.terms import Term, make, relate

_MOST_WITNESSES = 8


def _witness(fold: Term, number: int) -> Term:
    return make("witness", fold, name=number)


def _add(state: State, premises: list[Term], conclusion: Term, subject: Term | None = None) -> None:
    state.add(Fact(tm.implication(premises, conclusion), FOR_Z3_ALONE, subject))


def extremes(state: State) -> None:
    """The least of finitely many values is at most each, and is one of them."""
    for fold in [each for op in ("least", "greatest") for each in state.by_op.get(op, ())]:
        best = [_witness(fold, place) for place in range(len(fold.name))]
        attains = make("and", is_a_step(fold, *best), relate(fold, "=", tm.body_at(fold, *best)))
        for steps in steps_to_try(state, fold):
            premises = [*are_whole(state, steps), is_a_step(fold, *steps)]
            relation = "<=" if fold.op == "least" else ">="
            _add(state, premises, relate(fold, relation, tm.body_at(fold, *steps)), fold)
            _add(state, premises, attains)


def signs_of_sums(state: State) -> None:
    """A sum that is not 0 has a term of its sign."""
    for fold in long_sums(state, "witness"):
        if len(state.by_op.get("witness", ())) < _MOST_WITNESSES:
            is_a_count = state.pointwise(fold, lambda body, _: relate(0, "<=", body))
            for number, relation in enumerate((">",) if is_a_count else "><"):
                step = _witness(fold, number)
                has_it = make("and", is_a_step(fold, step), relate(tm.body_at(fold, step), relation, 0))
                _add(state, [relate(fold, relation, 0)], has_it)


def whole_folds(state: State) -> None:
    """A fold of whole numbers is whole."""
    for fold in state.unseen("whole", *tm.FOLDS):
        if state.normal_form.node(fold).is_whole:
            continue
        if state.pointwise(fold, lambda body, _: make("whole", body), is_brief=False):
            _add(state, [], make("whole", fold))


def factors(state: State) -> None:
    """A product of numbers from 1 up is one too, and one of whole numbers is a multiple of each."""
    for fold in list(state.by_op.get("prod", ())):
        _add(state, [relate(fold.args[1], "<", fold.args[0])], relate(fold, "=", 1), fold)
        if state.pointwise(fold, lambda body, _: relate(1, "<=", body)):
            _add(state, [], relate(1, "<=", fold), fold)
        if state.pointwise(fold, lambda body, _: make("whole", body)):
            for (step,) in steps_to_try(state, fold):
                rest = make("cofactor", fold, step)
                premises = [*are_whole(state, [step]), is_a_step(fold, step)]
                _add(state, premises, relate(fold, "=", tm.body_at(fold, step) * rest), fold)
