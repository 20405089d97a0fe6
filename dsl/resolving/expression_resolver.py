"""Resolves the names in expressions, and checks their use."""

from dataclasses import replace

from ilpc.dsl.base.errors import counted, error
from ilpc.dsl.base.source import Span
from ilpc.dsl.resolving.functions import FOLDS
from ilpc.dsl.resolving.gadget_calls import called
from ilpc.dsl.resolving.resolver import Resolver
from ilpc.dsl.resolving.scope import ArrayArgument, Declared, Scope, Substitute
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.statements import Gadget
from ilpc.dsl.tree.syntax import Loop, Node

_SHALLOW = 12


class ExpressionResolver(Resolver):
    def constant(self, node: Node, scope: Scope, what: str) -> Node:
        return _without_variables(self.expression(node, scope), what)

    def formula(self, node: Node, scope: Scope) -> Node:
        return _as_formula(self.expression(node, scope))

    def loop(self, loop: Loop, scope: Scope) -> tuple[Loop, Scope]:
        """The resolved clauses, and the scope inside them."""
        outer = len(scope.loop)
        named: set[str] = set()
        for clause in loop:
            if isinstance(clause, sx.Range):
                span = scope.place(clause.span)
                if clause.index in named:
                    raise error(f"the index `{clause.index}` is used twice in one loop", span)
                named |= {clause.index} - {"#"}
                index = scope.fresh_index(clause.index)
                low = self.constant(clause.low, scope, "a range")
                high = self.constant(clause.high, scope, "a range")
                scope = scope.with_name(clause.index, _index(index))
                resolved: Node = sx.Range(span, index, low, high)
            else:
                fix = "to make a constraint depend on variables, write `condition -> constraint`"
                resolved = _without_variables(self.formula(clause, scope), "`where`", fix)
            scope = replace(scope, loop=(*scope.loop, resolved))
            self.limits.check("nesting", len(scope.loop), "this loop", resolved.span)
        return scope.loop[outer:], scope

    def expression(self, node: Node, scope: Scope) -> Node:
        span = scope.place(node.span)
        if scope.call:
            self.count_expansion(span)
        resolved = self._resolved(node, span, scope)
        if resolved.depth > self.limits.nesting:
            self.limits.check("nesting", resolved.depth, "this expression", span)
        return resolved

    def _resolved(self, node: Node, span: Span, scope: Scope) -> Node:
        match node:
            case sx.Number():
                return sx.Number(span, node.value) if scope.call else node
            case sx.Name():
                return self._name(node, span, scope)
            case sx.Call():
                return self._call(node, span, scope)
            case sx.Generator():
                raise error("a `for` belongs in sum, prod, min or max", span)
        parts = self.each(node.children(), scope)
        match node:
            case sx.Reciprocal():
                fix = "write `div` to divide by a variable, rounding down"
                return sx.Reciprocal(span, _without_variables(parts[0], "the right of `/`", fix))
            case sx.Not():
                return sx.Not(span, _as_formula(parts[0]))
            case sx.Negate():
                return sx.Negate(span, parts[0])
            case sx.Power():
                if parts[1].has_variables:
                    _without_variables(parts[0], "the base under a variable exponent")
                return sx.Power(span, *parts)
            case sx.If():
                return sx.If(span, _as_formula(parts[0]), *parts[1:])
            case sx.Logic():
                return sx.Logic(span, tuple(map(_as_formula, parts)), node.operator)
            case sx.Compare():
                if len(parts) > 2 and node.depth > _SHALLOW:
                    size = _size_with_links(sx.Compare(span, parts, node.operators))
                    self.limits.check("terms", size, "this nest of chained comparisons", span)
                return sx.Compare(span, parts, node.operators)
            case sx.Apply():
                return sx.Apply(span, parts, node.function)
        assert isinstance(node, sx.Compound)
        return type(node)(span, parts)

    def _name(self, node: sx.Name, span: Span, scope: Scope) -> Node:
        meaning = self.meaning(node.name, span, scope)
        if isinstance(meaning, Gadget):
            raise error(f"`{node.name}` is a gadget", span, f"call it: `{node.name}(…)`")
        if isinstance(meaning, Declared):
            wanted = len(sx.binders(meaning.dimensions))
        else:
            wanted = int(isinstance(meaning, ArrayArgument))
        if len(node.indices) != wanted:
            fix = None
            if wanted == 1 and not node.indices:
                fix = f"name an element, as in `sum({node.name}[i] for i in …)`"
            elif isinstance(meaning, Substitute) and scope.call:
                fix = f"a gadget's parameter that is an array is `{node.name}[first..last]`"
            takes = counted(wanted, "index", "indices") if wanted else "no index"
            raise error(f"`{node.name}` takes {takes}, not {len(node.indices)}", span, fix)
        indices = self.each(node.indices, scope)
        if isinstance(meaning, Substitute):
            return _placed(meaning.make(span, scope), span)
        if isinstance(meaning, ArrayArgument):
            self.has_made_elements = True
            ends = meaning.first.make(span, scope), meaning.last.make(span, scope)
            value = _placed(meaning.element(indices[0], scope), span)
            return sx.Element(span, (value, indices[0], *ends), node.name)
        assert isinstance(meaning, Declared)
        if meaning.kind is sx.Variable:
            for index in indices:
                fix = f"to pick one, write `sum((i = k)*{node.name}[k] for k in …)`"
                _without_variables(index, "the index of a variable", fix)
        return meaning.kind(span, meaning.name, meaning.outer(span) + indices)

    def _call(self, node: sx.Call, span: Span, scope: Scope) -> Node:
        name, arguments = node.name, node.operands
        if name not in self.functions:
            gadget = self.meaning(name, span, scope)
            if not isinstance(gadget, Gadget):
                fix = f"write `{name}[…]` for an element, or `{name}*(…)` to multiply"
                raise error(f"`{name}` is not a function", span, fix)
            if gadget.value is None:
                raise error(f"the gadget `{name}` is a block, so its call is a statement", span)
            with called(self, gadget, node, scope) as inside:
                return self.expression(gadget.value, inside)
        if name in FOLDS and len(arguments) == 1 and isinstance(arguments[0], sx.Generator):
            loop, inside = self.loop(arguments[0].loop, scope)
            return sx.Fold(span, self.expression(arguments[0].body, inside), loop, name)
        count, takes_variables, instead = self.functions[name]
        if not arguments or count not in (None, len(arguments)):
            words = {None: "at least one argument", 1: "one argument"}
            wanted = words.get(count, f"{count} arguments")
            raise error(f"`{name}` takes {wanted}, not {len(arguments)}", span)
        operands = self.each(arguments, scope)
        for operand in () if takes_variables else operands:
            _without_variables(operand, f"the argument of `{name}`", instead)
        if name in ("sum", "prod"):
            return (sx.Add if name == "sum" else sx.Multiply)(span, operands)
        return sx.Apply(span, operands, name)


def _size_with_links(node: Node) -> int:
    """The number of nodes, where the middle of a chain counts twice: it is in two comparisons."""
    sizes = list(map(_size_with_links, node.children()))
    return 1 + sum(sizes) + (sum(sizes[1:-1]) if isinstance(node, sx.Compare) else 0)


def _placed(argument: Node, use: Span) -> Node:
    """An error in an argument then shows its use in the gadget, and the call."""
    return argument if argument.span is use else replace(argument, span=use)


def _index(name: str) -> Substitute:
    return Substitute(lambda span, _: sx.Index(span, name))


def _without_variables(node: Node, what: str, fix: str | None = None) -> Node:
    if node.has_variables:
        variable = next(part for part in node.walk() if isinstance(part, sx.Variable))
        message = f"{what} must be constant, but `{variable.name}` is a variable"
        raise error(message, variable.span, fix)
    return node


def _as_formula(node: Node) -> Node:
    """Whether a name is 0 or 1 is checked later, when its bounds are known."""
    if isinstance(node, sx.Element):
        _as_formula(node.operands[0])
    elif isinstance(node, sx.If):
        _as_formula(node.then)
        _as_formula(node.otherwise)
    elif not sx.is_formula(node) and not isinstance(node, sx.Reference | sx.Number | sx.Index):
        fix = "compare it with something, as in `… >= 1`"
        if node.span.text.startswith(("-", "−")):
            fix += "; to go on from the line before, end that line with the `-`"
        raise error("this is a number, where a formula is needed", node.span, fix)
    return node
