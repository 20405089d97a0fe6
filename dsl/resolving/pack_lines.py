"""Resolves the lines of a `pack` block."""

from dataclasses import replace

from ilpc.dsl.base.errors import IlpcError, error
from ilpc.dsl.resolving.expression_resolver import ExpressionResolver, expect_indices
from ilpc.dsl.resolving.kinds import Assumed
from ilpc.dsl.resolving.resolver import require_constant
from ilpc.dsl.resolving.scope import Declared, Scope
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node


def resolve_line(
    resolver: ExpressionResolver, block: st.Pack, line: st.Statement, scope: Scope
) -> st.Statement:
    """Resolve one line of a `pack` block, whose header is not resolved yet."""
    if isinstance(line, st.Encode | st.Decode) and not block.source:
        fix = 'name it in the first line, as in `pack n for "problem" {`'
        raise error(f"`{type(line).__name__.lower()}` needs a source problem", line.span, fix)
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
        case st.Encode():
            return _resolve_encode(resolver, block, line, scope)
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
    raise error(f"{message}, or else with `encode`, `decode` or `sample`", line.span)


def _resolve_encode(
    resolver: ExpressionResolver, block: st.Pack, line: st.Encode, scope: Scope
) -> st.Encode:
    """Resolve the names in an `encode` line of a `pack` block.

    The left side is a variable of this spec. The right side may read the bin's name and the
    source's variables, which are held against the source when that is read.
    """
    if not block.named_bins:
        fix = f"name it in the first line, as in `pack t in 1..{block.bins.span.text[:40]} for …`"
        raise error("`encode` needs a name for the bin", line.span, fix)
    name, span = line.target.name, line.target.span
    # Looked up outside the loops, since the bin may be called as a variable is.
    declared = resolver.meaning(name, span, scope)
    if not isinstance(declared, Declared) or declared.kind is not sx.Variable:
        raise error(f"`{name}` is not a variable", span)
    _, inside = resolver.loop(block.named_bins, scope)
    try:
        _, inside = resolver.loop(line.loop, inside)
        indices = sx.all_parts(resolver.resolve_all(line.target.indices, inside))
    except IlpcError as failure:
        note = "`encode` reads the source's variables only on the right of `=`, as in an `if` there"
        failure.diagnostics = tuple(replace(d, notes=(*d.notes, note)) for d in failure.diagnostics)
        raise
    if any(index.has_variables for index in indices):
        raise error("a line of a `pack` block names variables by constant indices", span)
    expect_indices(name, len(declared.index_kinds), len(indices), span)
    target = resolver.reference(declared, indices, span)
    assert isinstance(target, sx.Variable)
    kinds, kind = resolver.kinds, resolver.kinds.kind_of(target)
    kinds.assumed = assumed = Assumed({}, set())
    try:
        value = kinds.expect(resolver.expression(line.value, inside), kind, f"`{name}` is")
        reads = []
        for part in (part for part in value.walk() if isinstance(part, sx.Variable)):
            texts = tuple(map(kinds.kind_of, (*part.indices, part)))
            reads.append(st.SourceRead(part, texts, part in assumed.formulas))
    finally:
        kinds.assumed = None
    return st.Encode(line.span, target, value, inside.loop, tuple(reads))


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
