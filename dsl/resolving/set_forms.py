"""Rewrites the functions of sets, and comparisons of tuples, into simpler nodes."""

from collections.abc import Mapping
from itertools import pairwise

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.source import Span
from ilpc.dsl.resolving.kinds import Kinds
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node


def expand_tuple_comparison(kinds: Kinds, chain: sx.Compare) -> Node:
    """Rewrite `(a, b) = (c, d)` as `a = c and b = d`, and `!=` as its negation."""
    span = chain.span
    if chain.operators not in (("=",), ("!=",)):
        fix = "compare their parts, or their places by `position(member, Set)`"
        raise error("two tuples are compared only by `=` and `!=`", span, fix)
    left, right = map(sx.parts_of, chain.operands)
    if len(left) != len(right):
        raise error(f"this compares {len(left)} parts with {len(right)}", span)
    pairs = list(zip(left, right, strict=True))
    for pair in pairs:
        kinds.expect_same_kind(pair, "it is compared with")
    equal = sx.joined(span, [sx.Compare(span, pair, ("=",)) for pair in pairs], "and")
    return equal if chain.operators == ("=",) else sx.Not(span, equal)


def function_of_sets(kinds: Kinds, name: str, operands: tuple[Node, ...], span: Span) -> Node:
    """The node for a call of `size`, `first`, `last`, `position` or `member`."""
    if name == "position":
        element, members = operands
        return sx.OfSet(span, (members, kinds.expect_a_member(element, kinds.parts(members))), name)
    members, *numbers = operands
    parts, size = kinds.parts(members), sx.OfSet(span, (members,), "size")
    if name == "size":
        return size
    if name != "member":
        return member_at(kinds, members, sx.Number(span, 1) if name == "first" else size, span)
    if len(numbers) not in (1, 2):
        raise error("`member` takes a set, a place, and for one part of a tuple its number", span)
    place, *part = map(kinds.expect_number, numbers)
    if part and not isinstance(part[0], sx.Number) and len(set(parts or ())) > 1:
        raise error("this must be a plain number, since the parts differ in kind", part[0].span)
    return sx.OfSet(span, operands, name) if part else member_at(kinds, members, place, span)


def is_ascending(members: Node | None, sets: Mapping[str, Node | None]) -> bool:
    """Whether a resolved set is written in ascending order. `sets` has the named sets' values."""
    if isinstance(members, sx.SetName):
        return is_ascending(sets.get(members.name), sets)
    if isinstance(members, sx.TABLES):
        return all(is_ascending(each, sets) for each in members.operands)
    if isinstance(members, sx.Entry):
        return is_ascending(members.operands[-1], sets)
    if isinstance(members, sx.Comprehension):
        first = sx.binders(members.loop)[0]
        is_its_index = members.body == sx.Index(members.span, first.indices[0])
        return is_its_index and is_ascending(sx.domain_of(first), sets)
    if not isinstance(members, sx.Members):
        return True
    if len(members.operands) == 1:
        return is_ascending(members.operands[0], sets)
    ends = [e for m in members.operands for e in (m.operands if type(m) is sx.Interval else [m])]
    numbers = [end.value for end in ends if isinstance(end, sx.Number)]
    return len(numbers) == len(ends) and all(low <= high for low, high in pairwise(numbers))


def member_at(kinds: Kinds, members: Node, place: Node, span: Span) -> Node:
    """The node for the member of a set at `place`, from 1. It is a `Tuple` if it has parts."""
    parts = (sx.Number(span, k) for k, _ in enumerate(kinds.parts(members) or (None,), 1))
    return sx.as_one(span, [sx.OfSet(span, (members, place, part), "member") for part in parts])
