"""What each name means at one place in a spec."""

from collections import ChainMap
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.source import Span
from ilpc.dsl.tree.statements import Gadget
from ilpc.dsl.tree.syntax import Index, Loop, Node, Reference, as_one, index_names


@dataclass(frozen=True)
class Declared:
    """A parameter, set, let or variable. A gadget's local has the call's indices before its own."""

    kind: type[Reference]
    name: str
    outer_indices: tuple[str, ...]
    dimensions: Loop
    # Whether each of its own indices is text.
    index_kinds: Sequence[bool | None]

    def outer(self, span: Span) -> tuple[Node, ...]:
        return tuple(Index(span, index) for index in self.outer_indices)


@dataclass(frozen=True)
class Substitute:
    """A loop index or a gadget's argument: `make` builds the node for the place of use."""

    make: Callable[[Span, "Scope"], Node]


def fixed(node: Node) -> Substitute:
    return Substitute(lambda _, __: node)


@dataclass(frozen=True)
class ArrayArgument:
    """An array that was passed to a gadget: `element` builds it at a member of each domain.

    An element that `is_checked` refuses an index outside the domains by itself. `list_span` is
    where the array is written, if it is a list and so is numbered from 1.
    """

    element: Callable[[Sequence[Node], Span, "Scope"], Node]
    domains: tuple[Substitute, ...]
    is_checked: bool = False
    list_span: Span | None = None


class Broken:
    """A name whose declaration has an error."""


Meaning = Declared | Substitute | ArrayArgument | Gadget | Broken


@dataclass(frozen=True)
class Scope:
    """`loop` holds every enclosing clause, through gadget calls too; `calls` those gadgets."""

    names: ChainMap[str, Meaning]
    loop: Loop = ()
    call: Span | None = None
    calls: tuple[str, ...] = ()

    def place(self, span: Span) -> Span:
        return span._replace(call=self.call) if self.call else span

    def define(self, name: str, meaning: Meaning, span: Span) -> None:
        if not isinstance(self.names.maps[0].get(name, Broken()), Broken):
            raise error(f"`{name}` is declared twice", self.place(span), "rename one of the two")
        self.names[name] = meaning

    def with_name(self, name: str, meaning: Meaning) -> "Scope":
        return replace(self, names=self.names.new_child({name: meaning}))

    def binding(self, pattern: Sequence[str], parts: Sequence[Node]) -> "Scope":
        """With a name for each part of a member, or one name for the whole of it."""
        values = parts if len(pattern) == len(parts) else [as_one(parts[0].span, parts)]
        names: dict[str, Meaning] = dict(zip(pattern, map(fixed, values), strict=True))
        return replace(self, names=self.names.new_child(names))

    def inside(self, clause: Node) -> "Scope":
        return replace(self, loop=(*self.loop, clause))

    def seen_from(self, use: "Scope") -> "Scope":
        """This scope's names, inside the loops of the place where an argument is used."""
        return replace(self, loop=use.loop)

    def fresh_index(self, name: str, beside: Collection[str] = ()) -> str:
        """Indices are renamed apart, so that a gadget cannot capture its caller's."""
        taken = {*index_names(self.loop), *beside}
        if name == "#":
            return f"#{len(taken) + 1}"
        while name in taken:
            name += "'"
        return name
