"""Tells numbers, text, tuples and sets apart, so that the number of a text never meets a number."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from ilpc.dsl.base.errors import IlpcError, counted, error
from ilpc.dsl.base.members import Text, numbered_text
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node

# Whether it is text. None where that is not known, as in a set with no value.
Kind: TypeAlias = bool | None
# The kind of each part of a set's members. None where not even their number is known.
Parts: TypeAlias = tuple[Kind, ...] | None
_NO_SCALARS = frozenset({*sx.SETS, sx.Tuple, sx.Keyed})


class Holds(NamedTuple):
    """What the elements of a declared name are."""

    kind: Kind = False
    parts: Parts = None


class Kinds:
    """It is asked about resolved nodes."""

    def __init__(self) -> None:
        self.names: dict[str, Holds] = {}
        self.texts: dict[str, Text] = {}

    def text(self, spelling: str) -> Text:
        if spelling not in self.texts:
            self.texts[spelling] = numbered_text(spelling, len(self.texts) + 1)
        return self.texts[spelling]

    def of(self, node: Node) -> Kind:
        """The kind of one number or text. Anything else is an error."""
        if type(node) in _NO_SCALARS:
            raise _no_scalar(node)
        if isinstance(node, sx.Reference):
            return self.names[node.name].kind
        match node:
            case sx.Number():
                return isinstance(node.value, Text)
            case sx.Index():
                return node.is_text
            case sx.If():
                then = self.of(node.then)
                return self.of(node.otherwise) if then is None else then
            case sx.Element():
                return self.of(node.operands[0])
            case sx.OfSet(function="member", operands=(members, _, part)):
                parts = self.parts(members) or (None,)
                return parts[int(part.value - 1) % len(parts) if isinstance(part, sx.Number) else 0]
            case sx.OfSet(function="least" | "greatest"):
                return (self.parts(node.operands[0]) or (None,))[0]
        return False

    def number(self, node: Node) -> Node:
        if self.of(node):
            fix = "compare it, or use it as the index of a table of numbers"
            raise error("this is text, where a number is needed", node.span, fix)
        return node

    def parts(self, node: Node) -> Parts:
        """Of a set. Anything else is an error."""
        match node:
            case sx.SetName():
                return self.names[node.name].parts
            case sx.Interval():
                return (False,)
            case sx.Comprehension():
                return self._of_a_member(node.body)
            case sx.Members():
                parts: Parts = None
                for operand in node.operands:
                    parts = merged(parts, self.of_an_operand(operand))
                    if parts is not None and None not in parts:
                        break
                return parts
        fix = "an index has a range, as in `x[1..3]`, or a set, as in `{1, 3}`"
        raise error("a set or a range is needed here", node.span, fix)

    def of_an_operand(self, node: Node) -> Parts:
        """Of what stands between a set's braces."""
        return self.parts(node) if isinstance(node, sx.SETS) else self._of_a_member(node)

    def _of_a_member(self, node: Node) -> tuple[Kind, ...]:
        return tuple(map(self.of, sx.parts_of(node)))

    def of_a_binder(self, clause: sx.Binder) -> tuple[Kind, ...]:
        if isinstance(clause, sx.Range):
            return (False,)
        return self.parts(clause.members) or (None,) * len(clause.indices)

    def of_a_loop(self, loop: Loop) -> list[Kind]:
        return [kind for clause in sx.binders(loop) for kind in self.of_a_binder(clause)]

    def expect(self, node: Node, kind: Kind, other: str) -> Node:
        """`other` says what the node must go with."""
        own = self.of(node)
        if own != kind and None not in (own, kind):
            fix = None
            if kind and node.span.text in self.texts:
                fix = f'write "{node.span.text[:40]}" in quotes'
            elif kind and isinstance(node, sx.Index):
                fix = (
                    "if its set is a part of the set of texts, declare it as `set Part of (Whole)`"
                )
            raise error(f"this is {_words(own)}, but {other} {_words(kind)}", node.span, fix)
        return node

    def expect_a_member(self, element: Node, parts: Parts) -> Node:
        own = sx.parts_of(element)
        if parts is not None and len(own) != len(parts):
            wanted = counted(len(parts), "part")
            raise error(f"a member of this set has {wanted}, not {len(own)}", element.span)
        for part, kind in zip(own, parts or [None] * len(own), strict=True):
            self.expect(part, kind, "the set has")
        return element

    def alike(self, nodes: Sequence[Node], other: str) -> None:
        kind = next((kind for kind in map(self.of, nodes) if kind is not None), None)
        for node in nodes:
            self.expect(node, kind, other)


def merged(first: Parts, second: Parts) -> Parts:
    """What is known of a set's members from two sides that agree."""
    if first is None or second is None:
        return first or second
    return tuple(b if a is None else a for a, b in zip(first, second, strict=True))


def _words(kind: Kind) -> str:
    return "text" if kind else "a number"


def _no_scalar(node: Node) -> IlpcError:
    what, fix = "a set", "count its members with `size(…)`, or test one with `in`"
    if isinstance(node, sx.Tuple):
        what, fix = "a tuple", "name its parts, as in `for (a, b) in …`"
    elif isinstance(node, sx.Keyed):
        what, fix = "a table", "declare it with indices, as in `param w[S] = …`"
    elif node.span.source.text.endswith("^", 0, node.span.start):
        fix = "write exponents as `2^(i+1)`"
    return error(f"this is {what}, where a number is needed", node.span, fix)
