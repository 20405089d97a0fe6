"""Pieces of a spec's text, each with its meaning in Python. A value of None is undefined."""

import math
import operator
from itertools import pairwise
from typing import NamedTuple

RELATIONS = {
    "<=": operator.le, "=": operator.eq, "!=": operator.ne,
    "<": operator.lt, ">=": operator.ge, ">": operator.gt, "==": operator.eq,
}  # fmt: skip
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}
FOLDS = {"sum": sum, "prod": math.prod, "min": min, "max": max}


class Piece(NamedTuple):
    """A piece of a spec's text. `value` evaluates it, given the variables and indices by name."""

    text: str
    value: object


def strict(function):
    """Wrap a function so that it gives None if any operand is None."""
    return lambda *values: None if None in values else function(*values)


def every(*values):
    return False if 0 in values else None if None in values else True


def some(*values):
    return True if 1 in values else None if None in values else False


negation, is_equal = strict(operator.not_), strict(operator.eq)
CONNECTIVES = {
    "and": every,
    "or": some,
    "->": lambda premise, conclusion: some(negation(premise), conclusion),
    "<->": is_equal,
    "xor": strict(lambda *values: sum(values) % 2),
}


def three_valued(form, function, *parts):
    """A piece with the parts' texts in `form`, whose `function` is given undefined values too."""
    text = form.format(*(part.text for part in parts))
    meanings = [part.value for part in parts]
    return Piece(text, lambda at: function(*[meaning(at) for meaning in meanings]))


def combined(form, function, *parts):
    """A piece with the parts' texts in `form`, which is undefined if any part is."""
    return three_valued(form, strict(function), *parts)


def constant(number):
    return Piece(f"({number})", lambda _: number)


def named(name):
    return Piece(name, operator.itemgetter(name))


def blanks(count, separator=", "):
    return separator.join(["{}"] * count)


def listed(*parts):
    """The parts with commas between them, as a piece whose value is a tuple."""
    return three_valued(blanks(len(parts)), lambda *values: values, *parts)


def negated(formula):
    return three_valued("(not {})", negation, formula)


def joined(connective, *parts):
    form = f"({blanks(len(parts), f' {connective} ')})"
    return three_valued(form, CONNECTIVES[connective], *parts)


def chain(first, *rest):
    """A chain of comparisons such as `a <= b < c`, from sides and signs by turns."""
    signs, sides = rest[::2], (first, *rest[1::2])
    links = [strict(RELATIONS[sign]) for sign in signs]

    def holds(*values):
        return every(*(link(*pair) for link, pair in zip(links, pairwise(values), strict=True)))

    return three_valued("({}" + "".join(f" {sign} {{}}" for sign in signs) + ")", holds, *sides)


def chosen(test, then, otherwise):
    def value(at):
        holds = test.value(at)
        return None if holds is None else (then if holds else otherwise).value(at)

    return Piece(f"(if {test.text} then {then.text} else {otherwise.text})", value)


def is_among(key, keys):
    return some(*(every(*map(is_equal, key, each)) for each in keys))


def belongs(member, members):
    """The piece `member in members`, for a `listed` piece and one that gives a list of tuples."""
    return combined("(({}) in {})", is_among, member, members)
