"""Facts about sums and other folds. Most rest on a proof of their own, for the typical step."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial, reduce
from itertools import combinations, islice
from operator import mul

from ilpc.proof import polynomials as pl
from ilpc.proof import terms as tm
from ilpc.proof.normal_form import NormalForm, steps_of
from ilpc.proof.polynomials import Monomial, Polynomial
from ilpc.proof.proofs import FOR_Z3_ALONE, Fact, Function, Proof, listed, use
from ilpc.proof.search.instances import defined_values, matches, names_in
from ilpc.proof.search.state import Context, State, is_a_step
from ilpc.proof.terms import ONE, ZERO, IndexedValue, Proposition, Term, make, relate

_LONGEST_UNROLLED = 32
_MOST_COMPARED = 12


def _function(fold: Term) -> Function:
    """A fold's body as a Coq function of its index."""
    return Function(fold.name, fold.args[-1])


def _parts(fold: Term) -> tuple[Term, Term, Function]:
    """A sum's two ends and its body as a function, as the library's lemmas take them."""
    return fold.args[0], fold.args[1], _function(fold)


def with_body(fold: Term, step: Term, body: Term) -> Term:
    """The sum over the range of `fold` whose summand is `body`, written in the index `step`."""
    name = tm.unused("j", body.free | fold.free)
    low, high, _ = fold.args
    return tm.summed(name, low, high, tm.substituted(body, {step.name: tm.index(name)}))


def _unrolled(normal_form: NormalForm, fold: Term) -> tuple[Term, Term] | None:
    """For a short sum or product: the fold with numbers for ends, and its terms written out.

    None if its ends are not numbers, or lie too far apart.
    """
    low, high = (normal_form.value(end).whole_number for end in fold.args[:2])
    if low is None or high is None or high - low >= _LONGEST_UNROLLED:
        return None
    steps = (tm.body_at(fold, tm.as_a_term(at)) for at in range(low, high + 1))
    plain = make(fold.op, *map(tm.as_a_term, (low, high)), fold.args[2], name=fold.name)
    op, start = ("add", ZERO) if fold.op == "sum" else ("times", ONE)
    return plain, tm.joined(op, [start, *steps])


def long_sums(state: State, purpose: str) -> list[Term]:
    """The sums in the proof search that are too long to unroll, or have symbolic ends.

    Each is returned only once per `purpose`, a tag that names the caller.
    """
    return [each for each in state.unseen(purpose, "sum") if not _unrolled(state.normal_form, each)]


def written_out(state: State) -> None:
    """Add to the proof search that each short sum or product equals its unrolled form.

    For any other sum, add that it is 0 if its range is empty.
    """
    for fold in state.unseen("written out", "sum", "prod"):
        if unrolled := _unrolled(state.normal_form, fold):
            state.add(Fact(make("=", *unrolled), use("@eq_refl Z", unrolled[0]), fold))
        elif fold.op == "sum":
            low, high, body = fold.args
            is_empty = relate(high, "<", low)
            state.lemma([is_empty], relate(fold, "=", 0), use("sum_empty", *_parts(fold)), fold)
            if body is ONE and state.has_fractions:
                # The normal form has counted it, unless its ends may be fractions.
                count = relate(fold, "=", steps_of(fold))
                state.lemma(state.are_whole(low, high), count, FOR_Z3_ALONE, fold)


def term_by_term(state: State) -> None:
    """Add to the proof search that sums are linear: `sum(a*x[i] + y[i]) = a*sum(x[i]) + sum(y[i])`.

    This is done for each new sum that is not short enough to unroll.
    """
    for fold in long_sums(state, "term by term"):
        (step,) = state.context.new_indices(1)
        parts = spread(state.normal_form, fold, state.context)
        total = reduce(lambda rest, part: part[0] * part[1] + rest, reversed(parts), ZERO)
        if state.normal_form.value(total - fold).key:
            each = [(factor, tm.body_at(own, step)) for factor, own in parts]
            value = reduce(lambda rest, part: part[0] * part[1] + rest, reversed(each), ZERO)
            if proof := _related(state, fold, "=", IndexedValue((step.name,), value)):
                pairs = listed(use("pair", factor, _function(own)) for factor, own in parts)
                is_linear = use("sum_linear", *_parts(fold), pairs, proof)
                state.add(Fact(relate(fold, "=", total), is_linear, fold))


def spread(normal_form: NormalForm, fold: Term, context: Context) -> list[tuple[Term, Term]]:
    """Split the sum `fold` by linearity into (constant factor, simpler sum) pairs.

    No factor reads the sum's index: `sum(a*x[i] + y[i])` gives `(a, sum(x[i]))` and `(1,
    sum(y[i]))`.
    """
    inner, body = context.inside(fold)
    step, value = inner.indices[-1], normal_form.value(body)
    inner_sums = {}
    for atom in _atoms(value):
        if (own := normal_form.nodes[atom].term).op == "sum":
            if unrolled := _unrolled(normal_form, own):
                inner_sums[atom] = unrolled[1]
            else:
                parts = spread(normal_form, own, inner)
                inner_sums[atom] = tm.joined("add", (a * b for a, b in parts))
    factors: dict[Monomial, list[tuple[Monomial, pl.Rational]]] = {}
    for monomial, coefficient in _replaced(normal_form, value, inner_sums).key:
        moving = tuple(a for a in monomial if step.name in normal_form.nodes[a].term.free)
        factors.setdefault(moving, []).append((pl.without(monomial, moving) or (), coefficient))
    return [
        (normal_form.term(Polynomial(factor)), with_body(fold, step, normal_form.product(moving)))
        for moving, factor in factors.items()
    ]


def _atoms(value: Polynomial) -> list[int]:
    """The numbers of the distinct unknowns of a polynomial, in order of occurrence."""
    return list(dict.fromkeys(atom for monomial in value.terms for atom in monomial))


def _replaced(normal_form: NormalForm, value: Polynomial, by: Mapping[int, Term]) -> Polynomial:
    """A polynomial with the atoms in `by` replaced by terms, and multiplied out again."""

    def factors(monomial: Monomial) -> Iterator[Polynomial]:
        """Yield each factor of a monomial as a polynomial: its replacement in `by`, or
        else itself."""
        return (normal_form.value(by[a]) if a in by else pl.of_monomial((a,)) for a in monomial)

    terms = (reduce(mul, factors(monomial), pl.constant(c)) for monomial, c in value.key)
    return Polynomial(pair for term in terms for pair in term.key)


def _compare(
    state: State, fold: Term, relation: str, other_body: Callable[[Context, Term], Term]
) -> None:
    """Try to prove `fold relation other` term by term, and if so add it to the proof search.

    `other` is a sum over the same range, whose summand `other_body` makes from that of `fold`.
    """
    inner, body = state.context.inside(fold)
    other = with_body(fold, inner.indices[-1], other_body(inner, body))
    if state.normal_form.value(fold - other).key:
        lower, upper = (other, fold) if relation == ">=" else (fold, other)
        _ordered(state, lower, relation.replace(">", "<"), upper, is_brief=False)


def _related(
    state: State, fold: Term, relation: str, other: IndexedValue, is_brief: bool = True
) -> Proof | None:
    """A proof that each term of the sum stands in `relation` to `other` at that step, or None."""
    return state.pointwise(fold, lambda body, step: make(relation, body, other.at(step)), is_brief)


def _ordered(state: State, lower: Term, relation: str, upper: Term, is_brief: bool) -> bool:
    """Try to add `lower relation upper` for two sums over one range, by comparing their terms.

    The result says whether that succeeded.
    """
    if proof := _related(state, lower, relation, IndexedValue(upper.name, upper.args[2]), is_brief):
        upper = make("sum", *lower.args[:2], upper.args[2], name=upper.name)
        lemma, subject = ("sum_equal", lower) if relation == "=" else ("sum_order", None)
        by_terms = use(lemma, *_parts(lower), _function(upper), proof)
        state.add(Fact(make(relation, lower, upper), by_terms, subject))
    return bool(proof)


def simplified(state: State) -> None:
    """Add to the proof search that each sum equals one with a simpler summand, if that is provable.

    Helpers and lets are replaced by their definitions, and each `if`, `max`, `min` or `abs` that
    always takes one branch by that branch. Sums that are short enough to unroll are skipped.
    """
    normal_form = state.normal_form
    values = defined_values(state)

    def plainer(inner: Context, body: Term) -> Term:
        """The summand `body`, with helpers and lets replaced by their definitions.

        An `if`, `max`, `min` or `abs` that provably takes one branch is replaced by that branch.
        """
        by = {}
        for atom in _atoms(normal_form.value(body)):
            term = normal_form.nodes[atom].term
            if term.op == "call" and term.name in values:
                by[atom] = values[term.name].at(*term.args)
            branches = {"max": term.args, "min": term.args, "if": term.args[1:]}.get(term.op, ())
            for branch in (term.args[0], -term.args[0]) if term.op == "abs" else branches:
                if atom not in by and state.prover.aside(relate(term, "=", branch), inner, True):
                    by[atom] = branch
        return normal_form.term(_replaced(normal_form, normal_form.value(body), by))

    for fold in long_sums(state, "simplified"):
        _compare(state, fold, "=", plainer)


def _variables_in(state: State, term: Term) -> frozenset[str]:
    """The names of the variables that a term reads."""
    return frozenset(name for name in names_in(term) if name in state.prover.variables)


def by_ranges(state: State) -> None:
    """Add bounds on sums to the proof search, from the bounds of the variables in them.

    For example, `x[i] <= u[i]` gives `sum(x[i]) <= sum(u[i])`. Sums that can be unrolled are
    skipped.
    """
    for fold in long_sums(state, "by ranges"):
        if _variables_in(state, fold):
            _compare(state, fold, "<=", partial(_extreme, state, upward=True))
            _compare(state, fold, ">=", partial(_extreme, state, upward=False))


def _extreme(state: State, context: Context, term: Term, upward: bool) -> Term:
    """A likely upper (`upward`) or lower bound on `term`, with variables at their ranges' ends."""
    if not _variables_in(state, term):
        return term
    if term.op == "call" and (family := state.prover.variables.get(term.name)):
        end = family.high if upward else family.low
        return family.elements.saying(end).at(*term.args).body if end else term
    if term.op in ("add", "negate"):
        side = upward == (term.op == "add")
        return make(term.op, *(_extreme(state, context, each, side) for each in term.args))
    if term.op == "sum":
        inner, body = context.inside(term)
        return with_body(term, inner.indices[-1], _extreme(state, inner, body, upward))
    moving = [each for each in term.args if _variables_in(state, each)]
    if term.op != "times" or len(moving) > 1:
        return term
    factor = tm.joined("times", (each for each in term.args if each is not moving[0]))
    ends = [factor * _extreme(state, context, moving[0], side) for side in (not upward, upward)]
    for relation, end in zip(("<=", ">="), ends, strict=True):
        if state.prover.aside(relate(factor, relation, 0), context, True):
            return end
    return make("max" if upward else "min", *ends[:: 1 if upward else -1])


def alike(state: State, gathered: Term | None = None) -> None:
    """Try to prove pairs of sums equal or opposite, and add each success to the proof search.

    The two must have the same range and read the same variables. If the sum `gathered` is given,
    only it is compared, with all sums of variables over its range.
    """
    normal_form, groups = state.normal_form, dict[object, list[Term]]()
    for fold in state.by_op.get("sum", ()):
        *ends, body = normal_form.node(fold).operands
        if not _unrolled(normal_form, fold) and len(body.key) == 1 and body.constant is None:
            read = _variables_in(state, fold)
            groups.setdefault((*ends, bool(read) if gathered else read), []).append(fold)
    pairs = (pair for own in groups.values() for pair in combinations(own, 2))
    if gathered:
        others = groups.get((*normal_form.node(gathered).operands[:2], True), ())
        pairs = ((gathered, other) for other in others)
    for first, second in islice((p for p in pairs if state.is_new("alike", p)), _MOST_COMPARED):
        opposite = make("sum", *second.args[:2], -second.args[2], name=second.name)
        if not _ordered(state, first, "=", second, is_brief=True):
            _ordered(state, first, "=", opposite, is_brief=True)


def through_helpers(state: State) -> None:
    """Try to prove two sums over one range equal term by term, even if they read other variables.

    The second summand `t` is also tried as `-t` and `1 - t`, and each success is added to the
    search. The rows may add up a helper for `abs(x[i])`, or one for `x[i] <= 0` where the spec has
    `> 0`.
    """
    sums = filter(state.prover.varies, long_sums(state, "through helpers"))
    operands = {each: state.normal_form.node(each).operands for each in sums}
    plain = [each for each, (*_, body) in operands.items() if body.atom is not None]
    pairs = ((a, b) for a, b in combinations(plain, 2) if operands[a][:2] == operands[b][:2])
    for first, second in islice(pairs, _MOST_COMPARED):
        *ends, body = second.args
        others = (make("sum", *ends, each, name=second.name) for each in (body, -body, 1 - body))
        if any(_ordered(state, first, "=", each, is_brief=True) for each in others):
            term_by_term(state)


def by_signs(state: State) -> None:
    """For each long sum of non-negative terms, add that it is at least 0 and at least each term."""
    for fold in [s for s in state.by_op.get("sum", ()) if not _unrolled(state.normal_form, s)]:
        if proof := state.pointwise(fold, lambda body, _: relate(0, "<=", body)):
            state.add(Fact(relate(0, "<=", fold), use("sum_sign", *_parts(fold), proof), fold))
            for (step,) in steps_to_try(state, fold):
                premises = [*state.are_whole(step), is_a_step(fold, step)]
                formula = relate(tm.body_at(fold, step), "<=", fold)
                state.lemma(premises, formula, use("sum_term", *_parts(fold), proof, step))


def steps_to_try(state: State, fold: Term) -> list[tuple[Term, ...]]:
    """Tuples of index values at which to instantiate a fact on a single term of `fold`.

    They make its body read array elements that the proof search has, or are the goal's own indices,
    or other likely values.
    """
    guard = is_a_step(fold, *map(tm.index, fold.name))
    guards = (guard, *guard.args) if guard.op == "and" else (guard,)
    found = matches(state, statement := Proposition(fold.name, guards, fold.args[-1]))
    # An extreme is attained only if it has some step, and the first is the likeliest.
    ranges = (each for each in statement.steps if isinstance(each, tm.IndexRange))
    first = [each.low for each in ranges if not tm.ends_of(fold)][:1]
    others = (*state.context.indices, *state.by_op.get("witness", ()), *first)
    return found + [(each,) for each in others if len(fold.name) == 1]
