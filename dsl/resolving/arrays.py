"""Reads the argument of a gadget as an array: a declared one, a list, a set, or any loop."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ilpc.dsl.base.errors import counted, error
from ilpc.dsl.base.source import Span
from ilpc.dsl.resolving.flatten import PLACE, flattened, is_a_box
from ilpc.dsl.resolving.resolver import Resolver, without_variables
from ilpc.dsl.resolving.scope import ArrayArgument, Declared, Meaning, Scope, Substitute, fixed
from ilpc.dsl.resolving.set_forms import member_at
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.statements import Formal
from ilpc.dsl.tree.syntax import Loop, Node


def bind_array(
    resolver: Resolver, formal: Formal, argument: Node, scope: Scope
) -> dict[str, Meaning]:
    """The array, and the names of its ends or its sets of indices."""
    span, count = scope.place(argument.span), len(formal.indices)
    array = _as_an_array(resolver, argument, scope, count)
    if array is None or len(array.domains) != count:
        fix = "pass an array, a list such as `[a, b]`, or `[x[i] for i in 1..n]`"
        wanted = "an array" + f" with {counted(count, 'index', 'indices')}" * (count > 1)
        raise error(f"the gadget takes {wanted} here", span, fix if count == 1 else None)
    names: dict[str, Meaning] = {}
    for place, own in enumerate(formal.indices):
        if len(own) == 1:
            names[own[0]] = array.domains[place]
            continue
        if not isinstance(array.domains[place].make(span, scope), sx.Interval):
            array = _numbered(resolver, array, place)
        for side, name in enumerate(own):
            names[name] = Substitute(partial(_end, array.domains[place], side))
    return names | {formal.name: array}


def _as_an_array(
    resolver: Resolver, argument: Node, scope: Scope, count: int
) -> ArrayArgument | None:
    if type(argument) is sx.Generator:
        return _of_a_loop(resolver, argument, scope, count)
    if isinstance(argument, sx.Items):
        return _of_a_list(resolver, argument, scope, count)
    if isinstance(argument, sx.Name) and not argument.indices:
        meaning = resolver.meaning(argument.name, scope.place(argument.span), scope)
        if isinstance(meaning, ArrayArgument):
            return meaning
        if isinstance(meaning, Declared) and meaning.dimensions:
            return _declared(resolver, meaning, scope.place(argument.span), count)
    rows = resolver.lazily(argument, scope)
    is_a_set = count == 2 and isinstance(rows.make(argument.span, scope), sx.SETS)
    return _of_tuples(resolver, rows, argument.span, scope) if is_a_set else None


def _declared(resolver: Resolver, array: Declared, span: Span, count: int) -> ArrayArgument | None:
    def element(at: Sequence[Node], use: Span, _: Scope) -> Node:
        return resolver.reference(array, [part for each in at for part in sx.parts_of(each)], use)

    declared = ArrayArgument(element, (), is_checked=True)
    return _over(resolver, declared, array.dimensions, span, count)


def _over(
    resolver: Resolver, array: ArrayArgument, loop: Loop, span: Span, count: int
) -> ArrayArgument | None:
    """The array with its sets of indices. Several clauses are one index, numbered from 1."""
    clauses = sx.binders(loop)
    if _is_a_product(loop) and len(loop) == count:
        return replace(array, domains=tuple(fixed(sx.domain_of(clause)) for clause in clauses))
    if count > 1:
        return None
    whole = replace(array, domains=(fixed(_steps(resolver, loop, span)),))
    return whole if len(clauses) == 1 else _numbered(resolver, whole, 0)


def _of_a_loop(
    resolver: Resolver, generator: sx.Generator, scope: Scope, count: int
) -> ArrayArgument | None:
    written, span = sx.binders(generator.loop), generator.span
    if count == 1 and is_a_box(generator.loop):
        return _of_a_box(resolver, generator, scope)
    loop, _ = resolver.loop(generator.loop, scope)
    widths = [len(clause.indices) for clause in sx.binders(loop)]

    def element(at: Sequence[Node], _: Span, use: Scope) -> Node:
        inside, parts = scope.seen_from(use), iter(p for each in at for p in sx.parts_of(each))
        for clause, width in zip(written, widths, strict=True):
            inside = inside.binding(clause.indices, [next(parts) for _ in range(width)])
        return resolver.expression(generator.body, inside)

    return _over(resolver, ArrayArgument(element, ()), loop, scope.place(span), count)


def _of_a_box(resolver: Resolver, generator: sx.Generator, scope: Scope) -> ArrayArgument:
    """Arithmetic finds each index, so the ends of the ranges may stay symbols."""
    ranges = [clause for clause in generator.loop if isinstance(clause, sx.Range)]
    low, high, indices = flattened(ranges, generator.span)

    def element(at: Sequence[Node], _: Span, use: Scope) -> Node:
        inside = place = scope.seen_from(use).with_name(PLACE, fixed(at[0]))
        for name, index in indices.items():
            inside = inside.with_name(name, fixed(resolver.expression(index, place)))
        return resolver.expression(generator.body, inside)

    steps = resolver.lazily(sx.Interval(generator.span, (low, high)), scope)
    is_numbered = len(ranges) > 1
    return ArrayArgument(element, (steps,), list_span=generator.span if is_numbered else None)


def _of_a_list(
    resolver: Resolver, items: sx.Items, scope: Scope, count: int
) -> ArrayArgument | None:
    level: list[Node] = [items]
    domains = []
    for _ in range(count):
        lengths = {len(row.children()) if isinstance(row, sx.Items) else 0 for row in level}
        if len(lengths) > 1 or 0 in lengths:
            return None
        domains.append(fixed(_one_to(sx.Number(items.span, *lengths))))
        level = [item for row in level for item in row.children()]

    def chosen(row: Node, at: Sequence[Node], use: Scope) -> Node:
        if not at:
            return resolver.expression(row, scope.seen_from(use))
        choices = [chosen(item, at[1:], use) for item in row.children()]
        resolver.kinds.alike(choices, "another item is")
        return _by_halves(at[0], choices, 1)

    return ArrayArgument(
        lambda at, _, use: chosen(items, at, use), tuple(domains), list_span=items.span
    )


def _by_halves(index: Node, choices: Sequence[Node], first: int) -> Node:
    if len(choices) == 1:
        return choices[0]
    span, half = index.span, len(choices) // 2
    is_early = sx.Compare(span, (index, sx.Number(span, first + half)), ("<",))
    early = _by_halves(index, choices[:half], first)
    return sx.If(span, is_early, early, _by_halves(index, choices[half:], first + half))


def _of_tuples(
    resolver: Resolver, rows: Substitute, span: Span, scope: Scope
) -> ArrayArgument | None:
    """A set of tuples is a matrix, with a row for each member."""
    members = rows.make(span, scope)
    parts = resolver.kinds.parts(members)
    if parts is None:
        raise error("this set is empty, so its width is not known", span, "declare it with `of`")
    if len(set(parts)) > 1:
        raise error("these tuples mix numbers and text", span, "write `(a, b) in Set` instead")

    def element(at: Sequence[Node], use: Span, _: Scope) -> Node:
        fix = "pass a declared table in place of the set"
        row, column = (without_variables(index, "the place in a set", fix) for index in at)
        return sx.OfSet(use, (members, row, column), "member")

    sizes = sx.OfSet(span, (members,), "size"), sx.Number(span, len(parts))
    return ArrayArgument(element, tuple(fixed(_one_to(size)) for size in sizes))


def _numbered(resolver: Resolver, array: ArrayArgument, place: int) -> ArrayArgument:
    """With the members of one set of indices numbered from 1."""
    domain = array.domains[place]

    def size(span: Span, use: Scope) -> Node:
        return sx.OfSet(span, (domain.make(span, use),), "size")

    def element(at: Sequence[Node], span: Span, use: Scope) -> Node:
        if at[place].has_variables:
            return by_each_number(at, span, use)
        member = member_at(resolver.kinds, domain.make(span, use), at[place], span)
        return array.element([*at[:place], member, *at[place + 1 :]], span, use)

    def by_each_number(at: Sequence[Node], span: Span, use: Scope) -> Node:
        clause = sx.Range(span, use.fresh_index("k"), sx.Number(span, 1), size(span, use))
        number = sx.Index(span, clause.index)
        value = element([*at[:place], number, *at[place + 1 :]], span, use.inside(clause))
        is_chosen = sx.Compare(span, (at[place], number), ("=",))
        term = sx.Multiply(span, (is_chosen, resolver.kinds.number(value)))
        return sx.Fold(span, term, (clause,), "sum")

    numbers = Substitute(lambda span, use: _one_to(size(span, use)))
    return ArrayArgument(element, (*array.domains[:place], numbers, *array.domains[place + 1 :]))


def _is_a_product(loop: Loop) -> bool:
    own = set(sx.index_names(loop))
    return len(sx.binders(loop)) == len(loop) and not any(own & sx.free_indices(c) for c in loop)


def _steps(resolver: Resolver, loop: Loop, span: Span) -> Node:
    """The set of a loop's steps."""
    named = zip(sx.index_names(loop), resolver.kinds.of_a_loop(loop), strict=True)
    return sx.Comprehension(span, sx.as_one(span, [sx.Index(span, *n) for n in named]), loop)


def _one_to(last: Node) -> Node:
    return sx.Interval(last.span, (sx.Number(last.span, 1), last))


def _end(domain: Substitute, side: int, span: Span, use: Scope) -> Node:
    return domain.make(span, use).children()[side]
