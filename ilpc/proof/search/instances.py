"""Instantiates the hypotheses, at those indices that the terms of a search suggest."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice, product

from ilpc.proof import polynomials as pl
from ilpc.proof import terms as tm
from ilpc.proof.proofs import Application, Hypothesis
from ilpc.proof.search.state import State
from ilpc.proof.terms import IndexedValue, Proposition, Term

_MOST_INSTANCES = 40
_LONGEST_RANGE_TRIED = 8


def about_elements(state: State) -> None:
    """Add to the proof search the hypotheses on each array element that is new in it.

    Once `x[k]` occurs, for example, its bounds and the assertions and definitions for it are added.
    """
    fresh: dict[str, list[Term]] = {}
    for term in state.unseen("elements", "call"):
        fresh.setdefault(term.name, []).append(term)
    for hypothesis in state.prover.hypotheses:
        statement, subject = hypothesis.statement, hypothesis.subject
        if hypothesis.label is not None or hypothesis.unfolds or (subject and subject.op != "call"):
            continue
        if subject and subject.args == tuple(map(tm.index, statement.indices)):
            for term in fresh.get(subject.name, ()):
                _take(state, hypothesis, term.args)
        elif not subject and (not statement.indices or fresh.keys() & _arrays(statement)):
            for values in matches(state, statement):
                _take(state, hypothesis, values)


def lets(state: State) -> None:
    """Add `name = definition` for each `let` constant that is new in the proof search.

    The lets that those definitions read wait for the next call.
    """
    values = {h.subject.name: h for h in state.prover.hypotheses if h.unfolds and h.subject}
    for term in list(state.unseen("lets", "call")):
        if term.name in values:
            _take(state, values[term.name], term.args)


def conditions(state: State, all_of_them: bool = False) -> None:
    """Add the hypotheses that the proof search's terms are defined, like `b != 0` for `a/b`.

    With `all_of_them`, those at the goal's own indices are added even if their term is absent.
    """
    normal_form = state.normal_form
    for hypothesis in state.prover.hypotheses:
        statement, subject = hypothesis.statement, hypothesis.subject
        if not subject or hypothesis.unfolds:
            continue
        tried = product(_subscripts(state), repeat=len(statement.indices))
        for values in islice(tried, _MOST_INSTANCES):
            own = _at(statement.saying(subject), values).body
            nodes = (normal_form.node(t) for t in normal_form.mentions(own) if t.op != "times")
            is_cheap = all_of_them and set(values) <= set(state.context.indices)
            if is_cheap or all(node in state.nodes for node in nodes):
                _take(state, hypothesis, values)


def every_condition(state: State) -> None:
    """Add the hypotheses that terms are defined, such as `b != 0` for `a/b`, to the proof search.

    At the goal's own indices, they are added even for terms that do not occur in the search.
    """
    conditions(state, all_of_them=True)


def _rows_of_the_goal(state: State) -> list[Hypothesis]:
    """The hypotheses that are rows with the same constraint label as the goal being proved."""
    label = state.context.label
    return [each for each in state.prover.hypotheses if label is not None and each.label == label]


def paired_rows(state: State) -> None:
    """Add to the proof search the rows that share the goal's label, at the goal's own indices.

    So a goal about `c[k]` gets the rows of `c[k]`. Rows with more indices are skipped.
    """
    indices = state.context.indices
    for row in _rows_of_the_goal(state):
        if len(row.statement.indices) <= len(indices):
            _take(state, row, indices[: len(row.statement.indices)])


def longer_rows(state: State) -> None:
    """Add to the proof search the rows that share the goal's label but have more loop indices.

    They are instantiated at the index values that the terms of the search suggest.
    """
    rows, count = _rows_of_the_goal(state), len(state.context.indices)
    _take_matching(state, [row for row in rows if len(row.statement.indices) > count])


def own_rows(state: State) -> None:
    """Add to the proof search all rows that share the goal's constraint label.

    They are instantiated at the index values that the terms of the search suggest.
    """
    _take_matching(state, _rows_of_the_goal(state))


def _nearby(state: State) -> list[Hypothesis]:
    """The rows that read a variable of the search, or all rows if the search has no variable."""
    names = {term.name for term in state.by_op.get("call", ())} | names_in(state.goal)
    names &= state.prover.variables.keys()
    rows = (each for each in state.prover.hypotheses if each.label is not None)
    return [each for each in rows if not names or names & names_in(each.statement.body)]


def nearby_rows(state: State) -> None:
    """Add to the proof search the rows that share a variable with its goal or its facts.

    They are instantiated at the index values that the terms of the search suggest.
    """
    _take_matching(state, _nearby(state))


def simple_rows(state: State) -> None:
    """Add to the proof search the rows that share a variable with it and have plain coefficients.

    Those have no power, no quotient and no product of two names, like `a + b <= 1`.
    """
    _take_matching(state, [each for each in _nearby(state) if _is_simple(each.statement.body)])


@lru_cache(maxsize=10_000)
def _is_simple(formula: Term) -> bool:
    """Whether a formula has no power, no quotient, and no product of two names."""
    return not any(
        part.op in ("power", "over")
        or (part.op == "times" and sum(bool(names_in(f)) for f in part.args) > 1)
        for part in formula.walk()
    )


def _take_matching(state: State, rows: Sequence[Hypothesis]) -> None:
    """Add instances of `rows` to the proof search, at the index values that its terms suggest.

    A row on `x[i]` is added for `i = k + 1` if `x[k + 1]` occurs.
    """
    found = [(row, values) for row in rows for values in matches(state, row.statement)]
    for row, values in found:
        _take(state, row, values)


@lru_cache(maxsize=10_000)
def names_in(term: Term) -> frozenset[str]:
    """The names of the parameters, lets and variables that a term reads."""
    return frozenset(each.name for each in term.walk() if each.op == "call")


@lru_cache(maxsize=10_000)
def _arrays(statement: Proposition) -> frozenset[str]:
    """The arrays that a statement's body reads or, if it reads none, its other names."""
    arrays = (each.name for each in statement.body.walk() if each.op == "call" and each.args)
    return frozenset(arrays) or names_in(statement.body)


@lru_cache(maxsize=50_000)
def _at(statement: Proposition, values: tuple[Term, ...]) -> Proposition:
    """`statement.at(*values)`, cached."""
    return statement.at(*values)


def _take(state: State, hypothesis: Hypothesis, values: tuple[Term, ...]) -> None:
    """Add the instance of a hypothesis at these index values, unless that was done before."""
    if not state.is_new("taken", hypothesis.name, values):
        return
    _, guards, body = _at(hypothesis.statement, values)
    subject = hypothesis.subject and _at(hypothesis.statement.saying(hypothesis.subject), values)
    premises = [*state.are_whole(*values), *guards]
    state.lemma(premises, body, Application(hypothesis.name, values), subject and subject.body)


def defined_values(state: State) -> dict[str, IndexedValue]:
    """The definitions of the lets and helpers whose value a hypothesis gives, by name."""
    return {
        subject.name: IndexedValue(statement.indices, statement.body.args[1])
        for _, statement, subject, *_ in state.prover.hypotheses
        if subject and subject.op == "call" and statement.body.op == "="
        if statement.body.args[0] is subject
        and subject.args == tuple(map(tm.index, statement.indices))
    }


def _subscripts(state: State) -> list[Term]:
    """The distinct terms worth substituting for a hypothesis's index in this proof search.

    They are the goal's indices, the Skolem constants for steps of folds, and all array subscripts.
    """
    written = (each for term in state.by_op.get("call", ()) for each in term.args)
    every = (*state.context.indices, *state.by_op.get("witness", ()), *written)
    return list({state.normal_form.value(each): each for each in reversed(every)}.values())[::-1]


def matches(state: State, statement: Proposition) -> list[tuple[Term, ...]]:
    """Tuples of index values at which to instantiate `statement` in a proof search, up to a limit.

    They are the goal's own indices, and the values that turn its array elements into ones that the
    search has: `i = k + 1` for a statement on `x[i]`, if `x[k + 1]` occurs.
    """
    count = len(statement.indices)
    if not count:
        return [()]
    unknowns = tuple(tm.index(f"?{place}") for place in range(count))
    opened = _at(statement, unknowns)._replace(indices=tuple(each.name for each in unknowns))
    mentioned = state.normal_form.mentions(opened.body)
    names = {each.name for each in unknowns}
    patterns = [each for each in mentioned if each.op == "call" and not names.isdisjoint(each.free)]
    found = [state.context.indices[:count]] if len(state.context.indices) >= count else []
    bindings: list[dict[str, Term]] = [{}]
    for _ in range(count):
        partial = [each for each in bindings if len(each) < count][:_MOST_INSTANCES]
        bindings = [each for each in bindings if len(each) == count]
        for known in partial:
            wider = [each for pattern in patterns for each in _matched(state, pattern, known)]
            missing = next(each for each in unknowns if each.name not in known)
            guessed = () if wider else _guesses(state, missing, opened)
            bindings += [*wider, *({**known, missing.name: each} for each in guessed)]
    found += (tuple(own[each.name] for each in unknowns) for own in bindings if len(own) == count)
    distinct = {tuple(map(state.normal_form.value, values)): values for values in reversed(found)}
    return list(distinct.values())[::-1][:_MOST_INSTANCES]


def _guesses(state: State, unknown: Term, statement: Proposition) -> Iterator[Term]:
    """Yield values to try for the index `unknown` of `statement`, if no subscript fixes it.

    They are the goal's indices, the Skolem constants for steps of folds, and the index's lower end,
    or all of a short range.
    """
    yield from (*state.context.indices, *state.by_op.get("witness", ()))
    for step in statement.steps:
        if not isinstance(step, tm.IndexRange) or step.name != unknown.name:
            continue
        if (step.high - step.low).free.isdisjoint(statement.indices):
            length = state.normal_form.value(step.high - step.low).whole_number
            is_short = length is not None and length < _LONGEST_RANGE_TRIED
            yield from (step.low + offset for offset in range((length or 0) + 1 if is_short else 1))


def _matched(state: State, pattern: Term, known: dict[str, Term]) -> Iterator[dict[str, Term]]:
    """Match the array element `pattern` against those in the proof search, and yield the bindings.

    Each extends the index values `known`: `x[?0 + 1]` against `x[k]` adds `?0 = k - 1`.
    """
    for term in state.by_op.get("call", ()):
        if term.name == pattern.name:
            binding: dict[str, Term] | None = known
            for written, wanted in zip(pattern.args, term.args, strict=True):
                binding = None if binding is None else _solved(state, written, wanted, binding)
            if binding and len(binding) > len(known):
                yield binding


def _solved(
    state: State, written: Term, wanted: Term, known: dict[str, Term]
) -> dict[str, Term] | None:
    """Solve `written = wanted` for its one unbound index, and return the bindings `known` with it.

    If it cannot be solved, the result is `known` alone. It is None if the two subscripts can never
    match, since they differ by a constant other than 0.
    """
    normal_form, written = state.normal_form, tm.substituted(written, known)
    if written.op == "index" and written.name[0] == "?":
        return {**known, written.name: wanted}
    gap = normal_form.value(wanted - written)
    unknowns = [name for name in written.free if name[0] == "?"]
    if len(unknowns) != 1:
        return None if gap.constant else known
    own = normal_form.value(tm.index(unknowns[0]))
    sign = gap.terms.get(own.key[0][0], 0)
    value = normal_form.term(own - gap * pl.constant(sign)) if sign in (1, -1) else written
    return known if unknowns[0] in value.free else {**known, unknowns[0]: value}
