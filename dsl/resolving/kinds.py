"""Type checks: tells numbers, text, tuples and sets apart, so that no text is used as a number."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from ilpc.dsl.base.errors import IlpcError, counted, error
from ilpc.dsl.base.members import Text, numbered_text
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node

# Whether a value is text. None where that is not known, as in a set with no value.
Kind: TypeAlias = bool | None
# The kind of each part of a set's members. None where not even their number is known.
Parts: TypeAlias = tuple[Kind, ...] | None
_NO_SCALARS = frozenset({*sx.SETS, sx.Tuple, sx.Keyed})


class ElementKinds(NamedTuple):
    """What a declared name holds: the `kind` of its values, or for a set its members' `parts`."""

    kind: Kind = False
    parts: Parts = None


class Assumed(NamedTuple):
    """What variables have been taken for: the `kinds` of some, and `formulas`, which are 0 or 1."""

    kinds: dict[Node, bool]
    formulas: set[Node]


class Kinds:
    """Finds and checks the kinds of resolved nodes, and gives each text its number."""

    def __init__(self) -> None:
        self.names: dict[str, ElementKinds] = {}
        self.texts: dict[str, Text] = {}
        # Only in an `encode` line, whose variables are those of a spec that is not yet read.
        self.assumed: Assumed | None = None

    def text(self, spelling: str) -> Text:
        """The `Text`, an `int` that stands for a string, for this `spelling`.

        The same spelling always gets the same number, and a new one gets the next, from 1.
        """
        if spelling not in self.texts:
            self.texts[spelling] = numbered_text(spelling, len(self.texts) + 1)
        return self.texts[spelling]

    def kind_of(self, node: Node) -> Kind:
        """Whether `node` is text, or None if unknown. A set, a tuple or a table is an error."""
        if type(node) in _NO_SCALARS:
            raise _not_a_scalar_error(node)
        if self.assumed is not None and isinstance(node, sx.Variable):
            return self.assumed.kinds.get(node)
        if isinstance(node, sx.Reference):
            return self.names[node.name].kind
        match node:
            case sx.Number():
                return isinstance(node.value, Text)
            case sx.Index():
                return node.is_text
            case sx.If():
                then = self.kind_of(node.then)
                return self.kind_of(node.otherwise) if then is None else then
            case sx.Element():
                return self.kind_of(node.operands[0])
            case sx.OfSet(function="member", operands=(members, _, part)):
                parts = self.parts(members) or (None,)
                return parts[int(part.value - 1) % len(parts) if isinstance(part, sx.Number) else 0]
            case sx.OfSet(function="least" | "greatest"):
                return self.first_part(node.operands[0])
        return False

    def expect_number(self, node: Node) -> Node:
        """Return `node`, or raise an error if it is no number."""
        if self.kind_of(node):
            fix = "compare it, or use it as the index of a table of numbers"
            raise error("this is text, where a number is needed", node.span, fix)
        self._assume(node, False)
        return node

    def _assume(self, node: Node, kind: Kind) -> None:
        """In an `encode` line, record that a variable which is the value of `node` has `kind`."""
        if self.assumed is None or kind is None:
            return
        if isinstance(node, sx.Variable):
            self.assumed.kinds[node] = kind
        elif isinstance(node, sx.If):
            self._assume(node.then, kind)
            self._assume(node.otherwise, kind)
        elif isinstance(node, sx.Element):
            self._assume(node.operands[0], kind)

    def parts(self, node: Node) -> Parts:
        """For each component of the set `node`'s members, whether it is text (None if unknown).

        `{("a", 1)}` gives `(True, False)`. The result is None if not even the number of components
        is known. A node that is no set is an error.
        """
        match node:
            case sx.SetName():
                return self.names[node.name].parts
            case sx.Interval():
                return (False,)
            case sx.Comprehension():
                return self._parts_of_member(node.body)
            case sx.Members():
                parts: Parts = None
                for operand in node.operands:
                    parts = merge_parts(parts, self.parts_of_operand(operand))
                    if parts is not None and None not in parts:
                        break
                return parts
        fix = "an index has a range, as in `x[1..3]`, or a set, as in `{1, 3}`"
        raise error("a set or a range is needed here", node.span, fix)

    def first_part(self, members: Node) -> Kind:
        """Whether a set's members, or their first components if they are tuples, are text.

        None if that is not known.
        """
        return (self.parts(members) or (None,))[0]

    def parts_of_operand(self, node: Node) -> Parts:
        """For one item in a set's braces, whether each component of its members is text.

        The item is a member, or a whole set such as `1..3`. None stands for what is not known.
        """
        return self.parts(node) if isinstance(node, sx.SETS) else self._parts_of_member(node)

    def _parts_of_member(self, node: Node) -> tuple[Kind, ...]:
        """Whether each component of a tuple, or a single value, is text (None if unknown)."""
        return tuple(map(self.kind_of, sx.parts_of(node)))

    def of_a_binder(self, clause: sx.Binder) -> tuple[Kind, ...]:
        """For each index that a clause such as `(i, j) in S` binds, whether it is text.

        An entry is None if that is not known.
        """
        if isinstance(clause, sx.Range):
            return (False,)
        return self.parts(clause.members) or (None,) * len(clause.indices)

    def of_a_loop(self, loop: Loop) -> list[Kind]:
        """For each index that a loop binds, whether it is text (None if unknown)."""
        return [kind for clause in sx.binders(loop) for kind in self.of_a_binder(clause)]

    def expect(self, node: Node, kind: Kind, other: str) -> Node:
        """Return `node`, or raise an error if it is text where a number is wanted, or the reverse.

        `kind` is True for text, False for a number and None for either. `other` goes into the
        message: "this is text, but {other} a number".
        """
        own = self.kind_of(node)
        if own != kind and None not in (own, kind):
            fix = None
            if kind and node.span.text in self.texts:
                fix = f'write "{node.span.text[:40]}" in quotes'
            elif kind and isinstance(node, sx.Index):
                fix = "if its set is a part of the set of texts, "
                fix += "declare it as `set Part of (Whole)`"
            found, wanted = ("text", "a number") if own else ("a number", "text")
            raise error(f"this is {found}, but {other} {wanted}", node.span, fix)
        self._assume(node, kind)
        return node

    def expect_a_member(self, element: Node, parts: Parts) -> Node:
        """Return `element`, or raise an error if its type differs from that of a set's members.

        `parts` says for each component of a member whether it is text. It is None if that is not
        known.
        """
        own = sx.parts_of(element)
        if parts is not None and len(own) != len(parts):
            wanted = counted(len(parts), "part")
            raise error(f"a member of this set has {wanted}, not {len(own)}", element.span)
        for part, kind in zip(own, parts or [None] * len(own), strict=True):
            self.expect(part, kind, "the set has")
        return element

    def expect_same_kind(self, nodes: Sequence[Node], other: str) -> None:
        """Raise an error if `nodes` mix text and numbers.

        `other` goes into the message: "this is text, but {other} a number".
        """
        kind = next((kind for kind in map(self.kind_of, nodes) if kind is not None), None)
        for node in nodes:
            self.expect(node, kind, other)


def merge_parts(first: Parts, second: Parts) -> Parts:
    """Merge two descriptions of which components of a set's members are text.

    What one leaves unknown, as None, is taken from the other: `(True, None)` and `(None, False)`
    give `(True, False)`. They must not contradict each other.
    """
    if first is None or second is None:
        return first or second
    return tuple(b if a is None else a for a, b in zip(first, second, strict=True))


def part_count(parts: Parts) -> int:
    """How many parts a set's members have, or 1 if that is not known."""
    return len(parts) if parts else 1


def _not_a_scalar_error(node: Node) -> IlpcError:
    """The error for a set, a tuple or a table that stands where a number is needed."""
    what, fix = "a set", "count its members with `size(…)`, or test one with `in`"
    if isinstance(node, sx.Tuple):
        what, fix = "a tuple", "name its parts, as in `for (a, b) in …`"
    elif isinstance(node, sx.Keyed):
        what, fix = "a table", "declare it with indices, as in `param w[S] = …`"
    elif node.span.source.text.endswith("^", 0, node.span.start):
        fix = "write exponents as `2^(i+1)`"
    return error(f"this is {what}, where a number is needed", node.span, fix)
