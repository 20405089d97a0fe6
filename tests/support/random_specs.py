"""Random specs over the whole grammar, each with a Python function that says what it means."""

import math
import operator
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from hypothesis import strategies as st

from ilpc.compiler.operators import SIGNATURES
from support.functions import MEANINGS
from support.terms import ON_VARIABLES

RELATIONS = {
    "<=": operator.le, "=": operator.eq, "!=": operator.ne,
    "<": operator.lt, ">=": operator.ge, ">": operator.gt, "==": operator.eq,
}  # fmt: skip
CONNECTIVES = {
    "and": lambda a, b: a and b,
    "or": lambda a, b: a or b,
    "->": lambda a, b: not a or b,
    "<->": lambda a, b: bool(a) == bool(b),
}
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}
FOLDS = {"sum": sum, "prod": math.prod, "min": min, "max": max}


class Piece(NamedTuple):
    """`value` takes the variables and the loop indices by name."""

    text: str
    value: object


class RandomSpec(NamedTuple):
    text: str
    solutions: list
    goal: object


def combined(form, function, *parts):
    text = form.format(*(part.text for part in parts))
    return Piece(text, lambda at: function(*(part.value(at) for part in parts)))


def constant(number):
    return Piece(f"({number})", lambda _: number)


class Drawing:
    def __init__(self, draw):
        self.draw = draw
        self.table = [self.integer(-4, 6) for _ in range(3)]

    def integer(self, low, high):
        return self.draw(st.integers(low, high))

    def pick(self, choices):
        return self.draw(st.sampled_from(list(choices)))

    def leaf(self, indices, whole):
        kind = self.pick(["x", "y", "p", "q", "v", "number", "index", "fraction"])
        if kind == "v":
            index = self.pick([*indices, "1", "2"])
            return Piece(f"v[{index}]", lambda at: at[f"v[{at.get(index, index)}]"])
        if kind == "fraction" and not whole:
            return self.pick([Piece("0.25", lambda _: Fraction(1, 4)), constant(Fraction(-2, 3))])
        name = self.pick(indices) if kind == "index" and indices else kind
        if name in ("number", "index", "fraction"):
            return constant(self.integer(-3, 4))
        return Piece(name, lambda at: at[name])

    def expression(self, depth, indices, whole=False):
        if not depth:
            return self.leaf(indices, whole)
        kinds = (
            "leaf + - * * negate power call call call if div mod exp table fold bracket gadget /"
        )
        kind = self.pick(kinds.split())

        def part(whole=whole):
            return self.expression(depth - 1, indices, whole)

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
                return combined(f"{name}({', '.join(['{}'] * len(parts))})", MEANINGS[name], *parts)
            case "if":
                test = self.formula(depth - 1, indices)
                return combined(
                    "(if {} then {} else {})", lambda c, a, b: a if c else b, test, part(), part()
                )
            case "div" | "mod":
                function = operator.floordiv if kind == "div" else operator.mod
                return combined(f"({{}} {kind} {{}})", function, part(), self.divisor(part))
            case "exp":
                base = self.pick([2, 3, 0, 1, -1, -2, *[Fraction(2, 3)] * (not whole)])
                return combined(
                    "({}^{})", pow, constant(base), self.residue(part(True), self.integer(2, 5))
                )
            case "table" if self.draw(st.booleans()):
                row = self.residue(part(True), 3)
                column = self.pick([row, combined("(2 - {})", lambda a: 2 - a, row), constant(1)])
                return combined("G[{}, {}]", lambda i, j: 5 * i - j * j, row, column)
            case "table":
                return combined("T[{} - 1]", self.table.__getitem__, self.residue(part(True), 3))
            case "fold":
                return self.fold(depth, indices, whole)
            case "bracket":
                return combined("({})", int, self.formula(depth - 1, indices))
            case "gadget":
                return combined("gap({}, {})", lambda a, b: a - 2 * b, part(), part())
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
        name, index = self.pick(FOLDS), f"k{len(indices)}"
        top = self.pick([*indices, "2"])
        skips_one = name in ("sum", "prod") and self.draw(st.booleans())
        body = self.expression(depth - 1, [*indices, index], whole)
        text = f"{name}({body.text} for {index} in 1..{top}{f' where {index} != 1' * skips_one})"

        def value(at):
            steps = range(1 + skips_one, int(at.get(top, top)) + 1)
            return FOLDS[name](body.value(at | {index: step}) for step in steps)

        return Piece(text, value)

    def formula(self, depth, indices):
        kind = self.pick(
            ["compare"] * 4 + ["binary", "chain"] + ["not", "if", *CONNECTIVES] * bool(depth)
        )

        def part():
            return self.formula(depth - 1, indices)

        def side():
            return self.expression(self.integer(0, depth), indices)

        first, second = self.pick(RELATIONS), self.pick(RELATIONS)
        match kind:
            case "compare":
                return combined(f"({{}} {first} {{}})", RELATIONS[first], side(), side())
            case "chain":
                form = f"({{}} {first} {{}} {second} {{}})"
                return combined(
                    form,
                    lambda a, b, c: RELATIONS[first](a, b) and RELATIONS[second](b, c),
                    side(),
                    side(),
                    side(),
                )
            case "binary":
                name = self.pick("pq")
                return Piece(name, lambda at: at[name])
            case "not":
                return combined("(not {})", operator.not_, part())
            case "if":
                return combined(
                    "(if {} then {} else {})", lambda c, a, b: a if c else b, part(), part(), part()
                )
        return combined(f"({{}} {kind} {{}})", CONNECTIVES[kind], part(), part())

    def selection(self, indices):
        """The lemma's form, with selectors that may or may not exclude one another."""
        selectors = [Piece(n, operator.itemgetter(n)) for n in ("p", "q")]
        for place, index in enumerate(indices):
            # Two references that are one column in some instances.
            text = f"(if {index} = 1 then p else q)"
            selectors[place] = Piece(text, lambda at, i=index: at["p" if at[i] == 1 else "q"])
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


@st.composite
def random_specs(draw, depth=2):
    drawing = Drawing(draw)
    ranges = {
        name: (low := drawing.integer(-3, 2), low + drawing.pick([3, 2, 4, 1, 0])) for name in "xy"
    }
    start = drawing.integer(-2, 1)
    ranges |= {"p": (0, 1), "q": (0, 1), "v[1]": (start, start + 1), "v[2]": (start, start + 2)}
    lines = [f"var {name} in {ranges[name][0]}..{ranges[name][1]}" for name in "xy"]
    lines += ["var p, q binary", f"var v[k in 1..2] in {start}..{start} + k"]
    lines += [f"param T[-1..1] = {drawing.table}", "gadget gap(a, b) = a - 2*b"]
    lines += ["param G[i in 0..2, j in 0..2] = 5*i - j*j"]
    tests = []
    # With no constraint, an objective is tested at every point of the box.
    constraints = drawing.pick([1, 1, 2, 0])
    for _ in range(constraints):
        indices = drawing.pick([[], ["i"], ["i", "j"]])
        is_selection = drawing.integer(0, 3) == 3
        piece = drawing.selection(indices) if is_selection else drawing.formula(depth, indices)
        loop = ", ".join(f"{index} in 1..2" for index in indices)
        lines.append(piece.text + f" for {loop}" * bool(loop))
        tests += [
            (piece, dict(zip(indices, at, strict=True)))
            for at in product((1, 2), repeat=len(indices))
        ]
        if is_selection:
            relation = drawing.pick(RELATIONS)
            tie = drawing.pick([f"p + q {relation} 1", f"p {relation} q"])
            lines.append(tie)
            sides = (
                (lambda at: (at["p"] + at["q"], 1)) if "+" in tie else operator.itemgetter("p", "q")
            )
            tests.append((Piece(tie, lambda at, s=sides, r=relation: RELATIONS[r](*s(at))), {}))
    points = [
        dict(zip(ranges, values, strict=True))
        for values in product(*(range(low, high + 1) for low, high in ranges.values()))
    ]
    points = [at for at in points if all(piece.value(at | indices) for piece, indices in tests)]
    if drawing.integer(0, 4) == 4:
        derived = drawing.expression(1, [], whole=True)
        lines += ["var t integer", f"t = {derived.text}"]
        points = [at | {"t": derived.value(at)} for at in points]
    goal = None
    if not constraints or drawing.integer(0, 3) == 3:
        objective = drawing.expression(1 if constraints else depth, [])
        lines.append(f"{drawing.pick(['minimize', 'maximize'])} {objective.text}")

        def goal(values):
            return objective.value(dict(zip(ranges, values, strict=False)))

    return RandomSpec("\n".join(lines), [tuple(at.values()) for at in points], goal)
