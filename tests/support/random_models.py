"""Small models of the kinds that the strong rules are for: several variables that interlock."""

import operator
from collections.abc import Callable
from fractions import Fraction
from itertools import combinations, product
from typing import NamedTuple

from hypothesis import strategies as st

from ilpc.compiler.bounds import probing
from ilpc.compiler.linearize import builder, expressions, lemma
from ilpc.compiler.linearize.rules import comparison, values
from support.random_pieces import RELATIONS

COUNT = 4
# With these sizes, a small model takes the ways that keep a large one's growth linear.
AS_IF_LARGE = [
    (builder, "_MOST_RERUNS", 0),
    (builder, "_MOST_PARTS", 1),
    (comparison, "_MOST_ADDED_UP", 0),
    (lemma, "_MOST_CASES_WITH_A_SUM", 0),
    (probing, "_TERMS_FOR_ALL_PROBES", -(10**9)),
    (probing, "_TERMS_NEARBY", 1),
    (values, "_TERMS_FOR_FREE", 0),
    *((module, "MOST_REPEATS", 1) for module in (values, expressions)),
]


class Part(NamedTuple):
    text: str
    value: Callable


class RandomModel(NamedTuple):
    text: str
    solutions: list
    goal: Callable | None


def lifted(form, function, *parts):
    return Part(
        form.format(*(part.text for part in parts)),
        lambda at: function(*(part.value(at) for part in parts)),
    )


def constant(value):
    return Part(f"({value})", lambda _: value)


class Drawing:
    """Draws the parts of a model over x[1..4], each within 1..4, and the binaries s and t."""

    def __init__(self, draw):
        self.draw = draw
        self.lows = [draw.choice([1, 1, 1, 2]) for _ in range(COUNT)]
        self.highs = [draw.choice([4, 4, 3, 3, 2]) for _ in range(COUNT)]
        entries = [*range(-2, 6), Fraction(1, 2)]
        self.row = draw.choices(entries, k=COUNT)
        self.grid = [draw.choices(range(-2, 6), k=COUNT) for _ in range(COUNT)]
        self.order = draw.choices(range(1, COUNT + 1), k=COUNT)

    def head(self):
        row = ", ".join(map(str, self.row))
        return [
            f"param low[1..4] = {self.lows}; param high[1..4] = {self.highs}",
            f"param T[1..4] = [{row}]; param G[1..4, 1..4] = {self.grid}",
            f"param P[1..4] = {self.order}",
            "var x[i in 1..4] in low[i]..high[i]; var s, t binary",
        ]

    def box(self):
        ranges = (range(low, high + 1) for low, high in zip(self.lows, self.highs, strict=True))
        return product(*ranges, (0, 1), (0, 1))

    def x(self, place=None):
        place = self.draw.randrange(COUNT) if place is None else place
        return Part(f"x[{place + 1}]", operator.itemgetter(place))

    def bit(self):
        place = self.draw.randrange(2)
        return Part("st"[place], operator.itemgetter(COUNT + place))

    def number(self, low=-2, high=5):
        return constant(self.draw.randint(low, high))

    def index(self):
        match self.draw.randrange(9):
            case 0:
                return lifted("5 - {}", lambda v: 5 - v, self.x())
            case 1:
                return lifted("P[{}]", lambda v: self.order[v - 1], self.x())
            case 2:
                return lifted("abs({} - {}) + 1", lambda a, b: abs(a - b) + 1, self.x(), self.x())
            case 3:
                return lifted("{} + 2*{} + 1", lambda a, b: a + 2 * b + 1, self.bit(), self.bit())
        return self.x()

    def term(self, depth):
        def inner():
            return self.term(depth - 1)

        match self.draw.randrange(15 if depth else 5):
            case 0:
                return lifted("T[{}]", lambda v: self.row[v - 1], self.index())
            case 1:
                cell = (self.index(), self.index())
                return lifted("G[{}, {}]", lambda a, b: self.grid[a - 1][b - 1], *cell)
            case 2:
                index = self.index()
                return Part(f"x[{index.text}]", lambda at: at[index.value(at) - 1])
            case 3:
                return lifted("({} - {})", operator.sub, self.x(), self.x())
            case 5 | 6:
                parts = (self.number(), inner(), inner())
                return lifted("({}*{} + {})", lambda a, b, c: a * b + c, *parts)
            case 7:
                return lifted("({}*{})", operator.mul, inner(), inner())
            case 8:
                function = self.draw.choice([min, max])
                parts = [inner() for _ in range(self.draw.choice([2, 2, 3, 5]))]
                form = f"{function.__name__}({', '.join(['{}'] * len(parts))})"
                return lifted(form, function, *parts)
            case 9:
                return lifted("abs({})", abs, inner())
            case 10:
                return lifted("({} mod {})", operator.mod, inner(), self.x())
            case 11:
                return lifted("(2^{} - {}^2)", lambda a, b: 2**a - b**2, self.x(), self.x())
            case 12:
                return lifted("({})", int, self.formula(depth - 1))
            case 13:
                parts = (self.formula(depth - 1), inner(), inner())
                return lifted("(if {} then {} else {})", lambda c, a, b: a if c else b, *parts)
        return self.x()

    def compared(self, left, right, relations=tuple(RELATIONS)):
        relation = self.draw.choice(relations)
        return lifted(f"{{}} {relation} {{}}", RELATIONS[relation], left, right)

    def formula(self, depth):
        match self.draw.randrange(10 if depth else 6):
            case 0:
                return self.bit()
            case 1:
                return self.compared(self.x(), self.number(0, 4))
            case 2:
                members = sorted(self.draw.sample(range(-2, 6), 4))
                value = self.draw.choice(
                    [self.x(), lifted("{} - {}", operator.sub, self.x(), self.x())]
                )
                form = "{} in {{" + ", ".join(map(str, members)) + "}}"
                return lifted(form, members.__contains__, value)
            case 3:
                return self.compared(self.bit(), self.bit(), ["=", "!="])
            case 6 | 7:
                parts = (self.formula(depth - 1), self.formula(depth - 1))
                return lifted("({}) -> ({})", lambda a, b: not a or b, *parts)
            case 9:
                # The guard is on a variable of the guarded constraint.
                own, other = self.x(), self.draw.choice([self.x(), self.term(0)])
                parts = (
                    self.compared(own, self.number(1, 3), ["="]),
                    self.compared(own, other, ["=", "!="]),
                )
                return lifted("({}) -> ({})", lambda a, b: not a or b, *parts)
            case 8:
                parts = (self.formula(depth - 1), self.formula(depth - 1))
                return lifted("not (({}) and ({}))", lambda a, b: not (a and b), *parts)
        return self.compared(self.term(depth), self.draw.choice([self.number(), self.term(0)]))

    def linear(self):
        first, second = map(self.x, self.draw.sample(range(COUNT), 2))
        if self.draw.randrange(3):
            moved = lifted("{} + {}", operator.add, second, self.number(-1, 1))
        else:
            moved = lifted("{}*{} + 2", lambda a, b: a * b + 2, self.number(-1, 2), self.bit())
        return self.compared(first, moved, ["<=", ">=", "<=", ">=", "<", "="])

    def protected(self):
        """Two constraints: a linear one on a difference, and one that is defined only under it."""
        gap = lifted("({} - {})", operator.sub, *map(self.x, self.draw.sample(range(COUNT), 2)))
        other = self.x()
        term = self.draw.choice(
            [
                lifted("T[{}]", lambda v: self.row[v - 1], gap),
                lifted("G[{}, {}]", lambda a, b: self.grid[a - 1][b - 1], gap, other),
                Part(f"x[{gap.text}]", lambda at: at[gap.value(at) - 1]),
                lifted("2^{}", lambda v: 2**v, gap),
                lifted("({} div {})", operator.floordiv, other, gap),
                lifted("({} mod -{})", lambda a, b: a % -b, other, gap),
            ]
        )
        guard = self.compared(gap, self.number(1, 2), [">=", ">=", "="])
        use = self.compared(term, self.draw.choice([self.number(), self.term(0)]))
        return [guard, Part(use.text, lambda at: guard.value(at) and use.value(at))]

    def all_different(self):
        places = self.draw.sample(range(COUNT), self.draw.randint(2, COUNT))
        match self.draw.randrange(6):
            case 0:
                sides = [lifted("{} + {}", operator.add, self.x(p), constant(p)) for p in places]
            case 1:
                sides = [lifted("{} - {}", operator.sub, self.x(p), self.x()) for p in places]
            case 2:
                sides = [self.term(0) for _ in places]
            case _:
                sides = list(map(self.x, places))
        return [self.compared(*two, ["!="]) for two in combinations(sides, 2)]


def random_model(draw):
    drawing = Drawing(draw)
    constraints = [drawing.linear() for _ in range(draw.randint(0, 2))]
    constraints += [
        each for _ in range(draw.choice([0, 1, 1, 2])) for each in drawing.all_different()
    ]
    constraints += [drawing.formula(draw.randint(0, 2)) for _ in range(draw.randint(0, 2))]
    constraints += [] if draw.randrange(4) else drawing.protected()
    draw.shuffle(constraints)
    objective = drawing.term(draw.randint(0, 2)) if draw.randrange(3) else None
    lines = drawing.head() + [each.text for each in constraints]
    lines += [f"minimize {objective.text}"] if objective else []
    solutions = [at for at in drawing.box() if all(each.value(at) for each in constraints)]
    return RandomModel("\n".join(lines), solutions, objective and objective.value)


def random_models():
    return st.randoms(use_true_random=True).map(random_model)
