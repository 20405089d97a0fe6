"""Facts about folds that name one of their steps. Coq's library has few of these."""

from functools import partial

from ilpc.proof import terms as tm
from ilpc.proof.proofs import FOR_Z3_ALONE, Function, use
from ilpc.proof.search.state import State, is_a_step
from ilpc.proof.search.sums import alike, long_sums, steps_to_try, with_body
from ilpc.proof.terms import Term, make, relate

_MOST_WITNESSES = 8


def _witness(fold: Term, number: int) -> Term:
    """A Skolem constant: an unknown index value of `fold`, such as where a maximum is attained.

    `number` tells several for one fold apart.
    """
    return make("witness", fold, name=number)


def _add(state: State, premises: list[Term], conclusion: Term, subject: Term | None = None) -> None:
    """Add the fact that the premises imply the conclusion, for z3 alone: it has no Coq proof."""
    state.lemma(premises, conclusion, FOR_Z3_ALONE, subject)


def extremes(state: State) -> None:
    """Add to the proof search that a `min` or `max` over a loop bounds each of its terms.

    For z3, also add that it equals its term at some step, if the loop has any.
    """
    for fold in [each for op in ("least", "greatest") for each in state.by_op.get(op, ())]:
        best = [_witness(fold, place) for place in range(len(fold.name))]
        attains = make("and", is_a_step(fold, *best), relate(fold, "=", tm.body_at(fold, *best)))
        parts = *tm.ends_of(fold), Function(fold.name, fold.args[-1])
        for steps in steps_to_try(state, fold):
            premises = [*state.are_whole(*steps), is_a_step(fold, *steps)]
            bound = relate(fold, "<=" if fold.op == "least" else ">=", tm.body_at(fold, *steps))
            state.lemma(premises, bound, use(f"{fold.op}_term", *parts, *steps), fold)
            if state.has_fractions:
                _add(state, premises, attains)


def gathered(state: State) -> None:
    """Add `sum(f) + sum(g) = sum(f + g)` for the sums over one range in each stated comparison.

    The comparisons are those of the goal and the hypotheses. Then try to prove each merged sum
    equal or opposite to another sum in the proof search.
    """
    normal_form, (step,) = state.normal_form, state.context.new_indices(1)
    for difference, _ in [each for f in state.stated for each in normal_form.reading(f).literals]:
        if not state.is_new("gathered", difference):
            continue
        groups: dict[object, list[tuple[Term, Term]]] = {}
        for monomial, coefficient in difference.key:
            node = normal_form.nodes[monomial[0]] if len(monomial) == 1 else None
            if node and node.term.op == "sum" and state.prover.varies(node.term):
                factor = normal_form.product((), coefficient)
                groups.setdefault(node.operands[:2], []).append((factor, node.term))
        for parts in (each for each in groups.values() if len(each) > 1):
            body = make("add", *(factor * tm.body_at(fold, step) for factor, fold in parts))
            each = make("add", *(factor * fold for factor, fold in parts))
            whole = with_body(parts[0][1], step, body)
            _add(state, [], relate(whole, "=", each))
            alike(state, whole)


def concentrated(state: State) -> None:
    """Add to the proof search that a sum equals its term at index `p`, if all others are 0.

    If `p` is outside its range, the sum is 0. Tried for `p` are the subscripts that have variables,
    like `y` in `T[y]`.
    """
    normal_form, varies = state.normal_form, state.prover.varies
    tests = [t for formula in state.stated for t in normal_form.mentions(formula) if t.op == "call"]
    subscripts = (each for term in tests for each in term.args if varies(each))
    suspects = list(dict.fromkeys(subscripts))[:_MOST_WITNESSES]
    for fold in filter(varies, long_sums(state, "concentrated")):
        for place in suspects:
            if state.pointwise(fold, partial(_is_zero_unless_at, place)):
                is_inside = make("and", make("whole", place), is_a_step(fold, place))
                _add(state, [is_inside], relate(fold, "=", tm.body_at(fold, place)), fold)
                _add(state, [make("not", is_inside)], relate(fold, "=", 0), fold)
                break


def _is_zero_unless_at(place: Term, body: Term, step: Term) -> Term:
    """The formula that `step` is `place`, or else the summand `body` is 0."""
    return make("or", relate(step, "=", place), relate(body, "=", 0))


def signs_of_sums(state: State) -> None:
    """Add to the proof search that a sum which is not 0 has a term of the same sign.

    Sums that are short enough to unroll are skipped.
    """
    for fold in long_sums(state, "witness"):
        if len(state.by_op.get("witness", ())) < _MOST_WITNESSES:
            is_a_count = state.pointwise(fold, lambda body, _: relate(0, "<=", body))
            for number, relation in enumerate((">",) if is_a_count else "><"):
                step = _witness(fold, number)
                has_it = is_a_step(fold, step), relate(tm.body_at(fold, step), relation, 0)
                _add(state, [relate(fold, relation, 0)], make("and", *has_it))


def whole_folds(state: State) -> None:
    """Add that a fold is an integer, if each of its terms can be proved to be one."""
    for fold in state.unseen("whole", *tm.FOLDS):
        if state.normal_form.node(fold).is_whole:
            continue
        if state.pointwise(fold, lambda body, _: make("whole", body), is_brief=False):
            _add(state, [], make("whole", fold))


def factors(state: State) -> None:
    """Add that a `prod` is 1 if empty, at least 1 if each factor is, and a multiple of each.

    The last needs whole factors.
    """
    for fold in list(state.by_op.get("prod", ())):
        _add(state, [relate(fold.args[1], "<", fold.args[0])], relate(fold, "=", 1), fold)
        if state.pointwise(fold, lambda body, _: relate(1, "<=", body)):
            _add(state, [], relate(1, "<=", fold), fold)
        if state.pointwise(fold, lambda body, _: make("whole", body)):
            for (step,) in steps_to_try(state, fold):
                rest = make("cofactor", fold, step)
                premises = [*state.are_whole(step), is_a_step(fold, step)]
                _add(state, premises, relate(fold, "=", tm.body_at(fold, step) * rest), fold)
