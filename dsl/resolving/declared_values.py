"""Resolves what a declaration says of its elements: their values, or their domain."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ilpc.dsl.base.errors import error
from ilpc.dsl.resolving.expression_resolver import ExpressionResolver
from ilpc.dsl.resolving.inferred import Inferred, has_text, parts_by_use
from ilpc.dsl.resolving.kinds import ElementKinds, Kind, Parts, merge_parts, part_count
from ilpc.dsl.resolving.resolver import require_constant
from ilpc.dsl.resolving.scope import Scope
from ilpc.dsl.resolving.tables import IndexKinds, Tables
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node

_Resolved = tuple[st.Declaration, ElementKinds]


class DeclaredValues(NamedTuple):
    """Resolves the value or the domain of each declaration.

    `given` has the values from outside, and `inferred` those that were read off tables.
    """

    resolver: ExpressionResolver
    given: Mapping[str, Node]
    inferred: Mapping[str, Inferred]
    statements: Sequence[st.Statement]

    def resolve(self, item: st.Declaration, dimensions: Loop, scope: Scope) -> _Resolved:
        """Resolve the names in the value of a `param`, `let` or `set`, or in the domain of a `var`.

        A given or inferred value replaces the default. Returns the new declaration, and whether
        what it holds is text or numbers. `dimensions` is its resolved loop, and `scope` is the
        scope inside that loop.
        """
        if isinstance(item, st.Variables):
            return self._resolve_variables(item, scope)
        assert isinstance(item, st.Valued)
        value, is_given, is_inferred = item.value, False, False
        if st.can_be_given(item) and not scope.call:
            if item.name in self.inferred:
                (value, is_given), is_inferred = self.inferred[item.name], True
            elif item.name in self.given:
                value, is_given = self.given[item.name], True
        kinds = [self.resolver.kinds.of_a_binder(clause) for clause in sx.binders(dimensions)]
        if isinstance(item, st.Set):
            item = replace(item, value=value, given=is_given, is_inferred=is_inferred)
            return self._resolve_set(item, kinds, scope)
        tables = Tables(self.resolver, scope, is_given)
        kind: Kind = None
        if isinstance(item, st.Parameter):
            among = item.among and self._set_of_scalars(item.among, scope, "a parameter")
            if among:
                kind = self.resolver.kinds.first_part(among)
            elif is_given or value is None:
                kind = has_text(item.value)
            item = replace(item, given=is_given, is_inferred=is_inferred, among=among)
        what = "`let`" if isinstance(item, st.Let) else "a parameter"

        def resolve_element(written: Node) -> Node:
            """Resolve one entry of a constant's value, and check its type: number or text.

            If it is not yet known which of the two the constant holds, this entry decides.
            """
            nonlocal kind
            element = tables.scalar(written, kind, f"a value of `{item.name}` is", what)
            if kind is None:
                kind = self.resolver.kinds.kind_of(element)
            return element

        if value:
            item = replace(item, value=tables.table(value, item.name, kinds, resolve_element))
        return item, ElementKinds(kind)

    def _resolve_set(self, item: st.Set, dimensions: IndexKinds, scope: Scope) -> _Resolved:
        """Resolve the names in a `set` declaration: in its members and in its `of (A, B)` clause.

        Returns the new declaration, and for each component of a member whether it is text.
        `dimensions` says the same of the declaration's indices.
        """
        tables = Tables(self.resolver, scope, item.given)
        of = tuple(self._set_of_scalars(part, scope, "a part of a tuple") for part in item.of)
        parts: Parts = tuple(map(self.resolver.kinds.first_part, of)) or None

        def resolve_element(written: Node) -> Node:
            """Resolve one set in a `set` declaration's value, which has several if it has indices.

            It also records in `parts` which components of the members are text, where that was
            unknown.
            """
            nonlocal parts
            members = tables.members(written, parts)
            if parts is None or None in parts:
                parts = merge_parts(parts, self.resolver.kinds.parts(members))
            return members

        # A set in braces is the value at every index.
        dimensions = [] if isinstance(item.value, sx.Members) else dimensions
        value = item.value and tables.table(item.value, item.name, dimensions, resolve_element)
        is_derived = item.is_derived or bool(scope.call)
        if parts is None and (count := parts_by_use(item.name, self.statements)):
            parts = (None,) * count
        # A set that will stay empty goes with members of any width.
        parts = parts or (None if item.given or is_derived else (None,))
        item = replace(item, value=value, of=of, is_derived=is_derived, parts=part_count(parts))
        return item, ElementKinds(parts=parts)

    def _resolve_variables(self, item: st.Variables, scope: Scope) -> _Resolved:
        """Resolve the range or set of a `var` statement, and take the variable's bounds from it.

        Returns the new statement, and whether the variable's values are text.
        """
        values = item.values
        if values is None:
            return item, ElementKinds()
        if isinstance(values, sx.Interval):
            low, high = (self.resolver.constant(end, scope, "a bound") for end in values.operands)
            return replace(item, low=low, high=high, values=None), ElementKinds()
        values = self._set_of_scalars(values, scope, "a variable")
        low, high = (sx.OfSet(values.span, (values,), end) for end in ("least", "greatest"))
        kind = self.resolver.kinds.first_part(values)
        item = replace(item, low=low, high=high, values=values, is_text=bool(kind))
        return item, ElementKinds(kind)

    def _set_of_scalars(self, written: Node, scope: Scope, what: str) -> Node:
        """Resolve the set that `what` takes its values from. A set of tuples is an error."""
        members = require_constant(self.resolver.members(written, scope), "a set")
        if len(self.resolver.kinds.parts(members) or ()) > 1:
            fix = "declare one for each part, and tie them by `(a, b) in Set`"
            message = f"{what} is a number or a text, and this set holds tuples"
            raise error(message, members.span, fix if what == "a variable" else None)
        return members
