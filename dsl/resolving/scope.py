"""What each name means at one place in a spec."""

from collections import ChainMap
from collections.abc import Callable
from dataclasses import dataclass, replace

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.source import Span
from ilpc.dsl.tree.statements import Gadget
from ilpc.dsl.tree.syntax import Index, Loop, Node, Reference, binders


@dataclass(frozen=True)
class Declared:
    """A parameter, let or variable. A gadget's local has the call's indices before its own."""

    kind: type[Reference]
    name: str
    outer_indices: tuple[str, ...]
    dimensions: Loop

    def outer(self, span: Span) -> tuple[Node, ...]:
        return tuple(Index(span, index) for index in self.outer_indices)


@dataclass(frozen=True)
class Substitute:
    """A loop index or a gadget's argument: `make` builds the node for the place of use."""

    make: Callable[[Span, "Scope"], Node]


@dataclass(frozen=True)
class ArrayArgument:
    """A generator passed to a gadget: `element` builds its body at one index."""

    element: Callable[[Node, "Scope"], Node]
    first: Substitute
    last: Substitute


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

    def seen_from(self, use: "Scope") -> "Scope":
        """This scope's names, inside the loops of the place where an argument is used."""
        return replace(self, loop=use.loop)

    def fresh_index(self, name: str) -> str:
        """Indices are renamed apart, so that a gadget cannot capture its caller's."""
        taken = {clause.index for clause in binders(self.loop)}
        if name == "#":
            return f"#{len(taken) + 1}"
        while name in taken:
            name += "'"
        return name
