"""Resolves the lines of a `pack` block."""

from dataclasses import replace

from ilpc.dsl.base.errors import error
from ilpc.dsl.resolving.expression_resolver import ExpressionResolver
from ilpc.dsl.resolving.resolver import require_constant
from ilpc.dsl.resolving.scope import Declared, Scope
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node


def resolve_line(resolver: ExpressionResolver, line: st.Statement, scope: Scope) -> st.Statement:
    """Resolve one `total`, `guess`, `each`, `decode` or `sample` line of a `pack` block."""
    match line:
        case st.Total():
            total = st.Total(*resolver.quantified(line, scope))
            for part in total.formula.walk():
                if isinstance(part, sx.Variable) and resolver.kinds.kind_of(part):
                    raise error(f"`{part.name}` is text, which has no total", part.span)
            return total
        case st.Guess():
            loop, inside = resolver.loop(line.loop, scope)
            ends = (line.low, line.high)
            low, high = (end and resolver.constant(end, inside, "a bound") for end in ends)
            helpers = (sx.Name(line.span, "helpers"),)
            if line.variables == helpers and not loop and "helpers" not in scope.names:
                return st.Guess(line.span, (), low, high, loop)
            variables = _resolve_variables(resolver, line.variables, inside)
            return st.Guess(line.span, variables, low, high, loop)
        case st.Each():
            times = resolver.constant(line.times, scope, "a count")
            return st.Each(line.span, _resolve_variables(resolver, line.variables, scope), times)
        case st.Decode():
            return _resolve_decode(resolver, line, scope)
        case st.Sample():
            for name in line.names:
                meaning = resolver.meaning(name.name, name.span, scope)
                if name.indices or not isinstance(meaning, Declared) or meaning.kind is sx.Variable:
                    raise error("`sample` takes whole parameters and sets", name.span)
            among = require_constant(resolver.members(line.among, scope), "a set")
            return replace(line, among=among)
        case st.Unreadable():
            return line
    message = "a line of a `pack` block starts with `total`, `guess` or `each`"
    raise error(f"{message}, or else with `decode` or `sample`", line.span)


def _resolve_decode(resolver: ExpressionResolver, line: st.Decode, scope: Scope) -> st.Decode:
    """Resolve the names in a `decode` line of a `pack` block.

    The `where` clauses that use variables are taken out of its loop, and joined by `and` into a
    condition on the bin's solution.
    """
    conditions = []
    for clause in line.loop:
        condition = None if isinstance(clause, sx.Binder) else resolver.formula(clause, scope)
        if condition and condition.has_variables:
            conditions.append(condition)
        else:
            _, scope = resolver.loop((clause,), scope)
    indices = sx.all_parts(resolver.resolve_all(line.indices, scope))
    value = resolver.expression(line.value, scope)
    texts = tuple(bool(resolver.kinds.kind_of(node)) for node in (*indices, value))
    condition = sx.joined(line.span, conditions, "and") if conditions else None
    return st.Decode(line.span, line.name, indices, value, scope.loop, condition, texts)


def _resolve_variables(
    resolver: ExpressionResolver, nodes: tuple[Node, ...], scope: Scope
) -> tuple[Node, ...]:
    """Resolve the variables that a `guess` or `each` line lists: elements, or whole arrays."""
    resolved: list[Node] = []
    for node in nodes:
        assert isinstance(node, sx.Name)
        meaning = resolver.meaning(node.name, node.span, scope)
        if not isinstance(meaning, Declared) or meaning.kind is not sx.Variable:
            raise error(f"`{node.name}` is not a variable", node.span)
        if any(index.has_variables for index in resolver.resolve_all(node.indices, scope)):
            raise error("a line of a `pack` block names variables by constant indices", node.span)
        whole = sx.Variable(node.span, meaning.name)
        resolved.append(resolver.expression(node, scope) if node.indices else whole)
    return tuple(resolved)
