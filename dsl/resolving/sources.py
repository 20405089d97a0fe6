"""Finds which declarations depend on which, before any name is resolved."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node


def names_used(nodes: Iterable[Node]) -> Iterator[str]:
    """The names that `nodes` refer to or call, other than the indices that `nodes` bind."""
    parts = tuple(nodes)
    indices = set(sx.index_names(parts))
    named = (part for part in parts if isinstance(part, sx.Name | sx.UnresolvedCall))
    return (part.name for part in named if part.name not in indices)


def dependencies_of(
    name: str,
    statements: Sequence[st.Statement],
    given_to: Callable[[st.Parameter | st.Set], Node | None],
) -> list[str]:
    """`name`, and every constant, set and gadget that its declaration uses, even indirectly.

    `given_to` returns the value that replaces a declaration's default, if there is one.
    """
    sources = st.Valued | st.Gadget
    named = {item.name: item for item in reversed(statements) if isinstance(item, sources)}
    found: dict[str, None] = {}
    pending = [name]
    while pending:
        item: st.Statement | None = named.get(each := pending.pop())
        if item and each not in found:
            found[each] = None
            if st.can_be_given(item) and (value := given_to(item)):
                item = replace(item, value=value)
            pending += _names_used_by(item)
    return list(found)


def _names_used_by(item: st.Statement) -> list[str]:
    """The names that a statement uses directly. For a gadget, its parameters are left out."""
    used = list(names_used(st.every_node(item)))
    if not isinstance(item, st.Gadget):
        return used
    used += [name for line in item.body for name in _names_used_by(line)]
    own = set(item.parameter_names)
    return [name for name in used if name not in own]


def with_sources_first(statements: Sequence[st.Statement]) -> list[st.Statement]:
    """Reorder the statements so that each set comes after the constants and sets that it uses.

    So a spec may write a set above those. Nothing else moves, and a cycle stays an error.
    """
    named = {item.name: item for item in reversed(statements) if isinstance(item, st.Valued)}
    seen: set[st.Statement] = set()
    ordered: list[st.Statement] = []

    def place(item: st.Statement, sources_first: bool) -> None:
        """Append the statement `item` to `ordered`, unless it has been visited already.

        With `sources_first`, the declarations of the constants and sets that it uses are appended
        first.
        """
        if item in seen:
            return
        seen.add(item)
        if sources_first:
            for name in filter(named.__contains__, names_used(st.every_node(item))):
                place(named[name], True)
        ordered.append(item)

    for item in statements:
        place(item, isinstance(item, st.Set))
    return ordered
