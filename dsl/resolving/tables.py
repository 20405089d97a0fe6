"""Resolves tables and sets that are written out, in a spec or in its data."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from ilpc.dsl.base.errors import counted, error
from ilpc.dsl.base.meter import Meter, paced
from ilpc.dsl.base.numbers import decimal, is_whole
from ilpc.dsl.resolving.kinds import Kind, Parts, merge_parts, part_count
from ilpc.dsl.resolving.resolver import Resolver, require_constant
from ilpc.dsl.resolving.scope import Scope
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node

# For each loop clause of a declaration, the kind of each index that it binds.
IndexKinds = Sequence[tuple[Kind, ...]]
_Resolve = Callable[[Node], Node]
# `007` is a name, as a postcode is.
_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]*")


def flat_entries(table: sx.Keyed) -> Iterator[sx.Entry]:
    """Yield a keyed table's entries, with nested ones flattened: `{a: {b: 1}}` to `(a, b): 1`."""
    for entry in paced(table.operands):
        assert isinstance(entry, sx.Entry)
        *key, value = entry.operands
        if isinstance(value, sx.Keyed):
            yield from (sx.Entry(e.span, (*key, *e.operands)) for e in flat_entries(value))
        else:
            yield entry


def written_parts(member: Node) -> tuple[Node, ...]:
    """The parts of a member that is written as a tuple, or as a list, as a data file may do."""
    return member.operands if isinstance(member, sx.Tuple | sx.Items) else (member,)


class Tables:
    """Resolves the tables and sets that are written out in one value.

    In a value that `is_given` from outside, a name that the spec does not have is text.
    """

    def __init__(self, resolver: Resolver, scope: Scope, is_given: bool = False) -> None:
        """Prepare to resolve the tables and sets that are written out in one declaration's value.

        `is_given` says that the value came from outside the spec. An undeclared name in it is then
        read as text.
        """
        self._resolver = resolver
        self._kinds = resolver.kinds
        self._scope = scope
        self._is_given = is_given
        self._meter = Meter(resolver.limits)

    def table(self, value: Node, name: str, dimensions: IndexKinds, leaf: _Resolve) -> Node:
        """Resolve the value of the declaration `name`, using `leaf` to resolve each element."""
        span = self._scope.place(value.span)
        if dimensions and isinstance(value, sx.Items):
            inner = dimensions[1:]
            items = (self.table(item, name, inner, leaf) for item in paced(value.operands))
            return sx.Items(span, tuple(items))
        if dimensions and isinstance(value, sx.Keyed):
            entries = (self._entry(entry, name, dimensions, leaf) for entry in flat_entries(value))
            return sx.Keyed(span, tuple(entries))
        if dimensions and isinstance(value, sx.Members) and not value.operands:
            return sx.Keyed(span, ())
        return value if isinstance(value, sx.Blank) else leaf(value)

    def _entry(self, entry: sx.Entry, name: str, dimensions: IndexKinds, leaf: _Resolve) -> Node:
        """Resolve the key and the value of one entry of the keyed table `name`."""
        *key, value = entry.operands
        kinds: list[Kind] = []
        used = 0
        while len(kinds) < len(key) and used < len(dimensions):
            kinds, used = [*kinds, *dimensions[used]], used + 1
        is_short = used < len(dimensions) and not isinstance(value, sx.Items | sx.Blank)
        if len(kinds) != len(key) or is_short:
            wanted = counted(sum(map(len, dimensions)), "part")
            raise error(f"a key of `{name}` has {wanted}, and this one has {len(key)}", entry.span)
        other = f"a key of `{name}` is"
        parts = [self.scalar(part, kind, other) for part, kind in zip(key, kinds, strict=True)]
        if any(sx.free_indices(part) for part in parts if type(part) is not sx.Number):
            raise error("a key cannot depend on an index", entry.span)
        value = self.table(value, name, dimensions[used:], leaf)
        return sx.Entry(self._scope.place(entry.span), (*parts, value))

    def scalar(self, node: Node, kind: Kind, other: str, what: str = "a member") -> Node:
        """Resolve a constant number or text, and check that it is of the wanted type.

        `kind` is True for text, False for a number and None for either. A literal such as `12` is
        converted to that type if it can be. `other` and `what` word the errors: "but {other} a
        number", and "{what} must be constant".
        """
        if type(node) is sx.Number and not kind and not self._scope.call:
            return node
        node, span = self._as_a_word(node, kind), self._scope.place(node.span)
        if not isinstance(node, sx.Word):
            resolved = require_constant(self._resolver.expression(node, self._scope), what)
            if isinstance(resolved, sx.SETS) and what == "a parameter":
                raise error("this is a set, and not a number", span, "declare its name with `set`")
            return self._kinds.expect(resolved, kind, other)
        if kind is False or (kind is None and not _is_text(node)):
            with suppress(ValueError):
                return sx.Number(span, self._meter.number(node.text.strip(), span))
            raise error(f"`{node.text[:60]}` is text, but {other} a number", span)
        self._resolver.stated_texts.add(node.text)
        return sx.Quoted(span, self._kinds.text(node.text))

    def _as_a_word(self, node: Node, kind: Kind) -> Node:
        """Turn `node` into a text literal (a `Word`) if it is meant as one, or else keep it.

        That is so for an undeclared name in a value from outside, unless a number is wanted (`kind`
        is False), and for an integer where text is wanted (`kind` is True).
        """
        if isinstance(node, sx.Name) and self._is_given and kind is not False:
            is_text = not node.indices and node.name not in self._scope.names
            return sx.Word(node.span, node.name) if is_text else node
        if kind and isinstance(node, sx.Number) and is_whole(node.value):
            return sx.Word(node.span, decimal(node.value))
        return node

    def members(self, value: Node, parts: Parts = None) -> Node:
        """Resolve the names in a set's value, and drop the members that are written twice.

        `parts` says which components of a member must be text and which numbers, as far as is
        known.
        """
        if not isinstance(value, sx.Members | sx.Items):
            return self._check_parts(self._resolver.expression(value, self._scope), parts)
        listed = [written_parts(self._as_a_word(each, None)) for each in paced(value.operands)]
        parts = self._with_text_parts(listed, parts)
        found: dict[object, Node] = {}
        for operand, row in zip(paced(value.operands), listed, strict=True):
            member = self._resolve_operand(operand, row, parts)
            if parts is None or None in parts:
                parts = merge_parts(parts, self._kinds.parts_of_operand(member))
            found.setdefault(member, member)
        return sx.Members(self._scope.place(value.span), tuple(found.values()))

    def _with_text_parts(self, rows: Sequence[tuple[Node, ...]], parts: Parts) -> Parts:
        """Work out which components of a set's members are text, from the written members `rows`.

        `parts` has True for text, False for a number and None for unknown. It is returned with True
        for each unknown component that is text in any row.
        """
        texts = {
            (place, len(row))
            for row in rows
            for place, part in enumerate(row)
            if _is_text(self._as_a_word(part, None))
        }
        if parts is None and texts:
            parts = (None,) * len(rows[0])
        return parts and tuple(
            True if kind is None and (place, len(parts)) in texts else kind
            for place, kind in enumerate(parts)
        )

    def _resolve_operand(self, written: Node, row: tuple[Node, ...], parts: Parts) -> Node:
        """Resolve one item in a set's braces: a member, or a whole set such as `1..3`.

        `row` has the components of the item `written`. They are checked against `parts`, which says
        for each whether it must be text.
        """
        if len(row) == 1 and not isinstance(row[0], sx.Number | sx.Word):
            resolved = self._resolver.expression(row[0], self._scope)
            if isinstance(resolved, sx.SETS):
                return self._check_parts(resolved, parts)
            return self._kinds.expect_a_member(require_constant(resolved, "a member"), parts)
        if not row or (parts is not None and len(row) != len(parts)):
            wanted = counted(part_count(parts), "part")
            raise error(f"a member of this set has {wanted}, not {len(row)}", written.span)
        kinds = parts or [None] * len(row)
        scalars = [self.scalar(p, kind, "the set has") for p, kind in zip(row, kinds, strict=True)]
        return sx.as_one(self._scope.place(written.span), scalars)

    def _check_parts(self, members: Node, parts: Parts) -> Node:
        """Return the resolved set `members`, or raise an error if they have the wrong type.

        `parts` has an entry for each component that a member must have: True for text, False for a
        number, None for either.
        """
        own = self._kinds.parts(members)
        if own is not None and parts is not None:
            if len(own) != len(parts):
                wanted = counted(len(parts), "part")
                raise error(f"a member must have {wanted} here, not {len(own)}", members.span)
            if any(set(pair) == {True, False} for pair in zip(own, parts, strict=True)):
                raise error("this would put numbers and text into one set", members.span)
        return members


def _is_text(node: Node) -> bool:
    """Whether `node` is a `Word` that must be text, since it is quoted or is no plain integer."""
    return isinstance(node, sx.Word) and (node.is_quoted or not _PLAIN_INTEGER.fullmatch(node.text))
