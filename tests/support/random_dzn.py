"""Random `.dzn` files, each with a spec and a MiniZinc model that declare the same names.

The spec has a variable for each element of the data, and the model prints a line for each. Every
name ends in the seed, so that one run of MiniZinc can take many cases.
"""

import random
from itertools import product
from typing import NamedTuple


class IndexSet(NamedTuple):
    """An array's index set: its declaration, its members, and the ways a file can write it."""

    declared: str
    members: list
    spellings: list

    @property
    def is_enum(self):
        return isinstance(self.members[0], str)

    @property
    def takes_a_list(self):
        return self.is_enum or self.members[0] == 1


class Case:
    """One random spec, MiniZinc model and data files.

    A case that `is_shifted` has an array whose index set is not the declared one.
    """

    def __init__(self, seed):
        self.random, self.seed = random.Random(seed), seed
        self.spec, self.model, self.shown = [], [], []
        self.files, self.parameters, self.sets = ([], []), {}, []
        self.constants, self.is_shifted = {}, False
        for letter in "nm":
            self.constant(f"{letter}{seed}", self.random.randint(2, 3))
        self.enum = self.enum_of(f"E{seed}")
        self.index_sets = [self.enum, *map(self.range_of, self.constants)]
        self.index_sets += [self.named_range(f"{letter}{seed}") for letter in "IJ"]
        self.subset(f"W{seed}")
        self.given_set(f"S{seed}", "int", self.integer_set(2))
        for letter in "abc":
            self.array(f"{letter}{seed}", may_shift=letter == "c" and seed % 10 == 9)
        for lines in self.files:
            self.random.shuffle(lines)

    def shuffled(self, items):
        return self.random.sample(list(items), len(items))

    def assign(self, name, value):
        self.random.choice([*self.files, self.files[0]]).append(f"{name} = {value};")

    def declare(self, keyword, name, kind, in_a_spec, in_minizinc):
        """Declare a name, and give it its value in the spec, by `-D`, or in a file."""
        place = self.random.choice(["spec", "flag", "file", "file"])
        self.spec.append(f"{keyword} {name}" + f" = {in_a_spec}" * (place == "spec"))
        self.model.append(f"{kind} {name}" + f" = {in_minizinc}" * (place != "file") + ";")
        if place == "flag":
            self.parameters[name] = str(in_a_spec)
        if place == "file":
            self.assign(name, in_minizinc)

    def constant(self, name, value):
        self.declare("param", name, "int:", value, value)
        self.constants[name] = value

    def integer(self, value):
        """A random MiniZinc expression for the number."""
        name, own = self.random.choice(list(self.constants.items()))
        forms = [
            f"{name}{value - own:+}",
            f"({name}*{value}) div {name}",
            f"{value + own} - {name}",
            f"{value - own * own} + {name}^2",
            f"{value + 1} + -{own + 1} mod {name}",
            f"{value + 1} + -{own + 1} div {name}",
            f"max({value}, {value - 1})",
            f"card(1..{name}) + {value - own}",
        ]
        if value == own:
            return name
        return self.random.choice(forms) if self.random.random() < 0.2 else str(value)

    def braces(self, members):
        return "{" + ", ".join(members) + "}"

    def enum_of(self, name):
        members = [f"{letter}_{self.seed}" for letter in self.random.sample("pqrstu", 4)]
        quoted = self.braces(f'"{each}"' for each in members)
        self.declare("set", name, "enum", quoted, self.braces(members))
        whole = [name, name, f"{members[0]}..{members[-1]}"]
        return IndexSet(name, members, whole)

    def range_of(self, name):
        low = self.random.choice([1, 1, 0, -1])
        members = list(range(low, low + self.constants[name]))
        declared = f"{low}..{name}" + f"{low - 1:+}" * (low != 1)
        return IndexSet(declared, members, [declared, *self.spellings(members)])

    def spellings(self, members):
        low, high = members[0], members[-1]
        return [
            f"{self.integer(low)}..{self.integer(high)}",
            f"{low}..<{high + 1}",
            self.braces(map(self.integer, self.shuffled(members))),
            f"{high}..{high} union {low}..{high - 1}",
            f"{low}..{high + 2} diff {{{high + 2}, {high + 1}}}",
        ]

    def named_range(self, name):
        if self.random.random() < 0.3:
            own = self.range_of(self.random.choice(list(self.constants)))
            self.spec.append(f"set {name} = {own.declared}")
            self.model.append(f"set of int: {name} = {own.declared};")
            return IndexSet(name, own.members, [name] * 4 + own.spellings)
        low = self.random.choice([1, 1, 1, 0, 4])
        members = list(range(low, low + self.random.randint(2, 4)))
        unsorted = self.braces(map(str, self.shuffled(members)))
        written = self.random.choice([unsorted, *self.spellings(members)])
        self.declare("set", name, "set of int:", unsorted, written)
        return IndexSet(name, members, [name] * 4 + self.spellings(members))

    def integer_set(self, depth):
        pick = self.random
        if depth and pick.random() < 0.6:
            operator = pick.choice(["union", "union", "intersect", "diff", "symdiff"])
            right = self.integer_set(depth - 1)
            return f"{self.integer_set(depth - 1)} {operator} ({right})"
        some = pick.choices(range(-2, 9), k=pick.randint(1, 5))
        return pick.choice(
            [
                self.braces(map(self.integer, some)),
                self.braces(map(self.integer, some)),
                f"{self.integer(pick.randint(-1, 3))}..{self.integer(pick.randint(0, 6))}",
                f"{{9 - 2*h | h in 1..{self.integer(4)} where h != 2}}",
                pick.choice([f"I{self.seed}", f"J{self.seed}"]),
            ]
        )

    def enum_set(self):
        name, members = self.enum.declared, self.enum.members
        some = self.braces(self.random.sample(members, self.random.randint(1, 4)))
        ends = "..".join(self.random.choices(members, k=2))
        return self.random.choice(
            [some, some, ends, name, f"{name} diff {some}", f"{some} union {ends}"]
        )

    def subset(self, name):
        of = f" of ({self.enum.declared})" * (self.random.random() < 0.5)
        self.given_set(name, self.enum.declared, self.enum_set(), of)

    def given_set(self, name, kind, value, of=""):
        self.spec += [f"set {name}{of}", f"var the_{name}[{name}] in 0..0"]
        self.model.append(f"set of {kind}: {name};")
        self.shown.append(f'["the_{name}[\\(k)] 0\\n" | k in {name}]')
        self.assign(name, value)

    def array(self, name, may_shift):
        pick = self.random
        axes = pick.choices(self.index_sets, k=pick.choice([1, 1, 2, 2, 3]))
        enum = self.enum.declared
        kind = pick.choice(["int", "int", "int", "set of int", enum, f"set of {enum}"])
        make = {
            "int": lambda: self.integer(pick.randint(-9, 99)),
            "set of int": lambda: "{}" if pick.random() < 0.1 else self.integer_set(1),
            enum: lambda: pick.choice(self.enum.members),
        }.get(kind, self.enum_set)
        cells = {key: make() for key in product(*(axis.members for axis in axes))}
        self.assign(name, self.shifted(axes, cells) if may_shift else self.literal(axes, cells))
        indices = "ijk"[: len(axes)]
        loop = ", ".join(f"{i} in {axis.declared}" for i, axis in zip(indices, axes, strict=True))
        declared, element = ", ".join(a.declared for a in axes), f"{name}[{', '.join(indices)}]"
        key = ",".join(f"\\({index})" for index in indices)
        self.model.append(f"array[{declared}] of {kind}: {name};")
        if kind.startswith("set"):
            self.spec += [f"set {name}[{declared}]", f"var the_{name}[{loop}, {element}] in 0..0"]
            self.shown.append(f'["the_{name}[{key},\\(e)] 0\\n" | {loop}, e in {element}]')
            return
        value = f"position({element}, {enum})" if kind == enum else element
        self.spec.append(f"param {name}[{declared}]" + f" in {enum}" * (kind == enum))
        self.spec.append(f"var the_{name}[{loop}] in {value}..{value}")
        self.shown.append(f'["the_{name}[{key}] \\({element} + 0)\\n" | {loop}]')

    def shifted(self, axes, cells):
        self.is_shifted = True
        first = axes[0].members
        low = (1 if axes[0].is_enum else first[0]) + self.random.choice([-1, 1])
        sets = [f"{low}..{self.integer(low + len(first) - 1)}", *(a.declared for a in axes[1:])]
        return f"array{len(axes)}d({', '.join(sets)}, [{', '.join(cells.values())}])"

    def literal(self, axes, cells):
        """The array's cells in a random one of the forms that MiniZinc takes for its index sets."""
        pick, values = self.random, list(cells.values())
        sets = ", ".join(pick.choice(axis.spellings) for axis in axes)
        cut = pick.randrange(1, len(values))
        flat = f"[{', '.join(values)}]"
        joined = f"[{', '.join(values[:cut])}] ++ [{', '.join(values[cut:])},]"
        looped = (
            f"[{flat}[i] | i in {self.braces(map(str, self.shuffled(range(1, len(values) + 1))))}]"
        )
        keys = {k: str(k[0]) if len(k) == 1 else f"({', '.join(map(str, k))})" for k in cells}
        indexed = f"[{', '.join(f'{keys[key]}: {cells[key]}' for key in self.shuffled(cells))}]"
        contents, forms = [flat, flat, joined, looped], [indexed]
        if len(axes) == 1:
            contents.append(indexed)
            forms.append(f"[{axes[0].members[0]}: {', '.join(values)}]")
            forms += [flat, flat, joined, looped] * axes[0].takes_a_list
        if len(axes) == 2:
            labels = [*product(*([True] + [False] * (axis.members[0] == 1) for axis in axes))]
            labels += [(False, False)] * all(axis.takes_a_list for axis in axes)
            forms += [self.matrix(axes, cells, *each) for each in labels]
            contents.append(self.matrix(axes, cells, False, False))
        if len(axes) == 3 and all(axis.takes_a_list for axis in axes):
            rows = [
                [", ".join(cells[i, j, k] for k in axes[2].members) for j in axes[1].members]
                for i in axes[0].members
            ]
            forms += ["[| " + ", ".join(f"| {' | '.join(own)} |" for own in rows) + " |]"] * 3
        return pick.choice(forms + [f"array{len(axes)}d({sets}, {pick.choice(contents)})"] * 3)

    def matrix(self, axes, cells, labels_rows, labels_columns):
        down = self.shuffled(axes[0].members) if labels_rows else axes[0].members
        across = self.shuffled(axes[1].members) if labels_columns else axes[1].members
        rows = [f"{i}: " * labels_rows + ", ".join(cells[i, j] for j in across) for i in down]
        heading = [" ".join(f"{j}:" for j in across)] * labels_columns
        return "[| " + "\n | ".join(heading + rows) + " |]"
