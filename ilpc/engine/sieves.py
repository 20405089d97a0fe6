"""The engine's own search for equations in a `where`, by which a loop skips members."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node

_Terms = list[tuple[int, Node]]


class Sieve(NamedTuple):
    """Equations from a `where`, by which a loop clause looks its members up.

    Each sum in `own` must equal its sum in `wanted`, which reads none of the clause's `indices`.
    """

    indices: tuple[str, ...]
    own: list[_Terms]
    wanted: list[_Terms]
    # The outer indices that `own` reads.
    shared: list[str]

    @property
    def names_the_step(self) -> bool:
        """Whether the first equation has the clause's only index alone on one side: `j = i + 1`."""
        return len(self.indices) == 1 and _is_an_index(self.own[0])


def sieves(loop: Loop) -> list[Sieve]:
    """Find equations in a loop's `where`, like `j = i + 1`, that let it look up its first index.

    Each `Sieve` is a set of such equations, and an `or` gives one for each alternative. Every step
    that passes the `where` meets one of them. The list is empty if the whole set must be scanned.
    """
    indices, later = tuple(sx.index_names(loop[:1])), set(sx.index_names(loop[1:]))
    conditions = [clause for clause in loop[1:] if not isinstance(clause, sx.Binder)]

    def sieve(formulas: list[Node]) -> Sieve | None:
        """Collect the equations in `formulas` that read the indices of the loop's first clause.

        Each is split into the terms that read the clause's indices and the rest. None if there are
        none.
        """
        own, wanted, shared = [], [], []
        for terms in (terms for formula in formulas for terms in _equations(formula)):
            read = [sx.free_indices(term) for _, term in terms]
            inner = [bool(names.intersection(indices)) for names in read]
            if any(inner) and not any(names & later for names in read):
                sign = terms[inner.index(True)][0]
                marked = list(zip(terms, inner, strict=True))
                own.append([(s * sign, t) for (s, t), is_inner in marked if is_inner])
                wanted.append([(-s * sign, t) for (s, t), is_inner in marked if not is_inner])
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
    """Whether a signed sum is just one loop index."""
    return len(terms) == 1 and isinstance(terms[0][1], sx.Index)


def _parts(formula: Node, connective: str) -> list[Node]:
    """Flatten a formula into the operands of its nested `and`s, or `or`s."""
    if isinstance(formula, sx.Logic) and formula.operator == connective:
        return [part for each in formula.operands for part in _parts(each, connective)]
    return [formula]


def _equations(formula: Node) -> Iterator[_Terms]:
    """Yield each equation that a formula requires, as signed terms that must add up to 0."""
    for part in _parts(formula, "and"):
        if isinstance(part, sx.Compare):
            for (left, right), sign in zip(pairwise(part.operands), part.operators, strict=True):
                if sign == "=":
                    yield [*_summands(left, 1), *_summands(right, -1)]


def _summands(node: Node, sign: int) -> _Terms:
    """Flatten a sum into (sign, term) pairs, all multiplied by `sign`."""
    if isinstance(node, sx.Negate):
        return _summands(node.operand, -sign)
    if isinstance(node, sx.Add):
        return [term for part in node.operands for term in _summands(part, sign)]
    return [(sign, node)]
