"""Lets a set stand above the constants that it is derived from."""

from collections.abc import Iterator, Sequence

from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx


def with_sources_first(statements: Sequence[st.Statement]) -> list[st.Statement]:
    """What a set needs is moved up to it. Nothing else moves, and a circle stays an error."""
    movable = st.Parameter | st.Let | st.Set
    named = {item.name: item for item in reversed(statements) if isinstance(item, movable)}
    seen: set[st.Statement] = set()
    ordered: list[st.Statement] = []

    def place(item: st.Statement, is_needed: bool) -> None:
        if item not in seen:
            seen.add(item)
            for name in _names_in(item) if is_needed else ():
                if name in named:
                    place(named[name], True)
            ordered.append(item)

    for item in statements:
        place(item, isinstance(item, st.Set))
    return ordered


def _names_in(item: st.Statement) -> Iterator[str]:
    parts = tuple(st.every_node(item))
    indices = set(sx.index_names(parts))
    return (part.name for part in parts if isinstance(part, sx.Name) and part.name not in indices)
