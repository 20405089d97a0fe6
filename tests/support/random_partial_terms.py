"""Random terms that have no value at some points, with and without what protects them."""

import operator
from fractions import Fraction
from typing import NamedTuple

from support.random_declarations import NUMBER, TEXT
from support.random_loops import Loops, scalar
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
    strict,
    three_valued,
)


class Partial(NamedTuple):
    """A `term` that has a value exactly where all the conditions in `needs` hold."""

    term: Piece
    needs: list


class PartialTerms(Loops):
    def __init__(self, draw):
        super().__init__(draw)
        # Constraints that keep a term defined.
        self.protections = []
        self.has_a_loose_term = False
        self.may_cancel = False

    def operand(self, kind, indices, may_nest):
        """A random operand with a variable, since a bad constant is an error under any guard."""
        if may_nest and self.integer(0, 4) == 4:
            self.forms.add("partial: nested")
            return self.variable_index(kind, indices, may_nest=False)
        if kind == TEXT:
            return Partial(self.listed_variable(TEXT), [])
        own = named(self.pick("xy"))
        match self.pick(["plain", "listed", "plain", "shifted", "difference", "tenfold", "any"]):
            case "listed":
                own = self.listed_variable(NUMBER)
            case "shifted":
                own = combined("({} + {})", operator.add, own, self.known(NUMBER, indices))
            case "difference":
                own = combined("({} - {})", operator.sub, named("x"), named("y"))
            case "tenfold":
                own = combined("(10*{})", lambda a: 10 * a, own)
            case "any":
                function = self.pick([abs, lambda a: a * a - 1])
                own = combined("abs({})" if function is abs else "({}^2 - 1)", function, own)
        return Partial(own, [])

    def variable_index(self, kind, indices, may_nest=True):
        array = self.v if kind == NUMBER and self.integer(0, 5) == 5 else self.pick_an_array(kind)
        domain = array.domain
        fixed = self.pick([None, None, 0, 1]) if len(domain.kinds) > 1 else None
        key = self.pick(domain.keys)
        parts = [
            Partial(scalar(self.literal(key[place : place + 1], [own])), [])
            if place == fixed
            else self.operand(own, indices, may_nest)
            for place, own in enumerate(domain.kinds)
        ]
        if fixed is not None and (own := self.scalars(indices, domain.kinds[fixed])):
            # An index that no key has is an error, as any constant is that is out of place.
            present = {key[fixed : fixed + 1] for key in domain.keys}
            written = ", ".join(
                self.written(each, [domain.kinds[fixed]]) for each in sorted(present)
            )
            index = self.pick(own)
            test = belongs(listed(index), Piece(f"{{{written}}}", lambda _: present))
            parts[fixed] = Partial(chosen(test, index, parts[fixed].term), [])
        shape = ["[y]", "[y, z]", "[i, y]"][len(parts) - (fixed is None)]
        self.forms.add(f"variable index: {'x' if array.has_variables else 'T'}{shape}")
        at = listed(*(part.term for part in parts))
        return Partial(array.at(at), [*(n for p in parts for n in p.needs), belongs(at, domain)])

    def partial(self, indices, whole):
        form = self.pick_a_form("partial", ["index", "divisor", "index", "exponent", "index"])
        if form == "index":
            return self.variable_index(NUMBER, indices)
        own, needs = self.operand(NUMBER, indices, may_nest=True)
        if form == "divisor":
            name, function = self.pick([("div", operator.floordiv), ("mod", operator.mod)])
            parts = self.leaf(indices, whole), own
            term = combined(
                f"({{}} {name} {{}})", lambda a, d: function(a, d) if d else None, *parts
            )
            return Partial(term, [*needs, chain(own, "!=", constant(0))])
        base = self.pick([2, -1, 0, -2, *[Fraction(1, 2)] * (not whole)])
        own = combined("min({}, 3)", lambda a: min(a, 3), own)
        term = combined(f"(({base})^{{}})", lambda e: base**e if e >= 0 else None, own)
        return Partial(term, [*needs, chain(own, ">=", constant(0))])

    def guard(self, needs, indices):
        """A guard for a partial term: mostly all its `needs`, else one that may not be enough."""
        if self.may_cancel or self.integer(0, 4) < 4:
            return joined("and", *needs)
        self.has_a_loose_term = True
        self.forms.add("protection: by chance")
        other = chain(named(self.pick("xy")), self.pick(RELATIONS), constant(self.integer(-1, 2)))
        return self.pick([other, joined("or", needs[-1], other), needs[-1], negated(needs[-1])])

    def protected_term(self, kind, indices, whole=True):
        is_text = kind == TEXT
        term, needs = (
            self.variable_index(TEXT, indices) if is_text else self.partial(indices, whole)
        )
        forms = ["then", "else", "then", "none"] + ["constraint"] * 2 * (not indices)
        match self.pick_a_form("protection", forms):
            case "constraint":
                self.protections.append(self.guard(needs, indices))
                return term
            case "none" if not self.may_cancel:
                self.has_a_loose_term = True
                return term
            case "else":
                return chosen(negated(self.guard(needs, indices)), self.known(kind, indices), term)
        return chosen(self.guard(needs, indices), term, self.known(kind, indices))

    def protected_formula(self, indices):
        form = self.pick_a_form("protection", ["->", "or", "and", "chain", "premise"])
        sign, other = self.pick(RELATIONS), self.leaf(indices, False)
        if form == "chain":
            own = self.operand(NUMBER, indices, may_nest=False).term
            ratio = three_valued("(6 div {})", strict(lambda d: 6 // d if d else None), own)
            return chain(constant(0), self.pick(["<", "!=", ">"]), own, "<=", ratio, sign, other)
        term, needs = self.partial(indices, False)
        use, guard = chain(term, sign, other), self.guard(needs, indices)
        if form == "->":
            return joined("->", guard, use)
        if form == "premise":
            return joined("->", use, negated(guard))
        parts = [guard if form == "and" else negated(guard), use]
        return joined(form, *parts[:: self.pick([1, -1])])
