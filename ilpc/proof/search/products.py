"""Facts that tie the monomials to their factors."""

from itertools import permutations, product

from ilpc.proof import polynomials as pl
from ilpc.proof import terms as tm
from ilpc.proof.polynomials import Monomial, Polynomial
from ilpc.proof.search.state import State
from ilpc.proof.terms import Term

_MOST_CASES = 6
_HIGHEST_DEGREE = 5


def _nonlinear(state: State) -> list[Monomial]:
    return [each for each in state.monomials if 1 < len(each) <= _HIGHEST_DEGREE]


def _splits(monomial: Monomial) -> list[tuple[int, Monomial]]:
    """Each atom, with the rest."""
    places = {atom: at for at, atom in enumerate(monomial)}
    return [(atom, monomial[:at] + monomial[at + 1 :]) for atom, at in places.items()]


def by_cases(state: State) -> None:
    """A factor that takes a few values."""
    normal_form = state.normal_form
    for monomial in _nonlinear(state):
        for atom, rest in _splits(monomial):
            for value in _few_values(state, atom):
                if state.is_new("case", monomial, atom, value):
                    factor = normal_form.product((atom,))
                    state.law("times_equal", factor, value, normal_form.product(rest))


def _few_values(state: State, atom: int) -> range:
    node = state.normal_form.nodes[atom]
    if node.term.op == "if" and all(each.whole_number in (0, 1) for each in node.operands[1:]):
        return range(2)
    margins = state.margins.get(node, ())
    lows = [low for each in margins if (low := (node.value - each).whole_number) is not None]
    highs = [high for each in margins if (high := (node.value + each).whole_number) is not None]
    if lows and highs and min(highs) - max(lows) < _MOST_CASES:
        return range(max(lows), min(highs) + 1)
    return range(2) if node.term.op in ("call", "div") and node.is_whole else range(0)


def by_equations(state: State) -> None:
    """An equation times a monomial, if it defines a factor or brings in no new product."""
    normal_form, monomials = state.normal_form, _nonlinear(state)
    for difference, defined in list(state.equations):
        for part in [defined] if defined else filter(None, difference.terms):
            for monomial in monomials:
                if not (rest := pl.without(monomial, part)):
                    continue
                made = (pl.times(each, rest) for each in difference.terms)
                new = sum(len(each) > 1 and each not in state.monomials for each in made)
                if (defined or not new) and state.is_new("equation", difference, rest):
                    state.law("times_equal", normal_form.term(difference), 0, normal_form.product(rest))


def by_bounds(state: State) -> None:
    """McCormick's inequalities, for the products that are written and for the monomials."""
    normal_form = state.normal_form
    pairs = [
        (tm.joined("times", term.args[:-1]), term.args[-1])
        for term in _written_products(state)
        if len(term.args) > 1
    ]
    for monomial in _nonlinear(state):
        if state.is_new("signs", monomial):
            for atom, rest in _splits(monomial)[: 1 if len(monomial) == 2 else None]:
                pairs.append((normal_form.product(rest), normal_form.product((atom,))))
    for pair in pairs:
        values = tuple(map(normal_form.value, pair))
        if all(each.constant is None for each in values):
            for margins in product(*(_margins(state, each) for each in pair)):
                _multiply(state, *margins, may_be_new=True)


def _written_products(state: State) -> list[Term]:
    stated = (f.formula for f in state.facts.values() if _is_stated(state, f.proof))
    mentions = (t for f in (state.goal, *stated) for t in state.normal_form.mentions(f))
    return [term for term in mentions if term.op == "times" and state.is_new("bounds", term)]


def _is_stated(state: State, proof: object) -> bool:
    return "'" in getattr(proof, "head", "")


def _margins(state: State, factor: Term) -> list[Polynomial]:
    value = state.normal_form.value(factor)
    node = None if factor.op in tm.ARITHMETIC else state.normal_form.node(factor)
    known = list(state.margins.get(node, ()))[:4] if node else []
    return list(dict.fromkeys([*known, value, value.scaled(-1)]))


def _multiply(state: State, first: Polynomial, second: Polynomial, may_be_new: bool) -> None:
    if first.constant is not None or second.constant is not None:
        return
    made = (first * second).terms
    is_known = all(len(each) < 2 or each in state.monomials for each in made)
    if (may_be_new or is_known) and state.is_new("product", frozenset((first, second))):
        state.law("times_signs", *map(state.normal_form.term, (first, second)))


def by_comparisons(state: State) -> None:
    """A comparison times a factor, where that is about monomials that occur anyway."""
    normal_form = state.normal_form
    formulas = (state.goal, *(f.formula for f in state.facts.values() if _is_stated(state, f.proof)))
    literals = {each: None for f in formulas for each in normal_form.reading(f).literals}
    factors = {(atom,): None for monomial in _nonlinear(state) for atom in monomial}
    for (difference, is_equation), factor in product(literals, factors):
        scale = pl.of_monomial(factor)
        made = (difference * scale).terms
        if sum(len(m) > 1 and m not in state.monomials for m in made) > 1 or len(made) < 2:
            continue
        for own, by in product((difference, difference.scaled(-1)), (scale, scale.scaled(-1))):
            sides = normal_form.term(own), normal_form.term(by)
            state.law("times_positive", *sides)
            state.law("times_signs", *sides)
        if is_equation:
            state.law("times_equal", normal_form.term(difference), 0, normal_form.term(scale))


def wholeness(state: State) -> None:
    """Of a product with a factor that is not plainly whole."""
    normal_form = state.normal_form
    for monomial in _nonlinear(state):
        if normal_form.is_whole(monomial) or not state.is_new("whole", monomial):
            continue
        for atom, rest in _splits(monomial):
            if not normal_form.nodes[atom].is_whole:
                state.law("whole_product", normal_form.product((atom,)), normal_form.product(rest))
                break
        powers = [normal_form.nodes[a] for a in monomial if normal_form.nodes[a].term.op == "power"]
        for size, other in permutations(powers, 2):
            if size.term.args[0].op == "max":
                (n, i), (m, j) = size.term.args, other.term.args
                state.law("power_cleared", m, n, i, j)
                if rest := pl.without(monomial, (size.number, other.number)) or ():
                    state.law("whole_product", size.term * other.term, normal_form.product(rest))
