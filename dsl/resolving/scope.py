"""What each name means at one place in a spec."""

from collections import ChainMap
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.source import Span
from ilpc.dsl.tree.statements import Gadget
from ilpc.dsl.tree.syntax import Loop, Node, Reference, as_one, index_names


@dataclass(frozen=True)
class Declared:
    """The meaning of a declared name: a parameter, a set, a `let` or a variable.

    `kind` is the class of the nodes that refer to it. A name that is local to a gadget has the
    `outer_indices` of the loops around the call before its own `dimensions`.
    """

    kind: type[Reference]
    name: str
    outer_indices: tuple[str, ...]
    dimensions: Loop
    # Whether each of its own indices is text.
    index_kinds: Sequence[bool | None]


@dataclass(frozen=True)
class Substitute:
    """The meaning of a loop index or a gadget's argument. `make` builds its node at each use."""

    make: Callable[[Span, "Scope"], Node]


def fixed_node(node: Node) -> Substitute:
    """A meaning for a name that replaces each use of the name by the same `node`."""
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
    """The meaning of a name whose declaration has an error."""


Meaning = Declared | Substitute | ArrayArgument | Gadget | Broken


@dataclass(frozen=True)
class Scope:
    """The names that are visible at one place in a spec.

    `loop` holds every enclosing loop clause, through gadget calls too. Inside a gadget, `call` is
    where it was called, and `calls` names all the enclosing gadgets.
    """

    names: ChainMap[str, Meaning]
    loop: Loop = ()
    call: Span | None = None
    calls: tuple[str, ...] = ()

    def place(self, span: Span) -> Span:
        """`span`, marked with the gadget call that this scope lies in, if there is one."""
        return span._replace(call=self.call) if self.call else span

    def define(self, name: str, meaning: Meaning, span: Span) -> None:
        """Add `name` to the innermost scope. It is an error if it is declared there already."""
        if not isinstance(self.names.maps[0].get(name, Broken()), Broken):
            raise error(f"`{name}` is declared twice", self.place(span), "rename one of the two")
        self.names[name] = meaning

    def binding(self, pattern: Sequence[str], parts: Sequence[Node]) -> "Scope":
        """A nested scope in which the names in `pattern` stand for the nodes in `parts`, pairwise.

        If there is one name and several parts, it stands for their tuple.
        """
        values = parts if len(pattern) == len(parts) else [as_one(parts[0].span, parts)]
        names: dict[str, Meaning] = dict(zip(pattern, map(fixed_node, values), strict=True))
        return replace(self, names=self.names.new_child(names))

    def inside(self, clause: Node) -> "Scope":
        """A copy of this scope with `clause` added to its enclosing loops. No name is bound."""
        return replace(self, loop=(*self.loop, clause))

    def seen_from(self, use: "Scope") -> "Scope":
        """A scope with this scope's names, and with the enclosing loops of the scope `use`.

        A gadget's argument is resolved in it: with the caller's names, at its use inside the
        gadget.
        """
        return replace(self, loop=use.loop)

    def fresh_index(self, name: str, beside: Collection[str] = ()) -> str:
        """A name for a new index that no enclosing index, and none of `beside`, has: `i` or `i'`.

        So an index of a gadget cannot capture one of its caller.
        """
        taken = {*index_names(self.loop), *beside}
        if name == "#":
            return f"#{len(taken) + 1}"
        while name in taken:
            name += "'"
        return name
