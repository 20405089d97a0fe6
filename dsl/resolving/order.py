"""Lets a set stand above the constants that it is derived from."""

from collections.abc import Sequence

from ilpc.dsl.resolving.sources import names_used
from ilpc.dsl.tree import statements as st


def with_sources_first(statements: Sequence[st.Statement]) -> list[st.Statement]:
    """What a set needs is moved up to it. Nothing else moves, and a circle stays an error."""
    movable = st.Parameter | st.Let | st.Set
    named = {item.name: item for item in reversed(statements) if isinstance(item, movable)}
    seen: set[st.Statement] = set()
    ordered: list[st.Statement] = []

    def place(item: st.Statement, is_needed: bool) -> None:
        if item not in seen:
            seen.add(item)
            for name in names_used(st.every_node(item)) if is_needed else ():
                if name in named:
                    place(named[name], True)
            ordered.append(item)

    for item in statements:
        place(item, isinstance(item, st.Set))
    return ordered
