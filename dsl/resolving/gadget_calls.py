"""Binds the arguments of a gadget's call to its parameters."""

from collections import ChainMap
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ilpc.dsl.base.errors import counted, error
from ilpc.dsl.base.source import Span
from ilpc.dsl.resolving.flatten import PLACE, flattened, is_a_box
from ilpc.dsl.resolving.resolver import Resolver
from ilpc.dsl.resolving.scope import ArrayArgument, Declared, Meaning, Scope, Substitute
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.statements import Formal, Gadget
from ilpc.dsl.tree.syntax import Loop, Node


@contextmanager
def called(resolver: Resolver, gadget: Gadget, call: sx.Call, scope: Scope) -> Iterator[Scope]:
    """The scope inside a gadget. An argument is resolved where it is used."""
    span = scope.place(call.span)
    if gadget.name in scope.calls:
        raise error(f"the gadget `{gadget.name}` calls itself", span, "use a `for` loop")
    resolver.limits.check("nesting", len(scope.calls) + 1, "this call", span)
    if len(call.operands) != len(gadget.formals):
        wanted = counted(len(gadget.formals), "argument")
        raise error(f"`{gadget.name}` takes {wanted}, not {len(call.operands)}", span)
    names: dict[str, Meaning] = {}
    unused: dict[str, Node] = {}
    for formal, argument in zip(gadget.formals, call.operands, strict=True):
        if formal.ends:
            names |= _bind_array(resolver, formal, argument, scope)
        else:
            unused[formal.name] = argument
            used = _forgetting(unused, formal.name)
            names[formal.name] = _argument(resolver, argument, scope, used)
    yield Scope(ChainMap(names, resolver.globals), scope.loop, span, (*scope.calls, gadget.name))
    resolver.each(tuple(unused.values()), scope)


def _argument(
    resolver: Resolver,
    argument: Node,
    scope: Scope,
    used: Callable[[], object] = lambda: None,
) -> Substitute:
    # By the loops around the use, with the nodes that it stands for.
    resolved: dict[Loop, tuple[Node, int]] = {}

    def make(span: Span, use: Scope) -> Node:
        used()
        if use.loop in resolved:
            resolver.count_expansion(span, resolved[use.loop][1])
        else:
            before = resolver.expanded_nodes
            node = resolver.expression(argument, scope.seen_from(use))
            resolved[use.loop] = node, resolver.expanded_nodes - before
        return resolved[use.loop][0]

    return Substitute(make)


def _bind_array(
    resolver: Resolver, formal: Formal, argument: Node, scope: Scope
) -> dict[str, Meaning]:
    assert formal.ends
    first, last = formal.ends
    span = scope.place(argument.span)
    match argument:
        case sx.Generator(body=body, loop=loop) if is_a_box(loop):
            low, high, indices = flattened(sx.binders(loop), argument.span)

            def element(at: Node, use: Scope) -> Node:
                place = scope.seen_from(use).with_name(PLACE, _fixed(at))
                inside = place
                for name, index in indices.items():
                    inside = inside.with_name(name, _fixed(resolver.expression(index, place)))
                return resolver.expression(body, inside)

            ends = (_argument(resolver, low, scope), _argument(resolver, high, scope))
            return {formal.name: ArrayArgument(element, *ends), first: ends[0], last: ends[1]}
        case sx.Name(name=name, indices=()):
            array = resolver.meaning(name, span, scope)
            if isinstance(array, ArrayArgument):
                return {formal.name: array, first: array.first, last: array.last}
            if isinstance(array, Declared) and len(array.dimensions) == 1:
                (only,) = sx.binders(array.dimensions)
                return {formal.name: array, first: _fixed(only.low), last: _fixed(only.high)}
    fix = "pass an array with one index, or last `a[i, j] for i in 1..m, j in 1..n`"
    notes = ["its ranges cannot depend on one another, and it has no `where`"]
    raise error("the gadget takes an array here", span, fix, notes)


def _fixed(node: Node) -> Substitute:
    return Substitute(lambda _, __: node)


def _forgetting(unused: dict[str, Node], name: str) -> Callable[[], object]:
    return lambda: unused.pop(name, None)
