"""The engine's own search for equations in a `where`, by which a loop skips members."""

from collections.abc import Iterator
from typing import NamedTuple

from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node

_Terms = list[tuple[int, Node]]


class Sieve(NamedTuple):
    """Each sum of `own` must be its sum of `wanted`, which reads none of the clause's `indices`."""

    indices: tuple[str, ...]
    own: list[_Terms]
    wanted: list[_Terms]
    # The outer indices that `own` reads.
    shared: list[str]

    @property
    def names_the_step(self) -> bool:
        return len(self.indices) == 1 and _is_an_index(self.own[0])


def sieves(loop: Loop) -> list[Sieve]:
    """Each step of the first clause that is met passes one of these, if there are any."""
    indices, later = tuple(sx.index_names(loop[:1])), set(sx.index_names(loop[1:]))
    conditions = [clause for clause in loop[1:] if not isinstance(clause, sx.Binder)]

    def sieve(formulas: list[Node]) -> Sieve | None:
        own, wanted, shared = [], [], []
        for terms in (terms for formula in formulas for terms in _equations(formula)):
            read = [sx.free_indices(term) for _, term in terms]
            inner = [bool(names.intersection(indices)) for names in read]
            if any(inner) and not any(names & later for names in read):
                sign = terms[inner.index(True)][0]
                own.append([(s * sign, t) for (s, t), i in zip(terms, inner, strict=True) if i])
                wanted.append(
                    [(-s * sign, t) for (s, t), i in zip(terms, inner, strict=True) if not i]
                )
                shared.append(set().union(*(sx.free_indices(t) for _, t in own[-1])) - {*indices})
        if not own:
            return None
        fewest = min(shared, key=len)
        used = sorted(
            (at for at, names in enumerate(shared) if names <= fewest),
            key=lambda at: not _is_an_index(own[at]),
        )
        return Sieve(indices, [own[at] for at in used], [wanted[at] for at in used], sorted(fewest))

    if plain := sieve(conditions):
        return [plain]
    for formula in (part for each in conditions for part in _parts(each, "and")):
        cases = [sieve([case]) for case in _parts(formula, "or")]
        if all(cases):
            return list(filter(None, cases))
    return []


def _is_an_index(terms: _Terms) -> bool:
    return len(terms) == 1 and isinstance(terms[0][1], sx.Index)


def _parts(formula: Node, connective: str) -> list[Node]:
    if isinstance(formula, sx.Logic) and formula.operator == connective:
        return [part for each in formula.operands for part in _parts(each, connective)]
    return [formula]


def _equations(formula: Node) -> Iterator[_Terms]:
    """Sums that must be 0."""
    for part in _parts(formula, "and"):
        for place, relation in enumerate(part.operators if isinstance(part, sx.Compare) else ()):
            if relation == "=":
                left, right = part.children()[place : place + 2]
                yield [*_summands(left, 1), *_summands(right, -1)]


def _summands(node: Node, sign: int) -> _Terms:
    if isinstance(node, sx.Negate):
        return _summands(node.operand, -sign)
    if isinstance(node, sx.Add):
        return [term for part in node.operands for term in _summands(part, sign)]
    return [(sign, node)]
