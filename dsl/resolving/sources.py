"""Finds the declarations that a name rests on, before any name is resolved."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node


def names_used(nodes: Iterable[Node]) -> Iterator[str]:
    """The names and the calls among the nodes, without the indices that these bind."""
    parts = tuple(nodes)
    indices = set(sx.index_names(parts))
    named = (part for part in parts if isinstance(part, sx.Name | sx.UnresolvedCall))
    return (part.name for part in named if part.name not in indices)


def rests_on(
    name: str,
    statements: Sequence[st.Statement],
    given_to: Callable[[st.Parameter | st.Set], Node | None],
) -> list[str]:
    """The name, and every constant, set and gadget that its declaration uses, however indirectly.

    `given_to` returns the value that replaces a declaration's default, if there is one.
    """
    sources = st.Parameter | st.Let | st.Set | st.Gadget
    named = {item.name: item for item in reversed(statements) if isinstance(item, sources)}
    found: dict[str, None] = {}
    pending = [name]
    while pending:
        item: st.Statement | None = named.get(each := pending.pop())
        if item and each not in found:
            found[each] = None
            if st.can_be_given(item) and (value := given_to(item)):
                item = replace(item, value=value)
            pending += _used_by(item)
    return list(found)


def _used_by(item: st.Statement) -> list[str]:
    used = list(names_used(st.every_node(item)))
    if not isinstance(item, st.Gadget):
        return used
    used += [name for line in item.body for name in _used_by(line)]
    own = {formal.name for formal in item.formals}
    own.update(name for formal in item.formals for names in formal.indices for name in names)
    return [name for name in used if name not in own]
