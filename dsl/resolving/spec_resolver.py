"""Turns parsed statements into a `Spec`: declares names, expands gadget calls, labels rows."""

from collections import ChainMap, Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from ilpc.dsl.base.errors import MOST_ERRORS, Diagnostic, IlpcError, LimitError, did_you_mean, error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import tick
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.resolving.expression_resolver import ExpressionResolver
from ilpc.dsl.resolving.functions import RESERVED, Signature, callable_beside
from ilpc.dsl.resolving.gadget_calls import called
from ilpc.dsl.resolving.scope import Broken, Declared, Scope
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node

_DECLARING = (st.Declaration, st.Assertion, st.Gadget, st.Unreadable)


def resolve(
    source: Source,
    statements: list[st.Statement],
    errors: list[Diagnostic],
    values: Mapping[str, Node],
    limits: Limits,
    functions: Mapping[str, Signature],
) -> st.Spec:
    """`values` replace the defaults of parameters, and `errors` are those found so far."""
    gadgets = {statement.name for statement in statements if isinstance(statement, st.Gadget)}
    expressions = ExpressionResolver(limits, callable_beside(gadgets, functions))
    resolver = _SpecResolver(values, expressions, errors)
    scope = Scope(ChainMap(expressions.globals))
    expressions.declared_later = {
        statement.name: statement.span
        for statement in statements
        if isinstance(statement, st.Declaration | st.Gadget)
    }
    resolver.block(statements, scope, prefix="")
    spec = st.Spec(
        source,
        tuple(resolver.declarations),
        tuple(resolver.constraints),
        resolver.objective,
        tuple(resolver.claims),
        resolver.pack,
        resolver.tex,
        tuple(resolver.errors),
    )
    return _with_array_uses_apart(spec) if expressions.has_made_elements else spec


def _with_array_uses_apart(spec: st.Spec) -> st.Spec:
    def plain(statement: st.StatementT) -> st.StatementT:
        return st.mapped(statement, sx.without_elements)

    def has_elements(statement: st.Statement) -> bool:
        nodes = (*getattr(statement, "loop", ()), *st.expressions(statement))
        return any(isinstance(part, sx.Element) for node in nodes for part in node.walk())

    lines = (spec.objective, spec.pack, *(spec.pack.body if spec.pack else ()))
    every = (*spec.declarations, *spec.constraints, *spec.claims, *filter(None, lines))
    return replace(
        spec,
        declarations=tuple(map(plain, spec.declarations)),
        constraints=tuple(map(plain, spec.constraints)),
        objective=spec.objective and plain(spec.objective),
        claims=tuple(map(plain, spec.claims)),
        pack=spec.pack and plain(spec.pack),
        array_uses=tuple(filter(has_elements, every)),
    )


class _SpecResolver:
    def __init__(
        self, values: Mapping[str, Node], expressions: ExpressionResolver, errors: list[Diagnostic]
    ):
        self.values = values
        self.expressions = expressions
        self.errors = list(errors)
        self.declarations: list[st.Declaration | st.Assertion] = []
        self.constraints: list[st.Constraint] = []
        self.claims: list[st.Claim | st.CountClaim] = []
        self.objective: st.Objective | None = None
        self.pack: st.Pack | None = None
        self.tex: dict[str, st.Tex] = {}
        self.labels: Counter[str] = Counter()

    def block(self, statements: Iterable[st.Statement], scope: Scope, prefix: str) -> None:
        """Declarations come first, so that a constraint may stand above them."""
        count = 0
        for statement in sorted(statements, key=lambda item: not isinstance(item, _DECLARING)):
            tick()
            if isinstance(statement, st.ClaimOrConstraint):
                statement = _as_meant(statement, scope)
            with self._reporting(statement, scope):
                if isinstance(statement, st.Constraint):
                    count += 1
                    label = statement.label or (str(count) if prefix else f"#{count}")
                    self._constraint(statement, scope, prefix + label)
                elif isinstance(statement, _DECLARING):
                    self._declare(statement, scope, prefix)
                elif isinstance(statement, st.Claim):
                    self.claims.append(st.Claim(*self._quantified(statement, scope)))
                elif scope.call:
                    raise error("this cannot stand in a gadget", scope.place(statement.span))
                else:
                    self._top_level(statement, scope)

    @contextmanager
    def _reporting(self, statement: st.Statement, scope: Scope) -> Iterator[None]:
        if not scope.call:
            self.expressions.expanded_nodes = 0
        try:
            yield
        except IlpcError as failure:
            if isinstance(failure, LimitError) and scope.call:
                raise
            self.errors += failure.diagnostics
            if isinstance(statement, st.Declaration | st.Gadget):
                scope.names.maps[0].setdefault(statement.name, Broken())
            if len(self.errors) >= MOST_ERRORS:
                # No more would be shown, and each suggestion searches every name.
                self.expressions.every_name_known = False

    def _quantified(self, statement: st.Quantified, scope: Scope) -> tuple[Span, Node, sx.Loop]:
        _, inside = self.expressions.loop(statement.loop, scope)
        formula = self.expressions.formula(statement.formula, inside)
        return scope.place(statement.span), formula, inside.loop

    def _declare(self, statement: st.Statement, scope: Scope, prefix: str) -> None:
        span = scope.place(statement.span)
        match statement:
            case st.Unreadable(names=names):
                self.expressions.every_name_known &= "import" not in names
                for name in names - scope.names.keys():
                    scope.names[name] = Broken()
            case st.Parameter() | st.Gadget() if scope.call:
                raise error("this cannot stand in a gadget", span, "move it to the top level")
            case st.Gadget():
                _check_gadget(statement)
                scope.define(statement.name, statement, span)
            case st.Assertion():
                _, formula, loop = self._quantified(statement, scope)
                if formula.has_variables:
                    fix = "a constraint needs no keyword; `claim` states what `check` should prove"
                    raise error("`assert` is for parameters, not variables", span, fix)
                self.declarations.append(st.Assertion(span, formula, loop, statement.message))
            case st.Declaration():
                dimensions, inside = self.expressions.loop(statement.loop, scope)
                name = prefix + statement.name
                resolved = self._with_values(statement, inside)
                kind = sx.Variable if isinstance(statement, st.Variables) else sx.Constant
                outer = tuple(clause.index for clause in sx.binders(scope.loop))
                scope.define(statement.name, Declared(kind, name, outer, dimensions), span)
                self.declarations.append(replace(resolved, span=span, name=name, loop=inside.loop))

    def _with_values(self, statement: st.Declaration, scope: Scope) -> st.Declaration:
        if isinstance(statement, st.Variables):
            low, high = self._optional((statement.low, statement.high), scope, "a bound")
            return replace(statement, low=low, high=high)
        if isinstance(statement, st.Let):
            return replace(
                statement, value=self.expressions.constant(statement.value, scope, "`let`")
            )
        assert isinstance(statement, st.Parameter)
        given = self.values.get(statement.name)
        (value,) = self._optional((given or statement.value,), scope, "a parameter")
        return replace(statement, value=value, given=given is not None)

    def _optional(
        self, nodes: tuple[Node | None, ...], scope: Scope, what: str
    ) -> list[Node | None]:
        return [node and self.expressions.constant(node, scope, what) for node in nodes]

    def _constraint(self, statement: st.Constraint, scope: Scope, label: str) -> None:
        self.labels[label] += 1
        if self.labels[label] > 1:
            label += f"~{self.labels[label]}"
        call = statement.formula
        gadget = scope.names.get(call.name) if isinstance(call, sx.Call) else None
        if isinstance(call, sx.Call) and isinstance(gadget, st.Gadget) and gadget.value is None:
            _, outside = self.expressions.loop(statement.loop, scope)
            if label.startswith("#"):
                label = gadget.name + label
            with called(self.expressions, gadget, call, outside) as inside:
                self.expressions.count_expansion(inside.place(gadget.span))
                self.block(gadget.body, inside, f"{label}.")
        else:
            resolved = self._quantified(statement, scope)
            self.constraints.append(st.Constraint(*resolved, label, statement.starred))

    def _top_level(self, statement: st.Statement, scope: Scope) -> None:
        match statement:
            case st.Objective():
                expression = self.expressions.expression(statement.expression, scope)
                _only_one("objective", self.objective, statement)
                self.objective = replace(statement, expression=expression)
            case st.CountClaim():
                count = self.expressions.constant(statement.count, scope, "a count")
                self.claims.append(replace(statement, count=count))
            case st.Tex():
                if statement.name not in scope.names:
                    fix = did_you_mean(statement.name, scope.names)
                    raise error(f"unknown name `{statement.name}`", statement.span, fix)
                self.tex[statement.name] = statement
            case st.Pack():
                _only_one("`pack` block", self.pack, statement)
                body = []
                for line in statement.body:
                    with self._reporting(line, scope):
                        body.append(self._pack_line(line, scope))
                bins = self.expressions.constant(statement.bins, scope, "the number of bins")
                self.pack = st.Pack(statement.span, bins, tuple(body))

    def _pack_line(self, line: st.Statement, scope: Scope) -> st.Statement:
        match line:
            case st.Total():
                return st.Total(*self._quantified(line, scope))
            case st.Guess(variables=(sx.Name(name="helpers"),), loop=()) if (
                "helpers" not in scope.names
            ):
                low, high = self._optional((line.low, line.high), scope, "a bound")
                return st.Guess(line.span, (), low, high, ())
            case st.Guess():
                loop, inside = self.expressions.loop(line.loop, scope)
                low, high = self._optional((line.low, line.high), inside, "a bound")
                return st.Guess(line.span, self._variables(line.variables, inside), low, high, loop)
            case st.Each():
                times = self.expressions.constant(line.times, scope, "a count")
                return st.Each(line.span, self._variables(line.variables, scope), times)
            case st.Unreadable():
                return line
        raise error("a line of a `pack` block starts with `total`, `guess` or `each`", line.span)

    def _variables(self, nodes: tuple[Node, ...], scope: Scope) -> tuple[Node, ...]:
        resolved: list[Node] = []
        for node in nodes:
            assert isinstance(node, sx.Name)
            meaning = self.expressions.meaning(node.name, node.span, scope)
            if not isinstance(meaning, Declared) or meaning.kind is not sx.Variable:
                raise error(f"`{node.name}` is not a variable", node.span)
            whole = sx.Variable(node.span, meaning.name)
            resolved.append(self.expressions.expression(node, scope) if node.indices else whole)
        return tuple(resolved)


def _as_meant(either: st.ClaimOrConstraint, scope: Scope) -> st.Statement:
    indices = [clause.index for clause in sx.binders(either.constraint.loop)]
    return either.constraint if "claim" in scope.names or "claim" in indices else either.claim


def _only_one(what: str, earlier: st.Statement | None, statement: st.Statement) -> None:
    if earlier:
        note = f"the first is at {earlier.span.place}"
        raise error(f"a spec has at most one {what}", statement.span, notes=[note])


def _check_gadget(gadget: st.Gadget) -> None:
    if gadget.name in RESERVED:
        raise error(f"`{gadget.name}` is a built-in function", gadget.span, "rename the gadget")
    names = Counter(
        name for formal in gadget.formals for name in (formal.name, *(formal.ends or ()))
    )
    for name, uses in names.items():
        if uses > 1:
            raise error(f"`{gadget.name}` has two parameters called `{name}`", gadget.span)
