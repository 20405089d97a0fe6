"""Facts that tie the monomials to their factors."""

from collections import Counter
from itertools import product

from ilpc.proof import polynomials as pl
from ilpc.proof import terms as tm
from ilpc.proof.polynomials import Monomial, Polynomial
from ilpc.proof.search.state import State
from ilpc.proof.terms import Term

_MOST_CASES = 6
_HIGHEST_DEGREE = 6
_MOST_SCALES = 3


def _nonlinear(state: State) -> list[Monomial]:
    """The search's monomials of degree two or more, up to a limit."""
    return [each for each in state.monomials if 1 < len(each) <= _HIGHEST_DEGREE]


def _splits(monomial: Monomial) -> list[tuple[int, Monomial]]:
    """For each distinct atom of a monomial, that atom and the product of the other factors."""
    places = {atom: at for at, atom in enumerate(monomial)}
    return [(atom, monomial[:at] + monomial[at + 1 :]) for atom, at in places.items()]


def by_cases(state: State) -> None:
    """Add case splits on products to the proof search, such as `b = 0 -> b*x = 0` for a binary `b`.

    There is one fact for each value of each factor that takes only a few values.
    """
    normal_form = state.normal_form
    for monomial in _nonlinear(state):
        for atom, rest in _splits(monomial):
            for value in _few_values(state, atom):
                if state.is_new("case", monomial, atom, value):
                    factor = normal_form.product((atom,))
                    state.law("times_equal", factor, value, normal_form.product(rest))


def _few_values(state: State, atom: int) -> range:
    """All values that an atom can take, if they are known to be few, and else an empty range."""
    node = state.normal_form.nodes[atom]
    if node.term.op == "mod" and node.operands[1].constant == 2:
        return range(2)
    if node.term.op == "if" and all(each.whole_number in (0, 1) for each in node.operands[1:]):
        return range(2)
    margins = state.margins.get(node, ()) if node.term.op in ("call", "bit", "index") else ()
    lows = [low for each in margins if (low := (node.value - each).whole_number) is not None]
    highs = [high for each in margins if (high := (node.value + each).whole_number) is not None]
    if lows and highs and min(highs) - max(lows) < _MOST_CASES:
        return range(max(lows), min(highs) + 1)
    return range(0)


def by_equations(state: State) -> None:
    """Add to the proof search multiples of its equations: from `x = a + b`, `x*y = a*y + b*y`.

    The multiplier comes from a product that occurs. It is used only if the equation defines a
    factor of that product, or if no new product arises.
    """
    normal_form, monomials = state.normal_form, _nonlinear(state)
    for difference, defined in list(state.equations):
        for part in [defined] if defined else filter(None, difference.terms):
            for monomial in monomials:
                if not (rest := pl.without(monomial, part)):
                    continue
                made = (pl.times(each, rest) for each in difference.terms)
                new = sum(len(each) > 1 and each not in state.monomials for each in made)
                if (defined or not new) and state.is_new("equation", difference, rest):
                    side = normal_form.term(difference)
                    state.law("times_equal", side, 0, normal_form.product(rest))


def by_written_bounds(state: State) -> None:
    """Add McCormick's inequalities for the products written in the goal and the hypotheses."""
    for term in _written_products(state):
        _add_mccormick(state, tm.joined("times", term.args[:-1]), term.args[-1])


def by_bounds(state: State) -> None:
    """Add McCormick's inequalities for the written products, and for every nonlinear monomial."""
    normal_form, monomials = state.normal_form, _nonlinear(state)
    by_written_bounds(state)
    for monomial in sorted(monomials, key=len):
        if state.is_new("signs", monomial):
            for atom, rest in _splits(monomial)[: 1 if len(monomial) == 2 else None]:
                _add_mccormick(state, normal_form.product(rest), normal_form.product((atom,)))


def _add_mccormick(state: State, *factors: Term) -> None:
    """Add McCormick's inequalities for a product of two factors to the proof search.

    For example, `x >= a` and `y <= b` give `(x - a) * (b - y) >= 0`. Nothing is added if a factor
    is constant or takes only a few values.
    """
    values = list(map(state.normal_form.value, factors))
    if any(each.constant is not None or _is_a_switch(state, each) for each in values):
        return
    for margins in product(*(_margins(state, each) for each in factors)):
        if all(each.constant is None for each in margins):
            state.law("times_signs", *map(state.normal_form.term, margins))


def _is_a_switch(state: State, value: Polynomial) -> bool:
    """Whether a polynomial is a single unknown that takes only a few values, such as a binary."""
    return value.atom is not None and bool(_few_values(state, value.atom))


def _written_products(state: State) -> list[Term]:
    """The products in the goal and the hypotheses that no earlier call in this search returned."""
    mentions = (each for formula in state.stated for each in state.normal_form.mentions(formula))
    return [term for term in mentions if term.op == "times" and state.is_new("bounds", term)]


def _margins(state: State, factor: Term) -> list[Polynomial]:
    """Polynomials whose signs bound `factor`: `x - low`, `high - x`, `x` and `-x` for a factor `x`.

    McCormick's inequalities are products of these.
    """
    value = state.normal_form.value(factor)
    node = None if factor.op in tm.ARITHMETIC else state.normal_form.node(factor)
    known = list(state.margins.get(node, ()))[:4] if node else []
    return list(dict.fromkeys([*known, value, value.scaled(-1)]))


def by_scaling(state: State) -> None:
    """Add multiples of the comparisons in the goal and the hypotheses to the proof search.

    If `x + y <= 1` is stated and `n*x` and `n*y` occur, it is multiplied by `n`. This finds a row
    that is a multiple of another.
    """
    normal_form = state.normal_form
    coefficients: dict[Monomial, dict[Monomial, None]] = {}
    for monomial in state.monomials:
        variables, rest = _split_variables(state, monomial)
        if variables:
            coefficients.setdefault(variables, {})[rest] = None
    literals = {each: None for f in state.stated for each in normal_form.reading(f).literals}
    for difference, relation in literals:
        scales: Counter[Monomial] = Counter()
        parts = [own for m in difference.terms if (own := _split_variables(state, m))[0]]
        for variables, rest in parts:
            plain = tuple(a for a in rest if normal_form.nodes[a].term.op != "inverse")
            ratios = (pl.without(c, plain) for c in coefficients[variables] if c != rest)
            scales.update(filter(None, ratios))
        for scale, count in scales.most_common(_MOST_SCALES):
            is_likely = relation != "whole" and 2 * count > len(parts)
            if is_likely and state.is_new("scaled", difference, scale):
                _scale(state, difference, pl.of_monomial(scale))


def _split_variables(state: State, monomial: Monomial) -> tuple[Monomial, Monomial]:
    """Split a monomial into its factors with variables and its other factors."""
    own = tuple(a for a in monomial if state.prover.varies(state.normal_form.nodes[a].term))
    return own, pl.without(monomial, own) or ()


def _scale(state: State, value: Polynomial, scale: Polynomial) -> None:
    """Add the laws that give the sign of `value * scale` from the signs of its factors."""
    term = state.normal_form.term
    for sides in product((value, value.scaled(-1)), (scale, scale.scaled(-1))):
        state.law("times_positive", *map(term, sides))
    state.law("times_equal", term(value), 0, term(scale))
