"""Seeded LP and MPS files, mostly linear, each with a test of its rows in plain Python."""

import random
from fractions import Fraction
from itertools import product
from typing import NamedTuple

_NAMES = ["x", "y1", "z(1,2)", "w[3]", "e1", "a.b", "slack#1", "RHS", "end", "free", "st", "Bin"]
_LABELS = ["c", "d", "r.1", "r", "row(2)", "objective", "bound", "e", "ROWS", "u", "v", "cap"]
_NUMBERS = ["1", "1", "1", "2", "3", "0", "0.5", "1.25", "7", "2e0", "3000000"]


class Row(NamedTuple):
    label: str
    terms: dict[str, str]
    sense: str
    rhs: str
    width: str | None

    def holds(self, values):
        total = sum(Fraction(a) * values[name] for name, a in self.terms.items())
        gap = (total - Fraction(self.rhs)) * (-1 if self.sense == "<=" else 1)
        most = Fraction(self.width) if self.width else 0 if self.sense == "=" else gap
        return 0 <= gap <= most


class RandomFile:
    def __init__(self, seed):
        draw = self.draw = random.Random(seed)
        names = draw.sample(_NAMES[: draw.choice([6, 7, 7, 12])], draw.randint(1, 4))
        self.bounds = {}
        for name in names:
            low = draw.randint(-2, 1)
            self.bounds[name] = low, low + draw.choice([0, 1, 1, 2, 3])
        self.goal = self._terms()
        self.rows = [
            Row(label, self._terms(), draw.choice(["<=", "<=", ">=", "="]), self._number(),
                draw.choice([None, None, None, "2", "1.5"]))
            for label in draw.sample(_LABELS, draw.choice([0, 1, 2, 3, 3, 11]))
        ]  # fmt: skip
        # These bounds are written as rows, so that the compiler has to infer them.
        self.hidden = [name for name in names if draw.random() < 0.3]
        for at, name in enumerate(self.hidden):
            self.rows.append(Row(f"h{at}", {name: "2"}, "<=", str(2 * self.bounds[name][1]), None))

    def _number(self):
        return self.draw.choice(["", "", "-"]) + self.draw.choice(_NUMBERS)

    def _terms(self):
        names = self.draw.sample(list(self.bounds), self.draw.randint(1, len(self.bounds)))
        return {name: self._number() for name in names}

    def solutions(self):
        ranges = (range(low, high + 1) for low, high in self.bounds.values())
        points = (dict(zip(self.bounds, each, strict=True)) for each in product(*ranges))
        return [point for point in points if all(row.holds(point) for row in self.rows)]

    def _sum(self, terms):
        gap = self.draw.choice([" ", " ", "\n  "])
        signed = (f"{'-' if a[0] == '-' else '+'} {a.lstrip('-')} {x}" for x, a in terms.items())
        return gap.join(signed).removeprefix("+ ").replace(" 1 ", " ")

    def lp(self):
        lines = ["Minimize", f" goal: {self._sum(self.goal)}", "Subject To"]
        for label, terms, sense, rhs, width in self.rows:
            if width:
                low = Fraction(rhs) - Fraction(width) * (sense == "<=")
                high = low + Fraction(width)
                lines.append(f" {label}: {float(low)} <= {self._sum(terms)} <= {float(high)}")
            else:
                head = self.draw.choice([f" {label}:"] * 4 + ["", f"\\ a: x <= 1\n {label}:"])
                lines.append(f"{head} {self._sum(terms)} {sense} {rhs}")
        lines.append("Bounds")
        for name, (low, high) in self.bounds.items():
            below = self.draw.choice([f" {low} <= {name}", f" {name} >= {low}"])
            both = [[f" {low} <= {name} <= {high}"], [below, f" {name} <= {high}"]]
            lines += [below] if name in self.hidden else self.draw.choice(both)
        return "\n".join([*lines, "General", *(f" {name}" for name in self.bounds), "End", ""])

    def mps(self):
        kinds = {"<=": "L", ">=": "G", "=": "E"}
        lines = ["NAME t", "ROWS", " N goal", *(f" {kinds[r.sense]} {r.label}" for r in self.rows)]
        lines += ["COLUMNS", " M 'MARKER' 'INTORG'"]
        for name in self.bounds:
            entries = [f"goal {self.goal.get(name, 0)}"]
            entries += [f"{r.label} {r.terms[name]}" for r in self.rows if name in r.terms]
            lines += self._in_lines(name, entries)
        lines += [" M 'MARKER' 'INTEND'", "RHS"]
        lines += self._in_lines("B", [f"{r.label} {r.rhs}" for r in self.rows])
        lines += ["RANGES", *(f" R {r.label} {r.width}" for r in self.rows if r.width), "BOUNDS"]
        for name, (low, high) in self.bounds.items():
            above = f" PL BND {name}" if name in self.hidden else f" UP BND {name} {high}"
            lines += [f" LO BND {name} {low}", above]
        return "\n".join([*lines, "ENDATA", ""])

    def _in_lines(self, name, entries):
        step = self.draw.choice([1, 2])
        return [
            f" {name} {' '.join(entries[at : at + step])}" for at in range(0, len(entries), step)
        ]

    def with_a_product(self):
        """The model as an LP file, with one more row that is not linear."""
        first, last = next(iter(self.bounds)), next(reversed(self.bounds))
        place = self.draw.choice(["Subject To\n", "Bounds\n"])
        row = f" q: [ {first} * {last} ] <= 2\n"
        return self.lp().replace(place, place + row if place[0] == "S" else row + place)

    def damaged(self, text):
        """The text with a word or a line taken out, doubled or replaced."""
        odd = [
            "inf",
            "-inf",
            "1e30",
            "free",
            "$",
            "*",
            "\\",
            "0.1000000000000000055",
            "<=",
            "+",
            "x",
        ]
        cut = self.draw.choice([" ", "\n"])
        parts = text.split(cut)
        at = self.draw.randrange(len(parts))
        others = [self.draw.choice(parts), self.draw.choice(odd)]
        parts[at : at + 1] = self.draw.choice(
            [
                [],
                [parts[at]] * 2,
                others[:1],
                others[1:],
                [others[1], parts[at]],
                [parts[at] + "\n"],
            ]
        )
        return cut.join(parts)
