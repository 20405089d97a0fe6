"""The state of the resolver, and the steps that expressions and gadget calls share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence

from ilpc.dsl.base.errors import AlreadyReported, Diagnostic, IlpcError, LimitError, error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.source import Span
from ilpc.dsl.resolving.functions import Signature, callable_beside
from ilpc.dsl.resolving.kinds import Kinds
from ilpc.dsl.resolving.scope import Broken, Declared, Meaning, Scope, Substitute
from ilpc.dsl.resolving.suggestions import hint_for_unknown_name
from ilpc.dsl.tree.syntax import Index, Loop, Node, Variable


class Resolver(ABC):
    """What is known while a spec is resolved: its functions, names, kinds and warnings."""

    def __init__(
        self, limits: Limits, offered: Mapping[str, Signature], gadgets: Collection[str]
    ) -> None:
        """Start with no names. The spec may call the `offered` operators and its own `gadgets`."""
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
        # The texts in sets and tables, and where each other text is first used.
        self.stated_texts: set[str] = set()
        self.used_texts: dict[str, Span] = {}
        self.warnings: list[Diagnostic] = []

    @abstractmethod
    def expression(self, node: Node, scope: Scope) -> Node:
        """Resolve the names in `node`, and expand its gadgets."""

    @abstractmethod
    def loop(self, loop: Loop, scope: Scope) -> tuple[Loop, Scope]:
        """Resolve a loop's clauses, and return them with the scope inside the loop."""

    def reference(self, declared: Declared, indices: Sequence[Node], span: Span) -> Node:
        """The node that refers to a declared name at the resolved `indices`, such as `x[i, j]`.

        It is an error if an index is text where a number is declared, or the reverse.
        """
        for index, kind in zip(indices, declared.index_kinds, strict=True):
            self.kinds.expect(index, kind, f"this index of `{declared.name}` is")
        outer = [Index(span, index) for index in declared.outer_indices]
        return declared.kind(span, declared.name, (*outer, *indices))

    def lazy_argument(
        self, argument: Node, scope: Scope, on_use: Callable[[], object] = lambda: None
    ) -> Substitute:
        """Wrap a gadget's `argument` so that it is resolved only where the gadget's body uses it.

        Its names are looked up in the caller's `scope`. `on_use` is called at each use.
        """
        # For the loops around each use: the resolved argument, and how many nodes it expanded to.
        resolved: dict[Loop, tuple[Node, int]] = {}

        def make(span: Span, use: Scope) -> Node:
            """Resolve a gadget's argument for one use in the gadget's body, whose scope is `use`.

            The names are the caller's, and the enclosing loops are those of `use`. The result is
            cached for each nest of loops.
            """
            on_use()
            if use.loop in resolved:
                self.count_expansion(span, resolved[use.loop][1])
            else:
                before = self.expanded_nodes
                node = self.expression(argument, scope.seen_from(use))
                resolved[use.loop] = node, self.expanded_nodes - before
            return resolved[use.loop][0]

        return Substitute(make)

    def count_expansion(self, span: Span, nodes: int = 1) -> None:
        """Count nodes that come from expanding gadgets, and raise past the limit on terms."""
        self.expanded_nodes += nodes
        self.limits.check("terms", self.expanded_nodes, "expanding these gadgets", span)

    def resolve_all(self, nodes: tuple[Node, ...], scope: Scope) -> tuple[Node, ...]:
        """Resolve each node. If some fail, raise one error with the messages of all of them."""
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

    def is_of_the_source(self, name: str, scope: Scope) -> bool:
        """Whether `name` stands for a variable of the source problem.

        In an `encode` line, every name does that is no constant, set, index or gadget here.
        """
        if self.kinds.assumed is None:
            return False
        meaning = scope.names.get(name)
        return meaning is None or (isinstance(meaning, Declared) and meaning.kind is Variable)

    def meaning(self, name: str, span: Span, scope: Scope) -> Meaning:
        """Look up `name` in `scope`. An unknown name is an error, with a hint."""
        meaning = scope.names.get(name)
        if isinstance(meaning, Broken) or (meaning is None and not self.every_name_known):
            raise AlreadyReported
        if meaning is not None:
            return meaning
        span = span._replace(end=span.start + len(name)) if span.text.startswith(name) else span
        if name in self.declared_later:
            fix = f"it is declared on line {self.declared_later[name].line}; use only earlier names"
            raise error(f"`{name}` is used before it has a value", span, fix)
        fix = hint_for_unknown_name(name, scope, self.functions)
        raise error(f"unknown name `{name}`", span, fix)


def require_constant(node: Node, what: str, fix: str | None = None) -> Node:
    """Return `node`, or raise an error that `what` must be constant if it holds a variable."""
    if node.has_variables:
        variable = next(part for part in node.walk() if isinstance(part, Variable))
        message = f"{what} must be constant, but `{variable.name}` is a variable"
        raise error(message, variable.span, fix)
    return node
