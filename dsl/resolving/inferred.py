"""Infers the shapes of parameters, and a set or a length with no value from the tables over it.

In `param n; param w[1..n] = [3, 5]`, n is inferred to be 2.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ilpc.dsl.resolving.sources import names_used
from ilpc.dsl.resolving.tables import flat_entries, written_parts
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node


class Inferred(NamedTuple):
    """A value that was read off a table. It `is_given` if that table came from outside."""

    value: Node
    is_given: bool


class _Evidence(NamedTuple):
    """What a table shows of the set of one of its indices: its `keys`, or a list's `length`."""

    table: st.Valued
    written: Node
    keys: list[Node]
    length: int | None = None


def wanted(statements: Sequence[st.Statement], given: Collection[str] = ()) -> dict[str, st.Wanted]:
    """The shape of the value that each parameter and set takes, by name, for the data readers.

    The `given` names are known to get a value.
    """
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
    """Infer the sets and sizes that have no value from the tables that are indexed by them.

    In `param n; param w[1..n] = [3, 5]`, n is 2. `given` has the values from outside. A name that
    no table shows is left out of the result.
    """
    shapes = _Shapes(statements, given)
    # From the last, since a set of tuples comes after the sets of its parts.
    for name, item in reversed(shapes.declared.items()):
        if shapes.value(item) is None and not item.loop:
            infer = shapes.infer_set if isinstance(item, st.Set) else shapes.infer_length
            if found := infer(name):
                shapes.inferred[name] = found
    return shapes.inferred


def parts_by_use(name: str, statements: Iterable[st.Statement]) -> int | None:
    """How many parts the members of a set have, judged by a use such as `(a, b) in Set`."""
    for statement in statements:
        for part in st.every_node(statement):
            match part:
                case sx.Among(indices=(_, _, *_)) if _is_named(part.members, name):
                    return len(part.indices)
                case sx.Belongs(operands=(sx.Tuple() as tested, owner)) if _is_named(owner, name):
                    return len(tested.operands)
        if found := parts_by_use(name, getattr(statement, "body", ())):
            return found
    return None


class _Shapes:
    """Reads sizes and keys off a spec's tables as they are written, before names are resolved."""

    def __init__(self, statements: Sequence[st.Statement], given: Mapping[str, Node]) -> None:
        """Prepare to read sizes and keys off the tables in `statements` and in `given`."""
        self.declared = {item.name: item for item in statements if isinstance(item, st.Valued)}
        self.inferred: dict[str, Inferred] = {}
        self._given = given
        self._statements = statements

    def value(self, item: st.Valued) -> Node | None:
        """The value of a declaration: the inferred one, else the given one, else its default."""
        if item.name in self.inferred:
            return self.inferred[item.name].value
        return self._given.get(item.name, item.value)

    def _is_given(self, item: st.Valued) -> bool:
        """Whether the value of `item` came from outside, or was inferred from one that did."""
        own = self.inferred.get(item.name)
        return own.is_given if own else item.name in self._given

    def width(self, clause: sx.Binder) -> int | None:
        """How many components of a table's key one clause of its declaration accounts for.

        That is 1 for `i in 1..n`, and 2 for a clause over a set of pairs. None if it is not known.
        """
        if isinstance(clause, sx.Range) or len(clause.indices) > 1:
            return len(clause.indices)
        members = clause.members
        item = self.declared.get(members.name) if isinstance(members, sx.Name) else None
        return self.parts(item) if isinstance(item, st.Set) else _parts_by_form(members)

    def parts(self, item: st.Set) -> int | None:
        """How many components each member of the declared set has: 2 for pairs, 1 for plain values.

        That is judged by its `of (A, B)` clause, its value or its uses. None if none of them shows
        it.
        """
        if item.of:
            return len(item.of)
        value = self.value(item)
        first = next(_table_elements(value, len(sx.binders(item.loop))), None) if value else None
        named_parts = (part for each in self.declared.values() for part in getattr(each, "of", ()))
        if found := _parts_by_form(first) or parts_by_use(item.name, self._statements):
            return found
        return 1 if any(_is_named(part, item.name) for part in named_parts) else None

    def infer_set(self, name: str) -> Inferred | None:
        """Infer the set `name` from the keys of tables over it, and values declared to be in it."""
        found = [e for over, shown in self._dimensions() if _is_named(over, name) for e in shown]
        named = [e for item in self.declared.values() for e in self._stated_members(item, name)]
        # A list numbers its entries, whatever the order in which tuples name those numbers.
        are_lists = found and all(each.length is not None for each in found)
        if not are_lists or any(_integer_literal(key) is None for e in named for key in e.keys):
            found += named
        if not found:
            return None
        keyed = [each for each in found if each.length is None]
        is_given = any(self._is_given(each.table) for each in keyed or found[:1])
        span = (keyed or found)[0].written.span
        if keyed:
            return Inferred(sx.Members(span, tuple(k for e in keyed for k in e.keys)), is_given)
        return Inferred(sx.interval(1, found[0].length or 0, span), is_given)

    def infer_length(self, name: str) -> Inferred | None:
        """Infer the number `name` from a table over a range that ends in it: `1..n`, `0..n-1`."""
        for members, shown in self._dimensions():
            if isinstance(members, sx.Name) and members.name in self.declared:
                members = self.value(self.declared[members.name]) or members
            if not isinstance(members, sx.Interval):
                continue
            start, end = members.operands
            low, shift = _integer_literal(start), _added_constant(end, name)
            if low is not None and shift is not None and (first := next(shown, None)):
                numbered = (key for key in map(_integer_literal, first.keys) if key is not None)
                last = max(numbered, default=low - 1 + (first.length or 0))
                value = sx.Number(first.written.span, last - shift)
                return Inferred(value, self._is_given(first.table))
        return None

    def _dimensions(self) -> Iterator[tuple[Node, Iterator[_Evidence]]]:
        """Yield each index set of each declared table, with the evidence for its members.

        The evidence is the keys, or the lengths of the lists, that the table's value has along that
        index.
        """
        for item in self.declared.values():
            clauses = sx.binders(item.loop)
            for place, clause in enumerate(clauses):
                yield sx.domain_of(clause), self._keys_along(item, self.value(item), clauses, place)

    def _keys_along(
        self, item: st.Valued, value: Node | None, clauses: Sequence[sx.Binder], place: int
    ) -> Iterator[_Evidence]:
        """Yield the keys or list lengths that the table `value` has along `clauses[place]`."""
        if isinstance(value, sx.Items):
            if not place:
                yield _Evidence(item, value, [], len(value.operands))
                return
            for row in value.operands:
                yield from self._keys_along(item, row, clauses[1:], place - 1)
        elif isinstance(value, sx.Keyed):
            entries = list(flat_entries(value))
            widths = self._key_widths(clauses, entries[0]) if entries else [1] * len(clauses)
            start, stop = sum(widths[:place]), sum(widths[: place + 1])
            if place < len(widths):
                keys = [
                    sx.as_one(entry.span, entry.operands[start:stop])
                    for entry in entries
                    if stop < len(entry.operands) and (stop == start + 1 or _has_a_value(entry))
                ]
                yield _Evidence(item, value, keys)
            elif widths:
                inner, place = clauses[len(widths) :], place - len(widths)
                for entry in entries:
                    yield from self._keys_along(item, entry.operands[-1], inner, place)

    def _key_widths(self, clauses: Sequence[sx.Binder], entry: sx.Entry) -> list[int]:
        """How many components of an entry's key belong to each of a table's index `clauses`.

        The key `(a, b, 1)` of `w[Edges, 1..n]` gives `[2, 1]`. The first clause whose count is
        unknown takes the components that are left over. Clauses that the key does not reach get no
        count.
        """
        *key, value = entry.operands
        known = list(map(self.width, clauses))
        spare = 0 if isinstance(value, sx.Items) else len(key) - sum(w or 1 for w in known)
        widths: list[int] = []
        for width in known:
            if sum(widths) < len(key):
                widths.append(width or 1 + max(spare, 0))
                spare = 0 if width is None else spare
        return widths

    def _stated_members(self, item: st.Valued, name: str) -> Iterator[_Evidence]:
        """Yield the values in the declaration `item` that must be members of the set `name`.

        They are the values of a `param p in name`, or the matching components of the tuples of a
        `set E of (name, …)`.
        """
        value = self.value(item)
        if value is None:
            return
        depth = len(sx.binders(item.loop))
        if isinstance(item, st.Parameter) and item.among and _is_named(item.among, name):
            yield _Evidence(item, value, list(_table_elements(value, depth)))
        places = [at for at, part in enumerate(getattr(item, "of", ())) if _is_named(part, name)]
        if not places:
            return
        for leaf in _table_elements(value, depth):
            if isinstance(leaf, sx.Members | sx.Items):
                rows = map(written_parts, leaf.operands)
                parts = [row[at] for row in rows for at in places if at < len(row)]
                yield _Evidence(item, leaf, parts)


def _parts_by_form(members: Node | None) -> int | None:
    """How many components a set's members have, by its syntax: 2 for `{(1, 2)}`, 1 for `1..n`.

    None if the syntax does not show it, as for a name.
    """
    if isinstance(members, sx.Comprehension) and isinstance(members.body, sx.Tuple):
        return len(members.body.operands)
    if isinstance(members, sx.Members | sx.Items) and members.operands:
        first = members.operands[0]
        return _parts_by_form(first) if isinstance(first, sx.SETS) else len(written_parts(first))
    return 1 if isinstance(members, sx.Interval) else None


def _table_elements(value: Node, depth: int) -> Iterator[Node]:
    """Yield the elements of a table that has `depth` indices, without the blank ones."""
    if depth and isinstance(value, sx.Keyed):
        for *key, inner in (entry.operands for entry in flat_entries(value)):
            yield from _table_elements(inner, max(depth - len(key), 0))
    elif depth and isinstance(value, sx.Items):
        yield from (leaf for item in value.operands for leaf in _table_elements(item, depth - 1))
    elif not isinstance(value, sx.Blank):
        yield value


def _has_a_value(entry: sx.Entry) -> bool:
    """False if a table's entry is an optional blank, such as a matrix's empty cell. Else True."""
    value = entry.operands[-1]
    return not (isinstance(value, sx.Blank) and value.is_optional)


def _is_named(node: Node, name: str) -> bool:
    """Whether `node` is just the name `name`, with no subscript."""
    return isinstance(node, sx.Name) and node.name == name and not node.indices


def _integer_literal(node: Node) -> int | None:
    """The integer that `node` spells, such as `3` or `-3`. None if it is anything else."""
    match node:
        case sx.Number() if node.value.denominator == 1:
            return node.value.numerator
        case sx.Word() if node.text.removeprefix("-").isdecimal() and len(node.text) < 19:
            return int(node.text)
        case sx.Negate() if (size := _integer_literal(node.operand)) is not None:
            return -size
    return None


def _added_constant(end: Node, name: str) -> int | None:
    """The integer k if `end` is `name + k`, 0 if it is `name`, and otherwise None."""
    if isinstance(end, sx.Add) and len(end.operands) == 2 and _is_named(end.operands[0], name):
        return _integer_literal(end.operands[1])
    return 0 if _is_named(end, name) else None
