"""Random calls of gadgets, with arrays and sets of every kind as their arguments."""

from itertools import combinations, pairwise

from support.random_declarations import NUMBER, TEXT
from support.random_loops import over
from support.random_partial_terms import PartialTerms
from support.random_pieces import (
    Piece,
    blanks,
    every,
    is_among,
    some,
    strict,
    three_valued,
)

DEFINITIONS = {
    "all_different": "import all_different",
    "table": "import table",
    "rising": "gadget rising(a[first..last]) {\n  a[k] <= a[k+1] for k in first..last-1\n}",
    "capped": """gadget capped(most, a[K]) {
  let count = size(K)
  let room[k in K] = count - position(k, K)
  a[k] <= most + room[k] for k in K
  most != count
}""",
    "hits": "gadget hits(a[first..last], K) = exists(a[k] in K for k in first..last)",
    "dot": "gadget dot(a[first..last]) = sum((k - first + 1)*a[k] for k in first..last)",
    "weighed": "gadget weighed(a[K]) = sum(position(k, K)*a[k] for k in K)",
    "nth": "gadget nth(a[first..last], n) = if 0 <= n <= last - first then a[first + n] else 2",
    "cells": """gadget cells(t[K, left..right]) =
  sum(position(r, K)*t[r, k]*(k - left + 1) for r in K, k in left..right)""",
}
differ = strict(lambda a, b: a != b)
is_at_most = strict(lambda a, b: a <= b)


def weighed(values):
    return None if None in values else sum(k * value for k, value in enumerate(values, 1))


def capped(most, values):
    room = [is_at_most(value, most + after) for after, value in enumerate(reversed(values))]
    return every(*room, most != len(values))


def a_list(parts):
    return three_valued(f"[{blanks(len(parts))}]", lambda *values: values, *parts)


class Gadgets(PartialTerms):
    def call(self, name, meaning, *arguments):
        self.declare(DEFINITIONS[name])
        return three_valued(f"{name}({blanks(len(arguments))})", meaning, *arguments)

    def array_argument(self, item, indices, kind=NUMBER):
        """A random array to pass to a gadget. `item(indices)` draws one element.

        The piece's value is the list of its elements' values.
        """
        match self.pick_a_form("array argument", ["loop", "declared", "list", "loop"]):
            case "declared":
                array = self.pick_an_array(kind)
                return Piece(array.name, lambda at: [array.entry(at, k) for k in array.domain.keys])
            case "list":
                return a_list([item(indices) for _ in range(self.pick([2, 3, 1]))])
        loop = self.loop(indices)
        each = loop.each(item(loop.indices))
        return Piece(self.pick(["[{}]", "({})"]).format(each.text), each.value)

    def matrix_argument(self, item, indices, width):
        if self.pick_a_form("matrix argument", ["lists", "loop"]) == "lists":
            return a_list([a_list([item(indices) for _ in range(width)]) for _ in "ab"])
        rows = over(self.pick_a_set(self.pick([NUMBER, TEXT])), indices)
        columns = over(self.interval(0, width - 1), rows.indices)
        cells = rows.each(columns.each(body := item(columns.indices)))
        return Piece(f"[{body.text} for {rows.text}, {columns.text}]", cells.value)

    def gadget_term(self, indices, whole):
        def item(inside):
            return self.leaf(inside, whole)

        name = self.pick_a_form("gadget", ["dot", "weighed", "nth", "cells"])
        if name == "cells":
            matrix = self.matrix_argument(item, indices, 2)
            return self.call(name, lambda rows: weighed(list(map(weighed, rows))), matrix)
        array = self.array_argument(item, indices)
        if name != "nth":
            return self.call(name, weighed, array)
        place = self.operand(NUMBER, indices, may_nest=False).term
        return self.call(name, lambda a, n: a[n] if 0 <= n < len(a) else 2, array, place)

    def gadget_formula(self, depth, indices):
        name = self.pick_a_form("gadget", ["all_different", "rising", "capped", "hits", "table"])
        kind = self.pick([NUMBER] * 3 + [TEXT]) if name in ("all_different", "hits") else NUMBER

        def item(inside):
            if kind == TEXT:
                return self.text(0, inside)
            return self.expression(self.pick([0, 0, depth]), inside, whole=True)

        if name == "table":
            row = a_list([item(indices), item(indices)])
            rows = self.matrix_argument(lambda at: self.known(NUMBER, at), indices, 2)
            return self.call(name, is_among, row, rows)
        array = self.array_argument(item, indices, kind)
        match name:
            case "all_different":
                return self.call(
                    name, lambda a: every(*(differ(*two) for two in combinations(a, 2))), array
                )
            case "rising":
                return self.call(
                    name, lambda a: every(*(is_at_most(*two) for two in pairwise(a))), array
                )
            case "capped":
                return self.call(name, capped, self.leaf(indices, whole=True), array)
        members = self.interval(0, 1) if kind == NUMBER and self.integer(0, 1) else None
        return self.call(name, hits, array, members or self.pick_a_set(kind))


def hits(values, members):
    return some(*(is_among([value], members) for value in values))
