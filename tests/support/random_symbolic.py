"""Random specs with parameters in every place that can hold one, each with its meaning in Python.

A piece's `value` takes the parameters, the variables and the indices by name. It is only asked
for where the spec compiles, so it reads a guarded part only under its guard.
"""

import math
import operator
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from support.random_pieces import ARITHMETIC, FOLDS, RELATIONS, Piece, combined, constant, named

ASSERTIONS = [
    "n >= 0", "n >= 1", "n >= 1 and k >= 2", "k >= 0", "k > 0", "n/2 > 0", "k/3 < 1", "n <= 3",
    "2*n > k", "k <= -1", "h > 0", "1 <= k <= n + 1", "n >= 1 or k >= 1", "not k < 1", "k != 0",
    "w[i] >= 1 for i in 1..n", "w[i] >= 1 for i in 2..n", "w[i] > 0 for i in 1..n where i != 1",
    "k >= 1 for i in 1..n", "k >= i for i in 2..n", "2^k > 0", "a >= 1", "T[i] > 0 for i in 1..n",
]  # fmt: skip
# `k` and `i_1` are parameters too, so these hide them, or would if they were printed as they are.
INDICES = ["i", "j", "k", "i_1"]
LOGARITHMIC = [
    "exponential", "table", "element", "guarded table", "product", "power", "div", "mod", "cases",
    "min", "max", "prod",
]  # fmt: skip
QUANTIFIERS = {"forall": all, "exists": any}
SETS = """
set S = {2, 1}
set R of (S, S) = {(1, 2)}
param u[s in S] = s + 1
set Heavy = {s for s in S where u[s] > k}
set Next[s in S] = {b for (a, b) in R where a = s}
"""
HEAD = """
gadget scaled(z) = k*z
gadget added(z, top) = sum(z + j for j in 1..top)
gadget dot(z[first..last]) = sum(i*z[i] for i in first..last)
gadget below(z, most) {
  let twice = 2*most
  var room in 0..2
  2*z + room <= twice
  room = 1
}
"""


class RandomSymbolic(NamedTuple):
    """A random spec with parameters, and `samples` of values for them.

    `solutions(values)` gives each solution on `names(values)`, with its objective value.
    """

    text: str
    samples: list
    names: object
    solutions: object


def rounded_log(value, rounding):
    exponents = range(-200, 200)
    if rounding == "floor":
        return max(e for e in exponents if Fraction(2) ** e <= value)
    return min(e for e in exponents if Fraction(2) ** e >= value)


def lazy_if(test, then, otherwise):
    text = f"(if {test.text} then {then.text} else {otherwise.text})"
    return Piece(text, lambda at: (then if test.value(at) else otherwise).value(at))


def lazy(connective, first, second):
    def value(at):
        known = bool(first.value(at))
        if connective == "<->":
            return known == bool(second.value(at))
        is_decided = known == (connective == "or")
        return connective != "and" if is_decided else bool(second.value(at))

    return Piece(f"({first.text} {connective} {second.text})", value)


class Loop(NamedTuple):
    """A random loop over one index.

    `is_inside` says that every step is an index of `w`, `T` and `v`, and `is_member` of `S`.
    """

    text: str
    index: str
    steps: object
    is_inside: bool
    is_member: bool = False


class Drawing:
    def __init__(self, draw):
        self.draw = draw
        self.has_sets = self.has_gadgets = False
        self.scalars = ["n", "k", "i_1"]
        self.tables = ["w"]

    def integer(self, low, high):
        return self.draw.randint(low, high)

    def pick(self, choices):
        return self.draw.choice(list(choices))

    def element(self, name, loops):
        inside = [loop.index for loop in loops if loop.is_inside]
        index = self.pick(inside or ["1", "n"])
        return Piece(f"{name}[{index}]", lambda at: at[name, at.get(index, 1)])

    def at_a_member(self, name, loops):
        if members := [loop.index for loop in loops if loop.is_member]:
            index = self.pick(members)
            if name == "position":
                return Piece(f"position({index}, S)", lambda at: at["S"].index(at[index]) + 1)
            return Piece(f"{name}[{index}]", lambda at: at[name, at[index]])
        loop = self.loop_over_a_set(self.new_index(loops), loops)
        body = self.at_a_member(name, [*loops, loop])
        text = f"sum({body.text} for {loop.text})"
        return Piece(text, lambda at: sum(map(body.value, loop.steps(at))))

    def loop_over_a_set(self, index, loops):
        outer = self.pick([loop.index for loop in loops if loop.is_member] or [None])
        match self.pick(["S", "S", "Heavy", "R", "look-up", *["Next"] * 2 * bool(outer)]):
            case "R":
                text = f"({index}, other{len(loops)}) in R"
                members = Piece(text, lambda at: [a for a, _ in at["R"]])
            case "look-up":
                wanted, other = named(outer) if outer else self.whole(loops), f"other{len(loops)}"
                text = f"({other}, {index}) in R where {other} = {wanted.text}"
                members = Piece(
                    text, lambda at: [b for a, b in at["R"] if a == wanted.value(at | {index: b})]
                )
            case "Next":
                text = f"{index} in Next[{outer}]"
                members = Piece(text, lambda at: [b for a, b in at["R"] if a == at[outer]])
            case name:
                members = Piece(f"{index} in {name}", operator.itemgetter(name))

        def steps(at):
            return [at | {index: member} for member in members.value(at)]

        return Loop(members.text, index, steps, is_inside=False, is_member=True)

    def membership(self, element, loops):
        if self.integer(0, 2):
            name = self.pick(["S", "Heavy"])
            return combined("({} in {})", lambda a, members: a in members, element, named(name))
        parts = element, self.whole(loops), named("R")
        return combined("(({}, {}) in {})", lambda a, b, pairs: (a, b) in pairs, *parts)

    def takes_a_set(self, one_in):
        return self.has_sets and self.integer(1, one_in) == 1

    def new_index(self, loops):
        free = [index for index in INDICES if index not in [loop.index for loop in loops]]
        return self.pick(free or [f"i{len(loops)}"])

    def whole(self, loops):
        """A random small whole constant, for an exponent or the end of a range."""
        base = named(self.pick(["n", "k", *(loop.index for loop in loops)]))
        match self.pick(["itself", "itself", "shifted", "from", "mod", "half", "number", "fold"]):
            case "fold" if not self.integer(0, 1):
                name = self.pick(["min", "max"])
                return Piece(f"{name}(t for t in 0..n)", lambda at: FOLDS[name](range(at["n"] + 1)))
            case "shifted":
                return combined("({} + {})", operator.add, base, constant(self.pick([-1, 1])))
            case "from":
                return combined("({} - {})", operator.sub, self.whole(loops), base)
            case "mod":
                return combined("({} mod 3)", lambda a: a % 3, base)
            case "half":
                return combined("({} div 2)", lambda a: a // 2, base)
            case "number":
                return constant(self.integer(0, 2))
        return base

    def loop(self, loops):
        index = self.new_index(loops)
        if self.takes_a_set(one_in=2):
            return self.loop_over_a_set(index, loops)
        is_inside = self.integer(0, 2) < 2
        low, high = constant(self.pick([1, 1, 2])), named("n")
        if not is_inside:
            low, high = self.pick([constant(0), self.whole(loops)]), self.whole(loops)
        loop = Loop(f"{index} in {low.text}..{high.text}", index, None, is_inside)
        test = self.condition(0, [*loops, loop]) if self.integer(0, 3) == 3 else None

        def steps(at):
            every = (at | {index: i} for i in range(low.value(at), high.value(at) + 1))
            return [step for step in every if not test or test.value(step)]

        return loop._replace(text=loop.text + (f" where {test.text}" if test else ""), steps=steps)

    def fold(self, name, body, loops):
        loop = self.loop(loops)
        inner = body([*loops, loop])
        text = f"{name}({inner.text} for {loop.text})"
        return Piece(text, lambda at: (FOLDS | QUANTIFIERS)[name](map(inner.value, loop.steps(at))))

    def condition(self, depth, loops):
        if self.takes_a_set(one_in=4):
            return self.membership(self.whole(loops), loops)
        kind = self.pick(["compare"] * 3 + ["and", "or", "->", "<->", "not"] * bool(depth))
        if kind == "not":
            return combined("(not {})", operator.not_, self.condition(depth - 1, loops))
        if kind != "compare":
            return lazy(kind, self.condition(depth - 1, loops), self.condition(depth - 1, loops))
        sign = self.pick(RELATIONS)
        sides = self.number(depth, loops), self.number(0, loops)
        return combined(f"({{}} {sign} {{}})", RELATIONS[sign], *sides)

    def number(self, depth, loops):
        """A random expression with no variables."""

        def part():
            return self.number(depth - 1, loops)

        if not depth and self.takes_a_set(one_in=3):
            name = self.pick(["u", "u", "position", "S", "R", "Heavy"])
            is_a_set = name[0].isupper()
            return (
                combined("size({})", len, named(name))
                if is_a_set
                else self.at_a_member(name, loops)
            )
        leaves = ["scalar", "scalar", "index", "table", "literal"]
        inner = "+ - * / / power power abs min max round log div mod if guard bracket fold gadget"
        match kind := self.pick(inner.split() + leaves[:2] if depth else leaves):
            case "index" if loops:
                return named(self.pick(loops).index)
            case "table":
                return self.element(self.pick(self.tables), loops)
            case "literal":
                return constant(self.pick([2, 1, 0, -1, 3, Fraction(1, 2), Fraction(-2, 3)]))
            case "+" | "-" | "*":
                return combined(f"({{}} {kind} {{}})", ARITHMETIC[kind], part(), part())
            case "/":
                return combined("({}/{})", lambda a, b: Fraction(a) / b, part(), part())
            case "power":
                base = self.pick([constant(2), part()])
                return combined("({}^{})", lambda a, b: Fraction(a) ** b, base, self.whole(loops))
            case "abs":
                return combined("abs({})", abs, part())
            case "min" | "max":
                return combined(f"{kind}({{}}, {{}})", lambda *a: FOLDS[kind](a), part(), part())
            case "round":
                name = self.pick(["floor", "ceil"])
                return combined(f"{name}({{}})", getattr(math, name), part())
            case "log":
                name = self.pick(["floor", "ceil"])
                return combined(f"{name}(log2({{}}))", lambda a: rounded_log(a, name), part())
            case "div" | "mod":
                function = operator.floordiv if kind == "div" else operator.mod
                return combined(f"({{}} {kind} {{}})", function, part(), part())
            case "if":
                return lazy_if(self.condition(depth - 1, loops), part(), part())
            case "guard":
                divisor = part()
                ratio = combined("({}/{})", lambda a, b: Fraction(a) / b, part(), divisor)
                return lazy_if(combined("({} != 0)", bool, divisor), ratio, part())
            case "bracket":
                return combined("({})", int, self.condition(depth - 1, loops))
            case "fold":
                name = self.pick(["sum", "sum", "prod", "min", "max"])
                return self.fold(name, lambda inside: self.number(depth - 1, inside), loops)
            case "gadget":
                return self.gadget(part(), loops)
        return named(self.pick(self.scalars))

    def gadget(self, argument, loops):
        if self.integer(0, 1):
            return Piece(f"scaled({argument.text})", lambda at: at["own k"] * argument.value(at))

        def added(value, top):
            return sum(value + j for j in range(1, top + 1))

        top = self.whole(loops)
        text = f"added({argument.text}, {top.text})"
        return Piece(
            text, lambda at: added(argument.value(at), top.value(at)) if top.value(at) > 0 else 0
        )

    def term(self, depth, loops):
        """A random expression with variables."""

        def part():
            return self.term(depth - 1, loops)

        def number():
            return self.number(self.integer(0, 2), loops)

        if not depth and self.takes_a_set(one_in=3):
            return self.at_a_member("z", loops)
        if depth and self.has_gadgets and self.integer(0, 1):
            return self.logarithmic(part, loops, depth)
        inner = "times times times over over + - sum sum switch abs max if div mod bracket exp"
        kinds = [*inner.split(), "gadget", "array", "square"] if depth else ["x", "y", "p", "v"]
        match kind := self.pick(kinds):
            case "v":
                return self.element("v", loops)
            case "times":
                return combined("({}*{})", operator.mul, number(), part())
            case "over":
                return combined("({}/{})", lambda a, b: Fraction(a) / b, part(), number())
            case "+" | "-":
                other = self.pick([part, number])()
                return combined(f"({{}} {kind} {{}})", ARITHMETIC[kind], part(), other)
            case "sum":
                return self.fold("sum", lambda inside: self.term(depth - 1, inside), loops)
            case "switch":
                switch = self.pick([named("p"), self.element("v", loops)])
                return combined("({}*{})", operator.mul, switch, part())
            case "square":
                return combined("({}*{})", operator.mul, named("y"), named(self.pick("xy")))
            case "abs":
                return combined("abs({})", abs, part())
            case "max":
                name, other = self.pick(["min", "max"]), self.pick([part, number])()
                return combined(f"{name}({{}}, {{}})", lambda *a: FOLDS[name](a), part(), other)
            case "if":
                return lazy_if(self.formula(0, loops), part(), self.pick([part, number])())
            case "div" | "mod":
                function = operator.floordiv if kind == "div" else operator.mod
                divisor = combined("(abs({}) + 1)", lambda a: abs(a) + 1, self.number(1, loops))
                return combined(f"({{}} {kind} {{}})", function, part(), divisor)
            case "bracket":
                return combined("({})", int, self.formula(depth - 1, loops))
            case "exp":
                return combined("({}^{})", pow, self.number(1, loops), named("y"))
            case "gadget":
                return self.gadget(part(), loops)
            case "array":
                index = self.new_index(loops)
                body = self.term(0, [*loops, Loop("", index, None, True)])
                return Piece(
                    f"dot({body.text} for {index} in 1..n)",
                    lambda at: sum(i * body.value(at | {index: i}) for i in range(1, at["n"] + 1)),
                )
        return named(kind)

    def place(self):
        """A random index with variables, which lies within 1..n if that range is not empty."""
        base = named(self.pick("xy"))
        if self.integer(0, 1):
            return combined("(1 + {} mod {})", lambda a, n: 1 + a % n, base, named("n"))
        return combined("max(1, min({}, {}))", lambda a, n: max(1, min(a, n)), base, named("n"))

    def logarithmic(self, part, loops, depth):
        """A random term that needs a family of helpers, or a family of rows for each case."""
        match kind := self.pick(LOGARITHMIC):
            case "exponential":
                base = self.pick([constant(2), named("k"), self.number(1, loops)])
                exponent = self.pick([self.place(), combined("abs({})", abs, named("x"))])
                return combined("({}^{})", lambda a, b: Fraction(a) ** b, base, exponent)
            case "table" | "element":
                name, index = self.pick(self.tables) if kind == "table" else "v", self.place()
                return Piece(f"{name}[{index.text}]", lambda at: at[name, index.value(at)])
            case "guarded table":
                name, index = self.pick([*self.tables, "v"]), self.pick("xy")
                test = Piece(f"1 <= {index} <= n", lambda at: 1 <= at[index] <= at["n"])
                entry = Piece(f"{name}[{index}]", lambda at: at[name, at[index]])
                return lazy_if(test, entry, part())
            case "product":
                return combined(
                    "({}*{})", operator.mul, self.pick([named("x"), self.place()]), part()
                )
            case "power":
                degree = combined("abs({})", abs, self.whole(loops))
                return combined("({}^{})", pow, named(self.pick("xy")), degree)
            case "div" | "mod":
                function = operator.floordiv if kind == "div" else operator.mod
                divisor = self.pick(
                    [self.place(), combined("(-1 - {})", lambda a: -1 - a, named("y"))]
                )
                return combined(f"({{}} {kind} {{}})", function, part(), divisor)
            case "cases":
                return lazy_if(self.condition(1, loops), part(), part())
        return self.fold(kind, lambda inside: self.term(depth - 1, inside), loops)

    def formula(self, depth, loops):
        if self.takes_a_set(one_in=8):
            return self.membership(named(self.pick("xy")), loops)
        if depth and self.takes_a_set(one_in=6):
            name = self.pick(QUANTIFIERS)
            return self.fold(name, lambda inside: self.formula(depth - 1, inside), loops)
        kind = self.pick(["compare"] * 5 + ["and", "or", "->", "<->"] * bool(depth))
        if kind != "compare":
            return lazy(kind, self.formula(depth - 1, loops), self.formula(depth - 1, loops))
        sign = self.pick(["<", ">", *RELATIONS])
        other = self.pick(
            [lambda: self.number(self.integer(0, 2), loops), lambda: self.term(0, loops)]
        )
        return combined(f"({{}} {sign} {{}})", RELATIONS[sign], self.term(depth, loops), other())

    def constraint(self):
        loops = []
        for _ in range(self.pick([0, 0, 1, 1, 2])):
            loops.append(self.loop(loops))
        match self.pick(["plain"] * 4 + ["guarded", "block", "exclusion"]):
            case "guarded":
                guard = self.condition(1, loops)
                piece = lazy(self.pick(["->", "or", "<->"]), guard, self.formula(1, loops))
            case "block":
                sides = self.term(1, loops), self.number(1, loops)
                piece = combined("below({}, {})", lambda z, most: 2 * z + 1 <= 2 * most, *sides)
            case "exclusion":
                # The lemma's form. Another constraint may exclude its selectors, or only some.
                parts = named("y"), named("p"), self.element("v", loops), named("x")
                piece = combined(
                    "{0}*{1} + {3}*{2} <= 1", lambda y, p, v, x: y * p + x * v <= 1, *parts
                )
            case _:
                piece = self.formula(self.pick([1, 2]), loops)
        return self.quantified(piece, loops)

    def quantified(self, piece, loops):
        def holds(at, rest=loops):
            if not rest:
                return piece.value(at)
            return all(holds(step, rest[1:]) for step in rest[0].steps(at))

        return Piece(piece.text + "".join(f" for {loop.text}" for loop in loops), holds)

    def exclusion(self):
        loops = [self.loop([])] if self.integer(0, 1) else []
        pair = combined(
            "{} + {} <= 1", lambda p, v: p + v <= 1, named("p"), self.element("v", loops)
        )
        return self.quantified(pair, loops)


def random_symbolic_spec(draw, has_sets, has_gadgets=False):
    """Draw a `RandomSymbolic`. `draw` is a `random.Random`."""
    drawing = Drawing(draw)
    default = drawing.pick([named("k"), drawing.number(1, [])])
    drawing.scalars.append("h")
    scalar = drawing.number(drawing.integer(0, 2), [])
    drawing.scalars.append("a")
    entry = drawing.number(drawing.integer(0, 2), [Loop("", "i", None, True)])
    drawing.tables.append("T")
    low = drawing.pick([constant(0), constant(-1), drawing.whole([])])
    high = drawing.pick([constant(2), drawing.whole([])])
    if has_gadgets:
        high = drawing.pick([high, combined("({} + {})", operator.add, named("n"), named("i_1"))])
    room = constant(1)
    if not drawing.integer(0, 3):
        size = drawing.number(2, [Loop("", "j", None, True)])
        room = combined("min(1, max(0, ceil({})))", lambda a: int(a > 0), size)
    drawing.has_sets, drawing.has_gadgets = has_sets, has_gadgets
    constraints = [drawing.constraint() for _ in range(drawing.pick([1, 1, 2]))]
    if any("*p + x*v[" in each.text for each in constraints):
        constraints.append(drawing.exclusion())
    goal = drawing.term(1, []) if drawing.integer(0, 3) == 3 else None
    lines = [
        "param n = 2; param k = 2; param i_1 = 3; param w[j in 1..n] = j",
        SETS * has_sets + HEAD,
        f"param h = {default.text}\nlet a = {scalar.text}\nlet T[i in 1..n] = {entry.text}",
        *(f"assert {drawing.pick(ASSERTIONS)}" for _ in range(drawing.integer(0, 2))),
        f"var x integer; {low.text} <= x <= {high.text}"
        if has_gadgets and not drawing.integer(0, 5)
        else f"var x in {low.text}..{high.text}",
        "var y in 0..2; var p binary",
        f"var v[j in 1..n] in 0..{room.text}",
        "var z[S] binary" * has_sets,
        *(f"C{number}: {each.text}" for number, each in enumerate(constraints)),
        f"minimize {goal.text}" if goal else "",
    ]

    def names(values):
        own = [f"v[{i}]" for i in range(1, values["n"] + 1)]
        return ["x", "y", "p", *own, *(f"z[{member}]" for member in values.get("S", ()))]

    def solutions(values):
        at = {"own k": values["k"], **values}
        at |= {("w", i): weight for i, weight in enumerate(values["w"], 1)}
        at["h"] = values["h"] if "h" in values else default.value(at)
        at["a"] = scalar.value(at)
        places = range(1, values["n"] + 1)
        at |= {("T", i): entry.value(at | {"i": i}) for i in places}
        members = values.get("S", ())
        at |= {("u", member): values["u"][member] for member in members}
        at["Heavy"] = [member for member in members if at["u", member] > at["k"]]
        keys = ["x", "y", "p", *(("v", i) for i in places), *(("z", s) for s in members)]
        box = [range(low.value(at), high.value(at) + 1), range(3), range(2)]
        box += (range(room.value(at | {"j": j}) + 1) for j in places)
        for point in product(*box, *[range(2)] * len(members)):
            known = at | dict(zip(keys, point, strict=True))
            if all(each.value(known) for each in constraints):
                yield point, goal and goal.value(known)

    return RandomSymbolic("\n".join(lines), list(samples(draw, has_sets)), names, solutions)


def samples(draw, has_sets):
    for n in (2, 1, 3, 0, 2, 1, 2, -1):
        values = {"n": n, "k": draw.choice([-2, -1, 0, 1, 1, 2, 2, 3]), "i_1": draw.randint(-1, 3)}
        values["w"] = [draw.choice([-1, 0, 1, 1, 2, 3]) for _ in range(n)]
        if has_sets:
            members = draw.sample([-1, 0, 1, 2, 5], draw.choice([0, 1, 2, 2, 3 - (n > 1)]))
            pairs = list(product(members, repeat=2))
            values |= {"S": members, "R": draw.sample(pairs, min(len(pairs), draw.randint(0, 3)))}
            values["u"] = {member: draw.randint(-1, 3) for member in members}
        yield values | ({"h": draw.randint(-1, 2)} if draw.random() < 0.3 else {})
