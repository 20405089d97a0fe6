"""What is known while a spec is resolved. Expressions and gadget calls both work on it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

from ilpc.dsl.base.errors import AlreadyReported, Diagnostic, IlpcError, LimitError, error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.source import Span
from ilpc.dsl.resolving.functions import Signature
from ilpc.dsl.resolving.scope import Broken, Meaning, Scope
from ilpc.dsl.resolving.suggestions import suggestion
from ilpc.dsl.tree.syntax import Node


class Resolver(ABC):
    def __init__(self, limits: Limits, functions: Mapping[str, Signature]) -> None:
        self.limits = limits
        self.functions = functions
        self.globals: dict[str, Meaning] = {}
        self.declared_later: dict[str, Span] = {}
        self.every_name_known = True
        self.expanded_nodes = 0
        self.has_made_elements = False

    @abstractmethod
    def expression(self, node: Node, scope: Scope) -> Node:
        """The node, with its names resolved and its gadgets expanded."""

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
