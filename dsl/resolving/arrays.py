"""Reads the argument of a gadget as an array: a declared one, a list, a set, or any loop."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.source import Span
from ilpc.dsl.resolving.flatten import PLACE, flatten_ranges, is_a_box
from ilpc.dsl.resolving.resolver import Resolver, require_constant
from ilpc.dsl.resolving.scope import ArrayArgument, Declared, Meaning, Scope, Substitute, fixed_node
from ilpc.dsl.resolving.set_forms import member_at
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.statements import Formal
from ilpc.dsl.tree.syntax import Loop, Node


def bind_array(
    resolver: Resolver, formal: Formal, argument: Node, scope: Scope
) -> dict[str, Meaning]:
    """Bind a gadget's array parameter to a call's argument, and return the names that it defines.

    For `x[a..b]` those are the array `x` and the ends `a` and `b`. For `x[S]` they are `x` and `S`.
    """
    span, count = scope.place(argument.span), len(formal.indices)
    array = _argument_as_array(resolver, argument, scope, count)
    if array is None or len(array.domains) != count:
        fix = "pass an array, a list such as `[a, b]`, or `[x[i] for i in 1..n]`"
        wanted = f"an array with {count:,} indices" if count > 1 else "an array"
        raise error(f"the gadget takes {wanted} here", span, fix if count == 1 else None)
    names: dict[str, Meaning] = {}
    for place, own in enumerate(formal.indices):
        if len(own) == 1:
            names[own[0]] = array.domains[place]
            continue
        if not isinstance(array.domains[place].make(span, scope), sx.Interval):
            array = _numbered_from_one(resolver, array, place)
        for side, name in enumerate(own):
            names[name] = Substitute(partial(_range_end, array.domains[place], side))
    return names | {formal.name: array}


def _argument_as_array(
    resolver: Resolver, argument: Node, scope: Scope, count: int
) -> ArrayArgument | None:
    """Read a call's argument as an array that should have `count` indices. None if it cannot be."""
    if type(argument) is sx.Generator:
        return _array_of_loop(resolver, argument, scope, count)
    if isinstance(argument, sx.Items):
        return _array_of_list(resolver, argument, scope, count)
    if isinstance(argument, sx.Name) and not argument.indices:
        if resolver.is_of_the_source(argument.name, scope):
            message = f"`{argument.name}` is the source's here, so its indices are not known"
            fix = f"pass its elements, as in `[{argument.name}[k] for k in 1..n]`"
            raise error(message, scope.place(argument.span), fix)
        meaning = resolver.meaning(argument.name, scope.place(argument.span), scope)
        if isinstance(meaning, ArrayArgument):
            return meaning
        if isinstance(meaning, Declared) and meaning.dimensions:
            return _array_of_declared(resolver, meaning, scope.place(argument.span), count)
    rows = resolver.lazy_argument(argument, scope)
    if count != 2 or not isinstance(rows.make(argument.span, scope), sx.SETS):
        return None
    return _array_of_tuples(resolver, rows.make(argument.span, scope), argument.span)


def _array_of_declared(
    resolver: Resolver, array: Declared, span: Span, count: int
) -> ArrayArgument | None:
    """Wrap a declared array, which is passed to a gadget by name, as an array with `count` indices.

    If one index is wanted, an array with several is flattened. None if its indices do not fit
    `count`.
    """

    def element(at: Sequence[Node], use: Span, _: Scope) -> Node:
        """The reference to the declared array's element at the indices `at`."""
        return resolver.reference(array, sx.all_parts(at), use)

    declared = ArrayArgument(element, (), is_checked=True)
    return _with_domains(resolver, declared, array.dimensions, span, count)


def _with_domains(
    resolver: Resolver, array: ArrayArgument, loop: Loop, span: Span, count: int
) -> ArrayArgument | None:
    """A copy of the gadget argument `array` with `count` index sets, taken from `loop`.

    If one index is wanted and the loop has several, its iterations are numbered from 1. None if
    several are wanted and the loop is no Cartesian product of that many sets.
    """
    clauses = sx.binders(loop)
    if _is_a_product(loop) and len(loop) == count:
        return replace(array, domains=tuple(fixed_node(sx.domain_of(clause)) for clause in clauses))
    if count > 1:
        return None
    whole = replace(array, domains=(fixed_node(_set_of_steps(resolver, loop, span)),))
    return whole if len(clauses) == 1 else _numbered_from_one(resolver, whole, 0)


def _array_of_loop(
    resolver: Resolver, generator: sx.Generator, scope: Scope, count: int
) -> ArrayArgument | None:
    """Wrap a gadget's argument `[body for …]` as an array with `count` indices.

    None if several indices are wanted and the loop is no Cartesian product of that many sets.
    """
    written, span = sx.binders(generator.loop), generator.span
    if count == 1 and is_a_box(generator.loop):
        return _array_of_box(resolver, generator, scope)
    loop, _ = resolver.loop(generator.loop, scope)
    widths = [len(clause.indices) for clause in sx.binders(loop)]

    def element(at: Sequence[Node], _: Span, use: Scope) -> Node:
        """The element of `[body for …]` at the indices `at`: `body`, resolved with them."""
        inside, parts = scope.seen_from(use), iter(sx.all_parts(at))
        for clause, width in zip(written, widths, strict=True):
            inside = inside.binding(clause.indices, [next(parts) for _ in range(width)])
        return resolver.expression(generator.body, inside)

    return _with_domains(resolver, ArrayArgument(element, ()), loop, scope.place(span), count)


def _array_of_box(resolver: Resolver, generator: sx.Generator, scope: Scope) -> ArrayArgument:
    """The argument `[body for i in a..b, j in c..d]` as an array with one index.

    Each of `i` and `j` is computed from that index, so the ends of the ranges may stay symbols.
    """
    ranges = [clause for clause in generator.loop if isinstance(clause, sx.Range)]
    low, high, indices = flatten_ranges(ranges, generator.span)

    def element(at: Sequence[Node], _: Span, use: Scope) -> Node:
        """The element number `at[0]` of the array `[body for i in a..b, j in c..d]`.

        It is `body`, resolved with `i` and `j` computed from that number.
        """
        place = scope.seen_from(use).binding([PLACE], at[:1])
        values = [resolver.expression(index, place) for index in indices.values()]
        return resolver.expression(generator.body, place.binding(list(indices), values))

    steps = resolver.lazy_argument(sx.Interval(generator.span, (low, high)), scope)
    return ArrayArgument(element, (steps,), list_span=generator.span if len(ranges) > 1 else None)


def _array_of_list(
    resolver: Resolver, items: sx.Items, scope: Scope, count: int
) -> ArrayArgument | None:
    """A list such as `[a, b]`, nested `count` deep, as an array from 1. None if it is ragged."""
    level: list[Node] = [items]
    domains = []
    for _ in range(count):
        lengths = {len(row.children()) if isinstance(row, sx.Items) else 0 for row in level}
        if len(lengths) > 1 or 0 in lengths:
            return None
        domains.append(fixed_node(sx.interval(1, lengths.pop(), items.span)))
        level = [item for row in level for item in row.children()]

    def item_at(row: Node, at: Sequence[Node], span: Span, use: Scope) -> Node:
        """An expression for the item of the nested list `row` at the indices `at`."""
        if not at:
            return resolver.expression(row, scope.seen_from(use))
        choices = [item_at(item, at[1:], span, use) for item in row.children()]
        resolver.kinds.expect_same_kind(choices, "another item is")
        return _if_tree(at[0], choices, 1)

    return ArrayArgument(partial(item_at, items), tuple(domains), list_span=items.span)


def _if_tree(index: Node, choices: Sequence[Node], first: int) -> Node:
    """A balanced tree of `if`s that picks `choices[index - first]`."""
    if len(choices) == 1:
        return choices[0]
    span, half = index.span, len(choices) // 2
    is_early = sx.Compare(span, (index, sx.Number(span, first + half)), ("<",))
    early = _if_tree(index, choices[:half], first)
    return sx.If(span, is_early, early, _if_tree(index, choices[half:], first + half))


def _array_of_tuples(resolver: Resolver, members: Node, span: Span) -> ArrayArgument:
    """A set of tuples as a matrix, with a row for each member and a column for each part."""
    parts = resolver.kinds.parts(members)
    if parts is None:
        raise error("this set is empty, so its width is not known", span, "declare it with `of`")
    if len(set(parts)) > 1:
        raise error("these tuples mix numbers and text", span, "write `(a, b) in Set` instead")

    def element(at: Sequence[Node], use: Span, _: Scope) -> Node:
        """The node for part `at[1]` of member `at[0]` of the set. Both must be constant."""
        fix = "pass a declared table in place of the set"
        row, column = (require_constant(index, "the place in a set", fix) for index in at)
        return sx.OfSet(use, (members, row, column), "member")

    sizes = sx.OfSet(span, (members,), "size"), sx.Number(span, len(parts))
    return ArrayArgument(element, tuple(fixed_node(_one_to(size)) for size in sizes))


def _numbered_from_one(resolver: Resolver, array: ArrayArgument, place: int) -> ArrayArgument:
    """`array` with its set of indices at `place` replaced by 1..n, in the order of that set."""
    domain = array.domains[place]

    def size(span: Span, use: Scope) -> Node:
        """The expression `size(S)`, for the array's index set S that is being replaced by 1..n."""
        return sx.OfSet(span, (domain.make(span, use),), "size")

    def element(at: Sequence[Node], span: Span, use: Scope) -> Node:
        """The element at `at` of an array whose index set at `place` was renumbered as 1..n.

        The number k in `at[place]` is mapped back to the k-th member of the original set.
        """
        if at[place].has_variables:
            return element_at_variable(at, span, use)
        member = member_at(resolver.kinds, domain.make(span, use), at[place], span)
        return array.element([*at[:place], member, *at[place + 1 :]], span, use)

    def element_at_variable(at: Sequence[Node], span: Span, use: Scope) -> Node:
        """The element at a variable index: the sum of `(index = k) * element k` over all k."""
        clause = sx.Range(span, use.fresh_index("k"), sx.Number(span, 1), size(span, use))
        number = sx.Index(span, clause.index)
        value = element([*at[:place], number, *at[place + 1 :]], span, use.inside(clause))
        is_chosen = sx.Compare(span, (at[place], number), ("=",))
        term = sx.Multiply(span, (is_chosen, resolver.kinds.expect_number(value)))
        return sx.Fold(span, term, (clause,), "sum")

    numbers = Substitute(lambda span, use: _one_to(size(span, use)))
    return ArrayArgument(element, (*array.domains[:place], numbers, *array.domains[place + 1 :]))


def _is_a_product(loop: Loop) -> bool:
    """Whether `loop` is a Cartesian product: no `where`, and no set that uses another index."""
    own = set(sx.index_names(loop))
    return len(sx.binders(loop)) == len(loop) and not any(own & sx.free_indices(c) for c in loop)


def _set_of_steps(resolver: Resolver, loop: Loop, span: Span) -> Node:
    """The set of the tuples of indices that `loop` runs through."""
    named = zip(sx.index_names(loop), resolver.kinds.of_a_loop(loop), strict=True)
    return sx.Comprehension(span, sx.as_one(span, [sx.Index(span, *n) for n in named]), loop)


def _one_to(last: Node) -> Node:
    """The node for the range `1..last`."""
    return sx.Interval(last.span, (sx.Number(last.span, 1), last))


def _range_end(domain: Substitute, side: int, span: Span, use: Scope) -> Node:
    """The low end (`side` 0) or the high end (`side` 1) of the range `domain`."""
    return domain.make(span, use).children()[side]
