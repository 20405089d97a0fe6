"""What is known while a spec is resolved. Expressions and gadget calls both work on it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence

from ilpc.dsl.base.errors import AlreadyReported, Diagnostic, IlpcError, LimitError, error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.source import Span
from ilpc.dsl.resolving.functions import Signature, callable_beside
from ilpc.dsl.resolving.kinds import Kinds
from ilpc.dsl.resolving.scope import Broken, Declared, Meaning, Scope, Substitute
from ilpc.dsl.resolving.suggestions import suggestion
from ilpc.dsl.tree.syntax import Loop, Node, Variable


class Resolver(ABC):
    def __init__(
        self, limits: Limits, offered: Mapping[str, Signature], gadgets: Collection[str]
    ) -> None:
        self.limits = limits
        self.built_in = callable_beside((), offered)
        self.functions = callable_beside(gadgets, offered)
        self.globals: dict[str, Meaning] = {}
        self.declared_later: dict[str, Span] = {}
        self.every_name_known = True
        self.expanded_nodes = 0
        self.has_made_elements = False
        self.kinds = Kinds()
        # The resolved value of each declared set.
        self.sets: dict[str, Node | None] = {}
        # The texts in sets and tables, and where each other one is first used.
        self.stated_texts: set[str] = set()
        self.used_texts: dict[str, Span] = {}
        self.warnings: list[Diagnostic] = []

    @abstractmethod
    def expression(self, node: Node, scope: Scope) -> Node:
        """The node, with its names resolved and its gadgets expanded."""

    @abstractmethod
    def loop(self, loop: Loop, scope: Scope) -> tuple[Loop, Scope]:
        """The resolved clauses, and the scope inside them."""

    def reference(self, declared: Declared, indices: Sequence[Node], span: Span) -> Node:
        for index, kind in zip(indices, declared.index_kinds, strict=True):
            self.kinds.expect(index, kind, f"this index of `{declared.name}` is")
        return declared.kind(span, declared.name, (*declared.outer(span), *indices))

    def lazily(
        self, argument: Node, scope: Scope, used: Callable[[], object] = lambda: None
    ) -> Substitute:
        """An argument that is resolved where it is used."""
        # By the loops around the use, with the nodes that it stands for.
        resolved: dict[Loop, tuple[Node, int]] = {}

        def make(span: Span, use: Scope) -> Node:
            used()
            if use.loop in resolved:
                self.count_expansion(span, resolved[use.loop][1])
            else:
                before = self.expanded_nodes
                node = self.expression(argument, scope.seen_from(use))
                resolved[use.loop] = node, self.expanded_nodes - before
            return resolved[use.loop][0]

        return Substitute(make)

    def count_expansion(self, span: Span, nodes: int = 1) -> None:
        self.expanded_nodes += nodes
        self.limits.check("terms", self.expanded_nodes, "expanding these gadgets", span)

    def each(self, nodes: tuple[Node, ...], scope: Scope) -> tuple[Node, ...]:
        """Resolve each node, and report the errors of all of them."""
        resolved: list[Node] = []
        found: dict[str, Diagnostic] = {}
        for node in nodes:
            try:
                resolved.append(self.expression(node, scope))
            except LimitError:
                raise
            except IlpcError as failure:
                for diagnostic in failure.diagnostics:
                    found.setdefault(diagnostic.message, diagnostic)
                if len(found) > 5:
                    break
        if len(resolved) < len(nodes):
            raise IlpcError(*found.values())
        return tuple(resolved)

    def meaning(self, name: str, span: Span, scope: Scope) -> Meaning:
        meaning = scope.names.get(name)
        if isinstance(meaning, Broken) or (meaning is None and not self.every_name_known):
            raise AlreadyReported
        if meaning is not None:
            return meaning
        span = span._replace(end=span.start + len(name)) if span.text.startswith(name) else span
        if name in self.declared_later:
            fix = f"it is declared on line {self.declared_later[name].line}; use only earlier names"
            raise error(f"`{name}` is used before it has a value", span, fix)
        raise error(f"unknown name `{name}`", span, suggestion(name, scope, self.functions))


def without_variables(node: Node, what: str, fix: str | None = None) -> Node:
    if node.has_variables:
        variable = next(part for part in node.walk() if isinstance(part, Variable))
        message = f"{what} must be constant, but `{variable.name}` is a variable"
        raise error(message, variable.span, fix)
    return node
