"""Binds the arguments of a gadget's call to its parameters."""

from collections import ChainMap
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from ilpc.dsl.base.errors import counted, error
from ilpc.dsl.resolving.arrays import bind_array
from ilpc.dsl.resolving.resolver import Resolver
from ilpc.dsl.resolving.scope import Meaning, Scope
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.statements import Gadget
from ilpc.dsl.tree.syntax import Node


@contextmanager
def gadget_scope(
    resolver: Resolver, gadget: Gadget, call: sx.UnresolvedCall, scope: Scope
) -> Iterator[Scope]:
    """A context that gives the scope inside `gadget`, with its parameters bound for `call`.

    An argument is resolved where it is used. One that is never used is resolved at the end, for its
    errors.
    """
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
        if formal.indices:
            names |= bind_array(resolver, formal, argument, scope)
        else:
            unused[formal.name] = argument
            on_use = partial(unused.pop, formal.name, None)
            names[formal.name] = resolver.lazy_argument(argument, scope, on_use)
    yield Scope(ChainMap(names, resolver.globals), scope.loop, span, (*scope.calls, gadget.name))
    resolver.resolve_all(tuple(unused.values()), scope)
