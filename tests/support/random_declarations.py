"""The sets, tables and variables of a random spec. Each is declared when it is first used.

A member is a tuple, and a text is its number: its place in `Names`, which names all of them first.
"""

from functools import cached_property
from itertools import product
from typing import NamedTuple

from support.random_pieces import Piece, named

NUMBER, TEXT = "number", "text"
SPELLINGS = ["b", "New York", "a", "10", "é,]"]


class Domain(NamedTuple):
    """A set, or the indices of an array. `declared` is what stands in an array's brackets."""

    text: str
    declared: str
    keys: list
    kinds: tuple

    def value(self, _):
        return self.keys


class Array(NamedTuple):
    """A table or an array of variables. `entry(at, key)` is None for a key that it lacks."""

    name: str
    domain: Domain
    entry: object
    has_variables: bool

    def at(self, key):
        return Piece(f"{self.name}[{key.text}]", lambda at: self.entry(at, key.value(at)))


def distinct(members):
    return list(dict.fromkeys(members))


class Declarations:
    """Draws a spec's sets, tables and variables, with the `random.Random` in `draw`."""

    def __init__(self, draw):
        self.draw = draw
        self.lines = []
        self.parameters = {}
        # Each variable's values, in the order of declaration.
        self.box = {}
        self.text_variables = set()
        self.spellings = []
        self.forms = set()
        self._tables = {}

    def integer(self, low, high):
        return self.draw.randint(low, high)

    def pick(self, choices):
        choices = list(choices)
        return choices[self.integer(0, len(choices) - 1)]

    def pick_a_form(self, family, choices):
        form = self.pick(choices)
        self.forms.add(f"{family}: {form}")
        return form

    def sample(self, choices, most):
        rest = list(choices)
        count = min(len(rest), self.pick([most, max(1, most - 1), most, 1]))
        return [rest.pop(self.integer(0, len(rest) - 1)) for _ in range(count)]

    def declare(self, line):
        if line not in self.lines:
            self.lines.append(line)

    def plain(self, key, kinds):
        """A set's member in the form that the API takes."""
        own = zip(key, kinds, strict=True)
        parts = tuple(self.spellings[part - 1] if kind == TEXT else part for part, kind in own)
        return parts if len(parts) > 1 else parts[0]

    def written(self, key, kinds):
        return repr(self.plain(key, kinds)).replace("'", '"')

    def literal(self, key, kinds):
        text = self.written(key, kinds)
        return Piece(text[1:-1] if len(key) > 1 else text, lambda _: key)

    def _listed_set(self, name, keys, kinds, of=""):
        given = keys + keys[:1] * self.pick([0, 0, 1])
        if self.pick_a_form("set", ["listed", "listed", "from the API"]) == "listed":
            self.declare(f"set {name}{of} = {{{', '.join(self.written(k, kinds) for k in given)}}}")
        else:
            members = [self.plain(key, kinds) for key in keys]
            self.declare(f"set {name}{of}")
            self.parameters[name] = self.pick([list, tuple, *[set] * (members == sorted(members))])(
                members
            )
        return Domain(name, name, keys, kinds)

    @cached_property
    def numbers(self):
        low, far = self.integer(-1, 1), self.pick([3, 4, 10])
        match self.pick_a_form("numbers", ["holes", "far apart", "range", "mixed", "union"]):
            case "holes":
                return self._listed_set("S", self.sample(zip(range(-1, 4)), 3), (NUMBER,))
            case "far apart":
                return self._listed_set("S", self.sample(zip([10, 0, 1, -10, 20]), 3), (NUMBER,))
            case "range":
                high = low + self.pick([2, 1, 0])
                value, members = f"{low}..{high}", range(low, high + 1)
            case "mixed":
                value, members = f"{{{far}, {low}..{low + 1}}}", [far, low, low + 1]
            case "union":
                value, members = f"union({{2, {low}}}, {low}..{low + 1})", [2, low, low + 1]
        self.declare(f"set S = {value}")
        return Domain("S", "S", distinct(zip(members)), (NUMBER,))

    @cached_property
    def names(self):
        self.spellings = self.sample(SPELLINGS, 3)
        self.forms.add("text")
        return self._listed_set("Names", list(zip(range(1, len(self.spellings) + 1))), (TEXT,))

    @cached_property
    def some_names(self):
        return self._listed_set("Some", self.sample(self.names.keys, 2), (TEXT,), " of Names")

    @cached_property
    def pairs(self):
        first, second = (getattr(self, self.pick(["numbers", "numbers", "names"])) for _ in "ab")
        keys = self.sample((a + b for a, b in product(first.keys, second.keys)), 3)
        self.forms.add("tuples")
        of = f" of ({first.text}, {second.text})"
        return self._listed_set("R", keys, first.kinds + second.kinds, of)

    @cached_property
    def triangle(self):
        loop = self.pick(["a in 0..1, b in a+1..2", "a in 0..2, b in 0..2 where a < b"])
        self.forms.add("triangular array")
        return Domain(f"{{(a, b) for {loop}}}", loop, [(0, 1), (0, 2), (1, 2)], (NUMBER, NUMBER))

    @cached_property
    def grid(self):
        columns = self.pick_a_set(TEXT) if self.integer(0, 2) == 2 else self.interval(1, 2)
        keys = [(row, *column) for row in (0, 1) for column in columns.keys]
        text = f"{{(a, b) for a in 0..1, b in {columns.text}}}"
        return Domain(text, f"0..1, {columns.text}", keys, (NUMBER, *columns.kinds))

    @cached_property
    def filtered(self):
        whole = self.pick_a_set(self.pick([NUMBER, TEXT]))
        wanted = self.sample(whole.keys, 2)
        cases = (f"a = {self.written(key, whole.kinds)}" for key in wanted)
        loop = f"a in {whole.text} where {' or '.join(cases)}"
        self.forms.add("array with a look-up")
        return Domain(
            f"{{a for {loop}}}", loop, [k for k in whole.keys if k in wanted], whole.kinds
        )

    def interval(self, low, high):
        text = f"{low}..{high}"
        return Domain(text, text, list(zip(range(low, high + 1))), (NUMBER,))

    def pick_a_set(self, kind):
        return self.numbers if kind == NUMBER else getattr(self, self.pick(["names", "some_names"]))

    def pick_a_domain(self):
        plain = ["numbers", "pairs", "range", "names", "numbers"]
        name = self.pick([*plain, "triangle", "grid", "filtered"])
        return self.interval(0, 2) if name == "range" else getattr(self, name)

    def table(self, domain, kind=NUMBER):
        if (domain.text, kind) not in self._tables:
            self._tables[domain.text, kind] = self._new_table(domain, kind)
        return self._tables[domain.text, kind]

    def _new_table(self, domain, kind):
        values = self.names if kind == TEXT else self.interval(-1, 3)
        entries = {key: self.pick(values.keys) for key in domain.keys}
        name = f"{'home' if kind == TEXT else 'W'}{len(self._tables)}"
        head = f"param {name}[{domain.declared}]" + " in Names" * (kind == TEXT)
        by_position = ["list", "list from the API"] * (domain.text == domain.declared)
        match self.pick_a_form("table", ["keyed", "dict from the API", *by_position]):
            case "keyed":
                cells = (
                    f"{self.written(key, domain.kinds)}: {self.written(entries[key], [kind])}"
                    for key in reversed(entries)
                )
                head += f" = {{{', '.join(cells)}}}"
            case "list":
                head += f" = [{', '.join(self.written(each, [kind]) for each in entries.values())}]"
            case "dict from the API":
                self.parameters[name] = {
                    self.plain(key, domain.kinds): self.plain(entries[key], [kind])
                    for key in reversed(entries)
                }
            case "list from the API":
                self.parameters[name] = [self.plain(each, [kind]) for each in entries.values()]
        self.declare(head)
        return Array(name, domain, lambda _, key: entries.get(key, [None])[0], False)

    def _variables(self, name, domain, values):
        self.declare(f"var {name}[{domain.declared}] in {values.text}")
        self.box |= {(name, key): [value for (value,) in values.keys] for key in domain.keys}
        if values.kinds == (TEXT,):
            self.text_variables |= {(name, key) for key in domain.keys}
        return Array(name, domain, lambda at, key: at.get((name, key)), True)

    @cached_property
    def z(self):
        domain = self.pick_a_domain()
        low = self.pick([0, 0, 1, -1])
        is_listed = len(domain.keys) <= 3 and self.integer(0, 3) == 3
        return self._variables(
            "z", domain, self.numbers if is_listed else self.interval(low, low + 1)
        )

    @cached_property
    def paint(self):
        domain = self.some_names if self.integer(0, 1) else self.interval(0, 1)
        self.forms.add("variable: array of text")
        return self._variables("paint", domain, self.some_names)

    @cached_property
    def v(self):
        start = self.integer(-2, 1)
        self.declare(f"var v[k in 1..2] in {start}..{start} + k")
        self.box |= {("v", (k,)): range(start, start + k + 1) for k in (1, 2)}
        return Array("v", self.interval(1, 2), lambda at, key: at.get(("v", key)), True)

    def binary(self, name):
        self.declare(f"var {name} binary")
        self.box[name] = range(2)
        return named(name)

    def listed_variable(self, kind):
        name = "c" if kind == TEXT else "m"
        if name not in self.box:
            values = self.pick_a_set(kind)
            is_inline = self.integer(0, 2) == 2
            inline = f"{{{', '.join(self.written(key, [kind]) for key in values.keys)}}}"
            self.declare(f"var {name} in {inline if is_inline else values.text}")
            self.box[name] = [value for (value,) in values.keys]
            self.text_variables |= {name} if kind == TEXT else set()
            self.forms.add(f"variable: listed {kind}")
        return named(name)

    def pick_an_array(self, kind=NUMBER):
        if self.integer(0, 2) == 2:
            return self.table(self.pick_a_domain(), kind)
        return self.paint if kind == TEXT else self.z
