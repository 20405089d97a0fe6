"""Random loops, and the constants that go into them: members, sets and conditions."""

import operator
from functools import cached_property
from typing import NamedTuple

from support.random_declarations import NUMBER, TEXT, Declarations, Domain, distinct
from support.random_pieces import (
    RELATIONS,
    Piece,
    belongs,
    chain,
    chosen,
    combined,
    constant,
    joined,
    listed,
    named,
    negated,
)


class Index(NamedTuple):
    """One index or a tuple of them. Its value is a key of the set whose text is `within`."""

    text: str
    value: object
    kinds: tuple
    within: str


class Members(NamedTuple):
    """A set that may depend on indices."""

    text: str
    value: object
    kinds: tuple


class Loop(NamedTuple):
    """A random loop. `steps` gives the names' values at each step; `indices` has outer ones too."""

    text: str
    steps: object
    indices: list

    def then(self, inner):
        def steps(at):
            return [step for outer in self.steps(at) for step in inner.steps(outer)]

        return Loop(f"{self.text} for {inner.text}", steps, inner.indices)

    def where(self, test):
        def steps(at):
            return [step for step in self.steps(at) if test.value(step)]

        return Loop(f"{self.text} where {test.text}", steps, self.indices)

    def each(self, body):
        """The piece `body for loop`, whose value is the list of the body's values."""
        text = f"{body.text} for {self.text}"
        return Piece(text, lambda at: [body.value(step) for step in self.steps(at)])


def scalar(key):
    return Piece(f"({key.text})", lambda at: key.value(at)[0])


def over(members, indices, is_whole=False):
    """A loop of one clause over `members`. With `is_whole`, one name stands for a tuple."""
    names = [f"k{len(indices) + place}" for place in range(len(members.kinds))]
    parts = [listed(named(name)) for name in names]
    key = listed(*map(named, names))
    text = names[0] if is_whole else key.text
    new = [Index(text, key.value, members.kinds, members.text)]
    if len(names) > 1 and not is_whole:
        new += (Index(*part, (kind,), "") for part, kind in zip(parts, members.kinds, strict=True))
        text = f"({text})"

    def steps(at):
        return [at | dict(zip(names, member, strict=True)) for member in members.value(at)]

    # A whole tuple's parts keep their names in `steps`, so no inner index may take one.
    return Loop(f"{text} in {members.text}", steps, [*indices, *new * (1 + is_whole)])


class Loops(Declarations):
    is_in_a_where = False

    def scalars(self, indices, kind):
        return [scalar(index) for index in indices if index.kinds == (kind,)]

    def key(self, domain, indices):
        """A random constant member of the domain."""
        if inside := [index for index in indices if index.within == domain.text]:
            return self.pick(inside)
        if domain.text.isalpha() and self.integer(0, 2) == 2:
            end = self.pick_a_form("of a set", ["first", "last"])
            return Piece(f"{end}({domain.text})", lambda _: domain.keys[-(end == "last")])
        return self.literal(self.pick(domain.keys), domain.kinds)

    def known(self, kind, indices):
        """A random constant number or text."""
        own = self.scalars(indices, kind)
        only_numbers = ["size", "position", "shifted"] * (kind == NUMBER)
        match self.pick(["index"] * 4 * bool(own) + ["literal", "entry", "member", *only_numbers]):
            case "index":
                return self.pick(own)
            case "entry":
                return self.element(self.table(self.domain_in_use(indices), kind), indices)
            case "size":
                self.forms.add("of a set: size")
                return combined("size({})", len, self.members(indices))
            case "position":
                self.forms.add("of a set: position")
                domain = self.domain_in_use(indices)
                parts = self.key(domain, indices), domain
                return combined("position(({}), {})", lambda k, keys: keys.index(k) + 1, *parts)
            case "shifted" if own:
                return combined("({} + {})", operator.add, self.pick(own), constant(1))
            case "literal" | "shifted" if kind == NUMBER:
                return constant(self.integer(-1, 2))
        return scalar(self.key(self.pick_a_set(kind), indices))

    def domain_in_use(self, indices):
        """A domain that one of the indices runs over, or any domain if there is none."""
        within = {index.within for index in indices}
        found = [d for d in vars(self).values() if isinstance(d, Domain) and d.text in within]
        return self.pick(found) if found else self.pick_a_domain()

    def element(self, array, indices):
        domain = array.domain
        others = [i for i in indices if i.kinds == domain.kinds and i.within != domain.text]
        plain = array.at(self.key(domain, indices))
        if not others or self.integer(0, 2) == 2:
            return plain
        index = self.pick(others)
        return chosen(belongs(index, domain), array.at(index), plain)

    @cached_property
    def derived(self):
        members = self.comprehension([])
        self.declare(f"set D = {members.text}")
        return Members("D", members.value, members.kinds)

    @cached_property
    def neighbours(self):
        """Declare an indexed set `N`. Returns its index set, and `N` at its index `k0`."""
        domain = self.pick_a_set(self.pick([NUMBER, TEXT]))
        loop = over(domain, [])
        members = self.comprehension(loop.indices)
        self.declare(f"set N[{loop.text}] = {members.text}")
        return domain, members

    def comprehension(self, indices):
        source = getattr(self, self.pick(["pairs", "numbers", "names"]))
        loop = over(source, indices)
        loop = loop.where(self.condition(loop.indices, indices))
        body = self.pick(loop.indices[len(indices) :])
        steps = loop.each(Piece(f"({body.text})", body.value))
        return Members(f"{{{steps.text}}}", lambda at: distinct(steps.value(at)), body.kinds)

    def members(self, indices, may_nest=True):
        nested = ["derived", "indexed", "comprehension"] * (may_nest and not self.is_in_a_where)
        form = self.pick_a_form("members", ["named", "named", "range", "inline", "union", *nested])
        match form:
            case "derived":
                return self.derived
            case "comprehension":
                return self.comprehension(indices)
            case "indexed":
                domain, inner = self.neighbours
                key = self.key(domain, indices)
                return Members(
                    f"N[{key.text}]", lambda at: inner.value({"k0": key.value(at)[0]}), inner.kinds
                )
            case "range":
                start = self.pick([*self.scalars(indices, NUMBER), constant(self.integer(-1, 2))])
                length = self.pick([2, 1, 3, 0])
                steps = combined(
                    f"{{0}}..{{0}} + {length - 1}", lambda a: list(zip(range(a, a + length))), start
                )
                return Members(*steps, (NUMBER,))
            case "inline" | "union":
                kind = self.pick([NUMBER, NUMBER, TEXT])
                own = [
                    self.pick([*self.scalars(indices, kind), self.known(kind, [])]) for _ in "ab"
                ]
                found = combined("{{{}, {}}}", lambda *values: distinct(zip(values)), *own)
                if form == "union":
                    other = self.pick_a_set(kind)
                    found = combined("union({}, {})", lambda a, b: distinct(a + b), found, other)
                return Members(*found, (kind,))
        return getattr(self, self.pick(["numbers", "pairs", "names", "some_names"]))

    def equation(self, indices, outer):
        """A random equation for a `where`, about an index that `outer` lacks."""
        index = self.pick(indices[len(outer) :])
        rest = [each for each in indices if each is not index]
        if len(index.kinds) > 1:
            self.forms.add("tuples compared")
            other = listed(*(self.known(kind, outer) for kind in index.kinds))
            return combined("(({}) = ({}))", operator.eq, index, other)
        (kind,), own = index.kinds, scalar(index)
        match self.pick(["plain", "entry", "difference"]):
            case "entry":
                table = self.table(self.pick_a_set(kind))
                test = chain(table.at(index), "=", self.known(NUMBER, rest))
                is_inside = index.within == table.domain.text
                return test if is_inside else joined("and", belongs(index, table.domain), test)
            case "difference" if kind == NUMBER:
                gap = combined("{} - {}", operator.sub, own, self.known(NUMBER, rest))
                return chain(gap, "=", constant(self.integer(-1, 1)))
        return chain(own, "=", self.known(kind, rest))

    def condition(self, indices, outer):
        # A set's own `where` may not ask for that set.
        was, self.is_in_a_where = self.is_in_a_where, True
        form = self.pick_a_form("where", ["equation", "or", "and", "not", "in", "compare"])
        index = self.pick(indices[len(outer) :])
        if form in ("or", "and"):
            test = joined(form, self.equation(indices, outer), self.equation(indices, outer))
        elif form == "in":
            members = self.pick_a_set(index.kinds[0]) if len(index.kinds) == 1 else self.pairs
            is_alike = members.kinds == index.kinds
            test = belongs(index, members) if is_alike else self.equation(indices, outer)
        elif form == "compare" and len(index.kinds) == 1:
            test = chain(scalar(index), self.pick(RELATIONS), self.known(*index.kinds, indices))
        else:
            test = self.equation(indices, outer)
        self.is_in_a_where = was
        return negated(test) if form == "not" else test

    def clause(self, indices):
        members = self.z.domain if self.integer(0, 4) == 4 else self.members(indices)
        is_whole = len(members.kinds) > 1 and self.pick_a_form(
            "loop", ["a tuple's parts", "a whole tuple"]
        ).endswith("tuple")
        return over(members, indices, is_whole)

    def loop(self, indices):
        loop = self.clause(indices)
        form = self.pick_a_form("loop", ["plain", "where", "plain", "two clauses"])
        if form == "two clauses":
            loop = loop.then(self.clause(loop.indices))
        return loop if form == "plain" else loop.where(self.condition(loop.indices, indices))
