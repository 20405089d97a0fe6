"""Instances of the laws of powers, quotients, logarithms and the gadgets' values."""

from itertools import combinations, islice, permutations

from ilpc.proof import polynomials as pl
from ilpc.proof import terms as tm
from ilpc.proof.proofs import Fact, Function, use
from ilpc.proof.search.state import State
from ilpc.proof.terms import ONE, TWO, Term, make

# The laws that take just the operands of a term, and those that only fractions need.
_OF_ONE_TERM = {
    "power": ("power_zero", "power_one", "power_positive", "power_grows"),
    "log": ("log_range",),
    "log_up": ("log_up_range",),
    "max": ("max_left", "max_right"),
    "min": ("min_left", "min_right"),
    "abs": ("abs_above", "abs_below"),
    "if": ("if_true", "if_false"),
    "div": ("remainder_above", "remainder_below", "division", "quotient_sign"),
    "mod": ("remainder_above", "remainder_below", "division"),
    "bit": ("bit_range",),
    "raised": ("raised_first", "raised_last", "raised_range", "raised_sign"),
    "block": ("block_range", "block_top"),
}
_WITH_FRACTIONS = {
    "power": ("whole_power", "any_power_sign", "negative_power"),
    "inverse": ("inverse_sign", "inverse_small"),
    "log": ("any_log",),
    "log_up": ("any_log_up",),
}
_FUNCTIONS = ("call", "power", "over", "div", "mod", "inverse", "log", "log_up", "bit")
_LONGEST_SHIFT = 64
_MOST_PAIRS = 5_000


def _is_atom(state: State, term: Term) -> bool:
    """Whether the normal form keeps `term` as an unknown, having nothing simpler for it."""
    return state.normal_form.node(term).simplified is None


def _atoms(state: State, op: str) -> list[Term]:
    """The terms in the proof search that have the operation `op` and cannot be simplified."""
    return [term for term in state.by_op.get(op, ()) if _is_atom(state, term)]


def of_one_term(state: State) -> None:
    """Add to the proof search the basic laws of each new `max`, `abs`, `div`, power and the like.

    For `max(a, b)`, one is `a <= max(a, b)`.
    """
    for term in state.unseen("laws", *{**_OF_ONE_TERM, **_WITH_FRACTIONS}):
        if not _is_atom(state, term):
            continue
        more = _WITH_FRACTIONS.get(term.op, ()) if state.has_fractions else ()
        for name in (*_OF_ONE_TERM.get(term.op, ()), *more):
            subject = make("mod", *term.args) if name == "division" else term
            state.law(name, *term.args, subject=None if name == "negative_power" else subject)
        if term.op == "inverse":
            state.law("inverse_times", *term.args, subject=term.args[0] * term)
        if term.op == "bit" and state.normal_form.value(term.args[1]).constant is not None:
            state.law("bit_step", *term.args)


def exact_quotients(state: State) -> None:
    """Add to the proof search the laws of exact division, such as `m*b^i / b^j = m*b^(i - j)`.

    In place of `b^i`, the numerator may have a term that a known equation equates with it.
    """
    normal_form = state.normal_form
    for term in list(state.by_op.get("over", ())):
        above, below = term.args
        if not state.has_fractions and state.is_new("exact", term):
            state.law("over_exact", above, below)
        divisor = normal_form.value(below).atom
        if divisor is None or (power := normal_form.nodes[divisor]).term.op != "power":
            continue
        for other in _atoms(state, "power"):
            node = normal_form.node(other)
            if node.operands[0] != power.operands[0]:
                continue
            equal = [(node.value - d.scaled(s)) for d, _ in state.equations for s in (1, -1)]
            for factor in (node.value, *(each for each in equal if each.atom is not None)):
                multiple = pl.divided(normal_form.value(above), factor.key[0][0])
                if multiple is not None and state.is_new("over", term, other, factor):
                    base, exponent = power.term.args
                    m, i = normal_form.term(multiple), other.args[1]
                    state.law("power_over", above, m, base, i, exponent, subject=term)


def of_two_terms(state: State) -> None:
    """Add to the proof search the facts that relate two uses of one function, array or summand.

    For example, `i = j` implies `x[i] = x[j]`, and `2^(n + 1)` is `2 * 2^n`.
    """
    for op in (*_FUNCTIONS, "raised", "block", "sum", "prod"):
        groups: dict[object, list[Term]] = {}
        for term in _atoms(state, op):
            body = state.normal_form.node(term).operands[-1] if op in tm.FOLDS else None
            groups.setdefault(body or term.name, []).append(term)
        for group in groups.values():
            for first, second in islice(combinations(group, 2), _MOST_PAIRS):
                if state.is_new("pair", first, second):
                    _add_congruence(state, first, second)
                    _neighbours(state, first, second)
                    _neighbours(state, second, first)


def _add_congruence(state: State, first: Term, second: Term) -> None:
    """Add the fact that two uses of one function are equal if their operands are."""
    operands = list(zip(first.args, second.args, strict=True))[: tm.FOLDS.get(first.op)]
    gaps = [state.normal_form.value(mine - theirs).constant for mine, theirs in operands]
    places = [at for at, gap in enumerate(gaps) if gap is None]
    if places and not any(gaps):
        state.add(congruence(first, {at: second.args[at] for at in places}))


def congruence(term: Term, others: dict[int, Term]) -> Fact:
    """The fact that replacing operands of `term` by equal ones keeps its value, with its proof.

    `others` has the replacements by operand position. For `x[i]` and `{0: j}`, the fact is `i = j
    -> x[i] = x[j]`.
    """

    def with_operands(by: dict[int, Term]) -> Term:
        """The term with the operands at the places in `by` replaced."""
        return make(term.op, *(by.get(at, own) for at, own in enumerate(term.args)), name=term.name)

    holes = {at: tm.index(f"a'{at}") for at in others}
    function = Function(tuple(hole.name for hole in holes.values()), with_operands(holes))
    sides = [side for at, other in others.items() for side in (term.args[at], other)]
    head = f"@f_equal{len(others) if len(others) > 1 else ''}" + " Z" * (len(others) + 1)
    premises = [tm.relate(term.args[at], "=", other) for at, other in others.items()]
    formula = tm.implication(premises, tm.relate(term, "=", with_operands(others)))
    return Fact(formula, use(head, function, *sides))


def _neighbours(state: State, lower: Term, upper: Term) -> None:
    """Add the laws that relate two terms that differ in one operand, such as `2^n` and `2^(n + 1)`.

    This covers powers, successive values of the recurrences `raised` and `block`, and sums whose
    upper ends are 1 apart. `upper` is taken to have the larger operand.
    """
    normal_form = state.normal_form
    if lower.op == "sum" and normal_form.value(upper.args[1] - lower.args[1]).constant == 1:
        _last_term(state, upper)
    if lower.op not in ("power", "raised", "block"):
        return
    if normal_form.node(lower).operands[:-1] != normal_form.node(upper).operands[:-1]:
        return
    gap = normal_form.value(upper.args[-1] - lower.args[-1]).whole_number
    if lower.op == "power":
        if gap is not None and gap <= 0:
            return
        (base, low), high, kind = lower.args, upper.args[1], "any_" if state.has_fractions else ""
        state.law(f"{kind}power_order", base, low, high)
        if gap is not None and gap <= _LONGEST_SHIFT:
            state.law(f"{kind}power_sum", base, low, gap, subject=upper)
        elif normal_form.value(base).constant is not None:
            state.law(f"{kind}power_strict", base, low, high)
    elif gap == 1 and lower.op == "raised":
        state.law("raised_off", *lower.args, subject=upper)
        state.law("raised_on", *lower.args, subject=upper)
    elif gap == 1:
        state.law("block_halves", *lower.args, subject=lower)


def _last_term(state: State, fold: Term) -> None:
    """Add the fact that a sum is its last term plus the sum of the others."""
    low, high, body = fold.args
    before = make("sum", low, high - 1, body, name=fold.name)
    premises = [*state.are_whole(high), tm.relate(low, "<=", high)]
    formula = tm.relate(fold, "=", before + tm.body_at(fold, high))
    state.lemma(premises, formula, use("sum_step", low, high, Function(fold.name, body)), fold)


def products_of_powers(state: State) -> None:
    """Add `b^i * b^j = b^(i + j)` for each product of two powers of one base."""
    nodes = state.normal_form.nodes
    for monomial in [each for each in state.monomials if len(each) > 1]:
        powers = [nodes[atom] for atom in monomial if nodes[atom].term.op == "power"]
        for first, second in combinations(powers, 2):
            if first.operands[0] == second.operands[0] and state.is_new("sum", first, second):
                (base, i), j = first.term.args, second.term.args[1]
                if state.has_fractions:
                    state.law("any_power_sum", base, i, j, subject=first.term * second.term)
                state.law("power_sum", base, i, j, subject=first.term * second.term)


def rarely_needed(state: State) -> None:
    """Add to the proof search the seldom needed laws of powers, quotients and bits.

    Examples are `1^n = 1` and the law for a power of a power.
    """
    normal_form, powers = state.normal_form, _atoms(state, "power")
    for term in powers:
        if not state.is_new("rare", term):
            continue
        base, exponent = term.args
        for name in ("power_sign", "power_of_one", "power_of_zero", "power_outgrows"):
            state.law(name, base, exponent, subject=term)
        if state.has_fractions:
            state.law("any_power_of_one", base, exponent, subject=term)
        inner = normal_form.value(base).atom
        if inner is not None and normal_form.nodes[inner].term.op == "power":
            state.law("power_of_power", *normal_form.nodes[inner].term.args, exponent, subject=term)
        if any(each.name in state.prover.variables for each in normal_form.mentions(exponent)):
            is_number = normal_form.value(base).constant is not None
            for small in range(2, _LONGEST_SHIFT if is_number else 4):
                state.add(congruence(term, {1: tm.as_a_term(small)})._replace(subject=term))
    for first, second in permutations(powers, 2):
        mine, theirs = normal_form.node(first).operands, normal_form.node(second).operands
        if mine[1] == theirs[1] and state.is_new("bases", first, second):
            state.law("power_of_bases", first.args[0], *second.args)
    for term in _atoms(state, "raised"):
        size = make("max", ONE, make("abs", term.args[0]))
        state.law("raised_size", *term.args, size, subject=term)
    for term in _atoms(state, "div"):
        state.law("quotient_negated", *term.args, subject=term)
    for term in _atoms(state, "bit"):
        state.law("bit_step", *term.args)
        state.law("remainder_above", make("div", term.args[0], make("power", TWO, term.args[1])), 2)


def quotients(state: State) -> None:
    """Add to the proof search the laws that compare each `a div b` with likely values `q` for it.

    They say when the quotient is at least `q`, and when at most. Constant divisors are skipped.
    """
    normal_form = state.normal_form
    divisions = _atoms(state, "div")
    for term in divisions:
        divisor = normal_form.value(term.args[1])
        if divisor.constant is not None:
            continue
        leader = divisor.key[-1][0]
        cofactors = (pl.without(monomial, leader) for monomial in state.monomials)
        others = [normal_form.product(each) for each in cofactors if each and len(each) == 1]
        own = normal_form.value(term)
        for difference, _ in normal_form.reading(state.goal).literals:
            if (sign := difference.terms.get(own.key[0][0])) in (1, -1):
                others.append(normal_form.term(own - difference.scaled(sign)))
        for other in dict.fromkeys((*others, *divisions)):
            if normal_form.value(other) != own:
                state.law("quotient_above", *term.args, other)
                state.law("quotient_below", *term.args, other)
