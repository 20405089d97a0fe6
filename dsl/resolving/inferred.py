"""Gives a set or a length that has no value the one that the spec's tables show."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ilpc.dsl.resolving.sources import names_used
from ilpc.dsl.resolving.tables import flat_entries, written_parts
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node

_Valued = st.Parameter | st.Let | st.Set


class Inferred(NamedTuple):
    """It `is_given` if a table that it was read off came from outside."""

    value: Node
    is_given: bool


class _Keys(NamedTuple):
    """What a table shows of one of its loop's clauses: its keys, or the length of a list."""

    table: _Valued
    written: Node
    keys: list[Node]
    length: int | None = None


def wanted(statements: Sequence[st.Statement], given: Collection[str] = ()) -> dict[str, st.Wanted]:
    """What each parameter and set takes. The `given` names are known to get a value."""
    shapes, found = _Shapes(statements, {}), {}
    # The names that have no value, and those that are worked out from them.
    unsettled: set[str] = set()
    for each in sorted(shapes.declared.values(), key=lambda item: item.value is not None):
        formula = None if isinstance(each.value, sx.TABLES) else each.value
        used = names_used(formula.walk()) if formula else ()
        if each.name not in given and (each.value is None or unsettled.intersection(used)):
            unsettled.add(each.name)
    for item in filter(st.can_be_given, statements):
        widths = [shapes.width(clause) for clause in sx.binders(item.loop)]
        keys = None if None in widths else sum(filter(None, widths))
        fewest = sum(width or 1 for width in widths)
        if isinstance(item, st.Set):
            found[item.name] = st.Wanted(True, keys, shapes.parts(item), False, fewest)
        else:
            may_be_text = not isinstance(item.among, sx.Interval | None) or has_text(item.value)
            is_free = not unsettled.isdisjoint(names_used(st.nodes_in(item.loop)))
            sides = [sx.domain_of(clause) for clause in sx.binders(item.loop)]
            is_square = len(sides) == 2 and sides[0] == sides[1]
            found[item.name] = st.Wanted(False, keys, 1, may_be_text, fewest, is_free, is_square)
    return found


def has_text(value: Node | None) -> bool:
    """Whether a parameter's default is text, as far as its form shows."""
    while isinstance(value, sx.Items | sx.Keyed | sx.Entry | sx.If) and value.children():
        value = value.children()[-1]
    return isinstance(value, sx.Word)


def inferred(statements: Sequence[st.Statement], given: Mapping[str, Node]) -> dict[str, Inferred]:
    shapes = _Shapes(statements, given)
    # From the last, since a set of tuples comes after the sets of its parts.
    for name, item in reversed(shapes.declared.items()):
        if shapes.value(item) is None and not item.loop:
            found = shapes.members(name) if isinstance(item, st.Set) else shapes.length(name)
            if found:
                shapes.inferred[name] = found
    return shapes.inferred


def parts_by_use(name: str, statements: Iterable[st.Statement]) -> int | None:
    """How many parts the loops and `in` take a set's members to have."""
    for statement in statements:
        for part in st.every_node(statement):
            is_a_pattern = isinstance(part, sx.Among) and len(part.indices) > 1
            if is_a_pattern and _is_named(part.children()[0], name):
                return len(sx.index_names((part,)))
            is_a_test = isinstance(part, sx.Belongs) and isinstance(part.operands[0], sx.Tuple)
            if is_a_test and _is_named(part.children()[1], name):
                return len(part.children()[0].children())
        if found := parts_by_use(name, getattr(statement, "body", ())):
            return found
    return None


class _Shapes:
    """Reads the statements as they are written, before any name is resolved."""

    def __init__(self, statements: Sequence[st.Statement], given: Mapping[str, Node]) -> None:
        self.declared = {item.name: item for item in statements if isinstance(item, _Valued)}
        self.inferred: dict[str, Inferred] = {}
        self._given = given
        self._statements = statements

    def value(self, item: _Valued) -> Node | None:
        if item.name in self.inferred:
            return self.inferred[item.name].value
        return self._given.get(item.name, item.value)

    def _is_given(self, item: _Valued) -> bool:
        own = self.inferred.get(item.name)
        return own.is_given if own else item.name in self._given

    def width(self, clause: sx.Binder) -> int | None:
        """How many parts of a key the clause takes, if that is known."""
        if isinstance(clause, sx.Range) or len(clause.indices) > 1:
            return len(clause.indices)
        members = clause.members
        item = self.declared.get(members.name) if isinstance(members, sx.Name) else None
        return self.parts(item) if isinstance(item, st.Set) else _width(members)

    def parts(self, item: st.Set) -> int | None:
        """Of a member: by the set's `of`, its value, or its use."""
        if item.of:
            return len(item.of)
        value = self.value(item)
        first = next(_leaves(value, len(sx.binders(item.loop))), None) if value else None
        named_parts = (part for each in self.declared.values() for part in getattr(each, "of", ()))
        if found := _width(first) or parts_by_use(item.name, self._statements):
            return found
        return 1 if any(_is_named(part, item.name) for part in named_parts) else None

    def members(self, name: str) -> Inferred | None:
        found = [
            keys
            for item in self.declared.values()
            for place, clause in enumerate(sx.binders(item.loop))
            if _is_named(sx.domain_of(clause), name)
            for keys in self._keys(item, self.value(item), sx.binders(item.loop), place)
        ]
        named = [keys for item in self.declared.values() for keys in self._values(item, name)]
        # A list numbers its entries, whatever the order in which tuples name those numbers.
        are_lists = found and all(each.length is not None for each in found)
        if not are_lists or any(_integer(key) is None for each in named for key in each.keys):
            found += named
        if not found:
            return None
        keyed = [each for each in found if each.length is None]
        is_given = any(self._is_given(each.table) for each in keyed or found[:1])
        span = (keyed or found)[0].written.span
        if keyed:
            return Inferred(sx.Members(span, tuple(k for e in keyed for k in e.keys)), is_given)
        ends = sx.Number(span, 1), sx.Number(span, found[0].length or 0)
        return Inferred(sx.Interval(span, ends), is_given)

    def length(self, name: str) -> Inferred | None:
        """From `1..n`, or from another range such as `0..n-1`."""
        for item in self.declared.values():
            for place, clause in enumerate(sx.binders(item.loop)):
                members = sx.domain_of(clause)
                if isinstance(members, sx.Name) and members.name in self.declared:
                    members = self.value(self.declared[members.name]) or members
                if not isinstance(members, sx.Interval):
                    continue
                low, shift = _integer(members.operands[0]), _shift(members.operands[1], name)
                if low is None or shift is None:
                    continue
                for each in self._keys(item, self.value(item), sx.binders(item.loop), place):
                    numbered = (key for key in map(_integer, each.keys) if key is not None)
                    last = max(numbered, default=low - 1 + (each.length or 0))
                    value = sx.Number(each.written.span, last - shift)
                    return Inferred(value, self._is_given(item))
        return None

    def _keys(
        self, item: _Valued, value: Node | None, clauses: Sequence[sx.Binder], place: int
    ) -> Iterator[_Keys]:
        if isinstance(value, sx.Items):
            if not place:
                yield _Keys(item, value, [], len(value.operands))
            for row in value.operands if place else ():
                yield from self._keys(item, row, clauses[1:], place - 1)
        elif isinstance(value, sx.Keyed):
            entries = list(flat_entries(value))
            widths = self._widths(clauses, entries[0]) if entries else [1] * len(clauses)
            start, stop = sum(widths[:place]), sum(widths[: place + 1])
            if place < len(widths):
                keys = [
                    sx.as_one(entry.span, entry.operands[start:stop])
                    for entry in entries
                    if stop < len(entry.operands) and (stop == start + 1 or _is_filled(entry))
                ]
                yield _Keys(item, value, keys)
            for entry in entries if widths and place >= len(widths) else ():
                inner = clauses[len(widths) :]
                yield from self._keys(item, entry.operands[-1], inner, place - len(widths))

    def _widths(self, clauses: Sequence[sx.Binder], entry: sx.Entry) -> list[int]:
        """Of the clauses that the key covers. The first whose own is unknown takes what is left."""
        *key, value = entry.operands
        known = list(map(self.width, clauses))
        spare = 0 if isinstance(value, sx.Items) else len(key) - sum(w or 1 for w in known)
        widths: list[int] = []
        for width in known:
            if sum(widths) < len(key):
                widths.append(width or 1 + max(spare, 0))
                spare *= width is not None
        return widths

    def _values(self, item: _Valued, name: str) -> Iterator[_Keys]:
        """The parts of tuples, and the values of a parameter, that are said to be in the set."""
        value = self.value(item)
        if value is None:
            return
        depth = len(sx.binders(item.loop))
        if isinstance(item, st.Parameter) and item.among and _is_named(item.among, name):
            yield _Keys(item, value, list(_leaves(value, depth)))
        places = [at for at, part in enumerate(getattr(item, "of", ())) if _is_named(part, name)]
        for leaf in _leaves(value, depth) if places else ():
            if isinstance(leaf, sx.Members | sx.Items):
                rows = map(written_parts, leaf.operands)
                parts = [row[at] for row in rows for at in places if at < len(row)]
                yield _Keys(item, leaf, parts)


def _width(members: Node | None) -> int | None:
    if isinstance(members, sx.Comprehension) and isinstance(members.body, sx.Tuple):
        return len(members.body.operands)
    if isinstance(members, sx.Members | sx.Items) and members.operands:
        first = members.operands[0]
        return _width(first) if isinstance(first, sx.SETS) else len(written_parts(first))
    return 1 if isinstance(members, sx.Interval) else None


def _leaves(value: Node, depth: int) -> Iterator[Node]:
    if depth and isinstance(value, sx.Keyed):
        for *key, inner in (entry.operands for entry in flat_entries(value)):
            yield from _leaves(inner, max(depth - len(key), 0))
    elif depth and isinstance(value, sx.Items):
        yield from (leaf for item in value.operands for leaf in _leaves(item, depth - 1))
    elif not isinstance(value, sx.Blank):
        yield value


def _is_filled(entry: sx.Entry) -> bool:
    value = entry.operands[-1]
    return not (isinstance(value, sx.Blank) and value.is_optional)


def _is_named(node: Node, name: str) -> bool:
    return isinstance(node, sx.Name) and node.name == name and not node.indices


def _integer(node: Node) -> int | None:
    match node:
        case sx.Number() if node.value.denominator == 1:
            return node.value.numerator
        case sx.Word() if node.text.removeprefix("-").isdecimal() and len(node.text) < 19:
            return int(node.text)
        case sx.Negate() if (size := _integer(node.operand)) is not None:
            return -size
    return None


def _shift(end: Node, name: str) -> int | None:
    """The k of `name + k`."""
    if isinstance(end, sx.Add) and len(end.operands) == 2 and _is_named(end.operands[0], name):
        return _integer(end.operands[1])
    return 0 if _is_named(end, name) else None
