"""Loops with equations in their `where` take the steps of a Python comprehension, in its order."""

import os
import random
import re

import pytest

import ilpc
from ilpc.compiler.operators import SIGNATURES
from ilpc.dsl.base.source import Source
from ilpc.dsl.loader import load_spec, supplying
from ilpc.engine.evaluation import Ground

BATCHES = 4
EXAMPLES = int(os.environ.get("ILPC_EXAMPLES", "120"))
VALUES = range(-2, 6)


class Drawing:
    """Conditions are written in Python, which `in_the_language` respells."""

    def __init__(self, draw):
        self.draw = draw
        numbers = draw.sample(VALUES, draw.randint(2, 6))
        pairs = [(a, b) for a in numbers for b in numbers]
        self.data = {
            "S": numbers,
            "R": draw.sample(pairs, draw.randint(1, min(9, len(pairs)))),
            "W": {member: draw.randint(0, 3) for member in numbers},
            "T": {value: draw.randint(0, 3) for value in VALUES},
            "N": {value: draw.sample(VALUES, draw.randint(0, 4)) for value in VALUES},
        }

    def declarations(self):
        data = self.data
        return [
            f"set S = {braces(data['S'])}",
            f"set R of (S, S) = {braces(data['R'])}",
            f"param W[S] = {data['W']}",
            f"param T[-2..5] = {list(data['T'].values())}",
            f"set N[-2..5] = [{', '.join(map(braces, data['N'].values()))}]",
        ]

    def clause(self, names):
        """Its new names, its text and its Python. Every index stays within `VALUES`."""
        new, other = f"i{len(names)}", f"i{len(names) + 1}"
        outer = self.draw.choice(names or ["1"])
        low, high = self.draw.choice(["-2", "0", outer]), self.draw.choice(["5", "2", outer])
        kinds = [
            ([new], f"{low}..{high}", f"range({low}, {high} + 1)"),
            ([new], f"{outer} + 1..{high}", f"range({outer} + 1, {high} + 1)"),
            ([new], f"{outer}..min(5, {outer} + 1)", f"range({outer}, min(5, {outer} + 1) + 1)"),
            ([new], "S", "S"),
            ([new], f"N[{outer}]", f"N[{outer}]"),
            ([new], f"{{3, {outer}, 0}}", f"dict.fromkeys([3, {outer}, 0])"),
            ([new, other], "R", "R"),
        ]
        own, text, python = self.draw.choice(kinds)
        pattern = f"({', '.join(own)})" if len(own) > 1 else new
        return own, f"{pattern} in {text}", f"{pattern} in {python}"

    def side(self, names):
        """A term, and the conditions under which it has a value."""
        a, b = self.draw.choices(names or ["2"], k=2)
        total = [a, a, a, f"T[{a}]", f"T[{a}]", f"{a} + 1", f"{a} - {b}", f"-{a}", f"2*{a}"]
        total += [f"{a}*{b}", f"{a} % 2", f"{a}/2", f"T[{a}] + {b}", str(self.draw.randint(0, 3))]
        partial = [
            (f"W[{a}]", [f"{a} in S"]),
            (f"4 // {a}", [f"{a} != 0"]),
            (f"T[{a} + {b}]", [f"-2 <= {a} + {b} <= 5"]),
            (f"W[T[{a}]]", [f"T[{a}] in S"]),
        ]
        return self.draw.choice([(term, []) for term in total] + partial)

    def equation(self, names):
        sides = [self.side(self.draw.choice([names[-2:], names])), self.side(names[:-1])]
        sides += [self.side(names)] * (self.draw.random() < 0.1)
        self.draw.shuffle(sides)
        guards = [guard for _, needs in sides for guard in needs]
        return " and ".join([*guards, " == ".join(term for term, _ in sides)])

    def condition(self, names):
        first, second, third = (self.equation(names) for _ in range(3))
        a, b = self.draw.choices(names, k=2)
        plain = self.draw.choice([f"{a} <= {b}", f"{a} != 1", f"({a}, {b}) in R", f"{a} not in S"])
        forms = [first, first, f"{first} and {second}", f"{first} or {second}"]
        forms += [f"{plain} and {first}", f"{first} and {plain}", f"{first} or {plain}"]
        forms += [f"{plain} and ({first} or {second})", f"({first} or {second}) and {third}"]
        return self.draw.choice([*forms, f"{first} or {second} or {third}", f"not ({first})"])

    def loop(self):
        """Its names, and each binder or `where` as text and as Python."""
        names, text, python = [], [], []
        for left in reversed(range(self.draw.choice([1, 2, 2, 3]))):
            own, written, meant = self.clause(names)
            names += own
            text.append(f"for {written}")
            python.append(f"for {meant}")
            for _ in range(self.draw.choice([0, 0, 1] if left else [1, 1, 1, 2])):
                condition = self.condition(names)
                text.append(f"where {in_the_language(condition)}")
                python.append(f"if {condition}")
        return names, text, python


def braces(members):
    return f"{{{', '.join(map(str, members))}}}"


def in_the_language(condition):
    return condition.replace("//", "div").replace("%", "mod")


def example(seed):
    """A spec, and its variables. One loop is read whole, and again as one inside another."""
    drawing = Drawing(random.Random(seed))
    names, text, python = drawing.loop()
    step, loop = ", ".join(names), " ".join(text)
    steps = eval(f"[({step},) {' '.join(python)}]", dict(drawing.data))
    lines = [
        *drawing.declarations(),
        f"var whole[{loop.removeprefix('for ').replace(' for ', ', ')}] binary",
    ]
    variables = [("whole", each) for each in steps]
    if inner := [place for place, part in enumerate(text) if place and part.startswith("for")]:
        outside, inside = " ".join(text[: inner[0]]), " ".join(text[inner[0] :])
        outer = ", ".join(dict.fromkeys(re.findall(r"i\d", outside)))
        lines += [
            f"set Inner[{outside.removeprefix('for ')}] = {{({step}) {inside}}}",
            f"set Both = {{r {outside} for r in Inner[{outer}]}}",
            "var nested[Both] binary",
        ]
        variables += [("nested", each) for each in steps]
    return "\n".join(lines), [f"{name}[{','.join(map(str, at))}]" for name, at in variables]


def in_the_compiler(text):
    return [each.name for each in ilpc.compile_string(text).linear.variables]


def in_the_engine(text):
    spec = load_spec(Source.from_text(text), supplying({}), ilpc.Limits(), SIGNATURES)
    return Ground(spec, ilpc.Limits()).names


@pytest.mark.parametrize("batch", range(BATCHES))
@pytest.mark.parametrize("variables_of", [in_the_compiler, in_the_engine])
def test_a_look_up_finds_the_same_steps_as_a_scan(variables_of, batch):
    for text, variables in map(example, range(batch, EXAMPLES, BATCHES)):
        assert variables_of(text) == variables, text
