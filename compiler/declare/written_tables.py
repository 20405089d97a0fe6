"""Lays a table that is written out, by position or by key, over the indices of its declaration."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias, cast

from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.families.listed_space import ListedNest, ListedSpace
from ilpc.compiler.families.member_list import Member
from ilpc.dsl.base.errors import IlpcError, counted, did_you_mean, error
from ilpc.dsl.base.members import Text, in_a_message, spellings
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.source import Span
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.printing import show
from ilpc.dsl.tree.syntax import Node


class _Rows(NamedTuple):
    """The entries of a keyed table that agree on the first `used` parts of their keys."""

    table: Node
    rows: list[tuple[Member, Node]]
    used: int


_Cell: TypeAlias = Node | _Rows


def cells(declaration: st.Let | st.Parameter | st.Set, constants: Constants) -> list[Node]:
    """Flatten a declaration's written-out table, by position or by key, into one expression for
    each element, in the order of the declaration's loop."""
    assert declaration.value
    layout = _Layout(declaration, constants)
    space = ListedSpace.single()
    found: list[_Cell] = [declaration.value]
    for place, clause in enumerate(declaration.loop):
        if not space.size:
            break
        nest = cast(ListedNest, constants.loop((clause,), space))
        # In a gadget, the table is the same for each step of the calls' loops.
        if clause.span.call != declaration.span.call:
            found = [found[owner] for owner in nest.owners]
        elif isinstance(clause, sx.Binder):
            found = list(layout.cells_for_steps(found, clause, space, nest))
        else:
            found = layout.filtered(found, clause, nest, place + 1 == len(declaration.loop))
        space = nest.space
    return [layout.written_value(cell, space, place) for place, cell in enumerate(paced(found))]


class _Layout:
    """Matches the levels of one written table with the clauses of its declaration's loop."""

    def __init__(self, declaration: st.Declaration, constants: Constants) -> None:
        self.declaration = declaration
        self.name = declaration.name
        self.constants = constants

    def cells_for_steps(
        self, found: Sequence[_Cell], clause: sx.Binder, outer: ListedSpace, nest: ListedNest
    ) -> Iterator[_Cell]:
        """Descend one dimension of a written-out table: split each sub-table in `found` into one
        entry for each step of the loop clause.

        A list of the wrong length is an error.
        """
        steps = nest.space
        members: list[Member] = []
        for place, (start, stop) in enumerate(paced(pairwise(nest.starts))):
            cell = found[place]
            if isinstance(cell, sx.Items) and len(cell.operands) == stop - start:
                yield from cell.operands
            elif isinstance(cell, sx.Keyed | _Rows):
                if steps.size and not members:
                    members = list(steps.tuples(steps.indices[i] for i in clause.indices))
                yield from self._cells_by_key(self._rows(cell), clause, members[start:stop])
            elif isinstance(cell, sx.Blank):
                yield from [cell] * (stop - start)
            else:
                raise self._wrong_length_error(cell, clause, stop - start, outer.instance(place))

    def _rows(self, cell: sx.Keyed | _Rows) -> _Rows:
        """The entries of a keyed table, with their keys evaluated."""
        if isinstance(cell, _Rows):
            return cell
        whole, root = self.constants.whole, ListedSpace.single()
        rows = [
            (cast(Member, tuple(whole(p, root, "a key") for p in entry.children()[:-1])), entry)
            for entry in paced(cell.operands)
        ]
        return _Rows(cell, rows, 0)

    def _cells_by_key(
        self, cell: _Rows, clause: sx.Binder, members: list[Member]
    ) -> Iterator[_Cell]:
        """For each of the clause's `members`, yield the entries of a keyed table that have it as
        the next part of their key.

        An unknown or a repeated key is an error.
        """
        table, rows, used = cell
        stop = used + len(clause.indices)
        groups: dict[Member, list[tuple[Member, Node]]] = {member: [] for member in members}
        for key, entry in paced(rows):
            if key[used:stop] in groups:
                groups[key[used:stop]].append((key, entry))
            elif not _is_blank(entry):
                span = entry.children()[used].span.to(entry.children()[stop - 1].span)
                raise self._unknown_key_error(key[used:stop], span, clause, members)
        for own in groups.values():
            if len(own) > 1 and len(own[0][0]) == stop:
                message = f"`{self.name}` is given twice for {in_a_message(*own[0][0])}"
                note = f"the first is at {own[0][1].span.place}"
                raise error(message, own[1][1].span, "take one of the two out", [note])
            yield (
                _Rows(table, own, stop)
                if not _has_more_lists(own, stop)
                else _entry_value(own[0][1])
            )

    def filtered(
        self, found: list[_Cell], where: Node, nest: ListedNest, is_last: bool
    ) -> list[_Cell]:
        """Drop those cells of a written-out table whose elements the declaration's `where`
        excludes. A keyed value for such an element is an error."""
        for place in set(range(len(found))).difference(nest.owners):
            if not isinstance(cell := found[place], _Rows):
                continue
            for key, entry in cell.rows:
                if not _is_blank(entry):
                    message = f"`{self.name}` has no element {in_a_message(*key)}"
                    raise error(message, entry.span, notes=[f"it needs {show(where)}"])
        kept = [found[owner] for owner in nest.owners]
        # A list may have a level for the `where` too, with one entry where that holds.
        is_wrapped = is_last and not isinstance(self.declaration, st.Set)
        return [
            cell.operands[0]
            if is_wrapped and isinstance(cell, sx.Items) and len(cell.operands) == 1
            else cell
            for cell in kept
        ]

    def written_value(self, cell: _Cell, space: ListedSpace, place: int) -> Node:
        """The expression in an element's cell. An element that has none is an error."""
        value = _entry_value(cell.rows[0][1]) if isinstance(cell, _Rows) and cell.rows else cell
        if not isinstance(value, _Rows | sx.Blank):
            return value
        key = space.instance(place)
        message = f"`{self.name}` has no value for {in_a_message(*key)}"
        span = value.table.span if isinstance(value, _Rows) else value.span
        raise error(message, span, notes=self._origin_notes(key, span))

    def _origin_notes(self, key: Member, here: Span) -> Iterator[str]:
        """Notes for the error that a table lacks a value for `key`: where in the input each part of
        the key was put into its set."""
        for clause in sx.binders(self.declaration.loop):
            member, key = key[: len(clause.indices)], key[len(clause.indices) :]
            named = sx.domain_of(clause)
            if isinstance(named, sx.SetName):
                given = sx.written_member(self.constants.sets.written.get(named.name), member)
                if given and (given.span.source, given.span.line) != (here.source, here.line):
                    yield f"{in_a_message(*member)} joins `{named.name}` at {given.span.place}"

    def _unknown_key_error(
        self, key: Member, span: Span, clause: sx.Binder, members: list[Member]
    ) -> IlpcError:
        fix = None
        for place, part in enumerate(key):
            known = spellings(own[place] for own in members)
            if isinstance(part, Text) and part.text not in known:
                fix = fix or did_you_mean(part.text, known)
        message = f"{in_a_message(*key)} is not a key of `{self.name}`"
        return error(message, span, fix, [f"it is not in {show(sx.domain_of(clause))[:60]}"])

    def _wrong_length_error(self, cell: Node, clause: Node, length: int, row: Member) -> IlpcError:
        found = "a number"
        if isinstance(cell, sx.Items):
            found = counted(len(cell.operands), "entry", "entries")
        within = [f"this is {self.name}[{', '.join(map(in_a_message, row))}, …]"] if row else []
        message = f"`{self.name}` needs a list of {length:,} here, not {found}"
        return error(message, cell.span, notes=[f"its range is {show(clause)}", *within])


def _entry_value(entry: Node) -> Node:
    """The value of a keyed entry, without its key."""
    return entry.children()[-1]


def _is_blank(entry: Node) -> bool:
    return isinstance(_entry_value(entry), sx.Blank)


def _has_more_lists(rows: list[tuple[Member, Node]], used: int) -> bool:
    """Whether these entries of a keyed table have only `used` key parts and a list as their value,
    so that the next index goes by position in that list."""
    return bool(rows) and len(rows[0][0]) == used and isinstance(_entry_value(rows[0][1]), sx.Items)
