"""The equations, with a partner for each column, hold exactly if the one knapsack row does.

The library has the lemma in pieces. They are put together here along the loops of the row.
"""

from collections.abc import Sequence
from copy import copy
from functools import reduce
from typing import NamedTuple

from ilpc.proof import terms as tm
from ilpc.proof.argument import Argument, Setting
from ilpc.proof.correspondence import Hints
from ilpc.proof.proofs import Function, Hypothesis, Proof, Use, conjunction
from ilpc.proof.reading.system import Family, Line, System
from ilpc.proof.search.prover import IDENTITY, TOTALS
from ilpc.proof.search.state import Context
from ilpc.proof.terms import ONE, ZERO, Definition, Range, Statement, Step, Term, make, relate


class Layout(NamedTuple):
    """Hints: the lemma's three numbers, and the place of each equation, each pair and the top."""

    capacity: Term
    delta: Term
    base: Term
    places: Sequence[Definition]


class NotLinear(Exception):
    """A row is not written as coefficients times columns."""


def _total(steps: Sequence[Step], body: Term) -> Term:
    for step in reversed(steps):
        body = tm.summed(*step, body) if isinstance(step, Range) else tm.truth(step) * body
    return body


def _sum_of(parts: Sequence[Term]) -> Term:
    """As the library's `total` works out."""
    return tm.joined("add", [ZERO, *parts])


def _pairs(equality: System, knapsack: System) -> list[tuple[Family, str, str]]:
    """Each column's family, its name, and its partner's."""
    partners = [name for name in knapsack.variables if name not in equality.variables]
    own = zip(equality.variables.items(), partners, strict=False)
    return [(family, name, partner) for (name, family), partner in own]


def digit_rows(equality: System, knapsack: System, layout: Layout) -> tuple[System, Hints]:
    """The knapsack row's digits as rows of their own, and the values of its new columns."""
    rows, values, columns = list(equality.constraints), {}, []
    for family, name, partner in _pairs(equality, knapsack):
        elements, high = family.elements, family.high or ZERO
        own, other = elements.body, tm.call(partner, *elements.body.args)
        rows.append(Line(elements.saying(relate(own + other, "=", high)), family.written, f"{name}'s bound"))
        values[partner] = Definition(elements.indices, high - own)
        columns += (_total(elements.steps, each) for each in (own, other))
    filler, family = list(knapsack.variables.items())[-1]
    top = relate(_sum_of([*columns, tm.call(filler)]), "=", layout.capacity)
    rows.append(Line(Statement((), (), top), family.written, "the top digit"))
    values[filler] = Definition((), layout.capacity - _sum_of(columns))
    digits = copy(knapsack)
    digits.constraints = rows
    return digits, Hints(values, {})


def _bound(steps: Sequence[Step], context: Context, depth: int) -> tuple[str, ...]:
    """The names that the step at this depth brings in."""
    step = steps[depth]
    premise = context.premises[depth].proof
    assert isinstance(premise, Use)
    return (step.name, premise.head) if isinstance(step, Range) else (premise.head,)


class _Loop:
    """A family's loop, in the names that every proof about it uses."""

    def __init__(self, statement: Statement) -> None:
        self.context, opened = Context().within(statement)
        self.steps, self.body = opened.steps, opened.body

    def sign(self, term: Term, proof: Proof, depth: int = 0) -> Proof:
        """That the term's total over the steps from `depth` on is not negative, as it is not."""
        if depth == len(self.steps):
            return proof
        step, inner = self.steps[depth], _total(self.steps[depth + 1 :], term)
        each = Function(_bound(self.steps, self.context, depth), self.sign(term, proof, depth + 1))
        if isinstance(step, Range):
            return Use("sum_sign", (step.low, step.high, Function((step.name,), inner), each))
        return Use("when_sign", (step, inner, each))

    def at_most_total(self, term: Term, sign: Proof) -> Proof:
        proof: Proof = Use("Z.le_refl", (term,))
        for depth, step in reversed(list(enumerate(self.steps))):
            inner, holds = _total(self.steps[depth + 1 :], term), self.context.premises[depth].proof
            if isinstance(step, Range):
                signs = Function(_bound(self.steps, self.context, depth), self.sign(term, sign, depth + 1))
                function = Function((step.name,), inner)
                more = Use("sum_term", (step.low, step.high, function, signs, tm.index(step.name), holds))
            else:
                more = Use("when_term", (step, inner, holds))
            proof = Use("Z.le_trans _ _ _", (proof, more))
        return proof


class Parts:
    """Terms that are not negative, each over a loop. Coq knows the list and that fact by name."""

    def __init__(self, name: str) -> None:
        self.name, self.terms, self._signs = name, list[Term](), list[Proof]()

    def add(self, loop: _Loop, term: Term, sign: Proof) -> Proof:
        """Gives the proof that the term is at most the total of all."""
        place = f"{len(self.terms)}%nat"
        self.terms.append(_total(loop.steps, term))
        self._signs.append(loop.sign(term, sign))
        is_part = loop.at_most_total(term, sign)
        return Use("below_total", (self.name, place, term, f"{self.name}'signs", is_part))

    @property
    def signs(self) -> Proof:
        return Use("Forall", tuple(self._signs))


class Aggregation:
    """`proof` says that the row holds exactly if the digits' rows do.

    It may use the `facts` before it, and the ranges of the knapsack row's columns.
    """

    def __init__(self, setting: Setting, digits: System, knapsack: System, layout: Layout, equations: int) -> None:
        self._layout, self._variables = layout, knapsack.variables
        self._row = knapsack.constraints[-1].statement.body
        *self._lines, self._top = digits.constraints
        self.argument = Argument(setting, variables=knapsack.variables)
        self.parts = {kind: Parts(f"all'{kind}") for kind in ("columns", "uppers", "weights", "rights")}
        # Each with its name, and its proof.
        self.facts: list[tuple[str, Proof]] = []
        self.numbers = layout.base, layout.delta, layout.capacity
        self._prove(equations)
        # The column that fills the top digit has a value. Later arguments know that.
        self.has_room = Argument(setting)
        pairs = (line.statement for line in self._lines[equations:])
        uppers = _sum_of([_total(each.steps, each.body.args[1]) for each in pairs])
        step = self.has_room.show(Statement((), (), relate(uppers, "<=", layout.capacity)), "the columns fit", effort=TOTALS)
        setting.hypotheses.append(Hypothesis(step.name, step.statement, layout.capacity))

    def _need(self, goal: Term, context: Context, says: str) -> Proof:
        return self.argument.need(goal, context, says)

    def _size(self, value: Term, context: Context) -> tuple[Term, Proof]:
        """Its absolute value, without the bars where its sign is known."""
        signed = (each for each in (value, -value) if self.argument.prover.aside(relate(0, "<=", each), context, True))
        size = next(signed, make("abs", value))
        return size, self._need(tm.between(-size, value, size), context, "a number has a size")

    def _sign(self, value: Term, context: Context) -> Proof:
        return self._need(relate(0, "<=", value), context, "a size is not negative")

    def _range_of(self, name: str, *args: object) -> Proof:
        return Use(f"range'{list(self._variables).index(name)}", args)

    def _pair(self, left: Term, loop: _Loop) -> list[Proof]:
        """That a column and its partner are not negative, and together at most all columns."""
        inside = (*loop.context.indices, *(each.proof for each in loop.context.premises))
        signs = [self._range_of(each.name, *inside) for each in left.args]
        sign = Use("Z.add_nonneg_nonneg _ _", tuple(signs))
        return [*signs, self.parts["columns"].add(loop, left, sign)]

    def _within(self, term: Term, context: Context) -> tuple[Term, Proof]:
        """The sum of the sizes of its coefficients, which bounds it."""
        varies = self.argument.prover.varies
        if term is ZERO:
            return ZERO, Use("within_zero (total all'columns)")
        if term.op == "call" and varies(term) and not any(map(varies, term.args)):
            guards = self._variables[term.name].elements.at(*term.args).guards
            inside = (self._need(each, context, "an element exists") for each in guards)
            return ONE, Use(f"column'{list(self._variables).index(term.name)}", (*term.args, *inside))
        if term.op == "add":
            weights, proofs = zip(*(self._within(each, context) for each in term.args), strict=True)
            return make("add", *weights), reduce(lambda a, b: Use("within_add", (a, b)), proofs)
        if term.op == "negate":
            weight, proof = self._within(term.args[0], context)
            return weight, Use("within_negate", (proof,))
        if term.op == "times" and not any(map(varies, term.args[:-1])):
            factor = tm.joined("times", term.args[:-1])
            (size, has_size), (weight, proof) = self._size(factor, context), self._within(term.args[-1], context)
            return size * weight, Use("within_times", (factor, size, has_size, proof))
        if term.op != "sum":
            raise NotLinear
        inner, body = context.inside(term)
        step, (weight, proof) = inner.indices[-1].name, self._within(body, inner)
        functions = (Function((step,), each) for each in (weight, body))
        each_step = Function(inner.names_since(context), proof)
        use = Use("within_sum (total all'columns)", (*term.args[:2], *functions, each_step))
        return tm.summed(step, *term.args[:2], weight), use

    def _is_small(self, loop: _Loop, is_a_pair: bool) -> Proof:
        """The digit cannot carry."""
        (left, right), context = loop.body.args, loop.context
        size, has_size = self._size(right, context)
        is_part = self.parts["uppers" if is_a_pair else "rights"].add(loop, size, self._sign(size, context))
        if is_a_pair:
            bounds, column = self._pair(left, loop), list(self._variables).index(left.args[0].name)
            alone = Use("within_column (total all'columns)", (*left.args, *bounds))
            self.facts.append((f"column'{column}", Function(context.names_since(Context()), alone)))
            within: Proof = Use("within_pair (total all'columns)", (*left.args, *bounds))
            limits = Use("or_intror eq_refl"), Use("or_intror", (is_part,))
        else:
            weight, within = self._within(left, context)
            is_light = self.parts["weights"].add(loop, weight, self._sign(weight, context))
            limits = Use("or_introl", (is_light,)), Use("or_introl", (is_part,))
        some = Use("total_sign all'columns all'columns'signs")
        return Use("small_digit", (right, size, "base'", some, within, has_size, *limits))

    def _digits(self, loop: _Loop, place: Term, small: Proof, depth: int, first: Term, last: Term) -> Proof:
        """Of the steps from `depth` on, which lie in the places from `first` to below `last`."""
        steps, says = loop.steps, "the digits are in order"
        count = sum(isinstance(each, Range) for each in steps[:depth])
        context = Context(loop.context.indices[:count], loop.context.premises[:depth])
        if depth == len(steps):
            is_placed = make("and", relate(first, "<=", place), relate(place, "<", last))
            return Use("digits_one", (place, *loop.body.args, first, last, small, self._need(is_placed, context, says)))
        step, names = steps[depth], _bound(steps, loop.context, depth)
        weighted = [_total(steps[depth + 1 :], self._weighted(place, side)) for side in loop.body.args]
        holds = self._nested(loop, depth + 1)
        is_ordered = self._need(relate(first, "<=", last), context, says)
        if not isinstance(step, Range):
            inner = Function(names, self._digits(loop, place, small, depth + 1, first, last))
            return Use("digits_when", (step, *weighted, holds, first, last, inner, is_ordered))
        k, start = tm.index(step.name), Definition((step.name,), _first(steps[depth + 1 :], place))
        inner = Function(names, self._digits(loop, place, small, depth + 1, start.at(k), start.at(k + 1)))
        ends = make("and", relate(first, "<=", start.at(step.low)), relate(start.at(step.high + 1), "<=", last))
        fits = self._need(make("implies", relate(step.low, "<=", step.high), ends), context, says)
        functions = (Function((step.name,), each) for each in (start.value, *weighted, holds))
        return Use("digits_each", (step.low, step.high, *functions, first, last, inner, is_ordered, fits))

    def _nested(self, loop: _Loop, depth: int) -> Term:
        indices = tuple(each.name for each in loop.steps[depth:] if isinstance(each, Range))
        guards = tuple(each.formula for each in loop.context.premises[depth:])
        return Statement(indices, guards, loop.body).nested

    def _weighted(self, place: Term, side: Term) -> Term:
        return make("power", self._layout.base, place) * side

    def _prove(self, equations: int) -> None:
        """The first so many rows of the digits are the equations."""
        capacity, delta, base, places = self._layout
        loops = [_Loop(line.statement) for line in self._lines]
        own = [place.at(*loop.context.indices) for place, loop in zip(places, loops, strict=False)]
        starts = [ZERO, *(_first(loop.steps, at) for loop, at in zip(loops[1:], own[1:], strict=True)), places[-1].at()]
        small = [self._is_small(loop, at >= equations) for at, loop in enumerate(loops)]
        (top, _), filler = self._top.statement.body.args, list(self._variables)[-1]
        self.parts["columns"].add(_Loop(Statement((), (), ZERO)), tm.call(filler), self._range_of(filler))
        for at, loop in enumerate(loops):
            self.facts.append((f"digit'{at}", self._digits(loop, own[at], small[at], 0, *starts[at : at + 2])))
        lower = reduce(lambda a, b: Use("digits_both", (a, b)), (Use(f"digit'{at}") for at in range(len(loops))))
        sides = [
            tm.joined("add", [*(_total(loop.steps, self._weighted(at, loop.body.args[side])) for loop, at in zip(loops, own, strict=True)), self._weighted(starts[-1], end)])
            for side, end in enumerate((top, capacity))
        ]
        is_the_row = relate(self._row.args[0] - self._row.args[1], "=", sides[0] - sides[1])
        same = self.argument.need(is_the_row, Context(), "the row is the sum of its digits", IDENTITY)
        is_all = relate(top, "=", _sum_of(self.parts["columns"].terms))
        adds_up = self.argument.need(is_all, Context(), "the top digit has every column", IDENTITY)
        self.proof = Use("same_row", (same, Use("aggregation", (top, "base'", adds_up, lower))))
        self.is_a_base = self._is_a_base()

    def _is_a_base(self) -> Proof:
        capacity, delta, base, _ = self._layout
        uppers, weights, rights = (_sum_of(self.parts[k].terms) for k in ("uppers", "weights", "rights"))
        signs = [Use(f"total_sign all'{k} all'{k}'signs") for k in ("uppers", "weights", "rights")]
        goals = {
            capacity: relate(uppers, "<=", capacity),
            delta: relate(weights, "<", delta),
            base: relate(delta * capacity + delta + capacity + rights, "<", base),
        }
        proofs = [
            self.argument.need(goal, Context(), f"{let.name} is large enough", TOTALS)
            for let, goal in goals.items()
        ]
        return conjunction([conjunction([signs[0], proofs[0]]), conjunction([signs[1], proofs[1]]), signs[2], proofs[2]])


def _first(steps: Sequence[Step], place: Term) -> Term:
    """The place at the first of these steps."""
    for step in reversed(steps):
        place = tm.substituted(place, {step.name: step.low}) if isinstance(step, Range) else place
    return place
