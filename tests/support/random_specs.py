"""Random specs over the whole grammar, each with a Python function that says what it means."""

import math
import operator
import os
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import NamedTuple

from hypothesis import event, seed
from hypothesis import strategies as st

import ilpc
from ilpc.compiler.operators import SIGNATURES
from support.functions import MEANINGS
from support.random_declarations import NUMBER, TEXT
from support.random_gadgets import Gadgets
from support.random_loops import Members, over, scalar
from support.random_pieces import (
    ARITHMETIC,
    CONNECTIVES,
    FOLDS,
    RELATIONS,
    Piece,
    belongs,
    blanks,
    chain,
    chosen,
    combined,
    constant,
    every,
    is_among,
    joined,
    listed,
    named,
    negated,
    negation,
    some,
    three_valued,
)
from support.terms import ON_VARIABLES

seeded = seed(int(os.environ.get("ILPC_SEED", "0")))
MOST_POINTS = 200
UNDEFINED = ("this divisor", "this exponent", "this index", "this can reach")


class RandomSpec(NamedTuple):
    """A random spec with its solutions, as Python finds them.

    A text is its number in `solutions`, and `spelt` gives a solution as the API does.
    """

    text: str
    parameters: dict
    solutions: list
    goal: object
    spelt: object
    forms: set
    # Whether the constraints together have a truth value at every point, and the goal a value.
    is_defined: bool
    may_be_refused: bool


class Drawing(Gadgets):
    @cached_property
    def three_entries(self):
        entries = [self.integer(-4, 6) for _ in range(3)]
        self.declare(f"param T[-1..1] = {entries}")
        return entries

    def leaf(self, indices, whole):
        kinds = ["x", "y", "p", "q", "v", "number", "index", "fraction", "element", "known", "m"]
        kind = self.pick(kinds + ["index", "element"] * bool(indices))
        match kind:
            case "x" | "y":
                return named(kind)
            case "p" | "q":
                return self.binary(kind)
            case "m":
                return self.listed_variable(NUMBER)
            case "v":
                return self.element(self.v, indices)
            case "element":
                return self.element(self.z, indices)
            case "known":
                return self.known(NUMBER, indices)
            case "fraction" if not whole:
                quarter = Piece("0.25", lambda _: Fraction(1, 4))
                return self.pick([quarter, constant(Fraction(-2, 3))])
            case "index" if own := self.scalars(indices, NUMBER):
                return self.pick(own)
        return constant(self.integer(-3, 4))

    def text(self, depth, indices):
        match self.pick(["c", "known", "element", *["if", "partial"] * bool(depth)]):
            case "c":
                return self.listed_variable(TEXT)
            case "element":
                return self.element(self.pick_an_array(TEXT), indices)
            case "if":
                test = self.formula(0, indices)
                return chosen(test, self.text(0, indices), self.text(0, indices))
            case "partial":
                return self.protected_term(TEXT, indices)
        return self.known(TEXT, indices)

    def expression(self, depth, indices, whole=False):
        if not depth:
            return self.leaf(indices, whole)
        kinds = "leaf + - * * negate power call call call if div mod exp table fold bracket gap /"
        kind = self.pick(kinds.split() + ["partial"] * 4 + ["gadget", "loop"] * 2 + ["bracket"])

        def part(whole=whole):
            # A term that cancels as it is written, as in 0*T[x], is never asked to have a value.
            was = self.may_cancel
            self.may_cancel |= kind in ("-", "*", "power", "gap")
            drawn = self.expression(depth - 1, indices, whole)
            self.may_cancel = was
            return drawn

        match kind:
            case "+" | "-" | "*":
                return combined(f"({{}} {kind} {{}})", ARITHMETIC[kind], part(), part())
            case "negate":
                return combined("(-{})", operator.neg, part())
            case "power":
                return combined("({}^{})", pow, part(), constant(self.integer(0, 3)))
            case "call":
                name = self.pick(ON_VARIABLES)
                parts = [part() for _ in range(SIGNATURES[name].arguments or self.integer(2, 3))]
                return combined(f"{name}({blanks(len(parts))})", MEANINGS[name], *parts)
            case "if":
                return chosen(self.formula(depth - 1, indices), part(), part())
            case "div" | "mod":
                function = operator.floordiv if kind == "div" else operator.mod
                return combined(f"({{}} {kind} {{}})", function, part(), self.divisor(part))
            case "exp":
                base = self.pick([2, 3, 0, 1, -1, -2, *[Fraction(2, 3)] * (not whole)])
                return combined(
                    "({}^{})", pow, constant(base), self.residue(part(True), self.integer(2, 5))
                )
            case "table" if self.integer(0, 1):
                self.declare("param G[i in 0..2, j in 0..2] = 5*i - j*j")
                row = self.residue(part(True), 3)
                column = self.pick([row, combined("(2 - {})", lambda a: 2 - a, row), constant(1)])
                return combined("G[{}, {}]", lambda i, j: 5 * i - j * j, row, column)
            case "table":
                entry = self.three_entries.__getitem__
                return combined("T[{} - 1]", entry, self.residue(part(True), 3))
            case "fold":
                return self.fold(depth, indices, whole)
            case "loop":
                self.forms.add("sum over a loop")
                loop = self.loop(indices)
                each = loop.each(self.expression(depth - 1, loop.indices, whole))
                return three_valued("sum({})", folded(sum), each)
            case "bracket":
                self.forms.add("formula as a number")
                return combined("({})", int, self.formula(depth - 1, indices))
            case "gap":
                self.declare("gadget gap(a, b) = a - 2*b")
                return combined("gap({}, {})", lambda a, b: a - 2 * b, part(), part())
            case "gadget":
                return self.gadget_term(indices, whole)
            case "partial":
                return self.protected_term(NUMBER, indices, whole)
            case "/" if not whole:
                return combined(
                    "({}/{})", lambda a, b: Fraction(a) / b, part(), constant(self.pick([2, -3]))
                )
        return self.leaf(indices, whole)

    def residue(self, piece, modulus):
        return combined("({} mod {})", operator.mod, piece, constant(modulus))

    def divisor(self, part):
        match self.pick(["constant", "abs", "square"]):
            case "abs":
                return combined("(-1 - abs({}))", lambda a: -1 - abs(a), part())
            case "square":
                return combined("({}^2 + 1)", lambda a: a * a + 1, part())
        return constant(self.pick([2, 3, -2, 1, -1]))

    def fold(self, depth, indices, whole):
        """A random sum, prod, min or max over a short loop, never empty for `min` and `max`."""
        name = self.pick(FOLDS)
        top = self.pick([*(scalar(i) for i in indices if i.within == "1..2"), constant(2)])
        steps = combined("1..{}", lambda last: list(zip(range(1, last + 1))), top)
        members = Members(*steps, (NUMBER,))
        if name != "prod" and self.integer(0, 2) == 2:
            members = self.pick_a_domain()
        loop = over(members, indices)
        if name in ("sum", "prod") and members.kinds == (NUMBER,) and self.integer(0, 1):
            loop = loop.where(chain(scalar(loop.indices[-1]), "!=", constant(1)))
        each = loop.each(self.expression(depth - 1, loop.indices, whole))
        return three_valued(f"{name}({{}})", folded(FOLDS[name]), each)

    def formula(self, depth, indices):
        plain = ["compare"] * 4 + ["binary", "chain", "in", "in", "text"]
        nested = ["not", "if", *CONNECTIVES, "forall", "exists", *["gadget", "partial"] * 2]
        kind = self.pick_a_form("formula", plain + nested * bool(depth))

        def part():
            return self.formula(depth - 1, indices)

        def side():
            return self.expression(self.integer(0, depth), indices)

        match kind:
            case "compare":
                return chain(side(), self.pick(RELATIONS), side())
            case "chain":
                return chain(side(), self.pick(RELATIONS), side(), self.pick(RELATIONS), side())
            case "text":
                return chain(self.text(depth, indices), self.pick(RELATIONS), self.text(0, indices))
            case "binary":
                return self.binary(self.pick("pq"))
            case "in":
                return self.membership(depth, indices)
            case "not":
                return negated(part())
            case "if":
                return chosen(part(), part(), part())
            case "forall" | "exists":
                loop, meaning = self.loop(indices), every if kind == "forall" else some
                each = loop.each(self.formula(depth - 1, loop.indices))
                return three_valued(f"{kind}({{}})", lambda values: meaning(*values), each)
            case "gadget":
                return self.gadget_formula(depth - 1, indices)
            case "partial":
                return self.protected_formula(indices)
        return joined(kind, *(part() for _ in range(self.pick([2, 3]) if kind == "xor" else 2)))

    def membership(self, depth, indices):
        members, depth = self.members(indices), self.integer(0, min(depth, 1))
        parts = [
            self.text(depth, indices) if kind == TEXT else self.expression(depth, indices, True)
            for kind in members.kinds
        ]
        self.forms.add("in: a tuple" if len(parts) > 1 else "in: one value")
        if self.integer(0, 2) < 2:
            return belongs(listed(*parts), members)
        self.forms.add("in: not in")
        return combined(
            "(({}) not in {})", lambda *a: negation(is_among(*a)), listed(*parts), members
        )

    def selection(self, indices):
        """A constraint of the lemma's form, whose selectors may or may not exclude each other."""
        selectors = p, q = [self.binary(name) for name in "pq"]
        for place, index in enumerate(self.scalars(indices, NUMBER)[:2]):
            # Two references that are one column in some instances.
            selectors[place] = chosen(chain(index, "=", constant(1)), p, q)
        selectors = [
            self.pick([each, combined("(1 - {})", lambda s: 1 - s, each)]) for each in selectors
        ]
        parts = [self.expression(self.integer(0, 1), indices) for _ in range(3)]
        relation = self.pick(RELATIONS)
        return combined(
            f"{{0}} {relation} {{1}}*{{3}} + {{2}}*{{4}}",
            lambda y, a, b, s, t: RELATIONS[relation](y, a * s + b * t),
            *parts,
            *selectors,
        )

    def constraints(self, depth):
        """Yield a random constraint, and for the lemma's form a second that ties its selectors."""
        loop = None
        if (form := self.pick(["single", "range", "single", "two ranges", "any"])) == "any":
            loop = self.loop([])
        elif form != "single":
            loop = over(self.interval(1, 2), [])
            loop = loop if form == "range" else loop.then(over(self.interval(1, 2), loop.indices))
        indices = loop.indices if loop else []
        is_selection = self.integer(0, 5) == 5
        piece = self.selection(indices) if is_selection else self.formula(depth, indices)
        yield three_valued("{}", lambda values: every(*values), loop.each(piece)) if loop else piece
        if is_selection:
            p, q = named("p"), named("q")
            sides = self.pick([(combined("{} + {}", operator.add, p, q), constant(1)), (p, q)])
            yield chain(sides[0], self.pick(RELATIONS), sides[1])

    def ranges_of_x_and_y(self):
        """Random ranges for x and y, narrower where the other variables make many points."""
        room = MOST_POINTS // math.prod(map(len, self.box.values()))
        ranges = {}
        for name in self.pick(["xy", "yx"]):
            length = max(1, min(self.pick([4, 3, 5, 2, 1]), max(room, 2 - len(ranges))))
            ranges[name] = range(low := self.pick([0, -1, 1, -2, 2, -3]), low + length)
            room //= length
        return dict(sorted(ranges.items()))


def folded(function):
    return lambda values: None if None in values else function(values)


def random_specs(depth=2):
    # With a strategy for each choice, most examples would be near copies of the one before.
    return st.randoms(use_true_random=False).map(lambda draw: random_spec(draw, depth))


def random_spec(draw, depth):
    drawing = Drawing(draw)
    # With no constraint, an objective is tested at every point of the box.
    count = drawing.pick([1, 1, 1, 2, 0])
    constraints = [each for _ in range(count) for each in drawing.constraints(depth)]
    derived = drawing.expression(1, [], whole=True) if drawing.integer(0, 5) == 5 else None
    objective = None
    if not count or drawing.integer(0, 4) == 4:
        objective = drawing.expression(1 if count else depth, [])
    constraints += drawing.protections
    ranges = drawing.ranges_of_x_and_y()
    box = ranges | drawing.box

    lines = [f"var {name} in {own[0]}..{own[-1]}" for name, own in ranges.items()]
    lines += drawing.lines + [each.text for each in constraints]
    lines += ["var t integer", f"t = {derived.text}"] if derived else []
    lines += [f"{drawing.pick(['minimize', 'maximize'])} {objective.text}"] if objective else []

    points = [dict(zip(box, values, strict=True)) for values in product(*box.values())]
    verdicts = [every(*(each.value(at) for each in constraints)) for at in points]
    points = [at for at, holds in zip(points, verdicts, strict=True) if holds]
    terms = [term.value(at) for term in (derived, objective) if term for at in points]
    solutions = [(*at.values(), *([derived.value(at)] if derived else [])) for at in points]

    def goal(values):
        return objective.value(dict(zip(box, values, strict=False)))

    def spelt(values):
        return tuple(
            drawing.spellings[value - 1] if name in drawing.text_variables else value
            for name, value in zip([*box, "t"], values, strict=False)
        )

    return RandomSpec(
        "\n".join(lines),
        drawing.parameters,
        solutions,
        objective and goal,
        spelt,
        drawing.forms,
        None not in verdicts + terms,
        drawing.has_a_loose_term,
    )


def compiled_unless_undefined(spec, **options):
    """Compile a random spec, or return None if an unprotected term is refused as undefined."""
    for form in spec.forms:
        event(form)
    try:
        compiled = ilpc.compile_string(spec.text, spec.parameters, **options)
    except ilpc.IlpcError as refusal:
        assert spec.may_be_refused, f"{refusal}\n{spec.text}\n{spec.parameters}"
        for each in refusal.diagnostics:
            assert each.span and each.message.startswith(UNDEFINED), f"{refusal}\n{spec.text}"
        event("refused, though defined at every point" if spec.is_defined else "refused")
        return None
    assert spec.is_defined, spec.text
    event("accepted, with solutions" if spec.solutions else "accepted, with no solution")
    return compiled
