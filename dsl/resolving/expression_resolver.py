"""Resolves the names in expressions, and checks their use."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace

from ilpc.dsl.base.errors import counted, error, warning
from ilpc.dsl.base.files import is_in_the_library
from ilpc.dsl.base.source import Span
from ilpc.dsl.resolving.functions import FOLDS, OF_SETS
from ilpc.dsl.resolving.gadget_calls import gadget_scope
from ilpc.dsl.resolving.resolver import Resolver, require_constant
from ilpc.dsl.resolving.scope import ArrayArgument, Declared, Scope, Substitute
from ilpc.dsl.resolving.set_forms import expand_tuple_comparison, function_of_sets, is_ascending
from ilpc.dsl.resolving.tables import Tables
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.printing import show
from ilpc.dsl.tree.statements import Gadget, Quantified
from ilpc.dsl.tree.syntax import Loop, Node

_SHALLOW = 12
_JOINED_BY = {"forall": "and", "exists": "or"}


class ExpressionResolver(Resolver):
    """Resolves expressions, formulas and loops. Its subclass resolves whole statements."""

    @abstractmethod
    def block_as_formula(self, gadget: Gadget, inside: Scope, span: Span) -> Node:
        """The formula that says that all the constraints in the gadget's block hold."""

    def constant(self, node: Node, scope: Scope, what: str) -> Node:
        """Resolve `node` as a number that holds no variable. `what` names it in the error."""
        return require_constant(self.kinds.expect_number(self.expression(node, scope)), what)

    def formula(self, node: Node, scope: Scope) -> Node:
        """Resolve `node`, and raise an error if it cannot be true or false."""
        return self._check_formula(self.expression(node, scope))

    def quantified(self, statement: Quantified, scope: Scope) -> tuple[Span, Node, Loop]:
        """Resolve the names in a statement of the form `formula for …`, such as a constraint.

        Returns its span, its formula, and its loop with the loops of `scope` put in front.
        """
        _, inside = self.loop(statement.loop, scope)
        formula = self.formula(statement.formula, inside)
        return scope.place(statement.span), formula, inside.loop

    def members(self, node: Node, scope: Scope) -> Node:
        """Resolve `node` as a set, and raise an error if it is none."""
        return Tables(self, scope).members(node)

    def loop(self, loop: Loop, scope: Scope) -> tuple[Loop, Scope]:
        """Resolve the names in a loop's clauses, and return them with the scope inside the loop.

        An index that is bound twice, or a `where` that uses a variable, is an error.
        """
        outer = len(scope.loop)
        named: set[str] = set()
        for clause in loop:
            if isinstance(clause, sx.Binder):
                for index in clause.indices:
                    if index in named and index != "#":
                        message = f"the index `{index}` is used twice in one loop"
                        raise error(message, scope.place(clause.span))
                    named.add(index)
                scope = self._bind_indices(clause, scope)
            else:
                fix = "write `condition -> constraint`, or in a sum `(condition)*term`"
                scope = scope.inside(require_constant(self.formula(clause, scope), "`where`", fix))
            self.limits.check("nesting", len(scope.loop), "this loop", scope.loop[-1].span)
        return scope.loop[outer:], scope

    def _bind_indices(self, clause: sx.Binder, scope: Scope) -> Scope:
        """Resolve the clause `indices in set`, and return the scope inside it."""
        span, pattern = scope.place(clause.span), clause.indices
        if isinstance(clause, sx.Range):
            ends = (self.constant(end, scope, "a range") for end in clause.children())
            members: Node = sx.Interval(span, tuple(ends))
        else:
            members = self.members(clause.members, scope)
        kinds = self.kinds.parts(members) or (None,) * len(pattern)
        if len(pattern) not in (1, len(kinds)):
            message = f"a member of this set has {counted(len(kinds), 'part')}, not {len(pattern)}"
            raise error(message, span)
        for name in pattern:
            is_hiding = isinstance(scope.names.get(name), Substitute)
            if is_hiding and len(pattern) > 1 and not scope.call:
                message = f"this `{name}` is a new index, which hides the `{name}` outside"
                fix = f"to pick the tuples with that `{name}`, call it `{name}_` and add "
                self.warnings.append(warning(message, span, fix + f"`where {name}_ = {name}`"))
        indices: list[str] = []
        for place in range(len(kinds)):
            is_part = len(pattern) < len(kinds) and pattern != ("#",)
            wanted = f"{pattern[0]}_{place + 1}" if is_part else pattern[place % len(pattern)]
            indices.append(scope.fresh_index(wanted, indices))
        parts = [sx.Index(span, *each) for each in zip(indices, kinds, strict=True)]
        return scope.binding(pattern, parts).inside(sx.over(span, tuple(indices), members))

    def expression(self, node: Node, scope: Scope) -> Node:
        """Resolve the names in `node` and expand its gadgets, within the limits on size."""
        span = scope.place(node.span)
        if scope.call:
            self.count_expansion(span)
        resolved = self._resolve_by_type(node, span, scope)
        if resolved.depth > self.limits.nesting:
            self.limits.check("nesting", resolved.depth, "this expression", span)
        return resolved

    def _resolve_by_type(self, node: Node, span: Span, scope: Scope) -> Node:
        """Resolve the names in an expression, by dispatching on the class of `node`.

        `span` is the place in the source that the result gets.
        """
        match node:
            case sx.Number():
                return sx.Number(span, node.value) if scope.call else node
            case sx.Name():
                return self._resolve_name(node, span, scope)
            case sx.UnresolvedCall():
                return self._resolve_call(node, span, scope)
            case sx.Word():
                self.used_texts.setdefault(node.text, span)
                return sx.Quoted(span, self.kinds.text(node.text))
            case sx.Members():
                return self.members(node, scope)
            case sx.Comprehension():
                loop, inside = self.loop(node.loop, scope)
                body = require_constant(self.expression(node.body, inside), "a member")
                return sx.Comprehension(span, self.kinds.expect_a_member(body, None), loop)
            case sx.Generator():
                raise error("a `for` belongs in sum, prod, min, max, forall or exists", span)
            case sx.Keyed() | sx.Blank():
                raise error("this is a table, where a number is needed", span)
        return self._rebuild_checked(node, span, self.resolve_all(node.children(), scope))

    def _rebuild_checked(self, node: Node, span: Span, parts: tuple[Node, ...]) -> Node:
        """A copy of the operator `node` with the resolved operands `parts`, which are type-checked.

        For example, it is an error if an operand of `not` is no formula.
        """
        kinds = self.kinds
        match node:
            case sx.Compare():
                return self._check_comparison(sx.Compare(span, parts, node.operators), node.depth)
            case sx.Not():
                return sx.Not(span, self._check_formula(parts[0]))
            case sx.Logic():
                return sx.Logic(span, tuple(map(self._check_formula, parts)), node.operator)
            case sx.If():
                kinds.expect_same_kind(parts[1:], "the other branch is")
                return sx.If(span, self._check_formula(parts[0]), *parts[1:])
            case sx.Belongs():
                kinds.expect_a_member(parts[0], kinds.parts(parts[1]))
                return sx.Belongs(span, parts)
            case sx.Tuple():
                return sx.Tuple(span, sx.all_parts(parts))
            case sx.Items():
                return sx.Items(span, parts)
        for part in parts:
            kinds.expect_number(part)
        match node:
            case sx.Reciprocal():
                fix = "write `div` to divide by a variable, rounding down"
                return sx.Reciprocal(span, require_constant(parts[0], "the right of `/`", fix))
            case sx.Negate():
                return sx.Negate(span, parts[0])
            case sx.Power():
                if parts[1].has_variables:
                    require_constant(parts[0], "the base under a variable exponent")
                return sx.Power(span, *parts)
            case sx.Apply():
                return sx.Apply(span, parts, node.function)
            case sx.Interval():
                return sx.Interval(span, tuple(require_constant(p, "a range") for p in parts))
        assert isinstance(node, sx.Compound)
        return type(node)(span, parts)

    def _check_comparison(self, chain: sx.Compare, written_depth: int) -> Node:
        """Return a resolved comparison, or raise an error if it compares text with a number.

        A comparison of tuples is rewritten as comparisons of their components. A chain such as `a <
        b < c` is checked against the limit on terms if `written_depth`, its depth as written, is
        large.
        """
        if any(isinstance(side, sx.Tuple) for side in chain.operands):
            return expand_tuple_comparison(self.kinds, chain)
        self.kinds.expect_same_kind(chain.operands, "it is compared with")
        if len(chain.operands) > 2 and written_depth > _SHALLOW:
            what = "this nest of chained comparisons"
            self.limits.check("terms", _size_with_links(chain), what, chain.span)
        return chain

    def _resolve_name(self, node: sx.Name, span: Span, scope: Scope) -> Node:
        """Resolve a name with any subscripts: an index, a gadget's argument or a declared name."""
        if self.is_of_the_source(node.name, scope):
            return sx.Variable(span, node.name, sx.all_parts(self.resolve_all(node.indices, scope)))
        meaning = self.meaning(node.name, span, scope)
        if isinstance(meaning, Gadget):
            raise error(f"`{node.name}` is a gadget", span, f"call it: `{node.name}(…)`")
        if isinstance(meaning, Substitute) and not node.indices:
            return _with_span(meaning.make(span, scope), span)
        indices = sx.all_parts(self.resolve_all(node.indices, scope))
        if isinstance(meaning, ArrayArgument):
            return self._argument_element(node, meaning, indices, span, scope)
        if not isinstance(meaning, Declared):
            fix = f"a gadget's parameter that is an array is `{node.name}[first..last]`"
            message = f"`{node.name}` takes no index, not {len(indices)}"
            raise error(message, span, fix if scope.call else None)
        expect_indices(node.name, len(meaning.index_kinds), len(indices), span)
        if meaning.kind is sx.SetName:
            for index in indices:
                require_constant(index, "the index of a set")
        return self.reference(meaning, indices, span)

    def _argument_element(
        self, node: sx.Name, array: ArrayArgument, indices: Sequence[Node], span: Span, scope: Scope
    ) -> Node:
        """The element at resolved `indices` of an array that was passed to a gadget."""
        domains = [domain.make(span, scope) for domain in array.domains]
        kinds = [self.kinds.parts(domain) or (None,) for domain in domains]
        expect_indices(node.name, sum(map(len, kinds)), len(indices), span)
        parts = iter(indices)
        at = [sx.as_one(span, [next(parts) for _ in own]) for own in kinds]
        for member, own in zip(at, kinds, strict=True):
            self.kinds.expect_a_member(member, own)
        if array.list_span:
            self._warn_of_list_order(array.list_span, indices, scope)
        value = _with_span(array.element(at, span, scope), span)
        if not array.is_checked:
            self.has_made_elements = True
            for member, domain in zip(at, domains, strict=True):
                value = sx.Element(span, (value, member, domain), node.name)
        return value

    def _warn_of_list_order(self, written: Span, indices: Sequence[Node], scope: Scope) -> None:
        """Warn if a gadget's list argument is indexed by a loop over a set that does not ascend.

        The list, at `written`, has the indices 1, 2, …. Elsewhere a list follows its set's order,
        so its writer probably meant that here too.
        """
        names = {index.name for index in indices if isinstance(index, sx.Index)}
        for clause in scope.loop:
            is_read = isinstance(clause, sx.Among) and names.intersection(clause.indices)
            if is_read and not is_ascending(clause.children()[0], self.sets):
                members = show(clause.children()[0])[:40]
                message = f"this list has the indices 1, 2, …, whatever the order of `{members}`"
                fix = f"to follow that order, declare a table over `{members}` and pass its name"
                self.warnings.append(warning(message, written, fix))

    def _resolve_call(self, node: sx.UnresolvedCall, span: Span, scope: Scope) -> Node:
        """Resolve a call of a function, or expand a call of a gadget inside an expression."""
        name, arguments = node.name, node.operands
        # No gadget of the user's changes what one of the library's says.
        functions = self.built_in if is_in_the_library(node.span.source) else self.functions
        if name not in functions:
            gadget = self.meaning(name, span, scope)
            if not isinstance(gadget, Gadget):
                fix = f"write `{name}[…]` for an element, or `{name}*(…)` to multiply"
                raise error(f"`{name}` is not a function", span, fix)
            with gadget_scope(self, gadget, node, scope) as inside:
                if gadget.value is None:
                    return self.block_as_formula(gadget, inside, span)
                return self.expression(gadget.value, inside)
        checked = self._check_formula if name in _JOINED_BY else self.kinds.expect_number
        if name in FOLDS and len(arguments) == 1 and type(arguments[0]) is sx.Generator:
            loop, inside = self.loop(arguments[0].loop, scope)
            return sx.Fold(span, checked(self.expression(arguments[0].body, inside)), loop, name)
        count, takes_variables, instead = functions[name]
        if not arguments or count not in (None, len(arguments)):
            words = {None: "at least one argument", 1: "one argument"}
            wanted = words.get(count, f"{count} arguments")
            raise error(f"`{name}` takes {wanted}, not {len(arguments)}", span)
        if name == "union":
            return self.members(sx.Members(node.span, arguments), scope)
        operands = self.resolve_all(arguments, scope)
        if not takes_variables:
            for operand in operands:
                require_constant(operand, f"the argument of `{name}`", instead)
        if name in OF_SETS:
            return function_of_sets(self.kinds, name, operands, span)
        operands = tuple(map(checked, operands))
        if name in _JOINED_BY:
            return sx.joined(span, operands, _JOINED_BY[name])
        if name in ("sum", "prod"):
            return (sx.Add if name == "sum" else sx.Multiply)(span, operands)
        return sx.Apply(span, operands, name)

    def _check_formula(self, node: Node) -> Node:
        """Return the resolved `node`, or raise an error if it is no formula.

        A name or a number passes. Whether it is 0 or 1 is checked later, when its bounds are known.
        """
        if isinstance(node, sx.Element):
            self._check_formula(node.operands[0])
        elif isinstance(node, sx.If):
            self._check_formula(node.then)
            self._check_formula(node.otherwise)
        elif isinstance(node, sx.Reference | sx.Number | sx.Index):
            self.kinds.expect_number(node)
            if self.kinds.assumed:
                self.kinds.assumed.formulas.add(node)
        elif not sx.is_formula(node):
            self.kinds.expect_number(node)
            fix = "compare it with something, as in `… >= 1`"
            if node.span.text.startswith(("-", "−")):
                fix += "; to go on from the line before, end that line with the `-`"
            raise error("this is a number, where a formula is needed", node.span, fix)
        return node


def expect_indices(name: str, wanted: int, found: int, span: Span) -> None:
    """Raise an error if `name` is used with another number of indices than it takes."""
    if found != wanted:
        is_whole = wanted == 1 and not found
        fix = f"name an element, as in `sum({name}[i] for i in …)`" if is_whole else None
        takes = counted(wanted, "index", "indices") if wanted else "no index"
        raise error(f"`{name}` takes {takes}, not {found}", span, fix)


def _size_with_links(node: Node) -> int:
    """The number of nodes in a tree, where the `b` of `a < b < c` counts twice."""
    sizes = list(map(_size_with_links, node.children()))
    return 1 + sum(sizes) + (sum(sizes[1:-1]) if isinstance(node, sx.Compare) else 0)


def _with_span(argument: Node, use: Span) -> Node:
    """A gadget's argument with the span of its `use`, so that errors show the use and the call."""
    return argument if argument.span is use else replace(argument, span=use)
