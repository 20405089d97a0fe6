"""Facts about which values are integers, in a proof for z3 where some may be fractions."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import permutations

from ilpc.proof import polynomials as pl
from ilpc.proof import terms as tm
from ilpc.proof.polynomials import Monomial, Polynomial
from ilpc.proof.proofs import FOR_Z3_ALONE, Fact
from ilpc.proof.search.state import State


def _add_whole_if(
    state: State, value: Polynomial, parts: list[Polynomial], *premises: tm.Term
) -> None:
    """Add the fact that `value` is whole if all `parts` are whole and the `premises` hold."""
    conclusion, *wholes = (tm.make("whole", state.normal_form.term(p)) for p in (value, *parts))
    state.lemma([*premises, *wholes], conclusion, FOR_Z3_ALONE)


def by_parts(state: State) -> None:
    """Add to the proof search that a sum or a product of integers is an integer.

    This is done for each new polynomial that the goal or a fact says is whole.
    """
    for value in [each for each in state.wholes if state.is_new("parts", each)]:
        monomial, coefficient = value.key[-1]
        if len(value.key) > 1:
            _add_whole_if(state, value, [Polynomial([pair]) for pair in value.key])
        elif coefficient != 1:
            unit = Fraction(1, coefficient.denominator)
            _add_whole_if(state, value, [Polynomial([(monomial, unit)])])
        if len(value.key) == 1 and len(monomial) > 1:
            for atom in dict.fromkeys(monomial):
                rest = pl.divided(value, (atom,)) or value
                _add_whole_if(state, value, [pl.of_monomial((atom,)), rest])
            _cleared(state, monomial)


def of_coefficients(state: State) -> None:
    """If the goal is that a value is whole, try to prove each of its coefficients whole alone."""
    if state.goal.op != "whole":
        return
    normal_form, varies = state.normal_form, state.prover.varies
    for value, _ in normal_form.reading(state.goal).literals:
        for monomial, coefficient in value.key:
            nodes = (normal_form.nodes[atom] for atom in monomial)
            rest = tuple(n.number for n in nodes if not (n.is_whole and varies(n.term)))
            parts = [normal_form.product(rest, coefficient)]
            if len(value.key) == 1 and rest == monomial:
                own = normal_form.nodes[monomial[0]].term
                is_a_choice = len(monomial) == 1 and own.op in ("max", "min", "abs")
                parts = list(own.args) if is_a_choice else []
            for claim in (tm.make("whole", part) for part in parts):
                if state.prover.aside(claim, state.context, is_brief=False):
                    state.add(Fact(claim, FOR_Z3_ALONE))


def _cleared(state: State, monomial: Monomial) -> None:
    """Add to the proof search that `max(1, |m|)^i * m^j` is an integer, even for a negative `j`.

    That needs `i >= 0` and `i + j >= 0`, and the power to be defined. It is done for such pairs of
    powers in `monomial`, which is then whole if its other factors are.
    """
    normal_form = state.normal_form
    powers = [normal_form.nodes[a] for a in monomial if normal_form.nodes[a].term.op == "power"]
    for size, other in permutations(powers, 2):
        if size.term.args[0].op == "max":
            (n, i), (m, j) = size.term.args, other.term.args
            state.law("power_cleared", m, n, i, j)
            rest = pl.of_monomial(pl.without(monomial, (size.number, other.number)) or ())
            _add_whole_if(state, pl.of_monomial(monomial), [size.value * other.value, rest])


def gaps(state: State) -> None:
    """Add `v <= -1 or v = 0 or v >= 1` to the proof search, on the premise that `v` is an integer.

    `v` is the difference of the sides of each stated comparison, and each remainder of a `div`,
    unless z3 knows it to be an integer already.
    """
    normal_form = state.normal_form
    values = [each.difference for f in state.stated for each in normal_form.reading(f).literals]
    values += (normal_form.value(tm.make("mod", *t.args)) for t in state.by_op.get("div", ()))
    for value in values:
        if not all(map(normal_form.is_whole, value.terms)) and state.is_new("gap", value):
            state.law("no_fraction", normal_form.term(value))


def by_definitions(state: State) -> None:
    """Add to the proof search that `x*y` is whole if `d*y` is, where `d` is the definition of `x`.

    A power is not replaced, since it has a law of its own.
    """
    nodes = state.normal_form.nodes
    defining = [(d, own) for d, own in state.equations if own]
    _by_equations(state, [(d, m) for d, m in defining if nodes[m[0]].term.op != "power" or m[1:]])


def by_any_equation(state: State) -> None:
    """Add that a monomial is whole if any known equation equates it with a whole value."""
    _by_equations(state, list(state.equations))


def _by_equations(state: State, equations: Sequence[tuple[Polynomial, Monomial | None]]) -> None:
    """Add to the proof search that a monomial is an integer if an equation rewrites it to one.

    Each of `equations` is a polynomial that equals 0, with the monomial that it defines, or None.
    """
    normal_form = state.normal_form
    for value in [each for each in state.wholes if len(each.key) == 1]:
        ((monomial, coefficient),) = value.key
        for difference, defined in equations:
            for part in [defined] if defined else filter(None, difference.terms):
                rest = pl.without(monomial, part)
                if rest is None or (rest and not defined):
                    continue
                if state.is_new("whole", value, difference, part):
                    share = Fraction(coefficient) / difference.terms[part]
                    other = value - (difference * pl.of_monomial(rest)).scaled(share)
                    equation = tm.relate(normal_form.term(difference), "=", 0)
                    _add_whole_if(state, value, [other], equation)
