"""Turns parsed statements into a `Spec`: declares names, expands gadget calls, labels rows."""

from collections import ChainMap, Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from ilpc.dsl.base.errors import MOST_ERRORS, Diagnostic, IlpcError, LimitError, did_you_mean, error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import tick
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.resolving.declared_values import DeclaredValues
from ilpc.dsl.resolving.expression_resolver import ExpressionResolver
from ilpc.dsl.resolving.functions import RESERVED, Signature
from ilpc.dsl.resolving.gadget_calls import gadget_scope
from ilpc.dsl.resolving.inferred import inferred
from ilpc.dsl.resolving.pack_lines import resolve_line
from ilpc.dsl.resolving.scope import Broken, Declared, Scope
from ilpc.dsl.resolving.sources import with_sources_first
from ilpc.dsl.resolving.suggestions import unknown_text_warnings
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node

_DECLARING = (st.Declaration, st.Assertion, st.Gadget, st.Unreadable)
_REFERENCES: dict[type, type[sx.Reference]] = {st.Variables: sx.Variable, st.Set: sx.SetName}


def resolve(
    source: Source,
    statements: list[st.Statement],
    errors: list[Diagnostic],
    values: Mapping[str, Node],
    limits: Limits,
    functions: Mapping[str, Signature],
) -> st.Spec:
    """Resolve parsed statements into a `Spec`, whose `errors` list the statements that fail.

    `errors` are those found so far, `values` replace the defaults of parameters, and `functions`
    are the operators that the spec may call.
    """
    statements = with_sources_first(statements)
    gadgets = {statement.name for statement in statements if isinstance(statement, st.Gadget)}
    resolver = _SpecResolver(limits, functions, gadgets)
    resolver.errors += errors
    resolver.values = DeclaredValues(resolver, values, inferred(statements, values), statements)
    named = (item for item in statements if isinstance(item, st.Declaration | st.Gadget))
    resolver.declared_later = {item.name: item.span for item in named}
    resolver.add_block(statements, Scope(ChainMap(resolver.globals)), prefix="")
    warnings = list(dict.fromkeys(resolver.warnings))
    # A set that has no value could hold any text.
    if all(resolver.sets.values()):
        warnings += unknown_text_warnings(resolver.used_texts, resolver.stated_texts)
    spec = st.Spec(
        source,
        tuple(resolver.declarations),
        tuple(resolver.constraints),
        resolver.objective,
        tuple(resolver.claims),
        resolver.pack,
        resolver.tex,
        tuple(resolver.errors),
        tuple(warnings),
        texts=tuple(resolver.kinds.texts.values()),
    )
    return _with_array_uses_apart(spec) if resolver.has_made_elements else spec


def _with_array_uses_apart(spec: st.Spec) -> st.Spec:
    """The spec with each `Element` node replaced by the value that it wraps.

    An `Element` records a gadget's use `x[k]` of an array argument, with its index and index set.
    The original statements that had any are kept in the spec's `array_uses`.
    """

    def plain(statement: st.StatementT) -> st.StatementT:
        """The statement with each `Element` node replaced by its value."""
        return st.mapped(statement, sx.without_elements)

    def has_elements(statement: st.Statement) -> bool:
        return any(isinstance(part, sx.Element) for part in st.every_node(statement))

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


class _SpecResolver(ExpressionResolver):
    """Resolves statements one by one, and collects the parts of a `Spec`."""

    values: DeclaredValues

    def __init__(
        self, limits: Limits, functions: Mapping[str, Signature], gadgets: set[str]
    ) -> None:
        """Start with no statements. The spec may call `functions` and its own `gadgets`."""
        super().__init__(limits, functions, gadgets)
        self.errors: list[Diagnostic] = []
        self.declarations: list[st.Declaration | st.Assertion] = []
        self.constraints: list[st.Constraint] = []
        self.claims: list[st.Claim | st.CountClaim] = []
        self.objective: st.Objective | None = None
        self.pack: st.Pack | None = None
        self.tex: dict[str, st.Tex] = {}
        self.labels: Counter[str] = Counter()

    def add_block(self, statements: Iterable[st.Statement], scope: Scope, prefix: str) -> None:
        """Resolve the statements of a file or of a gadget's body, and add them to the spec.

        `prefix` is put before the names and labels that they define. Declarations are taken first,
        so that a constraint may stand above them.
        """
        count = 0
        for statement in sorted(statements, key=lambda item: not isinstance(item, _DECLARING)):
            tick()
            statement = _disambiguated(statement, scope)
            with self._collecting_errors(statement, scope):
                if isinstance(statement, st.Constraint):
                    count += 1
                    label = statement.label or (str(count) if prefix else f"#{count}")
                    self._add_constraint(statement, scope, prefix + label)
                elif isinstance(statement, _DECLARING):
                    self._declare(statement, scope, prefix)
                elif isinstance(statement, st.Claim):
                    self.claims.append(st.Claim(*self.quantified(statement, scope)))
                elif scope.call:
                    raise error("this cannot stand in a gadget", scope.place(statement.span))
                else:
                    self._add_top_level(statement, scope)

    def block_as_formula(self, gadget: st.Gadget, inside: Scope, span: Span) -> Node:
        """Expand a gadget call inside an expression into the `and` of the gadget's constraints.

        `inside` is the scope with its parameters bound. A gadget that declares variables is an
        error.
        """
        for line in gadget.body:
            if isinstance(line, st.Variables):
                message = f"`{gadget.name}` has variables of its own, so it is not a formula"
                note = f"it declares `{line.name}` at {line.span.place}"
                raise error(message, span, "call it as a statement, on a line of its own", [note])
        self.labels[f"{gadget.name}#"] += 1
        prefix = f"{gadget.name}#f{self.labels[f'{gadget.name}#']}."
        formulas = []
        for line in sorted(gadget.body, key=lambda item: not isinstance(item, _DECLARING)):
            line = _disambiguated(line, inside)
            if isinstance(line, _DECLARING):
                self._declare(line, inside, prefix)
            elif isinstance(line, st.Constraint):
                loop, steps = self.loop(line.loop, inside)
                formula = self.formula(line.formula, steps)
                formulas.append(sx.Fold(span, formula, loop, "forall") if loop else formula)
            else:
                message = "this cannot stand in a gadget that is used as a formula"
                raise error(message, inside.place(line.span))
        return sx.joined(span, formulas, "and")

    @contextmanager
    def _collecting_errors(self, statement: st.Statement, scope: Scope) -> Iterator[None]:
        """A context that records the errors of one statement, so that the next can be resolved.

        A name whose declaration fails is marked `Broken`, so that its uses add no errors.
        """
        if not scope.call:
            self.expanded_nodes = 0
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
                self.every_name_known = False

    def _declare(self, statement: st.Statement, scope: Scope, prefix: str) -> None:
        """Resolve a declaration, an assertion or a gadget, and add any name of it to `scope`."""
        span = scope.place(statement.span)
        match statement:
            case st.Unreadable(names=names):
                self.every_name_known &= "import" not in names
                for name in names - scope.names.keys():
                    scope.names[name] = Broken()
            case st.Parameter() | st.Gadget() if scope.call:
                raise error("this cannot stand in a gadget", span, "move it to the top level")
            case st.Gadget():
                _check_gadget(statement)
                scope.define(statement.name, statement, span)
            case st.Assertion():
                _, formula, loop = self.quantified(statement, scope)
                if formula.has_variables:
                    fix = "a constraint needs no keyword; `claim` states what `check` should prove"
                    raise error("`assert` is for parameters, not variables", span, fix)
                self.declarations.append(st.Assertion(span, formula, loop, statement.message))
            case st.Declaration():
                self._declare_name(statement, scope, prefix + statement.name)

    def _declare_name(self, statement: st.Declaration, scope: Scope, name: str) -> None:
        """Resolve a `param`, `let`, `set` or `var`, and add it to the spec under `name`.

        A variable whose domain is a set also gets the constraint that it is in that set.
        """
        span = scope.place(statement.span)
        dimensions, inside = self.loop(statement.loop, scope)
        resolved, holds = self.values.resolve(statement, dimensions, inside)
        reference = _REFERENCES.get(type(statement), sx.Constant)
        outer, kinds = tuple(sx.index_names(scope.loop)), self.kinds.of_a_loop(dimensions)
        scope.define(statement.name, Declared(reference, name, outer, dimensions, kinds), span)
        self.kinds.names[name] = holds
        if isinstance(resolved, st.Set):
            self.sets[name] = resolved.value
        self.declarations.append(replace(resolved, span=span, name=name, loop=inside.loop))
        if isinstance(resolved, st.Variables) and resolved.values:
            indices = tuple(sx.Index(span, index) for index in sx.index_names(inside.loop))
            formula = sx.Belongs(span, (sx.Variable(span, name, indices), resolved.values))
            self.constraints.append(st.Constraint(span, formula, inside.loop, f"{name}#values"))

    def _add_constraint(self, statement: st.Constraint, scope: Scope, label: str) -> None:
        """Add a constraint under a unique label, or expand it if it calls a gadget's block."""
        self.labels[label] += 1
        if self.labels[label] > 1:
            label += f"~{self.labels[label]}"
        call = statement.formula
        gadget = scope.names.get(call.name) if isinstance(call, sx.UnresolvedCall) else None
        if isinstance(gadget, st.Gadget) and gadget.value is None:
            assert isinstance(call, sx.UnresolvedCall)
            _, outside = self.loop(statement.loop, scope)
            if label.startswith("#"):
                label = gadget.name + label
            with gadget_scope(self, gadget, call, outside) as inside:
                self.count_expansion(inside.place(gadget.span))
                self.add_block(gadget.body, inside, f"{label}.")
        else:
            resolved = self.quantified(statement, scope)
            self.constraints.append(st.Constraint(*resolved, label, statement.starred))

    def _add_top_level(self, statement: st.Statement, scope: Scope) -> None:
        """Resolve and add an objective, a claimed count, a `tex` line or a `pack` block."""
        match statement:
            case st.Objective():
                expression = self.kinds.expect_number(self.expression(statement.expression, scope))
                _refuse_second("objective", self.objective, statement)
                self.objective = replace(statement, expression=expression)
            case st.CountClaim():
                count = self.constant(statement.count, scope, "a count")
                self.claims.append(replace(statement, count=count))
            case st.Tex():
                if statement.name not in scope.names:
                    fix = did_you_mean(statement.name, scope.names)
                    raise error(f"unknown name `{statement.name}`", statement.span, fix)
                self.tex[statement.name] = statement
            case st.Pack():
                _refuse_second("`pack` block", self.pack, statement)
                body = []
                for line in statement.body:
                    with self._collecting_errors(line, scope):
                        body.append(resolve_line(self, statement, line, scope))
                bins = self.constant(statement.bins, scope, "the number of bins")
                named_bins, _ = self.loop(statement.named_bins, scope)
                self.pack = replace(statement, bins=bins, body=tuple(body), named_bins=named_bins)


def _disambiguated(either: st.Statement, scope: Scope) -> st.Statement:
    """Decide whether an ambiguous line that starts with `claim` is a claim or a constraint.

    Returns the constraint if `claim` is a name in scope or an index of the line, and otherwise the
    claim. Any other statement is returned as it is.
    """
    if not isinstance(either, st.ClaimOrConstraint):
        return either
    indices = sx.index_names(either.constraint.loop)
    return either.constraint if "claim" in scope.names or "claim" in indices else either.claim


def _refuse_second(what: str, earlier: st.Statement | None, statement: st.Statement) -> None:
    """Raise an error that a spec has at most one `what`, if there is an `earlier` one."""
    if earlier:
        note = f"the first is at {earlier.span.place}"
        raise error(f"a spec has at most one {what}", statement.span, notes=[note])


def _check_gadget(gadget: st.Gadget) -> None:
    """Raise an error if the gadget has a reserved name, or two parameters with one name."""
    if gadget.name in RESERVED:
        raise error(f"`{gadget.name}` is a built-in function", gadget.span, "rename the gadget")
    for name, uses in Counter(gadget.parameter_names).items():
        if uses > 1:
            raise error(f"`{gadget.name}` has two parameters called `{name}`", gadget.span)
