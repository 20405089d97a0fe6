"""Forms on sets and tuples that are short for others."""

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.source import Span
from ilpc.dsl.resolving.kinds import Kinds
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node


def compared_tuples(kinds: Kinds, chain: sx.Compare) -> Node:
    span = chain.span
    if chain.operators not in (("=",), ("!=",)):
        fix = "compare their parts, or their places by `position(member, Set)`"
        raise error("two tuples are compared only by `=` and `!=`", span, fix)
    left, right = map(sx.parts_of, chain.operands)
    if len(left) != len(right):
        raise error(f"this compares {len(left)} parts with {len(right)}", span)
    pairs = list(zip(left, right, strict=True))
    for pair in pairs:
        kinds.alike(pair, "it is compared with")
    equal = sx.joined(span, [sx.Compare(span, pair, ("=",)) for pair in pairs], "and")
    return equal if chain.operators == ("=",) else sx.Not(span, equal)


def function_of_sets(kinds: Kinds, name: str, operands: tuple[Node, ...], span: Span) -> Node:
    *element, members = operands
    parts = kinds.parts(members)
    if name == "position":
        return sx.OfSet(span, (members, kinds.expect_a_member(element[0], parts)), name)
    size = sx.OfSet(span, (members,), "size")
    if name == "size":
        return size
    place = sx.Number(span, 1) if name == "first" else size
    each_part = (sx.Number(span, part) for part in range(len(parts or (None,))))
    return sx.as_one(span, [sx.OfSet(span, (members, place, p), "member") for p in each_part])
