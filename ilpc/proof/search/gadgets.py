"""Instances of the library's lemmas on sums of bits and of digits."""

from ilpc.proof import polynomials as pl
from ilpc.proof import terms as tm
from ilpc.proof.proofs import FOR_Z3_ALONE, Function, Proof, use
from ilpc.proof.search.instances import defined_values
from ilpc.proof.search.state import State
from ilpc.proof.search.sums import spread
from ilpc.proof.terms import TWO, ZERO, IndexedValue, Term, make, relate

_MOST_BITS = 64


def _digit(state: State, fold: Term, base: Term) -> IndexedValue | None:
    """For a sum of terms `d(j) * base^(j - low)`, the digit `d`. None for any other sum."""
    inner, body = state.context.inside(fold)
    normal_form, step = state.normal_form, inner.indices[-1]
    weight = normal_form.value(make("power", base, step - fold.args[0])).atom
    digit = None if weight is None else pl.divided(normal_form.value(body), (weight,))
    return IndexedValue((step.name,), normal_form.term(digit)) if digit else None


def bits(state: State) -> None:
    """Add the lemmas on binary sums: a number's bits add up to it, and its bits are unique."""
    normal_form, j = state.normal_form, tm.index("j'")
    for fold in list(state.by_op.get("sum", ())):
        high, digit = fold.args[1], _digit(state, fold, TWO)
        if not digit or normal_form.value(fold.args[0]).key:
            continue
        if digit.value.op == "bit" and digit.indices[0] not in digit.value.args[0].free:
            value, count = digit.value.args[0], high + 1
            total = tm.summed(j.name, ZERO, high, make("power", TWO, j) * make("bit", value, j))
            premises = [*state.are_whole(value, high), relate(0, "<=", count), _fits(value, count)]
            state.lemma(premises, relate(total, "=", value), use("sum_of_bits", value, high), total)
            continue
        total = tm.summed(j.name, ZERO, high, make("power", TWO, j) * digit.at(j))
        places = [each.args[1] for each in normal_form.mentions(state.goal) if each.op == "bit"]
        if places and (proof := _are_digits(state, total, digit, tm.between(0, digit.value, 1))):
            for place in places:
                premises = [*state.are_whole(place, high), tm.between(0, place, high)]
                formula = relate(digit.at(place), "=", make("bit", total, place))
                is_unique = use("bits_unique", high, Function(*digit), place, proof)
                state.lemma(premises, formula, is_unique)


def few_bits(state: State) -> None:
    """Add that a number is the sum of its bits, written out up to each constant place in use."""
    normal_form = state.normal_form
    for bit in state.unseen("few bits", "bit"):
        value, high = bit.args[0], normal_form.value(bit.args[1]).whole_number
        if high is None or not 0 < high < _MOST_BITS:
            continue
        if normal_form.value(value).constant is not None:
            continue
        places = list(map(tm.as_a_term, range(high + 1)))
        total = make("add", ZERO, *(make("power", TWO, k) * make("bit", value, k) for k in places))
        last = places[-1]
        premises = [*state.are_whole(value), relate(0, "<=", last + 1), _fits(value, last + 1)]
        leader = normal_form.product(normal_form.value(value).key[-1][0])
        state.lemma(premises, relate(total, "=", value), use("sum_of_bits", value, last), leader)


def _fits(value: Term, bits: Term) -> Term:
    """The formula `0 <= value < 2^bits`."""
    return make("and", relate(0, "<=", value), relate(value, "<", make("power", TWO, bits)))


def differing_bits(state: State) -> None:
    """Add that two numbers are equal exactly if the count of bits in which they differ is 0.

    This is done for each sum in the proof search that reads the bits of both. It has no Coq proof.
    """
    normal_form, j = state.normal_form, tm.index("j'")
    for fold in list(state.by_op.get("sum", ())):
        inner, body = state.context.inside(fold)
        step, mentioned = inner.indices[-1], normal_form.mentions(body)
        own = [t.args[0] for t in mentioned if t.op == "bit" and t.args[1] is step]
        halves = (t for t in mentioned if t.op == "div" and t.args[1] is make("power", TWO, step))
        high, pairs = fold.args[1], [(mine, half.args[0]) for half in halves for mine in own]
        for pair in (p for p in pairs if step.name not in p[0].free | p[1].free):
            mine, theirs = make("bit", pair[0], j), make("div", pair[1], make("power", TWO, j))
            theirs = make("mod", theirs, TWO)
            differing = tm.summed(j.name, ZERO, high, mine + theirs - TWO * mine * theirs)
            parts = spread(normal_form, differing, state.context)
            count = tm.joined("add", (a * b for a, b in parts))
            fits = (tm.between(0, each, make("power", TWO, high + 1) - 1) for each in pair)
            is_same = relate(pair[0], "=", pair[1])
            none_differ = make("implies", is_same, relate(count, "=", 0))
            some_differ = make("or", is_same, relate(1, "<=", count))
            premises = [*state.are_whole(*pair, high), relate(0, "<=", high + 1), *fits]
            state.lemma(premises, make("and", none_differ, some_differ), FOR_Z3_ALONE)
            for factor, _ in spread(normal_form, fold, state.context):
                state.law("times_equal", count, 0, factor)
                state.law("times_signs", count - 1, factor)
                state.law("times_signs", count - 1, -factor)


def _are_digits(state: State, fold: Term, digit: IndexedValue, claim: Term) -> Proof | None:
    """Prove for each step of a sum that its `digit` is whole and meets `claim`, or give None."""
    formula = digit._replace(value=tm.joined("and", [*state.are_whole(digit.value), claim]))
    return state.pointwise(fold, lambda _, step: formula.at(step), is_brief=False)


def tables(state: State) -> None:
    """Add lemmas on each number that packs a table, as the sum of `T[j] * base^(j - low)`.

    They say that the number is below `base^length`, and that its digits are the table's entries.
    They are added only if each entry can be proved to lie in `0..base - 1`.
    """
    normal_form, j = state.normal_form, tm.index("j'")
    for block in state.unseen("tables", "block"):
        number, base, place, level = block.args
        if number.op == "call" and number.name in (lets := defined_values(state)):
            number = lets[number.name].at(*number.args)
        atom = normal_form.value(number).atom
        if atom is None or (fold := normal_form.nodes[atom].term).op != "sum":
            continue
        if not (digit := _digit(state, fold, base)):
            continue
        low, high = fold.args[:2]
        claim = make("and", relate(0, "<=", digit.value), relate(digit.value, "<", base))
        if not (proof := _are_digits(state, fold, digit, claim)):
            continue
        total = tm.summed(j.name, low, high, digit.at(j) * make("power", base, j - low))
        wholes, parts = state.are_whole(low, high, base), (low, high, base, Function(*digit))
        premises = [*wholes, relate(1, "<=", base), relate(low, "<=", high + 1)]
        below = relate(total, "<", make("power", base, high - low + 1))
        bounds = tm.joined("and", [*state.are_whole(total), relate(0, "<=", total), below])
        state.lemma(premises, bounds, use("table_range", *parts, proof))
        premises = [*wholes, *state.are_whole(place), tm.between(0, place, high - low)]
        entry = make("block", total, base, place, ZERO)
        formula = relate(entry, "=", digit.at(low + place))
        if not normal_form.value(level).key:
            state.lemma(premises, formula, use("table_entry", *parts, place, proof), entry)
