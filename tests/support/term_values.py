"""What a term of the prover comes to on numbers, in plain Python, with exact fractions."""

import math
import operator
from fractions import Fraction
from itertools import product

from support.random_symbolic import rounded_log

# Wide enough for every loop of the random specs.
WINDOW = range(-12, 13)
PLAIN = {
    "add": lambda *parts: sum(parts),
    "times": lambda *parts: math.prod(parts),
    "negate": operator.neg,
    "over": lambda a, b: Fraction(a) / b,
    "inverse": lambda a: 1 / Fraction(a),
    "power": lambda a, i: Fraction(a) ** whole(i),
    "div": operator.floordiv,
    "mod": operator.mod,
    "max": max,
    "min": min,
    "abs": abs,
    "log": lambda a: rounded_log(a, "floor"),
    "log_up": lambda a: rounded_log(a, "ceil"),
    "bit": lambda x, k: x // Fraction(2) ** k % 2,
    "raised": lambda c, x, k: Fraction(c) ** (x % 2**k),
    "block": lambda m, n, x, k: m // Fraction(n) ** (2**k * (x // 2**k)) % n ** (2**k),
    "=": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
    "not": operator.not_,
    "iff": operator.eq,
    "whole": lambda a: Fraction(a).denominator == 1,
}


def whole(value):
    if Fraction(value).denominator != 1:
        raise ValueError(value)
    return int(value)


def value_of(term, indices, element=None):
    """Evaluate a prover's term, or raise if it has no value. `element` evaluates a call."""

    def of(part, **more):
        return value_of(part, indices | more, element)

    args = term.args
    match term.op:
        case "number":
            return term.name
        case "index":
            return indices[term.name]
        case "call":
            return element(term.name, tuple(map(of, args)))
        case "and" | "or":
            return (all if term.op == "and" else any)(map(of, args))
        case "implies":
            return not of(args[0]) or of(args[1])
        case "if":
            return of(args[1] if of(args[0]) else args[2])
        case "times" if args[0].op == "if" and not of(args[0]):
            return 0
        case "sum" | "prod":
            steps = range(math.ceil(of(args[0])), math.floor(of(args[1])) + 1)
            terms = (of(args[2], **{term.name[0]: step}) for step in steps)
            return (sum if term.op == "sum" else math.prod)(terms)
        case "least" | "greatest":
            steps = (
                dict(zip(term.name, own, strict=True))
                for own in product(WINDOW, repeat=len(term.name))
            )
            values = [of(args[1], **step) for step in steps if of(args[0], **step)]
            return (min if term.op == "least" else max)(values)
    return PLAIN[term.op](*map(of, args))


def holds(statement, element, indices=None):
    """Whether a prover's statement holds at every step of its loop."""
    indices = indices or {}
    if not statement.guards:
        return bool(value_of(statement.body, indices, element))
    step, rest = statement.steps[0], statement._replace(guards=statement.guards[1:])
    if not isinstance(step, tuple):
        return not value_of(step, indices, element) or holds(rest, element, indices)
    low, high = (value_of(end, indices, element) for end in step[1:])
    rest = rest._replace(indices=rest.indices[1:])
    steps = range(math.ceil(low), math.floor(high) + 1)
    return all(holds(rest, element, indices | {step.name: at}) for at in steps)
