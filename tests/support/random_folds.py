"""Random nests of sums, products, extremes and quantifiers, with their meaning in plain Python.

A nest reuses its few index names, so that one hides another, and its bodies often ignore an index.
A changed copy has an index replaced, or two binders or ranges swapped. Brute force then says
whether the two differ.
"""

import math
import operator
import random
from itertools import product
from typing import NamedTuple

# Every range lies within 1..n and is not empty, so every element and every extreme exists.
PARAMETERS = "param n = 3\nparam m = 2\nassert 2 <= m <= n\nparam w[i in 1..n] = 2*i - 3\n"
VARIABLES = "var x[1..n] binary\n"
NAMES = ("i", "j", "k")
FOLDS = {"sum": sum, "prod": math.prod, "min": min, "max": max, "forall": all, "exists": any}
QUANTIFIERS = ("forall", "exists")
OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "<=": operator.le,
    "<": operator.lt,
    "=": operator.eq,
    "and": lambda a, b: bool(a and b),
    "or": lambda a, b: bool(a or b),
    "->": lambda a, b: bool(b or not a),
    "<->": lambda a, b: bool(a) == bool(b),
}


class Node(NamedTuple):
    """A node of a nest. `kind` is a key of FOLDS or OPERATORS, `name`, `number`, or an array.

    A fold has its index in `name`, and its two ends, its condition and its body in `parts`.
    """

    kind: str
    parts: tuple = ()
    name: object = None

    def __str__(self):
        if self.kind in ("name", "number"):
            return str(self.name)
        if self.kind in OPERATORS:
            return f"({self.parts[0]} {self.kind} {self.parts[1]})"
        if self.kind not in FOLDS:
            return f"{self.kind}[{self.parts[0]}]"
        body, loops = self, []
        # Two sums in a row are written as one, with two loops, if their indices allow it.
        while body.kind == self.kind and not any(body.name == name for name, _ in loops):
            low, high, condition, inner = body.parts
            where = "" if condition == ALWAYS else f" where {condition}"
            loops.append((body.name, f"{body.name} in {low}..{high}{where}"))
            body = inner
            if where or self.kind != "sum":
                break
        return f"{self.kind}({body} for {', '.join(text for _, text in loops)})"

    def value(self, at):
        if self.kind in ("name", "number"):
            return at[self.name] if self.kind == "name" else self.name
        if self.kind not in FOLDS:
            parts = [part.value(at) for part in self.parts]
            return OPERATORS[self.kind](*parts) if len(parts) == 2 else at[self.kind][parts[0] - 1]
        low, high, condition, body = self.parts
        steps = (at | {self.name: step} for step in range(low.value(at), high.value(at) + 1))
        return FOLDS[self.kind]([body.value(step) for step in steps if condition.value(step)])


def number(value):
    return Node("number", name=value)


def name(text):
    return Node("name", name=text)


ALWAYS = number(1)


class Nests:
    """Draws nests of the kinds in `folds`. With `is_linear`, no rule needs a helper for them."""

    def __init__(self, draw, folds=tuple(FOLDS), is_linear=False):
        self.draw, self.folds, self.is_linear = draw, folds, is_linear

    def fold(self, kinds, depth, scope, may_vary=True):
        draw = self.draw
        kind, index = draw.choice([k for k in kinds if k in self.folds]), draw.choice(NAMES)
        ranges = [(number(1), name("n"))] * 4 + [(number(1), name("m")), (number(1), number(2))]
        for outer in map(name, scope):
            ranges.append(draw.choice([(number(1), outer), (outer, name("n"))]))
        inside, condition = sorted({*scope, index}), ALWAYS
        if kind not in ("min", "max") and draw.random() < 0.15:
            condition = Node(draw.choice(["<", "<=", "="]), (name(index), self.index(inside)))
        if kind in QUANTIFIERS:
            body = self.formula(depth - 1, inside, may_vary)
        else:
            body = self.term(depth - 1, inside, may_vary and (kind == "sum" or not self.is_linear))
        return Node(kind, (*draw.choice(ranges), condition, body), index)

    def index(self, scope):
        return name(self.draw.choice(scope)) if scope else number(1)

    def term(self, depth, scope, may_vary=True):
        draw = self.draw
        if depth and draw.random() < 0.8:
            return self.fold(["sum"] * 3 + ["prod", "min", "max"], depth, scope, may_vary)
        if draw.random() < 0.35:
            kind = draw.choice("++-*")
            first = self.term(0, scope, may_vary and (kind != "*" or not self.is_linear))
            return Node(kind, (first, self.term(depth, scope, may_vary)))
        kind = draw.choice(["index", "w", "x", "x"] if may_vary else ["index", "w"])
        return self.index(scope) if kind == "index" else Node(kind, (self.index(scope),))

    def formula(self, depth, scope, may_vary=True):
        draw = self.draw
        if depth and draw.random() < 0.75:
            return self.fold(QUANTIFIERS, depth, scope, may_vary)
        if draw.random() < 0.2:
            parts = self.formula(0, scope, may_vary), self.formula(depth, scope, may_vary)
            return Node(draw.choice(["and", "or", "->"]), parts)
        if may_vary and not depth and draw.random() < 0.5:
            return Node("=", (Node("x", (self.index(scope),)), number(1)))
        sides = self.term(depth, scope, may_vary), self.term(0, scope, may_vary)
        return Node(draw.choice(["<=", "<", "="]), sides)


def _places(node, path=()):
    yield path, node
    for at, part in enumerate(node.parts):
        yield from _places(part, (*path, at))


def _put(node, path, new):
    if not path:
        return new
    parts = list(node.parts)
    parts[path[0]] = _put(parts[path[0]], path[1:], new)
    return node._replace(parts=tuple(parts))


def changed(node, draw):
    """A copy with one change to its indices. It may have the same value, or an unbound index."""
    uses = [path for path, each in _places(node) if each.kind == "name" and each.name in NAMES]
    folds = [(path, each) for path, each in _places(node) if each.kind in FOLDS]
    how = draw.choice(["use", "use", "binder", "binders", "ranges"])
    if how == "use" and uses:
        return _put(node, draw.choice(uses), draw.choice([*map(name, NAMES), number(1)]))
    if how == "binder" or len(folds) < 2:
        path, fold = draw.choice(folds)
        return _put(node, path, fold._replace(name=draw.choice(NAMES)))
    # The inner one goes first, so that its change is kept in the outer one.
    (outer_path, outer), (inner_path, inner) = sorted(draw.sample(folds, 2))
    for path, other in ((inner_path, outer), (outer_path, inner)):
        fold = dict(_places(node))[path]
        swapped = {"name": other.name} if how != "ranges" else {}
        parts = (*other.parts[:2], *fold.parts[2:]) if how == "ranges" else fold.parts
        node = _put(node, path, fold._replace(parts=parts, **swapped))
    return node


def renamed(node, names):
    """The same nest with other names for its indices."""
    parts = tuple(renamed(part, names) for part in node.parts)
    return Node(node.kind, parts, names.get(node.name, node.name))


def _is_closed(node, scope=("n", "m")):
    inside = (*scope, node.name) if node.kind in FOLDS else scope
    parts = ((part, scope if at < 2 else inside) for at, part in enumerate(node.parts))
    return (node.kind != "name" or node.name in scope) and all(_is_closed(*p) for p in parts)


def small_values():
    for n, m in ((2, 2), (3, 2), (3, 3)):
        for w, x in product([(-1, 1, 3), (2, 0, -3)], product((0, 1), repeat=n)):
            yield {"n": n, "m": m, "w": w, "x": x}


def false_statement(seed):
    """One spec with a false claim, or two specs that have different solutions."""
    draw = random.Random(seed)
    nests = Nests(draw)
    while True:
        is_a_formula, depth = draw.random() < 0.35, draw.choice([2, 2, 3, 3, 4])
        first = (nests.formula if is_a_formula else nests.term)(depth, [])
        if sum(each.kind in FOLDS for _, each in _places(first)) not in range(2, 6):
            continue
        second = changed(first, draw)
        if not _is_closed(second):
            continue
        if seed % 2:
            bound = None if is_a_formula else first.value(draw.choice(list(small_values())))
            rows = [e if is_a_formula else Node("<=", (e, number(bound))) for e in (first, second)]
            says, texts = Node("<->", tuple(rows)), [f"row: {row}" for row in rows]
        else:
            relation = draw.choice(["->", "<->"] if is_a_formula else ["=", "=", "<="])
            says = Node(relation, (first, second))
            texts = [f"claim {says}"]
        if not all(says.value(at) for at in small_values()):
            return [f"{PARAMETERS}{VARIABLES}{text}\n" for text in texts]


def true_claim(seed):
    """A spec which claims that a nest equals itself under other names."""
    draw = random.Random(seed)
    nest = Nests(draw).fold(["sum", "prod", "min", "max"], 3, [])
    other = renamed(nest, dict(zip(NAMES, NAMES[1:] + NAMES[:1], strict=True)))
    return f"{PARAMETERS}{VARIABLES}claim {nest} = {other}\n"


def spec_with_nests(seed):
    """A spec for the Coq file, with one or two rows of nested folds."""
    draw, rows = random.Random(seed), []
    for _ in range(draw.choice([1, 1, 2])):
        scope = draw.choice([[], [], ["i"], ["k"]])
        folds = draw.choice([("sum",), ("sum",), ("sum", "min", "max", "prod")])
        nests = Nests(draw, folds, is_linear=draw.random() < 0.8)
        sides = nests.fold(["sum"], draw.choice([2, 2, 3]), scope), nests.term(1, scope)
        loop = "".join(f" for {index} in 1..{draw.choice('nm')}" for index in scope)
        rows.append(f"{sides[0]} {draw.choice(['<=', '<=', '>=', '='])} {sides[1]}{loop}\n")
    return PARAMETERS + VARIABLES + "".join(rows)
