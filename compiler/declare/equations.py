"""Finds the equations in a loop's `where` that say which steps of a clause can be met."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node


class LookUp(NamedTuple):
    """Equations from a `where`, by which the steps of a clause can be found without a scan.

    A step is met only if each of `own` has the value of its one of `wanted`. `own` reads the
    clause's indices, and those in `shared` from outside. `wanted` reads only indices from outside.
    `filters` come before the equations, and may be what keeps them defined.
    """

    own: tuple[Node, ...]
    wanted: tuple[Node, ...]
    shared: frozenset[str]
    filters: tuple[Node, ...]


def look_ups(loop: Loop, outer: Collection[str]) -> list[LookUp]:
    """Find the equations in a loop's `where` by which the steps of its first clause can be looked
    up, without a scan.

    An example is `j in S where f[j] = i`. An `or` gives a `LookUp` for each alternative, and
    together they miss no step. The list is empty if there are no such equations. `outer` names the
    indices from outside the loop.
    """
    if len(sx.binders(loop)) == len(loop):
        return []
    new = set(sx.index_names(loop[:1]))
    known = new | set(outer).difference(sx.index_names(loop[1:]))
    conditions = [
        part
        for clause in loop[1:]
        if not isinstance(clause, sx.Binder)
        for part in _split_at(clause, "and")
        if sx.free_indices(part) <= known
    ]
    if plain := _look_up_from(conditions, new):
        return [plain]
    for place, condition in enumerate(conditions):
        cases = [
            [*conditions[:place], *_split_at(each, "and")] for each in _split_at(condition, "or")
        ]
        found = [look_up for case in cases if (look_up := _look_up_from(case, new))]
        if len(found) == len(cases):
            return found
    return []


def _split_at(formula: Node, connective: str) -> Iterator[Node]:
    """The parts of a formula that `connective` joins. A chain `a = b = c` counts as an `and`."""
    if isinstance(formula, sx.Logic) and formula.operator == connective:
        for part in formula.operands:
            yield from _split_at(part, connective)
    elif isinstance(formula, sx.Compare) and connective == "and":
        for place, sign in enumerate(formula.operators):
            yield sx.Compare(formula.span, formula.operands[place : place + 2], (sign,))
    else:
        yield formula


def _look_up_from(conditions: list[Node], new: set[str]) -> LookUp | None:
    """Build a `LookUp`, a plan to find a loop's steps by key, from those `where` conditions that
    are equations on the clause's own indices, `new`. None if there are none."""
    equations = {
        place: sides for place, each in enumerate(conditions) if (sides := _separated(each, new))
    }
    if not equations:
        return None
    shared = min((sx.free_indices(own) - new for own, _ in equations.values()), key=len)
    known = new | shared
    used = {at: sides for at, sides in equations.items() if sx.free_indices(sides[0]) <= known}
    earlier = (each for at, each in enumerate(conditions[: max(used)]) if at not in used)
    own, wanted = zip(*used.values(), strict=True)
    filters = tuple(each for each in earlier if sx.free_indices(each) <= known)
    return LookUp(own, wanted, frozenset(shared), filters)


def _separated(condition: Node, new: set[str]) -> tuple[Node, Node] | None:
    """Rearrange an equation into two sides, of which only the left has the loop indices `new`: for
    j, `i = j + 1` gives `j` and `i - 1`.

    None if the condition is no equation, or has none of those indices.
    """
    if not isinstance(condition, sx.Compare) or condition.operators != ("=",):
        return None
    left, right = condition.operands
    terms = [*_signed_terms(left, True), *_signed_terms(right, False)]
    own = [term for term in terms if sx.free_indices(term[0]) & new]
    if not own:
        return None
    rest = [term for term in terms if not sx.free_indices(term[0]) & new]
    return _sum_of(own, own[0][1], left), _sum_of(rest, not own[0][1], right)


def _signed_terms(node: Node, is_plus: bool) -> Iterator[tuple[Node, bool]]:
    """The terms of a sum, each with whether it is added and not subtracted."""
    if isinstance(node, sx.Add | sx.Negate):
        for part in node.children():
            yield from _signed_terms(part, is_plus == isinstance(node, sx.Add))
    else:
        yield node, is_plus


def _sum_of(terms: list[tuple[Node, bool]], plus: bool, near: Node) -> Node:
    """A syntax tree for the sum of `terms`: those whose flag equals `plus` are added, and the
    others subtracted. It gets the source location of `near`."""
    signed = [term if sign == plus else sx.Negate(term.span, term) for term, sign in terms]
    if len(signed) > 1:
        return sx.Add(near.span, tuple(signed))
    return signed[0] if signed else sx.Number(near.span, 0)
